"""Published plans and scenarios: whose they are, which plan the floor has, and what never takes them away."""

from dataclasses import replace

import pytest
from msgspec import structs

from moql_core.formats.tables.editing.draft import Draft
from moql_core.formats.tables.export.writer import shop_grids
from moql_core.model.errors import InputError
from moql_core.planning.desk import Desk
from moql_core.planning.history.shop import EditedShop, SavedShop
from moql_core.runs.execution.limits import ONE_USER
from moql_core.runs.storage.plans import Plans
from moql_core.runs.storage.records import Records
from moql_core.runs.storage.shops import Shops
from moql_core.runs.storage.store import Store, StoreFull

from ...support.welding import SCHEDULE, WELDING
from .test_migrations import frozen_store
from .test_store import filled


def saved_shop(store, owner="ann"):
    grids = shop_grids(WELDING)
    return Shops(store, owner).put(SavedShop.new(EditedShop(grids, Draft("welding", grids))))


def test_the_latest_plan_is_the_floors_until_an_earlier_one_is_restored(tmp_path):
    store = filled(tmp_path)
    shop, other, plans = saved_shop(store), saved_shop(store), Plans(store, "ann")
    first, *_ = (plans.publish(shop, SCHEDULE, day) for day in ("Mon", "Tue", "Wed"))
    assert plans.publish(other, SCHEDULE, "Mon").number == 1
    plans.restore(first.id)
    for row in store.summaries("ann"):
        store.delete("ann", row.id)
    plans = Plans(Store(tmp_path), "ann")
    assert [(each.number, each.summary) for each in plans.entries(shop.id)] == [(1, "Mon"), (3, "Wed"), (2, "Tue")]
    assert plans.publish(shop, SCHEDULE, "Thu") == plans.entries(shop.id)[0]
    assert plans.entries(shop.id)[0].number == 4
    assert plans.run(first.id).front[0].starts.tolist() == SCHEDULE.starts.tolist()


def test_plans_and_scenarios_are_their_owners_alone_and_go_with_their_shop(tmp_path):
    store = Store(tmp_path)
    shop, ann, bob = saved_shop(store), Plans(store, "ann"), Plans(store, "bob")
    entry = ann.publish(shop, SCHEDULE, "")
    for more in (b"a", b"b"):
        Shops(store, "ann").change_scenarios(shop.id, lambda data, more=more: data + more)
    assert (bob.entries(shop.id), Shops(store, "bob").scenarios(shop.id)) == ([], b"")
    for attempt in (lambda: bob.run(entry.id), lambda: bob.restore(entry.id), lambda: bob.publish(shop, SCHEDULE, "")):
        with pytest.raises(InputError, match="deleted"):
            attempt()
    bob.delete(entry.id)
    assert (ann.entries(shop.id), Shops(store, "ann").scenarios(shop.id)) == ([entry], b"ab")
    Shops(store, "ann").delete(shop.id)
    assert store.size("ann") == 0


def test_a_plan_past_the_allowance_is_refused_and_the_floors_stays(tmp_path):
    store = Store(tmp_path)
    shop = saved_shop(store)
    entry = Plans(store, "ann").publish(shop, SCHEDULE, "")
    plans = Plans(Store(tmp_path, replace(ONE_USER, stored=store.size("ann") + 10)), "ann")
    with pytest.raises(StoreFull, match="earlier plans"):
        plans.publish(shop, SCHEDULE, "")
    assert plans.entries(shop.id) == [entry]


def test_a_plan_is_not_published_for_a_shop_that_has_been_saved_since_and_the_floors_is_not_deleted(tmp_path):
    store = Store(tmp_path)
    shop, plans = saved_shop(store), Plans(store, "ann")
    with pytest.raises(InputError, match="the floor has"):
        plans.delete(plans.publish(shop, SCHEDULE, "").id)
    Shops(store, "ann").put(shop)
    with pytest.raises(InputError, match="changed meanwhile"):
        plans.publish(shop, SCHEDULE, "")


def test_the_frozen_store_of_version_5_has_its_plans_each_after_the_one_that_the_floor_had(tmp_path):
    records = Records(frozen_store(tmp_path, 5), "bob")
    (shop,) = records.shops.entries()
    first, second = records.plans.entries(shop.id)
    assert (first.number, first.summary, first.follows) == (1, "Monday", second.id)
    assert (second.number, second.summary, second.follows) == (2, "Tuesday", "")
    assert records.published(first).schedule.starts.tolist() == SCHEDULE.starts.tolist()


def test_a_working_plan_and_a_freeze_wait_in_memory_while_the_store_is_full(tmp_path):
    shop = saved_shop(Store(tmp_path))
    store = Store(tmp_path, replace(ONE_USER, stored=1))
    records = Records(store, "ann")
    records.choose(shop.id, SCHEDULE, "Mine")
    assert (records.desks.chosen(shop.id), Records(store, "ann").desks.chosen(shop.id)) == (SCHEDULE, None)
    store.limits = ONE_USER
    records.desks.change(shop.id, lambda desk: structs.replace(desk, freeze=8.0))
    desks = Records(Store(tmp_path), "ann").desks
    assert desks.get(shop.id) == Desk(freeze=8.0, title="Mine")
    assert desks.chosen(shop.id).decisions == SCHEDULE.decisions
    assert Records(store, "bob").desks.get(shop.id) == Desk()
    records.shops.delete(shop.id)
    assert store.size("ann") == 0
