"""Changeovers, lateness, assemblies and resources in cases worked by hand."""

from dataclasses import replace
from datetime import datetime

import pytest

from moql_core import InputError, Schedule
from moql_core.model.shop.changeovers import ChangeoverTimes
from moql_core.model.shop.instance import (
    Absence,
    Changeover,
    Instance,
    Job,
    Machine,
    Mode,
    Need,
    Operation,
    Resource,
    Step,
)
from moql_core.model.shop.parts import links_from
from moql_core.model.time.calendar import Calendar, Shift
from moql_core.model.time.timeline import Timeline
from tests.support.shops import HOUR

MACHINES = (Machine("Saw"), Machine("Mill"))
WEEKDAYS = Calendar(datetime(2027, 3, 5, 8), tuple(Shift(day, 8 * HOUR, 16 * HOUR) for day in range(5)))


def step(machine=0, duration=1, needs=(), **more):
    return Operation((Mode(machine, duration, needs),), **more)


def shop_of(*routes, **more):
    jobs = tuple(Job(name, tuple(route)) for name, route in zip("ABC", routes, strict=False))
    return Instance("shop", jobs, MACHINES, **more)


def test_the_most_specific_changeover_row_wins():
    by_rank = [(0, "a", "b"), (0, "", "b"), (0, "a", ""), (None, "a", "b")]
    by_rank += [(0, "", ""), (None, "", "b"), (None, "a", ""), (None, "", "")]
    rows = [Changeover(*key, time) for time, key in enumerate(by_rank, 1)]
    assert [ChangeoverTimes(rows[best:][::-1]).between(0, "a", "b") for best in range(9)] == [1, 2, 3, 4, 5, 6, 7, 8, 0]


@pytest.mark.parametrize(
    ("source", "target", "time"),
    [("a", "a", 0), ("b", "b", 2), (None, "a", 0), ("", "a", 9), ("a", "", 9), ("", "", 0)],
)
def test_changeovers_within_a_family_and_without_one(source, target, time):
    rows = [Changeover(0, "", "", 9), Changeover(None, "b", "b", 2), Changeover(1, "a", "a", 4)]
    assert ChangeoverTimes(rows).between(0, source, target) == time


def test_a_changeover_may_precede_the_job_and_pauses_over_downtime():
    shop = shop_of([step(family="b", release=4)], changeovers=(Changeover(None, "a", "b", 3),))
    shop = replace(shop, machines=(Machine("Saw", ((1, 3),), set_up_for="a"),))
    assert Schedule.checked(shop, [5]).values == {"makespan": 6, "flow-time": 6, "changeover": 3}
    with pytest.raises(InputError, match="no time for the changeover"):
        Schedule.checked(shop, [4])


@pytest.mark.parametrize(
    ("hours", "wait", "due", "tardiness", "late"),
    [
        (8, 0, datetime(2027, 3, 5, 16), 0, 0),
        (9, 0, datetime(2027, 3, 6, 12), 1, 1),
        (8, 20, datetime(2027, 3, 6, 12), 0, 0),
        (8, 21, datetime(2027, 3, 6, 12), 1 / HOUR, 1),
        (8, 8, datetime(2027, 3, 5, 23, 59, 59), 0, 0),
    ],
)
def test_late_on_a_friday_with_eight_working_hours(hours, wait, due, tardiness, late):
    job = Job("A", (step(0, hours * HOUR, wait=wait * HOUR),), due=WEEKDAYS.working_time(due), due_date=due)
    values = Schedule.checked(Instance("shop", (job,), MACHINES, HOUR, "h", WEEKDAYS), [0]).values
    assert (values["tardiness"], values["late-orders"]) == (tardiness, late)


def test_nothing_slips_ahead_of_work_in_progress_that_waits_for_its_operator():
    resources = (Resource("Welder", downtime=((0, 5),)),)
    shop = shop_of([step(in_progress=True, needs=(Need(0),))], [step()], resources=resources)
    assert Schedule.checked(shop, [5, 6]).makespan == 7
    with pytest.raises(InputError, match="job A, step 1: it is in progress, but does not go first"):
        Schedule.checked(shop, [5, 0])


def test_a_circle_is_named_step_by_step():
    with pytest.raises(InputError) as refusal:
        shop_of(
            [step(links=links_from((Step(1, 0),))), step(label="Weld")],
            [step(links=links_from((Step(0, 1),)))],
            [step()],
        )
    circle = "job A, step 1 waits for job B, step 1 waits for job A, step Weld waits for job A, step 1"
    assert circle in str(refusal.value)


@pytest.mark.parametrize(
    ("routes", "more", "cause"),
    [
        ([[step(links=links_from((Step(0, 0),)))]], {}, "step 1 waits for job A, step 1"),
        ([[step(links=links_from((Step(0, 1),)))]], {}, "follows a step that the shop does not have"),
        ([[step()], [step(1, in_progress=True, links=links_from((Step(0, 0),)))]], {}, "work in progress must be"),
        ([[Operation((Mode(0, 1), Mode(1, 1, (Need(0),))))]], {}, "needs a resource that the shop does not have"),
        ([[step(needs=(Need(0),))]], {}, "a resource that the shop does not have"),
        (
            [[step(needs=(Need(0, 3),))]],
            {"resources": (Resource("Fitter", 2),)},
            "needs 3 of Fitter, and the shop has 2",
        ),
        ([[step(needs=(Need(0), Need(0)))]], {"resources": (Resource("Fitter", 2),)}, "a resource twice"),
        ([[step()]], {"resources": (Resource("Fitter", 0),)}, "count must be from 1"),
        ([[step()]], {"resources": (Resource("Fitter", 1, (), (Absence(0, 2), Absence(1, 3))),)}, "take 2 at once"),
        ([[step()]], {"changeovers": (Changeover(2, "a", "b", 1),)}, "a machine of the shop"),
        ([[step()]], {"changeovers": (Changeover(0, "a", "b", -1),)}, "a time of 0 or more"),
        ([[step()]], {"changeovers": (Changeover(0, "a", "b", 1), Changeover(0, "a", "b", 2))}, "two are for the same"),
    ],
)
def test_rules_that_make_no_sense_are_refused(routes, more, cause):
    with pytest.raises(InputError, match=cause):
        shop_of(*routes, **more)


def test_an_operator_must_share_a_shift_with_the_machine():
    calendar = replace(WEEKDAYS, shifts=(*WEEKDAYS.shifts, Shift(5, 0, HOUR, machine=2)))
    with pytest.raises(InputError, match="needs Welder at Saw, but they share no shift"):
        shop_of([step(needs=(Need(0),))], resources=(Resource("Welder"),), scale=HOUR, unit="h", calendar=calendar)


def test_a_common_timeline_is_open_when_all_are():
    early, late = Timeline.closed_during([(6, 10)], 0, 10), Timeline.closed_during([(3, 6)], 3, 10)
    once = Timeline.closed_during([(11, 22)])
    assert Timeline.common([None, None]) is None
    assert Timeline.common([None, early]) == early
    assert list(Timeline.common([once, Timeline.closed_during([(1, 12)])]).open_spans(99)) == [(0, 1), (22, 99)]
    both = Timeline.common([early, late, once])
    open_ticks = [tick for begin, end in both.open_spans(50) for tick in range(begin, end)]
    assert open_ticks == [0, 1, 2, 10, 22, 30, 31, 32, 40, 41, 42]
