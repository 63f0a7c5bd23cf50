"""The dashboard's charts as Plotly figures."""

from __future__ import annotations

from plotly.graph_objects import Figure

from ..charts import theme
from ..charts.front import Series, front_figure
from ..charts.gantt import gantt_figure
from ..charts.text import plain
from ..model.errors import InputError
from ..model.front import Front
from ..model.schedule import Schedule

HEIGHT = 420


def front_plot(front: Front) -> Figure:
    if not front:
        raise InputError("the front is empty")
    shop = front[0].instance
    return standing_alone(front_figure(shop, [Series("Front", front.points, theme.BLUE)], front.objectives), shop.name)


def schedule_plot(schedule: Schedule, by: str) -> Figure:
    if by not in ("machine", "job"):
        raise InputError(f"it must be machine or job, not {by!r}", "by")
    placements = schedule.placements()
    whole = 0, max(placed.ready for placed in placements)
    return standing_alone(gantt_figure(schedule.instance, placements, by=by, window=whole), schedule.instance.name)


def standing_alone(figure: theme.Figure, title: str) -> Figure:
    """On paper of its own, since a notebook may be dark."""
    layout = figure["layout"] | {
        "template": "none",
        "title": {"text": plain(title), "x": 0.01, "y": 1, "yanchor": "top", "pad": {"t": 12}, "font": {"size": 15}},
        "paper_bgcolor": theme.PAPER,
        "height": max(HEIGHT, figure["layout"].get("height", 0) + 60),
        "margin": figure["layout"]["margin"] | {"t": 64, "r": 24},
    }
    return Figure(figure["data"], layout)
