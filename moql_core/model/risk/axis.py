"""A timeline that answers for many moments at once."""

from __future__ import annotations

import numpy as np

from ..time.timeline import FOREVER, Timeline

Ticks = np.ndarray
"""One for each replay."""


class Axis:
    """Always open. Its methods mean what those of a Timeline do."""

    def open_before(self, ticks: Ticks) -> Ticks:
        return ticks

    def reached(self, amounts: Ticks) -> Ticks:
        return amounts

    def resumed(self, amounts: Ticks) -> Ticks:
        return amounts

    def first_open(self, ticks: Ticks) -> Ticks:
        return self.resumed(self.open_before(ticks))

    def finish(self, starts: Ticks, times: Ticks | int) -> Ticks:
        """For times above 0."""
        return self.reached(self.open_before(starts) + times)

    def next_stretch(self, ticks: Ticks, length: int) -> Ticks:
        return ticks


class TimelineAxis(Axis):
    """Each of the timeline's ticks is cut into `fine` ones."""

    def __init__(self, line: Timeline, fine: int) -> None:
        self._begins, self._ends = np.minimum(np.array(line.spans).T, FOREVER // fine) * fine
        self._totals = np.concatenate([[0], np.cumsum(self._ends - self._begins)])
        self._repeats = line.period < FOREVER
        self._repeat_from, self._period = line.repeat_from * fine, line.period * fine
        self._per_period = line.open_per_period * fine

    def open_before(self, ticks: Ticks) -> Ticks:
        laps, ticks, span = self._located(ticks)
        inside = np.maximum(0, np.minimum(ticks, self._ends[span]) - self._begins[span])
        return self._totals[span] + inside + (0 if laps is None else laps * self._per_period)

    def reached(self, amounts: Ticks) -> Ticks:
        shift: Ticks | int = 0
        if self._repeats and amounts.max() > self._totals[-1]:
            laps = np.maximum(0, -((self._totals[-1] - amounts) // self._per_period))
            amounts, shift = amounts - laps * self._per_period, laps * self._period
        span = self._totals.searchsorted(amounts) - 1
        return np.where(amounts > 0, self._begins[span] + amounts - self._totals[span] + shift, 0)

    def resumed(self, amounts: Ticks) -> Ticks:
        return self.reached(amounts + 1) - 1

    def next_stretch(self, ticks: Ticks, length: int) -> Ticks:
        _, within, span = self._located(ticks)
        opening = self.first_open(ticks)
        later = np.where(opening > ticks, opening, ticks - within + self._ends[span])
        return np.where(self.finish(ticks, length) == ticks + length, ticks, later)

    def _located(self, ticks: Ticks) -> tuple[Ticks | None, Ticks, Ticks]:
        """How many periods they lie past the listed spans, where they are without those, and in or after which."""
        laps = None
        if self._repeats and ticks.max() >= self._repeat_from + self._period:
            laps = np.maximum(0, (ticks - self._repeat_from) // self._period)
            ticks = ticks - laps * self._period
        return laps, ticks, np.maximum(0, self._begins.searchsorted(ticks, "right") - 1)
