"""Whose browser this is, how it is served, and how a page reaches its owner's state."""
