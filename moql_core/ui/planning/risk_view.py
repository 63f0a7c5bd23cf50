"""A plan's orders when times vary: a range for each against its due date, and the table with their chances."""

from __future__ import annotations

from collections.abc import Callable

import streamlit as st

from ...analysis.risk.outlook import Outlook
from ...charts.plan import MAX_ORDERS, range_figure
from ...reports.risk import SHARES, risk_table
from ..views.browser_parts import plot
from ..views.report_table import show_table


def show_risks(outlook: Outlook, key: str, job: int | None, on_pick: Callable[[str], None]) -> None:
    """`job` is the order to highlight, and `on_pick` gets the one clicked."""
    instance, label = outlook.instance, "The range of each order's end, against its due date"
    with st.container(height=300 if len(instance.jobs) > 12 else "content", border=False):
        plot(range_figure(outlook, job), f"{key}_ranges", on_pick=on_pick, view=instance.fingerprint, label=label)
    if len(instance.jobs) > MAX_ORDERS:
        st.caption(f"The chart shows the first {MAX_ORDERS} orders. The table has them all.")
    show_table(risk_table(outlook), instance, f"{key}_risks")
    if outlook.at_risk:
        st.caption(f"An order is at risk if it is late on paper, or in more than one replay in ten. {SHARES}")
