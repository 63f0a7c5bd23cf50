"""Settles the columns' roles where headings compete, or where the cells say more than the heading."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice

from .grid import Cell, name_key, text_of
from .lists import items_in, steps_in, times_in
from .numbers import amount_in, readings
from .rows import NO_TIME
from .step_numbers import step_keys
from .table import Column, Table
from .topics import topic_of
from .vocabulary import (
    OPERATIONS,
    QUALIFIED_RANK,
    ROLES,
    ROUTINGS,
    TICK_HEADINGS,
    TICKS,
    UNITS,
    heading_of,
    is_planned,
    words_of,
)

_SAMPLE = 2_000


def settle_roles(table: Table) -> Table:
    return _with_unit_columns(_settled(_without_queue_numbers(_with_routes(_by_content(table)))))


def _by_content(table: Table) -> Table:
    """Headings that mean something else in the light of their neighbours and their cells."""
    if table.kind not in (OPERATIONS, ROUTINGS):
        return table
    roles = {}
    numbered = [column for column in table.all("step") if column.number is not None and not column.chosen]
    if len(numbered) > 1:  # "Step 1, Time 1, Step 2, Time 2"
        roles = {column: "description" if table.has("machine") else "machine" for column in numbered}
    machines = [column for column in table.all("machine") if column.number is not None and not column.chosen]
    totals = all(column.number is None and "total" in words_of(column.heading) for column in table.all("duration"))
    if len(machines) > 1 and totals and not table.has("run time"):  # "M1, M2, M3" over times
        roles = {column: "" for column in machines if _holds_times(table, column)}
    timed = [c for c in table.all("duration") if not c.chosen and c.number is not None]
    if len(timed) > 1 and not table.has("machine"):  # "M1 (min), M2 (min)"
        roles |= {c: "" for c in timed if heading_of(re.split(r"[(\[]", c.heading)[0], OPERATIONS).role == "machine"}
    times = [c for c in table.columns if not c.role and topic_of(c.heading).name == "time" and _has_work(table, c)]
    if times and not table.has("run time", "rate") and len(machines) < 2:  # Nothing is logged yet.
        roles |= {c: "" for c in table.all("duration") if not c.chosen and not _has_work(table, c)}
    if table.has("run time", "rate") and len(machines) < 2:  # "Time per batch" could be the setup, or the total.
        roles |= {column: "" for column in table.all("duration") if column.rank >= QUALIFIED_RANK}
    for column in () if table.has("status") or table.kind == ROUTINGS else table.columns:
        is_tick = not column.chosen and name_key(column.heading).rstrip("?") in TICK_HEADINGS
        if is_tick and all(name_key(text_of(cell)) in TICKS for cell in table.cells(column.index)):
            roles[column] = "status"
    return _with_roles(table, roles)


def _with_roles(table: Table, roles: Mapping[Column, str]) -> Table:
    return replace(table, columns=tuple(replace(c, role=roles.get(c, c.role)) for c in table.columns))


def _sample(table: Table, column: Column) -> list[str]:
    return [text_of(cell) for cell in islice(table.cells(column.index), _SAMPLE)]


def _holds_times(table: Table, column: Column) -> bool:
    cells = [cell for cell in _sample(table, column) if cell.lower() not in NO_TIME]
    return 2 * sum(amount_in(cell) is not None for cell in cells) >= len(cells)


def _has_work(table: Table, column: Column) -> bool:
    return any(text_of(cell).strip("0.,:-") for cell in table.cells(column.index))


def _with_routes(table: Table) -> Table:
    """In a table that lacks machines or times, a column may list them: "Saw (9) > Mill (8)", or "Saw > Mill"."""
    if table.kind not in (OPERATIONS, ROUTINGS) or any(column.chosen for column in table.all("route")):
        return table
    roles = dict.fromkeys(table.all("route"), "")
    spare = [
        c for c in table.columns if not c.chosen and c.role in ("route", "machine", "", "part", "step", "description")
    ]
    spare = [column for column in spare if not topic_of(column.heading).is_no_machine]
    times = [
        c for c in table.columns if c.role in ("duration", "run time", "rate") and "total" not in words_of(c.heading)
    ]
    if not times:
        routes = [column for column in spare if _holds_routes(_sample(table, column), column.role)]
        if len(routes) == 1 and not set(table.all("machine")) - set(routes):
            return _with_roles(table, roles | {routes[0]: "route"})
        times = [c for c in spare if not c.role and topic_of(c.heading).name == "time"]
    lists = [c for c in times if any(len(times_in(cell)) > 1 for cell in _sample(table, c))]
    if len(lists) == 1:
        named = [
            c for c in spare if c.role and any(len(items_in(cell)) > 1 or "-" in cell for cell in _sample(table, c))
        ]
        named = table.all("machine") or [c for c in named if c.role != "description"]
        if len(named) == 1:
            roles |= {named[0]: "machine", lists[0]: lists[0].role or "duration"}
    return _with_roles(table, roles)


def _holds_lists(cells: list[str]) -> bool:
    return any(len(items_in(cell)) > 1 or "-" in cell for cell in cells)


def _holds_routes(cells: list[str], role: str) -> bool:
    routes = [steps for cell in cells if (steps := steps_in(cell))]
    has_several = any(len(steps) > 1 or len({time for _, time in steps[0]}) > 1 for steps in routes)
    is_marked = role == "machine" and all(re.search(r"[:(\[]", cell) for cell in cells)
    return 2 * len(routes) >= len(cells) > 0 and (has_several or is_marked)


def _without_queue_numbers(table: Table) -> Table:
    """On a dispatch list, "Seq" counts the work at each machine, and says nothing of a job's route."""
    job, machine = table.column("job"), table.column("machine")
    if table.kind != OPERATIONS or not job or not machine:
        return table
    queues = [c for c in table.all("step") if not c.chosen and _counts_within(table, c, machine, in_order=True)]
    queues = [column for column in queues if not _counts_within(table, column, job, in_order=False)]
    roles = dict.fromkeys(queues, "")
    steps = [column for column in table.all("step") if column not in queues]
    if steps and len(jobs := table.all("job")) > 1:  # "Order" may be the order at the machine.
        sound = [column for column in jobs if _has_each_once(table, column, steps[0])]
        unsound = [column for column in jobs if sound and column not in sound and not column.chosen]
        roles |= {column: "" for column in unsound if _counts_within(table, column, machine, in_order=True)}
    if set(table.all("step")) <= set(queues):
        labelled = [c for c in table.all("description") if not c.chosen and _numbers_steps(table, c, job)]
        roles |= dict.fromkeys(labelled[:1], "step")
    return _with_roles(table, roles)


def _has_each_once(table: Table, job: Column, step: Column) -> bool:
    keys = step_keys(table.cells(step.index))
    rows = zip(table.body(job.index), table.body(step.index), strict=True)
    pairs = [(name, keys[cell]) for name, cell in rows if name != "" and cell in keys]
    return len(pairs) == len(set(pairs)) > 0


def _counts_within(table: Table, column: Column, owner: Column, in_order: bool) -> bool:
    """Whether the column counts 1, 2, 3 or 10, 20, 30 for each name in the `owner` column."""
    counts, name = defaultdict(list), ""
    for named, cell in zip(table.body(owner.index), table.body(column.index), strict=True):
        name = text_of(named) or name
        if (text := text_of(cell)).isdecimal() and len(text) < 10:
            counts[name].append(int(text))
    runs = [run if in_order else sorted(set(run)) for run in counts.values()]
    if in_order and (len(runs) < 2 or max(map(len, runs)) < 3):
        return False
    return any(all(run == list(range(step, step * len(run) + 1, step)) for run in runs) for step in (1, 10))


def _numbers_steps(table: Table, column: Column, job: Column) -> bool:
    """Whether names such as "20 Bore" give each step of a job a number of its own, from 1 or 10."""
    keys = step_keys(table.cells(column.index))
    rows = [
        (name, cell) for name, cell in zip(table.body(job.index), table.body(column.index), strict=True) if cell != ""
    ]
    steps = {(name, keys[cell]) for name, cell in rows if cell in keys and not keys[cell].prefix}
    firsts = {name for name, key in steps if key.numbers in ((1,), (10,))}
    return len(firsts) < len(steps) == len(rows) and firsts == {name for name, _ in rows}


def _settled(table: Table) -> Table:
    """Leave each role to its surest column; in a table with a row per job, to one column for each step."""
    repeated = {"unit", "alternative"}
    if _has_steps_across(table):
        repeated |= {"machine", "duration", "setup", "run time", "wait", "status", "remaining", "description"}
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


def _planned_times(table: Table, claims: list[Column]) -> list[Column]:
    """Beside a time that is called planned, another is what was logged, unless quantity and setup could make it."""
    claims = [column for column in claims if _has_work(table, column)] or claims
    planned = [column for column in claims if is_planned(column.heading)]
    if not planned:
        return claims
    wanted = list(map(_size, table.body(planned[0].index)))

    def could_be_total(column: Column) -> bool:
        sizes = zip(map(_size, table.body(column.index)), wanted, strict=True)
        same_unit = column.unit == planned[0].unit
        return all(size >= least if same_unit else size or not least for size, least in sizes)

    return [c for c in claims if c in planned or (table.has("quantity", "setup") and could_be_total(c))]


def _size(cell: Cell) -> float:
    return sum(min(readings(numeral).values(), default=0) for numeral, _ in amount_in(text_of(cell)) or ())


def _has_steps_across(table: Table) -> bool:
    machines = table.all("machine")
    times = max((table.all(role) for role in ("duration", "run time")), key=len)
    if sum(column.number is not None for column in times) > 1 and any(c.number is not None for c in machines):
        return True
    return 1 < len(machines) <= len(times) and len({c.rank for c in machines if not c.chosen}) <= 1


def _second_meanings(table: Table, roles: Mapping[int, str]) -> dict[int, str]:
    """What the cells say against the heading: "Operation" may hold words, and "Order" the order of steps."""
    if table.kind not in (OPERATIONS, ROUTINGS):
        return {}

    def numbered(column: Column) -> bool:
        cells = _sample(table, column)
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


def _counts_steps(table: Table, column: Column) -> bool:
    values = {text_of(cell) for cell in table.cells(column.index)}
    return all(value.isdecimal() for value in values) and ({"1", "2"} <= values or {"10", "20"} <= values)


def _with_unit_columns(table: Table) -> Table:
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
        elif column.role in ("duration", "setup", "run time", "remaining", "wait") and not column.unit:
            beside = column.index + 1 if column.index + 1 in units else None
            column = replace(column, unit_index=units[0] if len(units) == 1 else beside)
        columns.append(column)
    return replace(table, columns=tuple(columns))
