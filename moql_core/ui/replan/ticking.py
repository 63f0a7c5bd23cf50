"""The table in which work is ticked off."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd
import streamlit as st

from ...analysis.progress import Now, Progress, corrected_progress, expected_progress, planned_work, present
from ...model.instance import Instance
from ...reports.tables import amount_heading
from ...text.phrases import counted, start_text
from ..shared import open_shop
from ..shared.edits_first import edits_first
from ..shared.text import attempt, report
from .bringing_in import DONE, LEFT, MACHINE, reported_progress, with_progress
from .day import Day


def tick_off(day: Day, shop: Instance, now: Now, refused: str) -> None:
    """`refused` heads the reasons why the ticks cannot be saved."""
    planned = planned_work(day.matching, now)
    with st.container(horizontal=True, vertical_alignment="center"):
        # On the right, the table's toolbar would cover the button.
        saving = st.container(width="content")
        about = "On, the table starts from what the baseline expects by now, and you correct the exceptions."
        is_filled = st.toggle("Start from the plan", True, "replan-filled", about, disabled=now == present(shop))
    shown = corrected_progress(shop, expected_progress(shop, planned, now if is_filled else present(shop)), {})
    machines = {index: operation.options[0].machine for index, operation in enumerate(shop.operations)}
    machines |= {index: each.machine for index, each in planned.items()}
    machines |= {index: each.machine for index, each in shown.items()}
    rows = sorted(machines, key=lambda k: (k not in shown, planned[k].start if k in planned else shop.horizon))
    key = f"replan-ticks-{day.saved.id}-{day.saved.changed}-{day.plan.entry.id}-{now}-{is_filled}"

    def save() -> None:
        edits = (st.session_state.get(key) or {}).get("edited_rows", {})
        reported = reported_progress(shop, shown, machines, {rows[int(row)]: cells for row, cells in edits.items()})
        progress = corrected_progress(shop, shown, reported)
        open_shop.change(day.saved.id, lambda edited: with_progress(edited, shop, now, progress, planned))
        if held := len(shown.keys() - progress.keys() - reported.keys()):
            report(f"Saved. Your corrections leave {counted(held, 'more operation')} not begun.")

    with st.container(key="progress-editor"):
        _editor(day, shop, rows, shown, machines, key)
    st.caption("Tick what is done. For work in progress, type the time left. Work with neither has not begun.")
    edits_first()
    saving.button("Save the progress", type="primary", on_click=attempt, args=(save, refused))


def _editor(
    day: Day, shop: Instance, rows: list[int], shown: Mapping[int, Progress], machines: Mapping[int, int], key: str
) -> None:
    matching, config = day.matching, st.column_config
    starts = {now: matching.placements[was].start for now, was in matching.operations.items()}
    cells = {
        "order": [shop.jobs[shop.steps[k].job].name for k in rows],
        "step": [shop.operations[k].label or str(shop.steps[k].step + 1) for k in rows],
        MACHINE: [shop.machines[machines[k]].name for k in rows],
        "start": [start_text(matching.plan.instance, starts[k]) if k in starts else "new" for k in rows],
        DONE: [k in shown and not shown[k].left for k in rows],
        LEFT: pd.array([shop.in_units(shown[k].left) or None if k in shown else None for k in rows], "Float64"),
    }
    columns = {
        "order": config.TextColumn("Order", disabled=True),
        "step": config.TextColumn("Step", disabled=True, width=130),
        MACHINE: config.SelectboxColumn("Machine", options=[each.name for each in shop.machines], required=True),
        "start": config.TextColumn("Planned start", disabled=True),
        DONE: config.CheckboxColumn("Done"),
        LEFT: config.NumberColumn(amount_heading("Left", shop), min_value=0, max_value=1e9, format="%.4g"),
    }
    st.data_editor(
        pd.DataFrame(cells), hide_index=True, column_config=columns, height=372, row_height=28, placeholder="", key=key
    )
