"""Run as a script: a workbook on standard input, its sheets or a refusal pickled on standard output.

It imports nothing of the package, so that it starts at once.
"""

from __future__ import annotations

import io
import pickle
import re
import sys
import zipfile
from contextlib import suppress
from datetime import date, datetime, time
from typing import Any
from xml.etree import ElementTree

import python_calamine as calamine

MAX_MEMORY_BYTES = 2**30
MAX_CELLS = 5_000_000
_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,7})"([^>]*)>(.{0,2000}?)</(?:\w+:)?c>', re.DOTALL)
_EMPTY_CELL = re.compile(rb"<(?:\w+:)?c [^>]*/>")
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row [^>]*hidden="(?:1|true)"')
_BUILT_IN_DATE_AND_TIME = "22"

Rows = list[list[Any]]


def read_sheets(data: bytes) -> list[tuple[str, Rows, bool, int]] | str:
    workbook = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
    details = _XlsxDetails(data)
    sheets, cells = [], 0
    for about in workbook.sheets_metadata:
        if about.typ != calamine.SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        last_row, last_column = sheet.end or (0, 0)
        cells += (last_row + 1) * (last_column + 1)
        if cells > MAX_CELLS:
            return (
                f'sheet "{about.name}" reaches row {last_row + 1:,} and column {last_column + 1:,}, which takes the '
                f"workbook past the limit of {MAX_CELLS:,} cells; delete stray cells and unneeded sheets"
            )
        rows = [[str(c) if isinstance(c, bool) else c for c in row] for row in sheet.to_python(skip_empty_area=False)]
        hidden_rows = details.restore(about.name, rows)
        for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
            for row in rows[top + 1 : bottom + 1]:
                if left < len(row):
                    row[left] = rows[top][left]
        sheets.append((about.name, rows, about.visible != calamine.SheetVisibleEnum.Visible, hidden_rows))
    return sheets


class _XlsxDetails:
    """What the parser drops from an xlsx file: errors, zeros that a format shows, midnights, and hidden rows."""

    def __init__(self, data: bytes) -> None:
        self.paths: dict[str, str] = {}
        self.formats: dict[bytes, str] = {}
        with suppress(zipfile.BadZipFile, KeyError, ElementTree.ParseError):
            self.archive = zipfile.ZipFile(io.BytesIO(data))
            targets = {r.attrib["Id"]: r.attrib["Target"] for r in self._part("xl/_rels/workbook.xml.rels")}
            for sheet in self._part("xl/workbook.xml").iterfind(".//{*}sheet"):
                target = targets[next((value for key, value in sheet.items() if key.endswith("}id")), "")]
                self.paths[sheet.attrib["name"]] = target[1:] if target.startswith("/") else f"xl/{target}"
            styles = self._part("xl/styles.xml")
            codes = {f.get("numFmtId"): f.get("formatCode", "") for f in styles.iterfind("{*}numFmts/{*}numFmt")}
            codes[_BUILT_IN_DATE_AND_TIME] = "d h:mm"
            for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
                if re.search("^00+$|h:m", code := codes.get(style.get("numFmtId"), "").lower()):
                    self.formats[b"%d" % index] = code

    def _part(self, path: str) -> ElementTree.Element:
        return ElementTree.fromstring(self.archive.read(path))

    def restore(self, sheet: str, rows: Rows) -> int:
        """Mend `rows`, and return how many of them are hidden."""
        if sheet not in self.paths or self.paths[sheet] not in self.archive.namelist():
            return 0
        xml = self.archive.read(self.paths[sheet])
        if self.formats or b't="e"' in xml or b"</f>" in xml:
            for letters, number, attributes, content in _CELL.findall(_EMPTY_CELL.sub(b"", xml)):
                row, column = int(number) - 1, -1
                for letter in letters:
                    column = (column + 1) * 26 + letter - ord("A")
                if 0 <= row < len(rows) and column < len(rows[row]):
                    rows[row][column] = self._restored(rows[row][column], attributes, content)
        return len(_HIDDEN_ROW.findall(xml))

    def _restored(self, cell: Any, attributes: bytes, content: bytes) -> Any:
        value = re.search(rb"v>([^<]+)<", content)
        if b't="e"' in attributes:
            return value[1].decode("ascii", "replace") if value else "#VALUE!"
        if cell == "" and b"</f>" in content and not value and b't="str"' not in attributes:
            return "#UNCALCULATED!"
        style = re.search(rb' s="(\d+)"', attributes)
        code = self.formats.get(style[1], "") if style else ""
        if code.isdigit() and isinstance(cell, float) and cell.is_integer():
            return f"{cell:0{len(code)}.0f}"
        return datetime.combine(cell, time()) if code and type(cell) is date else cell


def main() -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY_BYTES, MAX_MEMORY_BYTES))
    try:
        result = read_sheets(sys.stdin.buffer.read())
    except calamine.PasswordError:
        result = "the workbook is protected by a password; save a copy without one"
    except calamine.CalamineError as error:
        if "limit exceeded" in str(error):
            sys.exit(1)
        result = f"the file is damaged, or is no xlsx, xls or ods workbook ({str(error)[:100]})"
    pickle.dump(result, sys.stdout.buffer)


if __name__ == "__main__":
    main()
