"""Whose run is whose."""
