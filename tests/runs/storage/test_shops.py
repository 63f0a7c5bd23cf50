"""Saved shops: their format, their owners and their limits."""

import zlib
from dataclasses import replace
from datetime import date, datetime, time, timedelta

import pytest

from moql_core.formats.tables import TableOptions
from moql_core.formats.tables.editing.draft import Draft
from moql_core.formats.tables.files.delimited import text_grids
from moql_core.model.errors import InputError
from moql_core.planning.desk import Goal
from moql_core.planning.history.changes import description
from moql_core.planning.history.shop import EditedShop, SavedShop
from moql_core.planning.history.stored import dump_shop, load_shop
from moql_core.runs.execution.limits import SHARED
from moql_core.runs.storage.records import Records
from moql_core.runs.storage.shops import ChangedMeanwhile, Shops
from moql_core.runs.storage.store import LOCAL_OWNER, Store
from tests.planning.shops import work
from tests.support.tables import routes

from .test_migrations import frozen_store


def new_shop():
    grids = text_grids("job,machine,hours\nA,Saw,1\n")
    return SavedShop.new(EditedShop(grids, Draft("week", grids)), "digest")


def test_the_frozen_shop_of_format_1_opens_with_its_cells_answers_and_history(tmp_path):
    shops = Shops(frozen_store(tmp_path, 2), LOCAL_OWNER)
    (entry,) = shops.entries()
    shop = shops.get(entry.id).shop
    assert (shop.draft.name, shop.draft.options) == ("Semana «10»", TableOptions(columns={"Sitio": "machine"}))
    assert routes(shop.draft.grids, columns={"Sitio": "machine"}) == {"0071": "Sierra 4, Torno 30"}
    assert shop.draft.grids[0].rows[2] == ["0071", "Torno", timedelta(hours=30), date(2027, 3, 9)]
    assert (shop.draft.grids[1].rows[1], shop.draft.grids[2].rows[1]) == (
        [datetime(2027, 3, 1, 8)],
        ["Mon-Fri", time(8), time(16)],
    )
    assert shop.undone().draft.grids[0].rows[1] == ["0071", "Sierra", 1.5, date(2027, 3, 9)]
    assert shop.undone().undone().draft.options == TableOptions()
    assert shop.redone().draft.grids[0].rows[3] == ["0072", "=1+1", "2"]
    again = load_shop(dump_shop(shop), "again")
    assert (again.draft.grids, again.undo, again.redo) == (shop.draft.grids, shop.undo, shop.redo)


@pytest.mark.parametrize(
    "data, words",
    [(b"x", "damaged"), (zlib.compress(b'{"format": 1}'), "damaged"), (zlib.compress(b'{"format": 3}'), "newer MOQL")],
)
def test_a_damaged_or_newer_shop_is_refused_with_its_cause(data, words):
    with pytest.raises(InputError, match=words):
        load_shop(data, "week")


def test_a_shop_is_its_owners_alone_and_goes_with_the_shared_data(tmp_path):
    store = Store(tmp_path)
    own, ann, bob = (Shops(store, owner) for owner in (LOCAL_OWNER, "ann", "bob"))
    own.put(new_shop())
    saved = ann.put(new_shop())
    bob.delete(saved.id)
    assert (bob.entries(), bob.get(saved.id), ann.entries()) == ([], None, [saved.entry])
    store.delete_shared()
    assert (len(own.entries()), ann.entries()) == (1, [])


def test_a_revision_that_was_not_seen_is_not_overwritten(tmp_path):
    shops = Shops(Store(tmp_path), "ann")
    first = shops.put(new_shop())
    shops.put(first)
    with pytest.raises(ChangedMeanwhile):
        shops.put(first)


@pytest.mark.parametrize("limit, words", [("shops", "may save 1 shops"), ("stored", "may store")])
def test_a_browser_meets_its_limits_and_can_still_save_what_it_has(tmp_path, limit, words):
    room = {"shops": 1, "stored": len(dump_shop(new_shop().shop)) + 10}[limit]
    store = Store(tmp_path, replace(SHARED, **{limit: room}))
    saved = Shops(store, "ann").put(new_shop())
    with pytest.raises(InputError, match=words):
        Shops(store, "ann").put(new_shop())
    Shops(store, "ann").put(saved)
    Shops(store, "bob").put(new_shop())


def test_the_frozen_shop_of_format_2_opens_with_its_changes_working_plan_and_desk(tmp_path):
    records = Records(frozen_store(tmp_path, 7), "cy")
    saved = records.shops.get(records.shops.entries()[0].id)
    assert [(each.number, description(each.change, saved.instance)) for each in saved.shop.entries] == [
        (1, "The export friday"),
        (2, "One more machine like Saw: Saw 2"),
        (2, "One more Crane"),
        (2, "Open 08:00–12:00 on Sat 6 Mar"),
        (2, "New order R like A, due Mon 8 Mar 12:00"),
        (2, "Saw down from Sat 6 Mar 08:00 to Sat 6 Mar 09:00"),
        (3, "Progress until Fri 5 Mar 12:00, with 2 steps done and 1 in progress"),
        (4, "R, step 20 is pinned to Mill at Fri 5 Mar 14:00"),
    ]
    assert work(saved.instance) == {"A": "Mill 1.5*", "R": "Mill 2"}
    assert work(saved.shop.undone().undone().undone().undone().standing.instance) == {"A": "Saw 1, Mill 2"}
    record, desk = records.of(saved), records.desks.get(saved.id)
    assert record.is_published(record.current(records.desks.chosen(saved.id)))
    assert (desk.goal, desk.freeze) == (Goal(False, ("tardiness", "makespan"), {"late-orders": 0}), 4)
    assert [(str(tick.step), tick.left) for tick in desk.ticks] == [("R, step 20", 0)]
