"""Building a schedule a decision at a time, as rules and agents do."""
