"""How many pieces a step has, and how many of them are made, scrapped or passed on at a time."""

from __future__ import annotations

from typing import NamedTuple

from .....model.shop.instance import Operation
from .....model.shop.pieces import after_pieces, with_quantity
from .....model.shop.validation import MAX_AMOUNT
from ...layout.rows import Row
from ...report import quoted
from ...vocabulary import ORDERS
from ..cells import CellReader
from .routes import Route

_COUNTS = ("pieces done", "scrapped", "transfer quantity")


class Pieces(NamedTuple):
    """`lost` were scrapped in earlier steps."""

    ordered: float = 0
    lost: float = 0
    done: float = 0
    scrapped: float = 0
    transfer: float = 0

    @property
    def are_counted(self) -> bool:
        return bool(self.done or self.scrapped)

    @property
    def are_finished(self) -> bool:
        return 0 < self.ordered <= round(self.lost + self.done + self.scrapped, 9)

    def left_of(self, operation: Operation) -> Operation:
        """`operation` is the step as it was ordered."""
        operation = with_quantity(operation, round(self.ordered - self.lost, 9)) if self.lost else operation
        return after_pieces(operation, self.done, self.scrapped) if self.are_counted else operation


class PieceReader:
    def __init__(self, cells: CellReader) -> None:
        self._cells, self._findings = cells, cells.findings

    @staticmethod
    def quantity_row(route: Route) -> Row | None:
        """The row that gives the quantity for steps that have none of their own."""
        own = [row for row in route.facts if row.has("quantity")]
        orders = [row for row in route.facts if row.table.kind == ORDERS and "quantity" in row.columns]
        needed = any(row.has("run time", "rate") and not row.has("duration") for row in route.rows)
        return next(iter(own or (orders if needed else [])), None)

    def of(self, route: Route, usual: Row | None) -> list[Pieces]:
        """By step. Scrap is missing from the steps that follow, unless they have a quantity of their own kind."""
        steps = [self._of_step(route, rows, usual) for rows in route.steps]
        for source, pieces in enumerate(steps):
            for step in _later_steps(route, source) if pieces.scrapped else ():
                if steps[step].ordered == pieces.ordered:
                    steps[step] = steps[step]._replace(lost=steps[step].lost + pieces.scrapped)
        if any(0 < pieces.ordered <= pieces.lost for pieces in steps):
            self._findings.warn("Every piece was scrapped, and none is made again, in", quoted(route.name))
        elif any(pieces.scrapped for pieces in steps):
            self._findings.notice("Scrap is not made again, so fewer pieces go on in", quoted(route.name))
        return steps

    def _of_step(self, route: Route, rows: list[Row], usual: Row | None) -> Pieces:
        counted = next((row for row in rows if row.has("quantity")), usual)
        given = {
            role: row
            for row in (*route.job_rows, *reversed(rows))
            for role in _COUNTS
            if role in row.columns and row.has(role)
        }
        done, scrapped, transfer = [self._cells.amount(given[role], role) if role in given else 0 for role in _COUNTS]
        if not (done or scrapped or transfer):
            return Pieces(self._shown(counted) if counted else 0)
        ordered = self._cells.amount(counted, "quantity") if counted else 0
        if not ordered and not (counted and self._findings.has_fault_at(counted.place("quantity"))):
            role = next(role for role, amount in zip(_COUNTS, (done, scrapped, transfer), strict=True) if amount)
            what = "a transfer quantity needs" if role == "transfer quantity" else "a count of pieces needs"
            self._findings.fault(f"{what} the step's quantity, and there is none", given[role].place(role))
            return Pieces()
        if scrapped > ordered > 0:
            cause = f"{scrapped:g} are scrapped, and the quantity is {ordered:g}"
            self._findings.fault(cause, given["scrapped"].place("scrapped"))
        for role, amount in zip(_COUNTS, (done, scrapped, transfer), strict=True):
            for row in (row for row in rows if row.has(role) and row is not given[role]):
                if self._cells.amount(row, role) not in (0, amount):
                    self._findings.fault(f"the alternatives of one step must have the same {role}", row.place(role))
        return Pieces(ordered, 0, done, scrapped, transfer)

    def _shown(self, row: Row) -> float:
        """Beside whole durations a quantity changes no plan, so "2 pallets" is no fault."""
        cell = row.cell("quantity")
        if isinstance(cell, float | int):
            return cell if 0 <= cell <= MAX_AMOUNT else 0
        quiet = self._cells.quiet()
        amount = quiet.amount(row, "quantity")
        return 0 if quiet.findings.faults else amount


def _later_steps(route: Route, source: int) -> set[int]:
    if not route.has_own_order:
        return set(range(source + 1, len(route.steps)))
    found, last = set[int](), {source}
    while last := {step for step, own in enumerate(route.predecessors) if not last.isdisjoint(own)} - found:
        found |= last
    return found - {source}
