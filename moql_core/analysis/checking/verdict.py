"""Whether anyone's schedule keeps every rule of the shop, and if not, what is wrong in which rows."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from ...formats.schedules.reader import Entry, Restated, WrittenSchedule
from ...formats.schedules.times import Time
from ...formats.tables.report import listed, quoted
from ...model.plan.checker import breaches
from ...model.plan.placements import place
from ...model.plan.schedule import Schedule
from ...model.shop.editing import with_finer_ticks
from ...model.shop.instance import MAX_TOTAL_TICKS, Instance
from ...text.phrases import counted, figure, moment
from ..fronts.comparison import ROUNDING
from ..fronts.known import best_values
from ..fronts.metrics import relative_increase
from .causes import NOWHERE, Causes
from .repeated_hour import agrees, with_meant_starts
from .staffing import staffed
from .stated import crew_faults, is_as_begun, run_fault, says, says_end, with_named_work_in_progress

MAX_IN_REPR = 20
FINEST_SCALE = 10_000
"""Solvers print 55 as 54.999999, so anything finer is rounded."""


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
    named = with_named_work_in_progress(shop, rows)
    timed = _Timed(named, with_meant_starts(named, rows, written))
    violations += timed.violations()
    violations.sort(key=lambda violation: violation.rows[:1] or (math.inf,))
    disagreements = (timed.disagreement(column, written.entries) for column in written.restated)
    notices = (*written.notices, *filter(None, disagreements), *timed.notices(not violations))
    if violations:
        return Verdict(violations, notices=notices)
    schedule = Schedule.checked(timed.shop, timed.starts, timed.machines, staffing=timed.staffing)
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
        self.given = {index: entry.start for index, entry in rows.items() if entry.start}
        times = *self.given.values(), *(entry.run_start for entry in rows.values() if entry.run_start)
        self.factor = _needed_factor(shop, (time.ticks for time in times))
        self.shop = with_finer_ticks(shop, self.factor) if self.factor > 1 else shop
        self.rows = {
            index: entry._replace(run_start=self._finer(entry.run_start), end=self._finer(entry.end))
            for index, entry in rows.items()
        }
        self.starts, self.machines = [NOWHERE] * len(shop.operations), [NOWHERE] * len(shop.operations)
        for index, start in self.given.items():
            machine = rows[index].named.machine
            self.starts[index] = round(start.ticks * self.factor)
            self.machines[index] = NOWHERE if machine is None else machine
        self.staffing, self._chosen, self._gave_up = staffed(self.shop, self.starts, self.machines, self.rows)
        self.placements = place(self.shop, self.starts, self.machines, self.staffing)

    def violations(self) -> Iterator[Violation]:
        for index, start in self.given.items():
            yield from (_at(self.rows[index], *fault) for fault in self._stated_faults(index, start))
        causes = Causes(self.shop, self.rows, self.placements)
        for breach in breaches(self.shop, self.placements):
            involved = breach.operation, *breach.others
            if all(index in self.rows for index in involved):
                was_tried = breach.shortage and not self._chosen.isdisjoint(involved)
                cause = causes.of(breach) + "; no choice of people was found that works" * bool(was_tried)
                yield _at(self.rows[breach.operation], breach.rule, cause, *(self.rows[k].row for k in breach.others))

    def notices(self, is_valid: bool) -> Iterator[str]:
        if self._gave_up and not is_valid:
            yield 'There were too many choices of people to try them all. Name them under "setup by" and "run by".'
        elif self._chosen and is_valid:
            yield f"People were chosen for {counted(len(self._chosen), 'step')} for which the table leaves that open."

    def _finer(self, time: Time | None) -> Time | None:
        return time and time._replace(ticks=time.ticks * self.factor)

    def _stated_faults(self, index: int, start: Time) -> Iterator[tuple[str, str]]:
        """What a row says that no placement keeps. Unattended work in progress goes on while the shop is closed."""
        shop, entry, placed = self.shop, self.rows[index], self.placements[index]
        phases, mode = placed.phases, shop.operations[index].mode_on(placed.machine)
        is_begun = bool(phases and index in shop.begun)
        may_be_closed = placed.end == placed.start or (phases and is_begun and says(shop, start, phases.starts_at))
        if start.moment and start.is_closed and not may_be_closed:
            yield "closed", f"it starts on {moment(shop, start.moment)}, while the shop is closed"
        if not (phases and mode):
            return
        faults = list(crew_faults(shop, mode, entry))
        if is_begun and mode.duration and not (faults or is_as_begun(shop, index, entry)):
            faults = ["it is in progress, and the work in progress cannot all have the people that are named"]
        yield from (("crew", fault) for fault in faults)
        if entry.run_start and (fault := run_fault(shop, entry.run_start, phases, is_begun)):
            yield "run start", fault

    def disagreement(self, column: Restated, entries: Sequence[Entry]) -> str:
        """A notice, if the column says something else than the starts and the shop's durations do."""
        stated = {entry.row: time for entry, time in zip(entries, column.times, strict=True)}
        differing = []
        for index, entry in self.rows.items():
            placed, time = self.placements[index], stated[entry.row]
            if time and placed.end > placed.start:
                tick = placed.end if column.is_end else placed.start
                is_near = abs(time.ticks * self.factor - tick) <= ROUNDING * self.shop.scale
                if time.moment and column.is_end and placed.phases and placed.phases.work.unattended:
                    is_near = says_end(self.shop, time, placed.phases)
                elif time.moment:
                    is_near = agrees(self.shop, time, tick)
                if not is_near:
                    differing.append(entry.row)
        if not differing:
            return ""
        basis = "the starts and the shop's durations" if column.is_end else "the first column of starts"
        rows = f"row{'s' * (len(differing) > 1)} {listed([str(row) for row in sorted(differing)])}"
        return f"{quoted(column.heading)} disagrees with {basis} in {rows}, and was not used."
