"""The shop as it stands, as a workbook to take away: a copy of the planner's sheets with the changes typed into it.

Sheets come in too many shapes for that to be right always. So the copy counts only if it reads back as the shop.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple, cast

from ...formats.tables.build.cells import CellReader
from ...formats.tables.build.conventions import Conventions
from ...formats.tables.build.steps.routes import read_routes
from ...formats.tables.build.steps.step_names import StepNames
from ...formats.tables.editing.draft import Draft
from ...formats.tables.export.pins import pin_cells
from ...formats.tables.export.work import TIMES, WorkWriter
from ...formats.tables.export.writer import shop_grids
from ...formats.tables.files.grid import Cell, Grid, folded, name_key, text_of
from ...formats.tables.layout.headings import split_role
from ...formats.tables.layout.rows import Row, data_rows
from ...formats.tables.layout.table import SheetTable
from ...formats.tables.report import Findings
from ...formats.tables.values.machine_names import escaped, names_in, pool_key
from ...formats.tables.values.numbers import exact_text
from ...formats.tables.vocabulary import (
    CHANGEOVERS,
    DONE,
    DOWNTIME,
    HOLIDAYS,
    IN_PROGRESS,
    MACHINES,
    OPERATIONS,
    ORDERS,
    PINS,
    PLAN,
    RESOURCES,
    SHIFTS,
    STATUSES,
    TO_DO,
)
from ...model.errors import InputError
from ...model.shop.editing import scaling
from ...model.shop.fields import Holds, converter
from ...model.shop.instance import SECONDS_PER_UNIT, Instance, Mode, Operation, Role
from ...model.time.occupancy import levels
from ...model.time.timeline import Timeline, gaps
from ..replan.people import names_of
from .additions import with_machine, with_unit
from .changes import Export, OneMoreMachine, OneMoreUnit, RushOrder, moment_at
from .orders import NewOrder
from .progress import tick_of
from .shop import EditedShop
from .standing import Standing, ticks_in
from .under_way import mode_for, under_way

TEMPLATE_NOTE = (
    "The shop's own sheets have no place for all of its changes. So the workbook has the work that is left in the "
    "template's columns, and the shop's own sheets behind them, hidden."
)


class Workbook(NamedTuple):
    grids: list[Grid]
    has_own_layout: bool


def as_it_stands(edited: EditedShop) -> Workbook:
    """Raises InputError if the shop has a fault."""
    wanted, draft = edited.standing.checked(), _with_answers_typed(edited.draft)
    # The file of a shop without dates counts from its own time 0, as it did when it was brought in.
    is_as_read = all(isinstance(e.change, Export) and e.change.now in (None, e.change.origin) for e in edited.entries)
    with suppress(InputError):
        if not is_as_read:
            draft = _with_stops(_with_progress(_with_additions(draft, edited), edited.standing), wanted)
            draft = _with_pins(draft, wanted)
        if is_as_read or _meaning(_shop_of(draft)) == _meaning(wanted):
            return Workbook([replace(grid, name=grid.name or OPERATIONS) for grid in draft.grids], True)
    own = [replace(grid, name=f"As typed {k}", hidden=True) for k, grid in enumerate(edited.draft.grids, 1)]
    return Workbook([*shop_grids(wanted), *own, Grid("Read me", [["Read me"], [TEMPLATE_NOTE]])], False)


def _shop_of(draft: Draft) -> Instance:
    if draft.outcome.instance is None:
        raise InputError(draft.outcome.faults)
    return draft.outcome.instance


def _with_answers_typed(draft: Draft) -> Draft:
    """The calendar and the unit, where flags or answers gave them."""
    shop, options = _shop_of(draft), draft.options
    for kind, flagged in ((SHIFTS, options.shifts), (HOLIDAYS, options.holidays)):
        if flagged:
            draft = _with_sheet(draft, kind, next(grid for grid in shop_grids(shop) if grid.name == kind))
    plan: dict[str, Cell] = {"unit": options.unit or "", "day hours": options.day_hours or ""}
    if calendar := shop.calendar:
        plan |= {
            "start": calendar.start if options.start else "",
            "time zone": "" if _states_zone(draft) else calendar.zone,
        }
    if plan := {role: cell for role, cell in plan.items() if cell}:
        draft = draft.with_row(PLAN, plan)
    return replace(draft, options=replace(options, start=None, shifts=(), holidays=()))


def _states_zone(draft: Draft) -> bool:
    return not draft.options.time_zone and draft.states("time zone")


def _with_sheet(draft: Draft, kind: str, sheet: Grid) -> Draft:
    old = draft.table(kind).grid
    return replace(draft, grids=[*(grid for grid in draft.grids if grid is not old), sheet])


def _with_additions(draft: Draft, edited: EditedShop) -> Draft:
    whole = edited.standing.whole
    assert whole
    for change in (entry.change for entry in edited.entries):
        shop = _shop_of(draft)
        if isinstance(change, OneMoreMachine) and change.name not in (each.name for each in shop.machines):
            wanted = with_machine(shop, change.like, change.name)
            draft = _first_that_reads(_with_machine(draft, wanted), wanted)
        elif isinstance(change, OneMoreUnit) and change.name:
            if change.name not in (each.name for each in shop.resources):
                wanted = with_unit(shop, change.resource, change.name)
                draft = _first_that_reads(_with_person(draft, change), wanted)
        elif isinstance(change, RushOrder) and OPERATIONS not in draft.outcome.tables and change.order.part:
            draft = draft.with_rows(ORDERS, [_order_row(change.order, whole)])
        elif isinstance(change, OneMoreUnit):
            draft = next(_with_higher_count(draft, {name_key(change.resource)}), draft)
    shop = _shop_of(draft)
    if whole.calendar and shop.calendar and len(whole.calendar.dated_shifts) > len(shop.calendar.dated_shifts):
        headings, *rows = next(grid for grid in shop_grids(whole) if grid.name == SHIFTS).rows
        typed = {shift[:3] for shift in shop.calendar.dated_shifts}
        dated = zip(whole.calendar.dated_shifts, rows[-len(whole.calendar.dated_shifts) :], strict=True)
        cells = [dict(zip(map(text_of, headings), row, strict=True)) for shift, row in dated if shift[:3] not in typed]
        draft = draft.with_rows(SHIFTS, [{role: cell for role, cell in row.items() if cell} for row in cells])
    return next(_with_jobs(draft, whole, len(shop.jobs)), draft) if len(whole.jobs) > len(shop.jobs) else draft


def _order_row(order: NewOrder, whole: Instance) -> dict[str, Cell]:
    cells: dict[str, Cell] = {"job": order.name, "part": order.part, "quantity": order.quantity}
    for role, moment in (("release", order.release), ("due", order.due)):
        if moment is not None:
            cells[role] = moment if isinstance(moment, datetime) else _time_cell(ticks_in(whole, moment), whole)
    return cells | ({"weight": float(order.weight)} if order.weight != 1 else {})


def _with_person(draft: Draft, change: OneMoreUnit) -> Iterator[Draft]:
    """One more in a pool, or a copy of the other's rows."""
    yield from _with_higher_count(draft, {pool_key(change.name)})
    for table in draft.outcome.tables.values():
        if table.kind in (RESOURCES, SHIFTS):
            role = "resource" if table.kind == RESOURCES else "machine"
            copies = [
                dict(enumerate(table.grid.rows[row.index])) | {row.columns[role].index: change.name}
                for row in _rows_naming(table, {name_key(change.resource)})
            ]
            draft = draft.edited(table.kind, {}, copies, sheet=table.grid.name)
    yield draft


def _first_that_reads(attempts: Iterator[Draft], wanted: Instance) -> Draft:
    for draft in attempts:
        if draft.outcome.instance and _meaning(draft.outcome.instance) == _meaning(wanted):
            return draft
    raise InputError("the sheets have no place for it")


def _with_progress(draft: Draft, standing: Standing) -> Draft:
    """A status and a time left for what has begun, and a release for what still waits for finished work."""
    whole, wanted = standing.whole, standing.checked()
    assert whole
    cells: dict[int, dict[str, Cell]] = {}
    before = under_way(whole)
    for index in {index for index in (*standing.begun, *before) if standing.begun.get(index) != before.get(index)}:
        if not (begun := standing.begun.get(index)):
            cells[index] = {"status": TO_DO}
        elif begun.left:
            left, machine = _time_cell(begun.left, whole), escaped(whole.machines[begun.machine].name)
            cells[index] = {"status": IN_PROGRESS, "remaining": left, "machine": machine}
        else:
            cells[index] = {"status": DONE}
        if begun and (begun.good is not None or begun.scrapped or (begun.left and whole.operations[index].done)):
            made = wanted.operations[standing.left.index(index)].done if begun.left else begun.good
            cells[index] |= {"pieces done": made or "", "scrapped": begun.scrapped}
    for origin, people in _people_cells(standing):
        cells.setdefault(origin, {}).update(people)
    for index, origin in enumerate(standing.left):
        job, step = wanted.steps[index]
        if release := max(wanted.operations[index].release, wanted.jobs[job].release * (step == 0)):
            own = max(whole.operations[origin].release, whole.jobs[whole.steps[origin].job].release)
            if moment_at(wanted, release) != moment_at(whole, own):
                cells.setdefault(origin, {})["release"] = _moment_cell(wanted, release)
    draft = _with_cells(draft, whole, cells) if cells else draft
    if wanted.calendar and whole.calendar and wanted.calendar.start != whole.calendar.start:
        draft = draft.with_row(PLAN, {"start": wanted.calendar.start})
    return draft


def _people_cells(standing: Standing) -> Iterator[tuple[int, dict[str, Cell]]]:
    """Work in progress names those who are on it, where there was a choice."""
    whole, wanted = standing.whole, standing.checked()
    assert whole
    for index in wanted.begun:
        (mode,), origin = wanted.operations[index].modes, standing.left[index]
        if mode.roles != mode_for(whole.operations[origin], mode.machine).roles:
            (row,) = WorkWriter(wanted).rows(wanted.operations[index], False)
            yield origin, {role: row[role] for role in ("needs", "setup needs") if row[role]}


def _at_work(shop: Instance) -> dict[str, list[set[str]]]:
    """By machine: who has yet to set it up, and who runs it."""
    works = (phases.work for phases in shop.begun.values())
    crews = {work.machine: work.crew._replace(setup=work.crew.setup * bool(work.setup)) for work in works}
    return {shop.machines[machine].name: list(map(set, names_of(shop, crew))) for machine, crew in crews.items()}


def _with_cells(draft: Draft, whole: Instance, cells: Mapping[int, Mapping[str, Cell]]) -> Draft:
    """By operation and role."""
    jobs = {name_key(job.name): index for index, job in enumerate(_shop_of(draft).jobs)}
    step_names = draft.outcome.step_names
    for role in sorted({role for own in cells.values() for role in own}, reverse=True):
        draft = draft if draft.table(OPERATIONS).has(role) else draft.with_column(OPERATIONS, role)
    table = draft.table(OPERATIONS)
    routes = read_routes(table, draft.options, Findings())
    names, changed = StepNames(routes), dict[int, dict[int, Cell]]()
    for index, own in cells.items():
        job, step = whole.steps[index]
        key = name_key(whole.jobs[job].name)
        for route, _ in names.jobs(whole.jobs[job].name)[:1] if key in jobs else ():
            for _, position in names.steps(route, step_names[jobs[key]][step]):
                rows = routes[route].steps[position or 0]
                row = next((row for row in rows if row.text("machine") == own.get("machine")), rows[0])
                own = dict(own)
                if "scrapped" in own:  # Beside what the sheet had already.
                    typed = CellReader(Conventions.of([table]), draft.options, Findings())
                    had = typed.amount(row, "scrapped") if row.has("scrapped") else 0
                    own["scrapped"] = had + cast(float, own["scrapped"]) or ""
                changed[row.index] = {row.columns[role].index: cell for role, cell in own.items()}
    return draft.edited(OPERATIONS, changed)


def _with_stops(draft: Draft, wanted: Instance) -> Draft:
    """The downtime and absences that the sheets lack, and what each machine is set up for."""
    typed = {(type(each), each.name): each for each in _shop_of(draft).stations}
    rows: list[dict[str, Cell]] = []
    for station in wanted.stations:
        own = typed.get((type(station), station.name), station)
        stops = sorted(set(getattr(station, "stops", ())) - set(getattr(own, "stops", ())))
        rows += [{"machine": escaped(station.name), "from": begin, "to": end} for begin, end in stops]
        known = [*own.downtime, *((tick_of(wanted, begin), tick_of(wanted, end)) for begin, end in stops)]
        spans = [(station.name, *part) for span in station.downtime for part in gaps(known, *span)]
        away = set(getattr(station, "absences", ())) - set(getattr(own, "absences", ()))
        if getattr(station, "is_person", False):
            spans += [(station.name, begin, end) for begin, end, _ in sorted(away)]
        else:
            spans += [(f"{station.name} 1", begin, end) for begin, end, units in sorted(away) for _ in range(units)]
        rows += [
            {"machine": escaped(name), "from": _moment_cell(wanted, begin), "to": _moment_cell(wanted, end, True)}
            for name, begin, end in spans
        ]
    draft = draft.with_rows(DOWNTIME, rows) if rows else draft
    if (families := _families(wanted)) != _families(_shop_of(draft)):
        families = {pool_key(name): family for name, family in families.items()} | families
        draft = draft if draft.table(MACHINES).has("set up for") else draft.with_column(MACHINES, "set up for")
        changed = {
            row.index: {row.columns["set up for"].index: families[name_key(row.text("machine"))]}
            for row in _rows_naming(draft.table(MACHINES), set(families))
        }
        draft = draft.edited(MACHINES, changed)
    return draft


def _with_pins(draft: Draft, wanted: Instance) -> Draft:
    shop = _shop_of(draft)
    if [each.pin for each in shop.operations] == [each.pin for each in wanted.operations]:
        return draft
    names = dict(zip((job.name for job in shop.jobs), draft.outcome.step_names, strict=True))
    rows: list[list[Cell]] = [
        [name, own[step], *pin_cells(wanted, operation.pin)]
        for (job, step), operation in zip(wanted.steps, wanted.operations, strict=True)
        if operation.pin and step < len(own := names.get(name := wanted.jobs[job].name, []))
    ]
    return _with_sheet(draft, PINS, Grid(PINS, [["job", "step", "machine", "start"], *rows]))


def _time_cell(ticks: int, shop: Instance) -> Cell:
    """With its unit, since the column that it goes into may have another. Hours, since a day may have any length."""
    if not shop.unit:
        return float(shop.in_units(ticks))
    return (
        f"{exact_text(ticks / 3600)} h" if ticks % 36 == 0 else f"{ticks // 3600}:{ticks // 60 % 60:02}:{ticks % 60:02}"
    )


def _moment_cell(shop: Instance, tick: int, is_end: bool = False) -> Cell:
    moment = moment_at(shop, tick, is_end)
    return moment if isinstance(moment, datetime) else _time_cell(tick, shop)


def _with_jobs(draft: Draft, wanted: Instance, first_new: int) -> Iterator[Draft]:
    table = draft.outcome.tables.get(OPERATIONS)
    if not table:
        return
    with suppress(InputError):
        headings, *rows = shop_grids(wanted)[0].rows
        titles = (
            text_of(heading).replace(" (working time)", "").replace("total time", "duration") for heading in headings
        )
        roles = [split_role(title)[0] for title in titles]
        names = {job.name for job in wanted.jobs[first_new:]}
        steps = [_fitted(dict(zip(roles, row, strict=True)), table, wanted) for row in rows if row[0] in names]
        yield draft.with_rows(OPERATIONS, steps)


def _fitted(step: Mapping[str, Cell], table: SheetTable, shop: Instance) -> dict[str, Cell]:
    """A step of the template in the table's columns and units. A table of times per piece gets a lot of one."""
    cells = {role: cell for role, cell in step.items() if cell != ""}
    if not table.has("description"):
        cells.pop("description", None)
    if "duration" in cells and not table.has("duration") and table.has("run time"):
        cells |= {"run time": cells.pop("duration"), "quantity": 1.0}
    if table.has("quantity"):
        cells.setdefault("quantity", 1.0)
    elif "duration" in cells:
        cells.pop("quantity", None)
    for role in (*TIMES, "wait"):
        span, column = cells.get(role), table.column(role)
        if shop.unit and isinstance(span, float):
            own = SECONDS_PER_UNIT.get(column.unit) if column else None
            ticks = round(span * shop.scale, 6)  # A piece may take part of a tick.
            whole = _time_cell(round(ticks), shop) if ticks.is_integer() else f"{exact_text(ticks)} s"
            cells[role] = ticks / own if own else whole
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
    with suppress(InputError):
        yield _with_stops(edited, wanted)


def _twin_names(wanted: Instance) -> set[str]:
    """How the sheets may name the machine whose work the last one can do."""
    new = len(wanted.machines) - 1
    shared = [set(op.durations) for op in wanted.operations if new in op.durations]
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


def _families(shop: Instance) -> dict[str, str]:
    """What the machines that have changeovers are set up for."""
    changing = {row.machine for row in shop.changeovers}
    return {name_key(each.name): each.set_up_for for k, each in enumerate(shop.machines) if changing & {k, None}}


def _meaning(shop: Instance) -> object:
    """All that decides a plan, by name: another order of the machines or jobs makes no other shop."""
    machines, resources = ([each.name for each in kind] for kind in (shop.machines, shop.resources))
    names = [(shop.jobs[job].name, step) for job, step in shop.steps]
    by_name = converter(
        {
            **scaling(shop.in_units),
            Holds.MACHINE: machines.__getitem__,
            Holds.RESOURCE: resources.__getitem__,
            Role: lambda role: Role(tuple(sorted(role.among)), role.for_setup),
            Mode: lambda mode: mode._replace(needs=tuple(sorted(mode.needs)), roles=tuple(sorted(mode.roles))),
            Operation: lambda op: replace(op, modes=tuple(sorted(op.modes))),
        }
    )
    steps = {
        name: (
            by_name(_deciding(shop, op)),
            {names[before] for before in predecessors},
        )
        for name, op, predecessors in zip(names, shop.operations, shop.predecessors, strict=True)
    }
    jobs = {job.name: (job.release, shop.elapsed_due(job), job.weight / shop.weight_scale) for job in shop.jobs}
    hours = dict(zip([*machines, *resources], shop.timelines, strict=True))
    units = {each.name: (each.count, levels(each.absences)) for each in shop.resources if not each.is_person}
    for each in shop.resources:  # In a sheet, a person who is away is down.
        if each.is_person and each.absences:
            hours[each.name] = Timeline.common([hours[each.name], Timeline.closed_during(a[:2] for a in each.absences)])
    nights = shop.clocks.unattended_at if shop.has_phases else ()
    rules = {each.name: (each.load_capacity, line) for each, line in zip(shop.machines, nights, strict=False)}
    dates = shop.calendar and (shop.calendar.start, shop.calendar.timeline)
    return steps, jobs, hours, units, rules, shop.has_phases and _at_work(shop), _families(shop), dates


def _deciding(shop: Instance, operation: Operation) -> Operation:
    """Of work in progress, it is the time left. When its run goes on, only the plan tells."""
    family = operation.family * bool(shop.changeovers or any(each.load_capacity for each in shop.machines))
    operation = replace(operation, label="", family=family, links=(), part="", details=(), run_from=0)
    if shop.has_phases and not operation.in_progress:
        return operation
    unused: dict[str, Any] = {"needs": (), "roles": ()} if shop.has_phases else {"setup": 0}
    modes = tuple(mode._replace(cycle=0, **unused) for mode in operation.modes)
    return replace(operation, modes=modes, quantity=0, done=0)
