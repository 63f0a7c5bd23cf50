"""Where the work lies that is pinned in time, and whom it holds. To a search, its times are given."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model.errors import InputError
from ...model.memo import remembered
from ...model.plan.baseline import baseline_schedule
from ...model.plan.placements import Placement, Staffing, machine_loads, phases_of, setups
from ...model.plan.schedule import Schedule
from ...model.shop.crews import Crew
from ...model.shop.instance import Absence, Instance, Resource
from ...model.shop.phases import Held, Phases, Work, held_by
from ...model.timing.first_fit import first_fit_plan
from ...model.timing.pins import Conflict, PinError, booked_pins
from ...model.timing.rules import mode_of, placed_at


class Pinned(NamedTuple):
    """`places` go by rising start, without work in progress, which needs no pin to stay where it is.

    With phases they are taken from a whole `plan`, if one was found. `changeovers` has those of that plan before
    pinned work, by machine, start and crew: their setters are kept free.
    """

    places: dict[int, Placement]
    changeovers: dict[tuple[int, int, Crew], int]
    plan: tuple[np.ndarray, np.ndarray, Staffing | None] | None = None
    """Its starts, machines and staffing."""

    def choices(self, instance: Instance) -> dict[int, dict[Crew, Phases]]:
        """For the planner's own pins that leave a choice of people: the phases with each crew that can start then."""
        found, sharing = {}, Counter(place[2:4] for place in self.places.values())
        for index, place in self.places.items():
            mode, pin = mode_of(instance, index, place.machine), instance.operations[index].pin
            if place.phases and mode.duration and pin and not pin.frozen and sharing[place[2:4]] == 1:
                run_from = place.phases.run_starts_at * (index in instance.feeders)
                works = (Work.of(crew, mode) for crew in instance.crews_for(mode))
                able = (work for work in works if instance.clocks.first_start(work, place.start) == place.start)
                timed = (instance.clocks.timed(work, place.start, run_from) for work in able)
                own = {each.work.crew: each for each in timed if each.is_unbroken or not mode.no_pause}
                found[index] = own | {place.phases.work.crew: place.phases}
        return {index: own for index, own in found.items() if len(own) > 1}

    def holds(self, instance: Instance, phases: Phases) -> Iterator[Held]:
        time = self.changeover_time(phases)
        return held_by(phases, instance.clocks.changeover(phases, 0, time) if time else None)

    def changeover_time(self, phases: Phases) -> int:
        return self.changeovers.get((phases.work.machine, phases.start, phases.work.crew), 0)

    def resources(self, instance: Instance, places: Iterable[Placement]) -> tuple[Resource, ...]:
        """To all other work, the units that these operations hold are absent."""
        absences = [list(resource.absences) for resource in instance.resources]
        for place in {place[2:4]: place for place in places if place.end > place.start and absences}.values():
            for held in self.holds(instance, phases_of(instance, place)):
                absences[held.resource].append(Absence(held.begin, held.end, held.units))
        return tuple(replace(each, absences=tuple(own)) for each, own in zip(instance.resources, absences, strict=True))


@remembered
def pinned_work(instance: Instance) -> Pinned:
    pins = sorted(instance.pinned_starts.items(), key=lambda pin: pin[1])
    pins = [(index, start) for index, start in pins if index not in instance.begun]
    if not (pins and instance.has_phases):
        machines = {k: pin.machine for k, _ in pins if (pin := instance.operations[k].pin)}
        return Pinned({index: placed_at(instance, index, machines[index], start) for index, start in pins}, {})
    return _with_phases(instance, [index for index, _ in pins])


def _with_phases(instance: Instance, pinned: list[int]) -> Pinned:
    """A pin names no people, and the steps that share its load may decide how long it takes."""
    if not (plan := _whole_plan(instance)):
        layout, conflicts = booked_pins(instance)
        cause = "its pin cannot hold: no plan was found in which its people are free then"
        if conflicts := conflicts or [Conflict(index, cause) for index in pinned if index not in layout.placed]:
            raise PinError(instance, conflicts)
        return Pinned({index: layout.placed[index] for index in pinned}, {})
    placements, given = plan.placements(), set(pinned)
    for machine, loads in enumerate(machine_loads(instance, placements)):
        for load in loads:
            work, own = phases_of(instance, placements[load[0]]).work, [k for k in load if k in given]
            if own and Work.of(work.crew, *(mode_of(instance, k, machine) for k in own)) != work:
                given.update(load)
    places = {index: placements[index] for index in sorted(given, key=lambda k: (placements[k].start, k))}
    timed = ((phases_of(instance, placements[each.operation]), each.time) for each in setups(instance, placements))
    changeovers = {(each.work.machine, each.start, each.work.crew): time for each, time in timed}
    return Pinned(places, changeovers, (plan.starts, plan.machines, plan.staffing))


def _whole_plan(instance: Instance) -> Schedule | None:
    if baseline := baseline_schedule(instance):
        return baseline
    for detours_first in (False, True):
        with suppress(InputError):
            return Schedule.of(instance, first_fit_plan(instance, detours_first))
    return None
