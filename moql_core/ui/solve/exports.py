"""Solve's downloads, and the link that reproduces a run."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from urllib.parse import urlencode

import streamlit as st

from ...formats.csv_files import front_csv, schedule_csv
from ...methods.catalogue import METHODS
from ...model.plan.run import Run
from ...model.plan.schedule import Schedule
from ...runs.execution.resumable_solver import is_repeatable
from ...runs.session.live import LiveRun
from ..controls.widgets import tab_state
from ..session import state
from ..session.address import to_query
from ..session.references import references


@dataclass
class OnScreen:
    """The run and the schedule that the polled fragment drew last. Downloads are made from these, when asked for."""

    run: Run | None = None
    schedule: Schedule | None = None

    def schedule_csv(self) -> bytes:
        return schedule_csv(self.schedule) if self.schedule else b""

    def front_csv(self) -> bytes:
        return front_csv(self.run.front, self.run.proof) if self.run else b""


def export_menu(live: LiveRun | None) -> None:
    shown, has_front = tab_state(OnScreen), bool(live.run.front if live else references().stored)
    stem = re.sub(r"[^\w-]+", "-", state.current_instance().name)[:60].strip("-") or "shop"
    with st.popover("Export", icon=":material/download:"):
        for what, make in (("Schedule", shown.schedule_csv), ("Front", shown.front_csv)):
            label, name = f"{what} as CSV", f"{stem}-{what.lower()}.csv"
            st.download_button(
                label, make, name, "text/csv", on_click="ignore", disabled=not has_front, width="stretch"
            )
        if live and live.run.cycles and not live.active:
            _link(live)


def _link(live: LiveRun) -> None:
    """With the cycle that the run reached, so that it also repeats one that was timed or stopped."""
    run, name = live.run, state.bundled_name(live.run.instance)
    if not is_repeatable(run):
        st.caption("No link can repeat this run. Its file, on the Runs page, holds it whole.")
        return
    files = ["file"] * (not name) + ["policy file"] * bool(run.settings.policy)
    query = to_query(name, replace(run.settings, cycles=run.cycles, seconds=None)) | ({} if files else {"run": "1"})
    if files:
        st.caption(f"With the same {' and '.join(files)} loaded, this link sets up the run.", width=320)
    elif METHODS[run.settings.method].takes_start and not state.now().run_is_new:
        # The first release did not record that a run went on from an earlier front.
        st.caption("This link runs the same settings afresh. A saved run may have begun otherwise.", width=320)
    else:
        st.caption("This link repeats the run.")
    st.code(f"{(st.context.url or '').rstrip('/')}/?{urlencode(query)}", language=None, wrap_lines=True, width=320)
