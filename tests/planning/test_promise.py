"""Promised dates against every plan of tiny shops."""

import random
from dataclasses import replace
from datetime import datetime

import pytest

from moql_core import solve
from moql_core.model.errors import InputError
from moql_core.model.plan.schedule import Schedule
from moql_core.model.shop.instance import Pin
from moql_core.planning.history.orders import NewOrder, NewStep, parts_in, with_order
from moql_core.planning.whatif import promise as promises
from moql_core.planning.whatif.promise import Terms, cost_text, promise
from tests.benchmarks.planning import workshops
from tests.support.brute_force import BruteForce
from tests.support.rule_shops import RULES, rule_shop
from tests.support.tables import grids, shop

HOUR = 3600
CASES = [(seed, mix) for seed in range(1, 3) for mix in ((), RULES[:1], RULES[:2], (RULES[0], *RULES[2:4]), RULES)]


def two_steps(instance, seed):
    rng = random.Random(seed)
    names = [machine.name for machine in instance.machines]
    return NewOrder("N", steps=tuple(NewStep(tuple(rng.sample(names, k)), rng.randint(1, 3)) for k in (1, 2)))


def ends_of(brute, plan, job):
    """In working time, and the hour on the wall clock at which its last wait is over."""
    steps = [k for k in range(len(plan)) if brute.job_of[k] == job]
    waits = [(plan[k], brute.steps[k].wait) for k in steps if brute.steps[k].wait and brute.shop.calendar]
    working = max(brute._ready(plan, k) for k in steps)
    closing = brute.clock.open_hours[working // HOUR - 1] + 1 if brute.shop.calendar and working else 0
    return working, max([closing, *(brute.clock.hour_back(run.end, wait, run.end > run.start) for run, wait in waits)])


def keeps(brute, before, plan, terms):
    def is_late(plan, job):
        due, steps = brute.shop.jobs[job].due, [k for k in range(len(plan)) if brute.job_of[k] == job]
        return due is None or ends_of(brute, plan, job)[0] > due or any(brute._back_too_late(plan, k) for k in steps)

    def is_unharmed(job):
        if terms is Terms.NONE_IS_MADE_LATE and not is_late(before, job):
            return not is_late(plan, job)
        return all(new <= old for new, old in zip(ends_of(brute, plan, job), ends_of(brute, before, job), strict=True))

    orders = set(range(len(brute.shop.jobs) - 1)) - parts_in(brute.shop)
    return terms is Terms.AT_ALL or all(map(is_unharmed, orders))


@pytest.mark.parametrize(("seed", "mix"), CASES)
def test_each_date_is_the_earliest_on_its_terms(seed, mix):
    instance, freeze = rule_shop(seed, mix, operations=4), (None, None, 2)[seed % 3]
    baseline, order = solve(instance, "random", cycles=1, seed=seed).front[0], two_steps(instance, seed)
    found = promise(instance, order, baseline, freeze)
    brute = BruteForce(with_order(instance, order))
    before = tuple(map(brute._run, range(len(baseline.starts)), baseline.starts.tolist(), baseline.machines.tolist()))
    frozen = {k: run for k, run in enumerate(before) if run.start < (freeze or 0) * instance.scale}
    possible = [plan for plan in brute.plans if all(plan[k] == run for k, run in frozen.items())]
    for answer in found.answers:
        plan = brute.plan_of(answer.schedule.starts, answer.schedule.machines)
        assert not brute.faults(plan)
        assert all(plan[k] == run for k, run in frozen.items())
        assert keeps(brute, before, plan, answer.terms)
        soonest = min(
            ends_of(brute, each, len(instance.jobs)) for each in possible if keeps(brute, before, each, answer.terms)
        )
        assert ends_of(brute, plan, len(instance.jobs)) == soonest


def saw_queue():
    """One saw, from Friday 08:00: A until 12, B until 16, and C on Monday until 12. Only C has time to spare."""
    operations = "job;machine;hours;due\nA;Saw;4;2027-03-05 12:00\nB;Saw;4;2027-03-05\nC;Saw;4;2027-03-09"
    instance = shop(grids(Operations=operations), start="2027-03-05 08:00", shifts=["Mon-Fri 08:00-16:00"])
    return Schedule.checked(instance, [0, 4 * HOUR, 8 * HOUR])


def dates(found):
    return [f"{answer.schedule.instance.calendar.moment(answer.done):%a %H}" for answer in found.answers]


def test_the_three_dates_and_who_pays():
    plan = saw_queue()
    found = promise(plan.instance, NewOrder("N", like="A"), plan)
    assert dates(found) == ["Mon 16", "Mon 12", "Fri 12"]
    assert [cost_text(answer) for answer in found.answers] == [
        "Nobody pays. Nothing moves.",
        "1 order uses its spare time. Nothing moves.",
        "B and A pay. 1 order uses its spare time. Nothing moves.",
    ]


def test_a_freeze_a_pin_and_a_release_hold():
    plan = saw_queue()
    instance, order = plan.instance, NewOrder("N", like="A")
    assert dates(promise(instance, order, plan, freeze=1))[2] == "Fri 16"
    a, b, c = instance.jobs
    pinned = replace(c, operations=(replace(c.operations[0], pin=Pin(0, 8 * HOUR)),))
    assert dates(promise(replace(instance, jobs=(a, b, pinned)), order, plan)) == ["Mon 16", "Mon 16", "Fri 12"]
    later = NewOrder("N", like="A", release=datetime(2027, 3, 10))
    assert dates(promise(instance, later, plan)) == ["Wed 12"] * 3


def test_without_a_baseline_the_shop_is_planned_first():
    assert dates(promise(saw_queue().instance, NewOrder("N", like="A")))[1:] == ["Mon 12", "Fri 12"]


def test_a_faulty_order_is_refused():
    with pytest.raises(InputError, match='no machine "Drill"'):
        promise(saw_queue().instance, NewOrder("N", steps=(NewStep(("Drill",), 1),)))


@pytest.mark.parametrize("seed", [1, 2])
def test_under_a_freeze_a_busy_machine_shop_gets_answers_that_keep_the_frozen_work_and_its_people(seed, monkeypatch):
    monkeypatch.setattr(promises, "EFFORT", promises.Effort(3, 3, 3, 3, 3))
    busy = workshops.with_phases(workshops.workshop(workshops.RULES, 60, 20, 4, seed), seed)
    plan = solve(busy, cycles=12, workers=1).front[0]
    frozen = {k: placed.phases for k, placed in enumerate(plan.placements()) if placed.start < 6 * HOUR}
    for answer in promise(busy, NewOrder("N", "J2"), plan, "6h").answers:
        placements = answer.schedule.placements()
        assert {k: placements[k].phases for k in frozen} == frozen != {}
