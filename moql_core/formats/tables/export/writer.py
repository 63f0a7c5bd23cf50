"""Writes any shop as the template's sheets, in a form that reads back the same."""

from __future__ import annotations

import io
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import groupby, pairwise

import xlsxwriter

from ....model.errors import InputError
from ....model.shop.instance import Instance, Job, Operation
from ....model.time.calendar import DAY, Calendar
from ...csv_files import table_csv
from ..files.grid import Cell, Grid, name_key, text_of
from ..values.dates import WEEKDAY_NAMES
from ..values.machine_names import escaped
from ..values.numbers import exact_text
from ..vocabulary import DOWNTIME, HOLIDAYS, IN_PROGRESS, MACHINES, OPERATIONS, ORDERS, PLAN, SHIFTS
from .moments import unmistakable
from .pins import pin_sheets
from .rules import rule_columns, rule_sheets

_NUMBERED_LABEL = re.compile(r"([0-9]{1,9})(?: (.+))?")
_SHEET_NAME = re.compile(r"(?!')[^][:*?/\\]{1,31}(?<!')")
_FORMATS = {datetime: "yyyy-mm-dd hh:mm", date: "yyyy-mm-dd", str: "@"}


def shop_grids(instance: Instance) -> list[Grid]:
    """The template's sheets. Those for the calendar are there even if they stay empty."""
    for what, parts in (("jobs", instance.jobs), ("machines", instance.machines), ("resources", instance.resources)):
        names = [part.name for part in parts]
        if len(set(map(name_key, names))) < len(names) or not all(map(str.strip, names)):
            raise InputError(f"a table cannot tell these {what} apart: names must differ in more than case and spaces")
    writer = _Writer(instance)
    calendar = instance.calendar
    plan: list[list[Cell]] = [["start", "time zone"], [calendar.start, calendar.zone] if calendar else ["", ""]]
    if instance.unit == "d":
        plan = [[*plan[0], "day hours"], [*plan[1], 24.0]]
    holidays: list[list[Cell]] = [[day] for day in calendar.holidays] if calendar else []
    return [
        Grid(OPERATIONS, writer.operations()),
        *([Grid(ORDERS, writer.orders())] if _needs_orders(instance) else []),
        Grid(MACHINES, writer.machines()),
        *writer.rule_sheets(),
        *pin_sheets(instance, [[number for number, _ in _steps(job)] for job in instance.jobs]),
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
        m.downtime or m.set_up_for for m in instance.machines
    )
    if instance.resources or instance.changeovers or any(operation.pin for operation in instance.operations):
        return False
    return plain_machines and not instance.calendar and instance.unit != "d" and not _needs_orders(instance)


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

    def operations(self) -> list[list[Cell]]:
        unit, moment = self._unit, self.moment_unit
        headings: list[Cell] = ["job", "step", "description", "machine", f"duration{unit}", f"release{moment}"]
        headings += [f"due{moment}", f"wait{unit}", "status", f"remaining{unit}"]
        steps = [_steps(job) for job in self._instance.jobs]
        rules = rule_columns(self._instance, [[number for number, _ in own] for own in steps])
        rows, rule_cells = [[*headings, *rules]], zip(*rules.values(), strict=True)
        for job, own_steps in zip(self._instance.jobs, steps, strict=True):
            due = self._due(job)
            for operation, (step, description) in zip(job.operations, own_steps, strict=True):
                its_rules = next(rule_cells, ())
                earliest = max(job.release, operation.release)
                release = self._begin(earliest) if earliest else ""
                wait = self._span(operation.wait) if operation.wait else ""
                for machines, duration in self._options(operation, in_rows=step != ""):
                    progress: list[Cell] = [IN_PROGRESS, duration] if operation.in_progress else ["", ""]
                    cells = [job.name, step, description, machines, duration, release, due, wait]
                    rows.append([*cells, *progress, *its_rules])
        return rows

    def orders(self) -> list[list[Cell]]:
        rows: list[list[Cell]] = [[job.name, self._begin(job.release)] for job in self._instance.jobs]
        return [["job", f"release{self.moment_unit}"], *rows]

    def machines(self) -> list[list[Cell]]:
        machines = self._instance.machines
        rows: list[list[Cell]] = [["machine", "count", "available from", "set up for"]]
        rows += [[machine.name, 1.0, "", machine.set_up_for] for machine in machines]
        return rows if any(machine.set_up_for for machine in machines) else [row[:-1] for row in rows]

    def rule_sheets(self) -> list[Grid]:
        return rule_sheets(self._instance, f"time{self._unit}", self._span)

    def downtime(self) -> list[list[Cell]]:
        """A name that is both a machine and a resource has its downtime once."""
        stops: dict[str, list[tuple[int, int, Cell]]] = {}
        for station in self._instance.stations:
            stops.setdefault(station.name, [(begin, end, "") for begin, end in station.downtime])
        for resource in self._instance.resources:
            stops[resource.name] += [(begin, end, float(units)) for begin, end, units in resource.absences]
        rows: list[list[Cell]] = [["machine", f"from{self.moment_unit}", f"to{self.moment_unit}", "count"]]
        for name, own in stops.items():
            rows += [[escaped(name), self._begin(begin), self._end(end), units] for begin, end, units in own]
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

    def _options(self, operation: Operation, in_rows: bool) -> list[tuple[str, Cell]]:
        names = [escaped(self._instance.machines[mode.machine].name) for mode in operation.modes]
        spans = [self._span(mode.duration) for mode in operation.modes]
        if len(set(spans)) == 1:
            return [(" | ".join(names), spans[0])]
        if in_rows:
            return list(zip(names, spans, strict=True))
        return [(" | ".join(names), " | ".join(map(exact_text, spans)))]

    def _span(self, ticks: int) -> float:
        return float(self._instance.in_units(ticks))

    def _begin(self, ticks: int) -> Cell:
        calendar = self._instance.calendar
        return unmistakable(calendar.start_date(ticks), calendar) if calendar else self._span(ticks)

    def _end(self, ticks: int) -> Cell:
        calendar = self._instance.calendar
        if not calendar:
            return self._span(ticks)
        end = calendar.end_date(ticks)
        return unmistakable(end, calendar) if end.fold else _until(end)

    def _due(self, job: Job) -> Cell:
        if job.due_date and self._instance.calendar:
            return job.due_date.date() if job.due_date.time() == time(23, 59, 59) else _until(job.due_date)
        if job.due is None:
            return ""
        due = self._span(job.due)
        return f"{due:.9f} {self._instance.unit}" if self._instance.calendar else due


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
