"""The Plan page's tabs for choosing: shortcuts, a cap, every schedule found, and two side by side."""

from __future__ import annotations

from datetime import date
from typing import Any

import streamlit as st

from ...analysis import choice
from ...analysis.first_plan import offered_first
from ...analysis.lateness import has_due_dates, lateness
from ...charts import theme
from ...charts.front import Mark, Series, front_figure, point_id
from ...charts.gantt import gantt_figure, windows
from ...model.errors import InputError
from ...model.front import Front
from ...model.instance import Instance
from ...model.objectives import FLOW_TIME, MAKESPAN
from ...model.schedule import Point, Schedule
from ...reports.handout import Handout
from ...reports.tables import moves_table
from ...text.phrases import amount, counted, deadline, elapsed_amount, moment
from ..shared.browser_parts import pick_table, plot
from ..shared.front_chart import front_chart
from ..shared.report_table import show_table
from ..shared.state import select
from ..shared.text import literal
from .parts import candidates

RULE_LOOKS = (theme.MUTED, "square"), (theme.VERMILION, "diamond"), (theme.GREEN, "triangle-up"), (theme.PINK, "x")


def choose_tab(handout: Handout) -> None:
    instance, front = handout.run.instance, handout.run.front
    shortcuts_row = st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall")
    buttons = shortcuts_row.container(horizontal=True, gap="xsmall", width="content")
    with shortcuts_row:
        _cap_inputs(handout)
    cap, allowed = _cap(instance), front
    if cap is not None:
        try:
            allowed = choice.within_cap(front, cap)
            _say_cap(handout, cap, allowed)
        except InputError as error:
            st.warning(literal(f"The cap cannot be met: {error.faults[0].cause}."))
    for shortcut in choice.shortcuts(front):
        schedule = shortcut.pick(allowed)
        kind: Any = "primary" if choice.same(schedule, handout.schedule) else "secondary"
        buttons.button(shortcut.label, type=kind, help=shortcut.help, on_click=select, args=(schedule,))
    st.markdown(literal(choice.trade_off_story(handout.schedule, front)))

    chart, listing = st.columns([2, 3])
    with chart:
        _front(handout, cap)
    with listing:
        ids, table = list(candidates(handout)), handout.choices
        rows = [[f"{number}\u2002{name}".strip(), *figures] for number, name, *figures in table.texts(instance)]
        pick_table(
            table.columns[1:],
            list(zip(ids, rows, strict=True)),
            "plan_choices",
            selected=ids[min(table.flagged)] if table.flagged else "",
            on_pick=lambda key: _pick(handout, key),
            height=_panel_height(handout),
            label="The schedules found, and the baselines",
        )


def side_by_side_tab(handout: Handout) -> None:
    instance, chosen, listed = handout.run.instance, handout.schedule, candidates(handout)
    names = {
        key: ": ".join(filter(None, (f"No. {number}" if number else "", str(name))))
        for key, (number, name, *_) in zip(listed, handout.choices.rows, strict=True)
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
        dates = bool(instance.calendar) and st.toggle("Dates", help="Off, the axis is working time.")
        st.button("Choose the other", on_click=_pick, args=(handout, key), icon=":material/swap_horiz:")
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
            figure = gantt_figure(instance, placements[side], highlight=bright, window=parts[part], dates=dates)
            height = max(300, figure["layout"]["height"])
            plot(
                figure,
                f"plan_{side}_gantt",
                height=height,
                view=f"{instance.fingerprint} {part} {dates}",
                label=f"Gantt chart: {side}",
            )
    show_table(moves_table(chosen, other), instance, "plan_moves")


def _panel_height(handout: Handout) -> str:
    """What is left of the window under the headline and its cautions."""
    return f"clamp(300px, 100vh - {305 + 48 * len(handout.cautions())}px, 42vw)"


def _pick(handout: Handout, key: str) -> None:
    if schedule := candidates(handout).get(key):
        select(schedule, key if key in handout.baselines else "")


def _front(handout: Handout, cap: int | None) -> None:
    instance, front, rules = handout.run.instance, handout.run.front, handout.baselines
    notes = {schedule.point: _notes(schedule) for schedule in front}
    series = [Series("Schedules found", front.points, theme.BLUE, "run", notes=notes)]
    for (label, rule), (colour, symbol) in zip(rules.items(), RULE_LOOKS, strict=False):
        series.append(Series(label, [rule.point], colour, label, symbol, False, {rule.point: _notes(rule)}))
    marks = []
    if cap is not None and cap >= 0 and MAKESPAN in front.objectives:
        working = instance.calendar.timeline.open_before(cap) if instance.calendar else cap
        shown = [schedule.ticks(MAKESPAN) for schedule in (*front, *rules.values())]
        marks = [Mark(MAKESPAN, "Cap", working)] if min(shown) <= working <= max(shown) else []

    def picked(key: str, point: Point) -> None:
        _pick(handout, key if key in rules else point_id(key, point))

    figure = front_figure(instance, series, front.objectives, selected=handout.schedule.point, marks=marks)
    front_chart(
        figure, "plan_front", picked, height=_panel_height(handout), view=f"{instance.fingerprint} {front.objectives}"
    )


def _notes(schedule: Schedule) -> list[str]:
    instance, late = schedule.instance, lateness(schedule)
    notes = [f"Average lead time {amount(instance, schedule.ticks(FLOW_TIME) / len(instance.jobs))}"]
    if has_due_dates(instance):
        notes.append(f"{counted(late.late_orders, 'late order')}, by {elapsed_amount(instance, late.total)} in all")
    return notes


def _cap_inputs(handout: Handout) -> None:
    instance = handout.run.instance
    common: dict[str, Any] = {
        "value": None,
        "on_change": _apply_cap,
        "args": (handout,),
        "persist_state": "session",
    }
    help_text = "Keeps the schedules done by then. Takes the most on time, and of equals the shortest lead time."
    if instance.calendar:
        first = instance.calendar.start.date()
        days: dict[str, Any] = {"min_value": first, "max_value": date(first.year + 20, 12, 31)}
        st.date_input("All done by", key=_key("day", instance), help=help_text, width=180, **days, **common)
        st.time_input(
            "At", key=_key("time", instance), help="Leave it empty for the end of the day.", width=110, **common
        )
    else:
        label = f"All done by ({instance.unit})" if instance.unit else "All done by"
        st.number_input(
            label, 0.0, 1e15, step=1.0, format="%g", key=_key("number", instance), help=help_text, width=170, **common
        )


def _key(part: str, instance: Instance) -> str:
    """A cap belongs to its shop, and must not follow the planner to the next one."""
    return f"plan_cap_{part}_{instance.fingerprint}"


def _cap(instance: Instance) -> int | None:
    day, clock, number = (st.session_state.get(_key(part, instance)) for part in ("day", "time", "number"))
    if instance.calendar:
        return choice.read_cap(instance, f"{day} {clock:%H:%M}" if clock else str(day)) if day else None
    return None if number is None else choice.read_cap(instance, f"{number:.6f}")


def _apply_cap(handout: Handout) -> None:
    run, rules = handout.run, handout.rules
    if (cap := _cap(run.instance)) is None:
        return
    if not any(choice.meets(schedule, cap) for schedule in run.front):
        select(choice.least(MAKESPAN).pick(run.front))
        return
    schedule = offered_first(run, rules.values(), choice.least(FLOW_TIME), cap)
    select(schedule, next((name for name, rule in rules.items() if rule is schedule), ""))


def _say_cap(handout: Handout, cap: int, allowed: Front) -> None:
    instance = handout.run.instance
    by = moment(instance, deadline(instance, cap))
    if choice.meets(handout.schedule, cap):
        st.caption(
            f"Done by {by}: {len(allowed)} of {len(handout.run.front)} schedules. The shortcuts choose among them."
        )
    else:
        st.warning(f"The chosen schedule is not done by {by}.")
