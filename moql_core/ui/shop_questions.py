"""The reader's questions as controls, and its faults as a list."""

from __future__ import annotations

from datetime import datetime, time

import streamlit as st

from ..analysis.phrases import counted
from ..formats.tables.draft import Draft
from ..formats.tables.report import without_flag
from ..formats.tables.vocabulary import PLAN, SHIFTS
from ..model.errors import Fault, InputError
from . import shop_state
from .text import literal, show_error

MAX_BUTTONS = 4
MAX_QUESTIONS = 6
_WORDS = {
    "unit": {"h": "Hours", "min": "Minutes", "s": "Seconds", "d": "Days"},
    "dates": {"day-first": "Day first", "month-first": "Month first"},
    "decimal": {"point": "Decimal point", "comma": "Decimal comma"},
    "clock": {"h:mm": "Hours and minutes", "m:ss": "Minutes and seconds"},
    "numbers": {"dates": "Dates", "times": "Working times"},
    "setup": {"added": "Setup comes on top", "included": "Setup is included"},
    "route": {"as-listed": "Take the steps as listed"},
}


def choice_label(option: str, choice: str) -> str:
    if option in ("columns", "statuses"):
        word, _, meaning = choice.rpartition("=")
        return f"{word} → {meaning}"
    return f"{choice} hours a day" if option == "day_hours" else _WORDS.get(option, {}).get(choice, choice)


def show(draft: Draft) -> None:
    questions = [fault for fault in draft.outcome.faults if fault.option]
    for position, question in enumerate(questions[:MAX_QUESTIONS]):
        with st.container(border=True, gap="xsmall"):
            st.markdown(f":orange[:material/help:] **{literal(without_flag(question))}**")
            if question.place:
                st.caption(literal(question.place))
            _controls(draft, question, f"shop-question-{id(draft)}-{position}")
    if len(questions) > MAX_QUESTIONS:
        st.caption(f"{counted(len(questions) - MAX_QUESTIONS, 'more question')} will follow.")
    if faults := [fault for fault in draft.outcome.faults if not fault.option]:
        show_error(InputError(faults), "**Correct these in the table here, or in the file.**")


def _controls(draft: Draft, question: Fault, key: str) -> None:
    def answer(choice: str) -> None:
        shop_state.change(draft.answered(question.option, choice))

    if question.option == "start":
        calendar_form(draft)
    elif not question.choices:
        st.caption("Choose it under Columns, or add it to the table.")
    elif len(question.choices) <= MAX_BUTTONS:
        with st.container(horizontal=True, gap="xsmall"):
            for position, choice in enumerate(question.choices):
                label = literal(choice_label(question.option, choice))
                st.button(label, key=f"{key}-{position}", on_click=answer, args=(choice,))
    else:
        st.selectbox(
            "Answer",
            question.choices,
            index=None,
            format_func=lambda choice: choice_label(question.option, choice),
            label_visibility="collapsed",
            key=key,
            on_change=lambda: answer(st.session_state[key]),
        )


def calendar_form(draft: Draft) -> None:
    """Writes the Plan and Shifts sheets, where they can then be edited like the others."""
    shifts = draft.table(SHIFTS)
    has_shifts = any(map(any, shifts.grid.rows[shifts.first_row :]))

    def apply() -> None:
        given = st.session_state
        if given["shop-day"] and given["shop-time"]:
            changed = draft.with_row(PLAN, {"start": datetime.combine(given["shop-day"], given["shop-time"])})
            if not has_shifts:
                hours = {"from": given["shop-opens"] or "", "to": given["shop-closes"] or ""}
                changed = changed.with_row(SHIFTS, {"days": given["shop-days"], **hours})
            shop_state.change(changed)

    with st.form("shop-calendar", border=False):
        with st.container(horizontal=True, wrap=False, gap="xsmall"):
            st.date_input("The plan starts on", format="YYYY-MM-DD", key="shop-day")
            st.time_input("at", time(8), key="shop-time")
        if not has_shifts:
            with st.container(horizontal=True, wrap=False, gap="xsmall"):
                more = "For more shifts and for holidays, edit the Shifts and Holidays tables afterwards."
                st.selectbox("Working days", ("Mon-Fri", "Mon-Sat", "Mon-Sun"), key="shop-days", help=more)
                st.time_input("from", time(8), key="shop-opens")
                st.time_input("to", time(16), key="shop-closes", help="The same time as from is round the clock.")
        st.form_submit_button("Use these dates", on_click=apply)
