"""Handing a plan over: what changes against the plan that the floor has, or the whole dispatch lists."""

from __future__ import annotations

from functools import partial

import streamlit as st

from ...analysis.explain.waits import bottleneck
from ...model.errors import InputError
from ...planning.record import PublishedPlan
from ...reports.changes import Sort, changes_csv
from ...reports.handout import Handout
from ...reports.printable import printable_changes, printable_list, printable_loads
from ...reports.tables import cell_text
from ...reports.workbook import changes_workbook
from ..controls.downloads import PLAN_FILES, download, file_word
from ..session.owner import session
from ..views.report_table import show_table
from ..views.text import literal, show_error
from .in_hand import InHand, changes_of, story

CHANGES, WHOLE = "Changes", "The whole plan"
CHANGE_FILES = (
    ("Print the changes", "html", printable_changes, "One HTML file, with a page for each machine that has changes."),
    ("Workbook", "xlsx", changes_workbook, "The list of changes, as one sheet."),
    ("CSV", "csv", changes_csv, "The list of changes, for another program."),
)


def hand_over_tab(hand: InHand, key: str) -> None:
    try:
        floor = session().records.floor_for(hand.record, hand.plan) if hand.record else None
    except InputError as error:
        show_error(error, "**The plan before this one cannot be read,** so no changes are listed.")
        floor = None
    show_hand_over(hand.handout, floor, key, bool(hand.outdated))


def show_hand_over(handout: Handout, floor: PublishedPlan | None, key: str, is_outdated: bool = False) -> None:
    """Without a plan on the `floor`, there are no changes to list."""
    row = st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
    view = WHOLE
    if floor:
        look = {"required": True, "label_visibility": "collapsed", "key": f"{key}-handed", "persist_state": "session"}
        view = row.segmented_control("What to hand over", (CHANGES, WHOLE), default=CHANGES, **look)  # type: ignore[call-overload]
    mark, ending = (" (outdated)", "outdated-") if is_outdated else ("", "")
    shop = handout.schedule.instance
    if floor and view == CHANGES:
        changes = changes_of(floor.schedule, handout.schedule)
        lines = changes.lines
        with row:
            for label, suffix, write, about in CHANGE_FILES:
                look = {"help": about, "disabled": not lines, "key": f"{key}-changes-{suffix}"}
                download(label + mark, partial(write, changes), shop, f"{ending}changes.{suffix}", **look)
            st.space("stretch")
            if any(line.sort is Sort.SLID for line in lines):
                about = (
                    "Work that keeps its machine and its turn, but starts at another time. The files always list it."
                )
                if not st.toggle("Show what only slid", True, f"{key}-slid", about, persist_state="session"):
                    lines = [line for line in lines if line.sort is not Sort.SLID]
        st.markdown(f"**Against {floor.entry.name}.** {story(changes)}")
        if lines:
            show_table(changes.table_of(lines), shop, f"{key}_changes")
        else:
            st.caption("No machine's order of work changes.")
        return
    with row:
        for label, suffix, make, about in PLAN_FILES:
            look = {"help": about, "key": f"{key}-plan-{suffix}"}
            download(label + mark, partial(make, handout), shop, f"{ending}plan.{suffix}", **look)
    _dispatch_list(handout, key, mark, ending)


def _dispatch_list(handout: Handout, key: str, mark: str, ending: str) -> None:
    shop = handout.schedule.instance
    names, busiest = [station.name for station in shop.stations], bottleneck(handout.plan.loads).station
    row = st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall")
    station = row.selectbox("Dispatch list of", range(len(names)), busiest, names.__getitem__, width=300)
    if not handout.dispatch[station].rows:
        st.caption("It has no work in this plan.")
        return
    sheets, number = handout.load_sheets.get(station, []), 0
    name = f"{ending}{file_word(names[station]) or 'list'}"
    with row:
        if sheets:
            starts = [f"{k}: {cell_text(shop, sheet.facts[0][1])}" for k, sheet in enumerate(sheets, 1)]
            number = st.selectbox("Load", range(len(sheets) + 1), 0, ["All", *starts].__getitem__, width=220)
        look = {"help": "One HTML file to open and print.", "key": f"{key}-list"}
        download(f"Print this list{mark}", partial(printable_list, handout, station), shop, f"{name}.html", **look)
        if sheets:
            look = {"help": "One HTML file, with a page for each load.", "key": f"{key}-loads"}
            write = partial(printable_loads, handout, station)
            download(f"Print the load sheets{mark}", write, shop, f"{name}-loads.html", **look)
    if number:
        sheet = sheets[number - 1]
        st.markdown(" · ".join(f"{label}: **{literal(cell_text(shop, value))}**" for label, value in sheet.facts))
        show_table(sheet.table, shop, f"{key}_load", most_rows=10)
    else:
        show_table(handout.dispatch[station], shop, f"{key}_dispatch", most_rows=10)
