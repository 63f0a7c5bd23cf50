"""What was learned from a log, as tables for the command, the page and a workbook, and as JSON."""

from __future__ import annotations

from typing import Any

from ..analysis.standards.learning import (
    FEWEST_FOR_SPREAD,
    FEWEST_FOR_STANDARD,
    MACHINE,
    PART,
    SHOP,
    Learned,
    Spread,
    Standard,
)
from ..formats.bookings.reader import Log
from ..formats.tables.export.writer import workbook_bytes
from ..formats.tables.files.grid import Cell, Grid
from ..formats.tables.report import listed
from ..formats.tables.values.spreads import spread_text
from ..formats.tables.vocabulary import MACHINES, PLAN
from ..model.shop.instance import Instance
from ..text.phrases import amount, counted

STANDARDS = "Standards"
OTHER_PARTS = "(any other)"


def headline(log: Log, learned: Learned) -> str:
    days = [lot.day for lot in log.lots if lot.day]
    span = f", begun from {min(days)} to {max(days)}" if days else ""
    size = f"{counted(log.bookings, 'booking')} in {counted(len(log.lots), 'lot')}{span}."
    if not learned.shop:
        return f"{size} That is too few for a spread, which needs {FEWEST_FOR_SPREAD} lots that can be compared."
    spread = f"{spread_text(learned.shop.value)}{' or more' * learned.shop.is_capped}"
    return f"{size} The shop's spread is {spread}, from {counted(learned.shop.lots, 'lot')}."


def notes(learned: Learned) -> list[str]:
    fitted = f"Few or no setups are booked, so they are worked out from lot sizes, on: {listed(learned.fitted_setups)}."
    return [
        "A spread includes the error of the standard itself: each lot was held against the standard from the others.",
        f"With fewer than {FEWEST_FOR_STANDARD} lots, a part takes its machine's standard, and a machine the shop's. "
        f"With fewer than {FEWEST_FOR_SPREAD}, a machine takes the shop's spread.",
        *[fitted] * bool(learned.fitted_setups),
    ]


def machines_sheet(learned: Learned) -> Grid:
    """Its headings are those that a shop's own Machines sheet reads, or passes over without a question."""
    rows: list[list[Cell]] = [["machine", "spread", "lots logged", "note"]]
    for name, spread in learned.machines.items():
        rows.append([name, spread_text(spread and spread.value), learned.lots[name], _spread_note(spread)])
    return Grid(MACHINES, rows)


def _spread_note(spread: Spread | None) -> str:
    if not spread:
        return "Too few lots for a spread"
    basis = "From" if spread.basis == MACHINE else "Too few lots to compare: the shop's, from"
    return f"{basis} {counted(spread.lots, 'lot')}" + "; the log's is higher, and this is the limit" * spread.is_capped


def standards_sheet(learned: Learned) -> Grid:
    has_steps = any(each.step for each in learned.standards)
    run = "run time per piece (min)" if learned.has_pieces else "run time per lot (min)"
    rows: list[list[Cell]] = [
        ["part", "machine", *["description"] * has_steps, "setup (min)", run, "spread", "lots logged", "note"]
    ]
    for each in learned.standards:
        names = each.part or OTHER_PARTS, each.machine, *[each.step] * has_steps
        spread = spread_text(each.spread and each.spread.value)
        rows.append(
            [*names, *map(_minutes, each.times), spread, each.own_lots if each.part else each.lots, _note(each)]
        )
    return Grid(STANDARDS, rows)


def _minutes(seconds: float) -> float:
    return float(f"{seconds / 60:.4g}")


def _note(standard: Standard) -> str:
    if standard.basis == PART:
        return ""
    whose = f"the {standard.basis}'s, from {counted(standard.lots, 'lot')}"
    return f"Too few lots: {whose}" if standard.part or standard.basis == SHOP else whose.capitalize()


def learned_workbook(log: Log, learned: Learned) -> bytes:
    shop = learned.shop
    plan: list[list[Cell]] = [["spread", "lots logged"], [spread_text(shop.value), shop.lots] if shop else []]
    about: list[list[Cell]] = [[line] for line in (headline(log, learned), *notes(learned), *log.notices)]
    return workbook_bytes([standards_sheet(learned), machines_sheet(learned), Grid(PLAN, plan), Grid("Read me", about)])


def learned_json(log: Log, learned: Learned) -> dict[str, Any]:
    def spread_of(spread: Spread | None) -> dict[str, Any]:
        keys = "spread", "spread_basis", "spread_lots", "spread_is_capped"
        return dict(zip(keys, spread or (None, None, 0, False), strict=True))

    standards = [
        {
            **{"part": each.part or None, "machine": each.machine, "step": each.step or None},
            **{"setup": _minutes(each.times.setup), "run_time": _minutes(each.times.run)},
            **{"basis": each.basis, "lots": each.lots, "own_lots": each.own_lots, **spread_of(each.spread)},
        }
        for each in learned.standards
    ]
    machines = [{"machine": m, "lots": learned.lots[m], **spread_of(own)} for m, own in learned.machines.items()]
    return {
        **{"bookings": log.bookings, "lots": len(log.lots), "unit": "min"},
        **{"run_time_per": "piece" if learned.has_pieces else "lot", **spread_of(learned.shop)},
        **{"machines": machines, "standards": standards, "notices": list(log.notices)},
    }


def spread_changes(old: Instance, new: Instance) -> list[list[Cell]]:
    """With headings. Both are one shop, before and after it took over what was learned."""
    before = {machine.name: machine.spread for machine in old.machines}
    pairs = [("The shop", old.spread, new.spread), *((m.name, before.get(m.name), m.spread) for m in new.machines)]
    rows: list[list[Cell]] = [
        [name, spread_text(was) or "none", spread_text(now)] for name, was, now in pairs if was != now
    ]
    return [["Spread of", "Now", "Learned"], *rows]


def time_changes(old: Instance, new: Instance) -> list[list[Cell]]:
    """The same for the time that each step has left, on each of its machines."""
    rows: list[list[Cell]] = [["Order", "Step", "Part", "Machine", "Now", "Learned"]]
    for (job, step), was, now in zip(old.steps, old.operations, new.operations, strict=True):
        before = {old.machines[machine].name: amount(old, ticks) for machine, ticks in was.durations.items()}
        for machine, ticks in now.durations.items():
            name = new.machines[machine].name
            if (time := amount(new, ticks)) != before.get(name, time):
                rows.append([old.jobs[job].name, was.label or str(step + 1), was.part, name, before[name], time])
    return rows
