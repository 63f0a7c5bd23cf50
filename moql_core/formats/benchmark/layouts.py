"""The layouts of benchmark files. Each turns rows of words into routes, and notes every fault that it meets."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from ...model.errors import Fault
from ...model.shop.instance import MAX_OPERATIONS, MAX_OPTIONS, MAX_TOTAL_TICKS
from .blocks import NUMBER
from .labels import MACHINES, TIMES

MAX_FAULTS = 20


class Line(NamedTuple):
    number: int
    words: list[str]


class Choice(NamedTuple):
    """A machine as the file numbers it, the time there, and the line that names the machine."""

    machine: int
    duration: int | Decimal
    line: int


Route = list[list[Choice]]


class RouteTable(NamedTuple):
    """What a block announces, and the lines after that. `headings` are their labels in order, "" for none."""

    jobs: int
    machines: int
    size_line: Line
    lines: list[Line]
    headings: list[str]


class Parsed(NamedTuple):
    routes: list[Route]
    faults: list[Fault]


class LineFault(Exception):
    """What is wrong with the line being read."""


def number(word: str, what: str) -> int | Decimal:
    if len(word) < 16 and word.isascii() and word.isdigit():
        return int(word)
    shown = word if len(word) <= 24 else word[:24] + "…"
    if not NUMBER.fullmatch(word):
        raise LineFault(f"{what} {shown!r} is not a number")
    value = Decimal(word)
    if value < 0:
        raise LineFault(f"{what} {shown} is negative")
    if value > MAX_TOTAL_TICKS:
        raise LineFault(f"{what} {shown} is past the limit: times could overflow")
    return int(value) if value == int(value) else value


def whole(word: str, what: str) -> int:
    value = number(word, what)
    if not isinstance(value, int):
        raise LineFault(f"{what} {word[:24]} is not a whole number")
    return value


def or_library(table: RouteTable) -> Parsed:
    """One line a job: a machine and a duration for each step."""

    def route(line: Line) -> Route:
        end = len(line.words)
        if end % 2 and line.words[-1] == "-1":
            end -= 1
        while end % 2 == 0 and line.words[max(0, end - 2) : end] == ["-1", "-1"]:
            end -= 2
        words = line.words[:end]
        steps = [[_choice(table, *pair, line.number)] for pair in zip(words[::2], words[1::2], strict=False)]
        if len(words) % 2:
            raise LineFault(f"there are {len(words)} numbers, so a machine is without its duration")
        return steps

    _check_count(sum(len(line.words) - line.words.count("-1") for line in table.lines) // 2, MAX_OPERATIONS)
    if len(table.lines) != table.jobs and (lines := _regrouped(table, 2 * table.machines)):
        parsed = _job_by_job(table._replace(lines=lines), route, (2, 3))
        if visits_each_machine_once(parsed):
            return parsed
    return _job_by_job(table, route, (2, 3))


def flexible(table: RouteTable) -> Parsed:
    """Brandimarte's: a job's number of steps, then for each its number of machines, and a machine and duration each."""

    def route(line: Line) -> Route:
        words, at, steps = line.words, 1, []
        announced = whole(words[0], "the number of steps")
        for step in range(1, announced + 1):
            count = whole(words[at], "the number of machines") if at < len(words) else 1
            pairs, at = words[at + 1 : at + 1 + 2 * count], at + 1 + 2 * count
            if at > len(words):
                raise LineFault(f"{announced} steps are announced, but the line ends within step {step}")
            choices = [_choice(table, *pair, line.number) for pair in zip(pairs[::2], pairs[1::2], strict=True)]
            if not choices or len({choice.machine for choice in choices}) < count:
                raise LineFault(f"step {step} needs one or more machines, each named once")
            steps.append(choices)
        if at < len(words):
            raise LineFault(f"{len(words) - at} numbers are left over after the {announced} steps announced")
        return steps

    _check_count(sum(len(line.words) for line in table.lines) // 3, MAX_OPTIONS)
    _check_count(sum(map(_announced_steps, table.lines)), MAX_OPERATIONS)
    return _job_by_job(table, route, (2, 3))


def _announced_steps(line: Line) -> int:
    """0 for a line too short to hold them, whose first number must be something else."""
    first = line.words[0]
    steps = int(first) if len(first) < 16 and first.isdecimal() else 0
    return steps if 3 * steps < len(line.words) else 0


def taillard(table: RouteTable) -> Parsed:
    """A line of durations for each job, then a line of machines for each job."""
    _check_count(table.jobs * table.machines, MAX_OPERATIONS)
    lines = table.lines
    if len(lines) != 2 * table.jobs and (regrouped := _regrouped(table, table.machines)):
        parsed = taillard(table._replace(lines=regrouped))
        if visits_each_machine_once(parsed):
            return parsed
    if len(lines) != 2 * table.jobs:
        cause = f"{table.jobs} jobs need {table.jobs} lines of times and as many of machines, but {len(lines)} follow"
        return Parsed([], [Fault(cause, f"line {table.size_line.number}")])
    times, machines = lines[: table.jobs], lines[table.jobs :]
    labels = [label for label in table.headings if label in (MACHINES, TIMES)]
    if labels == [MACHINES, TIMES] or (
        table.headings[:1] != [TIMES] and _are_routes(times, table) and not _are_routes(machines, table)
    ):
        times, machines = machines, times
    parsed = Parsed([], _size_line_faults(table, range(2, 7)))
    for pair in zip(times, machines, strict=True):
        columns: list[list[int | Decimal]] = []
        for line, is_times in zip(pair, (True, False), strict=True):
            try:
                words = _exactly(line, table.machines, "machines")
                columns.append([number(w, "duration") if is_times else _machine(table, w) for w in words])
            except LineFault as fault:
                parsed.faults.append(Fault(str(fault), f"line {line.number}"))
        if len(parsed.faults) >= MAX_FAULTS:
            break
        if not parsed.faults:
            parsed.routes.append([[Choice(int(m), time, pair[1].number)] for time, m in zip(*columns, strict=True)])
    return parsed


def flow_shop(table: RouteTable, by_job: bool = False) -> Parsed:
    """Durations alone: a line for each machine, as Taillard has them, or `by_job`. Jobs visit the machines in order."""
    sizes = (table.jobs, "jobs"), (table.machines, "machines")
    (height, down), (width, across) = sizes if by_job else sizes[::-1]
    _check_count(height * width, MAX_OPERATIONS)
    if len(table.lines) != height:
        raise LineFault(f"{height} {down} need as many lines of times, but {len(table.lines)} follow")
    rows, faults = [], _size_line_faults(table, range(2, 7))
    for line in table.lines:
        try:
            rows.append([number(word, "duration") for word in _exactly(line, width, across)])
        except LineFault as fault:
            faults.append(Fault(str(fault), f"line {line.number}"))
    jobs = rows if by_job else zip(*rows, strict=True)
    return Parsed(
        [[[Choice(k, time, table.size_line.number)] for k, time in enumerate(job, 1)] for job in jobs], faults
    )


LAYOUTS: dict[str, Callable[[RouteTable], Parsed]] = {
    "or-library": or_library,
    "taillard": taillard,
    "flexible": flexible,
    "flow-shop": flow_shop,
    "flow-shop-by-job": partial(flow_shop, by_job=True),
}


def _exactly(line: Line, count: int, what: str) -> list[str]:
    if len(line.words) != count:
        raise LineFault(f"there are {len(line.words)} numbers, for {count} {what}")
    return line.words


def _are_routes(lines: list[Line], table: RouteTable) -> bool:
    """Whether each line names every machine once, from 0 or from 1."""
    numberings = [{str(k + base) for k in range(table.machines)} for base in (0, 1)]
    return len(lines) > 1 and any(all(set(line.words) == machines for line in lines) for machines in numberings)


def _job_by_job(table: RouteTable, route: Callable[[Line], Route], size_words: tuple[int, ...]) -> Parsed:
    parsed = Parsed([], _size_line_faults(table, size_words))
    if len(table.lines) != table.jobs:
        cause = f"{table.jobs} jobs are announced, but {len(table.lines)} found"
        parsed.faults.append(Fault(cause, f"line {table.size_line.number}"))
    for line in table.lines:
        try:
            parsed.routes.append(route(line))
            if not parsed.routes[-1]:
                raise LineFault("the job has no operations")
        except LineFault as fault:
            parsed.faults.append(Fault(str(fault), f"line {line.number}"))
            if len(parsed.faults) >= MAX_FAULTS:
                break
    return parsed


def _size_line_faults(table: RouteTable, allowed: range | tuple[int, ...]) -> list[Fault]:
    count = len(table.size_line.words)
    cause = f"the number of jobs and the number of machines should come first, but this line has {count} numbers"
    return [] if count in allowed else [Fault(cause, f"line {table.size_line.number}")]


def _check_count(count: int, limit: int) -> None:
    if count > limit:
        what = "operations" if limit == MAX_OPERATIONS else "machine choices"
        raise LineFault(f"{count:,} {what} are past the limit of {limit:,}")


def _machine(table: RouteTable, word: str) -> int:
    machine = whole(word, "machine")
    if machine > table.machines:
        raise LineFault(f"there is no machine {machine}: the shop has {table.machines} machines")
    return machine


def _choice(table: RouteTable, machine: str, duration: str, line: int) -> Choice:
    return Choice(_machine(table, machine), number(duration, "duration"), line)


def _regrouped(table: RouteTable, width: int) -> list[Line]:
    """Wrapped lines cut anew into lines of `width`, if the numbers are exactly those of a full shop."""
    if sum(len(line.words) for line in table.lines) != 2 * table.jobs * table.machines:
        return []
    words = [word for line in table.lines for word in line.words]
    numbers = [line.number for line in table.lines for _ in line.words]
    return [Line(numbers[at], words[at : at + width]) for at in range(0, len(words), width)]


def visits_each_machine_once(parsed: Parsed) -> bool:
    """Only this tells wrapped lines from a file whose count of jobs is wrong."""
    return not parsed.faults and all(len({step[0].machine for step in r}) == len(r) > 1 for r in parsed.routes)
