"""What the editable Gantt chart's script draws: a Plotly figure without bars, and the bars as plain arrays."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from ..analysis.explain.lateness import late_by_job
from ..analysis.explain.pauses import running_spans
from ..model.errors import InputError
from ..model.plan.placements import Placement, setups
from ..model.shop.instance import MAX_TOTAL_TICKS, Instance
from ..model.time.timeline import Span, Timeline
from ..planning.editing.pinning import pin_kind
from ..text.phrases import deadline, elapsed_amount, moment
from . import theme
from .folded_axis import date_of, for_scripts, milliseconds, openings
from .gantt import gantt_figure, short_names

MAX_PAUSES = 10_000


class TimeAxis:
    """Working time in the shop's unit or, with `dates`, what the shop's clock shows, in milliseconds since 1970."""

    def __init__(self, instance: Instance, dates: bool) -> None:
        self.instance, self.calendar = instance, instance.calendar if dates else None

    def start(self, tick: int) -> float:
        return milliseconds(self.calendar.start_date(tick)) if self.calendar else self.instance.in_units(tick)

    def end(self, tick: int) -> float:
        return milliseconds(self.calendar.end_date(tick)) if self.calendar else self.instance.in_units(tick)

    def stretches(self, held: Sequence[tuple[Timeline | None, Span]]) -> list[list[float]]:
        """For each span, where its stretches of unbroken work begin and end. Past a limit on pauses, all stay whole."""
        found = [self.edges([span]) for _, span in held]
        paused = [
            index
            for index, ((line, (begin, end)), (left, right)) in enumerate(zip(held, found, strict=True))
            if (self.calendar and right - left != 1000 * (end - begin))
            or (line and line.open_before(end) - line.open_before(begin) < end - begin)
        ]
        running = running_spans(self.instance, (held[index] for index in paused), MAX_PAUSES, bool(self.calendar))
        for index, spans in zip(paused, running or (), strict=False):
            found[index] = self.edges(spans)
        return found

    def edges(self, spans: Iterable[Span]) -> list[float]:
        """Where each span begins and ends."""
        return [
            at for begin, end in spans for at in (self.start(begin), self.end(end) if end > begin else self.start(end))
        ]

    def tick(self, at: float) -> int:
        """A place in closed time counts as the next opening."""
        try:
            tick = self.calendar.working_time(date_of(at)) if self.calendar else round(at * self.instance.scale)
        except (OverflowError, ValueError):
            tick = MAX_TOTAL_TICKS
        if tick > self.instance.horizon:
            raise InputError("that time lies far beyond the end of any plan")
        return max(0, tick)


def frame_figure(axis: TimeAxis, end: int) -> theme.Figure:
    return gantt_figure(
        axis.instance,
        [],
        window=(0, end),
        folded=not axis.calendar,
        dates=bool(axis.calendar or openings(axis.instance, 0, end)),
    )


def shop_arrays(instance: Instance) -> dict[str, Any]:
    """What no move changes. Lists go by operation, unless their name is a plural."""
    dues = (instance.elapsed_due(job) for job in instance.jobs)
    return {
        "machines": [machine.name for machine in instance.machines],
        "jobs": [job.name for job in instance.jobs],
        "shortNames": short_names(instance),
        "dues": ["" if due is None else f"Due {moment(instance, deadline(instance, due))}" for due in dues],
        "colours": [(colour, theme.text_on(colour)) for colour in theme.JOB_COLOURS],
        "lateColour": theme.LATE,
        "unit": instance.unit,
        "job": [job for job, _ in instance.steps],
        "step": [instance.step_name(index) for index in range(len(instance.operations))],
        "options": [list(operation.durations) for operation in instance.operations],
        "pin": [pin_kind(operation) for operation in instance.operations],
    }


def plan_arrays(axis: TimeAxis, placements: Sequence[Placement], end: int) -> dict[str, Any]:
    """`pauses` has the edges of each stretch of work, for the operations that have several.

    Times that are not `dated` are working time, which `folds` turns into dates where the shop has them.
    """
    instance = axis.instance
    work = axis.stretches(
        [
            (instance.timeline_for(placed.machine, operation.needs), (placed.start, placed.end))
            for placed, operation in zip(placements, instance.operations, strict=True)
        ]
    )
    changeovers = [
        (placements[each.operation].machine, (each.start, each.end)) for each in setups(instance, placements)
    ]
    setting_up = axis.stretches([(instance.timelines[machine], span) for machine, span in changeovers])
    folds, late = [] if axis.calendar else openings(instance, 0, end), late_by_job(instance, placements)
    return {
        "dated": bool(axis.calendar),
        "folds": for_scripts(instance, folds) if folds else None,
        "late": {job: f"{elapsed_amount(instance, ticks)} late" for job, ticks in late.items()},
        "range": axis.edges([(0, end)]),
        "machine": [placed.machine for placed in placements],
        "start": [edges[0] for edges in work],
        "end": [edges[-1] for edges in work],
        "pauses": {index: edges for index, edges in enumerate(work) if len(edges) > 2},
        "changeovers": [
            (machine, *edges[at : at + 2])
            for (machine, _), edges in zip(changeovers, setting_up, strict=True)
            for at in range(0, len(edges), 2)
        ],
        "shadows": [
            (was.machine, *axis.edges([(was.start, was.end)]))
            for operation in instance.operations
            if (was := operation.planned) and was.machine is not None and was.end > was.start
        ],
    }
