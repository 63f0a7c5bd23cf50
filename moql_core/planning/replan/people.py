"""A crew by its names, which outlast an edit of the shop."""

from __future__ import annotations

from ...formats.tables.files.grid import name_key
from ...model.shop.crews import Crew
from ...model.shop.instance import Instance, Mode, Need

CrewNames = tuple[tuple[str, ...], tuple[str, ...]]
"""All that is held for the setup, and for the run."""


def names_of(shop: Instance, crew: Crew) -> CrewNames:
    setup, run = (tuple(shop.resources[need.resource].name for need in own) for own in (crew.setup, crew.run))
    return setup, run


def crew_named(shop: Instance, mode: Mode, people: CrewNames) -> Crew | None:
    """None if they can no longer do it."""

    def keys(names: CrewNames) -> list[set[str]]:
        return [set(map(name_key, own)) for own in names]

    wanted = keys(people)
    return next((crew for crew in shop.crews_for(mode) if keys(names_of(shop, crew)) == wanted), None)


def staffed_by(mode: Mode, crew: Crew) -> Mode:
    """With no choice of people left."""

    def chosen(among: tuple[Need, ...], for_setup: bool) -> tuple[Need, ...]:
        return tuple(need for need in among if need in (crew.setup if for_setup else crew.run))

    return mode._replace(roles=tuple(role._replace(among=chosen(*role[:2])) for role in mode.roles))
