"""The plan as an Excel workbook: summary, orders, load, a dispatch list per machine and resource, and load sheets."""

from __future__ import annotations

import io
import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import count
from typing import Any

import xlsxwriter

from ..analysis.risk.outlook import Outlook
from ..text.phrases import spread_name
from .changes import TITLE, ChangeList
from .dispatch import all_operations
from .handout import Handout
from .load_sheets import LoadSheet
from .risk import SHARES, range_table, range_title, risk_table, risk_title
from .tables import Cell, ReportTable, load_table, orders_table, weekly_load_table, weekly_load_title

FIXED_SHEETS = (
    "Summary",
    "Orders",
    "Load",
    "All operations",
    "Resource load",
    "Load by week",
    "Dates that hold",
    "Ranges",
)
MAX_MACHINE_SHEETS = 200
MAX_SHEET_NAME = 31
DATE_FORMAT = "ddd yyyy-mm-dd hh:mm"
DURATION_FORMAT = '[h] "h" mm "min"'
HEADING_ROW = 2
LINE_LETTERS = 80
RANGE_MARKS = ("triangle", "#1F83C9"), ("circle", "#1C2734"), ("square", "#D55E00")


def workbook(handout: Handout) -> bytes:
    output, instance = io.BytesIO(), handout.plan.instance
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        writer = _Writer(book)
        summary, orders, load, operations = map(book.add_worksheet, FIXED_SHEETS[:4])
        _write_summary(writer, summary, handout)
        writer.page(orders, "Orders", orders_table(handout.plan))
        writer.page(load, "Load per machine", load_table(handout.plan))
        writer.page(operations, "All operations, by machine", all_operations(handout.plan))
        if handout.outlook:
            _write_risks(writer, book, handout.outlook)
        if instance.resources:
            writer.page(
                book.add_worksheet(FIXED_SHEETS[4]), "Load per resource", load_table(handout.plan, resources=True)
            )
        if instance.calendar:
            weekly = weekly_load_table(handout.plan)
            writer.page(book.add_worksheet(FIXED_SHEETS[5]), weekly_load_title(weekly), weekly)
        names = [station.name for station in instance.stations] * (len(instance.stations) <= MAX_MACHINE_SHEETS)
        loads = list(handout.load_sheets.items())[:MAX_MACHINE_SHEETS]
        tabs = sheet_names([*names, *(f"Loads of {instance.machines[machine].name}" for machine, _ in loads)])
        for name, tab, table in zip(names, tabs, handout.dispatch, strict=False):
            writer.page(book.add_worksheet(tab), f"Dispatch list: {name}", table)
        for tab, (_, sheets) in zip(tabs[len(names) :], loads, strict=True):
            _write_loads(writer, book.add_worksheet(tab), sheets)
    return output.getvalue()


def changes_workbook(changes: ChangeList) -> bytes:
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        writer, name = _Writer(book), changes.instance.name
        writer.page(book.add_worksheet("Changes"), f"{TITLE}: {name}", changes.table)
    return output.getvalue()


def sheet_names(machines: Sequence[str]) -> list[str]:
    """Names that Excel accepts: short, free of its reserved signs, and distinct whatever their case."""
    taken = {name.casefold() for name in (*FIXED_SHEETS, "History")}
    names = []
    for machine in machines:
        plain = re.sub(r"[\[\]:*?/\\\x00-\x1f\x7f\ufffe\uffff]", "_", machine)
        for copy in count(1):
            suffix = f" ({copy})" if copy > 1 else ""
            # Excel counts UTF-16 units, of which an emoji takes two.
            units = plain.encode("utf-16-le", "ignore")[: 2 * (MAX_SHEET_NAME - len(suffix))]
            name = (units.decode("utf-16-le", "ignore").strip("' ") or "Machine") + suffix
            if name.casefold() not in taken:
                break
        taken.add(name.casefold())
        names.append(name)
    return names


def _write_summary(writer: _Writer, sheet: Any, handout: Handout) -> None:
    writer.title(sheet, f"Production plan: {handout.plan.instance.name}")
    facts = [*handout.headline(), *handout.details()]
    if len(handout.dispatch) > MAX_MACHINE_SHEETS:
        facts.append(("Dispatch lists", "There are too many machines for a sheet each: filter “All operations”."))
    facts += [("" if index else "Assumed", text) for index, text in enumerate(handout.plan.instance.notices)]
    last_column = max(5, len(handout.choices.columns) - 1)
    for row, (label, value) in enumerate(facts, HEADING_ROW):
        writer.cell(sheet, row, 0, label, bold=True, valign="top")
        sheet.merge_range(row, 1, row, last_column, "")
        writer.cell(sheet, row, 1, value, align="left", valign="top", text_wrap=True)
        if isinstance(value, str) and len(value) > LINE_LETTERS:
            sheet.set_row(row, 15 * (len(value) // LINE_LETTERS + 1))
    top = HEADING_ROW + len(facts) + 1
    writer.cell(sheet, top, 0, "The schedules found; the chosen one is marked", bold=True)
    writer.table(sheet, top + 1, handout.choices, mark="#DDEBF7")
    sheet.set_column(0, 0, 18)


def _write_risks(writer: _Writer, book: Any, outlook: Outlook) -> None:
    writer.page(sheet := book.add_worksheet(FIXED_SHEETS[6]), risk_title(outlook), risk_table(outlook))
    writer.cell(sheet, 1, 0, outlook.summary() + f" {SHARES}" * bool(outlook.at_risk))
    if not (table := range_table(outlook)).rows:
        return
    title = f"{range_title(outlook)}, with a spread of {spread_name(outlook.instance)}"
    writer.page(sheet := book.add_worksheet(FIXED_SHEETS[7]), title, table)
    chart, first, last = book.add_chart({"type": "line"}), HEADING_ROW + 1, HEADING_ROW + len(table.rows)
    for column, (shape, colour) in enumerate(RANGE_MARKS, 1):
        marker = {"type": shape, "size": 7, "fill": {"color": colour}, "border": {"color": colour}}
        names, values = ([sheet.name, first, k, last, k] for k in (0, column))
        series = {"name": table.columns[column], "categories": names, "values": values, "marker": marker}
        chart.add_series(series | {"line": {"none": True}})
    chart.set_high_low_lines({"line": {"color": "#8592A0", "width": 2}})
    chart.set_x_axis({"label_position": "low", "interval_unit": 1, "line": {"color": "#000000"}})
    chart.set_y_axis({"name": range_title(outlook), "num_format": "General"})
    chart.set_legend({"position": "top"})
    chart.set_size({"width": 900, "height": 480})
    sheet.insert_chart(HEADING_ROW, len(table.columns) + 1, chart)


def _write_loads(writer: _Writer, sheet: Any, loads: Sequence[LoadSheet]) -> None:
    """One below the other, each on a printed page of its own."""
    tops = [0]
    for load in loads:
        writer.title(sheet, load.title, tops[-1])
        for row, (label, value) in enumerate(load.facts, tops[-1] + HEADING_ROW):
            writer.cell(sheet, row, 0, label, bold=True)
            writer.cell(sheet, row, 1, value, align="left")
        writer.table(sheet, top := tops[-1] + HEADING_ROW + len(load.facts) + 1, load.table)
        tops.append(top + len(load.table.rows) + 2)
    sheet.set_column(0, max(len(load.table.columns) for load in loads) - 1, len(DATE_FORMAT) + 2)
    sheet.set_h_pagebreaks(tops[1:-1])


class _Writer:
    """Writes each value by its type, so that no text is ever taken for a formula, a link or a number."""

    def __init__(self, book: Any) -> None:
        self._book = book
        self._formats: dict[tuple[tuple[str, object], ...], Any] = {}

    def title(self, sheet: Any, text: str, row: int = 0) -> None:
        self.cell(sheet, row, 0, text, bold=True, font_size=14)
        sheet.set_landscape()
        sheet.set_margins(left=0.3, right=0.3)
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&A&RPage &P of &N")

    def page(self, sheet: Any, title: str, table: ReportTable) -> None:
        self.title(sheet, title)
        self.table(sheet, HEADING_ROW, table)
        sheet.freeze_panes(HEADING_ROW + 1, 0)
        sheet.repeat_rows(0, HEADING_ROW)
        sheet.autofilter(HEADING_ROW, 0, HEADING_ROW + len(table.rows), len(table.columns) - 1)

    def table(self, sheet: Any, top: int, table: ReportTable, mark: str = "#FCE4D6") -> None:
        looks: list[dict[str, object]] = []
        for column, heading in enumerate(table.columns):
            widest = max((_width(row[column]) for row in table.rows), default=0)
            # The indent keeps a figure from the next column's text, and its heading from the filter's button.
            look: dict[str, object] = {"align": "right", "indent": 2} if table.is_numeric(column) else {}
            looks.append(look)
            self.cell(sheet, top, column, heading, bold=True, bottom=1, bg_color="#F2F2F2", **look)
            sheet.set_column(column, column, min(60, max(len(heading) + 4, widest + 2 + 2 * bool(look))))
        for number, row in enumerate(table.rows):
            style = {"bg_color": mark} if number in table.flagged else {}
            for column, value in enumerate(row):
                self.cell(sheet, top + 1 + number, column, value, **looks[column], **style)

    def cell(self, sheet: Any, row: int, column: int, value: Cell, **style: object) -> None:
        if isinstance(value, datetime) and value.year < 1900:  # Excel has no such dates.
            value = f"{value:%Y-%m-%d %H:%M}"
        elif isinstance(value, str):  # A file's name may hold bytes that are no text.
            value = value.encode(errors="replace").decode()
        if value is None or value == "":
            sheet.write_blank(row, column, None, self._format(style))
        elif isinstance(value, datetime):
            sheet.write_datetime(row, column, value, self._format({"num_format": DATE_FORMAT, "align": "left"} | style))
        elif isinstance(value, timedelta):
            sheet.write_number(
                row, column, value / timedelta(days=1), self._format({"num_format": DURATION_FORMAT} | style)
            )
        elif not isinstance(value, str):
            decimals = {"num_format": "0.00"} if isinstance(value, float) else {}
            sheet.write_number(row, column, value, self._format(decimals | style))
        elif value.startswith("<r>") and value.endswith("</r>"):
            # XlsxWriter would copy such a string into the file as its own markup.
            sheet.write_rich_string(row, column, value[0], value[1], value[2:], self._format(style))
        else:
            # The prefix keeps "=1+1" and "0071" text even after someone edits the cell.
            sheet.write_string(row, column, value, self._format({"quote_prefix": True} | style))

    def _format(self, style: dict[str, Any]) -> Any:
        key = tuple(sorted(style.items()))
        if key not in self._formats:
            self._formats[key] = self._book.add_format(style)
        return self._formats[key]


def _width(cell: Cell) -> int:
    return (
        len(DATE_FORMAT)
        if isinstance(cell, datetime | timedelta)
        else len(cell)
        if isinstance(cell, str)
        else 8 * bool(cell)
    )
