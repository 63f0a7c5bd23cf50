"""Fronts of one instance side by side: MRPI, NFCR, hypervolume and epsilon."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..formats.benchmark.bundled import BestKnown, best_known
from ..model.bounds import lower_bounds
from ..model.errors import InputError
from ..model.front import non_dominated
from ..model.instance import Instance
from ..model.run import Run
from ..model.schedule import Point, Schedule
from ..text.phrases import counted, figure
from . import metrics
from .metrics import Pair

Comparable = Run | Iterable[Schedule] | Iterable[Sequence[float]]

PUBLISHED = "best known, published"
STORED = "best schedule that MOQL holds, not a published figure"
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


class Reference(NamedTuple):
    """What MRPI is measured against, and what kind of figure that is."""

    value: float
    label: str


@dataclass(frozen=True)
class Score:
    """One front's figures. Times are in the input's own unit, MRPI and epsilon in percent.

    `hypervolume_share` is the hypervolume as a fraction of the merged front's. `impossible` are the points below
    the shop's lower bounds. They count for nothing: a front with no others has 0 points and infinite gaps.
    """

    label: str
    points: int
    makespan: float
    flow_time: float
    mrpi_makespan: float
    mrpi_flow_time: float
    nfcr: float
    hypervolume: float
    hypervolume_share: float
    epsilon: float
    impossible: tuple[Pair, ...] = ()


@dataclass(frozen=True)
class Comparison:
    """`merged` counts the points of the merged front, and `shared` those of them that several fronts hold."""

    scores: tuple[Score, ...]
    makespan_reference: Reference
    flow_time_reference: Reference
    merged: int
    shared: int
    reference_point: Pair


def compare(*fronts: Comparable, labels: Sequence[str] | None = None, instance: Instance | None = None) -> Comparison:
    """Score fronts of one instance against each other, and against its best known values if it is a bundled one.

    Each is a Run, a Front, or (makespan, total flow time) pairs in the input's own unit. `instance` is only needed
    to find the best known values when all are plain pairs.
    """
    if not fronts:
        raise InputError("there is no front to compare")
    if labels is None:
        labels = [each.settings.method if isinstance(each, Run) else f"front {k}" for k, each in enumerate(fronts, 1)]
    if len(labels) != len(fronts):
        raise InputError(f"there are {len(labels)} for {len(fronts)} fronts", "labels")
    members = [_members(front, label) for front, label in zip(fronts, labels, strict=True)]
    instance = _common_instance(members, labels, instance)
    scale = instance.scale if instance else 1
    sorted_out = [_sorted_out(front, instance, label) for front, label in zip(members, labels, strict=True)]
    ticks, impossible = ([each[side] for each in sorted_out] for side in (0, 1))
    if instance and not any(ticks):
        raise InputError(impossible_text(instance, impossible[0]), labels[0])
    merged = non_dominated(point for front in ticks for point in front)
    known = best_known(instance) if instance else BestKnown()
    makespan = Reference(merged[0][0], COMPARED) if known.makespan is None else Reference(known.makespan, PUBLISHED)
    flow_time = Reference(merged[-1][1], COMPARED) if known.flow_time is None else Reference(known.flow_time, STORED)
    contribution, corner = metrics.nfcr(*ticks), metrics.reference_point(*ticks)
    whole = metrics.hypervolume(merged, corner)

    def in_units(value: float) -> float:
        return value if scale == 1 else value / scale

    def score(label: str, front: list[Pair], share: float, left_out: list[Pair]) -> Score:
        if not front:
            return Score(label, 0, math.inf, math.inf, math.inf, math.inf, 0.0, 0.0, 0.0, math.inf, tuple(left_out))
        volume = metrics.hypervolume(front, corner)
        return Score(
            label,
            len(front),
            in_units(front[0][0]),
            in_units(front[-1][1]),
            metrics.relative_increase(front[0][0], makespan.value),
            metrics.relative_increase(front[-1][1], flow_time.value),
            share,
            volume / scale**2,
            volume / whole,
            metrics.epsilon(front, merged),
            tuple(left_out),
        )

    return Comparison(
        tuple(map(score, labels, ticks, contribution.ratios, impossible)),
        makespan._replace(value=in_units(makespan.value)),
        flow_time._replace(value=in_units(flow_time.value)),
        contribution.merged,
        contribution.shared,
        (in_units(corner[0]), in_units(corner[1])),
    )


def known_bounds(instance: Instance) -> Point:
    """In ticks. The makespan's is the higher of our own and the published one."""
    makespan, flow = lower_bounds(instance)
    return max(makespan, best_known(instance).lower_bound or 0), flow


def impossible_text(instance: Instance, points: Sequence[Pair]) -> str:
    makespan, flow = (figure(bound / instance.scale) for bound in known_bounds(instance))
    listed = ", ".join(f"({figure(first)}; {figure(second)})" for first, second in points[:3])
    return (
        f"{counted(len(points), 'impossible point')} left out: {listed}{' and more' * (len(points) > 3)}. "
        f"No schedule of {instance.name} has a makespan below {makespan} or a total flow time below {flow}"
    )


def budget_text(run: Run) -> str:
    """What a run spent, for showing beside its scores."""
    return f"{run.evaluations:,} schedules, {run.cycles:,} cycles, {run.seconds:.2f} s, seed {run.settings.seed}"


def _members(front: Comparable, label: str) -> list[Schedule | Sequence[float]]:
    if not isinstance(front, Run | Iterable):
        raise InputError("it must be a run, a front, or pairs of makespan and total flow time", label)
    members: list[Schedule | Sequence[float]] = [*(front.front if isinstance(front, Run) else front)]
    if not members:
        raise InputError("the front is empty", label)
    return members


def _common_instance(
    members: list[list[Schedule | Sequence[float]]], labels: Sequence[str], instance: Instance | None
) -> Instance | None:
    for front, label in zip(members, labels, strict=True):
        for own in (member.instance for member in front if isinstance(member, Schedule)):
            instance = instance or own
            if own.fingerprint != instance.fingerprint:
                raise InputError(f"it is a front of {own.name}, which is not the same shop as {instance.name}", label)
    return instance


def _sorted_out(
    front: list[Schedule | Sequence[float]], instance: Instance | None, label: str
) -> tuple[list[Pair], list[Pair]]:
    """The front of the possible points, in ticks, and the impossible ones, in the input's unit."""
    points = [_ticks(member, instance, label) for member in front]
    if instance is None or all(isinstance(member, Schedule) for member in front):
        return non_dominated(points), []
    (makespan, flow), scale = known_bounds(instance), instance.scale
    # A total flow time may have been multiplied up from a rounded mean.
    least = makespan - ROUNDING * scale, flow - ROUNDING * scale * len(instance.jobs)
    below = {point for point in points if point[0] < least[0] or point[1] < least[1]}
    return non_dominated(set(points) - below), [(first / scale, second / scale) for first, second in sorted(below)]


def _ticks(member: Schedule | Sequence[float], instance: Instance | None, label: str) -> Pair:
    if isinstance(member, Schedule):
        return member.point
    try:
        makespan, flow = (math.fsum([value]) * (instance.scale if instance else 1) for value in member)
    except (TypeError, ValueError, OverflowError):
        makespan = flow = math.nan
    if not (0 <= makespan < 1e100 and 0 <= flow < 1e100):
        raise InputError(f"{member!r} is not a makespan and a total flow time, both 0 or more", label)
    # A figure printed in units must count as the very point that it was printed from.
    tolerance = 0.05 if instance and instance.scale > 1 else 0
    first, second = (round(value) if abs(value - round(value)) <= tolerance else value for value in (makespan, flow))
    return first, second
