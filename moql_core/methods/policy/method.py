"""A front from the trained agents alone."""

from __future__ import annotations

from collections import deque
from concurrent.futures import ThreadPoolExecutor

from ...model.plan.front import Front
from ...model.plan.run import Settings
from ...model.plan.schedule import BY_AGENTS
from ...model.shop.instance import Instance
from ..decoding import ArchiveMethod, Solution
from ..kernels.archive import TRIED_KEPT, offer
from ..kernels.scoring import Score
from .rollouts import Rollouts
from .sampling import Draft, Sampler
from .weights import policy_of

BATCH = 4  # So many schedules are drafted at once, so that cores can share them without changing the front.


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
        self.policy, self._layers = policy.label, policy.layers
        self._rollouts = [Rollouts(self.shop, policy.layers)]
        self._sampler = Sampler(self._rollouts[0].weightings, settings.objectives, settings.seed)
        self._drafts: deque[Draft] = deque()
        self._built: deque[tuple[Score, Solution]] = deque()
        self._threads: ThreadPoolExecutor | None = None

    def advance(self, cycles: int, workers: int = 1) -> None:
        for _ in range(cycles):
            if not (self._built or self._drafts):
                self._drafts += [self._sampler.draft(self.archive) for _ in range(BATCH)]
            if not self._built:
                self._build([self._drafts.popleft() for _ in range(min(workers, len(self._drafts)))])
            score, solution = self._built.popleft()
            offer(self.archive, score, *solution)
            self.archive.tried[self.cycle % TRIED_KEPT] = score[:2]
            self.evaluations = self.cycle = self.cycle + 1

    def close(self) -> None:
        if self._threads:
            self._threads.shutdown()
        self._threads = None

    def _build(self, drafts: list[Draft]) -> None:
        self._rollouts += [Rollouts(self.shop, self._layers) for _ in drafts[len(self._rollouts) :]]
        self._threads = threads = self._threads or ThreadPoolExecutor(BATCH - 1, "moql-policy")
        others = [
            threads.submit(each.build, draft) for each, draft in zip(self._rollouts[1:], drafts[1:], strict=False)
        ]
        self._built += [self._rollouts[0].build(drafts[0]), *(other.result() for other in others)]
