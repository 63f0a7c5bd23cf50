"""The earliest dates for a new order, each with a checked plan that keeps it.

Each answer gives the other orders deadlines, and asks the usual search for the new order's least tardiness among the
plans that keep them. The search goes on from an insertion that uses no chance, and its usual budget is in cycles.

When times vary, a plan that is on time on paper may still spend the slack that earlier promises need. Such a plan
gives way to an insertion whose every step is tried by replays.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from enum import Enum
from functools import partial
from typing import NamedTuple, TypeVar
from weakref import WeakKeyDictionary

from ...analysis.explain.elapsed import elapsed_times
from ...analysis.explain.lateness import has_due_dates, lateness, outcomes
from ...analysis.fronts.first_plan import times_vary
from ...methods.catalogue import DEFAULT_METHOD
from ...methods.insertion import inserted
from ...methods.plus.tuning import ROUNDS
from ...methods.solver import Solver
from ...model.plan.baseline import baseline_schedule
from ...model.plan.front import Front
from ...model.plan.objectives import FLOW_TIME, LATE_ORDERS, MAKESPAN, MOVED, TARDINESS, Objective, ObjectivePair
from ...model.plan.run import Settings
from ...model.plan.schedule import Schedule
from ...model.shop.editing import with_operations
from ...model.shop.instance import Instance, Job
from ...model.timing.pins import Conflict
from ...text.phrases import counted, deadline, listed
from ..history.additions import Moment
from ..history.orders import END_OF_DAY, NewOrder, parts_in, with_order
from ..replan.differences import OrderDifference, differences, differences_from_own_baseline
from ..replan.replanning import Freeze, replanning, usual_objectives
from .confidence import Confidence, confidence_of, keeps_chances

Result = TypeVar("Result")
Steps = Generator[None, None, Result]
"""Work that yields whenever it could pause, so that a worker pool can do it a slice at a time."""


@dataclass(frozen=True)
class Effort:
    """Cycles of each search, in a shop of the usual size."""

    starting_plan: int = 30
    at_all: int = 6
    within_deadlines: int = 22
    least_upheaval: int = 12
    least_harm: int = 14
    usual_operations: tuple[int, int] = 300, 1_000
    fewest: int = 3
    deadline_weight: int = 4
    """What an hour past another order's deadline weighs in a search, against an hour of the new order."""

    def cycles_for(self, shop: Instance, usual: int) -> int:
        """Each cycle does more work than the last. A small shop needs fewer, and in a large one each takes longer."""
        (least, most), size = self.usual_operations, len(shop.operations)
        return max(self.fewest, usual - round(math.log(max(1, least / size, (size / most) ** 1.5), ROUNDS.growth)))

    def share_of(self, usual: int) -> float:
        """Of the time, if every search is needed."""
        return usual / (self.at_all + 2 * (self.within_deadlines + self.least_upheaval) + self.least_harm)


class Means(NamedTuple):
    """With `seconds`, the searches for the answers share those, in place of their cycles."""

    seconds: float | None = None
    workers: int = 1


EFFORT, USUAL_MEANS = Effort(), Means()
MAX_PAYERS_NAMED = 3
_ends: WeakKeyDictionary[Schedule, tuple[int, int]] = WeakKeyDictionary()


class Terms(Enum):
    """What the other orders must put up with, from the least to the most."""

    NONE_FINISHES_LATER = "No other order finishes later"
    NONE_IS_MADE_LATE = "No other order is made late"
    AT_ALL = "The earliest at all"


class Promise(NamedTuple):
    """`done` is in elapsed ticks. `delayed` are the orders that finish later, and `payers` those made late or later.

    `restaffed` counts the operations that other people do. `offered` is the moment to promise: if times vary, the one
    that holds nine times in ten, and never before `done`.
    """

    terms: Terms
    schedule: Schedule
    done: int
    moved: int
    delayed: list[OrderDifference]
    payers: list[OrderDifference]
    restaffed: int
    offered: int
    confidence: Confidence | None

    @property
    def due(self) -> Moment:
        """What the order gets if it is taken. With a calendar, it is the end of the day."""
        due = deadline(self.schedule.instance, self.offered)
        return datetime.combine(due.date(), END_OF_DAY) if isinstance(due, datetime) else due


class Promises(NamedTuple):
    """`plan` is the shop's without the new order. `conflicts` name the pins and frozen work that cannot hold in it."""

    plan: Schedule
    answers: list[Promise]
    conflicts: list[Conflict]


def promise(
    shop: Instance,
    order: NewOrder,
    baseline: Schedule | None = None,
    freeze: Freeze = None,
    seed: int = 1,
    as_ordered: Instance | None = None,
    means: Means = USUAL_MEANS,
) -> Promises:
    steps = promising(shop, order, baseline, freeze, seed, as_ordered, means)
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def promising(
    shop: Instance,
    order: NewOrder,
    baseline: Schedule | None = None,
    freeze: Freeze = None,
    seed: int = 1,
    as_ordered: Instance | None = None,
    means: Means = USUAL_MEANS,
) -> Steps[Promises]:
    """The answers come in the order of `Terms`, and none is later than the one before it. A freeze needs a baseline."""
    with_order(shop, order, as_ordered)  # A faulty order is refused before any search.
    plan, conflicts = yield from _starting_plan(shop, baseline, freeze)
    search = _Search(plan, with_order(_with_baseline(plan), order, as_ordered), seed, means)
    yield
    strict, lenient = _deadlines(plan, uses_slack=False), _deadlines(plan, uses_slack=True)
    at_all = yield from search.earliest([replace(job, due=None, due_date=None) for job in strict], EFFORT.at_all)
    unnoticed = yield from search.earliest(strict, EFFORT.within_deadlines, bound=at_all)
    harmless, guarded = unnoticed, _with_margins(plan, lenient, strict) if times_vary(plan.instance) else lenient
    if guarded != strict:
        harmless = yield from search.earliest(guarded, EFFORT.within_deadlines, [unnoticed], bound=at_all)
    unnoticed = yield from search.calmest(strict, unnoticed)
    harmless = unnoticed if _done(harmless) >= _done(unnoticed) else (yield from search.calmest(guarded, harmless))
    at_all = harmless if _done(at_all) >= _done(harmless) else (yield from search.cheapest(lenient, at_all))
    plans = [search.in_real_shop(each) for each in (unnoticed, harmless, at_all)]
    if times_vary(plans[0].instance):
        plans[:2] = (yield from search.gentle(strict, plans[0])), (yield from search.gentle(lenient, plans[1]))
    known = {each.decisions: each for each in plans}
    costs = {key: _answer(plan, each) for key, each in known.items()}
    answers = [costs[each.decisions] for each in plans]
    return Promises(plan, [_soonest(terms, plan, answers) for terms in Terms], conflicts)


def cost_text(answer: Promise) -> str:
    """Who pays, in a sentence or two of plain text."""
    jobs, others = answer.schedule.instance.jobs, len(answer.delayed) - len(answer.payers)
    names = [jobs[order.job].name for order in answer.payers[:MAX_PAYERS_NAMED]]
    sentences = [f"{listed(names, len(answer.payers) - len(names))} {'pay' if names[1:] else 'pays'}."] if names else []
    if others:
        sentences.append(f"{counted(others, 'order')} {'use their' if others > 1 else 'uses its'} spare time.")
    moves = f"{counted(answer.moved, 'operation')} {'move' if answer.moved > 1 else 'moves'}."
    people = [f"Other people do {counted(answer.restaffed, 'operation')}."] * bool(answer.restaffed)
    return " ".join([*(sentences or ["Nobody pays."]), moves if answer.moved else "Nothing moves.", *people])


def drift_text(name: str, old: Schedule, carried: Schedule) -> str:
    """What the shop's changes have done to the plan of that `name`, before any new order."""
    found, shop = differences(old, carried), carried.instance
    moves = f"with {counted(len(found.moved), 'move')}" if found.moved else "with nothing moved"
    later = f"{counted(len(found.lost), 'order')} done later" if found.lost else "no order done later"
    now, was = lateness(carried).late_orders, lateness(old).late_orders
    late = f", and {counted(now, 'late order')} where it had {was or 'none'}" * (
        has_due_dates(shop) and bool(now or was)
    )
    return f"The shop has changed since {name} was made. Carried over {moves}, it has {later}{late}."


def _starting_plan(shop: Instance, baseline: Schedule | None, freeze: Freeze) -> Steps[tuple[Schedule, list[Conflict]]]:
    """The baseline carried over to today with the fewest moves. No seed but the first may decide what is compared."""
    if baseline is None:
        measure = LATE_ORDERS if shop.weights_in_doubt else TARDINESS
        objectives = (measure, FLOW_TIME) if has_due_dates(shop) else (FLOW_TIME, MAKESPAN)
        return (yield from _searched(shop, objectives, EFFORT.starting_plan))[0], []
    today = replanning(baseline, shop, freeze)
    instance = replace(today.instance, weights_in_doubt=None)
    if (instance.as_planned or baseline.instance == shop) and (unchanged := baseline_schedule(instance)):
        return unchanged, today.conflicts
    front = yield from _searched(instance, usual_objectives(instance, on_paper=True), EFFORT.least_upheaval)
    return front[0], today.conflicts


def _with_baseline(plan: Schedule) -> Instance:
    """The plan's shop, in which moves are counted from that plan. It keeps its pins and its freeze."""
    shop = replanning(plan, plan.instance).instance
    pairs = zip(plan.instance.operations, shop.operations, strict=True)
    return with_operations(shop, (replace(new, pin=old.pin) for old, new in pairs), as_planned=False)


class _Search:
    """`shop` is the plan's with the new order, which is its last job. `others` are its old jobs, with deadlines."""

    def __init__(self, plan: Schedule, shop: Instance, seed: int, means: Means) -> None:
        self._plan, self._shop = plan, shop
        self._searched = partial(_searched, seed=seed, means=means)

    def earliest(
        self, others: Sequence[Job], cycles: int, known: Iterable[Schedule] = (), bound: Schedule | None = None
    ) -> Steps[Schedule]:
        """No search is needed once the `bound` is met."""
        found = [*(yield from inserted(self._with(others, None), self._plan)), *known]
        best = min(found, key=_done)
        if bound and _done(best) <= _done(bound):
            return best
        # Due before the start, the new order is the one late order, and its tardiness is its completion.
        weighted = [replace(job, weight=EFFORT.deadline_weight) for job in others]
        shop = self._with(weighted, replace(self._shop.jobs[-1], due=-1, due_date=None, weight=1))
        if not (shop.has_phases and shop.pinned_starts):  # Else only the baseline knows who does the frozen work.
            shop = with_operations(shop, (replace(operation, planned=None) for operation in shop.operations))
        front = yield from self._searched(shop, (TARDINESS, LATE_ORDERS), cycles, [best], {LATE_ORDERS: 1})
        return min([best, *(each for each in front if each.ticks(LATE_ORDERS) == 1)], key=_done)

    def calmest(self, others: Sequence[Job], found: Schedule) -> Steps[Schedule]:
        """The same date with the fewest moves."""
        shop = self._with(others, _due_when_done(found, -1))
        if not any(_upheaval(found := _as_plan_of(shop, found))):
            return found
        limits = {LATE_ORDERS: 0}
        front = yield from self._searched(shop, (MOVED, TARDINESS), EFFORT.least_upheaval, [found], limits)
        return min([found, *(each for each in front if not each.ticks(LATE_ORDERS))], key=_upheaval)

    def cheapest(self, others: Sequence[Job], found: Schedule) -> Steps[Schedule]:
        """The same date with the least added tardiness, and then the fewest moves."""
        heavy = 10 * sum(job.weight for job in others) or 1
        shop = self._with(others, replace(_due_when_done(found, -1), weight=heavy))
        found = _as_plan_of(shop, found)
        front = yield from self._searched(shop, (TARDINESS, MOVED), EFFORT.least_harm, [found])
        done, plans = _done(found), sorted((found, *front), key=lambda each: (each.ticks(TARDINESS), _upheaval(each)))
        return next(each for each in plans if _done(each) <= done)

    def gentle(self, others: Sequence[Job], found: Schedule) -> Steps[Schedule]:
        """It, or else a plan that leaves the other orders their chances. Both are of the real shop."""
        if keeps_chances(self._plan, found):
            return found

        def is_safe(trial: Schedule) -> bool:
            return keeps_chances(self._plan, self.in_real_shop(trial))

        safe = yield from inserted(self._with(others, None), self._plan, is_safe)
        return self.in_real_shop(safe[0]) if safe else found

    def in_real_shop(self, plan: Schedule) -> Schedule:
        return _as_plan_of(self._shop, plan)

    def _with(self, others: Sequence[Job], order: Job | None) -> Instance:
        """Only the deadlines and weights of `others` count: their steps are the shop's."""
        jobs = [
            replace(job, due=other.due, due_date=other.due_date, weight=other.weight)
            for job, other in zip(self._shop.jobs, others, strict=False)
        ]
        jobs += [replace(job, due=None, due_date=None) for job in self._shop.jobs[len(others) :]]
        if order:
            jobs[-1] = replace(jobs[-1], due=order.due, due_date=order.due_date, weight=order.weight)
        return replace(self._shop, jobs=tuple(jobs), weights_in_doubt=None)


def _searched(
    shop: Instance,
    objectives: ObjectivePair,
    cycles: int,
    starts: Sequence[Schedule] = (),
    limits: Mapping[Objective, float] | None = None,
    seed: int = 1,
    means: Means = USUAL_MEANS,
) -> Steps[Front]:
    seconds = means.seconds and means.seconds * EFFORT.share_of(cycles)
    most_cycles = None if seconds else EFFORT.cycles_for(shop, cycles)
    settings = Settings(DEFAULT_METHOD, {}, seed, most_cycles, seconds, objectives=objectives, limits=limits or {})
    start = Front(_as_plan_of(shop, each).judged_by(objectives) for each in starts)
    solver = Solver(shop, settings, start or None)
    try:
        while not solver.done:
            solver.step(means.workers)
            yield
        return solver.run.front
    finally:
        solver.close()


def _upheaval(plan: Schedule) -> tuple[int, int]:
    """The operations that are moved, and those that other people do."""
    return plan.ticks(MOVED), differences_from_own_baseline(plan).with_other_people if plan.staffing else 0


def _as_plan_of(shop: Instance, plan: Schedule) -> Schedule:
    return plan.on(shop)


def _deadlines(plan: Schedule, uses_slack: bool) -> list[Job]:
    """Each job due when the plan has it done. With `uses_slack`, one that is on time keeps its own due date.

    A part has no deadline of its own, since the order that it goes into has one.
    """
    shop, done = plan.instance, _all_done(plan)
    parts = parts_in(shop)
    jobs = []
    for index, (job, outcome) in enumerate(zip(shop.jobs, outcomes(plan), strict=True)):
        if index in parts or (uses_slack and job.due is not None and not outcome.late_by):
            jobs.append(job)
        else:
            jobs.append(_due_at(shop, job, *done[index]))
    return jobs


def _with_margins(plan: Schedule, lenient: Sequence[Job], strict: Sequence[Job]) -> list[Job]:
    """An order keeps as much of its spare time as it needs to be on time nine times in ten."""
    jobs = []
    for job, as_planned, risk in zip(lenient, strict, plan.risk.orders, strict=True):
        if job.due is None or as_planned.due is None or (margin := risk.safe_end - as_planned.due) <= 0:
            jobs.append(job)
        else:
            jobs.append(replace(job, due=job.due - margin, due_date=None) if job.due > risk.safe_end else as_planned)
    return jobs


def _due_when_done(plan: Schedule, job: int) -> Job:
    return _due_at(plan.instance, plan.instance.jobs[job], *_all_done(plan)[job])


def _due_at(shop: Instance, job: Job, working: int, elapsed: int) -> Job:
    """The date matters where a wait ends in closed time."""
    return replace(job, due=working, due_date=shop.calendar.moment(elapsed) if shop.calendar else None)


def _all_done(plan: Schedule) -> list[tuple[int, int]]:
    """By job: its completion in working time, and in elapsed time."""
    shop, placements = plan.instance, plan.placements()
    times, firsts = elapsed_times(shop, placements), shop.first_operations
    return [
        (working, max(step.ready for step in times[firsts[job] : firsts[job + 1]]))
        for job, working in enumerate(plan.outcome.completions)
    ]


def _done(plan: Schedule) -> tuple[int, int]:
    if plan not in _ends:
        _ends[plan] = _all_done(plan)[-1]
    return _ends[plan]


def _soonest(terms: Terms, plan: Schedule, answers: Sequence[Promise]) -> Promise:
    """A search on looser terms may come upon a plan that meets these. Of equals, the mildest is taken."""

    def meets(answer: Promise) -> bool:
        harmed = answer.delayed if terms is Terms.NONE_FINISHES_LATER else answer.payers
        return not harmed and (not answer.confidence or keeps_chances(plan, answer.schedule))

    milder = list(Terms).index(terms) + 1
    candidates = *answers[:milder], *filter(meets, answers[milder:])
    return min(candidates, key=lambda answer: answer.offered)._replace(terms=terms)


def _offered(plan: Schedule) -> int:
    """A replay starts work as soon as it can, so it may beat a plan that holds work back."""
    return max(_done(plan)[1], plan.risk.orders[-1].safe_at if times_vary(plan.instance) else 0)


def _answer(plan: Schedule, schedule: Schedule) -> Promise:
    """On the loosest terms."""
    shop = schedule.instance
    parts = parts_in(shop)
    found = differences(plan, schedule)
    delayed = [order for order in found.lost if order.job not in parts]
    payers = [each for each in delayed if each.late_by > each.was_late_by or shop.jobs[each.job].due is None]
    payers.sort(key=lambda order: order.was_late_by - order.late_by)
    costs = schedule.ticks(MOVED), delayed, payers, found.with_other_people
    confidence = confidence_of(plan, schedule) if times_vary(shop) else None
    return Promise(Terms.AT_ALL, schedule, _done(schedule)[1], *costs, _offered(schedule), confidence)
