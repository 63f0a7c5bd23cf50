"""Types what was learned from a log into a shop's own tables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from ...analysis.standards.fitting import Times
from ...analysis.standards.learning import PART, Learned, Standard
from ...formats.tables.build.cells import CellReader
from ...formats.tables.build.conventions import Conventions
from ...formats.tables.build.steps.routes import read_routes
from ...formats.tables.editing.draft import Draft
from ...formats.tables.files.grid import Cell, name_key
from ...formats.tables.layout.rows import Row
from ...formats.tables.layout.table import Column, JoinedGrid, SheetTable
from ...formats.tables.report import Findings
from ...formats.tables.values.machine_names import names_in, pool_key, spelling_key
from ...formats.tables.values.numbers import exact_text
from ...formats.tables.vocabulary import ROUTINGS, WHOLE_LOT
from ...model.shop.instance import SECONDS_PER_UNIT, Instance, Operation
from .shop import EditedShop


class TakenOver(NamedTuple):
    """`unmatched` are the log's machines that the shop lacks. `refused` says why no time could be typed."""

    draft: Draft
    unmatched: list[str]
    refused: str = ""


def with_learned(shop: EditedShop, learned: Learned, with_times: bool) -> EditedShop:
    """One step to undo."""
    shop.standing.checked()
    return shop.changed_to(taken_over(shop.draft, learned, with_times).draft)


def taken_over(draft: Draft, learned: Learned, with_times: bool) -> TakenOver:
    """Of a draft without a fault. Only a part's own standard replaces a time: the planner's is better than a guess."""
    shop = draft.outcome.instance
    assert shop
    machines = _Machines(shop, learned)
    names = [*(row.text("machine") for row in draft.machine_rows().values()), *(each.name for each in shop.machines)]
    spreads = {name_key(name): spread for name in names if (spread := machines.spread_of(name)) is not None}
    matched = {machine for name in names for machine in machines.logged_as(name)}
    unmatched = [name for name in learned.machines if name not in matched]
    draft = draft.with_machine_spreads(spreads).with_spread(learned.shop and learned.shop.value)
    if not (with_times and learned.has_pieces):
        return TakenOver(draft, unmatched, "the log has no pieces" * with_times)
    if not shop.unit:
        return TakenOver(draft, unmatched, "the shop's times have no unit")
    timed = _with_times(draft, machines)
    if faults := timed.outcome.faults:
        return TakenOver(draft, unmatched, f"the tables could no longer be read ({faults[0].place})")
    return TakenOver(timed, unmatched)


class _Machines:
    """A name in the shop is a machine of the log, or a pool of several."""

    def __init__(self, shop: Instance, learned: Learned) -> None:
        self._learned, self._single = learned, {name_key(machine.name) for machine in shop.machines}
        self._by_key = {spelling_key(name): name for name in learned.machines}

    def logged_as(self, name: str) -> list[str]:
        if spelling_key(name) in self._by_key:
            return [self._by_key[spelling_key(name)]]
        is_pool = name_key(name) not in self._single
        return [each for each in self._learned.machines if is_pool and pool_key(each) == name_key(name)]

    def spread_of(self, name: str) -> float | None:
        own = [
            (spread.value, self._learned.lots[m]) for m in self.logged_as(name) if (spread := self._learned.machines[m])
        ]
        return round(fmean(*zip(*own, strict=True)), 2) if own else None

    def times_of(self, part: str, name: str, steps: Sequence[str]) -> Times | None:
        own = [found for machine in self.logged_as(name) if (found := self._standard(part, machine, steps))]
        if not own:
            return None
        lots = [each.lots for each in own]
        return Times(fmean([each.times.setup for each in own], lots), fmean([each.times.run for each in own], lots))

    def _standard(self, part: str, machine: str, steps: Sequence[str]) -> Standard | None:
        found = (self._learned.standard_for(part, machine, step) for step in steps)
        return next((each for each in found if each and each.basis == PART), None)


def _with_times(draft: Draft, machines: _Machines) -> Draft:
    table = next(iter(draft.outcome.tables.values()))
    if isinstance(table.grid, JoinedGrid) or table.heading_row < 0 or not table.has("machine"):
        return draft
    changed: dict[int, dict[int, Cell]] = {}
    lacks_setup = len(table.all("machine")) == 1 and not table.has("setup", "duration")
    added = Column(max(map(len, table.grid.rows)), "setup", "setup") if lacks_setup else None
    cells = CellReader(Conventions.of(draft.outcome.tables.values()), draft.options, Findings())
    for row, part, quantity in _steps(table, draft, cells):
        steps = row.text("step"), row.text("description")
        found = [machines.times_of(part, name, steps) for name in names_in(row.text("machine"))]
        if not found or None in found or row.has("alternative", "cycle") or row.each("extra time"):
            continue
        seconds = [_seconds(row, times, quantity, added, cells) for times in found if times]
        for column in seconds[0]:
            written = _cell([own[column] for own in seconds], column, cells)
            changed.setdefault(row.index, {})[column.index] = written
    if added and changed:
        changed[table.heading_row] = {added.index: added.heading}
    return draft.edited(table.kind, changed, sheet=table.grid.name) if changed else draft


def _steps(table: SheetTable, draft: Draft, cells: CellReader) -> Iterator[tuple[Row, str, float]]:
    """Each row of open work with its part and its quantity, which is 0 if it has none or serves several orders."""
    shop, skipped = draft.outcome.instance, draft.outcome.report.skipped
    jobs = {name_key(job.name): job for job in shop.jobs} if shop else {}
    finished = {each.row - 1 for each in skipped if each.sheet == table.grid.name and len(table.all("machine")) == 1}
    for route in read_routes(table, draft.options, Findings(draft.options.assume)):
        job = jobs.get(name_key(route.name))
        if table.kind == ROUTINGS:
            yield from ((row, route.name, 0) for row in route.rows)
        elif job:
            is_whole = len({_ordered(each) for each in job.operations}) == 1
            for row in (row for row in route.rows if row.index not in finished):
                quantity = cells.amount(row, "quantity") or _ordered(job.operations[0]) * is_whole
                yield row, row.text("part") or job.operations[0].part, quantity


def _ordered(operation: Operation) -> float:
    return operation.quantity + operation.done


def _seconds(row: Row, times: Times, quantity: float, added: Column | None, reader: CellReader) -> dict[Column, float]:
    """What the row's columns would hold. Empty if they cannot say it."""
    setup, run = row.columns.get("setup", added), row.columns.get("run time")
    cells = {setup: times.setup} if setup else {}
    if run and row.has("run time") and not row.has("duration"):
        pieces = reader.amount(row, "base quantity") or run.pieces or 1
        pieces = quantity if pieces == WHOLE_LOT else pieces
        has_quantity = quantity or row.table.kind == ROUTINGS
        return cells | {run: times.run * pieces} if setup and pieces and has_quantity else {}
    is_plain = row.has("duration") and not row.has("run time", "rate") and "times" not in reader.options.assume
    if not (is_plain and quantity) or row.columns["duration"].source is not None:
        return {}
    if setup and not row.has("setup"):
        cells = {}
    is_added = cells and reader.options.setup == "added"
    return cells | {row.columns["duration"]: times.of(quantity) - (times.setup if is_added else 0)}


def _cell(seconds: list[float], column: Column, cells: CellReader) -> Cell:
    """A number where the column has a unit of its own, and otherwise text that names one."""
    plain = column.unit or (cells.options.unit if column.unit_index is None else "")
    unit = plain if plain in ("s", "min", "h") else cells.unit if cells.unit != "d" else "h"
    numbers = [float(f"{each / SECONDS_PER_UNIT[unit]:.4g}") for each in seconds]
    numbers = numbers[:1] if len(set(numbers)) == 1 else numbers
    if unit == plain and len(numbers) == 1:
        return numbers[0]
    texts = (exact_text(number) + f" {unit}" * (unit != plain) for number in numbers)
    has_commas = cells.options.decimal == "comma" or cells.found.decimal_marks == {"comma"}
    return " | ".join(text.replace(".", ",") if has_commas else text for text in texts)
