"""The workbook that a planner fills in."""

from __future__ import annotations

from datetime import date, datetime

from ..files.grid import Cell, Grid
from ..vocabulary import CHANGEOVERS, DOWNTIME, HOLIDAYS, MACHINES, OPERATIONS, PLAN, RESOURCES, SHIFTS
from .work import Cells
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
Needs may also be a skill (Inspector), a choice (Anna|Ben), or a share of one person (50% Operator).
Setup needs are held for the setup alone. The step's needs are then held only for its run.
A cycle is a run time for any quantity, as in a furnace.
With unattended set to yes, a run goes on through nights and weekends. With no pause, a step is never split.
With a transfer quantity, the next step may start once so many pieces are made.
Pieces done and scrapped tell the progress. What is left needs no second setup, and scrap is not made again.
The part and the customer are shown in the lists for the floor. So is any column with a heading like detail: drawing.
After makes a step wait for other orders: 0071/20 for step 20 of order 0071, or 0071 for all of it.
Machines gives the count of identical machines, when one becomes available, and the family it is set up for.
On Machines, the columns from setup needs to no pause hold for each step that leaves its own cell empty.
With a load capacity, steps of one family share a load, up to that sum of their load sizes. An empty size is 1.
Changeovers is the time to go from one family to another. An empty machine, from or to means any.
Resources gives the count of each operator or tool that a step needs. A row with skills is one person.
Downtime is when a machine cannot work; write Saw, Mill for both, or all.
Downtime and Shifts may name a resource or a person too. In Downtime, Turner 1 is one of the turners, and Turner is all.
Plan holds the moment at which the plan starts.
With a time zone on Plan, such as Europe/Madrid, clock changes count. Without one, every day has 24 hours.
The spread is how much real times vary, as in 25%. A step's own counts first, then its machine's, then that on Plan.
Shifts are the weekly working hours. A machine that has shifts of its own works only those.
Holidays are days on which the whole shop is closed."""
_HEADINGS = (
    *("job", "step", "machine", "duration (h)", "release", "due", "wait (h)", "status", "remaining (h)", "quantity"),
    *("setup (h)", "run time (h)", "weight", "family", "needs", "after", "setup needs", "cycle (h)", "unattended"),
    *("no pause", "transfer quantity", "load size", "pieces done", "scrapped", "part", "customer", "spread"),
)


def _pieces(quantity: int, setup: float, run_time: float) -> Cells:
    return {"quantity": quantity, "setup (h)": setup, "run time (h)": run_time}


def template_grids() -> list[Grid]:
    wednesday, thursday, friday = (date(2027, 3, day) for day in (3, 4, 5))
    orders: dict[str, Cells] = {
        "0071": {"part": "Spindle", "customer": "Alder Pumps", "due": wednesday},
        "0072": {"part": "Cover", "customer": "Birch Drives", "due": friday},
        "0080": {"part": "Bracket", "customer": "Alder Pumps", "due": thursday, "release": date(2027, 3, 2)},
        "0085": {"part": "Pinion", "customer": "Birch Drives", "due": friday, "quantity": 36},
    }
    steps: list[tuple[str, int, str, Cell, Cells]] = [
        ("0071", 10, "Saw", 1.5, {"status": "done", "weight": 3, "family": "Red"}),
        ("0071", 20, "Lathe", 4, {"status": "in progress", "remaining (h)": 2.5, "needs": "Turner"}),
        ("0071", 30, "Paint", 3.5, {"no pause": "yes"}),
        ("0072", 10, "Saw", 1, {"needs": "50% Operator"}),
        ("0072", 20, "Mill", 5, {"wait (h)": 48}),
        ("0072", 30, "Lathe", 1.5, {"needs": "Turner", "after": "0071/20"}),
        ("0080", 10, "Saw", "", {**_pieces(20, 0.5, 0.1), "family": "Blue", "transfer quantity": 5}),
        ("0080", 20, "Mill|Drill", "", {**_pieces(20, 1, 0.25), "setup needs": "Setter", "unattended": "yes"}),
        ("0080", 30, "Paint", 2, {"quantity": 20}),
        ("0085", 10, "Drill", "", {**_pieces(36, 1, 0.2), "status": "in progress", "pieces done": 21, "scrapped": 1}),
        ("0085", 20, "Furnace", "", {"cycle (h)": 10, "family": "Harden", "load size": 2}),
    ]
    rows = [
        {"job": job, "step": step, "machine": machine, "duration (h)": hours, **orders[job], **cells}
        for job, step, machine, hours, cells in steps
    ]
    operations: list[list[Cell]] = [[*_HEADINGS], *([row.get(heading, "") for heading in _HEADINGS] for row in rows)]
    machines: list[list[Cell]] = [
        [
            "machine",
            "count",
            "available from",
            "set up for",
            "setup needs",
            "needs",
            "unattended",
            "no pause",
            "load capacity",
            "spread",
        ],
        ["Saw", 1],
        ["Lathe", 2],
        ["Mill", 1],
        ["Drill", 1],
        ["Paint", 1, "", "Blue"],
        ["Furnace", 1, "", "", "", "", "yes", "yes", 4],
    ]
    people: list[list[Cell]] = [["Anna", 1, "Setter; Inspector"], ["Ben", 1, "Setter; Operator"]]
    changeovers: list[list[Cell]] = [["Paint", "Red", "Blue", 30], ["Paint", "Blue", "Red", 45]]
    return [
        Grid(OPERATIONS, operations),
        Grid(MACHINES, machines),
        Grid(CHANGEOVERS, [["machine", "from", "to", "time (min)"], *changeovers]),
        Grid(RESOURCES, [["resource", "count", "skills"], ["Turner", 1], *people]),
        Grid(DOWNTIME, [["machine", "from", "to"], ["Mill", datetime(2027, 3, 2, 8), datetime(2027, 3, 2, 12)]]),
        Grid(PLAN, [["start", "time zone", "spread"], [datetime(2027, 3, 1, 8)]]),
        Grid(
            SHIFTS,
            [["days", "from", "to", "machine"], ["Mon-Fri", "08:00", "16:00"], ["Mon-Fri", "08:00", "12:00", "Paint"]],
        ),
        Grid(HOLIDAYS, [["date"], [date(2027, 3, 8)]]),
        Grid("Read me", [[line] for line in _GUIDE.splitlines()]),
    ]


def template_workbook() -> bytes:
    return workbook_bytes(template_grids())
