"""Digests of a shop. They are stored, so no name of a class or field in the code may enter one."""

from __future__ import annotations

import hashlib
from typing import Protocol

from ..time.timeline import Timeline
from .fields import Digests, columns
from .parts import Changeover, Planned


class _Unquoted(str):
    __repr__ = str.__str__


def digest(value: object) -> str:
    """Of Python's own types alone."""
    return hashlib.sha256(repr(value).encode()).hexdigest()[:24]


class _Shop(Protocol):
    @property
    def has_phases(self) -> bool: ...


def _and_phases(shop: _Shop, digests: Digests) -> Digests:
    return digests | Digests.WITH_PHASES if shop.has_phases else digests


def content_of(shop: _Shop) -> str:
    """All that a plan rests on. It leaves out the name, and the pins, which a plan may happen to keep."""
    return digest(ascii([(key, values) for key, _, values in columns([shop], _and_phases(shop, Digests.CONTENT))]))


def declared_rules(shop: _Shop) -> list[object]:
    """Those in use that count in the fingerprint, and that it does not spell out."""
    counted = _and_phases(shop, Digests.FINGERPRINT)
    return [
        (key, values) for key, field, values in columns([shop], counted | Digests.SPELLED) if field.digests & counted
    ]


def spelled_changeover(row: Changeover) -> str:
    return f"Changeover(machine={row.machine!r}, source={row.source!r}, target={row.target!r}, time={row.time!r})"


def spelled_place(was: Planned | None) -> object:
    return was and _Unquoted(
        f"Planned(machine={was.machine!r}, start={was.start!r}, end={was.end!r}, rank={was.rank!r})"
    )


def spelled_timeline(line: Timeline | None) -> object:
    return line and _Unquoted(f"Timeline(spans={line.spans}, repeat_from={line.repeat_from!r}, period={line.period!r})")
