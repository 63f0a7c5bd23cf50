"""How long the work in a row takes, and how far along it is."""

from __future__ import annotations

import re

from ...files.grid import Cell, folded, name_key, text_of
from ...layout.rows import Row
from ...layout.table import Column, JoinedGrid
from ...report import quoted
from ...values.dates import Stamp, time_of_day
from ...vocabulary import (
    DONE,
    IN_PROGRESS,
    ROUTINGS,
    STATUS_CODES,
    STATUSES,
    TICK_HEADINGS,
    TICKS,
    TO_DO,
    WHOLE_LOT,
    heading_of,
    words_of,
)
from ..cells import CellReader
from ..hours.calendars import Clock

_STAGES = (TO_DO, IN_PROGRESS, DONE)
_CODES = re.compile(r"[A-Z]{3,4}(?:[ ,;/|.]+[A-Z]{3,4})*\.?")
_HELD_UP = re.compile(
    r"(?:waiting (?:for|on)|awaiting|esperando(?: a)?|(?:en espera|a la espera|pendiente) de) (?:the |an? |l[ao]s? )?"
    r"(?:another|previous|components?|materials?|parts|otr[ao]|componentes|materiales|piezas)\b.*"
)
_WHOLE = frozenset(("duration", "duracion", "dur", "total"))
# Systems differ on whether "Run hours" are for a piece or for the lot.
_RUN_HOURS = re.compile(r"run[ _.]*(?:hours|hrs)", re.IGNORECASE)
_KNOWN = {name_key(word): stage for word, stage in STATUSES.items()}


def may_be_per_piece(column: Column, kind: str) -> bool:
    """Of a column that is read as the duration: "Time" may be, and "Total time" is not."""
    said = heading_of(column.heading, ROUTINGS)
    if column.source is not None:
        return True
    is_vague = said.rank > 3 and not column.chosen and said.pieces != WHOLE_LOT
    return is_vague and (kind == ROUTINGS or _WHOLE.isdisjoint(words_of(column.heading)))


class WorkReader:
    """The `clock` is needed only for durations."""

    def __init__(self, cells: CellReader, clock: Clock | None = None) -> None:
        self._cells, self._findings, self._clock = cells, cells.findings, clock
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
        stage, column = self._stage_of(word), row.columns["status"]
        if stage is None and (column.chosen or name_key(column.heading).rstrip("?") in TICK_HEADINGS):
            stage = TICKS.get(name_key(word))
        if stage is None:
            stage, word = self._of_several(word)
        if stage is None:
            self.has_unknown_status = True
            cause = f"The status {quoted(word)} is unknown."
            self._findings.ask(cause, row.place("status"), "statuses", [f"{word}={stage}" for stage in _STAGES])
        return stage or TO_DO

    def _stage_of(self, word: str) -> str | None:
        plain = word.replace("_", " ").replace("-", " ")
        stage = self._stages.get(name_key(word)) or self._stages.get(name_key(plain))
        return stage or (TO_DO if _HELD_UP.fullmatch(folded(plain)) else None)

    def _of_several(self, text: str) -> tuple[str | None, str]:
        """The stage of a cell that lists codes or words, or else what to ask about."""
        codes = re.findall("[A-Z]+", text.upper()) if _CODES.fullmatch(text.upper()) else []
        if not (text.isupper() or all(code in STATUS_CODES for code in codes)) or STATUS_CODES.keys().isdisjoint(codes):
            stages = {self._stage_of(word) for word in re.split("[,;/|+]", text) if word.strip()}
            return stages.pop() if len(stages) == 1 else None, text
        found = {code: self._stage_of(code) or STATUS_CODES.get(code) for code in codes}
        if DONE not in found.values() and (unknown := [code for code in codes if not found[code]]):
            return None, unknown[0]
        return next(stage for stage in reversed(_STAGES) if stage in found.values()), text

    def durations(self, row: Row, quantity_from: Row | None, machines: int, stage: str) -> list[int]:
        """Ticks for each of the row's machines. "4|5" gives each its own."""
        cells = self._cells
        if row.has("remaining") and ((left := cells.span(row, "remaining")) or stage == IN_PROGRESS):
            if stage != IN_PROGRESS:
                self._findings.notice("Where a step has a remaining time, that is what is scheduled")
            return [cells.ticks(left, row, "remaining")] * machines
        if stage == IN_PROGRESS:
            self._findings.notice("In progress without a remaining time, so scheduled in full", row.place())
        extra = sum(cells.length(view, "extra time") for view in row.each("extra time"))
        return [ticks + extra for ticks in self._in_full(row, quantity_from, machines)]

    def _in_full(self, row: Row, quantity_from: Row | None, machines: int) -> list[int]:
        cells = self._cells
        if "end" in row.columns and "start" in row.columns and not row.has("duration", "run time", "rate"):
            return [self._start_to_end(row)] * machines
        if not row.has("duration"):
            role = next((role for role in ("run time", "rate", "setup") if row.has(role)), "duration")
            return [cells.ticks(self._from_parts(row, quantity_from), row, role)] * machines
        cell = row.cell("duration")
        parts: list[Cell] = [part.strip() for part in cell.split("|")] if isinstance(cell, str) else [cell]
        if len(parts) not in (1, machines):
            self._findings.fault(f"it has {len(parts)} times for {machines} machines", row.place("duration"))
            return [0] * machines
        spans = [cells.span(row, "duration", part) for part in parts]
        pieces = self._pieces_timed(row, quantity_from) if quantity_from and not row.has("run time", "rate") else 1
        if pieces is None:
            return [0] * machines
        setup = self._setup_beside(row, quantity_from, spans[0])
        return [cells.ticks(pieces * span + setup, row, "duration") for span in spans] * (machines // len(spans))

    def _start_to_end(self, row: Row) -> int:
        cells, edges = self._cells, list[Stamp | int]()
        for role in ("start", "end"):
            is_hour = ":" in row.text(role) and time_of_day(row.cell(role)) is not None
            edge = cells.length(row, role) if is_hour else cells.moment(row, role)
            if edge is not None and not (isinstance(edge, Stamp) and edge.seconds is None):
                edges.append(edge)
            elif not self._findings.has_fault_at(row.place(role)):
                what = "needs a time of day" if edge else "is missing"
                self._findings.fault(f"the {role} {what}, since no duration is given", row.place(role))
        match edges:
            case [int(start), int(end)]:
                length = end - start
            case [Stamp() as start, Stamp() as end] if self._clock:
                length = self._clock.between(start, end, row)
            case [_, _]:
                self._findings.fault("the start and the end must both be dates, or neither", row.place("end"))
                return 0
            case _:
                return 0
        if length < 0:
            self._findings.fault("the step ends before it starts", row.place("end"))
        self._findings.notice("Each step takes as long as from its start to its end, and is planned anew")
        return max(0, length)

    def _pieces_timed(self, row: Row, quantity_from: Row) -> float | None:
        """How many times the duration counts. None while that is asked."""
        column, table = row.columns["duration"], row.table
        if "run time" in row.columns and table.kind != ROUTINGS:
            return 1
        is_joined = isinstance(table.grid, JoinedGrid)
        if not (is_joined or may_be_per_piece(column, table.kind)) or quantity_from.text("quantity") == "1":
            if "run time" not in row.columns:
                self._findings.notice(f"{quoted(column.heading)} is taken as the time for the whole quantity")
            return 1
        if not is_joined and column.source is None and len(table.all("duration")) == 1:
            self._ask_if_per_piece(row, "duration")
            return None
        cause = f"The time {quoted(text_of(row.cell('duration')))} could be for one piece, or for the whole quantity."
        answer = self._findings.assumed("times", cause, row.place("duration"))
        return self._quantity(quantity_from) if answer == "per-piece" else 1 if answer else None

    def _setup_beside(self, row: Row, quantity_from: Row | None, duration: float) -> float:
        """What to add to a duration, after checking it against the row's other times."""
        column = row.columns["duration"]
        if row.has("run time", "rate"):
            comparable = quantity_from and not self._is_for_piece_or_lot(row)
            if comparable and abs(self._from_parts(row, quantity_from) - duration) > 0.02 * duration:
                self._findings.notice("The duration is used, though setup + quantity × run time differs", row.place())
            return 0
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
                cause = f"This step has a setup and no {wanted}. Add it, unless the setup is all that it takes."
                self._findings.assumed("no-run-time", cause, row.place(wanted))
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
        cause = f"{quoted(column.heading)} could be for one piece (run time), or for the whole order (duration)."
        self._findings.ask(cause, row.place(role), "columns", choices)

    def _quantity(self, row: Row) -> float:
        if row.has("quantity"):
            return self._cells.number(row, "quantity")
        self._findings.fault("the quantity is missing", row.place("quantity"))
        return 0
