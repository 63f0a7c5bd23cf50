"""Seeded tiny shops with any mix of rules."""

import random
from dataclasses import replace
from datetime import date, datetime, timedelta
from itertools import combinations, product

from moql_core import InputError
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
    Step,
)
from moql_core.model.shop.parts import links_from
from moql_core.model.time.calendar import Calendar, Shift

from .shops import HOUR

RULES = ("due dates", "changeovers", "resources", "assemblies", "calendar")
MIXES = [mix for size in range(len(RULES) + 1) for mix in combinations(RULES, size)]
FAMILIES = ("red", "blue", "white", "")


def rule_shop(seed, mix=RULES, operations=6):
    """Any shop may also have releases of jobs and steps, pools, waits, empty steps, downtime and work in progress."""
    rng = random.Random(f"{seed} {mix}")
    tick = HOUR if "calendar" in mix else 1
    machines = tuple(Machine(f"M{k}", _stops(rng, tick)) for k in range(rng.choice([2, 2, 3])))
    shop = Instance(f"{seed} with {', '.join(mix)}", _jobs(rng, tick, len(machines), operations), machines, tick)
    if "calendar" in mix:
        shop = _with_calendar(rng, shop)
    for rule, add in _ADDED.items():
        shop = add(rng, shop) if rule in mix else shop
    return _with_work_in_progress(rng, shop)


def _stops(rng, tick):
    begins = [rng.randrange(12) for _ in range(rng.choice([0, 0, 1, 2]))]
    return tuple((tick * begin, tick * (begin + rng.randint(1, 4))) for begin in begins)


def _jobs(rng, tick, machines, operations):
    def step():
        choices = rng.sample(range(machines), rng.choice([1, 1, 1, 2]))
        options = tuple(Mode(machine, tick * rng.choice([0, 1, 1, 2, 2, 3, 3, 4, 5, 7])) for machine in choices)
        wait = rng.choice([0, 0, 0, 0, 2, 5, 20 if tick > 1 else 0])
        return Operation(options, tick * wait, release=tick * rng.choice([0] * 9 + [6]))

    routes = [[step()] for _ in range(rng.choice([3, 3, 4]))]
    for _ in range(operations - len(routes)):
        rng.choice(routes).append(step())
    return tuple(Job(f"J{k}", tuple(route), tick * rng.choice([0, 0, 0, 2, 5])) for k, route in enumerate(routes))


def _each_step(shop, change):
    """`change` takes a step's place and the operation, and gives its new fields."""
    jobs = [
        replace(job, operations=tuple(replace(op, **change(Step(j, k), op)) for k, op in enumerate(job.operations)))
        for j, job in enumerate(shop.jobs)
    ]
    return tuple(jobs)


def _with_calendar(rng, shop):
    """It starts on a Friday, and Monday is a holiday."""
    shifts = [Shift(day, 8 * HOUR, 16 * HOUR) for day in range(5)]
    if rng.random() < 0.5:
        shifts += [Shift(day, begin * HOUR, (begin + 6) * HOUR, 0) for day, begin in ((1, 8), (2, 22), (3, 9), (4, 12))]
    start = datetime(2027, 3, 5, rng.choice([6, 11]))
    return replace(shop, unit="h", calendar=Calendar(start, tuple(shifts), (date(2027, 3, 8),)))


def _with_due_dates(rng, shop):
    def dated(job):
        job = replace(job, weight=rng.choice([0, 1, 1, 2, 3, 5]))
        if shop.calendar and rng.random() < 0.8:
            hours = rng.choice([-3, rng.randint(4, 30), rng.randint(96, 125), rng.randint(96, 150)])
            moment = shop.calendar.start + timedelta(hours=hours)
            return replace(job, due=shop.calendar.working_time(moment), due_date=moment)
        return replace(job, due=shop.scale * rng.randint(-1, 18))

    jobs = [dated(job) if index == 0 or rng.random() < 0.85 else job for index, job in enumerate(shop.jobs)]
    return replace(shop, jobs=tuple(jobs), weight_scale=rng.choice([1, 1, 2]))


def _with_changeovers(rng, shop):
    """An empty name in a row means any. The times are neither symmetric nor shortest when direct."""
    keys = [(m, a, b) for m in (None, *range(len(shop.machines))) for a in FAMILIES for b in FAMILIES]
    chosen = dict.fromkeys([(None, "", "")] * rng.randrange(2) + rng.sample(keys, rng.randint(4, 16)))
    rows = tuple(Changeover(*key, shop.scale * rng.choice([0, 1, 1, 2, 3, 8])) for key in chosen)
    machines = tuple(replace(machine, set_up_for=rng.choice([*FAMILIES, "", "green"])) for machine in shop.machines)
    jobs = _each_step(shop, lambda *_: {"family": rng.choice([*FAMILIES, *FAMILIES[:3]])})
    return replace(shop, jobs=jobs, machines=machines, changeovers=rows)


def _with_resources(rng, shop):
    resources, calendar = [], shop.calendar
    for index in range(rng.randint(1, 2)):
        count = rng.choice([1, 2, 2, 3])
        absences = tuple(Absence(*span, rng.randint(1, count)) for span in _stops(rng, shop.scale)[:count])
        if sum(absence.units for absence in absences) > count:
            absences = absences[:1]
        resources.append(Resource(f"R{index}", count, _stops(rng, shop.scale), absences))
        if calendar and rng.random() < 0.5:
            own = [Shift(day, (10 + index) * HOUR, 17 * HOUR, len(shop.machines) + index) for day in (1, 2, 3, 4)]
            calendar = replace(calendar, shifts=(*calendar.shifts, *own))

    def needs(_, operation):
        own = [Need(k, rng.randint(1, min(2, each.count))) for k, each in enumerate(resources) if rng.random() < 0.65]
        return {"modes": operation.needing(tuple(rng.sample(own, len(own)))).modes}

    return replace(shop, jobs=_each_step(shop, needs), resources=tuple(resources), calendar=calendar)


def _with_assemblies(rng, shop):
    """Steps follow only those that come earlier in a hidden order, which need not be the order of the list."""
    hidden = rng.sample(shop.steps, len(shop.steps))

    def links(step, _):
        earlier = hidden[: hidden.index(step)]
        after = tuple(rng.sample(earlier, min(len(earlier), rng.choice([0, 0, 1, 1, 2]))))
        return {"links": links_from(after, Step(step.job, step.step - 1) in earlier and rng.random() < 0.8)}

    return replace(shop, jobs=_each_step(shop, links))


_ADDED = {
    "due dates": _with_due_dates,
    "changeovers": _with_changeovers,
    "resources": _with_resources,
    "assemblies": _with_assemblies,
}


def _with_work_in_progress(rng, shop):
    for chosen in rng.sample(shop.steps, rng.choice([0, 1, 3])):

        def begun(step, operation, chosen=chosen):
            return {"in_progress": True, "modes": operation.modes[:1]} if step == chosen else {}

        try:
            shop = replace(shop, jobs=_each_step(shop, begun))
        except InputError as refusal:
            assert "work in progress" in str(refusal)
    return shop


def odd_shops():
    """Rules that are present, but leave nothing or little to decide."""
    work, empty = Operation((Mode(0, 2, (Need(0),)),), family="a"), Operation((Mode(0, 0, (Need(0),)),))
    routes = {
        "one step": [[work]],
        "empty steps": [[empty, empty], [replace(empty, links=links_from((Step(0, 1),)), wait=3)]],
        "all in progress": [[replace(work, in_progress=True, wait=1)]],
        "one chain through all jobs": [[replace(work, links=links_from((Step(1, 0),)))], [replace(work, family="b")]],
    }
    machines, resources = (Machine("Used", set_up_for="b"), Machine("Idle")), (Resource("Used"), Resource("Idle", 2))
    for (name, own), time in product(routes.items(), (0, 3)):
        jobs = tuple(Job(f"J{k}", tuple(route), due=1, weight=time) for k, route in enumerate(own))
        yield Instance(name, jobs, machines, resources=resources, changeovers=(Changeover(None, "", "", time),))
