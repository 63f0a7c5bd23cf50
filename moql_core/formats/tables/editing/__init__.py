"""A shop file while it is edited."""
