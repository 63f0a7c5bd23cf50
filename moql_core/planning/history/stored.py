"""How the store keeps an edited shop: JSON, compressed with zlib. Cells keep their types."""

from __future__ import annotations

import json
import zlib
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from typing import Any

import msgspec
from msgspec import Struct, field, structs

from ...formats.stored_json import encode
from ...formats.tables.editing.draft import Draft
from ...formats.tables.files.grid import Cell, Grid
from ...formats.tables.options import TableOptions
from ...model.errors import InputError
from .changes import Entry
from .shop import EditedShop, Patch, SheetPatch, Version

FORMAT = 2


class _Moment(Struct, omit_defaults=True):
    """A cell that is neither text nor a number."""

    moment: datetime | None = field(default=None, name="$datetime")
    day: date | None = field(default=None, name="$date")
    clock: time | None = field(default=None, name="$time")
    seconds: float | None = field(default=None, name="$seconds")


_Row = list[str | float | _Moment]


class _Sheet(Struct, omit_defaults=True):
    """A Grid, field for field."""

    name: str
    rows: list[_Row]
    separator: str = ""
    hidden: bool = False
    hidden_rows: int = 0
    notices: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    likely_encodings: tuple[str, ...] = ()


class _SheetPatch(Struct):
    blank: _Sheet
    length: int
    rows: dict[int, _Row]


class _Version(Struct, omit_defaults=True):
    """Most versions share most `entries`, so these are positions in the shop's one list."""

    sheets: list[_SheetPatch]
    options: dict[str, Any]
    entries: list[int] = []
    file: _Version | None = None


class _Versioned(Struct):
    format: int


class _Shop(_Versioned):
    original: list[_Sheet]
    text: bytes
    current: _Version
    undo: list[_Version]
    redo: list[_Version]
    revision: int = 0
    entries: list[Entry] = []


def dump_shop(shop: EditedShop) -> bytes:
    current = Version(Patch.between(shop.original, shop.draft), shop.entries)
    known = {id(entry): entry for each in (current, *shop.undo, *shop.redo) for entry in each.entries}
    positions = {key: position for position, key in enumerate(known)}

    def stored(version: Version) -> _Version:
        sheets = [
            _SheetPatch(_sheet(each.blank), each.length, {index: _row(row) for index, row in each.rows.items()})
            for each in version.tables.sheets
        ]
        options = {name: given for name, given in vars(version.tables.options).items() if given}
        file = stored(Version(version.file)) if version.file else None
        return _Version(sheets, options, [positions[id(entry)] for entry in version.entries], file)

    original, undo, redo = list(map(_sheet, shop.original)), list(map(stored, shop.undo)), list(map(stored, shop.redo))
    document = _Shop(FORMAT, original, shop.text, stored(current), undo, redo, shop.revision, list(known.values()))
    return zlib.compress(encode(document), level=1)


def load_shop(data: bytes, name: str) -> EditedShop:
    def restored(version: _Version) -> Version:
        sheets = tuple(
            SheetPatch(_grid(each.blank), each.length, {index: _cells(row) for index, row in each.rows.items()})
            for each in version.sheets
        )
        file = restored(version.file).tables if version.file else None
        entries = tuple(stored.entries[position] for position in version.entries)
        return Version(Patch(sheets, TableOptions(**version.options)), entries, file)

    try:
        # Unlike msgspec's, Python's own parser takes a cell that is NaN.
        document = json.loads(zlib.decompress(data))
        if msgspec.convert(document, _Versioned).format > FORMAT:
            raise InputError("this shop was saved by a newer MOQL; update MOQL to open it")
        stored = msgspec.convert(document, _Shop, str_keys=True)
        original, now = list(map(_grid, stored.original)), restored(stored.current)
        undo, redo = tuple(map(restored, stored.undo)), tuple(map(restored, stored.redo))
    except InputError:
        raise
    except (zlib.error, ValueError, msgspec.ValidationError, IndexError, TypeError) as error:
        raise InputError("this saved shop is damaged, and is left as it is") from error
    draft = now.tables.applied_to(Draft(name, original))
    return EditedShop(original, draft, stored.text, now.entries, stored.revision, undo, redo)


def _sheet(grid: Grid) -> _Sheet:
    fields: dict[str, Any] = vars(grid) | {"rows": list(map(_row, grid.rows))}
    return _Sheet(**fields)


def _grid(sheet: _Sheet) -> Grid:
    fields: dict[str, Any] = structs.asdict(sheet) | {"rows": list(map(_cells, sheet.rows))}
    return Grid(**fields)


def _row(cells: Iterable[Cell]) -> _Row:
    return [cell if isinstance(cell, str | float | int) else _moment(cell) for cell in cells]


def _moment(cell: date | time | timedelta) -> _Moment:
    if isinstance(cell, timedelta):
        return _Moment(seconds=cell.total_seconds())
    return (
        _Moment(cell)
        if isinstance(cell, datetime)
        else _Moment(day=cell)
        if isinstance(cell, date)
        else _Moment(clock=cell)
    )


def _cells(row: _Row) -> list[Cell]:
    return [
        cell.moment or cell.day or cell.clock or timedelta(seconds=cell.seconds or 0)
        if isinstance(cell, _Moment)
        else cell
        for cell in row
    ]
