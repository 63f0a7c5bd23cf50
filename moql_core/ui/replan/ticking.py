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
from ...planning.history.under_way import Begun, rest_of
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

DONE, LEFT, MACHINE, GOOD, SCRAPPED = "done", "left", "machine", "good", "scrapped"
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
    told_by = "the pieces done or the time left" if has_pieces(matching.shop) else "the time left"
    st.caption(f"Tick what is done. For work in progress, type {told_by}. Work with neither has not begun.")
    edits_first()
    saving.button("Save the progress", type="primary", on_click=attempt, args=(save, REFUSED))


def ticked(row: Report, edits: Mapping[str, Any]) -> Report:
    """Of Done, a time left and the pieces done, the one that was edited last counts."""

    def amount(name: str) -> float | None:
        return float(edits[name]) if edits[name] is not None and isfinite(edits[name]) and edits[name] >= 0 else None

    left, good = row.left, row.good
    scrapped = amount(SCRAPPED) or 0 if SCRAPPED in edits else row.scrapped
    if GOOD in edits:
        good = amount(GOOD) or None
        left = None if good else left
    elif LEFT in edits:
        left = amount(LEFT) if amount(LEFT) is not None else None if left else left
    elif DONE in edits:
        left = 0.0 if edits[DONE] else left or None
    if left is not None:
        good = None
    elif not good:
        good = 0.0 if scrapped and (SCRAPPED in edits or row.good is not None) else None
    return Report(row.step, edits.get(MACHINE) or row.machine, left, good=good, scrapped=scrapped)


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
        left = left if tick.good is None else f"{figure(tick.good)} made"
        return f"{tick.step} ({left}{f', {figure(tick.scrapped)} scrapped' * bool(tick.scrapped)})"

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
    rows, lefts, made, lots = [], [], [], []
    for index in order:
        begun, origin, operation = shown.get(index), standing.left[index], shop.operations[index]
        machine = shop.machines[(begun or planned.get(index) or operation.modes[0]).machine].name
        left, was = float(shop.in_units(begun.left)) if begun else None, standing.begun.get(origin, Begun(0, 0))
        row = Report(standing.steps.ref(origin), machine, left, scrapped=was.scrapped)
        lefts.append(ticks.get(origin, row).left or None)
        if was.good is not None and begun and begun.left == operation.modes[0].duration:  # The count still stands.
            row = Report(row.step, machine, None, good=was.good, scrapped=was.scrapped)
        rows.append(ticks.get(origin) or row)
        so_far = rest_of(operation, begun).done if begun and begun.left else 0 if begun else operation.done
        made.append(ticks[origin].good if origin in ticks else round(so_far // 1) or None)
        lots.append(round(operation.quantity + operation.done + was.scrapped, 6) or None)
    starts = {now: matching.placements[was].start for now, was in matching.operations.items()}
    cells = {
        "order": [row.step.job for row in rows],
        "step": [shop.step_name(index) for index in order],
        MACHINE: [row.machine for row in rows],
        "start": [start_text(matching.plan.instance, starts[k]) if k in starts else "new" for k in order],
        DONE: [row.left == 0 for row in rows],
        LEFT: pd.array(lefts, "Float64"),
    }
    if has_pieces(shop):
        scrapped = [row.scrapped or None for row in rows]
        cells |= {name: pd.array(own, "Float64") for name, own in ((GOOD, made), ("lot", lots), (SCRAPPED, scrapped))}
    return rows, pd.DataFrame(cells)


def has_pieces(shop: Instance) -> bool:
    return any(operation.quantity for operation in shop.operations)


def _columns(shop: Instance) -> dict[str, Any]:
    config = st.column_config
    return {
        "order": config.TextColumn("Order", disabled=True),
        "step": config.TextColumn("Step", disabled=True, width=130),
        MACHINE: config.SelectboxColumn("Machine", options=[each.name for each in shop.machines], required=True),
        "start": config.TextColumn("Planned start", disabled=True),
        DONE: config.CheckboxColumn("Done"),
        LEFT: config.NumberColumn(amount_heading("Left", shop), min_value=0, max_value=1e9, format="%.4g"),
        GOOD: config.NumberColumn("Made", min_value=0, max_value=1e9, format="%g", help="Good pieces so far."),
        "lot": config.NumberColumn("Of", disabled=True, format="%g"),
        SCRAPPED: config.NumberColumn(
            "Scrap", min_value=0, max_value=1e9, format="%g", help="Not made again: later steps get that many fewer."
        ),
    }
