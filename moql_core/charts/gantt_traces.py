"""The parts of a Gantt chart: bars, pauses, changeovers, closed time and marks."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from heapq import nlargest
from typing import Any

from ..model.plan.people import people_of
from ..model.plan.placements import Placement, Setup
from ..model.time.calendar import DAY
from ..model.time.timeline import Span, gaps
from ..text.phrases import date_text, end_text, listed, shortened, start_text, value_text, with_unit
from . import theme
from .gantt_bars import SETUP_HEIGHT, Bar, changeover_spans, loads_among, pauses_in, work_bars
from .gantt_hover import hover_text
from .text import plain
from .theme import Trace
from .time_axis import TimeAxis

MAX_PAUSES = 2_500
MAX_LABELS = 250
MAX_SHADED_SPANS = 1_500
MAX_SHADED_SECONDS = 5 * 365 * DAY
BAR_WIDTH = 0.82
SHADOW_WIDTH = 0.22
DATE_TICKS = [
    {"dtickrange": [None, 1000 * DAY - 1], "value": "%H:%M\n%a %-d %b"},
    {"dtickrange": [1000 * DAY, None], "value": "%a %-d %b\n%Y"},
]

Groups = dict[tuple[str, float], list[Bar]]
"""Bars by their colour and opacity."""


def _lines(across: list[Any], rows: list[Any], role: str, dash: str) -> list[Trace]:
    line = {"type": "scatter", "mode": "lines", "x": across, "y": rows, "meta": role, "hoverinfo": "skip"}
    return [line | {"line": {"color": theme.INK, "width": 1, "dash": dash}}] if across else []


def _label_colour(colour: str, opacity: float) -> str:
    """A bar that has faded is nearer to the page's colour than to its own."""
    return theme.text_on(colour) if opacity == 1 else theme.INK if opacity >= 0.5 else theme.MUTED


class GanttTraces:
    """Puts the places of a time axis on rows, as numbers or as dates."""

    def __init__(
        self, axis: TimeAxis, by: str, rows: dict[Placement, int], has_shadow: bool, late: dict[int, int]
    ) -> None:
        self.axis, self.instance, self.calendar = axis, axis.instance, axis.calendar
        self.rows, self.by_job, self._late, self._has_shadow = rows, by == "job", late, has_shadow
        loads = [(p,) for p in rows] if self.by_job else loads_among(self.instance, rows)
        # With too many pauses to draw quickly, the bars stay whole and closed time is painted over them.
        self.bars, self.whole_bars = work_bars(axis, loads, MAX_PAUSES)
        self._bar_of = {p: bar for bar in self.bars for p in bar.steps}
        self._names = [shortened(job.name, 16) for job in self.instance.jobs]

    def operations(self, groups: Groups, path: set[Placement], length: int, short_names: Sequence[str]) -> list[Trace]:
        """For each colour a trace of the runs, and one of the setups, with a bar for each stretch of work.

        Labels are what makes a chart slow, so only the widest bars show theirs. The dashboard decides again, by the
        chart's real size and zoom.
        """
        wide = (
            (end - start, self._row(bar), start)
            for bar in self.bars
            for start, end in bar.run
            if 80 * (end - start) >= length * (1 + len(self._label(bar)))
        )
        labelled = {(row, start) for _, row, start in nlargest(MAX_LABELS, wide)}
        edge = {"color": theme.PAPER, "width": 0.8 if len(self.bars) < 700 else 0}
        traces = []
        for (colour, opacity), group in groups.items():
            hovers = [
                hover_text(self.instance, bar, self._late) + "<br>On the critical path" * bool(path & {*bar.steps})
                for bar in group
            ]
            look = {"marker": {"color": colour, "line": edge, "opacity": opacity}, "hoverinfo": "text"}
            runs = [(bar, span, text) for bar, text in zip(group, hovers, strict=True) for span in bar.run]
            trace = self._bars(
                ((self._row(bar), *span) for bar, span, _ in runs),
                **self._thickness(),
                **look,
                meta="operations",
                # A load has shorter names of its own, for a bar too narrow for its label.
                customdata=[
                    [*bar.steps[0][:2], *(map(plain, bar.names(self._names, short_names)[1:]) if bar.steps[1:] else ())]
                    for bar, _, _ in runs
                ],
                hovertext=[text for _, _, text in runs],
                text=[plain(self._label(bar)) for bar, _, _ in runs],
                textposition=["inside" if (self._row(bar), span[0]) in labelled else "none" for bar, span, _ in runs],
                insidetextanchor="middle",
                textangle=0,
                constraintext="none",
                textfont={"size": 12, "color": _label_colour(colour, opacity)},
            )
            traces.append(trace)
            if setups := [(bar, span, text) for bar, text in zip(group, hovers, strict=True) for span in bar.setup]:
                spans = ((self._row(bar), *span) for bar, span, _ in setups)
                style = self._thickness(SETUP_HEIGHT) | look | {"hovertext": [text for _, _, text in setups]}
                traces.append(self._bars(spans, meta="setups", **style))
        return traces

    def pauses(self, groups: Groups) -> list[dict[str, Any]]:
        """A thin line across each pause, and a dotted one while a run waits: the operation still holds its machine."""
        shapes, middle = [], -SHADOW_WIDTH / 2 if self._has_shadow else 0
        for (colour, opacity), group in groups.items():
            for name, dash in (("pauses", {}), ("run waits", {"dash": "2px,2px"})):
                lines = "".join(
                    f"M{self._at(stopped)},{self._row(bar) + middle}H{self._at(resumed)}".replace(" ", "_")
                    for bar in group
                    for stopped, resumed in (bar.wait if dash else bar.pauses)
                )
                style = {"line": {"color": colour, "width": 2, **dash}, "opacity": opacity, "name": name}
                shapes += [{"type": "path", "path": lines, "xref": "x", "yref": "y", **style}] if lines else []
        return shapes

    def outlines(self, steps: Collection[Placement], role: str, line: dict[str, Any] | None = None) -> list[Trace]:
        bars = {id(bar): bar for bar in map(self._bar_of.__getitem__, steps)}.values()
        marker = {"color": theme.CLEAR, "line": line or {"color": theme.INK, "width": 2 if len(steps) < 60 else 1}}
        by_height = {
            1.0: [(self._row(bar), *span) for bar in bars for span in bar.run],
            SETUP_HEIGHT: [(self._row(bar), *span) for bar in bars for span in bar.setup],
        }
        return [
            self._bars(spans, meta=role, marker=marker, hoverinfo="skip", **self._thickness(height))
            for height, spans in by_height.items()
            if spans
        ]

    def late_marks(self, late: list[Placement]) -> list[Trace]:
        return self.outlines(late, "late", {"color": theme.LATE, "width": 2 if len(self.bars) < 700 else 1})

    def shadows(self, baseline: list[Placement], moved: set[Placement]) -> list[Trace]:
        """A strip under each row's bars, where the baseline has the work. It is dark for work that has moved."""
        shop, traces = self.instance, []
        for is_moved, colour in ((False, theme.MUTED), (True, theme.INK)):
            group = [p for p in baseline if (p in moved) == is_moved]
            running = self.axis.stretches([(None, (p.start, p.end)) for p in group], MAX_PAUSES)
            # The baseline knows working time only, so whether its nights were worked cannot be told.
            running = running or [[self.axis.span(p.start, p.end)] for p in group]
            bars = [(p, span) for p, spans in zip(group, running, strict=True) for span in spans]
            style = {
                "meta": "shadow",
                "marker": {"color": colour, "line": {"color": theme.PAPER, "width": 0.5}},
                "opacity": 0.85 if is_moved else 0.5,
                "width": SHADOW_WIDTH,
                "offset": BAR_WIDTH / 2 - SHADOW_WIDTH,
                "hoverinfo": "text",
                "hovertext": [
                    f"In the published plan: <b>{plain(shop.jobs[p.job].name)}</b><br>"
                    + (
                        f"from {start_text(shop, p.start)}"
                        if any(mode.unattended for mode in shop.jobs[p.job].operations[p.step].modes)
                        else f"{start_text(shop, p.start)} to {end_text(shop, p.end)}"
                    )
                    for p, _ in bars
                ],
            }
            traces += [self._bars(((p.machine, *span) for p, span in bars), **style)] if bars else []
        return traces

    def changeovers(self, setups: list[tuple[Placement, Setup]], opacity: float) -> list[Trace]:
        """Low bars ahead of their operations, with a thin line across each pause."""
        shop = self.instance
        bars, details, across, rows = [], [], [], []
        for (p, setup), spans in zip(setups, changeover_spans(self.axis, setups, MAX_PAUSES), strict=True):
            families = (plain(name or "no family") for name in (setup.source, shop.operations[setup.operation].family))
            setters = plain(listed(people_of(shop, p).setup_by))
            bars += [(p.machine, *span) for span in spans]
            details += len(spans) * [
                f"<b>Changeover</b>, {' to '.join(families)}<br>for {plain(shop.jobs[p.job].name)}, "
                f"takes {value_text(shop, setup.time)}<br>"
                f"{start_text(shop, setup.start)} to {end_text(shop, setup.end)}{f', by {setters}' * bool(setters)}"
            ]
            for stopped, resumed in pauses_in(spans):
                across += [self._at(stopped), self._at(resumed), None]
                rows += [p.machine, p.machine, None]
        style = {"marker": {"color": theme.INK}, "width": BAR_WIDTH / 2.5, "opacity": opacity, "hoverinfo": "text"}
        pauses = _lines(across, rows, "changeover pauses", "solid")
        return [self._bars(bars, meta="changeovers", hovertext=details, **style), *pauses] if bars else []

    def route(self, job: int) -> list[Trace]:
        """One job's operations, outlined, and joined to each other and to their parts: short bars are hard to find."""
        shown = {self.instance.first_operations[p.job] + p.step: p for p in self.rows}
        steps = {index: p for index, p in sorted(shown.items()) if p.job == job}
        across, rows = [], []
        for index, later in steps.items():
            for earlier in (shown[before] for before in self.instance.predecessors[index] if before in shown):
                arrives = self._bar_of[later].spans[0][0]
                # Boxes leave a step before it ends.
                across += [self._at(min(self._bar_of[earlier].spans[-1][1], arrives)), self._at(arrives), None]
                rows += [self.rows[earlier], self.rows[later], None]
        return [*self.outlines(list(steps.values()), "route"), *_lines(across, rows, "links", "dot")]

    def waits(self, shown: list[Placement]) -> list[Trace]:
        def span(p: Placement) -> Span:
            if not p.phases:
                return self.axis.span(p.end, p.ready)
            wait = self.instance.jobs[p.job].operations[p.step].wait
            return self.axis.place(p.phases.ends_at), self.axis.place(p.phases.ends_at + wait)

        spans = [(self.rows[p], begin, end) for p in shown for begin, end in [span(p)] if end > begin]
        style = {"marker": {"color": theme.MUTED}, "width": 0.2, "hovertext": "Wait, on no machine"}
        return [self._bars(spans, meta="waits", hoverinfo="text", **style)] if spans else []

    def downtime(self, begin: int, end: int) -> list[Trace]:
        """Hatched, whether or not an operation is held there."""
        if self.instance.calendar and end > MAX_SHADED_SECONDS:
            return []
        left, machines = self.axis.end(begin), range(len(self.instance.machines))
        down = [(row, first, last) for row in machines for first, last in self.axis.stopped(row, end) if last > left]
        marker = {"color": theme.MUTED, "pattern": {"shape": "/", "size": 5, "solidity": 0.35, "bgcolor": theme.PAPER}}
        text = "Machine down, or nobody at it" if self.instance.has_phases else "Machine not available"
        style = {"marker": marker, "opacity": 0.75, "width": 0.9, "hovertext": text}
        longest = nlargest(MAX_SHADED_SPANS, down, key=lambda span: span[2] - span[1])
        return [self._bars(longest, meta="downtime", hoverinfo="text", **style)] if down else []

    def due_marks(self, owners: list[int]) -> list[Trace]:
        """`owners` has the job of each row."""
        shop, first_rows = self.instance, {job: row for row, job in reversed(list(enumerate(owners)))}
        due = [
            (row, shop.jobs[index], tick)
            for index, row in sorted(first_rows.items())
            if (tick := shop.jobs[index].due) is not None
        ]
        if not due:
            return []
        places = [
            self.axis.place(shop.elapsed_due(job) or 0) if self.axis.nights and tick > 0 else self.axis.end(tick)
            for _, job, tick in due
        ]
        marks = {
            "type": "scatter",
            "mode": "markers",
            "meta": "due",
            "x": [
                str(job.due_date) if self.calendar and job.due_date else self._at(place)
                for (_, job, _), place in zip(due, places, strict=True)
            ],
            "y": [row for row, _, _ in due],
            "marker": {"symbol": "diamond", "size": 7, "color": theme.INK},
            "hovertext": [
                f"{plain(job.name)} is due {date_text(job.due_date) if job.due_date else end_text(shop, tick)}"
                for _, job, tick in due
            ],
            "hoverinfo": "text",
        }
        return [marks]

    def closed_time(self, left: int, right: int) -> list[dict[str, Any]]:
        """Nights, weekends and holidays, as far as the axis has them. One path is quicker than many."""
        if self.calendar and right > MAX_SHADED_SECONDS:
            return []

        def veil(spans: list[Span], **style: object) -> list[dict[str, Any]]:
            edges = [[str(self._at(edge)).replace(" ", "_") for edge in span] for span in spans]
            outline = "".join(f"M{first},0H{last}V1H{first}Z" for first, last in edges)
            shape = {"type": "path", "path": outline, "xref": "x", "yref": "paper", "line": {"width": 0}}
            return [shape | {"name": "closed", **style}] if spans else []

        closed = [span for span in self.axis.closed(right) if span[1] > left]
        if not (self.whole_bars and self.calendar):
            return veil(closed, fillcolor=theme.MUTED, opacity=0.16, layer="below")
        unworked = gaps([*gaps(closed, 0, right), *self.axis.nights], 0, right)
        return veil(unworked, fillcolor=theme.PAPER, opacity=0.9) + veil(closed, fillcolor=theme.MUTED, opacity=0.16)

    def time_axis(self, left: int, right: int) -> dict[str, Any]:
        if not self.calendar:
            shown = [self._at(left), (right + (right - left) / 100) / self.instance.scale]
            return theme.axis(with_unit(self.instance, "Time") if self.instance.unit else "", range=shown)
        dates = [self._at(left), self._at(right)]
        return theme.axis(type="date", range=dates, tickformatstops=DATE_TICKS, showgrid=False, ticks="outside")

    def start_of(self, placed: Placement) -> Any:
        return self._at(self._bar_of[placed].spans[0][0])

    def _bars(self, spans: Iterable[tuple[int, int, int]], **style: Any) -> Trace:
        rows, bases, lengths = [], [], []
        for row, start, end in spans:
            rows.append(row)
            bases.append(self._at(start))
            lengths.append(self._length(start, end))
        return {"type": "bar", "orientation": "h", "y": rows, "base": bases, "x": lengths, "width": BAR_WIDTH, **style}

    def _length(self, start: int, end: int) -> float:
        if not self.calendar:
            return self.instance.in_units(end - start)
        return max(0, round(1000 * (self.calendar.moment(end) - self.calendar.moment(start)).total_seconds()))

    def _at(self, place: int) -> Any:
        return str(self.calendar.moment(place)) if self.calendar else self.instance.in_units(place)

    def _thickness(self, share: float = 1) -> dict[str, float]:
        room = BAR_WIDTH - SHADOW_WIDTH * self._has_shadow
        return {"width": share * room} | ({"offset": (room * (1 - share) - BAR_WIDTH) / 2} if self._has_shadow else {})

    def _row(self, bar: Bar) -> int:
        return self.rows[bar.steps[0]]

    def _label(self, bar: Bar) -> str:
        if self.by_job:
            return shortened(self.instance.machines[bar.steps[0].machine].name, 16)
        return bar.names(self._names, self._names)[0]
