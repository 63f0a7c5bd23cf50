"""Edits of a plan by hand: drags and pins."""
