"""The Learn page's view in which the class does the scheduling."""

from __future__ import annotations

from collections import defaultdict
from html import escape

import streamlit as st

from ...charts import theme
from ...charts.front import Series, front_figure
from ...charts.gantt import gantt_figure
from ...charts.learning import enlarged
from ...methods.moql.method import Moql
from ...model.plan.schedule import Point
from ...model.shop.instance import Instance
from ...model.shop.parts import Operation
from ...teaching.by_hand import HandSchedule, Pick, beats
from ...text.phrases import amount, listed, shortened
from ..views.browser_parts import plot
from ..views.point_facts import RULE_COLOUR, RULE_SHORT_NAMES, short_names
from ..views.text import literal
from . import work
from .controls import move_in_shop
from .place import Place, go

CHART_HEIGHT = "clamp(300px, 100vh - 300px, 42vw)"
MAX_STEPS_LISTED = 4


def by_hand_view(place: Place, instance: Instance) -> None:
    landmarks, hand = work.landmarks(instance), HandSchedule.from_text(instance, place.picks)
    work.prepare(Moql.name)
    placements, choices = hand.placements(), hand.choices()
    point = None if choices else hand.schedule().point
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="learn-moves"):
        st.button("Undo", on_click=move_in_shop, args=(_undone,), disabled=not hand.picks, shortcut="Left")
        st.button("Start again", on_click=go, kwargs={"picks": ""}, disabled=not hand.picks)
        task = "Pick the next operation: it starts as early as it can." if choices else "The schedule is complete."
        progress = f"<b>{len(placements)} of {len(instance.operations)}</b> placed"
        st.html(f'<div class="learn">&ensp;{progress}. {task}</div>', width="content")
    with st.container(horizontal=True, gap="xsmall", key="learn-picks"):
        for pick in choices:
            key, details = f"learn-pick-{pick.job}-{pick.machine}", (_picked, instance.fingerprint, pick)
            st.button(_label(hand, pick), key, on_click=move_in_shop, args=details)
        if point:
            st.html(f'<div class="learn">{verdict(instance, point, landmarks)}</div>')
    st.html(f"<style>{''.join(map(_stripe, range(len(instance.jobs))))}</style>")

    gantt, plane = st.columns([6, 5])
    with gantt:
        end = max(landmarks.front[-1][0], *(placed.ready for placed in placements), 1)
        figure = gantt_figure(instance, placements, window=(0, end), dates=False)
        figure["data"] = figure["data"] or [{"type": "bar", "x": [], "y": []}]
        plot(enlarged(figure), "learn_gantt", height=CHART_HEIGHT, view=instance.fingerprint, label="Your schedule")
    with plane:
        figure = front_figure(instance, _series(point, landmarks), selected=point)
        plot(
            enlarged(figure, 15), "learn_front", height=CHART_HEIGHT, view=instance.fingerprint, label="Where it lands"
        )
    used = [f"{short}: {name.lower()}" for name, short in RULE_SHORT_NAMES.items() if name in landmarks.rules]
    used += ["ATC: apparent tardiness cost"] * ("ATC" in landmarks.rules)
    st.caption(f"SPT: shortest processing time. FIFO: first in, first out. {'. '.join(used)}.")


def _picked(place: Place, instance: Instance, fingerprint: str, pick: Pick) -> Place:
    """A pick that is no longer on offer is dropped."""
    hand = HandSchedule.from_text(instance, place.picks)
    if fingerprint != instance.fingerprint or pick not in hand.choices():
        return place
    return place.changed(picks=HandSchedule(instance, [*hand.picks, pick]).text())


def _undone(place: Place, instance: Instance) -> Place:
    return place.changed(picks=place.picks.rpartition("-")[0])


def verdict(instance: Instance, point: Point, landmarks: work.Landmarks) -> str:
    """As HTML: where a finished schedule lands against the front and the rules."""
    makespan, flow = (amount(instance, ticks) for ticks in point)
    better = [other for other in landmarks.front if beats(other, point)]
    if better:
        nearest = max(better, key=lambda other: other[0] / max(1, point[0]) + other[1] / max(1, point[1]))
        front = "The front does better: makespan {} with flow time {}.".format(*(amount(instance, t) for t in nearest))
    else:
        front = (
            "<b>It is on the front.</b>" if point in landmarks.front else "<b>It improves on the best front found.</b>"
        )
    against = {
        "It beats": [name for name, other in landmarks.rules.items() if beats(point, other)],
        "It equals": [name for name, other in landmarks.rules.items() if other == point],
        "It loses to": [name for name, other in landmarks.rules.items() if beats(other, point)],
    }
    decided = {name for names in against.values() for name in names}
    against["It wins one objective and loses the other against"] = [n for n in landmarks.rules if n not in decided]
    rules = (f"{lead} {listed([*map(short_names, names)])}." for lead, names in against.items() if names)
    return f"<p>Makespan <b>{makespan}</b>, total flow time <b>{flow}</b>. {front}</p><p>{escape(' '.join(rules))}</p>"


def _label(hand: HandSchedule, pick: Pick) -> str:
    """The operation, and below it what the job still has to do."""
    instance = hand.instance
    job = instance.jobs[pick.job]
    now, *later = job.operations[hand.next_step(pick.job) :]

    def step(operation: Operation, machine: int) -> str:
        duration = operation.durations[machine]
        return literal(f"{shortened(instance.machines[machine].name, 14)} ({amount(instance, duration)})")

    shown = later[: MAX_STEPS_LISTED if len(instance.jobs) <= 4 else 0]
    rest = ", ".join(step(each, each.modes[0].machine) for each in shown) + ", …" * (len(later) > len(shown))
    if not shown:
        rest = (
            f"{amount(instance, sum(operation.modes[0].duration for operation in later))} of work" if later else "done"
        )
    name = literal(shortened(job.name, 16))
    return f"**{name} on {step(now, pick.machine)}**  \nthen {rest}"


def _stripe(job: int) -> str:
    return f'[class*="st-key-learn-pick-{job}-"] button {{ border-left: 0.7rem solid {theme.job_colour(job)}; }}'


def _series(point: Point | None, landmarks: work.Landmarks) -> list[Series]:
    names = defaultdict(list)
    for name, other in landmarks.rules.items():
        names[other].append(short_names(name))
    labels = {other: ", ".join(group) for other, group in names.items()}
    return [
        Series("Yours", [point] if point else [], theme.GREEN, "yours", "star", front=False),
        Series("Best front found", landmarks.front, theme.BLUE, "front"),
        Series("Rules", list(labels), RULE_COLOUR, "rules", "diamond", front=False, labels=labels),
    ]
