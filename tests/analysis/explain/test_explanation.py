from collections import Counter
from dataclasses import replace

import pytest

from moql_core.analysis.explain.explanation import Explanation, find_order
from moql_core.analysis.explain.waits import bottleneck
from moql_core.methods.baselines import rule_schedules
from moql_core.model.errors import InputError
from moql_core.model.plan.schedule import Schedule
from moql_core.model.shop.instance import Machine
from moql_core.model.timing.delays import Waiting
from moql_core.text.phrases import amount, figure
from tests.support.plans import (
    at_hours,
    branching,
    dated_shop,
    fabrication,
    order,
    random_schedule,
    shop_with_all_rules,
    step,
    week,
)
from tests.support.shops import HOUR, SlowClock, held_shop, mixed_shop, plain_shop


def test_each_wait_of_the_week_worked_by_hand():
    plan = Explanation(week())
    assert [plan.waited_for(index) for index in range(5)] == [
        "nothing",
        "nothing",
        "its release, at Fri 5 Mar 09:00; Saw busy with 0071 (in progress) (1 h)",
        "Lathe busy with 0071 (2 h); Lathe down (1 h)",
        "Saw busy with 0071 (in progress) and 0072 (4 h)",
    ]
    assert plan.note(0) == "in progress"
    assert plan.note(1) == "pauses 2 h while the machine is stopped; then waits 2 days"


def test_an_orders_story_accounts_for_its_whole_lead_time():
    assert Explanation(week()).order_story(0) == (
        "Order 0071 is done at Sun 7 Mar 15:00, 15 h late (due Sat 6 Mar 23:59). "
        "Its lead time is 8 h: 5 h of work, 2 h at stopped machines and 1 h in waits."
    )


def test_a_wait_that_ends_in_closed_time_is_followed_by_waiting_for_the_shop():
    plan = Explanation(at_hours(dated_shop(order("a", step(0, 7, wait=20), step(1, 1))), 0, 8))
    assert plan.waited_for(1) == "the wait after step 1 (20 h); the shop to open"


def test_a_step_held_by_its_own_release_waits_for_that_and_not_for_the_machine():
    held = order("held", step(0, 1), step(1, 2, release=4 * HOUR))
    plan = Explanation(at_hours(dated_shop(held, order("b", step(1, 5))), 0, 5, 0))
    assert plan.waited_for(1) == "this step's release, at Fri 5 Mar 12:00; Lathe busy with b (1 h)"
    assert "7 h: 3 h of work, 1 h behind other orders and 3 h until a step's release." in plan.order_story(0)


@pytest.mark.parametrize("seed", range(10))
def test_with_releases_of_steps_the_parts_add_up_to_the_lead_time(seed):
    plan = Explanation(random_schedule(held_shop(seed), seed))
    for outcome in plan.orders:
        parts = plan.lead_time_parts(outcome.job)
        assert (sum(parts.values()), parts["of slack"]) == (outcome.lead_time, 0)


def test_an_idle_machine_is_not_called_busy():
    plan = Explanation(Schedule.checked(plain_shop([[(0, 2), (1, 3)], [(1, 1)]]), [0, 2, 6]))
    assert plan.queues.waiting(2) == Waiting(queue=3, kept_free=2, slack=1)


def test_the_bottleneck_is_judged_by_the_time_a_machine_has():
    down = Machine("Lathe", ((3 * HOUR, 7 * HOUR),))
    shop = dated_shop(order("a", step(1, 3), step(0, 4)), machines=(Machine("Saw"), down))
    plan = Explanation(at_hours(shop, 0, 3))
    assert bottleneck(plan.loads).station == 1
    assert plan.bottleneck_story() == "The bottleneck is Lathe: it works 3 h of the 3 h it has (100%)."


@pytest.mark.parametrize("seed", range(40))
def test_waits_and_loads_agree_with_a_clock_walked_tick_by_tick(seed):
    shop = mixed_shop(seed, jobs=6)
    plan, clock = Explanation(random_schedule(shop, seed)), SlowClock(shop)
    for index, placed in enumerate(plan.placements):
        ready = plan.placements[index - 1].ready if placed.step else shop.jobs[placed.job].release
        rivals = [p for p in plan.placements if p.machine == placed.machine and p.start < p.end <= placed.start]
        expected = Counter()
        for time in range(ready, placed.start, clock.tick):
            if any(begin <= time < end for begin, end in shop.machines[placed.machine].downtime):
                reason = "downtime"
            elif not clock.runs(placed.machine, time):
                reason = "off_shift"
            else:
                reason = "queue" if any(p.start <= time < p.end for p in rivals) else "kept_free"
            expected[reason] += clock.tick
        assert plan.queues.waiting(index) == Waiting(**expected)
    for outcome in plan.orders:
        assert sum(plan.lead_time_parts(outcome.job).values()) == outcome.lead_time
    for load in plan.loads:
        given = [
            op.durations[p.machine]
            for op, p in zip(shop.operations, plan.placements, strict=True)
            if p.machine == load.station
        ]
        assert load.work == sum(given)
        times = range(0, plan.schedule.point[0], clock.tick)
        assert load.available == clock.tick * sum(clock.runs(load.station, time) for time in times)


def test_a_wait_names_the_operator_the_changeover_and_the_part():
    plan = Explanation(fabrication())
    assert [plan.waited_for(index) for index in (2, 3, 4)] == [
        "Welder busy with frame (2 h)",
        "Booth busy with frame (1 h); the changeover of Booth from Red to Blue (2 h); Booth down (1 h)",
        "part door, step 2 (10 h)",
    ]
    assert plan.note(2) == "pauses 1 h while Welder is away"
    assert plan.order_story(1).endswith(
        "Its lead time is 10 h: 3 h of work, 1 h behind other orders, 2 h behind changeovers, 1 h at stopped machines "
        "and 3 h waiting for Welder. It waits longest for Welder, at step 1."
    )
    assert plan.order_story(2) == (
        "Order unit is done at Tue 9 Mar 11:00, 1 h late (due Tue 9 Mar 10:00). Its lead time is 11 h: 1 h of work "
        "and 10 h waiting for part door. It waits longest for part door, at step 1; "
        "that part waits longest for Welder, at step 1."
    )


def test_changeovers_count_toward_a_machines_load_and_a_resource_has_its_own():
    story = Explanation(fabrication()).bottleneck_story()
    assert story.startswith("The bottleneck is Booth: it works 5 h and changes over for 2 h of the 10 h it has (70%).")
    assert story.endswith("The busiest resource, Welder, works 4 h of the 10 h it has (40%).")


def test_the_lead_time_of_a_job_that_branches_follows_the_branch_that_ends_last():
    plan = Explanation(branching())
    assert plan.order_story(0).endswith("Its lead time is 7 h: 7 h of work.")
    assert plan.waited_for(3) == "step 2, the last of its branches"


@pytest.mark.parametrize("seed", range(16))
def test_with_all_rules_waits_agree_with_a_clock_walked_tick_by_tick(seed):
    shop = shop_with_all_rules(seed)
    stations = tuple(Machine(station.name, station.downtime) for station in shop.stations)
    plan, clock = Explanation(rule_schedules(shop)["SPT"]), SlowClock(replace(shop, machines=stations))
    placements = plan.placements

    def is_short(time, resource, units):
        taken = sum(each.units for each in shop.resources[resource].absences if each.begin <= time < each.end)
        at_work = (op for op, p in zip(shop.operations, placements, strict=True) if p.start <= time < p.end)
        taken += sum(dict(op.needs).get(resource, 0) for op in at_work)
        return not clock.runs(len(shop.machines) + resource, time) or taken + units > shop.resources[resource].count

    for index, placed in enumerate(placements):
        ready = max([shop.jobs[placed.job].release, *(placements[k].ready for k in shop.predecessors[index])])
        changing = [s for s in plan.queues.setups.values() if placements[s.operation].machine == placed.machine]
        expected = Counter()
        for time in range(ready, placed.start if placed.end > placed.start else 0, clock.tick):
            if not clock.runs(placed.machine, time):
                continue
            if any(p.machine == placed.machine and p.start <= time < p.end for p in placements):
                expected["queue"] += clock.tick
            elif any(setup.start <= time < setup.end for setup in changing):
                expected["changeover"] += clock.tick
            elif any(is_short(time, *need) for need in shop.operations[index].needs):
                expected["resources"] += clock.tick
        waiting = plan.queues.waiting(index)
        assert [getattr(waiting, part) for part in ("queue", "changeover", "resources")] == [
            expected[part] for part in ("queue", "changeover", "resources")
        ]
        assert min(waiting) >= 0
        assert waiting.total == placed.start - ready
        assert sum(away + busy for _, away, busy in plan.queues.shortages(index)) == waiting.resources
    for outcome in plan.orders:
        assert sum(plan.lead_time_parts(outcome.job).values()) == outcome.lead_time


def test_an_order_is_found_by_its_name_as_text():
    shop = week(("0071", "71", "Pump")).instance
    assert [find_order(shop, name) for name in ("0071", "71", " pump")] == [0, 1, 2]
    with pytest.raises(InputError, match="no order '0070'; the nearest are 0071"):
        find_order(shop, "0070")


def test_a_small_amount_never_reads_as_nothing():
    assert amount(week().instance, 6) == "6 s"
    assert (figure(0.004), figure(1200), figure(0)) == ("0.004", "1,200", "0")
