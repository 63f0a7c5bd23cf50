"""A shop file while it is edited, and how the store keeps it."""
