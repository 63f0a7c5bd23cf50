"""The Gantt chart of a schedule, or of the part of one that is placed so far."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import datetime
from heapq import nlargest
from itertools import pairwise
from typing import Any

from ..analysis.pauses import work_spans
from ..model.calendar import DAY
from ..model.checker import Placement
from ..model.instance import Instance
from ..model.timeline import Span
from ..text.phrases import counted, date_text, end_text, shortened, start_text, value_text, with_unit
from . import theme
from .text import plain
from .theme import Figure, Trace

MAX_BARS = 2_500
MAX_PAUSES = 2_500
MAX_LABELS = 250
MAX_ROW_LABELS = 70
MAX_SHADED_SPANS = 1_500
MAX_SHADED_SECONDS = 5 * 365 * DAY
ROW_PIXELS = 12
BAR_WIDTH = 0.82

_Groups = dict[tuple[str, float], list[Placement]]
"""Operations by their colour and opacity."""


def windows(placements: Sequence[Placement]) -> list[Span]:
    """Stretches of time, in ticks, that each hold few enough operations to draw quickly. One, for most schedules."""
    end = max((placement.ready for placement in placements), default=0)
    if len(placements) <= MAX_BARS:
        return [(0, end)]
    starts = sorted(placement.start for placement in placements)
    parts = -(-len(starts) // (MAX_BARS * 3 // 5))
    edges = sorted({0, end, *(starts[len(starts) * part // parts] for part in range(1, parts))})
    return list(pairwise(edges)) or [(0, end)]


def least_height(instance: Instance, rows: int) -> int:
    """In pixels, for the names of the rows to be readable. Dates take two lines."""
    return max(190, (60 if instance.calendar else 36) + ROW_PIXELS * min(rows, MAX_ROW_LABELS))


def gantt_figure(
    instance: Instance,
    placements: Sequence[Placement],
    *,
    by: str = "machine",
    critical: Collection[int] = (),
    highlight: int | Collection[int] | None = None,
    window: Span | None = None,
    dates: bool = True,
) -> Figure:
    """One row per "machine" or per "job".

    `critical` holds indices into `instance.operations`, which are outlined. `highlight` is a job, or several; the
    others fade. `window` is the time shown, in ticks: by default the first of `windows`. With `dates` off, a shop
    with a calendar is drawn in working time.
    """
    parts = windows(placements)
    begin, end = window or parts[0]
    shown = [p for p in placements if p.start <= end and p.ready >= begin]
    if by == "job":
        jobs = range(len(instance.jobs)) if len(parts) == 1 else sorted({p.job for p in shown})
        names = {job: instance.jobs[job].name for job in jobs}
    else:
        names = {index: machine.name for index, machine in enumerate(instance.machines)}
    chart = _Chart(instance, by, list(names), dates, shown)
    outlined = set(critical)
    path = [p for p in shown if instance.first_operations[p.job] + p.step in outlined]
    bright = {highlight} if isinstance(highlight, int) else highlight
    groups = _by_look(shown, set(path), bright)
    traces = [
        *(chart.waits(shown) if by == "job" else []),
        *chart.operations(groups, set(path), end - begin),
        *(chart.due_marks() if by == "job" else chart.downtime(begin, end)),
        *chart.outlines(path, "critical"),
        *chart.route([p for p in shown if bright is not None and len(bright) == 1 and p.job in bright]),
    ]
    every = -(-len(names) // MAX_ROW_LABELS) or 1
    rows = theme.axis(
        range=[len(names) - 0.5, -0.5],
        tickvals=list(range(0, len(names), every)),
        ticktext=[plain(shortened(name, 22)) for name in list(names.values())[::every]],
        tickfont={"size": 13 if len(names) <= 10 else 11},
        ticklabelstandoff=4,
        showgrid=False,
        fixedrange=len(names) <= 30,
    )
    layout = theme.layout(
        xaxis=chart.time_axis(begin, end) | {"side": "top" if len(names) > 25 else "bottom"},
        yaxis=rows,
        shapes=[*chart.closed_time(begin, end), *chart.pauses(groups)],
        barmode="overlay",
        showlegend=False,
        height=least_height(instance, len(names)),
    )
    return {"data": traces, "layout": layout}


def _by_look(shown: list[Placement], path: set[Placement], bright: Collection[int] | None) -> _Groups:
    groups = defaultdict(list)
    for p in shown:
        faded = 0.2 if bright is not None and p.job not in bright else 0.55 if path and p not in path else 1
        groups[theme.job_colour(p.job), faded].append(p)
    return groups


class _Chart:
    """Puts spans of working time on rows, as numbers or as dates."""

    def __init__(self, instance: Instance, by: str, rows: list[int], dates: bool, shown: list[Placement]) -> None:
        self.instance, self.by_job = instance, by == "job"
        self.calendar = instance.calendar if dates else None
        self.rows = {index: row for row, index in enumerate(rows)}
        spans = work_spans(instance, shown, MAX_PAUSES, dates)
        # With too many pauses to draw quickly, the bars stay whole and closed time is painted over them.
        self.whole_bars = spans is None
        self.work = dict(zip(shown, spans or ([(p.start, p.end)] for p in shown), strict=True))

    def operations(self, groups: _Groups, path: set[Placement], length: int) -> list[Trace]:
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
                ((self._row(p), start, end) for p, start, end in bars),
                meta="operations",
                marker={"color": colour, "line": edge},
                opacity=opacity,
                customdata=[[p.job, p.step] for p, _, _ in bars],
                hovertext=[details[p] for p, _, _ in bars],
                hoverinfo="text",
                text=[plain(self._label(p)) for p, _, _ in bars],
                textposition=["inside" if (p, start) in labelled else "none" for p, start, _ in bars],
                insidetextanchor="middle",
                textangle=0,
                constraintext="none",
                textfont={"size": 12, "color": theme.text_on(colour)},
            )
            traces.append(trace)
        return traces

    def pauses(self, groups: _Groups) -> list[dict[str, Any]]:
        """A thin line across each pause, since the operation still holds its machine. One path per colour."""
        shapes = []
        for (colour, opacity), group in groups.items():
            lines = "".join(
                f"M{self._at(stopped)},{self._row(p)}H{self._from(resumed)}".replace(" ", "_")
                for p in group
                for (_, stopped), (resumed, _) in pairwise(self.work[p])
            )
            style = {"line": {"color": colour, "width": 2}, "opacity": opacity, "name": "pauses"}
            shapes += [{"type": "path", "path": lines, "xref": "x", "yref": "y", **style}] if lines else []
        return shapes

    def outlines(self, path: list[Placement], role: str) -> list[Trace]:
        marker = {"color": theme.CLEAR, "line": {"color": theme.INK, "width": 2 if len(path) < 60 else 1}}
        spans = [(self._row(p), *span) for p in path for span in self.work[p]]
        return [self._bars(spans, meta=role, marker=marker, hoverinfo="skip")] if path else []

    def route(self, steps: list[Placement]) -> list[Trace]:
        """One job's operations, outlined and joined, since short bars are hard to find by colour alone."""
        across, rows = [], []
        for earlier, later in pairwise(sorted(steps)):
            across += [self._at(earlier.end), self._from(later.start), None]
            rows += [self._row(earlier), self._row(later), None]
        line = {"type": "scatter", "mode": "lines", "x": across, "y": rows, "meta": "links", "hoverinfo": "skip"}
        style = {"line": {"color": theme.INK, "width": 1, "dash": "dot"}}
        return [*self.outlines(steps, "route"), *([line | style] if across else [])]

    def waits(self, shown: list[Placement]) -> list[Trace]:
        spans = [(self._row(p), p.end, p.ready) for p in shown if p.ready > p.end]
        style = {"marker": {"color": theme.MUTED}, "width": 0.2, "hovertext": "Wait, on no machine"}
        return [self._bars(spans, meta="waits", hoverinfo="text", **style)] if spans else []

    def downtime(self, begin: int, end: int) -> list[Trace]:
        """Hatched, whether or not an operation is held there."""
        if self.instance.calendar and end > MAX_SHADED_SECONDS:
            return []
        down = [
            (machine, first, last)
            for machine, timeline in enumerate(self.instance.timelines)
            if timeline
            for first, last in timeline.closed_spans(end)
            if last > begin
        ]
        marker = {"color": theme.MUTED, "pattern": {"shape": "/", "size": 5, "solidity": 0.35, "bgcolor": theme.PAPER}}
        style = {"marker": marker, "opacity": 0.75, "width": 0.9, "hovertext": "Machine not available"}
        longest = nlargest(MAX_SHADED_SPANS, down, key=lambda span: span[2] - span[1])
        return [self._bars(longest, meta="downtime", hoverinfo="text", **style)] if down else []

    def due_marks(self) -> list[Trace]:
        jobs = self.instance.jobs
        due = [(row, jobs[index], tick) for index, row in self.rows.items() if (tick := jobs[index].due) is not None]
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
        formats = [
            {"dtickrange": [None, 1000 * DAY - 1], "value": "%H:%M\n%a %-d %b"},
            {"dtickrange": [1000 * DAY, None], "value": "%a %-d %b\n%Y"},
        ]
        dates = [str(self.calendar.start_date(begin)), self._at(end)]
        return theme.axis(type="date", range=dates, tickformatstops=formats, showgrid=False, ticks="outside")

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

    def _from(self, tick: int) -> Any:
        return str(self.calendar.start_date(tick)) if self.calendar else self.instance.in_units(tick)

    def _row(self, p: Placement) -> int:
        return self.rows[p.job if self.by_job else p.machine]

    def _label(self, p: Placement) -> str:
        named = self.instance.machines[p.machine] if self.by_job else self.instance.jobs[p.job]
        return shortened(named.name, 16)

    def _details(self, p: Placement, critical: bool) -> str:
        shop = self.instance
        job = shop.jobs[p.job]
        operation = job.operations[p.step]
        step = plain(operation.label) or f"{p.step + 1} of {len(job.operations)}"
        ends = end_text(shop, p.end) if p.end > p.start else start_text(shop, p.start)
        pauses = f", with {counted(len(self.work[p]) - 1, 'pause')}" if len(self.work[p]) > 1 else ""
        return (
            f"<b>{plain(job.name)}</b>, step {step}<br>"
            f"{plain(shop.machines[p.machine].name)}, takes {value_text(shop, dict(operation.options)[p.machine])}<br>"
            f"{start_text(shop, p.start)} to {ends}{pauses}{'<br>On the critical path' if critical else ''}"
        )
