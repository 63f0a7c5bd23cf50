"""The Shop page's part of the owner's state: opening a shop, sending it changes, and the answers remembered."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import streamlit as st

from ...formats.archives import unpacked
from ...formats.benchmark import bundled
from ...formats.decoding import check_size, file_bytes
from ...formats.reading import Reading, ReadOptions, read_bytes
from ...formats.tables import TableOptions, looks_like_table
from ...formats.tables.editing.draft import Draft, dump_answers, load_answers
from ...formats.tables.files.recognition import open_grids
from ...model.errors import InputError
from ...model.shop.instance import Instance
from ...planning.history.shop import EditedShop, SavedShop, ShopEntry
from ...runs.storage.shops import Shops
from ..controls.widgets import tab_state
from ..state import owner_state, shop_library
from ..state.owner_state import OwnerState
from ..state.shop_library import Change, Seen, ShopState
from . import state
from .browser_clock import with_browser_zone
from .owner import session

Step = Callable[[ShopState, Shops], ShopState]
_LAST_SHOP = "last-shop"


class _Refusal:
    untold: tuple[str, InputError] | None = None


def current_shop() -> SavedShop | None:
    """After a restart, it is the one that was open last."""
    if not (state.now().shop.open or state.now().shop.is_resumed):
        last, entries = session().recall(_LAST_SHOP), saved_shops()
        for entry in [entry for entry in entries if last in (None, entry.id)][:1]:
            with suppress(InputError):
                reopen(entry.id, use=False)
        _send(lambda shop, _: replace(shop, is_resumed=True))
    return _send(shop_library.caught_up).open


def saved_shops() -> list[ShopEntry]:
    return shop_library.entries(state.now().shop, session().shops)


def open_file(data: bytes, file_name: str, encoding: str | None = None) -> None:
    """Raises InputError, and keeps the open shop, if this file cannot even be opened."""
    check_size(len(data))
    data, file_name = unpacked(data, file_name)
    if not looks_like_table(data, encoding):
        reading = _as_benchmark(data, file_name, encoding)
        open_instance(reading.instance, reading.notices, reading.warnings)
        return
    shop = table_shop(data, file_name, encoding)
    _open(replace(shop, draft=replace(shop.draft, options=with_browser_zone(shop.draft.options))))


def table_shop(data: bytes, file_name: str, encoding: str | None = None) -> EditedShop:
    """With the answers remembered for its headings. Raises InputError if it holds no table."""
    shop = EditedShop.of_file(data, file_name, TableOptions(encoding=encoding))
    if (key := _answers_key(shop)) and (remembered := session().recall(key)):
        options = replace(load_answers(remembered), encoding=shop.draft.options.encoding)
        shop = replace(shop, draft=replace(shop.draft, options=options))
    return shop


def open_in_shop(data: bytes, file_name: str, encoding: str | None = None) -> None:
    """Call it from a page's body, not from a callback."""
    open_file(data, file_name, encoding)
    st.switch_page("pages/Shop.py")


def open_example(name: str) -> None:
    grids = open_grids(file_bytes(bundled.path_of(name)))
    _open(EditedShop(grids, Draft(name, grids)))


def open_instance(instance: Instance, notices: tuple[str, ...] = (), warnings: tuple[str, ...] = ()) -> None:
    _open(EditedShop.of_instance(instance, notices, warnings))


def reopen(shop_id: str, use: bool = True) -> None:
    """With `use`, it becomes Solve's instance too."""
    _send(lambda shop, shops: shop_library.with_open(shop, shops, shop_id), use)


def rename(shop_id: str, name: str) -> None:
    _send(lambda shop, shops: shop_library.with_name(shop, shops, shop_id, name))


def delete(shop_id: str) -> None:
    _send(lambda shop, shops: shop_library.without_shop(shop, shops, shop_id))


def change(shop_id: str, step: Change) -> None:
    """Apply and save an edit or an answer. Raises InputError if it cannot be applied."""
    remember = session().remember

    def remembering(before: EditedShop) -> EditedShop:
        after = step(before)
        answers = dump_answers(after.draft.options)
        if answers != dump_answers(before.draft.options) and (key := _answers_key(after)):
            remember(key, answers)
        return after

    _send(lambda shop, shops: shop_library.with_change(shop, shops, shop_id, remembering), use=True)


def send(shop_id: str, step: Callable[..., EditedShop], *details: object) -> None:
    """A widget's callback: `step` is one of `planning.history.edits`, and `details` are what the user did."""
    attempt(lambda: change(shop_id, lambda shop: step(shop, *details)))


def attempt(action: Callable[[], None], heading: str = "This could not be done.") -> None:
    try:
        action()
    except InputError as error:
        tab_state(_Refusal).untold = heading, error


def take_refusal() -> tuple[str, InputError] | None:
    """The heading and the error of an attempt that failed, to be shown once."""
    refusal = tab_state(_Refusal)
    untold, refusal.untold = refusal.untold, None
    return untold


def use_open_shop() -> None:
    _send(lambda shop, _: shop, use=True)


def _open(shop: EditedShop) -> None:
    source = hashlib.sha256(ascii((shop.draft.name, shop.original, shop.draft.options)).encode()).hexdigest()
    _send(lambda now, shops: shop_library.with_file(now, shops, shop, source), use=True)


def _send(step: Step, use: bool = False) -> ShopState:
    """With `use`, the open shop becomes Solve's instance, if it has no fault. If it is already, it is kept up."""
    owner = session()

    def apply(before: OwnerState) -> OwnerState:
        after = replace(before, shop=step(before.shop, owner.shops))
        was, saved = before.shop.open, after.shop.open
        if (was and was.id) != (saved and saved.id):
            owner.remember(_LAST_SHOP, saved.id if saved else "")
        is_used = was and saved is not was and before.instance is was.instance
        if not (saved and (use or is_used) and (instance := saved.instance)):
            return after
        report = saved.shop.draft.outcome.report
        after = replace(owner_state.with_instance(after, instance, report.notices, report.warnings), instance=instance)
        return replace(after, shop=replace(after.shop, seen=Seen(instance, after.run_id, after.selection)))

    return state.change(apply).shop


def _as_benchmark(data: bytes, file_name: str, encoding: str | None) -> Reading:
    try:
        return read_bytes(data, file_name, ReadOptions(tables=TableOptions(encoding=encoding)))
    except InputError as error:
        if any(fault.option for fault in error.faults):
            raise InputError("this is a benchmark file that needs a choice; upload it on the Solve page") from None
        raise


def _answers_key(shop: EditedShop) -> str:
    headings = Draft("", shop.original).headings_key
    return headings and f"table-answers:{headings}"
