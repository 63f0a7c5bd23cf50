"""The plan as one HTML file for printing. It holds no script, and fetches nothing."""

from __future__ import annotations

from datetime import datetime
from html import escape
from pathlib import Path

from ..analysis.lateness import has_due_dates
from ..analysis.phrases import date_text
from ..model.instance import Instance
from .gantt_svg import MAX_OPERATIONS, gantt_strips
from .handout import Handout
from .tables import Cell, Table, cell_text, load_table, orders_table

STYLE = Path(__file__).with_suffix(".css")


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
    return f'<div class="headline">{figures}</div>\n<dl>{details}</dl>\n<br>'


def _gantt(handout: Handout) -> str:
    instance = handout.plan.instance
    if len(instance.operations) > MAX_OPERATIONS:
        return f"<p>The Gantt chart is left out: past {MAX_OPERATIONS:,} operations it cannot be read on paper.</p>"
    key = ["Each order keeps its colour."]
    key += ["Late orders are outlined."] * has_due_dates(instance)
    key += ["Light grey: the shop is closed."] * bool(instance.calendar)
    key += ["Dark grey: the machine is down or off shift."] * any(instance.timelines)
    figures = [
        f"<figure><figcaption>{escape(span)}</figcaption>{svg}</figure>" for span, svg in gantt_strips(handout.plan)
    ]
    return f"<h2>Gantt chart</h2><p>{' '.join(key)}</p>{''.join(figures)}" if figures else ""


def _with_tick_boxes(table: Table) -> Table:
    return Table((*table.columns, "Done"), [(*row, None) for row in table.rows], table.flagged)


def _table(instance: Instance, title: str, table: Table, kind: str = "") -> str:
    """The title is part of the heading, so that it repeats on each page that a long list runs over."""
    classes = [
        ' class="number"'
        if table.is_numeric(column)
        else ' class="date"' * any(isinstance(row[column], datetime) for row in table.rows)
        for column in range(len(table.columns))
    ]
    headings = "".join(f"<th{style}>{escape(text)}</th>" for style, text in zip(classes, table.columns, strict=True))
    rows = []
    for number, row in enumerate(table.rows):
        cells = (
            f"<td{style}>{escape(cell_text(instance, cell))}</td>" for style, cell in zip(classes, row, strict=True)
        )
        opening = '<tr class="flagged">' if number in table.flagged else "<tr>"
        rows.append(f"{opening}{''.join(cells)}</tr>\n")
    caption = f'<tr><th class="title" colspan="{len(classes)}"><h2>{escape(title)}</h2></th></tr>'
    return f'<table class="{kind}"><thead>{caption}<tr>{headings}</tr></thead><tbody>\n{"".join(rows)}</tbody></table>'
