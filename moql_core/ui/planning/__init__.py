"""What Plan, Replan and What if share: the open shop's plans, and one chart, editor and hand-over."""
