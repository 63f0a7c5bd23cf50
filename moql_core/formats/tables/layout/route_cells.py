"""Tables that hold a route, or a step with its machine and time, in one cell."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

from ..files.grid import text_of
from ..report import Findings, quoted
from ..values.lists import ARROW, TIME_MARK, Choice, items_in, steps_in, times_in
from ..values.numbers import amount_in, exact_text
from ..vocabulary import OPERATIONS, ROUTINGS, UNITS, words_of
from .addition import Addition, as_cells
from .asides import is_no_machine, is_work_time
from .rows import NO_TIME, Row, data_rows
from .table import Column, SheetTable

MAX_STEPS_IN_A_CELL = 1_000
_COMPARED = 50
_ROUTE_WORDS = {"route", "routing", "sequence", "order", "ruta", "secuencia", "orden", "recorrido"}
_Routes = list[tuple[Row, list[list[Choice]]]]
_NUMBERED_NAME = re.compile(r"(\d{1,4})[.)]? (.+)")


def with_routes(table: SheetTable) -> SheetTable:
    """In a table that lacks machines or times, a column may list them: "Saw (9) > Mill (8)", or "Saw > Mill"."""
    if table.kind not in (OPERATIONS, ROUTINGS) or any(column.chosen for column in table.all("route")):
        return table
    roles = dict.fromkeys(table.all("route"), "")
    spare = [c for role in ("route", "machine", "", "part", "step", "description") for c in table.all(role)]
    spare = [column for column in spare if not column.chosen and not is_no_machine(column.heading)]
    times = [column for role in ("duration", "run time", "rate") for column in table.all(role)]
    if all("total" in words_of(column.heading) for column in times):
        # "Saw (2)" is a machine's name if its time could be in another column.
        has_numbers = bool(times) or any(_holds_numbers(table.sample(c)) for c in spare if not c.role)
        cells = {column: table.sample(column) for column in spare}
        routes = [column for column in spare if _holds_steps(cells[column])]
        texts = [text for column in routes for text in cells[column]]
        is_whole = len(routes) == 1 or all(map(TIME_MARK.search, texts))
        has_times = _has_times(texts, has_numbers and len(routes) == 1)
        if routes and is_whole and has_times and set(table.all("machine")) <= set(routes):
            return table.with_roles(roles | dict.fromkeys(routes, "route"))
    times = times or [column for column in spare if not column.role and is_work_time(column.heading)]
    lists = [column for column in times if any(len(times_in(cell)) > 1 for cell in table.sample(column))]
    if len(lists) == 1:
        named = table.all("machine") or [c for c in spare if c.role and any(map(_is_list, table.sample(c)))]
        if len(named) == 1:
            roles |= {named[0]: "machine", lists[0]: lists[0].role or "duration"}
    return table.with_roles(roles)


def _is_list(text: str) -> bool:
    return len(items_in(text)) > 1 or "-" in text


def _holds_numbers(cells: list[str]) -> bool:
    return bool(cells) and all(map(amount_in, cells))


def _holds_steps(cells: list[str]) -> bool:
    """Most do. A clock time, or a name such as "Lathe 1", is none."""
    sizes = {cell: sum(map(len, steps_in(cell))) for cell in set(cells) if not amount_in(cell)}
    steps = sum(sizes.get(cell, 0) > (0 if TIME_MARK.search(cell) else 1) for cell in cells)
    return 2 * steps >= len(cells) > 0


def _has_times(texts: list[str], has_numbers: bool) -> bool:
    """Whether the numbers in such cells are times, and not part of the machines' names."""
    choices = {choice for text in texts for step in steps_in(text) for choice in step}
    is_marked = any(map(TIME_MARK.search, texts))
    is_list = any(sum(map(len, steps_in(text))) > 1 for text in texts)
    varies = len(choices) > len({name for name, _ in choices}) or any(time[-1].isalpha() for _, time in choices)
    if has_numbers:
        return is_list and (is_marked or (varies and any(map(ARROW.search, texts))))
    return varies or (is_marked and is_list)


def from_routes(table: SheetTable, per_step: bool, findings: Findings) -> SheetTable:
    """With a row `per_step`, the machines in its cell are alternatives."""
    columns = table.all("route")
    routes = []
    for row in data_rows(table, findings):
        steps = [step for column in columns for step in _steps_at(row, column, per_step, findings)]
        routes.append((row, [[choice for step in steps for choice in step]] if per_step else _unnumbered(steps)))
    lengths = {(len(steps), len(steps[0]) > 1) for _, steps in routes if steps}
    if not per_step and max(lengths, default=None) == (1, True):
        # With no other separator in the column, a bar may part the steps.
        in_turn = [(row, [[choice] for step in steps for choice in step]) for row, steps in routes]
        routes = in_turn if _are_routes(in_turn, columns[0], findings) else routes
    _check_numbers_are_times(routes, columns[0], findings)
    units = (UNITS[word] for word in words_of(columns[0].heading)[1:] if word in UNITS)
    time = replace(columns[0], unit=columns[0].unit or next(units, ""))
    return _with_steps(table, routes, columns[0], time, findings)


def _are_routes(routes: _Routes, column: Column, findings: Findings) -> bool:
    """As against choices, which every job would list in the same order."""
    pairs = {(a[0][0], b[0][0]) for _, steps in routes[:_COMPARED] for a, b in pairwise(steps)}
    places = [{step[0][0]: k for k, step in enumerate(steps)} for _, steps in routes[:_COMPARED]]
    is_turned = any(own[a] >= own[b] for own in places for a, b in pairs if a in own and b in own)
    if is_turned or _ROUTE_WORDS & set(words_of(column.heading)):
        return True
    row = next(row for row, steps in routes if len(steps) > 1)
    cause = f"{quoted(text_of(row.at(column.index)))} could be machines to visit in turn, or to choose from."
    return findings.assumed("machine-list", cause, row.table.place(row.index, column)) != "alternatives"


def _check_numbers_are_times(routes: _Routes, column: Column, findings: Findings) -> None:
    """In "Lathe 1 > Mill 2" they may number the machines. They do not if those of some name have gaps."""
    numbers = defaultdict(set)
    for name, time in (choice for _, steps in routes for step in steps for choice in step):
        numbers[name].add(time.lstrip("0"))
    could_count = all(own <= {str(k + 1) for k in range(max(len(own), 2))} for own in numbers.values())
    if numbers and could_count and not column.chosen:
        row = next(row for row, steps in routes if steps)
        if not TIME_MARK.search(text_of(row.at(column.index))):
            cause = "The number after each machine could be its time, or part of its name."
            choices = [f"{row.table.key(column)}={role}" for role in ("route", "machine")]
            findings.ask(cause, row.table.place(row.index, column), "columns", choices)


def _steps_at(row: Row, column: Column, per_step: bool, findings: Findings) -> list[list[Choice]]:
    text, place = text_of(row.at(column.index)), row.table.place(row.index, column)
    steps = steps_in(text)
    if not steps and text.lower() not in NO_TIME:
        findings.fault(f"{quoted(text)} is not a route such as Saw (9) > Mill (8)", place)
    elif per_step and len(steps) > 1 and ARROW.search(text):
        findings.fault("it holds a route, though its job has a row for each step", place)
    return steps


def _unnumbered(steps: list[list[Choice]]) -> list[list[Choice]]:
    """In "10 Saw (9) > 20 Mill (8)", the first numbers count the steps."""
    found = [match for step in steps if (match := _NUMBERED_NAME.fullmatch(step[0][0]))]
    if not any([int(match[1]) for match in found] == list(range(k, k * len(steps) + 1, k)) for k in (1, 10)):
        return steps
    return [[(match[2], step[0][1]), *step[1:]] for match, step in zip(found, steps, strict=True)]


def from_sequences(table: SheetTable, findings: Findings) -> SheetTable | None:
    """A job's machines in one cell, and their times in another. A bar still parts alternatives."""
    machine, time = table.column("machine"), table.column("duration") or table.column("run time")
    if not machine or not time or len(table.all("machine")) > 1:
        return None
    lists = [cell for cell in table.sample(time) if "|" not in cell and len(times_in(cell)) > 1]
    has_arrows = any(map(ARROW.search, table.sample(machine)))
    if not lists or table.has_row_per_step():
        return None
    # One mistyped time among plain ones makes no table of lists.
    if not has_arrows and 2 * len(lists) <= len(table.sample(time)):
        return None
    if not any(_is_list(cell) or " " in cell for cell in table.sample(machine)):
        return None
    routes = []
    for row in data_rows(table, findings):
        text, times = row.text("machine"), times_in(exact_text(row.cell(time.role)))
        ways = [items_in(text)]
        if len(ways[0]) == 1:
            ways += [re.split(" ?[-–] ?", ways[0][0]), ways[0][0].split()]
        for names, spans in ((names, spans) for spans in (times, items_in(times[0])) for names in ways):
            if len(names) == len(spans) >= len(times):
                pairs = zip(names, spans, strict=True)
                routes.append((row, [[(each.strip(), span) for each in name.split("|")] for name, span in pairs]))
                break
        else:
            findings.fault(f"it has {len(times)} times for {len(ways[0])} machines", row.place(time.role))
    if any(len(steps) > 1 for _, steps in routes):
        if has_arrows or _are_routes(routes, machine, findings):
            findings.notice(f"Each job visits all the machines in its cell of {quoted(machine.heading)}, in that order")
        else:
            routes = [(row, [[choice for step in steps for choice in step]]) for row, steps in routes]
    return _with_steps(table, routes, machine, time, findings)


def _with_steps(
    table: SheetTable,
    routes: Iterable[tuple[Row, list[list[Choice]]]],
    machine: Column,
    time: Column,
    findings: Findings,
) -> SheetTable:
    addition = Addition(table, [machine, time, *table.all("duration"), *table.all("route")])
    rows, longest = [], 1
    for row, steps in routes:
        if len(steps) > MAX_STEPS_IN_A_CELL:
            findings.fault(
                f"it is past the limit of {MAX_STEPS_IN_A_CELL:,} steps in a cell", table.place(row.index, machine)
            )
            continue
        addition.fill(row, [cell for step in steps for cell in as_cells(step)])
        rows.append(row)
        longest = max(longest, len(steps))
    for number in range(longest):
        addition.column(machine, "machine", number)
        addition.column(time, "run time" if time.role == "run time" else "duration", number, time.unit)
    return addition.table(rows)
