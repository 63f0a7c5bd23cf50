"""Private: the solving methods, and the one driver that advances them."""
