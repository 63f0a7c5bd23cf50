"""Invents the fabrication shop: assemblies, two welders for three stations, and a paint booth that changes colour."""

from __future__ import annotations

import random
from datetime import date, datetime, timedelta

from moql_core.formats.tables.files.grid import Cell, Grid
from moql_core.formats.tables.vocabulary import CHANGEOVERS, DOWNTIME, MACHINES, OPERATIONS, PLAN, RESOURCES, SHIFTS

START = datetime(2027, 3, 1, 7)
ASSEMBLIES, SINGLE_PARTS = 10, 14
# From light to dark. Going back to a lighter colour takes a longer flush.
COLOURS = ("White", "Yellow", "Red", "Blue", "Black")

# Each step's description, machine, usual hours and needs.
_Route = tuple[tuple[str, str, float, str], ...]
_FRAME: _Route = (("Cut tube", "Saw", 1.5, ""), ("Drill", "Drill", 1.25, ""), ("Weld frame", "Weld", 4.5, "Welder"))
_PANELS: _Route = (("Cut sheet", "Laser", 1.75, ""), ("Bend", "Press brake", 1.75, ""))
_PAINT, _PACK = ("Paint", "Paint booth", 1.25, ""), ("Inspect and pack", "Packing", 0.75, "")
_ASSEMBLY: _Route = (("Weld up", "Weld", 3, "Welder; Crane"), ("Grind", "Grinder", 1.25, ""), _PAINT, _PACK)
_PARTS: dict[str, _Route] = {
    "Bracket": (*_PANELS, _PAINT, _PACK),
    "Handrail": (_FRAME[0], ("Weld", "Weld", 2.5, "Welder"), ("Grind", "Grinder", 1, ""), _PAINT, _PACK),
    "Base plate": (_PANELS[0], _FRAME[1], ("Weld studs", "Weld", 1.5, "Welder"), _PAINT, _PACK),
}
_MACHINES = ("Saw", "Laser", "Drill", "Press brake", "Weld", "Grinder", "Paint booth", "Packing")
_ABOUT = """An invented shop
Every order, part, time and date in this workbook is invented. It describes no real company.
An order such as F101 is welded up from its frame and its panels, which are jobs of their own.
There are three weld stations but two welders, and one welder is away on Thursday.
The paint booth needs a changeover between colours: a row of Changeovers is the colour that goes."""


def fabrication_grids(seed: int = 1) -> list[Grid]:
    machines: list[list[Cell]] = [
        [name, 3 if name == "Weld" else 1, "", "White" if name == "Paint booth" else ""] for name in _MACHINES
    ]
    changeovers: list[list[Cell]] = [
        ["Paint booth", source, *(_flush_minutes(source, target) for target in COLOURS)] for source in COLOURS
    ]
    absence: list[Cell] = ["Welder 2", datetime(2027, 3, 4, 7), datetime(2027, 3, 4, 16)]
    shifts: list[list[Cell]] = [["Mon-Thu", "07:00", "16:00"], ["Fri", "07:00", "13:00"]]
    return [
        Grid(OPERATIONS, _operations(random.Random(seed))),
        Grid(MACHINES, [["machine", "count", "available from", "set up for"], *machines]),
        Grid(CHANGEOVERS, [["machine", "from / to (min)", *COLOURS], *changeovers]),
        Grid(RESOURCES, [["resource", "count"], ["Welder", 2], ["Crane", 1]]),
        Grid(DOWNTIME, [["machine", "from", "to"], absence]),
        Grid(PLAN, [["start"], [START]]),
        Grid(SHIFTS, [["days", "from", "to", "machine"], *shifts]),
        Grid("Read me", [[line] for line in _ABOUT.splitlines()]),
    ]


def _flush_minutes(source: str, target: str) -> Cell:
    darker = COLOURS.index(target) - COLOURS.index(source)
    return "" if not darker else 20 if darker > 0 else 30 - 15 * darker


def _operations(rng: random.Random) -> list[list[Cell]]:
    rows: list[list[Cell]] = [
        ["job", "step", "description", "machine", "duration (h)", "due", "weight", "family", "needs", "after"]
    ]

    def add(job: str, route: _Route, due: Cell = "", weight: Cell = "", colour: str = "", after: str = "") -> None:
        size = rng.uniform(0.7, 1.4)
        for index, (description, machine, hours, needs) in enumerate(route):
            duration = max(1, round(4 * hours * size * rng.uniform(0.8, 1.2))) / 4
            rules = [colour, needs, after] if index == 0 else ["", needs, ""]
            rows.append([job, 10 * (index + 1), description, machine, duration, due, weight, *rules])

    kinds = ["Assembly"] * ASSEMBLIES + [rng.choice(list(_PARTS)) for _ in range(SINGLE_PARTS)]
    rng.shuffle(kinds)
    # Orders are numbered as they came in, which says little of when they are due.
    turns = rng.sample(range(len(kinds)), len(kinds))
    for number, (kind, turn) in enumerate(zip(kinds, turns, strict=True), 101):
        name, colour, weight = f"F{number}", rng.choice(COLOURS), rng.choice((1, 1, 1, 2, 5, 5))
        due = _workday(turn * 7 // len(kinds) + (2 if kind == "Assembly" else 1))
        if kind == "Assembly":
            add(f"{name} frame", _FRAME)
            add(f"{name} panels", _PANELS)
            add(name, _ASSEMBLY, due, weight, colour, f"{name} frame; {name} panels")
        else:
            add(name, _PARTS[kind], due, weight, colour)
    return rows


def _workday(offset: int) -> date:
    weeks, days = divmod(offset, 5)
    return START.date() + timedelta(weeks=weeks, days=days)
