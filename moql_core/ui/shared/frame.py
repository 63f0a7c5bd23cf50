"""What every page starts with. Each page stands alone, since a deep link skips dashboard.py."""

from __future__ import annotations

from contextlib import suppress
from functools import cache
from pathlib import Path

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from ...formats.benchmark import bundled
from ...runs.storage.database import StoreError
from . import state
from .browser_parts import ASSETS
from .compiling import show_compiling
from .inputs import keep_every_input
from .live_runs import show_live_runs
from .owner import session, show_server_notices
from .tab_address import note_page

PAGES = {
    "Solve": ("dashboard.py", "play_circle"),
    "Shop": ("pages/Shop.py", "factory"),
    "Plan": ("pages/Plan.py", "assignment"),
    "Replan": ("pages/Replan.py", "update"),
    "What if": ("pages/What_if.py", "alt_route"),
    "Compare": ("pages/Compare.py", "compare_arrows"),
    "Learn": ("pages/Learn.py", "school"),
    "Study": ("pages/Study.py", "science"),
    "Runs": ("pages/Runs.py", "history"),
}
PLANNERS_PAGES = ("Replan", "What if")
"""They are about a shop's tomorrow, so the navigation leaves them out for someone who only solves benchmarks."""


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
        offered = _pages(title)
        for page in PAGES:
            # A page that is left out keeps its place, or a link would turn into its neighbour under a waiting click.
            if page not in offered:
                st.empty()
                continue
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


def _pages(title: str) -> list[str]:
    is_benchmark = state.bundled_name(state.current_instance()) not in (None, *bundled.SHOPS)
    is_planner = title in PLANNERS_PAGES or not is_benchmark or _has_published()
    return [page for page in PAGES if is_planner or page not in PLANNERS_PAGES]


def _has_published() -> bool:
    with suppress(StoreError):
        return bool(session().plans.shop_ids())
    return False


@cache
def _scripts() -> str:
    scripts = ((ASSETS / name).read_text(encoding="utf-8") for name in ("inputs.js", "addresses_left.js"))
    return '<span id="moql-scripts"></span>' + "".join(f"<script>{{ {script} }}</script>" for script in scripts)


@cache
def _style() -> str:
    return f"<style>{(ASSETS / 'style.css').read_text(encoding='utf-8')}</style>"
