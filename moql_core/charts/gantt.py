"""The Gantt chart of a schedule, or of the part of one that is placed so far."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise
from os.path import commonprefix

from ..analysis.explain.lateness import has_due_dates, late_by_job
from ..model.plan.placements import Placement, moved_operations, setups
from ..model.shop.instance import Instance
from ..model.time.timeline import Span
from ..text.phrases import counted, shortened
from . import theme
from .folded_axis import folded_layout, for_scripts, openings
from .gantt_bars import Bar, key_to
from .gantt_traces import GanttTraces, Groups
from .pin_marks import pin_marks
from .text import plain
from .theme import Figure
from .time_axis import TimeAxis, worked_nights

MAX_BARS = 2_500
MAX_ROW_LABELS = 70
ROW_PIXELS = 12
KEY_PIXELS = 18
SHORTEST_NAME = 3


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
    """In pixels, for the names of the rows to be readable. Dates take two lines, and the key one."""
    key = KEY_PIXELS * (instance.has_phases or has_due_dates(instance))
    return max(190, key + (60 if instance.calendar else 36) + ROW_PIXELS * min(rows, MAX_ROW_LABELS))


def gantt_figure(
    instance: Instance,
    placements: Sequence[Placement],
    *,
    by: str = "machine",
    critical: Collection[int] = (),
    highlight: int | Collection[int] | None = None,
    window: Span | None = None,
    dates: bool = True,
    folded: bool = True,
    nights: Sequence[Span] | None = None,
) -> Figure:
    """One row per "machine" or per "job".

    `critical` holds indices into `instance.operations`, which are outlined. `highlight` is a job, or several; the
    others fade. `window` is the time shown, in ticks: by default the first of `windows`. With `dates` off, a shop
    with a calendar is drawn in working time, and `folded` leaves its closed time out but labels it with dates. The
    `nights` stay all the same: by default those that are worked. In a whole schedule the late orders stand out, and by
    machine it has its baseline as a shadow.
    """
    parts = windows(placements)
    begin, end = window or parts[0]
    shown = [p for p in placements if p.start <= end and p.ready >= begin]
    if by == "job":
        jobs = range(len(instance.jobs)) if len(parts) == 1 else sorted({p.job for p in shown})
        owners, row_of = _job_rows(jobs, shown)
        names = [instance.jobs[job].name if job != above else "" for above, job in pairwise([-1, *owners])]
    else:
        owners, row_of = [], {p: p.machine for p in shown}
        names = [machine.name for machine in instance.machines]
    is_whole = len(placements) == len(instance.operations)
    shadow = _baseline(instance, begin, end) if is_whole and by == "machine" else []
    moved = moved_operations(instance, sorted(placements)) if is_whole and instance.has_baseline else []
    if nights is None:
        nights = worked_nights(instance, shown) if dates else []
    axis = TimeAxis(instance, False, nights)
    folds = openings(axis, *axis.window(begin, end)) if dates and folded else []
    axis = TimeAxis(instance, True, nights) if dates and not folds else axis
    (left, right), short = axis.window(begin, end), short_names(instance)
    late = late_by_job(instance, sorted(placements)) if is_whole else {}
    chart = GanttTraces(axis, by, row_of, has_shadow=bool(shadow), late=late)
    # Part of a schedule does not tell what came before on a machine.
    complete = sorted(placements) if is_whole and instance.changeovers else []
    changeovers = [(complete[s.operation], s) for s in setups(instance, complete) if s.start <= end and s.end >= begin]
    outlined = _among(instance, shown, critical)
    path = [p for p in shown if p in outlined]
    bright = {highlight} if isinstance(highlight, int) else highlight
    groups = _by_look(chart.bars, set(path), bright, late)
    changed = _among(instance, shown, moved)
    down = [] if by == "job" else chart.downtime(begin, end)
    traces = [
        *(chart.waits(shown) if by == "job" else []),
        *(down if instance.has_phases else []),  # An unattended run goes on while its machine is off shift.
        *chart.operations(groups, set(path), right - left, short),
        *(chart.due_marks(owners) if by == "job" else chart.changeovers(changeovers, 0.8 if bright is None else 0.3)),
        *([] if instance.has_phases else down),
        *chart.shadows(shadow, _among(instance, shadow, moved)),
        *chart.late_marks([p for p in shown if p.job in late and (bright is None or p.job in bright)]),
        *chart.outlines([p for p in shown if p in changed], "moved"),
        *chart.outlines(path, "critical"),
        *pin_marks(instance, row_of, chart.start_of),
        *(chart.route(*bright) if bright is not None and len(bright) == 1 else []),
    ]
    every = -(-len(names) // MAX_ROW_LABELS) or 1
    rows = theme.axis(
        range=[len(names) - 0.5, -0.5],
        tickvals=list(range(0, len(names), every)),
        ticktext=[plain(shortened(name, 22)) for name in names[::every]],
        tickfont={"size": 13 if len(names) <= 10 else 11},
        ticklabelstandoff=4,
        showgrid=False,
        fixedrange=len(names) <= 30,
    )
    date_labels, day_lines = folded_layout(instance, folds) if folds else ({}, [])
    is_tall = len(names) > 25
    layout = theme.layout(
        xaxis=chart.time_axis(left, right) | date_labels | {"side": "top" if is_tall else "bottom"},
        yaxis=rows,
        shapes=[*chart.closed_time(left, right), *day_lines, *chart.pauses(groups)],
        meta={
            "folds": for_scripts(instance, folds) if folds else None,
            "shortNames": list(map(plain, short)) if by == "machine" else None,
        },
        barmode="overlay",
        showlegend=False,
        height=least_height(instance, len(names)),
    )
    key = [f'<span style="color:{theme.LATE}"><b>▢ {counted(len(late), "late order")}</b></span>'] * bool(late)
    if key := key + key_to(chart.bars, bool(nights)):
        layout["annotations"] = [_key(" · ".join(key), is_below=is_tall)]
        layout["margin"] |= {"b" if is_tall else "t": KEY_PIXELS}
    return {"data": traces, "layout": layout}


def short_names(instance: Instance) -> list[str]:
    """For narrow bars: each order's number, or else its name, without the beginning that all share."""
    names = [" ".join(re.findall(r"\S*\d\S*", job.name)) or job.name for job in instance.jobs]
    shared = len(commonprefix(names))  # noqa: RUF071 (these are no paths)
    cut = max(0, min(shared, min(map(len, names)) - SHORTEST_NAME))
    return [shortened(name[cut:].strip(), 16) for name in names]


def _key(text: str, is_below: bool) -> dict[str, object]:
    place = {"x": 0, "xanchor": "left", "y": int(not is_below), "yanchor": "top" if is_below else "bottom"}
    return {"text": text, "xref": "paper", "yref": "paper", "showarrow": False, "font": {"size": 12}, **place}


def _baseline(instance: Instance, begin: int, end: int) -> list[Placement]:
    planned = ((step, operation.planned) for step, operation in zip(instance.steps, instance.operations, strict=True))
    return [
        Placement(*step, was.machine, was.start, was.end, was.end)
        for step, was in planned
        if was and was.machine is not None and was.start <= end and was.end > max(begin, was.start)
    ]


def _among(instance: Instance, placements: Iterable[Placement], indices: Collection[int]) -> set[Placement]:
    wanted = set(indices)
    return {p for p in placements if instance.first_operations[p.job] + p.step in wanted}


def _by_look(bars: list[Bar], path: set[Placement], bright: Collection[int] | None, late: Collection[int]) -> Groups:
    """What was asked for stands out: some orders, or else the critical path. Otherwise the late orders do."""
    groups = defaultdict(list)
    for bar in bars:
        is_late, is_faded = (
            any(job in late for job in bar.jobs),
            bright is not None and all(j not in bright for j in bar.jobs),
        )
        is_plain = path.isdisjoint(bar.steps) if path else bright is None and bool(late) and not is_late
        groups[bar.colour, 0.2 if is_faded else 0.5 if is_plain else 1].append(bar)
    return groups


def _job_rows(jobs: Iterable[int], shown: list[Placement]) -> tuple[list[int], dict[Placement, int]]:
    """The job of each row, and the row of each operation. A job whose steps run side by side gets further rows."""
    steps = defaultdict(list)
    for p in sorted(shown, key=lambda p: (p.start, p.ready)):
        steps[p.job].append(p)
    owners: list[int] = []
    rows = {}
    for job in jobs:
        free_from = [0]
        for p in steps[job]:
            row = next((row for row, free in enumerate(free_from) if free <= p.start), len(free_from))
            free_from[row : row + 1], rows[p] = [p.ready], len(owners) + row
        owners += [job] * len(free_from)
    return owners, rows
