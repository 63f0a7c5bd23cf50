"""Spreads a run's cycles over some seconds, so that people can watch it. It only ever makes the run wait."""

from __future__ import annotations

import math
from dataclasses import dataclass
from time import monotonic

TICK_SECONDS = 0.1


@dataclass(frozen=True)
class Pace:
    """Cycles come slowly at first, when nearly each one moves the front, and faster later."""

    seconds: float
    first: int
    last: int
    began: float

    @classmethod
    def joining(cls, seconds: float, first: int, last: int, cycle: int) -> Pace:
        """The pace from `first` to `last` that is at `cycle` just now."""
        share = math.sqrt(max(0, cycle - first) / max(1, last - first))
        return cls(seconds, first, last, monotonic() - share * seconds)

    def allowed(self) -> int:
        """The cycle that the run may have reached by now."""
        share = min(1.0, (monotonic() - self.began) / self.seconds)
        return self.first + math.ceil((self.last - self.first) * share**2)

    def due(self, cycle: int) -> float:
        """When the cycle after this one is allowed, rounded up to a tick so that the pool is not woken for each."""
        share = math.sqrt(max(0, cycle - self.first) / max(1, self.last - self.first))
        return self.began + min(self.seconds, math.ceil(share * self.seconds / TICK_SECONDS) * TICK_SECONDS)
