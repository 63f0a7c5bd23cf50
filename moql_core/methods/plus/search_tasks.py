"""The tasks of a round. Each owns all that it writes, so it does not matter which thread runs it, or when."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..kernels.archive import Archive, new_archive, scores
from ..kernels.chance import new_stream
from ..kernels.scoring import LARGEST
from ..kernels.shop import NEVER, NO_ORIGIN, Shop, mean_time
from .agents import Rates, learn, new_agents, train
from .annealing import anneal
from .arc_moves import new_arc_mover
from .graph import new_graph, rebuild
from .job_moves import new_job_mover
from .tabu import new_tabu, tabu_search
from .target import TARGET
from .tuning import ROUNDS, SQUEEZING, TABU


class Solution(NamedTuple):
    order: np.ndarray
    option: np.ndarray


class Temperatures(NamedTuple):
    hot: float
    cool: float
    cold: float


def archived(archive: Archive, point: int) -> Solution:
    return Solution(archive.orders[archive.row[point]], archive.options[archive.row[point]])


def dispatch_work(shop: Shop) -> int:
    """About what it takes to build one schedule by dispatching. A unit of work is the retiming of one operation."""
    return len(shop.job) * (40 + shop.machines + 2 * len(shop.release))


class SearchTask:
    """Runs one annealing or tabu search after another, as the coordinator sets them up.

    Annealing is good at finding which jobs should go early, and tabu search at packing machines tightly. So an
    annealing goes in stages, and after each a short tabu search works against due times drawn from where it stands.
    """

    def __init__(self, shop: Shop, seed: int, number: int) -> None:
        self.shop, self.found, self.graph = shop, new_archive(shop), new_graph(shop)
        self.is_tabu, self.is_idle = False, True
        self.tabu, self.targets = new_tabu(shop, self.graph), np.zeros(1, TARGET)
        self._movers = new_arc_mover(shop, self.graph), new_job_mover(shop)
        self._stream = new_stream(seed, number)
        self._stage = self._stage_left = self._repair_left = 0
        self._slack = int(SQUEEZING.slack * mean_time(shop))

    def begin_tabu(self, start: Solution, target: int) -> None:
        self._load(start)
        self._aim_tabu(target, -self.shop.origins[0])
        self.is_tabu, self.is_idle = True, False

    def begin_annealing(
        self, start: Solution, cap: int, penalty: float, temperatures: Temperatures, length: int
    ) -> None:
        self._load(start)
        self.targets[0] = cap, penalty, temperatures.hot, *temperatures, length, length
        shortest = max(SQUEEZING.shortest_stage, SQUEEZING.stage_per_operation * len(self.shop.job))
        self._stage = self._stage_left = max(shortest, length // SQUEEZING.stages)
        self.is_tabu, self.is_idle, self._repair_left = False, False, 0

    def result(self) -> Solution:
        if self.is_tabu:
            return Solution(self.tabu.best_order, self.tabu.best_option)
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
                    self._load(Solution(self.tabu.best_order, self.tabu.best_option))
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
        """Past the cap, all jobs are due by it, and none much later than now. Under it, each is due a bit sooner."""
        cap, completions = self.targets[0]["cap"], self.graph.times[self.graph.exit]
        origins = self.shop.origins[0]
        if self.shop.criteria[0]["form"] == LARGEST and (completions - origins).max() > cap:
            due = np.minimum(origins + cap, completions + self._slack)
            self._aim_tabu(due.max(), due.max() - due)
        else:
            self._aim_tabu(0, ((1 - SQUEEZING.squeeze) * (completions.max() - completions)).astype(np.int64))
        self._stage_left, self._repair_left = self._stage, int(SQUEEZING.share * self._stage)

    def _aim_tabu(self, target: int, leads: np.ndarray) -> None:
        """Tails must not be negative, so the leads and the target are raised alike until no lead is."""
        leads = np.maximum(leads, leads[leads > -NO_ORIGIN].min() - int(self.graph.times.max()))
        lift = max(0, -int(leads.min()))
        self.tabu.lead[self.shop.first[1:] - 1], target = leads + lift, target + lift
        state = self.tabu.state[0]
        state["target"], state["best"], state["best_at"], state["tenure"] = (
            target,
            NEVER,
            state["iteration"],
            TABU.tenure,
        )

    def _load(self, start: Solution) -> None:
        self.graph.order[:], self.graph.option[:] = start
        rebuild(self.shop, self.graph)


class AgentTask:
    """The machines' agents. Beside the search they take a small share of the work, and learn from its finds too."""

    def __init__(self, shop: Shop, seed: int, rates: Rates) -> None:
        self.shop, self.found, self.agents = shop, new_archive(shop), new_agents(shop)
        self._rates, self._stream = rates, new_stream(seed)
        self._episodes = self._lessons = 0
        self._saved_work = 0.0
        self.latest: Solution | None = None

    def train(self, episodes: int, archive: Archive) -> int:
        done, self._episodes = self._episodes, self._episodes + episodes
        train(self.shop, self.agents, self._rates, archive, self._stream, done, self._episodes)
        self.latest = Solution(self.agents.state.order.copy(), self.agents.state.option.copy())
        return episodes

    def work(self, known: Archive, work: int) -> int:
        episodes, self._saved_work = divmod(self._saved_work + ROUNDS.agents_share * work, dispatch_work(self.shop))
        if not episodes:
            return 0
        point, self._lessons = self._lessons % known.size[0], self._lessons + 1
        learn(self.shop, self.agents, self._rates.alpha, *archived(known, point), scores(known)[point])
        return self.train(int(episodes), self.found)
