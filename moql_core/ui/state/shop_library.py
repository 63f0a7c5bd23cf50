"""An owner's shops: the open one, and saving every change to any of them. No Streamlit here.

The store has the last word on a shop, except on one that it could not take, which waits in the state.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ...formats.tables import TableOptions
from ...model.errors import InputError
from ...model.shop.instance import Instance
from ...planning.history.edits import renamed
from ...planning.history.shop import EditedShop, SavedShop, ShopEntry
from ...runs.storage.database import StoreError
from ...runs.storage.shops import ChangedMeanwhile, Shops, free_name

MAX_UNSAVED = 5
GONE = "that shop has been deleted"

Change = Callable[[EditedShop], EditedShop]


class Seen(NamedTuple):
    """What Solve was showing."""

    instance: Instance
    run_id: str | None
    selection: object


@dataclass(frozen=True)
class ShopState:
    open: SavedShop | None = None
    is_resumed: bool = False
    """Whether the last shop has been looked for since the server started."""
    seen: Seen | None = None
    """When a planner's page was last drawn."""
    reused: TableOptions | None = None
    """The answers that the open shop took from an earlier file."""
    unsaved: Mapping[str, SavedShop] = field(default_factory=dict)
    not_saving: str = ""
    """Why the store did not take them."""
    added_rows: Mapping[str, Mapping[str, tuple[str, int]]] = field(default_factory=dict)
    """`EditedShop.added` by the shop's id, since a tab may go on editing a shop that is no longer open."""


def entries(state: ShopState, shops: Shops) -> list[ShopEntry]:
    """The latest change first."""
    found: dict[str, ShopEntry] = {}
    with suppress(StoreError):
        found = {entry.id: entry for entry in shops.entries()}
    found |= {saved.id: saved.entry for saved in state.unsaved.values()}
    return sorted(found.values(), key=lambda entry: -entry.changed)


def find(state: ShopState, shops: Shops, shop_id: str) -> SavedShop:
    """The shop as it is now. Raises InputError if it is gone or cannot be read."""
    if shop_id in state.unsaved:
        return state.unsaved[shop_id]
    if state.open and state.open.id == shop_id:
        stored = next((entry.stamp for entry in entries(state, shops) if entry.id == shop_id), None)
        if stored in (None, state.open.stamp):
            return state.open
    if (saved := shops.get(shop_id)) is None:
        raise InputError(GONE)
    return replace(saved, shop=replace(saved.shop, added=state.added_rows.get(shop_id, {})))


def with_file(state: ShopState, shops: Shops, shop: EditedShop, source: str) -> ShopState:
    """Open a shop as its file has it. No saved shop is replaced: where the name is taken, this one is numbered."""
    known = entries(state, shops)
    for entry in known:
        if entry.source == source:
            with suppress(InputError):
                return replace(with_open(state, shops, entry.id), reused=shop.draft.options)
    saved = SavedShop.new(renamed(shop, free_name(shop.draft.name, known)), source)
    # A shop that nobody has changed is still in its file, so it need not wait for the store.
    waiting = {key: other for key, other in state.unsaved.items() if not other.source}
    state = _saved(replace(state, open=saved, reused=shop.draft.options, unsaved=waiting), shops, saved)
    if len(state.unsaved) > MAX_UNSAVED:
        raise InputError(f"{MAX_UNSAVED} edited shops are not saved, as {state.not_saving}; download and delete one")
    return state


def with_open(state: ShopState, shops: Shops, shop_id: str) -> ShopState:
    return replace(state, open=find(state, shops, shop_id), reused=None)


def with_change(state: ShopState, shops: Shops, shop_id: str, change: Change) -> ShopState:
    """Apply it to that shop as it is now, and save it. It becomes the open shop, if another tab had left it."""
    before = find(state, shops, shop_id)
    if not (state.open and state.open.id == shop_id):
        state = replace(state, open=before, reused=None)
    shop = change(before.shop)
    if shop is before.shop:
        return state
    return _saved(state, shops, replace(before, shop=shop, source="", changed=time.time()))


def with_name(state: ShopState, shops: Shops, shop_id: str, name: str) -> ShopState:
    if not (name := " ".join(name.split())):
        return state
    free = free_name(name, [entry for entry in entries(state, shops) if entry.id != shop_id])
    return with_change(state, shops, shop_id, lambda shop: renamed(shop, free))


def without_shop(state: ShopState, shops: Shops, shop_id: str) -> ShopState:
    if shop_id not in state.unsaved or state.unsaved[shop_id].stamp:
        shops.delete(shop_id)
    return replace(
        state,
        open=None if state.open and state.open.id == shop_id else state.open,
        unsaved={key: saved for key, saved in state.unsaved.items() if key != shop_id},
        added_rows={key: rows for key, rows in state.added_rows.items() if key != shop_id},
    )


def caught_up(state: ShopState, shops: Shops) -> ShopState:
    """Try again to save what waits, and take in what another dashboard has done to the open shop."""
    for saved in state.unsaved.values():
        state = _saved(state, shops, saved)
    if state.open:
        with suppress(InputError):
            return replace(state, open=find(state, shops, state.open.id))
    return state


def _saved(state: ShopState, shops: Shops, saved: SavedShop) -> ShopState:
    is_open = state.open is not None and state.open.id == saved.id
    unsaved = {key: other for key, other in state.unsaved.items() if key != saved.id}
    try:
        try:
            saved = shops.put(saved)
        except ChangedMeanwhile:
            # Both versions hold somebody's work, so both stay.
            name = free_name(saved.name, entries(state, shops))
            saved = SavedShop.new(renamed(saved.shop, name), saved.source)
            saved = shops.put(saved)
    except StoreError as error:
        unsaved[saved.id] = saved
        state = replace(state, not_saving=str(error))
    added_rows = {**state.added_rows, saved.id: saved.shop.added}
    return replace(state, open=saved if is_open else state.open, unsaved=unsaved, added_rows=added_rows)
