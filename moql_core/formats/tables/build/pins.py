"""The Pins sheet and fixed starts: steps that must run on a given machine, and perhaps at a given time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ....model.shop.editing import with_pins
from ....model.shop.instance import Instance, Operation, Pin, Step
from ....model.timing.pins import pin_conflicts
from ....text.phrases import date_text
from ..files.grid import name_key
from ..layout.rows import Row, data_rows
from ..layout.table import SheetTable
from ..report import MAX_FAULTS, listed, quoted
from ..values.dates import Stamp, time_of_day
from ..values.machine_names import names_in
from .cells import CellReader
from .hours.calendars import Clock
from .jobs import BuiltJob
from .machines import Fleet
from .steps.routes import Route
from .steps.step_names import StepNames

_NOT_NEEDED = "Pins left out, since that work is finished or in progress"


class PinReader:
    """Reads the rows while times are still being gathered, and pins the shop once it is built.

    `built` has an entry for each route. The findings get the steps that each row pins, for an editor of the sheet.
    """

    def __init__(
        self, routes: list[Route], built: list[BuiltJob], fleet: Fleet, clock: Clock, cells: CellReader
    ) -> None:
        self._routes, self._built, self._fleet, self._clock, self._cells = routes, built, fleet, clock, cells
        self._findings, self._names = cells.findings, StepNames(routes)
        self._jobs = {route: job for job, route in enumerate(k for k, each in enumerate(built) if each.job)}
        self._pins: dict[Step, tuple[Pin, Row]] = {}
        self._on_any_time_of_day: set[Step] = set()

    def read(self, table: SheetTable) -> None:
        job = ""
        for row in data_rows(table, self._findings):
            if not row.has("step", "machine", "start", "date"):
                if row.has("job") and self._names.jobs(row.text("job")):
                    self._fault("a pin needs a machine or a start", row, "machine")
                row.skip("only a remark", self._findings)
                continue
            job = row.text("job") or job
            self._findings.pin_rows[row.index] = self._read_row(row, job)

    def read_fixed_starts(self) -> None:
        """From the steps' own rows. The Pins sheet is read first, and overrules them."""
        for route, job in self._jobs.items():
            built, steps = self._built[route], self._routes[route].steps
            # A row that holds several steps fixes the first.
            given = {
                row.index: (step, row)
                for step in reversed(built.operations if "fixed start" in steps[0][0].columns else ())
                for row in steps[step]
                if row.has("fixed start")
            }
            for step, row in given.values():
                position, column = built.operations[step], row.columns["fixed start"]
                if built.job is None or built.job.operations[position].in_progress:
                    continue
                self._findings.fixed_cells[Step(job, position)] = row.index, column.index
                columns = {"start": column} | ({"machine": row.columns["machine"]} if len(steps[step]) > 1 else {})
                if Step(job, position) not in self._pins:
                    self._pin(replace(row, columns=columns), route, {position: built.job.operations[position]})

    def applied_to(self, instance: Instance) -> Instance:
        """A pin that cannot hold stays, with a warning: solving refuses it, and replanning sets it free."""
        if not self._pins:
            return instance
        pins, rows = {}, {}
        for step, (pin, row) in self._pins.items():
            index = instance.first_operations[step.job] + step.step
            start = pin.start and pin.start // self._cells.divisor
            if start is not None and step in self._on_any_time_of_day:
                start = self._first_start_that_day(instance, index, pin.machine, start)
            pins[index], rows[index] = Pin(pin.machine, start), row
        instance = with_pins(instance, pins)
        for conflict in pin_conflicts(instance)[:MAX_FAULTS]:
            row = rows[conflict.operation]
            self._findings.warn(
                f"A pin is in conflict, in {row.place(_start_role(row))}", str(conflict.fault(instance))
            )
        return instance

    def _read_row(self, row: Row, job: str) -> tuple[Step, ...]:
        found = self._named(row, job)
        if found is None:
            return ()
        route, steps = found
        built = self._built[route]
        positions = [built.operations[step] for step in steps if step in built.operations]
        remaining = {k: each for k in positions if built.job and not (each := built.job.operations[k]).in_progress}
        if not remaining:
            self._findings.notice(_NOT_NEEDED, f"row {row.index + 1}")
            return ()
        if len(steps) > 1 and row.has("machine") and row.has("start", "date"):
            self._fault("a pin with both a machine and a start needs its step", row, "step")
            return ()
        return self._pin(row, route, remaining)

    def _pin(self, row: Row, route: int, remaining: dict[int, Operation]) -> tuple[Step, ...]:
        machines, (start, is_bare_date) = dict(self._machines(row, remaining)), self._start(row)
        for position, machine in machines.items():
            step = Step(self._jobs[route], position)
            earlier, earlier_row = self._pins.setdefault(step, (Pin(machine, start), row))
            if earlier.machine != machine or len({earlier.start, start} - {None}) > 1:
                self._fault(f"row {earlier_row.index + 1} pins that step to another machine or start", row, "")
            elif start is not None:
                self._pins[step] = Pin(machine, start), row
                self._on_any_time_of_day |= {step} if is_bare_date else set()
        return tuple(Step(self._jobs[route], position) for position in machines)

    def _named(self, row: Row, job: str) -> tuple[int, list[int]] | None:
        """A route, and the step that the row names or else all of them."""
        jobs = self._names.jobs(job) if job else []
        if len(jobs) != 1:
            several = f"order {job} is several jobs; name one of {listed(self._routes[k].name for k, _ in jobs)}"
            cause = several if jobs else self._names.why_no_job(job) if job else "the job is missing"
            self._fault(cause, row, "job")
            return None
        route = jobs[0].route
        if not row.has("step"):
            return route, list(range(len(self._routes[route].steps)))
        steps = [step for _, step in self._names.steps(route, row.text("step")) if step is not None]
        if not steps:
            self._fault(self._names.why_no_step(route, row.text("step")), row, "step")
        return (route, steps) if steps else None

    def _machines(self, row: Row, remaining: dict[int, Operation]) -> Iterator[tuple[int, int]]:
        """Each step to pin, with its machine. A start without a step is that of the job's first."""
        names, text = self._fleet.names, row.text("machine")
        if not text:
            position, operation = next(iter(remaining.items()))
            if not row.has("start", "date"):
                self._fault("a pin needs a machine or a start", row, "machine")
            elif len(operation.modes) > 1:
                able = listed(names[machine] for machine in operation.durations)
                self._fault(f"the step can run on {able}, so its pin must name one", row, "machine")
            elif operation.modes:
                yield position, operation.modes[0].machine
            return
        machines = self._fleet.machines(text) or [k for name in names_in(text) for k in self._fleet.machines(name)]
        if not machines:
            likely = self._fleet.finder.suggested(text)
            hint = f"is it {quoted(likely[0])}?" if likely else f"it has {listed(map(quoted, names))}"
            self._fault(f"the shop has no machine {quoted(text)}; {hint}", row, "machine")
        elif len(machines) > 1:
            self._fault(f"a pin needs one machine; name one of {listed(names[k] for k in machines)}", row, "machine")
        elif able_to := [position for position, each in remaining.items() if machines[0] in each.durations]:
            yield from ((position, machines[0]) for position in able_to)
        else:
            able = listed(dict.fromkeys(names[k] for each in remaining.values() for k in each.durations))
            self._fault(f"{names[machines[0]]} cannot do that work, which runs on {able}", row, "machine")

    def _start(self, row: Row) -> tuple[int | None, bool]:
        """In working time, and whether it was a date without a time of day."""
        role = _start_role(row)
        seconds = time_of_day(row.cell("start")) if row.has("start") else None
        if row.has("date") and (seconds is not None or not row.has("start")):
            day = self._cells.date(row.cell("date"), row.place("date"))
            moment: Stamp | int | None = day and (day if seconds is None else Stamp(day.day, seconds))
        else:
            moment = self._cells.moment(row, "start")
        if moment is None and row.has(role) and not self._findings.has_fault_at(row.place(role)):
            self._fault(f"{quoted(row.text(role))} is no start; give a date and a time, or leave it empty", row, role)
        if not isinstance(moment, Stamp):
            return moment, False
        tick, calendar = self._clock.ticks(moment, row, role), self._clock.calendar
        if calendar is None:
            return None, False
        wanted, opens = moment.moment(zone=calendar.zone), calendar.start_date(tick)
        # Spreadsheets give a bare date as its midnight.
        is_bare = not moment.seconds
        if opens == wanted or (is_bare and opens.date() == wanted.date()):
            return tick, is_bare
        if wanted < calendar.start:
            text = (
                f"The plan starts on {date_text(calendar.start)}, so these pins have passed and keep only their machine"
            )
            self._findings.warn(text, row.place(role))
        else:
            self._fault(f"the pin cannot hold, because the shop is closed then, until {date_text(opens)}", row, role)
        return None, False

    def _first_start_that_day(self, instance: Instance, index: int, machine: int, opening: int) -> int:
        start, calendar = instance.earliest_start(machine, opening, instance.operations[index].needs), instance.calendar
        return (
            start if calendar and calendar.start_date(start).date() == calendar.start_date(opening).date() else opening
        )

    def _fault(self, cause: str, row: Row, role: str) -> None:
        self._findings.fault(cause, row.place(role))


def _start_role(row: Row) -> str:
    return "start" if row.has("start") else "date"


def step_names(routes: list[Route], built: list[BuiltJob]) -> list[list[str]]:
    """By job and remaining step: what a pin calls it."""
    named = ((_names_in(route), own.operations) for route, own in zip(routes, built, strict=True) if own.job)
    return [[names[step] for step in remaining] for names, remaining in named]


def _names_in(route: Route) -> list[str]:
    """The steps' numbers or descriptions if those tell them apart, and otherwise their positions."""
    numbers = [rows[0].text("step") for rows in route.steps]
    descriptions = [text for rows in route.steps if not (text := rows[0].text("description")).isdecimal()]
    both = [f"{rows[0].text('step')} {rows[0].text('description')}".strip() for rows in route.steps]
    for names in (numbers, descriptions, both if all(numbers) else numbers):
        if all(names) and len(set(map(name_key, names))) == len(route.steps):
            return names
    return [str(position + 1) for position in range(len(route.steps))]
