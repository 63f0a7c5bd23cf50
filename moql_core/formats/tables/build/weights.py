"""How much each job's tardiness counts. A column that may mean something else is asked about once it matters."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from ....model.errors import Fault
from ..files.grid import name_key
from ..layout.rows import Row
from ..layout.rule_columns import Candidate, candidates
from ..layout.table import IGNORE, SheetTable
from ..report import Findings, quoted
from ..values.numbers import amount_in, rough_size
from ..vocabulary import PRIORITIES
from .cells import CellReader
from .steps.routes import Route

MAX_WEIGHT = 10**9
_MAX_DECIMALS = 6
_RANK_LETTERS = ("a", "b", "c", "d", "e")


@dataclass(frozen=True)
class Weights:
    """`by_job` is in parts of `scale`. `doubt` stops an objective that would use the weights."""

    by_job: dict[str, int] = field(default_factory=dict)
    scale: int = 1
    doubt: Fault | None = None

    def of(self, job: str) -> int:
        return self.by_job.get(job, self.scale)


def read_weights(tables: Iterable[SheetTable], routes: list[Route], cells: CellReader) -> Weights:
    found = [each for table in tables for role in ("weight", "rank") for each in candidates(table, role)]
    for empty in (each for each in found if not each.name_keys()):
        empty.claim(cells.findings)
    cells.findings.asked_columns |= {(each.table.grid.name, each.column.index) for each in found}
    found = [each for each in found if each.name_keys()]
    found = [each for each in found if _is_meant(each) or _could_be_weights(each) or each.column.role == "rank"]
    if not found:
        return Weights()
    best = min(found, key=lambda each: (not each.column.chosen, not _is_meant(each), not _could_be_weights(each)))
    if not _is_meant(best):
        return Weights(doubt=_question(best))
    # Unless the user has given the role, a fault in it waits until the weights are used.
    findings = cells.findings if best.column.chosen else Findings()
    weights = _weights(best, routes, CellReader(cells.found, cells.options, findings))
    if findings.faults and not best.column.chosen:
        cells.findings.notice(
            "The weights cannot be read, which stops the objective tardiness", str(findings.faults[0])
        )
        return Weights(doubt=findings.faults[0])
    best.claim(cells.findings)
    decimals = max((len(f"{w:.{_MAX_DECIMALS}f}".rstrip("0").partition(".")[2]) for w in weights.values()), default=0)
    return Weights({job: round(weight * 10**decimals) for job, weight in weights.items()}, 10**decimals)


def _is_meant(candidate: Candidate) -> bool:
    return candidate.is_sure or (candidate.has_template_heading and candidate.column.role == "weight")


def _is_number(text: str) -> bool:
    amount = amount_in(text)
    return amount is not None and not any(unit for _, unit in amount)


def _could_be_weights(candidate: Candidate) -> bool:
    keys = candidate.name_keys()
    return 2 * sum(_is_number(key) or key in (*PRIORITIES, *_RANK_LETTERS) for key in keys) >= len(keys)


def _question(candidate: Candidate) -> Fault:
    heading, keys = quoted(candidate.column.heading), candidate.name_keys()
    if not _could_be_weights(candidate):
        cause = (
            f"{heading} could say which jobs count most, but holds neither numbers nor low, normal, high and urgent."
        )
        roles = []
    elif keys <= PRIORITIES.keys():
        cause = f"{heading} could weigh each job's tardiness: low 1, normal 2, high 3 and urgent 4."
        roles = ["weight"]
    elif candidate.column.role == "rank":
        cause = f"In {heading}, a higher number could count more (weight), or 1 could come first (rank)."
        roles = ["rank", "weight"] if any(map(rough_size, keys)) else ["rank"]
    else:
        cause = f"{heading} could say how much each job's tardiness counts, or be a weight in kilograms."
        roles = ["weight"]
    asked, key = Findings(), candidate.table.key(candidate.column)
    asked.ask(cause, candidate.place(), "columns", [f"{key}={role}" for role in (*roles, IGNORE)])
    return asked.faults[0]


def _weights(candidate: Candidate, routes: list[Route], cells: CellReader) -> dict[str, float]:
    weights = {}
    for route in routes:
        rows = {text: row for row in reversed(route.facts) if (text := candidate.text(row))}
        values = {_value(candidate, row, cells): row for row in sorted(rows.values(), key=lambda row: row.index)}
        if len(values) > 1:
            one, other, *_ = values.values()
            cause = f"job {route.name} has another {candidate.column.role} in row {one.index + 1}"
            cells.findings.fault(cause, candidate.place(other))
        if values:
            weights[route.name] = max(values)
    if candidate.column.role == "weight":
        return weights
    last = max(weights.values(), default=0)
    cells.findings.notice(f"By {quoted(candidate.column.heading)}, rank {last:g} weighs 1, and each better rank 1 more")
    return {job: last + 1 - rank for job, rank in weights.items()}


def _value(candidate: Candidate, row: Row, cells: CellReader) -> float:
    key, role = name_key(candidate.text(row)), candidate.column.role
    if key in PRIORITIES:
        return PRIORITIES[key] if role == "weight" else max(PRIORITIES.values()) + 1 - PRIORITIES[key]
    if key in _RANK_LETTERS and role == "rank":
        return _RANK_LETTERS.index(key) + 1
    value = cells.number(candidate.view(row), role)
    if value > MAX_WEIGHT:
        cells.findings.fault(f"it is past the limit of {MAX_WEIGHT:,}", candidate.place(row))
    return min(value, MAX_WEIGHT)
