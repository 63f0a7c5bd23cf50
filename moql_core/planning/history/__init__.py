"""A shop and its changes. Data flows one way: the planner's tables and typed changes give an Instance."""
