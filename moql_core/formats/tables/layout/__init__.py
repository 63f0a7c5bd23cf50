"""Which sheet and which column is what."""
