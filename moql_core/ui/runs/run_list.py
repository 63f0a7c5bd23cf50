"""The Runs page's list: a row for each run, a page at a time."""

from __future__ import annotations

import time
from collections.abc import Sequence
from functools import partial
from html import escape

import streamlit as st

from ...runs.session.live import LiveRun
from ...runs.status import MAX_NAME_LENGTH, Status, Summary
from ...text.phrases import counted, figure
from ..controls.widgets import tab_state
from ..session.browser_clock import browser_time
from ..session.owner import session
from ..views.browser_parts import ASSETS
from ..views.frame import link_to
from ..views.point_facts import limits_text, method_label
from ..views.polling import polled
from ..views.text import attempt, literal
from .download import ask_for_download
from .tools import RunsTab, ask_to_delete, open_listed_run, turn_to

ROWS_PER_PAGE = 8
POLL_SECONDS = 1.0


def show(rows: Sequence[Summary], any_saved: bool) -> None:
    st.html(ASSETS / "runs.css")
    if not rows:
        if any_saved:
            st.info("No run matches that search.", icon=":material/search_off:")
        else:
            st.info("No runs yet. Each run that you start is saved here by itself.", icon=":material/history:")
            link_to("Solve", "Start one on Solve")
        return
    pages = -(-len(rows) // ROWS_PER_PAGE)
    page = min(tab_state(RunsTab).page, pages - 1)
    first = page * ROWS_PER_PAGE
    shown, in_memory = rows[first : first + ROWS_PER_PAGE], {live.id: live for live in session().runs()}
    # Where the runs differ in their objectives, each figure names its own.
    mixed = len({row.objectives for row in shown}) > 1
    best = ["Best value"] * 2 if mixed else [f"Best {each.short_label.lower()}" for each in shown[0].objectives]
    with st.container(key="runs", gap=None):
        st.html(_cells(["Run", "Status", *best, "Front"], "moql-run-headings"))
        for row in shown:
            _show_row(row, in_memory.get(row.id), mixed)
    if pages > 1:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Newer", disabled=page == 0, on_click=turn_to, args=(page - 1,))
            st.button("Older", disabled=page == pages - 1, on_click=turn_to, args=(page + 1,))
            st.caption(f"{first + 1} to {first + len(shown)} of {counted(len(rows), 'run')}")


def _tick(run_id: str) -> None:
    if st.session_state.get(f"tick_{run_id}"):
        tab_state(RunsTab).ticked.add(run_id)
    elif f"tick_{run_id}" in st.session_state:
        tab_state(RunsTab).ticked.discard(run_id)


def _show_row(row: Summary, live: LiveRun | None, mixed: bool) -> None:
    with st.container(key=f"run_{row.id}", horizontal=True, wrap=False, vertical_alignment="center", gap="xsmall"):
        st.checkbox(
            f"Tick {literal(row.name)}",
            row.id in tab_state(RunsTab).ticked,
            f"tick_{row.id}",
            on_change=_tick,
            args=(row.id,),
            label_visibility="collapsed",
        )
        if live and live.active:
            polled(_show_moving, every=POLL_SECONDS)(row.id, mixed)
        else:
            st.html(_description(row, live, mixed))
        st.button("Open", f"open_{row.id}", on_click=open_listed_run, args=(row,))
        with st.popover("More", key=f"more_{row.id}"):
            _show_actions(row, live)


def _show_moving(run_id: str, mixed: bool) -> None:
    live = next((live for live in session().runs() if live.id == run_id and live.active), None)
    if live is None:
        st.rerun()
    st.html(_description(live.summary(), live, mixed))


def _show_actions(row: Summary, live: LiveRun | None) -> None:
    key = f"name_{row.id}"

    def rename() -> None:
        if (name := st.session_state.get(key, row.name)) != row.name:
            attempt(lambda: session().rename(row.id, name), f"**{literal(row.name)}** could not be renamed.")

    st.text_input("Name", row.name, max_chars=MAX_NAME_LENGTH, key=key, on_change=rename)
    with st.container(horizontal=True):
        if live and row.status.under_way:
            st.button("Stop", f"stop_{row.id}", icon=":material/stop:", on_click=live.stop)
        if row.status not in (Status.RUNNING, Status.FINISHED):
            go_on = partial(open_listed_run, row, go_on=True)
            st.button("Go on", f"go_on_{row.id}", "Spend the rest of its budget.", go_on, icon=":material/resume:")
        download = partial(ask_for_download, row.id)
        st.button(
            "Download", f"download_{row.id}", on_click=download, icon=":material/download:", disabled=not row.points
        )
        st.button("Delete", f"delete_{row.id}", icon=":material/delete:", on_click=ask_to_delete, args=([row],))


def _description(row: Summary, live: LiveRun | None, mixed: bool) -> str:
    method = method_label(row.method)
    facts = f"{_when(row.created)} · {row.instance} · {method} · seed {row.seed} · {counted(row.cycles, 'cycle')}"
    facts += f" · {limits_text(row.unit, dict(row.limits))}" * bool(row.limits)
    status = row.status.capitalize() + (f" {live.progress:.0%}" if live and row.status.under_way else "")
    remark = live and (live.error or live.message or live.waiting_for)
    if not (remark or row.keeps_limits or row.status.under_way):
        remark = "No schedule keeps its limits. These figures are of the nearest."
    if row.status is Status.INTERRUPTED:
        remark = "The server ended during this run. It has the front of its last checkpoint, and can go on."
    if live and live.saver.failure:
        remark = f"Not saved: download it to keep it. {remark or ''}"
    cells = (
        f"<b>{escape(row.name)}</b><small>{escape(facts)}</small>" + (f"<em>{escape(remark)}</em>" if remark else ""),
        f'<span class="moql-status {row.status}">{status}</span>',
        *(
            _figure(row.best_of(each), row.unit * each.is_time) + f"<small>{each.short_label}</small>" * mixed
            for each in row.objectives
        ),
        counted(row.points, "point"),
    )
    return _cells(cells)


def _cells(cells: Sequence[str], extra_class: str = "") -> str:
    return f'<div class="moql-run {extra_class}">{"".join(f"<div>{cell}</div>" for cell in cells)}</div>'


def _figure(value: float | None, unit: str) -> str:
    return "–" if value is None else escape(f"{figure(value)} {unit}".strip())


def _when(created: float) -> str:
    moment, today = browser_time(created), browser_time(time.time()).date()
    return f"{'Today' if moment.date() == today else f'{moment.day} {moment:%b %Y}'} {moment:%H:%M}"
