"""What every Gantt chart draws for a plan's work, as places on its time axis."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from ..model.plan.placements import Placement, Setup
from ..model.shop.instance import Instance
from ..model.time.timeline import Span, Timeline, merged
from . import theme
from .time_axis import TimeAxis, unattended_spans

SETUP_HEIGHT = 0.5


class Bar(NamedTuple):
    """An operation, or all the `steps` of a load, in stretches of unbroken work. Only phases have a `setup`."""

    steps: tuple[Placement, ...]
    setup: list[Span]
    run: list[Span]

    @property
    def spans(self) -> list[Span]:
        return self.setup + self.run

    @property
    def wait(self) -> list[Span]:
        """Where the machine stands set up in working hours, and the run has not begun."""
        phases = self.steps[0].phases
        is_waiting = phases and self.setup and self.run and phases.run_start > phases.setup_end
        return [(self.setup[-1][1], self.run[0][0])] if is_waiting else []

    @property
    def pauses(self) -> list[Span]:
        return [gap for gap in pauses_in(self.spans) if gap not in self.wait]

    @property
    def jobs(self) -> list[int]:
        return list(dict.fromkeys(placed.job for placed in self.steps))

    @property
    def colour(self) -> str:
        return theme.LOAD if len(self.jobs) > 1 else theme.job_colour(self.steps[0].job)

    def names(self, full: Sequence[str], short: Sequence[str]) -> list[str]:
        """Its labels, from the longest to the shortest, out of each order's two names."""
        jobs = self.jobs
        names = [", ".join(full[job] for job in jobs), " ".join(short[job] for job in jobs)]
        return names + [f"×{len(jobs)}"] * (len(jobs) > 1)


def pauses_in(spans: list[Span]) -> list[Span]:
    return [(stopped, resumed) for (_, stopped), (resumed, _) in pairwise(spans) if stopped < resumed]


def loads_among(instance: Instance, placements: Iterable[Placement]) -> list[tuple[Placement, ...]]:
    """Each by itself, but for those that share a load. They need not be a whole plan."""
    loads: dict[object, list[Placement]] = {}
    for placed in placements:
        phases, key = placed.phases, object()
        if phases and instance.machines[placed.machine].load_capacity and phases.ends_at > phases.starts_at:
            key = placed.machine, phases.starts_at
        loads.setdefault(key, []).append(placed)
    return list(map(tuple, loads.values()))


def work_bars(axis: TimeAxis, loads: Sequence[tuple[Placement, ...]], most_pauses: int) -> tuple[list[Bar], bool]:
    """A bar for each, and whether attended work stays whole because there are too many pauses to draw."""
    instance = axis.instance
    parts = [_attended(instance, placed) for placed, *_ in loads]
    found, is_whole = _stretches(axis, [part for own in parts for part in own if part], most_pauses)
    stretches, bars = iter(found), []
    for load, own in zip(loads, parts, strict=True):
        setup, run = (next(stretches) if part else [] for part in own)
        if alone := [(axis.place(begin), axis.place(end)) for begin, end in unattended_spans(instance, load[0])]:
            run = merged(alone) or alone[:1]
        bars.append(Bar(load, setup, run))
    return bars, is_whole


def changeover_spans(axis: TimeAxis, setups: Sequence[tuple[Placement, Setup]], most_pauses: int) -> list[list[Span]]:
    """Each comes with the operation that it is for."""
    held = []
    for placed, setup in setups:
        setters = placed.phases.work.crew.setup if placed.phases and placed.phases.work.crew.apart else ()
        held.append((axis.instance.timeline_for(placed.machine, setters), (setup.start, setup.end)))
    return _stretches(axis, held, most_pauses)[0]


def key_to(bars: Sequence[Bar], has_nights: bool) -> list[str]:
    """What the marks of a machine shop mean, for those that occur."""
    marks = {
        "Low, coloured: setup": any(bar.setup for bar in bars),
        "Dotted: the run waits": any(bar.wait for bar in bars),
        "Shaded: shop closed": has_nights,
        "Beige: a shared load": any(bar.colour == theme.LOAD for bar in bars),
    }
    return [text for text, occurs in marks.items() if occurs]


_Held = tuple[Timeline | None, Span]


def _attended(instance: Instance, placed: Placement) -> tuple[_Held | None, _Held | None]:
    """Its setup and its run, as far as they keep to working hours."""
    machine, phases = placed.machine, placed.phases
    if not (phases and phases.ends_at > phases.starts_at):
        needs = () if phases else instance.jobs[placed.job].operations[placed.step].needs
        return None, (instance.timeline_for(machine, needs), (placed.start, placed.end))
    work = phases.work
    setup = instance.timeline_for(machine, work.crew.setup), (phases.start, phases.setup_end)
    run = instance.timeline_for(machine, work.crew.run), (phases.run_start, phases.end)
    return setup if work.setup else None, run if work.run and not work.unattended else None


def _stretches(axis: TimeAxis, held: Sequence[_Held], most_pauses: int) -> tuple[list[list[Span]], bool]:
    found = axis.stretches(held, most_pauses)
    return ([[axis.span(*span)] for _, span in held], True) if found is None else (found, False)
