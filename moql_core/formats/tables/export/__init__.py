"""From a shop back to tables."""
