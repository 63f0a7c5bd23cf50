"""How many units of a resource are taken over time."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from itertools import accumulate, pairwise


def levels(holds: Iterable[tuple[int, int, int]]) -> list[tuple[int, int, int]]:
    """Holds of (begin, end, units), added up into stretches of the same form that do not overlap."""
    changes: Counter[int] = Counter()
    for begin, end, units in holds:
        changes[begin] += units
        changes[end] -= units
    moments = sorted(moment for moment, change in changes.items() if change)
    totals = accumulate(changes[moment] for moment in moments)
    return [(begin, end, units) for (begin, end), units in zip(pairwise(moments), totals, strict=False) if units]
