"""The longest rising subsequence, which says how much of a machine's order has been kept."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence


def longest_rising(values: Sequence[int], favoured: Sequence[bool]) -> list[int]:
    """Its positions. Of several that are equally long, it is one with the most favoured positions."""
    # The best subsequences so far, by their last value. Each is better than those that end on a lower one.
    ends: list[int] = []
    merits: list[int] = []
    lasts: list[int] = []
    previous = []
    for position, value in enumerate(values):
        at = bisect_left(ends, value)
        previous.append(lasts[at - 1] if at else -1)
        merit = (merits[at - 1] if at else 0) + len(values) + 1 + favoured[position]
        beaten = slice(at, bisect_right(merits, merit, at))
        ends[beaten], merits[beaten], lasts[beaten] = [value], [merit], [position]
    kept, position = [], lasts[-1] if lasts else -1
    while position >= 0:
        kept.append(position)
        position = previous[position]
    return kept[::-1]
