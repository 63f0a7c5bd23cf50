"""The Learn page's views of the agents: an episode step by step, a Q-table, and learning curves."""

from __future__ import annotations

import inspect

import streamlit as st

from ...charts.gantt import gantt_figure
from ...charts.learning import curves_figure, enlarged
from ...formats.benchmark import bundled
from ...methods.formulas.own_rule import RuleTrace
from ...methods.moql import plain
from ...methods.moql.trace import Episode
from ...methods.moql.variant import MoqlVariant
from ...model.errors import InputError
from ...model.plan.placements import Placement
from ...model.shop.instance import Instance
from ...teaching import learning
from ...text.phrases import amount, counted
from ..views.browser_parts import plot
from ..views.text import literal
from . import cards, work
from .controls import move_in_shop, training_buttons
from .place import FINAL_STEP, OBJECTIVES, Place, bound, go

GANTT_HEIGHT = "clamp(250px, 100vh - 360px, 36vw)"
FINAL_GANTT_HEIGHT = "clamp(250px, 100vh - 450px, 36vw)"
CURVE_HEIGHT = "clamp(360px, 100vh - 270px, 45vw)"
VARIANT_MARK = f'<span class="variant">{MoqlVariant.label}</span> '
CURVE_TITLES = {
    "policy": ("What the policy builds by itself", "No exploring, one schedule. Only this shows learning."),
    "best": ("Best so far", "It falls even for random choice, which learns nothing."),
}


def steps_view(place: Place, instance: Instance) -> None:
    episode = _episode(place, instance)
    count = len(episode.decisions)
    done = min(place.step, count + 1)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="learn-moves"):
        final = done > count
        st.button("Back", on_click=move_in_shop, args=(_stepped, -1), disabled=done == 1, shortcut="Left")
        st.button("Next", on_click=move_in_shop, args=(_stepped, 1), disabled=final, shortcut="Right", type="primary")
        st.button("To the end", on_click=go, kwargs={"step": FINAL_STEP}, disabled=final)
        where = "final reward" if final else f"decision {done} of {count}"
        st.html(
            f'<div class="learn">&ensp;{VARIANT_MARK * place.is_variant}Cycle <b>{place.cycle:,}</b>, {where}</div>',
            width="content",
        )
        st.space("stretch")
        training_buttons(place, instance)
    story, chart = st.columns([5, 6])
    if final:
        story.html(cards.final_card(instance, episode, place.learner))
    else:
        epsilon, state = place.parameters["epsilon"], place.parameters["state"]
        story.html(cards.decision_card(instance, episode, done - 1, epsilon, state))
    with chart:
        height = FINAL_GANTT_HEIGHT if final else GANTT_HEIGHT
        latest = [] if final else [episode.decisions[done - 1].operation]
        window = 0, episode.schedule.point[0]
        figure = gantt_figure(instance, placed_by(episode, done), critical=latest, window=window, dates=False)
        plot(enlarged(figure), "learn_gantt", height=height, view=instance.fingerprint, label="Gantt chart so far")
    if final:
        st.html(cards.final_updates(instance, episode, place.learner))
    else:
        st.html(cards.update_card(instance, episode, done - 1, place.learner))


def code_view(place: Place, instance: Instance) -> None:
    st.markdown("The paper's method in plain Python. The file is `moql_core/methods/moql/plain.py`.")
    st.code(inspect.getsource(plain), line_numbers=True)


def _episode(place: Place, instance: Instance) -> Episode:
    return work.lesson(instance, place.learner, place.seed, place.cycle).episodes[place.objective_index]


def _stepped(place: Place, instance: Instance, steps: int) -> Place:
    try:
        count = len(_episode(place, instance).decisions)
    except InputError:
        return place  # The server is busy, which the page says as it draws.
    step = max(1, min(place.step, count + 1) + steps)
    return place.changed(step=step if step <= count else FINAL_STEP)


def placed_by(episode: Episode | RuleTrace, decisions: int) -> list[Placement]:
    """Each job up to its first operation that is still to be decided: some operations need no decision."""
    undecided = {decision.job: decision.operation for decision in episode.decisions[decisions:][::-1]}
    return [p for index, p in enumerate(episode.schedule.placements()) if index < undecided.get(p.job, index + 1)]


def q_table_view(place: Place, instance: Instance) -> None:
    lesson = work.lesson(instance, place.learner, place.seed, place.cycle)
    met, machine = lesson.states_met[place.objective_index], place.machine - 1
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="learn-agents"):
        st.segmented_control(
            "Agent",
            range(1, len(met) + 1),
            format_func=lambda number: literal(instance.machines[number - 1].name),
            required=True,
            label_visibility="collapsed",
            **bound("machine", place.machine),
        )
        st.space("stretch")
        training_buttons(place, instance)
    visitors = sum(
        any(mode.machine == machine and mode.duration for step in job.operations for mode in step.modes)
        for job in instance.jobs
    )
    cut = f" The first {learning.MAX_STATES_KEPT} states met are shown." * (met[machine] > learning.MAX_STATES_KEPT)
    numbers = lesson.states[place.objective_index][machine] if lesson.states else []
    possible = "" if lesson.states else f" of the {2**visitors - 1:,} queues that its jobs could form"
    st.html(
        f'<div class="learn"><p>{VARIANT_MARK * place.is_variant}'
        f"After {counted(place.cycle, 'cycle')}, this agent has met "
        f"<b>{counted(met[machine], 'state')}</b>{possible}. "
        f"All agents for {OBJECTIVES[place.objective].lower()} together: {sum(met):,}.</p>"
        '<p class="aside">A row is a state and a column an action. The marked job is the one that the agent prefers.'
        f"{cut}</p></div>"
    )
    st.html(cards.q_table(instance, lesson.tables[place.objective_index][machine], place.parameters["state"], numbers))


def curves_view(place: Place, instance: Instance) -> None:
    objective = place.objective_index
    with st.spinner("Training…"):
        landmarks = work.landmarks(instance)
        curves = {each: work.curve(instance, each, place.seed) for each in learning.contestants(place.learner)}
    spt, published = landmarks.rules["SPT"][objective], bundled.best_known(instance)[objective]
    reached = [point[objective] for point in landmarks.front] + [round(c[-1].best[objective]) for c in curves.values()]
    best = min(reached + ([published] if published else []))
    for column, (measure, (title, about)) in zip(st.columns(2), CURVE_TITLES.items(), strict=True):
        with column:
            st.html(f'<div class="learn"><b>{title}</b><p class="aside">{about}</p></div>')
            figure = enlarged(curves_figure(instance, curves, measure, objective, spt, best), 15)
            plot(
                figure, f"learn_{measure}", height=CURVE_HEIGHT, view=f"{instance.fingerprint}{objective}", label=title
            )
    ends = [f"{each.label} <b>{amount(instance, c[-1].policy[objective])}</b>" for each, c in curves.items()]
    st.html(
        f'<div class="learn">The policies at the end: {" · ".join(ends)} · SPT <b>{amount(instance, spt)}</b>'
        f'<p class="aside">Lower is better. Each curve is the mean of {learning.CURVE_SEEDS} seeds. '
        "For random choice, the policy is its average schedule.</p></div>"
    )
