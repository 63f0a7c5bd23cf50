"""The dashboard's charts as Plotly figures."""

from __future__ import annotations

from dataclasses import replace
from itertools import cycle

from plotly.graph_objects import Figure

from ..analysis.fronts.comparison import Comparison
from ..charts import theme
from ..charts.front import Series, front_figure
from ..charts.gantt import gantt_figure
from ..charts.plan import range_figure
from ..charts.text import plain
from ..methods.base import TOY
from ..model.errors import InputError
from ..model.plan.front import Front
from ..model.plan.schedule import BY_AGENTS, BY_SEARCH, Schedule
from ..text.phrases import spread_name
from .frames import outlook_of

HEIGHT = 420
SYMBOLS = ("circle", "diamond", "square", "triangle-up", "cross")
PLAIN_SCALE = 10**6


def front_plot(front: Front) -> Figure:
    if not front:
        raise InputError("the front is empty")
    shop = front[0].instance
    finders = {each.point: each.found_by for each in front if each.found_by}
    rules = {point: name for point, name in finders.items() if name not in (BY_AGENTS, BY_SEARCH)}
    notes = {point: [f"Found by: {name}"] for point, name in finders.items()}
    series = Series("Front", front.points, theme.BLUE, notes=notes, labels=rules)
    figure = standing_alone(front_figure(shop, [series], front.objectives), shop.name)
    return figure.update_layout(showlegend=False)


def comparison_plot(comparison: Comparison) -> Figure:
    # Plain pairs are of no shop, and may have decimals.
    shop = comparison.instance or replace(TOY, name="", scale=PLAIN_SCALE)
    across, up = (1 if comparison.instance else each.scale(shop) for each in comparison.objectives)
    series = [
        Series(score.label, [(round(x * across), round(y * up)) for x, y in score.ticks], colour, symbol=symbol)
        for score, colour, symbol in zip(comparison.scores, cycle(theme.JOB_COLOURS), cycle(SYMBOLS))
    ]
    return standing_alone(front_figure(shop, series, comparison.objectives), shop.name)


def schedule_plot(schedule: Schedule, by: str) -> Figure:
    if by not in ("machine", "job"):
        raise InputError(f"it must be machine or job, not {by!r}", "by")
    placements = schedule.placements()
    whole = 0, max(placed.ready for placed in placements)
    return standing_alone(
        gantt_figure(schedule.instance, placements, by=by, window=whole, folded=False), schedule.instance.name
    )


def chances_plot(schedule: Schedule) -> Figure:
    figure, shop = range_figure(outlook_of(schedule)), schedule.instance
    figure["layout"]["legend"] |= {"y": 0, "yanchor": "bottom"}
    return standing_alone(figure, f"{shop.name}, with a spread of {spread_name(shop)}")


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


def web_page(figure: theme.Figure, title: str, chart_id: str) -> bytes:
    """With Plotly's script inside, so that it needs no network."""
    page = standing_alone(figure, title).update_layout(height=None)
    return page.to_html(config={"displaylogo": False}, default_height="95vh", div_id=chart_id).encode(errors="replace")
