"""The plain engine in a machine shop, against the checker."""

import random
from dataclasses import replace

import pytest

from moql_core.model.plan.baseline import as_planned, baseline_schedule
from moql_core.model.plan.placements import completions
from moql_core.model.plan.schedule import Schedule
from moql_core.model.shop.editing import with_operations, with_pins
from moql_core.model.shop.instance import Pin
from moql_core.model.timing.alone import alone
from moql_core.model.timing.first_fit import first_fit_plan
from moql_core.model.timing.pins import pin_conflicts, turn_in_load
from tests.support.phase_plans import phase_plans


def with_baseline(plan):
    shop, placements = plan.instance, plan.placements()
    order = sorted(
        shop.precedence_order, key=lambda k: (placements[k].start, turn_in_load(shop, k, placements[k].machine))
    )
    planned = {index: as_planned(placements[index], rank) for rank, index in enumerate(order)}
    return with_operations(shop, (replace(each, planned=planned[k]) for k, each in enumerate(shop.operations)))


@pytest.fixture(scope="module")
def plans():
    """The checker has passed each."""
    return list(phase_plans())


def test_first_fit_keeps_every_rule(plans):
    for plan in plans:
        Schedule.of(plan.instance, first_fit_plan(plan.instance))


def test_a_baseline_comes_back_with_its_people_runs_and_loads(plans):
    for plan in plans:
        shop = with_baseline(plan)
        assert baseline_schedule(shop).decisions == plan.decisions
        if not shop.changeovers:  # A changeover may be shorter by way of work that comes later in the baseline.
            assert tuple(first_fit_plan(shop)) == plan.placements(), shop.name


def test_no_plan_beats_the_shop_to_itself(plans):
    for plan in plans:
        soonest = alone(plan.instance)
        for least, placed in zip(soonest, plan.placements(), strict=True):
            assert least.start <= placed.start and least.phases.ends_at <= placed.phases.ends_at, plan.instance.name
        assert completions(plan.instance, soonest) <= completions(plan.instance, plan.placements())


def test_pins_that_a_plan_keeps_do_not_conflict(plans):
    rng = random.Random(1)
    for plan in plans:
        for share in (0.5, 1):
            places = [Pin(each.machine, each.start) for each in plan.placements()]
            chosen = [pin for pin in dict.fromkeys(places) if rng.random() < share]
            pins = {index: pin for index, pin in enumerate(places) if pin in chosen}
            assert not pin_conflicts(with_pins(plan.instance, pins)), plan.instance.name
