"""Seeded tiny shops with any mix of a machine shop's rules, on top of any mix of the others."""

import random
from dataclasses import replace
from datetime import timedelta
from itertools import combinations

from moql_core import InputError
from moql_core.model.shop.editing import with_operations
from moql_core.model.shop.instance import Need, Resource, Role
from moql_core.model.time.calendar import Shift

from .rule_shops import RULES, rule_shop
from .shops import HOUR

PHASE_RULES = ("setters", "unattended", "skills", "transfers", "loads")
PHASE_MIXES = [mix for size in range(1, len(PHASE_RULES) + 1) for mix in combinations(PHASE_RULES, size)]


def phase_shop(seed, mix=PHASE_RULES, older=RULES, operations=5):
    """ "unattended" includes steps that cannot pause, and "skills" includes shares."""
    rng = random.Random(f"{seed} {mix} {older}")
    plain = rule_shop(seed, older, operations)
    while True:
        try:
            shop = _with_pieces(rng, plain)
            for rule, add in _ADDED.items():
                shop = add(rng, shop) if rule in mix else shop
        except InputError:  # Such as a step that fits no shift, or work in progress that takes too many people.
            continue
        if shop.has_phases:
            return replace(shop, name=f"{seed} with {', '.join((*mix, *older))}")


def _changed(shop, change, **fields):
    return with_operations(shop, map(change, shop.operations), **fields)


def _each_mode(operation, **fields):
    return replace(operation, modes=tuple(mode._replace(**fields) for mode in operation.modes))


def _with_pieces(rng, shop):
    """A piece takes whole units of time, so that a brute force can walk the clock."""

    def in_pieces(operation):
        quantity, modes = rng.choice([1, 2, 2, 3]), []
        for mode in operation.modes:
            units = mode.duration // shop.scale
            setup = min(units, rng.choice([0, 1, 1, 2]))
            modes.append(mode._replace(setup=setup * shop.scale, cycle=(units - setup) % quantity * shop.scale))
        return replace(operation, modes=tuple(modes), quantity=quantity, done=int(operation.in_progress))

    return _changed(shop, in_pieces)


def _with_people(rng, shop):
    """Anna has the shop's hours, and can share her attention. Bob may have hours of his own."""
    if any(resource.is_person for resource in shop.resources):
        return shop
    begin, calendar = rng.randrange(8) * shop.scale, shop.calendar
    away = ((begin, begin + 2 * shop.scale),) * rng.randrange(2)
    people = Resource("Anna", 2, is_person=True), Resource("Bob", 1, away, is_person=True)
    if calendar and rng.random() < 0.6:
        own = [Shift(day, 8 * HOUR, 13 * HOUR, len(shop.stations) + 1) for day in range(5)]
        calendar = replace(calendar, shifts=(*calendar.shifts, *own))
    return replace(shop, resources=(*shop.resources, *people), calendar=calendar)


def _with_role(operation, role):
    return _each_mode(operation, roles=(*operation.modes[0].roles, role))


def _with_setters(rng, shop):
    shop = _with_people(rng, shop)
    anna, bob = Need(len(shop.resources) - 2, 2), Need(len(shop.resources) - 1)
    roles = [Role(among, True, "Setter") for among in ((anna,), (bob,), (anna, bob))]
    return _changed(shop, lambda each: _with_role(each, rng.choice(roles)) if rng.random() < 0.6 else each)


def _with_skills(rng, shop):
    shop = _with_people(rng, shop)
    anna, bob = Need(len(shop.resources) - 2, 2), Need(len(shop.resources) - 1)
    roles = [Role(among, name="Operator") for among in ((anna, bob), (anna._replace(units=1),), (bob,))]
    return _changed(shop, lambda each: _with_role(each, rng.choice(roles)) if rng.random() < 0.5 else each)


def _with_nights(rng, shop):
    def kind(operation):
        return _each_mode(operation, unattended=rng.random() < 0.55, no_pause=rng.random() < 0.3)

    machines = shop.machines
    if shop.calendar and rng.random() < 0.5:
        evening = shop.calendar.start.replace(hour=18)
        machines = (machines[0], replace(machines[1], stops=((evening, evening + timedelta(hours=70)),)), *machines[2:])
        down = shop.calendar.working_time(machines[1].stops[0][0]), shop.calendar.working_time(machines[1].stops[0][1])
        machines = machines if down[0] == down[1] else shop.machines
    return _changed(shop, kind, machines=machines)


def _with_transfers(rng, shop):
    """Two steps of a job are made long enough for boxes to matter."""
    steps = [replace(each, transfer=rng.choice([0, 1, 1, 2])) for each in shop.operations]
    links = [(j, k) for k, own in enumerate(shop.predecessors) for j in own if shop.steps[j].job == shop.steps[k].job]
    for k in rng.choice(links) if links else ():
        quantity = rng.choice([2, 3])
        run = quantity * rng.choice([1, 1, 2]) * shop.scale
        modes = tuple(mode._replace(duration=mode.setup + run, cycle=0) for mode in steps[k].modes)
        steps[k] = replace(steps[k], modes=modes, quantity=quantity, transfer=1 + steps[k].done)
    return with_operations(shop, steps)


def _with_loads(rng, shop):
    """Most steps on the furnace are made alike, or few could share it."""
    boxed = {m for k, own in shop.feeders.items() for j in (k, *own) for m in shop.operations[j].durations}
    furnace = rng.choice([machine for machine in range(len(shop.machines)) if machine not in boxed] or [0, 1])
    machines = [
        replace(each, load_capacity=rng.choice([2, 3]) * (k == furnace)) for k, each in enumerate(shop.machines)
    ]
    usual = next(((op, mode) for op in shop.operations if (mode := op.mode_on(furnace))), None)

    def loaded(operation):
        if operation.mode_on(furnace) and rng.random() < 0.8:
            like = {name: getattr(usual[1], name) for name in ("needs", "roles", "unattended", "no_pause")}
            modes = tuple(mode._replace(**like) if mode.machine == furnace else mode for mode in operation.modes)
            operation = replace(operation, modes=modes, family=usual[0].family)
        return replace(operation, load_size=rng.choice([1, 1, 1, 2, 0.5]))

    return _changed(shop, loaded, machines=tuple(machines))


_ADDED = {
    "setters": _with_setters,
    "skills": _with_skills,
    "unattended": _with_nights,
    "transfers": _with_transfers,
    "loads": _with_loads,
}
