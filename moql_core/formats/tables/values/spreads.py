"""A spread as people type it: 40%, or 0.4."""

from __future__ import annotations

import re

from ....model.errors import InputError
from ....model.shop.validation import MAX_SPREAD
from ..files.grid import folded, text_of

_SPREAD = re.compile(r"(?:±|\+/?-)? ?(\d+(?:[.,]\d*)?|[.,]\d+) ?(%|per ?cent|por ciento)?")


def spread_in(value: object, place: str, in_percent: bool = False) -> float:
    """As a share. `in_percent` is for a cell whose heading has the sign. A number that could be either is refused."""
    is_number = isinstance(value, float | int) and not isinstance(value, bool)
    text = (text_of(value) if is_number else str(value)).strip()[:60]  # type: ignore[arg-type]
    if not (found := _SPREAD.fullmatch(folded(text))):
        raise InputError(f'"{text}" is not a spread such as 40%', place)
    number = float(found[1].replace(",", "."))
    if found[2] or (in_percent and number > MAX_SPREAD):
        number = round(number / 100, 12)
    elif number >= 1 or (in_percent and number):
        either = f", or {spread_text(number)} if that is meant" * (number <= MAX_SPREAD)
        raise InputError(f"{text} needs a percent sign: write {number:g}%{either}", place)
    if number > MAX_SPREAD:
        raise InputError(f"a spread must be from 0% to {MAX_SPREAD:.0%}, not {spread_text(number)}", place)
    return number


def spread_text(spread: float | None) -> str:
    """It reads back the same. Empty for none."""
    return "" if spread is None else f"{100 * spread:.10f}".rstrip("0").rstrip(".") + "%"
