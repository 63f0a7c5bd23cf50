"""How the store keeps an edited shop: JSON, compressed with zlib. Cells keep their types."""

from __future__ import annotations

import base64
import json
import zlib
from dataclasses import fields
from datetime import date, datetime, time, timedelta
from typing import Any

import msgspec

from ...formats.tables.editing.draft import Draft
from ...formats.tables.files.grid import Cell, Grid
from ...formats.tables.options import TableOptions
from ...model.errors import InputError
from .changes import Entry
from .shop import EditedShop, Patch, SheetPatch, Version

FORMAT = 2
# A datetime is a date too, so it comes first.
_MOMENTS: dict[str, type[date] | type[time]] = {"$datetime": datetime, "$date": date, "$time": time}


def dump_shop(shop: EditedShop) -> bytes:
    # Most versions share most entries, so each is stored once.
    lists = shop.entries, *(each.entries for each in (*shop.undo, *shop.redo))
    known = {id(entry): entry for entries in lists for entry in entries}
    positions = {key: position for position, key in enumerate(known)}

    def version(tables: Patch, entries: tuple[Entry, ...], file: Patch | None = None) -> dict[str, Any]:
        return {**_plain(tables), "entries": [positions[id(entry)] for entry in entries], "file": file}

    document = {
        "format": FORMAT,
        "original": shop.original,
        "text": base64.b64encode(shop.text).decode(),
        "revision": shop.revision,
        "entries": msgspec.to_builtins(list(known.values())),
        "current": version(Patch.between(shop.original, shop.draft), shop.entries),
        "undo": [version(*each) for each in shop.undo],
        "redo": [version(*each) for each in shop.redo],
    }
    return zlib.compress(json.dumps(document, default=_plain, separators=(",", ":")).encode(), level=1)


def load_shop(data: bytes, name: str) -> EditedShop:
    try:
        document = json.loads(zlib.decompress(data))
        if document["format"] > FORMAT:
            raise InputError("this shop was saved by a newer MOQL; update MOQL to open it")
        original = [_grid(sheet) for sheet in document["original"]]
        entries = msgspec.convert(document.get("entries", []), list[Entry])
        now = _version(document["current"], entries)
        undo, redo = (tuple(_version(each, entries) for each in document[steps]) for steps in ("undo", "redo"))
        draft, text = now.tables.applied_to(Draft(name, original)), base64.b64decode(document["text"])
        return EditedShop(original, draft, text, now.entries, int(document.get("revision", 0)), undo, redo)
    except InputError:
        raise
    except (zlib.error, msgspec.ValidationError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError("this saved shop is damaged, and is left as it is") from error


def _plain(value: Any) -> dict[str, Any]:
    if isinstance(value, timedelta):
        return {"$seconds": value.total_seconds()}
    for tag, kind in _MOMENTS.items():
        if isinstance(value, kind):
            return {tag: value.isoformat()}
    if isinstance(value, TableOptions):
        return {option.name: given for option in fields(value) if (given := getattr(value, option.name))}
    return {part.name: getattr(value, part.name) for part in fields(value)}


def _cell(stored: Any) -> Cell:
    if not isinstance(stored, dict):
        return stored
    ((tag, value),) = stored.items()
    return timedelta(seconds=value) if tag == "$seconds" else _MOMENTS[tag].fromisoformat(value)


def _grid(stored: dict[str, Any]) -> Grid:
    rows = [list(map(_cell, row)) for row in stored["rows"]]
    return Grid(rows=rows, **{name: _with_tuples(value) for name, value in stored.items() if name != "rows"})


def _with_tuples(value: Any) -> Any:
    return tuple(map(_with_tuples, value)) if isinstance(value, list) else value


def _version(stored: dict[str, Any], entries: list[Entry]) -> Version:
    file = _patch(stored["file"]) if stored.get("file") else None
    return Version(_patch(stored), tuple(entries[position] for position in stored.get("entries", ())), file)


def _patch(stored: dict[str, Any]) -> Patch:
    sheets = []
    for sheet in stored["sheets"]:
        rows = {int(index): list(map(_cell, row)) for index, row in sheet["rows"].items()}
        sheets.append(SheetPatch(_grid(sheet["blank"]), sheet["length"], rows))
    return Patch(tuple(sheets), TableOptions(**stored["options"]))
