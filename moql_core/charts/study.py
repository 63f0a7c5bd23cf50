"""A study's charts: heat maps of a sweep, the spread over seeds, curves against the budget, and attainment surfaces."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from ..model.plan.objectives import ObjectivePair
from ..model.plan.schedule import Point
from ..model.shop.instance import Instance
from ..text.phrases import with_unit
from . import theme
from .text import plain
from .theme import Figure, Trace

# One hue, dark for good, which also works in grey and under colour blindness.
HEAT_SCALE = [[0, "#3D9BDD"], [1, "#F0F6FB"]]
# Surfaces often run along each other, and a dashed line lets the one below show.
_DASHES = ("solid", "dash", "dot")


class HeatMap(NamedTuple):
    """`values[row][column]` is None where nothing has finished yet."""

    x_title: str
    x: Sequence[str]
    y_title: str
    y: Sequence[str]
    values: Sequence[Sequence[float | None]]


class Seeds(NamedTuple):
    """One setting's figure for each seed. A click on any of them sends `key`."""

    key: str
    label: str
    colour: str
    by_seed: Mapping[int, float]


class Estimate(NamedTuple):
    """A mean over seeds, with the ends of its interval if there are several."""

    budget: float
    mean: float
    low: float | None
    high: float | None


class BudgetCurve(NamedTuple):
    label: str
    colour: str
    estimates: Sequence[Estimate]


class Surface(NamedTuple):
    label: str
    colour: str
    median: Sequence[Point]
    fronts: Sequence[Sequence[Point]]


def heat_figure(maps: Sequence[HeatMap], measure: str) -> Figure:
    """Side by side on one colour scale, with each figure written in its cell."""
    traces, axes, gap = [], {}, 0.13
    width = (1 - gap * (len(maps) - 1)) / len(maps)
    for index, one in enumerate(maps):
        suffix, left = str(index + 1) if index else "", index * (width + gap)
        traces.append(
            {
                "type": "heatmap",
                "meta": "heat",
                **{"x": [*map(plain, one.x)], "y": [*map(plain, one.y)], "z": [list(row) for row in one.values]},
                **{"xaxis": f"x{suffix}", "yaxis": f"y{suffix}", "coloraxis": "coloraxis", "xgap": 2, "ygap": 2},
                "texttemplate": "%{z:.2f}",
                "textfont": {"color": "#0A1520"},
                "hoverongaps": False,
                "hovertemplate": f"{one.x_title} %{{x}}<br>{one.y_title} %{{y}}<br>{measure} %{{z:.2f}}<extra></extra>",
            }
        )
        shared = {"type": "category", "showgrid": False, "fixedrange": True}
        domain = [left, min(1, left + width)]
        axes[f"xaxis{suffix}"] = theme.axis(one.x_title, **shared, domain=domain, anchor=f"y{suffix}")
        axes[f"yaxis{suffix}"] = theme.axis(
            one.y_title, **shared, anchor=f"x{suffix}", showticklabels=bool(one.y_title)
        )
    bar = {"title": {"text": measure, "side": "right"}, "thickness": 10, "outlinewidth": 0}
    colours = {"colorscale": HEAT_SCALE, "colorbar": bar}
    return {"data": traces, "layout": theme.layout(coloraxis=colours, margin={"l": 8, "r": 8, "t": 8, "b": 8}, **axes)}


def spread_figure(spreads: Sequence[Seeds], measure: str, selected: str, most_named: int = 4) -> Figure:
    """A column for each setting, in the order given: a dot for each seed, and a dash for their mean."""
    dots = [(rank, one, seed, value) for rank, one in enumerate(spreads, 1) for seed, value in one.by_seed.items()]
    means = [fmean(one.by_seed.values()) for one in spreads]
    seeds: Trace = {
        "type": "scatter",
        "mode": "markers",
        "meta": "seeds",
        "x": [rank for rank, *_ in dots],
        "y": [value for *_, value in dots],
        "ids": [f"{one.key}:{seed}" for _, one, seed, _ in dots],
        "text": [f"{plain(one.label)}<br>seed {seed}: {value:.2f}" for _, one, seed, value in dots],
        "hoverinfo": "text",
        "name": "One seed",
        "marker": {"color": [one.colour for _, one, _, _ in dots], "size": 7, "opacity": 0.6},
    }
    mean: Trace = {
        "type": "scatter",
        "mode": "markers",
        "meta": "means",
        "x": list(range(1, len(spreads) + 1)),
        "y": means,
        "ids": [f"{one.key}:mean" for one in spreads],
        "text": [f"{plain(one.label)}<br>mean {value:.2f}" for one, value in zip(spreads, means, strict=True)],
        "hoverinfo": "text",
        "name": "Mean",
        "marker": {"symbol": "line-ew-open", "color": theme.INK, "size": 13, "line": {"width": 2}},
    }
    band = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "fillcolor": theme.GRID, "line": {"width": 0}}
    shapes = [band | {"x0": k - 0.5, "x1": k + 0.5} for k, one in enumerate(spreads, 1) if one.key == selected]
    ticks = {"tickvals": [1, *range(5, len(spreads) + 1, 5 * (1 + len(spreads) // 60))]}
    if are_named := len(spreads) <= most_named:
        ticks = {"tickvals": mean["x"], "ticktext": [plain(one.label) for one in spreads]}
    across = theme.axis("Best first" if are_named else "Rank", range=[0.4, len(spreads) + 0.6], showgrid=False)
    return {
        "data": [seeds, mean],
        "layout": theme.layout(xaxis=across | ticks, yaxis=theme.axis(measure), shapes=shapes),
    }


def budget_figure(curves: Sequence[BudgetCurve], budgets: Sequence[float], unit: str, measure: str) -> Figure:
    """A line for each setting, over a logarithmic axis, with a bar for each mean's interval."""
    traces: list[Trace] = []
    for index, (label, colour, estimates) in enumerate(curves):
        margins = [0 if each.high is None else each.high - each.mean for each in estimates]
        traces.append(
            {
                "type": "scatter",
                "mode": "lines+markers",
                "meta": "budget",
                "name": plain(label),
                "x": [each.budget for each in estimates],
                "y": [each.mean for each in estimates],
                "error_y": {"array": margins, "color": colour, "thickness": 1.5, "width": 5},
                "text": [f"{plain(label)}<br>{each.budget:,.12g} {unit}: {_estimated(each)}" for each in estimates],
                "hoverinfo": "text",
                "line": {"color": colour, "width": 2.5, "dash": _DASHES[index % len(_DASHES)]},
                "marker": {"color": colour, "size": 8},
            }
        )
    ticks = {"tickvals": list(budgets), "ticktext": [f"{budget:,.12g}" for budget in budgets]}
    across, up = theme.axis(f"Budget, in {unit} a run", type="log", **ticks), theme.axis(measure, rangemode="tozero")
    return {"data": traces, "layout": theme.layout(xaxis=across, yaxis=up, showlegend=True)}


def _estimated(one: Estimate) -> str:
    return f"{one.mean:.2f}" + ("" if one.low is None else f"<br>95% interval {one.low:.2f} to {one.high:.2f}")


def attainment_figure(instance: Instance, objectives: ObjectivePair, surfaces: Sequence[Surface]) -> Figure:
    """Each median surface as steps that run out to the edges, over the points of its single runs."""

    def sides(points: Sequence[Point]) -> list[list[float]]:
        return [[each.in_units(instance, point[side]) for point in points] for side, each in enumerate(objectives)]

    runs = [[point for front in one.fronts for point in front] for one in surfaces]
    ranges = [_padded(min(values), max(values)) for values in sides([point for each in runs for point in each])]
    traces: list[Trace] = []
    for index, one in enumerate(surfaces):
        label, (x, y) = plain(one.label), sides(one.median)
        shared = {"type": "scatter", "name": label, "legendgroup": label, "hovertemplate": "%{x}, %{y}<extra></extra>"}
        dots = dict(zip("xy", sides(runs[index]), strict=True))
        marker = {"color": one.colour, "size": 5, "opacity": 0.35}
        steps = {"x": [x[0], *x, ranges[0][1]], "y": [ranges[1][1], *y, y[-1]]}
        line = {"color": one.colour, "shape": "hv", "width": 2.5, "dash": _DASHES[index % len(_DASHES)]}
        traces.insert(0, shared | dots | {"mode": "markers", "meta": "runs", "marker": marker, "showlegend": False})
        traces.append(shared | steps | {"mode": "lines", "meta": "median", "line": line})
    across, up = (with_unit(instance, each.label, each) for each in objectives)
    layout = theme.layout(
        xaxis=theme.axis(across, range=ranges[0]), yaxis=theme.axis(up, range=ranges[1]), showlegend=True
    )
    layout["legend"]["traceorder"] = "normal"
    return {"data": traces, "layout": layout}


def _padded(low: float, high: float) -> list[float]:
    margin = (high - low) / 20 or abs(high) / 100 or 1
    return [low - margin, high + margin]
