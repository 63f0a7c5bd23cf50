"""A shop's baseline as a schedule."""

from __future__ import annotations

from ..errors import InputError
from ..shop.instance import Instance
from .objectives import DEFAULT_OBJECTIVES, ObjectivePair
from .schedule import Schedule


def baseline_schedule(instance: Instance, objectives: ObjectivePair = DEFAULT_OBJECTIVES) -> Schedule | None:
    """With every machine and start kept. None if it lacks an operation, or breaks a rule of the shop as it is now."""
    starts, machines = [], []
    for index, operation in enumerate(instance.operations):
        if not operation.planned or operation.planned.machine is None:
            return None
        starts.append(instance.work_in_progress[index][0] if operation.in_progress else operation.planned.start)
        machines.append(operation.planned.machine)
    try:
        return Schedule.checked(instance, starts, machines, objectives)
    except InputError:
        return None
