"""A shop's baseline as a schedule."""

from __future__ import annotations

from ..errors import InputError
from ..shop.crews import crews_of
from ..shop.instance import Instance, Planned
from .objectives import DEFAULT_OBJECTIVES, ObjectivePair
from .placements import Placement, Staffing
from .schedule import Schedule


def as_planned(placed: Placement, rank: int = 0) -> Planned:
    """In the terms of the placement's own shop."""
    was, phases = Planned(placed.machine, placed.start, placed.end, rank), placed.phases
    return was._replace(crew=phases.work.crew, run_after=phases.run_starts_at - phases.starts_at) if phases else was


def baseline_schedule(instance: Instance, objectives: ObjectivePair = DEFAULT_OBJECTIVES) -> Schedule | None:
    """With every machine, start and crew kept. None if it lacks an operation, or breaks a rule of today's shop."""
    starts, machines, crews, run_starts = [], [], [], []
    for index, operation in enumerate(instance.operations):
        if not operation.planned or operation.planned.machine is None:
            return None
        starts.append(instance.work_in_progress[index][0] if operation.in_progress else operation.planned.start)
        machines.append(operation.planned.machine)
        if instance.has_phases:
            mode, crew = operation.mode_on(machines[-1]), operation.planned.crew
            able = crews_of(mode) if mode else ()
            if crew not in able and len(able) != 1 and not operation.in_progress:
                return None
            crews.append(able.index(crew) if crew in able else 0)
            run_starts.append(instance.clocks.opening(starts[-1]) + operation.planned.run_after)
    staffing = Staffing(tuple(crews), tuple(run_starts)) if instance.has_phases else None
    try:
        return Schedule.checked(instance, starts, machines, objectives, staffing)
    except InputError:
        return None
