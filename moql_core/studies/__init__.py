"""Private: many runs as one experiment."""
