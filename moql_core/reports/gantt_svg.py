"""The Gantt chart for paper, cut into strips that each fit a page and keep their labels readable."""

from __future__ import annotations

import math
from datetime import datetime, time, timedelta
from itertools import pairwise
from typing import NamedTuple

from ..analysis.explain.elapsed import elapsed_finish, elapsed_start
from ..analysis.explain.explanation import Explanation
from ..analysis.explain.pauses import running_spans, work_spans
from ..charts.theme import job_colour
from ..model.shop.instance import Instance
from ..model.time.calendar import DAY, WEEK
from ..model.time.timeline import Span
from ..text.phrases import figure, moment, when

MAX_OPERATIONS = 5_000
MAX_PAUSES = 20_000
MAX_STRIPS = 12
MAX_SHADED_WEEKS = 260
MACHINES_PER_STRIP = 14
BARS_PER_ROW = 30
WIDTH, LEFT, TOP, ROW, BAR = 1000, 125, 20, 38, 34
CHANGEOVER_GREY = "#5B6775"
LETTER = 4.9  # The width of a label's letter, near enough.


class Bar(NamedTuple):
    """An operation or a changeover, drawn only while it runs, with a thin line across each pause."""

    name: str
    kind: str
    colour: str
    machine: int
    height: float
    spans: list[Span]

    @property
    def pauses(self) -> list[Span]:
        return [(stopped, resumed) for (_, stopped), (resumed, _) in pairwise(self.spans)]


def gantt_strips(plan: Explanation) -> list[Strip]:
    """One for each stretch of time and group of machines that has work."""
    strips, (bars, whole_bars) = [], _bars(plan)
    worked = [(bar.spans[0][0], bar.spans[-1][1], bar.machine) for bar in bars]
    for span in _stretches(plan, [(begin, end) for begin, end, _ in worked]):
        used = sorted({machine for begin, end, machine in worked if max(begin, span[0]) < min(end, span[1])})
        for first in range(0, len(used), MACHINES_PER_STRIP):
            strips.append(Strip(plan.instance, span, used[first : first + MACHINES_PER_STRIP], bars, whole_bars))
    return strips


def _bars(plan: Explanation) -> tuple[list[Bar], bool]:
    """All that takes time, and whether there are too many pauses to draw."""
    instance, setups = plan.instance, plan.queues.setups.values()
    changing = [
        (instance.timelines[plan.placements[each.operation].machine], (each.start, each.end)) for each in setups
    ]
    work, changeovers = work_spans(instance, plan.placements, MAX_PAUSES), running_spans(instance, changing, MAX_PAUSES)
    whole_bars = work is None or changeovers is None
    if work is None or changeovers is None:
        work, changeovers = [[(p.start, p.end)] for p in plan.placements], [[span] for _, span in changing]

    def elapsed(spans: list[Span]) -> list[Span]:
        return [(elapsed_start(instance, begin), elapsed_finish(instance, end)) for begin, end in spans]

    bars = [
        Bar("", "changeover", CHANGEOVER_GREY, plan.placements[setup.operation].machine, BAR / 3, elapsed(spans))
        for setup, spans in zip(setups, changeovers, strict=True)
    ]
    for placed, spans in zip(plan.placements, work, strict=True):
        if placed.end > placed.start:
            name, kind = instance.jobs[placed.job].name, "bar late" if plan.orders[placed.job].late_by else "bar"
            bars.append(Bar(name, kind, job_colour(placed.job), placed.machine, BAR, elapsed(spans)))
    return bars, whole_bars


def _stretches(plan: Explanation, worked: list[Span]) -> list[Span]:
    """Calendar weeks where there are dates, cut down to their work; otherwise equal parts."""
    calendar = plan.instance.calendar
    end = max((last for _, last in worked), default=0)
    if calendar:
        monday = datetime.combine(calendar.start.date() - timedelta(calendar.start.weekday()), time())
        weeks = math.ceil((end - calendar.elapsed(monday)) / WEEK / MAX_STRIPS) or 1
        edges = [calendar.elapsed(monday + timedelta(weeks=weeks * strip)) for strip in range(MAX_STRIPS)]
    else:
        parts = min(MAX_STRIPS, math.ceil(max(load.operations for load in plan.loads) / BARS_PER_ROW))
        edges = list(range(0, end, math.ceil(end / parts))) if parts else []
    stretches = []
    for since, until in pairwise([*(edge for edge in edges if edge < end), end]):
        inside = [(max(a, since), min(b, until)) for a, b in worked if a < until and b > since]
        if inside and calendar:
            shop = calendar.timeline
            first, last = shop.open_before(min(a for a, _ in inside)), shop.open_before(max(b for _, b in inside))
            inside = [(shop.resumed(first), shop.reached(last))] if first < last else []
        if inside:
            stretches.append((min(a for a, _ in inside), max(b for _, b in inside)))
    return stretches


class Strip:
    """Some machines over a span of elapsed ticks, measured out for templates/gantt.svg."""

    def __init__(self, instance: Instance, span: Span, machines: list[int], bars: list[Bar], whole_bars: bool) -> None:
        self.instance, (self.begin, self.end) = instance, span
        self.caption = " to ".join(moment(self.instance, when(self.instance, tick)) for tick in span)
        self.rows = {machine: TOP + ROW * row for row, machine in enumerate(machines)}
        self.bottom = TOP + ROW * len(machines)
        self.shaded = not self.instance.calendar or self.end <= MAX_SHADED_WEEKS * WEEK
        self.bars, self.whole_bars = [bar for bar in bars if bar.machine in self.rows], whole_bars

    def x(self, tick: int) -> float:
        return round(LEFT + (WIDTH - LEFT - 1) * (tick - self.begin) / (self.end - self.begin), 1)

    def width(self, span: Span) -> float:
        return max(0.3, round(self.x(span[1]) - self.x(span[0]), 1))

    def label(self, span: Span, name: str) -> tuple[str, float, int]:
        """As much of the name as fits, its middle and its angle."""
        width = self.width(span)
        room = max(width, BAR)
        fits = int(room / LETTER)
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
        calendar = instance.calendar
        midnight = datetime.combine(calendar.moment(self.begin).date(), time())
        step = next((k * 3600 for k in (1, 3, 6) if length <= 10 * k * 3600), DAY * math.ceil(length / DAY / 10))
        marks = range(0, round((calendar.moment(self.end) - midnight).total_seconds()), step)
        # By the shop's clock, which may skip an hour.
        ticks_due = sorted({calendar.elapsed(midnight + timedelta(seconds=mark)) for mark in marks})
        dates = ((tick, calendar.moment(tick)) for tick in ticks_due if self.begin <= tick < self.end)
        return [(tick, f"{day:%a %H:%M}" if step < DAY else f"{day:%a} {day.day} {day:%b}") for tick, day in dates]

    def closed(self) -> list[Span]:
        calendar = self.instance.calendar
        return self.visible(calendar.timeline.closed_spans(self.end)) if calendar and self.shaded else []

    def stopped(self, machine: int) -> list[Span]:
        timeline, calendar = self.instance.timelines[machine], self.instance.calendar
        if not (timeline and self.shaded):
            return []
        if not calendar:
            return self.visible(timeline.closed_spans(self.end))
        shop = calendar.timeline
        working = timeline.closed_spans(shop.open_before(self.end))
        return self.visible([(shop.resumed(first), shop.reached(last)) for first, last in working])

    def visible(self, spans: list[Span]) -> list[Span]:
        return [(max(a, self.begin), min(b, self.end)) for a, b in spans if max(a, self.begin) < min(b, self.end)]
