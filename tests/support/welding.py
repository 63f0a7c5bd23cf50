"""A small shop with every rule, and one schedule of it that is worked out by hand."""

from datetime import datetime

from moql_core import Front, Schedule
from moql_core.model.plan.objectives import CHANGEOVER, LATE_ORDERS, TARDINESS
from moql_core.model.plan.run import Run, Settings
from moql_core.model.shop.instance import Instance
from moql_core.model.shop.parts import (
    Absence,
    Changeover,
    Job,
    Machine,
    Mode,
    Need,
    Operation,
    Resource,
    Step,
    links_from,
)
from moql_core.model.time.calendar import Calendar, Shift
from tests.support.shops import HOUR

_WELD = Operation((Mode(0, 2 * HOUR, (Need(0, 2),)),), family="blue")
_PRIME = Operation((Mode(1, HOUR),))
_JOIN = Operation((Mode(0, HOUR),), family="red", links=links_from((Step(0, 0),), False))
_SHIFTS = tuple(Shift(day, 8 * HOUR, 16 * HOUR, station) for day in range(5) for station in (None, 2))
WELDING = Instance(
    "welding",
    (Job("Part", (_WELD,), due=3 * HOUR, weight=5), Job("Frame", (_PRIME, _JOIN), due=8 * HOUR, weight=2)),
    (Machine("Bay", set_up_for="red"), Machine("Booth")),
    HOUR,
    "h",
    Calendar(datetime(2027, 3, 1, 8), _SHIFTS),
    (Resource("Welder", 2, ((20 * HOUR, 21 * HOUR),), (Absence(0, 2 * HOUR, 1),)),),
    (Changeover(None, "red", "blue", HOUR), Changeover(0, "blue", "red", 2 * HOUR)),
    weight_scale=2,
)
# Both welders are there from 2 h, so Part ends at 4 h: 1 h late, at a weight of 2.5. Bay changes over for 1 h and 2 h.
SCHEDULE = Schedule.checked(WELDING, [2 * HOUR, 0, 6 * HOUR], objectives=(TARDINESS, CHANGEOVER))
VALUES = {"makespan": 7, "flow-time": 11, "tardiness": 2.5, "late-orders": 1, "changeover": 3}
RUN = Run(
    WELDING,
    Settings("random", cycles=1, objectives=SCHEDULE.objectives, limits={LATE_ORDERS: 0}),
    Front([SCHEDULE]),
    cycles=1,
)
