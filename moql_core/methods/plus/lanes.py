"""The tasks of a round. Each owns all that it writes, so it does not matter which thread runs it, or when."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..kernels.archive import Archive, new_archive
from ..kernels.chance import new_stream
from ..kernels.shop import NEVER, Shop
from .agents import Rates, learn, new_agents, train
from .aim import AIM
from .annealing import anneal
from .arc_moves import new_arc_mover
from .graph import new_graph, rebuild
from .job_moves import new_job_mover
from .tabu import new_tabu, tabu_search

TENURE = 5  # A ban lasts from this many iterations to twice as many.
TABU_PATIENCE = 10_000  # Iterations without a better makespan.
FIRST_FINE = 0.2  # Per job.
JOB_SHARE = 0.5  # Of an annealing's work.


class Solution(NamedTuple):
    order: np.ndarray
    option: np.ndarray


def archived(archive: Archive, point: int) -> Solution:
    return Solution(archive.orders[archive.row[point]], archive.options[archive.row[point]])


def dispatch_work(shop: Shop) -> int:
    """About what it takes to build one schedule by dispatching. A unit of work is the retiming of one operation."""
    return len(shop.job) * (40 + shop.machines + 2 * len(shop.release))


class SearchLane:
    """Runs one annealing or tabu search after another, as the director sets them up."""

    def __init__(self, shop: Shop, seed: int, number: int) -> None:
        self.shop, self.found, self.graph = shop, new_archive(shop), new_graph(shop)
        self.is_tabu, self.is_idle = False, True
        self.tabu, self.aims = new_tabu(shop, self.graph), np.zeros(1, AIM)
        self._movers = new_arc_mover(shop, self.graph), new_job_mover(shop)
        self._stream = new_stream(seed, number)

    def begin_tabu(self, start: Solution) -> None:
        state = self.tabu.state[0]
        state["best"], state["best_at"], state["tenure"] = NEVER, state["iteration"], TENURE
        self._load(start, is_tabu=True)

    def begin_annealing(self, start: Solution, cap: int, hot: float, cold: float, length: float) -> None:
        aim = self.aims[0]
        aim["cap"], aim["least_flow"], aim["fine"] = cap, NEVER, FIRST_FINE * len(self.shop.release)
        aim["hot"], aim["cold"], aim["length"], aim["left"] = hot, cold, length, length
        aim["job_share"] = JOB_SHARE
        self._load(start, is_tabu=False)

    def result(self) -> Solution:
        if self.is_tabu:
            return Solution(self.tabu.best_order, self.tabu.best_option)
        return Solution(self.graph.order, self.graph.option)

    def work(self, known: Archive, work: int) -> int:
        """Returns the number of schedules evaluated. Those that `known` does not cover are left in `found`."""
        if self.is_tabu:
            evaluations = tabu_search(self.shop, self.graph, self.tabu, known, self.found, self._stream, work)
            state = self.tabu.state[0]
            self.is_idle = state["iteration"] - state["best_at"] > TABU_PATIENCE
        else:
            evaluations = anneal(self.shop, self.graph, *self._movers, self.aims, known, self.found, self._stream, work)
            self.is_idle = self.aims[0]["left"] <= 0
        return evaluations

    def _load(self, start: Solution, is_tabu: bool) -> None:
        self.graph.order[:], self.graph.option[:] = start
        rebuild(self.shop, self.graph)
        self.is_tabu, self.is_idle = is_tabu, False


class AgentLane:
    """The machines' agents. Beside the search they take a small share of the work, and learn from its finds too."""

    SHARE = 0.25  # Of one search lane's work.

    def __init__(self, shop: Shop, seed: int, rates: Rates) -> None:
        self.shop, self.found, self.agents = shop, new_archive(shop), new_agents(shop)
        self._rates, self._stream = rates, new_stream(seed)
        self._episodes = self._lessons = 0
        self._saved_work = 0.0
        self.latest: Solution | None = None

    def train(self, episodes: int, archive: Archive) -> int:
        done, self._episodes = self._episodes, self._episodes + episodes
        train(self.shop, self.agents, self._rates, archive, self._stream, done, self._episodes)
        self.latest = Solution(self.agents.floor.order.copy(), self.agents.floor.option.copy())
        return episodes

    def work(self, known: Archive, work: int) -> int:
        episodes, self._saved_work = divmod(self._saved_work + self.SHARE * work, dispatch_work(self.shop))
        if not episodes:
            return 0
        point, self._lessons = self._lessons % known.size[0], self._lessons + 1
        learn(
            self.shop, self.agents, self._rates.alpha, *archived(known, point), known.makespan[point], known.flow[point]
        )
        return self.train(int(episodes), self.found)
