"""The flags that say what a run minimises, and what it must keep to."""

from __future__ import annotations

import re
from collections.abc import Sequence

import click

from ...model.errors import InputError
from ...model.plan.objectives import DEFAULT_OBJECTIVES, OBJECTIVES, Objective, objective_named

NO_LIMITS = "none"

objectives_flag = click.option(
    "--objectives",
    metavar="A,B",
    help=f"Two of {', '.join(OBJECTIVES)}. The front is sorted by A. "
    f"[default: {','.join(objective.name for objective in DEFAULT_OBJECTIVES)}; in a replan, moved,tardiness]",
)
limit_flag = click.option(
    "--limit",
    "limits",
    metavar="NAME=VALUE",
    multiple=True,
    help="The most that any objective may be, in the shop's unit, as in late-orders=0. Repeatable. "
    f"With --from, `{NO_LIMITS}` drops that run's limits.",
)


def read_limits(texts: Sequence[str]) -> dict[Objective, float]:
    limits: dict[Objective, float] = {}
    for text in () if list(texts) == [NO_LIMITS] else texts:
        name, _, value = (part.strip() for part in text.partition("="))
        if not re.fullmatch(r"[0-9]{1,18}(\.[0-9]+)?", value):
            cause = f"write an objective and a plain number of 0 or more, as in late-orders=0, not {text[:60]!r}"
            raise InputError(cause, "--limit")
        if (objective := objective_named(name, "--limit")) in limits:
            raise InputError(f"{objective.name} is limited twice", "--limit")
        limits[objective] = float(value) if "." in value else int(value)
    return limits
