"""The Learn page's view of a user's dispatching rule, a decision at a time."""

from __future__ import annotations

import streamlit as st

from ...charts.gantt import gantt_figure
from ...charts.learning import enlarged
from ...methods.formulas.own_rule import OwnRule
from ...model.shop.instance import Instance
from ...teaching import learning
from ..views.browser_parts import plot
from . import cards, work
from .agents import GANTT_HEIGHT, placed_by
from .controls import step_buttons
from .place import Place


def rule_view(place: Place, instance: Instance) -> None:
    work.prepare(OwnRule.name)
    trace = learning.rule_lesson(instance, place.rule)
    count = len(trace.decisions)
    done = min(place.step, count)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="learn-moves"):
        step_buttons(done, count, "Decision")
    story, chart = st.columns([5, 6])
    story.html(cards.rule_card(instance, trace, done - 1))
    with chart:
        latest = [decision.operation for decision in trace.decisions[done - 1 : done]]
        window = 0, trace.schedule.point[0]
        figure = gantt_figure(instance, placed_by(trace, done), critical=latest, window=window, dates=False)
        plot(
            enlarged(figure), "learn_gantt", height=GANTT_HEIGHT, view=instance.fingerprint, label="Gantt chart so far"
        )
    if done:
        st.html(cards.rule_sums(instance, trace.decisions[done - 1], place.rule))
