"""A scenario edits the shop's sheets. The small shop starts on Friday 5 March 2027, and works weekdays from 8 to 16."""

from datetime import date, datetime

import pytest

from moql_core.analysis.additions import NewOrder, NewStep
from moql_core.analysis.scenarios import (
    Breakdown,
    ExtraHours,
    OneMoreMachine,
    OneMoreUnit,
    RushOrder,
    applied,
    description,
)
from moql_core.formats.benchmark import bundled
from moql_core.formats.tables.editing.draft import Draft
from moql_core.formats.tables.files.recognition import open_grids
from moql_core.model.errors import InputError
from tests.tables import grids

HOUR = 3600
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
        "Plan": "start\n2027-03-05 08:00",
        "Shifts": "days;from;to\nMon-Fri;08:00;16:00",
    }
    return Draft("small", grids(**sheets | more))


def sample(name):
    return Draft(name, open_grids(bundled.path_of(name).read_bytes()))


def route(shop, name):
    (job,) = (job for job in shop.jobs if job.name == name)
    return [{shop.machines[m].name: ticks / shop.scale for m, ticks in op.options} for op in job.operations]


def test_a_saturday_moves_ticks_and_keeps_dates():
    draft = small(Downtime="machine;from;to\nSaw;2027-03-05 15:00;2027-03-07")
    shop = applied([SATURDAY], draft).instance
    assert [job.due // HOUR for job in shop.jobs] == [20, 28]
    assert [job.due_date for job in shop.jobs] == [job.due_date for job in draft.outcome.instance.jobs]
    assert shop.machines[0].downtime == ((7 * HOUR, 12 * HOUR),)


def test_extra_hours_for_a_machine_without_its_operator_are_warned_of():
    alone, both = (ExtraHours(SATURDAY.days, 0, HOUR, who) for who in (("Lathe 1",), ("Lathe 1", "Turner")))
    assert "No work can go on" in applied([alone], small()).warnings[0]
    assert not applied([both], small()).warnings


def test_a_breakdown_and_an_absence():
    span = datetime(2027, 3, 5, 10), datetime(2027, 3, 8, 9)
    shop = applied([Breakdown("Lathe 2", *span), Breakdown("Turner", *span)], small()).instance
    assert [station.downtime for station in shop.stations] == [(), (), ((2 * HOUR, 9 * HOUR),), ()]
    assert shop.resources[0].absences == ((2 * HOUR, 9 * HOUR, 1),)


@pytest.mark.parametrize(("heading", "scale"), [("duration", 1), ("minutes", 60)])
def test_a_breakdown_in_a_shop_without_dates(heading, scale):
    draft = Draft("plain", grids(Operations=f"job;machine;{heading}\nA;Saw;9"))
    assert applied([Breakdown("Saw", 2.0, 5.0)], draft).instance.machines[0].downtime == ((2 * scale, 5 * scale),)


def test_an_order_like_one_that_is_half_done_has_all_its_steps():
    order = NewOrder("R", like="a", due=datetime(2027, 3, 8, 23, 59, 59), weight=3)
    changed = applied([RushOrder(order)], small())
    assert route(changed.instance, "R") == [{"Saw": 2}, {"Lathe 1": 3, "Lathe 2": 3}]
    assert route(changed.instance, "A") == [{"Lathe 1": 3, "Lathe 2": 3}]
    assert [(job.due // HOUR, job.weight) for job in changed.instance.jobs] == [(16, 1), (24, 1), (16, 3)]
    assert not changed.is_rewritten
    assert changed.draft.grids[0].rows[1] == small().grids[0].rows[1]


def test_an_orders_own_steps_need_what_the_others_on_their_machine_need():
    steps = NewStep(("Saw",), 0.5, wait=24), NewStep(("Lathe 1",), 1)
    shop = applied([RushOrder(NewOrder("R", steps=steps))], small()).instance
    assert route(shop, "R") == [{"Saw": 0.5}, {"Lathe 1": 1}]
    assert [(op.wait, op.needs) for op in shop.jobs[-1].operations] == [(24 * HOUR, ()), (0, ((0, 1),))]


def test_more_machines_and_operators_leave_the_old_names_alone():
    draft = small(Shifts="days;from;to;machine\nMon-Fri;8;16;\nMon-Fri;8;12;Saw\nMon-Thu;8;16;Turner")
    changed = applied([OneMoreMachine("Saw"), OneMoreMachine("Lathe 1"), OneMoreUnit("Turner")], draft)
    shop = changed.instance
    assert route(shop, "B") == [{"Saw": 4, "Saw 2": 4}]
    assert route(shop, "A") == [{"Lathe 1": 3, "Lathe 2": 3, "Lathe 3": 3}]
    hours = {
        s.name: line.open_per_period // HOUR if line else 40
        for s, line in zip(shop.stations, shop.timelines, strict=True)
    }
    assert (hours["Saw 2"], hours["Lathe 3"], hours["Turner"], shop.resources[0].count) == (20, 40, 32, 3)
    assert not changed.is_rewritten


def test_without_dates_a_new_machine_cannot_work_in_the_past():
    draft = Draft("plain", grids(Operations="job;machine;hours\nA;Saw;9", Downtime="machine;from;to\nall;0;6"))
    changed = applied([OneMoreMachine("Saw")], draft)
    assert [machine.downtime for machine in changed.instance.machines] == [((0, 6 * HOUR),)] * 2
    assert not changed.is_rewritten


def test_sheets_with_no_place_for_a_change_are_rewritten():
    draft = Draft("wide", grids(Operations="job;machine 1;time 1;machine 2;time 2\nA;Saw;2;Mill;3"))
    changed = applied([RushOrder(NewOrder("R", like="A")), OneMoreMachine("Mill")], draft)
    assert changed.is_rewritten
    assert route(changed.instance, "R") == route(changed.instance, "A") == [{"Saw": 2}, {"Mill": 3, "Mill 2": 3}]


def test_the_sample_shops_take_every_change_in_their_own_sheets():
    draft = sample(bundled.EXAMPLE_SHOP)
    like = draft.outcome.instance.jobs[0].name
    changes = [SATURDAY, RushOrder(NewOrder("R", like)), OneMoreMachine("Paint"), OneMoreMachine("Lathe 2")]
    assert not applied(changes, draft).is_rewritten
    draft = sample("fabrication-shop")
    like = next(job.name for job in draft.outcome.instance.jobs if job.operations[0].after)
    changed = applied([RushOrder(NewOrder("R", like)), OneMoreMachine("Paint booth"), OneMoreUnit("Welder")], draft)
    assert not changed.is_rewritten
    assert [job.name for job in changed.instance.jobs[-3:]] == ["R frame", "R panels", "R"]
    assert {changed.instance.jobs[job].name for job, _ in changed.instance.jobs[-1].operations[0].after} == {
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
    shop, days = small().outcome.instance, tuple(date(2027, 3, day) for day in range(8, 13))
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
        return Draft("small", grids(Operations=f"job;step;machine;hours;status;remaining\nB;1;Saw;4;;\n{rows}"))

    earlier = day("A;1;Saw;2;;\nA;2;Lathe;3;;").outcome.instance
    new = applied([RushOrder(NewOrder("N", like="A"))], day(today), [earlier]).instance.jobs[-1]
    assert [step.options[0].duration / HOUR for step in new.operations] == hours
