"""Pinning operations where a plan has them, and saying what holds an operation in its place."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from enum import IntEnum

from ...model.errors import InputError
from ...model.plan.placements import machine_loads
from ...model.plan.schedule import Schedule
from ...model.shop.editing import with_pins
from ...model.shop.instance import Instance, Operation, Pin
from ...text.phrases import start_text


class PinKind(IntEnum):
    """The chart's script knows these by number."""

    FREE = 0
    MACHINE = 1
    TIME = 2
    FROZEN = 3
    IN_PROGRESS = 4


def pin_kind(operation: Operation) -> PinKind:
    if operation.in_progress:
        return PinKind.IN_PROGRESS
    if operation.pin is None:
        return PinKind.FREE
    return PinKind.FROZEN if operation.pin.frozen else PinKind.MACHINE if operation.pin.start is None else PinKind.TIME


def has_fixed_time(operation: Operation) -> bool:
    return pin_kind(operation) >= PinKind.TIME


def pinned(plan: Schedule, operations: Iterable[int], kind: PinKind) -> Schedule:
    """The same plan, of a shop with these operations pinned where they are, or freed. Frozen and begun work is left.

    A load has one start, so its steps are pinned in time together, and freed of that together.
    """
    instance, asked = plan.instance, list(operations)
    asked += load_fellows(plan, asked, kind)
    chosen = [index for index in asked if pin_kind(instance.operations[index]) <= PinKind.TIME]
    if not chosen:
        raise InputError(f"{operation_name(instance, asked[0])} {fixed_because(instance, asked[0])}")
    starts, machines = plan.starts.tolist(), plan.machines.tolist()
    pins = {k: Pin(machines[k], starts[k] if kind is PinKind.TIME else None) if kind else None for k in chosen}
    return plan.on(with_pins(instance, pins), plan.objectives)


def load_fellows(plan: Schedule, operations: Collection[int], kind: PinKind) -> list[int]:
    """The other steps of their loads whose pins change with theirs."""
    instance = plan.instance
    loads = (load for own in machine_loads(instance, plan.placements()) for load in own) if instance.has_phases else ()
    others = (k for load in loads if any(k in operations for k in load) for k in load if k not in operations)
    changing = (PinKind.FREE, PinKind.MACHINE) if kind is PinKind.TIME else (PinKind.TIME,)
    return [index for index in others if pin_kind(instance.operations[index]) in changing]


def unpinned(instance: Instance) -> Instance:
    """Without the planner's pins. A freeze stays."""
    own = [index for index, operation in enumerate(instance.operations) if operation.pin and not operation.pin.frozen]
    return with_pins(instance, dict.fromkeys(own)) if own else instance


def fixed_because(instance: Instance, index: int) -> str:
    """To follow the name of an operation that is pinned, frozen or in progress."""
    operation = instance.operations[index]
    if operation.in_progress or not operation.pin:
        return "is in progress"
    machine, start, frozen = operation.pin
    when = "" if start is None else f" at {start_text(instance, start)}"
    return f"is {'frozen on' if frozen else 'pinned to'} {instance.machines[machine].name}{when}"


def operation_name(instance: Instance, index: int) -> str:
    return f"{instance.jobs[instance.steps[index].job].name} step {instance.step_name(index)}"
