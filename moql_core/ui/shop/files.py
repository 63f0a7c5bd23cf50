"""The Shop page's ways in and out: opening a file, the downloads, and on to Plan."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from ...formats.benchmark import bundled
from ...formats.tables.export.template import template_workbook
from ...formats.tables.export.writer import fits_in_csv, shop_csv, shop_workbook, workbook_bytes
from ...formats.tables.report import listed
from ...model.errors import InputError
from ...planning.history.shop import SavedShop
from ...planning.history.workbook import as_it_stands
from ...planning.spreads import without_usual_spread
from ...text.phrases import counted, shortened
from ..controls.widgets import Uploader, tab_state
from ..planning.controls import heading
from ..session import open_shop as shop_state
from ..session import state
from ..views.text import literal, show_error
from . import saved as shop_saved

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_EXAMPLES = {
    bundled.EXAMPLE_SHOP: ("Open the example shop", "60 invented orders, with shifts, downtime and due dates."),
    bundled.FABRICATION_SHOP: (
        "Open the fabrication shop",
        "An invented shop with assemblies, colour changeovers, and two welders for three stations.",
    ),
    bundled.MACHINE_SHOP: (
        "Open the machine shop",
        "An invented shop with setters, machines that run at night, skills, boxes and a furnace.",
    ),
}
_NOT_READY = "First settle what is listed below."
_WAYS_ON: tuple[tuple[str, str, str, dict[str, Any]], ...] = (
    ("Solve this shop", "dashboard.py", "Try any method and setting on it, on Solve.", {}),
    (
        "Go on to Plan",
        "pages/Plan.py",
        "Make a plan, or see the one it has.",
        {"type": "primary", "icon": ":material/arrow_forward:"},
    ),
)
_SHAPES = {
    "One row per operation": "|Order|Step|Machine|Hours|\n|-|-|-|-|\n|0071|10|Saw|1.5|\n|0071|20|Lathe|4:30|",
    "One row per job": "|Job|Machine 1|Time 1|Machine 2|…|\n|-|-|-|-|-|\n|0071|Saw|1.5|Lathe|…|\n|0072|Mill|2|Saw|…|",
    "Orders and routings": "|Sheet|Columns|\n|-|-|\n|Orders|Order, Part, Qty|\n|Routings|Part, Machine, Run time|",
}


def welcome() -> None:
    """What the page shows until there is a file."""
    heading("Your shop", "Bring the spreadsheet as it is. You will see what was understood before anything is planned.")
    show_notices()
    _uploader()
    with st.container(horizontal=True):
        _other_sources()
    shop_saved.listing()
    st.space("small")
    for column, (shape, sample) in zip(st.columns(len(_SHAPES)), _SHAPES.items(), strict=True):
        column.markdown(f"**{shape}**\n\n{sample}")
    st.caption(
        "Headings can be English or Spanish, and any others can be matched by hand. Due dates, alternative machines, "
        "work in progress, shifts, changeovers, people, furnace loads and assemblies are all "
        "optional: the template shows how."
    )


def top_bar(saved: SavedShop) -> None:
    draft = saved.shop.draft
    kept = " · not saved" if saved.id in state.now().shop.unsaved else " · saved"
    instance = saved.instance
    with st.container(key="top-bar", horizontal=True, vertical_alignment="center", gap="xsmall"):
        if instance:
            sizes = ((instance.jobs, "job"), (instance.operations, "operation"), (instance.machines, "machine"))
            invented = " · an invented shop" if draft.name.startswith(bundled.SHOPS) else ""
            changes = f" · with {counted(len(entries), 'change')}" if (entries := saved.shop.entries) else ""
            heading(
                draft.name, " · ".join(counted(len(items), noun) for items, noun in sizes) + changes + invented + kept
            )
        else:
            heading(draft.name, f"Not ready to be planned yet{kept}")
        # A new key closes the menu once another file is open.
        with st.popover("Open", icon=":material/folder_open:", key=f"shop-open-{saved.id}"):
            _uploader()
            with st.container(horizontal=True, gap="xsmall"):
                _other_sources()
            shop_saved.listing(saved)
        with st.popover("Download", icon=":material/download:", disabled=instance is None):
            _downloads(saved)
        for label, page, about, look in _WAYS_ON:
            if st.button(label, disabled=not instance, help=about if instance else _NOT_READY, **look):
                shop_state.use_open_shop()
                st.switch_page(page)


def show_notices() -> None:
    shops = state.now().shop
    with st.container(key="notices"):
        if refusal := shop_state.take_refusal():
            title, error = refusal
            show_error(error, f"**{title}** Nothing has changed.")
        if (saved := shops.open) and saved.shop.draft.outcome.instance and not saved.instance:
            advice = "**A change no longer fits the tables.** Correct them, undo, or remove it under Changes."
            show_error(InputError(saved.shop.standing.faults), advice)
        if shops.unsaved:
            names = listed(saved.name for saved in shops.unsaved.values())
            st.warning(
                f"**{literal(names)} could not be saved:** {literal(shops.not_saving)}. "
                "Editing still works. To keep your work when the server stops, download the shop.",
                icon=":material/warning:",
            )


def _attempt(opening: Callable[[], None]) -> None:
    shop_state.attempt(opening, "This could not be opened.")


def _uploader() -> None:
    uploader = tab_state(Uploader, "shop")
    key = f"shop-file-{uploader.emptied}"

    def receive() -> None:
        if file := st.session_state[key]:
            uploader.emptied += 1
            _attempt(lambda: shop_state.open_file(file.getvalue(), file.name))

    st.file_uploader("A CSV, TSV, xlsx, xls, ods or JSON file, or a zip with one", key=key, on_change=receive)


def _other_sources() -> None:
    for name, (label, about) in _EXAMPLES.items():
        opening = partial(shop_state.open_example, name)
        st.button(label, icon=":material/factory:", on_click=_attempt, args=(opening,), help=about)
    instance = state.current_instance()
    st.button(
        f"Edit {literal(shortened(instance.name, 30))} as a table",
        icon=":material/edit:",
        on_click=_attempt,
        args=(lambda: shop_state.open_instance(without_usual_spread(instance) if instance.origin else instance),),
        help="The instance that the other pages are working on.",
    )
    template = "A workbook with every sheet and column, and a few rows to replace."
    _download("Download the template", template_workbook, "template.xlsx", XLSX, template)


def _downloads(saved: SavedShop) -> None:
    if instance := saved.instance:
        name = re.sub(r"[^\w. -]", "_", saved.name)[:80]
        own = "Your own sheets and columns, with the edits and the changes typed into them."
        _download("Your workbook", lambda: workbook_bytes(as_it_stands(saved.shop).grids), f"{name}.xlsx", XLSX, own)
        whole = "Only what remains to be done, in the template's columns. It reads back with no questions."
        _download("Shop as a workbook", lambda: shop_workbook(instance), f"{name}-shop.xlsx", XLSX, whole)
        fits = fits_in_csv(instance)
        about = "One row per operation." if fits else "A CSV file cannot hold this shop's other sheets."
        _download("Shop as CSV", lambda: shop_csv(instance), f"{name}-shop.csv", "text/csv", about, disabled=not fits)


def _download(label: str, make: Callable[[], bytes], name: str, mime: str, about: str, disabled: bool = False) -> None:
    icon = ":material/download:"
    st.download_button(label, make, name, mime, help=about, icon=icon, on_click="ignore", disabled=disabled)
