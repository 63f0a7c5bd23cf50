"""A plan laid out one operation at a time, each where it first fits. The freeze and a replan's search share it."""

from __future__ import annotations

from collections.abc import Iterator

from .editing import with_pins
from .instance import Instance
from .pins import Gap, Obstacle, booked_pins


class FirstFit:
    """It begins with the work in progress and the pins in time. `places` holds a machine and a start by operation."""

    def __init__(self, instance: Instance) -> None:
        self._instance, (self._bookings, _) = instance, booked_pins(instance)
        operations = instance.operations
        self.places = {k: (operations[k].options[0].machine, span[0]) for k, span in instance.work_in_progress.items()}
        for index, start in instance.pinned_starts.items():
            if pin := operations[index].pin:
                self.places.setdefault(index, (pin.machine, start))

    def add_predecessors(self, index: int) -> None:
        """All that an operation follows and that has no time yet, such as a new step."""
        for before in self._unplaced_before(index):
            self.add(before)

    def obstacle(self, index: int, machine: int, start: int) -> Obstacle | None:
        """What is added later may still go between it and the next pin."""
        return self._bookings.obstacle(index, machine, start, Gap.AFTER)

    def add(self, index: int) -> None:
        """On its machine in the baseline and no sooner than there, as far as that can be."""
        operation, was = self._instance.operations[index], self._instance.operations[index].planned
        machines = [operation.pin.machine] if operation.pin else [machine for machine, _ in operation.options]
        machines = [machine for machine in machines if was and machine == was.machine] or machines
        start, machine = min((self._bookings.earliest(index, k, was.start if was else 0), k) for k in machines)
        self.add_at(index, machine, start)

    def add_detours(self) -> None:
        """The work without which a pin would have no time for its changeover."""
        for machine in range(len(self._instance.machines)):
            for start, way in self._bookings.detours(machine):
                for index in way:
                    self.add_predecessors(index)
                    if index not in self.places:
                        start = self._bookings.earliest(index, machine, start, Gap.AFTER)
                        self.add_at(index, machine, start)

    def add_at(self, index: int, machine: int, start: int) -> None:
        self._bookings.book(index, machine, start)
        self.places[index] = machine, start

    def _unplaced_before(self, index: int) -> Iterator[int]:
        """Each after its own predecessors, provided that it is added before the next is asked for."""
        path = [index]
        while path:
            before = next((each for each in self._instance.predecessors[path[-1]] if each not in self.places), None)
            if before is not None:
                path.append(before)
            elif (done := path.pop()) != index:
                yield done


def first_fit_plan(instance: Instance, detours_first: bool = False) -> list[tuple[int, int]]:
    """A machine and a start for every operation, in the very way that the freeze laid them out.

    Frozen work is added in its turn, like all of the baseline's. Only the planner's own pins may yet be missed.
    With `detours_first`, all pins are booked at the outset, and then the work that their changeovers need.
    """
    operations = instance.operations
    thawed = {index: None for index, each in enumerate(operations) if each.pin and each.pin.frozen}
    layout = FirstFit(instance if detours_first else with_pins(instance, thawed))
    if detours_first:
        layout.add_detours()
    ranks = {index: each.planned.rank for index, each in enumerate(operations) if each.planned}
    pinned = sorted(instance.pinned_starts, key=instance.pinned_starts.__getitem__)
    for index in (*sorted(ranks, key=ranks.__getitem__), *pinned, *instance.precedence_order):
        layout.add_predecessors(index)
        if index in layout.places:
            continue
        if (pin := operations[index].pin) and pin.start is not None:
            layout.add_at(index, pin.machine, pin.start)
        else:
            layout.add(index)
    return [layout.places[index] for index in range(len(operations))]
