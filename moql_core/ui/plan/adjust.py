"""The Plan page's tab for moving and pinning operations by hand."""

from __future__ import annotations

import streamlit as st

from ...analysis.choice import same
from ...model.schedule import Schedule
from ...reports.handout import EDITED, Handout
from ..shared import state
from ..shared.plan_editor import plan_editor
from .goal import RUN_HELP, start
from .new_pins import EDITOR_KEY, is_under_new_pins


def adjust_tab(handout: Handout) -> None:
    def choose(plan: Schedule) -> None:
        listed = {name: rule for name, rule in handout.rules.items() if same(rule, plan)}
        found = handout.run.front.find(plan.point)
        is_as_found = found and same(found, plan) and state.current_run()
        state.select(plan, "" if is_as_found else next(iter(listed), EDITED))

    plan_editor(handout.schedule, EDITOR_KEY, choose, f"100vh - {340 + 48 * len(handout.cautions())}px")
    if is_under_new_pins(handout.run):
        label = "Plan again, keeping the pins"
        if st.button(label, type="tertiary", icon=":material/refresh:", help=RUN_HELP):
            start(state.current_instance())
