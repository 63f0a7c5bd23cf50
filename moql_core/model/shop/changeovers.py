"""How long a changeover takes."""

from __future__ import annotations

from collections.abc import Iterable

from .parts import Changeover

MAX_KNOWN = 20_000


class ChangeoverTimes:
    """The row that names the most wins. Of equals, the machine counts first, then the family that comes.

    No row means 0. So does staying within one family, unless a row names that family on both sides.
    """

    def __init__(self, rows: Iterable[Changeover]) -> None:
        self._times = {(machine, source, target): time for machine, source, target, time in rows}
        self._known: dict[tuple[int, str | None, str], int] = {}

    def between(self, machine: int, source: str | None, target: str) -> int:
        """`source` is None on a machine that is set up for nothing yet. An empty name is a step without a family."""
        if (time := self._known.get((machine, source, target))) is None:
            if len(self._known) >= MAX_KNOWN:
                self._known = {}
            time = self._known[machine, source, target] = self._looked_up(machine, source, target)
        return time

    def _looked_up(self, machine: int, source: str | None, target: str) -> int:
        if source is None or not self._times or source == target == "":
            return 0
        rows = [
            (own, before, after)
            for own in (machine, None)
            for after in (target, "")
            for before in (source, "")
            if (own, before, after) in self._times and (source != target or (before and after))
        ]
        return self._times[max(rows, key=_named)] if rows else 0


def _named(row: tuple[int | None, str, str]) -> int:
    machine, source, target = row
    return (machine is not None) + bool(source) + bool(target)
