"""What is left to decide in a replan, as an ordinary shop that any method can solve."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...model.memo import remembered
from ...model.plan.objectives import CHANGEOVER, FLOW_TIME, MAKESPAN, MOVED, Objective
from ...model.plan.placements import Placement
from ...model.plan.run import Settings
from ...model.plan.schedule import Schedule
from ...model.shop.editing import with_operations
from ...model.shop.instance import Instance, Operation, Pin
from ...model.timing.rules import handover, mode_of, placed_at
from .pinned import pinned_work


class OpenWork:
    """Its operations are the shop's own, one for one, and its schedules are proposals to be fitted around the pins.

    Frozen work and work in progress take no time in it. Their machines are down, and their jobs held back, until they
    are done. Any other pin keeps only its machine.
    """

    def __init__(self, instance: Instance) -> None:
        self.settled, self._changeover = _settled_places(instance), 0
        machines, jobs = list(instance.machines), list(instance.jobs)
        ends: dict[int, int] = {}
        for index, place in sorted(self.settled.items(), key=lambda each: each[1].start):
            operation, machine = instance.operations[index], machines[place.machine]
            if mode_of(instance, index, place.machine).duration:
                time = instance.changeover_times.between(place.machine, machine.set_up_for or None, operation.family)
                self._changeover += time * (not operation.in_progress and ends.get(place.machine) != place.end)
                machines[place.machine], ends[place.machine] = replace(machine, set_up_for=operation.family), place.end
            if not instance.has_special_rules:  # A release of one step would be such a rule.
                jobs[place.job] = replace(jobs[place.job], release=max(jobs[place.job].release, place.ready))
        for number, end in ends.items():
            machines[number] = replace(machines[number], downtime=(*machines[number].downtime, *[(0, end)] * (end > 0)))
        self._flow_time = sum(job.release for job in jobs) - sum(job.release for job in instance.jobs)
        with_needs = {machine for each in instance.operations if each.needs for machine in each.durations}
        first_free = min((ends.get(machine, 0) for machine in with_needs), default=0) * (not instance.has_phases)
        holding = (each for each in self.settled.values() if each.end > first_free)
        self._feeding = {before for own in instance.feeders.values() for before in own}
        self.instance = with_operations(
            instance,
            (self._operation(instance, index) for index in range(len(instance.operations))),
            jobs=jobs,
            machines=tuple(machines),
            resources=pinned_work(instance).resources(instance, holding),
            as_planned=False,
        )

    def settings(self, settings: Settings) -> Settings:
        """The objective beside `moved` comes first, and so gets the most work. Limits lose what is settled."""
        objectives = settings.objectives
        if MOVED in objectives:
            other = objectives[objectives[0] is MOVED]
            objectives = other, FLOW_TIME if other is MAKESPAN else MAKESPAN
        settled: dict[Objective, int] = {FLOW_TIME: self._flow_time, CHANGEOVER: self._changeover}
        limits = {
            each: max(0, most - each.in_units(self.instance, settled.get(each, 0)))
            for each, most in settings.limits.items()
            if each is not MOVED
        }
        return replace(settings, objectives=objectives, limits=limits)

    def starts_of(self, proposal: Schedule) -> np.ndarray:
        """With the settled work back where it really is."""
        starts = proposal.starts.copy()
        starts[list(self.settled)] = [place.start for place in self.settled.values()]
        return starts

    def _operation(self, instance: Instance, index: int) -> Operation:
        operation, has_rules = instance.operations[index], instance.has_special_rules
        operation = replace(operation, planned=None) if operation.planned else operation
        if place := self.settled.get(index):
            mode = mode_of(instance, index, place.machine)._replace(duration=0, setup=0, cycle=0)
            ready = handover(instance, index, place).first_box if index in self._feeding else place.ready
            return replace(operation, modes=(mode,), release=ready * has_rules, wait=0, in_progress=False, pin=None)
        if pin := operation.pin:
            return replace(
                operation, pin=Pin(pin.machine), release=max(operation.release, (pin.start or 0) * has_rules)
            )
        return operation


open_work_of = remembered(OpenWork)


def _settled_places(instance: Instance) -> dict[int, Placement]:
    """Work in progress, and frozen work that follows nothing else."""
    pinned, places = pinned_work(instance).places, {}
    for index in instance.precedence_order:
        operation = instance.operations[index]
        is_frozen = index in pinned and operation.pin is not None and operation.pin.frozen
        if operation.in_progress:
            places[index] = placed_at(instance, index, operation.modes[0].machine, instance.work_in_progress[index][0])
        elif is_frozen and all(before in places for before in instance.predecessors[index]):
            places[index] = pinned[index]
    return places
