"""The table in which work is ticked off. Each tick is kept with the shop at once, and counts once it is saved."""

from __future__ import annotations

import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field
from math import isfinite
from typing import Any

import pandas as pd
import streamlit as st

from ...model.errors import InputError
from ...model.shop.instance import Instance
from ...planning.history.additions import Moment
from ...planning.history.changes import Report
from ...planning.history.progress import present
from ...planning.history.shop import EditedShop, SavedShop
from ...planning.history.ticking import expected_progress, now_in, planned_work, with_progress
from ...planning.record import Record
from ...planning.replan.matching import Matching
from ...reports.tables import amount_heading
from ...text.phrases import counted, figure, listed, start_text
from ..controls.edits_first import edits_first
from ..controls.widgets import tab_state
from ..planning import workplace
from ..session import open_shop
from ..views.text import attempt, literal, report
from .day import Day

DONE, LEFT, MACHINE = "done", "left", "machine"
REFUSED = "**This could not be brought in.** Nothing has changed."
MAX_TICKS_NAMED = 4


@dataclass
class _Table:
    """As it was drawn, for what it rests on. `told` are the edits that have been passed on, by row."""

    ground: tuple = ()
    rows: list[Report] = field(default_factory=list)
    cells: pd.DataFrame | None = None
    key: str = ""
    told: dict[int, dict[str, Any]] = field(default_factory=dict)


def tick_off(day: Day, now: Moment) -> None:
    matching, table = day.record.matching, tab_state(_Table)
    with st.container(horizontal=True, vertical_alignment="center"):
        # On the right, the table's toolbar would cover the button.
        saving = st.container(width="content")
        about = "On, the table starts from what the published plan expects by now, and you correct the exceptions."
        is_idle = now_in(matching.shop, now) == present(matching.shop)
        is_filled = st.toggle(
            "Start from the plan", True, "replan-filled", about, disabled=is_idle, persist_state="session"
        )
    ground = day.saved.id, day.saved.shop.revision, day.published.entry.id, now, is_filled
    if table.ground != ground or table.key not in st.session_state:
        table.rows, table.cells = _rows(day.saved, matching, now, is_filled)
        table.ground, table.key, table.told = ground, f"replan-ticks-{secrets.token_hex(6)}", {}
    rows, key, told = table.rows, table.key, table.told

    def receive() -> None:
        ticks = []
        for row, cells in (st.session_state.get(key) or {}).get("edited_rows", {}).items():
            if news := {name: cell for name, cell in cells.items() if told.get(row, {}).get(name, ...) != cell}:
                rows[int(row)] = ticked(rows[int(row)], news)
                ticks.append(rows[int(row)])
                told[row] = dict(cells)
        if ticks:
            workplace.change_desk(day.saved, lambda desk: desk.with_ticks(ticks))

    def save() -> None:
        receive()
        save_progress(day, now, is_filled)

    with st.container(key="progress-editor"):
        look: dict[str, Any] = {"hide_index": True, "height": 372, "row_height": 28, "placeholder": ""}
        st.data_editor(table.cells, column_config=_columns(matching.shop), key=key, on_change=receive, **look)
    st.caption("Tick what is done. For work in progress, type the time left. Work with neither has not begun.")
    edits_first()
    saving.button("Save the progress", type="primary", on_click=attempt, args=(save, REFUSED))


def ticked(row: Report, edits: Mapping[str, Any]) -> Report:
    """Of Done and a time left, the one that was edited last counts."""
    left = row.left
    if LEFT in edits:
        is_time = edits[LEFT] is not None and isfinite(edits[LEFT]) and edits[LEFT] >= 0
        left = float(edits[LEFT]) if is_time else None if left else left
    elif DONE in edits:
        left = 0.0 if edits[DONE] else left or None
    return Report(row.step, edits.get(MACHINE) or row.machine, left)


def save_progress(day: Day, now: Moment, as_planned: bool = True) -> None:
    """To the shop as it is then, with every browser's ticks."""
    ticks, held = workplace.desk_of(day.saved).ticks, 0

    def step(edited: EditedShop) -> EditedShop:
        nonlocal held
        record = (
            day.record if edited is day.saved.shop else Record(SavedShop(day.saved.id, edited, "", 0), day.published)
        )
        if not record.shop:
            raise InputError(edited.standing.faults)
        edited, held = with_progress(edited, record.matching, now, ticks, as_planned)
        return edited

    open_shop.change(day.saved.id, step)
    workplace.change_desk(day.saved, lambda desk: desk.without_ticks(ticks))
    if held:
        report(f"Saved. Your corrections leave {counted(held, 'more operation')} not begun.")


def show_unsaved_ticks(day: Day, shop: Instance) -> None:
    if not (ticks := workplace.desk_of(day.saved).ticks):
        return

    def told(tick: Report) -> str:
        left = "not begun" if tick.left is None else f"{figure(tick.left)} {shop.unit} left" if tick.left else "done"
        return f"{tick.step} ({left})"

    def drop() -> None:
        workplace.change_desk(day.saved, lambda desk: desk.without_ticks(ticks))
        tab_state(_Table).ground = ()

    named = listed([told(tick) for tick in ticks[-MAX_TICKS_NAMED:]], max(0, len(ticks) - MAX_TICKS_NAMED))
    with st.container(horizontal=True, wrap=False, vertical_alignment="center", key="unsaved-ticks"):
        st.caption(f":orange[Ticked, and saved with the next progress: {literal(named)}.]")
        st.button("Drop the ticks", type="tertiary", on_click=drop)


def _rows(saved: SavedShop, matching: Matching, now: Moment, is_filled: bool) -> tuple[list[Report], pd.DataFrame]:
    shop, standing = matching.shop, saved.shop.standing
    moved_to = now_in(shop, now)
    planned = planned_work(matching, moved_to)
    shown = expected_progress(shop, planned, moved_to if is_filled else present(shop))
    ticks = {standing.steps.find(tick.step): tick for tick in workplace.desk_of(saved).ticks}
    order = sorted(
        range(len(shop.operations)), key=lambda k: (k not in shown, planned[k].start if k in planned else shop.horizon)
    )
    rows = []
    for index in order:
        begun, origin = shown.get(index), standing.left[index]
        machine = (begun or planned.get(index) or shop.operations[index].modes[0]).machine
        left = float(shop.in_units(begun.left)) if begun else None
        rows.append(ticks.get(origin) or Report(standing.steps.ref(origin), shop.machines[machine].name, left))
    starts = {now: matching.placements[was].start for now, was in matching.operations.items()}
    cells = {
        "order": [row.step.job for row in rows],
        "step": [shop.step_name(index) for index in order],
        MACHINE: [row.machine for row in rows],
        "start": [start_text(matching.plan.instance, starts[k]) if k in starts else "new" for k in order],
        DONE: [row.left == 0 for row in rows],
        LEFT: pd.array([row.left or None for row in rows], "Float64"),
    }
    return rows, pd.DataFrame(cells)


def _columns(shop: Instance) -> dict[str, Any]:
    config = st.column_config
    return {
        "order": config.TextColumn("Order", disabled=True),
        "step": config.TextColumn("Step", disabled=True, width=130),
        MACHINE: config.SelectboxColumn("Machine", options=[each.name for each in shop.machines], required=True),
        "start": config.TextColumn("Planned start", disabled=True),
        DONE: config.CheckboxColumn("Done"),
        LEFT: config.NumberColumn(amount_heading("Left", shop), min_value=0, max_value=1e9, format="%.4g"),
    }
