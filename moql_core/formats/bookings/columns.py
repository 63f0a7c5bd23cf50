"""Finds a log's sheet, and what each of its columns holds."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from ...model.errors import InputError
from ..tables.files.grid import Grid, name_key, text_of
from ..tables.layout.asides import MONEY, REMARK, aside_of, says_time
from ..tables.layout.headings import find_table, split_role
from ..tables.layout.table import CHOSEN, IGNORE, Column, SheetTable
from ..tables.options import TableOptions
from ..tables.report import Findings, listed, quoted
from ..tables.values.dates import date_readings, time_of_day
from ..tables.values.numbers import amount_in, are_mostly_amounts
from ..tables.vocabulary import DOWNTIME, OPERATIONS, UNITS, heading_core, heading_of, is_planned, words_of

SETUP, RUN = "setup", "run"
ROLES = (
    *("job", "machine", "start", "end", "date", "end date", "duration", "break"),
    *("part", "step", "kind", "pieces done", "scrapped", "quantity"),
)
_KIND_WORDS = {
    SETUP: """setup, set up, setting, changeover, change over, preparation, prep, preparacion, ajuste, cambio, montaje,
        reglaje, alistamiento, puesta a punto""",
    RUN: """run, running, production, prod, processing, process, machining, work, direct, rework, produccion, proceso,
        ejecucion, fabricacion, mecanizado, marcha, trabajo, retrabajo""",
    IGNORE: """breakdown, down, downtime, maintenance, repair, idle, wait, waiting, break, pause, stop, indirect,
        averia, parada, paro, mantenimiento, reparacion, espera, pausa, descanso""",
}
KINDS = {name_key(word): kind for kind, words in _KIND_WORDS.items() for word in words.split(",")}
_OF_A_BOOKING = frozenset(
    """actual real reales booked booking logged log reported report clock clocked fichaje parte registro
    timestamp datetime at""".split()  # noqa: SIM905
)
_HEADINGS = {
    "kind": r"(?:(?:activity|entry|event|labou?r|record|time|transaction|work) )?(?:kind|type|category)(?: of)?"
    r"|(?:tipo|clase)(?: actividad| trabajo| tiempo)?",
    "pieces done": "good|made|produced|completed|done|yield|output|buenas|hechas|fabricadas|producidas",
    "part": r"(?:part|item|product|article) desc(?:ription)?|descripcion (?:pieza|articulo|producto)",
    "start": "on|in|start of",
    "end": "off|out|stop|stopped|ended|finished|end of",
    "break": "(?:breaks?|pauses?|pausas?|descansos?|idle|downtime|paradas?)(?: time)?",
    "date": "day|dia",
}
_LEAST_SURE = 50
_MOST_KINDS = 6


def find_log(grids: Sequence[Grid], options: TableOptions, findings: Findings) -> SheetTable:
    """Its columns have the ROLES. What is missing or in doubt is asked about."""
    grids = [grid for grid in grids if any(cell != "" for row in grid.rows for cell in row)]
    if not grids:
        raise InputError("the file is empty")
    for role in options.columns.values():
        if split_role(role)[0] not in (*ROLES, IGNORE):
            raise InputError(f"a log has no role {quoted(role)}; choose from {', '.join(ROLES)} or ignore", "--column")
    tables = [_with_roles(find_table(grid, OPERATIONS, {}), options) for grid in grids]
    table = _sheet_among(tables, options, findings)
    headings = {name_key(column.heading) for column in table.columns}
    for heading in (heading for heading in options.columns if name_key(heading) not in headings):
        findings.notice("No column has this heading, for which a role was given", quoted(heading))
    for rivals in table.rivals:
        role, names = rivals[0].role, listed(quoted(column.heading) for column in rivals)
        choices = [f"{column.heading}={IGNORE if column.chosen else role}" for column in rivals]
        findings.ask(f"The columns {names} could each be the {role}.", table.place(), "columns", choices)
    for role in _missing(table):
        _ask_for(table, role, findings)
    for column in table.all(""):
        findings.notice("Columns ignored", quoted(column.heading))
        if not (column.chosen or _missing(table)) and (roles := _could_be(table, column)):
            cause = f"{quoted(column.heading)} is not read, and could change the standards. What does it hold?"
            choices = [f"{column.heading}={role}" for role in (*roles, IGNORE)]
            findings.ask(cause, table.place(None, column), "columns", choices)
    return table


def _sheet_among(tables: list[SheetTable], options: TableOptions, findings: Findings) -> SheetTable:
    names = [table.grid.name for table in tables]
    if options.sheet is not None and names[0]:
        named = [table for table in tables if name_key(table.grid.name) == name_key(options.sheet)]
        if not named:
            findings.ask(f"there is no sheet {quoted(options.sheet)} with anything in it.", "", "sheet", names)
        tables = named or tables
    least = min((len(_missing(table)), table.grid.hidden) for table in tables)
    best = [table for table in tables if (len(_missing(table)), table.grid.hidden) == least]
    if len(best) > 1:
        own = [table.grid.name for table in best]
        findings.ask(f"The bookings could be on any of the sheets {listed(map(quoted, own))}.", "", "sheet", own)
    for name in (name for name in names if name != best[0].grid.name):
        findings.notice("Sheets not used", quoted(name))
    return best[0]


def _missing(table: SheetTable) -> list[str]:
    edges = () if table.has("duration") else ("start", "end")
    return [role for role in ("job", "machine", *edges) if not table.has(role)]


def _with_roles(table: SheetTable, options: TableOptions) -> SheetTable:
    chosen = {name_key(heading): split_role(role) for heading, role in options.columns.items()}
    columns = []
    for column in table.columns:
        role, rank = _role_of(table, column) if next(table.cells(column.index), "") != "" else ("", 0)
        unit = next((UNITS[word] for word in words_of(column.heading) if word in UNITS), "")
        if answer := chosen.get(name_key(column.heading)):
            role, rank, unit = answer[0] * (answer[0] != IGNORE), CHOSEN, answer[1] or unit
        is_moment = role in ("start", "end") and words_of(column.heading)[:1] == ["hora"]
        columns.append(Column(column.index, column.heading, role, "" if is_moment else unit, rank=rank))
    table, rivals = _with_days_apart(replace(table, columns=tuple(columns), rivals=())), []
    for role in (role for role in ROLES if len(table.all(role)) > 1):
        surest = [each for each in table.all(role) if each.rank == min(other.rank for other in table.all(role))]
        if len({tuple(table.body(each.index)) for each in surest}) > 1:
            rivals.append(tuple(surest))
        table = table.with_roles({each: "" for each in table.all(role) if each != surest[0]})
    return replace(table, rivals=tuple(rivals))


def _role_of(table: SheetTable, column: Column) -> tuple[str, int]:
    """With a rank that is lower for a surer heading."""
    heading = " ".join(word for word in words_of(column.heading) if word not in _OF_A_BOOKING) or column.heading
    said, core = heading_of(heading, OPERATIONS), _core(heading)
    if said.role in ("job", "machine", "part"):
        return said.role, said.rank
    if aside_of(column.heading) not in (REMARK, MONEY):
        kinds = {KINDS.get(name_key(text_of(cell))) for cell in set(table.cells(column.index))}
        if SETUP in kinds and len(kinds) > 1:
            return "kind", 0
    is_dated = _holds_moments(table, column)
    # A bare description may be a remark on one booking, which would split its lot.
    role = "step" if said.role == "description" and core not in ("description", "descripcion") else said.role
    edge = {"from": "start", "to": "end", "date": "date"}.get(heading_of(heading, DOWNTIME).role, "")
    if is_dated and role not in ("start", "end"):
        role = edge or ("end" if core == "completed" else "")
    if role in ("start", "end", "duration") and is_planned(column.heading):
        return "", 0
    if role in ROLES:
        return role, said.rank + _LEAST_SURE * (said.role == "description")
    for role, pattern in _HEADINGS.items():
        if any(re.fullmatch(pattern, text) for text in (core, heading)) and (
            role == "break" or is_dated == (role in ("start", "end", "date"))
        ):
            return role, _LEAST_SURE
    return "", 0


def _core(heading: str) -> str:
    return heading_core(" ".join(word for word in words_of(heading) if word not in (*UNITS, *_OF_A_BOOKING)))


def _holds_moments(table: SheetTable, column: Column) -> bool:
    """Dates, or times of day under a heading that does not make them lengths."""
    cells = table.sample(column)[:50]
    is_length = heading_of(column.heading, OPERATIONS).role == "duration" or aside_of(column.heading) == MONEY
    is_length = is_length or _core(column.heading) in ("", "time", "tiempo")
    timed = (date_readings(text) or (":" in text and time_of_day(text) is not None and not is_length) for text in cells)
    return 2 * sum(map(bool, timed)) > len(cells)


def _with_days_apart(table: SheetTable) -> SheetTable:
    """Of "Start date" and "Start time", the first gives the day."""
    for edge, role in (("start", "date"), ("end", "end date")):
        days = [each for each in table.all(edge) if not each.chosen and _holds_days(table, each)]
        if days and len(days) < len(table.all(edge)):
            table = table.with_roles(dict.fromkeys(days, role))
    return table


def _holds_days(table: SheetTable, column: Column) -> bool:
    cells = list(table.cells(column.index))[:50]
    stamps = [stamp for cell in cells for stamp in date_readings(text_of(cell)).values()]
    return (bool(stamps) and not any(stamp.seconds for stamp in stamps)) or all(type(cell) is date for cell in cells)


def _ask_for(table: SheetTable, role: str, findings: Findings) -> None:
    is_edge, found = role in ("start", "end"), listed((quoted(each.heading) for each in table.columns), 30) or "none"
    spare = [each for each in table.all("") if not each.chosen and aside_of(each.heading) not in (MONEY, REMARK)]
    spare += [each for each in table.all("step") if role == "machine" and not each.chosen]
    able = [each for each in spare if table.sample(each) and _holds_moments(table, each) == is_edge]
    able = able or [each for each in spare if is_edge and are_mostly_amounts(table.sample(each))]
    cause = f"There is no {role} column" + (f"; the columns are {found}." if role == _missing(table)[0] else ".")
    if able:
        findings.ask(cause, table.place(), "columns", [f"{each.heading}={role}" for each in able])
    else:
        findings.fault(f"{cause} A log needs each booking's order, machine, start and end.", table.place())


def _could_be(table: SheetTable, column: Column) -> list[str]:
    """The roles that the log lacks, and that the cells of an unread column would fit."""
    cells, aside = table.sample(column), aside_of(column.heading)
    if not cells or aside in (MONEY, REMARK) or date_readings(cells[0]):
        return []
    if are_mostly_amounts(cells):
        if says_time(column.heading) and not is_planned(column.heading):
            return ["duration"] * (not table.has("duration")) + ["break"] * (not table.has("break"))
        is_count = not says_time(column.heading) and not any(unit for _, unit in amount_in(cells[0]) or ())
        if is_count and not table.has("pieces done", "quantity"):
            return ["pieces done", "quantity"]
    by_order, by_lot = defaultdict(set), defaultdict(set)
    jobs, machines = (table.body(table.all(role)[0].index) for role in ("job", "machine"))
    for job, machine, cell in zip(jobs, machines, table.body(column.index), strict=True):
        by_order[job].add(cell)
        by_lot[job, machine].add(cell)
    values = set(table.cells(column.index))
    is_of_orders = all(len(own - {""}) < 2 for own in by_order.values()) and 1 < len(values) < len(by_order)
    is_of_bookings = any(len(own) > 1 for own in by_lot.values()) and len(values) <= _MOST_KINDS
    is_person = re.search("worker|operator|employee|operario|trabajador|shift|turno", name_key(column.heading))
    roles = {"part": is_of_orders, "kind": is_of_bookings and not is_person}
    return [role for role, fits in roles.items() if fits and not table.has(role)]
