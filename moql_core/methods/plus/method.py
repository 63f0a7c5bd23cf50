"""MOQL+ behind the common interface: rounds of seeded tasks, merged in a fixed order."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import islice

from ...model.bounds.lower_bounds import lower_bound
from ...model.errors import InputError
from ...model.plan.front import Front
from ...model.plan.run import Settings
from ...model.plan.schedule import BY_AGENTS, BY_SEARCH, Point, Schedule
from ...model.shop.instance import Instance
from ..base import Parameter
from ..decoding import ArchiveMethod, Solution
from ..kernels.archive import merge, offer
from ..kernels.criteria import kernel_order
from ..policy.weights import policy_of
from .agent_tasks import AgentTask, AgentTeam
from .coordinator import Coordinator
from .openings import LIGHT_FIRST, SPREADS, by_rules, by_sorting
from .phases.task import PhaseTask
from .precompile import compile_all
from .search_tasks import SearchTask, dispatch_work
from .strategy import strategy_for
from .tuning import ROUNDS

TOO_CROWDED = "This shop's queues are too long for Q-learning: the agents work as trained, and learn nothing here."


class MoqlPlus(ArchiveMethod):
    name = "moql-plus"
    label = "MOQL+"
    summary = "Our method: trained agents that go on learning on the shop, joined to tabu search and annealing."
    cycle_meaning = (
        f"A cycle is one round of {ROUNDS.search_tasks} search tasks and the agents' episodes; "
        f"without search, up to {ROUNDS.episodes_without_search} episodes."
    )
    parameters = (
        Parameter(
            "alpha",
            "Trust in a better outcome",
            1.0,
            "How far a Q-value rises towards a better outcome. At 0 nothing is learned.",
        ),
        Parameter(
            "gamma",
            "Memory of old outcomes",
            0.9,
            "What an outcome is still worth 1,000 episodes later. At 1 nothing is forgotten.",
        ),
        Parameter(
            "epsilon",
            "Share of new tries",
            0.95,
            "The chance that an episode tries something new instead of the best known.",
        ),
        Parameter(
            "learning",
            "Learning",
            True,
            "The trained agents and their Q-learning. Switch them off to see what the search does alone.",
        ),
        Parameter("search", "Local search", True, "Tabu search and annealing. Switch it off to see the agents alone."),
    )
    default_cycles = 200
    max_cycles = 10_000
    takes_start = uses_policy = True
    finder = BY_SEARCH

    def __init__(self, instance: Instance, settings: Settings, start: Front | None = None) -> None:
        super().__init__(instance, settings, start)
        shop, seed, values = self.shop, settings.seed, settings.parameters
        self._threads: ThreadPoolExecutor | None = None
        self._agents: AgentTeam | None = None
        self._searches: list[SearchTask | PhaseTask] = []
        self._spent = self._search_rounds = 0
        self._full_work = max(ROUNDS.least_full_work, ROUNDS.full_work * min(1, len(shop.job) / ROUNDS.small_shop) ** 2)
        self._given: list[Schedule] = []
        self._with_given = Front(), Front()
        for schedule in start or ():
            self._take_on(schedule)
        if values["learning"]:
            policy = policy_of(settings)
            self.policy, self._agents = policy.label, AgentTeam(shop, settings, policy.layers, opens=not start)
            if not self._agents.can_learn:
                self.notices.append(TOO_CROWDED)
            if not values["search"]:
                self.schedules_per_cycle = self._agents.episodes_alone
                return
        strategy = strategy_for(shop, settings.objectives)
        self._searches = [
            PhaseTask(shop, seed, number) if shop.phases else SearchTask(shop, seed, number, strategy)
            for number in range(1, ROUNDS.search_tasks + 1)
        ]
        bound = lower_bound(instance, kernel_order(settings.objectives)[0]) if strategy.tabu_tasks else 0
        self._coordinator = Coordinator(self.decoder, self.archive, seed, bound, self._agents, strategy)
        self._openings: Iterator[tuple[str, Solution]] = by_rules(instance, shop)

    @classmethod
    def check_together(cls, values: Mapping[str, float]) -> None:
        if not (values["learning"] or values["search"]):
            raise InputError("one of them must be on", "learning and search")

    @classmethod
    def opens_early(cls, values: Mapping[str, float]) -> bool:
        return bool(values["search"])

    @classmethod
    def warm_up(cls, toy: Instance) -> None:
        compile_all(toy)

    def advance(self, cycles: int, workers: int = 1) -> None:
        for _ in range(cycles):
            self._round(workers)
            self.cycle += 1

    def front(self) -> Front:
        own = super().front()
        if self._given and own is not self._with_given[0]:
            self._with_given = own, Front([*(() if self.archive.excess[0] else own), *self._given])
        return self._with_given[1] if self._given else own

    def greedy(self) -> list[Point]:
        """What each table builds without exploring, from one objective's to the other's. The run is not affected."""
        return list(map(self.decoder.point, self._agents.greedy())) if self._agents else []

    def close(self) -> None:
        if self._threads:
            self._threads.shutdown()
        self._threads = None

    def _round(self, workers: int) -> None:
        agents, archive = self._agents, self.archive
        if agents and not self._searches:
            self._run(agents.alone(archive), [], 0, workers)
            return
        if self.cycle == 0:
            for spread in SPREADS:
                self._add(LIGHT_FIRST, by_sorting(self.shop, spread))
            return
        if agents and agents.is_opening:
            self._run(agents.opening(archive), [], 0, workers)
            return
        for name, opening in islice(self._openings, 3 * ROUNDS.max_dispatch_work // dispatch_work(self.shop)):
            self._add(name, opening)
        work = int(min(self._full_work, ROUNDS.first_work * ROUNDS.growth ** min(self._search_rounds, 100)))
        self._coordinator.direct(self._searches, self._spent, work)
        self._run(agents.beside_search(archive, work) if agents else [], self._searches, work, workers)
        self._spent, self._search_rounds = self._spent + work, self._search_rounds + 1

    def _run(
        self, agents: Sequence[AgentTask], searches: list[SearchTask | PhaseTask], work: int, workers: int
    ) -> None:
        tasks, longest_first = [*agents, *searches], sorted(searches, key=lambda task: task.is_tabu)
        # The agents hold the GIL, so they run beside a search. Short tasks go last, so that the threads end together.
        waiting = iter([*longest_first[:1], *agents, *longest_first[1:]])

        def drain() -> int:
            return sum(task.work(self.archive, work) for task in waiting)

        self._threads = self._threads or ThreadPoolExecutor(ROUNDS.search_tasks, "moql-plus")
        others = [self._threads.submit(drain) for _ in range(min(workers, len(tasks)) - 1)]
        self.evaluations += drain() + sum(other.result() for other in others)
        for number, task in enumerate(tasks):
            merge(task.found, self.archive, number, len(tasks))
            if number + 1 == len(agents):
                self.credit(BY_AGENTS)
        self.credit(BY_SEARCH)

    def _take_on(self, schedule: Schedule) -> None:
        """With phases, there may be no order that gives a plan. It then stays on the front until it is beaten."""
        instance, settings = self.instance, self.settings
        solution = self.decoder.solution(schedule.starts, schedule.machines, schedule.staffing)
        self._add(schedule.found_by, solution)
        if instance.has_phases and self.decoder.schedule(*solution).decisions != schedule.decisions:
            given = replace(schedule.on(instance, settings.objectives), found_by=schedule.found_by)
            if all(given.ticks(objective) <= most for objective, most in settings.limit_ticks(instance).items()):
                self._given.append(given)

    def _add(self, finder: str, solution: Solution) -> None:
        self.evaluations += 1
        offer(self.archive, self.decoder.starts(*solution)[1], *solution)
        self.credit(finder)
