"""The tasks of a round. Each owns all that it writes, so it does not matter which thread runs it, or when."""

from __future__ import annotations

import numpy as np

from ..decoding import Solution
from ..kernels.archive import Archive, new_archive
from ..kernels.chance import new_stream
from ..kernels.scoring import Score
from ..kernels.shop import NEVER, Shop
from .search.annealing import anneal
from .search.arc_moves import new_arc_mover
from .search.graph import new_graph, rebuild
from .search.job_moves import new_job_mover
from .search.squeezing import DueTimes
from .search.tabu import PRICE_PARTS, new_tabu, tabu_search
from .search.target import TARGET, Target
from .strategy import Strategy
from .tuning import SQUEEZING, TABU


def timing_effort(shop: Shop) -> int:
    """A factor on the work of dispatching. With phases, each crew of a step that waits is timed by the clocks."""
    return 1 + len(shop.option_time) // len(shop.job) if shop.phases else 1


def dispatch_work(shop: Shop) -> int:
    """About what it takes to build one schedule by dispatching. A unit of work is the retiming of one operation."""
    per_job = 8 if shop.rules and shop.rules.has_needs else 2
    return len(shop.job) * (40 + shop.machines + per_job * len(shop.release)) * timing_effort(shop)


class SearchTask:
    """Runs one annealing or tabu search after another, as the coordinator sets them up.

    Annealing is good at finding which jobs should go early, and tabu search at packing machines tightly. So an
    annealing goes in stages, and after each a short tabu search works against due times drawn from where it stands.
    """

    def __init__(self, shop: Shop, seed: int, number: int, strategy: Strategy) -> None:
        self._strategy = strategy
        self.shop, self.found, self.graph = shop, new_archive(shop), new_graph(shop)
        self.is_tabu, self.is_idle = False, True
        self.tabu, self.targets = new_tabu(shop, self.graph), np.zeros(1, TARGET)
        self._movers = new_arc_mover(shop, self.graph), new_job_mover(shop)
        self._stream, self._last_steps = new_stream(seed, number), shop.first[1:] - 1
        self._stage = self._stage_left = self._repair_left = 0
        self._due_times, self._squeeze_share = DueTimes(shop), SQUEEZING.share
        self._target = Target()
        self._before_squeeze: tuple[Solution, float] | None = None

    def begin_tabu(self, start: Solution, goal: int, price: float = 0.0) -> None:
        """It ends early if the first criterion, which must be a largest value, comes down to `goal`.

        A move to another machine is ranked as if each tick more of work made the path longer by `price`.
        """
        self.graph.unit_before[:] = self.graph.unit_after[:] = len(self.graph.marked) - 1  # It leaves resources out.
        self._load(start)
        self.is_tabu, self.is_idle = True, False
        self._aim_tabu(self._due_times.under_cap(self.graph.completions, goal), 0, price)

    def begin_annealing(self, start: Solution, target: Target) -> None:
        self.graph.order[:], self.graph.option[:] = start
        self.targets[0] = self._target = target
        shortest = max(SQUEEZING.shortest_stage, SQUEEZING.stage_per_operation * len(self.shop.job))
        self._stage = self._stage_left = max(shortest, target.length // SQUEEZING.stages)
        self.is_tabu, self.is_idle, self._repair_left = False, False, 0

    def result(self) -> Solution:
        if not self.is_tabu:
            return Solution(self.graph.order, self.graph.option)
        self._load(Solution(self.tabu.best_order, self.tabu.best_option), by_start=True)
        return Solution(self.graph.order, self.graph.option)

    def work(self, known: Archive, work: int) -> int:
        """Returns the number of schedules evaluated. Those that `known` does not cover are left in `found`."""
        shop, graph, state, evaluations = self.shop, self.graph, self.tabu.state[0], 0
        if self.is_tabu:
            evaluations = tabu_search(shop, graph, self.tabu, known, self.found, self._stream, work)
            self.is_idle = state["iteration"] - state["best_at"] > TABU.patience or state["best"] <= state["target"]
            return evaluations
        while work > 0 and not self.is_idle:
            if self._repair_left > 0:
                spent = min(work, self._repair_left)
                evaluations += tabu_search(shop, graph, self.tabu, known, self.found, self._stream, spent)
                spent -= int(state["work"])
                self._repair_left = 0 if state["best"] <= state["target"] else self._repair_left - spent
                if self._repair_left <= 0:
                    self._end_squeeze()
            else:
                spent = min(work, self._stage_left)
                evaluations += anneal(shop, graph, *self._movers, self.targets, known, self.found, self._stream, spent)
                self._stage_left -= spent
                self.is_idle = self.targets[0]["left"] <= 0
                if self._stage_left == 0:
                    self._end_stage()
            work -= spent
        return evaluations

    def _end_stage(self) -> None:
        self._stage_left = self._stage
        if self.is_idle or not self._strategy.squeezes:
            return
        score = rebuild(self.shop, self.graph)
        self._aim_tabu(*self._due_times.squeezed(self.graph.completions, score, self._target.cap))
        self._repair_left = int(self._squeeze_share * self._stage)
        if self._strategy.checks_squeezes:
            self._before_squeeze = (
                Solution(self.graph.order.copy(), self.graph.option.copy()),
                self._target.rough_cost(score),
            )

    def _end_squeeze(self) -> None:
        """One that is checked is undone if it did harm. Such squeezes get more work the more often they help."""
        score = self._load(Solution(self.tabu.best_order, self.tabu.best_option), by_start=True)
        if self._before_squeeze:
            before, cost = self._before_squeeze
            gain = cost - self._target.rough_cost(score)
            share = self._squeeze_share * (SQUEEZING.after_gain if gain > 0 else SQUEEZING.after_no_gain)
            self._squeeze_share = min(SQUEEZING.share, max(SQUEEZING.least_share, share))
            if gain < 0:
                self._load(before)

    def _aim_tabu(self, due: np.ndarray, lateness: int, price: float = 0.0) -> None:
        """Let it lower the worst lateness against the jobs' due times, as far as `lateness`."""
        latest, state = due.max(), self.tabu.state[0]
        self.tabu.lead[self._last_steps] = latest - due
        state["target"], state["tenure"], state["price"] = latest + lateness, TABU.tenure, round(price * PRICE_PARTS)
        state["best"], state["best_at"] = NEVER, state["iteration"]

    def _load(self, start: Solution, by_start: bool = False) -> Score:
        """Resources go to those that come first in the order, so what is to be decoded must be in that of starts."""
        graph = self.graph
        graph.order[:], graph.option[:] = start
        score = rebuild(self.shop, graph)
        if by_start and self.shop.rules and self.shop.rules.has_needs:
            starts = graph.times[: len(graph.order)] - graph.duration
            graph.order[:] = graph.order[np.argsort(starts[graph.order], kind="stable")]
        return score
