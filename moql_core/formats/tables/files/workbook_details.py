"""What the workbook parser drops: errors, formulas without a result, some formats, hidden rows, merged cells.

It runs in the parser's process, and imports nothing of the package.
"""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

UNCALCULATED = "#UNCALCULATED!"
UNREADABLE = (zipfile.BadZipFile, KeyError, ValueError, ElementTree.ParseError)
MAX_COLUMNS = 16_384
_MAX_ROWS = 1_048_576
_MAX_REPEATED_CELLS = 100_000
_BOOK = "xl/workbook.xml"
_DATE_AND_TIME = "d h:mm"
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%", "22": _DATE_AND_TIME}
# Leading zeros, a percentage, and a time of day, which makes a midnight more than a date.
_TELLING_FORMAT = re.compile("^00+$|0 ?%|h:m")
_CONTROL = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]|&#(?:x0*1?[0-9a-fA-F]|0*[12]?[0-9]|0*3[01]);")
_XLSX_DETAIL = re.compile(rb"""hidden\s*=\s*["'](?:1|true)|["']e["']|[<:]f[\s/>]""")
_ADDRESS = re.compile("([A-Z]{1,3})([0-9]{1,7})")

Place = tuple[int, int]


@dataclass
class Details:
    """Places are row and column from 0. `texts` stand in for what the parser gives; `formats` are number formats."""

    texts: dict[Place, str] = field(default_factory=dict)
    formats: dict[Place, str] = field(default_factory=dict)
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)


def by_sheet(data: bytes) -> dict[str, Details]:
    """Empty for a workbook that cannot be looked into, which the user is then told."""
    if not data.startswith(b"PK"):
        return _xls(data)
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        return _ods(archive) if "content.xml" in archive.namelist() else _xlsx(archive)
    except UNREADABLE:
        return {}


def _xml(archive: zipfile.ZipFile, path: str) -> bytes:
    """Without the control characters that XML forbids and the parser lets pass."""
    return _CONTROL.sub(b"", archive.read(path))


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _ended(xml: bytes, *tags: str) -> Iterator[Element]:
    """Each element with one of the tags, once it is whole. It is emptied afterwards, to save memory."""
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.endswith(tags):
            yield element
            element.clear()


def xlsx_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    """Where each sheet is in the archive, by its name."""
    book, relations = (ElementTree.fromstring(_xml(archive, path)) for path in (_BOOK, "xl/_rels/workbook.xml.rels"))
    targets = {relation.attrib["Id"]: relation.attrib["Target"] for relation in relations}
    paths = {}
    for sheet in book.iterfind(".//{*}sheet"):
        target = targets.get(next((value for key, value in sheet.items() if key.endswith("}id")), ""), "")
        paths[sheet.attrib["name"]] = target[1:] if target.startswith("/") else f"xl/{target}"
    return {name: path for name, path in paths.items() if path in archive.namelist()}


def _xlsx(archive: zipfile.ZipFile) -> dict[str, Details]:
    book = ElementTree.fromstring(_xml(archive, _BOOK))
    formats = _xlsx_formats(archive) if "xl/styles.xml" in archive.namelist() else {}
    sheets, results = {}, {}
    for name, path in xlsx_paths(archive).items():
        sheets[name], results[name] = _xlsx_sheet(_xml(archive, path), formats)
    if _zeros_are_placeholders(book, [result for found in results.values() for result in found.values()]):
        for name, found in results.items():
            sheets[name].texts |= {place: UNCALCULATED for place, result in found.items() if result == "0"}
    return sheets


def _zeros_are_placeholders(book: Element, results: list[str]) -> bool:
    """Programs that cannot calculate write 0 for each formula, and most ask the spreadsheet to calculate on opening."""
    calculation = book.find("{*}calcPr")
    if calculation is None:
        return set(results) == {"0"}
    return calculation.get("fullCalcOnLoad") in ("1", "true") or calculation.get("calcCompleted") in ("0", "false")


def _xlsx_formats(archive: zipfile.ZipFile) -> dict[str, str]:
    styles = ElementTree.fromstring(_xml(archive, "xl/styles.xml"))
    codes = {each.get("numFmtId", ""): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/{*}numFmt")}
    used = (
        (_BUILT_IN_FORMATS | codes).get(style.get("numFmtId", ""), "") for style in styles.iterfind("{*}cellXfs/{*}xf")
    )
    return {str(index): code.lower() for index, code in enumerate(used) if _TELLING_FORMAT.search(code.lower())}


def _xlsx_sheet(xml: bytes, formats: dict[str, str]) -> tuple[Details, dict[Place, str]]:
    """Also the saved result of each formula. A row or cell without an address follows the one before."""
    details, results, row = Details(), dict[Place, str](), -1
    if not formats and not _XLSX_DETAIL.search(xml):
        return details, results
    for element in _ended(xml, "}row"):
        space = element.tag.removesuffix("row")
        row, column = int(element.get("r", row + 2)) - 1, -1
        if element.get("hidden") in ("1", "true"):
            details.hidden_rows.append(row)
        for cell in element:
            address = _ADDRESS.fullmatch(cell.get("r", ""))
            row, column = (int(address[2]) - 1, column_index(address[1])) if address else (row, column + 1)
            value = cell.findtext(f"{space}v")
            if cell.get("t") == "e":
                details.texts[row, column] = value or "#VALUE!"
            elif cell.find(f"{space}f") is not None:
                is_text = (cell.get("t") == "str" and value is not None) or cell.get("t") == "inlineStr"
                if not (value or is_text):
                    details.texts[row, column] = UNCALCULATED
                elif cell.get("t") not in ("s", "b"):
                    results[row, column] = (value or "").removesuffix(".0")
            if value and (code := formats.get(cell.get("s", ""))):
                details.formats[row, column] = code
    return details, results


def column_index(letters: str) -> int:
    index = -1
    for letter in letters:
        index = (index + 1) * 26 + ord(letter) - ord("A")
    return index


def _ods(archive: zipfile.ZipFile) -> dict[str, Details]:
    sheets, details, row = {}, Details(), 0
    for element in _ended(_xml(archive, "content.xml"), "}table", "}table-row"):
        given = {_local(name): value for name, value in element.items()}
        if _local(element.tag) == "table":
            sheets[given.get("name", "")], details, row = details, Details(), 0
            continue
        rows = range(row, min(row + int(given.get("number-rows-repeated", 1)), _MAX_ROWS))
        if given.get("visibility") in ("collapse", "filter") and any(map(len, element)):
            details.hidden_rows += rows
        column = 0
        for cell in element:
            column = _ods_cell(cell, rows, column, details)
        row = rows.stop
    return sheets


def _ods_cell(cell: Element, rows: range, column: int, details: Details) -> int:
    """Note the cell, which may be repeated across and down, and return the column after it."""
    # Of two value types, LibreOffice's own comes last, and only it tells an error.
    given = {_local(name): value for name, value in cell.items()}
    columns = range(column, column + int(given.get("number-columns-repeated", 1)))
    if (spanned := int(given.get("number-rows-spanned", 1))) > 1:
        details.merged.append(((rows.start, column), (rows.start + spanned - 1, column)))
    shown = next(("".join(part.itertext()) for part in cell if part.tag.endswith("}p")), None)
    kind = given.get("value-type")
    if kind == "error":
        found, text = details.texts, shown if shown and shown.startswith("#") else "#VALUE!"
    elif "formula" in given and shown is None and (kind is None or given.get("value") == "0"):
        found, text = details.texts, UNCALCULATED
    elif kind == "float" and re.fullmatch("0[0-9]+", shown or ""):
        found, text = details.formats, "0" * len(shown or "")
    elif kind == "percentage":
        found, text = details.formats, "0%"
    elif kind == "date" and re.search("[0-9]:[0-9]", shown or ""):
        found, text = details.formats, _DATE_AND_TIME
    else:
        return columns.stop
    if len(rows) * len(columns) <= _MAX_REPEATED_CELLS:
        found.update(((row, each), text) for row in rows for each in columns)
    return columns.stop


def _xls(data: bytes) -> dict[str, Details]:
    import xlrd

    try:
        book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    except Exception:  # It has no one exception for a file that it cannot follow.
        return {}
    codes = [getattr(book.format_map.get(style.format_key), "format_str", None) or "" for style in book.xf_list]
    formats = {index: code.lower() for index, code in enumerate(codes) if _TELLING_FORMAT.search(code.lower())}
    sheets = {}
    for sheet in book.sheets():
        details = sheets[sheet.name] = Details(hidden_rows=[row for row, it in sheet.rowinfo_map.items() if it.hidden])
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    details.texts[row, column] = xlrd.error_text_from_code.get(cell.value, "#VALUE!")
                elif cell.xf_index in formats:
                    details.formats[row, column] = formats[cell.xf_index]
    return sheets
