"""A small dated shop whose schedules are worked out by hand, for the tests of explanations and reports."""

import random
from datetime import date, datetime

from moql_core.analysis.choice import baselines
from moql_core.methods.decoding import schedule_in_order
from moql_core.model.calendar import Calendar, Shift
from moql_core.model.front import Front
from moql_core.model.instance import Instance, Job, Machine, Operation, Option
from moql_core.model.run import Run, Settings
from moql_core.model.schedule import Schedule
from moql_core.reports.handout import Handout
from tests.shops import HOUR

# Friday 5 March 2027 at 08:00; Monday the 8th is a holiday. Working hour 8 is Friday 16:00, or Tuesday 08:00.
CALENDAR = Calendar(
    datetime(2027, 3, 5, 8), tuple(Shift(day, 8 * HOUR, 16 * HOUR) for day in range(5)), (date(2027, 3, 8),)
)
MACHINES = (Machine("Saw"), Machine("Lathe"))
AWKWARD_ORDERS = ("=1+1", "<b>x</b>", "[a](b)")


def step(machine, hours, wait=0, **more):
    return Operation((Option(machine, hours * HOUR),), wait * HOUR, **more)


def order(name, *steps, release=0, due=None):
    return Job(name, steps, release * HOUR, due and CALENDAR.working_time(due), due)


def dated_shop(*jobs, machines=MACHINES, name="week 10"):
    return Instance(name, jobs, tuple(machines), HOUR, "h", CALENDAR)


def at_hours(shop, *starts):
    return Schedule.checked(shop, [HOUR * start for start in starts])


def week(orders=("0071", "0072", "0073"), machines=("Saw", "Lathe"), name="week 10"):
    """Working hours, with the lathe down from 3 to 5:

    0071  saw 0-2 (in progress)   lathe 2-7 (3 h, paused 3-5), then 48 h away: done on Sunday 15:00, due on Saturday
    0072  released at 1, saw 2-4  lathe 7-11: done on Tuesday 11:00, due on Wednesday
    0073  saw 4-5: done on Friday 13:00, with no due date
    """
    shop = dated_shop(
        order(orders[0], step(0, 2, in_progress=True), step(1, 3, wait=48), due=datetime(2027, 3, 6, 23, 59, 59)),
        order(orders[1], step(0, 2, label="10"), step(1, 4, label="20"), release=1, due=datetime(2027, 3, 10, 12)),
        order(orders[2], step(0, 1)),
        machines=(Machine(machines[0]), Machine(machines[1], ((3 * HOUR, 5 * HOUR),))),
        name=name,
    )
    return at_hours(shop, 0, 2, 2, 7, 4)


# The long order first: all done at 8 (Friday 16:00), flow 8 + 5 + 6. Last: done at 10 (Tuesday), flow 10 + 1 + 2.
LONG_ORDER_SHOP = dated_shop(
    order("long", step(0, 4), step(1, 4), due=datetime(2027, 3, 5, 16)), order("a", step(0, 1)), order("b", step(0, 1))
)
SOONEST, MIDDLE, QUICKEST = (
    at_hours(LONG_ORDER_SHOP, *starts) for starts in ((0, 4, 4, 5), (1, 5, 0, 5), (2, 6, 0, 1))
)


def handout_of(schedule):
    run = Run(schedule.instance, Settings("moql"), Front([schedule]), cycles=1)
    return Handout(run, schedule, baselines(run))


def random_schedule(shop, seed):
    rng = random.Random(seed)
    jobs = [index for index, job in enumerate(shop.jobs) for _ in job.operations]
    rng.shuffle(jobs)
    routes = [iter(job.operations) for job in shop.jobs]
    return schedule_in_order(shop, jobs, [rng.choice(next(routes[job]).options).machine for job in jobs])
