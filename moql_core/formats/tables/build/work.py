"""How long the work in a row takes, and how far along it is."""

from __future__ import annotations

import re

from ..files.grid import Cell, name_key
from ..layout.rows import Row
from ..report import quoted
from ..vocabulary import (
    DONE,
    IN_PROGRESS,
    ROUTINGS,
    STATUSES,
    TICK_HEADINGS,
    TICKS,
    TO_DO,
    WHOLE_LOT,
    heading_of,
    words_of,
)
from .cells import CellReader

_STAGES = (TO_DO, IN_PROGRESS, DONE)
_SAP_CODES = re.compile(r"(?:[A-Z]{3,4} +)+[A-Z]{3,4}")
# Systems differ on whether "Run hours" are for a piece or for the lot.
_RUN_HOURS = re.compile(r"run[ _.]*(?:hours|hrs)", re.IGNORECASE)
_KNOWN = {name_key(word): stage for word, stage in STATUSES.items()}


class WorkReader:
    def __init__(self, cells: CellReader) -> None:
        self._cells, self._findings = cells, cells.findings
        self.has_unknown_status = False
        self._stages = dict(_KNOWN)
        for word, meaning in cells.options.statuses.items():
            self._stages[name_key(word)] = _KNOWN.get(name_key(meaning.replace("-", " ")), "")
            if not self._stages[name_key(word)]:
                self._findings.fault(f"{quoted(meaning)} is none of {', '.join(_STAGES)}", "--status")

    def stage(self, row: Row) -> str:
        if "status" not in row.columns and "remaining" not in row.columns:
            return TO_DO
        word = row.text("status")
        if not word:
            if "status" not in row.columns and row.has("remaining") and not self._cells.span(row, "remaining"):
                return DONE
            return TO_DO
        stage = self._stages.get(name_key(word)) or self._stages.get(name_key(word.replace("_", " ").replace("-", " ")))
        if stage is None and name_key(row.columns["status"].heading).rstrip("?") in TICK_HEADINGS:
            stage = TICKS.get(name_key(word))
        if stage is None and _SAP_CODES.fullmatch(word) and "PCNF" not in (codes := set(word.split())):
            stage = DONE if codes & {"CNF", "TECO"} else TO_DO if codes & {"REL", "CRTD"} else None
        if stage is None:
            self.has_unknown_status = True
            cause = f"The status {quoted(word)} is unknown."
            self._findings.ask(cause, row.place("status"), "statuses", [f"{word}={stage}" for stage in _STAGES])
        return stage or TO_DO

    def durations(self, row: Row, quantity_from: Row | None, machines: int, stage: str) -> list[int]:
        """Ticks for each of the row's machines. "4|5" gives each its own."""
        cells = self._cells
        if row.has("remaining") and ((left := cells.span(row, "remaining")) or stage == IN_PROGRESS):
            if stage != IN_PROGRESS:
                self._findings.notice("Where a step has a remaining time, that is what is scheduled")
            return [cells.ticks(left, row, "remaining")] * machines
        if stage == IN_PROGRESS:
            self._findings.notice("In progress without a remaining time, so scheduled in full", row.place())
        if not row.has("duration"):
            role = next((role for role in ("run time", "rate", "setup") if row.has(role)), "duration")
            return [cells.ticks(self._from_parts(row, quantity_from), row, role)] * machines
        cell = row.cell("duration")
        parts: list[Cell] = [part.strip() for part in cell.split("|")] if isinstance(cell, str) else [cell]
        if len(parts) not in (1, machines):
            self._findings.fault(f"it has {len(parts)} times for {machines} machines", row.place("duration"))
            return [0] * machines
        spans = [cells.span(row, "duration", part) for part in parts]
        setup = self._setup_beside(row, quantity_from, spans[0])
        return [cells.ticks(span + setup, row, "duration") for span in spans] * (machines // len(spans))

    def _setup_beside(self, row: Row, quantity_from: Row | None, duration: float) -> float:
        """What to add to a duration, after checking it against the row's other times."""
        column = row.columns["duration"]
        if row.has("run time", "rate"):
            comparable = quantity_from and not self._is_for_piece_or_lot(row)
            if comparable and abs(self._from_parts(row, quantity_from) - duration) > 0.02 * duration:
                self._findings.notice("The duration is used, though setup + quantity × run time differs", row.place())
            return 0
        said = heading_of(column.heading, ROUTINGS)
        is_vague = said.rank > 3 and not column.chosen and said.pieces != WHOLE_LOT and column.source is None
        if row.table.kind == ROUTINGS and is_vague and quantity_from and self._quantity(quantity_from) != 1:
            self._ask_if_per_piece(row, "duration")
            return 0
        if quantity_from and "run time" not in row.columns:
            say = self._findings.notice if column.source is None else self._findings.warn
            say(f"{quoted(column.heading)} is taken as the time for the whole quantity")
        setup = self._cells.span(row, "setup") if row.has("setup") else 0
        answer = self._cells.options.setup or ("included" if "total" in words_of(column.heading) else None)
        if setup and answer is None:
            cause = f"The setup could come on top of {quoted(column.heading)}, or be included in it."
            self._findings.ask(cause, row.place("setup"), "setup")
        return setup if answer == "added" else 0

    def _from_parts(self, row: Row, quantity_from: Row | None) -> float:
        cells = self._cells
        setup = cells.span(row, "setup") if row.has("setup") else 0
        role = next((role for role in ("run time", "rate") if row.has(role)), "")
        if not role:
            wanted = next((role for role in ("duration", "run time", "rate") if role in row.columns), "duration")
            if not row.has("setup") or wanted == "duration":
                self._findings.fault(f"the {wanted} is missing", row.place(wanted))
            else:
                self._findings.warn("No run time, so only the setup counts", row.place())
            return setup
        if row.columns[role].pieces == WHOLE_LOT:
            return setup + cells.span(row, role)
        if role == "rate":
            pieces, length = cells.number(row, role), cells.unit_length("", row, role)
        else:
            pieces = cells.number(row, "base quantity") if row.has("base quantity") else row.columns[role].pieces or 1
            length = cells.span(row, role)
        if not pieces:
            self._findings.fault("it must be above 0", row.place("base quantity" if role == "run time" else role))
            return 0
        column = row.columns[role]
        if "setup" in row.columns and not row.has("setup"):
            self._findings.notice("No setup time, so it counts as 0, in rows", str(row.index + 1))
        if quantity_from:
            if self._is_for_piece_or_lot(row):
                self._ask_if_per_piece(row, role)
            return setup + self._quantity(quantity_from) * length / pieces
        if "quantity" in row.columns:
            return self._quantity(row)
        if column.pieces or role == "rate" or pieces != 1:
            self._findings.fault("it is per piece, but there is no quantity column", row.table.place(None, column))
        self._findings.notice("There is no quantity, so the run time is taken as the time for the whole job")
        return setup + length

    @staticmethod
    def _is_for_piece_or_lot(row: Row) -> bool:
        column = row.columns.get("run time")
        return bool(column and not (column.chosen or column.pieces) and _RUN_HOURS.search(column.heading))

    def _ask_if_per_piece(self, row: Row, role: str) -> None:
        column = row.columns[role]
        choices = [f"{row.table.key(column)}={meaning}" for meaning in ("run time", "duration")]
        cause = "This time could be for one piece (run time), or for the whole order (duration)."
        self._findings.ask(cause, row.table.place(None, column), "columns", choices)

    def _quantity(self, row: Row) -> float:
        if row.has("quantity"):
            return self._cells.number(row, "quantity")
        self._findings.fault("the quantity is missing", row.place("quantity"))
        return 0
