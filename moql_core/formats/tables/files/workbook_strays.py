"""Stray cells far below a sheet's table. They are taken out of the file, or the parser would fill the gap.

It runs in the parser's process, and of the package imports only the module beside it.
"""

from __future__ import annotations

import html
import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from . import workbook_details
else:
    import workbook_details

# Up to this many cells, behind a gap of this many empty rows, are strays and no part of the table.
MAX_STRAY_CELLS = 2
GAP_ROWS = 10_000

_XLSX_PREFIX = re.compile(rb"<(\w+:|)sheetData")
_XLSX_ADDRESS = re.compile(rb"""[^>]*\sr\s*=\s*["']([A-Z]{1,3})([0-9]{1,7})["']""")
_ODS_TABLE = re.compile(rb"""<table:table\s[^>]*?table:name=(["'])(.*?)\1""")
_ODS_ROW = re.compile(rb"<table:table-row(?![\w-])[^>]*")
_ODS_CELL = re.compile(rb"<table:(?:covered-)?table-cell\b[^>]*>")
_ODS_REPEATED = re.compile(rb"""-repeated=["']([0-9]{1,9})""")

Place = tuple[int, int]


class _Cell(NamedTuple):
    """`start` and `end` are where it stands in the XML."""

    place: Place
    start: int
    end: int


def strays_among(places: Iterable[Place]) -> list[Place]:
    """`places` are those of a sheet's filled cells, from the last one backwards."""
    last = list(islice(places, MAX_STRAY_CELLS + 1))
    gaps = [count for count in range(1, len(last)) if last[count - 1][0] - last[count][0] > GAP_ROWS]
    return last[: max(gaps, default=0)][::-1]


def without_strays(data: bytes) -> tuple[bytes, dict[str, list[Place]]]:
    """The workbook, and the places of what was taken out, by sheet. Only xlsx and ods can be looked into."""
    strays: dict[str, list[Place]] = {}
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        changed: dict[str, bytes] = {}
        for name, path, xml, cells in _sheets(archive):
            last = list(islice(cells, MAX_STRAY_CELLS + 1))
            strays[name] = strays_among(cell.place for cell in last)
            for cell in last[: len(strays[name])]:
                # Spaces leave every other cell where it is in the XML.
                text = changed.get(path, xml)
                changed[path] = text[: cell.start] + b" " * (cell.end - cell.start) + text[cell.end :]
    except workbook_details.UNREADABLE:
        return data, {}
    if not changed:
        return data, {}
    with zipfile.ZipFile(file := io.BytesIO(), "w") as copy:
        for path in dict.fromkeys(archive.namelist()):
            copy.writestr(path, changed.get(path) or archive.read(path))
    return file.getvalue(), strays


def _sheets(archive: zipfile.ZipFile) -> Iterator[tuple[str, str, bytes, Iterator[_Cell]]]:
    """Each sheet's name, the path and XML of the part that holds it, and its filled cells from the last one back."""
    if "content.xml" in archive.namelist():
        xml = archive.read("content.xml")
        for table in _ODS_TABLE.finditer(xml):
            cells = _ods_cells(xml, table.end(), xml.find(b"</table:table>", table.end()))
            yield html.unescape(table[2].decode()), "content.xml", xml, cells
    else:
        for name, path in workbook_details.xlsx_paths(archive).items():
            xml = archive.read(path)
            yield name, path, xml, _xlsx_cells(xml)


def _xlsx_cells(xml: bytes) -> Iterator[_Cell]:
    """It ends at a cell without an address."""
    if not (prefix := _XLSX_PREFIX.search(xml)):
        return
    opening, closing, start = b"<%sc" % prefix[1], b"</%sc>" % prefix[1], len(xml)
    while (end := xml.rfind(closing, 0, start)) >= 0:
        start = xml.rfind(opening, 0, end)
        if not (address := _XLSX_ADDRESS.match(xml, start)):
            return
        if xml.index(b">", start) + 1 < end:
            place = int(address[2]) - 1, workbook_details.column_index(address[1].decode())
            yield _Cell(place, start, end + len(closing))


def _ods_cells(xml: bytes, first: int, last: int) -> Iterator[_Cell]:
    """One element can stand for many equal cells, across and down."""
    closing, start = b"</table:table-cell>", last
    while (value := xml.rfind(b"office:value-type=", first, start)) >= 0:
        start = xml.rfind(b"<", first, value)
        tag, rows = _ODS_CELL.match(xml, start), list(_ODS_ROW.finditer(xml, first, start))
        if not (tag and rows) or tag[0].startswith(b"<table:covered"):
            return
        row = sum(_repeats(each[0]) for each in rows) - 1
        column = sum(map(_repeats, _ODS_CELL.findall(xml, rows[-1].start(), start)))
        end = tag.end() if tag[0].endswith(b"/>") else xml.index(closing, start) + len(closing)
        for down in range(_repeats(rows[-1][0])):
            for across in reversed(range(_repeats(tag[0]))):
                yield _Cell((row - down, column + across), start, end)


def _repeats(tag: bytes) -> int:
    found = _ODS_REPEATED.search(tag)
    return max(1, int(found[1])) if found else 1
