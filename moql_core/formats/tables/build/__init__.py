"""From understood tables to a shop."""
