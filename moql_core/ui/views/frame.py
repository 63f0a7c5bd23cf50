"""What every page starts with. Each page stands alone, since a deep link skips dashboard.py."""

from __future__ import annotations

from contextlib import suppress
from functools import cache
from typing import Any

import streamlit as st

from ...runs.storage.database import StoreError
from ..platform.inputs import BROWSERS_HALF, keep_every_input
from ..platform.script_run import has_page
from ..session import state
from ..session.owner import session, show_server_notices
from ..session.tab_address import note_page
from ..state.owner_state import is_benchmark
from .browser_parts import ASSETS
from .compiling import show_compiling
from .live_runs import show_live_runs

CLASSROOM, PLANNER = "Classroom", "Planner"
GROUPS = {
    CLASSROOM: {
        "Solve": ("dashboard.py", "play_circle"),
        "Compare": ("pages/Compare.py", "compare_arrows"),
        "Learn": ("pages/Learn.py", "school"),
        "Study": ("pages/Study.py", "science"),
        "Runs": ("pages/Runs.py", "history"),
    },
    PLANNER: {
        "Shop": ("pages/Shop.py", "factory"),
        "Plan": ("pages/Plan.py", "assignment"),
        "Replan": ("pages/Replan.py", "update"),
        "What if": ("pages/What_if.py", "alt_route"),
    },
}
PAGES = GROUPS[CLASSROOM] | GROUPS[PLANNER]
LATER_PAGES = ("Replan", "What if")
"""They are about a shop's tomorrow, so the navigation leaves them out for someone who only solves benchmarks."""
A_LONG_WHILE = 3600


def frame(title: str) -> None:
    """Set up the page, find whose browser this is, and draw the navigation. `title` is the page's name there."""
    keep_every_input()
    st.set_page_config(f"{title} · MOQL", ASSETS / "icon.svg", layout="wide", initial_sidebar_state=280)
    st.html(_style())
    st.html(_scripts(), unsafe_allow_javascript=True)
    note_page(title)
    session()
    with st.container(key="navigation", horizontal=True, wrap=False, vertical_alignment="center", gap="xxsmall"):
        st.html('<span class="moql-name">MOQL</span>', width="content")
        for group in GROUPS:
            _show_group(group, title)
        if title in GROUPS[PLANNER]:
            _redraw_after_a_restart()
    show_server_notices()
    if title != "Solve":
        show_compiling()
    # Solve must follow its address first, and Runs lists every run.
    if title not in ("Solve", "Runs"):
        show_live_runs(title)


def link_to(page: str, label: str = "") -> None:
    """A link to another page that keeps the session."""
    script, icon = PAGES[page]
    if has_page(script):
        st.page_link(script, label=label or page, icon=f":material/{icon}:")


def _show_group(group: str, title: str) -> None:
    is_planner = title in LATER_PAGES or not is_benchmark(state.current_instance()) or _has_shops()
    look: dict[str, Any] = {"horizontal": True, "wrap": False, "vertical_alignment": "center", "width": "content"}
    with st.container(key=f"pages-{group.lower()}", gap=None, **look):
        st.html(f'<span class="moql-group">{group}</span>', width="content")
        for page in (page for page in GROUPS[group] if is_planner or page not in LATER_PAGES):
            with st.container(key="this-page" if page == title else None, width="content"):
                link_to(page)


def _has_shops() -> bool:
    with suppress(StoreError):
        return bool(state.now().shop.open or session().shops.entries())
    return False


@st.fragment(run_every=A_LONG_WHILE)
def _redraw_after_a_restart() -> None:
    """A browser asks a new server for its page only if part of that is polled. Else its first edit would go nowhere."""


@cache
def _scripts() -> str:
    scripts = (path.read_text(encoding="utf-8") for path in (BROWSERS_HALF, ASSETS / "addresses_left.js"))
    return '<span id="moql-scripts"></span>' + "".join(f"<script>{{ {script} }}</script>" for script in scripts)


@cache
def _style() -> str:
    return f"<style>{(ASSETS / 'style.css').read_text(encoding='utf-8')}</style>"
