"""Solve's downloads, and the link that reproduces a run."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

import streamlit as st

from ...formats.csv_files import front_csv, schedule_csv
from ...runs.execution.resumable_solver import is_repeatable
from ...runs.session.live import LiveRun
from ..shared import state
from ..shared.address import to_query
from ..shared.references import references


def on_screen() -> dict[str, Any]:
    """The run and the schedule that the polled fragment drew last. Downloads are made from these, when asked for."""
    return st.session_state.setdefault("on-screen", {})


def export_menu(job: LiveRun | None) -> None:
    shown, has_front = on_screen(), bool(job.run.front if job else references().stored)
    stem = re.sub(r"[^\w-]+", "-", state.current_instance().name)[:60].strip("-") or "shop"
    with st.popover("Export", icon=":material/download:"):
        for label, what, make, ready in (
            ("Schedule as CSV", "schedule", lambda: schedule_csv(shown["schedule"]), has_front),
            ("Front as CSV", "front", lambda: front_csv(shown["run"].front, shown["run"].proof), has_front),
        ):
            name = f"{stem}-{what}.csv"
            st.download_button(label, make, name, "text/csv", on_click="ignore", disabled=not ready, width="stretch")
        if job and job.run.cycles and not job.active:
            _link(job)


def _link(job: LiveRun) -> None:
    """With the cycle that the run reached, so that it also repeats one that was timed or stopped."""
    run, name = job.run, state.bundled_name(job.run.instance)
    if not is_repeatable(run):
        st.caption("No link can repeat this run. Its file, on the Runs page, holds it whole.")
        return
    query = to_query(name, replace(run.settings, cycles=run.cycles, seconds=None)) | ({"run": "1"} if name else {})
    st.caption("This link repeats the run." if name else "With the same file loaded, this link sets up the run.")
    st.code(f"{(st.context.url or '').rstrip('/')}/?{urlencode(query)}", language=None, wrap_lines=True, width=320)
