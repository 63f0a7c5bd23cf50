"""Uploading or pasting an instance. Until one is read without fault, the current instance and run stay."""

from __future__ import annotations

import streamlit as st

from ...formats.decoding import ENCODINGS
from ...formats.reading import Reading, ReadOptions, read_bytes
from ...formats.tables import TableOptions, looks_like_table
from ...model.errors import Fault, InputError
from ..session import state
from ..session.open_shop import open_in_shop
from ..views.text import literal, show_error
from .widgets import tab_state

EXAMPLE = "jobs, machines, then machine and time for each step:\n\n2 3\n0 5  1 3  2 4\n2 2  0 4  1 6"
QUESTIONS = {"instance": "Instance in the file", "format": "Layout"}
MAX_QUESTIONS = 8


class _Upload:
    is_open = False


def upload_button() -> None:
    # The dialog hangs on the state, not on the button, so that a run that ends behind it does not close it.
    st.button("Upload", icon=":material/upload:", on_click=_set_open, args=(True,), help="Upload or paste your own.")
    if tab_state(_Upload).is_open:
        _dialog()


def _set_open(is_open: bool = False) -> None:
    tab_state(_Upload).is_open = is_open


@st.dialog("Your own instance", width="medium", on_dismiss=_set_open)
def _dialog() -> None:
    file = st.file_uploader(
        "A benchmark file (OR-Library, Taillard or Brandimarte) or a spreadsheet. Its content decides how it is read."
    )
    encoding = st.selectbox(
        "Encoding",
        list(ENCODINGS),
        index=None,
        format_func=lambda name: ENCODINGS.get(name, name),
        placeholder="Find it out from the file",
        help="If letters in a text file came out wrong, choose its encoding here and upload it again.",
    )
    if file:
        data, name = file.getvalue(), file.name
    else:
        pasted = st.text_area("Or paste it here", placeholder=EXAMPLE, height=150)
        if not (st.button("Read the text") or pasted.strip()):
            return
        data, name, encoding = pasted.encode(errors="replace"), "pasted", None
    if reading := _read(data, name, encoding):
        state.use_instance(reading.instance, reading.notices, reading.warnings)
        _set_open(False)
        st.rerun()


def _read(data: bytes, name: str, encoding: str | None) -> Reading | None:
    """Ask the reader's questions. A spreadsheet goes to the Shop page, which shows what was understood."""
    options = ReadOptions(tables=TableOptions(encoding=encoding))
    for _ in range(MAX_QUESTIONS):
        try:
            if looks_like_table(data, encoding):
                _set_open(False)
                open_in_shop(data, name, encoding)
            return read_bytes(data, name, options)
        except InputError as error:
            question = next((fault for fault in error.faults if fault.option and fault.choices), None)
            if question is None:
                show_error(error, "**This could not be read.** The current instance and run stay.")
                return None
            if (answer := _ask(question)) is None:
                return None
            options = options.answered(question.option, answer)
    return None


def _ask(question: Fault) -> str | None:
    text = str(question)
    st.info(literal(text[:1].upper() + text[1:]), icon=":material/help:")
    return st.selectbox(QUESTIONS.get(question.option, question.option), question.choices, index=None)
