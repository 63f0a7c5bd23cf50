"""From the sheets of a log to its lots: all that was booked on one step of one order, on one machine."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from ...model.errors import InputError
from ..archives import is_archive, unpacked
from ..decoding import check_size
from ..runfile.run_file import looks_like_run_file
from ..tables.build.cells import CellReader
from ..tables.build.conventions import Conventions
from ..tables.files.grid import Grid, name_key
from ..tables.files.recognition import open_grids
from ..tables.layout.rows import Row, data_rows
from ..tables.layout.table import IGNORE, SheetTable
from ..tables.options import TableOptions
from ..tables.report import Findings, quoted
from ..tables.spelling import ask_for_encoding
from ..tables.vocabulary import is_of_job
from .columns import KINDS, RUN, SETUP, find_log
from .times import Time, goes_by_length, times_of

OPTIONS = (
    "sheet",
    "columns",
    "statuses",
    "assume",
    "unit",
    "dates",
    "decimal",
    "clock",
    "shifts",
    "holidays",
    "encoding",
)
"""Those of TableOptions that bear on a log."""


class Lot(NamedTuple):
    """Times are in seconds. `pieces` is None in a log that has none. `day` is that of its first booking."""

    order: str
    part: str
    machine: str
    step: str
    pieces: float | None
    setup: float
    run: float
    day: date | None = None

    @property
    def time(self) -> float:
        return self.setup + self.run


class Log(NamedTuple):
    """`bookings` counts those in the lots."""

    lots: list[Lot]
    bookings: int
    notices: tuple[str, ...]


_Key = tuple[str, ...]


class _Booking(NamedTuple):
    row: Row
    kind: str
    time: Time


def log_grids(data: bytes, encoding: str | None = None) -> list[Grid]:
    check_size(len(data))
    data, _ = unpacked(data)
    if looks_like_run_file(data) or is_archive(data):
        raise InputError("this is no log: that is one table, with a row for each booking")
    if not data.strip():
        raise InputError("the file is empty")
    return open_grids(data, encoding)


def read_log(grids: Sequence[Grid], options: TableOptions) -> Log:
    """Raises InputError with all its faults and questions."""
    findings = Findings(options.assume)
    table = find_log(grids, options, findings)
    ask_for_encoding(table, findings)
    _refuse_faults(findings)
    cells = CellReader(Conventions.of([table]), options, findings)
    rows, unfinished = _booked_rows(table, cells)
    times = times_of([row for row, _ in rows], cells) if rows else []
    _refuse_faults(findings)
    groups = defaultdict[_Key, list[_Booking]](list)
    for (row, kind), time in zip(rows, times, strict=True):
        groups[_lot_key(row)].append(_Booking(row, kind, time))
    own = [bookings for key, bookings in _with_setups_joined(groups).items() if key not in unfinished]
    names, role = _Names(), _role_of_pieces(table, own, cells)
    parts = {name_key(row.text("job")): row.text("part") for row, _ in reversed(rows) if row.has("part")}
    lots = [(lot, len(each)) for each in own if _is_usable(lot := _lot(each, role, parts, names, cells), findings)]
    _refuse_faults(findings)
    if not lots:
        raise InputError("there is no finished lot with a time to learn from", table.place())
    _tell_what_lacks(table, findings)
    told = (*table.grid.notices, *(f"Warning: {each}" for each in (*table.grid.warnings, *findings.warnings)))
    return Log([lot for lot, _ in lots], sum(count for _, count in lots), (*told, *findings.notices))


def _refuse_faults(findings: Findings) -> None:
    if findings.faults:
        raise InputError(findings.faults)


def _lot_key(row: Row) -> _Key:
    return tuple(name_key(row.text(role)) for role in ("job", "machine", "step"))


def _with_setups_joined(groups: dict[_Key, list[_Booking]]) -> dict[_Key, list[_Booking]]:
    """A setup that is booked as a step of its own belongs to the order's next step on that machine."""
    visits = defaultdict[_Key, list[_Key]](list)
    for key in sorted(groups, key=lambda key: min(each.time.begin or 0 for each in groups[key])):
        visits[key[:2]].append(key)
    joined = dict(groups)
    for key, following in (pair for keys in visits.values() for pair in pairwise(keys)):
        if all(each.kind == SETUP for each in joined[key]):
            joined[following] = [*joined[following], *joined.pop(key)]
    return joined


def _booked_rows(table: SheetTable, cells: CellReader) -> tuple[list[tuple[Row, str]], set[_Key]]:
    """The rows that count, each with its kind, and the lots that have a booking without a time."""
    findings, kinds = cells.findings, KINDS | _answered_kinds(cells.options, cells.findings)
    by_length = goes_by_length(table)
    rows, unfinished, seen = [], set(), set()
    for row in data_rows(table, findings):
        word, number, written = row.text("kind"), str(row.index + 1), tuple(table.grid.rows[row.index])
        if not (row.has("job") and row.has("machine")):
            findings.notice("Left out, since they name no order or no machine, are the rows", number)
        elif (kind := kinds.get(name_key(word)) if word else RUN) is None:
            choices = [f"{word}={meaning}" for meaning in (SETUP, RUN, IGNORE)]
            findings.ask(f"What kind of booking is {quoted(word)}?", row.place("kind"), "statuses", choices)
        elif kind == IGNORE:
            findings.notice("Left out are the bookings of the kinds", quoted(word))
        elif not all(map(row.has, ("duration",) if by_length else ("start", "end"))):
            findings.notice("Left out with their lots, since they are still open or have no time, are the rows", number)
            unfinished.add(_lot_key(row))
        elif written in seen and not by_length:
            findings.notice("Left out, since they repeat an earlier row in every cell, are the rows", number)
        else:
            seen.add(written)
            rows.append((row, kind))
    return rows, unfinished


def _answered_kinds(options: TableOptions, findings: Findings) -> dict[str, str]:
    meanings = KINDS | {IGNORE: IGNORE}
    for meaning in (each for each in options.statuses.values() if name_key(each) not in meanings):
        findings.fault(f"{quoted(meaning)} is none of {SETUP}, {RUN} and {IGNORE}", "--status")
    return {name_key(word): meanings.get(name_key(meaning), IGNORE) for word, meaning in options.statuses.items()}


def _role_of_pieces(table: SheetTable, lots: list[list[_Booking]], cells: CellReader) -> str:
    """ "pieces done" if a lot's bookings add up to its pieces, and "quantity" if each gives them all."""
    column = table.column("pieces done") or table.column("quantity")
    if not column or column.chosen:
        return column.role if column else ""
    counts = ([count for each in lot if (count := cells.amount(each.row, column.role))] for lot in lots)
    several = [own for own in counts if len(own) > 1]
    differing = sum(len(set(own)) > 1 for own in several)
    is_of_order = column.role == "quantity" and is_of_job(column.heading)
    if not several or (is_of_order and not differing):
        return column.role
    if is_of_order or 2 * differing < len(several):
        cause = (
            f"{quoted(column.heading)} could be the pieces of the whole lot (quantity), or those of that booking "
            "alone (pieces done)."
        )
        choices = [f"{column.heading}={role}" for role in ("quantity", "pieces done")]
        cells.findings.ask(cause, table.place(None, column), "columns", choices)
    return "pieces done"


class _Names(dict[tuple[str, str], str]):
    def of(self, role: str, text: str) -> str:
        """As it was first spelled."""
        return self.setdefault((role, name_key(text)), text)


def _lot(bookings: list[_Booking], role: str, parts: dict[str, str], names: _Names, cells: CellReader) -> Lot:
    rows = [each.row for each in bookings]
    counts = [cells.amount(row, "pieces done" if "pieces done" in row.columns else "quantity") for row in rows]
    pieces = None if not role else max(counts)
    if role == "pieces done":  # A scrapped piece took its time too.
        pieces = sum(counts) + sum(cells.amount(row, "scrapped") for row in rows)
    order, machine, step = (names.of(each, rows[0].text(each)) for each in ("job", "machine", "step"))
    named = {name_key(row.text("part")): row for row in rows if row.has("part")}
    if len(named) > 1:
        cause = f"order {order} has another part in its other bookings on {machine}"
        cells.findings.fault(cause, [*named.values()][-1].place("part"))
    part = next((row.text("part") for row in named.values()), parts.get(name_key(order), ""))
    whole, setup = _covered(each.time for each in bookings), _covered(b.time for b in bookings if b.kind == SETUP)
    if whole < sum(each.time.length for each in bookings) - 1:
        cells.findings.notice("Where bookings of one lot overlap, that time counts once")
    day = min((each.time.day for each in bookings if each.time.day), default=None)
    return Lot(order, names.of("part", part), machine, step, pieces, setup, whole - setup, day)


def _covered(times: Iterable[Time]) -> float:
    """Two people who book the same hour hold the machine for one."""
    total, until = 0.0, float("-inf")
    for begin, length, _ in sorted(times, key=lambda time: time.begin or 0):
        if begin is None:
            total += length
        else:
            total, until = total + max(0, begin + length - max(begin, until)), max(until, begin + length)
    return total


def _is_usable(lot: Lot, findings: Findings) -> bool:
    if lot.pieces == 0 or lot.run <= 0:
        lacking = "pieces" if lot.pieces == 0 else "run time"
        findings.notice(f"Left out, since they have no {lacking}, are lots of the orders", lot.order)
    return lot.pieces != 0 and lot.run > 0


def _tell_what_lacks(table: SheetTable, findings: Findings) -> None:
    if not table.has("pieces done", "quantity"):
        findings.notice("The log has no pieces, so times are for a whole lot, and the spreads include lots' sizes")
    if not table.has("part"):
        findings.notice("The log names no parts, so standards are by machine, and the spreads include how parts differ")
