"""Private: the worker pool, whose run is whose, and the store."""
