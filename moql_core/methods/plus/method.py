"""MOQL+ behind the common interface: rounds of seeded tasks, merged in a fixed order."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

from ...model.bounds import lower_bound
from ...model.errors import InputError
from ...model.front import Front
from ...model.instance import Instance
from ...model.run import Settings
from ...model.schedule import Point
from ..base import Parameter
from ..decoding import ArchiveMethod
from ..kernels.archive import merge, offer
from ..kernels.chance import new_stream
from ..kernels.criteria import kernel_order
from .agents import Rates, play
from .coordinator import Coordinator
from .openings import by_rules, by_sorting
from .precompile import compile_all
from .search_tasks import AgentTask, SearchTask, Solution, dispatch_work
from .strategy import strategy_for
from .tuning import LEARNING, ROUNDS


class MoqlPlus(ArchiveMethod):
    name = "moql-plus"
    label = "MOQL+"
    summary = "Our method: agents that learn from outcomes, joined to tabu search and annealing on all cores."
    cycle_meaning = (
        f"A cycle is one round of {ROUNDS.search_tasks} search tasks and the agents' episodes; "
        f"without search, up to {ROUNDS.episodes_without_search} episodes."
    )
    parameters = (
        Parameter(
            "alpha",
            "Learning rate α",
            1.0,
            "How far a Q-value rises towards a better outcome. At 0 nothing is learned.",
        ),
        Parameter(
            "gamma",
            "Discount γ",
            0.9,
            "What an outcome is still worth 1,000 episodes later. At 1 nothing is forgotten.",
        ),
        Parameter(
            "epsilon",
            "Exploration ε",
            0.95,
            "The chance that an episode tries something new instead of the best known.",
        ),
        Parameter(
            "learning", "Learning", True, "The Q-learning agents. Switch them off to see what the search does alone."
        ),
        Parameter("search", "Local search", True, "Tabu search and annealing. Switch it off to see the agents alone."),
    )
    default_cycles = 200
    max_cycles = 10_000
    takes_start = True

    def __init__(self, instance: Instance, settings: Settings, start: Front | None = None) -> None:
        super().__init__(instance, settings, start)
        shop, seed, values = self.shop, settings.seed, settings.parameters
        rates = Rates(values["alpha"], values["gamma"], values["epsilon"])
        self._agents = AgentTask(shop, seed, rates)
        self._tasks: list[SearchTask | AgentTask] = []
        self._threads: ThreadPoolExecutor | None = None
        for schedule in start or ():
            self._add(Solution(*self.decoder.solution(schedule.starts, schedule.machines)))
        if not values["search"]:
            affordable = ROUNDS.max_dispatch_work // 4 // dispatch_work(shop)
            self.schedules_per_cycle = max(1, min(ROUNDS.episodes_without_search, affordable))
            return
        strategy = strategy_for(shop, settings.objectives)
        self._searches = [SearchTask(shop, seed, number + 1, strategy) for number in range(ROUNDS.search_tasks)]
        bound = lower_bound(instance, kernel_order(settings.objectives)[0])
        agents = self._agents if values["learning"] else None
        self._coordinator = Coordinator(self.decoder, self.archive, seed, bound, agents, strategy)
        self._spent = 0
        self._openings: Iterator[Solution] = by_rules(instance, shop)
        self._tasks += self._searches
        if values["learning"] and dispatch_work(shop) <= ROUNDS.max_dispatch_work:
            self._tasks.append(self._agents)
        elif values["learning"]:
            self.notices.append("The queues in this shop are too long for the machines' agents, so they sit out.")

    @classmethod
    def check_together(cls, values: Mapping[str, float]) -> None:
        if not (values["learning"] or values["search"]):
            raise InputError("one of them must be on", "learning and search")

    @classmethod
    def warm_up(cls, toy: Instance) -> None:
        compile_all(toy)

    def advance(self, cycles: int, workers: int = 1) -> None:
        if self.schedules_per_cycle:
            self.evaluations += self._agents.train(cycles * self.schedules_per_cycle, self.archive)
            self.cycle += cycles
            return
        for _ in range(cycles):
            self._round(workers)
            self.cycle += 1

    def greedy(self) -> list[Point]:
        """What each table builds without exploring, from one objective's to the other's. The run is not affected."""
        agents, tables = self._agents.agents, range(len(LEARNING.weights))
        return [self.decoder.point(play(self.shop, agents, table, False, new_stream(0))) for table in tables]

    def close(self) -> None:
        if self._threads:
            self._threads.shutdown()
        self._threads = None

    def _round(self, workers: int) -> None:
        if self.cycle == 0:
            self._add(by_sorting(self.shop))
        for opening in islice(self._openings, 3 * ROUNDS.max_dispatch_work // dispatch_work(self.shop)):
            self._add(opening)
        work = int(min(ROUNDS.full_work, ROUNDS.first_work * ROUNDS.growth ** min(self.cycle, 100)))
        self._coordinator.direct(self._searches, self._spent, work)
        self.evaluations += self._run_tasks(work, workers)
        self._spent += work
        for number, task in enumerate(self._tasks):
            merge(task.found, self.archive, number, len(self._tasks))

    def _run_tasks(self, work: int, workers: int) -> int:
        waiting = iter(self._tasks)

        def drain() -> int:
            return sum(task.work(self.archive, work) for task in waiting)

        if workers == 1:
            return drain()
        self._threads = self._threads or ThreadPoolExecutor(ROUNDS.search_tasks, "moql-plus")
        others = [self._threads.submit(drain) for _ in range(min(workers - 1, ROUNDS.search_tasks))]
        return drain() + sum(other.result() for other in others)

    def _add(self, solution: Solution) -> None:
        self.evaluations += 1
        offer(self.archive, self.decoder.starts(*solution)[1], *solution)
