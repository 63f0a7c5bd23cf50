"""A look inside the learners, for a class. Every result follows from its arguments, and all work is bounded."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from statistics import fmean
from typing import Any, NamedTuple

from ..methods.baselines import RandomChoice
from ..methods.catalogue import METHODS, checked_settings, method_for
from ..methods.formulas.own_rule import OwnRule, RuleTrace
from ..methods.moql.method import Moql
from ..methods.moql.trace import Episode
from ..methods.moql.variant import PAPER_STATE, MoqlVariant
from ..methods.plus.method import MoqlPlus
from ..model.errors import InputError
from ..model.plan.run import Settings
from ..model.plan.schedule import Point
from ..model.shop.instance import Instance

MAX_JOBS, MAX_MACHINES, MAX_OPERATIONS = 15, 15, 100
MAX_CYCLES, MAX_CURVE_SCHEDULES = 10_000, 10_000
TRAINING_WORK, CURVE_WORK = 400_000, 200_000
"""Cycles, or a curve's schedules, times the shop's machine choices."""
MAX_STATES_KEPT = 200
CURVE_SEEDS = 5
GROWTH = 1.4
AGENTS_ALONE = {"learning": True, "search": False}


@dataclass(frozen=True)
class Lesson:
    """One cycle of MOQL or its variant, and the Q-tables after it. Each field is indexed by objective, then machine.

    Under a state coarser than the paper's, `states` has the number of each table's states, row by row.
    """

    episodes: tuple[Episode, Episode]
    tables: list[list[list[dict[int, float]]]]
    states_met: list[list[int]]
    states: list[list[list[int]]] | None = None


@dataclass(frozen=True)
class Checkpoint:
    """Means over the seeds, in ticks, of makespan and of flow time.

    `policy` is what the policy for that objective builds with no exploring: one schedule, not the best of several.
    """

    cycle: int
    schedules: int
    policy: tuple[float, float]
    best: tuple[float, float]


class Contestant(NamedTuple):
    """One learning curve's method."""

    method: str
    label: str
    parameters: tuple[tuple[str, Any], ...]


def contestants(parameters: Mapping[str, Any]) -> list[Contestant]:
    """`parameters` are MOQL's or its variant's. MOQL+ keeps its own defaults: its α, γ and ε do other jobs."""
    published = tuple((each.name, parameters[each.name]) for each in Moql.parameters)
    variant = Contestant(MoqlVariant.name, MoqlVariant.label, tuple(parameters.items()))
    return [
        *[variant] * (method_for(Moql, parameters) is MoqlVariant),
        Contestant(Moql.name, Moql.label, published),
        Contestant(MoqlPlus.name, "MOQL+, agents alone", tuple(AGENTS_ALONE.items())),
        Contestant(RandomChoice.name, RandomChoice.label, (("delta", parameters["delta"]),)),
    ]


def check_small(instance: Instance) -> None:
    sizes = len(instance.jobs), len(instance.machines), len(instance.operations)
    if any(size > limit for size, limit in zip(sizes, (MAX_JOBS, MAX_MACHINES, MAX_OPERATIONS), strict=True)):
        cause = "it has {:,} jobs, {:,} machines and {:,} operations; a lesson takes {}, {} and {} at most"
        raise InputError(cause.format(*sizes, MAX_JOBS, MAX_MACHINES, MAX_OPERATIONS), instance.name)
    if instance.has_special_rules or any(operation.pin for operation in instance.operations):
        cause = "a lesson needs a plain shop, without changeovers, operators, assemblies, branching jobs or pins"
        if instance.has_phases:
            cause = "a lesson needs a plain shop, without setters, skills, boxes, loads, or unattended or unbroken runs"
        raise InputError(cause, instance.name)


def last_cycle(instance: Instance) -> int:
    return min(MAX_CYCLES, _afforded(instance, TRAINING_WORK))


def curve_schedules(instance: Instance) -> int:
    return min(MAX_CURVE_SCHEDULES, _afforded(instance, CURVE_WORK))


def lesson(instance: Instance, parameters: Mapping[str, Any], seed: int, cycle: int) -> Lesson:
    """Train up to that cycle, counted from 1, and trace it."""
    check_small(instance)
    if not 1 <= cycle <= last_cycle(instance):
        raise InputError(f"it must be from 1 to {last_cycle(instance):,} for this shop", "cycle")
    settings = checked_settings(Settings(Moql.name, parameters, seed))
    agents = (Moql if settings.method == Moql.name else MoqlVariant)(instance, settings)
    agents.advance(cycle - 1)
    episodes, machines = agents.traced_cycle(), range(len(instance.machines))
    tables = [[agents.q_table(objective, machine)[:MAX_STATES_KEPT] for machine in machines] for objective in (0, 1)]
    states = None
    if isinstance(agents, MoqlVariant) and settings.parameters["state"] != PAPER_STATE:
        states = [[list(agents.coarse_table(objective, machine)) for machine in machines] for objective in (0, 1)]
    return Lesson(episodes, tables, agents.states_met(), states)


def rule_lesson(instance: Instance, rule: str) -> RuleTrace:
    check_small(instance)
    return OwnRule(instance, checked_settings(Settings(OwnRule.name, {"rule": rule}))).traced()


def learning_curve(instance: Instance, method: str, parameters: Mapping[str, Any], seed: int) -> list[Checkpoint]:
    """The mean of CURVE_SEEDS runs from `seed` on. A method with no policy, such as `random`, gives its mean result."""
    check_small(instance)
    seeds = [(seed + offset) % 2**32 for offset in range(CURVE_SEEDS)]
    runs = [_checkpoints(instance, checked_settings(Settings(method, parameters, each))) for each in seeds]
    return [
        Checkpoint(same[0].cycle, same[0].schedules, _mean([c.policy for c in same]), _mean([c.best for c in same]))
        for same in zip(*runs, strict=False)
    ]


def _checkpoints(instance: Instance, settings: Settings) -> list[Checkpoint]:
    method, budget = METHODS[settings.method](instance, settings), curve_schedules(instance)
    found: list[Checkpoint] = []
    cycles = 1
    while cycles > 0 and not method.finished:
        method.advance(cycles)
        points = method.front().points
        if greedy := getattr(method, "greedy", None):
            built = greedy()
            policy = built[0][0], built[-1][1]
        else:
            policy = _mean(method.tried())
        found.append(Checkpoint(method.cycle, method.evaluations, policy, (points[0][0], points[-1][1])))
        affordable = (budget - method.evaluations) * method.cycle // max(1, method.evaluations)
        cycles = min(affordable, max(1, round(method.cycle * (GROWTH - 1))))
    method.close()
    return found


def _mean(points: list[Point] | list[tuple[float, float]]) -> tuple[float, float]:
    return fmean(point[0] for point in points), fmean(point[1] for point in points)


def _afforded(instance: Instance, work: int) -> int:
    """Rounded down to one digit, so that the limits read well."""
    count = work // sum(len(operation.modes) for operation in instance.operations)
    unit = 10 ** (len(str(count)) - 1)
    return max(1, count // unit * unit)
