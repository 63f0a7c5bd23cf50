"""A machine shop's rules, worked by hand. The shop opens 8:00 to 16:00 from Monday to Friday, and starts on Friday."""

from dataclasses import replace
from datetime import datetime

import pytest

from moql_core import InputError
from moql_core.formats.runfile.instance_json import StoredInstance, restored_instance, stored_instance
from moql_core.formats.stored_json import decode, encode
from moql_core.model.plan.checker import breaches
from moql_core.model.plan.objectives import LATE_ORDERS
from moql_core.model.plan.placements import Staffing, holds, place
from moql_core.model.plan.schedule import Schedule
from moql_core.model.shop.instance import Changeover, Instance, Job, Machine, Mode, Need, Operation, Resource, Role
from moql_core.model.time.calendar import Calendar, Shift
from tests.support.phase_shops import PHASE_MIXES, phase_shop
from tests.support.shops import HOUR

WEEK = Calendar(datetime(2027, 3, 5, 8), tuple(Shift(day, 8 * HOUR, 16 * HOUR) for day in range(5)))
SETTER = Role((Need(0), Need(1)), True, "Setter")
MACHINES = Machine("A"), Machine("B"), Machine("Furnace", load_capacity=2)


def step(machine, setup, run, roles=(), unattended=False, no_pause=False, **fields):
    return Operation((Mode(machine, (setup + run) * HOUR, (), setup * HOUR, 0, roles, unattended, no_pause),), **fields)


def shop_of(*routes, machines=MACHINES, **fields):
    jobs = tuple(Job(f"J{k}", tuple(route)) for k, route in enumerate(routes))
    return Instance("shop", jobs, machines, HOUR, "h", WEEK, (Resource("Anna"), Resource("Bob")), **fields)


def placed(shop, hours, crews=None):
    machines = [operation.modes[0].machine for operation in shop.operations]
    return place(shop, [hour * HOUR for hour in hours], machines, crews and Staffing(crews, (0,) * len(crews)))


def broken(shop, hours, crews=None):
    return [breach.rule for breach in breaches(shop, placed(shop, hours, crews))]


def end_of(shop, hour):
    return f"{WEEK.moment(placed(shop, [hour])[0].phases.ends_at):%a %H:%M}"


def test_a_setter_is_held_for_the_setup_alone():
    shop = shop_of([step(0, 2, 5, (SETTER,))], [step(1, 2, 5, (SETTER,))])
    assert (broken(shop, [0, 1]), broken(shop, [0, 2]), broken(shop, [0, 1], (0, 1))) == (["resource"], [], [])


def test_a_setter_is_held_for_the_changeover_just_before_the_setup():
    machines = Machine("A", set_up_for="red"), Machine("B")
    routes = [step(0, 1, 1, (SETTER,), family="blue")], [step(1, 1, 1, (SETTER,))]
    shop = shop_of(*routes, machines=machines, changeovers=(Changeover(0, "", "", 2 * HOUR),))
    assert [(held.begin / HOUR, held.end / HOUR) for _, held in holds(shop, placed(shop, [3, 0]))[0]] == [
        (1, 4),
        (0, 1),
    ]
    assert (broken(shop, [3, 0]), broken(shop, [2, 0]), broken(shop, [1, 5])) == ([], ["resource"], ["changeover"])


def test_an_unattended_run_goes_through_the_weekend_but_not_through_downtime():
    run = step(0, 2, 30, unattended=True)
    assert (end_of(shop_of([run]), 6), end_of(shop_of([run]), 7)) == ("Sat 22:00", "Tue 15:00")
    saturday = ((datetime(2027, 3, 6, 9), datetime(2027, 3, 6, 12)),)
    assert end_of(shop_of([run], machines=(Machine("A", stops=saturday),)), 6) == "Sun 01:00"


def test_a_run_that_ends_in_closed_time_counts_as_the_closing_and_can_be_late():
    shop = shop_of([step(0, 0, 30, unattended=True)])
    for due, late in ((datetime(2027, 3, 6, 13), 1), (datetime(2027, 3, 6, 14), 0)):
        plan = Schedule.checked(replace(shop, jobs=(replace(shop.jobs[0], due=8 * HOUR, due_date=due),)), [0])
        assert (plan.makespan, plan.value(LATE_ORDERS)) == (8, late)


def test_a_step_that_cannot_pause_starts_later_or_is_refused():
    shop = shop_of([step(0, 1, 4, no_pause=True)])
    assert (broken(shop, [3]), broken(shop, [4])) == ([], ["pause"])
    work = placed(shop, [0])[0].phases.work
    assert [shop.clocks.unbroken_start(work, hour * HOUR) / HOUR for hour in (3, 4, 12)] == [3, 8, 16]
    with pytest.raises(InputError, match="must not pause, but A never works that long"):
        shop_of([step(0, 1, 8, no_pause=True)])


def test_boxes_let_the_next_step_start_but_not_overtake():
    slow, quick = step(0, 1, 4, quantity=4, transfer=1), step(1, 0, 2, quantity=2)
    shop = shop_of([slow, quick])
    assert (broken(shop, [0, 4]), broken(shop, [0, 3])) == ([], ["precedence"])
    shop = shop_of([slow, step(1, 0, 8, quantity=4)])
    assert (broken(shop, [0, 2]), broken(shop, [0, 1])) == ([], ["precedence"])


def test_a_load_lasts_as_long_as_its_longest_step():
    shop = shop_of([step(2, 0, 2)], [step(2, 0, 5)], [step(2, 0, 1)], [step(2, 0, 1, family="other")])
    assert [each.end / HOUR for each in placed(shop, [0, 0, 5, 6])] == [5, 5, 6, 7]
    assert broken(shop, [0, 0, 5, 6]) == []
    assert (broken(shop, [0, 0, 0, 6]), broken(shop, [0, 0, 5, 5])) == (["load"], ["load"])
    assert broken(shop, [0, 0, 4, 6]) == ["overlap"]


def test_work_in_progress_shares_out_the_people():
    either, only_anna = Role((Need(0), Need(1))), Role((Need(0),))
    shop = shop_of([step(0, 0, 2, (either,), in_progress=True)], [step(1, 0, 2, (only_anna,), in_progress=True)])
    assert [phases.work.crew.run for phases in shop.begun.values()] == [(Need(1),), (Need(0),)]


def test_every_mix_is_stored_whole():
    for seed, mix in enumerate(PHASE_MIXES):
        shop = phase_shop(seed, mix)
        assert restored_instance(decode(encode(stored_instance(shop)), StoredInstance)) == shop


def test_a_load_that_is_over_before_the_shop_opens_takes_no_more_steps_and_leaves_its_family():
    routes = [step(2, 0, 2, unattended=True, in_progress=True, family="red")], [step(2, 0, 1, family="blue")]
    shop = replace(shop_of(*routes), calendar=replace(WEEK, start=datetime(2027, 3, 5, 5)))
    assert ([each.end / HOUR for each in placed(shop, [0, 0])], broken(shop, [0, 0])) == ([0, 1], [])
    shop = replace(shop, changeovers=(Changeover(2, "red", "blue", HOUR),))
    assert (broken(shop, [0, 0]), broken(shop, [0, 1])) == (["changeover"], [])


def test_steps_that_name_their_needs_in_another_order_share_a_load():
    needs = Need(0), Need(1)
    assert broken(shop_of([step(2, 0, 2).needing(needs)], [step(2, 0, 2).needing(needs[::-1])]), [0, 0]) == []


def test_work_in_progress_is_not_refused_because_the_first_choices_left_nobody():
    choices = (0, 1), (2, 3), (0, 2), (1, 3, 4, 5), (1, 3, 4, 5)
    steps = (step(k, 0, 2, (Role(tuple(map(Need, own))),), in_progress=True) for k, own in enumerate(choices))
    jobs = tuple(Job(f"J{k}", (each,)) for k, each in enumerate(steps))
    shop = Instance("shop", jobs, tuple(map(Machine, "ABCDE")), HOUR, "h", WEEK, tuple(map(Resource, "PQRSTU")))
    assert len({phases.work.crew for phases in shop.begun.values()}) == 5
