"""A sheet as plain rows of cells, whatever file it came from."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import lru_cache

Cell = str | float | date | time | timedelta
"""An empty cell is "". A `datetime` has a time of day that its writer meant; a `date` has none."""

_INVISIBLE = re.compile(
    "\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u00ad\u200b\u200e\u200f\ufeff\ud800-\udfff\ufffe\uffff]"
)
_LATIN_ACCENT = re.compile("(?<=[a-z])[\u0300-\u036f]+")


@dataclass(frozen=True)
class Grid:
    """`name` is empty for a text file, which has a `separator` instead. Rows may differ in length.

    `notices` and `warnings` are sentences about how the sheet was opened. `likely_encodings` are those of a text
    file whose encoding is in doubt, with the one that was used first.
    """

    name: str
    rows: list[list[Cell]]
    separator: str = ""
    hidden: bool = False
    hidden_rows: int = 0
    notices: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    likely_encodings: tuple[str, ...] = ()


def tidy(text: str) -> str:
    """Without invisible characters, and with single spaces."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


def text_of(cell: Cell) -> str:
    """The cell as a person would type it."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float | int):
        return f"{cell:.0f}" if cell % 1 == 0 else f"{cell:.15g}"
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds())), 60)
        sign = "-" if cell < timedelta() else ""
        return f"{sign}{minutes // 60}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "seconds" if cell.second else "minutes")
    if isinstance(cell, time):
        return cell.isoformat("seconds" if cell.second else "minutes")
    return cell.isoformat()


def folded(text: str) -> str:
    """In lower case, without Latin accents or full-width forms."""
    if text.isascii():
        return text.lower()
    return _LATIN_ACCENT.sub("", unicodedata.normalize("NFKD", text).casefold())


@lru_cache(maxsize=4096)
def name_key(name: str) -> str:
    """Equal for names that differ only in case, spaces, accents or a closing full stop."""
    return "".join(folded(name).split()).rstrip(".") or name


def natural_order(text: str) -> list[tuple[int, str]]:
    """A sort key under which M2 comes before M10."""
    return [(int(run), "") if run.isdecimal() else (-1, run) for run in re.findall(r"\d{1,18}|\D+", name_key(text))]


def column_letter(index: int) -> str:
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
