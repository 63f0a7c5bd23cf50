"""MOQL+ behind the common interface: rounds of seeded tasks, merged in a fixed order."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

from ...model.bounds import lower_bounds
from ...model.errors import InputError
from ...model.front import Front
from ...model.instance import Instance
from ...model.run import Settings
from ...model.schedule import Point
from ..base import Parameter
from ..decoding import ArchiveMethod
from ..kernels.archive import merge, offer
from ..kernels.chance import new_stream
from .agents import WEIGHTS, Rates, play
from .director import Director
from .lanes import AgentLane, SearchLane, Solution, dispatch_work
from .openings import by_rules, by_sorting
from .precompile import compile_all

SEARCH_LANES = 8
# A lane's work in a round. Early rounds are short, so that the first front comes at once and can be seen to grow.
FIRST_WORK, WORK_GROWTH, FULL_WORK = 20_000, 1.25, 3_000_000
EPISODES_PER_CYCLE = 40
MAX_DISPATCH_WORK = 100_000_000  # About a tenth of a second: more in one round would keep Stop waiting.


class MoqlPlus(ArchiveMethod):
    name = "moql-plus"
    label = "MOQL+"
    summary = "Our method: agents that learn from outcomes, joined to tabu search and annealing on all cores."
    cycle_meaning = (
        f"A cycle is one round of {SEARCH_LANES} search tasks and the agents' episodes; "
        f"without search, up to {EPISODES_PER_CYCLE} episodes."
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
        self._agents = AgentLane(shop, seed, rates)
        self._tasks: list[SearchLane | AgentLane] = []
        self._threads: ThreadPoolExecutor | None = None
        for schedule in start or ():
            self._add(Solution(*self.decoder.solution(schedule.starts, schedule.machines)))
        if not values["search"]:
            self.schedules_per_cycle = max(1, min(EPISODES_PER_CYCLE, MAX_DISPATCH_WORK // 4 // dispatch_work(shop)))
            return
        self._lanes = [SearchLane(shop, seed, number + 1) for number in range(SEARCH_LANES)]
        least_makespan, _ = lower_bounds(instance)
        agents = self._agents if values["learning"] else None
        self._director = Director(self.decoder, self.archive, seed, least_makespan, agents)
        self._spent = 0
        self._openings: Iterator[Solution] = by_rules(shop)
        self._tasks += self._lanes
        if values["learning"] and dispatch_work(shop) <= MAX_DISPATCH_WORK:
            self._tasks.append(self._agents)
        elif values["learning"]:
            self.notices.append("The queues in this shop are too long for the machines' agents, so they sit out.")

    @classmethod
    def check_together(cls, values: Mapping[str, float]) -> None:
        if not (values["learning"] or values["search"]):
            raise InputError("one of them must be on", "learning and search")

    @classmethod
    def warm_up(cls) -> None:
        compile_all()

    def advance(self, cycles: int, workers: int = 1) -> None:
        if self.schedules_per_cycle:
            self.evaluations += self._agents.train(cycles * self.schedules_per_cycle, self.archive)
            self.cycle += cycles
            return
        for _ in range(cycles):
            self._round(workers)
            self.cycle += 1

    def greedy(self) -> list[Point]:
        """What each table builds without exploring, from the makespan's to the flow time's. The run is not affected."""
        agents = self._agents.agents
        return [play(self.shop, agents, table, False, new_stream(0)) for table in range(len(WEIGHTS))]

    def close(self) -> None:
        if self._threads:
            self._threads.shutdown()
        self._threads = None

    def _round(self, workers: int) -> None:
        if self.cycle == 0:
            self._add(by_sorting(self.shop))
        for opening in islice(self._openings, 3 * MAX_DISPATCH_WORK // dispatch_work(self.shop)):
            self._add(opening)
        work = int(min(FULL_WORK, FIRST_WORK * WORK_GROWTH ** min(self.cycle, 100)))
        self._director.direct(self._lanes, self._spent, work)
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
        self._threads = self._threads or ThreadPoolExecutor(SEARCH_LANES, "moql-plus")
        others = [self._threads.submit(drain) for _ in range(min(workers - 1, SEARCH_LANES))]
        return drain() + sum(other.result() for other in others)

    def _add(self, solution: Solution) -> None:
        self.evaluations += 1
        offer(self.archive, *self.decoder.starts(*solution)[1], *solution)
