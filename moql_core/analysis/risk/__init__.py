"""What becomes of a plan's orders when times vary, and why."""
