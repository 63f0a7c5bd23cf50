"""Changes that are tried before they are made: scenarios, and a date for a new order."""
