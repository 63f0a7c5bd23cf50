"""Progress is kept beside the tables, and a shop that is moved on still fits the rest of its plan."""

import random
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path

import pytest

import moql_core as moql
from moql_core.formats.benchmark import bundled
from moql_core.model.errors import InputError
from moql_core.model.plan.baseline import baseline_schedule
from moql_core.model.plan.schedule import Schedule
from moql_core.model.shop.instance import Instance, Job, Machine, Mode, Operation
from moql_core.model.time.calendar import Calendar, Shift
from moql_core.planning.history.changes import ExtraHours, as_moment
from moql_core.planning.history.edits import CellEdit, Edits, with_edits
from moql_core.planning.history.progress import advanced, present
from moql_core.planning.history.shop import EditedShop
from moql_core.planning.history.ticking import corrected_progress, likely_now
from moql_core.planning.history.under_way import Begun
from moql_core.planning.replan.shop_changes import Kind
from moql_core.planning.whatif.scenarios import applied
from tests.support.rule_shops import MIXES, rule_shop

from .shops import CALENDAR, HOUR, downloaded, moved_on, opened, record_of, sample, shop_of, work

FRIDAY, MONDAY = datetime(2027, 3, 5, 8), datetime(2027, 3, 8, 8)
SHOP = Instance(
    "shop",
    (
        Job("A", (Operation((Mode(0, 6 * HOUR),), wait=68 * HOUR), Operation((Mode(1, HOUR),))), due=12 * HOUR),
        Job("B", (Operation((Mode(0, 5 * HOUR), Mode(1, 4 * HOUR))), Operation((Mode(1, HOUR),)))),
        Job("C", (Operation((Mode(1, HOUR),)),)),
    ),
    (Machine("Saw", ((9 * HOUR, 10 * HOUR),)), Machine("Lathe")),
    HOUR,
    "h",
    Calendar(FRIDAY, tuple(Shift(day, 8 * HOUR, 16 * HOUR) for day in range(5))),
)
PLAN = Schedule.checked(SHOP, [HOUR * start for start in (0, 10, 6, 12, 0)], [0, 1, 0, 1, 1])
OPERATIONS = "job;step;machine;hours\nA;10;Saw;3\nA;20;Mill;2\nB;10;Saw;4\nB;20;Mill;1\nC;10;Drill;9"


def small():
    edited = opened(Operations=OPERATIONS, **CALENDAR)
    return edited, Schedule.checked(shop_of(edited), [HOUR * start for start in (0, 3, 3, 7, 0)])


def test_over_a_weekend_finished_work_goes_and_a_wait_becomes_a_release():
    shop = shop_of(moved_on(EditedShop.of_instance(SHOP), PLAN, MONDAY))
    assert shop.calendar.start == MONDAY
    assert shop.jobs == (
        Job("A", (Operation((Mode(1, HOUR),), label="2"),), release=2 * HOUR, due=4 * HOUR),
        Job("B", (Operation((Mode(0, 3 * HOUR),), 0, "1", True), Operation((Mode(1, HOUR),), label="2"))),
    )
    assert shop.machines[0].downtime == ((HOUR, 2 * HOUR),)


def test_without_a_calendar_the_shop_keeps_its_clock():
    plain = replace(SHOP, calendar=None)
    plan = Schedule.checked(plain, [HOUR * k for k in (0, 74, 6, 12, 0)], [0, 1, 0, 1, 1])
    shop = shop_of(moved_on(EditedShop.of_instance(plain), plan, 8.0))
    assert present(shop) == 8 * HOUR
    assert [(job.name, job.release, job.due) for job in shop.jobs] == [("A", 74 * HOUR, 12 * HOUR), ("B", 0, None)]
    assert shop.work_in_progress == {1: (8 * HOUR, 12 * HOUR)}


@pytest.mark.parametrize(
    "progress, words",
    [
        ({1: Begun(1, 0)}, "A, step 2: it is done, but it follows A, step 1, which is not done"),
        ({0: Begun(0, 5), 2: Begun(0, 5)}, "in progress on Saw, and so is A, step 1"),
        ({4: Begun(0, 5)}, "C, step 1: Saw cannot do it"),
        ({k: Begun(min(k, 1), 0) for k in range(5)}, "nothing left to plan"),
    ],
)
def test_progress_that_cannot_be_is_refused_with_its_place(progress, words):
    with pytest.raises(InputError, match=words):
        advanced(SHOP, MONDAY, progress, {})


def test_a_step_reported_as_unfinished_holds_back_what_was_expected_after_it():
    expected = {0: Begun(0, 0), 1: Begun(1, 0), 2: Begun(0, HOUR), 4: Begun(1, 0)}
    assert corrected_progress(SHOP, expected, {0: Begun(0, 60)}) == {0: Begun(0, 60), 4: Begun(1, 0)}
    assert corrected_progress(SHOP, expected, {4: None}).keys() == {0, 1, 2}


def test_a_second_browsers_tick_corrects_what_the_first_took_from_the_plan_but_not_its_ticks():
    edited, plan = small()
    first = moved_on(edited, plan, MONDAY, C10=3.0, A20=0)
    assert work(shop_of(first)) == {"C": "Drill 3*"}
    earlier = datetime(2027, 3, 5, 15)
    assert work(shop_of(moved_on(first, plan, earlier, B10=2.0))) == {"B": "Saw 2*, Mill 1", "C": "Drill 3*"}
    with pytest.raises(InputError, match="A, step 20: it is done, but it follows A, step 10"):
        moved_on(first, plan, MONDAY, A10=1.0)


def test_a_tick_stays_a_tick_when_later_progress_gives_its_step_an_end():
    edited, plan = small()
    ticked = moved_on(edited, plan, FRIDAY, A10=0, A20=0)
    with pytest.raises(InputError, match="A, step 20: it is done, but it follows A, step 10"):
        moved_on(moved_on(ticked, plan, datetime(2027, 3, 5, 15)), plan, MONDAY, A10=1.0)


def test_work_that_is_behind_does_not_catch_up_with_the_plan_by_itself():
    edited, plan = small()
    late = moved_on(edited, plan, datetime(2027, 3, 5, 12), A10=3.0)
    assert work(shop_of(late)) == {"A": "Saw 3*, Mill 2", "B": "Saw 4, Mill 1", "C": "Drill 5*"}
    later = moved_on(late, plan, datetime(2027, 3, 5, 14))
    assert work(shop_of(later)) == {"A": "Saw 1*, Mill 2", "B": "Saw 4, Mill 1", "C": "Drill 3*"}


def test_ticks_stay_with_their_steps_when_rows_are_deleted_and_give_way_to_a_time_typed_later():
    edited = opened(Operations="job;machine;hours;status;remaining\nA;Saw;3;;\nA;Mill;2;;\nA;Drill;1;;", **CALENDAR)
    plan = Schedule.checked(shop_of(edited), [0, 3 * HOUR, 5 * HOUR])
    edited = moved_on(edited, plan, datetime(2027, 3, 5, 12))
    edited = with_edits(edited, Edits("Operations", "Operations", deleted=(1,)))
    assert work(shop_of(edited)) == {"A": "Mill 1*, Drill 1"}
    typed = CellEdit(2, 3, "in progress"), CellEdit(2, 4, "0.5")
    assert work(shop_of(with_edits(edited, Edits("Operations", "Operations", typed)))) == {"A": "Mill 0.5*, Drill 1"}


def test_a_saturdays_downtime_outlasts_progress():
    edited = opened((Path(__file__).parents[1] / "data" / "faults" / "downtime.xlsx").read_bytes())
    edited = moved_on(edited, moql.solve(shop_of(edited), "rules").front[0], FRIDAY)
    shop = shop_of(applied([ExtraHours((date(2027, 3, 6),), 8 * HOUR, 16 * HOUR)], edited))
    assert (shop.calendar.end_date(16 * HOUR), shop.machines[0].downtime) == (
        datetime(2027, 3, 6, 16),
        ((8 * HOUR, 16 * HOUR),),
    )


@pytest.mark.parametrize("name", bundled.SHOPS)
def test_days_that_go_to_plan_leave_the_tables_alone_and_change_nothing_but_what_is_finished(name):
    first = edited = sample(name)
    plan = moql.solve(shop_of(edited), "rules").front[0]
    for day in (2, 3):
        edited = moved_on(edited, plan, likely_now(shop_of(edited), plan))
        today = record_of(edited, plan).replanning()
        assert (shop_of(edited).calendar.start.day, edited.draft) == (day, first.draft)
        assert {change.kind for change in today.changes} == {Kind.FINISHED}, today.changes[-3:]
        assert today.instance.as_planned
        plan = baseline_schedule(today.instance)
    assert shop_of(edited.undone().undone()) == shop_of(first)
    copy, has_own_layout = downloaded(edited)
    assert has_own_layout
    assert set(first.draft.grids[0].rows[0]) <= set(copy.draft.grids[0].rows[0])
    assert work(shop_of(copy)) == work(shop_of(edited))


def moments(plan, indices):
    calendar, placements = plan.instance.calendar, plan.placements()
    ends = [placements[index].ready for index in indices]
    return [calendar.start_date(end) for end in ends] if calendar else list(map(plan.instance.in_units, ends))


@pytest.mark.parametrize("mix", MIXES, ids=" ".join)
def test_after_any_time_that_went_to_plan_the_rest_of_the_plan_holds_as_it_is(mix):
    for seed in range(4):
        rng, edited = random.Random(seed), EditedShop.of_instance(rule_shop(seed, mix, operations=8))
        old = shop_of(edited)
        plan = rng.choice(moql.solve(old, "random", cycles=1, seed=seed).front)
        if not (last := max(placed.start for placed in plan.placements())):
            continue
        tick = rng.randint(1, last)
        now = rng.choice([old.calendar.start_date, old.calendar.end_date])(tick) if old.calendar else tick
        if not old.calendar and now <= present(old):
            continue
        edited = moved_on(edited, plan, as_moment(old, now))
        shop, left = shop_of(edited), list(edited.standing.left)
        assert left == [k for k, placed in enumerate(plan.placements()) if placed.end > tick or placed.start >= tick], (
            seed
        )
        origin = tick if old.calendar else 0
        starts = [shop.work_in_progress.get(k, [int(plan.starts[index]) - origin])[0] for k, index in enumerate(left)]
        assert record_of(edited, plan).matching.operations == dict(enumerate(left)), seed
        rest = Schedule.checked(shop, starts, plan.machines[left].tolist())
        assert moments(rest, range(len(left))) == moments(plan, left), seed
        assert work(shop_of(downloaded(edited)[0])) == work(shop), seed
