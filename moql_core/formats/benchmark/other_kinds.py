"""Names text files that look like job shops, and are something else."""

from __future__ import annotations

import re
from collections import defaultdict
from decimal import Decimal

from ...model.errors import CommandAdvice, Fault, InputError
from .layouts import Parsed, RouteTable
from .matching import Match

_OPEN_SHOP = re.compile(r"\bopen[\s_-]?shop", re.IGNORECASE)
_JOB_SHOP = re.compile(r"\bjob[\s_-]?shop", re.IGNORECASE)
# His job shops say "Nb of jobs" and "Times" instead.
_TAILLARDS_OPEN_SHOP = re.compile(r"number of jobs.*machine seed.*processing times", re.IGNORECASE | re.DOTALL)
_PROGRAM = re.compile(
    r"^[ \t]*+(?:#\s?include\b|(?:int|void) main\b|(?:def|procedure|function|subroutine) \w++ ?\()",
    re.IGNORECASE | re.MULTILINE,
)
_SEED = re.compile(r"(?<![0-9.])[0-9]{7,10}(?![0-9.])")
_SAMPLE_BYTES = 200_000


def refuse_open_shop(caption: str, table: RouteTable, match: Match | None) -> None:
    """Open shops come in the layouts of job shops, or as durations alone. Only words and bounds tell them apart."""
    if _JOB_SHOP.search(caption):
        return
    is_taillards = (
        match is not None
        and match.layout == "taillard"
        and (bool(_TAILLARDS_OPEN_SHOP.search(caption)) or _has_open_shop_bounds(table, match.parsed))
    )
    if is_taillards or _OPEN_SHOP.search(caption):
        cause = "this is an open shop, whose jobs visit their machines in any order; MOQL schedules only fixed routes"
        advice = []
        if match and not match.layout.startswith("flow-shop"):
            cause += ". If it is a job shop after all, say so in a comment above it"
            advice.append(CommandAdvice(f"or give --format {match.layout}"))
        raise InputError([Fault(cause, f"line {table.size_line.number}"), *advice]) from None


def _has_open_shop_bounds(table: RouteTable, parsed: Parsed) -> bool:
    """The stated lower bound is an open shop's, and no schedule that keeps the routes reaches the stated upper one."""
    bounds = table.size_line.words[4:]
    if len(bounds) != 2 or not all(bound.isdecimal() and len(bound) < 16 for bound in bounds):
        return False
    visits: dict[int, list[tuple[int | Decimal, ...]]] = defaultdict(list)
    longest_job: int | Decimal = 0
    for route in parsed.routes:
        length = sum(step[0].duration for step in route)
        before: int | Decimal = 0
        for machine, duration, _ in (step[0] for step in route):
            visits[machine].append((before, duration, length - before - duration))
            before += duration
        longest_job = max(longest_job, length)
    machines = [tuple(zip(*each, strict=True)) for each in visits.values()]
    in_any_order = max(longest_job, *(sum(work) for _, work, _ in machines))
    in_route_order = max(min(heads) + sum(work) + min(tails) for heads, work, tails in machines)
    upper, lower = map(int, bounds)
    return lower == in_any_order <= upper < in_route_order


def refuse_generator(data: bytes) -> None:
    """For a file in which no shop was found. What tells a generator is plain ASCII in any code page."""
    sample = data[:_SAMPLE_BYTES].decode("ascii", "replace")
    if _PROGRAM.search(sample):
        what = "a program that generates instances" if re.search("(?i)seed|generat", sample) else "a program"
    elif _lists_seeds(sample):
        what = "a list of seeds for a generator of instances"
    else:
        return
    raise InputError(
        f"this is {what}, and holds no jobs; MOQL needs each shop's machines and durations written out"
    ) from None


def _lists_seeds(text: str) -> bool:
    """Order numbers are as long as seeds, so it takes the word above them, or two to a line and no words at all."""
    counts = [len(_SEED.findall(line)) for line in text.split("\n") if re.search("[0-9]", line)]
    if re.search("[A-Za-z]", text) is None:
        return len(counts) > 1 and min(counts) >= 2
    above = re.split(rf"(?m)^.*{_SEED.pattern}", text, maxsplit=1)[0]
    return "seed" in above.lower() and 2 * sum(map(bool, counts)) > len(counts) > 1
