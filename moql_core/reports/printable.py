"""The plan as one HTML file for printing. It holds no script, and fetches nothing."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime
from html import escape
from pathlib import Path

from ..analysis.lateness import has_due_dates
from ..model.instance import Instance
from ..text.phrases import date_text
from .gantt_svg import HATCHING, MAX_OPERATIONS, gantt_strips
from .handout import Handout
from .tables import Cell, ReportTable, load_table, orders_table

STYLE = Path(__file__).with_suffix(".css")
SHORT_TEXT = 12


def printable_report(handout: Handout) -> bytes:
    plan, instance = handout.plan, handout.plan.instance
    title = escape(f"Production plan: {instance.name}")
    pages = [
        _table(instance, "Orders", orders_table(plan)),
        _gantt(handout),
        *(
            _table(instance, f"Dispatch list: {machine.name}", _with_tick_boxes(table.without("Machine")), "dispatch")
            for machine, table in zip(instance.machines, handout.dispatch, strict=True)
            if table.rows
        ),
        _table(instance, "The schedules found; the chosen one is marked", handout.choices, "choices"),
    ]
    sections = "\n".join(f'<section class="page">{page}</section>' for page in pages if page)
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title>
<style>{STYLE.read_text(encoding="utf-8")}</style>
</head>
<body>
<h1>{title}</h1>
{_summary(handout)}
{_table(instance, "Load per machine", load_table(plan))}
{sections}
</body>
</html>
""".encode(errors="replace")


def _summary(handout: Handout) -> str:
    def text(value: Cell) -> str:
        return escape(date_text(value, year=True) if isinstance(value, datetime) else str(value))

    figures = "".join(f"<div>{label}<b>{text(value)}</b></div>" for label, value in handout.headline())
    details = "".join(f"<dt>{label}</dt><dd>{text(value)}</dd>" for label, value in handout.details())
    return f'<div class="headline">{figures}</div>\n<dl>{details}</dl>'


def _gantt(handout: Handout) -> str:
    instance = handout.plan.instance
    if len(instance.operations) > MAX_OPERATIONS:
        return f"<p>The Gantt chart is left out: past {MAX_OPERATIONS:,} operations it cannot be read on paper.</p>"
    key = ["Each order keeps its colour."]
    key += ["Late orders are outlined."] * has_due_dates(instance)
    key += ["Light grey: the shop is closed."] * bool(instance.calendar)
    key += ["Hatched: the machine is down or off shift."] * any(instance.timelines)
    key += ["A thin line: the operation pauses."] * bool(instance.calendar or any(instance.timelines))
    figures = [
        f"<figure><figcaption>{escape(span)}</figcaption>{svg}</figure>" for span, svg in gantt_strips(handout.plan)
    ]
    return f"<h2>Gantt chart</h2><p>{' '.join(key)}</p>{HATCHING}{''.join(figures)}" if figures else ""


def _with_tick_boxes(table: ReportTable) -> ReportTable:
    return ReportTable((*table.columns, "Done"), [(*row, None) for row in table.rows], table.flagged)


def _table(instance: Instance, title: str, table: ReportTable, kind: str = "") -> str:
    """The title and the shop are part of the heading, so that every loose page says what it is."""
    texts = table.texts(instance)
    styles = [_column_style(table, column, texts) for column in range(len(table.columns))]
    rows = [_row("td", row, styles, ' class="flagged"' * (number in table.flagged)) for number, row in enumerate(texts)]
    start = f", from {date_text(instance.calendar.start, year=True)}" if instance.calendar else ""
    heading = f"<h2>{escape(title)}</h2><small>{escape(instance.name)}{start}</small>"
    caption = f'<tr><th class="title" colspan="{len(styles)}"><div>{heading}</div></th></tr>'
    head = f"<thead>{caption}{_row('th', table.columns, styles)}</thead>"
    return f'<table class="{kind}">{head}<tbody>{"".join(rows)}</tbody></table>'


def _column_style(table: ReportTable, column: int, texts: list[list[str]]) -> str:
    if table.is_numeric(column):
        return ' class="number"'
    dated = any(isinstance(row[column], datetime) for row in table.rows)
    return ' class="short"' * (dated or all(len(row[column]) <= SHORT_TEXT for row in texts))


def _row(tag: str, cells: Sequence[str], styles: list[str], attributes: str = "") -> str:
    inside = "".join(f"<{tag}{style}>{escape(cell)}</{tag}>" for style, cell in zip(styles, cells, strict=True))
    return f"<tr{attributes}>{inside}</tr>\n"
