"""Digests of a shop. They are stored, so no name of a class or field in the code may enter one."""

from __future__ import annotations

import hashlib

from ..time.timeline import Timeline
from .fields import Digests, columns
from .parts import Changeover, Planned


class _Unquoted(str):
    __repr__ = str.__str__


def digest(value: object) -> str:
    """Of Python's own types alone."""
    return hashlib.sha256(repr(value).encode()).hexdigest()[:24]


def content_of(shop: object) -> str:
    """All that a plan rests on. It leaves out the name, and the pins, which a plan may happen to keep."""
    return digest(ascii([(key, values) for key, _, values in columns([shop], Digests.CONTENT)]))


def declared_rules(shop: object) -> list[object]:
    """Those in use that count in the fingerprint, and that it does not spell out."""
    declared = columns([shop], Digests.FINGERPRINT | Digests.SPELLED)
    return [(key, values) for key, field, values in declared if Digests.FINGERPRINT in field.digests]


def spelled_changeover(row: Changeover) -> str:
    return f"Changeover(machine={row.machine!r}, source={row.source!r}, target={row.target!r}, time={row.time!r})"


def spelled_place(was: Planned | None) -> object:
    return was and _Unquoted(
        f"Planned(machine={was.machine!r}, start={was.start!r}, end={was.end!r}, rank={was.rank!r})"
    )


def spelled_timeline(line: Timeline | None) -> object:
    return line and _Unquoted(f"Timeline(spans={line.spans}, repeat_from={line.repeat_from!r}, period={line.period!r})")
