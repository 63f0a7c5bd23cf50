"""From a cell to a number, a date, a duration or a list."""
