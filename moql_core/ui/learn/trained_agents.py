"""The Learn page's view of the trained agents, a choice at a time."""

from __future__ import annotations

import streamlit as st

from ...charts.gantt import gantt_figure
from ...charts.learning import enlarged
from ...model.plan.objectives import MAKESPAN
from ...model.shop.instance import Instance
from ..controls.policy_controls import policy_box
from ..session.owner import session
from ..views.browser_parts import plot
from . import cards, work
from .agents import GANTT_HEIGHT
from .controls import step_buttons
from .place import Place, go


def policy_view(place: Place, instance: Instance) -> None:
    policy = session().policies.find(place.policy)
    trace = work.trace(instance, policy, place.objective_index) if policy else None
    count = len(trace.choices) if trace else 0
    done = min(place.step, count)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="learn-moves"):
        step_buttons(done, count, "Choice")
        st.space("stretch")
        policy_box("learn_policy", place.policy, lambda new: go(policy=new), label_visibility="collapsed", width=250)
        if st.button("Train your own", icon=":material/model_training:"):
            go(view="train")
            st.rerun()
    if trace is None:
        st.warning("This browser does not have that policy. Choose another, or upload its file under Train your own.")
        return
    story, chart = st.columns([6, 5])
    story.html(cards.choice_card(instance, trace, done - 1))
    with chart:
        latest = [choice.queue[choice.taken] for choice in trace.choices[done - 1 : done]]
        placed = trace.order[: trace.order.index(latest[0]) + 1] if latest else trace.order
        placements, window = trace.schedule.placements(), (0, trace.schedule.ticks(MAKESPAN))
        shown = [placements[each] for each in sorted(placed)]
        figure = gantt_figure(instance, shown, critical=latest, window=window, dates=False)
        plot(
            enlarged(figure), "learn_gantt", height=GANTT_HEIGHT, view=instance.fingerprint, label="Gantt chart so far"
        )
        st.html(cards.policy_result(instance, trace))
