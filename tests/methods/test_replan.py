"""Replans of tiny shops against brute force, and what must hold of larger ones."""

import random
from dataclasses import replace

import pytest

import moql_core as moql
from moql_core.methods.solver import Solver
from moql_core.model.plan.objectives import MOVED, TARDINESS
from moql_core.model.plan.run import Settings
from moql_core.model.shop.editing import with_operations, with_pins
from moql_core.model.shop.instance import Pin, Planned
from moql_core.model.timing.pins import PinError, pin_conflicts
from moql_core.planning.replan.replanning import replanning
from tests.benchmarks.planning.replanning import LATENESS_FIRST, with_rush_order
from tests.benchmarks.planning.twenty_days import first_shop, next_morning
from tests.benchmarks.planning.workshops import RULES, workshop
from tests.methods.test_against_brute_force import assert_moql_plus_reaches, assert_valid, each_mix
from tests.methods.test_exact import from_a_poor_start, in_process  # noqa: F401
from tests.support.replan_shops import replan_shop
from tests.support.rule_shops import MIXES
from tests.support.shops import plain_shop


def layout(plan):
    return plan.starts.tolist(), plan.machines.tolist()


@pytest.mark.parametrize(("queue", "moved"), [("ABCDN", 0), ("ANBCD", 0), ("DABCN", 1), ("BADCN", 2), ("DCNBA", 3)])
def test_moved_on_one_machine_by_hand(queue, moved):
    shop = plain_shop([[(0, 1)]] * 5)
    places = [*(Planned(0, k, k + 1, k) for k in range(4)), None]
    shop = with_operations(
        shop, (replace(each, planned=was) for each, was in zip(shop.operations, places, strict=True))
    )
    assert moql.Schedule.checked(shop, [3 + queue.index(name) for name in "ABCDN"]).values["moved"] == moved


@each_mix
def test_the_checker_counts_moves_as_the_definition_does(mix):
    truth = replan_shop(0, mix)
    for plan in random.Random(0).sample(truth.plans, min(15, len(truth.plans))):
        schedule = moql.Schedule.checked(truth.shop, [run.start for run in plan], [run.machine for run in plan])
        assert schedule.values["moved"] == truth.values(plan)["moved"]


@each_mix
def test_moql_plus_finds_the_whole_front_on_moves_around_the_pins(mix):
    truth = replan_shop(0, mix)
    others = [name for name in truth.all_values[0] if name != "moved"]
    for pair in [*(("moved", name) for name in others), (others[-1], "moved"), (others[-1], others[0])]:
        assert_moql_plus_reaches(truth.front(pair), truth, pair)


@each_mix
def test_a_limit_on_moves_is_kept(mix):
    truth = replan_shop(1, mix)
    pair, limits = ("makespan", "flow-time"), {"moved": truth.least("moved") + len(mix) % 2}
    assert_moql_plus_reaches(truth.front(pair, limits), truth, pair, limits)


@pytest.mark.usefixtures("in_process")
def test_the_exact_method_proves_the_front_of_brute_force():
    for truth in (replan_shop(2, mix) for mix in MIXES[::3]):
        run = from_a_poor_start(truth, ("moved", "flow-time"))
        assert (run.front.points, run.proof.complete) == (truth.front(("moved", "flow-time")), True), truth.shop.name
        assert_valid(truth, run)


@pytest.mark.parametrize("method", ["moql", "pasa", "random", "rules", "policy"])
def test_every_other_method_keeps_the_pins_and_offers_a_plan_that_moves_nothing(method):
    for truth in (replan_shop(1, mix) for mix in MIXES):
        run = moql.solve(truth.shop, method, objectives=("moved", "makespan"), cycles=3, workers=1)
        assert_valid(truth, run)
        if not truth.least("moved") and not truth.shop.pinned_starts:
            assert run.front.points[0][0] == 0, truth.shop.name


def test_pins_put_anywhere_are_refused_just_when_no_plan_keeps_them():
    outcomes = set()
    for truth in (replan_shop(seed, mix, pins_hold=False) for mix in MIXES for seed in range(2)):
        outcomes.add(bool(truth.plans))
        if truth.plans:
            assert_valid(truth, moql.solve(truth.shop, cycles=1, workers=1))
            continue
        with pytest.raises(PinError, match="cannot hold") as refusal:
            moql.solve(truth.shop, cycles=1, workers=1)
        assert all(each.operation in truth.shop.pinned_starts for each in refusal.value.conflicts)
    assert outcomes == {True, False}


def test_two_pins_that_each_hold_alone_are_refused_with_the_step_that_one_waits_for():
    shop = with_pins(plain_shop([[(0, 3), (1, 1)], [(0, 3), (2, 1)]]), {1: Pin(1, 3), 3: Pin(2, 4)})
    assert not pin_conflicts(shop)
    with pytest.raises(PinError, match=r"no plan was found with job J[01], step 1 done by then"):
        moql.solve(shop, cycles=1)


@pytest.mark.parametrize("rules", [["due-dates"], list(RULES)])
def test_with_nothing_changed_the_first_plan_keeps_every_start_of_a_poor_baseline(rules):
    shop = workshop(rules, 8, 5, 5)
    plan = moql.solve(shop, "random", cycles=1).front[0]
    front = moql.replan(plan, shop, cycles=4, workers=1).front
    assert (front[0].values["moved"], layout(front[0])) == (0, layout(plan))
    assert front[-1].values["tardiness"] < plan.values["tardiness"]


def test_after_days_that_went_to_plan_the_first_plan_keeps_every_date():
    """The fifth morning follows a weekend."""

    def dates(plan):
        shop = plan.instance
        return {
            (shop.jobs[each.job].name, step.label): (each.machine, shop.calendar.start_date(each.start))
            for each, step in zip(plan.placements(), shop.operations, strict=True)
            if not step.in_progress
        }

    first = plan = moql.solve(first_shop(1), "rules").front[0]
    for _ in range(5):
        before, plan = plan, moql.replan(plan, next_morning(plan), freeze="4h", cycles=2, workers=1).front[0]
        assert 0 < len(dates(plan)) < len(dates(before))
        assert dates(plan).items() <= dates(first).items()


def test_new_work_that_is_in_no_hurry_leaves_every_start_as_it_was():
    shop = workshop(["due-dates"], 8, 5, 5)
    plan = moql.solve(shop, cycles=3, objectives=LATENESS_FIRST).front[0]
    new = replace(shop, jobs=(*shop.jobs, replace(shop.jobs[0], name="Stock", due=None)))
    assert moql.replan(plan, new, cycles=4).front[0].starts[:40].tolist() == plan.starts.tolist()


@pytest.mark.parametrize("method", ["moql-plus", "pasa"])
def test_workers_and_slicing_do_not_change_a_replan(method):
    shop, cycles = workshop(list(RULES), 8, 5, 5), 5 if method == "moql-plus" else 60
    plan = moql.solve(shop, "rules").front[0]
    today = replanning(plan, with_rush_order(shop, 100), 100).instance
    whole = moql.solve(today, method, objectives=("moved", "tardiness"), cycles=cycles, workers=1)
    sliced = Solver(today, Settings(method, cycles=cycles, objectives=(MOVED, TARDINESS)))
    while not sliced.done:
        sliced.step(workers=3, until_cycle=sliced.run.cycles + 1)
    sliced.close()
    assert list(map(layout, sliced.run.front)) == list(map(layout, whole.front))
