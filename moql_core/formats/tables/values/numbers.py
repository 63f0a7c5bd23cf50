"""Numbers and durations as people type them."""

from __future__ import annotations

import re
import unicodedata
from datetime import timedelta
from functools import lru_cache

from ..files.grid import Cell, folded, text_of
from ..vocabulary import UNITS, WORKING_DAYS

Amount = tuple[tuple[str, str], ...]
"""Parts that add up, each a numeral and its unit: "1 h 30" is (("1", "h"), ("30", "min"))."""

CLOCK = "clock"
A_TIME = "a time such as 1.5, 1:30 or 90 min"
BARE_NUMBER = re.compile(r"[-+]?[\d.,:]+")
_NUMERAL = r"(?:\d[\d.,]*|[.,]\d+)(?:e[-+]?\d{1,3})?(?:/\d+)?"
_PART = re.compile(rf"({_NUMERAL}) ?([a-z]+\.?|')? ?(?:and |y )?")
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))? ?([a-z]*)")
_NEGATIVE = re.compile(r"[-−–] ?(.+)|\((.+)\)|(.+)-")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ '’](?=\d{3}(?![\d/]))")
_NEXT_SMALLER = {"h": "min", "min": "s"}
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}


@lru_cache(maxsize=4096)
def amount_in(text: str) -> Amount | None:
    """None if the text is no amount. A bare "1:30" has the unit CLOCK and counts its smaller field: 90."""
    if len(text) > 60:
        return None
    text = "".join(f" {c}" if unicodedata.name(c, "").startswith("VULGAR") else c for c in text)
    text = _SPACED_THOUSANDS.sub("", folded(text).replace("\u2044", "/")).strip().removeprefix("+").removeprefix("pt")
    if not text.isascii():
        return None
    text = WORKING_DAYS.sub("d", text)
    if clock := _CLOCK.fullmatch(text):
        days, first, second, third, word = clock.groups()
        count, unit = (int(days or 0) * 24 + int(first)) * 60 + int(second), UNITS.get(word)
        if word and unit not in _NEXT_SMALLER:
            return None
        if third:
            return ((str(count), "min"), (f"{float(third):.6f}", "s"))
        return ((str(count), _NEXT_SMALLER[unit] if unit else CLOCK),)
    parts, position = [], 0
    while position < len(text) and (part := _PART.match(text, position)):
        word = (part[2] or "").rstrip(".").replace("'", "min")
        if word and word not in UNITS:
            return None
        parts.append((part[1], UNITS.get(word, "")))
        position = part.end()
    if position < len(text) or not parts:
        return None
    if len(parts) == 2 and not parts[0][1] and "/" in parts[1][0]:
        return ((parts[0][0], parts[1][1]), parts[1])
    if len(parts) > 1 and not parts[-1][1] and re.fullmatch(r"[0-5]?\d", parts[-1][0]):
        parts[-1] = parts[-1][0], _NEXT_SMALLER.get(parts[-2][1], "")
    units = {unit for _, unit in parts}
    return tuple(parts) if len(parts) == 1 or ("" not in units and len(units) == len(parts)) else None


def without_minus(cell: Cell) -> Cell | None:
    """The size of an amount below zero, such as "-4 h" or an accountant's "(4)"; None for any other cell."""
    if isinstance(cell, float | int):
        return -cell if cell < 0 else None
    if isinstance(cell, timedelta):
        return -cell if cell < timedelta() else None
    found = _NEGATIVE.fullmatch(cell) if isinstance(cell, str) else None
    size = found[found.lastindex or 0] if found else ""
    return size if amount_in(size) else None


@lru_cache(maxsize=4096)
def readings(numeral: str) -> dict[str, float]:
    """The numeral's value under each decimal mark with which it makes sense."""
    numeral, slash, divisor = numeral.partition("/")
    digits, _, exponent = numeral.partition("e")
    values = {}
    for name, mark, thousands in (("point", ".", ","), ("comma", ",", ".")):
        whole, _, fraction = digits.partition(mark)
        whole_fits = not whole or whole.isdigit() or (_GROUPED[thousands].fullmatch(whole) and not exponent)
        if whole_fits and (not fraction or fraction.isdigit()) and not (slash and int(divisor) == 0):
            values[name] = float(f"{whole.replace(thousands, '')}.{fraction}0e{exponent or 0}") / int(divisor or 1)
    return values


def are_mostly_amounts(texts: list[str]) -> bool:
    return 2 * sum(amount_in(text) is not None for text in texts) > len(texts)


def rough_size(cell: Cell) -> float:
    """Without regard to units or to the file's decimal mark, which are not known yet."""
    return sum(min(readings(numeral).values(), default=0) for numeral, _ in amount_in(text_of(cell)) or ())


def exact_text(cell: Cell) -> str:
    """A fourth decimal keeps the number 1.125 from looking like a thousand and more."""
    return re.sub(r"\.\d{3}$", r"\g<0>0", text_of(cell)) if isinstance(cell, float) else text_of(cell)
