"""Estimates what runs hold in memory, so that limits can be kept before the operating system keeps them."""

from __future__ import annotations

import ctypes
from collections.abc import Iterable

import numpy as np

from ...model.plan.front import Front
from ...model.plan.schedule import Schedule
from ...model.shop.instance import Instance
from ...model.shop.validation import links_and_needs

BYTES_PER_OPERATION = 400
BYTES_PER_OPTION = 100
BYTES_PER_RULE = 220
"""A need, a predecessor, a row of changeovers, or a span of downtime or absence."""
BYTES_PER_SCHEDULE = 500


def instance_bytes(instance: Instance) -> int:
    options = sum(len(operation.modes) for operation in instance.operations)
    rules = links_and_needs(instance.operations)
    rules += sum(len(station.downtime) for station in instance.stations)
    rules += sum(len(resource.absences) for resource in instance.resources) + len(instance.changeovers)
    return BYTES_PER_OPERATION * len(instance.operations) + BYTES_PER_OPTION * options + BYTES_PER_RULE * rules


def schedule_bytes(schedule: Schedule) -> int:
    return BYTES_PER_SCHEDULE + schedule.starts.nbytes + schedule.machines.nbytes


def array_bytes(holder: object) -> int:
    """The arrays that a method reaches through its attributes: Q-tables, archives and working space."""
    seen, pending, total = set(), [holder], 0
    while pending:
        item = pending.pop()
        if id(item) not in seen:
            seen.add(id(item))
            if isinstance(item, np.ndarray):
                total += item.nbytes
            else:
                pending.extend(_parts(item))
    return total


def release_free_memory() -> None:
    """glibc keeps the room of freed arrays, where Python's own objects cannot use it."""
    if trim := getattr(ctypes.pythonapi, "malloc_trim", None):
        trim(0)


def _parts(item: object) -> Iterable[object]:
    if isinstance(item, Instance | Front | Schedule):
        return ()
    if isinstance(item, tuple | list):
        return item
    if isinstance(item, dict):
        return item.values()
    return vars(item).values() if type(item).__module__.startswith("moql_core.") and hasattr(item, "__dict__") else ()
