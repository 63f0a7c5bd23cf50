"""The workbook that a planner fills in."""

from __future__ import annotations

from datetime import date, datetime

from ..files.grid import Cell, Grid
from ..vocabulary import CHANGEOVERS, DOWNTIME, HOLIDAYS, MACHINES, OPERATIONS, PLAN, RESOURCES, SHIFTS
from .writer import workbook_bytes

_GUIDE = """How to fill this in
The rows are invented: replace them with your own. Only job, machine and a time are needed.
Delete any column or sheet that you do not use. Without dates, delete Plan, Shifts and Holidays.
Operations has a row for each step of each order. Steps are done by rising number.
A duration is hours (1.5), hours and minutes (1:30), or a number with its unit (90 min).
Leave the duration empty to use setup + quantity × run time. The run time is for one piece.
Write Mill|Drill for a choice of machines, or repeat the step with another machine and its own time.
A wait follows its step, needs no machine, and goes on over nights and weekends.
The release is when an order may start. A due date without a time means the end of that day.
The status is done, in progress or empty. For a step in progress, give the time remaining.
The weight is how much an order's lateness counts. It is 1 if you leave it empty.
The family is what a machine is set up for, such as a colour. Given once, it holds for the whole order.
Needs are operators or tools that a step holds from start to end: Turner, or 2 Fitter; Crane.
After makes a step wait for other orders: 0071/20 for step 20 of order 0071, or 0071 for all of it.
Machines gives the count of identical machines, when one becomes available, and the family it is set up for.
Changeovers is the time to go from one family to another. An empty machine, from or to means any.
Resources gives the count of each operator or tool that a step needs.
Downtime is when a machine cannot work; write Saw, Mill for both, or all.
Downtime and Shifts may name a resource too. In Downtime, Turner 1 is one of the turners, and Turner is all.
Plan holds the moment at which the plan starts.
With a time zone on Plan, such as Europe/Madrid, clock changes count. Without one, every day has 24 hours.
Shifts are the weekly working hours. A machine that has shifts of its own works only those.
Holidays are days on which the whole shop is closed."""


def template_grids() -> list[Grid]:
    wednesday, thursday, friday = (date(2027, 3, day) for day in (3, 4, 5))
    headings: list[Cell] = ["job", "step", "machine", "duration (h)", "release", "due", "wait (h)", "status"]
    operations: list[list[Cell]] = [
        [*headings, "remaining (h)", "quantity", "setup (h)", "run time (h)"],
        ["0071", 10, "Saw", 1.5, "", wednesday, "", "done"],
        ["0071", 20, "Lathe", 4, "", wednesday, "", "in progress", 2.5],
        ["0071", 30, "Paint", 3.5, "", wednesday],
        ["0072", 10, "Saw", 1, "", friday],
        ["0072", 20, "Mill", 5, "", friday, 48],
        ["0072", 30, "Lathe", 1.5, "", friday],
        ["0080", 10, "Saw", "", date(2027, 3, 2), thursday, "", "", "", 20, 0.5, 0.1],
        ["0080", 20, "Mill|Drill", "", date(2027, 3, 2), thursday, "", "", "", 20, 1, 0.25],
        ["0080", 30, "Paint", 2, date(2027, 3, 2), thursday],
    ]
    rules: list[list[Cell]] = [
        ["weight", "family", "needs", "after"],
        [3, "Red"],
        ["", "", "Turner"],
        [],
        [],
        [],
        ["", "", "Turner", "0071/20"],
        ["", "Blue"],
        [],
        [],
    ]
    width = len(operations[0])
    operations = [[*row, *[""] * (width - len(row)), *own] for row, own in zip(operations, rules, strict=True)]
    machines: list[list[Cell]] = [["Saw", 1], ["Lathe", 2], ["Mill", 1], ["Drill", 1], ["Paint", 1, "", "Blue"]]
    changeovers: list[list[Cell]] = [["Paint", "Red", "Blue", 30], ["Paint", "Blue", "Red", 45]]
    return [
        Grid(OPERATIONS, operations),
        Grid(MACHINES, [["machine", "count", "available from", "set up for"], *machines]),
        Grid(CHANGEOVERS, [["machine", "from", "to", "time (min)"], *changeovers]),
        Grid(RESOURCES, [["resource", "count"], ["Turner", 1]]),
        Grid(DOWNTIME, [["machine", "from", "to"], ["Mill", datetime(2027, 3, 2, 8), datetime(2027, 3, 2, 12)]]),
        Grid(PLAN, [["start", "time zone"], [datetime(2027, 3, 1, 8)]]),
        Grid(
            SHIFTS,
            [["days", "from", "to", "machine"], ["Mon-Fri", "08:00", "16:00"], ["Mon-Fri", "08:00", "12:00", "Paint"]],
        ),
        Grid(HOLIDAYS, [["date"], [date(2027, 3, 8)]]),
        Grid("Read me", [[line] for line in _GUIDE.splitlines()]),
    ]


def template_workbook() -> bytes:
    return workbook_bytes(template_grids())
