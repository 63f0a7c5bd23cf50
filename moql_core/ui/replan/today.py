"""The tab that brings in today: three ways to bring the shop up to date, beside what has changed since its plan."""

from __future__ import annotations

from collections import Counter
from datetime import date, datetime

import streamlit as st

from ...formats.archives import unpacked
from ...formats.decoding import check_size
from ...formats.tables import looks_like_table
from ...model.errors import InputError
from ...model.shop.instance import Instance
from ...planning.history.additions import Moment
from ...planning.history.changes import as_moment
from ...planning.history.exports import BroughtIn, with_export
from ...planning.history.progress import present
from ...planning.history.shop import EditedShop
from ...planning.history.ticking import expected_progress, likely_now, now_in, planned_work
from ...planning.replan.shop_changes import Kind
from ...reports.tables import ReportTable, amount_heading
from ...text.phrases import counted, moment
from ..controls.widgets import Uploader, tab_state
from ..planning.controls import shop_button
from ..planning.tabs import open_tab
from ..session import open_shop
from ..views.report_table import show_table
from ..views.text import attempt, literal, report, show_error
from .day import REPLAN, Day
from .ticking import REFUSED, has_pieces, save_progress, show_unsaved_ticks, tick_off

AS_PLANNED, TICK_OFF, UPLOAD = "All went to plan", "Tick off work", "Upload the export"
_COLOURS = {
    Kind.UNMATCHED: "red",
    Kind.NEW: "blue",
    Kind.FINISHED: "green",
    Kind.AHEAD: "green",
    Kind.BEHIND: "orange",
    Kind.LONGER: "orange",
    Kind.DUE: "orange",
}


def today_tab(day: Day) -> None:
    if (shop := day.record.shop) is None:
        _not_ready(day)
        return
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        now = _now_inputs(day, shop)
        way = st.segmented_control(
            "How",
            (AS_PLANNED, TICK_OFF, UPLOAD),
            default=AS_PLANNED,
            required=True,
            key="replan-way",
            label_visibility="collapsed",
            persist_state="session",
        )
        st.space("stretch")
        _undo_buttons(day)
    for_ticks = [13, 7] if has_pieces(shop) else [11, 9]
    doing, changed = st.columns(for_ticks if way == TICK_OFF else [2, 3], gap="medium")
    with doing:
        if now is None:
            st.info("Say what time it is now.")
        elif way == UPLOAD:
            _upload(day, shop, now)
        elif now < _since(shop):  # type: ignore[operator]
            st.warning(f"The shop is already at {moment(shop, _since(shop))}. To go back, press Undo.")
        elif way == TICK_OFF:
            tick_off(day, now)
        else:
            _as_planned(day, shop, now)
    with changed:
        show_unsaved_ticks(day, shop)
        _changes(day, shop)


def _since(shop: Instance) -> Moment:
    return as_moment(shop, present(shop))


def _now_inputs(day: Day, shop: Instance) -> Moment | None:
    """They start afresh whenever the shop's present or its published plan changes."""
    likely = likely_now(shop, day.published.schedule)
    key = f"replan-now-{day.saved.id}-{day.published.entry.id}-{present(shop)}"
    if isinstance(likely, datetime):
        first, about = likely.date().replace(month=1, day=1), "The moment from which the new plan starts."
        days = date(first.year - 1, 1, 1), date(first.year + 20, 1, 1)
        today = st.date_input("Now", likely, *days, f"{key}-day", about, width=140, persist_state="session")
        clock = st.time_input("At", likely, f"{key}-time", width=100, persist_state="session")
        return datetime.combine(today, clock) if today and clock else None
    about = "The time on the published plan's clock. The shop keeps that clock, and nothing starts before now."
    label = amount_heading("Now", shop)
    return st.number_input(label, 0.0, 1e12, likely, 1.0, "%g", key, about, width=160, persist_state="session")


def _undo_buttons(day: Day) -> None:
    saved = day.saved
    for label, step, possible in (
        ("Undo", EditedShop.undone, saved.shop.undo),
        ("Redo", EditedShop.redone, saved.shop.redo),
    ):
        st.button(
            label,
            f"replan-{label}-{saved.id}",
            "The shop's own steps, as on the Shop page. They outlast a restart.",
            attempt,
            (lambda step=step: open_shop.change(saved.id, step),),
            icon=f":material/{label.lower()}:",
            disabled=not possible,
        )


def _not_ready(day: Day) -> None:
    show_error(InputError(day.saved.shop.standing.faults), "**The shop has a fault or an open question.**")
    with st.container(horizontal=True, gap="xsmall"):
        shop_button("Settle it on Shop")
        _undo_buttons(day)


def _as_planned(day: Day, shop: Instance, now: Moment) -> None:
    matching = day.record.matching
    moved_to = now_in(matching.shop, now)
    if moved_to == present(matching.shop):
        st.markdown(f"The shop is up to date: it starts at **{moment(shop, _since(shop))}**.")
        st.caption("Tick off what went otherwise, or set a later time to move on.")
        shop_button("Add orders or downtime on Shop")
        return
    progress = expected_progress(matching.shop, planned_work(matching, moved_to), moved_to)
    under_way = sum(bool(each.left) for each in progress.values())
    st.markdown(
        f"By **{moment(shop, now)}**, working to plan {day.published.entry.number} finishes "
        f"{counted(len(progress) - under_way, 'operation')}, and has {under_way or 'none'} in progress."
    )
    st.button(
        "All went to plan until now", type="primary", on_click=attempt, args=(lambda: save_progress(day, now), REFUSED)
    )
    st.caption("Your tables stay as they are. The progress is kept beside them, under Changes on Shop.")


def _upload(day: Day, shop: Instance, now: Moment) -> None:
    uploader = tab_state(Uploader, "replan")
    key = f"replan-file-{uploader.emptied}"

    def bring_in(data: bytes, name: str) -> None:
        check_size(len(data))
        data, name = unpacked(data, name)
        if not looks_like_table(data):
            raise InputError("this is no table of orders", name)
        export, outcomes = open_shop.table_shop(data, name), list[BroughtIn]()

        def replaced(edited: EditedShop) -> EditedShop:
            outcomes.append(with_export(edited, export, now, from_now))
            return outcomes[-1].shop

        open_shop.change(day.saved.id, replaced)
        report(f"**{literal(name)}** is now this shop's file. {literal(outcomes[-1].story)}".strip())

    def receive() -> None:
        if file := st.session_state[key]:
            uploader.emptied += 1
            attempt(lambda: bring_in(file.getvalue(), file.name), REFUSED)

    about = "On, a release or a due date of 8 in the file means 8 from now. Off, it is on the published plan's clock."
    from_now = not shop.calendar and st.toggle("The file's times count from now", True, help=about)
    st.file_uploader("Today's export, under any name", key=key, on_change=receive)
    start = f" The plan starts at {moment(shop, now)}." if shop.calendar else ""
    st.caption(
        "It takes the place of the shop's orders and their progress. "
        f"Shifts, machines and other tables that it lacks stay.{start}"
    )


def _changes(day: Day, shop: Instance) -> None:
    changes, name = day.record.changes, day.published.entry.name
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**Since {name}**, as of {moment(shop, _since(shop))}", width="stretch")
        st.button(
            "Go on to replan",
            type="primary" if changes else "secondary",
            icon=":material/arrow_forward:",
            icon_position="right",
            on_click=open_tab,
            args=(REPLAN,),
        )
    for warning in day.saved.shop.draft.outcome.report.warnings:
        st.warning(literal(warning), icon=":material/warning:")
    if not day.record.matching.operations:
        st.warning("**No operation of this shop is in the published plan.** If this is the wrong file, press Undo.")
    if not changes:
        st.caption("Nothing has changed yet. What is new, gone, finished, longer or newly due will be listed here.")
        return
    counts = Counter[Kind]()
    for change in changes:
        is_of_steps = change.kind in (Kind.UNMATCHED, Kind.NEW, Kind.GONE, Kind.FINISHED, Kind.AHEAD)
        counts[change.kind] += len(change.new or change.old) if is_of_steps else 1
    st.markdown(" ".join(f":{_COLOURS.get(kind, 'gray')}-badge[{kind.value}: {n:,}]" for kind, n in counts.items()))
    # What needs a decision comes before what merely happened.
    listing = sorted(changes, key=lambda change: change.kind in (Kind.FINISHED, Kind.AHEAD))
    rows = [(change.kind.value, change.subject, change.detail) for change in listing]
    flagged = frozenset(row for row, change in enumerate(listing) if change.kind is Kind.UNMATCHED)
    show_table(ReportTable(("Change", "Of", "Detail"), list(rows), flagged), shop, "replan_since", most_rows=11)
    if flagged:
        st.caption("What is not matched is planned as new work. Step numbers in the file would settle it.")
