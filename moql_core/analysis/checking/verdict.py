"""Whether anyone's schedule keeps every rule of the shop, and if not, what is wrong in which rows."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from ...formats.schedules.reader import Entry, Restated, WrittenSchedule
from ...formats.tables.report import listed, quoted
from ...model.plan.checker import Breach, breaches
from ...model.plan.placements import place, setups
from ...model.plan.schedule import Schedule
from ...model.shop.editing import with_finer_ticks
from ...model.shop.instance import MAX_TOTAL_TICKS, Instance
from ...text.phrases import counted, end_text, figure, moment, start_text
from ..fronts.comparison import ROUNDING
from ..fronts.known import best_values
from ..fronts.metrics import relative_increase
from .repeated_hour import agrees, with_meant_starts

MAX_IN_REPR = 20
FINEST_SCALE = 10_000
"""Solvers print 55 as 54.999999, so anything finer is rounded."""
_NOWHERE = -1


@dataclass(frozen=True)
class Violation:
    """`rows` are numbered as in a spreadsheet, that of the operation at fault first. A missing one has none."""

    rule: str
    rows: tuple[int, ...]
    job: str
    step: str
    cause: str

    def __str__(self) -> str:
        row = f"row {self.rows[0]}, " if self.rows else ""
        return f"{row}job {self.job}, step {self.step}: {self.cause}"


@dataclass(frozen=True, repr=False)
class Verdict:
    """There is a `schedule` exactly if there are no `violations`.

    `gaps` holds, by objective, how many percent it lies above the best known value, where there is one.
    """

    violations: list[Violation]
    schedule: Schedule | None = None
    gaps: Mapping[str, float] = field(default_factory=dict)
    notices: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return not self.violations

    def __repr__(self) -> str:
        if self.schedule:
            gaps = {name: f" ({gap:+.2f}% from the best known)" for name, gap in self.gaps.items()}
            values = (f"{name} {figure(value)}{gaps.get(name, '')}" for name, value in self.schedule.values.items())
            head = f"valid; {', '.join(values)}"
        else:
            head = counted(len(self.violations), "violation")
        more = [f"and {len(self.violations) - MAX_IN_REPR:,} more"] * (len(self.violations) > MAX_IN_REPR)
        return "\n  ".join([f"<Verdict: {head}", *map(str, self.violations[:MAX_IN_REPR]), *more, *self.notices]) + ">"


def verdict_on(shop: Instance, written: WrittenSchedule) -> Verdict:
    rows, violations = _assigned(shop, written.entries)
    timed = _Timed(shop, with_meant_starts(shop, rows, written))
    violations += timed.violations()
    violations.sort(key=lambda violation: violation.rows[:1] or (math.inf,))
    disagreements = (timed.disagreement(column, written.entries) for column in written.restated)
    notices = (*written.notices, *filter(None, disagreements))
    if violations:
        return Verdict(violations, notices=notices)
    schedule = Schedule.checked(timed.shop, timed.starts, timed.machines)
    gaps = {
        objective.name: relative_increase(schedule.ticks(objective) / timed.factor, best.value)
        for objective, best in best_values(shop).items()
    }
    return Verdict([], schedule, gaps, notices)


def _assigned(shop: Instance, entries: Sequence[Entry]) -> tuple[dict[int, Entry], list[Violation]]:
    """Each operation's row. Of steps that share a label, a row takes the first free one that suits its machine."""
    rows: dict[int, Entry] = {}
    violations = []

    def turn(entry: Entry) -> float:
        return entry.start.ticks if entry.start and len(entry.named.operations) > 1 else -math.inf

    for entry in sorted(entries, key=turn):
        job, operations, machine = entry.named
        free = [index for index in operations if index not in rows]
        if free:
            rows[next((k for k in free if machine in shop.operations[k].durations), free[0])] = entry
        elif operations:
            first = rows[operations[0]].row
            violations.append(_at(entry, "duplicate", f"it is already placed in row {first}", first))
        elif job is None:
            violations.append(_at(entry, "unknown", f"the shop has no job {quoted(entry.texts[0])}"))
        else:
            violations.append(_at(entry, "unknown", f"this job has no step {quoted(entry.texts[1])}"))
    for index, (job, _) in enumerate(shop.steps):
        if index not in rows:
            name = shop.step_name(index)
            violations.append(Violation("missing", (), shop.jobs[job].name, name, "it is missing"))
        elif rows[index].start is None:
            violations.append(_at(rows.pop(index), "missing", "it has no start"))
    return rows, violations


def _at(entry: Entry, rule: str, cause: str, *other_rows: int) -> Violation:
    return Violation(rule, (entry.row, *other_rows), entry.texts[0], entry.texts[1], cause)


def _needed_factor(shop: Instance, starts: Iterable[float]) -> int:
    """Into how many parts a tick must be cut for starts such as 2.5. A shop with a unit counts whole seconds."""
    coarseness = most = 1 if shop.unit or shop.has_baseline else max(1, FINEST_SCALE // shop.scale)
    for start in starts:
        while round(start % 1 * most) % coarseness:
            coarseness //= 10
    factor = most // coarseness
    return factor if shop.horizon * len(shop.jobs) * factor <= MAX_TOTAL_TICKS else 1


class _Timed:
    """The rows that name an operation and have a start, laid out in the shop."""

    def __init__(self, shop: Instance, rows: dict[int, Entry]) -> None:
        self.rows = rows
        self.given = {index: entry.start for index, entry in rows.items() if entry.start}
        self.factor = _needed_factor(shop, (start.ticks for start in self.given.values()))
        self.shop = with_finer_ticks(shop, self.factor) if self.factor > 1 else shop
        self.starts, self.machines = [_NOWHERE] * len(shop.operations), [_NOWHERE] * len(shop.operations)
        for index, start in self.given.items():
            machine = rows[index].named.machine
            self.starts[index] = round(start.ticks * self.factor)
            self.machines[index] = _NOWHERE if machine is None else machine
        self.placements = place(self.shop, self.starts, self.machines)

    def violations(self) -> Iterator[Violation]:
        for index, start in self.given.items():
            if start.moment and start.is_closed and self.placements[index].end > self.starts[index]:
                cause = f"it starts on {moment(self.shop, start.moment)}, while the shop is closed"
                yield _at(self.rows[index], "closed", cause)
        for breach in breaches(self.shop, self.placements):
            if all(index in self.rows for index in (breach.operation, *breach.others)):
                others = (self.rows[index].row for index in breach.others)
                yield _at(self.rows[breach.operation], breach.rule, self._cause(breach), *others)

    def disagreement(self, column: Restated, entries: Sequence[Entry]) -> str:
        """A notice, if the column says something else than the starts and the shop's durations do."""
        stated = {entry.row: time for entry, time in zip(entries, column.times, strict=True)}
        differing = []
        for index, entry in self.rows.items():
            placed, time = self.placements[index], stated[entry.row]
            if time and placed.end > placed.start:
                tick = placed.end if column.is_end else placed.start
                is_near = abs(time.ticks * self.factor - tick) <= ROUNDING * self.shop.scale
                if not (agrees(self.shop, time, tick) if time.moment else is_near):
                    differing.append(entry.row)
        if not differing:
            return ""
        basis = "the starts and the shop's durations" if column.is_end else "the first column of starts"
        rows = f"row{'s' * (len(differing) > 1)} {listed([str(row) for row in sorted(differing)])}"
        return f"{quoted(column.heading)} disagrees with {basis} in {rows}, and was not used."

    def _cause(self, breach: Breach) -> str:
        """The checker's words, with the times and rows that show it."""
        shop, index = self.shop, breach.operation
        operation, placed = shop.operations[index], self.placements[index]
        others = [(self.rows[other].row, self.placements[other]) for other in breach.others]
        if breach.rule == "machine":
            able = listed([shop.machines[mode.machine].name for mode in operation.modes])
            known = placed.machine != _NOWHERE
            name = shop.machines[placed.machine].name if known else quoted(self.rows[index].texts[2])
            return f"{name} cannot do it; it needs {able}" if known else f"there is no machine {name}; it needs {able}"
        if placed.start < 0:
            return "it starts before the plan does" if breach.rule == "release" else breach.cause
        facts = [f"it starts at {start_text(shop, placed.start)}"]
        if breach.rule == "release":
            facts.append(f"the release is at {start_text(shop, max(shop.jobs[placed.job].release, operation.release))}")
        elif breach.rule == "pin" and (pin := operation.pin):
            at = "" if pin.start is None else f" at {start_text(shop, pin.start)}"
            facts.append(f"it belongs on {shop.machines[pin.machine].name}{at}")
        elif breach.rule == "precedence":
            facts += [f"row {row} is done at {end_text(shop, other.ready)}" for row, other in others]
        elif breach.rule == "changeover":
            facts += [f"row {row} ends at {end_text(shop, other.end)}" for row, other in others]
            facts.append(f"the changeover ends at {end_text(shop, self._changeover_ends[index])}")
        else:
            facts += [f"row {row} ends at {end_text(shop, other.end)}" for row, other in others]
        return f"{breach.cause} ({'; '.join(facts).removeprefix('it ')})"

    @cached_property
    def _changeover_ends(self) -> dict[int, int]:
        return {setup.operation: setup.end for setup in setups(self.shop, self.placements)}
