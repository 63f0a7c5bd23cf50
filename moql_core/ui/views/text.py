"""Users' text on a page. Streamlit reads Markdown almost everywhere, so a name must pass through `literal` first."""

from __future__ import annotations

import re
from collections.abc import Callable

import streamlit as st

from ...model.errors import CommandAdvice, InputError
from ...text.phrases import shortened
from ..controls.widgets import tab_state

MAX_FAULTS_SHOWN = 20
_FLAG = re.compile(r"^--([a-z][a-z-]*)(?=[:,])")
_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Even when escaped, these become links, icons, emoji or typographic signs, unless they are in a code span.
_REWRITTEN = re.compile(r"\S*(?:://|www\.|\S@\S|:[\w+/-]+:|:[\w-]+\[|<-|->|--|[<>~]=)\S*", re.IGNORECASE)


def literal(text: str) -> str:
    """Markdown that shows exactly this text, on one line."""
    return " ".join(_code_span(word) if _REWRITTEN.fullmatch(word) else _escaped(word) for word in _words(text))


def _words(text: str) -> list[str]:
    return [shortened(word, 300) for word in text.split()]


def _escaped(word: str) -> str:
    return _PUNCTUATION.sub(r"\\\g<0>", word)


def _code_span(word: str) -> str:
    # Streamlit rewrites an icon's name before it looks for code spans; a word joiner, which has no width, stops that.
    word = word.replace(":material/", ":\u2060material/")
    fence = "`" * (1 + max(map(len, re.findall("`+", word)), default=0))
    return f"{fence} {word} {fence}"


class _Outcomes(list[tuple[str, InputError | None]]):
    """What callbacks have to say, until the page shows it."""


def report(heading: str, error: InputError | None = None) -> None:
    tab_state(_Outcomes).append((heading, error))


def attempt(action: Callable[[], object], heading: str = "") -> None:
    """Do it, or keep the reason why not for `show_outcomes`. `heading` is Markdown."""
    try:
        action()
    except InputError as error:
        report(heading, error)


def show_outcomes() -> None:
    outcomes = tab_state(_Outcomes)
    for heading, error in outcomes:
        if error:
            show_error(error, heading)
        else:
            st.success(heading, icon=":material/check_circle:")
    outcomes.clear()


def page_faults(error: InputError) -> list[str]:
    """A page has no flags: the place "--done-by" is the control "Done by" there."""
    faults = (fault for fault in error.faults if not isinstance(fault, CommandAdvice))
    return [_FLAG.sub(lambda flag: flag[1].replace("-", " ").capitalize(), str(fault)) for fault in faults]


def show_error(error: InputError, heading: str = "") -> None:
    """Each fault with its place and cause, under an optional heading in Markdown."""
    faults = page_faults(error)
    lines = [literal(fault) for fault in faults[:MAX_FAULTS_SHOWN]]
    if len(faults) > MAX_FAULTS_SHOWN:
        lines.append(f"and {len(faults) - MAX_FAULTS_SHOWN:,} more")
    body = "\n".join(f"- {line}" for line in lines) if len(lines) > 1 else "".join(lines)
    st.error(f"{heading}\n\n{body}".strip(), icon=":material/error:")
