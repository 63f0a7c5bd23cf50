"""What the Plan page's tabs share: the plan in hand, its headline, and tables."""

from __future__ import annotations

from contextlib import suppress

import pandas as pd
import streamlit as st

from ...analysis.choice import same
from ...analysis.first_plan import baselines, offered_first
from ...charts.front import point_id
from ...methods.catalogue import compile_kernels
from ...model.instance import Instance
from ...model.pins import PinError
from ...model.run import Run
from ...model.schedule import Schedule
from ...reports.handout import EDITED, Handout
from ...reports.tables import ReportTable, cell_text
from ...text.phrases import counted
from ..shared.state import selection
from ..shared.text import literal, show_outcomes
from ..shared.widgets import tab_state
from .new_pins import is_under_new_pins
from .publish import publish_control


class _Kept:
    """A browser tab's latest plan, with all that has been worked out about it."""

    handout: Handout | None = None


def handout_for(run: Run, schedule: Schedule | None = None, title: str = "") -> Handout:
    """Of `schedule`, or else of the plan to offer first."""
    kept = tab_state(_Kept)
    old = kept.handout
    if old and old.run.instance is run.instance and old.run.settings.objectives == run.settings.objectives:
        rules = old.rules
    else:
        # Each pin makes another shop, and the chart should not wait for its baselines.
        rules = {} if is_under_new_pins(run) else rule_plans(run)
    schedule = schedule or offered_first(run, rules.values())
    if not (old and old.run is run and old.title == title and same(old.schedule, schedule)):
        old = kept.handout = Handout(run, schedule, rules, title)
    return old


def chosen_handout(run: Run) -> Handout:
    if not (picked := selection()):
        return handout_for(run)
    title = EDITED if picked.source == EDITED else ""
    return handout_for(run, picked.schedule.judged_by(run.settings.objectives), title)


def rule_plans(run: Run) -> dict[str, Schedule]:
    """Empty if the pins cannot hold. A run says why."""
    with st.spinner("Working out the baselines…"), suppress(PinError):
        compile_kernels("rules", run.instance)
        return baselines(run)
    return {}


def candidates(handout: Handout) -> dict[str, Schedule]:
    """The rows of `handout.choices`, by ids that stay right while the front changes."""
    return {point_id("run", s.point): s for s in handout.run.front} | handout.baselines


def show_headline(handout: Handout, is_outdated: bool) -> None:
    instance = handout.schedule.instance
    with st.container(horizontal=True, vertical_alignment="center", gap="medium", key="plan-headline"):
        with st.container(gap=None, width=330):
            st.caption(literal(f"{instance.name}: {counted(len(instance.jobs), 'order')}. Chosen:"))
            st.markdown(f"**{literal(handout.name)}**" + (" :orange-badge[Outdated]" if is_outdated else ""))
        for label, value in handout.headline():
            st.metric(label, literal(cell_text(instance, value)), width="content")
        publish_control(handout, is_outdated)
    show_outcomes()


def show_broken_limits(handout: Handout) -> None:
    if not (sentences := handout.limits_broken):
        return
    limits = len(handout.run.settings.broken_limits(handout.schedule))
    none_found = "" if handout.run.keeps_limits else "**No plan was found that keeps the limits.** "
    with st.expander(
        none_found + literal(" ".join(sentences[:limits])) + " See the orders in the way.", icon=":material/warning:"
    ):
        st.markdown("\n".join(f"- {literal(sentence)}" for sentence in sentences[limits:]))


def show_wrapped_table(table: ReportTable, instance: Instance) -> None:
    """For a few rows with sentences in them, which must be read whole."""
    rows = [[literal(text) for text in row] for row in table.texts(instance)]
    st.table(pd.DataFrame(rows, columns=list(table.columns)), border="horizontal", hide_index=True)
