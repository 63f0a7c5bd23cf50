"""Private: what a class does with a shop, and what it sees inside the learners."""
