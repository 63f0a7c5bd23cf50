"""The shops that a policy is trained on. All are drawn from a seed; none is a benchmark instance."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from itertools import permutations
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ...model.plan.objectives import (
    CHANGEOVER,
    DEFAULT_OBJECTIVES,
    LATE_ORDERS,
    TARDINESS,
    ObjectivePair,
    objectives_of,
)
from ...model.shop.editing import moving_jobs, with_finer_ticks, with_operations
from ...model.shop.fields import converter
from ...model.shop.instance import Instance
from ...model.shop.parts import Changeover, Job, Machine, Mode, Need, Operation, Resource, Role, Step, links_from
from ...model.time.calendar import Calendar, Shift

ROUTINGS = {"random": 0.6, "two-stage": 0.14, "flow-like": 0.1, "uneven": 0.16}
JOBS = {10: 0.1, 15: 0.2, 20: 0.25, 30: 0.22, 50: 0.19, 90: 0.04}
MACHINES = {5: 0.08, 10: 0.27, 15: 0.35, 20: 0.3}
SPECIAL_SHARE = 0.35  # Of shops with due dates, changeovers, pools, operators or assemblies.
MACHINE_SHOP_SHARE = 0.3  # Of the workshops among them, that also have setters, nights, skills, boxes or a furnace.
HOUR = 3_600


class Exercise(NamedTuple):
    instance: Instance
    objectives: ObjectivePair


def generated(random: Generator) -> Exercise:
    jobs, machines = (int(random.choice(list(sizes), p=list(sizes.values()))) for sizes in (JOBS, MACHINES))
    jobs = int(jobs * random.uniform(0.85, 1.2))
    if random.random() >= SPECIAL_SHARE:
        routing = str(random.choice(list(ROUTINGS), p=list(ROUTINGS.values())))
        return Exercise(_plain_shop(random, jobs, machines, routing), DEFAULT_OBJECTIVES)
    is_workshop = random.random() < 0.45
    is_machine_shop = is_workshop and random.random() < MACHINE_SHOP_SHARE
    if is_workshop:
        jobs = jobs // 2 + 6 if is_machine_shop else min(2 * jobs, 110)
        shop = _with_pools(random, _plain_shop(random, jobs, int(random.integers(5, 11)), "uneven"))
    else:
        shop = _plain_shop(random, jobs, min(machines, 15), "random")
    chances = (0.6, 0.6, 0.5, 0.2, 0.85) if is_workshop else (0.4, 0.15, 0.05, 0.1, 0.55)
    additions = (_with_families, _with_operators, _with_assemblies, _with_releases, _with_due_dates)
    for addition, chance in zip(additions, chances, strict=True):
        shop = addition(random, shop) if random.random() < chance else shop
    shop = _as_machine_shop(random, shop) if is_machine_shop else shop
    return Exercise(shop, _objectives(random, shop))


def variation_of(like: Instance, random: Generator) -> Exercise:
    """Another day in that shop: some orders are missing, and times and due dates differ. Nothing is under way."""
    kept = np.flatnonzero(random.random(len(like.jobs)) < random.uniform(0.7, 1)).tolist() or [0]
    moved: Callable[[Operation], Operation] = converter(moving_jobs({old: new for new, old in enumerate(kept)}))

    def varied(step: Operation) -> Operation:
        factor = random.uniform(0.7, 1.3)
        modes = tuple(
            _scaled(mode._replace(no_pause=mode.no_pause and not step.in_progress), factor) for mode in step.modes
        )
        return moved(replace(step, modes=modes, in_progress=False, pin=None, planned=None))

    jobs = []
    for job in map(like.jobs.__getitem__, kept):
        due = job.due and int(job.due * random.uniform(0.7, 1.1))
        jobs.append(replace(job, operations=tuple(map(varied, job.operations)), due=due, due_date=None))
    shop = replace(like, jobs=tuple(jobs))
    return Exercise(shop, _objectives(random, shop))


def _scaled(mode: Mode, factor: float) -> Mode:
    """One that cannot pause stays as it is, or it might fit no shift."""
    setup, duration = (int(np.ceil(time * factor)) for time in (mode.setup, mode.duration))
    cycle = min(duration - setup, int(mode.cycle * factor))
    return mode if mode.no_pause else mode._replace(duration=duration, setup=setup, cycle=cycle)


def _objectives(random: Generator, shop: Instance) -> ObjectivePair:
    liking = {TARDINESS: 5.0, LATE_ORDERS: 1.0, CHANGEOVER: 1.2, DEFAULT_OBJECTIVES[0]: 2.0, DEFAULT_OBJECTIVES[1]: 1.0}
    offered = [each for each in objectives_of(shop) if each in liking]
    chances = np.array([liking[each] for each in offered])
    first, second = random.choice(len(offered), 2, replace=False, p=chances / chances.sum())
    return offered[first], offered[second]


def _plain_shop(random: Generator, jobs: int, machines: int, routing: str) -> Instance:
    numbers, disorder = np.arange(machines), random.random((jobs, machines))
    times = random.integers(random.choice([1, 1, 1, 10, 40]), 100, (jobs, machines))
    visited = np.ones((jobs, machines), bool)
    if routing == "two-stage":
        disorder += numbers >= machines // 2
    elif routing == "flow-like" or (routing == "uneven" and random.random() < 0.6):
        disorder = disorder * random.uniform(0, machines / 2) + numbers
    if routing == "uneven":
        times = np.ceil(times * random.lognormal(0, 0.3, machines) * random.lognormal(0, 0.3, (jobs, 1))).astype(int)
        visited = random.random((jobs, machines)) < random.uniform(0.5, 1)
        visited[np.arange(jobs), random.integers(machines, size=jobs)] = True
    routes = [
        tuple(Operation((Mode(k, int(times[job, k])),)) for k in route if visited[job, k])
        for job, route in enumerate(np.argsort(disorder).tolist())
    ]
    listed = tuple(Job(f"J{number}", route) for number, route in enumerate(routes))
    return Instance("practice", listed, tuple(Machine(f"M{number}") for number in numbers))


def _with_steps(shop: Instance, routes: list[list[Operation]]) -> Instance:
    jobs = (replace(job, operations=tuple(route)) for job, route in zip(shop.jobs, routes, strict=True))
    return replace(shop, jobs=tuple(jobs))


def _with_pools(random: Generator, shop: Instance) -> Instance:
    """Each machine becomes one to three that can stand in for each other, and gets as much more work."""
    sizes = random.choice([1, 1, 2, 2, 3], len(shop.machines)).tolist()
    first, spread = np.cumsum([0, *sizes]).tolist(), random.uniform(0, 0.4)

    def pooled(step: Operation) -> Operation:
        [(pool, time)] = step.durations.items()
        times = time * sizes[pool] ** 0.8 * (1 + spread * random.random(sizes[pool]))
        return Operation(tuple(Mode(first[pool] + k, int(own)) for k, own in enumerate(times)))

    jobs = tuple(replace(job, operations=tuple(map(pooled, job.operations))) for job in shop.jobs)
    return replace(shop, jobs=jobs, machines=tuple(Machine(f"M{number}") for number in range(first[-1])))


def _with_families(random: Generator, shop: Instance) -> Instance:
    families, longest = [f"F{number}" for number in range(random.integers(3, 9))], int(random.uniform(20, 110))
    share = random.choice([0.3, 1])
    rows = [
        Changeover(machine, source, target, int(random.integers(longest // 12, longest)))
        for machine in range(len(shop.machines))
        if machine == 0 or random.random() < share
        for source, target in permutations(families, 2)
    ]
    drawn = zip(shop.jobs, random.choice(families, len(shop.jobs)).tolist(), strict=True)
    routes = [[replace(step, family=family) for step in job.operations] for job, family in drawn]
    return replace(_with_steps(shop, routes), changeovers=tuple(rows))


def _with_operators(random: Generator, shop: Instance) -> Instance:
    """They tend the first machines, or all, and are fewer than those."""
    tended = len(shop.machines) if random.random() < 0.4 else int(random.integers(3, 6))
    routes = [
        [step.needing((Need(0),)) if step.modes[0].machine < tended else step for step in job.operations]
        for job in shop.jobs
    ]
    operators = Resource("Operator", max(1, round(tended * random.uniform(0.5, 0.8))))
    return _with_steps(replace(shop, resources=(operators,)), routes)


def _as_machine_shop(random: Generator, shop: Instance) -> Instance:
    """One or two shifts a day. Each pool is set up and left to run, is worked by hand, or is a furnace."""
    shop, hours = with_finer_ticks(shop, int(random.uniform(90, 400))), int(random.choice([8, 8, 16]))
    people = [Resource(f"P{number}", is_person=True) for number in range(len(shop.machines) // 3 + 2)]
    everyone = [Need(len(shop.resources) + number) for number in range(len(people))]
    shifts = [Shift(day, 6 * HOUR, (6 + hours) * HOUR) for day in range(5)]
    pools = sorted({step.modes[0].machine for step in shop.operations})
    kinds = {pool: str(random.choice(["set", "set", "hand", "hand", "furnace", "whole"])) for pool in pools}
    skilled = {pool: tuple(everyone[k] for k in sorted(random.choice(len(people), 2, replace=False))) for pool in pools}
    setup_share, boxes = random.uniform(0.1, 0.4), random.choice([0, 0.5])

    def phased(step: Operation) -> Operation:
        pool = step.modes[0].machine
        kind, roles = kinds[pool], (Role(skilled[pool], kinds[pool] == "set"),) * (kinds[pool] in ("set", "hand"))
        modes = tuple(
            mode._replace(
                setup=int(mode.duration * setup_share * bool(roles)),
                roles=roles,
                unattended=kind in ("set", "furnace"),
                no_pause=kind == "whole" and mode.duration <= hours * HOUR // 2,
            )
            for mode in step.modes
        )
        return replace(step, modes=modes, quantity=4, transfer=int(random.random() < boxes))

    furnaces = {
        mode.machine for step in shop.operations if kinds[step.modes[0].machine] == "furnace" for mode in step.modes
    }
    return with_operations(
        shop,
        map(phased, shop.operations),
        machines=tuple(replace(each, load_capacity=3 * (k in furnaces)) for k, each in enumerate(shop.machines)),
        resources=(*shop.resources, *people),
        scale=1,
        unit="s",
        calendar=Calendar(datetime(2027, 3, 1, 6), tuple(shifts)),
    )


def _with_assemblies(random: Generator, shop: Instance) -> Instance:
    routes, every = [list(job.operations) for job in shop.jobs], int(random.integers(3, 12))
    for job in range(every - 1, len(routes), every):
        parts = tuple(Step(part, len(routes[part]) - 1) for part in (job - 2, job - 1))
        step = int(random.integers(len(routes[job]))) // 2
        routes[job][step] = replace(routes[job][step], links=links_from(parts))
    return _with_steps(shop, routes)


def _with_releases(random: Generator, shop: Instance) -> Instance:
    latest = random.uniform(0.1, 0.8) * _heaviest_load(shop)
    return replace(shop, jobs=tuple(replace(job, release=int(latest * random.random())) for job in shop.jobs))


def _with_due_dates(random: Generator, shop: Instance) -> Instance:
    """A multiple of the job's own work, and in most shops an allowance that spreads the dates over the whole plan."""
    factor, spread = random.uniform(1.1, 2.1), random.choice([0, random.uniform(0.1, 1.1)], p=[0.4, 0.6])
    allowance, weights = spread * _heaviest_load(shop), [1] if random.random() < 0.3 else [1, 1, 2, 2, 4]
    jobs = []
    for job in shop.jobs:
        work = sum(step.modes[0].duration for step in job.operations)
        due = int(job.release + factor * work + allowance * random.random())
        jobs.append(replace(job, due=due, weight=int(random.choice(weights))))
    return replace(shop, jobs=tuple(jobs))


def _heaviest_load(shop: Instance) -> float:
    loads = np.zeros(len(shop.machines))
    for step in shop.operations:
        for machine, time in step.durations.items():
            loads[machine] += time / len(step.modes)
    return float(loads.max())
