"""Searching for plans that hold when times vary."""
