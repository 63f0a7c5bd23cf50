"""The editable Gantt chart: drag a bar or pin it, and see what that does to every objective."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

import msgspec
import streamlit as st

from ...charts import theme
from ...charts.editable_gantt import editor_axis, frame_figure, plan_arrays, shop_arrays
from ...charts.gantt import MAX_ROW_LABELS
from ...model.errors import InputError
from ...model.plan.objectives import EXPECTED_TARDINESS, MAKESPAN, objectives_of
from ...model.plan.schedule import Schedule
from ...model.time.timeline import Span
from ...reports.printable import gantt_image
from ...text.phrases import amount, qualified
from ..controls.downloads import download
from ..controls.widgets import tab_state
from ..session import state
from ..state import plan_edits
from ..state.plan_edits import Edit, PlanEdits, token_of
from ..views.browser_parts import ASSETS, component, packed, plotly_address
from .in_hand import InHand

KEY = "plan_editor"
ROW_PIXELS = 20
AXIS_PIXELS = 50
ROOM_TO_GROW = 1.04


class _Sent(msgspec.Struct):
    sender: str
    edits: list[Edit]


class _Drawing:
    """A browser tab's latest chart. The time axis keeps its length for as long as the plan suits it."""

    schedule: Schedule | None = None
    shop: dict[str, Any]
    dates = False
    end = 0
    nights: Sequence[Span] = ()
    frame = ""
    plan = ""


def plan_editor(hand: InHand, height: str) -> None:
    """Each edit makes a new plan in hand. `height` is a CSS length."""
    schedule, key = hand.plan, KEY
    instance, drawing = schedule.instance, tab_state(_Drawing)
    _draw(drawing, schedule)
    edits = state.now().edits
    is_latest, rows = edits.shows(schedule), min(len(instance.machines), MAX_ROW_LABELS)
    data = {
        "frame": drawing.frame,
        "plan": drawing.plan,
        "effects": _effects(schedule, edits.origin if is_latest and edits.origin else schedule),
        "note": edits.note if is_latest or edits.is_refusal else "",
        "refused": edits.is_refusal,
        "can": {
            "undo": is_latest and bool(edits.undo),
            "redo": is_latest and bool(edits.redo),
            "resume": not is_latest and edits.can_resume(schedule),
            "date": bool(instance.calendar),
        },
        "revision": edits.revision,
        "token": token_of(schedule),
        "received": dict(edits.received),
        "height": f"max(220px, {AXIS_PIXELS + ROW_PIXELS * rows}px, min({height}, {AXIS_PIXELS + 70 * rows}px))",
        "view": f"{len(instance.operations)} {drawing.dates}",
        "library": plotly_address(),
        "colours": {"ink": theme.INK, "paper": theme.PAPER},
    }

    def edited() -> None:
        try:
            sent = msgspec.convert(st.session_state[key].get("edits"), _Sent)
        except msgspec.ValidationError:
            return
        for edit in sent.edits:
            _apply(hand, sent.sender, edit)

    def switched() -> None:
        drawing.dates, drawing.schedule = st.session_state[key].get("dates") is not False, None

    st.html(_style())
    component("editor")(key=key, data=data, on_edits_change=edited, on_dates_change=switched)
    download("Save as SVG", partial(gantt_image, schedule), instance, "gantt.svg", key=f"{key}-svg")


def _apply(hand: InHand, sender: str, edit: Edit) -> None:
    """Nothing happens if the edit is refused, or has arrived before."""
    before = PlanEdits()

    def step(edits: PlanEdits) -> PlanEdits:
        nonlocal before
        before = edits
        return plan_edits.with_edit(edits, hand.plan, sender, edit)

    after = _change(step)
    if after.revision == before.revision or after.plan is None:
        return
    previous = before.plan if before.plan and after.origin is before.origin else hand.plan
    try:
        plan = hand.edit(previous.instance, after.plan)
    except InputError as error:
        refusal = plan_edits.refused(replace(before, received=after.received), error)
        _change(lambda _: refusal)
    else:
        _change(lambda edits: plan_edits.with_plan(edits, plan))


def _change(step: Callable[[PlanEdits], PlanEdits]) -> PlanEdits:
    return state.change(lambda owner: replace(owner, edits=step(owner.edits))).edits


def _draw(drawing: _Drawing, schedule: Schedule) -> None:
    old, instance = drawing.schedule, schedule.instance
    if old and old.starts is schedule.starts and old.instance is instance:
        return
    end = max(1, schedule.ticks(MAKESPAN))
    is_other_shop = not old or old.instance is not instance
    if is_other_shop:
        drawing.shop = shop_arrays(instance)
    if not 0.75 * drawing.end <= end <= drawing.end:
        drawing.end, drawing.frame = round(ROOM_TO_GROW * end), ""
    axis = editor_axis(schedule, drawing.dates, drawing.end)
    if is_other_shop or not drawing.frame or axis.nights != drawing.nights:
        drawing.frame, drawing.nights = packed(frame_figure(axis, drawing.end)), axis.nights
    drawing.plan = packed(drawing.shop | plan_arrays(axis, schedule.placements(), drawing.end))
    drawing.schedule = schedule


def _effects(plan: Schedule, origin: Schedule) -> list[tuple[str, str, str, int]]:
    """Each objective's label and value, and its change in words and in ticks."""
    instance, effects = plan.instance, []
    for objective in objectives_of(instance):
        if objective is EXPECTED_TARDINESS and objective not in plan.objectives:
            continue  # One figure from replays is enough in this narrow strip.
        ticks = plan.ticks(objective)
        change = ticks - origin.ticks(objective) if objective.applies_to(origin.instance) else 0
        words = f"{'+' if change > 0 else '−'}{amount(instance, abs(change), objective)}" if change else ""
        effects.append(
            (qualified(instance, objective.short_label, objective), amount(instance, ticks, objective), words, change)
        )
    return effects


@cache
def _style() -> str:
    return f"<style>{(ASSETS / 'editor.css').read_text(encoding='utf-8')}</style>"
