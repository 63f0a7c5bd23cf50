"""Private: amounts, durations and phrases, for the command, the pages and the reports alike."""
