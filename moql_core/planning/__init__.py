"""A planner's shop over time: its tables and changes, the plan of record, and what could be changed."""
