"""The file in hand on the Shop page, and the answers remembered for files like it."""

from __future__ import annotations

from dataclasses import replace
from pathlib import PureWindowsPath

import streamlit as st

from ..formats import bundled
from ..formats.decoding import check_size, file_bytes
from ..formats.reading import read_bytes
from ..formats.tables import TableOptions, looks_like_table
from ..formats.tables.draft import Draft, dump_answers, load_answers
from ..formats.tables.recognition import open_grids
from ..formats.tables.writer import shop_grids
from ..model.errors import InputError
from ..model.instance import Instance
from . import state
from .owner import desk


def current_draft() -> Draft | None:
    if "shop" not in desk().state and state.bundled_name(state.current_instance()) == bundled.EXAMPLE_SHOP:
        open_example()
    return desk().state.get("shop")


def opened_draft() -> Draft:
    """The file in hand, without any edit."""
    return desk().state["shop_opened"]


def answers_were_reused() -> bool:
    return desk().state.get("shop_reused", False)


def open_file(data: bytes, file_name: str) -> None:
    """Raises InputError, and keeps the file in hand, if this one cannot even be opened."""
    check_size(len(data))
    if not looks_like_table(data):
        open_instance(_as_benchmark(data, file_name))
        return
    draft = Draft(PureWindowsPath(file_name).stem or "shop", open_grids(data))
    remembered = desk().recall(_memory_key(draft)) if draft.headings_key else None
    draft = replace(draft, options=load_answers(remembered)) if remembered else draft
    if not draft.outcome.tables:
        raise InputError(draft.outcome.faults)
    _open(draft)


def open_in_shop(data: bytes, file_name: str) -> None:
    """Call it from a page's body, not from a callback."""
    open_file(data, file_name)
    st.switch_page("pages/Shop.py")


def open_example() -> None:
    _open(Draft(bundled.EXAMPLE_SHOP, open_grids(file_bytes(bundled.path_of(bundled.EXAMPLE_SHOP)))))


def open_instance(instance: Instance) -> None:
    _open(Draft(instance.name, shop_grids(instance)), use_it=False)
    state.use_instance(instance)


def change(draft: Draft) -> None:
    """Keep an edit or an answer. Once it reads without fault, it is the instance of every page."""
    opened = opened_draft()
    if draft.options != desk().state["shop"].options and opened.headings_key:
        desk().remember(_memory_key(opened), dump_answers(draft.options))
    desk().state["shop"] = draft
    use(draft)


def use(draft: Draft) -> None:
    if draft.outcome.instance:
        state.use_instance(draft.outcome.instance, draft.outcome.report.notices)


def forget_answers(draft: Draft) -> None:
    desk().state["shop_reused"] = False
    change(replace(draft, options=TableOptions()))


def _open(draft: Draft, use_it: bool = True) -> None:
    desk().state.update(shop=draft, shop_opened=draft, shop_reused=draft.options != TableOptions())
    st.session_state.pop("shop-kind", None)
    if use_it:
        use(draft)


def _as_benchmark(data: bytes, file_name: str) -> Instance:
    try:
        return read_bytes(data, file_name).instance
    except InputError as error:
        if any(fault.option for fault in error.faults):
            raise InputError("this is a benchmark file that needs a choice; upload it on the Solve page") from None
        raise


def _memory_key(draft: Draft) -> str:
    return f"table-answers:{draft.headings_key}"
