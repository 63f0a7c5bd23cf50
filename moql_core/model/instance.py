"""The shop to schedule. All times are whole ticks; `Instance.in_units` turns them into the input's own unit."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from .calendar import MAX_YEARS_AHEAD, WEEK, Calendar
from .errors import InputError
from .timeline import FOREVER, Span, Timeline

MAX_OPERATIONS = 100_000
MAX_MACHINES = 10_000
MAX_OPTIONS = 1_000_000
# Below this, a total flow time is exact as a float, in JSON and in a spreadsheet.
MAX_TOTAL_TICKS = 2**53
MAX_WEEKS = 390_000  # Dates end with the year 9999.
SECONDS_PER_UNIT = {"s": 1, "min": 60, "h": 3_600, "d": 86_400}


class Option(NamedTuple):
    """A machine that can do an operation, and how long it takes there."""

    machine: int
    duration: int


@dataclass(frozen=True, slots=True)
class Operation:
    """One step of a job. `wait` is elapsed time after it, on no machine. `label` is the planner's name for the step.

    An operation `in_progress` is its job's first, has one option with the remaining time, and goes first there.
    A `release` holds back this step alone.
    """

    options: tuple[Option, ...]
    wait: int = 0
    label: str = ""
    in_progress: bool = False
    release: int = 0


@dataclass(frozen=True, slots=True)
class Job:
    """`release` and `due` are working time. `due_date` keeps the date as given, which may fall in closed time."""

    name: str
    operations: tuple[Operation, ...]
    release: int = 0
    due: int | None = None
    due_date: datetime | None = None


@dataclass(frozen=True, slots=True)
class Machine:
    """`downtime` is in working time."""

    name: str
    downtime: tuple[Span, ...] = ()


@dataclass(frozen=True, repr=False)
class Instance:
    """An immutable shop. `scale` is ticks per unit; with a `unit` (a key of SECONDS_PER_UNIT), a tick is a second."""

    name: str
    jobs: tuple[Job, ...]
    machines: tuple[Machine, ...]
    scale: int = 1
    unit: str = ""
    calendar: Calendar | None = None

    def __post_init__(self) -> None:
        self._check_size()
        self._check_clock()
        self._check_jobs()
        self._check_horizon()

    def __repr__(self) -> str:
        size = f"{len(self.jobs)} jobs, {len(self.machines)} machines, {len(self.operations)} operations"
        return f"<Instance {self.name!r}: {size}>"

    @cached_property
    def operations(self) -> tuple[Operation, ...]:
        """Every operation, job by job in route order. Schedules list their starts and machines in this order."""
        return tuple(operation for job in self.jobs for operation in job.operations)

    @cached_property
    def first_operations(self) -> tuple[int, ...]:
        """Where each job begins in `operations`, and lastly their number."""
        return tuple(accumulate((len(job.operations) for job in self.jobs), initial=0))

    @cached_property
    def steps(self) -> tuple[tuple[int, int], ...]:
        """Each operation's job, and its position in that job."""
        return tuple((index, step) for index, job in enumerate(self.jobs) for step in range(len(job.operations)))

    @cached_property
    def predecessors(self) -> tuple[tuple[int, ...], ...]:
        """By operation: those that must end, with their waits, before it starts."""
        return tuple((index - 1,) if step else () for index, (_, step) in enumerate(self.steps))

    @cached_property
    def precedence_order(self) -> Sequence[int]:
        """All operations, each after its predecessors."""
        return range(len(self.operations))

    @cached_property
    def timelines(self) -> tuple[Timeline | None, ...]:
        """When each machine runs, in working time; None for one that always does."""
        if self.calendar:
            return self.calendar.machine_timelines([machine.downtime for machine in self.machines])
        return tuple(Timeline.closed_during(m.downtime) if m.downtime else None for m in self.machines)

    @cached_property
    def fingerprint(self) -> str:
        """Equal for two instances with the same schedules and figures, whatever their names and due dates."""
        routes = [
            (job.release, [([tuple(o) for o in op.options], op.wait, op.in_progress) for op in job.operations])
            for job in self.jobs
        ]
        clocks = self.timelines, self.calendar and self.calendar.timeline
        held = [(index, operation.release) for index, operation in enumerate(self.operations) if operation.release]
        # Rules that a shop does not use are left out, so that stored fingerprints stay valid.
        return hashlib.sha256(repr((routes, clocks, self.scale, *held)).encode()).hexdigest()[:24]

    def in_units(self, ticks: int) -> int | float:
        return int(ticks) if self.scale == 1 else int(ticks) / self.scale

    def earliest_start(self, machine: int, tick: int) -> int:
        """The first moment from `tick` on at which the machine runs."""
        timeline = self.timelines[machine]
        return timeline.resumed(timeline.open_before(tick)) if timeline else tick

    def finish(self, machine: int, start: int, duration: int) -> int:
        """When work begun at `start` ends, pausing over the machine's downtime."""
        timeline = self.timelines[machine]
        return timeline.reached(timeline.open_before(start) + duration) if timeline and duration else start + duration

    def after_wait(self, start: int, end: int, wait: int) -> int:
        """The working time at which the wait behind an operation is over."""
        if not (wait and self.calendar):
            return end + wait
        shop = self.calendar.timeline
        # A step without duration happens while the shop is open, so its wait cannot begin the evening before.
        return shop.open_before((shop.reached(end) if end > start else shop.resumed(end)) + wait)

    def _check_size(self) -> None:
        if not self.jobs:
            raise InputError("there is nothing to schedule: the shop has no jobs")
        for what, number, limit in (
            ("operations", len(self.operations), MAX_OPERATIONS),
            ("machines", len(self.machines), MAX_MACHINES),
            ("machine choices", sum(len(operation.options) for operation in self.operations), MAX_OPTIONS),
        ):
            if number > limit:
                raise InputError(f"{number:,} {what} are past the limit of {limit:,}")

    def _check_clock(self) -> None:
        if not 1 <= self.scale <= 10**6 or (self.unit and SECONDS_PER_UNIT.get(self.unit) != self.scale):
            raise InputError(f"the unit {self.unit!r} cannot have {self.scale} ticks")
        latest = MAX_TOTAL_TICKS
        if self.calendar:
            if not self.unit:
                raise InputError("dates are in use, so the times need a unit")
            if any(s.machine is not None and not 0 <= s.machine < len(self.machines) for s in self.calendar.shifts):
                raise InputError("a shift names a machine that the shop does not have", "shifts")
            latest = self.calendar.timeline.open_before((MAX_YEARS_AHEAD + 1) * 53 * WEEK)
        for machine in self.machines:
            for begin, end in machine.downtime:
                if not 0 <= begin < end:
                    raise InputError("downtime must end after it begins", f"machine {machine.name}")
                if end > latest:
                    raise InputError("downtime ends past the limit on times", f"machine {machine.name}")

    def _check_jobs(self) -> None:
        occupied: set[int] = set()
        for job in self.jobs:
            place = f"job {job.name}"
            if not job.operations or job.release < 0:
                raise InputError("it needs an operation, and a release of 0 or later", place)
            if job.due is not None and abs(job.due) > MAX_TOTAL_TICKS:
                raise InputError("its due time is past the limit on times", place)
            for step, operation in enumerate(job.operations):
                machines = {option.machine for option in operation.options}
                if not machines or len(machines) < len(operation.options):
                    raise InputError(f"step {step + 1} needs one or more machines, each named once", place)
                if min(machines) < 0 or max(machines) >= len(self.machines):
                    raise InputError(f"step {step + 1} names a machine that the shop does not have", place)
                if min(operation.wait, operation.release) < 0 or any(
                    option.duration < 0 for option in operation.options
                ):
                    raise InputError(f"step {step + 1} has a negative time", place)
                if operation.in_progress:
                    if step or job.release or operation.release or len(machines) > 1 or machines & occupied:
                        raise InputError(
                            "work in progress must be a released job's next step, alone on one machine", place
                        )
                    occupied |= machines

    @cached_property
    def horizon(self) -> int:
        """By then all is complete, even if every operation runs alone, on its slowest machine."""
        horizon = max(job.release for job in self.jobs) + max(operation.release for operation in self.operations)
        horizon += max((end for machine in self.machines for _, end in machine.downtime), default=0)
        weekly = {k: line for k, line in enumerate(self.timelines) if line and line.period < FOREVER}
        horizon += max((line.repeat_from for line in weekly.values()), default=0)
        open_per_week = self.calendar.timeline.open_per_period if self.calendar else 0
        for operation in self.operations:
            horizon += max(
                (duration // weekly[machine].open_per_period + 1) * open_per_week if machine in weekly else duration
                for machine, duration in operation.options
            )
            if operation.wait:
                horizon += (operation.wait // WEEK + 1) * open_per_week if self.calendar else operation.wait
        return horizon

    def _check_horizon(self) -> None:
        if self.horizon * len(self.jobs) > MAX_TOTAL_TICKS:
            raise InputError("the times are past the limit: the total flow time could overflow; use a coarser unit")
        if self.calendar and self.horizon // self.calendar.timeline.open_per_period > MAX_WEEKS:
            raise InputError("the times are past the limit: the plan could run beyond the year 9999")
