"""A front without schedules, from a CSV file: typed in from a publication, say, or written by another solver."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from ..model.errors import Fault, InputError
from ..model.plan.objectives import (
    DEFAULT_OBJECTIVES,
    MAKESPAN,
    OBJECTIVES,
    Objective,
    ObjectivePair,
    Outcome,
    check_applies,
)
from ..model.shop.instance import MAX_TOTAL_TICKS, SECONDS_PER_UNIT, Instance
from .decoding import check_size, decode_text

FLOW_KINDS = ("total", "mean")
MAX_ROWS = 100_000
MAX_FAULTS = 20
HEADING_ROWS = 50
_SYNONYMS = {
    "makespan": re.compile(r"make\W?span|\bc[\W_]?max|\bms\b"),
    "flow-time": re.compile(r"flow|flujo|completion|\b[tm]ft\b|\bf[\W_]?(?:sum|mean|avg)|sum[\W_]?c"),
    "tardiness": re.compile(r"^(?:twt|tardanza(?: total)?(?: ponderada)?)(?: \(.*)?$"),
    "late-orders": re.compile(r"^(?:number of )?(?:late|tardy) (?:jobs|orders)$"),
    "changeover": re.compile(r"^(?:total )?set[ -]?up time(?: \(.*)?$"),
}
_MEAN = re.compile(r"mean|average|avg|medio|promedio|\bmft\b")
_TOTAL = re.compile(r"total|sum|\btft\b")
_UNIT = re.compile(rf"[(\[]({'|'.join(SECONDS_PER_UNIT)})[)\]]")
_DIGITS = re.compile(r"-?[0-9][0-9., \xa0\u202f]{0,30}(?:[eE][-+]?[0-9]{1,2})?")
_GROUPED = {mark: re.compile(rf"-?[1-9][0-9]{{0,2}}(?:\{mark}[0-9]{{3}})+") for mark in ".,"}


class _Column(NamedTuple):
    """`kind` is empty if the heading does not say whether it is a total or a mean, and it could be either."""

    objective: Objective
    position: int
    heading: str = ""

    @property
    def kind(self) -> str:
        if not self.objective.mean_label:
            return "total"
        return "mean" if _MEAN.search(self.heading) else "total" if _TOTAL.search(self.heading) else ""


Values = dict[Objective, float]
Pair = tuple[float, float]
Rows = list[tuple[int, list[str]]]


class TypedFront(list[Pair]):
    """Pairs in the instance's own unit. `steps` say, in ticks, what one in the last digit of each column is worth."""

    def __init__(self, pairs: Iterable[Pair], steps: Pair = (0, 0)) -> None:
        super().__init__(pairs)
        self.steps = steps


def front_objectives(data: bytes) -> ObjectivePair:
    """The first two objectives that the headings name, or else the default pair."""
    for _, cells in _rows(data)[:HEADING_ROWS]:
        named = list(dict.fromkeys(filter(None, map(_objective_in, cells))))
        if len(named) > 1:
            # Makespan and flow time alone have always been read in that order.
            return DEFAULT_OBJECTIVES if set(named) == set(DEFAULT_OBJECTIVES) else (named[0], named[1])
    return DEFAULT_OBJECTIVES


def read_front_csv(
    data: bytes, instance: Instance, flow: str | None = None, objectives: ObjectivePair = DEFAULT_OBJECTIVES
) -> TypedFront:
    """Every pair of values of `objectives`, dominated or not: the point that dominates it may prove impossible.

    `flow` says whether the file gives the "total" or the "mean". It is only asked for if neither the heading nor the
    figures tell. Figures that no schedule of the instance can reach are refused: they belong to another.
    """
    if flow not in (None, *FLOW_KINDS):
        raise InputError(f"it must be total or mean, not {flow!r}", "flow")
    for objective in objectives:
        check_applies(objective, instance)
    columns, cells = _table(_rows(data), objectives)
    marks = _decimal_marks([cell for pair in cells.values() for cell in pair])
    fronts, refusals = [], []
    for mark in marks:
        try:
            fronts.append(_front(cells, mark, columns, instance, flow))
        except InputError as error:
            refusals.append(error)
    if not fronts:
        raise refusals[0]
    if len(fronts) > 1 and marks[0] == ",":
        line, cell = next((line, cell) for line, pair in cells.items() for cell in pair if "," in cell)
        raise InputError(f"the comma in {cell} could mark decimals or thousands; write it without", f"line {line}")
    return fronts[0]


def _front(
    cells: dict[int, list[str]], mark: str, columns: list[_Column], instance: Instance, flow: str | None
) -> TypedFront:
    first, second = (column.objective for column in columns)
    figures = _figures(cells, mark, (first, second))
    scales = {column.objective: _scale(column, instance) for column in columns}
    points = {line: {each: value * scales[each] for each, value in row.items()} for line, row in figures.items()}
    earliest = _earliest_completions(instance)
    least, slack, steps = {}, {}, {}
    for side, column in enumerate(columns):
        objective = column.objective
        least[objective] = objective.measure(instance, Outcome(earliest))
        kind = flow if flow and objective.mean_label else column.kind
        is_mean = (kind or _kind(list(points.values()), objective, least[objective], instance)) == "mean"
        jobs = len(instance.jobs) if is_mean else 1
        # A spreadsheet drops closing zeros, so the longest figure shows how far the column was rounded.
        decimals = max(len(pair[side].partition(mark)[2]) for pair in cells.values())
        steps[objective] = scales[objective] * jobs / 10**decimals
        # A published mean is rounded, at worst to a whole unit.
        slack[objective] = (scales[objective] * jobs if is_mean else steps[objective]) / 2
        for point in points.values():
            point[objective] = round(point[objective] * jobs)
    faults = [
        Fault(f"no schedule of {instance.name} has {cause}; is this front for another instance?", f"line {line}")
        for line, point in points.items()
        if (cause := _impossible(point, least, slack, instance))
    ]
    if faults:
        raise InputError(faults[:3])
    ticks = sorted({(int(point[first]), int(point[second])) for point in points.values()})
    pairs = ((first.in_units(instance, one), second.in_units(instance, other)) for one, other in ticks)
    return TypedFront(pairs, (steps[first], steps[second]))


def _rows(data: bytes) -> Rows:
    check_size(len(data))
    text = decode_text(data)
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


def _objective_in(heading: str) -> Objective | None:
    """By one of its own names, whole, since "max tardiness" is not the tardiness; or else by a usual synonym."""
    name = re.sub(r"^total|[\W_]", "", _UNIT.sub("", heading.strip().lower()))
    for each in OBJECTIVES.values():
        labels = each.name, each.label, each.short_label, each.mean_label
        if name and name in (re.sub(r"^total|\W", "", label.lower()) for label in labels):
            return each
    return next((OBJECTIVES[key] for key, synonyms in _SYNONYMS.items() if synonyms.search(heading.lower())), None)


def _table(rows: Rows, objectives: ObjectivePair) -> tuple[list[_Column], dict[int, list[str]]]:
    """The two columns, and their cells by line."""
    for index, (line, cells) in enumerate(rows[:HEADING_ROWS]):
        named = [_Column(each, k, cell.lower()) for k, cell in enumerate(cells) if (each := _objective_in(cell))]
        candidates = [[column for column in named if column.objective is objective] for objective in objectives]
        if all(candidates):
            if any(len({column.kind for column in own}) < len(own) for own in candidates):
                raise InputError("there are several columns for one objective; keep one front a file", f"line {line}")
            columns = [min(own, key=lambda column: (*FLOW_KINDS, "").index(column.kind)) for own in candidates]
            return columns, _cells(rows[index + 1 :], columns, len(cells))
    line, cells = rows[0]
    if len(cells) != 2 or not all(_DIGITS.fullmatch(cell.strip()) for cell in cells):
        names = [each.label + (f" (or {each.mean_label})" if each.mean_label else "") for each in objectives]
        cause = f"expected the headings {' and '.join(names).lower()}, or just those two numbers"
        raise InputError(cause, f"line {line}")
    columns = [_Column(objective, position) for position, objective in enumerate(objectives)]
    return columns, _cells(rows, columns, 2)


def _cells(rows: Rows, columns: list[_Column], width: int) -> dict[int, list[str]]:
    if line := next((line for line, row in rows if any(row[width:])), 0):
        raise InputError("it has more cells than the first line; write decimals with a point", f"line {line}")
    return {line: [row[k].strip() if k < len(row) else "" for _, k, _ in columns] for line, row in rows}


def _figures(cells: dict[int, list[str]], mark: str, objectives: ObjectivePair) -> dict[int, Values]:
    figures, faults = {}, []
    for line, pair in cells.items():
        first, second = (
            _number(cell, mark, is_count=each.is_whole) for cell, each in zip(pair, objectives, strict=True)
        )
        if first is not None and second is not None:
            figures[line] = {objectives[0]: first, objectives[1]: second}
        elif any(pair):
            wrong = int(first is not None)
            cause = f"the {objectives[wrong].short_label.lower()} {pair[wrong][:30]!r} is not a number that it can be"
            faults.append(Fault(cause, f"line {line}"))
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


def _number(cell: str, mark: str, is_count: bool) -> float | None:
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
    return value if abs(value) <= MAX_TOTAL_TICKS and not (is_count and value % 1) else None


def _scale(column: _Column, instance: Instance) -> int:
    unit, scale = column.objective.is_time and _UNIT.search(column.heading), column.objective.scale(instance)
    return scale // instance.scale * SECONDS_PER_UNIT[unit[1]] if unit and instance.unit else scale


def _earliest_completions(instance: Instance) -> list[int]:
    """If no job ever waited for a machine."""
    ends, done = [0] * len(instance.operations), [0] * len(instance.jobs)
    for index in instance.precedence_order:
        job = instance.steps[index].job
        ready = max([instance.jobs[job].release, *(ends[before] for before in instance.predecessors[index])])
        ends[index] = ready + min(instance.operations[index].durations.values())
        done[job] = max(done[job], ends[index])
    return done


def _kind(points: list[Values], objective: Objective, least: int, instance: Instance) -> str:
    """A mean is at most the makespan, and a total at least what the jobs' own work gives."""
    if len(instance.jobs) == 1 or any(point[objective] > point.get(MAKESPAN, math.inf) for point in points):
        return "total"
    if any(point[objective] < least for point in points):
        return "mean"
    cause = f"the {objective.short_label.lower()}s could be totals or means; say which"
    raise InputError([Fault(cause, option="flow", choices=FLOW_KINDS)])


def _impossible(point: Values, least: dict[Objective, int], slack: Values, instance: Instance) -> str:
    jobs, makespan = len(instance.jobs), point.get(MAKESPAN, math.inf)
    for each, ticks in point.items():
        stated = f"a {each.label.lower()} of {each.in_units(instance, int(ticks)):g}"
        if not each.is_time:
            stated = f"{ticks / each.parts:g} {each.label.lower()}"
            if ticks > jobs * each.parts:
                return f"{stated} among its {jobs} jobs"
        if ticks + slack[each] < least[each]:
            return f"{stated}, since its jobs' own work already gives {each.in_units(instance, least[each]):g}"
        if each.mean_label and ticks - slack[each] > makespan * jobs:
            return f"{stated} when all {jobs} jobs are done by {instance.in_units(int(makespan)):g}"
    return ""
