"""One thing that a step needs, as people type it: "2 Fitter", "Anna|Bob" or "50% Operator"."""

from __future__ import annotations

import re
from collections.abc import Container
from fractions import Fraction

from .machine_names import OR_SEPARATOR, counted_name

Choice = tuple[tuple[str, Fraction], ...]
"""Any one of these will do: the key of a name, and how many of it. Less than 1 is a share of a person."""

FINEST_SHARE = 1_000
SHARE = re.compile(r"\d{1,3}(?:[.,]\d{1,9})? ?%|0?[.,]\d{1,17}|[1-9]/[1-9]\d?")
_SHARED = (
    re.compile(rf"(?P<share>{SHARE.pattern}) ?(?:of an? |of |de una? |de |[x×] )?(?P<name>.+)", re.IGNORECASE),
    re.compile(rf"(?P<name>.+?)(?: [x×]? ?| ?[(:=] ?)(?P<share>{SHARE.pattern})\)?", re.IGNORECASE),
)
_SLASH = re.compile(r"(?<!\d)/|/(?!\d+ )")
_BETWEEN = re.compile(rf"(?!(?<=\d)/\d+ )(?:{OR_SEPARATOR.pattern})", re.IGNORECASE)


def choice_in(text: str, known: Container[str]) -> Choice | None:
    """None if it has a name that is not `known`, or a slash, which some write for "and"."""
    if one := _counted(text, known):
        return (one,)
    parts = alternatives_in(text)
    found = [each for part in parts if (each := _counted(part, known))]
    if not parts or len(found) < len(parts) or _SLASH.search(text):
        return None
    share = min(found[0][1], Fraction(1))  # That of "50% Anna|Bob" is Bob's too.
    return tuple(
        (key, share if counted_name(part, known) == (key, 1) else own)
        for part, (key, own) in zip(parts, found, strict=True)
    )


def alternatives_in(text: str) -> list[str]:
    return [part.strip() for part in _BETWEEN.split(text) if part.strip()]


def bare_name(text: str) -> str:
    """Without its number or share."""
    shared = next((found["name"] for form in _SHARED if (found := form.fullmatch(text[:200]))), text)
    return re.sub(r"^\d+ (?:[x×] )?", "", shared)


def _counted(text: str, known: Container[str]) -> tuple[str, Fraction] | None:
    if found := counted_name(text, known):
        return found[0], Fraction(found[1])
    for form in _SHARED:
        if (shared := form.fullmatch(text[:200])) and (found := counted_name(shared["name"].strip("() "), known)):
            share = Fraction(shared["share"].replace(",", ".").rstrip("% ")) / (100 if "%" in shared["share"] else 1)
            return (found[0], share.limit_denominator(FINEST_SHARE)) if found[1] == 1 else None
    return None
