"""Operations at fixed times, and what they take of the machines and resources."""

from __future__ import annotations

from bisect import bisect_left, insort
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from ..plan.placements import Placement, machine_loads
from ..shop.instance import Instance
from ..shop.phases import Held, held_by
from ..time.occupancy import UnitsTaken
from . import rules
from .rules import Booking, Handover

Load = tuple[int, ...]
"""The operations that a machine does in one go. Outside a batch machine that is one."""


class Bookings:
    """It begins with the work in progress, and checks nothing. `ready` and `loads` go by operation.

    `presumed` has, by load, the time of a changeover that depends on work which is not booked yet.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.placed: dict[int, Placement] = {}
        self.ready = [Handover()] * len(instance.operations)
        self.loads: dict[int, Load] = {}
        self.queues: list[list[Booking]] = [[] for _ in instance.machines]
        self.taken = {index: UnitsTaken(each.absences) for index, each in enumerate(instance.resources)}
        self.held: dict[int, list[Held]] = {}
        self.presumed: dict[int, int] = {}
        begun: dict[int, Load] = {}
        for index in instance.work_in_progress:
            machine = instance.operations[index].modes[0].machine
            begun[machine] = (*begun.get(machine, ()), index)
        for machine, load in begun.items():
            self.put(load, rules.placed_at(instance, load[0], machine, instance.work_in_progress[load[0]][0]))

    def put_plan(self, placements: Sequence[Placement]) -> None:
        """All of a plan that is not booked yet."""
        loads = [tuple(load) for own in machine_loads(self.instance, placements) for load in own]
        for load in (*sorted(loads, key=lambda load: placements[load[0]].start), *zip(range(len(placements)))):
            if load[0] not in self.placed:
                self.put(load, placements[load[0]])

    def put(self, load: Load, placed: Placement) -> None:
        """`placed` is that of its first operation. A load that has grown takes the place of what it was."""
        self.unbook(load[0])
        for index in load:
            own = (
                placed
                if index == load[0] or not placed.phases
                else rules.placed_as(self.instance, index, placed.phases)
            )
            self.placed[index], self.loads[index] = own, load
            self.ready[index] = rules.handover(self.instance, index, own)
        # Unattended work in progress may end before the shop opens. It still leaves its family on the machine.
        if placed.end > placed.start or rules.mode_of(self.instance, load[0], placed.machine).duration:
            insort(self.queues[placed.machine], Booking(placed.start, placed.end, load[0]))
            self._retake(load[0])
            self._retake_behind(placed)

    def remove(self, index: int) -> tuple[Load, Placement]:
        """With its whole load. `put` takes what this gives."""
        load = self.loads[index]
        placed = self.placed[load[0]]
        self.unbook(load[0])
        for each in load:
            del self.placed[each], self.loads[each]
        self._retake_behind(placed)
        return load, placed

    def presume(self, index: int, time: int | None) -> None:
        """How long the changeover ahead of a load holds its setter. With None, as long as what is booked makes it."""
        first = self.loads.get(index, (index,))[0]
        self.presumed.pop(first, None)
        if time is not None:
            self.presumed[first] = time
        if first in self.held:
            self._retake(first)

    def around(self, machine: int, start: int) -> tuple[Booking | None, Booking | None]:
        """The last load that starts by then, and the next."""
        queue = self.queues[machine]
        at = bisect_left(queue, (start + 1,))
        return queue[at - 1] if at else None, queue[at] if at < len(queue) else None

    def ahead_of(self, first: int) -> Booking | None:
        placed = self.placed[first]
        queue = self.queues[placed.machine]
        return queue[at - 1] if (at := bisect_left(queue, (placed.start, placed.end, first))) else None

    def changeover_time(self, index: int, machine: int, ahead: Booking | None) -> int:
        if self.instance.operations[index].in_progress:
            return 0
        return rules.changeover(self.instance, machine, ahead and ahead.operation, index).time

    def needed(self, index: int, placed: Placement, changeover: int = 0) -> list[Held]:
        """What an operation holds, with a changeover of that time ahead of it."""
        if not (phases := placed.phases):
            return [Held(placed.start, placed.end, *need, False) for need in self.instance.operations[index].needs]
        return list(held_by(phases, self.instance.clocks.changeover(phases, 0, changeover) if changeover else None))

    @contextmanager
    def released(self, index: int) -> Iterator[None]:
        """Meanwhile that load holds no resource."""
        held = self.held[index]
        self._take(held, -1)
        try:
            yield
        finally:
            self._take(held, 1)

    def _take(self, held: list[Held], sign: int) -> None:
        for begin, end, resource, units, _ in held:
            self.taken[resource].take(begin, end, sign * units)

    def unbook(self, first: int) -> None:
        """Off its machine and resources alone, until it is `put` again."""
        if first in self.held:
            placed = self.placed[first]
            queue = self.queues[placed.machine]
            del queue[bisect_left(queue, (placed.start, placed.end, first))]
            self._take(self.held.pop(first), -1)

    def _retake(self, first: int) -> None:
        placed, time = self.placed[first], 0
        if rules.setters_of(placed.phases):
            time = self.presumed.get(first, self.changeover_time(first, placed.machine, self.ahead_of(first)))
        self._take(self.held.get(first, []), -1)
        self.held[first] = self.needed(first, placed, time)
        self._take(self.held[first], 1)

    def _retake_behind(self, placed: Placement) -> None:
        """The next load has another changeover now, and its setter with it."""
        if placed.phases and self.instance.changeovers and (behind := self.around(placed.machine, placed.start)[1]):
            self._retake(behind.operation)
