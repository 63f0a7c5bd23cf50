"""A start and a machine for every operation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .checker import Placement, check, objectives
from .errors import InputError
from .instance import Instance

Point = tuple[int, int]
"""Makespan and total flow time in ticks. On a front it identifies a schedule."""


class ScheduledOperation(NamedTuple):
    """Positions from 0, and times in the input's own unit."""

    job: int
    step: int
    machine: int
    start: int | float
    end: int | float


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """Its operations are only ever given out through the checker, which also confirms `point`."""

    instance: Instance
    starts: np.ndarray
    machines: np.ndarray
    point: Point

    def __post_init__(self) -> None:
        self.starts.flags.writeable = self.machines.flags.writeable = False

    @classmethod
    def checked(cls, instance: Instance, starts: Sequence[int], machines: Sequence[int] | None = None) -> Schedule:
        """A schedule from outside, in ticks. Without `machines`, each operation takes its first."""
        if machines is None:
            machines = [operation.options[0].machine for operation in instance.operations]
        point = objectives(instance, check(instance, starts, machines))
        return cls(instance, np.array(starts, np.int64), np.array(machines, np.int32), point)

    def __repr__(self) -> str:
        return f"<Schedule of {self.instance.name!r}: makespan {self.makespan}, flow time {self.flow_time}>"

    @property
    def makespan(self) -> int | float:
        return self.instance.in_units(self.point[0])

    @property
    def flow_time(self) -> int | float:
        return self.instance.in_units(self.point[1])

    @property
    def operations(self) -> list[ScheduledOperation]:
        """Job by job, in route order."""
        unit = self.instance.in_units
        return [ScheduledOperation(p.job, p.step, p.machine, unit(p.start), unit(p.end)) for p in self.placements()]

    def placements(self) -> list[Placement]:
        """The operations in ticks. Checked anew on each call: kept, they would take twenty times the memory."""
        placements = check(self.instance, self.starts.tolist(), self.machines.tolist())
        found = objectives(self.instance, placements)
        if found != self.point:
            raise InputError(f"the schedule gives makespan and flow time {found}, not {self.point} as stated")
        return placements
