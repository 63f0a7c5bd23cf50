"""An old plan against a new shop: which operation is which, and what has changed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from ...formats.tables.files.grid import name_key
from ...model.plan.placements import Placement, phases_of
from ...model.plan.schedule import Schedule
from ...model.shop.editing import with_operations
from ...model.shop.instance import Instance, Planned
from ...model.time.timeline import Timeline
from ...model.timing.pins import turn_in_load
from .people import crew_named, names_of
from .plan_clock import PlanClock
from .step_matching import machine_keys, matched_steps, step_names


class Doubt(NamedTuple):
    """Operations of one job that could not be matched. Those of the new shop are planned as if they were new."""

    job: str
    cause: str
    old: tuple[int, ...]
    new: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Matching:
    """`jobs`, `operations` and `machines` give the old position by the new one, for all that were matched."""

    plan: Schedule
    shop: Instance
    jobs: dict[int, int]
    operations: dict[int, int]
    machines: dict[int, int]
    doubts: tuple[Doubt, ...]

    @cached_property
    def clock(self) -> PlanClock:
        return PlanClock(self.plan.instance, self.shop)

    @cached_property
    def has_same_resources(self) -> bool:
        return self.plan.instance.resources == self.shop.resources

    @cached_property
    def placements(self) -> Sequence[Placement]:
        """The old plan's."""
        return self.plan.placements()

    @cached_property
    def baseline(self) -> dict[int, Planned]:
        """By operation of the new shop."""
        machines, old = {was: now for now, was in self.machines.items()}, self.placements
        turn = {index: position for position, index in enumerate(self.plan.instance.precedence_order)}

        def key(pair: tuple[int, int]) -> tuple[int, ...]:
            placed = old[pair[1]]
            return placed.start, turn_in_load(self.plan.instance, pair[1], placed.machine), turn[pair[1]]

        baseline = {}
        for rank, (now, was) in enumerate(sorted(self.operations.items(), key=key)):
            start, end = self.clock.working(old[was].start), self.clock.working(old[was].end, is_end=True)
            baseline[now] = Planned(machines.get(old[was].machine), start, max(start, end), rank)
            if self.shop.has_phases:
                baseline[now] = self._with_phases(baseline[now], now, old[was])
        return baseline

    def time_left(self, was: int, at: int) -> int:
        """What the old plan leaves of one of its operations, or of its load, at one of its elapsed times."""
        clocks, phases = self.plan.instance.clocks, phases_of(self.plan.instance, self.placements[was])
        machine, setup, run, crew, *_ = phases.work
        setup -= _worked(clocks.attended(machine, crew.setup), phases.start, clocks.working(at))
        run -= _worked(clocks.run_clock(phases.work), phases.run_starts_at, at)
        return max(0, setup) + max(0, run)

    def is_over(self, was: int) -> bool:
        """Whether the old plan has one of its operations done by now."""
        placed = self.placements[was]
        return placed.end <= self.clock.now and not (placed.phases and self.time_left(was, self.clock.now_at))

    def _with_phases(self, place: Planned, now: int, placed: Placement) -> Planned:
        operation, phases = self.shop.operations[now], phases_of(self.plan.instance, placed)
        if place.machine is None or not (mode := operation.mode_on(place.machine)):
            return place
        mode = mode._replace(no_pause=False) if operation.in_progress else mode
        crew = crew_named(self.shop, mode, names_of(self.plan.instance, phases.work.crew))
        return place._replace(crew=crew, run_after=self.clock.length(phases.run_starts_at - phases.starts_at))

    @cached_property
    def shop_with_baseline(self) -> Instance:
        if all(each.planned == self.baseline.get(k) for k, each in enumerate(self.shop.operations)):
            return self.shop
        listed = enumerate(self.shop.operations)
        return with_operations(self.shop, (replace(each, planned=self.baseline.get(k)) for k, each in listed))


def _worked(line: Timeline | None, begin: int, end: int) -> int:
    return max(0, line.open_before(end) - line.open_before(begin) if line else end - begin)


def match(plan: Schedule, shop: Instance) -> Matching:
    """Jobs and machines go by name, whatever its case and spaces, and operations by job and step."""
    old = plan.instance
    jobs = matched_names([job.name for job in old.jobs], [job.name for job in shop.jobs])
    machines = matched_names([each.name for each in old.machines], [each.name for each in shop.machines])
    old_keys, new_keys = machine_keys(old), machine_keys(shop)
    operations: dict[int, int] = {}
    doubts = list(_jobs_in_doubt(old, shop, jobs))
    for now, was in jobs.items():
        steps = matched_steps(step_names(old.jobs[was], old_keys), step_names(shop.jobs[now], new_keys))
        old_first, new_first = old.first_operations[was], shop.first_operations[now]
        operations |= {new_first + step: old_first + before for step, before in steps.old_by_new.items()}
        if steps.new_in_doubt:
            before = tuple(old_first + step for step in steps.old_in_doubt)
            after = tuple(new_first + step for step in steps.new_in_doubt)
            doubts.append(Doubt(shop.jobs[now].name, steps.doubt, before, after))
    return Matching(plan, shop, jobs, operations, machines, tuple(doubts))


def matched_names(old: Sequence[str], new: Sequence[str]) -> dict[int, int]:
    """The old position by the new one, for names that are on each side once."""
    pairs: dict[int, int] = {}
    for key in (str, name_key):
        taken = set(pairs.values())
        before = {position: key(name) for position, name in enumerate(old) if position not in taken}
        after = {position: key(name) for position, name in enumerate(new) if position not in pairs}
        positions = {name: position for position, name in before.items()}
        old_counts, new_counts = Counter(before.values()), Counter(after.values())
        pairs |= {now: positions[name] for now, name in after.items() if old_counts[name] == new_counts[name] == 1}
    return dict(sorted(pairs.items()))


def _jobs_in_doubt(old: Instance, new: Instance, jobs: dict[int, int]) -> Iterator[Doubt]:
    def left_over(instance: Instance, matched: set[int]) -> dict[str, tuple[int, ...]]:
        found: dict[str, tuple[int, ...]] = {}
        for index, job in enumerate(instance.jobs):
            if index not in matched:
                own = range(*instance.first_operations[index : index + 2])
                found[name_key(job.name)] = (*found.get(name_key(job.name), ()), *own)
        return found

    before = left_over(old, set(jobs.values()))
    for key, after in left_over(new, set(jobs)).items():
        if key in before:
            yield Doubt(new.jobs[new.steps[after[0]].job].name, "several jobs have this name", before[key], after)
