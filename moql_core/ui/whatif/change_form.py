"""The dialog that adds a change to a scenario. It offers only what the shop has the data for."""

from __future__ import annotations

from collections.abc import Callable
from datetime import date, datetime, time, timedelta

import streamlit as st

from ...model.errors import InputError
from ...model.shop.instance import Instance
from ...model.time.calendar import DAY, WEEK
from ...planning.history.additions import machine_kind
from ...planning.history.changes import Addition, Breakdown, ExtraHours, OneMoreMachine, OneMoreUnit, RushOrder
from ...planning.whatif.scenarios import Scenario, short_name
from ..controls.widgets import tab_state
from ..state import what_if_state
from ..views.text import literal, show_error
from . import trials
from .context import Context, day_text, working_days
from .order_form import order_form

DAYS_OFFERED = 42


class _Editor:
    """`scenario` gets the change, or else a new one does."""

    is_open = False
    scenario: Scenario | None = None


def open_editor(scenario: Scenario | None = None) -> None:
    editor = tab_state(_Editor)
    editor.is_open, editor.scenario = True, scenario


def show_editor(context: Context) -> None:
    """It stays open through the reruns that a comparison causes."""
    editor = tab_state(_Editor)
    if editor.is_open:
        title = f"Add to {literal(editor.scenario.name)}" if editor.scenario else "New scenario"
        st.dialog(title, width="medium", on_dismiss=_close)(_form)(context, editor.scenario)


def _close() -> None:
    tab_state(_Editor).is_open = False


def _form(context: Context, scenario: Scenario | None) -> None:
    shop, forms = context.shop, _forms(context.shop)
    kind = st.segmented_control(
        "Change", list(forms), default=next(iter(forms)), required=True, key="change-kind", label_visibility="collapsed"
    )
    change = forms[kind](context)
    with st.container(horizontal=True, vertical_alignment="bottom", horizontal_alignment="right"):
        usual, name = short_name(change, shop) if change else "", ""
        if not scenario:
            most = what_if_state.MAX_NAME_LENGTH
            name = st.text_input("Name of the scenario", placeholder=usual, max_chars=most, key="scenario-name")
        is_pressed = st.button("Add and compare", type="primary", disabled=not change)
    if not (is_pressed and change):
        return
    try:
        context.changed((*scenario.changes, change) if scenario else (change,))
        if scenario:
            context.change_scenarios(what_if_state.with_change, scenario.name, change)
        else:
            context.change_scenarios(what_if_state.with_scenario, Scenario(name.strip() or usual, (change,)))
        trials.compare(context)
    except InputError as error:
        show_error(error)
    else:
        _close()
        st.rerun()


def _forms(shop: Instance) -> dict[str, Callable[[Context], Addition | None]]:
    calendar = shop.calendar
    ever_closes = calendar and (calendar.timeline.open_per_period < WEEK or calendar.holidays)
    return {
        **({"Extra hours": _extra_hours} if ever_closes else {}),
        "Breakdown": _breakdown,
        "One more machine": _machine,
        **({"One more operator or tool": _unit} if shop.resources else {}),
        "Rush order": lambda context: RushOrder(order_form(context, "rush", asks_due=True)),
    }


def _extra_hours(context: Context) -> Addition | None:
    shop, calendar = context.shop, context.shop.calendar
    assert calendar
    offered = [calendar.start.date() + timedelta(days=k) for k in range(DAYS_OFFERED)]
    worked = working_days(calendar, DAYS_OFFERED)
    days = st.multiselect(
        "Days",
        offered,
        [day for day in offered if day not in worked][:1],
        format_func=day_text,
        placeholder="A Saturday, or the days with overtime",
        select_all=False,
        key="hours-days",
    )
    usual = min(calendar.shifts, key=lambda shift: shift.begin).begin
    with st.container(horizontal=True, gap="xsmall"):
        opens = st.time_input("From", _time_of(usual), key="hours-from", width=110)
        about = "These hours are added to the weekly shifts. An earlier time than From is on the next day."
        closes = st.time_input("To", _time_of(usual + DAY // 3), key="hours-to", width=110, help=about)
        about = "A step goes on only while its machine and its operators are all at work."
        names = list(dict.fromkeys(station.name for station in shop.stations))
        who = st.multiselect("Who works", names, placeholder="The whole shop", key="hours-who", help=about)
    begin, end = (moment.hour * 3600 + moment.minute * 60 for moment in (opens, closes))
    return ExtraHours(tuple(sorted(days)), begin, end + DAY * (end <= begin), tuple(who)) if days else None


def _breakdown(context: Context) -> Addition | None:
    shop, calendar = context.shop, context.shop.calendar
    names = list(dict.fromkeys(station.name for station in shop.stations))
    about = "Of an operator or tool that the shop has several of, one is away." if shop.resources else None
    station = st.selectbox("What is down" + " or away" * bool(shop.resources), names, key="down-what", help=about)
    with st.container(horizontal=True, gap="xsmall"):
        if not calendar:
            unit = f" ({shop.unit})" if shop.unit else ""
            since = st.number_input(f"From{unit}", 0.0, step=1.0, format="%g", key="down-since")
            until = st.number_input(f"To{unit}", 0.0, value=None, step=1.0, format="%g", key="down-until")
            return None if until is None else Breakdown(station, since, until)
        first, second = working_days(calendar, 2)
        opening = calendar.start_date(0).time()
        begin, end = _moment("From", first, opening, first), _moment("To", second, opening, first)
    return Breakdown(station, begin, end) if begin and end else None


def _moment(label: str, day: date, clock: time, soonest: date) -> datetime | None:
    chosen = st.date_input(label, day, soonest, format="YYYY-MM-DD", key=f"down-{label}-day")
    at = st.time_input(f"{label} time", clock, key=f"down-{label}-time", label_visibility="hidden", width=110)
    return datetime.combine(chosen, at) if chosen and at else None


def _machine(context: Context) -> Addition | None:
    shop = context.shop
    used = {machine for operation in shop.operations if not operation.in_progress for machine in operation.durations}
    names = [machine.name for index, machine in enumerate(shop.machines) if index in used]
    like = st.selectbox("One more like", names, key="more-machine")
    if like:
        st.caption(literal(f"The new {machine_kind(like)} can do the same steps, in the same shifts, from the start."))
    return OneMoreMachine(like) if like else None


def _unit(context: Context) -> Addition:
    resources = {resource.name: resource for resource in context.shop.resources}
    label = "One more like" if any(each.is_person for each in resources.values()) else "One more"
    name = st.selectbox(label, list(resources), key="more-unit")
    if resources[name].is_person:
        st.caption(literal(f"The new person can do all that {name} can, in the same shifts."))
    else:
        st.caption(f"The shop has {resources[name].count:,} now.")
    return OneMoreUnit(name)


def _time_of(seconds: int) -> time:
    return time(seconds // 3600 % 24, seconds // 60 % 60)
