"""Invented logs of bookings, whose true standards and spreads are known."""

import math
import random
from datetime import datetime, timedelta

HEADINGS = ["Work order", "Part", "Machine", "Booking type", "Start", "End", "Good qty"]
MINUTES = {
    ("Shaft", "Lathe"): (45, 3),
    ("Shaft", "Mill"): (20, 8),
    ("Cover", "Lathe"): (90, 1),
    ("Cover", "Mill"): (30, 5),
}
"""The setup, and the time for each piece."""
SPREADS = {"Lathe": 0.2, "Mill": 0.5}


def invented_log(orders, seed=1, spreads=SPREADS):
    """Rows under HEADINGS. Each lot has a setup and two runs, at any hour."""
    rng, rows = random.Random(seed), []
    for order in range(orders):
        part, pieces = ("Shaft", "Cover")[order % 2], rng.choice([4, 10, 20, 50, 120])
        now = datetime(2027, 1, 4) + timedelta(minutes=431 * order)
        for machine, spread in spreads.items():
            sigma = math.sqrt(math.log1p(spread**2))
            factor, (setup, each) = rng.lognormvariate(-(sigma**2) / 2, sigma), MINUTES[part, machine]
            for kind, made in (("Setup", 0), ("Run", 1), ("Run", pieces - 1)):
                end = now + timedelta(seconds=round(60 * factor * (each * made or setup)))
                rows.append([f"W{order}", part, machine, kind, now, end, float(made)])
                now = end + timedelta(minutes=7)
    return rows


def as_csv(rows, headings=HEADINGS):
    return "\n".join(",".join(map(str, row)) for row in (headings, *rows)).encode()
