"""The table of hand-ins, for the command, the page and CSV."""

from __future__ import annotations

from collections.abc import Sequence

from ..analysis.fronts.known import best_values
from ..formats.csv_files import table_csv
from ..model.plan.objectives import objectives_of
from ..model.shop.instance import Instance
from ..teaching.hand_ins import HandIn
from .tables import Cell, ReportTable, amount_heading


def hand_in_table(shop: Instance, hand_ins: Sequence[HandIn]) -> ReportTable:
    """Every objective, each with its gap to the best known value if there is one."""
    columns: dict[str, list[Cell]] = {
        "Hand-in": [each.name for each in hand_ins],
        "Verdict": [each.status_text for each in hand_ins],
    }
    known = best_values(shop)
    for objective in objectives_of(shop):
        heading = amount_heading(objective.short_label, shop, objective)
        columns[heading] = [each.schedule.value(objective) if each.schedule else None for each in hand_ins]
        if objective in known:
            gaps = [round(each.verdict.gaps[objective.name], 2) if each.verdict else None for each in hand_ins]
            columns[f"{objective.short_label} gap (%)"] = list(gaps)
    return ReportTable(tuple(columns), list(zip(*columns.values(), strict=True)))


def hand_in_csv(shop: Instance, hand_ins: Sequence[HandIn]) -> bytes:
    """With the first thing that is wrong, as a start for feedback."""
    table = hand_in_table(shop, hand_ins)
    rows = ((*row, next(iter(problems(each)), "")) for row, each in zip(table.rows, hand_ins, strict=True))
    return table_csv((*table.columns, "First problem"), rows)


def problems(hand_in: HandIn) -> list[str]:
    if hand_in.error:
        return [str(fault) for fault in hand_in.error.faults]
    return [] if hand_in.verdict is None else [str(violation) for violation in hand_in.verdict.violations]
