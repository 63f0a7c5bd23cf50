"""The plan as one HTML file for printing. It holds no script, and fetches nothing."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import datetime

from jinja2 import Environment, PackageLoader

from ..analysis.explain.explanation import Explanation
from ..analysis.explain.lateness import has_due_dates
from ..model.plan.schedule import Schedule
from ..model.shop.instance import Instance
from ..text.phrases import date_text, shortened
from .changes import TITLE, ChangeList
from .gantt_svg import BAR, LEFT, MAX_OPERATIONS, ROW, TOP, WIDTH, Gantt
from .handout import Handout
from .load_sheets import LoadSheet
from .risk import SHARES, Ranges, risk_table, risk_title
from .tables import ReportTable, cell_text, load_table, orders_table, weekly_load_table, weekly_load_title

SHORT_TEXT = 12
TEMPLATES = Environment(loader=PackageLoader(__package__), autoescape=True, trim_blocks=True)
TEMPLATES.globals.update(WIDTH=WIDTH, LEFT=LEFT, TOP=TOP, ROW=ROW, BAR=BAR, shortened=shortened)


def printable_report(handout: Handout) -> bytes:
    plan, instance, outlook = handout.plan, handout.plan.instance, handout.outlook
    weekly = weekly_load_table(plan) if instance.calendar else None
    lists = zip(instance.stations, handout.dispatch, strict=True)
    return _page(
        "report.html",
        "Production plan",
        instance,
        handout=handout,
        has_due_dates=has_due_dates(instance),
        has_stops=any(instance.timelines[: len(instance.machines)]),
        load=load_table(plan),
        weekly=(weekly_load_title(weekly), weekly) if weekly else None,
        resource_load=load_table(plan, resources=True) if instance.resources else None,
        orders=orders_table(plan),
        risks=outlook and (risk_title(outlook), risk_table(outlook)),
        ranges=outlook and Ranges.of(outlook),
        shares=SHARES,
        gantt=Gantt(plan) if len(instance.operations) <= MAX_OPERATIONS else None,
        most_drawn=MAX_OPERATIONS,
        dispatch=[(station.name, _with_tick_boxes(table)) for station, table in lists if table.rows],
        sheets=_with_boxes(sheet for own in handout.load_sheets.values() for sheet in own),
    )


def printable_list(handout: Handout, station: int) -> bytes:
    """The dispatch list of one machine, person or other resource."""
    instance = handout.plan.instance
    dispatch = [(instance.stations[station].name, _with_tick_boxes(handout.dispatch[station]))]
    return _page("lists.html", "Production plan", instance, dispatch=dispatch, sheets=[])


def printable_loads(handout: Handout, machine: int) -> bytes:
    """A page for each load of one machine."""
    sheets = _with_boxes(handout.load_sheets[machine])
    return _page("lists.html", "Production plan", handout.plan.instance, dispatch=[], sheets=sheets)


def gantt_image(schedule: Schedule) -> bytes:
    """The report's Gantt chart in one piece, as an SVG file."""
    gantt = Gantt(Explanation(schedule))
    key = ["Outlined: a late order"] * any(order.late_by for order in gantt.plan.orders) + gantt.key
    image = TEMPLATES.get_template("gantt.svg").render(strip=gantt.whole(), key=" · ".join(key))
    return re.sub(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]", " ", image).encode(errors="replace")  # XML has no such signs.


def printable_changes(changes: ChangeList) -> bytes:
    dispatch = [(name, _with_tick_boxes(table)) for name, table in changes.by_machine()]
    return _page("changes.html", TITLE, changes.instance, summary=changes.summary, dispatch=dispatch)


def _page(template: str, title: str, instance: Instance, **parts: object) -> bytes:
    start = f", from {date_text(instance.calendar.start, year=True)}" if instance.calendar else ""
    page = TEMPLATES.get_template(template).render(
        heading=f"{title}: {instance.name}",
        instance=instance,
        shop=instance.name + start,
        column_styles=_column_styles,
        dated=lambda cell: date_text(cell, year=True) if isinstance(cell, datetime) else cell_text(instance, cell),
        **parts,
    )
    return page.encode(errors="replace")


def _with_boxes(sheets: Iterable[LoadSheet]) -> list[LoadSheet]:
    return [sheet._replace(table=_with_tick_boxes(sheet.table, "Loaded")) for sheet in sheets]


def _with_tick_boxes(table: ReportTable, heading: str = "Done") -> ReportTable:
    return ReportTable((*table.columns, heading), [(*row, None) for row in table.rows], table.flagged)


def _column_styles(table: ReportTable, texts: list[list[str]]) -> list[str]:
    def style(column: int) -> str:
        if any(isinstance(row[column], datetime) for row in table.rows):
            return "date"
        if table.is_numeric(column):
            return "number"
        if all(len(row[column]) <= SHORT_TEXT for row in texts):
            return "short"
        return "words" if all(len(word) <= SHORT_TEXT for row in texts for word in row[column].split()) else ""

    return [style(column) for column in range(len(table.columns))]
