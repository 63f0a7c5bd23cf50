"""MOQL+: agents that learn from outcomes, joined to a local search."""
