"""The search in shops with phases, which anneals the order and the options and has no use for a graph."""
