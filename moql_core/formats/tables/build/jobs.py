"""Turns routes into the model's jobs: what is left to do, on which machines, and by when."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from ....model.errors import InputError
from ....model.shop.instance import MAX_OPERATIONS, MAX_OPTIONS, Job, Mode, Operation
from ....model.shop.pieces import with_time_left
from ..layout.rows import Row
from ..layout.table import SheetTable
from ..options import TableOptions
from ..report import Findings, listed, quoted
from ..vocabulary import DONE, IN_PROGRESS, ORDERS, RUN_ROLES, TO_DO
from .cells import CellReader
from .conventions import Conventions
from .families import Families
from .hours.calendars import Clock
from .resources import Resources
from .steps.details import DetailReader
from .steps.needs import NeedReader
from .steps.pieces import PieceReader, Pieces
from .steps.releases import ReleaseReader
from .steps.routes import Route
from .steps.running import RunReader
from .steps.work import Times, WorkReader

AWAY = -1


class BuiltJob(NamedTuple):
    """`job` is None if nothing is left to do. `operations` has the operation of each step that became one.

    `ends` adds the steps that only wait: each with the operation before it, or AWAY until the time `back`.
    """

    job: Job | None
    operations: dict[int, int]
    ends: dict[int, int]
    back: int = 0


class _Step(NamedTuple):
    """`rows` are its alternatives, and `quantity` is the row that gives one to those that have none."""

    route: Route
    rows: list[Row]
    quantity: Row | None
    pieces: Pieces
    family: str


class JobBuilder:
    """`rows` has the row that names each machine, by the job's name and the operation's position."""

    def __init__(
        self,
        tables: Sequence[SheetTable],
        routes: list[Route],
        resources: Resources,
        families: Families,
        clock: Clock,
        cells: CellReader,
    ) -> None:
        self._fleet, self._clock, self._cells, self._findings = resources.fleet, clock, cells, cells.findings
        self._work, self._pieces, self._families = WorkReader(cells, clock), PieceReader(cells), families
        self._releases, self._details = ReleaseReader(clock, cells), DetailReader(tables, routes)
        self.needs, self.runs = NeedReader(resources, cells.findings), RunReader(tables, resources.fleet, cells)
        self.rows = defaultdict[str, list[dict[int, Row]]](list)
        self._busy = defaultdict[int, list[tuple[Row, Operation]]](list)
        self._choices = 0
        self.finished: list[tuple[str, str]] = []

    def job(self, route: Route) -> BuiltJob:
        families = self._families.of(route)
        for row in route.facts:
            if row.table.kind == ORDERS and self._work.stage(row) == DONE:
                row.skip("finished", self._findings)
                self.finished += [(route.name, _label(rows[0])) for rows in route.steps]
                return BuiltJob(None, {}, {})
        quantity = self._pieces.quantity_row(route)
        pieces = self._pieces.of(route, quantity)
        operations: list[Operation] = []
        away = 0
        # Before the first operation, and then before each later one: the rows whose release holds it back.
        holding: list[list[Row]] = [[]]
        positions, ends = {}, {}
        for step, rows in enumerate(route.steps):
            stages = [self._work.stage(row) for row in rows]
            if DONE in stages or pieces[step].are_finished:
                self._drop(route, rows, bool(operations) and not route.has_own_order)
                continue
            holding[-1] += rows
            if len(rows) == 1 and _is_only_a_wait(rows[0]):
                role = "remaining" if rows[0].has("remaining") and stages[0] == IN_PROGRESS else "wait"
                wait = self._cells.length(rows[0], role) if role == "remaining" else self._wait(rows[0])
                if operations:
                    operations[-1] = replace(operations[-1], wait=operations[-1].wait + wait)
                else:
                    away += wait
                ends[step] = len(operations) - 1 if operations else AWAY
                continue
            positions[step] = ends[step] = len(operations)
            own = _Step(route, rows, quantity, pieces[step], families[step])
            if IN_PROGRESS in stages:
                row = rows[stages.index(IN_PROGRESS)]
                operation = self._started(own._replace(rows=[row]))
                before = [] if route.has_own_order else operations
                self._check_turn(route, row, operation, before, stages.count(IN_PROGRESS))
                operations.append(replace(operation, links=()) if before else operation)
            else:
                operations.append(self._operation(own, TO_DO))
            holding.append([])
        if not operations:
            self._findings.notice("Left out, since no work on a machine remains", quoted(route.name))
            return BuiltJob(None, {}, ends, self._releases.back_after(0, away))
        self._note_finished_wait(route, away, pieces)
        started = {position for position, operation in enumerate(operations) if operation.in_progress}
        release, later = self._releases.of(route, holding, started, away)
        operations = [replace(op, release=later[k]) if k in later else op for k, op in enumerate(operations)]
        return BuiltJob(Job(route.name, tuple(operations), release, *self._due(route)), positions, ends, release)

    def _check_turn(self, route: Route, row: Row, started: Operation, before: list[Operation], rows: int) -> None:
        """A step may be under way beside the one before it, if that passes its pieces on in boxes."""
        is_beside = bool(before) and before[-1].in_progress
        modes = [mode for operation in (*before[-1:], started) for mode in operation.modes]
        flows = not any(self.runs.takes_loads(mode.machine) for mode in modes)
        is_early = before and not (is_beside and flows and before[-1].transfer)
        if (is_early or rows > 1) and not self._work.has_unknown_status:
            cause = f"job {route.name} is in progress here, but has an earlier step or row that is not done"
            hint = "; if that one passes on pieces, give it a transfer quantity" * bool(
                is_early and is_beside and flows
            )
            self._findings.fault(cause + hint, row.place("status"))

    def _drop(self, route: Route, rows: list[Row], follows_open_step: bool) -> None:
        for row in rows:
            row.skip("finished", self._findings)
        self.finished.append((route.name, _label(rows[0])))
        if follows_open_step:
            self._findings.notice(
                "A finished step follows one that is still to do, which stays, in", quoted(route.name)
            )

    def _note_finished_wait(self, route: Route, away: int, pieces: list[Pieces]) -> None:
        if "wait" in route.rows[0].columns and not away:
            stages = [{self._work.stage(row) for row in rows} for rows in route.steps]
            first = next(k for k, found in enumerate(stages) if DONE not in found and not pieces[k].are_finished)
            waited = first and route.steps[first - 1][0].text("wait").strip("0.,:")
            if waited and IN_PROGRESS not in stages[first] and not any(row.has("release") for row in route.facts):
                text = "The wait after a finished step is taken as over; give a release if the parts are still away in"
                self._findings.notice(text, quoted(route.name))

    def _operation(self, step: _Step, stage: str) -> Operation:
        route, rows = step.route, step.rows
        times: dict[int, Times] = {}
        given_in: dict[int, Row] = {}
        left: dict[int, int] = {}
        for row in rows:
            names = self._fleet.named_in(row)
            if not names:
                self._findings.fault("the machine is missing", row.place("machine"))
            quantity, number = row if row.has("quantity") else step.quantity, max(1, len(names))
            if (remaining := self._work.remaining(row, stage)) is None:
                if stage == IN_PROGRESS and not step.pieces.are_counted:
                    self._findings.notice("In progress without a remaining time, so scheduled in full", row.place())
                in_full = self._work.times(row, quantity, number)
            else:
                in_full = self._work.times_if_any(row, quantity, number) or [Times(remaining)] * number
            for name, own in zip(names, in_full, strict=False):
                machines = self._fleet.machines(name) if self._choices <= MAX_OPTIONS else [0]
                self._choices += len(machines)
                if twice := next((given_in[m] for m in machines if given_in.get(m, row) is not row), None):
                    cause = (
                        f"job {route.name} has step {row.text('step')} on {name} twice: also in row {twice.index + 1}"
                    )
                    self._findings.fault(cause, row.place("step"))
                for machine in machines:
                    times[machine], given_in[machine] = times.get(machine, own), row
                    if remaining is not None:
                        left[machine] = remaining
                if machines and step.pieces.ordered > 1:
                    self._work.ask_about_cycle(row, self.runs.takes_loads(machines[0]))
        if self._choices > MAX_OPTIONS:
            self._findings.fault(f"the machine choices are past the limit of {MAX_OPTIONS:,}")
        elif not times and rows[0].has("machine"):
            self._findings.fault("the Machines sheet gives it a count of 0", rows[0].place("machine"))
        waits = {self._wait(row) for row in rows if row.has("wait") or row.each("extra wait")}
        if len(waits) > 1:
            self._findings.fault("the alternatives of one step must have the same wait", rows[-1].place("wait"))
        if len(rows) > 1:
            either = " or ".join(row.text("machine") for row in rows)
            where = f"{route.name} step {rows[0].text('step')} on {either} (rows {listed(r.index + 1 for r in rows)})"
            self._findings.notice("Rows with the same step are alternatives, of which only one is done", where)
        modes = (Mode(machine, duration, (), setup, cycle) for machine, (duration, setup, cycle) in times.items())
        part, details = self._details.of(route, rows)
        operation = Operation(
            self.needs.staffed(route, modes, given_in),
            max(waits, default=0),
            _label(rows[0]),
            family=step.family,
            quantity=step.pieces.ordered,
            transfer=step.pieces.transfer,
            part=part,
            details=details,
            spread=self._spread(rows),
        )
        self.rows[route.name].append(given_in)
        if not times or self._choices > MAX_OPTIONS:
            return operation
        return self.runs.applied_to(self._left_of(operation, step.pieces, left), route, given_in)

    def _spread(self, rows: list[Row]) -> float | None:
        given = {self._cells.spread(row): row for row in rows if row.has("spread")}
        if len(given) > 1:
            cause = "the alternatives of one step must have the same spread; a machine's own goes on Machines"
            self._findings.fault(cause, [*given.values()][-1].place("spread"))
        return next(iter(given), None)

    def _left_of(self, ordered: Operation, pieces: Pieces, left: dict[int, int]) -> Operation:
        """`left` is the remaining time by machine. Beside counted pieces, it decides the time alone."""
        operation = pieces.left_of(ordered)
        if left:
            each = [with_time_left(operation, mode, left.get(mode.machine, mode.duration)) for mode in operation.modes]
            modes = tuple(own.modes[0] for own in each)
            operation = replace(operation if pieces.are_counted else each[0], modes=modes)
        for mode in operation.modes if operation is not ordered else ():
            self._cells.counted(mode.duration)
        return operation

    def _wait(self, row: Row) -> int:
        extra = sum(self._cells.length(view, "extra wait") for view in row.each("extra wait"))
        return self._cells.length(row, "wait") + extra

    def _started(self, step: _Step) -> Operation:
        operation, row = self._operation(step, IN_PROGRESS), step.rows[0]
        if not operation.modes:
            return operation
        places = [replace(operation, modes=(mode,), in_progress=True) for mode in operation.modes]
        loads = [[other for _, other in self._busy[mode.machine]] for mode in operation.modes]
        causes = [self.runs.against_joining(load, own) if load else "" for load, own in zip(loads, places, strict=True)]
        # Of several furnaces, it is in the one whose load ends when it does, or else in an empty one.
        best = min(range(len(places)), key=lambda k: (bool(causes[k]), _unlike(loads[k], places[k])))
        busy = self._busy[places[best].modes[0].machine]
        if len(self._fleet.named_in(row)) > 1:
            self._findings.fault("work in progress must name the one machine that it is on", row.place("machine"))
        elif causes[best]:
            cause = f"{row.text('machine')} already has work in progress, in row {busy[0][0].index + 1}; {causes[best]}"
            self._findings.fault(cause, row.place("status"))
        else:
            busy.append((row, places[best]))
        return places[best]

    def _due(self, route: Route) -> tuple[int | None, datetime | None]:
        # Most files repeat a job's due date in each of its rows.
        rows = {(row.table.kind, row.cell("due")): row for row in reversed(route.facts)}.values()
        moments = [(self._cells.moment(row, "due"), row) for row in reversed(rows) if row.has("due")]
        dues = {self._clock.due(moment, row) for moment, row in dict(moments).items() if moment is not None}
        if len(dues) > 1:
            self._findings.notice(
                "The rows of a job differ in their due date, so the latest counts for", quoted(route.name)
            )
        return max(dues, key=lambda due: (due[0], due[1] or datetime.min)) if dues else (None, None)


def _unlike(load: list[Operation], operation: Operation) -> int:
    return 1 if not load else 0 if load[0].modes[0].duration == operation.modes[0].duration else 2


def _label(row: Row) -> str:
    step = re.sub(r"^(\d+)[.,]0$", r"\1", row.text("step"))
    return f"{step} {row.text('description')}".strip()


def _is_only_a_wait(row: Row) -> bool:
    if row.has("machine") or not (row.has("wait") or row.each("extra wait")):
        return False
    return not any(row.text(role).strip("0.,:") for role in ("duration", "setup", *RUN_ROLES))


def check_size(routes: list[Route], options: TableOptions) -> None:
    """Before any time is read, which takes far longer than counting."""
    if sum(len(route.steps) for route in routes) <= MAX_OPERATIONS:
        return
    work = WorkReader(CellReader(Conventions(), options, Findings()))
    number = sum(
        DONE not in map(work.stage, rows) and not _is_only_a_wait(rows[0])
        for route in routes
        if not any(row.table.kind == ORDERS and work.stage(row) == DONE for row in route.facts)
        for rows in route.steps
    )
    if number > MAX_OPERATIONS:
        raise InputError(f"{number:,} operations are past the limit of {MAX_OPERATIONS:,}")
