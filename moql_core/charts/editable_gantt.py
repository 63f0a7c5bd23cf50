"""What the editable Gantt chart's script draws: a Plotly figure without bars, and the bars as plain arrays."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from ..analysis.explain.lateness import late_by_job
from ..model.errors import InputError
from ..model.plan.people import people_of
from ..model.plan.placements import Placement, setups
from ..model.plan.schedule import Schedule
from ..model.shop.instance import MAX_TOTAL_TICKS, Instance
from ..model.time.timeline import Span
from ..planning.editing.pinning import pin_kind
from ..text.facts import fact_lines
from ..text.phrases import deadline, elapsed_amount, listed, moment, shortened
from . import theme
from .folded_axis import Opening, date_of, for_scripts, milliseconds, openings
from .gantt import gantt_figure, short_names
from .gantt_bars import SETUP_HEIGHT, changeover_spans, key_to, loads_among, work_bars
from .gantt_hover import LINE_LETTERS
from .time_axis import TimeAxis, worked_nights

MAX_PAUSES = 10_000


def editor_axis(schedule: Schedule, dated: bool, end: int) -> TimeAxis:
    """Worked nights that are too far apart to be labelled with dates leave nothing folded."""
    axis = TimeAxis(schedule.instance, dated, worked_nights(schedule.instance, schedule.placements()))
    return TimeAxis(axis.instance, True, axis.nights) if axis.nights and not _folds(axis, end) else axis


def tick_at(schedule: Schedule, dated: bool, at: float) -> int:
    """The working time at a number of the script, on that plan's chart. Closed time counts as the next opening."""
    instance = schedule.instance
    try:
        if dated and instance.calendar:
            tick = instance.calendar.working_time(date_of(at))
        else:
            axis = TimeAxis(instance, False, worked_nights(instance, schedule.placements()))
            tick = axis.working(max(0, round(at * instance.scale)))
    except (OverflowError, ValueError):
        tick = MAX_TOTAL_TICKS
    if tick > instance.horizon:
        raise InputError("that time lies far beyond the end of any plan")
    return tick


def frame_figure(axis: TimeAxis, end: int) -> theme.Figure:
    dates = bool(axis.calendar or _folds(axis, end))
    figure = gantt_figure(axis.instance, [], window=(0, end), folded=not axis.calendar, dates=dates, nights=axis.nights)
    figure["layout"] |= {"annotations": [], "margin": theme.layout()["margin"]}  # The script shows the key.
    return figure


def shop_arrays(instance: Instance) -> dict[str, Any]:
    """What no move changes. Lists go by operation, unless their name is a plural."""
    dues = (instance.elapsed_due(job) for job in instance.jobs)
    return {
        "machines": [machine.name for machine in instance.machines],
        "batchMachines": [index for index, machine in enumerate(instance.machines) if machine.load_capacity],
        "jobs": [job.name for job in instance.jobs],
        "shortNames": short_names(instance),
        "dues": ["" if due is None else f"Due {moment(instance, deadline(instance, due))}" for due in dues],
        "colours": [(colour, theme.text_on(colour)) for colour in theme.JOB_COLOURS],
        "lateColour": theme.LATE,
        "loadColour": (theme.LOAD, theme.text_on(theme.LOAD)),
        "setupHeight": SETUP_HEIGHT,
        "unit": instance.unit,
        "job": [job for job, _ in instance.steps],
        "step": [instance.step_name(index) for index in range(len(instance.operations))],
        "options": [list(operation.durations) for operation in instance.operations],
        "facts": [[shortened(line, LINE_LETTERS) for line in fact_lines(each)] for each in instance.operations],
        "pin": [pin_kind(operation) for operation in instance.operations],
    }


def plan_arrays(axis: TimeAxis, placements: Sequence[Placement], end: int) -> dict[str, Any]:
    """Times are places in the shop's unit, which `folds` turns into dates, or if `dated` milliseconds since 1970.

    The rest is by operation, for those that it concerns. `pauses` has the edges of each stretch of work, and `setups`
    how many of those are the setup. `loads` has the steps that share its load, and the labels for that.
    """
    instance = axis.instance
    bars, _ = work_bars(axis, loads_among(instance, placements), MAX_PAUSES)
    number = {placed[:2]: index for index, placed in enumerate(placements)}
    own = dict(sorted((number[placed[:2]], bar) for bar in bars for placed in bar.steps))
    work = [_edges(axis, bar.spans) for bar in own.values()]
    changeovers = [(placements[each.operation], each) for each in setups(instance, placements)]
    setting_up = changeover_spans(axis, changeovers, MAX_PAUSES)
    folds, late = _folds(axis, end), late_by_job(instance, placements)
    names = [job.name for job in instance.jobs], short_names(instance)
    return {
        "dated": bool(axis.calendar),
        "folds": for_scripts(instance, folds) if folds else None,
        "late": {job: f"{elapsed_amount(instance, ticks)} late" for job, ticks in late.items()},
        "key": " · ".join(key_to(bars, bool(axis.nights))),
        "range": _edges(axis, [axis.window(0, end)]),
        "machine": [placed.machine for placed in placements],
        "start": [edges[0] for edges in work],
        "end": [edges[-1] for edges in work],
        "pauses": {index: edges for index, edges in enumerate(work) if len(edges) > 2},
        "setups": {index: len(bar.setup) for index, bar in own.items() if bar.setup},
        "waits": {index: _edges(axis, bar.wait) for index, bar in own.items() if bar.wait},
        "loads": {
            index: {"steps": [number[placed[:2]] for placed in bar.steps], "names": bar.names(*names)}
            for index, bar in own.items()
            if len(bar.steps) > 1
        },
        "people": {
            index: [listed(people.setup_by), listed(people.run_by)]
            for index, placed in enumerate(placements if instance.resources else ())
            if (people := people_of(instance, placed)).setup_by or people.run_by
        },
        "changeovers": [
            (placed.machine, *_edges(axis, [span]))
            for (placed, _), spans in zip(changeovers, setting_up, strict=True)
            for span in spans
        ],
        "shadows": [
            (was.machine, *_edges(axis, [axis.span(was.start, was.end)]))
            for operation in instance.operations
            if (was := operation.planned) and was.machine is not None and was.end > was.start
        ],
    }


def _folds(axis: TimeAxis, end: int) -> list[Opening]:
    return openings(axis, *axis.window(0, end))


def _edges(axis: TimeAxis, spans: Iterable[Span]) -> list[float]:
    calendar, unit = axis.calendar, axis.instance.in_units
    return [milliseconds(calendar.moment(place)) if calendar else unit(place) for span in spans for place in span]
