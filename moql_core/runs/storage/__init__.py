"""The store and its migrations."""
