"""Cells that list several things: "[3, 1]", "Saw > Mill" or "Saw[9] -> Mill[8]"."""

from __future__ import annotations

import re
from collections.abc import Container
from functools import lru_cache

from ..files.grid import name_key
from .numbers import amount_in, readings

Choice = tuple[str, str]
"""A machine and its time, as written."""

MAX_LENGTH = 20_000
ARROW = re.compile(r"\s*(?:-{1,2}>|=>|>>?|[→⇒➔➜⟶])\s*| (?:then|luego) ")
TIME_MARK = re.compile(r"[:=@(\[{]")
_BRACKETED = re.compile(r"\[(.*)\]|\{(.*)\}|\((.*)\)")
_QUOTED = re.compile(r"""'([^']*)'|"([^"]*)\"""")
_OR = re.compile(r"[|/]| or | o ")
_LIST_MARKS = tuple(map(re.compile, (";", r"\|", ", ", ",", " or | o ", "/")))
_STEP_MARKS = (
    ARROW,
    *map(re.compile, (";", r"(?<!\d),|,(?!\d)", r",(?![^(\[]{0,40}[)\]])", r"(?<=[)\]]),")),
    *map(re.compile, (" [-–] ", r"(?<=[\d)\]])[-–+]", r"(?<=[\d)\]]) (?=[^\W\d]|[(\[])")),
)
_NAME = r"""['"]?([^,;:=>|()\[\]{}'"]{1,60}?(?:\|[^,;:=>|()\[\]{}'"]{1,60}?){0,50})['"]?"""
_CHOICES = tuple(
    re.compile(pattern)
    for pattern in (
        rf"{_NAME} ?[(\[{{]([^()\[\]]+)[)\]}}]",
        rf"[(\[]{_NAME} ?[,;:] ?([^()\[\]]+)[)\]]",
        rf"{_NAME} ?[:=@/] ?(.+)",
        rf"{_NAME}[ -](\d[\d.,:]*(?: ?[^\W\d]+\.?)?)",
    )
)


def unbracketed(text: str) -> str | None:
    found = _BRACKETED.fullmatch(text)
    inside = found[found.lastindex or 0].strip() if found else None
    return None if inside is None or re.match(r"[^(\[{]*[)\]}]", inside) else inside


def items_in(text: str) -> list[str]:
    """What a list holds, by the surest separator in it. Spaces are none, since names have them too."""
    text = text if (inside := unbracketed(text)) is None else inside
    if text.startswith(("'", '"')) and (quoted := _QUOTED.findall(text)):
        return [single or double for single, double in quoted]
    mark = next((mark for mark in (ARROW, *_LIST_MARKS) if mark.search(text)), None)
    items = [item.strip() for item in mark.split(text) if item.strip()] if mark else []
    return items or [text]


def machines_in(text: str, known: Container[str]) -> list[str]:
    """The machines of a list such as "[4 5]" or "M1, M2". `known` has the keys of names that stand alone elsewhere."""
    inside = unbracketed(text)
    if ARROW.search(text) or len(text) > MAX_LENGTH:
        return [text]
    items = items_in(text)
    is_marked = len(items) > 1 and (inside is not None or "/" not in text)
    if inside is not None and is_marked:
        return items
    parts = items if len(items) > 1 else items[0].split()
    patterns = {re.sub(r"\d+", "0", name_key(part)) for part in parts}
    are_alike = len(patterns) == 1 and "0" in min(patterns)
    are_known = [name_key(part) in known for part in parts]
    if inside is not None:
        return parts if parts and (are_alike or all(are_known)) else items
    # "10/20" or "100 200" may well be one code.
    return parts if are_alike and (is_marked or any(are_known) or not parts[0].isdecimal()) else [text]


def times_in(text: str, dashed: bool = True) -> list[str]:
    """The times of a list such as "[4 5]" or "9, 8, 7"; otherwise the text alone. "9-8-7" is a `dashed` one."""
    inside = unbracketed(text)
    if len(text) > MAX_LENGTH or (inside is None and (amount := amount_in(text)) and readings(amount[0][0])):
        return [text]
    items = items_in(text)
    for parts in (items, items[0].split(), re.split("(?<=.)[-–]", text) if dashed else []):
        if parts and all(map(amount_in, parts)):
            return parts
    return [text]


@lru_cache(maxsize=4096)
def steps_in(text: str) -> list[list[Choice]]:
    """A route's steps, each with its machines and their times; none if the text is no route."""
    if len(text) > MAX_LENGTH:
        return []
    routes, is_bare = [], not TIME_MARK.search(text)
    for whole in (text, unbracketed(text)):
        for mark in _STEP_MARKS if whole else ():
            steps = [_choices_in(part.strip(), is_bare) for part in mark.split(whole or "") if part.strip()]
            if all(steps):
                routes.append(steps)
    return max(routes, key=len, default=[])


@lru_cache(maxsize=4096)
def _choices_in(text: str, is_bare: bool) -> list[Choice]:
    for parts in (_OR.split(text), [text]):
        choices = [choice for part in parts if (choice := _choice_in(part.strip(), is_bare))]
        if len(choices) == len(parts):
            return [(name.strip(), time) for names, time in choices for name in names.split("|")]
    return []


def _choice_in(text: str, is_bare: bool) -> Choice | None:
    """Where other times are marked, "Lathe 1" is a name, and not a machine with a time."""
    if len(text) > 500:
        return None
    for pattern in _CHOICES if is_bare else _CHOICES[:-1]:
        if (found := pattern.fullmatch(text)) and amount_in(found[2].strip()):
            return found[1], found[2].strip()
    return None
