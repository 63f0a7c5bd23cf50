"""Writes new orders, a new machine or a higher count into a shop's own sheets, as a planner would type them.

Sheets come in too many shapes for that to be right always. So an edit counts only if it reads back as the shop wanted.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

from ....model.errors import InputError
from ....model.instance import SECONDS_PER_UNIT, Instance
from ..export.writer import shop_grids
from ..files.grid import Cell, folded, name_key, text_of
from ..layout.headings import split_role
from ..layout.rows import Row, data_rows
from ..layout.table import IGNORE, SheetTable
from ..report import Findings
from ..values.machine_names import escaped, names_in, pool_key
from ..values.numbers import exact_text
from ..vocabulary import CHANGEOVERS, DOWNTIME, MACHINES, OPERATIONS, RESOURCES, SHIFTS, STATUSES, TO_DO
from .draft import Draft


def in_own_sheets(draft: Draft, wanted: Instance) -> Draft | None:
    """`wanted` has one addition over the draft's shop. None if the sheets have no place for it."""
    before = draft.outcome.instance
    assert before
    if len(wanted.jobs) > len(before.jobs):
        attempts = _with_jobs(draft, wanted, len(before.jobs))
    elif len(wanted.machines) > len(before.machines):
        attempts = _with_machine(draft, wanted)
    else:
        grown = next(new for old, new in zip(before.resources, wanted.resources, strict=True) if old != new)
        attempts = _with_higher_count(draft, {name_key(grown.name)})
    meant = _meaning(wanted)
    return next((each for each in attempts if (read := each.outcome.instance) and _meaning(read) == meant), None)


def as_ordered(draft: Draft) -> Instance | None:
    """The shop as if no work had begun, so that every order has all its steps at their full length."""
    progress = [
        f"{table.key(column)}={IGNORE}"
        for table in draft.outcome.tables.values()
        for column in table.columns
        if column.role in ("status", "remaining")
    ]
    for answer in progress:
        draft = draft.answered("columns", answer)
    return draft.outcome.instance


def working_time_cell(span: float, shop: Instance) -> Cell:
    """With its unit, since the column that it goes into may have another."""
    return f"{exact_text(span)} {shop.unit}" if shop.unit else float(span)


def _with_jobs(draft: Draft, wanted: Instance, first_new: int) -> Iterator[Draft]:
    table = draft.outcome.tables.get(OPERATIONS)
    if not table:
        return
    with suppress(InputError):
        headings, *rows = shop_grids(wanted)[0].rows
        roles = [split_role(text_of(heading).replace(" (working time)", ""))[0] for heading in headings]
        names = {job.name for job in wanted.jobs[first_new:]}
        steps = [_fitted(dict(zip(roles, row, strict=True)), table, wanted) for row in rows if row[0] in names]
        yield draft.with_rows(OPERATIONS, steps)


def _fitted(step: Mapping[str, Cell], table: SheetTable, shop: Instance) -> dict[str, Cell]:
    """A step of the template in the table's columns and units. A table of times per piece gets a lot of one."""
    cells = {role: cell for role, cell in step.items() if cell != ""}
    if not table.has("description"):
        cells.pop("description", None)
    if not table.has("duration") and table.has("run time"):
        cells["run time"] = cells.pop("duration")
    if table.has("quantity"):
        cells["quantity"] = 1.0
    for role in ("duration", "run time", "wait"):
        span, column = cells.get(role), table.column(role)
        if shop.unit and isinstance(span, float):
            own = SECONDS_PER_UNIT.get(column.unit) if column else None
            cells[role] = round(span * shop.scale) / own if own else working_time_cell(span, shop)
    return cells


def _with_machine(draft: Draft, wanted: Instance) -> Iterator[Draft]:
    new = wanted.machines[-1]
    twin = _twin_names(wanted)
    yield from _with_higher_count(draft, {pool_key(new.name)})
    main = next(iter(draft.outcome.tables.values()))
    widened: dict[int, dict[int, Cell]] = {
        row.index: {row.columns["machine"].index: f"{row.text('machine')} | {escaped(new.name)}"}
        for row in _rows_naming(main, twin)
        if not row.has("remaining") and STATUSES.get(folded(row.text("status")), TO_DO) == TO_DO
    }
    edited = draft.edited(main.kind, widened)
    for table in draft.outcome.tables.values():
        if table.kind in (MACHINES, SHIFTS, CHANGEOVERS):
            copies = [_for_machine(row, new.name) for row in _rows_naming(table, twin)]
            copies = copies[:1] if table.kind == MACHINES else copies
            edited = edited.edited(table.kind, {}, copies, sheet=table.grid.name)
    past = [
        {"machine": escaped(new.name), "from": 0.0, "to": working_time_cell(wanted.in_units(end), wanted)}
        for _, end in new.downtime
    ]
    yield edited
    with suppress(InputError):
        yield from [edited.with_rows(DOWNTIME, past)] if past else ()


def _twin_names(wanted: Instance) -> set[str]:
    """How the sheets may name the machine whose work the last one can do."""
    new = len(wanted.machines) - 1
    shared = [set(dict(op.options)) for op in wanted.operations if new in dict(op.options)]
    names = [wanted.machines[k].name for k in sorted(set.intersection(*shared) - {new})] if shared else []
    alike = [name for name in names if pool_key(wanted.machines[new].name) in (name_key(name), pool_key(name))]
    return {key for name in alike[:1] for key in (name_key(name), pool_key(name)) if key}


def _for_machine(row: Row, name: str) -> dict[int, Cell]:
    cells: dict[int, Cell] = dict(enumerate(row.table.grid.rows[row.index]))
    own: dict[str, Cell] = {"machine": escaped(name), "count": 1.0, "available from": ""}
    if row.table.kind == MACHINES:
        own["machine"] = name
    return cells | {row.columns[role].index: cell for role, cell in own.items() if row.has(role)}


def _with_higher_count(draft: Draft, keys: set[str]) -> Iterator[Draft]:
    for table in draft.outcome.tables.values():
        column = table.column("count") if table.kind in (MACHINES, RESOURCES) else None
        for row in _rows_naming(table, keys) if column else ():
            if column and (text := row.text("count") or "1").isdecimal():
                yield draft.edited(table.kind, {row.index: {column.index: int(text) + 1.0}}, sheet=table.grid.name)


def _rows_naming(table: SheetTable, keys: set[str]) -> list[Row]:
    role = "resource" if table.kind == RESOURCES else "machine"
    rows = data_rows(table, Findings())
    return [row for row in rows if any(name_key(name) in keys for name in names_in(row.text(role)))]


def _meaning(shop: Instance) -> object:
    """All that decides a plan, by name: another order of the machines or jobs makes no other shop."""
    machines, resources = ([each.name for each in kind] for kind in (shop.machines, shop.resources))
    names = [(shop.jobs[job].name, step) for job, step in shop.steps]
    steps = {
        name: (
            {(machines[machine], duration / shop.scale) for machine, duration in operation.options},
            {(resources[resource], units) for resource, units in operation.needs},
            {names[before] for before in predecessors},
            (operation.wait / shop.scale, operation.release / shop.scale, operation.in_progress),
            operation.family if shop.changeovers else "",
        )
        for name, operation, predecessors in zip(names, shop.operations, shop.predecessors, strict=True)
    }
    jobs = {job.name: (job.release, job.due, job.weight / shop.weight_scale) for job in shop.jobs}
    stations = {(replace(each, downtime=()), line) for each, line in zip(shop.stations, shop.timelines, strict=True)}
    changeovers = {(None if row.machine is None else machines[row.machine], *row[1:]) for row in shop.changeovers}
    return steps, jobs, stations, changeovers, shop.calendar and shop.calendar.timeline
