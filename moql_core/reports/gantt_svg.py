"""The Gantt chart for paper: plain SVG, cut into strips that each fit a page and keep their labels readable."""

from __future__ import annotations

import math
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from html import escape
from itertools import pairwise

from ..analysis.explanation import Explanation
from ..analysis.pauses import work_spans
from ..charts.theme import job_colour
from ..model.calendar import DAY, WEEK
from ..model.timeline import Span
from ..text.phrases import figure, moment, shortened, when

MAX_OPERATIONS = 5_000
MAX_PAUSES = 20_000
MAX_STRIPS = 12
MAX_SHADED_WEEKS = 260
MACHINES_PER_STRIP = 14
BARS_PER_ROW = 30
WIDTH, LEFT, TOP, ROW, BAR = 1000, 125, 20, 38, 34
LETTER = 4.9  # The width of a label's letter, near enough.
HATCHING = (
    '<svg class="patterns"><pattern id="hatching" width="4" height="4" patternUnits="userSpaceOnUse" '
    'patternTransform="rotate(45)"><rect width="1" height="4" fill="#8592a0"/></pattern></svg>'
)


def gantt_strips(plan: Explanation) -> list[tuple[str, str]]:
    """A plain-text caption and an SVG for each stretch of time and group of machines that has work."""
    instance = plan.instance
    strips = []
    work = _elapsed_work(plan)
    for span in _stretches(plan):
        caption = " to ".join(moment(instance, when(instance, tick)) for tick in span)
        inside = (k for k, times in enumerate(plan.times) if max(times.start, span[0]) < min(times.end, span[1]))
        used = sorted({plan.placements[index].machine for index in inside})
        for first in range(0, len(used), MACHINES_PER_STRIP):
            strip = _Strip(plan, span, used[first : first + MACHINES_PER_STRIP])
            if bars := "".join(strip.bars(work or [[(times.start, times.end)] for times in plan.times])):
                height = TOP + ROW * len(strip.rows)
                closed, axes = "".join(strip.closed_time()), "".join(strip.axes())
                # With too many pauses to draw, the bars stay whole and closed time is painted over them.
                drawing = closed + axes + bars if work else bars + closed + axes
                label = f'role="img" aria-label="Gantt chart, {escape(caption)}"'
                strips.append((caption, f'<svg viewBox="0 0 {WIDTH} {height}" {label}>{drawing}</svg>'))
    return strips


def _elapsed_work(plan: Explanation) -> list[list[Span]] | None:
    work = work_spans(plan.instance, plan.placements, MAX_PAUSES)
    if not (work and plan.instance.calendar):
        return work
    shop = plan.instance.calendar.timeline
    return [[(shop.resumed(begin), shop.reached(end)) for begin, end in spans if begin < end] for spans in work]


def _stretches(plan: Explanation) -> list[Span]:
    """Calendar weeks where there are dates, cut down to their work; otherwise equal parts."""
    calendar = plan.instance.calendar
    worked = [(times.start, times.end) for times in plan.times if times.end > times.start]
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


class _Strip:
    """Some machines over a span of elapsed ticks."""

    def __init__(self, plan: Explanation, span: Span, machines: list[int]) -> None:
        self.plan, self.instance = plan, plan.instance
        self.begin, self.end = span
        self.rows = {machine: TOP + ROW * row for row, machine in enumerate(machines)}
        calendar = self.instance.calendar
        self.shaded = not calendar or self.end <= MAX_SHADED_WEEKS * WEEK
        self.closed = self._visible(calendar.timeline.closed_spans(self.end)) if calendar and self.shaded else []
        self.stopped = {machine: self._stopped(machine) for machine in machines}

    def axes(self) -> Iterator[str]:
        bottom = TOP + ROW * len(self.rows)
        for machine, top in self.rows.items():
            name = escape(shortened(self.instance.machines[machine].name, 20))
            yield f'<text class="row" x="{LEFT - 6}" y="{top + ROW / 2}">{name}</text>'
            yield f'<path class="grid" d="M0,{top}H{WIDTH}"/>'
        for tick, label in self._ticks():
            x = self._x(tick)
            yield f'<path class="grid" d="M{x:.1f},4V{bottom}"/>'
            if x + 6 * len(label) < WIDTH:
                yield f'<text class="tick" x="{x + 3:.1f}" y="13">{label}</text>'

    def closed_time(self) -> Iterator[str]:
        for machine, top in self.rows.items():
            for span in self.stopped[machine]:
                yield self._box(span, top, ROW, 'class="down"')
        for span in self.closed:
            yield self._box(span, TOP, ROW * len(self.rows), 'class="closed"')

    def bars(self, work: list[list[Span]]) -> Iterator[str]:
        """An operation is drawn only while it runs, with a thin line across each pause."""
        plan = self.plan
        for index, (placed, spans) in enumerate(zip(plan.placements, work, strict=True)):
            if placed.machine not in self.rows:
                continue
            top, colour = self.rows[placed.machine] + (ROW - BAR) / 2, job_colour(placed.job)
            for pause in self._visible([(stopped, resumed) for (_, stopped), (resumed, _) in pairwise(spans)]):
                yield self._box(pause, top + BAR / 2 - 1, 2, f'class="pause" fill="{colour}"')
            pieces = self._visible([span for span in spans if span[0] < span[1]])
            style = f'class="bar{" late" * (plan.orders[placed.job].late_by > 0)}" fill="{colour}"'
            yield from (self._box(piece, top, BAR, style) for piece in pieces)
            yield from (self._label(piece, top, plan.order_name(index)) for piece in pieces)

    def _label(self, span: Span, top: float, name: str) -> str:
        left, right = map(self._x, span)
        x, y = (left + right) / 2, top + BAR / 2
        room = max(right - left, BAR)
        fits = int(room / LETTER)
        # Order numbers differ at their end.
        text = escape(name if len(name) <= fits else "…" + name[1 - fits :])
        if right - left >= min(room, LETTER * len(name) + 2):
            return f'<text x="{x:.1f}" y="{y}">{text}</text>'
        return f'<text transform="translate({x:.1f},{y}) rotate(-90)">{text}</text>' if right - left >= 6.5 else ""

    def _ticks(self) -> list[tuple[int, str]]:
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

    def _stopped(self, machine: int) -> list[Span]:
        timeline, calendar = self.instance.timelines[machine], self.instance.calendar
        if not (timeline and self.shaded):
            return []
        if not calendar:
            return self._visible(timeline.closed_spans(self.end))
        shop = calendar.timeline
        working = timeline.closed_spans(shop.open_before(self.end))
        return self._visible([(shop.resumed(first), shop.reached(last)) for first, last in working])

    def _visible(self, spans: list[Span]) -> list[Span]:
        return [(max(a, self.begin), min(b, self.end)) for a, b in spans if b > self.begin and a < self.end]

    def _box(self, span: Span, top: float, height: float, style: str) -> str:
        left, right = map(self._x, span)
        return f'<rect {style} x="{left:.1f}" y="{top}" width="{max(right - left, 0.3):.1f}" height="{height}"/>'

    def _x(self, tick: int) -> float:
        return LEFT + (WIDTH - LEFT - 1) * (tick - self.begin) / (self.end - self.begin)
