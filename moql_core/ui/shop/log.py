"""Learning times and spreads from a log of bookings, and taking them over into the open shop."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd
import streamlit as st

from ...analysis.standards.learning import Learned, learn
from ...formats.bookings.reader import Log, log_grids, read_log
from ...formats.tables import TableOptions
from ...formats.tables.files.grid import Cell, Grid
from ...formats.tables.report import listed
from ...model.errors import InputError
from ...planning.history.shop import SavedShop
from ...planning.history.taking_over import TakenOver, taken_over, with_learned
from ...reports import standards
from ...text.phrases import counted
from ..controls.widgets import Uploader, kept_widget, tab_state
from ..session import open_shop as shop_state
from ..views.text import literal, show_error
from . import questions
from .files import XLSX

_ROW_PIXELS, _MOST_ROWS = 30, 8


@dataclass(frozen=True, eq=False)
class _OpenLog:
    name: str
    data: bytes
    grids: list[Grid]
    options: TableOptions = field(default_factory=TableOptions)

    @cached_property
    def outcome(self) -> tuple[Log, Learned] | InputError:
        try:
            log = read_log(self.grids, self.options)
        except InputError as error:
            return error
        return log, learn(log.lots)

    def answered(self, option: str, choice: str) -> _OpenLog:
        grids = log_grids(self.data, choice) if option == "encoding" else self.grids
        return replace(self, grids=grids, options=self.options.answered(option, choice))


class _Tab:
    """A log is not saved: what is taken over from it is. `preview` is kept for the arguments that it was made of."""

    log: _OpenLog | None = None
    with_times = True
    preview: tuple[tuple[object, ...], TakenOver] | None = None


def show(saved: SavedShop) -> None:
    tab = tab_state(_Tab)
    if not (opened := tab.log):
        st.caption(
            "Bring your bookings: a row for each, with its order, machine, start and end, and its part, pieces and "
            "kind if you have them. They tell how long work really takes, and how much that varies."
        )
        _uploader(tab)
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown(f"**{literal(opened.name)}**", width="stretch")
        if opened.options != TableOptions():
            st.button("Answer again", on_click=_open, args=(tab, opened.name, opened.data), type="tertiary")
        st.button("Close the log", icon=":material/close:", on_click=setattr, args=(tab, "log", None))
    if isinstance(outcome := opened.outcome, InputError):
        _ask(tab, opened, outcome)
        return
    log, learned = outcome
    st.markdown(literal(standards.headline(log, learned)))
    for warning in (each for each in log.notices if each.startswith("Warning")):
        st.warning(literal(warning), icon=":material/warning:")
    _offer(tab, saved, log, learned)
    with st.expander("All that was learned"):
        _table(standards.machines_sheet(learned).rows)
        _table(standards.standards_sheet(learned).rows)
        for note in *standards.notes(learned), *log.notices:
            st.caption(literal(note))


def _open(tab: _Tab, name: str, data: bytes) -> None:
    def opening() -> None:
        tab.log = _OpenLog(name, data, log_grids(data))

    shop_state.attempt(opening, "The log could not be opened.")


def _uploader(tab: _Tab) -> None:
    uploader = tab_state(Uploader, "log")
    key = f"shop-log-{uploader.emptied}"

    def receive() -> None:
        if file := st.session_state[key]:
            uploader.emptied += 1
            _open(tab, file.name, file.getvalue())

    st.file_uploader("A log of bookings, as a CSV file or a workbook", key=key, on_change=receive)


def _ask(tab: _Tab, opened: _OpenLog, error: InputError) -> None:
    def answer(option: str, choice: str) -> None:
        if tab.log:
            shop_state.attempt(lambda: setattr(tab, "log", tab.log and tab.log.answered(option, choice)))

    asked = [fault for fault in error.faults if fault.option]
    for question in asked[: questions.MAX_QUESTIONS]:
        with questions.question_box(question):
            key = f"shop-log-question-{hashlib.sha256(ascii((opened.name, question)).encode()).hexdigest()[:16]}"
            questions.answer_buttons(question, key, answer)
    if faults := [fault for fault in error.faults if not fault.option]:
        show_error(InputError(faults), "**Correct these in the log, and open it again.**")


def _offer(tab: _Tab, saved: SavedShop, log: Log, learned: Learned) -> None:
    draft, old = saved.shop.draft, saved.shop.draft.outcome.instance
    if not (old and saved.instance):
        st.info("The shop can take this over once its tables can be read.")
        return
    if not (tab.preview and tab.preview[0] == (draft, learned, tab.with_times)):
        tab.preview = (draft, learned, tab.with_times), taken_over(draft, learned, tab.with_times)
    taken = tab.preview[1]
    if not (new := taken.draft.outcome.instance):
        show_error(InputError(taken.draft.outcome.faults), "**The shop could not be read with these spreads.**")
        return
    spreads, times = standards.spread_changes(old, new), standards.time_changes(old, new)
    is_new = len(spreads) + len(times) > 2
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        st.button(
            "Take these over",
            type="primary",
            disabled=not is_new,
            help="They are typed into your tables. Undo, under Tables, takes them out again.",
            on_click=shop_state.send,
            args=(saved.id, with_learned, learned, tab.with_times),
        )
        st.toggle(
            "Times too",
            help="Setup and run time, where the log has enough lots of that part on that machine. The spreads are "
            "measured against the log's times, so around other times they may be too small.",
            **kept_widget("shop-log-times", tab.with_times, lambda value: setattr(tab, "with_times", value)),
        )
        st.download_button(
            "Download as a workbook",
            lambda: standards.learned_workbook(log, learned),
            "standards.xlsx",
            XLSX,
            icon=":material/download:",
            on_click="ignore",
        )
    change = f"This would change {counted(len(spreads) - 1, 'spread')} and {counted(len(times) - 1, 'time')}."
    told = [change if is_new else "There is nothing more to take over."]
    told += [f"No time is taken over, since {taken.refused}."] * bool(taken.refused)
    told += [f"In the log, but not in this shop: {listed(taken.unmatched, 4)}."] * bool(taken.unmatched)
    st.caption(literal(" ".join(told)))
    if is_new:
        for place, rows in zip(st.columns([2, 3]), (spreads, times), strict=True):
            with place:
                _table(rows)


def _table(rows: list[list[Cell]]) -> None:
    if len(rows) > 1:
        frame = pd.DataFrame(rows[1:], columns=[str(heading).capitalize() for heading in rows[0]])
        height = _ROW_PIXELS * min(len(frame), _MOST_ROWS) + 36
        st.dataframe(frame, hide_index=True, row_height=_ROW_PIXELS, height=height)
