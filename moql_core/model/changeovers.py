"""How long a changeover takes."""

from __future__ import annotations

from collections.abc import Iterable

from .parts import Changeover


class ChangeoverTimes:
    """The row that names the most wins. Of equals, the machine counts first, then the family that comes.

    No row means 0. So does staying within one family, unless a row names that family on both sides.
    """

    def __init__(self, rows: Iterable[Changeover]) -> None:
        self._times = {(machine, source, target): time for machine, source, target, time in rows}

    def between(self, machine: int, source: str | None, target: str) -> int:
        """`source` is None on a machine that is set up for nothing yet. An empty name is a step without a family."""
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
