"""Where work in progress lies. That is settled before any method runs."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from ..time.occupancy import UnitsTaken
from .crews import crews_of
from .parts import Operation, Resource
from .phases import Clocks, Phases, Work, held_by, time_for

MAX_ATTEMPTS = 20
"""Work for which nobody was left chooses sooner in the next attempt."""


def begun_work(
    operations: Sequence[Operation], feeders: Mapping[int, Sequence[int]], resources: Sequence[Resource], clocks: Clocks
) -> dict[int, Phases]:
    """By operation. Those on one machine are one load. Where there is a choice, each takes someone who is free."""
    loads = defaultdict(list)
    for index, operation in enumerate(operations):
        if operation.in_progress:
            loads[operation.modes[0].machine].append(index)
    crews = {load[0]: crews_of(operations[load[0]].modes[0]) for load in loads.values()}
    wanted = Counter(need.resource for own in crews.values() for crew in own for need in {*crew.setup, *crew.run})
    went_short: Counter[int] = Counter()
    taken: list[UnitsTaken] = []
    found: dict[int, Phases] = {}

    def busy_until(phases: Phases, for_setup: bool) -> int:
        own = (held for held in held_by(phases) if held.for_setup == for_setup)
        peaks = ((taken[h.resource].past_peak(h.begin, h.end, resources[h.resource].count - h.units), h) for h in own)
        return max((until for until, held in peaks if until > held.begin), default=0)

    def placed(work: Work, load: list[int]) -> Phases:
        run_from = max(operations[index].run_from for index in load)
        for before in feeders.get(load[0], ()):
            tail = time_for(operations[load[0]], operations[load[0]].modes[0], operations[before].transfer)
            run_from = max(run_from, clocks.run_from(work, found[before].ends_at + operations[before].wait, tail))
        phases = clocks.begun(work, run_from)
        while work.crew.apart and (until := busy_until(phases, False)):
            phases = clocks.begun(work, clocks.opening(until))
        return phases

    def burden(phases: Phases) -> tuple[int, ...]:
        clashes = bool(busy_until(phases, True) or busy_until(phases, False))
        return clashes, phases.start, sum(wanted[held.resource] for held in held_by(phases)), phases.end

    def turn(load: list[int]) -> tuple[int, ...]:
        """Steps that are fed come after those that feed them. Of the rest, runs that have begun go first."""
        first = operations[load[0]]
        waits = crews[load[0]][0].apart and bool(first.modes[0].setup or first.run_from)
        return (load[0],) if load[0] in feeders else (-1, waits, -went_short[load[0]], len(crews[load[0]]))

    for _ in range(MAX_ATTEMPTS):
        taken, found, short = [UnitsTaken(resource.absences) for resource in resources], {}, []
        for load in sorted(loads.values(), key=turn):
            works = [Work.of(crew, *(operations[index].modes[0] for index in load)) for crew in crews[load[0]]]
            choices = [placed(work, load) for work in works if clocks.can_do(work._replace(no_pause=False))]
            found |= dict.fromkeys(load, phases := min(choices, key=burden))
            short += load[:1] * burden(phases)[0]
            for held in held_by(phases):
                taken[held.resource].take(held.begin, held.end, held.units)
        if not short or all(len(own) == 1 for own in crews.values()):
            break
        went_short.update(short)
    return dict(sorted(found.items()))
