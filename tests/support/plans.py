"""A small dated shop whose schedules are worked out by hand, for the tests of explanations and reports."""

import random
from dataclasses import replace
from datetime import date, datetime

from moql_core.analysis.fronts.first_plan import rule_plans
from moql_core.methods.decoding import schedule_in_order
from moql_core.model.plan.front import Front
from moql_core.model.plan.run import Run, Settings
from moql_core.model.plan.schedule import Schedule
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
from moql_core.reports.handout import Handout
from tests.support.shops import HOUR, mixed_shop

# Friday 5 March 2027 at 08:00; Monday the 8th is a holiday. Working hour 8 is Friday 16:00, or Tuesday 08:00.
CALENDAR = Calendar(
    datetime(2027, 3, 5, 8), tuple(Shift(day, 8 * HOUR, 16 * HOUR) for day in range(5)), (date(2027, 3, 8),)
)
MACHINES = (Machine("Saw"), Machine("Lathe"))
AWKWARD_ORDERS = ("=1+1", "<b>x</b>", "[a](b)")


def step(machine, hours, wait=0, needs=(), **more):
    return Operation((Mode(machine, hours * HOUR, needs),), wait * HOUR, **more)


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


def fabrication():
    """Working hours. The booth is set up for Red and down from 7 to 8. The one welder is away from 3 to 4.

    frame  Weld 1 0-2 with the welder      Booth 2-6, Red
    door   Weld 2 2-5 with the welder      changeover 6-9 (2 h, paused 7-8), Booth 9-10, Blue; due on Friday
    unit   Weld 1 10-11, after both of them
    """
    welder = (Need(0),)
    jobs = (
        order("frame", step(0, 2, needs=welder), step(2, 4, family="Red")),
        order("door", step(1, 2, needs=welder), step(2, 1, family="Blue"), due=datetime(2027, 3, 5, 16)),
        order("unit", step(0, 1, links=links_from((Step(0, 1), Step(1, 1)))), due=datetime(2027, 3, 9, 10)),
    )
    machines = Machine("Weld 1"), Machine("Weld 2"), Machine("Booth", ((7 * HOUR, 8 * HOUR),), "Red")
    resources = (Resource("Welder", 1, ((3 * HOUR, 4 * HOUR),)),)
    shop = Instance("fabrication", jobs, machines, HOUR, "h", CALENDAR, resources, (Changeover(2, "", "", 2 * HOUR),))
    return at_hours(shop, 0, 2, 2, 9, 10)


def branching():
    """After the saw, 0-1, two branches run side by side, 1-3 and 1-6, and join on the saw, 6-7."""
    branches = (step(machine, hours, links=links_from((Step(0, 0),), False)) for machine, hours in ((2, 5), (1, 2)))
    job = order("pump", step(0, 1), *branches, step(0, 1, links=links_from((Step(0, 1),))))
    return at_hours(dated_shop(job, machines=(*MACHINES, Machine("Mill"))), 0, 1, 1, 6)


def shop_with_all_rules(seed):
    """A mixed shop with families, two resources with absences and downtime, branches, and parts of earlier jobs."""
    rng, shop = random.Random(seed), mixed_shop(seed, jobs=6)
    tick = shop.scale

    def with_rules(job, operation):
        if operation.in_progress:
            return operation
        needs = rng.choice([(), (Need(0),), (Need(0, 2),), (Need(1),), (Need(0), Need(1))])
        after = (Step(rng.randrange(job), 0),) if job and rng.random() < 0.3 else ()
        return replace(operation.needing(needs), family=rng.choice("ab"), links=links_from(after, rng.random() < 0.7))

    jobs = (
        replace(job, operations=tuple(with_rules(k, op) for op in job.operations)) for k, job in enumerate(shop.jobs)
    )
    resources = (
        Resource("Fitter", 2, absences=(Absence(4 * tick, 9 * tick),)),
        Resource("Crane", 1, ((2 * tick, 6 * tick),)),
    )
    changeovers = Changeover(None, "a", "b", 2 * tick), Changeover(None, "b", "a", tick)
    return replace(shop, jobs=tuple(jobs), resources=resources, changeovers=changeovers)


def handout_of(schedule):
    run = Run(schedule.instance, Settings("moql"), Front([schedule]), cycles=1)
    return Handout(run, schedule, rule_plans(run))


def random_schedule(shop, seed):
    rng = random.Random(seed)
    jobs = [index for index, job in enumerate(shop.jobs) for _ in job.operations]
    rng.shuffle(jobs)
    routes = [iter(job.operations) for job in shop.jobs]
    return schedule_in_order(shop, jobs, [rng.choice(next(routes[job]).modes).machine for job in jobs])
