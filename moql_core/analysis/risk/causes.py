"""Whose times decide when an order is done: the share of the variance of its end that each step's luck explains."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...model.plan.placements import Placement
from ...model.risk.replay import replayed
from ...model.risk.sampling import factors_of
from ...model.shop.instance import Instance

LEAST_SHARE = 0.1
"""A machine or a step that explains less is not worth naming."""
STANDARD_ERRORS = 4
STEPS_AT_ONCE = 500


class Cause(NamedTuple):
    """A machine or an operation, with its share of the variance."""

    number: int
    share: float


class Causes(NamedTuple):
    """Those that explain most. None where none stands out."""

    machine: Cause | None = None
    step: Cause | None = None


def causes_of(instance: Instance, placements: Sequence[Placement], jobs: Sequence[int]) -> dict[int, Causes]:
    """Steps vary independently, so their squared correlations with an end add up, to 1 at most."""
    if not jobs:
        return {}
    completions = replayed(instance, placements).completions
    ends = _standardised(np.array([completions[job] for job in jobs]))
    replays, machines = ends.shape[1], np.array([placed.machine for placed in placements])
    shares = np.zeros((len(jobs), len(placements)))
    for first in range(0, len(placements), STEPS_AT_ONCE):
        steps = range(first, min(first + STEPS_AT_ONCE, len(placements)))
        luck = _standardised(np.array([factors_of(k, instance.spread_of(k, machines[k]), replays) for k in steps]))
        # A step that has no bearing on an end still seems to explain one part in so many as there are replays.
        shares[:, steps] = (ends @ luck.T) ** 2 - luck.any(axis=1) / replays
    machine_noise = np.sqrt(2 * np.bincount(machines)) / replays
    return {
        job: Causes(
            _largest(np.bincount(machines, own), STANDARD_ERRORS * machine_noise),
            _largest(own, STANDARD_ERRORS**2 / replays),
        )
        for job, own in zip(jobs, shares, strict=True)
    }


def _standardised(rows: np.ndarray) -> np.ndarray:
    """Each of length 1 around its mean, or all 0 if it does not vary."""
    centred = (rows - rows.mean(axis=1, keepdims=True)) * (np.ptp(rows, axis=1, keepdims=True) > 0)
    return centred / np.maximum(np.linalg.norm(centred, axis=1, keepdims=True), np.finfo(float).tiny)


def _largest(shares: np.ndarray, noise: np.ndarray | float) -> Cause | None:
    clear = np.where(shares > noise, shares, 0)
    return Cause(int(clear.argmax()), min(1.0, float(clear.max()))) if clear.max() >= LEAST_SHARE else None
