"""The Learn page's top bar: the view, the shop, the objective and the learner's settings."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from ...formats.benchmark import bundled
from ...formats.reading import ReadOptions, read_bytes
from ...methods.catalogue import MAX_SEED, method_for
from ...methods.formulas.own_rule import OwnRule
from ...methods.moql.method import Moql
from ...methods.moql.variant import OWN_PARAMETERS
from ...model.errors import InputError
from ...model.plan.run import Settings
from ...model.shop.instance import Instance
from ...teaching import learning
from ...teaching.by_hand import HandSchedule
from ..controls.formula_controls import names_button, own_control
from ..session import state
from ..state.learn_state import with_upload, with_upload_elsewhere
from ..views.browser_parts import ASSETS
from ..views.text import attempt, literal, show_outcomes
from .place import FINAL_STEP, OBJECTIVES, OWN, RULE, VIEWS, Place, bound, current_place, go, keep, move

SUGGESTED = (bundled.TEACHING, "ft06", "la01", "la06", "ft10")
FRESH_START = {"cycle": 1, "step": 1, "machine": 1, "picks": ""}


def top_bar() -> None:
    st.html(ASSETS / "learn.css")
    place, _, notices = lesson_here()
    keep(place)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="learn-bar"):
        hidden: dict[str, Any] = {"label_visibility": "collapsed"}
        st.segmented_control(
            "View", place.views, format_func=VIEWS.__getitem__, required=True, **hidden | bound("view", place.view)
        )
        if place.view in ("train", "discount"):
            return
        st.space("stretch")
        if place.view not in ("rule", "by-hand", "code"):
            objective = hidden | bound("objective", place.objective)
            st.segmented_control(
                "Objective", OBJECTIVES, format_func=OBJECTIVES.__getitem__, required=True, **objective
            )
        own = _own()
        names = list(dict.fromkeys([*SUGGESTED, place.instance, *([OWN] if own else [])]))
        shop = hidden | bound("instance", place.instance, **FRESH_START)
        st.selectbox("Instance", names, format_func=lambda name: _label(name, own), width=170, **shop)
        with st.popover("Settings", icon=":material/tune:"):
            learner, formulas, rule = st.tabs(["Learner", "Rewards and state", "Own rule"])
            with learner:
                _settings(place)
            with formulas:
                _formulas(place)
            with rule:
                own_control(RULE, place.rule, bound("rule", place.rule, view="rule", step=1))
                st.button("Step through this rule", on_click=go, kwargs={"view": "rule", "step": 1})
                names_button(OwnRule.parameters)
    with st.container():
        if notices:
            st.warning(literal(f"Part of this address was not taken: {'; '.join(notices)}."))
        show_outcomes()


def training_buttons(place: Place, instance: Instance) -> None:
    last = learning.last_cycle(instance)
    row = st.container(horizontal=True, vertical_alignment="center", gap="xsmall", width="content")
    row.markdown("Train more cycles:", width="content")
    limit = f"This page stops at cycle {last:,} for this shop; Solve goes on." if place.cycle == last else None
    for more in (1, 10, 100, 1_000):
        row.button(f"+{more:,}", on_click=move_in_shop, args=(_trained, more), disabled=bool(limit), help=limit)
    row.button(
        "Forget", on_click=go, kwargs={"cycle": 1, "step": 1}, disabled=place.cycle == 1, help="Back to cycle 1."
    )


def step_buttons(done: int, count: int, noun: str) -> None:
    def stepped(place: Place, steps: int) -> Place:
        return place.changed(step=max(1, min(count, min(place.step, count) + steps)))

    last = done == count
    st.button("Back", on_click=move, args=(stepped, -1), disabled=done <= 1, shortcut="Left")
    st.button("Next", on_click=move, args=(stepped, 1), disabled=last, shortcut="Right", type="primary")
    st.button("To the end", on_click=go, kwargs={"step": FINAL_STEP}, disabled=last)
    st.html(f'<div class="learn">&ensp;{noun} {done} of {count}</div>', width="content")


def lesson_here() -> tuple[Place, Instance, list[str]]:
    """The place in the lesson and its shop, both valid whatever the address says, and what was not taken."""
    return _checked(*current_place())


def move_in_shop(step: Callable[..., Place], *details: object) -> None:
    """For callbacks: as `move`, for a step that takes the lesson's shop after its place."""
    move(lambda place: step(*_checked(place, [])[:2], *details))


def _trained(place: Place, instance: Instance, cycles: int) -> Place:
    return place.changed(cycle=min(learning.last_cycle(instance), place.cycle + cycles), step=1)


def _checked(place: Place, notices: list[str]) -> tuple[Place, Instance, list[str]]:
    try:
        instance = _own() if place.instance == OWN else bundled.load(place.instance)
        if instance is None:
            if elsewhere := state.own_instance():
                learning.check_small(elsewhere)
            raise InputError("this browser has uploaded no small shop", "instance")
        learning.check_small(instance)
    except InputError as error:
        notices.append(str(error))
        place, instance = place.changed(instance=bundled.TEACHING, picks=""), bundled.load(bundled.TEACHING)
    for name, last in (("cycle", learning.last_cycle(instance)), ("machine", len(instance.machines))):
        if getattr(place, name) > last:
            notices.append(f"{name} ends at {last:,} for this shop")
            place = place.changed(**{name: last})
    try:
        HandSchedule.from_text(instance, place.picks)
    except InputError as error:
        notices.append(str(error))
        place = place.changed(picks="")
    return place, instance, notices


def _own() -> Instance | None:
    """The latest small upload, whether it came through this page or another."""
    return state.change(lambda now: replace(now, learn=with_upload_elsewhere(now.learn, now.own_instance))).learn.shop


def _label(name: str, own: Instance | None) -> str:
    if name == OWN and own:
        return f"{own.name} (yours)"
    return f"{name} ({bundled.entry(name).size})" if name != bundled.TEACHING else "Teaching example"


def _settings(place: Place) -> None:
    for p in Moql.parameters:
        st.slider(p.label, p.low, p.high, step=p.step, help=p.help, **bound(p.name, place.parameters[p.name]))
    st.number_input(
        "Seed", 0, MAX_SEED, help="The same seed makes the same random choices.", **bound("seed", place.seed)
    )
    limits = f"{learning.MAX_JOBS} jobs, {learning.MAX_MACHINES} machines and {learning.MAX_OPERATIONS} operations"
    st.file_uploader("A small shop of your own", key="learn_upload", on_change=_take_upload, help=f"Up to {limits}.")


def _formulas(place: Place) -> None:
    for parameter in OWN_PARAMETERS:
        value = place.parameters[parameter.name]
        own_control(parameter, value, bound(parameter.name, value))
    with st.container(horizontal=True):
        papers = {each.name: each.default for each in OWN_PARAMETERS}
        st.button("Back to the paper's", on_click=go, kwargs=papers, disabled=not place.is_variant)
        if st.button("Open in Solve", icon=":material/play_circle:"):
            settings = Settings(method_for(Moql, place.learner).name, place.learner, place.seed)
            state.open_in_solve(settings, lesson_here()[1])
    names_button(OWN_PARAMETERS)


def _take_upload() -> None:
    def take() -> None:
        instance = read_bytes(upload.getvalue(), upload.name, ReadOptions()).instance
        state.change(lambda now: replace(now, learn=with_upload(now.learn, instance)))
        go(instance=OWN, **FRESH_START)

    if upload := st.session_state["learn_upload"]:
        attempt(take, "That file was not taken. Solve and Shop can ask about a file; it then appears here too.")
