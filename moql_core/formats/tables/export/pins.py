"""A shop's pins as rows of the Pins sheet."""

from __future__ import annotations

from collections.abc import Sequence

from ....model.shop.instance import Instance, Pin
from ..files.grid import Cell, Grid, text_of
from ..values.machine_names import escaped
from ..values.numbers import exact_text
from ..vocabulary import PINS
from .moments import unmistakable


def pin_sheets(instance: Instance, step_numbers: Sequence[Sequence[Cell]]) -> list[Grid]:
    """None, if the planner has pinned nothing. `step_numbers` are those written for each job, which may be empty."""
    rows: list[list[Cell]] = [
        [instance.jobs[job].name, text_of(step_numbers[job][step]) or str(step + 1), *pin_cells(instance, pin)]
        for (job, step), operation in zip(instance.steps, instance.operations, strict=True)
        if (pin := operation.pin) and not pin.frozen
    ]
    return [Grid(PINS, [["job", "step", "machine", "start"], *rows])] if rows else []


def pin_cells(instance: Instance, pin: Pin) -> tuple[Cell, Cell]:
    """Its machine and its start. A working time carries its unit, whatever the column's heading says."""
    machine = escaped(instance.machines[pin.machine].name)
    if pin.start is None:
        return machine, ""
    if instance.calendar:
        return machine, unmistakable(instance.calendar.start_date(pin.start), instance.calendar)
    start = float(instance.in_units(pin.start))
    if instance.unit == "d":
        return machine, f"{exact_text(pin.start / 3600)} h"
    return machine, f"{exact_text(start)} {instance.unit}" if instance.unit else start
