"""The shop to schedule. All times are whole ticks; `Instance.in_units` turns them into the input's own unit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import time
from functools import cached_property
from itertools import accumulate
from typing import Annotated, NamedTuple

from ..errors import Fault, InputError
from ..memo import Memo
from ..time.calendar import MAX_YEARS_AHEAD, WEEK, Calendar
from ..time.occupancy import levels
from ..time.timeline import FOREVER, Timeline
from . import validation
from .begun import begun_work
from .changeovers import ChangeoverTimes
from .crews import Crew, crews_of
from .digests import declared_rules, digest, spelled_changeover, spelled_timeline
from .fields import Digests, Field, Holds, aside
from .parts import (
    PREVIOUS,
    Absence,
    Changeover,
    Job,
    Machine,
    Mode,
    Need,
    Operation,
    Pin,
    Planned,
    Resource,
    Role,
    Step,
)
from .phases import Clocks, Phases, Work, finish, first_open, held_by
from .precedence import in_precedence_order, predecessors_of, step_label
from .validation import MAX_MACHINES, MAX_OPERATIONS, MAX_OPTIONS, MAX_TOTAL_TICKS

__all__ = [
    "MAX_MACHINES",
    "MAX_OPERATIONS",
    "MAX_OPTIONS",
    "MAX_TOTAL_TICKS",
    "SECONDS_PER_UNIT",
    "Absence",
    "Changeover",
    "Instance",
    "Job",
    "Machine",
    "Mode",
    "Need",
    "Operation",
    "Origin",
    "Pin",
    "Planned",
    "Resource",
    "Role",
    "Step",
]

MAX_WEEKS = 390_000  # Dates end with the year 9999.
SECONDS_PER_UNIT = {"s": 1, "min": 60, "h": 3_600, "d": 86_400}


class Origin(NamedTuple):
    """The saved shop that an instance came from, its revision then, and a digest of what it held."""

    shop: str
    revision: int
    content: str


@dataclass(frozen=True, repr=False)
class Instance:
    """An immutable shop. `scale` is ticks per unit; with a `unit` (a key of SECONDS_PER_UNIT), a tick is a second.

    A shift names a machine or a resource by its position in `stations`. `weights_in_doubt` is a question about a column
    that may hold weights: it is asked only when an objective would use them. `as_planned` says that nothing has
    changed since the baseline was made, so that the plan which moves nothing is the baseline itself. `notices` say
    what was assumed when the shop was read, and `finished` has the job's name and the label of each step that was
    left out then because it is done. A `spread` is the standard deviation of a real time, as a share of the planned
    one. A step's own goes before its machine's, and that before the shop's.
    """

    name: Annotated[str, aside("name")]
    jobs: Annotated[tuple[Job, ...], Field("jobs", Holds.PARTS, Digests.SPELLED_RULE)]
    machines: Annotated[tuple[Machine, ...], Field("machines", Holds.PARTS, Digests.SPELLED_RULE)]
    scale: Annotated[int, Field("scale", Holds.LENGTH, Digests.SPELLED_RULE)] = 1
    unit: Annotated[str, aside("unit")] = ""
    calendar: Annotated[Calendar | None, Field("calendar", Holds.PART, Digests.SPELLED_RULE)] = None
    resources: Annotated[tuple[Resource, ...], Field("resources", Holds.PARTS, Digests.SPELLED_RULE)] = ()
    changeovers: Annotated[tuple[Changeover, ...], Field("changeovers", Holds.PARTS, Digests.SPELLED_RULE)] = ()
    weight_scale: Annotated[int, Field("weight_scale", Holds.PLAIN, Digests.CONTENT)] = 1
    weights_in_doubt: Annotated[Fault | None, aside("weights_in_doubt")] = field(default=None, compare=False)
    as_planned: Annotated[bool, aside("as_planned")] = False
    notices: Annotated[tuple[str, ...], aside("notices")] = field(default=(), compare=False)
    origin: Annotated[Origin | None, aside("origin")] = field(default=None, compare=False)
    finished: Annotated[tuple[tuple[str, str], ...], aside("finished")] = field(default=(), compare=False)
    spread: Annotated[float | None, aside("spread")] = None

    def __post_init__(self) -> None:
        if not self.jobs:
            raise InputError("there is nothing to schedule: the shop has no jobs")
        validation.check_size(self.operations, len(self.machines), len(self.resources), self.changeovers)
        self._check_clock()
        validation.check_jobs(self.jobs, self.machines, self.resources)
        validation.check_spreads(self._spreads)
        validation.check_changeovers(self.changeovers, len(self.machines))
        if not self.has_only_chains:
            _ = self.precedence_order
        if self.has_phases:
            validation.check_staffings(self.operations)
        if self.resources or self.has_phases:
            self._check_modes()
            self._check_resources()
        self._check_horizon()

    def __repr__(self) -> str:
        size = f"{len(self.jobs)} jobs, {len(self.machines)} machines, {len(self.operations)} operations"
        return f"<Instance {self.name!r}: {size}>"

    @cached_property
    def memo(self) -> Memo:
        return Memo()

    @cached_property
    def operations(self) -> tuple[Operation, ...]:
        """Every operation, job by job in route order. Schedules list their starts and machines in this order."""
        return tuple(operation for job in self.jobs for operation in job.operations)

    @cached_property
    def first_operations(self) -> tuple[int, ...]:
        """Where each job begins in `operations`, and lastly their number."""
        return tuple(accumulate((len(job.operations) for job in self.jobs), initial=0))

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """Each operation's job, and its position in that job."""
        return tuple(Step(index, step) for index, job in enumerate(self.jobs) for step in range(len(job.operations)))

    @cached_property
    def predecessors(self) -> tuple[tuple[int, ...], ...]:
        """By operation: those that must end, with their waits, before it starts. Its `feeders` need not."""
        return predecessors_of(self.jobs, self.first_operations)

    @cached_property
    def precedence_order(self) -> Sequence[int]:
        """All operations, each after its predecessors."""
        return in_precedence_order(self.jobs, self.steps, self.predecessors)

    @cached_property
    def has_only_chains(self) -> bool:
        """Whether every step follows just the one before it in its job."""
        return all(operation.links == (PREVIOUS,) for operation in self.operations)

    @cached_property
    def has_special_rules(self) -> bool:
        """Whether there are assemblies, changeovers, resources, phases, or releases of single steps."""
        special = any(operation.release or operation.needs for operation in self.operations)
        return special or bool(self.changeovers) or not self.has_only_chains or self.has_phases

    @cached_property
    def has_phases(self) -> bool:
        """Whether it has a rule for which an operation's setup, run and crew must be told apart."""
        return any(machine.load_capacity for machine in self.machines) or any(
            operation.transfer
            or operation.run_from
            or mode.roles
            or mode.unattended
            or mode.no_pause
            or mode.needs != operation.needs
            for operation in self.operations
            for mode in operation.modes
        )

    @cached_property
    def feeders(self) -> dict[int, tuple[int, ...]]:
        """By operation: the steps of its job that pass it their pieces in boxes. A load's pieces all come at once.

        They are among its predecessors, unless it is in progress.
        """
        found, operations = {}, self.operations

        def flows(operation: Operation) -> bool:
            return all(mode.run and not self.machines[mode.machine].load_capacity for mode in operation.modes)

        for index, (job, step) in enumerate(self.steps if self.has_phases else ()):
            before = self.predecessors[index]
            if operations[index].in_progress:
                before = (index - 1,) if step and operations[index - 1].in_progress else ()
            own = tuple(
                k for k in before if operations[k].transfer and self.steps[k].job == job and flows(operations[k])
            )
            if own and flows(operations[index]):
                found[index] = own
        return found

    @property
    def has_spread(self) -> bool:
        """Whether anything says how much times vary, even if that is not at all."""
        return bool(self._spreads)

    @cached_property
    def _spreads(self) -> set[float]:
        given = {self.spread, *(each.spread for each in self.machines), *(each.spread for each in self.operations)}
        return {spread for spread in given if spread is not None}

    @cached_property
    def spread_range(self) -> tuple[float, float]:
        """The least and the most that any step has, on any of its machines."""
        spreads = {self.spread_of(k, mode.machine) for k, each in enumerate(self.operations) for mode in each.modes}
        return min(spreads), max(spreads)

    def spread_of(self, operation: int, machine: int) -> float:
        given = self.operations[operation].spread, self.machines[machine].spread, self.spread
        return next((spread for spread in given if spread is not None), 0.0)

    @cached_property
    def has_baseline(self) -> bool:
        return any(operation.planned for operation in self.operations)

    @cached_property
    def pinned_starts(self) -> dict[int, int]:
        """By operation, for those that are pinned in time."""
        pins = enumerate(operation.pin for operation in self.operations)
        return {index: pin.start for index, pin in pins if pin and pin.start is not None}

    @cached_property
    def changeover_times(self) -> ChangeoverTimes:
        return ChangeoverTimes(self.changeovers)

    @property
    def stations(self) -> tuple[Machine | Resource, ...]:
        """All that can have shifts and downtime."""
        return *self.machines, *self.resources

    @cached_property
    def timelines(self) -> tuple[Timeline | None, ...]:
        """When each of `stations` runs, in working time; None for one that always does."""
        if self.calendar:
            return self.calendar.machine_timelines([station.downtime for station in self.stations])
        return tuple(Timeline.closed_during(each.downtime) if each.downtime else None for each in self.stations)

    @cached_property
    def clocks(self) -> Clocks:
        return Clocks(self.calendar, self.machines, self.timelines)

    def timeline_for(self, machine: int, needs: tuple[Need, ...] = ()) -> Timeline | None:
        """When work can go on: while the machine and all the resources that it needs run."""
        return self.clocks.attended(machine, needs)

    def crews_for(self, mode: Mode) -> tuple[Crew, ...]:
        """Those of `crews_of` that the shifts allow."""
        key = mode if mode.no_pause else (mode.machine, mode.needs, mode.roles)
        if (crews := self.memo.get(key)) is None:
            crews = self.memo[key] = tuple(crew for crew in crews_of(mode) if self.clocks.can_do(Work.of(crew, mode)))
        return crews

    @cached_property
    def fingerprint(self) -> str:
        """Equal for two instances with the same schedules, whatever their names, due dates, weights and baselines."""
        # The wording and order are part of the stored formats. A new field joins by its declaration.
        routes = [
            (
                job.release,
                [([(o.machine, o.duration) for o in op.modes], op.wait, op.in_progress) for op in job.operations],
            )
            for job in self.jobs
        ]
        clocks = (
            tuple(map(spelled_timeline, self.timelines)),
            self.calendar and spelled_timeline(self.calendar.timeline),
        )
        rules: list[object] = [(index, op.release) for index, op in enumerate(self.operations) if op.release]
        if not self.has_only_chains:
            rules.append([sorted(own) for own in self.predecessors])
        if self.resources:
            rules.append([(each.count, levels(each.absences)) for each in self.resources])
            rules.append([sorted((need.resource, need.units) for need in op.needs) for op in self.operations])
        if self.changeovers:
            rules.append([operation.family for operation in self.operations])
            rules.append((sorted(map(spelled_changeover, self.changeovers)), [m.set_up_for for m in self.machines]))
        if pins := [(index, op.pin.machine, op.pin.start) for index, op in enumerate(self.operations) if op.pin]:
            rules.append(("pins", pins))
        return digest((routes, clocks, self.scale, *rules, *declared_rules(self)))

    def step_name(self, operation: int) -> str:
        job, step = self.steps[operation]
        return step_label(self.jobs[job], step)

    def in_units(self, ticks: int) -> int | float:
        return int(ticks) if self.scale == 1 else int(ticks) / self.scale

    def earliest_start(self, machine: int, tick: int, needs: tuple[Need, ...] = ()) -> int:
        """The first moment from `tick` on at which work can go on."""
        return first_open(self.timeline_for(machine, needs), tick)

    def finish(self, machine: int, start: int, duration: int, needs: tuple[Need, ...] = ()) -> int:
        """When work begun at `start` ends, pausing over downtime."""
        return finish(self.timeline_for(machine, needs), start, duration)

    def after_wait(self, start: int, end: int, wait: int) -> int:
        """The working time at which the wait behind an operation is over."""
        if not (wait and self.calendar):
            return end + wait
        return self.calendar.timeline.open_before(self.elapsed_end(start, end) + wait)

    def elapsed_end(self, start: int, end: int) -> int:
        """When an operation's wait begins, closed time included. A step without duration needs the shop open."""
        if not self.calendar:
            return end
        return self.calendar.timeline.reached(end) if end > start else self.calendar.timeline.resumed(end)

    def elapsed_due(self, job: Job) -> int | None:
        """Closed time included. Negative for an order that was due before the plan starts."""
        calendar = self.calendar
        if calendar and job.due_date:
            # 23:59:59 stands for the end of the day, which work that ends at midnight still meets.
            return calendar.elapsed(job.due_date) + (job.due_date.time() == time(23, 59, 59))
        if calendar and job.due is not None and job.due > 0:
            return calendar.timeline.reached(job.due)
        return job.due

    def is_back_too_late(self, operation: int, start: int, end: int, phases: Phases | None = None) -> bool:
        """Whether an unattended run, or the wait behind an operation, ends after its job's due date."""
        wait, unattended = self.operations[operation].wait, phases and phases.work.unattended and phases.work.run
        due = self.elapsed_due(self.jobs[self.steps[operation].job]) if wait or unattended else None
        return due is not None and (phases.ends_at if phases else self.elapsed_end(start, end)) + wait > due

    @cached_property
    def begun(self) -> dict[int, Phases]:
        """The operations that are under way."""
        return begun_work(self.operations, self.feeders, self.resources, self.clocks)

    @cached_property
    def work_in_progress(self) -> dict[int, tuple[int, int]]:
        """Their starts and ends."""
        return {index: (phases.start, phases.end) for index, phases in self.begun.items()}

    def units_away(self, resource: int) -> list[tuple[int, int, int]]:
        """When some of a resource is absent or held by work in progress, as (begin, end, units)."""
        held = (each for phases in set(self.begun.values()) for each in held_by(phases) if each.resource == resource)
        return levels([*self.resources[resource].absences, *((each.begin, each.end, each.units) for each in held)])

    @cached_property
    def horizon(self) -> int:
        """By then all is complete, even if every operation runs alone, on its slowest machine."""
        horizon = max(job.release for job in self.jobs) + max(operation.release for operation in self.operations)
        horizon += max(self.pinned_starts.values(), default=0)
        horizon += max((operation.planned.start for operation in self.operations if operation.planned), default=0)
        horizon += max((end for station in self.stations for _, end in station.downtime), default=0)
        if self.calendar and self.has_phases:
            horizon += max(
                (self.calendar.working_time(end) for each in self.machines for _, end in each.stops), default=0
            )
        horizon += max((absence.end for each in self.resources for absence in each.absences), default=0)
        horizon += max((line.repeat_from for line in self.timelines if line and line.period < FOREVER), default=0)
        open_per_week = self.calendar.timeline.open_per_period if self.calendar else 0
        changeover = max((row.time for row in self.changeovers), default=0)

        least_open: dict[tuple[int, tuple[Need, ...], tuple[Role, ...]], int] = {}

        def longest(mode: Mode) -> int:
            if not self.calendar:
                return changeover + mode.duration
            if (key := (mode.machine, mode.needs, mode.roles)) not in least_open:
                lines = (
                    self.timeline_for(mode.machine, own) for crew in crews_of(mode) for own in (crew.setup, crew.run)
                )
                least_open[key] = min((line.open_per_period or FOREVER for line in lines if line), default=FOREVER)
            time, weeks = changeover + mode.duration, mode.no_pause + bool(mode.roles)
            if least_open[key] > open_per_week:
                return time + mode.no_pause * open_per_week
            return (time // least_open[key] + 1 + weeks) * open_per_week

        for operation in self.operations:
            horizon += max(map(longest, operation.modes))
            if operation.wait:
                horizon += (operation.wait // WEEK + 1) * open_per_week if self.calendar else operation.wait
        return horizon

    def _check_clock(self) -> None:
        if not 1 <= self.scale <= 10**6 or (self.unit and SECONDS_PER_UNIT.get(self.unit) != self.scale):
            raise InputError(f"the unit {self.unit!r} cannot have {self.scale} ticks")
        if not 1 <= self.weight_scale <= 10**6:
            raise InputError(f"a weight of 1 cannot have {self.weight_scale} parts")
        latest = MAX_TOTAL_TICKS
        if self.calendar:
            if not self.unit:
                raise InputError("dates are in use, so the times need a unit")
            named = {s.machine for s in self.calendar.shifts} | {s.machine for s in self.calendar.dated_shifts}
            if any(station is not None and not 0 <= station < len(self.stations) for station in named):
                raise InputError("a shift names a machine that the shop does not have", "shifts")
            latest = self.calendar.timeline.open_before((MAX_YEARS_AHEAD + 1) * 53 * WEEK)
        validation.check_stations(self.machines, self.resources, latest)

    def _check_modes(self) -> None:
        unworkable = {
            (index, mode.machine): bool(self.crews_for(mode._replace(no_pause=False)))
            for index, operation in enumerate(self.operations)
            for mode in operation.modes
            if (mode.needs or mode.roles or mode.no_pause)
            and not self.crews_for(mode._replace(no_pause=False) if operation.in_progress else mode)
        }
        for (index, machine), is_too_long in unworkable.items():
            job, step = self.steps[index]
            mode, where = self.operations[index].mode_on(machine), self.machines[machine].name
            assert mode
            names = [self.resources[resource].name for resource, _ in mode.needs]
            names += [role.name or " or ".join(self.resources[k].name for k, _ in role.among) for role in mode.roles]
            cause = f"needs {' and '.join(names)} at {where}, but they share no shift"
            if is_too_long:
                cause = f"must not pause, but {where} never works that long without a break"
            fault = Fault(f"step {step_label(self.jobs[job], step)} {cause}", f"job {self.jobs[job].name}")
            raise validation.UnworkableSteps(fault, unworkable)

    def _check_resources(self) -> None:
        for index, resource in enumerate(self.resources):
            if (most := max((units for *_, units in self.units_away(index)), default=0)) > resource.count:
                cause = f"work in progress and absences take {most} at once, and the shop has {resource.count}"
                raise InputError(cause, f"resource {resource.name}")

    def _check_horizon(self) -> None:
        if self.horizon * len(self.jobs) > MAX_TOTAL_TICKS:
            raise InputError("the times are past the limit: the total flow time could overflow; use a coarser unit")
        if self.calendar and self.horizon // self.calendar.timeline.open_per_period > MAX_WEEKS:
            raise InputError("the times are past the limit: the plan could run beyond the year 9999")
