"""The Plan page's tab for choosing: shortcuts, a cap, the plans found with the Gantt chart, and two side by side."""

from __future__ import annotations

from datetime import date
from typing import Any

import streamlit as st

from ...analysis.fronts import choice
from ...analysis.fronts.first_plan import offered_first
from ...charts.front import Mark
from ...charts.gantt import gantt_figure, windows
from ...model.errors import InputError
from ...model.plan.front import Front
from ...model.plan.objectives import FLOW_TIME, MAKESPAN
from ...model.shop.instance import Instance
from ...reports.handout import Handout
from ...reports.tables import moves_table
from ...text.phrases import counted, deadline, moment
from ..planning.chooser import candidates, show_choice, show_gantt
from ..planning.in_hand import InHand
from ..views.browser_parts import plot
from ..views.report_table import show_table
from ..views.text import literal
from .headline import room_taken


def choose_tab(hand: InHand) -> None:
    handout, instance, front = hand.handout, hand.handout.run.instance, hand.handout.run.front
    if not hand.live:
        st.caption("This plan did not come from a search on this page. **Plan again** finds others to choose from.")
        show_gantt(hand, "plan_gantt", f"clamp(300px, 100vh - {290 + room_taken(hand)}px, 42vw)")
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="plan-shortcuts"):
        buttons = st.container(horizontal=True, gap="xsmall", width="content")
        _cap_inputs(hand)
        st.space("stretch")
        is_paired = len(candidates(handout)) > 1 and st.toggle("Side by side", key="plan-paired")
    cap, allowed = _cap(instance), front
    if cap is not None:
        try:
            allowed = choice.within_cap(front, cap)
            _say_cap(handout, cap, allowed)
        except InputError as error:
            st.warning(literal(f"The cap cannot be met: {error.faults[0].cause}."))
    for shortcut in handout.shortcuts(cap):
        schedule = shortcut.pick(allowed)
        kind: Any = "primary" if choice.same(schedule, hand.plan) else "secondary"
        buttons.button(shortcut.label, type=kind, help=shortcut.help, on_click=hand.choose, args=(schedule,))
    if is_paired:
        _side_by_side(hand)
        return

    def tell() -> None:
        st.markdown(literal(choice.trade_off_story(hand.plan, front)))

    names = {key: str(name or f"No. {number}") for key, (number, name) in _rows(handout).items()}
    room = 245 + room_taken(hand) + 30 * (cap is not None)
    show_choice(hand, "plan", names, room, tell, _marks(handout, cap))
    with st.expander("All figures of every plan found"):
        show_table(handout.choices, instance, "plan_figures")


def _rows(handout: Handout) -> dict[str, tuple]:
    """The number and the name of each candidate."""
    return {key: row[:2] for key, row in zip(candidates(handout), handout.choices.rows, strict=True)}


def _marks(handout: Handout, cap: int | None) -> list[Mark]:
    calendar = handout.run.instance.calendar
    if cap is None or cap < 0 or MAKESPAN not in handout.run.front.objectives:
        return []
    working = calendar.timeline.open_before(cap) if calendar else cap
    shown = [schedule.ticks(MAKESPAN) for schedule in candidates(handout).values()]
    return [Mark(MAKESPAN, "Cap", working)] if min(shown) <= working <= max(shown) else []


def _side_by_side(hand: InHand) -> None:
    handout = hand.handout
    instance, chosen, listed = handout.run.instance, handout.schedule, candidates(handout)
    names = {
        key: ": ".join(filter(None, (number and f"No. {number}", name)))
        for key, (number, name) in _rows(handout).items()
    }
    others = [key for key, schedule in listed.items() if not choice.same(schedule, chosen)]
    if not others:
        st.info("Every schedule found is this one, so there is nothing to set beside it.")
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        key = st.selectbox("Other schedule", others, format_func=names.__getitem__, width=380, key="plan_other")
        other, moved = listed[key], choice.moves(listed[key], chosen)
        job = st.selectbox(
            "Highlight an order that moved",
            [move.job for move in moved],
            None,
            lambda job: instance.jobs[job].name,
            placeholder="All that moved",
            width=240,
        )
        st.button("Choose the other", on_click=hand.choose, args=(other,), icon=":material/swap_horiz:")
    story = f"The chosen schedule against the other: {choice.trade_off(chosen, other)}."
    st.markdown(literal(f"{story} {counted(len(moved), 'order')} moved."))

    placements = {"chosen": handout.plan.placements, "other": other.placements()}
    parts = windows(max(placements.values(), key=lambda each: max(p.ready for p in each)))
    part = st.select_slider("Part of the plan", range(len(parts)), format_func=lambda k: k + 1) if parts[1:] else 0
    titles = {"chosen": f"Chosen: {handout.name}", "other": f"Other: {names[key]}"}
    bright = [move.job for move in moved] if job is None else job
    for column, side in zip(st.columns(2), placements, strict=True):
        with column:
            st.caption(literal(titles[side]))
            figure = gantt_figure(instance, placements[side], highlight=bright, window=parts[part])
            height = max(300, figure["layout"]["height"])
            plot(
                figure,
                f"plan_{side}_gantt",
                height=height,
                view=f"{instance.fingerprint} {part}",
                label=f"Gantt chart: {side}",
            )
    show_table(moves_table(chosen, other), instance, "plan_moves")


def _cap_inputs(hand: InHand) -> None:
    instance = hand.handout.run.instance
    common: dict[str, Any] = {"value": None, "on_change": _apply_cap, "args": (hand,), "persist_state": "session"}
    about = "Keeps the plans done by then. Takes the most on time, and of equals the shortest lead time."
    if instance.calendar:
        first = instance.calendar.start.date()
        days: dict[str, Any] = {"min_value": first, "max_value": date(first.year + 20, 12, 31)}
        st.date_input("All done by", key=_key("day", instance), help=about, width="stretch", **days, **common)
        if st.session_state.get(_key("day", instance)):
            about = "Leave it empty for the end of the day."
            st.time_input("At", key=_key("time", instance), help=about, width="stretch", **common)
    else:
        label = f"All done by ({instance.unit})" if instance.unit else "All done by"
        st.number_input(label, 0.0, 1e15, step=1.0, format="%g", key=_key("number", instance), help=about, **common)


def _key(part: str, instance: Instance) -> str:
    """A cap belongs to its shop, and must not follow the planner to the next one."""
    return f"plan_cap_{part}_{instance.fingerprint}"


def _cap(instance: Instance) -> int | None:
    day, clock, number = (st.session_state.get(_key(part, instance)) for part in ("day", "time", "number"))
    if instance.calendar:
        return choice.read_cap(instance, f"{day} {clock:%H:%M}" if clock else str(day)) if day else None
    return None if number is None else choice.read_cap(instance, f"{number:.6f}")


def _apply_cap(hand: InHand) -> None:
    run, rules = hand.handout.run, hand.handout.rules
    if (cap := _cap(run.instance)) is None:
        return
    if not any(choice.meets(schedule, cap) for schedule in run.front):
        hand.choose(choice.least(MAKESPAN).pick(run.front))
        return
    hand.choose(offered_first(run, rules.values(), choice.least(FLOW_TIME), cap))


def _say_cap(handout: Handout, cap: int, allowed: Front) -> None:
    instance = handout.run.instance
    by = moment(instance, deadline(instance, cap))
    if choice.meets(handout.schedule, cap):
        st.caption(
            f"Done by {by}: {len(allowed)} of {len(handout.run.front)} schedules. The shortcuts choose among them."
        )
    else:
        st.warning(f"The chosen schedule is not done by {by}.")
