"""Whether pins in time can hold, and if not, why."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from ..errors import Fault, InputError
from ..shop.instance import Instance
from ..shop.precedence import step_name
from .layout import Gap, Layout, alone
from .rules import Hold


class Conflict(NamedTuple):
    """A pin that cannot hold. `other` is the operation in its way, if there is one."""

    operation: int
    cause: str
    other: int | None = None

    def fault(self, instance: Instance) -> Fault:
        return Fault(self.cause, step_name(instance.jobs, instance.steps[self.operation]))


class PinError(InputError):
    def __init__(self, instance: Instance, conflicts: Iterable[Conflict]) -> None:
        self.conflicts = tuple(conflicts)
        super().__init__(conflict.fault(instance) for conflict in self.conflicts)


def booked_pins(instance: Instance) -> tuple[Layout, list[Conflict]]:
    """The pins in time that can hold together, and those that cannot. Of two that clash, the earlier one holds.

    Work without a pin is taken to have the shop to itself, so a pin may still prove too early for what it follows.
    """
    layout, conflicts, pinned = Layout(instance), [], instance.pinned_starts
    soonest = alone(instance, keep_pinned_starts=True) if pinned else []
    turn = {index: position for position, index in enumerate(instance.precedence_order)} if pinned else {}
    for index in sorted(pinned, key=lambda index: (pinned[index], turn[index])):
        operation, start, machine = instance.operations[index], pinned[index], soonest[index].machine
        for before in instance.predecessors[index]:
            layout.ready[before] = soonest[before].ready
        if operation.in_progress:
            hold = None if start == layout.placed[index].start else Hold(0, "it is in progress, so it goes first")
        elif not (hold := layout.hold(index, machine, start, before=Gap.OPEN)):
            layout.book(index, machine, start)
        if hold:
            kind = "freeze" if operation.pin and operation.pin.frozen else "pin"
            conflicts.append(Conflict(index, f"its {kind} cannot hold, because {hold.cause(instance)}", hold.other))
    return layout, conflicts


def pin_conflicts(instance: Instance) -> list[Conflict]:
    return booked_pins(instance)[1]


def check_pins(instance: Instance) -> None:
    if conflicts := pin_conflicts(instance):
        raise PinError(instance, conflicts)
