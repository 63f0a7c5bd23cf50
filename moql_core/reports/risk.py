"""Each order's chance of being on time and the date that holds, as tables and as a figure for paper."""

from __future__ import annotations

import math
from typing import NamedTuple

from ..analysis.explain.lateness import has_due_dates
from ..analysis.risk.outlook import Outlook
from ..model.time.calendar import DAY
from ..text.phrases import figure, percent_of, spread_name, when
from .gantt_svg import LEFT, WIDTH
from .tables import Cell, ReportTable, due_cell, moment_heading

MAX_RANGES = 36
EARLY, PLANNED, SAFE = "One in ten", "Planned", "Nine in ten"
SHARES = "A percentage is the share of the variance of the order's end that those times explain."


def risk_title(outlook: Outlook) -> str:
    return f"Dates that hold, with a spread of {spread_name(outlook.instance)}"


def risk_table(outlook: Outlook) -> ReportTable:
    """The orders at risk come first, and are flagged."""
    plan, instance = outlook.plan, outlook.instance
    rows: list[tuple[Cell, ...]] = []
    for job in outlook.ranked:
        order = outlook.risk.orders[job]
        chance = None if order.on_time_chance is None else percent_of(order.on_time_chance)
        dates = due_cell(plan, job), when(instance, plan.orders[job].done), when(instance, order.safe_at)
        rows.append((instance.jobs[job].name, chance, *dates, outlook.cause(job)))
    dated = (moment_heading(name, instance) for name in ("Due", "Planned end", "Nine in ten by"))
    columns = "Order", "On time (%)", *dated, "Owes its risk to"
    table = ReportTable(columns, rows, frozenset(range(len(outlook.at_risk)))).without_empty("Owes")
    return table if has_due_dates(instance) else table.without("On time", "Due")


def range_title(outlook: Outlook) -> str:
    instance = outlook.instance
    return f"{'Days' if instance.calendar else moment_heading('Time', instance)} past the due date"


def range_table(outlook: Outlook) -> ReportTable:
    """How far past its due date each of the first orders is done. One due far ahead would squeeze the others."""
    plan, instance = outlook.plan, outlook.instance
    horizon, unit = (
        2 * max(order.safe_at for order in outlook.risk.orders),
        DAY if instance.calendar else instance.scale,
    )
    rows: list[tuple[Cell, ...]] = []
    for job in outlook.ranked:
        order, due = outlook.risk.orders[job], plan.orders[job].due
        if due is not None and (due <= horizon or outlook.is_at_risk(job)) and len(rows) < MAX_RANGES:
            ends = order.early_at, plan.orders[job].done, order.safe_at
            rows.append((instance.jobs[job].name, *((end - due) / unit for end in ends)))
    return ReportTable(("Order", EARLY, PLANNED, SAFE), rows, frozenset(range(min(len(rows), len(outlook.at_risk)))))


class Ranges(NamedTuple):
    """A `range_table` in the report's pixels. A row has its name, its three places, and whether it is at risk."""

    title: str
    ticks: list[tuple[float, str]]
    due: float
    rows: list[tuple[str, float, float, float, bool]]

    @classmethod
    def of(cls, outlook: Outlook) -> Ranges:
        table = range_table(outlook)
        values = [[cell for cell in row if isinstance(cell, float)] for row in table.rows]
        low, high = (pick([0.0, *map(pick, values)]) for pick in (min, max))
        span = high - low or 1.0
        power = 10 ** math.floor(math.log10(span / 10))
        step = next(k * power for k in (1, 2, 5, 10, 20) if k * power * 10 >= span)

        def at(value: float) -> float:
            return round(LEFT + 10 + (WIDTH - LEFT - 50) * (value - low) / span, 1)

        ticks = [(at(k * step), figure(k * step)) for k in range(math.ceil(low / step), math.floor(high / step) + 1)]
        rows = [
            (str(table.rows[row][0]), at(early), at(planned), at(safe), row in table.flagged)
            for row, (early, planned, safe) in enumerate(values)
        ]
        return cls(range_title(outlook), ticks, at(0), rows)
