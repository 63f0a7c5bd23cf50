"""Private: anyone's schedule as a table. Finds its columns, what its names mean in the shop, and its times."""
