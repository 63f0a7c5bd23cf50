"""The Shop page's part of the owner's state: opening a shop, sending it changes, and the answers remembered."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import PureWindowsPath

import streamlit as st

from ...formats.archives import unpacked
from ...formats.benchmark import bundled
from ...formats.decoding import check_size, file_bytes
from ...formats.reading import Reading, ReadOptions, read_bytes
from ...formats.tables import TableOptions, looks_like_table
from ...formats.tables.editing.draft import Draft, dump_answers, load_answers
from ...formats.tables.editing.history import EditedShop
from ...formats.tables.export.writer import shop_grids
from ...formats.tables.files.recognition import open_grids
from ...model.errors import InputError
from ...model.instance import Instance
from ...runs.storage.shops import SavedShop, ShopEntry, Shops
from . import state
from .owner import session
from .page_state import owner_state, shop_library
from .page_state.owner_state import OwnerState
from .page_state.shop_library import Change, ShopState
from .widgets import tab_state

Step = Callable[[ShopState, Shops], ShopState]


class _Refusal:
    untold: tuple[str, InputError] | None = None


def current_shop() -> SavedShop | None:
    if not state.now().shop.open and (name := state.bundled_name(state.current_instance()) or "") in bundled.SHOPS:
        open_example(name)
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
    _open(table_shop(data, file_name, encoding))


def table_shop(data: bytes, file_name: str, encoding: str | None = None) -> EditedShop:
    """With the answers remembered for its headings. Raises InputError if it holds no table."""
    grids = open_grids(data, encoding)
    is_text = bool(grids) and not grids[0].name
    shop = EditedShop(grids, Draft(PureWindowsPath(file_name).stem or "shop", grids), data if is_text else b"")
    if (key := _answers_key(shop)) and (remembered := session().recall(key)):
        shop = replace(shop, draft=replace(shop.draft, options=load_answers(remembered)))
    if encoding and is_text:
        shop = replace(shop, original=open_grids(data), draft=shop.draft.answered("encoding", encoding))
    if not shop.draft.outcome.tables:
        raise InputError(shop.draft.outcome.faults)
    return shop


def open_in_shop(data: bytes, file_name: str, encoding: str | None = None) -> None:
    """Call it from a page's body, not from a callback."""
    open_file(data, file_name, encoding)
    st.switch_page("pages/Shop.py")


def open_example(name: str) -> None:
    grids = open_grids(file_bytes(bundled.path_of(name)))
    _open(EditedShop(grids, Draft(name, grids)))


def open_instance(instance: Instance, notices: tuple[str, ...] = (), warnings: tuple[str, ...] = ()) -> None:
    first, *others = shop_grids(instance)
    grids = [replace(first, notices=notices, warnings=warnings), *others]
    _open(EditedShop(grids, Draft(instance.name, grids)), instance)


def reopen(shop_id: str) -> None:
    _send(lambda shop, shops: shop_library.with_open(shop, shops, shop_id), use=True)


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

    _send(lambda shop, shops: shop_library.with_change(shop, shops, shop_id, remembering))


def send(shop_id: str, step: Callable[..., EditedShop], *details: object) -> None:
    """A widget's callback: `step` is one of shop_changes, and `details` are what the user did."""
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


def _open(shop: EditedShop, instance: Instance | None = None) -> None:
    source = hashlib.sha256(ascii((shop.draft.name, shop.original, shop.draft.options)).encode()).hexdigest()
    _send(lambda now, shops: shop_library.with_file(now, shops, shop, source), use=True)
    if instance:
        sheet = shop.original[0]
        state.use_instance(instance, sheet.notices, sheet.warnings)


def _send(step: Step, use: bool = False) -> ShopState:
    """When the open shop changes and reads without fault, it becomes the instance of every page."""
    shops = session().shops

    def apply(before: OwnerState) -> OwnerState:
        after = replace(before, shop=step(before.shop, shops))
        was, draft = (saved and saved.shop.draft for saved in (before.shop.open, after.shop.open))
        if draft and (use or draft is not was) and (instance := draft.outcome.instance):
            report = draft.outcome.report
            return owner_state.with_instance(after, instance, report.notices, report.warnings)
        return after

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
