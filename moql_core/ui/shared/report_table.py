"""A report's table on a page."""

from __future__ import annotations

from datetime import datetime

import pandas as pd
import streamlit as st

from ...model.instance import Instance
from ...reports.tables import ReportTable

ROW_PIXELS = 30
FLAGGED_STYLE = {"background-color": "rgba(213, 94, 0, 0.14)"}
MAX_STYLED_ROWS = 2_000


def show_table(table: ReportTable, instance: Instance, key: str, most_rows: int = 11) -> None:
    """Dates and numbers keep their types, so that sorting by a column is right."""
    frame = pd.DataFrame(table.rows, columns=list(table.columns))
    config = {}
    for index, column in enumerate(table.columns):
        dates = [cell for row in table.rows if isinstance(cell := row[index], datetime)]
        if dates:
            year = "" if instance.calendar and {d.year for d in dates} == {instance.calendar.start.year} else " YYYY"
            config[column] = st.column_config.DatetimeColumn(format=f"ddd D MMM{year} HH:mm")
        elif table.is_numeric(index):
            config[column] = st.column_config.NumberColumn(format=f"%.{table.decimals(index)}f")
    shown = frame
    if table.flagged and len(frame) <= MAX_STYLED_ROWS:
        shown = frame.style.set_properties(pd.IndexSlice[sorted(table.flagged), :], **FLAGGED_STYLE)
    height = ROW_PIXELS * min(len(frame), most_rows) + 36
    st.dataframe(
        shown, hide_index=True, column_config=config, row_height=ROW_PIXELS, height=height, placeholder="", key=key
    )
