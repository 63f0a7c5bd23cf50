"""How many units of a resource are taken over time."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable
from itertools import accumulate, pairwise

from .timeline import FOREVER


def levels(holds: Iterable[tuple[int, int, int]]) -> list[tuple[int, int, int]]:
    """Holds of (begin, end, units), added up into stretches of the same form that do not overlap."""
    changes = defaultdict[int, int](int)
    for begin, end, units in holds:
        changes[begin] += units
        changes[end] -= units
    moments = sorted(moment for moment, change in changes.items() if change)
    totals = accumulate(changes[moment] for moment in moments)
    return [(begin, end, units) for (begin, end), units in zip(pairwise(moments), totals, strict=False) if units]


class UnitsTaken:
    """The same for holds that come one at a time: `_used[k]` units are taken from `_times[k]` until the next time."""

    def __init__(self, holds: Iterable[tuple[int, int, int]]) -> None:
        self._times, self._used = [0, FOREVER], [0, 0]
        for hold in holds:
            self.take(*hold)

    def take(self, begin: int, end: int, units: int) -> None:
        for index in range(self._split(begin), self._split(end)):
            self._used[index] += units

    def past_peak(self, begin: int, end: int, most: int) -> int:
        """The end of the first stretch in this span with more than `most` taken; `begin` if there is none."""
        return self.peak(begin, end, most)[1]

    def peak(self, begin: int, end: int, most: int) -> tuple[int, int]:
        """That stretch."""
        for index in range(bisect_right(self._times, begin) - 1, bisect_left(self._times, end)):
            if self._used[index] > most:
                return self._times[index], self._times[index + 1]
        return begin, begin

    def _split(self, time: int) -> int:
        index = bisect_left(self._times, time)
        if self._times[index] != time:
            self._times.insert(index, time)
            self._used.insert(index, self._used[index - 1])
        return index
