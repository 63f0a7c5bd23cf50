"""Time in a CP-SAT model."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from copy import copy
from itertools import pairwise
from math import gcd
from typing import Any

from ortools.sat.python import cp_model

from ...model.plan.objectives import objectives_of
from ...model.shop.instance import Instance
from ...model.time.timeline import FOREVER, Timeline

MAX_SWITCHES = 500_000
MAX_WEEKS_LAID_OUT = 6
"""A longer horizon counts whole weeks instead, which takes far fewer switches."""

Expression = Any


class TooLarge(Exception):
    """Closed time or changeovers would take more variables than is sensible."""


class Axis:
    """Time runs in grains, from 0 to `horizon`. A timeline has a clock of its own, which stops while it is closed."""

    def __init__(self, grain: int, horizon_ticks: int, open_time: Timeline | None = None) -> None:
        self.model, self.grain, self.horizon = cp_model.CpModel(), grain, horizon_ticks // grain
        self.always = self.model.new_constant(1)
        self._switches = [0]
        self.elapsed = copy(self)
        """The same model's axis with the shop's closed time in it."""
        if open_time:
            self.elapsed.horizon = self.grains(open_time.resumed(self.horizon * grain))

    def grains(self, ticks: int) -> int:
        return ticks // self.grain

    def new_time(self) -> Expression:
        return self.model.new_int_var(0, self.horizon, "")

    def reserve(self, switches: int) -> None:
        self._switches[0] += switches
        if self._switches[0] > MAX_SWITCHES:
            raise TooLarge

    def new_switch(self) -> Expression:
        self.reserve(1)
        return self.model.new_bool_var("")

    def one_of(self, number: int) -> list[Expression]:
        if number == 1:
            return [self.always]
        switches = [self.new_switch() for _ in range(number)]
        self.model.add_exactly_one(switches)
        return switches

    def any_of(self, switches: Sequence[Expression]) -> Expression:
        """Of switches that exclude each other."""
        if len(switches) == 1:
            return switches[0]
        either = self.new_switch()
        self.model.add_exactly_one([~either, *switches])
        return either

    def all_of(self, switches: Sequence[Expression]) -> Expression:
        first, *others = [each for each in switches if each is not self.always] or [self.always]
        if not others:
            return first
        both = self.new_switch()
        self.model.add_bool_and([first, *others]).only_enforce_if(both)
        self.model.add_bool_or([both]).only_enforce_if([first, *others])
        return both

    def latest(self, times: Sequence[Expression]) -> Expression:
        latest = self.new_time()
        self.model.add_max_equality(latest, times)
        return latest

    def interval(self, start: Expression, end: Expression, least: int, chosen: Expression) -> Expression:
        size = self.model.new_int_var(least, max(least, self.horizon), "")
        return self.model.new_optional_interval_var(start, size, end, chosen, "")

    def while_open(self, timeline: Timeline | None, time: Expression, chosen: Expression) -> Expression:
        """What the timeline's clock shows at a time at which, if `chosen`, it must be open."""
        if not timeline:
            return time
        amount = self.new_time()
        self.model.add(time == self.resumed(timeline, amount)).only_enforce_if(chosen)
        return amount

    def open_before(self, timeline: Timeline | None, time: Expression) -> Expression:
        """The same at any time."""
        if not timeline:
            return time
        amount = self.new_time()
        self.model.add(time >= self.reached(timeline, amount))
        self.model.add(time <= self.resumed(timeline, amount))
        return amount

    def resumed(self, timeline: Timeline | None, amount: Expression) -> Expression:
        """`Timeline.resumed`, with one switch for each closed span: on if the amount lies beyond it."""
        if not timeline:
            return amount
        until, passed = timeline.resumed(self.horizon * self.grain) + 1, 0
        if (most := (until - timeline.repeat_from) // timeline.period) > MAX_WEEKS_LAID_OUT:
            weeks, amount = self._in_weeks(timeline, amount, most)
            passed, until = weeks * self.grains(timeline.period), timeline.repeat_from + timeline.period
        terms, switches = [amount, passed], []
        for begin, end in timeline.closed_spans(until):
            beyond, threshold = self.new_switch(), timeline.open_before(begin) // self.grain
            self.model.add(amount >= threshold).only_enforce_if(beyond)
            self.model.add(amount < threshold).only_enforce_if(~beyond)
            terms.append(beyond * ((end - begin) // self.grain))
            switches.append(beyond)
        for earlier, later in pairwise(switches):
            self.model.add_implication(later, earlier)
        return sum(terms)

    def _in_weeks(self, timeline: Timeline, amount: Expression, most: int) -> tuple[Expression, Expression]:
        """Whole weeks that repeat an earlier one, and the rest. Past the horizon the rest may be longer than a week."""
        model, week, first = self.model, self.grains(timeline.open_per_period), self.grains(timeline.totals[-1])
        weeks, is_later, is_past = model.new_int_var(0, most + 1, ""), self.new_switch(), self.new_switch()
        rest = amount - weeks * week
        model.add(weeks == 0).only_enforce_if(~is_later)
        model.add(rest >= first - week).only_enforce_if(is_later)
        model.add(rest < first).only_enforce_if(~is_past)
        model.add(weeks == most + 1).only_enforce_if(is_past)
        return weeks, rest

    def reached(self, timeline: Timeline | None, amount: Expression) -> Expression:
        """`Timeline.reached`, for an amount of 0 or more."""
        return self.resumed(timeline, amount - 1) + 1


def grain_of(instance: Instance, times: Iterable[int], timelines: Iterable[Timeline | None]) -> int:
    """The largest step that divides these times and timelines, and those that any shop may have."""
    figures = [*times, *(each.origin(job) or 0 for each in objectives_of(instance) for job in instance.jobs)]
    figures += instance.pinned_starts.values()
    figures += [row.time for row in instance.changeovers]
    for timeline in filter(None, [*timelines, instance.calendar.timeline if instance.calendar else None]):
        closed = timeline.closed_spans(timeline.repeat_from + timeline.period)
        figures += [edge for span in closed for edge in span]
        figures += [timeline.period] if timeline.period < FOREVER else []
    return gcd(*figures) or 1
