"""Decides which layout a block of numbers is in. Where the numbers leave it open, it asks."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ...model.errors import Fault, InputError
from .labels import MACHINES, TIMES
from .layouts import LAYOUTS, MAX_FAULTS, Choice, Line, LineFault, Parsed, RouteTable, visits_each_machine_once

_JOB_SHOPS = ("or-library", "taillard", "flexible")
_FLOW_SHOPS = ("flow-shop", "flow-shop-by-job")
# The counts within flexible lines do not add up by chance for this many steps.
_STEPS_BEYOND_CHANCE = 12
_TAILLARDS_FLOW_SHOP_HEAD = 5


class Match(NamedTuple):
    """`unread` are the lines after the last job."""

    layout: str
    parsed: Parsed
    unread: tuple[Line, ...] = ()


def match_layout(table: RouteTable, layout: str) -> Match:
    """The lines as they stand come first. Only if nothing fits are job numbers and closing lines left out."""
    outcomes = {each: _attempt(each, table) for each in ([layout] if layout else _candidates(table))}
    if match := _only_fit(outcomes, table):
        return match
    for body, unread in _trimmed(table):
        match = _only_fit({each: _attempt(each, body) for each in outcomes}, body)
        if match and (not unread or _ends_the_jobs(match, body, unread[0])):
            return match._replace(unread=tuple(unread))
    if not layout and (match := _flow_shop(table, outcomes)):
        return match
    raise InputError(outcomes[_likeliest(outcomes, table)].faults[:MAX_FAULTS])


def choices_of(parsed: Parsed) -> list[Choice]:
    return [choice for route in parsed.routes for step in route for choice in step]


def _candidates(table: RouteTable) -> list[str]:
    if {TIMES, MACHINES} <= set(table.headings):
        return ["taillard"]
    # Only the flexible layout has a fraction on its first line: the mean number of machines for a step.
    size = table.size_line.words
    return ["flexible"] if len(size) == 3 and size[2].partition(".")[2].strip("0") else list(_JOB_SHOPS)


def _attempt(layout: str, table: RouteTable) -> Parsed:
    try:
        parsed = LAYOUTS[layout](table)
    except LineFault as fault:
        return Parsed([], [Fault(str(fault), f"line {table.size_line.number}")])
    check_numbering(parsed, table)
    return parsed


def check_numbering(parsed: Parsed, table: RouteTable) -> None:
    """Machines count from 0 or from 1, and not both."""
    choices = choices_of(parsed)
    zeros, lasts = ([choice for choice in choices if choice.machine == k] for k in (0, table.machines))
    if zeros and lasts:
        odd, base = (lasts[0], 0) if len(lasts) <= len(zeros) else (zeros[0], 1)
        span = f"the {table.machines} machines are numbered {base} to {table.machines - 1 + base} elsewhere"
        parsed.faults.append(Fault(f"there is no machine {odd.machine}: {span}", f"line {odd.line}"))


def _only_fit(outcomes: dict[str, Parsed], table: RouteTable) -> Match | None:
    fitting = {layout: parsed for layout, parsed in outcomes.items() if not parsed.faults}
    if "flexible" in fitting and "or-library" in fitting and _is_flexible(fitting, table):
        del fitting["or-library"]
    if len(fitting) > 1 and len({_outline(parsed) for parsed in fitting.values()}) > 1:
        shops = " and ".join(f"{layout} ({_steps(parsed):,} operations)" for layout, parsed in fitting.items())
        cause = f"the numbers fit the layouts {shops}, which give different shops; choose the format"
        raise InputError([Fault(cause, option="format", choices=tuple(fitting))])
    return next((Match(layout, parsed) for layout, parsed in fitting.items()), None)


def _steps(parsed: Parsed) -> int:
    return sum(map(len, parsed.routes))


def _outline(parsed: Parsed) -> str:
    return repr([[[choice[:2] for choice in step] for step in route] for route in parsed.routes])


def _is_flexible(fitting: dict[str, Parsed], table: RouteTable) -> bool:
    """Flexible lines with short durations also pass as pairs, but then with machines that are visited again."""
    if visits_each_machine_once(fitting["or-library"]):
        return False
    third = table.size_line.words[2:]
    states_machines_per_step = bool(third) and third[0] in map(str, range(1, table.machines + 1))
    return states_machines_per_step or _steps(fitting["flexible"]) >= _STEPS_BEYOND_CHANCE


def _trimmed(table: RouteTable) -> Iterator[tuple[RouteTable, list[Line]]]:
    """The table without a number before each job, or without the lines after the last job, and those lines."""
    for height in dict.fromkeys((len(table.lines), table.jobs, 2 * table.jobs)):
        body, rest = table.lines[:height], table.lines[height:]
        if rest:
            yield table._replace(lines=body), rest
        if table.jobs > 1 and any(
            all(line.words[0] == str(index % table.jobs + base) for index, line in enumerate(body)) for base in (0, 1)
        ):
            lines = [line._replace(words=line.words[1:]) for line in body]
            if lines and all(line.words for line in lines):
                yield table._replace(lines=lines), rest


def _ends_the_jobs(match: Match, body: RouteTable, following: Line) -> bool:
    """Whether the next line is a bound or a solution, and neither one job too many nor the rest of a wrapped one."""
    if len(following.words) >= min(len(line.words) for line in body.lines):
        return False
    if match.layout == "taillard":
        return visits_each_machine_once(match.parsed)
    is_job = not _attempt(match.layout, body._replace(jobs=1, lines=[following])).faults
    is_whole = match.layout == "flexible" or all(len(route) >= body.machines for route in match.parsed.routes)
    return is_whole and not is_job


def _flow_shop(table: RouteTable, outcomes: dict[str, Parsed]) -> Match | None:
    """Durations alone. A job shop that is cut off can look the same, so only lines by machine go unasked."""
    fitting = {layout: parsed for layout in _FLOW_SHOPS if not (parsed := _attempt(layout, table)).faults}
    head = len(table.size_line.words)
    if "flow-shop" in fitting and head == _TAILLARDS_FLOW_SHOP_HEAD:
        return Match("flow-shop", fitting["flow-shop"])
    reads_as_jobs = any(2 * len(parsed.routes) >= len(table.lines) for parsed in outcomes.values())
    if not fitting or reads_as_jobs or MACHINES in table.headings:
        return None
    if "flow-shop-by-job" not in fitting:
        return Match("flow-shop", fitting["flow-shop"])
    cause = "there are durations but no machines, so the file is cut off, or holds an open shop or a flow shop"
    place = f"line {table.lines[-1].number}"
    if head > _TAILLARDS_FLOW_SHOP_HEAD:
        raise InputError("the machines should follow the durations; the file may be cut off", place)
    raise InputError([Fault(f"{cause}; only for a flow shop, choose the format", place, "format", tuple(fitting))])


def _likeliest(outcomes: dict[str, Parsed], table: RouteTable) -> str:
    """The layout whose faults to report. Taillard's gives up at a wrong count of lines, so its faults are no guide."""
    if len(outcomes) == 1:
        return next(iter(outcomes))
    if 2 * sum(len(line.words) == table.machines for line in table.lines) > len(table.lines) > 1.5 * table.jobs:
        return "taillard"
    if not outcomes["flexible"].routes and "operations are past" in outcomes["flexible"].faults[0].cause:
        return "flexible"
    if not outcomes["or-library"].routes and "limit" in outcomes["or-library"].faults[0].cause:
        return "flexible" if outcomes["flexible"].routes else "or-library"
    return min(("or-library", "flexible"), key=lambda each: len(outcomes[each].faults))
