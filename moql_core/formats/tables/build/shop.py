"""Puts a shop together from its tables."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from ....model.errors import InputError
from ....model.shop.editing import scaling
from ....model.shop.fields import Part, converter
from ....model.shop.instance import Instance, Job, Machine
from ....model.shop.precedence import CircleError
from ..files.grid import Grid
from ..layout.sheets import MORE_ORDERS
from ..layout.table import SheetTable
from ..options import TableOptions
from ..report import Findings
from ..vocabulary import CHANGEOVERS, ORDERS, PINS, ROUTINGS
from .cells import CellReader
from .changeovers import ChangeoverReader
from .conventions import Conventions
from .families import Families, family_columns
from .hours.calendars import Clock
from .hours.shifts import warn_of_idle_shifts
from .jobs import BuiltJob, JobBuilder, check_size
from .pins import PinReader, step_names
from .resources import Resources
from .steps.links import Links
from .steps.orders import add_more_facts, add_order_facts, orders_with_routings
from .steps.predecessor_columns import read_links
from .steps.routes import Route, read_routes
from .unread.columns import ask_about_columns, ask_for_families
from .unread.contents import ShopNames
from .unread.sheets import ask_about_sheets
from .weights import Weights, read_weights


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
    builder = JobBuilder(resources.fleet, clock, cells)
    built = [builder.job(route) for route in routes]
    with_rules = (_with_rules(*each, families, resources, weights) for each in zip(built, routes, strict=True))
    jobs = links.applied_to(built, [job for job in with_rules if job])
    reader = ChangeoverReader([each for each in sheets if each.kind == CHANGEOVERS], resources.fleet, families, cells)
    changeovers = reader.changeovers([operation for job in jobs for operation in job.operations])
    pins = PinReader(routes, built, resources.fleet, clock, cells)
    if PINS in tables:
        pins.read(tables[PINS])
    pins.read_fixed_starts()
    known = ShopNames(routes, resources, sheets)
    ask_about_columns(sheets, known, clock.calendar, cells)
    ask_about_sheets(unused, known, cells)
    if findings.faults:
        return None
    if not jobs:
        cause = "all the work is finished" if routes else "there are no operations below the headings"
        raise InputError(f"there is nothing to schedule: {cause}", sheets[0].place())
    divisor, names = cells.divisor, resources.fleet.names
    timed = zip(resources.resources, downtime[len(names) :], absences, strict=True)
    try:
        instance = Instance(
            name,
            _coarsened(jobs, divisor),
            _coarsened(map(Machine, names, map(tuple, downtime), reader.set_up_for), divisor),
            cells.scale,
            cells.unit,
            clock.calendar,
            _coarsened((replace(r, downtime=tuple(stops), absences=tuple(away)) for r, stops, away in timed), divisor),
            _coarsened(changeovers, divisor),
            weights.scale,
            weights.doubt,
            finished=tuple(builder.finished),
        )
    except CircleError as circle:
        raise links.explained(circle) from None
    warn_of_idle_shifts(instance, findings)
    findings.step_names = step_names(routes, built)
    return pins.applied_to(instance)


def _coarsened(parts: Iterable[Part], divisor: int) -> tuple[Part, ...]:
    return tuple(map(converter(scaling(lambda ticks: ticks // divisor)), parts) if divisor > 1 else parts)


def _with_rules(
    built: BuiltJob, route: Route, families: Families, resources: Resources, weights: Weights
) -> Job | None:
    by_step = families.of(route)
    if built.job is None:
        return None
    operations = []
    for step, operation in zip(built.operations, built.job.operations, strict=True):
        needs = resources.needs(route, route.steps[step], operation.durations)
        operations.append(
            replace(operation.needing(needs), family=by_step[step]) if by_step[step] or needs else operation
        )
    return replace(built.job, operations=tuple(operations), weight=weights.of(route.name))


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
