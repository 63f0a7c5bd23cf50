"""Schedules, their checker and their objectives, fronts and runs."""
