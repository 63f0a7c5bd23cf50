"""Invents the machine shop: two setters for four CNC machines that run at night, a furnace, and boxes."""

from __future__ import annotations

import random
from datetime import date, datetime, timedelta
from typing import NamedTuple

from moql_core.formats.tables.files.grid import Cell, Grid
from moql_core.formats.tables.vocabulary import (
    DONE,
    DOWNTIME,
    IN_PROGRESS,
    MACHINES,
    OPERATIONS,
    PLAN,
    RESOURCES,
    SHIFTS,
)

START = datetime(2027, 3, 1, 6)
PIECES_IN_A_BASKET = 30


class Step(NamedTuple):
    """In minutes. `run` is for a piece, and `cycle` for a load."""

    description: str
    machine: str
    setup: Cell = ""
    run: Cell = ""
    cycle: Cell = ""
    family: str = "-"
    in_boxes: bool = False


def _turn(run: float) -> Step:
    return Step("Turn", "CNC lathe", 90, run)


def _mill(run: float) -> Step:
    return Step("Mill", "CNC mill", 120, run)


def _grind(run: float) -> Step:
    return Step("Grind", "Grinding", 30, run, in_boxes=True)


_SAW, _DRILL = Step("Cut to length", "Saw", 15, 2), Step("Drill and tap", "Drill", 20, 4, in_boxes=True)
_HARDEN = Step("Harden and temper", "Furnace", cycle=600, family="Harden")
_NITRIDE = Step("Nitride", "Furnace", cycle=840, family="Nitride")
_BLACKEN, _INSPECT = Step("Black oxide", "Blackening", 20, 3), Step("Inspect", "Inspection", 10, 2.5)
# Per part: its drawing, its usual quantities, and its route.
_PARTS = {
    "Drive shaft": ("D-2041 C", (24, 36, 48), (_SAW, _turn(16), _HARDEN, _grind(7), _INSPECT)),
    "Pinion": ("D-2210 A", (20, 30, 40), (_turn(11), _mill(14), _HARDEN, _grind(5), _INSPECT)),
    "Valve body": ("D-3105 F", (12, 20, 32), (_SAW, _mill(28), _DRILL, _INSPECT)),
    "Guide pin": ("D-1180 B", (40, 60), (_turn(6), _NITRIDE, _grind(3), _INSPECT)),
    "Clamp jaw": ("D-4012 A", (16, 24, 40), (_SAW, _mill(15), _DRILL, _BLACKEN, _INSPECT)),
    "Spacer": ("D-1007 D", (40, 60, 80), (_turn(4), _BLACKEN, _INSPECT)),
}
_CUSTOMERS = ("Alder Pumps", "Birch Drives", "Cedar Hydraulics", "Elm Packaging", "Rowan Tooling")
# The orders on the floor: part, quantity, and the step under way with its cells.
_Order = tuple[str, int, dict[int, dict[str, Cell]]]
_UNDER_WAY: tuple[_Order, ...] = (
    ("Drive shaft", 24, {3: {"machine": "Grinding 1", "needs": "Carla", "pieces done": 14}, 4: {"pieces done": 6}}),
    ("Pinion", 30, {2: {"remaining (min)": 180}}),
    ("Drive shaft", 48, {2: {"remaining (min)": 180}}),
    ("Drive shaft", 36, {1: {"machine": "CNC lathe 1", "pieces done": 21, "scrapped": 1}}),
)
_WAITING = {"Drive shaft": 2, "Pinion": 3, "Valve body": 3, "Guide pin": 3, "Clamp jaw": 3, "Spacer": 2}
_HEADINGS = (
    *("job", "part", "customer", "quantity", "due", "step", "description", "machine", "setup (min)", "run time (min)"),
    *("cycle (min)", "family", "load size", "transfer quantity", "needs", "status", "pieces done", "scrapped"),
    *("remaining (min)", "detail: Drawing"),
)
_MACHINES: list[list[Cell]] = [
    ["machine", "count", "setup needs", "needs", "unattended", "no pause", "load capacity"],
    ["Saw", 1, "", "50% Operator"],
    ["CNC lathe", 2, "Setter", "", "yes"],
    ["CNC mill", 2, "Setter", "", "yes"],
    ["Drill", 1, "", "50% Operator"],
    ["Furnace", 1, "", "", "yes", "yes", 4],
    ["Grinding", 2, "", "Grinder"],
    ["Blackening", 1, "", "Operator", "", "yes"],
    ["Inspection", 1, "", "Inspector"],
]
_PEOPLE = (
    ("Anna", "Setter", "06:00", "14:00"),
    ("Ben", "Setter; Inspector", "10:00", "18:00"),
    ("Carla", "Grinder; Inspector", "06:00", "14:00"),
    ("Dev", "Grinder; Operator", "10:00", "18:00"),
    ("Eva", "Operator; Inspector", "06:00", "14:00"),
)
_ABOUT = f"""An invented shop
Every order, part, person, customer, time and date in this workbook is invented. It describes no real company.
A setter sets up a CNC machine, which then runs on by itself, at night too.
The furnace takes four baskets of one treatment. A load size counts baskets of {PIECES_IN_A_BASKET} pieces.
One operator can tend the saw and the drill at once. Blackening must not pause.
Ground and drilled pieces go on in boxes, so the next step can start before the last piece is made.
Carla is away on Thursday, and the furnace is serviced on Saturday."""


def machining_grids(seed: int = 1) -> list[Grid]:
    shifts: list[list[Cell]] = [["Mon-Fri", opens, closes, name] for name, _, opens, closes in _PEOPLE]
    people: list[list[Cell]] = [[name, skills] for name, skills, *_ in _PEOPLE]
    downtime: list[list[Cell]] = [
        ["Carla", datetime(2027, 3, 4, 6), datetime(2027, 3, 4, 14)],
        ["Furnace", datetime(2027, 3, 6, 6), datetime(2027, 3, 6, 14)],
    ]
    return [
        Grid(OPERATIONS, _operations(random.Random(seed))),
        Grid(MACHINES, _MACHINES),
        Grid(RESOURCES, [["resource", "skills"], *people]),
        Grid(DOWNTIME, [["machine", "from", "to"], *downtime]),
        Grid(PLAN, [["start"], [START]]),
        Grid(SHIFTS, [["days", "from", "to", "machine"], ["Mon-Fri", "06:00", "18:00"], *shifts]),
        Grid("Read me", [[line] for line in _ABOUT.splitlines()]),
    ]


def _operations(rng: random.Random) -> list[list[Cell]]:
    waiting: list[_Order] = [
        (part, rng.choice(_PARTS[part][1]), {}) for part, orders in _WAITING.items() for _ in range(orders)
    ]
    rng.shuffle(waiting)
    rows: list[list[Cell]] = [[*_HEADINGS]]
    for turn, (part, quantity, progress) in enumerate((*_UNDER_WAY, *waiting)):
        drawing, _, route = _PARTS[part]
        has_furnace = any(step.cycle for step in route)
        days = (turn + 1) // 2 if progress else (turn - len(_UNDER_WAY)) // 4 + 1 + has_furnace
        order: dict[str, Cell] = {"job": f"M{turn + 301}", "part": part, "customer": rng.choice(_CUSTOMERS)}
        order |= {"quantity": quantity, "due": _workday(days), "detail: Drawing": drawing}
        for index, step in enumerate(route):
            cells: dict[str, Cell] = {
                **order,
                "step": 10 * (index + 1),
                "description": step.description,
                "machine": step.machine,
                "setup (min)": step.setup,
                "run time (min)": step.run,
                "cycle (min)": step.cycle,
                "family": step.family if has_furnace else "",
                "load size": -(-quantity // PIECES_IN_A_BASKET) if step.cycle else "",
                "transfer quantity": -(-quantity // 4) if step.in_boxes else "",
                "status": IN_PROGRESS if index in progress else DONE * (index < min(progress, default=0)),
                **progress.get(index, {}),
            }
            rows.append([cells.get(heading, "") for heading in _HEADINGS])
    return rows


def _workday(offset: int) -> date:
    weeks, days = divmod(offset, 5)
    return START.date() + timedelta(weeks=weeks, days=days)
