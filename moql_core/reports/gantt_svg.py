"""The Gantt chart for paper, cut into strips that each fit a page and keep their labels readable."""

from __future__ import annotations

import math
from collections.abc import Sequence
from datetime import datetime, time, timedelta
from itertools import pairwise
from typing import NamedTuple

from ..analysis.explain.explanation import Explanation
from ..charts.folded_axis import day_starts, openings
from ..charts.gantt import short_names
from ..charts.gantt_bars import SETUP_HEIGHT, changeover_spans, key_to, loads_among, pauses_in, work_bars
from ..charts.time_axis import TimeAxis, worked_nights
from ..model.time.calendar import WEEK
from ..model.time.timeline import Span
from ..text.phrases import HOUR, figure, moment, when

MAX_OPERATIONS = 5_000
MAX_PAUSES = 20_000
MAX_STRIPS = 12
MAX_SHADED_WEEKS = 260
MACHINES_PER_STRIP = 14
BARS_PER_ROW = 30
WIDTH, LEFT, TOP, ROW, BAR = 1000, 125, 20, 38, 34
CHANGEOVER_GREY = "#5B6775"
TICK_ROOM = 60
LETTER = 4.9  # The width of a label's letter, near enough.


class Box(NamedTuple):
    """A stretch of a row, such as a run, a changeover or a pause. `names` are its labels, the longest first."""

    kind: str
    colour: str
    machine: int
    height: float
    span: Span
    names: Sequence[str] = ()


class Gantt:
    """Closed time is folded away, but for the nights that are worked."""

    def __init__(self, plan: Explanation) -> None:
        instance, self.plan = plan.instance, plan
        self.axis = TimeAxis(instance, False, worked_nights(instance, plan.placements))
        bars, _ = work_bars(self.axis, loads_among(instance, plan.placements), MAX_PAUSES)
        self.key, self.boxes = key_to(bars, bool(self.axis.nights)), list[Box]()
        changeovers = [(plan.placements[index], setup) for index, setup in plan.queues.setups.items()]
        for (placed, _), spans in zip(changeovers, changeover_spans(self.axis, changeovers, MAX_PAUSES), strict=True):
            self.boxes += [Box("pause", CHANGEOVER_GREY, placed.machine, 2, span) for span in pauses_in(spans)]
            self.boxes += [Box("changeover", CHANGEOVER_GREY, placed.machine, BAR / 3, span) for span in spans]
        names = [job.name for job in instance.jobs], short_names(instance)
        for bar in bars:
            late = " late" * any(plan.orders[job].late_by for job in bar.jobs)
            labels = bar.names(*names)[: None if len(bar.jobs) > 1 else 1]
            for kind, height, spans, own in (
                ("pause", 2, bar.pauses, []),
                ("wait", 0, bar.wait, []),
                (f"bar setup{late}", BAR * SETUP_HEIGHT, bar.setup, [] if bar.run else labels),
                (f"bar{late}", BAR, bar.run, labels),
            ):
                look = kind, bar.colour, bar.steps[0].machine, height
                self.boxes += [Box(*look, span, own) for span in spans if span[0] < span[1]]

    def strips(self) -> list[Strip]:
        """One for each stretch of time and group of machines that has work."""
        strips = []
        for since, until in self._stretches():
            boxes = [box for box in self.boxes if box.span[0] < until and box.span[1] > since]
            span = max(since, min(box.span[0] for box in boxes)), min(until, max(box.span[1] for box in boxes))
            used = sorted({box.machine for box in boxes})
            for first in range(0, len(used), MACHINES_PER_STRIP):
                strips.append(Strip(self.axis, span, used[first : first + MACHINES_PER_STRIP], boxes))
        return strips

    def whole(self) -> Strip:
        """All machines and all of the time, whether or not that would fit a page."""
        span = 0, max((box.span[1] for box in self.boxes), default=1)
        return Strip(self.axis, span, list(range(len(self.plan.instance.machines))), self.boxes)

    def _stretches(self) -> list[Span]:
        """Those with work: calendar weeks where there are dates, and otherwise equal parts."""
        end = max((box.span[1] for box in self.boxes), default=0)
        if calendar := self.plan.instance.calendar:
            monday = datetime.combine(calendar.start.date() - timedelta(calendar.start.weekday()), time())
            weeks = math.ceil((self.axis.elapsed(end, is_end=True) - calendar.elapsed(monday)) / WEEK / MAX_STRIPS) or 1
            mondays = (monday + timedelta(weeks=weeks * strip) for strip in range(MAX_STRIPS))
            edges = sorted({self.axis.place(calendar.elapsed(day)) for day in mondays})
        else:
            parts = min(MAX_STRIPS, math.ceil(max(load.operations for load in self.plan.loads) / BARS_PER_ROW))
            edges = list(range(0, end, math.ceil(end / parts))) if parts else []
        spans = pairwise([*(edge for edge in edges if edge < end), end])
        return [(a, b) for a, b in spans if any(box.span[0] < b and box.span[1] > a for box in self.boxes)]


class Strip:
    """Some machines between two places of the axis, measured out for templates/gantt.svg."""

    def __init__(self, axis: TimeAxis, span: Span, machines: list[int], boxes: list[Box]) -> None:
        self.axis, self.instance, (self.begin, self.end) = axis, axis.instance, span
        edges = axis.elapsed(self.begin), axis.elapsed(self.end, is_end=True)
        self.caption = " to ".join(moment(self.instance, when(self.instance, tick)) for tick in edges)
        self.rows = {machine: TOP + ROW * row for row, machine in enumerate(machines)}
        self.bottom = TOP + ROW * len(machines)
        self.shaded = not self.instance.calendar or edges[1] <= MAX_SHADED_WEEKS * WEEK
        self.boxes = [box for box in boxes if box.machine in self.rows]

    def x(self, tick: int) -> float:
        return round(LEFT + (WIDTH - LEFT - 1) * (tick - self.begin) / (self.end - self.begin), 1)

    def width(self, span: Span) -> float:
        return max(0.3, round(self.x(span[1]) - self.x(span[0]), 1))

    def label(self, span: Span, names: Sequence[str]) -> tuple[str, float, int]:
        """The first name that fits or else as much of the last as does, its middle and its angle."""
        width = self.width(span)
        room = max(width, BAR)
        fits = int(room / LETTER)
        name = next((name for name in names if len(name) <= fits), names[-1])
        # It is the number in a name that tells orders apart, and numbers differ at their end.
        if len(name) > fits:
            name = " ".join(word for word in name.split() if any(map(str.isdigit, word))) or name
        text = name if len(name) <= fits else "…" + name[1 - fits :]
        angle = 0 if width >= min(room, LETTER * len(name) + 2) else -90
        return text if width >= 6.5 else "", round(self.x(span[0]) + width / 2, 1), angle

    def ticks(self) -> list[tuple[int, str]]:
        instance, length = self.instance, self.end - self.begin
        if not instance.calendar:
            power = 10 ** math.floor(math.log10(length / instance.scale / 10))
            step = next(k * power for k in (1, 2, 5, 10) if k * power * instance.scale * 10 >= length)
            ticks = max(1, round(step * instance.scale))
            first = -(-self.begin // ticks) * ticks
            return [(tick, figure(tick / instance.scale)) for tick in range(first, self.end, ticks)]
        found = openings(self.axis, self.begin, self.end)
        if not found:  # Years, of which a few days stand for all.
            places = range(self.begin, self.end, -(-length // 8))
            return [(place, f"{instance.calendar.moment(self.axis.elapsed(place)):%b %Y}") for place in places]
        days = [(place, date, f"{date:%a} {date.day} {date:%b}") for place, date in day_starts(found)]
        ends = [*(place for place, *_ in days[1:]), self.end]
        # The label of a short day, such as a Saturday's first hours, would stand over the next day's work.
        marks = [
            (at, label) for (at, _, label), end in zip(days, ends, strict=True) if self.width((at, end)) >= TICK_ROOM
        ]
        marks += [
            (at, label) for (_, before, _), (at, date, label) in pairwise(days) if date.weekday() < before.weekday()
        ]
        marks += [(at, label) for at, _, label in days]
        if step := next((k * HOUR for k in (1, 3, 6) if length <= 10 * k * HOUR), 0):
            for (place, date), (until, _) in pairwise([*found, (self.end, found[0][1])]):
                ahead = range(-(date.hour * HOUR + date.minute * 60 + date.second) % step, until - place, step)
                marks += [(place + seconds, f"{date + timedelta(seconds=seconds):%H:%M}") for seconds in ahead]
        kept: list[tuple[int, str]] = []
        for place, label in marks:
            if all(abs(self.x(place) - self.x(other)) >= TICK_ROOM for other, _ in kept):
                kept.append((place, label))
        return sorted(kept)

    def closed(self) -> list[Span]:
        return self.visible(self.axis.closed(self.end))

    def stopped(self, machine: int) -> list[Span]:
        return self.visible(self.axis.stopped(machine, self.axis.working(self.end))) if self.shaded else []

    def visible(self, spans: list[Span]) -> list[Span]:
        return [(max(a, self.begin), min(b, self.end)) for a, b in spans if max(a, self.begin) < min(b, self.end)]
