"""The reader's questions as controls, and its faults as a list."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, time
from functools import partial

import streamlit as st

from ...formats.tables.assumptions import ASSUMPTIONS
from ...formats.tables.options import MAPPINGS
from ...formats.tables.report import without_flag
from ...formats.tables.values.machine_names import names_in
from ...formats.tables.vocabulary import ROLES, SHIFTS
from ...model.errors import Fault, InputError
from ...model.shop.instance import Instance
from ...model.time.wall_clock import zone_names
from ...planning.history import edits as shop_changes
from ...planning.history.shop import SavedShop
from ...text.phrases import counted
from ..controls.widgets import kept_widget
from ..session import open_shop as shop_state
from ..views.text import literal, show_error

MAX_BUTTONS = 5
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
_COLUMN_ANSWERS = {
    "weight": "weight: higher counts more",
    "rank": "rank: 1 counts most",
    "run time": "run time for one piece",
    "cycle": "cycle for any quantity",
    "wait": "wait after the step",
    "lag": "lag before the step",
    "label": "label that marks the breaks",
}
_NAME_ANSWERS = {"separate": "{} is a separate one", "ignore": "Leave out {}"}


def choice_label(option: str, choice: str) -> str:
    if option in MAPPINGS:
        word, _, meaning = choice.rpartition("=")
        if option == "assume":
            return ASSUMPTIONS[word][meaning]
        if option == "machines" and meaning in _NAME_ANSWERS:
            return _NAME_ANSWERS[meaning].format(word)
        word = word.partition("!")[2] if option == "columns" and word.partition("!")[0] in ROLES else word
        return f"{word} → {_meaning(option, meaning)}"
    return f"{choice} hours a day" if option == "day_hours" else _WORDS.get(option, {}).get(choice, choice)


def _meaning(option: str, meaning: str) -> str:
    if option == "machines" and len(names := names_in(meaning)) > 1:
        return f"either {' or '.join(names)}"
    if option == "machines" and "+" in meaning.strip("+"):
        return f"{meaning.replace('+', ' and ')} at once"
    return _COLUMN_ANSWERS.get(meaning, meaning) if option == "columns" else meaning


def _button_label(question: Fault, choice: str) -> str:
    """Many answers about one column or sheet need not each repeat its name."""
    subjects = {each.rpartition("=")[0] for each in question.choices}
    if question.option in ("columns", "sheets") and len(subjects) == 1 and len(question.choices) > 3:
        meaning = _meaning(question.option, choice.rpartition("=")[2])
        return "Ignore it" if meaning == "ignore" else meaning.capitalize()
    return choice_label(question.option, choice)


def show(saved: SavedShop) -> None:
    draft = saved.shop.draft
    questions = [fault for fault in draft.outcome.faults if fault.option]
    doubt = _weights_question(draft.outcome.instance)
    for question in [doubt] if doubt else questions[:MAX_QUESTIONS]:
        with question_box(question, "Only the objective tardiness needs this answer." * bool(doubt)):
            _controls(saved, question)
    if len(questions) > MAX_QUESTIONS:
        st.caption(f"{counted(len(questions) - MAX_QUESTIONS, 'more question')} will follow.")
    if faults := [fault for fault in draft.outcome.faults if not fault.option]:
        show_error(InputError(faults), "**Correct these in the table here, or in the file.**")


@contextmanager
def question_box(question: Fault, caption: str = "") -> Iterator[None]:
    with st.container(border=True, gap="xsmall"):
        st.markdown(f":orange[:material/help:] **{literal(without_flag(question))}**")
        if caption or question.place:
            st.caption(caption or literal(question.place))
        yield


def _weights_question(instance: Instance | None) -> Fault | None:
    """Without due dates, no objective would use the weights."""
    doubt = instance.weights_in_doubt if instance and any(job.due is not None for job in instance.jobs) else None
    return doubt if doubt and doubt.option else None


def _controls(saved: SavedShop, question: Fault) -> None:
    # The key names the question, so that a late click cannot answer the one that has taken its place.
    key = f"shop-question-{saved.id}-{hashlib.sha256(ascii(question).encode()).hexdigest()[:16]}"

    if question.option == "start":
        calendar_form(saved)
    else:
        answer_buttons(question, key, partial(shop_state.send, saved.id, shop_changes.with_answer))


def answer_buttons(question: Fault, key: str, send: Callable[[str, str], None]) -> None:
    """`send` gets the option and the choice."""

    def answer(choice: str | None) -> None:
        if choice is not None:
            send(question.option, choice)

    if not question.choices:
        st.caption("Choose it under Columns, or add it to the table.")
    else:
        # The likeliest answers come first, and the last is the one that declines them all.
        others = question.choices[MAX_BUTTONS - 2 : -1] if len(question.choices) > MAX_BUTTONS else ()
        with st.container(horizontal=True, gap="xsmall"):
            for position, choice in enumerate(question.choices):
                if choice not in others:
                    label = literal(_button_label(question, choice))
                    st.button(label, key=f"{key}-{position}", on_click=answer, args=(choice,))
            if others:
                st.selectbox(
                    "Answer",
                    others,
                    index=None,
                    format_func=lambda choice: _button_label(question, choice),
                    placeholder="Something else",
                    label_visibility="collapsed",
                    width=220,
                    **kept_widget(key, None, answer),
                )


def calendar_form(saved: SavedShop) -> None:
    """Writes the Plan and Shifts sheets, where they can then be edited like the others."""
    shop_id, has_shifts = saved.id, saved.shop.draft.has_rows(SHIFTS)

    def apply() -> None:
        given = st.session_state
        if given["shop-day"] and given["shop-time"]:
            plan = {"start": datetime.combine(given["shop-day"], given["shop-time"])}
            plan |= {"time zone": given["shop-zone"]} if given["shop-zone"] else {}
            shift = {}
            if not has_shifts:
                shift = {
                    "days": given["shop-days"],
                    "from": given["shop-opens"] or "",
                    "to": given["shop-closes"] or "",
                }
            shop_state.send(shop_id, shop_changes.with_calendar, plan, shift)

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
        st.selectbox(
            "Time zone",
            sorted(zone_names()),
            index=None,
            placeholder=saved.shop.draft.options.local_zone or "None: every day has 24 hours",
            key="shop-zone",
            help="With one, the plan follows daylight saving. Type a city to find it.",
        )
        st.form_submit_button("Use these dates", on_click=apply)
