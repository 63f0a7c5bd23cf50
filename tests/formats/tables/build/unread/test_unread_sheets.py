import pytest

from tests.support.tables import answered, faults, grids, question, shop

SHEETS = {
    "Operations": "job;step;machine;duration (h)\nA;10;Saw;3\nA;20;Mill;5\nB;10;Mill;2",
    "Plan": "start\n2027-03-01 08:00",
    "Shifts": "days;from;to\nMon-Fri;08:00;16:00",
}


def book(**sheets):
    return grids(**SHEETS | sheets)


@pytest.mark.parametrize(
    ("name", "text", "kind"),
    [
        ("Shutdown", "date\n2027-03-02", "Holidays"),
        ("Cierres", "Desde;Hasta;Motivo\n2027-03-02;2027-03-03;Inventario", "Holidays"),
        ("Closures", "2027-03-02\n2027-03-04", "Holidays"),
        ("Puentes", "Cuándo\n15/03/2027", "Holidays"),
        ("Service", "machine;from;to\nSaw;2027-03-02 08:00;2027-03-02 12:00", "Downtime"),
        ("Weekend", "date;from;to;machine\n2027-03-06;08:00;12:00;Saw", "Overtime"),
        ("Parque", "Máquina;Disponible desde\nSaw;2027-03-02\nMill;", "Machines"),
        ("Agreed", "job;step;start\nB;10;2027-03-02 08:00", "Pins"),
        ("Key accounts", "job;weight\nA;3\nB;1", "Orders"),
    ],
)
def test_the_advised_kind_gives_the_shop(name, text, kind):
    source = book(**{name: text})
    assert answered(source, f"{name}={kind.lower()}") == shop(book(**{kind: text})) != shop(book())
    assert question(source).place.startswith(f'sheet "{name}", row')
    assert answered(source, f"{name}=ignore") == shop(source, columns={name: "ignore"}) == shop(book())


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("Notes", "Exported on;2027-02-26"),
        ("Tarifas", "Máquina;Desde\nSaw;2027-01-01"),
        ("Sheet3", "machine;Cost per hour\nSaw;40\nMill;55"),
        ("Contacts", "name;phone\nNorth;5550100"),
        ("Who", "job;customer\nA;North\nB;South"),
        ("Last week", "job;machine;hours\nZ;Saw;4"),
    ],
)
def test_a_sheet_that_changes_no_plan_raises_nothing(name, text):
    assert shop(book(**{name: text})) == shop(book())


def test_a_shutdown_adds_to_the_holidays():
    read = answered(book(Holidays="date\n2027-03-08", Shutdown="date\n2027-03-02"), "Shutdown=holidays")
    assert [day.day for day in read.calendar.holidays] == [2, 8]


def test_an_unknown_kind_is_refused():
    assert "choose from" in faults(book(), sheets={"Shifts": "rota"})[0].cause
