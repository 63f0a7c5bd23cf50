"""What every page starts with. Each page stands alone, since a deep link skips dashboard.py."""

from __future__ import annotations

from functools import cache
from pathlib import Path

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from .browser_parts import ASSETS
from .compiling import show_compiling
from .inputs import keep_every_input
from .live_runs import show_live_runs
from .owner import session, show_server_notices

PAGES = {
    "Solve": ("dashboard.py", "play_circle"),
    "Shop": ("pages/Shop.py", "factory"),
    "Plan": ("pages/Plan.py", "assignment"),
    "Compare": ("pages/Compare.py", "compare_arrows"),
    "Learn": ("pages/Learn.py", "school"),
    "Study": ("pages/Study.py", "science"),
    "Runs": ("pages/Runs.py", "history"),
}


def frame(title: str) -> None:
    """Set up the page, find whose browser this is, and draw the navigation. `title` is the page's name there."""
    keep_every_input()
    st.set_page_config(f"{title} · MOQL", ASSETS / "icon.svg", layout="wide", initial_sidebar_state=280)
    st.html(_style())
    session()
    with st.container(key="navigation", horizontal=True, wrap=False, vertical_alignment="center", gap="xxsmall"):
        st.html('<span class="moql-name">MOQL</span>', width="content")
        for page in PAGES:
            with st.container(key="this-page" if page == title else None, width="content"):
                link_to(page)
    show_server_notices()
    if title != "Solve":
        show_compiling()
    # Solve must follow its address first, and Runs lists every run.
    if title not in ("Solve", "Runs"):
        show_live_runs(title)


def link_to(page: str, label: str = "") -> None:
    """A link to another page that keeps the session."""
    script, icon = PAGES[page]
    context = get_script_run_ctx()
    if context and (Path(context.main_script_path).parent / script).exists():
        st.page_link(script, label=label or page, icon=f":material/{icon}:")


@cache
def _style() -> str:
    return f"<style>{(ASSETS / 'style.css').read_text(encoding='utf-8')}</style>"
