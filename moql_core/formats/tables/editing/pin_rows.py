"""Writes pins into a shop's Pins sheet. Rows that still hold are left as the planner typed them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import count

from ....model.errors import InputError
from ....model.instance import Instance, Step
from ..export.pins import pin_cells
from ..files.grid import Cell, name_key
from ..vocabulary import PINS
from .draft import Draft

PinCells = tuple[Cell, Cell]
"""A pin's machine and start."""
_ROLES = ("job", "step", "machine", "start")


def with_changed_pins(draft: Draft, before: Instance, after: Instance) -> Draft:
    """`after` differs from `before` in its pins. Both may lack steps of the draft that have been finished since."""
    shop = _shop_of(draft)
    jobs = {job.name: position for position, job in enumerate(shop.jobs)}
    changes = {}
    for index, (old, new) in enumerate(zip(before.operations, after.operations, strict=True)):
        if old.pin != new.pin:
            job, step = after.jobs[after.steps[index].job], after.steps[index].step
            own = shop.jobs[jobs[job.name]].operations if job.name in jobs else ()
            step += len(own) - len(job.operations)
            if step < 0 or not own or (new.label and own[step].label != new.label):
                raise InputError(f"the saved shop has other steps for {job.name}; plan it again")
            changes[Step(jobs[job.name], step)] = new.pin and pin_cells(after, new.pin)
    return _with_rows(draft, changes)


def with_pins_of(draft: Draft, earlier: Draft) -> Draft:
    """A new export with the pins of the one before, for the steps that remain. One with pins of its own keeps those."""
    shop, old = draft.outcome.instance, earlier.outcome.instance
    if shop is None or old is None or draft.outcome.pin_rows:
        return draft
    steps, old_steps = _steps_by_name(draft), _steps_by_name(earlier)
    changes = {}
    for name in old_steps.keys() & steps.keys():
        was, now = (
            each.jobs[job].operations[step] for each, (job, step) in ((old, old_steps[name]), (shop, steps[name]))
        )
        if was.pin and not now.in_progress:
            changes[steps[name]] = pin_cells(old, was.pin)
    return _with_rows(draft, changes)


def _steps_by_name(draft: Draft) -> dict[tuple[str, str], Step]:
    """A step without a label counts from its job's end, since an export leaves out the finished ones."""
    shop = _shop_of(draft)
    return {
        (name_key(shop.jobs[job].name), name_key(operation.label) or f"{step - len(shop.jobs[job].operations)}"): Step(
            job, step
        )
        for (job, step), operation in zip(shop.steps, shop.operations, strict=True)
    }


def _shop_of(draft: Draft) -> Instance:
    if draft.outcome.instance is None:
        raise InputError("the shop has a fault or an open question; see the Shop page")
    return draft.outcome.instance


def _with_rows(draft: Draft, changes: Mapping[Step, PinCells | None]) -> Draft:
    if not changes:
        return draft
    shop, outcome = _shop_of(draft), draft.outcome
    stale = {row: steps for row, steps in outcome.pin_rows.items() if not changes.keys().isdisjoint(steps)}
    # A row for a whole job gives way to one for each step that keeps its pin.
    pins = {step: shop.jobs[step.job].operations[step.step].pin for steps in stale.values() for step in steps}
    wanted = {step: pin and pin_cells(shop, pin) for step, pin in pins.items()} | dict(changes)
    own_rows = {steps[0]: row for row, steps in stale.items() if wanted[steps[0]]}

    draft = _with_every_column(draft)
    table = draft.table(PINS)
    columns = [table.all(role)[0].index for role in _ROLES]
    rows = [
        [] if index in stale and index not in own_rows.values() else row for index, row in enumerate(table.grid.rows)
    ]
    free_rows = count(
        max([table.first_row, *(index + 1 for index, row in enumerate(rows) if any(c != "" for c in row))])
    )
    # A row that leaves its job to the row above must not lose it.
    changed: dict[int, dict[int, Cell]] = {
        row: {columns[0]: shop.jobs[steps[0].job].name}
        for row, steps in outcome.pin_rows.items()
        if steps and row not in stale
    }
    for step, cells in sorted(wanted.items()):
        if cells:
            row_cells = shop.jobs[step.job].name, outcome.step_names[step.job][step.step], *cells
            dates: dict[int, Cell] = {column.index: "" for column in table.all("date")}
            changed[own_rows[step] if step in own_rows else next(free_rows)] = dates | dict(
                zip(columns, row_cells, strict=True)
            )
    cleared = replace(draft, grids=[replace(grid, rows=rows) if grid is table.grid else grid for grid in draft.grids])
    return cleared.edited(PINS, changed, sheet=table.grid.name)


def _with_every_column(draft: Draft) -> Draft:
    if PINS not in draft.outcome.tables:
        return replace(draft, grids=[*draft.grids, draft.table(PINS).grid])
    for role in _ROLES:
        draft = draft if draft.table(PINS).has(role) else draft.with_column(PINS, role)
    return draft
