"""A new export takes the place of a shop's orders. The tables that it lacks are kept."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

from ...formats.tables.build.cells import FINEST_SCALE, CellReader
from ...formats.tables.build.conventions import Conventions
from ...formats.tables.editing.draft import REUSED, Draft
from ...formats.tables.export.work import WorkWriter
from ...formats.tables.export.writer import shop_grids
from ...formats.tables.files.grid import Cell, Grid, name_key, text_of
from ...formats.tables.layout.rows import Row, data_rows
from ...formats.tables.layout.sheets import missing_roles
from ...formats.tables.layout.table import SheetTable
from ...formats.tables.options import MAPPINGS, TableOptions
from ...formats.tables.report import Findings
from ...formats.tables.values.numbers import exact_text
from ...formats.tables.values.spreads import spread_in, spread_text
from ...formats.tables.vocabulary import (
    DOWNTIME,
    FACT_ROLES,
    HOLIDAYS,
    MACHINES,
    OPERATIONS,
    ORDERS,
    PINS,
    PLAN,
    ROLES,
    ROUTINGS,
)
from ...model.shop.instance import Absence, Instance
from ...text.phrases import listed
from .additions import Moment, machine_kind
from .changes import Breakdown, Entry, Export, OneMoreUnit, Pinned, Progress, RushOrder, as_moment
from .progress import present
from .shop import EditedShop
from .standing import ticks_in, typed_pin
from .steps import Steps

_STEP_RULES = "setup needs", "needs", "unattended", "no pause"
_POOL_RULES = "load capacity", *_STEP_RULES


class BroughtIn(NamedTuple):
    """`tables` are the kinds that were kept, and `orders` the added ones that the file does not have yet."""

    shop: EditedShop
    tables: list[str]
    orders: list[str]

    @property
    def story(self) -> str:
        tables = f"It has no {listed(self.tables)}, so the shop keeps its own." * bool(self.tables)
        orders = f"Orders that were added here and are not in it stay: {listed(self.orders)}." * bool(self.orders)
        return f"{tables} {orders}".strip()


def with_export(
    edited: EditedShop, file: EditedShop, now: Moment | None = None, counts_from_now: bool = True
) -> BroughtIn:
    """One step to undo. The plan starts `now`; without that, as the file says, but not before the shop's present.

    In a shop without dates, a time of 8 in the file may mean 8 from now, or 8 on the clock that the shop keeps.
    """
    earlier, old = edited.draft, edited.standing.instance or edited.draft.outcome.instance
    since = as_moment(old, present(old)) if old else None
    start, origin = since if now is None else now, 0.0
    draft, has_start = with_answers_of(earlier, file.draft), _has_start(file.draft)
    if isinstance(start, datetime):
        draft, kept = with_tables_of(_redated(earlier), draft)
        stated = (shop := draft.outcome.instance) and shop.calendar and shop.calendar.start
        if not has_start or (now is not None and stated and stated > start):
            draft, start = (
                replace(draft.with_row(PLAN, {"start": start}), options=replace(draft.options, start=None)),
                None,
            )
    elif has_start:
        (draft, kept), start = with_tables_of(earlier, draft), None
    else:
        origin = (start or 0.0) * counts_from_now
        was = next((each.change.origin for each in edited.entries if isinstance(each.change, Export)), 0)
        draft, kept = with_tables_of(_reclocked(earlier, was - origin), draft)
    draft = replace(_with_spreads(earlier, file.draft, draft), name=earlier.name)
    lasting = list(_lasting(edited, draft))
    entries = edited.entered([Export(file.draft.name, start or None, origin), *_pins(edited)], old)
    opened = file if draft.grids == file.unedited else EditedShop(draft.grids, draft)
    orders = [entry.change.order.name for entry in lasting if isinstance(entry.change, RushOrder)]
    return BroughtIn(edited.changed_to(draft, (*lasting, *entries), opened), kept, orders)


def with_shop_of(old: Instance, export: Draft) -> tuple[Draft, list[str]]:
    """The same for a plan in a run file, which has its shop but not the tables that it was read from."""
    # Only the other tables are wanted, and all the operations would take longer to write and read than the export.
    grids = [grid for grid in shop_grids(old, most_jobs=1) if grid.name != PINS]
    grids = [_pooled(_with_usual_rules(grid, old, export), export) if grid.name == MACHINES else grid for grid in grids]
    earlier = Draft(old.name, [grid for grid in grids if grid.name != ORDERS])
    draft, kept = with_tables_of(earlier, export)
    plain = len(earlier.table(MACHINES).grid.rows) > len(old.machines) and not any(m.set_up_for for m in old.machines)
    return (export, []) if kept == [MACHINES] and plain and not (old.calendar or old.has_phases) else (draft, kept)


def with_answers_of(earlier: Draft, export: Draft) -> Draft:
    """How a file is read carries over to one with the same headings. The shop's hours and zone carry over to any."""
    mine, theirs = export.options, earlier.options
    is_alike = bool(export.headings_key) and export.headings_key == earlier.headings_key
    carried = {"machines": theirs.machines} | {option: getattr(theirs, option) for option in REUSED if is_alike}
    carried |= {
        kind.lower(): getattr(theirs, kind.lower()) for kind in ("Shifts", HOLIDAYS) if not export.has_rows(kind)
    }
    shop = earlier.outcome.instance
    carried["time_zone"] = None if export.states("time zone") else theirs.time_zone
    answers: dict[str, Any] = {
        option: {**value, **getattr(mine, option)} if option in MAPPINGS else getattr(mine, option) or value
        for option, value in carried.items()
    }
    zone = (shop.calendar.zone or None) if shop and shop.calendar else theirs.local_zone
    return replace(export, options=replace(mine, **answers, local_zone=zone))


def with_tables_of(earlier: Draft, export: Draft) -> tuple[Draft, list[str]]:
    """The export with those of the earlier tables that it lacks, and their kinds."""
    kept = [table for table in earlier.outcome.tables.values() if _is_lacking(table, export)]
    if not kept:
        return export, []
    if export.states("spread") and (shop_spread := _spread_in(next(data_rows(export.table(PLAN), Findings())))):
        export = replace(export, options=replace(export.options, spread=export.options.spread or shop_spread))
    kinds = {(table.kind, table.is_overtime) for table in kept}
    empty = {each.grid.name for each in export.outcome.tables.values() if (each.kind, each.is_overtime) in kinds}
    grids = [grid for grid in export.grids if grid.name not in empty]
    if kept[0].kind == ROUTINGS:
        grids = [replace(grid, name=ORDERS) if grid is _main(export).grid else grid for grid in grids]
    for table in kept:
        is_taken = not table.grid.name or any(name_key(grid.name) == name_key(table.grid.name) for grid in grids)
        grids.append(replace(table.grid, name=f"{table.kind} {len(grids)}") if is_taken else table.grid)
    keys = {table.key(column) for table in kept for column in table.columns}
    columns = {key: role for key, role in earlier.options.columns.items() if key in keys}
    names = {name_key(table.grid.name) for table in kept}
    sheets = {name: kind for name, kind in earlier.options.sheets.items() if name_key(name) in names}
    mine = export.options
    options = replace(mine, columns={**columns, **mine.columns}, sheets={**sheets, **mine.sheets})
    return Draft(export.name, grids, options), list(dict.fromkeys(table.kind for table in kept if table.kind != PLAN))


def _with_spreads(earlier: Draft, file: Draft, draft: Draft) -> Draft:
    """The shop's spread and those of its machines stay, unless the file has its own."""
    old, draft = earlier.outcome.instance, draft.with_spread(draft.options.shop_spread)
    if old and not draft.states("spread"):
        draft = draft.with_spread(old.spread)
    if file.table(MACHINES).has("spread") or not file.has_rows(MACHINES):
        return draft
    given = {name: _spread_in(row) for name, row in earlier.machine_rows().items()}
    return draft.with_machine_spreads({name: spread_in(text, "") for name, text in given.items() if text})


def _spread_in(row: Row) -> str:
    """Empty for none, or one that cannot be read."""
    cells = CellReader(Conventions(), TableOptions(), Findings())
    spread = cells.spread(row)
    return "" if cells.findings.faults else spread_text(spread)


def _main(draft: Draft) -> SheetTable:
    return next(iter(draft.outcome.tables.values()))


def _is_lacking(table: SheetTable, export: Draft) -> bool:
    tables, main = export.outcome.tables.values(), _main(export)
    if table.kind in (OPERATIONS, PINS) or not any(map(any, table.grid.rows[table.first_row :])):
        return False
    if table.kind == ROUTINGS:
        return main.has("part") and "machine" in missing_roles(main)
    if table.kind == ORDERS:  # Old due dates must not stand beside new ones.
        is_said = any(main.has(role) for role in FACT_ROLES if table.has(role))
        return main.has("job") and not (is_said or missing_roles(main) or ORDERS in export.outcome.tables)
    own = [each for each in tables if (each.kind, each.is_overtime) == (table.kind, table.is_overtime)]
    if table.kind == PLAN and own and not any(export.states(role) for role in ROLES[PLAN] if role != "spread"):
        return not export.states("spread") or bool(_spread_in(next(data_rows(own[0], Findings()))))
    # In a whole workbook, a sheet with only its headings says that the last downtime or holiday is gone.
    if own and table.kind in (DOWNTIME, HOLIDAYS) and export.has_rows(MACHINES):
        return False
    return not any(map(any, (row for each in own for row in each.grid.rows[each.first_row :])))


def _has_start(draft: Draft) -> bool:
    return bool(draft.options.start) or draft.states("start")


def _redated(draft: Draft) -> Draft:
    """Downtime that is given as working time would move along with the plan's start, so it gets its dates."""
    calendar = draft.outcome.instance and draft.outcome.instance.calendar
    if not calendar:
        return draft
    return _with_times(draft, lambda tick, role: (calendar.start_date if role == "from" else calendar.end_date)(tick))


def _reclocked(draft: Draft, by: float) -> Draft:
    """The same for a shop without dates, whose tables are to count from another moment."""
    if not ((shop := draft.outcome.instance) and by):
        return draft

    def shifted(tick: int, _: str) -> Cell:
        if not shop.unit:
            return max(0.0, round(tick / FINEST_SCALE + by, 6))
        return f"{exact_text(max(0, tick + round(by * shop.scale)) / 3600)} h"

    return _with_times(draft, shifted)


def _with_times(draft: Draft, cell_for: Callable[[int, str], Cell]) -> Draft:
    tables = list(draft.outcome.tables.values())
    cells = CellReader(Conventions.of(tables), draft.options, Findings())
    for table in tables:
        roles = ("from", "to") if table.kind == DOWNTIME and not table.has("date") else ("available from",)
        changed: dict[int, dict[int, Cell]] = {}
        for row in data_rows(table, Findings()) if table.has(*roles) else ():
            for role in filter(row.has, roles):
                if isinstance(tick := cells.moment(row, role), int):
                    changed.setdefault(row.index, {})[row.columns[role].index] = cell_for(tick, role)
        draft = draft.edited(table.kind, changed, sheet=table.grid.name) if changed else draft
    return draft


def _lasting(edited: EditedShop, draft: Draft) -> Iterator[Entry]:
    """The changes that the new tables do not hold yet. All progress is the file's to say, but for added orders."""
    shop, whole = draft.outcome.instance, edited.standing.whole
    named = {name_key(job.name) for job in shop.jobs} if shop else set()
    named |= {name_key(text_of(cell)) for each in _main(draft).all("job") for cell in _main(draft).cells(each.index)}
    counts = {name_key(each.name): each.count for each in shop.resources} if shop else {}
    left = edited.standing.instance or whole
    unfinished = {name_key(job.name) for job in left.jobs} if left else None
    orders = [
        name_key(entry.change.order.name)
        for entry in edited.entries
        if isinstance(entry.change, RushOrder) and name_key(entry.change.order.name) not in named
    ]
    orders = [name for name in orders if unfinished is None or name in unfinished]
    for entry in edited.entries:
        change = entry.change
        if isinstance(change, Progress):
            own = tuple(each for each in change.reports if _is_of(each.step.job, orders, named))
            yield from [Entry(entry.number, Progress(change.now, own), entry.unit, entry.scale)] if own else ()
        elif isinstance(change, RushOrder):
            yield from [entry] if name_key(change.order.name) in orders else ()
        elif isinstance(change, OneMoreUnit):
            yield from [entry] if counts.get(name_key(change.name or change.resource), 0) < change.count else ()
        elif isinstance(change, Breakdown):
            yield from () if shop and _has_absence(shop, change, entry) else [entry]
        elif not isinstance(change, Export | Pinned) or (isinstance(change, Pinned) and not whole):
            yield entry


def _is_of(job: str, orders: list[str], named: set[str]) -> bool:
    """The parts of an added order bear its name."""
    return name_key(job) not in named and name_key(job).startswith(tuple(orders))


def _has_absence(shop: Instance, stop: Breakdown, entry: Entry) -> bool:
    if isinstance(stop.begin, datetime) and not shop.calendar:
        return False
    absence = Absence(ticks_in(shop, stop.begin, entry), ticks_in(shop, stop.end, entry))
    return any(name_key(each.name) == name_key(stop.station) and absence in each.absences for each in shop.resources)


def _pins(edited: EditedShop) -> Iterator[Pinned]:
    """Those of the Pins sheet and of the chart. One that the export has for the same step will take its place."""
    whole, typed = edited.standing.whole, edited.standing.typed
    if not (whole and typed):
        return
    rows = edited.draft.outcome.pin_rows.values()
    on_sheet, steps = {step for own in rows for step in own}, Steps(whole)
    for index in edited.standing.left:
        pin = whole.operations[index].pin
        if pin and (whole.steps[index] in on_sheet or pin != typed.operations[index].pin):
            yield Pinned(steps.ref(index), *typed_pin(whole, index))


def _with_usual_rules(machines: Grid, old: Instance, export: Draft) -> Grid:
    """A shop has forgotten its machines' defaults. Where the export is silent, they are what all their steps had."""
    if not old.has_phases:
        return machines
    writer, cells = WorkWriter(old), defaultdict[int, list[dict[str, Cell]]](list)
    # Work in progress has its people already, so it counts only on a machine that has nothing else.
    for operation in sorted(old.operations, key=lambda each: each.in_progress):
        for mode in operation.modes:
            if not (operation.in_progress and cells[mode.machine]):
                cells[mode.machine] += writer.rows(replace(operation, modes=(mode,)), False)
    rows = [list(row) for row in machines.rows]
    for role in (role for role in _STEP_RULES if not _main(export).has(role)):
        usual = [own.pop() if len(own := {each[role] for each in cells[k]}) == 1 else "" for k in range(len(rows) - 1)]
        for row, cell in zip(rows, [role, *usual], strict=True) if any(usual) else ():
            row.append(cell)
    return replace(machines, rows=rows)


def _pooled(machines: Grid, export: Draft) -> Grid:
    """Lathe 1 and Lathe 2 are a pool of two again, if the export speaks of a Lathe."""
    named = {
        name_key(part)
        for cell in {c for row in _main(export).grid.rows for c in row}
        for part in text_of(cell).split("|")
    }
    headings, *rows = machines.rows
    names = [text_of(row[0]) for row in rows]
    sizes = Counter(map(machine_kind, names))
    pooled = [headings]
    for name, row in zip(names, rows, strict=True):
        kind = machine_kind(name)
        if (
            name_key(kind) not in named
            or sizes[kind] < 2
            or any(f"{kind} {k + 1}" not in names for k in range(sizes[kind]))
        ):
            pooled.append(row)
        elif name == f"{kind} 1":
            rules = [cell if heading in _POOL_RULES else "" for heading, cell in zip(headings, row, strict=True)]
            pooled.append([kind, float(sizes[kind]), *rules[2:]])
    return replace(machines, rows=pooled)
