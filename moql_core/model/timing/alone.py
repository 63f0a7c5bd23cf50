"""Every operation with the shop to itself. No plan has any of these times sooner."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..plan.placements import Placement
from ..shop.instance import Instance, Operation
from ..shop.phases import Phases, Work
from . import rules
from .rules import Handover


def machines_for(operation: Operation) -> list[int]:
    return [operation.pin.machine] if operation.pin else [mode.machine for mode in operation.modes]


def alone(instance: Instance, keep_pinned_starts: bool = False) -> list[Placement]:
    """Each operation at its soonest if nothing ever queued, where and with whom it would end first."""
    return alone_with_handovers(instance, keep_pinned_starts)[0]


def alone_with_handovers(instance: Instance, keep_pinned_starts: bool) -> tuple[list[Placement], list[Handover]]:
    """A `start` is when its job lets it. The first box is the soonest by any machine and crew."""
    placed: dict[int, Placement] = {}
    ready, pinned = [Handover()] * len(instance.operations), instance.pinned_starts if keep_pinned_starts else {}
    for index in instance.precedence_order:
        start = max(rules.job_ready(instance, index, ready).until, pinned.get(index, 0))
        places = list(_places(instance, index, start, ready))
        first = min(places, key=lambda place: place.phases.ends_at if place.phases else place.end)
        placed[index] = first._replace(start=start)
        handovers = [rules.handover(instance, index, place) for place in (places if first.phases else [first])]
        ready[index] = handovers[0] if len(handovers) == 1 else Handover(*map(min, *handovers))
    return [placed[index] for index in range(len(ready))], ready


def _places(instance: Instance, index: int, start: int, ready: Sequence[Handover]) -> Iterator[Placement]:
    operation, clocks = instance.operations[index], instance.clocks
    for machine in machines_for(operation):
        mode = rules.mode_of(instance, index, machine)
        if not (instance.has_phases and mode.duration) or operation.in_progress:
            yield rules.placed_at(instance, index, machine, start)
            continue
        by_hours = {
            (id(clocks.attended(machine, crew.setup)), id(clocks.attended(machine, crew.run))): crew
            for crew in instance.crews_for(mode)
        }
        for crew in by_hours.values():
            for phases in _soonest(instance, index, Work.of(crew, mode), start, ready):
                yield rules.placed_as(instance, index, phases)


def _soonest(instance: Instance, index: int, work: Work, start: int, ready: Sequence[Handover]) -> Iterator[Phases]:
    clocks = instance.clocks

    def begun_from(tick: int, run_from: int = 0) -> Phases:
        tick = rules.long_stretch(instance, work, tick).until if work.no_pause else clocks.first_start(work, tick)
        return clocks.timed(work, tick, run_from)

    phases = begun_from(start)
    while run_from := max((hold.until for hold in rules.last_pieces(instance, index, phases, ready)), default=0):
        if not rules.run_can_wait(work):
            phases = begun_from(clocks.working(run_from - work.setup))
            continue
        phases = begun_from(start, run_from)
        if work.runs_on:  # Set up later, it may run on at closing time, when a run that has waited cannot begin.
            line, until = clocks.attended(work.machine, work.crew.setup), clocks.working(run_from)
            lead = max(0, (line.open_before(until) if line else until) - work.setup)
            later = begun_from(max(start, line.resumed(lead) if line else lead))
            if not any(rules.last_pieces(instance, index, later, ready)):
                yield later
    yield phases
