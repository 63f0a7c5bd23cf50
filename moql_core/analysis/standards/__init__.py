"""Standard times and spreads, learned from the lots in a shop's log."""
