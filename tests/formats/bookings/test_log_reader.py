"""Reading logs of bookings, against lots worked out by hand."""

from datetime import date, timedelta

import pytest

from moql_core.formats.bookings.reader import log_grids, read_log
from moql_core.formats.tables import TableOptions
from moql_core.model.errors import InputError

PLAIN = "Order,Machine,Start,End"
MORNING = "2027-03-01 08:00,2027-03-01 09:30"
NOON = "2027-03-01 12:00,2027-03-01 12:30"


def read(text, *answers):
    options = TableOptions()
    for option, choice in answers:
        options = options.answered(option, choice) if option != "shifts" else TableOptions(shifts=choice)
    return read_log(log_grids(text.encode()), options)


def lots(text, *answers):
    return [(*lot[:3], lot.pieces, lot.setup / 60, lot.run / 60) for lot in read(text, *answers).lots]


def faults(text, *answers):
    with pytest.raises(InputError) as refusal:
        read(text, *answers)
    return refusal.value.faults


@pytest.mark.parametrize(
    "text",
    [
        f"{PLAIN}\nA,Saw,{MORNING}",
        f"Bookings in March\nJob No,Work Centre,Actual start,Actual finish\nA,Saw,{MORNING}",
        f"WO,Resource,Clock in,Clock out\nA,Saw,{MORNING}",
        "OF;Máquina;Fecha;Hora inicio;Hora fin\nA;Saw;25/03/2027;23:00;00:30",
        "Order,Machine,Start date,Start time,End date,End time\nA,Saw,2027-03-01,23:00,2027-03-02,00:30",
        f"Order,Machine,Planned start,Planned end,Start,End\nA,Saw,{NOON},{MORNING}",
        f"{PLAIN},Duration\nA,Saw,{MORNING},90",
        "Order,Machine,Start (min),End (min)\nA,Saw,10,100",
        "Order,Machine,Date,Actual hours\nA,Saw,2027-03-01,1.5",
        f"{PLAIN}\nA,Saw,2027-03-28T01:00+01:00,2027-03-28T03:30+02:00",
        f"{PLAIN},Break (min)\nA,Saw,2027-03-01 08:00,2027-03-01 10:00,30",
        f"{PLAIN}\nA,Saw,{MORNING}\nA,saw,2027-03-01 09:00,2027-03-01 09:30\nB,Saw,{NOON}\nB,Saw,2027-03-01 13:00,",
    ],
)
def test_layouts_give_the_same_lot(text):
    assert lots(text) == [("A", "", "Saw", None, 0, 90)]


def test_kinds_are_asked_about_and_scrap_counts():
    text = f"""{PLAIN},Part Desc.,Report Type,Qty Completed,Qty Rejected,Work Order Qty
A,Saw,{NOON},Pin,S,1,0,20
A,Saw,{MORNING},Pin,D,7,2,20
A,Saw,2027-03-02 08:00,2027-03-02 18:00,Pin,B,0,0,20"""
    assert [fault.choices[0] for fault in faults(text)] == ["S=setup", "D=setup", "B=setup"]
    answers = (("statuses", each) for each in ("S=setup", "D=run", "B=ignore"))
    assert lots(text, *answers) == [("A", "Pin", "Saw", 10, 30, 90)]


def test_a_setup_step_and_a_remark_do_not_split_a_lot():
    text = f"""{PLAIN},Op,Type,Description
27-03-01,Saw,{NOON},20,Run,first half
27-03-01,Saw,2027-03-01 13:00,2027-03-01 13:15,20,Run,the rest
27-03-01,Saw,{MORNING},10,Setup,"""
    assert lots(text) == [("27-03-01", "", "Saw", None, 90, 45)]


def test_a_repeated_quantity_is_asked_about():
    text = f"{PLAIN},Qty\nA,Saw,{MORNING},20\nA,Saw,{NOON},20"
    (question,) = faults(text)
    assert [lots(text, ("columns", choice))[0][3] for choice in question.choices] == [20, 40]
    assert lots(text.replace("Qty", "Order qty"))[0][3] == 20
    assert lots(text[:-2] + "5")[0][3] == 25


@pytest.mark.parametrize(
    ("heading", "cells", "role"),
    [("Stück", "5 7 9 4", "pieces done"), ("Teil", "Pin Pin Cog Pin", "part"), ("Art", "R F F F", "kind")],
)
def test_an_unread_column_that_could_matter_is_asked_about(heading, cells, role):
    rows = zip("AABC", (MORNING, NOON, NOON, NOON), cells.split(), strict=True)
    text = "\n".join([f"{PLAIN},{heading}", *(f"{order},Saw,{times},{cell}" for order, times, cell in rows)])
    (question,) = faults(text)
    assert question.choices[0] == f"{heading}={role}"
    assert len(lots(text, ("columns", question.choices[-1]))) == 3


def test_hours_that_differ_from_start_to_end_are_asked_about():
    text = f"{PLAIN},Hours\nA,Saw,{MORNING},1"
    (question,) = faults(text)
    assert [lots(text, ("columns", choice))[0][-1] for choice in question.choices] == [60, 90]
    assert lots(text + ".5")[0][-1] == 90


def test_closed_time_in_a_booking_is_asked_about():
    days = [date(2027, 3, 1) + timedelta(days) for days in range(26) if days % 7 < 5]
    rows = [f"{day}{a},Saw,{day} {a}:00,{day} {b}:00" for day in days for a, b in ((8, 12), (12, 16))]
    text = "\n".join([PLAIN, "Long,Mill,2027-03-05 15:00,2027-03-08 09:00", *rows])
    (question,) = faults(text)
    assert "Mon-Fri 08:00-16:00" in question.cause
    assert [lots(text, ("assume", choice))[0][-1] / 60 for choice in question.choices] == [2, 66]
    assert lots(text, ("shifts", "Mon-Fri 06:00-18:00"))[0][-1] / 60 == 6


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("A,Saw,2027-03-01 09:00,2027-03-01 08:00", "ends before it starts"),
        ("A,Saw,2027-03-01 09:00,soon", "is not a date"),
        ("A,Saw,2027-03-01 09:00,2027-03-02", "needs a time of day"),
        ("A,Saw,05/03/2027 09:00,05/03/2027 10:00", "5 March or 3 May"),
    ],
)
def test_a_bad_booking_names_its_cell(row, cause):
    fault = faults(f"{PLAIN}\nB,Saw,{NOON}\n{row}")[0]
    assert cause in fault.cause
    assert fault.place.startswith("row 3, column")


def test_a_missing_column_is_asked_for():
    text = f"Order,Anlage,Start,End\nA,Saw,{MORNING}"
    assert lots(text, ("columns", *faults(text)[0].choices)) == [("A", "", "Saw", None, 0, 90)]
    assert "no machine column" in faults(f"Order,Start,End\nA,{MORNING}")[0].cause
