"""A start and a machine for every operation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from hashlib import sha1
from typing import NamedTuple
from weakref import WeakKeyDictionary, finalize

import numpy as np

from ..errors import InputError
from ..risk.chances import Risk, risk_of
from ..shop.instance import Instance
from .checker import check
from .objectives import DEFAULT_OBJECTIVES, FLOW_TIME, MAKESPAN, Objective, ObjectivePair, objectives_of
from .placements import Placement, Staffing, measure, staffing_of

Point = tuple[int, int]
"""The values of two objectives, in ticks. On a front it identifies a schedule."""
BY_AGENTS, BY_SEARCH = "the agents", "the search"
MAX_ORDER_RISKS_KEPT = 20_000


class ScheduledOperation(NamedTuple):
    """Positions from 0, and times in the input's own unit."""

    job: int
    step: int
    machine: int
    start: int | float
    end: int | float


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """Its operations are only ever given out through the checker, which also confirms `point`.

    `found_by` is a dispatching rule's name, BY_AGENTS or BY_SEARCH, and empty where that is not known.
    `staffing` is there only in a shop with phases.
    """

    instance: Instance
    starts: np.ndarray
    machines: np.ndarray
    point: Point
    objectives: ObjectivePair = DEFAULT_OBJECTIVES
    found_by: str = ""
    staffing: Staffing | None = None

    def __post_init__(self) -> None:
        self.starts.flags.writeable = self.machines.flags.writeable = False

    @classmethod
    def checked(
        cls,
        instance: Instance,
        starts: Sequence[int],
        machines: Sequence[int] | None = None,
        objectives: ObjectivePair = DEFAULT_OBJECTIVES,
        staffing: Staffing | None = None,
    ) -> Schedule:
        """A schedule from outside, in ticks. Without `machines`, each operation takes its first."""
        if machines is None:
            machines = [operation.modes[0].machine for operation in instance.operations]
        placements = check(instance, starts, machines, staffing)
        arrays = np.array(starts, np.int64), np.array(machines, np.int32)
        schedule = cls(instance, *arrays, (0, 0), objectives, staffing=staffing_of(instance, placements))
        _remember(schedule, placements)
        object.__setattr__(schedule, "point", schedule._measured(placements))
        return schedule

    @classmethod
    def of(
        cls, instance: Instance, placements: Sequence[Placement], objectives: ObjectivePair = DEFAULT_OBJECTIVES
    ) -> Schedule:
        starts, machines = [each.start for each in placements], [each.machine for each in placements]
        return cls.checked(instance, starts, machines, objectives, staffing_of(instance, placements))

    def on(self, instance: Instance, objectives: ObjectivePair = DEFAULT_OBJECTIVES) -> Schedule:
        """The same plan, checked against a shop with the same operations and modes."""
        return Schedule.checked(instance, self.starts.tolist(), self.machines.tolist(), objectives, self.staffing)

    @property
    def decisions(self) -> bytes:
        """Equal for two schedules of a shop that the floor could not tell apart."""
        staffing = np.array(self.staffing or (), np.int64)
        return b"".join(np.asarray(each, np.int64).tobytes() for each in (self.starts, self.machines, staffing))

    def __repr__(self) -> str:
        values = ", ".join(f"{each.short_label.lower()} {round(self.value(each), 4)}" for each in self.objectives)
        return f"<Schedule of {self.instance.name!r}: {values}>"

    def ticks(self, objective: Objective) -> int:
        """The value of any objective that applies to the shop, chosen or not."""
        if objective in self.objectives:
            return self.point[self.objectives.index(objective)]
        return _expected(objective, self.risk) if objective.on_paper else self._all_ticks[objective]

    def value(self, objective: Objective) -> int | float:
        """The same in the input's own unit."""
        return objective.in_units(self.instance, self.ticks(objective))

    @property
    def makespan(self) -> int | float:
        return self.value(MAKESPAN)

    @property
    def flow_time(self) -> int | float:
        return self.value(FLOW_TIME)

    @property
    def values(self) -> dict[str, int | float]:
        """Every objective that applies to the shop, by name."""
        return {objective.name: self.value(objective) for objective in objectives_of(self.instance)}

    @property
    def operations(self) -> list[ScheduledOperation]:
        """Job by job, in route order."""
        unit = self.instance.in_units
        return [ScheduledOperation(p.job, p.step, p.machine, unit(p.start), unit(p.end)) for p in self.placements()]

    def judged_by(self, objectives: ObjectivePair) -> Schedule:
        """The same schedule as a point of another pair of objectives."""
        if objectives == self.objectives:
            return self
        return replace(self, point=(self.ticks(objectives[0]), self.ticks(objectives[1])), objectives=objectives)

    def placements(self) -> list[Placement]:
        """The operations in ticks. Only the last schedule's are kept, since they take twenty times its memory."""
        if known := _last_checked.get(self):
            return list(known)
        placements = self._checked_placements()
        if (found := self._measured(placements)) != self.point:
            names = " and ".join(objective.short_label.lower() for objective in self.objectives)
            raise InputError(f"the schedule gives {names} {found}, not {self.point} as stated")
        _remember(self, placements)
        return placements

    @cached_property
    def risk(self) -> Risk:
        """What becomes of it when times vary by the shop's spread."""
        known, key = _risks_known(self.instance), sha1(self.decisions).digest()
        if not (risk := known.get(key)):
            if len(known) * len(self.instance.jobs) >= MAX_ORDER_RISKS_KEPT:
                known.clear()
            risk = known[key] = risk_of(self.instance, _last_checked.get(self) or self._checked_placements())
        return risk

    def _measured(self, placements: Sequence[Placement]) -> tuple[int, ...]:
        on_paper = zip(self.objectives, measure(self.instance, placements, self.objectives), strict=True)
        return tuple(_expected(each, self.risk) if each.on_paper else value for each, value in on_paper)

    def _checked_placements(self) -> list[Placement]:
        return check(self.instance, self.starts.tolist(), self.machines.tolist(), self.staffing)

    @cached_property
    def _all_ticks(self) -> dict[Objective, int]:
        objectives = [each for each in objectives_of(self.instance) if not each.on_paper]
        return dict(zip(objectives, measure(self.instance, self.placements(), objectives), strict=True))


def _expected(objective: Objective, risk: Risk) -> int:
    return risk.expected_tardiness if objective.is_time else risk.expected_late_orders


_risks: dict[int, dict[bytes, Risk]] = {}


def _risks_known(instance: Instance) -> dict[bytes, Risk]:
    """A plan is often copied, and should be replayed once. They go by the shop's id, since its hash is slow."""
    if id(instance) not in _risks:
        _risks[id(instance)] = {}
        finalize(instance, _risks.pop, id(instance), None)
    return _risks[id(instance)]


_last_checked: WeakKeyDictionary[Schedule, tuple[Placement, ...]] = WeakKeyDictionary()


def _remember(schedule: Schedule, placements: list[Placement]) -> None:
    """A page asks for the same schedule's operations several times in a row."""
    global _last_checked
    _last_checked = WeakKeyDictionary({schedule: tuple(placements)})
