"""What one owner may use. docs/lecturer/class.md states these figures, and a test keeps the two alike."""

from __future__ import annotations

import math
from dataclasses import dataclass

MEGABYTE = 2**20


@dataclass(frozen=True)
class Limits:
    """None is no limit. Sizes are in bytes."""

    shared: bool
    runs_at_once: int
    run_seconds: float | None = None
    """Solving time for each start, or each "more"; time spent waiting for a worker does not count."""
    study_runs: int | None = None
    memory: int | None = None
    stored: int | None = None
    shops: int | None = None
    grace_seconds: float | None = None
    """How long runs go on once the owner's last page has closed."""
    forget_seconds: float | None = None
    """How long the session itself, with its uploads, stays after that."""
    server_memory: int | None = None
    server_stored: int | None = None
    """Keys cost nothing, so the limits of each owner need limits on all owners together behind them."""


ONE_USER = Limits(shared=False, runs_at_once=16)
SHARED = Limits(
    shared=True,
    runs_at_once=3,
    run_seconds=120,
    study_runs=500,
    memory=300 * MEGABYTE,
    stored=50 * MEGABYTE,
    shops=30,
    grace_seconds=60,
    forget_seconds=3_600,
    server_memory=1_500 * MEGABYTE,
    server_stored=2_000 * MEGABYTE,
)


def size_text(size: int) -> str:
    return f"{round(size / MEGABYTE, 1):,g} MB" if size >= MEGABYTE else f"{math.ceil(size / 1_024):,} kB"
