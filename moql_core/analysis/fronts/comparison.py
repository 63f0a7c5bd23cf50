"""Fronts of one instance side by side: MRPI, NFCR, hypervolume and epsilon."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...formats.front_csv import TypedFront
from ...model.errors import InputError
from ...model.plan.front import non_dominated
from ...model.plan.objectives import (
    DEFAULT_OBJECTIVES,
    MOVED,
    Form,
    Objective,
    ObjectivePair,
    check_applies,
    objective_pair,
    problem_key,
)
from ...model.plan.run import Run
from ...model.plan.schedule import Schedule
from ...model.shop.instance import Instance
from ...text.phrases import counted, figure, other_shop_error
from . import metrics
from .known import Reference, best_values, known_bounds
from .metrics import Pair
from .rounding import tied

Comparable = Run | Schedule | Iterable[Schedule] | Iterable[Sequence[float]]
_Members = list[Schedule | Sequence[float]]

COMPARED = "best among the fronts compared"

# How far a time printed with two decimals can lie under the true one.
ROUNDING = 0.005

MEANINGS = {
    "MRPI": "How far the front's best value lies above the reference, in percent. Lower is better; below 0 beats it.",
    "NFCR": "The front's share of the points that stay unbeaten when all the fronts are merged. Higher is better; "
    "a shared point counts for each front that holds it, so the shares can add up to more than 1.",
    "Hypervolume": "The area that the front dominates, up to one corner beyond the worst values. Higher is better.",
    "Front gap": "The least percentage by which the merged front must be worsened, in both objectives, for this front "
    "to cover it. Lower is better; 0 means that nothing here beats it. Papers call it the epsilon indicator.",
}

FROM_ZERO = (
    "No percentage can be taken of a best value of 0 or less, so in that objective MRPI and the front gap are "
    "percentages of the range from the best to the worst value among the fronts."
)
TIED = "A typed point that agrees with another front's, as far as it was rounded, counts as that point."


@dataclass(frozen=True)
class Score:
    """One front's figures. `best` is in the input's own unit, `mrpi` and `epsilon` in percent.

    `best` and `mrpi` follow `objectives`, and can also be read by key, as `makespan` and `mrpi_makespan`.
    `hypervolume_share` is the hypervolume as a fraction of the merged front's. `impossible` are the points below
    the shop's lower bounds. They count for nothing: a front with no others has 0 points and infinite gaps.
    """

    label: str
    objectives: ObjectivePair
    points: int = 0
    best: Pair = (math.inf, math.inf)
    mrpi: Pair = (math.inf, math.inf)
    nfcr: float = 0.0
    hypervolume: float = 0.0
    hypervolume_share: float = 0.0
    epsilon: float = math.inf
    impossible: tuple[Pair, ...] = ()
    ticks: tuple[Pair, ...] = field(default=(), repr=False)
    """Its points, for charts."""

    def __getattr__(self, name: str) -> Any:
        return _by_key(self, name, {"{}": "best", "mrpi_{}": "mrpi"})


@dataclass(frozen=True, repr=False)
class Comparison:
    """`merged` counts the points of the merged front, and `shared` those of them that several fronts hold.

    `references` follow `objectives`, and can also be read by key, as `makespan_reference`.
    """

    scores: tuple[Score, ...]
    objectives: ObjectivePair
    references: tuple[Reference, Reference]
    merged: int
    shared: int
    reference_point: Pair
    instance: Instance | None = field(default=None, compare=False)
    has_ties: bool = False

    def __repr__(self) -> str:
        lines = [
            f"{score.label}: {counted(score.points, 'point')}, best {' and '.join(map(figure, score.best))}, "
            f"NFCR {score.nfcr:.2f}, hypervolume {score.hypervolume_share:.1%}"
            for score in self.scores
        ]
        return "\n  ".join([f"<Comparison in {pair_text(self.objectives)}", *lines]) + ">"

    def __getattr__(self, name: str) -> Any:
        return _by_key(self, name, {"{}_reference": "references"})

    @property
    def note(self) -> str:
        """How its figures are to be read, if not as usual."""
        from_zero = any(reference.value <= 0 for reference in self.references)
        return " ".join([FROM_ZERO] * from_zero + [TIED] * self.has_ties)


def _by_key(holder: Score | Comparison, name: str, pairs: dict[str, str]) -> Any:
    for side, objective in enumerate(vars(holder).get("objectives", ())):
        for pattern, pair in pairs.items():
            if name == pattern.format(objective.key):
                return getattr(holder, pair)[side]
    raise AttributeError(f"this {type(holder).__name__} has no attribute {name!r}")


def compare(
    *fronts: Comparable,
    labels: Sequence[str] | None = None,
    instance: Instance | None = None,
    objectives: str | Sequence[str] | None = None,
) -> Comparison:
    """Score fronts of one instance against each other, and against its best known values if it is a bundled one.

    Each is a Run, a Front, a Schedule, or pairs of values in the input's own unit. If all are plain pairs,
    `instance` brings the best known values, and `objectives` names the two: by default makespan and total flow time.
    """
    if not fronts:
        raise InputError("there is no front to compare")
    if labels is None:
        labels = _labels(fronts)
    if len(labels) != len(fronts):
        raise InputError(f"there are {len(labels)} for {len(fronts)} fronts", "labels")
    members = [_members(front, label) for front, label in zip(fronts, labels, strict=True)]
    instance, pair = _common_problem(members, labels, instance, objective_pair(objectives) if objectives else None)
    scales = [objective.scale(instance) if instance else 1 for objective in pair]

    def in_units(point: Sequence[float]) -> Pair:
        first, second = (value if scale == 1 else value / scale for value, scale in zip(point, scales, strict=True))
        return first, second

    written = [
        {_ticks(each, pair, scales, label) for each in front} for front, label in zip(members, labels, strict=True)
    ]
    steps = [front.steps if isinstance(front, TypedFront) else (0, 0) for front in fronts]
    given = tied(written, steps)
    all_checked = all(isinstance(member, Schedule) for front in members for member in front)
    least = _least_printed(instance, pair) if instance and not all_checked else (-math.inf, -math.inf)
    below = [
        {point for point in front if any(point[side] + step[side] / 2 < least[side] for side in (0, 1))}
        for front, step in zip(given, steps, strict=True)
    ]
    ticks = [non_dominated(front - left_out) for front, left_out in zip(given, below, strict=True)]
    impossible = [tuple(map(in_units, sorted(left_out))) for left_out in below]
    if instance and not any(ticks):
        raise InputError(impossible_text(instance, impossible[0], pair), labels[0])
    points, known = [point for front in ticks for point in front], best_values(instance) if instance else {}
    sides = list(zip(*points, strict=True))
    best = [known.get(each, Reference(min(values), COMPARED)) for each, values in zip(pair, sides, strict=True)]
    zeros = [metrics.baseline(min(values), max(values)) for values in sides]
    merged, contribution, corner = non_dominated(points), metrics.nfcr(*ticks), metrics.reference_point(*ticks)
    whole = metrics.hypervolume(merged, corner)

    def score(label: str, front: list[Pair], share: float, left_out: tuple[Pair, ...]) -> Score:
        if not front:
            return Score(label, pair, impossible=left_out)
        ends, volume = (front[0][0], front[-1][1]), metrics.hypervolume(front, corner)
        first, second = (metrics.relative_increase(ends[side], best[side].value, zeros[side]) for side in (0, 1))
        area, gap = volume / math.prod(scales), metrics.epsilon(front, merged, zeros)
        return Score(
            label,
            pair,
            len(front),
            in_units(ends),
            (first, second),
            share,
            area,
            volume / whole,
            gap,
            left_out,
            tuple(front),
        )

    first, second = in_units([reference.value for reference in best])
    references = Reference(first, best[0].label), Reference(second, best[1].label)
    scores = tuple(map(score, labels, ticks, contribution.ratios, impossible))
    merging = contribution.merged, contribution.shared, in_units(corner)
    return Comparison(scores, pair, references, *merging, instance, has_ties=given != written)


def impossible_text(instance: Instance, points: Sequence[Pair], objectives: ObjectivePair = DEFAULT_OBJECTIVES) -> str:
    bounds = zip(objectives, known_bounds(instance, objectives), strict=True)
    below = " or ".join(
        f"{each.label.lower()} below {figure(each.in_units(instance, least))}" for each, least in bounds
    )
    listed = ", ".join(f"({figure(first)}; {figure(second)})" for first, second in points[:3])
    return (
        f"{counted(len(points), 'impossible point')} left out: {listed}{' and more' * (len(points) > 3)}. "
        f"No schedule of {instance.name} has {below}"
    )


def pair_text(objectives: Iterable[Objective]) -> str:
    return " and ".join(objective.label.lower() for objective in objectives)


def budget_text(run: Run) -> str:
    """What a run spent, for showing beside its scores."""
    return f"{run.evaluations:,} schedules, {run.cycles:,} cycles, {run.seconds:.2f} s, seed {run.settings.seed}"


def _labels(fronts: Sequence[Comparable]) -> list[str]:
    """A run's method, and what tells it from other runs of that method. Runs that are still alike are numbered."""
    runs = {place: each for place, each in enumerate(fronts) if isinstance(each, Run)}
    labels = [runs[place].settings.method if place in runs else f"front {place + 1}" for place in range(len(fronts))]
    for describe in (_setting, lambda run: {"cycles": run.cycles}):
        told, before = {place: describe(run) for place, run in runs.items()}, labels.copy()
        for place, own in told.items():
            alike = [other for at, other in told.items() if before[at] == before[place]]
            differing = (name for name, value in own.items() if any(each.get(name) != value for each in alike))
            labels[place] += "".join(f", {name}={own[name]}" for name in differing)
    return [
        f"{each} ({labels[: k + 1].count(each)})" if labels.count(each) > 1 else each for k, each in enumerate(labels)
    ]


def _setting(run: Run) -> dict[str, object]:
    limits = {f"most {objective.name}": most for objective, most in run.settings.limits.items()}
    return {**run.settings.parameters, **limits, "policy": run.policy, "seed": run.settings.seed}


def _members(front: Comparable, label: str) -> _Members:
    if isinstance(front, Schedule):
        return [front]
    if not isinstance(front, Run | Iterable):
        raise InputError("it must be a run, a front, or pairs of values", label)
    members: _Members = [*(front.front if isinstance(front, Run) else front)]
    if not members:
        raise InputError("the front is empty", label)
    return members


def _common_problem(
    members: list[_Members], labels: Sequence[str], instance: Instance | None, pair: ObjectivePair | None
) -> tuple[Instance | None, ObjectivePair]:
    """The shop and the objectives that all schedules must share, though in either order."""
    for front, label in zip(members, labels, strict=True):
        kinds = {(id(each.instance), each.objectives): each for each in front if isinstance(each, Schedule)}
        for own in kinds.values():
            instance, pair = instance or own.instance, pair or own.objectives
            if own.instance.fingerprint != instance.fingerprint:
                cause = f"it is a front of {own.instance.name}, which is not the same shop as {instance.name}"
                raise other_shop_error(cause, own.instance, instance, label)
            if set(own.objectives) != set(pair):
                raise InputError(f"it is a front of {pair_text(own.objectives)}, not of {pair_text(pair)}", label)
            if problem_key(own.instance, pair) != problem_key(instance, pair):
                what = "other due dates or weights" + ", or another baseline" * (MOVED in pair)
                what += ", or another spread" * any(each.on_paper for each in pair)
                raise InputError(f"its shop has {what}, which count in {pair_text(pair)}", label)
    if instance:
        for objective in pair or ():
            check_applies(objective, instance)
    return instance, pair or DEFAULT_OBJECTIVES


def _least_printed(instance: Instance, pair: ObjectivePair) -> Pair:
    """The lower bounds, less what rounding can take off. A total may have been multiplied up from a rounded mean."""
    first, second = (
        bound - ROUNDING * each.scale(instance) * (len(instance.jobs) if each.mean_label else 1)
        for each, bound in zip(pair, known_bounds(instance, pair), strict=True)
    )
    return first, second


def _ticks(member: Schedule | Sequence[float], pair: ObjectivePair, scales: list[int], label: str) -> Pair:
    if isinstance(member, Schedule):
        return member.judged_by(pair).point
    try:
        first, second = (_in_ticks(*each) for each in zip(member, pair, scales, strict=True))
    except (TypeError, ValueError, OverflowError):
        wanted = " and a ".join(objective.label.lower() for objective in pair)
        raise InputError(f"{member!r} is not a {wanted} that a schedule can have", label) from None
    return first, second


def _in_ticks(value: float, objective: Objective, scale: int) -> float:
    ticks = math.fsum([value]) * scale
    can_be_negative = objective.form is Form.LARGEST and objective.needs
    if not abs(ticks) < 1e100 or (ticks < 0 and not can_be_negative):
        raise ValueError(value)
    # A figure printed in units must count as the very point that it was printed from.
    return round(ticks) if abs(ticks - round(ticks)) <= 0.05 * (scale > 1) else ticks
