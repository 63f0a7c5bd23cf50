"""Measuring and comparing fronts, and choosing from one."""
