"""Making an earlier plan the baseline again."""

from __future__ import annotations

import streamlit as st

from ...runs.storage.plans import PlanEntry
from ..shared.owner import session
from ..shared.text import attempt


def restore_button(entry: PlanEntry, label: str) -> None:
    st.button(
        label,
        f"replan-restore-{entry.id}",
        icon=":material/history:",
        help="Replans then start from this plan. The shop stays as it is, and no plan is lost.",
        on_click=attempt,
        args=(lambda: session().plans.restore(entry.id), "**The baseline was not changed.**"),
    )
