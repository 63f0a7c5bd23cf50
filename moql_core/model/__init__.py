"""Private: shops, schedules, fronts and runs."""
