"""Rename any one heading or sheet of a right file to an unknown word: the result is the same shop, or a question."""

from dataclasses import replace
from pathlib import Path

import pytest

from moql_core.formats.tables import TableOptions
from moql_core.formats.tables.files.recognition import open_grids
from moql_core.formats.tables.reader import understand
from tests.support.tables import grids

DATA = Path(__file__).parents[2] / "data"
FILES = [
    DATA / "tables" / "template.xlsx",
    *sorted((DATA / "inputs" / "shop").glob("*.[cx]s[vx]")),
    *sorted((DATA / "inputs" / "shop").glob("*.xlsx")),
    *(DATA / "inputs" / "tables" / name for name in ("setup-and-quantity.csv", "sorted-by-machine.csv")),
    *(
        DATA / "exports" / name
        for name in """blocked-by-column.csv break-column.xlsx break-rows-in-shifts.xlsx changeover-list-headings.xlsx
        erp-status-words.csv event-log.csv holiday-of-one-machine.xlsx next-operation-column.csv one-absence-twice.xlsx
        parent-order-column.csv pins-in-the-operations-table.csv predecessor-lags.csv sap-deleted-status.csv""".split()  # noqa: SIM905
    ),
]
EVERY_RULE = grids(
    Operations="""job;step;machine;alt machine;qty;setup (min);run time (min);wait (h);release;family;needs;after;Done
        A;10;Saw;;4;10;5;;;Red;;;x
        A;20;Mill;Mill 2;4;15;6;2;;Red;Fitter;;
        B;10;Mill;;9;5;2;;2027-03-02;Blue;Fitter;;
        C;10;Saw;;3;5;7;;;Blue;;A;""".replace("        ", ""),
    Orders="job;due;weight\nA;2027-03-03;1\nB;2027-03-04;2\nC;2027-03-05;3",
    Machines="machine;count;available from;set up for\nSaw;2;;Red\nMill;1;2027-03-01 10:00;Blue\nMill 2;1;;",
    Changeovers="machine;from;to;time (min)\nMill;Red;Blue;10\nMill;Blue;Red;20",
    Resources="resource;count\nFitter;2",
    Downtime="machine;from;to;count\nFitter;2027-03-02;2027-03-03;1\nMill;2027-03-04;2027-03-04;",
    Plan="start;2027-03-01 08:00\ntime zone;Europe/Madrid",
    Shifts="days;from;to;machine;break\nMon-Fri;08:00;16:00;;12:00-12:30\nMon-Fri;08:00;12:00;Mill 2;",
    Overtime="date;from;to;machine\n2027-03-06;08:00;12:00;Mill",
    Holidays="date;to;machine\n2027-03-08;2027-03-09;\n2027-03-10;;Saw",
    Pins="job;step;machine;start\nB;10;Mill;2027-03-05 09:00",
)
MACHINE_SHOP = grids(
    Operations="""job;step;machine;qty;setup (h);run (h);cycle (h);needs;no pause;send ahead;family;load size;qty done
        A;10;CNC;8;30;5;;;;2;-;;3
        A;20;Grind;8;10;4;;Grinder;yes;;-;;
        A;30;Oven;8;;;5;;;;Hard;2;
        B;10;CNC;6;45;7;;50% Grinder;;;-;;
        B;20;Oven;6;;;4;;;;Soft;;""".replace("        ", ""),
    Machines="machine;setup needs;unattended;load capacity\nCNC;Setter;yes;\nGrind;;;\nOven;;yes;3",
    Resources='resource;skills\nAnna;Setter\nBob;"Setter; Grinder"',
)


def plan_of(shop):
    """All that a plan depends on: not the labels, nor the order in which the machines are listed."""
    names = [station.name for station in shop.stations]

    def named(rows):
        return sorted(
            repr(row).replace(f"machine={row.machine}", names[row.machine or 0] * (row.machine is not None))
            for row in rows
        )

    steps = [
        (
            named(step.modes),
            named([step.pin] if step.pin else []),
            replace(
                step, modes=(), label="", part="", details=(), pin=None, family=step.family * bool(shop.changeovers)
            ),
        )
        for step in shop.operations
    ]
    used = {mode.machine for step in shop.operations for mode in step.modes}
    calendar = shop.calendar
    hours = calendar and (
        replace(calendar, shifts=calendar.shifts[:1], dated_shifts=()),
        named(calendar.shifts),
        named(calendar.dated_shifts),
    )
    jobs = [(len(job.operations), job.release, job.due, job.weight) for job in shop.jobs]
    machines = sorted(repr(shop.machines[k]) for k in used)
    return steps, jobs, machines, shop.resources, named(shop.changeovers), hours


def renamings(sheets, outcome):
    tables = {table.grid.name: table for table in outcome.tables.values()}
    for k, grid in enumerate(sheets):
        if grid.name:
            yield grid.name, [*sheets[:k], replace(grid, name="Zork"), *sheets[k + 1 :]]
        if table := tables.get(grid.name):
            is_turned = table.grid.rows != grid.rows
            for row, column in ((c.index, 0) if is_turned else (table.heading_row, c.index) for c in table.columns):
                rows = [list(cells) for cells in grid.rows]
                was, rows[row][column] = rows[row][column], "Zork"
                yield f"{grid.name}!{was}", [*sheets[:k], replace(grid, rows=rows), *sheets[k + 1 :]]


@pytest.mark.parametrize(
    "source", [EVERY_RULE, MACHINE_SHOP, *FILES], ids=lambda source: getattr(source, "name", "every rule")
)
def test_a_renamed_heading_or_sheet_gives_the_same_shop_or_a_question(source):
    sheets = open_grids(source.read_bytes()) if isinstance(source, Path) else source
    right = understand(sheets, "shop", TableOptions())
    assert not right.faults
    wrong = []
    for name, renamed in renamings(sheets, right):
        outcome = understand(renamed, "shop", TableOptions())
        if outcome.instance is None:
            wrong += [] if any(fault.option for fault in outcome.faults) else [(name, str(outcome.faults[0]))]
        elif plan_of(outcome.instance) != plan_of(right.instance):
            wrong.append((name, "another shop"))
    assert wrong == []
