"""Expected objectives, against the replays of every plan that brute force builds."""

import os
from dataclasses import replace

import pytest

import moql_core as moql
from moql_core.methods.risk.tasks import Sampled, SampledTask
from moql_core.methods.solver import Solver
from moql_core.model.plan.checker import breaches
from moql_core.model.plan.front import Front
from moql_core.model.plan.objectives import EXPECTED_LATE_ORDERS, objective_pair
from moql_core.model.plan.placements import place
from moql_core.model.plan.run import Settings
from moql_core.model.plan.schedule import Schedule
from moql_core.model.shop.instance import Instance, Job, Machine, Mode, Need, Operation, Resource, Role
from moql_core.model.timing.first_fit import first_fit_plan
from tests.support.brute_force import solved
from tests.support.phase_shops import PHASE_MIXES, phase_shop
from tests.support.rule_shops import RULES, rule_shop
from tests.support.shops import square_shop

SAFE = "expected-late-orders,makespan"
# Both orders are on time either way. With the long one first, the short one has no slack at all.
SAW = Instance(
    "saw",
    (Job("long", (Operation((Mode(0, 90),)),), due=200), Job("short", (Operation((Mode(0, 10),)),), due=100)),
    (Machine("Saw"),),
    spread=0.4,
)


def due_shop(seed, jobs=8, machines=4):
    shop = square_shop(seed, jobs, machines)
    dated = (replace(job, due=2 * sum(step.modes[0].duration for step in job.operations) + 100) for job in shop.jobs)
    return replace(shop, jobs=tuple(dated), spread=0.4)


@pytest.mark.parametrize("pair", [SAFE, "late-orders,expected-late-orders", "flow-time,expected-tardiness"])
def test_it_gives_the_order_without_slack_its_turn_first(pair):
    (plan,) = moql.solve(SAW, objectives=pair, cycles=50, workers=1).front
    assert plan.starts.tolist() == [10, 0]
    assert plan.values["expected-late-orders"] < 0.04 < 0.4 < Schedule.checked(SAW, [0, 90]).value(EXPECTED_LATE_ORDERS)


@pytest.mark.parametrize("mix", [("due dates", "assemblies", "changeovers"), RULES])
def test_it_comes_near_the_safest_of_all_plans(mix):
    truth = solved(1, mix)
    shop = replace(truth.shop, spread=0.4)
    plans = (Schedule.checked(shop, [run.start for run in plan], [run.machine for run in plan]) for plan in truth.plans)
    least = min(plan.values["expected-tardiness"] for plan in plans)
    found = moql.solve(shop, objectives="expected-tardiness,makespan", cycles=44, workers=1).front[0]
    assert least <= found.values["expected-tardiness"] <= 1.03 * least


def test_annealing_on_samples_beats_planning_on_paper_and_the_seed_decides():
    shop = due_shop(3)
    on_paper = min(
        plan.value(EXPECTED_LATE_ORDERS)
        for plan in moql.solve(shop, objectives="late-orders,makespan", cycles=12).front
    )
    whole = moql.solve(shop, objectives=SAFE, cycles=48, workers=2)
    assert whole.front[0].value(EXPECTED_LATE_ORDERS) < 0.9 * on_paper
    sliced = Solver(shop, Settings("moql-plus", cycles=48, objectives=objective_pair(SAFE))).finish(workers=1)
    assert [plan.decisions for plan in sliced.front] == [plan.decisions for plan in whole.front]


@pytest.mark.parametrize("method", ["moql", "pasa", "rules", "policy", "moql-plus"])
def test_every_method_takes_them_in_any_shop_and_its_run_is_stored(method, tmp_path):
    for shop in (rule_shop(1, operations=12), phase_shop(2, operations=8)):
        run = moql.solve(replace(shop, spread=0.3), method, objectives=SAFE, cycles=4, workers=1)
        run.save(tmp_path / "run.moql")
        assert moql.load(tmp_path / "run.moql").front.points == run.front.points != ()


def test_annealing_on_samples_stands_on_valid_plans_in_every_mix_of_phases():
    pair = objective_pair(SAFE)
    for seed, mix in enumerate(PHASE_MIXES * int(os.environ.get("SWEEP", "1"))):
        shop = replace(phase_shop(seed, mix, operations=9), spread=0.4)
        task = SampledTask(Sampled(shop, pair, {}), seed, 0)
        task.begin(Front([Schedule.of(shop, first_fit_plan(shop), pair)]))
        task.work(100_000)
        assert not list(breaches(shop, place(shop, *_decided(task.plan())))), shop.name


def _decided(plan):
    return plan.starts.tolist(), plan.machines.tolist(), plan.staffing


def test_a_setter_goes_first_to_the_order_without_slack():
    setter = Role((Need(0),), True)
    jobs = (
        replace(job, operations=(Operation((Mode(k, time + 1, setup=time, roles=(setter,)),)),))
        for k, (job, time) in enumerate(zip(SAW.jobs, (88, 10), strict=True))
    )
    shop = replace(SAW, jobs=tuple(jobs), machines=(Machine("A"), Machine("B")), resources=(Resource("Anna"),))
    task = SampledTask(Sampled(shop, objective_pair(SAFE), {}), 1, 0)
    task.begin(Front([Schedule.checked(shop, [0, 88], objectives=objective_pair(SAFE))]))
    while not task.is_idle:
        task.work(20_000)
    assert task.plan().starts.tolist() == [10, 0]


def test_slicing_does_not_decide_the_front_of_a_method_without_a_search():
    settings = Settings("moql", cycles=90, objectives=objective_pair(SAFE))
    sliced = Solver(due_shop(1), settings)
    while not sliced.done:
        sliced.step(until_cycle=sliced.run.cycles + 1)
    assert sliced.run.front.points == Solver(due_shop(1), settings).finish().front.points


def test_as_a_limit_it_is_kept_or_the_nearest_plan_is_given():
    shop = due_shop(3)
    free = moql.solve(shop, cycles=10, workers=1).front[0].value(EXPECTED_LATE_ORDERS)
    run = moql.solve(shop, limits={"expected-late-orders": free - 0.3}, cycles=20, workers=1)
    assert run.keeps_limits and all(plan.value(EXPECTED_LATE_ORDERS) <= free - 0.3 for plan in run.front)
    assert not moql.solve(shop, limits={"expected-late-orders": 0}, cycles=3, workers=1).keeps_limits


def test_a_replan_shows_what_safety_costs_in_moves():
    old = replace(moql.solve(SAW, "rules"), chosen=None)
    old = replace(old, front=type(old.front)([Schedule.checked(SAW, [0, 90])]))
    run = moql.replan(old, SAW, base=1, objectives="moved,expected-late-orders", cycles=6, workers=1)
    assert [(plan.point[0], plan.starts.tolist()) for plan in run.front] == [(0, [0, 90]), (1, [10, 0])]


def test_without_a_spread_or_with_the_exact_method_they_are_refused():
    with pytest.raises(moql.InputError, match="expected-late-orders needs a spread, and saw has none"):
        moql.solve(replace(SAW, spread=None), objectives=SAFE)
    with pytest.raises(moql.InputError, match="cannot prove anything about times that vary"):
        moql.solve(SAW, "exact", objectives=SAFE)
