"""Explanations in a machine shop: cases worked on paper, and a clock walked hour by hour with every mix of rules."""

from collections import Counter
from dataclasses import replace

import pytest

from moql_core.analysis.explain.critical import critical_path
from moql_core.analysis.explain.explanation import Explanation
from moql_core.analysis.explain.weekly_load import weekly_load
from moql_core.model.plan.placements import Staffing, holds, machine_loads, ready_for
from moql_core.model.plan.schedule import Schedule
from moql_core.model.shop.instance import Need, Resource, Role
from moql_core.planning.editing.retiming import EditablePlan
from moql_core.reports.tables import load_table
from tests.model.plan.test_phases import shop_of, step
from tests.support.phase_plans import phase_plans
from tests.support.shops import HOUR

FURNACE = 2
ANNA_SETS, BOB_RUNS = Role((Need(0),), True, "Setter"), Role((Need(1),), name="Operator")


def explained(routes, hours, run_hours=None, resources=None):
    shop = shop_of(*routes)
    shop = replace(shop, resources=resources or tuple(replace(each, is_person=True) for each in shop.resources))
    staffing = Staffing((0,) * len(hours), tuple(hour * HOUR for hour in run_hours or [0] * len(hours)))
    return Explanation(Schedule.checked(shop, [hour * HOUR for hour in hours], staffing=staffing))


def test_a_step_waits_for_a_setter_who_is_free_again_after_the_setup():
    plan = explained([[step(0, 2, 3, (ANNA_SETS,))], [step(1, 1, 4, (ANNA_SETS,))]], [0, 2])
    assert plan.waited_for(1) == "a setter: Anna busy with J0 (2 h)"
    assert plan.order_story(1).endswith(
        "5 h of work and 2 h waiting for a setter. It waits longest for a setter, at step 1."
    )
    assert plan.bottleneck_story().endswith("The busiest resource, Anna, works 3 h of the 7 h they have (43%).")
    assert critical_path(plan.schedule) == [0, 1]


def test_a_run_waits_for_its_person_after_the_setup_or_before_it():
    routes = [[step(0, 0, 4, (BOB_RUNS,))], [step(1, 1, 2, (ANNA_SETS, BOB_RUNS))]]
    plan = explained(routes, [0, 0], [0, 4])
    assert plan.waited_for(1) == "after its setup, Bob busy with J0 (3 h)"
    assert plan.note(1) == "the run waits 3 h after the setup"
    just_in_time = explained(routes, [0, 3])
    assert just_in_time.waited_for(1) == "Bob, for the run (3 h)"
    assert critical_path(plan.schedule) == critical_path(just_in_time.schedule) == [0, 1]


def test_a_load_waits_to_be_filled_and_counts_once():
    plan = explained([[step(FURNACE, 0, 2)], [step(0, 0, 3), step(FURNACE, 0, 4)]], [3, 0, 3])
    assert plan.waited_for(0) == "the load of Furnace to fill, with J1 (3 h)"
    assert plan.bottleneck_story().startswith("The bottleneck is Furnace: it works 4 h of the 7 h it has (57%).")
    assert weekly_load(plan).loads[FURNACE][0].work == 4 * HOUR
    assert critical_path(plan.schedule) == [1, 0]


def test_a_step_waits_for_a_long_enough_stretch():
    plan = explained([[step(0, 0, 5), step(1, 0, 4, no_pause=True)]], [0, 8])
    assert plan.waited_for(1) == "a stretch long enough not to pause (3 h)"
    assert critical_path(plan.schedule) == [0, 1]


def test_a_step_waits_for_its_first_box_and_for_enough_more():
    route = [step(0, 0, 4, quantity=4, transfer=1), step(1, 0, 2, quantity=4)]
    plan = explained([route], [0, 3])
    assert (
        plan.waited_for(1)
        == "the first box from step 1; enough boxes from step 1 (1.5 h); a later start than it needs (0.5 h)"
    )
    assert +plan.lead_time_parts(0) == {
        "of work": 3 * HOUR,
        "waiting for enough boxes from step 1": 1.5 * HOUR,
        "of slack": HOUR / 2,
    }


def test_nights_do_not_overload_a_machine_and_a_share_counts_as_that():
    half = Role((Need(0, 1),), name="Operator")
    people = Resource("Anna", 2, is_person=True), Resource("Bob")
    plan = explained([[step(0, 0, 30, unattended=True)], [step(1, 0, 6, (half,))]], [0, 0], resources=people)
    assert plan.bottleneck_story() == (
        "The bottleneck is A: it works 8 h of the 8 h it has (100%), and runs 22 h unattended beyond them. "
        "The busiest resource, Anna, works 3 h of the 8 h they have (38%)."
    )
    table = load_table(plan)
    assert table.rows[0][table.columns.index("Unattended beyond its hours (h)")] == 22


@pytest.fixture(scope="module")
def plans():
    return list(phase_plans())


def test_waits_and_loads_agree_with_a_walked_clock(plans):
    for schedule in plans:
        shop, plan = schedule.instance, Explanation(schedule)
        placements, held = plan.placements, holds(shop, schedule.placements())
        for index, placed in enumerate(placements):
            waiting, ready = plan.queues.waiting(index), ready_for(shop, placements, index)[0]
            of_run, phases = plan.queues.waiting(index, True), placed.phases
            assert (waiting.total, of_run.total) == (placed.start - ready, phases.run_start - phases.setup_end)
            assert min(*waiting, *of_run) >= 0, shop.name
            rivals = [other for other in placements if other.machine == placed.machine]
            hours = Counter()
            for time in range(ready, placed.start * (placed.end > placed.start), shop.scale):
                if shop.earliest_start(placed.machine, time) == time:
                    hours[any(other.start <= time < other.end for other in rivals)] += shop.scale
            assert waiting.queue == hours[True], shop.name
            for is_run, (begin, end) in enumerate([(ready, placed.start), (phases.setup_end, phases.run_start)]):
                for resource, _, busy in plan.queues.shortages(index, bool(is_run)):
                    others = [each for other, each in held[resource] if each.begin < end and begin < each.end]
                    assert busy <= sum(each.end - each.begin for each in others), shop.name
            assert not any(gap in plan.waited_for(index) for gap in ("with (", "; (", "; ,")), shop.name
        for order in plan.orders:
            parts = plan.lead_time_parts(order.job)
            assert sum(parts.values()) == order.lead_time and min(parts.values()) >= 0, shop.name
            assert plan.order_story(order.job)
        assert all(load.share <= 1 for load in (*plan.loads, *plan.resource_loads)), shop.name
        for load, own, weeks in zip(plan.loads, machine_loads(shop, placements), weekly_load(plan).loads, strict=True):
            works = [placements[first].phases.work for first, *_ in own]
            assert load.work + load.unattended == sum(work.setup + work.run for work in works)
            assert not weeks or sum(week.work for week in weeks) == load.work
            assert all((week.share or 0) <= 1 for week in weeks)


def test_a_plan_without_gaps_has_no_slack_and_its_critical_path_reaches_back(plans):
    for schedule in plans:
        plan = Explanation(EditablePlan(schedule).without_gaps())
        shop, path = plan.instance, critical_path(plan.schedule)
        for index in range(len(plan.placements)):
            assert not plan.queues.waiting(index).slack + plan.queues.waiting(index, True).slack, (shop.name, index)
        assert plan.placements[path[-1]].ready == max(placed.ready for placed in plan.placements)
        if not any(resource.absences for resource in shop.resources):
            first, lead = path[0], plan.waited_for(path[0])
            assert first in shop.begun or not plan.queues.waiting(first).queue, (shop.name, path, lead)
