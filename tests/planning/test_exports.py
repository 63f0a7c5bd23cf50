"""A new export takes the place of a shop's orders."""

from datetime import date, datetime

import pytest

import moql_core as moql
from moql_core.formats.benchmark import bundled
from moql_core.model.plan.schedule import Schedule
from moql_core.model.shop.editing import with_pins
from moql_core.model.shop.instance import Pin
from moql_core.planning.history.changes import Breakdown, ExtraHours, OneMoreMachine, OneMoreUnit, RushOrder
from moql_core.planning.history.edits import with_answer, with_changed_pins, without_edits
from moql_core.planning.history.exports import with_export
from moql_core.planning.history.orders import NewOrder
from moql_core.planning.history.progress import present
from moql_core.planning.whatif.scenarios import applied

from .shops import CALENDAR, HOUR, downloaded, moved_on, opened, sample, shop_of, work

UNDATED = "job;step;machine;duration (h);due (h)\nA;10;Saw;6;20\nA;20;Mill;4;20\nB;10;Saw|Mill;5;30"
DATED = "job;step;machine;hours\nA;10;Saw;6\nA;20;Mill;4\nB;10;Saw|Mill;5"
MONDAY = datetime(2027, 3, 8, 8)


def csv(text):
    return opened(text.encode(), "export.csv")


def test_an_export_of_orders_alone_keeps_the_shops_machines_shifts_and_downtime():
    edited = sample(bundled.EXAMPLE_SHOP)
    edited = moved_on(edited, moql.solve(shop_of(edited), "rules").front[0], datetime(2027, 3, 2, 6))
    export = csv("Order;Step;Machine;Hours;Due\n0071;10;Lathe;2;2027-03-04\n")
    after, kept, _ = with_export(edited, export, datetime(2027, 3, 3, 6))
    shop, before = shop_of(after), shop_of(edited)
    assert kept == ["Machines", "Downtime", "Shifts", "Holidays"]
    assert (shop.name, shop.calendar.start) == ("example-shop", datetime(2027, 3, 3, 6))
    assert (shop.calendar.shifts, work(shop)) == (before.calendar.shifts, {"0071": "Lathe 1 2|Lathe 2 2"})
    assert {each.name: each.downtime for each in shop.machines}["Mill 5-axis"] == ((0, 8 * HOUR),)
    assert shop_of(after.undone()) == before
    assert without_edits(after.undone()).draft.grids == sample(bundled.EXAMPLE_SHOP).draft.grids
    assert shop_of(without_edits(after.undone().redone())) == shop


@pytest.mark.parametrize(
    "now, start",
    [(MONDAY, MONDAY), (datetime(2027, 3, 4, 8), datetime(2027, 3, 4, 8)), (None, datetime(2027, 3, 5, 8))],
)
def test_now_wins_over_the_files_own_start(now, start):
    friday = opened(Operations=DATED, **CALENDAR)
    after = with_export(friday, friday, now).shop
    assert shop_of(after).calendar.start == shop_of(downloaded(after)[0]).calendar.start == start
    assert shop_of(with_export(after, friday).shop).calendar.start == max(start, datetime(2027, 3, 5, 8))


def test_downtime_in_working_time_keeps_its_dates():
    edited = opened(Operations=DATED, Downtime="machine;from (h);to (h);why\nSaw;10;12;Blade", **CALENDAR)
    after = with_export(edited, csv(DATED), MONDAY).shop
    assert {each.name: each.downtime for each in shop_of(after).machines}["Saw"] == ((2 * HOUR, 4 * HOUR),)
    assert after.draft.table("Downtime").grid.rows[1][-1] == "Blade"


@pytest.mark.parametrize("counts_from_now, due", [(True, 36), (False, 20)])
def test_an_export_without_dates_is_put_on_the_shops_clock(counts_from_now, due):
    edited = opened(Operations=UNDATED, Downtime="machine;from;to\nSaw;18;19")
    for now in (8.0, 16.0):
        edited = with_export(edited, csv(UNDATED), now, counts_from_now).shop
    shop = shop_of(edited)
    assert (present(shop), shop.jobs[0].due) == (16 * HOUR, due * HOUR)
    assert {each.name: each.downtime for each in shop.machines}["Saw"] == ((0, 16 * HOUR), (18 * HOUR, 19 * HOUR))


def test_new_orders_find_the_shops_routings_and_new_operations_its_due_dates():
    edited = opened(Orders="job;part;quantity\nA;Pin;10", Routings="part;step;machine;run time (h)\nPin;10;Saw;0.5")
    assert work(shop_of(with_export(edited, csv("job;part;quantity\nB;Pin;4")).shop)) == {"B": "Saw 2"}
    edited = opened(Operations=DATED, Orders="job;due\nA;2027-03-09\nB;2027-03-10", **CALENDAR)
    assert shop_of(with_export(edited, csv("job;step;machine;hours\nB;10;Saw;5")).shop).jobs[0].due_date.day == 10
    newer = csv("job;step;machine;hours;due\nB;10;Saw;5;2027-03-08")
    assert shop_of(with_export(edited, newer).shop).jobs[0].due_date.day == 8


def test_pins_of_the_sheet_and_of_the_chart_go_with_the_steps_that_remain():
    edited = opened(Operations=DATED, Pins="job;step;machine;start\nA;10;Saw;\nB;10;Mill;", **CALENDAR)
    shop = shop_of(edited)
    mill = [each.name for each in shop.machines].index("Mill")
    edited = with_changed_pins(edited, shop, with_pins(shop, {1: Pin(mill, 10 * HOUR)}))
    shop = shop_of(with_export(edited, csv("job;step;machine;hours\nB;10;Saw|Mill;5\nA;20;Mill;4"), MONDAY).shop)
    assert [(shop.machines[op.pin.machine].name, op.pin.start) for op in shop.operations] == [
        ("Mill", None),
        ("Mill", 2 * HOUR),
    ]


def test_a_promised_order_stays_with_its_progress_until_an_export_has_it():
    edited = opened(Operations=DATED, **CALENDAR)
    edited = applied([RushOrder(NewOrder("R", like="A", due=datetime(2027, 3, 5, 12)))], edited)
    plan = Schedule.checked(shop_of(edited), [HOUR * k for k in (6, 12, 12, 0, 6)])
    edited = moved_on(edited, plan, datetime(2027, 3, 5, 15))
    after = with_export(edited, csv("job;step;machine;hours\nB;10;Saw|Mill;5"), MONDAY)
    assert (work(shop_of(after.shop)), after.orders) == ({"B": "Saw 5|Mill 5", "R": "Mill 3*"}, ["R"])
    assert shop_of(after.shop).jobs[-1].due == -4 * HOUR
    after = with_export(after.shop, csv("job;step;machine;hours\nr;20;Mill;1"), MONDAY)
    assert (work(shop_of(after.shop)), after.orders) == ({"r": "Mill 1"}, [])


def test_the_shops_own_download_brings_in_no_change_twice():
    edited = sample("fabrication-shop")
    like = next(job.name for job in shop_of(edited).jobs if job.operations[0].after)
    changes = [
        RushOrder(NewOrder("R", like)),
        OneMoreMachine("Paint booth"),
        OneMoreUnit("Welder"),
        Breakdown("Welder", datetime(2027, 3, 3, 8), datetime(2027, 3, 3, 12)),
        ExtraHours((date(2027, 3, 6),), 8 * HOUR, 12 * HOUR),
    ]
    edited = applied(changes, edited)
    copy, has_own_layout = downloaded(edited)
    before, after = shop_of(edited), shop_of(with_export(edited, copy).shop)
    assert has_own_layout
    assert (work(after), after.resources, after.calendar) == (work(before), before.resources, before.calendar)


def test_an_export_with_overtime_keeps_the_weekly_shifts_and_a_sheet_that_was_asked_about():
    edited = opened(Operations=DATED, Blatt="date\n2027-03-09", **CALENDAR)
    edited = with_answer(edited, "sheets", "Blatt=holidays")
    export = opened(Operations=DATED, Overtime="date;from;to\n2027-03-13;08:00;12:00")
    calendar = shop_of(with_export(edited, export, MONDAY).shop).calendar
    assert (calendar.shifts, calendar.holidays) == (shop_of(edited).calendar.shifts, (date(2027, 3, 9),))
    assert [shift.day for shift in calendar.dated_shifts] == [date(2027, 3, 13)]
