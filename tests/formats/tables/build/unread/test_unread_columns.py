"""An unread column is asked about if its cells could change the plan, and the answer gives the shop that was meant."""

import pytest

from moql_core.model.shop.digests import content_of
from tests.support.tables import answered, faults, grids, question, shop

STEPS = "job;step;machine;duration (h);{}\nA;10;Saw;3;{}\nA;20;Mill;5;{}\nB;10;Mill;2;{}\nB;20;Saw;4;{}\n"
PIECES = STEPS.replace("duration (h)", "run time (min)")
CALENDAR = {"Plan": "start\n2027-03-01 08:00", "Shifts": "days;from;to\nMon-Fri;08:00;16:00"}
DATES = ("2027-03-04", "2027-03-04", "2027-03-09", "2027-03-09")


def book(text, **sheets):
    return grids(Operations=text, **CALENDAR | sheets)


@pytest.mark.parametrize(
    ("text", "headings", "cells", "role"),
    [
        (
            PIECES,
            "Order size,Lot,Batch,No. off,Nº ejes,Lote,Amount,Number,Volume,Ordered",
            (500, 500, 20, 20),
            "quantity",
        ),
        (PIECES, "Pedidas", ("500 uds", "", "20 uds", ""), "quantity"),
        (
            STEPS,
            "Confirmed delivery date,Fecha de entrega actual,Order date,Updated delivery date,Delivery note date",
            DATES,
            "due",
        ),
        (STEPS, "Ship on,Booked for", ("TBD", "ASAP", "2027-03-04", "TBD"), "due"),
        (STEPS, "Material in,Llega el", ("2027-03-02", "", "", ""), "release"),
        (STEPS, "Planned start,Inicio previsto", ("", "", "2027-03-02 09:00", ""), "fixed start"),
        (STEPS, "Supplier lead time (h),Transporte (h),Horas proveedor,Length (h)", (24, "", "", 2), "wait"),
        (STEPS, "Plating,Zincado", ("2 days", "", "", "90 min"), "wait"),
        (STEPS, "Source,Origen,Top no,Master order", ("", "", "A", "A"), "parent"),
        (STEPS, "Linked to,Vínculo", ("", "", "A/20", ""), "after"),
        (STEPS, "Backup,Eligible machines,También en", ("Mill", "", "", ""), "alternative"),
        (STEPS, "Stand,Fase actual", ("Terminado", "Pendiente", "", ""), "status"),
    ],
)
def test_the_advised_answer_gives_the_shop(text, headings, cells, role):
    for heading in headings.split(","):
        own = f"{role} (h)" if role == "wait" else role
        source = book(text.format(heading, *cells))
        assert answered(source, f"{heading}={role}") == shop(book(text.format(own, *cells)))
        fault = question(source)
        assert fault.place.endswith(f'column E "{heading}"')
        assert ", row " in fault.place
        assert f"{heading}={role}" in fault.cause
        assert answered(source, f"{heading}=ignore") == shop(book(text.format("", *[""] * 4)))


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Price,Unit cost,Precio unitario,Importe (€),Setup cost,Hourly rate,Coste/h", (12.5, 3, 40, 7)),
        ("Actual hours,Horas reales,Time spent,Horas imputadas,Qty rejected", (2.5, 1, "", 4)),
        ("Customer,Customer no,Nº cliente,Drawing number,Sales order,ID,Length (mm),Net weight", (41, 41, 77, 77)),
        ("Notes,Observaciones,Comment", ("done", "Mill", "A", "2027-03-04")),
        ("Actual start,Created on,Fecha de creación", DATES),
        ("Kunde,Colour,Material", ("North", "North", "South", "South")),
        ("Zork", ("€12.50", "€3", "", "")),
        ("Zork", (0, "-", "", "0.00")),
        ("Machine group,Zork", ("Saw", "Mill", "Mill", "Saw")),
    ],
)
def test_what_changes_no_plan_raises_nothing(headings, cells):
    plain = shop(PIECES.format("", *[""] * 4))
    for heading in headings.split(","):
        if not heading.startswith("Qty"):
            assert content_of(shop(PIECES.format(heading, *cells))) == content_of(plain)
        assert shop(STEPS.format(heading, *cells)).jobs


@pytest.mark.parametrize(
    ("heading", "day", "is_asked"),
    [
        ("Order date", "2027-03-02", False),
        ("Fecha del pedido", "2027-03-02", False),
        ("Bestelldatum", "2027-02-10", False),
        ("Material am", "2027-03-02", True),
        ("Promised", "2027-02-10", True),
    ],
)
def test_dates_beside_a_due_date(heading, day, is_asked):
    source = book(f"job;machine;hours;due;{heading}\nA;Saw;1;2027-03-09;{day}")
    assert answered(source, *[f"{heading}=ignore"] * is_asked).jobs[0].due == 7 * 8 * 3600


@pytest.mark.parametrize("heading", ["time (min)", "Minutes", "Tiempo (min)", "Processing time (min)"])
def test_a_time_beside_a_quantity_may_be_for_a_piece(heading):
    text = f"job;machine;qty;{heading}\nA;Saw;500;2\n"
    assert answered(text, f"{heading}=run time").operations[0].modes[0].duration == 1000 * 60
    assert answered(text, f"{heading}=duration").operations[0].modes[0].duration == 2 * 60
    assert shop(text.replace("500", "1")).operations[0].modes[0].duration == 2 * 60


def test_so_may_the_times_of_a_route():
    text = "job;qty;route\nA;10;Saw (9) > Mill (8)\n"
    assert [each.modes[0].duration for each in answered(text, "times=per-piece").operations] == [90, 80]
    assert [each.modes[0].duration for each in answered(text, "times=per-order").operations] == [9, 8]


def test_further_times_add_up():
    text = "job;machine;qty;setup (h);run time (h);wait (h);Teardown (min);Move (h)\nA;Saw;2;1;3;4;30;2\n"
    (step,) = answered(text, "Teardown (min)=extra time", "Move (h)=extra wait").operations
    assert (step.modes[0].duration, step.wait) == (7.5 * 3600, 6 * 3600)


def test_ticks_under_any_heading_can_mark_finished_work():
    assert len(answered(STEPS.format("Listo", "x", "", "sí", "no"), "Listo=status").operations) == 2


def test_a_column_that_numbers_the_steps_otherwise():
    text = "job;machine;duration;Vorgang\nA;Mill;8;20\nA;Saw;9;10\nB;Mill;2;10\nB;Saw;3;20\n"
    assert [each.modes[0].duration for each in answered(text, "Vorgang=step").operations] == [9, 8, 2, 3]


@pytest.mark.parametrize(
    ("sheet", "text", "answer", "heading"),
    [
        ("Shifts", "days;from;to;{}\nMon-Fri;08:00;16:00;\nMon-Fri;08:00;12:00;Saw", "Shifts!Zork=machine", "machine"),
        ("Shifts", "days;from;to;{}\nMon-Fri;08:00;16:00;12:00-12:30", "Shifts!Zork=break", "break"),
        ("Holidays", "date;{}\n2027-03-02;2027-03-03", "Holidays!Zork=to", "to"),
        ("Holidays", "date;{}\n2027-03-02;Saw", "Holidays!Zork=machine", "machine"),
        ("Machines", "machine;{}\nSaw;2\nMill;1", "Machines!Zork=count", "count"),
        ("Machines", "machine;{}\nSaw;2027-03-02\nMill;", "Machines!Zork=available from", "available from"),
    ],
)
def test_the_columns_of_other_sheets(sheet, text, answer, heading):
    steps = STEPS.format("", *[""] * 4)
    source = book(steps, **{sheet: text.format("Zork")})
    assert answered(source, answer) == shop(book(steps, **{sheet: text.format(heading)}))
    assert shop(source, columns={"Zork": "ignore"}) != answered(source, answer)


@pytest.mark.parametrize(
    ("sheet", "text", "is_asked"),
    [
        ("Holidays", "date;Name\n2027-03-02;Local feast", False),
        ("Holidays", "Holiday;From;To\nEaster;2027-03-02;2027-03-03", False),
        ("Holidays", "date;Notes\n2027-03-02;Half day", True),
        ("Holidays", "date;Calendar\n2027-03-02;Plant B", True),
        ("Downtime", "machine;from;to;Reason\nSaw;2;4;Only the blade", False),
        ("Downtime", "machine;from;to;Estado\nSaw;2;4;Anulado", True),
        ("Downtime", "machine;from;to;Repeat\nSaw;2;4;weekly", True),
        ("Shifts", "days;from;to;Hours\nMon-Fri;8;16;8", False),
        ("Shifts", "days;from;to;Hours\nMon-Fri;8;16;7.5", True),
        ("Shifts", "Name;Period;dayofweek;hour_from;hour_to\nMon;Day;Mon;8;16\nMon lunch;Break;Mon;12;13", False),
        ("Shifts", "Turno;days;from;to\nA;Mon-Fri;8;16", False),
        ("Shifts", "days;from;to;Notes\nMon-Fri;8;16;incl. 30 min lunch", True),
        ("Shifts", "days;from;to;Active\nMon-Fri;8;16;yes\nSat;8;12;no", True),
        ("Machines", "machine;Efficiency\nSaw;80%\nMill;100%", True),
        ("Machines", "machine;Efficiency;Cost per hour\nSaw;100%;40\nMill;100%;55", False),
        ("Machines", "machine;Status\nSaw;OK\nMill;Down", True),
    ],
)
def test_marks_and_remarks_on_other_sheets(sheet, text, is_asked):
    source = book(STEPS.format("", *[""] * 4), **{sheet: text})
    assert question(source).choices[-1].endswith("=ignore") if is_asked else shop(source).jobs


@pytest.mark.parametrize("cell", ["15-Mar", "15 de marzo", "2027-W10", "week 12"])
def test_dates_that_cannot_be_read_are_not_dropped_either(cell):
    assert question(STEPS.format("Wanted", cell, "", "", "")).choices[0] == "Wanted=due"


def test_a_part_column_that_names_other_jobs():
    read = answered(STEPS.format("Reference", "", "", "A", "A"), "Reference=parent")
    assert read == shop(STEPS.format("parent", "", "", "A", "A"))


def test_finished_work_far_down_a_long_column_is_seen():
    rows = "".join(f"J{k};Saw;1;{'done' if k == 700 else 'open'}\n" for k in range(800))
    assert question(f"job;machine;duration;Zork\n{rows}").place == 'row 702, column D "Zork"'


def test_a_setup_without_a_run_time():
    text = "job,machine,qty,setup,run time\nA,Saw,2,7,\n"
    assert answered(text, "no-run-time=setup-only").operations[0].modes[0].duration == 7


def test_an_operations_sheet_with_only_headings_says_so():
    (fault,) = faults(grids(Operations="job;step;machine;duration", Downtime="machine;from;to\nSaw;1;2", **CALENDAR))
    assert (fault.place, "no operations below the headings" in fault.cause) == ('sheet "Operations"', True)
