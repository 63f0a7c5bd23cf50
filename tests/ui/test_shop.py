"""The Shop page's changes, without a page: two tabs, restarts and a failing store, against plain lists of rows."""

import copy
import tempfile
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from moql_core.formats.tables import TableOptions
from moql_core.formats.tables.editing.draft import Draft
from moql_core.formats.tables.files.recognition import open_grids
from moql_core.model.errors import InputError
from moql_core.model.plan.schedule import Schedule
from moql_core.planning.history import edits as changes
from moql_core.planning.history.edits import CellEdit, Edits
from moql_core.planning.history.shop import EditedShop, SavedShop
from moql_core.planning.record import Record
from moql_core.runs.storage.database import Database
from moql_core.runs.storage.shops import Shops
from moql_core.runs.storage.store import Store
from moql_core.ui.shop.editor import Editor
from moql_core.ui.state import shop_library as library
from moql_core.ui.state.shop_library import ShopState

WEEK = "job,machine,hours\nA,Saw,1\nB,Saw,2\nC,Mill,4\n"
TABS, HOURS = st.integers(0, 1), st.integers(1, 9).map(str)


def opened(text=WEEK, encoding="utf-8"):
    data = text.encode(encoding)
    return EditedShop(open_grids(data), Draft("week", open_grids(data)), data)


def typed(shop, row, column, text):
    return changes.with_edits(shop, Edits("Operations", "", (CellEdit(row, column, text),)))


def filled(rows):
    return [list(row) for row in rows if any(row)]


class Tab:
    """A browser's editor: it reports all that was done since it was drawn."""

    def __init__(self, saved, rows):
        self.editor = Editor(saved.id, saved.shop.draft.table("Operations"), "")
        self.report = {"edited_rows": {}, "added_rows": [], "deleted_rows": []}
        self.rows, self.added = copy.deepcopy(rows), []


class Planner(RuleBasedStateMachine):
    """The model has, for each shop, its versions as (rows, unit), and the place of the present one among them."""

    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.shops, self.state = Shops(Store(Path(self.folder.name)), "ann"), ShopState()
        self.versions, self.place, self.tabs, self.files = {}, {}, {}, 0
        self.open_a_file_of_the_same_name()
        self.draw(0)
        self.draw(1)

    def teardown(self):
        self.folder.cleanup()

    def model(self, shop_id):
        return copy.deepcopy(self.versions[shop_id][self.place[shop_id]])

    def expect(self, shop_id, rows, unit):
        if (rows, unit) != self.model(shop_id):
            self.place[shop_id] += 1
            self.versions[shop_id][self.place[shop_id] :] = [(rows, unit)]

    def send(self, shop_id, change):
        self.state = library.with_change(self.state, self.shops, shop_id, change)

    def report(self, tab):
        """Twice, as the browser repeats it with every later click."""
        for _ in range(2):
            tab.editor, edits = tab.editor.told(tab.report)
            if edits.cells or edits.deleted:
                self.send(tab.editor.shop_id, lambda shop, edits=edits: changes.with_edits(shop, edits))

    def drawn_rows(self, tab):
        """Those of the file that neither tab has deleted."""
        rows, _ = self.model(tab.editor.shop_id)
        return [row for row in (1, 2, 3) if rows[row] and tab.rows[row]]

    @precondition(lambda self: self.files < 3)
    @rule()
    def open_a_file_of_the_same_name(self):
        self.files += 1
        self.state = library.with_file(self.state, self.shops, opened(), f"file {self.files}")
        self.versions[self.state.open.id] = [([line.split(",") for line in WEEK.split()], None)]
        self.place[self.state.open.id] = 0

    @rule(tab=TABS)
    def draw(self, tab):
        self.tabs[tab] = Tab(self.state.open, self.model(self.state.open.id)[0])

    @rule(tab=TABS, pick=st.integers(0, 2), hours=HOURS)
    def type_in_a_cell(self, tab, pick, hours):
        tab = self.tabs[tab]
        for row in self.drawn_rows(tab)[pick : pick + 1]:
            rows, unit = self.model(tab.editor.shop_id)
            if tab.rows[row][2] != hours:
                rows[row][2] = tab.rows[row][2] = hours
            tab.report["edited_rows"][row - 1] = {"2": hours}
            self.report(tab)
            self.expect(tab.editor.shop_id, rows, unit)

    @rule(tab=TABS, hours=HOURS)
    def add_a_row(self, tab, hours):
        tab = self.tabs[tab]
        rows, unit = self.model(tab.editor.shop_id)
        tab.report["added_rows"].append({"0": "New", "1": "Oven", "2": hours})
        tab.added.append(len(rows))
        self.report(tab)
        self.expect(tab.editor.shop_id, [*rows, ["New", "Oven", hours]], unit)

    @rule(tab=TABS, hours=HOURS)
    def correct_the_row_added_last(self, tab, hours):
        tab = self.tabs[tab]
        rows, unit = self.model(tab.editor.shop_id)
        if tab.added:
            rows[tab.added[-1]][2] = tab.report["added_rows"][-1]["2"] = hours
            self.report(tab)
            self.expect(tab.editor.shop_id, rows, unit)

    @rule(tab=TABS)
    def delete_a_row(self, tab):
        tab = self.tabs[tab]
        for row in self.drawn_rows(tab)[1:2]:
            rows, unit = self.model(tab.editor.shop_id)
            rows[row] = tab.rows[row] = []
            tab.report["deleted_rows"].append(row - 1)
            self.report(tab)
            self.expect(tab.editor.shop_id, rows, unit)

    @rule(tab=TABS, unit=st.sampled_from(["h", "min"]))
    def answer(self, tab, unit):
        shop_id = self.tabs[tab].editor.shop_id
        self.send(shop_id, lambda shop: changes.with_answer(shop, "unit", unit))
        self.expect(shop_id, self.model(shop_id)[0], unit)

    @rule(tab=TABS, step=st.sampled_from([-1, 1]))
    def undo_or_redo(self, tab, step):
        shop_id = self.tabs[tab].editor.shop_id
        self.send(shop_id, EditedShop.undone if step < 0 else EditedShop.redone)
        self.place[shop_id] = min(max(self.place[shop_id] + step, 0), len(self.versions[shop_id]) - 1)
        for each in self.tabs.values():
            each.added = []

    @rule(pick=st.integers(0, 2))
    def restart(self, pick):
        self.shops = Shops(Store(Path(self.folder.name)), "ann")
        shop_id = list(self.versions)[pick % len(self.versions)]
        self.state = library.with_open(ShopState(), self.shops, shop_id)
        self.draw(0)
        self.draw(1)

    @invariant()
    def every_shop_is_as_the_model_has_it_on_the_page_and_in_the_store(self):
        assert len({entry.name for entry in library.entries(self.state, self.shops)}) == len(self.versions)
        for shop_id in self.versions:
            rows, unit = self.model(shop_id)
            for saved in (library.find(self.state, self.shops, shop_id), self.shops.get(shop_id)):
                assert filled(saved.shop.draft.grids[0].rows) == filled(rows)
                assert saved.shop.draft.options == TableOptions(unit=unit)


TestPlanner = Planner.TestCase
TestPlanner.settings = settings(max_examples=20, stateful_step_count=25, derandomize=True, deadline=None)


@pytest.fixture
def shops(tmp_path):
    return Shops(Store(tmp_path), "ann")


def test_a_row_that_is_filled_in_later_keeps_its_place_and_a_removed_one_goes():
    shop = opened("job,machine,hours\nA,Saw,1\n")
    editor = Editor("", shop.draft.table("Operations"), "")
    mill, drill = {"0": "A", "1": "Mill", "2": "2"}, {"0": "A", "1": "Drill", "2": "3"}
    for added, machines in (([{}, drill], ["Drill"]), ([mill, drill], ["Mill", "Drill"]), ([drill], ["Drill"])):
        editor, edits = editor.told({"edited_rows": {}, "added_rows": added, "deleted_rows": []})
        shop = changes.with_edits(shop, edits)
        assert [row[1] for row in filled(shop.draft.grids[0].rows)[2:]] == machines


def test_the_same_file_is_saved_once_until_it_has_been_edited(shops):
    state = library.with_file(ShopState(), shops, opened(), "digest")
    state = library.with_file(state, shops, opened(), "digest")
    state = library.with_change(state, shops, state.open.id, lambda shop: typed(shop, 1, 2, "9"))
    state = library.with_file(state, shops, opened(), "digest")
    assert [entry.name for entry in library.entries(state, shops)] == ["week (2)", "week"]
    assert library.with_name(state, shops, state.open.id, " week ").open.name == "week (2)"


def test_edits_wait_while_the_store_fails_and_are_saved_when_it_is_mended(shops, monkeypatch):
    state = library.with_file(ShopState(), shops, opened(), "first")
    shop_id, connect = state.open.id, Database._connect

    def read_only(database):
        connection = connect(database)
        connection.execute("PRAGMA query_only = ON")
        return connection

    with monkeypatch.context() as failing:
        failing.setattr(Database, "_connect", read_only)
        state = library.with_change(state, shops, shop_id, lambda shop: typed(shop, 1, 2, "9"))
        state = library.with_file(state, shops, opened(), "second")
        assert (len(state.unsaved), "cannot be written" in state.not_saving) == (2, True)
    assert not library.caught_up(state, shops).unsaved
    assert shops.get(shop_id).shop.draft.grids[0].rows[1] == ["A", "Saw", "9"]


def test_two_dashboards_on_one_store_lose_nothing(shops):
    one = library.with_file(ShopState(), shops, opened(), "digest")
    shop_id = one.open.id
    library.with_change(ShopState(), shops, shop_id, lambda shop: typed(shop, 1, 2, "10"))
    one = library.with_change(one, shops, shop_id, lambda shop: typed(shop, 2, 2, "20"))
    assert [row[2] for row in shops.get(shop_id).shop.draft.grids[0].rows[1:]] == ["10", "20", "4"]


def test_an_edit_of_a_deleted_shop_is_refused_and_touches_no_other(shops):
    state = library.with_file(ShopState(), shops, opened(), "first")
    gone = state.open.id
    state = library.with_file(library.without_shop(state, shops, gone), shops, opened(), "second")
    with pytest.raises(InputError, match="deleted"):
        library.with_change(state, shops, gone, lambda shop: typed(shop, 1, 2, "9"))


def test_another_encoding_mends_the_letters_and_keeps_what_was_typed():
    shop = changes.with_encoding(opened("job,machine,hours\nA,Łuk,1\n", "cp1250"), "cp1252")
    assert (shop.draft.grids[0].rows[1], shop.is_edited) == (["A", "£uk", "1"], False)
    shop = changes.with_encoding(typed(shop, 1, 0, "£1"), "cp1250")
    assert shop.draft.grids[0].rows[1] == ["£1", "Łuk", "1"]
    assert changes.without_edits(shop).draft.grids[0].rows[1] == ["A", "Łuk", "1"]


def test_a_plan_is_outdated_by_a_fault_or_a_change_but_not_by_a_new_name_or_an_undone_edit():
    shop = opened()
    saved = SavedShop.new(shop)
    plan = Schedule.checked(saved.instance, [0, 3600, 0])

    def why(shop):
        return Record(replace(saved, shop=shop)).why_outdated(plan)

    assert "fault" in why(typed(shop, 1, 2, "ask"))
    assert "changed" in why(typed(shop, 1, 2, "0.5"))
    assert not why(typed(shop, 1, 2, "9").undone())
    assert not why(changes.renamed(typed(shop, 1, 2, "1.0"), "other"))
