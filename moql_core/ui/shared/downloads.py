"""The buttons that hand a plan over as files."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial

import streamlit as st

from ...model.instance import Instance
from ...reports.handout import Handout, dispatch_csv
from ...reports.printable import printable_report
from ...reports.workbook import workbook

_KINDS = {
    "xlsx": ("table_view", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
    "html": ("print", "text/html"),
    "csv": ("csv", "text/csv"),
}
PLAN_FILES = (
    ("Workbook", "xlsx", workbook, "Summary, orders, load, and a dispatch list per machine and resource."),
    ("Report", "html", printable_report, "One HTML file to open and print, with the Gantt chart."),
    ("CSV", "csv", dispatch_csv, "Every machine's dispatch list, for another program."),
)


def plan_downloads(handout: Handout, is_outdated: bool = False) -> None:
    for column, (label, suffix, write, about) in zip(st.columns(3), PLAN_FILES, strict=True):
        with column:
            download(
                f"{label} (outdated)" if is_outdated else label,
                partial(write, handout),
                handout.schedule.instance,
                f"outdated-plan.{suffix}" if is_outdated else f"plan.{suffix}",
                type="primary" if write is workbook and not is_outdated else "secondary",
                width="stretch",
            )
            st.caption(about)


def download(label: str, write: Callable[[], bytes], instance: Instance, ending: str, **look: object) -> None:
    """The file is named after the shop, with `ending` behind it."""
    stem = re.sub(r"[^\w-]+", "-", re.sub(r"\.\w{3,4}$", "", instance.name)).strip("-")[:60] or "shop"
    icon, mime = _KINDS[ending.rpartition(".")[2]]
    st.download_button(label, write, f"{stem}-{ending}", mime, icon=f":material/{icon}:", on_click="ignore", **look)  # type: ignore[arg-type]
