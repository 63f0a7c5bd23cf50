"""The controls that describe a new order, for a scenario and for a promise alike."""

from __future__ import annotations

from collections import defaultdict
from datetime import datetime, time
from typing import Any

import pandas as pd
import streamlit as st
from msgspec import structs

from ...model.errors import InputError
from ...model.shop.instance import Instance
from ...model.shop.validation import MAX_AMOUNT
from ...planning.history.additions import Moment, machine_kind, position_of
from ...planning.history.orders import END_OF_DAY, NewOrder, NewStep, free_order_name, jobs_of, parts_in
from ...text.phrases import amount, counted
from ..views.text import literal
from .context import Context, working_days

LIKE, PART, OWN = "Like an existing order", "A part", "Its own steps"
MAX_STEPS_NAMED = 10
RUSH_DAYS = 3


def order_form(context: Context, key: str, asks_due: bool) -> NewOrder:
    shop, key = context.shop, f"{key}-{context.saved.id}"
    parts = context.parts
    sources = (LIKE, PART, OWN) if parts else (LIKE, OWN)
    source = st.segmented_control(
        "Steps", sources, default=LIKE, required=True, key=f"{key}-source", label_visibility="collapsed"
    )
    if source == OWN:
        order = NewOrder("", steps=_own_steps(shop, key))
    else:
        order = _part(context, parts, key) if source == PART else _like(context, key)
        _show_steps(context, order)
    with st.container(horizontal=True, gap="xsmall"):
        usual = free_order_name(shop)
        name = st.text_input("Order name", placeholder=usual, max_chars=60, key=f"{key}-name").strip() or usual
        release = _moment(shop, "Can start on", f"{key}-release", time(), "When its material is there. Empty is now.")
    due, family, weight = None, "", 1
    with st.container(horizontal=True, gap="xsmall"):
        if asks_due:
            about = "By the end of that day, if the shop has dates. An order without a due date is in no hurry."
            due = _moment(shop, "Due on", f"{key}-due", END_OF_DAY, about, RUSH_DAYS)
        if asks_due and len({job.weight for job in shop.jobs}) > 1:
            about = "An hour late counts this many times."
            weight = st.number_input("Weight", 1, 1000, 1, key=f"{key}-weight", help=about)
        if shop.changeovers:
            families = sorted({operation.family for operation in shop.operations} - {""})
            same, about = (
                "None" if order.steps else "As the part" if order.part else "As the other order",
                "It decides the changeovers.",
            )
            family = st.selectbox("Family", families, None, placeholder=same, key=f"{key}-family", help=about) or ""
    return structs.replace(order, name=name, family=family, release=release, due=due, weight=weight)


def _part(context: Context, parts: list[str], key: str) -> NewOrder:
    with st.container(horizontal=True, gap="xsmall"):
        part = st.selectbox("Part", parts, key=f"{key}-part", help="Its steps are copied, with all their rules.")
        lots = (each.quantity for each in context.shop.operations if each.part == part and not each.done)
        usual, about = (
            next(filter(None, lots), 1.0),
            "Setups and cycles stay as they are, and the rest is by the piece.",
        )
        pieces = st.number_input("Quantity", 0.0, float(MAX_AMOUNT), usual, 1.0, "%g", f"{key}-pieces-{part}", about)
    return NewOrder("", part=part, quantity=pieces)


def _like(context: Context, key: str) -> NewOrder:
    parts = parts_in(context.shop)
    orders = [job.name for index, job in enumerate(context.shop.jobs) if index not in parts]
    about = "All its steps are copied, finished ones too, with any parts that it is assembled from."
    with st.container(horizontal=True, gap="xsmall"):
        name, pieces = st.selectbox("Like order", orders, key=f"{key}-like", help=about), None
        if any(each.quantity for each in context.shop.jobs[position_of(name, context.shop.jobs, "order")].operations):
            look: dict[str, Any] = {"key": f"{key}-pieces", "help": "Empty is as many as that order.", "width": 120}
            pieces = st.number_input("Quantity", 0.0, float(MAX_AMOUNT), None, 1.0, "%g", placeholder="Same", **look)
    return NewOrder("", name, quantity=pieces or 0)


def _show_steps(context: Context, order: NewOrder) -> None:
    shop = context.shop
    try:
        *its_parts, job = jobs_of(structs.replace(order, name=free_order_name(shop)), shop, context.source_of(order))
    except InputError as error:
        st.caption(f":orange[{literal(str(error))}]")
        return
    own = job.operations
    steps = [*own, *(operation for part in its_parts for operation in part.operations)]
    work = amount(shop, sum(min(step.durations.values()) for step in steps))
    route = " → ".join(machine_kind(shop.machines[step.modes[0].machine].name) for step in own[:MAX_STEPS_NAMED])
    route += " …" * (len(own) > MAX_STEPS_NAMED)
    first = f"{counted(len(its_parts), 'part')}, then " if its_parts else ""
    st.caption(literal(f"{counted(len(steps), 'step')}, {work} of work: {first}{route}"))


def _own_steps(shop: Instance, key: str) -> tuple[NewStep, ...]:
    kinds = defaultdict(list)
    for machine in shop.machines:
        kinds[machine_kind(machine.name)].append(machine.name)
    choices = {f"Any {kind}": tuple(names) for kind, names in kinds.items() if len(names) > 1}
    choices |= {machine.name: (machine.name,) for machine in shop.machines}
    unit = f" ({shop.unit})" if shop.unit else ""
    columns = {
        "machine": st.column_config.SelectboxColumn("Machine", options=sorted(choices)),
        "duration": st.column_config.NumberColumn(f"Time{unit}", min_value=0),
        "wait": st.column_config.NumberColumn(f"Wait{unit}", min_value=0, help="After the step, on no machine."),
    }
    first = pd.DataFrame({"machine": [shop.machines[0].name], "duration": [1.0], "wait": [0.0]})
    table = st.data_editor(first, column_config=columns, num_rows="dynamic", row_height=28, key=f"{key}-steps")
    st.caption("A step needs the operators and tools that all others on its machine need.")
    rows = table.dropna(how="all").fillna({"machine": "", "wait": 0.0}).itertuples(index=False)
    return tuple(NewStep(choices.get(machine, ()), float(duration), float(wait)) for machine, duration, wait in rows)


def wanted_date(context: Context) -> Moment | None:
    about = "A date that the customer asks for. Each answer gives its chance."
    return _moment(context.shop, "Wanted on", f"promise-{context.saved.id}-wanted", END_OF_DAY, about)


def _moment(shop: Instance, label: str, key: str, time_of_day: time, about: str, days: int = 0) -> Moment | None:
    """With `days`, a date starts as that many working days from now."""
    if not shop.calendar:
        label = label.replace(" on", " at") + (f" ({shop.unit})" if shop.unit else "")
        return st.number_input(label, min_value=0.0, value=None, format="%g", key=f"{key}-time", help=about)
    usual = working_days(shop.calendar, days)[-1] if days else None
    day = st.date_input(label, usual, shop.calendar.start.date(), format="YYYY-MM-DD", key=f"{key}-day", help=about)
    return datetime.combine(day, time_of_day) if day else None
