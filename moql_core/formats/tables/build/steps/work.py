"""How long the work in a row takes, and how far along it is."""

from __future__ import annotations

import re
from collections.abc import Mapping
from copy import copy
from typing import NamedTuple

from ...files.grid import Cell, folded, name_key, text_of
from ...layout.rows import Row
from ...layout.table import Column, JoinedGrid
from ...report import quoted
from ...values.dates import Stamp, time_of_day
from ...vocabulary import (
    DONE,
    IN_PROGRESS,
    ROUTINGS,
    RUN_ROLES,
    STATUS_CODES,
    STATUSES,
    TICK_HEADINGS,
    TICKS,
    TO_DO,
    WHOLE_LOT,
    heading_of,
    is_bare_cycle,
    says_cycle,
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
_LISTED = ("duration", "setup", "run time", "cycle")
_WHOLE = frozenset(("duration", "duracion", "dur", "total"))
# Systems differ on whether "Run hours" are for a piece or for the lot.
_RUN_HOURS = re.compile(r"run[ _.]*(?:hours|hrs)", re.IGNORECASE)
_KNOWN = {name_key(word): stage for word, stage in STATUSES.items()}


class Times(NamedTuple):
    """In ticks. `setup` and `cycle` are parts of the `duration`."""

    duration: int = 0
    setup: int = 0
    cycle: int = 0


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

    def remaining(self, row: Row, stage: str) -> int | None:
        if not (row.has("remaining") and ((left := self._cells.span(row, "remaining")) or stage == IN_PROGRESS)):
            return None
        if stage != IN_PROGRESS:
            self._findings.notice("Where a step has a remaining time, that is what is scheduled")
        return self._cells.ticks(left, row, "remaining")

    def times_if_any(self, row: Row, quantity_from: Row | None, machines: int) -> list[Times]:
        """Of a step with a remaining time, which needs no other. Empty if they cannot be read."""
        quiet = copy(self)
        quiet._cells = self._cells.quiet()
        quiet._findings, quiet._clock = quiet._cells.findings, None
        times = quiet.times(row, quantity_from, machines)
        return [] if quiet._findings.faults else times

    def times(self, row: Row, quantity_from: Row | None, machines: int) -> list[Times]:
        """For each of the row's machines. "4|5" gives each its own."""
        if "end" in row.columns and "start" in row.columns and not row.has("duration", *RUN_ROLES):
            times = [Times(self._start_to_end(row))]
        else:
            times = [self._in_full(row, own, quantity_from) for own in self._by_machine(row, machines)] or [Times()]
        if extra := sum(self._cells.length(view, "extra time") for view in row.each("extra time")):
            times = [Times(duration + extra, setup, cycle + extra) for duration, setup, cycle in times]
        return times * (machines // len(times))

    def _by_machine(self, row: Row, machines: int) -> list[dict[str, Cell]]:
        """The parts of the cells that list a time for each."""
        cells = ((role, row.at(row.columns[role].index)) for role in _LISTED if role in row.columns)
        lists = {role: cell.split("|") for role, cell in cells if isinstance(cell, str) and "|" in cell}
        for role, parts in lists.items():
            if len(parts) != machines:
                self._findings.fault(f"it has {len(parts)} times for {machines} machines", row.place(role))
                return []
        return [{role: parts[k].strip() for role, parts in lists.items()} for k in range(machines if lists else 1)]

    def _in_full(self, row: Row, own: Mapping[str, Cell], quantity_from: Row | None) -> Times:
        cells = self._cells
        if row.has("duration"):
            role, span = "duration", cells.span(row, "duration", own.get("duration"))
            pieces = self._pieces_timed(row, quantity_from) if quantity_from and not row.has(*RUN_ROLES) else 1
            if pieces is None:
                return Times()
            span = pieces * span + self._setup_beside(row, own, quantity_from, span)
        else:
            role = next((role for role in (*RUN_ROLES, "setup") if row.has(role)), "duration")
            span = self._from_parts(row, own, quantity_from)
        duration = cells.ticks(span, row, role)
        # Only some shops tell the parts apart. In the others they must not make the ticks finer.
        reader = cells.quiet() if role == "duration" and row.has(*RUN_ROLES) else cells
        setup, cycle = (
            cells.part(reader.span(row, part, own.get(part))) if row.has(part) else 0 for part in ("setup", "cycle")
        )
        setup = min(setup, duration)
        is_fixed = role == "run time" and row.columns[role].pieces == WHOLE_LOT
        return Times(duration, setup, duration - setup if is_fixed else min(cycle, duration - setup))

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

    def _setup_beside(self, row: Row, own: Mapping[str, Cell], quantity_from: Row | None, duration: float) -> float:
        """What to add to a duration, after checking it against the row's other times."""
        column = row.columns["duration"]
        if row.has(*RUN_ROLES):
            comparable = quantity_from and not self._is_for_piece_or_lot(row)
            if comparable and abs(self._from_parts(row, own, quantity_from) - duration) > 0.02 * duration:
                self._findings.notice("The duration is used, though setup + quantity × run time differs", row.place())
            return 0
        setup = self._cells.span(row, "setup", own.get("setup")) if row.has("setup") else 0
        answer = self._cells.options.setup or ("included" if "total" in words_of(column.heading) else None)
        if setup and answer is None:
            cause = f"The setup could come on top of {quoted(column.heading)}, or be included in it."
            self._findings.ask(cause, row.place("setup"), "setup")
        return setup if answer == "added" else 0

    def _from_parts(self, row: Row, own: Mapping[str, Cell], quantity_from: Row | None) -> float:
        cells = self._cells
        fixed = sum(cells.span(row, part, own.get(part)) for part in ("setup", "cycle") if row.has(part))
        role = next((role for role in ("run time", "rate") if row.has(role)), "")
        if not role and not row.has("cycle"):
            wanted = next((role for role in ("duration", *RUN_ROLES) if role in row.columns), "duration")
            if not row.has("setup") or wanted == "duration":
                self._findings.fault(f"the {wanted} is missing", row.place(wanted))
            else:
                cause = f"This step has a setup and no {wanted}. Add it, unless the setup is all that it takes."
                self._findings.assumed("no-run-time", cause, row.place(wanted))
        if not role:
            return fixed
        if row.columns[role].pieces == WHOLE_LOT:
            return fixed + cells.span(row, role, own.get(role))
        if role == "rate":
            pieces, length = cells.number(row, role), cells.unit_length("", row, role)
        else:
            pieces = cells.number(row, "base quantity") if row.has("base quantity") else row.columns[role].pieces or 1
            length = cells.span(row, role, own.get(role))
        if not pieces:
            self._findings.fault("it must be above 0", row.place("base quantity" if role == "run time" else role))
            return 0
        column = row.columns[role]
        if "setup" in row.columns and not row.has("setup"):
            self._findings.notice("No setup time, so it counts as 0, in rows", str(row.index + 1))
        if quantity_from:
            if self._is_for_piece_or_lot(row):
                self._ask_if_per_piece(row, role)
            return fixed + self._quantity(quantity_from) * length / pieces
        if "quantity" in row.columns:
            return self._quantity(row)
        if column.pieces or role == "rate" or pieces != 1:
            self._findings.fault("it is per piece, but there is no quantity column", row.table.place(None, column))
        self._findings.notice("There is no quantity, so the run time is taken as the time for the whole job")
        return fixed + length

    def ask_about_cycle(self, row: Row, is_load: bool) -> None:
        """In a furnace, a cycle time is seldom for one piece. Elsewhere, a bare "Cycle" may be either."""
        column = row.columns.get("run time")
        is_open = column and row.has("run time") and not (column.chosen or column.pieces)
        if column and is_open and (says_cycle(column.heading) if is_load else is_bare_cycle(column.heading)):
            cause = f"{quoted(column.heading)} could be for one piece (run time), or for any quantity (cycle)."
            choices = [f"{row.table.key(column)}={meaning}" for meaning in ("run time", "cycle")]
            self._findings.ask(cause, row.place("run time"), "columns", choices)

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
