"""People and run starts for a written schedule: those that its rows give, and for the rest some that work."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ...formats.schedules.reader import Entry
from ...model.plan.placements import Staffing, machine_loads, place
from ...model.shop.crews import Crew, crews_of
from ...model.shop.instance import Instance
from ...model.shop.phases import Held, Phases, Work, finish, held_by, time_for
from ...model.time.occupancy import levels
from ...model.timing.rules import handover, interval, mode_of, placed_as
from .stated import elapsed_readings, named_crews, run_fault, says_end, usable_crews

MAX_TRIES = 100_000
MAX_RUN_STARTS = 60
"""For one load and crew."""
WAITING_ROUNDS = 4
"""A run may wait for another that waits itself, and so on up to this depth."""


class Staffed(NamedTuple):
    """`chosen` has the operations whose people the rows leave open. With `gave_up`, not every choice was tried."""

    staffing: Staffing | None = None
    chosen: frozenset[int] = frozenset()
    gave_up: bool = False


@dataclass
class _Load:
    """Any step that is alone on its machine is one too. `ahead` is the first step of the one before it there."""

    steps: list[int]
    start: int
    works: list[Work]
    ahead: int | None
    changeover: int
    next_start: int | None
    options: dict[Phases, int] = field(default_factory=dict)
    """With the number of rules that each breaks, whoever does the other steps."""


def staffed(shop: Instance, starts: Sequence[int], machines: Sequence[int], rows: Mapping[int, Entry]) -> Staffed:
    """If nothing works, the staffing has as few of the loads at fault as were found."""
    if not shop.has_phases:
        return Staffed()
    choices = _Choices(shop, starts, machines, rows)
    search = _Search(choices, [choices.best(load, by_end=True) for load in choices.loads])
    if search.at_fault and any(entry.end for entry in rows.values()):
        other = _Search(choices, [choices.best(load, by_end=False) for load in choices.loads])
        search = min(search, other, key=lambda each: len(each.at_fault))
    numbers, run_starts = choices.first_crews.copy(), [0] * len(starts)
    for load, phases in zip(choices.loads, search.taken, strict=True):
        for index in load.steps:
            if phases.work.crew in choices.crews[index]:
                numbers[index] = crews_of(mode_of(shop, index, machines[index])).index(phases.work.crew)
            run_starts[index] = phases.run_starts_at
    chosen = (k for load in choices.loads for k in load.steps if len(set(map(_people, choices.best(load)))) > 1)
    return Staffed(Staffing(tuple(numbers), tuple(run_starts)), frozenset(chosen), search.tries > MAX_TRIES)


def _people(phases: Phases) -> object:
    """A setter who has no setup to do makes no difference to the times."""
    return phases.work.crew if phases.work.setup else phases.work.crew.run


class _Choices:
    """The ways in which each load could go, given all the starts."""

    def __init__(self, shop: Instance, starts: Sequence[int], machines: Sequence[int], rows: Mapping[int, Entry]):
        self.shop, self._starts, self._rows = shop, starts, rows
        self.crews: dict[int, list[Crew]] = {}
        self.first_crews = [0] * len(starts)
        self._successors = defaultdict(list)
        for index, entry in rows.items():
            if mode := shop.operations[index].mode_on(machines[index]):
                self.crews[index] = named_crews(shop, mode, entry) or usable_crews(shop, mode)
                self.first_crews[index] = crews_of(mode).index(self.crews[index][0])
            for before in shop.predecessors[index]:
                self._successors[before].append(index)
        placements = place(shop, starts, machines, Staffing(tuple(self.first_crews), (0,) * len(starts)))
        loads = [load for own in machine_loads(shop, placements) for load in self._on_machine(own, machines)]
        rank = {index: position for position, index in enumerate(shop.precedence_order)}
        self.loads = sorted(loads, key=lambda load: (load.start, rank[load.steps[0]]))
        self.position = {index: position for position, load in enumerate(self.loads) for index in load.steps}
        self._wanted = Counter(
            need.resource for load in loads for work in load.works for need in {*work.crew.setup, *work.crew.run}
        )
        for _ in range(WAITING_ROUNDS):
            ends = self._ends_of_holds()
            if not sum([self._add_options(load, ends) for load in self.loads]):
                break

    def best(self, load: _Load, by_end: bool = True) -> list[Phases]:
        """Those that break the fewest rules and, `by_end`, agree with the rows' ends. The most promising is first."""
        ends = [end for index in load.steps if (end := self._rows[index].end)]

        def misses(phases: Phases) -> int:
            return sum(not says_end(self.shop, end, phases) for end in ends)

        def burden(phases: Phases) -> tuple[int, ...]:
            return misses(phases), phases.ends_at, sum(self._wanted[each.resource] for each in held_by(phases))

        faults = {phases: (broken, by_end and misses(phases)) for phases, broken in load.options.items()}
        fewest = min(faults.values())
        return sorted((phases for phases in faults if faults[phases] == fewest), key=burden)

    def holds(self, load: _Load, phases: Phases) -> list[Held]:
        changeover = self.shop.clocks.changeover(phases, 0, load.changeover) if load.changeover else None
        return list(held_by(phases, changeover))

    def last_box_allows(self, load: _Load, work: Work, before: int, fed_by: Phases) -> int:
        """The first moment for its run, elapsed."""
        shop, index, feeder = self.shop, load.steps[0], self.shop.operations[before]
        tail = time_for(shop.operations[index], mode_of(shop, index, work.machine), feeder.transfer)
        return shop.clocks.run_from(work, fed_by.ends_at + feeder.wait, tail)

    def _on_machine(self, loads: list[list[int]], machines: Sequence[int]) -> Iterator[_Load]:
        for position, steps in enumerate(loads):
            first, machine = steps[0], machines[steps[0]]
            ahead = loads[position - 1][0] if position else None
            next_start = self._starts[loads[position + 1][0]] if loads[position + 1 :] else None
            crews = [crew for crew in self.crews[first] if all(crew in self.crews[index] for index in steps)]
            modes = [mode_of(self.shop, index, machine) for index in steps]
            works = [Work.of(crew, *modes) for crew in crews or self.crews[first]]
            time = interval(self.shop, machine, ahead, first).time
            yield _Load(steps, self._starts[first], works, ahead, time, next_start)

    def _ends_of_holds(self) -> list[list[tuple[int, int]]]:
        """By resource: when it could become free, and the first step of the load that had it, if any."""
        ends = [{(absence.end, -1) for absence in resource.absences} for resource in self.shop.resources]
        for load in self.loads:
            for held in (held for phases in load.options for held in self.holds(load, phases)):
                ends[held.resource].add((held.end, load.steps[0]))
        return list(map(sorted, ends))

    def _add_options(self, load: _Load, ends: list[list[tuple[int, int]]]) -> int:
        """Returns how many are new."""
        first, known = load.steps[0], len(load.options)
        if first in self.shop.begun:
            load.options = {self.shop.begun[first]: 0}
            return 1 - known
        for work in load.works:
            timed = {self.shop.clocks.timed(work, load.start, at) for at in self._run_starts(load, work, ends)}
            load.options |= {each: self._broken(load, each) for each in sorted(timed - load.options.keys())}
        return len(load.options) - known

    def _run_starts(self, load: _Load, work: Work, ends: list[list[tuple[int, int]]]) -> Iterator[int]:
        """Elapsed. A run that waits begins when its people are free, its last box allows, or its row implies."""
        shop, clocks, first = self.shop, self.shop.clocks, load.steps[0]
        soonest = clocks.timed(work, load.start)
        if stated := next(filter(None, (self._rows[index].run_start for index in load.steps)), None):
            is_soonest = not run_fault(shop, stated, soonest)
            yield from [0] * is_soonest + elapsed_readings(shop, stated) * (not (is_soonest and stated.moment))
            return
        yield 0
        if work.no_pause or not (work.setup and work.run):
            return
        if end := self._rows[first].end:
            yield from (clocks.run_from(work, at, 0) for at in elapsed_readings(shop, end))
        for before in self.position.keys() & shop.feeders.get(first, ()):
            options = self.loads[self.position[before]].options
            yield from (self.last_box_allows(load, work, before, each) for each in options)
        for resource, _ in work.crew.run if work.crew.apart else ():
            after = bisect_right(ends[resource], (soonest.run_start, len(self._starts)))
            for tick, holder in ends[resource][after : after + MAX_RUN_STARTS]:
                if holder != first and (load.next_start is None or tick < load.next_start):
                    yield clocks.opening(tick)

    def _broken(self, load: _Load, phases: Phases) -> int:
        shop, work = self.shop, phases.work
        broken = [
            shop.clocks.first_start(work, load.start) != load.start,
            work.no_pause and not phases.is_unbroken,
            load.next_start is not None and phases.end > load.next_start,
        ]
        for index in load.steps:
            passed, stated = handover(shop, index, placed_as(shop, index, phases)), self._rows[index].run_start
            broken.append(bool(stated and run_fault(shop, stated, phases)))
            for later in self._successors[index]:
                is_fed = index in shop.feeders.get(later, ())
                broken.append(self._starts[later] < (passed.first_box if is_fed else passed.ready))
        return sum(broken)


class _Search:
    """Takes an option for each load in turn. Where none fits, it goes back to the last load that was in the way.

    A load that fits with no choice for those before it is `at_fault`, and is left out until the rest have theirs.
    """

    def __init__(self, choices: _Choices, options: list[list[Phases]]) -> None:
        self._choices, self._shop, self._options = choices, choices.shop, options
        self.taken = [own[0] for own in options]
        self.at_fault: set[int] = set()
        self.tries = -sum(map(len, options))
        self._held: list[list[tuple[Held, int, int]]] = [[] for _ in self._shop.resources]
        """By resource: a hold, its load, and the latest end of all holds up to it."""
        while (stuck := self._first_that_cannot_fit()) is not None:
            self.at_fault.add(stuck)
        for position in sorted(self.at_fault):
            clashes = {phases: len(list(self._clashes(position, phases))) for phases in options[position]}
            self._take(position, min(clashes, key=clashes.__getitem__))

    def _first_that_cannot_fit(self) -> int | None:
        position = furthest = 0
        untried: dict[int, Iterator[Phases]] = {}
        blamed: dict[int, set[int]] = {}
        self._release_from(0)
        while position < len(self._options):
            furthest = max(furthest, position)
            if position not in untried:
                untried[position], blamed[position] = iter(self._options[position]), set()
            if position in self.at_fault or self._fit(position, untried[position], blamed[position]):
                position += 1
                untried.pop(position, None)
            elif self.tries > MAX_TRIES:
                self.at_fault.add(position)
            elif not (culprits := blamed[position]):
                return furthest
            else:
                position = max(culprits)
                blamed[position] |= culprits - {position}
                self._release_from(position)
        return None

    def _fit(self, position: int, options: Iterator[Phases], blamed: set[int]) -> bool:
        for phases in options:
            self.tries += 1
            if (clash := next(self._clashes(position, phases), None)) is None:
                self._take(position, phases)
                return True
            blamed |= clash
        return False

    def _take(self, position: int, phases: Phases) -> None:
        self.taken[position] = phases
        for held in self._choices.holds(self._choices.loads[position], phases):
            own = self._held[held.resource]
            own.append((held, position, max(held.end, own[-1][2] if own else 0)))

    def _release_from(self, position: int) -> None:
        for own in self._held:
            while own and own[-1][1] >= position:
                own.pop()

    def _clashes(self, position: int, phases: Phases) -> Iterator[set[int]]:
        """For each rule that it would break, the other loads that have a part in that."""
        shop, choices = self._shop, self._choices
        load = choices.loads[position]

        def settled(index: int | None) -> int | None:
            other = choices.position.get(-1 if index is None else index, position)
            return other if other < position and other not in self.at_fault else None

        if load.changeover:
            ahead = settled(load.ahead)
            free = 0 if ahead is None else self.taken[ahead].end
            if shop.clocks.changeover(phases, free, load.changeover)[1] > load.start:
                yield set() if ahead is None else {ahead}
        for before in shop.feeders.get(load.steps[0], ()):
            if (feeder := settled(before)) is not None:
                run_from = choices.last_box_allows(load, phases.work, before, self.taken[feeder])
                if phases.ends_at < finish(shop.clocks.run_clock(phases.work), run_from, phases.work.run):
                    yield {feeder}
        for wanted in choices.holds(load, phases):
            resource, others = shop.resources[wanted.resource], []
            for held, other, latest in reversed(self._held[wanted.resource]):
                if latest <= wanted.begin:
                    break
                others += [(held, other)] * (held.begin < wanted.end and wanted.begin < held.end)
            taken = levels([*resource.absences, *((held.begin, held.end, held.units) for held, _ in others)])
            for begin, end, units in taken:
                if units + wanted.units > resource.count and begin < wanted.end and wanted.begin < end:
                    at = max(begin, wanted.begin)
                    yield {other for held, other in others if held.begin <= at < held.end}
                    break
