"""Which schedule the trained agents build next."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.plan.objectives import ObjectivePair
from ..decoding import Solution, archived
from ..kernels.archive import Archive, scores
from ..kernels.chance import new_stream
from ..kernels.criteria import kernel_order
from .weighting import Weightings


class Sampling(NamedTuple):
    """Weights here are those of the objective that is named first."""

    first_weights: tuple[float, ...] = (1, 0, 0.5, 0.85, 0.25, 0.92, 0.7, 0.1, 0.96, 0.78, 0.38, 0.6)  # Without noise.
    ends: tuple[float, float] = (0.4, 0.2)  # The shares of later schedules that aim at one objective alone.
    noise: tuple[float, float] = (0.7, 4.0)  # Theirs is drawn between these, evenly on a scale of ratios.
    keeping: float = 0.7  # The share that keep the first part of the best schedule for their weighting,
    most_kept: float = 0.9  # which is up to this share of it.


SAMPLING = Sampling()


class Draft(NamedTuple):
    """`weight` is that of the kernels' first criterion. The first `keep` operations of the parent stay as they are."""

    weight: float
    stream: np.ndarray
    noise: float = 0.0
    parent: Solution | None = None
    keep: int = 0


class Sampler:
    """`exploring` is the share of the later schedules that get noise."""

    def __init__(self, weightings: Weightings, objectives: ObjectivePair, seed: int, exploring: float = 1.0) -> None:
        self._weightings, self._seed, self._random = weightings, seed, np.random.default_rng(seed)
        self._is_turned = kernel_order(objectives) != objectives
        self._exploring = exploring
        self.drafted = 0

    def draft(self, front: Archive) -> Draft:
        random, stream, number = self._random, new_stream(self._seed, 0, self.drafted), self.drafted
        self.drafted += 1
        if number < len(SAMPLING.first_weights):
            return Draft(self._of_criterion(SAMPLING.first_weights[number]), stream)
        draw, (least, most) = random.random(), SAMPLING.noise
        weight = 1 if draw < SAMPLING.ends[0] else 0 if draw < sum(SAMPLING.ends) else random.random()
        noise = least * (most / least) ** random.random() if random.random() < self._exploring else 0.0
        draft = Draft(self._of_criterion(weight), stream, noise)
        if random.random() >= SAMPLING.keeping or not front.size[0]:
            return draft
        order, option = archived(front, int(self._weightings.costs(draft.weight, np.array(scores(front))).argmin()))
        keep = int(SAMPLING.most_kept * random.random() * len(order))
        return draft._replace(parent=Solution(order.copy(), option.copy()), keep=keep)

    def _of_criterion(self, weight: float) -> float:
        return 1 - weight if self._is_turned else weight
