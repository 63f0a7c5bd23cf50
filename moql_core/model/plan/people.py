"""Who does an operation, by name."""

from __future__ import annotations

from typing import NamedTuple

from ..shop.instance import Instance, Need
from .placements import Placement

SEPARATOR = "; "


class People(NamedTuple):
    """Persons, and whatever else was chosen for a role. Without setup needs, those of the run do the setup too.

    `needs` is the rest of what it holds, as a workbook writes it: "2 Fitter; Crane".
    """

    setup_by: tuple[str, ...] = ()
    run_by: tuple[str, ...] = ()
    needs: str = ""


def people_of(instance: Instance, placed: Placement) -> People:
    resources, mode = instance.resources, instance.jobs[placed.job].operations[placed.step].mode_on(placed.machine)
    if not (mode and (mode.needs or mode.roles)):
        return People()
    things = [need for need in mode.needs if not resources[need.resource].is_person]

    def names(needs: tuple[Need, ...]) -> tuple[str, ...]:
        return tuple(resources[need.resource].name for need in needs)

    crew = placed.phases.work.crew if placed.phases else None
    return People(
        names(crew.setup) if crew and crew.apart else (),
        names(tuple(need for need in (crew.run if crew else mode.needs) if need not in things)),
        SEPARATOR.join(f"{units} " * (units > 1) + resources[each].name for each, units in things),
    )
