"""A front without schedules, from a CSV file: typed in from a publication, say, or written by another solver."""

from __future__ import annotations

import csv
import re
from typing import NamedTuple

from ..model.errors import Fault, InputError
from ..model.front import non_dominated
from ..model.instance import MAX_TOTAL_TICKS, SECONDS_PER_UNIT, Instance
from .decoding import check_size, decode_text

FLOW_KINDS = ("total", "mean")
MAX_ROWS = 100_000
MAX_FAULTS = 20
_MAKESPAN = re.compile(r"make\W?span|\bc[\W_]?max|\bms\b")
_FLOW = re.compile(r"flow|flujo|completion|\b[tm]ft\b|\bf[\W_]?(?:sum|mean|avg)|sum[\W_]?c")
_MEAN = re.compile(r"mean|average|avg|medio|promedio|\bmft\b")
_TOTAL = re.compile(r"total|sum|\btft\b")
_UNIT = re.compile(rf"[(\[]({'|'.join(SECONDS_PER_UNIT)})[)\]]")
_DIGITS = re.compile(r"[0-9][0-9., \xa0\u202f]{0,30}(?:[eE][-+]?[0-9]{1,2})?")
_GROUPED = {mark: re.compile(rf"[1-9][0-9]{{0,2}}(?:\{mark}[0-9]{{3}})+") for mark in ".,"}


class _Columns(NamedTuple):
    """`kind` is empty if the heading does not say whether the flow time is a total or a mean."""

    makespan: int = 0
    flow: int = 1
    width: int = 2
    kind: str = ""
    headings: tuple[str, str] = ("", "")


Pair = tuple[float, float]
Rows = list[tuple[int, list[str]]]


def read_front_csv(data: bytes, instance: Instance, flow: str | None = None) -> list[Pair]:
    """The non-dominated (makespan, total flow time) pairs, in the instance's own unit.

    `flow` says whether the file gives the "total" or the "mean". It is only asked for if neither the heading nor the
    figures tell. Figures that no schedule of the instance can reach are refused: they belong to another.
    """
    if flow not in (None, *FLOW_KINDS):
        raise InputError(f"it must be total or mean, not {flow!r}", "flow")
    check_size(len(data))
    columns, rows = _columns(_rows(decode_text(data)))
    cells = _cells(rows, columns)
    marks = _decimal_marks([cell for pair in cells.values() for cell in pair])
    fronts, refusals = [], []
    for mark in marks:
        try:
            fronts.append(_front(_figures(cells, mark), columns, instance, flow))
        except InputError as error:
            refusals.append(error)
    if not fronts:
        raise refusals[0]
    if len(fronts) > 1 and marks[0] == ",":
        line, cell = next((line, cell) for line, pair in cells.items() for cell in pair if "," in cell)
        raise InputError(f"the comma in {cell} could mark decimals or thousands; write it without", f"line {line}")
    return fronts[0]


def _front(figures: dict[int, Pair], columns: _Columns, instance: Instance, flow: str | None) -> list[Pair]:
    scales = [_scale(heading, instance) for heading in columns.headings]
    points = {line: (makespan * scales[0], time * scales[1]) for line, (makespan, time) in figures.items()}
    routes = [sum(min(o.duration for o in op.options) for op in job.operations) for job in instance.jobs]
    kind = flow or columns.kind or _kind(list(points.values()), routes)
    jobs = len(routes) if kind == "mean" else 1
    ticks = {line: (round(makespan), round(time * jobs)) for line, (makespan, time) in points.items()}
    # A published mean is rounded, at worst to a whole unit.
    slack = scales[1] * jobs / 2 if kind == "mean" else 0
    faults = [
        Fault(f"no schedule of {instance.name} has {cause}; is this front for another instance?", f"line {line}")
        for line, point in ticks.items()
        if (cause := _impossible(point, routes, slack, instance))
    ]
    if faults:
        raise InputError(faults[:3])
    return [(instance.in_units(makespan), instance.in_units(time)) for makespan, time in non_dominated(ticks.values())]


def _rows(text: str) -> Rows:
    lines = [(number, line) for number, line in enumerate(text.split("\n", MAX_ROWS), 1) if line.strip(" \t,;")]
    if text.count("\n") >= MAX_ROWS:
        raise InputError(f"the file is past the limit of {MAX_ROWS:,} lines")
    lines = [(number, line.strip(" ")) for number, line in lines if not line.lower().startswith(("# ", "sep="))]
    if not lines:
        raise InputError("the file is empty")
    figures = next((line for _, line in reversed(lines) if len(re.findall(r"\d+", line[:500])) > 1), lines[-1][1])
    delimiter = next((mark for mark in "\t;|" if mark in figures), " ")
    if delimiter == " " and "," in figures and not re.fullmatch(r"[\d.]+(,\d+)? +[\d.]+(,\d+)?", figures[:500]):
        delimiter = ","
    try:
        return [
            (number, next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))) for number, line in lines
        ]
    except csv.Error as error:
        raise InputError(f"this is not a CSV file ({error})") from None


def _columns(rows: Rows) -> tuple[_Columns, Rows]:
    """The two columns, and the rows below their headings."""
    for index, (line, cells) in enumerate(rows[:50]):
        names = [cell.lower() for cell in cells]
        makespans = [k for k, name in enumerate(names) if _MAKESPAN.search(name)]
        flows = [k for k, name in enumerate(names) if _FLOW.search(name) and k not in makespans]
        if makespans and flows:
            kinds = {"mean" if _MEAN.search(names[k]) else "total" if _TOTAL.search(names[k]) else "": k for k in flows}
            if len(makespans) > 1 or len(kinds) < len(flows):
                raise InputError("there are several columns for one objective; keep one front a file", f"line {line}")
            kind = next(each for each in (*FLOW_KINDS, "") if each in kinds)
            columns = _Columns(makespans[0], kinds[kind], len(cells), kind, (names[makespans[0]], names[kinds[kind]]))
            return columns, rows[index + 1 :]
    line, cells = rows[0]
    if len(cells) != 2 or not all(_DIGITS.fullmatch(cell.strip()) for cell in cells):
        cause = "expected the headings makespan and total flow time (or mean flow time), or just those two numbers"
        raise InputError(cause, f"line {line}")
    return _Columns(), rows


def _cells(rows: Rows, columns: _Columns) -> dict[int, list[str]]:
    if line := next((line for line, row in rows if any(row[columns.width :])), 0):
        raise InputError("it has more cells than the first line; write decimals with a point", f"line {line}")
    wanted = columns.makespan, columns.flow
    return {line: [row[k].strip() if k < len(row) else "" for k in wanted] for line, row in rows}


def _figures(cells: dict[int, list[str]], mark: str) -> dict[int, Pair]:
    figures, faults = {}, []
    for line, pair in cells.items():
        makespan, time = (_number(cell, mark) for cell in pair)
        if makespan is not None and time is not None:
            figures[line] = makespan, time
        elif any(pair):
            what, cell = ("makespan", pair[0]) if makespan is None else ("flow time", pair[1])
            faults.append(Fault(f"the {what} {cell[:30]!r} is not a number that a time can be", f"line {line}"))
    if faults or not figures:
        raise InputError(faults[:MAX_FAULTS] or "there are no figures below the headings")
    return figures


def _decimal_marks(cells: list[str]) -> str:
    """The mark that some cell shows to be decimal; else both, since the one in use could as well group thousands."""
    used = ""
    for cell in cells:
        last = max(".,", key=cell.rfind)
        if last in cell and not _GROUPED[last].fullmatch(cell):
            return last
        used = last if last in cell else used
    return {"": ".", ".": ".,", ",": ",."}[used]


def _number(cell: str, mark: str) -> float | None:
    if not _DIGITS.fullmatch(cell):
        return None
    whole, _, fraction = re.sub(r"\s(?=[0-9]{3})", "", cell).partition(mark)
    grouping = "." if mark == "," else ","
    if _GROUPED[grouping].fullmatch(whole):
        whole = whole.replace(grouping, "")
    try:
        value = float(f"{whole}.{fraction}" if fraction else whole)
    except ValueError:
        return None
    return value if value <= MAX_TOTAL_TICKS else None


def _scale(heading: str, instance: Instance) -> int:
    unit = _UNIT.search(heading)
    return SECONDS_PER_UNIT[unit[1]] if unit and instance.unit else instance.scale


def _kind(points: list[Pair], routes: list[int]) -> str:
    """A mean flow time is at most the makespan, and a total at least the sum of all the work."""
    if len(routes) == 1 or any(time > makespan for makespan, time in points):
        return "total"
    if any(time < sum(routes) for _, time in points):
        return "mean"
    raise InputError([Fault("the flow times could be totals or means; say which", option="flow", choices=FLOW_KINDS)])


def _impossible(point: tuple[int, int], routes: list[int], slack: float, instance: Instance) -> str:
    makespan, total = point
    units = instance.in_units
    if makespan < max(routes):
        return f"a makespan of {units(makespan):g}, since its longest job alone takes {units(max(routes)):g}"
    if total + slack < sum(routes):
        return f"a total flow time of {units(total):g}, since its jobs' work alone adds up to {units(sum(routes)):g}"
    if total - slack > makespan * len(routes):
        return f"a total flow time of {units(total):g} when all {len(routes)} jobs are done by {units(makespan):g}"
    return ""
