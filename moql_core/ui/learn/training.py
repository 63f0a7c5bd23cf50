"""The Learn page's view of a policy's training."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from ...charts.learning import enlarged, training_figure
from ...methods.catalogue import MAX_SEED
from ...methods.policy.method import TrainedPolicy
from ...methods.policy.training import TUNING, Trainer, standing
from ...methods.policy.weights import SUFFIX, Policy, dump_policy, shipped_policy
from ...model.shop.instance import Instance
from ...runs.session.training import Training
from ...text.phrases import shortened
from ..controls.policy_controls import policy_uploader
from ..controls.widgets import kept_widget
from ..session import state
from ..session.owner import session
from ..state import solve_state
from ..state.learn_state import with_training
from ..views.browser_parts import plot
from ..views.polling import polled
from ..views.text import attempt, literal, show_outcomes
from .place import Place, go

STARTS = {"nothing": "Nothing", "shipped": "Shipped policy", "latest": "This policy"}
STEPS = (20, 50, 100, 200, 500, 1_000, 2_000, 5_000, 10_000)
CURVE_HEIGHT = "clamp(300px, 100vh - 300px, 40vw)"


def training_view(place: Place, instance: Instance) -> None:
    """It practises on Solve's shop, which may be far larger than a lesson's."""
    policies = session().policies
    training = policies.under_way
    policy = training.policy if training else policies.latest
    show_outcomes()
    if policies.training and policies.training.message:
        st.info(literal(policies.training.message), icon=":material/info:")
    form, result = st.container(key="learn-training").columns([4, 8], gap="large")
    with form:
        _form(policy, training)
    with result:
        if policy is None:
            _introduction()
            return
        polled(_curve, moving=training is not None)(policy, training)
        _uses(policy, training)


def _form(policy: Policy | None, training: Training | None) -> None:
    form, shop = state.now().learn.training, literal(shortened(state.current_instance().name, 18))
    starts = [start for start in STARTS if policy or start != "latest"]
    st.segmented_control(
        "Start from",
        starts,
        format_func=STARTS.__getitem__,
        required=True,
        help="From nothing, the weights are small and random, with a dislike of idling.",
        **_bound("start", form.start if form.start in starts else starts[0]),
    )
    st.segmented_control(
        "Practise on",
        ["like", "generated"],
        format_func={"like": f"Shops like {shop}", "generated": "All kinds of shop"}.__getitem__,
        required=True,
        help="Variations of the shop that is chosen on Solve, or generated shops with every rule, which take longer.",
        **_bound("shops", form.shops),
    )
    step = f"A step tries {2 * TUNING.pairs} changes to the weights on each of up to {TUNING.shops} shops."
    st.select_slider("Steps", STEPS, format_func="{:,}".format, help=step, **_bound("steps", form.steps))
    st.number_input("Seed", 0, MAX_SEED, help="The same seed gives the same weights.", **_bound("seed", form.seed))
    with st.container(horizontal=True, gap="xsmall"):
        st.button("Train", type="primary", icon=":material/play_arrow:", on_click=attempt, args=(_train,))
        st.button("Stop", icon=":material/stop:", on_click=session().policies.stop, disabled=not training)
        can_go_on = policy and not (training or policy.is_finished)
        st.button("Go on", icon=":material/resume:", on_click=attempt, args=(_go_on,), disabled=not can_go_on)
    with st.popover("Upload a policy", icon=":material/upload:", disabled=training is not None):
        policy_uploader(lambda _: None)


def _bound(name: str, value: object) -> dict[str, Any]:
    def change(new: object) -> None:
        state.change(lambda now: replace(now, learn=with_training(now.learn, name, new)))

    return kept_widget(f"training-{name}", value, change)


def _train() -> None:
    now, policies = state.now(), session().policies
    form = now.learn.training
    like = now.instance if form.shops == "like" else None
    start = {"nothing": None, "shipped": shipped_policy(), "latest": policies.latest}[form.start]
    trainer = Trainer(form.seed, form.steps, like, start)
    if like:
        trainer.policy = replace(trainer.policy, name=f"{shortened(like.name, 24)}-like")
    policies.train(trainer)


def _go_on() -> None:
    session().policies.go_on(state.current_instance())


def _introduction() -> None:
    st.html(
        '<div class="learn"><h2>Train a policy</h2>'
        "<p>All machines share one small network, which scores the jobs in a queue. Training tries small changes "
        "to its weights on practice shops, and moves towards those that gave better schedules.</p>"
        '<p class="aside">Press <b>Train</b> to watch it against the dispatching rules.</p></div>'
    )


def _curve(policy: Policy, training: Training | None) -> None:
    if training and not training.active:
        st.rerun()
    policy = training.policy if training else policy
    badge = ":blue-badge[Training]" if training else ":orange-badge[Stopped]"
    badge = ":green-badge[Finished]" if policy.is_finished else badge
    status = f"step {policy.steps_done:,} of {policy.course.steps:,}"
    if training and not training.work.is_compiled:
        status = "Preparing the agents. The training starts by itself."
    st.markdown(f"{badge} {literal(policy.name if training else policy.label)} · {status}")
    figure, view = enlarged(training_figure(policy), 15), repr(policy.course)
    plot(figure, "learn_training", height=CURVE_HEIGHT, view=view, label="The policy against the best rule, by step")
    verdict = "&nbsp;"
    for step, gap in policy.curve[-1:]:
        verdict = f"After step {step:,}, one schedule is <b>{standing(gap)}</b>."
    st.html(
        f'<div class="learn">{verdict}<p class="aside">The mean over {TUNING.exam_shops} shops that it never '
        "practises on, and over two objectives.</p></div>"
    )


def _uses(policy: Policy, training: Training | None) -> None:
    waits, why = training is not None, "Stop the training first, or let it finish." if training else None
    with st.container(horizontal=True, gap="xsmall"):
        if st.button("Use on Solve", icon=":material/play_circle:", disabled=waits, help=why):
            state.change_controls(solve_state.with_method, TrainedPolicy.name)
            state.change_controls(solve_state.with_policy, policy.fingerprint)
            st.switch_page("dashboard.py")
        if st.button("See its choices", icon=":material/visibility:", disabled=waits, help=why):
            go(view="policy", policy=policy.fingerprint, step=1)
            st.rerun()
        st.download_button(
            "Download",
            partial(dump_policy, policy),
            f"trained-{policy.fingerprint}{SUFFIX}",
            "application/octet-stream",
            icon=":material/download:",
            on_click="ignore",
            disabled=waits,
            help=why or "The policy as a file, to keep or to take to another computer.",
        )
