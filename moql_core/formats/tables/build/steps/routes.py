"""Gathers rows into one route per job, from a row per operation or a row per job."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby

from ...files.grid import name_key
from ...layout.rows import Row, data_rows
from ...layout.table import Column, SheetTable
from ...options import TableOptions
from ...report import Findings, quoted
from ...values.numbers import rough_size
from ...values.step_numbers import StepKey
from ...vocabulary import OWN_OR_SHARED, RUN_ROLES
from .step_order import check_order_is_known, in_order, start_keys

STEP_ROLES = ("machine", "duration", "setup", *RUN_ROLES, "wait", "remaining")
_LONGEST_SUBTOTAL = 100
_DITTO = frozenset(('"', "''", "〃", "»", "”", "idem", "ídem", "ditto"))


@dataclass
class Route:
    """`steps` are in order, each with a row per alternative. `facts` are the rows that speak of the whole job."""

    name: str
    facts: list[Row] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    steps: list[list[Row]] = field(default_factory=list)
    has_own_order: bool = False
    """Whether predecessors say which step follows which."""
    predecessors: Sequence[Collection[int]] = ()
    """By step, if it has."""

    @cached_property
    def job_rows(self) -> list[Row]:
        """The facts that are no step's: on an Orders sheet, or in a row that heads the job."""
        in_steps = {row.index for row in self.rows}
        return [row for row in self.facts if row.table is not self.rows[0].table or row.index not in in_steps]


def read_routes(table: SheetTable, options: TableOptions, findings: Findings) -> list[Route]:
    """By first appearance. A route belongs to a job, or to a part where the table has no jobs."""
    owner = "job" if table.has("job") else "part"
    groups = step_columns(table)
    _check_all_are_used(table, groups, findings)
    routes: dict[str, Route] = {}
    rows = _named_rows(list(data_rows(table, findings)), owner, groups, findings)
    for name, row in rows:
        route = routes.get(name_key(name)) or routes.setdefault(name_key(name), Route(name))
        if name != route.name:
            findings.notice("Read as one, though spelled differently", f"{quoted(route.name)} and {quoted(name)}")
        steps = _steps_in(row, groups)
        if len(groups) > 1 and steps and route.rows and not table.has("step"):
            findings.fault(f"{name} already has row {route.rows[0].index + 1}", row.place(owner))
            continue
        route.facts.append(row)
        route.rows += steps
    for route in routes.values():
        for row in () if route.rows else route.facts:
            row.skip("no operation in it", findings)
            findings.notice("Left out, since they have no operation", quoted(route.name))
    for name, alike in groupby(sorted(routes, key=lambda key: key.lstrip("0")), lambda key: key.lstrip("0")):
        if name and len(keys := list(alike)) > 1:
            findings.notice("Read as different, though only zeros differ", " and ".join(routes[k].name for k in keys))
    is_timed = table.has("start") and not table.step_keys
    if len(groups) == 1 and not options.route and not is_timed:
        check_order_is_known(rows, findings)
    parted = [part for route in routes.values() if route.rows for part in _by_part(route, findings)]
    starts = start_keys(table, options.dates) if is_timed else {}
    for route in parted:
        if is_timed:
            route.steps = [[row] for row in sorted(route.rows, key=lambda row: starts.get(row.cell("start"), 0))]
        else:
            route.steps = in_order(route.name, route.rows, bool(options.route), findings)
    return parted


def step_columns(table: SheetTable) -> list[dict[str, Column]]:
    """For a table with a row per job, each step's columns by role; otherwise the one set that there is."""
    machines = table.all("machine")
    shared = {column.role: column for column in reversed(table.columns) if column.role}
    if len(machines) < 2:
        return [shared]
    numbers = [column.number for column in machines]
    by_number = None not in numbers and len(set(numbers)) == len(numbers)
    groups = []
    for position, machine in enumerate(sorted(machines, key=lambda c: c.number or 0) if by_number else machines):
        group = dict(shared)
        for role in (*STEP_ROLES, *OWN_OR_SHARED, "description", "alternative"):
            columns = table.all(role)
            if len(columns) == 1 and columns[0].number is None and role in OWN_OR_SHARED:
                continue
            own = columns[position : position + 1] if len(columns) == len(machines) else []
            if by_number and any(column.number is not None for column in columns):
                own = [column for column in columns if column.number == machine.number]
            elif not own:
                before = machines.index(machine) + 1
                limit = machines[before].index if before < len(machines) else table.columns[-1].index + 1
                own = [column for column in columns if machine.index < column.index < limit]
            group.pop(role, None)
            if own:
                group[role] = own[0]
        groups.append(group | {"machine": machine})
    return groups


def _check_all_are_used(table: SheetTable, groups: list[dict[str, Column]], findings: Findings) -> None:
    used = {column for group in groups for column in group.values()}
    for column in table.columns:
        if column.role in STEP_ROLES and column not in used:
            cause = f"This {column.role} belongs to no machine column. Add that column, or leave this one out."
            findings.ask(cause, table.place(None, column), "columns", [f"{table.key(column)}=ignore"])


def _steps_in(row: Row, groups: list[dict[str, Column]]) -> list[Row]:
    if len(groups) == 1:
        return [row] if row.has("step", *STEP_ROLES) or row.each("extra wait") else []
    width = len(row.table.grid.rows[row.index])
    steps = [
        Row(row.table, row.index, group)
        for group in groups
        if group["machine"].source is None or group["machine"].index < width
    ]
    return [step for step in steps if step.has("machine") or any(step.text(r).strip("0.,:") for r in STEP_ROLES)]


def _named_rows(
    rows: list[Row], owner: str, groups: list[dict[str, Column]], findings: Findings
) -> list[tuple[str, Row]]:
    """Each row with its job. A blank cell continues the job above, unless something speaks against that."""
    names = ["" if row.text(owner).lower() in _DITTO else row.text(owner) for row in rows]
    blanks = sum(not name and row.has("machine") for name, row in zip(names, rows, strict=True))
    repeats = sum(bool(name) for name in names) - len(set(names) - {""})
    named: list[tuple[str, Row]] = []
    steps_so_far: list[StepKey | None] = []
    for position, (name, row) in enumerate(zip(names, rows, strict=True)):
        step = row.step_key if blanks else None
        starts_again = step is not None and step in steps_so_far[:1] and step != steps_so_far[-1]
        steps_so_far = [] if name else steps_so_far
        steps_so_far += [step] if step else []
        if name:
            named.append((name, row))
        elif not _steps_in(row, groups):
            row.skip("no operation in it", findings)
        elif not row.has("machine", "wait") and _sums_the_rows_above(
            row, named if position >= len(rows) - 3 else named[-_LONGEST_SUBTOTAL:]
        ):
            row.skip("a total", findings)
        elif (
            named
            and not starts_again
            and _continues(row, named[-1], names[position + 1 : position + 2], repeats > blanks)
        ):
            named.append((named[-1][0], row))
        else:
            findings.fault(f"the {owner} is missing", row.place(owner))
    return named


def _continues(row: Row, above: tuple[str, Row], next_names: list[str], usually_repeated: bool) -> bool:
    before, after = above[1].step_key, row.step_key
    if len(row.table.all("machine")) > 1 and not row.table.has("step"):
        return False
    if before and after and after < before and usually_repeated:
        return False
    return not usually_repeated or next_names in ([above[0]], [""], []) or bool(before and after and after > before)


def _sums_the_rows_above(row: Row, named: list[tuple[str, Row]]) -> bool:
    """Whether the row is a total without the word, of the last job or of them all."""
    role = next((role for role in STEP_ROLES if row.has(role)), "")
    total, wanted, last_job = 0.0, rough_size(row.cell(role)), named[-1][0] if named else ""
    for position in reversed(range(len(named))):
        total += rough_size(named[position][1].cell(role))
        if position == 0 or (named[position][0] == last_job and named[position - 1][0] != last_job):
            if abs(total - wanted) < 0.006:
                return bool(role) and not (row.has("step") and position)
        elif total > wanted + 1:
            break
    return False


def _by_part(route: Route, findings: Findings) -> list[Route]:
    """An order for several parts, each with steps of its own, is several jobs."""
    names_both = {"job", "part"} <= route.rows[0].columns.keys()
    if not names_both or len({name_key(row.text("part")) for row in route.facts} - {""}) < 2:
        return [route]
    part_of, facts, part = {}, defaultdict(list), ""
    for row in route.facts:
        part = part_of[row.index] = row.text("part") or part
        facts[part].append(row)
    steps = Counter(step for _, step in {(part_of[row.index], row.step_key) for row in route.rows})
    if max(steps.values()) < 2:
        return [route]
    findings.notice("Each part is a job of its own in the orders", quoted(route.name))
    parts: dict[str, Route] = {}
    for row in route.rows:
        part = part_of[row.index]
        if part not in parts:
            parts[part] = Route(f"{route.name} / {part}", facts[""][:1] + facts[part])
        parts[part].rows.append(row)
    return list(parts.values())
