"""Scenarios. The small shop starts on Friday 5 March 2027, and works weekdays from 8 to 16."""

from datetime import date, datetime
from itertools import permutations

import pytest

from moql_core.formats.benchmark import bundled
from moql_core.model.errors import InputError
from moql_core.planning.history.changes import (
    Breakdown,
    ExtraHours,
    OneMoreMachine,
    OneMoreUnit,
    RushOrder,
    description,
)
from moql_core.planning.history.orders import NewOrder, NewStep
from moql_core.planning.whatif.scenarios import applied, idle_hours, versions_of

from .shops import CALENDAR, HOUR, downloaded, opened, sample, shop_of, work

SATURDAY = ExtraHours((date(2027, 3, 6),), 8 * HOUR, 12 * HOUR)
OPERATIONS = """job;step;machine;hours;due;status;customer;needs
A;1;Saw;2;2027-03-08;done;North;
A;2;Lathe;3;2027-03-08;;North;Turner
B;1;Saw;4;2027-03-09;;South;"""


def small(**more):
    sheets = {
        "Operations": OPERATIONS,
        "Machines": "machine;count\nSaw;1\nLathe;2",
        "Resources": "resource;count\nTurner;2",
    }
    return opened(**sheets | CALENDAR | more)


def tried(changes, edited, earlier=()):
    after = applied(changes, edited, [*versions_of(edited), *earlier])
    assert after.draft is edited.draft
    return shop_of(after)


def route(shop, name):
    (job,) = (job for job in shop.jobs if job.name == name)
    return [{shop.machines[m].name: ticks / shop.scale for m, ticks in op.durations.items()} for op in job.operations]


def test_a_saturday_moves_ticks_and_keeps_dates():
    draft = small(Downtime="machine;from;to\nSaw;2027-03-05 15:00;2027-03-07")
    shop = tried([SATURDAY], draft)
    assert [job.due // HOUR for job in shop.jobs] == [20, 28]
    assert [job.due_date for job in shop.jobs] == [job.due_date for job in shop_of(draft).jobs]
    assert shop.machines[0].downtime == ((7 * HOUR, 12 * HOUR),)


def test_extra_hours_for_a_machine_without_its_operator_are_warned_of():
    alone, both = (ExtraHours(SATURDAY.days, 0, HOUR, who) for who in (("Lathe 1",), ("Lathe 1", "Turner")))
    assert "No work can go on" in next(idle_hours([alone], tried([alone], small())))
    assert not list(idle_hours([both], tried([both], small())))


def test_with_one_crane_away_and_one_more_one_works_in_any_order():
    edited = small(Resources="resource;count\nTurner;1")
    saturday = ExtraHours(SATURDAY.days, 8 * HOUR, 12 * HOUR, ("Saw 2",))
    away = Breakdown("Turner", datetime(2027, 3, 5, 8), datetime(2027, 3, 8, 16))
    changes = away, OneMoreUnit("Turner"), OneMoreMachine("Saw"), saturday
    (shop,) = {tried(list(order), edited) for order in permutations(changes)}
    assert (shop.resources[0].count, shop.resources[0].downtime, shop.units_away(0)) == (2, (), [(0, 20 * HOUR, 1)])
    assert [shop.finish(machine, 8 * HOUR, HOUR) // HOUR for machine in (0, 3)] == [13, 9]
    assert shop_of(applied([OneMoreUnit("Turner")], applied([away], edited))).units_away(0) == [(0, 16 * HOUR, 1)]


def test_a_breakdown_and_an_absence():
    span = datetime(2027, 3, 5, 10), datetime(2027, 3, 8, 9)
    shop = tried([Breakdown("Lathe 2", *span), Breakdown("Turner", *span)], small())
    assert [station.downtime for station in shop.stations] == [(), (), ((2 * HOUR, 9 * HOUR),), ()]
    assert shop.resources[0].absences == ((2 * HOUR, 9 * HOUR, 1),)


@pytest.mark.parametrize(("heading", "scale"), [("duration", 1), ("minutes", 60)])
def test_a_breakdown_in_a_shop_without_dates(heading, scale):
    draft = opened(Operations=f"job;machine;{heading}\nA;Saw;9")
    assert tried([Breakdown("Saw", 2.0, 5.0)], draft).machines[0].downtime == ((2 * scale, 5 * scale),)


def test_an_order_like_one_that_is_half_done_has_all_its_steps():
    order = NewOrder("R", like="a", due=datetime(2027, 3, 8, 23, 59, 59), weight=3)
    changed = tried([RushOrder(order)], small())
    assert route(changed, "R") == [{"Saw": 2}, {"Lathe 1": 3, "Lathe 2": 3}]
    assert route(changed, "A") == [{"Lathe 1": 3, "Lathe 2": 3}]
    assert [(job.due // HOUR, job.weight) for job in changed.jobs] == [(16, 1), (24, 1), (16, 3)]


def test_an_orders_own_steps_need_what_the_others_on_their_machine_need():
    steps = NewStep(("Saw",), 0.5, wait=24), NewStep(("Lathe 1",), 1)
    shop = tried([RushOrder(NewOrder("R", steps=steps))], small())
    assert route(shop, "R") == [{"Saw": 0.5}, {"Lathe 1": 1}]
    assert [(op.wait, op.needs) for op in shop.jobs[-1].operations] == [(24 * HOUR, ()), (0, ((0, 1),))]


def test_more_machines_and_operators_leave_the_old_names_alone():
    draft = small(Shifts="days;from;to;machine\nMon-Fri;8;16;\nMon-Fri;8;12;Saw\nMon-Thu;8;16;Turner")
    shop = tried([OneMoreMachine("Saw"), OneMoreMachine("Lathe 1"), OneMoreUnit("Turner")], draft)
    assert route(shop, "B") == [{"Saw": 4, "Saw 2": 4}]
    assert route(shop, "A") == [{"Lathe 1": 3, "Lathe 2": 3, "Lathe 3": 3}]
    hours = {
        s.name: line.open_per_period // HOUR if line else 40
        for s, line in zip(shop.stations, shop.timelines, strict=True)
    }
    assert (hours["Saw 2"], hours["Lathe 3"], hours["Turner"], shop.resources[0].count) == (20, 40, 32, 3)


def test_without_dates_a_new_machine_cannot_work_in_the_past():
    draft = opened(Operations="job;machine;hours\nA;Saw;9", Downtime="machine;from;to\nall;0;6")
    changed = tried([OneMoreMachine("Saw")], draft)
    assert [machine.downtime for machine in changed.machines] == [((0, 6 * HOUR),)] * 2


def test_sheets_with_no_place_for_a_change_take_it_too_and_download_in_the_templates_layout():
    draft = opened(Operations="job;machine 1;time 1;machine 2;time 2\nA;Saw;2;Mill;3")
    edited = applied([RushOrder(NewOrder("R", like="A")), OneMoreMachine("Mill")], draft)
    copy, has_own_layout = downloaded(edited)
    assert work(shop_of(edited)) == work(shop_of(copy)) == dict.fromkeys("AR", "Saw 2, Mill 3|Mill 2 3")
    assert not has_own_layout
    assert draft.draft.grids[0].rows in [grid.rows for grid in copy.draft.grids]


def test_the_sample_shops_download_with_every_change_in_their_own_sheets():
    draft = sample(bundled.EXAMPLE_SHOP)
    like = shop_of(draft).jobs[0].name
    changes = [SATURDAY, RushOrder(NewOrder("R", like)), OneMoreMachine("Paint"), OneMoreMachine("Lathe 2")]
    assert downloaded(applied(changes, draft))[1]
    draft = sample("fabrication-shop")
    like = next(job.name for job in shop_of(draft).jobs if job.operations[0].after)
    changed = tried([RushOrder(NewOrder("R", like)), OneMoreMachine("Paint booth"), OneMoreUnit("Welder")], draft)
    assert [job.name for job in changed.jobs[-3:]] == ["R frame", "R panels", "R"]
    assert {changed.jobs[job].name for job, _ in changed.jobs[-1].operations[0].after} == {
        "R frame",
        "R panels",
    }


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (RushOrder(NewOrder("b", like="A")), 'already has an order "b"'),
        (RushOrder(NewOrder("R", like="Z")), 'no order "Z"'),
        (RushOrder(NewOrder(" ", like="A")), "needs a name"),
        (RushOrder(NewOrder("R", like="A", due=datetime(2027, 3, 1))), "due before the plan starts"),
        (RushOrder(NewOrder("R", steps=(NewStep(("Saw",), -1),))), "step 1: -1 is no time"),
        (OneMoreMachine("Press"), 'no machine "Press"'),
        (OneMoreUnit("Welder"), 'no resource "Welder"'),
        (ExtraHours((date(2027, 2, 27),), 0, HOUR), "before the plan's start"),
        (Breakdown("Saw", datetime(2027, 3, 6), datetime(2027, 3, 7)), "outside the plan's working time"),
        (Breakdown("Saw", datetime(2027, 3, 9), datetime(2027, 3, 8)), "must end after it begins"),
    ],
)
def test_a_change_that_does_not_fit_is_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        applied([change], small())


def test_descriptions():
    shop, days = shop_of(small()), tuple(date(2027, 3, day) for day in range(8, 13))
    assert description(SATURDAY, shop) == "Open 08:00–12:00 on Sat 6 Mar"
    overtime = ExtraHours(days, 22 * HOUR, 26 * HOUR, ("Saw",))
    assert description(overtime, shop) == "Saw at work 22:00–02:00 on Mon 8 Mar, Tue 9 Mar, Wed 10 Mar and 2 more"


@pytest.mark.parametrize(
    ("today", "hours"),
    [
        ("A;2;Lathe;3;;", [2, 3]),
        ("A;2;Lathe;1;in progress;1", [2, 3]),
        ("A;1;Saw;1;in progress;1\nA;2;Lathe;3;;", [2, 3]),
        ("A;1;Saw;1;;\nA;2;Lathe;3;;", [1, 3]),
        ("A;7;Lathe;5;;", [5]),
    ],
)
def test_a_copy_has_the_steps_that_have_left_the_shop_but_not_those_that_were_changed(today, hours):
    def day(rows):
        return opened(Operations=f"job;step;machine;hours;status;remaining\nB;1;Saw;4;;\n{rows}")

    earlier = shop_of(day("A;1;Saw;2;;\nA;2;Lathe;3;;"))
    new = tried([RushOrder(NewOrder("N", like="A"))], day(today), [earlier]).jobs[-1]
    assert [step.modes[0].duration / HOUR for step in new.operations] == hours


def test_spreads_outlast_a_new_machine_a_new_order_a_restart_and_a_download():
    def spreads(shop):
        steps = enumerate(shop.operations)
        return [{shop.machines[m].name: shop.spread_of(k, m) for m in each.durations} for k, each in steps]

    edited = opened(
        Operations="job;machine;hours;spread\nA;Saw;2;\nA;Mill;3;60%\nA;Drill;1;",
        Machines="machine;spread\nSaw;10%\nMill;\nDrill;",
        Plan="spread\n30%",
    )
    changed = applied([OneMoreMachine("Saw"), RushOrder(NewOrder("N", like="A"))], edited)
    wanted = [{"Saw": 0.1, "Saw 2": 0.1}, {"Mill": 0.6}, {"Drill": 0.3}] * 2
    assert spreads(shop_of(changed)) == wanted
    assert [sorted(each.values()) for each in spreads(shop_of(downloaded(changed)[0]))] == [
        sorted(each.values()) for each in wanted
    ]
