"""The buttons that hand a plan over as files."""

from __future__ import annotations

import re
from collections.abc import Callable

import streamlit as st

from ...model.shop.instance import Instance
from ...reports.handout import dispatch_csv
from ...reports.printable import printable_report
from ...reports.workbook import workbook

_KINDS = {
    "xlsx": ("table_view", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
    "html": ("print", "text/html"),
    "csv": ("csv", "text/csv"),
    "svg": ("image", "image/svg+xml"),
}
PLAN_FILES = (
    ("Workbook", "xlsx", workbook, "Summary, orders, load, and a dispatch list per machine and resource."),
    ("Report", "html", printable_report, "One HTML file to open and print, with the Gantt chart."),
    ("CSV", "csv", dispatch_csv, "Every machine's dispatch list, for another program."),
)


def file_word(name: str) -> str:
    return re.sub(r"[^\w-]+", "-", name).strip("-")[:60]


def download(label: str, write: Callable[[], bytes], instance: Instance, ending: str, **look: object) -> None:
    """The file is named after the shop, with `ending` behind it."""
    stem = file_word(re.sub(r"\.\w{3,4}$", "", instance.name)) or "shop"
    icon, mime = _KINDS[ending.rpartition(".")[2]]
    st.download_button(label, write, f"{stem}-{ending}", mime, icon=f":material/{icon}:", on_click="ignore", **look)  # type: ignore[arg-type]
