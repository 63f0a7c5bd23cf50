"""Judging a schedule that someone else wrote."""
