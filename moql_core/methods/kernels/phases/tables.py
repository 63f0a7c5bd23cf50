"""Phases, crews, boxes and loads as flat arrays. Names that end in `_at` are elapsed time, closed time included."""

from __future__ import annotations

from collections import Counter
from functools import cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ....model.shop.crews import Crew, crews_of, load_kind, load_parts
from ....model.shop.instance import Instance, Mode, Need, Operation
from ....model.shop.phases import Phases, Work, time_for
from ....model.shop.settled import Settled
from ....model.time.timeline import FOREVER, Timeline
from ..references import by_reference

NONE = -1


def _record(**names_by_type: str) -> np.dtype:
    return np.dtype([(name, kind) for kind, names in names_by_type.items() for name in names.split()], align=True)


OPTION = _record(i8="setup run first_box", i4="mode first_tail work crew kind joins")
"""A mode with one of its crews. Options of one `kind` may share a load, and on other machines it is NONE.

One that has a kind is followed by a twin that `joins`: it shares the load of the step directly before it in the order.
"""
WORK = _record(
    i8="capacity",
    i4="machine changeover_clock setup_clock run_clock setup_clock_at attended_at run_clock_at setters runners end",
    b1="apart unattended no_pause is_simple",
)
"""A machine with a crew. Its needs are from `setters` to `runners`, and from there to `end`.

One that `is_simple` has none, and never stops.
"""
STEP = _record(i8="release wait size", i4="first_before end_before begun", b1="feeds feeds_next is_fed")
BEFORE = _record(i4="operation feeds")
NEED = _record(i4="resource units")
LEVEL = _record(i8="time free")
SLOT = _record(
    i8="earliest run_from setup run room changeover start held_from held_until run_start end run_starts_at ends_at "
    "ready first_box",
    i4="kind has_joined",
)
"""Where a step or a load lies. It may start at `earliest`, and its run at `run_from`, which is elapsed time.

Its setters are held from `held_from` to `held_until`. One that `has_joined` a load holds nothing itself.
"""


@by_reference
class PhaseTables(NamedTuple):
    options: np.ndarray
    works: np.ndarray
    steps: np.ndarray  # By operation.
    before: np.ndarray  # Their predecessors.
    tails: np.ndarray  # By mode and predecessor: how long it runs on after the last box has come.
    needs: np.ndarray
    begun: np.ndarray  # The slots of work in progress.
    first_free: np.ndarray  # By machine.
    first_level: np.ndarray  # By resource: where its part begins in an array with room for every hold.
    first_absence: np.ndarray  # By resource, in `absences`.
    absences: np.ndarray  # The levels before anything is placed.
    has_loads: bool


class FlatPhases(NamedTuple):
    """What the rest of the flat shop takes from the tables. `usual_needs` are those of one crew, by operation."""

    tables: PhaseTables
    timelines: list[Timeline | None]
    first_option: np.ndarray
    usual_needs: list[tuple[Need, ...]]


def slot_of(phases: Phases) -> np.ndarray:
    """For a step whose times are given. No other can join it."""
    slot = np.zeros((), SLOT)
    slot["setup"], slot["run"], slot["kind"] = phases.work.setup, phases.work.run, NONE
    for name in ("start", "run_start", "end", "run_starts_at", "ends_at"):
        slot[name] = getattr(phases, name)
    return slot


def flat_phases(instance: Instance, shop: Settled) -> FlatPhases:
    works, feeders = _Works(instance, shop.timelines), instance.feeders
    feeding = {before for own in feeders.values() for before in own}
    begun = {index: place for place, index in enumerate(instance.begun)}
    pieces_take = cache(lambda quantity, mode, pieces: time_for(Operation((), quantity=quantity), mode, pieces))
    modes: list[tuple[int, ...]] = []
    choices: list[_Choices] = []
    steps, before, tails, usual_needs, first_mode = [], list[tuple[int, bool]](), list[int](), [], [0]
    holders: Counter[frozenset[int]] = Counter()
    for index, (operation, predecessors) in enumerate(zip(instance.operations, instance.predecessors, strict=True)):
        fed_by = () if index in begun else feeders.get(index, ())
        for kept in shop.operations[index].modes:
            mode = operation.mode_on(kept.machine)
            assert mode
            timing = Mode(0, mode.run, cycle=mode.cycle)
            first_box = index in feeding and pieces_take(
                operation.quantity, timing, operation.transfer - operation.done
            )
            modes.append((mode.setup, mode.run, first_box, len(tails)))
            transfers = (instance.operations[each].transfer for each in predecessors if fed_by)
            tails += [pieces_take(operation.quantity, timing, transfer) for transfer in transfers]
            choices.append(
                works.begun(instance.begun[index].work, mode) if index in begun else works.of(operation, mode)
            )
            holders[choices[-1].resources] += 1
        needing = [each.needs for each in choices[first_mode[-1] :] if each.needs]
        usual_needs.append(needing[0][index % len(needing[0])] if needing else ())
        first_mode.append(len(choices))
        release = max(instance.jobs[instance.steps[index].job].release, operation.release)
        places = len(before), len(before) + len(predecessors), begun.get(index, NONE)
        boxes = index in feeding, index in feeders.get(index + 1, ()) and index + 1 not in begun, bool(fed_by)
        steps.append((release, operation.wait, load_parts(operation.load_size), *places, *boxes))
        before += [(each, each in fed_by) for each in predecessors]
    options, first_option = _options(modes, choices)
    first_free = np.zeros(len(instance.machines), np.int64)
    for phases in instance.begun.values():
        first_free[phases.work.machine] = max(first_free[phases.work.machine], phases.end)
    tables = PhaseTables(
        options,
        np.array(works.rows, WORK),
        np.array(steps, STEP),
        np.array(before, BEFORE),
        np.array(tails, np.int64),
        np.array(works.needs, NEED),
        np.array([slot_of(each) for each in instance.begun.values()], SLOT),
        first_free,
        *_levels(instance, shop, holders),
        has_loads=bool(options["joins"].any()),
    )
    return FlatPhases(tables, works.timelines, first_option[first_mode], usual_needs)


def closed_time_deadlines(instance: Instance) -> dict[int, int]:
    """For steps that can pass a due date in closed time, by a wait or an unattended run: that date, elapsed."""
    dues = [instance.elapsed_due(job) if instance.calendar and job.due is not None else None for job in instance.jobs]
    return {
        index: due
        for index, (operation, (job, _)) in enumerate(zip(instance.operations, instance.steps, strict=True))
        if (due := dues[job]) is not None and (operation.wait or any(mode.unattended for mode in operation.modes))
    }


class _Choices(NamedTuple):
    """The options of a mode as rows of work, crew, kind and joins, and what each of its crews needs."""

    rows: np.ndarray
    needs: list[tuple[Need, ...]]
    resources: frozenset[int]


class _Works:
    """Gives equal works, kinds of load and clocks one number, since a large shop has few that differ."""

    def __init__(self, instance: Instance, timelines: list[Timeline | None]) -> None:
        self.timelines, self.rows, self.needs = list(timelines), list[tuple[int, ...]](), list[Need]()
        self._instance = instance
        self._numbers: dict[Work, int] = {}
        self._kinds: dict[object, int] = {}
        self._choices: dict[object, _Choices] = {}
        self._clocks: dict[Timeline | None, int] = {}
        self._elapsed: dict[int, int] = {}

    def begun(self, work: Work, mode: Mode) -> _Choices:
        """Its crew is settled, and counts as absent."""
        row = self._number(work), crews_of(mode).index(work.crew), NONE, 0
        return _Choices(np.array([row], np.int32), [], frozenset())

    def of(self, operation: Operation, mode: Mode) -> _Choices:
        usable = self._instance.crews_for(mode)[: None if mode.duration else 1]
        shares_loads = mode.duration and self._instance.machines[mode.machine].load_capacity
        kind = load_kind(operation, mode) if shares_loads else None
        key = mode._replace(duration=0, setup=0, cycle=0), usable, kind
        if key not in self._choices:
            numbers, rows = {crew: number for number, crew in enumerate(crews_of(mode))}, []
            for crew in usable:
                work = self._number(Work.of(crew, mode))
                own = self._kinds.setdefault((work, kind), len(self._kinds)) if kind else NONE
                rows += [(work, numbers[crew], own, joins) for joins in range(2 if kind else 1)]
            needs = [needs for crew in usable if (needs := _all_needs(crew))]
            resources = frozenset(need.resource for own in needs for need in own)
            self._choices[key] = _Choices(np.array(rows, np.int32), needs, resources)
        return self._choices[key]

    def _number(self, work: Work) -> int:
        work = work._replace(setup=0, run=0)
        if work not in self._numbers:
            machine, _, _, crew, unattended, no_pause = work
            clocks = self._instance.clocks
            setup, setup_at = self._attended(machine, crew.setup)
            run, attended_at = self._attended(machine, crew.run)
            changeover = setup if crew.apart else self._clock(clocks.attended(machine))
            run_at = self._clock(clocks.unattended_at[machine]) if unattended else attended_at
            own = changeover, setup, run, setup_at, attended_at, run_at
            places = accumulate((len(crew.setup) * crew.apart, len(crew.run)), initial=len(self.needs))
            self.needs += _all_needs(crew)
            is_simple = not (_all_needs(crew) or any(self.timelines[clock] for clock in own))
            capacity = load_parts(self._instance.machines[machine].load_capacity)
            self._numbers[work] = len(self.rows)
            self.rows.append((capacity, machine, *own, *places, crew.apart, unattended, no_pause, is_simple))
        return self._numbers[work]

    def _attended(self, machine: int, needs: tuple[Need, ...]) -> tuple[int, int]:
        """The clocks in working and in elapsed time."""
        clock = self._clock(self._instance.clocks.attended(machine, needs))
        if clock not in self._elapsed:
            self._elapsed[clock] = self._clock(self._instance.clocks.attended_at(machine, needs))
        return clock, self._elapsed[clock]

    def _clock(self, line: Timeline | None) -> int:
        if line not in self._clocks:
            self._clocks[line] = len(self.timelines)
            self.timelines.append(line)
        return self._clocks[line]


def _all_needs(crew: Crew) -> tuple[Need, ...]:
    return crew.setup + crew.run if crew.apart else crew.run


def _options(modes: list[tuple[int, ...]], choices: list[_Choices]) -> tuple[np.ndarray, np.ndarray]:
    """The options, and where those of each mode begin."""
    counts = [len(each.rows) for each in choices]
    options = np.zeros(sum(counts), OPTION)
    options["mode"] = np.repeat(np.arange(len(modes)), counts)
    for name, column in zip(("setup", "run", "first_box", "first_tail"), np.array(modes, np.int64).T, strict=True):
        options[name] = column[options["mode"]]
    rows = np.concatenate([each.rows for each in choices])
    options["work"], options["crew"], options["kind"], options["joins"] = rows.T
    return options, np.cumsum([0, *counts]).astype(np.int32)


def _levels(
    instance: Instance, shop: Settled, holders: Counter[frozenset[int]]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    levels, first_absence, sizes = list[tuple[int, int]](), [0], []
    for resource, absences in zip(instance.resources, shop.absences, strict=True):
        free = {0: resource.count}
        for begin, end, units in absences:
            free |= {begin: resource.count - units, end: resource.count}
        levels += [*free.items(), (4 * FOREVER, resource.count)]
        first_absence.append(len(levels))
        sizes.append(len(free) + 1)
    for resources, count in holders.items():
        for number in resources:
            sizes[number] += 4 * count  # A begin and an end, for the setup and for the run.
    return np.cumsum([0, *sizes]), np.array(first_absence, np.int64), np.array(levels, LEVEL)
