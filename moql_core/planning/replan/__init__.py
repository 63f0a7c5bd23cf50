"""From an old plan and today's shop to a replan: what matches, what has changed, and what is frozen."""
