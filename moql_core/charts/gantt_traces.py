"""The parts of a Gantt chart: bars, pauses, changeovers, closed time and marks."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import datetime
from heapq import nlargest
from itertools import pairwise
from typing import Any

from ..analysis.explain.pauses import running_spans, work_spans
from ..model.plan.placements import Placement, Setup
from ..model.shop.instance import Instance
from ..model.shop.precedence import step_label
from ..model.time.calendar import DAY
from ..text.phrases import counted, date_text, elapsed_amount, end_text, shortened, start_text, value_text, with_unit
from . import theme
from .text import plain
from .theme import Trace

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

Groups = dict[tuple[str, float], list[Placement]]
"""Operations by their colour and opacity."""


def _lines(across: list[Any], rows: list[Any], role: str, dash: str) -> list[Trace]:
    line = {"type": "scatter", "mode": "lines", "x": across, "y": rows, "meta": role, "hoverinfo": "skip"}
    return [line | {"line": {"color": theme.INK, "width": 1, "dash": dash}}] if across else []


def _label_colour(colour: str, opacity: float) -> str:
    """A bar that has faded is nearer to the page's colour than to its own."""
    return theme.text_on(colour) if opacity == 1 else theme.INK if opacity >= 0.5 else theme.MUTED


class GanttTraces:
    """Puts spans of working time on rows, as numbers or as dates."""

    def __init__(
        self,
        instance: Instance,
        by: str,
        rows: dict[Placement, int],
        dates: bool,
        has_shadow: bool,
        late: dict[int, int],
    ) -> None:
        self._late = late
        self._thickness = {"width": BAR_WIDTH - SHADOW_WIDTH, "offset": -BAR_WIDTH / 2} if has_shadow else {}
        self.instance, self.by_job = instance, by == "job"
        self.calendar = instance.calendar if dates else None
        self.rows, shown = rows, list(rows)
        spans = work_spans(instance, shown, MAX_PAUSES, dates)
        # With too many pauses to draw quickly, the bars stay whole and closed time is painted over them.
        self.whole_bars = spans is None
        self.work = dict(zip(shown, spans or ([(p.start, p.end)] for p in shown), strict=True))

    def operations(self, groups: Groups, path: set[Placement], length: int) -> list[Trace]:
        """One trace per colour, and a bar for each stretch of work.

        Labels are what makes a chart slow, so only the widest bars show theirs. The dashboard decides again, by the
        chart's real size and zoom.
        """
        wide = (
            (end - start, p, start)
            for p, spans in self.work.items()
            for start, end in spans
            if 80 * (end - start) >= length * (1 + len(self._label(p)))
        )
        labelled = {(p, start) for _, p, start in nlargest(MAX_LABELS, wide)}
        edge = {"color": theme.PAPER, "width": 0.8 if len(self.work) < 700 else 0}
        traces = []
        for (colour, opacity), group in groups.items():
            bars = [(p, start, end) for p in group for start, end in self.work[p]]
            details = {p: self._details(p, p in path) for p in group}
            trace = self._bars(
                ((self.rows[p], start, end) for p, start, end in bars),
                **self._thickness,
                meta="operations",
                marker={"color": colour, "line": edge, "opacity": opacity},
                customdata=[[p.job, p.step] for p, _, _ in bars],
                hovertext=[details[p] for p, _, _ in bars],
                hoverinfo="text",
                text=[plain(self._label(p)) for p, _, _ in bars],
                textposition=["inside" if (p, start) in labelled else "none" for p, start, _ in bars],
                insidetextanchor="middle",
                textangle=0,
                constraintext="none",
                textfont={"size": 12, "color": _label_colour(colour, opacity)},
            )
            traces.append(trace)
        return traces

    def pauses(self, groups: Groups) -> list[dict[str, Any]]:
        """A thin line across each pause, since the operation still holds its machine. One path per colour."""
        shapes = []
        for (colour, opacity), group in groups.items():
            lines = "".join(
                f"M{self._at(stopped)},{self.rows[p]}H{self.start_at(resumed)}".replace(" ", "_")
                for p in group
                for (_, stopped), (resumed, _) in pairwise(self.work[p])
            )
            style = {"line": {"color": colour, "width": 2}, "opacity": opacity, "name": "pauses"}
            shapes += [{"type": "path", "path": lines, "xref": "x", "yref": "y", **style}] if lines else []
        return shapes

    def outlines(self, path: list[Placement], role: str) -> list[Trace]:
        marker = {"color": theme.CLEAR, "line": {"color": theme.INK, "width": 2 if len(path) < 60 else 1}}
        spans = [(self.rows[p], *span) for p in path for span in self.work[p]]
        return [self._bars(spans, meta=role, marker=marker, hoverinfo="skip", **self._thickness)] if path else []

    def late_marks(self, late: list[Placement]) -> list[Trace]:
        marker = {"color": theme.CLEAR, "line": {"color": theme.LATE, "width": 2 if len(self.work) < 700 else 1}}
        return [outline | {"marker": marker} for outline in self.outlines(late, "late")]

    def shadows(self, baseline: list[Placement], moved: set[Placement]) -> list[Trace]:
        """A strip under each row's bars, where the baseline has the work. It is dark for work that has moved."""
        shop, traces = self.instance, []
        for is_moved, colour in ((False, theme.MUTED), (True, theme.INK)):
            group = [p for p in baseline if (p in moved) == is_moved]
            held = [(None, (p.start, p.end)) for p in group]
            running = running_spans(shop, held, MAX_PAUSES, bool(self.calendar)) or [[span] for _, span in held]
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
                    f"{start_text(shop, p.start)} to {end_text(shop, p.end)}"
                    for p, _ in bars
                ],
            }
            traces += [self._bars(((p.machine, *span) for p, span in bars), **style)] if bars else []
        return traces

    def changeovers(self, setups: list[tuple[Placement, Setup]], opacity: float) -> list[Trace]:
        """Low bars ahead of their operations, with a thin line across each pause."""
        shop = self.instance
        held = [(shop.timelines[p.machine], (setup.start, setup.end)) for p, setup in setups]
        running = running_spans(shop, held, MAX_PAUSES, bool(self.calendar)) or [[span] for _, span in held]
        bars, details, across, rows = [], [], [], []
        for (p, setup), spans in zip(setups, running, strict=True):
            families = (plain(name or "no family") for name in (setup.source, shop.operations[setup.operation].family))
            bars += [(p.machine, *span) for span in spans]
            details += len(spans) * [
                f"<b>Changeover</b>, {' to '.join(families)}<br>for {plain(shop.jobs[p.job].name)}, "
                f"takes {value_text(shop, setup.time)}<br>"
                f"{start_text(shop, setup.start)} to {end_text(shop, setup.end)}"
            ]
            for (_, stopped), (resumed, _) in pairwise(spans):
                across += [self._at(stopped), self.start_at(resumed), None]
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
                across += [self._at(earlier.end), self.start_at(later.start), None]
                rows += [self.rows[earlier], self.rows[later], None]
        return [*self.outlines(list(steps.values()), "route"), *_lines(across, rows, "links", "dot")]

    def waits(self, shown: list[Placement]) -> list[Trace]:
        spans = [(self.rows[p], p.end, p.ready) for p in shown if p.ready > p.end]
        style = {"marker": {"color": theme.MUTED}, "width": 0.2, "hovertext": "Wait, on no machine"}
        return [self._bars(spans, meta="waits", hoverinfo="text", **style)] if spans else []

    def downtime(self, begin: int, end: int) -> list[Trace]:
        """Hatched, whether or not an operation is held there."""
        if self.instance.calendar and end > MAX_SHADED_SECONDS:
            return []
        down = [
            (machine, first, last)
            for machine, timeline in enumerate(self.instance.timelines[: len(self.instance.machines)])
            if timeline
            for first, last in timeline.closed_spans(end)
            if last > begin
        ]
        marker = {"color": theme.MUTED, "pattern": {"shape": "/", "size": 5, "solidity": 0.35, "bgcolor": theme.PAPER}}
        style = {"marker": marker, "opacity": 0.75, "width": 0.9, "hovertext": "Machine not available"}
        longest = nlargest(MAX_SHADED_SPANS, down, key=lambda span: span[2] - span[1])
        return [self._bars(longest, meta="downtime", hoverinfo="text", **style)] if down else []

    def due_marks(self, owners: list[int]) -> list[Trace]:
        """`owners` has the job of each row."""
        jobs, first_rows = self.instance.jobs, {job: row for row, job in reversed(list(enumerate(owners)))}
        due = [
            (row, jobs[index], tick)
            for index, row in sorted(first_rows.items())
            if (tick := jobs[index].due) is not None
        ]
        if not due:
            return []
        marks = {
            "type": "scatter",
            "mode": "markers",
            "meta": "due",
            "x": [str(job.due_date) if self.calendar and job.due_date else self._at(tick) for _, job, tick in due],
            "y": [row for row, _, _ in due],
            "marker": {"symbol": "diamond", "size": 7, "color": theme.INK},
            "hovertext": [
                f"{plain(job.name)} is due {date_text(job.due_date) if job.due_date else end_text(self.instance, tick)}"
                for _, job, tick in due
            ],
            "hoverinfo": "text",
        }
        return [marks]

    def closed_time(self, begin: int, end: int) -> list[dict[str, Any]]:
        """Nights, weekends and holidays. One path is quicker than many."""
        if not self.calendar:
            return []
        moment, timeline = self.calendar.moment, self.calendar.timeline
        since, until = timeline.reached(begin), timeline.reached(end)
        if until > MAX_SHADED_SECONDS:
            return []
        closed = [span for span in timeline.closed_spans(until) if span[1] > since]
        edges = [[f"{moment(edge):%Y-%m-%d_%H:%M:%S}" for edge in span] for span in closed]
        outline = "".join(f"M{left},0H{right}V1H{left}Z" for left, right in edges)
        shape = {"type": "path", "path": outline, "xref": "x", "yref": "paper", "line": {"width": 0}, "name": "closed"}
        cover, shade = {"fillcolor": theme.PAPER, "opacity": 0.9}, {"fillcolor": theme.MUTED, "opacity": 0.16}
        veils = [cover, shade] if self.whole_bars else [shade | {"layer": "below"}]
        return [shape | veil for veil in veils] if closed else []

    def time_axis(self, begin: int, end: int) -> dict[str, Any]:
        end = max(end, begin + 1)
        if not self.calendar:
            shown = [self.instance.in_units(begin), (end + (end - begin) / 100) / self.instance.scale]
            return theme.axis(with_unit(self.instance, "Time") if self.instance.unit else "", range=shown)
        dates = [str(self.calendar.start_date(begin)), self._at(end)]
        return theme.axis(type="date", range=dates, tickformatstops=DATE_TICKS, showgrid=False, ticks="outside")

    def _bars(self, spans: Iterable[tuple[int, int, int]], **style: Any) -> Trace:
        rows, bases, lengths = [], [], []
        for row, start, end in spans:
            base, length = self._dated(start, end) if self.calendar else self._numbered(start, end)
            rows.append(row)
            bases.append(base)
            lengths.append(length)
        return {"type": "bar", "orientation": "h", "y": rows, "base": bases, "x": lengths, "width": BAR_WIDTH, **style}

    def _numbered(self, start: int, end: int) -> tuple[float | str, float]:
        return self.instance.in_units(start), self.instance.in_units(end - start)

    def _dated(self, start: int, end: int) -> tuple[float | str, float]:
        assert self.calendar
        first: datetime = self.calendar.start_date(start)
        return str(first), max(0, round(1000 * (self.calendar.end_date(end) - first).total_seconds()))

    def _at(self, tick: int) -> Any:
        return str(self.calendar.end_date(tick)) if self.calendar else self.instance.in_units(tick)

    def start_at(self, tick: int) -> Any:
        return str(self.calendar.start_date(tick)) if self.calendar else self.instance.in_units(tick)

    def _label(self, p: Placement) -> str:
        named = self.instance.machines[p.machine] if self.by_job else self.instance.jobs[p.job]
        return shortened(named.name, 16)

    def _details(self, p: Placement, critical: bool) -> str:
        shop = self.instance
        job = shop.jobs[p.job]
        operation = job.operations[p.step]
        step = plain(step_label(job, p.step))
        late = f"<br><b>The order is {elapsed_amount(shop, self._late[p.job])} late</b>" if p.job in self._late else ""
        ends = end_text(shop, p.end) if p.end > p.start else start_text(shop, p.start)
        pauses = f", with {counted(len(self.work[p]) - 1, 'pause')}" if len(self.work[p]) > 1 else ""
        needs = "".join(f"<br>Needs {units} {plain(shop.resources[each].name)}" for each, units in operation.needs)
        family = f", family {plain(operation.family)}" if operation.family else ""
        return (
            f"<b>{plain(job.name)}</b>, step {step}{family}<br>"
            f"{plain(shop.machines[p.machine].name)}, takes {value_text(shop, operation.durations[p.machine])}<br>"
            f"{start_text(shop, p.start)} to {ends}{pauses}{needs}{late}"
            f"{'<br>On the critical path' if critical else ''}"
        )
