"""The worker pool, and the pace and limits of runs."""
