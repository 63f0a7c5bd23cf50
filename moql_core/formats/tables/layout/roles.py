"""Settles the columns' roles where headings compete, or where the cells say more than the heading."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace

from ..files.grid import name_key, text_of
from ..values.dates import date_readings, weekdays_in
from ..values.numbers import amount_in, rough_size
from ..values.step_numbers import step_keys
from ..vocabulary import (
    HOLIDAYS,
    OPERATIONS,
    OWN_OR_SHARED,
    QUALIFIED_RANK,
    RESOURCES,
    ROLES,
    ROUTINGS,
    RUN_ROLES,
    SHIFTS,
    TICK_HEADINGS,
    TICKS,
    UNITS,
    heading_core,
    heading_of,
    is_bare_cycle,
    is_planned,
    words_of,
)
from .asides import is_work_time
from .machine_columns import machine_name
from .queues import without_queue_numbers
from .route_cells import with_routes
from .rows import NO_TIME
from .rule_columns import LINK_ROLES, candidates, is_headed
from .table import Column, SheetTable

_DONE_HEADINGS = (*TICK_HEADINGS, "good", "made", "produced", "hechas", "buenas", "fabricadas", "terminadas")


def settle_roles(table: SheetTable) -> SheetTable:
    return _with_unit_columns(_settled(without_queue_numbers(with_routes(_by_content(table)))))


def _by_content(table: SheetTable) -> SheetTable:
    """Headings that mean something else in the light of their neighbours and their cells."""
    if table.kind == HOLIDAYS:  # Beside the dates, "Holiday" or "Day" holds their names.
        dates = [*table.all("date"), *table.all("from")]
        named = [c for c in dates if not c.chosen and not re.search(r"\d", "".join(table.sample(c)))]
        return table.with_roles(dict.fromkeys(named if len(named) < len(dates) else (), ""))
    if table.kind == SHIFTS:
        return _with_weekdays(table)
    if table.kind == RESOURCES:  # Beside a column of names, "Skill" names no resource.
        skills = [c for c in table.all("resource") if not c.chosen and _holds_skills(table, c)]
        return table.with_roles(dict.fromkeys(skills if len(skills) < len(table.all("resource")) else (), "skills"))
    if table.kind not in (OPERATIONS, ROUTINGS):
        return table
    table, roles = _with_pieces(_with_cycles(table)), {}
    numbered = [column for column in table.all("step") if column.number is not None and not column.chosen]
    if len(numbered) > 1:  # "Step 1, Time 1, Step 2, Time 2"
        roles = {column: "description" if table.has("machine") else "machine" for column in numbered}
    machines = [column for column in table.all("machine") if column.number is not None and not column.chosen]
    totals = all(column.number is None and "total" in words_of(column.heading) for column in table.all("duration"))
    if len(machines) > 1 and totals and not table.has("run time"):  # "M1, M2, M3" over times
        roles = {column: "" for column in machines if _holds_times(table, column)}
    timed = [c for c in table.all("duration") if not c.chosen and c.number is not None]
    if len(timed) > 1 and not table.has("machine"):  # "M1 (min), M2 (min)"
        roles |= {c: "" for c in timed if heading_of(machine_name(c.heading), OPERATIONS).role == "machine"}
    times = [c for c in table.columns if not c.role and is_work_time(c.heading) and _has_work(table, c)]
    if times and not table.has(*RUN_ROLES) and len(machines) < 2:  # Nothing is logged yet.
        roles |= {c: "" for c in table.all("duration") if not c.chosen and not _has_work(table, c)}
    if table.has("run time", "rate") and len(machines) < 2:  # "Time per batch" could be the setup, or the total.
        roles |= {column: "" for column in table.all("duration") if column.rank >= QUALIFIED_RANK}
    for column in () if table.has("status") or table.kind == ROUTINGS else table.columns:
        is_tick = not column.chosen and name_key(column.heading).rstrip("?") in TICK_HEADINGS
        if is_tick and all(name_key(text_of(cell)) in TICKS for cell in table.cells(column.index)):
            roles[column] = "status"
    roles |= {c: "" for c in table.all("wait") if not c.chosen and is_headed(c.heading, "after")}  # "Wait for"
    # "Material in" over dates names no part.
    parts = [(c, table.sample(c)) for c in table.all("part") if not c.chosen]
    table = table.with_roles(roles | {c: "" for c, cells in parts if cells and all(map(date_readings, cells))})
    roles = {}
    if table.has("duration", *RUN_ROLES, "route") or not (table.has("start") and table.has("end")):
        roles = {column: "" for role in ("start", "end") for column in table.all(role) if not column.chosen}
    if any(candidates(table, role) for role in LINK_ROLES):  # Beside links, a lag is theirs.
        roles |= {c: "lag" for c in table.all("wait") if not c.chosen and "lag" in words_of(c.heading)}
    return table.with_roles(roles)


def _with_cycles(table: SheetTable) -> SheetTable:
    """A bare "Cycle" is for any quantity beside a run time: in other rows, or as the template spells it.

    By itself it may be for a piece, and is asked about.
    """
    runs = [*table.all("run time"), *table.all("rate")]
    cycles = [c for c in runs if not (c.chosen or c.pieces) and is_bare_cycle(c.heading)]
    others = [column for column in runs if column not in cycles]

    def is_apart(cycle: Column) -> bool:
        pairs = [pair for other in others for pair in table.pairs(cycle, other)]
        return not any(rough_size(one) and rough_size(other) for one, other in pairs)

    return table.with_roles({c: "cycle" for c in cycles if others and (c.heading.startswith("cycle") or is_apart(c))})


def _with_pieces(table: SheetTable) -> SheetTable:
    """Alone, "Scrap" may be an allowance and "Done" a percentage. Together they count pieces."""
    done, scrapped = table.all("pieces done"), table.all("scrapped")
    if scrapped and not done:
        spare = (c for c in table.all("") if not c.chosen and name_key(c.heading) in _DONE_HEADINGS)
        done = [c for c in spare if any(rough_size(text) > 1 and "%" not in text for text in table.sample(c))][:1]
    vague = [column for column in scrapped if column.rank > 1 and not done]
    return table.with_roles(dict.fromkeys(done, "pieces done") | dict.fromkeys(vague, ""))


def _holds_skills(table: SheetTable, column: Column) -> bool:
    core, cells = heading_core(column.heading), table.sample(column)
    return core == "skill" or (core in ("role", "trade") and len(set(cells)) < len(cells))


def _with_weekdays(shifts: SheetTable) -> SheetTable:
    """Names of weekdays can be nothing else."""
    spare = [] if shifts.has("days", "date") else [c for c in shifts.all("") if not c.chosen]
    days = [c for c in spare if (cells := shifts.sample(c)) and all(len(t) > 1 and weekdays_in(t) for t in cells)]
    return shifts.with_roles(dict.fromkeys(days if len(days) == 1 and shifts.heading_row >= 0 else (), "days"))


def _holds_times(table: SheetTable, column: Column) -> bool:
    cells = [cell for cell in table.sample(column) if cell.lower() not in NO_TIME]
    return 2 * sum(amount_in(cell) is not None for cell in cells) >= len(cells)


def _has_work(table: SheetTable, column: Column) -> bool:
    return any(text_of(cell).strip("0.,:-") for cell in table.cells(column.index))


def _settled(table: SheetTable) -> SheetTable:
    """Leave each role to its surest column; in a table with a row per job, to one column for each step."""
    repeated = {"unit", "alternative", "route", "family", "needs", *LINK_ROLES, "extra time", "extra wait"}
    repeated |= {"machine time", "break", "break from", "break to", "label", "setup needs", "skills", "detail"}
    if _has_steps_across(table):
        repeated |= {"machine", "duration", "setup", "run time", "wait", "status", "remaining", "description"}
        repeated |= set(OWN_OR_SHARED) | {"cycle"}
    roles: dict[int, str] = {}
    rivals = []
    for role in ROLES[table.kind]:
        claims = table.all(role)
        if role in repeated or len(claims) < 2:
            continue
        claims = [c for c in claims if c.chosen or next(table.cells(c.index), "") != ""] or claims
        if role in ("duration", "setup", "run time") and not any(c.chosen for c in claims):
            claims = _planned_times(table, claims)
        surest = [c for c in claims if c.rank == min(claim.rank for claim in claims)]
        roles |= {c.index: "" for c in table.all(role) if c != surest[0]}
        differ = len({tuple(table.cells(c.index)) for c in surest}) > 1
        if differ and role not in ("description", "part"):
            rivals.append(tuple(surest))
    roles |= _second_meanings(table, roles)
    columns = tuple(replace(c, role=roles.get(c.index, c.role)) for c in table.columns)
    return replace(table, columns=columns, rivals=tuple(r for r in rivals if not any(roles.get(c.index) for c in r)))


def _planned_times(table: SheetTable, claims: list[Column]) -> list[Column]:
    """Beside a time that is called planned, another is what was logged, unless quantity and setup could make it."""
    claims = [column for column in claims if _has_work(table, column)] or claims
    planned = [column for column in claims if is_planned(column.heading)]
    if not planned:
        return claims
    wanted = list(map(rough_size, table.body(planned[0].index)))

    def could_be_total(column: Column) -> bool:
        sizes = zip(map(rough_size, table.body(column.index)), wanted, strict=True)
        same_unit = column.unit == planned[0].unit
        return all(size >= least if same_unit else size or not least for size, least in sizes)

    return [c for c in claims if c in planned or (table.has("quantity", "setup") and could_be_total(c))]


def _has_steps_across(table: SheetTable) -> bool:
    machines = table.all("machine")
    times = max((table.all(role) for role in ("duration", "run time")), key=len)
    if sum(column.number is not None for column in times) > 1 and any(c.number is not None for c in machines):
        return True
    return 1 < len(machines) <= len(times) and len({c.rank for c in machines if not c.chosen}) <= 1


def _second_meanings(table: SheetTable, roles: Mapping[int, str]) -> dict[int, str]:
    """What the cells say against the heading: "Operation" may hold words, and "Order" the order of steps."""
    if table.kind not in (OPERATIONS, ROUTINGS):
        return {}

    def numbered(column: Column) -> bool:
        cells = table.sample(column)
        keys = step_keys(cells)
        return 2 * sum(cell in keys or bool(re.match(r"\D{0,5}\d", cell)) for cell in cells) > len(cells)

    changed = {}
    steps = table.all("step")
    counted = [c for c in steps if c.chosen or numbered(c)]
    worded = [c for c in steps if c not in counted and next(table.cells(c.index), "") != ""]
    if counted and all(roles.get(c.index) == "" for c in counted):
        changed = {c.index: "" for c in steps} | {min(counted, key=lambda c: c.rank).index: "step"}
    if not counted:
        for column in table.columns:
            spare = roles.get(column.index, column.role) == "" and not column.chosen
            if spare and name_key(column.heading) in ("order", "orden") and _counts_steps(table, column):
                changed = {c.index: "" for c in steps} | {column.index: "step"}
    if worded and (counted or changed) and not table.has("description"):
        changed[worded[0].index] = "description"
    return changed


def _counts_steps(table: SheetTable, column: Column) -> bool:
    values = {text_of(cell) for cell in table.cells(column.index)}
    return all(value.isdecimal() for value in values) and ({"1", "2"} <= values or {"10", "20"} <= values)


def _with_unit_columns(table: SheetTable) -> SheetTable:
    """A column of units serves the time on its left; if it is the only one, all work times without a unit."""
    units = []
    for column in table.all("unit"):
        cells = list(table.cells(column.index))
        if column.chosen or 2 * sum(name_key(text_of(cell)) in UNITS for cell in cells) > len(cells):
            units.append(column.index)
    columns = []
    for column in table.columns:
        if column.role == "unit" and column.index not in units and table.kind in (OPERATIONS, ROUTINGS):
            column = replace(column, role="")
        elif column.role in ("duration", "setup", "run time", "cycle", "remaining", "wait") and not column.unit:
            beside = column.index + 1 if column.index + 1 in units else None
            column = replace(column, unit_index=units[0] if len(units) == 1 else beside)
        columns.append(column)
    return replace(table, columns=tuple(columns))
