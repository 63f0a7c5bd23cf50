"""Private: readers, writers and the run file."""
