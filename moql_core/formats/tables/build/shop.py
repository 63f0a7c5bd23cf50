"""Puts a shop together from its tables."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from ....model.errors import InputError
from ....model.shop.editing import scaling
from ....model.shop.fields import Part, converter
from ....model.shop.instance import Instance, Job, Machine
from ....model.shop.phases import time_for
from ....model.shop.precedence import CircleError
from ....model.shop.validation import UnworkableSteps
from ..files.grid import Grid
from ..layout.rows import data_rows
from ..layout.sheets import MORE_ORDERS
from ..layout.table import SheetTable
from ..options import TableOptions
from ..report import Findings
from ..vocabulary import CHANGEOVERS, ORDERS, PINS, PLAN, ROUTINGS
from .cells import CellReader
from .changeovers import ChangeoverReader
from .conventions import Conventions
from .families import Families, family_columns
from .hours.calendars import Clock
from .hours.shifts import warn_of_idle_shifts
from .jobs import JobBuilder, check_size
from .pins import PinReader, step_names
from .resources import Resources
from .steps.details import detail_columns
from .steps.links import Links
from .steps.orders import add_more_facts, add_order_facts, orders_with_routings
from .steps.predecessor_columns import read_links
from .steps.routes import Route, read_routes
from .unread.columns import ask_about_columns, ask_for_families, ask_for_load_families
from .unread.contents import ShopNames
from .unread.sheets import ask_about_sheets
from .weights import read_weights
from .workable import check_setters, workable


def build_shop(
    tables: dict[str, SheetTable], unused: list[Grid], name: str, options: TableOptions, findings: Findings
) -> Instance | None:
    """None if there are faults, which `findings` then has. The operations or routings come first in `tables`.

    `unused` are the sheets that were not read.
    """
    main = next(iter(tables.values()))
    if not any(cell != "" for row in main.grid.rows[main.first_row :] for cell in row):
        raise InputError("there is nothing to schedule: there are no operations below the headings", main.place())
    routes = _routes(tables, options, findings)
    check_size(routes, options)
    columns = family_columns(tables.values(), findings)
    if not columns:
        ask_for_families(tables.values(), findings)
        tables = {key: table for key, table in tables.items() if table.kind != CHANGEOVERS}
    sheets = list(tables.values())
    cells = CellReader(Conventions.of(sheets), options, findings)
    resources, families = Resources(sheets, routes, cells), Families(columns, findings)
    links = Links(read_links(sheets, routes, findings), routes, cells)
    weights = read_weights(sheets, routes, cells)
    clock = Clock(tables, resources, cells)
    downtime, absences = clock.downtime()
    builder = JobBuilder(sheets, routes, resources, families, clock, cells)
    built = [builder.job(route) for route in routes]
    weighted = [replace(each.job, weight=weights.of(each.job.name)) for each in built if each.job]
    jobs = links.applied_to(built, weighted)
    reader = ChangeoverReader([each for each in sheets if each.kind == CHANGEOVERS], resources.fleet, families, cells)
    changeovers = reader.changeovers([operation for job in jobs for operation in job.operations])
    pins = PinReader(routes, built, resources.fleet, clock, cells)
    if PINS in tables:
        pins.read(tables[PINS])
    pins.read_fixed_starts()
    check_setters(sheets, resources, findings)
    if not columns:
        ask_for_load_families(sheets, jobs, builder.runs, findings)
    for shown in (each for table in sheets for each in detail_columns(table)):
        if not shown.is_claimed(findings):
            shown.claim(findings)
    known = ShopNames(routes, resources, sheets)
    ask_about_columns(sheets, known, clock.calendar, cells)
    ask_about_sheets(unused, known, cells)
    spread = options.shop_spread
    if spread is None and PLAN in tables:
        spread = cells.spread(next(data_rows(tables[PLAN], Findings()), None))
    spreads = [cells.spread(resources.fleet.row_of(k)) for k in range(len(resources.fleet.names))]
    if findings.faults:
        return None
    if not jobs:
        cause = "all the work is finished" if routes else "there are no operations below the headings"
        raise InputError(f"there is nothing to schedule: {cause}", sheets[0].place())
    names, capacities = resources.fleet.names, builder.runs.capacities(jobs)
    machines = [
        Machine(
            own, tuple(downtime[k]), set_up_for, tuple(sorted(clock.dated_stops[k])), capacities.get(k, 0), spreads[k]
        )
        for k, (own, set_up_for) in enumerate(zip(names, reader.set_up_for, strict=True))
    ]
    timed = zip(resources.resources, downtime[len(names) :], absences, strict=True)
    crews = [replace(each, downtime=tuple(stops), absences=tuple(away)) for each, stops, away in timed]

    def assembled(jobs: list[Job]) -> Instance:
        return Instance(
            name,
            _coarsened(jobs, cells.divisor),
            _coarsened(machines, cells.divisor),
            cells.scale,
            cells.unit,
            clock.calendar,
            _coarsened(crews, cells.divisor),
            _coarsened(changeovers, cells.divisor),
            weights.scale,
            weights.doubt,
            finished=tuple(builder.finished),
            spread=spread,
        )

    try:
        try:
            instance = assembled(jobs)
        except UnworkableSteps as steps:
            jobs = workable(jobs, steps, builder, resources, cells)
            if findings.faults:
                return None
            instance = assembled(jobs)
    except CircleError as circle:
        raise links.explained(circle) from None
    if instance.has_phases and _needs_finer_ticks(jobs, cells):
        instance = assembled(jobs)
    warn_of_idle_shifts(instance, findings)
    findings.step_names = step_names(routes, built)
    return pins.applied_to(instance)


def _coarsened(parts: Iterable[Part], divisor: int) -> tuple[Part, ...]:
    return tuple(map(converter(scaling(lambda ticks: ticks // divisor)), parts) if divisor > 1 else parts)


def _needs_finer_ticks(jobs: list[Job], cells: CellReader) -> bool:
    """For the setups, cycles and boxes of a shop without a unit. A box's time is rounded if it has many decimals."""
    divisor = cells.divisor
    for job in jobs if divisor > 1 else ():
        transfers = {operation.transfer for operation in job.operations}
        for operation, mode in ((each, mode) for each in job.operations for mode in each.modes):
            boxes = (time_for(operation, mode, pieces) for pieces in transfers)
            for ticks in (mode.setup, mode.cycle, *(box for box in boxes if not box % 1_000)):
                cells.counted(ticks)
    return cells.divisor < divisor


def _routes(tables: dict[str, SheetTable], options: TableOptions, findings: Findings) -> list[Route]:
    main = next(iter(tables.values()))
    routes = read_routes(main, options, findings)
    if main.kind == ROUTINGS:
        routes = orders_with_routings(tables[ORDERS], routes, findings)
    elif ORDERS in tables:
        add_order_facts(tables[ORDERS], routes, findings)
    elif not main.has("job"):
        findings.notice("There is no job column and no Orders sheet, so each part is one job")
    if MORE_ORDERS in tables:
        add_more_facts(tables[MORE_ORDERS], routes, findings)
    return routes
