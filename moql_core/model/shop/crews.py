"""Who may do an operation, and which operations may share a load."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache

from .parts import Crew, Mode, Need, Operation, Role

__all__ = ["MAX_CREWS", "Crew", "crews_of", "load_kind", "load_parts"]

MAX_CREWS = 1_000
_LOAD_PARTS = 10**6


def crews_of(mode: Mode) -> tuple[Crew, ...]:
    """Every way to fill its roles, and one more than MAX_CREWS at most. Stored schedules count on their order."""
    return _crews(mode.needs, mode.roles)


@lru_cache(maxsize=4096)
def _crews(needs: tuple[Need, ...], roles: tuple[Role, ...]) -> tuple[Crew, ...]:
    runs = _teams(needs, (role for role in roles if not role.for_setup))
    if not (setters := [role for role in roles if role.for_setup]):
        return tuple(Crew(run, run) for run in runs)
    setups = _teams((), setters)[: MAX_CREWS // max(1, len(runs)) + 1]
    return tuple(Crew(setup, run, True) for setup in setups for run in runs)[: MAX_CREWS + 1]


def _teams(needs: tuple[Need, ...], roles: Iterable[Role]) -> list[tuple[Need, ...]]:
    """Nobody fills two roles at once."""
    teams = [tuple(sorted(needs))]
    for role in roles:
        grown = ((*team, each) for team in teams for each in role.among if each.resource not in dict(team))
        teams = list(dict.fromkeys(tuple(sorted(team)) for team in grown))
        if len(teams) > MAX_CREWS:
            break
    return teams[: MAX_CREWS + 1]


def load_kind(operation: Operation, mode: Mode) -> tuple[object, ...]:
    """Equal for steps that may share a load, if one crew can serve them. The load holds that crew once.

    Steps that cannot pause must have the same setup too, so that their load fits wherever its longest step does.
    """
    return operation.family, mode.unattended, mode.no_pause, mode.setup * mode.no_pause


def load_parts(size: float) -> int:
    """Whole, so that sizes such as 0.1 add up exactly."""
    return round(size * _LOAD_PARTS)
