"""Time in a CP-SAT model."""

from __future__ import annotations

from itertools import pairwise
from math import gcd
from typing import Any

from ortools.sat.python import cp_model

from ...model.plan.objectives import objectives_of
from ...model.shop.instance import Instance
from ...model.shop.settled import Settled
from ...model.time.timeline import FOREVER, Timeline

MAX_SWITCHES = 500_000

Expression = Any


class TooLarge(Exception):
    """Closed time or changeovers would take more variables than is sensible."""


class Axis:
    """Time runs in grains, from 0 to `horizon`. A timeline has a clock of its own, which stops while it is closed."""

    def __init__(self, model: cp_model.CpModel, grain: int, horizon_ticks: int) -> None:
        self._model, self.grain, self.horizon = model, grain, horizon_ticks // grain
        self._switches = 0

    def new_time(self) -> Expression:
        return self._model.new_int_var(0, self.horizon, "")

    def new_switch(self) -> Expression:
        self._switches += 1
        if self._switches > MAX_SWITCHES:
            raise TooLarge
        return self._model.new_bool_var("")

    def resumed(self, timeline: Timeline | None, amount: Expression) -> Expression:
        """`Timeline.resumed`, with one switch for each closed span: on if the amount lies beyond it."""
        if not timeline:
            return amount
        terms, switches = [amount], []
        for begin, end in timeline.closed_spans(timeline.resumed(self.horizon * self.grain) + 1):
            beyond, threshold = self.new_switch(), timeline.open_before(begin) // self.grain
            self._model.add(amount >= threshold).only_enforce_if(beyond)
            self._model.add(amount < threshold).only_enforce_if(~beyond)
            terms.append(beyond * ((end - begin) // self.grain))
            switches.append(beyond)
        for earlier, later in pairwise(switches):
            self._model.add_implication(later, earlier)
        return sum(terms)

    def reached(self, timeline: Timeline | None, amount: Expression) -> Expression:
        """`Timeline.reached`, for an amount above 0."""
        return self.resumed(timeline, amount - 1) + 1


def grain_of(instance: Instance, shop: Settled) -> int:
    """The largest step that divides every time in the shop."""
    figures = [*shop.releases, *(each.origin(job) or 0 for each in objectives_of(instance) for job in instance.jobs)]
    figures += instance.pinned_starts.values()
    figures += [row.time for row in instance.changeovers]
    figures += [edge for own in shop.absences for absence in own for edge in absence[:2]]
    for operation in shop.operations:
        figures += [operation.wait, *(mode.duration for mode in operation.modes)]
    for timeline in filter(None, [*shop.timelines, instance.calendar.timeline if instance.calendar else None]):
        closed = timeline.closed_spans(timeline.repeat_from + timeline.period)
        figures += [edge for span in closed for edge in span]
        figures += [timeline.period] if timeline.period < FOREVER else []
    return gcd(*figures) or 1
