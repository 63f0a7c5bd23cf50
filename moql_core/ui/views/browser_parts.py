"""Charts and a table that are updated in place, so that clicks, zoom and keyboard focus survive a live run.

`st.plotly_chart` and `st.dataframe` start afresh whenever their data changes.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from functools import cache
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.components.v1 import declare_component

from ...charts import theme

ASSETS = Path(__file__).parents[1] / "assets"
Pick = Callable[[str], None]


def plot(
    figure: theme.Figure | str,
    key: str,
    *,
    height: int | str | None = None,
    on_pick: Pick | None = None,
    view: str = "",
    label: str = "",
) -> None:
    """Draw a plain dict figure, or its `packed` form, in the page's light or dark colours.

    `height` is pixels or a CSS length, and by default the figure's own. `on_pick` gets the entry of a trace's `ids`
    for the point clicked. The zoom lasts until `view` changes. `label` is for screen readers.
    """
    data = {
        "figure": figure if isinstance(figure, str) else packed(figure),
        "height": f"{height}px" if isinstance(height, int) else height,
        "library": plotly_address(),
        "colours": (theme.INK, theme.PAPER),
        "pickable": on_pick is not None,
        "view": view,
        "label": label,
    }
    _mount("plot", key, data, on_pick)


def pick_table(
    headings: Sequence[str],
    rows: Sequence[tuple[str, Sequence[str]]],
    key: str,
    *,
    selected: str,
    on_pick: Pick,
    height: str,
    label: str,
) -> None:
    """Rows of literal text, each with a stable id. A click or an arrow key selects one."""
    data = {"headings": tuple(headings), "rows": tuple(rows), "selected": selected, "height": height, "label": label}
    _mount("table", key, data, on_pick)


def packed(figure: theme.Figure) -> str:
    return json.dumps(figure, separators=(",", ":"), ensure_ascii=False)


def _mount(part: str, key: str, data: dict[str, Any], on_pick: Pick | None) -> None:
    """`data` holds no list or dict: Streamlit would make the first page wait for pandas, to see if it is a table."""

    def picked() -> None:
        pick = st.session_state[key].get("pick")
        if on_pick and isinstance(pick, dict):
            on_pick(str(pick.get("id")))

    component(part)(key=key, data=data, on_pick_change=picked)


@cache
def component(part: str) -> Callable[..., object]:
    """The script is served as a file, so that a poll carries two lines of it. (One would be taken for a path.)"""
    address = f"{_served('assets', ASSETS)}/{part}.js?{int((ASSETS / f'{part}.js').stat().st_mtime)}"
    loader = f"const part = await import(new URL('{address}', document.baseURI));\nexport default part.default;"
    return st.components.v2.component(f"moql_{part}", js=loader, isolate_styles=False)


@cache
def plotly_address() -> str:
    """plotly.js comes from the installed package, so that nothing needs the network."""
    spec = find_spec("plotly")
    assert spec and spec.origin
    return f"{_served('plotly', Path(spec.origin).parent / 'package_data')}/plotly.min.js?{version('plotly')}"


def _served(name: str, folder: Path) -> str:
    return f"component/{declare_component(name, path=folder).name}"
