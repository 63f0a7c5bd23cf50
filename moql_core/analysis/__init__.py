"""Private: metrics of fronts and explanations of schedules."""
