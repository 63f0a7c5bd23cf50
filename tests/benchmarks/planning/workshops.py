"""Seeded shops of any size with due dates, changeovers, operators and assemblies."""

import random
from dataclasses import replace
from datetime import datetime
from itertools import permutations

from moql_core.model.shop.instance import (
    Absence,
    Changeover,
    Instance,
    Job,
    Machine,
    Mode,
    Need,
    Operation,
    Resource,
    Role,
    Step,
)
from moql_core.model.shop.parts import links_from
from moql_core.model.time.calendar import Calendar, Shift

MINUTE, HOUR = 60, 3600
MEAN_MINUTES = 50
FAMILIES = "ABCDEF"
ORDERS_PER_PRODUCT = 4


def workshop(rules, jobs, machines, steps, seed=1):
    """`rules` holds keys of RULES. Each job visits `steps` of the machines."""
    rng = random.Random(seed)

    def route():
        visited = rng.sample(range(machines), steps)
        return tuple(Operation((Mode(machine, MINUTE * rng.randint(5, 95)),)) for machine in visited)

    orders = tuple(Job(f"J{number + 1}", route()) for number in range(jobs))
    stations = tuple(Machine(f"M{number + 1}") for number in range(machines))
    shop = Instance(f"{'+'.join(rules)} {jobs}x{steps}", orders, stations, MINUTE, "min")
    for name, add in RULES.items():
        shop = add(rng, shop) if name in rules else shop
    return shop


def _changed(shop, change):
    """The jobs, with the fields that `change(job, step, operation)` gives for each operation."""
    return tuple(
        replace(job, operations=tuple(replace(op, **change(j, k, op)) for k, op in enumerate(job.operations)))
        for j, job in enumerate(shop.jobs)
    )


def _minutes_of_load(shop):
    return MEAN_MINUTES * len(shop.operations) // len(shop.machines)


def _pools(rng, shop):
    """Every third step can also go to the neighbouring machine, which is slower at it."""

    def choices(job, step, operation):
        (machine, time, *_), slower = operation.modes[0], MINUTE * rng.randint(0, 20)
        spare = (Mode((machine + 1) % len(shop.machines), time + slower),) * (rng.random() < 1 / 3)
        return {"modes": operation.modes + spare}

    return replace(shop, jobs=_changed(shop, choices))


def _due_dates(rng, shop):
    """Each order gets its own work, and a share of the time that the whole book takes."""

    def dated(job):
        work = sum(operation.modes[0].duration for operation in job.operations)
        return replace(job, due=work + MINUTE * rng.randint(0, _minutes_of_load(shop)), weight=rng.choice([1, 1, 2, 5]))

    return replace(shop, jobs=tuple(map(dated, shop.jobs)))


def _changeovers(rng, shop):
    """Every other machine has a matrix of its own."""
    families = [rng.choice(FAMILIES) for _ in shop.jobs]
    rows = tuple(
        Changeover(machine, source, target, MINUTE * rng.randint(5, 60))
        for machine in range(0, len(shop.machines), 2)
        for source, target in permutations(FAMILIES, 2)
    )
    return replace(shop, jobs=_changed(shop, lambda job, *_: {"family": families[job]}), changeovers=rows)


def _operators(rng, shop):
    """Each five machines share three operators, one of whom is away for a while. Some steps also take the crane."""
    crews = -(-len(shop.machines) // 5)
    leaves = [MINUTE * rng.randint(0, _minutes_of_load(shop)) for _ in range(crews)]
    resources = [Resource(f"Crew {k + 1}", 3, (), (Absence(at, at + 4 * HOUR),)) for k, at in enumerate(leaves)]

    def needs(job, step, operation):
        own = Need(operation.modes[0].machine // 5), *[Need(crews)] * (rng.random() < 0.1)
        return {"modes": operation.needing(own).modes}

    return replace(shop, jobs=_changed(shop, needs), resources=(*resources, Resource("Crane", crews)))


def _assemblies(rng, shop):
    """The last order of each product takes in the others, one at each of some of its steps."""
    after = {}
    for product in range(ORDERS_PER_PRODUCT - 1, len(shop.jobs), ORDERS_PER_PRODUCT):
        for part in range(product - ORDERS_PER_PRODUCT + 1, product):
            step = rng.randrange(len(shop.jobs[product].operations))
            after.setdefault((product, step), []).append(Step(part, len(shop.jobs[part].operations) - 1))
    return replace(shop, jobs=_changed(shop, lambda job, step, _: {"links": links_from(after.get((job, step), ()))}))


def _shifts(rng, shop):
    """Two shifts on weekdays, waits behind some steps, and one step in progress."""
    shifts = tuple(Shift(day, 6 * HOUR, 22 * HOUR) for day in range(5))
    begun = next((j for j, job in enumerate(shop.jobs) if not job.operations[0].after), None)

    def timed(job, step, operation):
        if (job, step) == (begun, 0):
            return {"in_progress": True, "modes": operation.modes[:1]}
        return {"wait": 3 * HOUR * (rng.random() < 0.05)}

    return replace(shop, jobs=_changed(shop, timed), calendar=Calendar(datetime(2027, 3, 1, 6), shifts))


def with_phases(shop, seed=1):
    """Of each five machines, two are set up and left to run, two are worked by hand, and one is a furnace."""
    rng, groups = random.Random(seed), -(-len(shop.machines) // 5)
    people = [Resource(f"Person {k + 1}", 2, is_person=True) for k in range(3 * groups)]

    def phased(mode):
        kind, first = mode.machine % 5, len(shop.resources) + mode.machine // 5 * 3
        among = tuple(Need(first + k, 1 if kind == 3 else 2) for k in range(3))
        if kind == 4:
            return mode._replace(cycle=mode.duration, needs=(), unattended=True, no_pause=True)
        setup, roles = mode.duration // MINUTE // 4 * MINUTE, (Role(among, for_setup=kind < 2),)
        return mode._replace(setup=setup, roles=roles, unattended=kind < 2, needs=mode.needs * (kind >= 2))

    def change(job, step, operation):
        return {"modes": tuple(map(phased, operation.modes)), "quantity": 20, "transfer": rng.choice([0, 0, 5])}

    machines = tuple(replace(each, load_capacity=3 * (k % 5 == 4)) for k, each in enumerate(shop.machines))
    return replace(shop, jobs=_changed(shop, change), machines=machines, resources=(*shop.resources, *people))


RULES = {
    "pools": _pools,
    "due-dates": _due_dates,
    "changeovers": _changeovers,
    "operators": _operators,
    "assemblies": _assemblies,
    "shifts": _shifts,
}
