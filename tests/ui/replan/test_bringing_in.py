"""Bringing a saved shop up to date: ticks, a day that went to plan, and a new export."""

from datetime import datetime

import pytest

import moql_core as moql
from moql_core.analysis.matching import match
from moql_core.analysis.progress import Progress, expected_progress, planned_work, present
from moql_core.analysis.replanning import replanning
from moql_core.analysis.shop_changes import Kind
from moql_core.formats.benchmark import bundled
from moql_core.formats.tables.editing.draft import Draft
from moql_core.formats.tables.editing.history import EditedShop
from moql_core.formats.tables.editing.shop_record import dump_shop, load_shop
from moql_core.formats.tables.files.recognition import open_grids
from moql_core.model.errors import InputError
from moql_core.ui.replan.bringing_in import (
    DONE,
    LEFT,
    MACHINE,
    likely_now,
    reported_progress,
    with_dated_export,
    with_progress,
    with_undated_export,
)

HOUR = 3_600
UNDATED = b"job,step,machine,duration (h),due (h)\nA,10,Saw,6,20\nA,20,Mill,4,20\nB,10,Saw|Mill,5,30\n"


def opened(data):
    grids = open_grids(data)
    return EditedShop(grids, Draft("shop", grids))


def shop_of(edited):
    assert not edited.draft.outcome.faults
    return edited.draft.outcome.instance


def a_day_later(edited, plan):
    shop = shop_of(edited)
    now = likely_now(shop, plan)
    planned = planned_work(match(plan, shop), now)
    later = with_progress(edited, shop, now, expected_progress(shop, planned, now), planned)
    return load_shop(dump_shop(later), "shop")


@pytest.mark.parametrize("name", bundled.SHOPS)
def test_days_that_go_to_plan_change_nothing_but_what_is_finished_and_can_be_undone(name):
    first = edited = opened(bundled.path_of(name).read_bytes())
    plan = moql.solve(shop_of(edited), "rules").front[0]
    for day in (2, 3):
        edited = a_day_later(edited, plan)
        today = replanning(plan, shop_of(edited))
        assert shop_of(edited).calendar.start.day == day
        assert {change.kind for change in today.changes} == {Kind.FINISHED}, today.changes[-3:]
        assert today.instance.as_planned
        was = [each.planned for each in today.instance.operations]
        starts = [today.instance.work_in_progress.get(k, (each.start,))[0] for k, each in enumerate(was)]
        plan = moql.Schedule.checked(shop_of(edited), starts, [each.machine for each in was])
    assert shop_of(edited.undone().undone()) == shop_of(first)
    assert edited.draft.table("Changeovers").grid.rows == first.draft.table("Changeovers").grid.rows


def test_an_export_of_orders_alone_keeps_the_shops_machines_shifts_and_downtime():
    edited = opened(bundled.path_of(bundled.EXAMPLE_SHOP).read_bytes())
    edited = a_day_later(edited, moql.solve(shop_of(edited), "rules").front[0])
    export = opened(b"Order;Step;Machine;Hours;Due\n0071;10;Lathe;2;2027-03-04\n")
    after, kept = with_dated_export(edited, export, datetime(2027, 3, 3, 6))
    shop, before = shop_of(after), shop_of(edited)
    assert kept == ["Machines", "Downtime", "Shifts", "Holidays"]
    assert (shop.name, shop.calendar.start, shop.calendar.shifts) == (
        "shop",
        datetime(2027, 3, 3, 6),
        before.calendar.shifts,
    )
    assert [shop.machines[machine].name for machine, _ in shop.operations[0].options] == ["Lathe 1", "Lathe 2"]
    assert {each.name: each.downtime for each in shop.machines}["Mill 5-axis"] == ((0, 8 * HOUR),)
    assert shop_of(after.undone()) == before


@pytest.mark.parametrize("counts_from_now, due", [(True, 28), (False, 20)])
def test_an_export_without_dates_is_put_on_the_baselines_clock(counts_from_now, due):
    after, _ = with_undated_export(opened(UNDATED), opened(UNDATED), 8, counts_from_now)
    assert (present(shop_of(after)), shop_of(after).jobs[0].due) == (8 * HOUR, due * HOUR)


def test_of_a_tick_and_a_time_left_the_one_that_was_edited_counts():
    shop, shown = shop_of(opened(UNDATED)), {0: Progress(1, 0), 2: Progress(0, HOUR)}

    def reported(edits):
        return reported_progress(shop, shown, {0: 1, 1: 0, 2: 0}, edits)

    assert reported({0: {LEFT: 1.5}, 2: {DONE: True}}) == {0: Progress(1, 5_400), 2: Progress(0, 0)}
    assert reported({0: {DONE: False}, 1: {LEFT: 0}, 2: {LEFT: None}}) == {0: None, 1: Progress(0, 0), 2: None}
    assert reported({2: {MACHINE: shop.machines[1].name}}) == {2: Progress(1, HOUR)}
    with pytest.raises(InputError, match="A, step 20: it is ticked as done, but has time left"):
        reported({1: {DONE: True, LEFT: 2}})


def test_ticks_for_a_shop_that_another_tab_has_changed_are_refused():
    seen = shop_of(opened(UNDATED.replace(b"A,10,Saw,6,20\n", b"")))
    with pytest.raises(InputError, match="changed meanwhile"):
        with_progress(opened(UNDATED), seen, HOUR, {0: Progress(0, 0)}, {})
