"""Colours and the layout that all charts share. Figures are plain dicts, which cost next to nothing to build."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..methods.catalogue import METHODS

Figure = dict[str, Any]
Trace = dict[str, Any]

# The dashboard swaps these two for the page's own text and background colours, so that one figure serves both themes.
INK = "#1C2734"
PAPER = "#FFFFFE"
MUTED = "#8592A0"
GRID = "rgba(133,146,160,0.2)"
CLEAR = "rgba(0,0,0,0)"
LATE = "#E5202E"
LOAD = "#C7B38B"

# From the palettes of Okabe and Ito and of Paul Tol, which stay apart under colour blindness.
BLUE, ORANGE, GREEN, VERMILION, PINK, SKY = "#1F83C9", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
JOB_COLOURS = (
    *(BLUE, ORANGE, GREEN, PINK, SKY, VERMILION, "#EEDD66", "#7A68C2", "#999933", "#AA4466"),
    *("#99DDCC", "#FFAABB", "#44AA99", "#BBCC33", "#AA4499", "#A6761D", "#AABBEE", "#EE8866", "#3C8A4E", "#AAB2BB"),
)
# The trained agents come last, so that the other methods keep the colours that they are known by.
_BY_COLOUR = sorted(METHODS, key=lambda name: name == "policy")
METHOD_COLOURS = dict(zip(_BY_COLOUR, (BLUE, GREEN, ORANGE, VERMILION, MUTED, PINK, *JOB_COLOURS[7:]), strict=False))


def job_colour(job: int) -> str:
    """The same for a job in every schedule and on every page."""
    return JOB_COLOURS[job % len(JOB_COLOURS)]


def text_on(colour: str) -> str:
    """Black or white, whichever reads better on a colour such as "#1F83C9"."""
    red, green, blue = bytes.fromhex(colour[1:])
    return "#000000" if 0.299 * red + 0.587 * green + 0.114 * blue > 125 else "#FFFFFF"


def method_colour(method: str) -> str:
    return METHOD_COLOURS.get(method, SKY)


def axis(title: str = "", **more: Any) -> dict[str, Any]:
    return {
        "title": {"text": title, "standoff": 6, "font": {"size": 13}},
        "gridcolor": GRID,
        "linecolor": GRID,
        "zeroline": False,
        "automargin": True,
        "separatethousands": True,
        "exponentformat": "none",
        **more,
    }


def whole_ticks(counts: Sequence[float], most: int) -> dict[str, Any]:
    """For the axis of a count. Over a wider range, Plotly takes whole numbers by itself."""
    return {"dtick": 1} if max(counts, default=0) - min(counts, default=0) < most else {}


def upright_line(at: float, style: dict[str, Any]) -> dict[str, Any]:
    """A shape from the bottom of the plot to its top."""
    return {"type": "line", "x0": at, "x1": at, "yref": "paper", "y0": 0, "y1": 1, "line": style, "layer": "below"}


def layout(**more: Any) -> dict[str, Any]:
    return {
        "font": {"family": '"Source Sans", "Source Sans Pro", system-ui, sans-serif', "size": 13, "color": INK},
        "paper_bgcolor": CLEAR,
        "plot_bgcolor": CLEAR,
        "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
        "hovermode": "closest",
        # In the layout, since a notebook or a saved page shows the figure with Plotly's own configuration.
        "modebar": {"remove": ["sendChartToCloud"]},
        "hoverlabel": {"bgcolor": PAPER, "bordercolor": MUTED, "align": "left", "font": {"color": INK, "size": 13}},
        # Above the plot, where it covers no point. When it needs more lines, the page makes the chart taller.
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "font": {"size": 12}},
        **more,
    }
