"""Why each operation of a plan starts when it does. It is taken out of the layout, and the rules are asked."""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple

from ..plan.placements import Placement
from ..shop.instance import Instance, Need
from ..shop.phases import Held, Phases
from ..time.occupancy import UnitsTaken
from ..time.timeline import FOREVER, Span, Timeline, gaps, merged
from . import rules
from .layout import Attempt, Fit, Gap, Layout
from .rules import Booking, Hold, Interval, Kind


class Waiting(NamedTuple):
    """The working time that an operation or its run waited, in parts that add up to it."""

    queue: int = 0
    """The machine was taken by other orders."""
    downtime: int = 0
    off_shift: int = 0
    """The shop was open, but this machine has no shift then."""
    kept_free: int = 0
    """The machine or a resource stood idle for an order that goes ahead."""
    slack: int = 0
    """Nothing required it."""
    changeover: int = 0
    """Or any other interval that the machine needs between two operations."""
    resources: int = 0
    """The machine was free, but a resource was not."""
    filling: int = 0
    """The machine was free, but another step of its load was not there yet."""
    stretch: int = 0
    """It would have had to pause."""
    boxes: int = 0
    """It would have run out of pieces."""
    run_people: int = 0
    """It could have been set up, but nobody could have run it then."""

    @property
    def total(self) -> int:
        return sum(self)


class Shortage(NamedTuple):
    """How long a free machine lacked a resource: because it was away, and because other work held it."""

    resource: int
    away: int
    busy: int


class OpenTime:
    """How much of some spans a timeline has open, between any two ticks, without a walk along them."""

    def __init__(self, spans: Iterable[Span], timeline: Timeline | None) -> None:
        self._clock = timeline.open_before if timeline else int
        self._spans = Timeline(tuple(merged((self._clock(a), self._clock(b)) for a, b in spans)), 0, FOREVER)

    def between(self, begin: int, end: int) -> int:
        return open_between(self._spans, self._clock(begin), self._clock(max(begin, end)))


class Delays:
    """Operations are indices into `instance.operations`. With `of_run`, it is the wait between setup and run."""

    def __init__(self, instance: Instance, placements: Sequence[Placement]) -> None:
        self.instance, self.placements = instance, placements
        self.end = max(placed.ready for placed in placements)
        self.in_order = [Timeline.closed_during(m.downtime) if m.downtime else None for m in instance.machines]
        self._machine_use, self._too_few = cache(self._find_machine_use), cache(self._find_too_few)
        self._usable, self.waiting = cache(self._find_usable), cache(self._find_waiting)

    @cached_property
    def layout(self) -> Layout:
        layout = Layout(self.instance, [None] * len(self.placements))
        layout.put_plan(self.placements)
        return layout

    def ready(self, index: int) -> int:
        return rules.job_ready(self.instance, index, self.layout.ready).until

    def booked_ahead(self, index: int) -> Booking | None:
        return self.layout.ahead_of(self.layout.loads[index][0])

    def interval(self, index: int) -> tuple[Interval, Span]:
        """What its machine needs ahead of an operation, and when that is."""
        (_, _, machine, *_, phases), ahead = self.placements[index], self.booked_ahead(index)
        needed, free = (
            rules.interval(self.instance, machine, ahead and ahead.operation, index),
            ahead.end if ahead else 0,
        )
        if phases and needed.time and rules.setters_of(phases):
            return needed, self.instance.clocks.changeover(phases, free, needed.time)
        return needed, (free, self.instance.finish(machine, free, needed.time))

    def needs(self, index: int, of_run: bool = False) -> tuple[Need, ...]:
        """Those without which it cannot begin."""
        if not (phases := self.placements[index].phases):
            return self.instance.operations[index].needs
        crew = phases.work.crew
        if of_run or phases.work.setup:
            return crew.run if of_run else crew.setup
        setters = rules.setters_of(phases) if self.interval(index)[0].time else ()
        return tuple({need.resource: need for need in (*setters, *crew.run)}.values())

    def span(self, index: int, of_run: bool = False) -> Span:
        """In which it waited."""
        placed = self.placements[index]
        if not of_run:
            return self.ready(index), placed.start
        return (placed.phases.setup_end, placed.phases.run_start) if placed.phases else (placed.start, placed.start)

    def shortages(self, index: int, of_run: bool = False, within: Span = (0, FOREVER)) -> list[Shortage]:
        placed, (begin, end) = self.placements[index], self.span(index, of_run)
        needs = self.needs(index, of_run) if placed.end > placed.start else ()
        if begin >= end or not needs:
            return [Shortage(need.resource, 0, 0) for need in needs]
        time = self._counter(index, of_run)
        stages = self._usable(placed.machine, needs, of_run)
        left = [time(stage, max(begin, within[0]), min(end, within[1])) for stage in stages]
        lost = [before - after for before, after in pairwise(left)]
        return [Shortage(need.resource, *lost[2 * k : 2 * k + 2]) for k, need in enumerate(needs)]

    def last_pieces(self, index: int) -> Hold | None:
        """The feeder whose last box would hold back its run, were that to follow the setup at once."""
        if not (phases := self.placements[index].phases):
            return None
        holds = rules.last_pieces(self.instance, index, self.unwaited(index, phases), self.layout.ready)
        return max(holds, key=lambda hold: hold.until, default=None)

    def unwaited(self, index: int, phases: Phases) -> Phases:
        clocks = self.instance.clocks
        return clocks.begun(phases.work) if index in self.instance.begun else clocks.timed(phases.work, phases.start)

    def _find_waiting(self, index: int, of_run: bool = False) -> Waiting:
        placed, (begin, end) = self.placements[index], self.span(index, of_run)
        if placed.start == placed.end or begin == end:
            return Waiting(slack=end - begin)
        machine, time = placed.machine, self._counter(index, of_run)
        running = open_between(self.instance.timelines[machine], begin, end)
        downtime = end - begin - open_between(self.in_order[machine], begin, end)
        queue, changeover = (0, 0) if of_run else (use.between(begin, end) for use in self._machine_use(machine))
        stages = self._usable(machine, self.needs(index, of_run), of_run)
        awaited, unused = stages[0].between(*self._awaiting_pieces(index, of_run)), time(stages[-1], begin, end)
        parts = self._unused(index, of_run, lambda since, until: time(stages[-1], since, until))
        return Waiting(
            queue=queue,
            downtime=downtime,
            off_shift=end - begin - running - downtime,
            kept_free=unused - parts.total() + parts[Kind.TAKEN],
            slack=parts[None],
            changeover=changeover,
            resources=running - queue - changeover - awaited - unused,
            filling=awaited * (not of_run),
            stretch=parts[Kind.STRETCH],
            boxes=parts[Kind.BOXES] + awaited * of_run,
            run_people=parts[Kind.RUN_PEOPLE],
        )

    def _awaiting_pieces(self, index: int, of_run: bool) -> Span:
        """While it waits for the rest of its load, or its run for the last box, it does not matter who is free."""
        begin, end = self.span(index, of_run)
        if of_run:
            hold = self.last_pieces(index)
            return begin, min(end, self.instance.clocks.working(hold.until)) if hold else begin
        if len(load := self.layout.loads[index]) == 1:
            return begin, begin
        ahead = self.booked_ahead(index)
        return max(begin, ahead.end if ahead else 0), max(map(self.ready, load))

    def _counter(self, index: int, of_run: bool) -> Callable[[OpenTime, int, int], int]:
        since, until = self._awaiting_pieces(index, of_run)
        if since >= until:
            return OpenTime.between
        return lambda time, begin, end: time.between(begin, end) - time.between(max(begin, since), min(end, until))

    def _unused(self, index: int, of_run: bool, usable: Callable[[int, int], int]) -> Counter[Kind | None]:
        """Time since the work ahead in which machine and people were free, by the rule that held it back, or None."""
        placed, ahead, (since, end) = self.placements[index], self.booked_ahead(index), self.span(index, of_run)
        since, parts, last = max(since, ahead.end if ahead else 0), Counter[Kind | None](), Kind.TAKEN
        if not (total := usable(since, end)):
            return parts
        if index in self.instance.begun:
            return Counter({Kind.BOXES if not of_run and self.last_pieces(index) else Kind.TAKEN: total})
        free_from = self._free_from(index)
        with self._taken_out(index) as attempt:
            if of_run:
                found = self.layout.fit(attempt)
                soonest = found.placed.phases.run_start if isinstance(found, Fit) and found.placed.phases else end
                return Counter({None: usable(soonest, end)})
            for kind, until in self._holds(attempt._replace(start=since), placed, free_from):
                if kind is not Kind.OTHER:  # Such a hold leaves time unused only because a later one has moved it.
                    parts[kind] += usable(since, until)
                    since, last = until, kind or last
        parts[last] += usable(since, end)
        return parts

    def _holds(self, attempt: Attempt, placed: Placement, free_from: int) -> Iterator[tuple[Kind | None, int]]:
        """One after the other, until its start."""
        while attempt.start < placed.start:
            if isinstance(found := self.layout.fit(attempt), Hold):
                attempt = attempt._replace(start=min(found.until, placed.start))
                yield found.kind, attempt.start
            elif attempt.start < free_from:  # It would fit in, but the plan lets other work have the resource first.
                attempt = attempt._replace(start=free_from)
                yield Kind.TAKEN, free_from
            else:
                yield self._in_vain(found, placed), placed.start
                return

    def _in_vain(self, sooner: Fit, placed: Placement) -> Kind | None:
        """Why a sooner setup would not have let the run begin sooner; None if it would."""
        phases, instance = sooner.placed.phases, self.instance
        if not (phases and placed.phases) or phases.run_starts_at < placed.phases.run_starts_at:
            return None
        unwaited = self.unwaited(sooner.load[0], phases)
        if hold := next(self.layout.run_holds(sooner.load[0], unwaited), None):
            return hold.kind
        return (
            Kind.RUN_PEOPLE if unwaited.run_start > instance.earliest_start(placed.machine, phases.setup_end) else None
        )

    @contextmanager
    def _taken_out(self, index: int) -> Iterator[Attempt]:
        load, placed = self.layout.remove(index)
        crew = placed.phases.work.crew if placed.phases else None
        try:
            yield Attempt(load, placed.machine, placed.start, after=Gap.SETTLED, crew=crew, joins=False)
        finally:
            self.layout.put(load, placed)

    def _free_from(self, index: int) -> int:
        """From when no other operation takes its resources before it does."""
        held = self.layout.held[self.layout.loads[index][0]]
        begin, ends = min([self.placements[index].start, *(each.begin for each in held)]), [0]
        for need in self.needs(index):
            spans = self._too_few(need, True)
            if position := bisect_left(spans, (begin,)):
                ends.append(min(begin, spans[position - 1][1]))
        return max(ends)

    def _taken(self, machine: int) -> tuple[list[Span], list[Span]]:
        """By work, and by intervals. A changeover that pauses for its setter does not count meanwhile."""
        queue, intervals = self.layout.queues[machine], []
        for _, _, index in queue:
            needed, (begin, end) = self.interval(index)
            line = self.instance.timeline_for(machine, rules.setters_of(self.placements[index].phases))
            pauses = line and line is not self.instance.timelines[machine] and end - begin > needed.time
            intervals += gaps(line.closed_spans(end), begin, end) if line and pauses else [(begin, end)]
        return [(start, end) for start, end, _ in queue], intervals

    def _find_machine_use(self, machine: int) -> list[OpenTime]:
        return [OpenTime(spans, self.instance.timelines[machine]) for spans in self._spans_taken[machine]]

    @cached_property
    def _spans_taken(self) -> list[tuple[list[Span], list[Span]]]:
        return [self._taken(machine) for machine in range(len(self.instance.machines))]

    def _find_too_few(self, need: Need, with_work: bool) -> list[Span]:
        """When absences, alone or with the work that holds the resource, leave too few units for a need."""
        absences = {need.resource: UnitsTaken(self.instance.resources[need.resource].absences)}
        taken, spans, tick = self.layout.taken if with_work else absences, [], 0
        while hold := next(rules.units_free(self.instance, [Held(tick, FOREVER, *need, False)], taken), None):
            spans.append((hold.since, tick := hold.until))
        return merged(spans)

    def _find_usable(self, machine: int, needs: tuple[Need, ...], of_run: bool) -> list[OpenTime]:
        """A machine's idle time; then, need by need, what is left of it with the resource there, and also free."""
        blocked = [] if of_run else [span for spans in self._spans_taken[machine] for span in spans]
        stages = [OpenTime(gaps(blocked, 0, self.end), self.instance.timelines[machine])]
        for count, need in enumerate(needs, 1):
            for with_work in (False, True):
                blocked += self._too_few(need, with_work)
                stages.append(OpenTime(gaps(blocked, 0, self.end), self.instance.timeline_for(machine, needs[:count])))
        return stages


def open_between(timeline: Timeline | None, begin: int, end: int) -> int:
    return timeline.open_before(end) - timeline.open_before(begin) if timeline else end - begin
