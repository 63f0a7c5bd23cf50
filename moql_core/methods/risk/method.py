"""Any method, made to take expected late orders and expected tardiness as objectives and as limits."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from hashlib import sha1
from statistics import fmean

from ...model.plan.front import Front
from ...model.plan.objectives import EXPECTED_LATE_ORDERS, LATE_ORDERS, MAKESPAN, MOVED, TARDINESS, Objective
from ...model.plan.run import Settings
from ...model.plan.schedule import Schedule
from ...model.shop.instance import Instance
from ..base import Method
from ..kernels.criteria import LATE_ORDER_WORTH
from ..replan.commitments import is_replan
from ..replan.decoder import ReplanDecoder
from .tasks import Sampled, SampledTask
from .tuning import ROUNDS, ROUNDS_WITH_MOVES

ON_PLANNED_TIMES = "This method searches on the planned times. Its plans were then replayed with times that vary."
Maker = Callable[[Instance, Settings, Front | None], Method]


def minds_spread(settings: Settings) -> bool:
    return any(each.on_paper for each in (*settings.objectives, *settings.limits))


def is_sampled(instance: Instance | None) -> bool:
    """Whether annealings on sampled times can work on it. They cannot fit phases around pins or an old plan."""
    return instance is not None and instance.has_spread and not (instance.has_phases and is_replan(instance))


class UnderSpread(Method):
    """The method solves the shop on paper, and its plans are judged by their replays.

    One with a local search also solves it with due dates brought forward, in turns, and is joined by annealings on
    sampled times. Plans are replayed at fixed cycles, so that slicing cannot decide the front.
    """

    def __init__(self, make: Maker, instance: Instance, settings: Settings, start: Front | None = None) -> None:
        super().__init__(instance, settings, start)
        searches = bool(settings.parameters.get("search"))
        self._tasks: list[SampledTask] = []
        self._rounds, own = ROUNDS, _on_paper(settings)
        if searches and is_sampled(instance):
            fitter = ReplanDecoder(instance, own.objectives, own.limit_ticks(instance)) if is_replan(instance) else None
            sampled = Sampled(instance, settings.objectives, settings.limit_ticks(instance), fitter)
            self._rounds = ROUNDS_WITH_MOVES if MOVED in settings.objectives else ROUNDS
            self._tasks = [SampledTask(sampled, settings.seed, number) for number in range(2)]
        self._inner = []
        for margin in self._rounds.margins[: 2 if self._tasks else None if searches else 1]:
            shop = _due_sooner(instance, margin)
            self._inner.append(make(shop, own, start and Front(plan.on(shop, own.objectives) for plan in start)))
        first = self._inner[0]
        self.notices = [*first.notices, *[ON_PLANNED_TIMES] * (not searches)]
        self.policy, self.schedules_per_cycle = first.policy, first.schedules_per_cycle
        self._threads: ThreadPoolExecutor | None = None
        self._front, self._excess, self._replayed = Front[Schedule](), 0.0, set[bytes]()
        self._turns, self._replays, self._replay_at, self._own_evaluations = 0, 0, 1, 0
        self._most_on_time: Schedule | None = None
        for plan in start or ():
            self._offer(plan)

    @classmethod
    def warm_up(cls, toy: Instance) -> None:
        task = SampledTask(Sampled(toy, (EXPECTED_LATE_ORDERS, MAKESPAN), {}), 0, 0)
        task.begin(Front([Schedule.checked(toy, [0, 2, 0, 2])]))
        task.work(1_000)

    def advance(self, cycles: int, workers: int = 1) -> None:
        end = self.cycle + cycles
        while self.cycle < end and not self.finished:
            if self._tasks and self.cycle >= self._rounds.opening_cycles and self.cycle % self._rounds.inner_every:
                self._anneal(workers)
                self.cycle += 1
            else:
                in_turns = bool(self._tasks) or len(self._inner) > 1
                missed = self._missed_on_paper() if in_turns else []
                inner = self._inner[0 if missed else self._turns % len(self._inner)]
                step = 1 if in_turns else min(end, self._replay_at) - self.cycle
                inner.settings, before = _on_paper(self.settings), inner.cycle
                inner.advance(step, workers)
                self.cycle, self._turns = self.cycle + inner.cycle - before, self._turns + 1
                self.finished = all(each.finished for each in self._inner)
                for plan in inner.front()[:1] if missed else ():
                    if any(plan.ticks(each) < self._front[0].ticks(each) for each in missed):
                        self._offer(plan)
            if self.cycle >= self._replay_at or self.finished:
                self._replay_some()
                self._replay_at = self.cycle + max(1, self.cycle // ROUNDS.replay_spacing)
        self.evaluations = self._own_evaluations + sum(each.evaluations for each in self._inner)

    def front(self) -> Front:
        return self._front

    def close(self) -> None:
        for inner in self._inner:
            inner.close()
        if self._threads:
            self._threads.shutdown()
        self._threads = None

    def _anneal(self, workers: int) -> None:
        for task in self._tasks:
            if task.is_idle:
                task.begin(self._front, self._most_on_time)
        self._threads = self._threads or ThreadPoolExecutor(len(self._tasks), "moql-risk")
        self._own_evaluations += sum((self._threads.map if workers > 1 else map)(SampledTask.work, self._tasks))
        for task in self._tasks:
            # In a shop that has not changed, the one plan that moves nothing is the baseline.
            if task.is_idle and (plan := task.plan()) and not (self.instance.as_planned and _moves_nothing(plan)):
                self._offer(plan)

    def _missed_on_paper(self) -> list[Objective]:
        """Until these limits are kept, the search on paper has every turn, and its progress is taken at once."""
        if not self._front or self._inner[0].finished:
            return []
        return [each for each in self.settings.broken_limits(self._front[0]) if not each.on_paper]

    def _replay_some(self) -> None:
        """Of one search's new plans: those at the two ends, and one between them. At the end of a method, all."""
        inner, self._replays = self._inner[self._replays % len(self._inner)], self._replays + 1
        new = [plan for plan in inner.front() if _key(plan) not in self._replayed]
        places = dict.fromkeys(k * (len(new) - 1) // (ROUNDS.replayed - 1) for k in range(ROUNDS.replayed))
        for place in range(len(new)) if self.finished or not new else places:
            self._offer(new[place])

    def _offer(self, found: Schedule) -> None:
        if (key := _key(found)) in self._replayed:
            return
        self._replayed.add(key)
        plan = found.on(self.instance, self.settings.objectives)
        object.__setattr__(plan, "found_by", found.found_by)  # A copy would be replayed again.
        excess = self._excess_of(plan)
        if self._tasks and MOVED in plan.objectives and not excess:
            # The front may drop it, but annealings go on from it, since such a plan is offered first.
            self._most_on_time = min(plan, self._most_on_time or plan, key=_lateness)
        if excess < self._excess or not self._front:
            self._front, self._excess = Front([plan]), excess
        elif excess == self._excess and (front := Front([*self._front, plan])).points != self._front.points:
            self._front = front

    def _excess_of(self, plan: Schedule) -> float:
        """By how much it misses the limits, in working time."""
        usual = LATE_ORDER_WORTH * fmean(each.modes[0].duration or 1 for each in self.instance.operations)
        limits = self.settings.limit_ticks(self.instance).items()
        return sum(
            max(0, plan.ticks(each) - most) / each.parts * (1 if each.is_time else usual) for each, most in limits
        )


def _lateness(plan: Schedule) -> tuple[int, int]:
    return plan.ticks(LATE_ORDERS), plan.point[plan.objectives[0] is MOVED]


def _moves_nothing(plan: Schedule) -> bool:
    return MOVED in plan.objectives and not plan.ticks(MOVED)


def _key(plan: Schedule) -> bytes:
    return sha1(plan.decisions).digest()


def _on_paper(settings: Settings) -> Settings:
    first, second = (each.on_paper or each for each in settings.objectives)
    if first is second:
        second = TARDINESS if first is LATE_ORDERS else LATE_ORDERS
    limits: dict = {}
    for objective, most in settings.limits.items():
        own = objective.on_paper or objective
        limits[own] = min(most, limits.get(own, most))
    if limits.get(LATE_ORDERS, 1) < 1 and TARDINESS not in (first, second):
        # Within that limit the count is always 0, and beyond it only tardiness shows the way there.
        first, second = (TARDINESS if each is LATE_ORDERS else each for each in (first, second))
    return replace(settings, objectives=(first, second), limits=limits)


def _due_sooner(instance: Instance, margin: float) -> Instance:
    """As if all work took longer by that share of its spread. Unlike longer times, it leaves every plan valid."""
    if not margin:
        return instance
    spread = fmean(instance.spread_of(k, each.modes[0].machine) for k, each in enumerate(instance.operations))
    jobs = (
        replace(job, due=round(job.due / (1 + margin * spread)), due_date=None) if job.due and job.due > 0 else job
        for job in instance.jobs
    )
    return replace(instance, jobs=tuple(jobs))
