"""Figures that no schedule of a shop can beat."""
