"""Published plans and scenarios: whose they are, which plan is the baseline, and what never takes them away."""

from dataclasses import replace

import pytest

from moql_core.formats.tables.editing.draft import Draft
from moql_core.formats.tables.editing.history import EditedShop
from moql_core.formats.tables.export.writer import shop_grids
from moql_core.model.errors import InputError
from moql_core.runs.execution.limits import ONE_USER
from moql_core.runs.storage.plans import Plans
from moql_core.runs.storage.shops import SavedShop, Shops
from moql_core.runs.storage.store import LOCAL_OWNER, Store, StoreFull

from ...welding import RUN, SCHEDULE, WELDING
from .test_migrations import frozen_store
from .test_store import filled


def saved_shop(store, owner="ann"):
    grids = shop_grids(WELDING)
    return Shops(store, owner).put(SavedShop.new(EditedShop(grids, Draft("welding", grids)), "")).id


def test_the_latest_plan_is_the_baseline_until_an_earlier_one_is_restored(tmp_path):
    store = filled(tmp_path)
    shop, other, plans = saved_shop(store), saved_shop(store), Plans(store, "ann")
    first, *_ = (plans.publish(shop, RUN, day) for day in ("Mon", "Tue", "Wed"))
    assert plans.publish(other, RUN, "Mon").number == 1
    plans.restore(first.id)
    for row in store.summaries("ann"):
        store.delete("ann", row.id)
    plans = Plans(Store(tmp_path), "ann")
    assert [(each.number, each.summary) for each in plans.entries(shop)] == [(1, "Mon"), (3, "Wed"), (2, "Tue")]
    assert plans.publish(shop, RUN, "Thu") == plans.entries(shop)[0]
    assert plans.entries(shop)[0].number == 4
    assert plans.run(first.id).front[0].starts.tolist() == SCHEDULE.starts.tolist()


def test_plans_and_scenarios_are_their_owners_alone_and_go_with_their_shop(tmp_path):
    store = Store(tmp_path)
    shop, ann, bob = saved_shop(store), Plans(store, "ann"), Plans(store, "bob")
    entry = ann.publish(shop, RUN, "")
    for more in (b"a", b"b"):
        Shops(store, "ann").change_scenarios(shop, lambda data, more=more: data + more)
    assert (bob.entries(shop), Shops(store, "bob").scenarios(shop)) == ([], b"")
    for attempt in (lambda: bob.run(entry.id), lambda: bob.restore(entry.id), lambda: bob.publish(shop, RUN, "")):
        with pytest.raises(InputError, match="deleted"):
            attempt()
    bob.delete(entry.id)
    assert (ann.shop_ids(), Shops(store, "ann").scenarios(shop)) == ({shop}, b"ab")
    Shops(store, "ann").delete(shop)
    assert store.size("ann") == 0


def test_a_plan_past_the_allowance_is_refused_and_the_baseline_stays(tmp_path):
    store = Store(tmp_path)
    shop = saved_shop(store)
    entry = Plans(store, "ann").publish(shop, RUN, "")
    plans = Plans(Store(tmp_path, replace(ONE_USER, stored=store.size("ann") + 10)), "ann")
    with pytest.raises(StoreFull, match="earlier plans"):
        plans.publish(shop, RUN, "")
    assert plans.entries(shop) == [entry]


def test_the_frozen_store_of_version_5_has_its_baseline(tmp_path):
    plans = Plans(frozen_store(tmp_path, 5), "bob")
    (shop,) = plans.shop_ids()
    assert [(each.number, each.summary) for each in plans.entries(shop)] == [(1, "Monday"), (2, "Tuesday")]
    assert plans.run(plans.entries(shop)[0].id).front[0].starts.tolist() == SCHEDULE.starts.tolist()
    assert Plans(Store(tmp_path), LOCAL_OWNER).shop_ids() == set()
