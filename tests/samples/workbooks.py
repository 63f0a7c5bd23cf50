"""Invents the example shop. `python -m tests.samples.workbooks FOLDER` writes all the workbooks."""

from __future__ import annotations

import random
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import click

from moql_core.formats.tables.export.template import template_workbook
from moql_core.formats.tables.export.writer import workbook_bytes
from moql_core.formats.tables.files.grid import Cell, Grid
from moql_core.formats.tables.vocabulary import (
    DONE,
    DOWNTIME,
    HOLIDAYS,
    IN_PROGRESS,
    MACHINES,
    OPERATIONS,
    PLAN,
    SHIFTS,
)

from .fabrication import fabrication_grids
from .machining import machining_grids

SEED = 1
START = datetime(2027, 3, 1, 6)
HOLIDAY = date(2027, 3, 8)
HEAT_TREATMENT_HOURS = 72
FIVE_AXIS_SLOWDOWN = 1.25


class Step(NamedTuple):
    """Minutes of setup, and minutes a piece for a part of middling size."""

    description: str
    machine: str
    setup: int
    run: float
    wait: Cell = ""


_SAW, _LASER = Step("Cut to length", "Saw", 15, 2.5), Step("Cut blanks", "Laser", 20, 3)
_TURN, _MILL = Step("Turn", "Lathe", 45, 9), Step("Mill", "Mill 3-axis", 45, 6)
_CONTOUR, _DRILL = Step("Mill contour", "Mill 5-axis", 60, 8), Step("Drill and tap", "Drill", 20, 3)
_HARDEN = Step("Pack for outside heat treatment", "Deburr", 15, 0.5, HEAT_TREATMENT_HOURS)
_GRIND, _DEBURR = Step("Grind", "Grinder", 30, 6), Step("Deburr", "Deburr", 10, 2)
_BEND, _WELD = Step("Bend", "Press brake", 30, 3), Step("Weld", "Welding", 30, 9)
_PAINT, _INSPECT = Step("Paint", "Paint", 30, 2), Step("Inspect", "Inspection", 15, 1)

# Per family: how many orders, their usual quantities, and the route. Long routes compete with many quick orders.
_FAMILIES = {
    "Shaft": (
        6,
        (30, 40, 60),
        (_SAW, _TURN, _MILL, _HARDEN, _GRIND, _TURN._replace(description="Thread", run=3), _INSPECT),
    ),
    "Gear": (4, (40, 50, 60), (_SAW, _TURN, _CONTOUR, _DRILL, _HARDEN, _GRIND, _INSPECT)),
    "Frame": (6, (20, 30, 40), (_LASER, _BEND, _WELD, _MILL, _DRILL, _PAINT, _INSPECT)),
    "Housing": (10, (5, 10, 20), (_SAW, _MILL, _CONTOUR, _DRILL, _DEBURR, _INSPECT)),
    "Bracket": (13, (10, 15, 25), (_LASER, _DEBURR, _BEND, _WELD, _PAINT, _INSPECT)),
    "Flange": (10, (5, 10, 20), (_SAW, _TURN, _MILL, _DRILL, _INSPECT)),
    "Bush": (11, (5, 10, 20), (_SAW, _TURN, _GRIND, _DEBURR, _INSPECT)),
}
_WORK_CENTRES = "Saw,Laser,Press brake,Lathe,Mill 3-axis,Mill 5-axis,Drill,Welding,Grinder,Deburr,Paint,Inspection"
_ABOUT = """An invented shop
Every order, part, time and date in this workbook is invented. It describes no real company.
It is made in MOQL's source folder by: python -m tests.samples.workbooks FOLDER --seed {seed}"""


def example_grids(seed: int = SEED) -> list[Grid]:
    machines: list[list[Cell]] = [[name, 2 if name == "Lathe" else 1] for name in _WORK_CENTRES.split(",")]
    machines[2].append(datetime(2027, 3, 1, 10))
    downtime: list[list[Cell]] = [
        ["machine", "from", "to"],
        ["Mill 5-axis", datetime(2027, 3, 3, 6), datetime(2027, 3, 3, 14)],
        ["Lathe 2", datetime(2027, 3, 4, 14), datetime(2027, 3, 5, 10)],
    ]
    shifts: list[list[Cell]] = [
        ["days", "from", "to", "machine"],
        ["Mon-Fri", "06:00", "14:00"],
        ["Mon-Thu", "14:00", "22:00"],
        ["Mon-Fri", "06:00", "14:00", "Paint"],
    ]
    return [
        Grid(OPERATIONS, _operations(random.Random(seed))),
        Grid(MACHINES, [["machine", "count", "available from"], *machines]),
        Grid(DOWNTIME, downtime),
        Grid(PLAN, [["start"], [START]]),
        Grid(SHIFTS, shifts),
        Grid(HOLIDAYS, [["date"], [HOLIDAY]]),
        Grid("Read me", [[line] for line in _ABOUT.format(seed=seed).splitlines()]),
    ]


def _operations(rng: random.Random) -> list[list[Cell]]:
    headings: list[Cell] = ["job", "part", "quantity", "release", "due", "step", "description", "machine"]
    rows = [[*headings, "setup (h)", "run time (min)", "wait (h)", "status", "remaining (h)"]]
    families = [name for name, (orders, _, _) in _FAMILIES.items() for _ in range(orders)]
    rng.shuffle(families)
    busy: set[str] = set()
    for position, family in enumerate(families):
        _, quantities, route = _FAMILIES[family]
        quantity, size = rng.choice(quantities), rng.uniform(0.7, 1.4)
        # The oldest orders are on the floor already; material for some of the newest is still to come.
        finished = rng.randint(0, 2) if position < 9 else 0
        is_started = position < 9 and route[finished].machine not in busy
        busy |= {route[finished].machine} if is_started else set()
        release = rng.randint(1, 3) if position >= 44 and quantity <= 25 and rng.random() < 0.7 else 0
        lead = rng.randint(7, 10) if quantities[-1] > 25 else position // 15 + rng.randint(1, 4)
        order: list[Cell] = [f"{position + 412:05}", f"{family} {rng.randint(100, 999)}", quantity]
        order += [_workday(release) if release else "", _workday(release + lead)]
        for index, step in enumerate(route):
            setup, run = round(step.setup / 15) / 4, round(step.run * size * rng.uniform(0.8, 1.2), 1)
            progress: list[Cell] = [DONE] if index < finished else []
            if index == finished and is_started:
                progress = [IN_PROGRESS, round((setup + quantity * run / 60) * rng.uniform(0.3, 0.8), 1)]
            machine = "Drill|Mill 3-axis" if step is _DRILL and family == "Flange" and not progress else step.machine
            start = [*order, 10 * (index + 1), step.description]
            rows.append([*start, machine, setup, run, step.wait, *progress])
            if step is _MILL and family in ("Shaft", "Frame") and not progress:
                rows.append([*start, "Mill 5-axis", setup, round(run * FIVE_AXIS_SLOWDOWN, 1)])
    return rows


def _workday(offset: int) -> date:
    days = (START.date() + timedelta(days=k) for k in range(60))
    return [day for day in days if day.weekday() < 5 and day != HOLIDAY][offset]


@click.command(help="Write the three example shops and template.xlsx into FOLDER.")
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--seed", default=SEED, show_default=True)
def main(folder: Path, seed: int) -> None:
    (folder / "example-shop.xlsx").write_bytes(workbook_bytes(example_grids(seed)))
    (folder / "fabrication-shop.xlsx").write_bytes(workbook_bytes(fabrication_grids(seed)))
    (folder / "machine-shop.xlsx").write_bytes(workbook_bytes(machining_grids(seed)))
    (folder / "template.xlsx").write_bytes(template_workbook())


if __name__ == "__main__":
    main()
