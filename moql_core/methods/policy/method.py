"""A front from the trained agents alone."""

from __future__ import annotations

from collections import deque
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from ...model.front import Front
from ...model.instance import Instance
from ...model.run import Settings
from ...model.schedule import BY_AGENTS
from ..decoding import ArchiveMethod, Solution, archived
from ..kernels.archive import TRIED_KEPT, offer, scores
from ..kernels.chance import new_stream
from ..kernels.criteria import kernel_order
from ..kernels.scoring import Score
from .rollouts import Rollouts
from .weights import policy_of

# Of the objective that is named first. These schedules leave nothing to chance.
FIRST_WEIGHTS = (1, 0, 0.5, 0.85, 0.25, 0.92, 0.7, 0.1, 0.96, 0.78, 0.38, 0.6)
BATCH = 4  # So many schedules are planned at once, so that cores can share them without changing the front.
NOISE = (0.7, 4.0)  # The later schedules draw theirs between these, evenly on a scale of ratios.
KEEPING = 0.7  # The share of them that keep the first part of the best schedule for their weighting.
ENDS = (0.4, 0.2)  # The shares that aim at the first objective alone, and at the second alone.


class _Draft(NamedTuple):
    weight: float
    stream: np.ndarray
    noise: float = 0.0
    parent: Solution | None = None
    keep: int = 0


class TrainedPolicy(ArchiveMethod):
    name = "policy"
    label = "Trained agents"
    summary = "Agents that were trained once, on other shops, build each schedule in one pass. There is no search."
    cycle_meaning = "A cycle is one schedule."
    default_cycles = 512
    default_seconds = 3.0
    max_cycles = 100_000
    schedules_per_cycle = 1
    uses_policy = True
    finder = BY_AGENTS

    def __init__(self, instance: Instance, settings: Settings, start: Front | None = None) -> None:
        super().__init__(instance, settings, start)
        policy = policy_of(settings)
        self.policy, self._layers, self._random = policy.label, policy.layers, np.random.default_rng(settings.seed)
        self._rollouts = [Rollouts(self.shop, self._layers)]
        self._planned: deque[_Draft] = deque()
        self._built: deque[tuple[Score, Solution]] = deque()
        self._threads: ThreadPoolExecutor | None = None

    def advance(self, cycles: int, workers: int = 1) -> None:
        for _ in range(cycles):
            if not (self._built or self._planned):
                self._planned += [self._draft(self.cycle + ahead) for ahead in range(BATCH)]
            if not self._built:
                self._build([self._planned.popleft() for _ in range(min(workers, len(self._planned)))])
            score, solution = self._built.popleft()
            offer(self.archive, score, *solution)
            self.archive.tried[self.cycle % TRIED_KEPT] = score[:2]
            self.evaluations = self.cycle = self.cycle + 1

    def close(self) -> None:
        if self._threads:
            self._threads.shutdown()
        self._threads = None

    def _draft(self, number: int) -> _Draft:
        random, stream = self._random, new_stream(self.settings.seed, number)
        if number < len(FIRST_WEIGHTS):
            return _Draft(self._of_criterion(FIRST_WEIGHTS[number]), stream)
        draw, noise = random.random(), NOISE[0] * (NOISE[1] / NOISE[0]) ** random.random()
        weight = self._of_criterion(1 if draw < ENDS[0] else 0 if draw < sum(ENDS) else random.random())
        if random.random() >= KEEPING:
            return _Draft(weight, stream, noise)
        best = archived(
            self.archive, int(self._rollouts[0].weightings.costs(weight, np.array(scores(self.archive))).argmin())
        )
        parent = Solution(best.order.copy(), best.option.copy())
        return _Draft(weight, stream, noise, parent, int(0.9 * random.random() * len(parent.order)))

    def _of_criterion(self, weight: float) -> float:
        objectives = self.settings.objectives
        return weight if kernel_order(objectives) == objectives else 1 - weight

    def _build(self, drafts: list[_Draft]) -> None:
        self._rollouts += [Rollouts(self.shop, self._layers) for _ in drafts[len(self._rollouts) :]]
        if drafts[1:]:
            self._threads = self._threads or ThreadPoolExecutor(BATCH - 1, "moql-policy")
        pairs = zip(self._rollouts[1:], drafts[1:], strict=False)
        others = [self._threads.submit(rollouts.build, *draft) for rollouts, draft in pairs if self._threads]
        self._built += [self._rollouts[0].build(*drafts[0]), *(other.result() for other in others)]
