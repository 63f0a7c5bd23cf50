"""Any method, made to keep pins in time and to count the operations moved."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from ...model.plan.baseline import baseline_schedule
from ...model.plan.front import Front
from ...model.plan.objectives import MAKESPAN, MOVED
from ...model.plan.run import Settings
from ...model.plan.schedule import Point, Schedule
from ...model.shop.editing import with_operations
from ...model.shop.instance import Instance, Planned
from ..base import Method
from ..decoding import ArchiveMethod, Solution
from ..kernels.archive import offer, scores
from ..kernels.scoring import Score
from ..kernels.shop import NEVER
from .annealing import keep, new_plans
from .decoder import ReplanDecoder
from .open_work import open_work_of
from .tasks import AnnealingTask, solution_at
from .timed_solution import MOVES
from .timing import slide_of
from .tuning import ROUNDS


class Replanner(Method):
    """The method solves the open work, and its schedules are fitted around the pins. The baseline is always on offer.

    A method with a local search is joined by annealings on the whole problem, which find the plans that move little.
    """

    def __init__(self, kind: type[Method], instance: Instance, settings: Settings, start: Front | None = None) -> None:
        super().__init__(instance, settings, start)
        self._decoder = decoder = ReplanDecoder(instance, settings.objectives, settings.limit_ticks(instance))
        self._baseline = _baseline_if_valid(instance, settings)
        if self._baseline and instance.as_planned and MOVED in settings.objectives:
            decoder.fixed = decoder.fixed._replace(least_moved=1)
        first_plan = decoder.first_plan  # Refuses pins for which there is none.
        self._openings = [first_plan, *filter(decoder.keeps_pins, decoder.openings)] if instance.has_baseline else []
        self._openings += [decoder.fitted(each.starts, each.machines, each.staffing) for each in start or ()]
        self._open_work = open_work_of(instance)
        self._inner = kind(self._open_work.instance, self._open_work.settings(settings))
        self.notices, self.schedules_per_cycle = self._inner.notices, self._inner.schedules_per_cycle
        self.policy = self._inner.policy
        numbers = range(ROUNDS.tasks if settings.parameters.get("search") else 0)
        self._tasks = [AnnealingTask(decoder.shop, decoder.fixed, settings.seed, number) for number in numbers]
        self._threads: ThreadPoolExecutor | None = None
        self._own_evaluations = 0
        self._proposals: dict[Schedule, Solution] = {}
        self._front = Front()
        self._known: dict[tuple[Score, int], Schedule] = {}
        self._open_plans()
        for solution in self._openings if kind.takes_start else ():
            self._share(solution)

    @classmethod
    def warm_up(cls, toy: Instance) -> None:
        decoder = ReplanDecoder(with_late_baseline(toy), (MOVED, MAKESPAN))
        task, plans = AnnealingTask(decoder.shop, decoder.fixed, 0, 0), new_plans(decoder.shop)
        starts, score = decoder.starts(*decoder.first_plan)
        keep(plans, score, slide_of(decoder.fixed, starts, decoder.first_plan.option), *decoder.first_plan)
        task.work(plans, 1)
        decoder.held(*decoder.first_plan)

    def advance(self, cycles: int, workers: int = 1) -> None:
        self._inner.settings = self._open_work.settings(self.settings)
        for _ in range(cycles if self._tasks else 1):
            if not (self._favours_calm and self.cycle % ROUNDS.far_every):
                self._inner.advance(1 if self._tasks else cycles, workers)
                self._take_proposals()
            if self._tasks:
                self._round(workers)
            self.cycle = self.cycle + 1 if self._tasks else self._inner.cycle
        self.evaluations, self.finished = self._inner.evaluations + self._own_evaluations, self._inner.finished

    def front(self) -> Front:
        archive = self._plans.archive
        present = list(zip(scores(archive), self._plans.slid[archive.row].tolist(), strict=False))
        if present != list(self._known):
            self._known = {key: self._known.get(key) or self._schedule(point) for point, key in enumerate(present)}
            self._front = Front(self._known.values())
        return self._front

    def tried(self) -> list[Point]:
        return [self._decoder.point(score) for score in self._plans.archive.tried.tolist() if score[0] != NEVER]

    def close(self) -> None:
        self._inner.close()
        if self._threads:
            self._threads.shutdown()
        self._threads = None

    @property
    def _favours_calm(self) -> bool:
        return bool(self._tasks) and MOVED in self.settings.objectives and self.cycle > ROUNDS.long_run

    def _open_plans(self) -> None:
        decoder = self._decoder
        self._plans = new_plans(decoder.shop)
        if self._baseline:
            # Its score may be worse than that of its order, since its work may wait. No equal plan takes its place.
            keep(self._plans, (*decoder.point(self._baseline.point), 0), -1, *decoder.first_plan)
        for solution in self._openings:
            self._offer(solution)

    def _schedule(self, point: int) -> Schedule:
        if self._baseline and self._plans.slid[self._plans.archive.row[point]] < 0:
            return self._baseline
        return self._decoder.held(*solution_at(self._plans, point))

    def _offer(self, solution: Solution) -> None:
        starts, score = self._decoder.starts(*solution)
        if self._decoder.timing.totals[MOVES] >= self._decoder.fixed.least_moved:
            keep(self._plans, score, slide_of(self._decoder.fixed, starts, solution.option), *solution)

    def _take_proposals(self) -> None:
        before, front = self._proposals, self._inner.front()
        self._proposals = {each: before.get(each) or self._fitted(each) for each in front}
        if not self._tasks and list(before) != list(front):
            # What such a method held between two slices must leave no trace, or slicing would decide the front.
            self._open_plans()
            before, self._known = {}, {}
        for schedule, solution in self._proposals.items():
            if schedule not in before:
                self._offer(solution)

    def _fitted(self, proposal: Schedule) -> Solution:
        return self._decoder.fitted(self._open_work.starts_of(proposal), proposal.machines, proposal.staffing)

    def _round(self, workers: int) -> None:
        work = int(min(ROUNDS.full_work, ROUNDS.first_work * ROUNDS.growth ** min(self.cycle, 100)))
        work = ROUNDS.calm_work if self._favours_calm else work
        work //= ROUNDS.phased_cost if self.instance.has_phases else 1
        waiting = iter(self._tasks)

        def drain() -> int:
            return sum(task.work(self._plans, work) for task in waiting)

        others = []
        if workers > 1:
            self._threads = self._threads or ThreadPoolExecutor(ROUNDS.tasks, "moql-replan")
            others = [self._threads.submit(drain) for _ in range(min(workers, ROUNDS.tasks) - 1)]
        self._own_evaluations += drain() + sum(other.result() for other in others)
        for number, task in enumerate(self._tasks):
            task.hand_in(self._plans, number, len(self._tasks))
        self._share(solution_at(self._plans, self._plans.archive.size[0] - 1))

    def _share(self, solution: Solution) -> None:
        """Let the method go on from a plan of the whole problem."""
        if isinstance(inner := self._inner, ArchiveMethod):
            staffing = self._decoder.schedule(*solution).staffing if self.instance.has_phases else None
            starts, machines = self._decoder.starts(*solution)[0], self._decoder.shop.option_machine[solution.option]
            own = inner.decoder.solution(starts, machines, staffing)
            offer(inner.archive, inner.decoder.starts(*own)[1], *own)


def _baseline_if_valid(instance: Instance, settings: Settings) -> Schedule | None:
    """The baseline itself, start for start, if it is still a whole schedule and keeps the limits."""
    baseline = baseline_schedule(instance, settings.objectives)
    return baseline if baseline and not settings.broken_limits(baseline) else None


def with_late_baseline(toy: Instance) -> Instance:
    """A toy shop that makes a replan call each of its kernels."""
    operations = enumerate(toy.operations)
    return with_operations(
        toy, (replace(each, planned=Planned(each.modes[0].machine, 9, 9, k)) for k, each in operations)
    )
