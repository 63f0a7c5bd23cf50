"""The Shop page's ways in and out: opening a file, the downloads, and on to Solve."""

from __future__ import annotations

import html
import re
from collections.abc import Callable

import streamlit as st

from ..analysis.phrases import counted
from ..charts.text import shortened
from ..formats import bundled
from ..formats.tables.draft import Draft
from ..formats.tables.template import template_workbook
from ..formats.tables.writer import fits_in_csv, shop_csv, shop_workbook
from ..model.errors import InputError
from . import shop_state, state
from .text import literal, show_error

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_SHAPES = {
    "One row per operation": "|Order|Step|Machine|Hours|\n|-|-|-|-|\n|0071|10|Saw|1.5|\n|0071|20|Lathe|4:30|",
    "One row per job": "|Job|Machine 1|Time 1|Machine 2|…|\n|-|-|-|-|-|\n|0071|Saw|1.5|Lathe|…|\n|0072|Mill|2|Saw|…|",
    "Orders and routings": "|Sheet|Columns|\n|-|-|\n|Orders|Order, Part, Qty|\n|Routings|Part, Machine, Run time|",
}


def welcome() -> None:
    """What the page shows until there is a file."""
    _heading(
        "Your shop", "Bring the spreadsheet as it is. You will see what was understood before anything is planned."
    )
    show_refusal()
    _uploader()
    with st.container(horizontal=True):
        _other_sources()
    st.space("small")
    for column, (shape, sample) in zip(st.columns(len(_SHAPES)), _SHAPES.items(), strict=True):
        column.markdown(f"**{shape}**\n\n{sample}")
    st.caption(
        "Headings can be English or Spanish, and any others can be matched by hand. Due dates, alternative machines, "
        "work in progress, downtime, shifts and holidays are all optional: the template shows how."
    )


def top_bar(draft: Draft) -> None:
    instance = draft.outcome.instance
    with st.container(key="top-bar", horizontal=True, vertical_alignment="center", gap="xsmall"):
        if instance:
            sizes = ((instance.jobs, "job"), (instance.operations, "operation"), (instance.machines, "machine"))
            invented = " · an invented shop" if draft.name == bundled.EXAMPLE_SHOP else ""
            _heading(draft.name, " · ".join(counted(len(items), noun) for items, noun in sizes) + invented)
        else:
            _heading(draft.name, "Not ready yet. The other pages keep the instance that they had.")
        # A new key closes the menu once another file is open.
        with st.popover("Open", icon=":material/folder_open:", key=f"shop-open-{id(shop_state.opened_draft())}"):
            _uploader()
            _other_sources()
        with st.popover("Download", icon=":material/download:", disabled=instance is None):
            _downloads(draft)
        ready = "Make it the instance, and go on to Solve." if instance else "First settle what is listed below."
        if st.button(
            "Solve this shop", type="primary", icon=":material/play_arrow:", disabled=not instance, help=ready
        ):
            shop_state.use(draft)
            st.switch_page("dashboard.py")


def show_refusal() -> None:
    with st.container(key="notices"):
        if error := st.session_state.pop("shop-refusal", None):
            show_error(error, "**This could not be opened.** Nothing has changed.")


def _heading(title: str, line: str) -> None:
    st.html(f'<div class="moql-heading"><h1>{html.escape(shortened(title, 60))}</h1><p>{html.escape(line)}</p></div>')


def _attempt(opening: Callable[[], None]) -> None:
    try:
        opening()
    except InputError as error:
        st.session_state["shop-refusal"] = error


def _uploader() -> None:
    # A new key empties the uploader, so that the same file can be given again after a correction.
    key = f"shop-file-{st.session_state.setdefault('shop-uploads', 0)}"

    def receive() -> None:
        if file := st.session_state[key]:
            st.session_state["shop-uploads"] += 1
            _attempt(lambda: shop_state.open_file(file.getvalue(), file.name))

    st.file_uploader("A CSV, TSV, xlsx, xls or ods file", key=key, on_change=receive)


def _other_sources() -> None:
    example = "60 invented orders, with shifts, downtime and due dates."
    st.button("Open the example shop", icon=":material/factory:", on_click=shop_state.open_example, help=example)
    instance = state.current_instance()
    st.button(
        f"Edit {literal(shortened(instance.name, 30))} as a table",
        icon=":material/edit:",
        on_click=_attempt,
        args=(lambda: shop_state.open_instance(instance),),
        help="The instance that the other pages are working on.",
    )
    template = "A workbook with every sheet and column, and a few rows to replace."
    _download("Download the template", template_workbook, "template.xlsx", XLSX, template)


def _downloads(draft: Draft) -> None:
    if instance := draft.outcome.instance:
        name = re.sub(r"[^\w. -]", "_", draft.name)[:80]
        whole = "What remains to be done, with machines and calendar. It reads back the same, with no questions."
        _download("Shop as a workbook", lambda: shop_workbook(instance), f"{name}-shop.xlsx", XLSX, whole)
        fits = fits_in_csv(instance)
        about = "One row per operation." if fits else "A CSV file cannot hold this shop's machines and calendar."
        _download("Shop as CSV", lambda: shop_csv(instance), f"{name}-shop.csv", "text/csv", about, disabled=not fits)


def _download(label: str, make: Callable[[], bytes], name: str, mime: str, about: str, disabled: bool = False) -> None:
    icon = ":material/download:"
    st.download_button(label, make, name, mime, help=about, icon=icon, on_click="ignore", disabled=disabled)
