"""What each field of a shop declares about itself. Scaling, shifting, copying, storing and digests go by that."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from enum import Enum, Flag, auto
from functools import cache
from inspect import signature
from operator import attrgetter
from typing import Any, NamedTuple, TypeVar, get_type_hints

Part = TypeVar("Part")


class Holds(Enum):
    """`editing.py` says how each kind of time is scaled and shifted."""

    PLAIN = auto()  # Neither ticks nor a position in one of the shop's lists.
    LENGTH = auto()
    MOMENT = auto()  # In working time. One before the start is the start.
    HOLD = auto()  # A moment, or 0 for none.
    DUE = auto()  # A moment that may lie before the start.
    APPOINTMENT = auto()  # A moment that lapses once it has passed.
    SPANS = auto()
    JOB = auto()
    MACHINE = auto()
    RESOURCE = auto()
    STATION = auto()
    PART = auto()  # Something with declared fields of its own, or None.
    PARTS = auto()


class Digests(Flag):
    """Where a field counts. At its default it never does, so a new field leaves every stored digest valid."""

    NONE = 0
    CONTENT = auto()  # A plan of a saved shop is outdated when it changes.
    FINGERPRINT = auto()  # It decides which schedules there are.
    SPELLED = auto()  # The same, but in the fixed wording of `Instance.fingerprint`. Not for a new field.
    WITH_PHASES = auto()  # In both, but only in a shop that `has_phases`. In any other it is just shown.
    RULE = CONTENT | FINGERPRINT
    SPELLED_RULE = CONTENT | SPELLED


class Field(NamedTuple):
    """Annotates a field. `key` is its name in files and digests, and stays when the field is renamed."""

    key: str
    holds: Holds
    digests: Digests
    name: str = ""
    default: Any = None


def aside(key: str) -> Field:
    """For a field that is only carried along."""
    return Field(key, Holds.PLAIN, Digests.NONE)


Changes = Mapping[Any, Callable[[Any], Any]]
"""By what a field holds, or by the class of a part."""


def _declared(kind: Any) -> tuple[Field, ...]:
    hints, found = get_type_hints(kind, include_extras=True), []
    for name, parameter in signature(kind).parameters.items():
        if not hasattr(hints[name], "__metadata__"):
            raise TypeError(f"{kind.__name__}.{name} must be annotated with a Field")
        found.append(hints[name].__metadata__[0]._replace(name=name, default=parameter.default))
    return tuple(found)


fields_of: Callable[[Any], tuple[Field, ...]] = cache(_declared)


def converter(changes: Changes) -> Callable[[Part], Part]:
    """It changes each value but None by what its field holds, and then each part by its class.

    A part that becomes None leaves its list.
    """

    @cache
    def steps(kind: Hashable) -> list[tuple[str, Callable[[Any], Any] | None]]:
        return [(field.name, by_holds.get(field.holds)) for field in fields_of(kind)]

    def one(part: Any) -> Any:
        kind: Any = type(part)
        values, is_changed = [], False
        for name, change in steps(kind):
            value = getattr(part, name)
            if change and value is not None and (new := change(value)) != value:
                value, is_changed = new, True
            values.append(value)
        part = kind(*values) if is_changed else part
        return changes[kind](part) if kind in changes else part

    by_holds: Changes = {**changes, Holds.PART: one, Holds.PARTS: lambda parts: tuple(filter(None, map(one, parts)))}
    return one


def columns(parts: Sequence[Any], within: Digests, path: str = "") -> Iterator[tuple[str, Field, list[Any]]]:
    """The values of each field that counts and is in use, at any depth. For one that holds parts, their numbers."""
    for field in fields_of(type(parts[0])) if parts else ():
        if field.digests & within:
            key, values = f"{path}/{field.key}", list(map(attrgetter(field.name), parts))
            if values.count(field.default) == len(values):
                continue
            if field.holds in (Holds.PART, Holds.PARTS):
                groups = values if field.holds is Holds.PARTS else [(value,) if value else () for value in values]
                yield key, field, list(map(len, groups))
                yield from columns([part for group in groups for part in group], within, key)
            else:
                yield key, field, values
