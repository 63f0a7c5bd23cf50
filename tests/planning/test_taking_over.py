"""A shop takes over what was learned from a log: by the command's workbook, and on the Shop page."""

import json

import pytest

from moql_core.analysis.standards.learning import learn
from moql_core.formats.bookings.reader import log_grids, read_log
from moql_core.formats.tables import TableOptions
from moql_core.formats.tables.editing.draft import Draft
from moql_core.formats.tables.files.grid import Grid
from moql_core.formats.tables.files.recognition import open_grids
from moql_core.planning.history.shop import EditedShop
from moql_core.planning.history.taking_over import taken_over, with_learned
from tests.cli.running import command
from tests.support.logs import as_csv, invented_log
from tests.ui.pages import again, button, open_page, session_fixture  # noqa: F401

EXACT = as_csv(invented_log(12, spreads={"Lathe": 0, "Mill": 0}))
LEARNED = learn(read_log(log_grids(EXACT), TableOptions()).lots)


def draft_of(options=None, **sheets):
    grids = [Grid(name, [line.split(",") for line in text.split("\n")]) for name, text in sheets.items()]
    return Draft("shop", grids, TableOptions(**options or {}))


def minutes(shop):
    return [sorted({ticks / 60 for ticks in each.durations.values()}) for each in shop.operations]


@pytest.mark.parametrize(
    ("headings", "cells", "options"),
    [
        ("setup (h),run time (min)", "1,1", {}),
        ("run time (min)", "7", {}),
        ("setup (min),run time per 100 pcs (min)", "60,100", {}),
        ("duration (min)", "70", {}),
        ("duration", "70 min", {}),
        ("setup (min),duration (min)", "10,60", {"setup": "added"}),
        ("setup (min),duration (min)", "10,70", {"setup": "included"}),
    ],
)
def test_times_are_typed_into_the_shops_own_columns(headings, cells, options):
    rows = [
        f"{step},10,{cells}" for step in ("A,1,Shaft,Lathe", "A,2,Shaft,Lathe|Mill", "B,1,Pin,Mill", "C,1,Cover,Saw")
    ]
    draft = draft_of(options, Operations="\n".join([f"job,step,part,machine,quantity,{headings}", *rows]))
    shop = taken_over(draft, LEARNED, True).draft.outcome.instance
    assert minutes(shop) == [[45 + 30], [45 + 30, 20 + 80], [70], [70]]
    assert {each.name: each.spread for each in shop.machines} == {"Lathe": 0, "Mill": 0, "Saw": None}
    assert minutes(taken_over(draft, LEARNED, False).draft.outcome.instance) == [[70]] * 4


def test_each_step_has_its_own_quantity_and_finished_ones_stay():
    rows = "A,1,Shaft,Mill,8,9,done\nA,2,Shaft,Lathe,5,9,\nA,3,Shaft,Mill,2,9,"
    draft = draft_of(Operations=f"job,step,part,machine,quantity,duration (min),status\n{rows}")
    assert [row[5] for row in taken_over(draft, LEARNED, True).draft.grids[0].rows[1:]] == ["9", 60, 36]


def test_a_routing_and_a_pool_take_it_over_in_one_step():
    log = EXACT.replace(b"Lathe", b"Lathe 1", 18).replace(b"Lathe,", b"Lathe 2,")
    learned = learn(read_log(log_grids(log), TableOptions()).lots)
    draft = draft_of(
        Orders="job,part,quantity\nA,Cover,10\nB,Cover,30",
        Routings="part,step,machine,setup (min),run time (min)\nCover,10,Lathe,5,5",
        Machines="machine,count\nLathe,2",
    )
    shop = with_learned(EditedShop(draft.grids, draft), learned, True)
    assert minutes(shop.standing.checked()) == [[100], [120]]
    assert [each.spread for each in shop.standing.checked().machines] == [0, 0]
    assert taken_over(draft, learned, True).unmatched == ["Mill"]
    assert shop.undone().draft.grids == draft.grids


def test_the_commands_sheets_join_a_shop_without_a_question(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "log.csv").write_bytes(as_csv(invented_log(20)))
    found = json.loads(command("history log.csv --json --out learned.xlsx").stdout)
    assert (found["bookings"], found["lots"], [each["lots"] for each in found["machines"]]) == (120, 40, [20, 20])
    sheets = open_grids((tmp_path / "learned.xlsx").read_bytes())[1:]
    draft = draft_of(Operations="job,machine,duration (h)\nA,Lathe,1\nA,Mill,2")
    shop = Draft("shop", [*draft.grids, *sheets]).outcome.instance
    assert [each.spread for each in (shop, *shop.machines)] == [each["spread"] for each in (found, *found["machines"])]
    assert "120 bookings in 40 lots" in command("history log.csv --out learned.xlsx").stdout
    (tmp_path / "learned.xlsx").write_text("mine")
    assert "--force" in command("history log.csv --out learned.xlsx", 2).stderr


def test_the_page_asks_shows_the_changes_and_takes_them_over(session):
    def open_shop():
        return session.page_state.change(lambda state: state).shop.open.instance

    page = open_page("pages/Shop.py")
    shop = b"job,part,machine,quantity,duration (min)\nA,Shaft,Lathe,10,70"
    again(page.file_uploader[0].set_value(("shop.csv", shop, "text/csv")).run())
    again(page.file_uploader(key="shop-log-0").set_value(("log.csv", EXACT.replace(b"Setup", b"S"), "text/csv")).run())
    again(button(page, "S → setup").click().run())
    assert ["A", "1", "Shaft", "Lathe", "70 min", "75 min"] in [
        row for t in page.dataframe for row in t.value.values.tolist()
    ]
    again(button(page, "Take these over").click().run())
    assert (minutes(open_shop()), open_shop().spread, button(page, "Take these over").disabled) == ([[75]], 0, True)
    again(button(page, "Undo").click().run())
    assert (minutes(open_shop()), open_shop().spread) == ([[70]], None)
