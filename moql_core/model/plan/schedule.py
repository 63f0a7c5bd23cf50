"""A start and a machine for every operation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from hashlib import sha1
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..errors import InputError
from ..memo import remembered
from ..risk.chances import Risk, risk_of
from ..shop.instance import Instance
from .checker import check
from .objectives import DEFAULT_OBJECTIVES, FLOW_TIME, MAKESPAN, Objective, ObjectivePair, Outcome, objectives_of
from .placements import Placement, Placements, Staffing, outcome_of, place, staffing_of

Point = tuple[int, int]
"""The values of two objectives, in ticks. On a front it identifies a schedule."""
BY_AGENTS, BY_SEARCH = "the agents", "the search"
MAX_ORDERS_KEPT = 20_000
"""Of all the plans whose findings a shop remembers."""


class ScheduledOperation(NamedTuple):
    """Positions from 0, and times in the input's own unit."""

    job: int
    step: int
    machine: int
    start: int | float
    end: int | float


@dataclass
class _Findings:
    """Of one plan on one shop. It has an `outcome` once the checker has passed it."""

    outcome: Outcome | None = None
    risk: Risk | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """Its operations are only given out once the checker has passed it, and has confirmed `point`.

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
        schedule._findings.outcome = outcome_of(instance, placements)
        object.__setattr__(schedule, "point", schedule._measured_pair(objectives))
        return schedule

    @classmethod
    def of(
        cls, instance: Instance, placements: Sequence[Placement], objectives: ObjectivePair = DEFAULT_OBJECTIVES
    ) -> Schedule:
        starts, machines = [each.start for each in placements], [each.machine for each in placements]
        return cls.checked(instance, starts, machines, objectives, staffing_of(instance, placements))

    def on(self, instance: Instance, objectives: ObjectivePair = DEFAULT_OBJECTIVES) -> Schedule:
        """The same plan, checked against a shop with the same operations and modes."""
        if instance is self.instance:
            return replace(self, point=self._measured_pair(objectives), objectives=objectives, found_by="")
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
        return self._measured(objective) if objective.on_paper else self._all_ticks[objective]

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

    def verify(self) -> None:
        """Raises an InputError unless it keeps every rule and gives its `point`. A plan is checked only once."""
        if (found := self._measured_pair(self.objectives)) != self.point:
            names = " and ".join(objective.short_label.lower() for objective in self.objectives)
            raise InputError(f"the schedule gives {names} {found}, not {self.point} as stated")

    def placements(self) -> Placements:
        """The operations in ticks. Only the last two schedules' are kept, since they take far more memory than it."""
        self.verify()
        return self._placements()

    @property
    def outcome(self) -> Outcome:
        return self._findings.outcome or outcome_of(self.instance, self._placements())

    @property
    def risk(self) -> Risk:
        """What becomes of it when times vary by the shop's spread."""
        self._findings.risk = self._findings.risk or risk_of(self.instance, self._placements())
        return self._findings.risk

    @cached_property
    def _findings(self) -> _Findings:
        """A plan is often copied, so they go by its decisions."""
        known = _findings_on(self.instance)
        if len(known) * len(self.instance.jobs) >= MAX_ORDERS_KEPT and len(known) > 1:
            known.clear()
        return known.setdefault(sha1(self.decisions).digest(), _Findings())

    def _placements(self) -> Placements:
        if (placements := _last_placed.get(self)) is None:
            found = self._findings
            placed = place if found.outcome else check
            placements = placed(self.instance, self.starts.tolist(), self.machines.tolist(), self.staffing)
            found.outcome = found.outcome or outcome_of(self.instance, placements)
            _remember(self, placements)
        return placements

    def _measured_pair(self, objectives: ObjectivePair) -> Point:
        return self._measured(objectives[0]), self._measured(objectives[1])

    def _measured(self, objective: Objective) -> int:
        if objective.on_paper:
            return self.risk.expected_tardiness if objective.is_time else self.risk.expected_late_orders
        return objective.measure(self.instance, self.outcome)

    @cached_property
    def _all_ticks(self) -> dict[Objective, int]:
        self.verify()
        return {each: self._measured(each) for each in objectives_of(self.instance) if not each.on_paper}


@remembered
def _findings_on(instance: Instance) -> dict[bytes, _Findings]:
    return {}


_last_placed: WeakKeyDictionary[Schedule, Placements] = WeakKeyDictionary()


def _remember(schedule: Schedule, placements: Placements) -> None:
    """A page asks for a schedule's operations several times in a row, and a replan for those of two in turn."""
    global _last_placed
    _last_placed = WeakKeyDictionary([*list(_last_placed.items())[-1:], (schedule, placements)])
