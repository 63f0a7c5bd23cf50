"""Choosing two objectives and limits on any, and what a page must say about that choice."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import streamlit as st

from ...analysis.explain.limits import Shortfall, shortfall
from ...formats.tables.report import without_flag
from ...model.errors import Fault
from ...model.plan.front import Front
from ...model.plan.objectives import EXPECTED_LATE_ORDERS, Objective, ObjectivePair, objectives_of
from ...model.plan.run import Run
from ...model.shop.instance import Instance
from ...text.phrases import listed, shortened, with_unit
from ..session import state
from ..session.address import MAX_LIMIT
from ..state import owner_state
from ..views.frame import link_to
from ..views.point_facts import limits_text
from ..views.text import literal
from .widgets import kept_widget, tab_state

ORDERS_LISTED = 6


def objective_controls() -> None:
    """Solve's. It draws nothing where the shop leaves no choice."""
    now = state.now()
    if now.has_choice_of_objectives:
        settings = now.controls.settings
        goal_inputs(
            now.instance,
            settings.objectives,
            settings.limits,
            lambda side, objective: state.change(owner_state.with_objective, side, objective),
            lambda objective, most: state.change(owner_state.with_limit, objective, most),
        )


def goal_inputs(
    instance: Instance,
    objectives: ObjectivePair,
    limits: Mapping[Objective, float],
    on_objective: Callable[[int, Objective], object],
    on_limit: Callable[[Objective, float | None], object],
    key: str = "",
) -> None:
    """For a sidebar or a column. `on_objective` gets the side, 0 or 1, and what was picked for it."""
    offered = {each.name: each for each in objectives_of(instance)}

    def choose(side: int, name: str) -> None:
        on_objective(side, offered[name])

    meanings = "\n\n".join(f"**{each.label}.** {each.definition}" for each in offered.values())
    with st.container(key="objectives", horizontal=True, wrap=False, gap="xsmall"):
        for side, label in enumerate(("First objective", "Second objective")):
            st.selectbox(
                label,
                list(offered),
                format_func=lambda name: offered[name].short_label,
                filter_mode=None,
                help=None if side else f"The first runs across the chart, and the second up.\n\n{meanings}",
                **kept_widget(f"objective-{side}{key}", objectives[side].name, partial(choose, side)),
            )
    # The label stays the same: a new one would close the popover under the user's hands.
    with st.container(key="limits", horizontal=True, wrap=False, vertical_alignment="center", gap="xsmall"):
        with st.popover("Limits", icon=":material/rule:"):
            st.caption("Only schedules that keep every limit are wanted.")
            for objective in offered.values():
                _limit_control(instance, objective, limits.get(objective), partial(on_limit, objective), key)
        st.caption(limits_text(instance.unit, limits) or "None are set.")


def show_weights_question() -> bool:
    """Says whether Solve's objectives wait for the answer."""
    return show_question(state.now().weights_question)


def show_question(question: Fault | None) -> bool:
    if question:
        with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
            cause = without_flag(question) or str(question)
            st.warning(f"**Answer this before a run.** {literal(cause)}", icon=":material/help:")
            link_to("Shop", "Answer on Shop")
    return question is not None


@dataclass
class _Latest:
    front: Front | None = None
    shortfall: Shortfall | None = None


def shortfall_now(run: Run) -> Shortfall | None:
    """Worked out once for each front."""
    latest = tab_state(_Latest)
    if latest.front is not run.front:
        latest.shortfall, latest.front = shortfall(run), run.front
    return latest.shortfall


def show_shortfall(run: Run) -> None:
    """If the run found no schedule that keeps its limits: how near it came, and the orders in the way."""
    if not (found := shortfall_now(run)):
        return
    verdict, *details = map(literal, found.sentences)
    breaches, reasons = details[: len(found.broken)], details[len(found.broken) :]
    names = [literal(shortened(run.instance.jobs[job].name, 24)) for job in found.orders[:ORDERS_LISTED]]
    in_the_way = f"In the way: {listed(names, len(found.orders) - len(names))}." if names else ""
    with st.container(key="shortfall", horizontal=True, wrap=False, vertical_alignment="center"):
        st.warning(" ".join([f"**{verdict}**", *breaches, in_the_way]), icon=":material/rule:")
        if reasons:
            st.popover("Why").markdown("\n".join(f"- {reason}" for reason in reasons))


def _limit_control(
    instance: Instance, objective: Objective, most: float | None, change: Callable[[float | None], object], key: str
) -> None:
    kind = int if objective.is_whole else float
    st.number_input(
        with_unit(instance, f"{objective.label} at most", objective),
        kind(0),
        kind(max(MAX_LIMIT, most or 0)),
        value=None,
        step=0.1 if objective is EXPECTED_LATE_ORDERS else kind(1),
        format=None if objective.is_whole else "%.10g",
        placeholder="No limit",
        **kept_widget(f"limit-{objective.name}{key}", None if most is None else kind(most), change),
    )
