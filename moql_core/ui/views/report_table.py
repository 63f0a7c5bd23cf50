"""A report's table on a page."""

from __future__ import annotations

from datetime import datetime, timedelta
from statistics import fmean

import pandas as pd
import streamlit as st

from ...model.shop.instance import Instance
from ...reports.tables import ReportTable
from ...text.phrases import elapsed_amount

ROW_PIXELS = 30
LETTER_PIXELS = 7
MAX_TEXT_PIXELS = 700
FLAGGED_STYLE = {"background-color": "rgba(213, 94, 0, 0.14)"}
MAX_STYLED_ROWS = 2_000


def show_table(table: ReportTable, instance: Instance, key: str, most_rows: int = 11) -> None:
    """Dates and numbers keep their types, so that sorting by a column is right."""
    frame = pd.DataFrame(table.rows, columns=list(table.columns))
    config, lengths = {}, {}
    for index, column in enumerate(table.columns):
        cells = [row[index] for row in table.rows]
        if dates := [cell for cell in cells if isinstance(cell, datetime)]:
            year = "" if instance.calendar and {d.year for d in dates} == {instance.calendar.start.year} else " YYYY"
            config[column] = st.column_config.DatetimeColumn(format=f"ddd D MMM{year} HH:mm")
        elif any(isinstance(cell, timedelta) for cell in cells):
            frame[column] = frame[column].dt.total_seconds()
            lengths[column] = lambda seconds: "" if pd.isna(seconds) else elapsed_amount(instance, round(seconds))
        elif table.is_numeric(index):
            config[column] = st.column_config.NumberColumn(format=f"%.{table.decimals(index)}f")
        elif (letters := [len(cell or "") for cell in cells if isinstance(cell, str | None)]) and max(letters) > max(
            len(column), 1.5 * fmean(letters)
        ):
            # The table sizes a column by its usual cells, and would cut off a rare long one such as a changeover's.
            config[column] = st.column_config.TextColumn(width=min(MAX_TEXT_PIXELS, 16 + LETTER_PIXELS * max(letters)))
    if len(frame) > MAX_STYLED_ROWS:
        shown = frame.assign(**{column: frame[column].map(text) for column, text in lengths.items()})
    elif table.flagged or lengths:
        shown = frame.style.set_properties(pd.IndexSlice[sorted(table.flagged), :], **FLAGGED_STYLE).format(lengths)
    else:
        shown = frame
    height = ROW_PIXELS * min(len(frame), most_rows) + 36
    st.dataframe(
        shown, hide_index=True, column_config=config, row_height=ROW_PIXELS, height=height, placeholder="", key=key
    )
