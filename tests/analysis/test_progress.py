"""A shop moved on to a later moment, written as sheets and read again, still fits the rest of its plan."""

import random
from dataclasses import replace
from datetime import datetime

import pytest

import moql_core as moql
from moql_core.analysis.matching import match
from moql_core.analysis.progress import (
    Progress,
    advanced,
    corrected_progress,
    expected_progress,
    on_baseline_clock,
    planned_work,
    present,
)
from moql_core.analysis.replanning import replanning
from moql_core.formats.tables.editing.draft import Draft
from moql_core.formats.tables.editing.rewriting import rewritten
from moql_core.model.calendar import Calendar, Shift
from moql_core.model.errors import InputError
from moql_core.model.instance import Instance, Job, Machine, Operation, Option
from moql_core.model.schedule import Schedule
from tests.rule_shops import MIXES, rule_shop

HOUR = 3_600
FRIDAY, MONDAY = datetime(2027, 3, 5, 8), datetime(2027, 3, 8, 8)
SHOP = Instance(
    "shop",
    (
        Job("A", (Operation((Option(0, 6 * HOUR),), wait=68 * HOUR), Operation((Option(1, HOUR),))), due=12 * HOUR),
        Job("B", (Operation((Option(0, 5 * HOUR), Option(1, 4 * HOUR))), Operation((Option(1, HOUR),)))),
        Job("C", (Operation((Option(1, HOUR),)),)),
    ),
    (Machine("Saw", ((9 * HOUR, 10 * HOUR),)), Machine("Lathe")),
    HOUR,
    "h",
    Calendar(FRIDAY, tuple(Shift(day, 8 * HOUR, 16 * HOUR) for day in range(5))),
)
PLAN = Schedule.checked(SHOP, [HOUR * start for start in (0, 10, 6, 12, 0)], [0, 1, 0, 1, 1])


def as_planned(plan, now):
    shop = plan.instance
    planned = planned_work(match(plan, shop), now)
    progress = expected_progress(shop, planned, now)
    return advanced(shop, now, progress, planned), progress


def test_over_a_weekend_finished_work_goes_and_a_wait_becomes_a_release():
    shop, _ = as_planned(PLAN, MONDAY)
    assert shop.calendar.start == MONDAY
    assert shop.jobs == (
        Job("A", (Operation((Option(1, HOUR),), label="2"),), release=2 * HOUR, due=4 * HOUR),
        Job("B", (Operation((Option(0, 3 * HOUR),), 0, "1", True), Operation((Option(1, HOUR),), label="2"))),
    )
    assert shop.machines[0].downtime == ((HOUR, 2 * HOUR),)


def test_without_a_calendar_the_shop_keeps_its_clock():
    plain = replace(SHOP, calendar=None)
    shop, _ = as_planned(Schedule.checked(plain, [HOUR * k for k in (0, 74, 6, 12, 0)], [0, 1, 0, 1, 1]), 8 * HOUR)
    assert present(shop) == 8 * HOUR
    assert [(job.name, job.release, job.due) for job in shop.jobs] == [("A", 74 * HOUR, 12 * HOUR), ("B", 0, None)]
    assert shop.work_in_progress == {1: (8 * HOUR, 12 * HOUR)}


def test_an_export_that_counts_from_now_is_put_on_the_baselines_clock():
    shop = on_baseline_clock(replace(SHOP, calendar=None), 8 * HOUR, 8 * HOUR)
    assert (present(shop), shop.jobs[0].due) == (8 * HOUR, 20 * HOUR)
    assert shop.machines[0].downtime == ((0, 8 * HOUR), (17 * HOUR, 18 * HOUR))


@pytest.mark.parametrize(
    "now, progress, words",
    [
        (datetime(2027, 3, 4, 8), {}, "before the shop's start"),
        (MONDAY, {1: Progress(1, 0)}, "A, step 2: it is done, but it follows A, step 1, which is not done"),
        (MONDAY, {0: Progress(0, 5), 2: Progress(0, 5)}, "in progress on Saw, and so is A, step 1"),
        (MONDAY, {4: Progress(0, 5)}, "C, step 1: Saw cannot do it"),
        (MONDAY, {k: Progress(min(k, 1), 0) for k in range(5)}, "nothing left to plan"),
    ],
)
def test_progress_that_cannot_be_is_refused_with_its_place(now, progress, words):
    with pytest.raises(InputError, match=words):
        advanced(SHOP, now, progress, {})


def test_a_step_reported_as_unfinished_holds_back_what_was_expected_after_it():
    expected = {0: Progress(0, 0), 1: Progress(1, 0), 2: Progress(0, HOUR), 4: Progress(1, 0)}
    assert corrected_progress(SHOP, expected, {0: Progress(0, 60)}) == {0: Progress(0, 60), 4: Progress(1, 0)}
    assert corrected_progress(SHOP, expected, {4: None}).keys() == {0, 1, 2}


def moments(plan, indices):
    calendar, placements = plan.instance.calendar, plan.placements()
    ends = [placements[index].ready for index in indices]
    return [calendar.start_date(end) for end in ends] if calendar else list(map(plan.instance.in_units, ends))


@pytest.mark.parametrize("mix", MIXES, ids=" ".join)
def test_after_any_time_that_went_to_plan_the_rest_of_the_plan_holds_as_it_is(mix):
    for seed in range(4):
        rng, old = random.Random(seed), rule_shop(seed, mix, operations=8)
        plan = rng.choice(moql.solve(old, "random", cycles=1, seed=seed).front)
        if not (last := max(placed.start for placed in plan.placements())):
            continue
        tick = rng.randint(1, last)
        now = rng.choice([old.calendar.start_date, old.calendar.end_date])(tick) if old.calendar else tick
        if not old.calendar and now <= present(old):
            continue
        later, progress = as_planned(plan, now)
        shop = rewritten(Draft("shop", []), later).outcome.instance
        left = [index for index in range(len(old.operations)) if index not in progress or progress[index].left]
        origin = tick if old.calendar else 0
        starts = [
            shop.work_in_progress[k][0] if index in progress else int(plan.starts[index]) - origin
            for k, index in enumerate(left)
        ]
        again = replanning(plan, shop)
        assert again.matching.operations == dict(enumerate(left)), seed
        rest = Schedule.checked(shop, starts, plan.machines[left].tolist())
        assert moments(rest, range(len(left))) == moments(plan, left), seed
