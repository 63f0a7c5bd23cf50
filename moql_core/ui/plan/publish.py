"""The Plan page's button that makes the chosen schedule its shop's baseline."""

from __future__ import annotations

import streamlit as st

from ...formats.benchmark import bundled
from ...reports.handout import Handout
from ..shared import baseline, state
from ..shared.frame import link_to
from ..shared.text import attempt

_HELP = "Makes this plan the shop's baseline: the plan that the floor works to, and that Replan starts from."


def publish_control(handout: Handout, is_outdated: bool) -> None:
    """A benchmark has no tomorrow, so it gets none."""
    schedule = handout.schedule
    if state.bundled_name(schedule.instance) not in (None, *bundled.SHOPS):
        return
    if entry := baseline.published_as(schedule):
        link_to("Replan", f"Published as plan {entry.number}")
        return
    st.button(
        "Publish",
        icon=":material/publish:",
        help="An outdated plan cannot be published." if is_outdated else _HELP,
        disabled=is_outdated,
        on_click=attempt,
        args=(lambda: baseline.publish(schedule, handout.run.settings), "The plan was not published."),
    )
