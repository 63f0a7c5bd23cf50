"""What a row says of its people, its run and its end, held against the shop."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

from ...formats.schedules.people import NOBODY, Team
from ...formats.schedules.reader import Entry
from ...formats.schedules.times import Time
from ...formats.tables.report import listed, quoted
from ...model.errors import InputError
from ...model.shop.crews import Crew, crews_of
from ...model.shop.editing import with_operations
from ...model.shop.instance import Instance, Mode, Need, Role
from ...model.shop.phases import Phases, Work
from ...text.phrases import moment, when
from ..fronts.comparison import ROUNDING

LEEWAY = 60
"""Dates are often written without their seconds."""


def usable_crews(shop: Instance, mode: Mode) -> list[Crew]:
    return [crew for crew in crews_of(mode) if shop.clocks.can_do(Work(mode.machine, 0, 0, crew))]


def named_crews(shop: Instance, mode: Mode, entry: Entry) -> list[Crew]:
    """Those with everyone whom the row names. Names for a phase that needs nobody break no rule."""
    return [
        crew
        for crew in usable_crews(shop, mode)
        if _has(shop, mode, crew, entry.setup_by, True) and _has(shop, mode, crew, entry.run_by, False)
    ]


def crew_faults(shop: Instance, mode: Mode, entry: Entry) -> Iterator[str]:
    if not mode.duration or named_crews(shop, mode, entry):
        return
    crews, causes = usable_crews(shop, mode), []
    for team, for_setup, verb in ((entry.setup_by, True, "set up"), (entry.run_by, False, "run")):
        if any(_has(shop, mode, crew, team, for_setup) for crew in crews):
            continue
        names = " and ".join(shop.resources[index].name for index in sorted(team.resources))
        needs = " and ".join(_role_text(shop, role) for role in _roles(shop, mode, for_setup))
        if team.unknown:
            causes.append(
                f"the shop has nobody called {listed([quoted(name) for name in team.unknown])}; it needs {needs}"
            )
        elif any(_has(shop, mode, crew, team, for_setup) for crew in crews_of(mode)):
            causes.append(
                f"it cannot be {verb} by {names}, for lack of a shared shift at {shop.machines[mode.machine].name}"
            )
        else:
            causes.append(f"it cannot be {verb} by {names}; it needs {needs}")
    yield from dict.fromkeys(causes) or ["it has no setup needs, so whoever runs it must also set it up"]


def with_named_work_in_progress(shop: Instance, rows: Mapping[int, Entry]) -> Instance:
    """The shop only guesses who has the work in progress. A schedule that names others may know better."""
    if not shop.has_phases or all(is_as_begun(shop, k, rows[k]) for k in shop.begun.keys() & rows.keys()):
        return shop
    operations = list(shop.operations)
    for index, (work, *_) in shop.begun.items():
        mode = operations[index].modes[0]
        load = [rows[k] for k, other in shop.begun.items() if other.work.machine == work.machine and k in rows]
        crews = [crew for crew in crews_of(mode) if all(crew in named_crews(shop, mode, entry) for entry in load)]
        if crews and len(crews) < len(crews_of(mode)):
            roles = tuple(role._replace(among=_among(role, crews)) for role in mode.roles)
            operations[index] = replace(operations[index], modes=(mode._replace(roles=roles),))
    with suppress(InputError):
        return with_operations(shop, operations)
    return shop


def elapsed_readings(shop: Instance, time: Time) -> list[int]:
    """Working time at a shift's close may mean the next opening, and a clock that is put back shows an hour twice."""
    if shop.calendar and time.moment:
        return sorted({shop.calendar.elapsed(time.moment.replace(fold=fold)) for fold in (0, 1)})
    tick = max(0, round(time.ticks))
    return sorted({shop.clocks.closing(tick), shop.clocks.opening(tick)})


def says(shop: Instance, time: Time, elapsed: int) -> bool:
    """Whether a written time stands for that moment."""
    if time.moment:
        return any(abs(each - elapsed) <= LEEWAY for each in elapsed_readings(shop, time))
    return abs(time.ticks - shop.clocks.working(elapsed)) <= ROUNDING * shop.scale


def says_end(shop: Instance, time: Time, phases: Phases) -> bool:
    """A run that ends in closed time counts as ending at that closing."""
    return says(shop, time, phases.ends_at) or says(shop, time, shop.clocks.closing(phases.end))


def run_fault(shop: Instance, time: Time, phases: Phases, is_begun: bool = False) -> str:
    """Why the run cannot start when the row says; empty if it does. An attended run may begin with a pause."""
    work, setup_ends_at = phases.work, shop.clocks.closing(phases.setup_end)
    if not work.run or says(shop, time, phases.run_starts_at):
        return ""
    stated = elapsed_readings(shop, time)[-1]
    if work.setup and not work.unattended and says(shop, time, setup_ends_at):
        return ""
    starts = f"its run starts at {moment(shop, time.moment or when(shop, stated))}"
    if is_begun or not work.setup:
        why = "it is in progress" if is_begun else "it has no setup"
        return f"{starts}, but {why}, so its run must start at {moment(shop, when(shop, phases.run_starts_at))}"
    if stated < setup_ends_at:
        return f"{starts}, before its setup ends at {moment(shop, when(shop, setup_ends_at))}"
    return f"{starts}, while {absent(shop, work.machine, work.crew.run, stated)}"


def absent(shop: Instance, machine: int, needs: tuple[Need, ...], elapsed: int) -> str:
    """What keeps work from beginning at that moment."""
    tick = shop.clocks.working(elapsed)
    if shop.clocks.opening(tick) != elapsed:
        return "the shop is closed"
    if shop.earliest_start(machine, tick) != tick:
        return f"{shop.machines[machine].name} is down or off shift"
    away = [shop.resources[need.resource].name for need in needs if shop.earliest_start(machine, tick, (need,)) != tick]
    return f"{' and '.join(away)} {'are' if away[1:] else 'is'} away"


def is_as_begun(shop: Instance, index: int, entry: Entry) -> bool:
    return shop.begun[index].work.crew in named_crews(shop, shop.operations[index].modes[0], entry)


def _among(role: Role, crews: list[Crew]) -> tuple[Need, ...]:
    named = {need for crew in crews for need in (crew.setup if role.for_setup else crew.run)}
    return tuple(need for need in role.among if need in named)


def _roles(shop: Instance, mode: Mode, for_setup: bool) -> list[Role]:
    """All that someone could be named for in that phase. Without setup needs, those of the run do both."""
    if for_setup and (own := [role for role in mode.roles if role.for_setup]):
        return own
    persons = [Role((need,)) for need in mode.needs if shop.resources[need.resource].is_person]
    return [*persons, *(role for role in mode.roles if not role.for_setup)]


def _has(shop: Instance, mode: Mode, crew: Crew, team: Team, for_setup: bool) -> bool:
    if team == NOBODY or not _roles(shop, mode, for_setup):
        return True
    return not team.unknown and team.resources <= {need.resource for need in (crew.setup if for_setup else crew.run)}


def _role_text(shop: Instance, role: Role) -> str:
    names = [shop.resources[need.resource].name for need in role.among]
    who = listed(names) if len(names) > 4 else " or ".join(names)
    return f"{role.name} ({who})" if role.name and role.name != who else who
