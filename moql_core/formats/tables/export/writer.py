"""Writes any shop as the template's sheets, in a form that reads back the same."""

from __future__ import annotations

import io
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import groupby, islice, pairwise

import xlsxwriter

from ....model.errors import InputError
from ....model.shop.instance import Instance, Job, Machine
from ....model.time.calendar import DAY, Calendar
from ...csv_files import table_csv
from ..build.steps.details import MARK
from ..files.grid import Cell, Grid, name_key, text_of
from ..layout.rule_columns import is_headed
from ..values.dates import WEEKDAY_NAMES
from ..values.machine_names import escaped
from ..values.spreads import spread_text
from ..vocabulary import DOWNTIME, HOLIDAYS, IN_PROGRESS, MACHINES, OPERATIONS, ORDERS, PLAN, SHIFTS
from .moments import unmistakable
from .pins import pin_sheets
from .rules import rule_columns, rule_sheets
from .work import TIMES, Cells, WorkWriter

_NUMBERED_LABEL = re.compile(r"([0-9]{1,9})(?: (.+))?")
_SHEET_NAME = re.compile(r"(?!')[^][:*?/\\]{1,31}(?<!')")
_ALWAYS = ("job", "step", "description", "machine", "duration", "release", "due", "wait", "status", "remaining")
_IF_USED = (
    *("part", "quantity", "setup", "run time", "cycle", "pieces done", "weight", "family", "setup needs", "needs"),
    *("unattended", "no pause", "transfer quantity", "load size", "spread", "after", "predecessors"),
)
_FORMATS = {datetime: "yyyy-mm-dd hh:mm", date: "yyyy-mm-dd", str: "@"}


def shop_grids(instance: Instance, most_jobs: int | None = None) -> list[Grid]:
    """The template's sheets. Those for the calendar are there even if they stay empty. Operations has `most_jobs`."""
    for what, parts in (("jobs", instance.jobs), ("machines", instance.machines), ("resources", instance.resources)):
        names = [part.name for part in parts]
        if len(set(map(name_key, names))) < len(names) or not all(map(str.strip, names)):
            raise InputError(f"a table cannot tell these {what} apart: names must differ in more than case and spaces")
    writer = _Writer(instance)
    calendar = instance.calendar
    plan: list[list[Cell]] = [["start", "time zone"], [calendar.start, calendar.zone] if calendar else ["", ""]]
    if instance.unit == "d":
        plan = [[*plan[0], "day hours"], [*plan[1], 24.0]]
    if instance.spread is not None:
        plan = [[*plan[0], "spread"], [*plan[1], spread_text(instance.spread)]]
    holidays: list[list[Cell]] = [[day] for day in calendar.holidays] if calendar else []
    return [
        Grid(OPERATIONS, writer.operations(most_jobs)),
        *([Grid(ORDERS, writer.orders())] if _needs_orders(instance) else []),
        Grid(MACHINES, writer.machines()),
        *writer.rule_sheets(),
        *pin_sheets(instance, writer.numbers),
        Grid(DOWNTIME, writer.downtime()),
        Grid(PLAN, [row for row in plan if any(row)]),
        Grid(SHIFTS, [["days", "from", "to", "machine"], *(writer.shifts(calendar) if calendar else ())]),
        Grid(HOLIDAYS, [["date"], *holidays]),
    ]


def shop_workbook(instance: Instance) -> bytes:
    return workbook_bytes(shop_grids(instance))


def fits_in_csv(instance: Instance) -> bool:
    """Whether the Operations sheet alone says everything."""
    used = {mode.machine for operation in instance.operations for mode in operation.modes}
    plain_machines = len(used) == len(instance.machines) and not any(
        m.downtime or m.set_up_for or m.load_capacity or m.spread is not None for m in instance.machines
    )
    if instance.resources or instance.changeovers or any(operation.pin for operation in instance.operations):
        return False
    has_plan = instance.calendar or instance.unit == "d" or instance.spread is not None
    return plain_machines and not has_plan and not _needs_orders(instance)


def _needs_orders(instance: Instance) -> bool:
    """By itself, the release in a job's first row is the job's. Flow time would then count from that."""
    return any(job.operations[0].release > job.release for job in instance.jobs)


def shop_csv(instance: Instance) -> bytes:
    headings, *rows = shop_grids(instance)[0].rows
    return table_csv([text_of(cell) for cell in headings], ([text_of(cell) for cell in row] for row in rows))


def workbook_bytes(grids: Sequence[Grid]) -> bytes:
    """The first row of each sheet is its headings. Text is written as text, so that "=1+1" never runs."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        # With a fixed date, the same shop gives the same bytes.
        book.set_properties({"created": datetime(2000, 1, 1)})
        heading = book.add_format({"bold": True, "bg_color": "#E8EEF6", "bottom": 1})
        formats = {kind: book.add_format({"num_format": code}) for kind, code in _FORMATS.items()}
        for grid in grids:
            sheet = book.add_worksheet(grid.name if _SHEET_NAME.fullmatch(grid.name) else None)
            if grid.hidden:
                sheet.hide()
            sheet.freeze_panes(1, 0)
            for column, title in enumerate(grid.rows[0] if grid.rows else ()):
                longest = max(len(text_of(row[column])) for row in grid.rows[:200] if column < len(row))
                # Names typed later keep their zeros too.
                style = formats[str] if title in ("job", "machine", "after", "predecessors") else None
                sheet.set_column(column, column, min(110, max(longest, 10) + 3), style)
            for index, row in enumerate(grid.rows):
                for column, cell in enumerate(row):
                    if isinstance(cell, date):
                        sheet.write_datetime(index, column, cell, formats[type(cell)])
                    elif isinstance(cell, float | int):
                        sheet.write_number(index, column, cell)
                    elif cell != "":
                        sheet.write_string(index, column, text_of(cell), formats[str] if index else heading)
    return file.getvalue()


class _Writer:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._unit = f" ({instance.unit})" if instance.unit else ""
        self.moment_unit = "" if instance.calendar else self._unit or " (working time)"
        self._work = WorkWriter(instance)
        self._steps = [self._numbered(job) for job in instance.jobs]
        self.numbers = [[number for number, _ in own] for own in self._steps]

    def _numbered(self, job: Job) -> list[tuple[Cell, str]]:
        steps = _steps(job)
        if steps[0][0] == "" and any(len(self._work.rows(operation, False)) > 1 for operation in job.operations):
            return [(float(number), label) for number, (_, label) in enumerate(steps, 1)]
        return steps

    def operations(self, most_jobs: int | None) -> list[list[Cell]]:
        rules = rule_columns(self._instance, self.numbers)
        rows, rule_cells = list[Cells](), zip(*rules.values(), strict=True)
        for job, own_steps in islice(zip(self._instance.jobs, self._steps, strict=True), most_jobs):
            due, has_quantity = self._due(job), any(each.quantity for each in job.operations)
            for operation, (step, description) in zip(job.operations, own_steps, strict=True):
                earliest = max(job.release, operation.release)
                cells: Cells = {
                    **{"job": job.name, "step": step, "description": description, "due": due, "part": operation.part},
                    "release": self._begin(earliest) if earliest else "",
                    "wait": self._span(operation.wait) if operation.wait else "",
                    "status": IN_PROGRESS * operation.in_progress,
                    "quantity": round(operation.quantity + operation.done, 9) or (0.0 if has_quantity else ""),
                    "pieces done": operation.done or "",
                    "transfer quantity": operation.transfer or "",
                    "load size": "" if operation.load_size == 1 else operation.load_size,
                    "spread": spread_text(operation.spread),
                    **dict(zip(rules, next(rule_cells, ()), strict=True)),
                    **{name if is_headed(name, "detail") else MARK + name: text for name, text in operation.details},
                }
                rows += [cells | own for own in self._work.rows(operation, step != "")]
        used = {**{role: None for row in rows for role, cell in row.items() if cell != ""}, **rules}
        roles = list(dict.fromkeys([*_ALWAYS, *(role for role in _IF_USED if role in used), *used]))
        headings = dict.fromkeys((*TIMES, "wait", "remaining"), self._unit)
        headings |= dict.fromkeys(("release", "due"), self.moment_unit)
        names = {role: role + headings.get(role, "") for role in roles}
        if any(row["duration"] != "" and row["setup"] != "" for row in rows):  # A duration could leave the setup out.
            names["duration"] = f"total time{self._unit}"
        return [list(names.values()), *([row.get(role, "") for role in roles] for row in rows)]

    def orders(self) -> list[list[Cell]]:
        rows: list[list[Cell]] = [[job.name, self._begin(job.release)] for job in self._instance.jobs]
        return [["job", f"release{self.moment_unit}"], *rows]

    def machines(self) -> list[list[Cell]]:
        rows: list[list[Cell]] = [["machine", "count", "available from", "set up for", "load capacity", "spread"]]
        rows += [
            [each.name, 1.0, "", each.set_up_for, each.load_capacity or "", spread_text(each.spread)]
            for each in self._instance.machines
        ]
        kept = [k for k in range(len(rows[0])) if k < 3 or any(row[k] for row in rows[1:])]
        return [[row[k] for k in kept] for row in rows]

    def rule_sheets(self) -> list[Grid]:
        return rule_sheets(self._instance, f"time{self._unit}", self._span)

    def downtime(self) -> list[list[Cell]]:
        """A name that is both a machine and a resource has its downtime once."""
        stops: dict[str, list[list[Cell]]] = {each.name: self._stops(each) for each in self._instance.machines}
        for resource in self._instance.resources:
            own = stops.setdefault(resource.name, [[self._begin(a), self._end(b), ""] for a, b in resource.downtime])
            for begin, end, units in resource.absences:
                own.append([self._begin(begin), self._end(end), "" if resource.is_person else float(units)])
        rows: list[list[Cell]] = [["machine", f"from{self.moment_unit}", f"to{self.moment_unit}", "count"]]
        rows += [[escaped(name), *cells] for name, own in stops.items() for cells in own]
        return rows if self._instance.resources else [row[:-1] for row in rows]

    def shifts(self, calendar: Calendar) -> Iterator[list[Cell]]:
        weekdays = defaultdict(set)
        for shift in calendar.shifts:
            weekdays[shift.begin, shift.end, shift.machine].add(shift.weekday)
        for (begin, end, machine), days in weekdays.items():
            runs = [[day for _, day in run] for _, run in groupby(enumerate(sorted(days)), lambda kd: kd[1] - kd[0])]
            names = ", ".join("-".join(WEEKDAY_NAMES[day] for day in sorted({run[0], run[-1]})) for run in runs)
            yield [names, *shift_hours(begin, end), self._station(machine)]
        for day, begin, end, machine in calendar.dated_shifts:
            yield [day, *shift_hours(begin, end), self._station(machine)]

    def _station(self, station: int | None) -> str:
        return "" if station is None else escaped(self._instance.stations[station].name)

    def _stops(self, machine: Machine) -> list[list[Cell]]:
        """Its downtime, by the dates that it was given with where those are known, and then that in closed time."""
        calendar, rows = self._instance.calendar, list[list[Cell]]()
        dated = defaultdict[tuple[int, int], list[list[Cell]]](list)
        for first, last in machine.stops if calendar else ():
            assert calendar
            span = calendar.working_time(first), calendar.working_time(last)
            dated[span].append([unmistakable(first, calendar), _ending(last, calendar), ""])
        for begin, end in machine.downtime:
            rows.append(own.pop(0) if (own := dated[begin, end]) else [self._begin(begin), self._end(end), ""])
        return rows + [cells for own in dated.values() for cells in own]

    def _span(self, ticks: int) -> float:
        return float(self._instance.in_units(ticks))

    def _begin(self, ticks: int) -> Cell:
        calendar = self._instance.calendar
        return unmistakable(calendar.start_date(ticks), calendar) if calendar else self._span(ticks)

    def _end(self, ticks: int) -> Cell:
        calendar = self._instance.calendar
        return _ending(calendar.end_date(ticks), calendar) if calendar else self._span(ticks)

    def _due(self, job: Job) -> Cell:
        if job.due_date and self._instance.calendar:
            return job.due_date.date() if job.due_date.time() == time(23, 59, 59) else _until(job.due_date)
        if job.due is None:
            return ""
        due = self._span(job.due)
        return f"{due:.9f} {self._instance.unit}" if self._instance.calendar else due


def _ending(moment: datetime, calendar: Calendar) -> Cell:
    return unmistakable(moment, calendar) if moment.fold else _until(moment)


def _until(moment: datetime) -> Cell:
    """Midnight as the end of the day before, since a date with 00:00 can be taken for that whole day."""
    return moment if moment.time() != time() else f"{moment.date() - timedelta(days=1)} 24:00"


def _steps(job: Job) -> list[tuple[Cell, str]]:
    """Each label as step and description. Unless all are numbered in order, the rows alone give the order."""
    matches = [match for operation in job.operations if (match := _NUMBERED_LABEL.fullmatch(operation.label))]
    if len(matches) < len(job.operations) or any(int(a[1]) >= int(b[1]) for a, b in pairwise(matches)):
        return [("", operation.label) for operation in job.operations]
    return [(m[1] if m[1].startswith("0") else float(m[1]), m[2] or "") for m in matches]


def shift_hours(begin: int, end: int) -> tuple[str, str]:
    """A shift's from and to."""
    return _clock(begin), _clock(end if end == DAY else end % DAY)


def _clock(seconds: int) -> str:
    return text_of(timedelta(seconds=seconds)).zfill(8 if seconds % 60 else 5)
