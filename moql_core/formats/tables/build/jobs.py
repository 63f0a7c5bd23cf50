"""Turns routes into the model's jobs: what is left to do, on which machines, and by when."""

from __future__ import annotations

import re
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from ....model.errors import InputError
from ....model.shop.instance import MAX_OPERATIONS, MAX_OPTIONS, Job, Mode, Operation
from ..layout.rows import Row
from ..options import TableOptions
from ..report import Findings, listed, quoted
from ..vocabulary import DONE, IN_PROGRESS, ORDERS, TO_DO
from .cells import CellReader
from .conventions import Conventions
from .hours.calendars import Clock
from .machines import Fleet
from .steps.releases import ReleaseReader
from .steps.routes import Route
from .steps.work import WorkReader

AWAY = -1


class BuiltJob(NamedTuple):
    """`job` is None if nothing is left to do. `operations` has the operation of each step that became one.

    `ends` adds the steps that only wait: each with the operation before it, or AWAY until the time `back`.
    """

    job: Job | None
    operations: dict[int, int]
    ends: dict[int, int]
    back: int = 0


class JobBuilder:
    def __init__(self, fleet: Fleet, clock: Clock, cells: CellReader) -> None:
        self._fleet, self._clock, self._cells, self._findings = fleet, clock, cells, cells.findings
        self._work = WorkReader(cells, clock)
        self._releases = ReleaseReader(clock, cells)
        self._busy: dict[int, Row] = {}
        self._choices = 0
        self.finished: list[tuple[str, str]] = []

    def job(self, route: Route) -> BuiltJob:
        for row in route.facts:
            if row.table.kind == ORDERS and self._work.stage(row) == DONE:
                row.skip("finished", self._findings)
                self.finished += [(route.name, _label(rows[0])) for rows in route.steps]
                return BuiltJob(None, {}, {})
        quantity = self._quantity_row(route)
        operations: list[Operation] = []
        away = 0
        # Before the first operation, and then before each later one: the rows whose release holds it back.
        holding: list[list[Row]] = [[]]
        positions, ends = {}, {}
        for step, rows in enumerate(route.steps):
            stages = [self._work.stage(row) for row in rows]
            if DONE in stages:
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
            if IN_PROGRESS in stages:
                is_early = operations and not route.has_own_order
                if (is_early or stages.count(IN_PROGRESS) > 1) and not self._work.has_unknown_status:
                    cause = f"job {route.name} is in progress here, but has an earlier step or row that is not done"
                    self._findings.fault(cause, rows[stages.index(IN_PROGRESS)].place("status"))
                operations.append(self._started(route, rows[stages.index(IN_PROGRESS)], quantity))
            else:
                operations.append(self._operation(route, rows, quantity, TO_DO))
            holding.append([])
        if not operations:
            self._findings.notice("Left out, since no work on a machine remains", quoted(route.name))
            return BuiltJob(None, {}, ends, self._releases.back_after(0, away))
        self._note_finished_wait(route, away)
        started = {position for position, operation in enumerate(operations) if operation.in_progress}
        release, later = self._releases.of(route, holding, started, away)
        operations = [replace(op, release=later[k]) if k in later else op for k, op in enumerate(operations)]
        return BuiltJob(Job(route.name, tuple(operations), release, *self._due(route)), positions, ends, release)

    def _quantity_row(self, route: Route) -> Row | None:
        """The row that gives the quantity for steps that have none of their own."""
        own = [row for row in route.facts if row.has("quantity")]
        orders = [row for row in route.facts if row.table.kind == ORDERS and "quantity" in row.columns]
        needed = any(row.has("run time", "rate") and not row.has("duration") for row in route.rows)
        return next(iter(own or (orders if needed else [])), None)

    def _drop(self, route: Route, rows: list[Row], follows_open_step: bool) -> None:
        for row in rows:
            row.skip("finished", self._findings)
        self.finished.append((route.name, _label(rows[0])))
        if follows_open_step:
            self._findings.notice(
                "A finished step follows one that is still to do, which stays, in", quoted(route.name)
            )

    def _note_finished_wait(self, route: Route, away: int) -> None:
        if "wait" in route.rows[0].columns and not away:
            stages = [{self._work.stage(row) for row in rows} for rows in route.steps]
            first = next(k for k, found in enumerate(stages) if DONE not in found)
            waited = first and route.steps[first - 1][0].text("wait").strip("0.,:")
            if waited and IN_PROGRESS not in stages[first] and not any(row.has("release") for row in route.facts):
                text = "The wait after a finished step is taken as over; give a release if the parts are still away in"
                self._findings.notice(text, quoted(route.name))

    def _operation(self, route: Route, rows: list[Row], quantity: Row | None, stage: str) -> Operation:
        durations: dict[int, int] = {}
        given_in: dict[int, Row] = {}
        for row in rows:
            names = self._fleet.named_in(row)
            if not names:
                self._findings.fault("the machine is missing", row.place("machine"))
            times = self._work.durations(row, row if row.has("quantity") else quantity, max(1, len(names)), stage)
            for name, ticks in zip(names, times, strict=False):
                machines = self._fleet.machines(name) if self._choices <= MAX_OPTIONS else [0]
                self._choices += len(machines)
                if twice := next((given_in[m] for m in machines if given_in.get(m, row) is not row), None):
                    cause = (
                        f"job {route.name} has step {row.text('step')} on {name} twice: also in row {twice.index + 1}"
                    )
                    self._findings.fault(cause, row.place("step"))
                for machine in machines:
                    durations[machine], given_in[machine] = durations.get(machine, ticks), row
        if self._choices > MAX_OPTIONS:
            self._findings.fault(f"the machine choices are past the limit of {MAX_OPTIONS:,}")
        elif not durations and rows[0].has("machine"):
            self._findings.fault("the Machines sheet gives it a count of 0", rows[0].place("machine"))
        waits = {self._wait(row) for row in rows if row.has("wait") or row.each("extra wait")}
        if len(waits) > 1:
            self._findings.fault("the alternatives of one step must have the same wait", rows[-1].place("wait"))
        if len(rows) > 1:
            either = " or ".join(row.text("machine") for row in rows)
            where = f"{route.name} step {rows[0].text('step')} on {either} (rows {listed(r.index + 1 for r in rows)})"
            self._findings.notice("Rows with the same step are alternatives, of which only one is done", where)
        label = _label(rows[0])
        return Operation(tuple(Mode(*each) for each in durations.items()), max(waits, default=0), label)

    def _wait(self, row: Row) -> int:
        extra = sum(self._cells.length(view, "extra wait") for view in row.each("extra wait"))
        return self._cells.length(row, "wait") + extra

    def _started(self, route: Route, row: Row, quantity: Row | None) -> Operation:
        operation = self._operation(route, [row], quantity, IN_PROGRESS)
        if not operation.modes:
            return operation
        free = [mode for mode in operation.modes if mode.machine not in self._busy]
        if len(self._fleet.named_in(row)) > 1:
            self._findings.fault("work in progress must name the one machine that it is on", row.place("machine"))
        elif not free:
            other = self._busy[operation.modes[0].machine].index + 1
            cause = f"{row.text('machine')} already has work in progress, in row {other}; correct one, or its count"
            self._findings.fault(cause, row.place("status"))
        else:
            self._busy[free[0].machine] = row
        return replace(operation, modes=tuple(free[:1]), in_progress=True)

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


def _label(row: Row) -> str:
    step = re.sub(r"^(\d+)[.,]0$", r"\1", row.text("step"))
    return f"{step} {row.text('description')}".strip()


def _is_only_a_wait(row: Row) -> bool:
    if row.has("machine") or not (row.has("wait") or row.each("extra wait")):
        return False
    return not any(row.text(role).strip("0.,:") for role in ("duration", "setup", "run time", "rate"))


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
