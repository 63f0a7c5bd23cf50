from dataclasses import replace
from datetime import datetime
from itertools import permutations

import pytest

from moql_core.analysis.fronts.first_plan import offered_first, on_time_settings, rule_plans
from moql_core.methods.solver import solve
from moql_core.model.errors import Fault
from moql_core.model.plan.front import Front
from moql_core.model.plan.objectives import DEFAULT_OBJECTIVES, FLOW_TIME, LATE_ORDERS, MAKESPAN, TARDINESS
from moql_core.model.plan.run import Run, Settings
from moql_core.reports.handout import Handout
from tests.support.plans import LONG_ORDER_SHOP, MIDDLE, QUICKEST, SOONEST, dated_shop, order, step
from tests.support.shops import mixed_shop, square_shop


def run_of(*plans, **settings):
    asked = Settings("moql", **settings)
    return Run(plans[0].instance, asked, Front(plan.judged_by(asked.objectives) for plan in plans))


def first(run):
    return offered_first(run, rule_plans(run).values())


def test_the_plan_on_time_is_offered_before_the_balanced_one():
    run = run_of(SOONEST, MIDDLE, QUICKEST)
    assert (run.front.balanced(), first(run)) == (MIDDLE, SOONEST)


def test_a_rule_is_offered_and_named_if_the_run_found_no_plan_on_time():
    run = run_of(MIDDLE, QUICKEST)
    assert first(run).values["late-orders"] == 0
    assert "Earliest due date" in Handout(run, first(run), rule_plans(run)).name


def test_a_plan_with_late_orders_says_so_when_a_rule_has_none():
    run = run_of(SOONEST, MIDDLE)
    warning = "This plan has 1 late order, where the rule “Earliest due date” has none."
    assert dict(Handout(run, MIDDLE, rule_plans(run)).details())["Due dates"] == warning
    assert not Handout(run, SOONEST, rule_plans(run)).cautions()


def test_a_rule_that_breaks_a_limit_is_not_offered():
    assert first(run_of(QUICKEST, limits={FLOW_TIME: 13})) is QUICKEST


def test_a_rule_that_keeps_the_limits_goes_before_a_front_that_does_not():
    assert first(run_of(QUICKEST, limits={MAKESPAN: 8})).makespan == 8


def test_without_due_dates_the_balanced_plan_is_offered():
    run = solve(square_shop(1, 5, 4), "random", cycles=20)
    assert first(run) is run.front.balanced()


@pytest.mark.parametrize("pair", list(permutations(("makespan", "flow-time", "tardiness", "late-orders"), 2)))
def test_no_plan_is_more_on_time_than_the_one_offered_and_none_as_on_time_beats_it(pair):
    measures = [name for name in pair if name in ("tardiness", "late-orders")] + ["late-orders", "tardiness"]
    for seed in range(6):
        run = solve(mixed_shop(seed, jobs=6), "random", cycles=1, objectives=pair)
        mine = first(run).values
        for theirs in (plan.values for plan in (*run.front, *rule_plans(run).values())):
            assert [mine[name] for name in measures] <= [theirs[name] for name in measures]
            if all(mine[name] == theirs[name] for name in measures):
                assert all(theirs[name] == mine[name] for name in pair) or any(theirs[k] > mine[k] for k in pair)


def test_the_search_is_among_plans_on_time_if_a_rule_has_one_and_otherwise_for_lateness():
    def goal(shop):
        settings = on_time_settings(shop, Settings("moql"), rule_plans(Run(shop, Settings("moql"))).values)
        return settings.objectives, settings.limits

    tight = dated_shop(order("a", step(0, 9), due=datetime(2027, 3, 5, 16)))
    assert goal(LONG_ORDER_SHOP) == (DEFAULT_OBJECTIVES, {LATE_ORDERS: 0})
    assert goal(tight) == ((TARDINESS, MAKESPAN), {})
    assert goal(replace(tight, weights_in_doubt=Fault("is it kilograms?"))) == ((LATE_ORDERS, MAKESPAN), {})
    assert goal(square_shop(1, 2, 2)) == (DEFAULT_OBJECTIVES, {})
