"""Whom a schedule names for a setup or a run."""

from __future__ import annotations

import re
from functools import cache
from typing import NamedTuple

from ...model.shop.instance import Instance
from ..tables.files.grid import name_key, text_of
from .columns import Column

_SEPARATORS = re.compile(r"[,|&+/\n]| and | y ")


class Team(NamedTuple):
    """`unknown` has the names that the shop does not know."""

    resources: frozenset[int] = frozenset()
    unknown: tuple[str, ...] = ()


NOBODY = Team()


def teams_in(shop: Instance, column: Column) -> list[Team]:
    """A skill in place of a name leaves the choice open."""
    exact = {resource.name: index for index, resource in enumerate(shop.resources)}
    known = {name_key(name): index for name, index in exact.items()}
    skills = {role.name for operation in shop.operations for mode in operation.modes for role in mode.roles}
    open_choices = {*map(name_key, skills.union(*(each.skills for each in shop.resources))), "", "-"}

    def names_in(text: str) -> list[str]:
        """A name may hold a separator itself. A DataFrame's cell may be a list."""
        if name_key(text) in known:
            return [text]
        parts = text.split(";") if ";" in text else _SEPARATORS.split(text)
        if len(parts) == 1:
            return [text.strip(" []()'\"")]
        return [name for part in parts for name in names_in(part.strip())]

    @cache
    def team(text: str) -> Team:
        found = {name: exact.get(name, known.get(name_key(name))) for name in names_in(text)}
        unknown = (name for name, index in found.items() if index is None and name_key(name) not in open_choices)
        return Team(frozenset(index for index in found.values() if index is not None), tuple(unknown))

    return [team(text_of(cell)) for cell in column.cells]
