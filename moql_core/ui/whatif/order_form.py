"""The controls that describe a new order, for a scenario and for a promise alike."""

from __future__ import annotations

from collections import defaultdict
from datetime import datetime, time

import pandas as pd
import streamlit as st

from ...model.shop.instance import Instance
from ...planning.history.additions import (
    END_OF_DAY,
    Moment,
    NewOrder,
    NewStep,
    free_order_name,
    machine_kind,
    parts_in,
    parts_of,
    position_of,
)
from ...text.phrases import amount, counted
from ..views.text import literal
from .context import Context, working_days

LIKE, OWN = "Like an existing order", "Its own steps"
MAX_STEPS_NAMED = 10
RUSH_DAYS = 3


def order_form(context: Context, key: str, asks_due: bool) -> NewOrder:
    shop, key = context.shop, f"{key}-{context.saved.id}"
    source = st.segmented_control(
        "Steps", (LIKE, OWN), default=LIKE, required=True, key=f"{key}-source", label_visibility="collapsed"
    )
    like, steps = (_like(context, key), ()) if source == LIKE else ("", _own_steps(shop, key))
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
            same, about = "As the other order" if like else "None", "It decides the changeovers."
            family = st.selectbox("Family", families, None, placeholder=same, key=f"{key}-family", help=about) or ""
    return NewOrder(name, like, steps, family, release, due, weight)


def _like(context: Context, key: str) -> str:
    parts = parts_in(context.shop)
    orders = [job.name for index, job in enumerate(context.shop.jobs) if index not in parts]
    about = "All its steps are copied, finished ones too, with any parts that it is assembled from."
    name = st.selectbox("Like order", orders, key=f"{key}-like", help=about)
    shop = context.source_of(name)
    order = position_of(name, shop.jobs, "order")
    own, its_parts = shop.jobs[order].operations, parts_of(shop, order)
    steps = [*own, *(operation for part in its_parts for operation in shop.jobs[part].operations)]
    work = amount(shop, sum(min(step.durations.values()) for step in steps))
    route = " → ".join(machine_kind(shop.machines[step.modes[0].machine].name) for step in own[:MAX_STEPS_NAMED])
    route += " …" * (len(own) > MAX_STEPS_NAMED)
    first = f"{counted(len(its_parts), 'part')}, then " if its_parts else ""
    st.caption(literal(f"{counted(len(steps), 'step')}, {work} of work: {first}{route}"))
    return name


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


def _moment(shop: Instance, label: str, key: str, time_of_day: time, about: str, days: int = 0) -> Moment | None:
    """With `days`, a date starts as that many working days from now."""
    if not shop.calendar:
        label = label.replace(" on", " at") + (f" ({shop.unit})" if shop.unit else "")
        return st.number_input(label, min_value=0.0, value=None, format="%g", key=f"{key}-time", help=about)
    usual = working_days(shop.calendar, days)[-1] if days else None
    day = st.date_input(label, usual, shop.calendar.start.date(), format="YYYY-MM-DD", key=f"{key}-day", help=about)
    return datetime.combine(day, time_of_day) if day else None
