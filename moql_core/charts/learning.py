"""Learning curves, on an axis of schedules built so that methods with different cycles compare."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ..methods.policy.method import TrainedPolicy
from ..methods.policy.weights import Policy
from ..model.plan.objectives import DEFAULT_OBJECTIVES
from ..model.shop.instance import Instance
from ..teaching.learning import Checkpoint, Contestant
from ..text.phrases import with_unit
from . import theme
from .theme import Figure, Trace

SYMBOLS = {"moql": "circle", "moql-plus": "square", "random": "x-thin-open"}


def curves_figure(
    instance: Instance,
    curves: Mapping[Contestant, Sequence[Checkpoint]],
    measure: str,
    objective: int,
    spt: int,
    best: int,
) -> Figure:
    """`measure` is "policy" or "best". Both figures get the same axes, so that the gap between them shows."""
    every = [value for curve in curves.values() for c in curve for value in (c.policy[objective], c.best[objective])]
    low, high = (pick([*every, spt, best]) / instance.scale for pick in (min, max))
    margin = (high - low) / 14 or 1
    last = max(curve[-1].schedules for curve in curves.values())
    traces: list[Trace] = [
        {
            "type": "scatter",
            "mode": "lines+markers",
            "meta": each.method,
            "name": each.label,
            "x": [checkpoint.schedules for checkpoint in curve],
            "y": [getattr(checkpoint, measure)[objective] / instance.scale for checkpoint in curve],
            "customdata": [checkpoint.cycle for checkpoint in curve],
            "line": {"color": theme.method_colour(each.method), "width": 3},
            "marker": {"symbol": SYMBOLS.get(each.method, "diamond"), "size": 7},
            "hovertemplate": "%{y:,.1f} after cycle %{customdata:,} (%{x:,} schedules)",
        }
        for each, curve in curves.items()
    ]
    for name, ticks, colour, dash in (("SPT", spt, theme.VERMILION, "dash"), ("Best known", best, theme.INK, "dot")):
        line = {"color": colour, "width": 2, "dash": dash}
        level = {"x": [1, last], "y": [instance.in_units(ticks)] * 2, "line": line}
        traces.append({"type": "scatter", "mode": "lines", "meta": name, "name": name, **level})
    layout = theme.layout(
        xaxis=theme.axis("Schedules built (MOQL builds two a cycle)", type="log", dtick=1, tickformat=","),
        yaxis=theme.axis(with_unit(instance, DEFAULT_OBJECTIVES[objective].label), range=[low - margin, high + margin]),
    )
    return {"data": traces, "layout": layout}


def training_figure(policy: Policy) -> Figure:
    """The step axis doubles when it is full, so that the curve grows into it."""
    steps, gaps = [step for step, _ in policy.curve], [gap for _, gap in policy.curve]
    last = min(policy.course.steps, 2 ** max(8, policy.steps_done.bit_length()))
    curve = {
        "mode": "lines+markers",
        "meta": "policy",
        "name": "The policy",
        "x": steps,
        "y": gaps,
        "line": {"color": theme.method_colour(TrainedPolicy.name), "width": 3},
        "hovertemplate": "%{y:+.1f}% after step %{x:,}<extra></extra>",
    }
    line = {"color": theme.INK, "width": 2, "dash": "dash"}
    rule = {"mode": "lines", "name": "The best dispatching rule for each shop", "x": [0, last], "y": [0, 0]}
    layout = theme.layout(
        showlegend=True,
        xaxis=theme.axis("Training steps", range=[-last / 100, last * 1.01]),
        yaxis=theme.axis("Against the best rule (lower is better)", ticksuffix="%"),
    )
    traces = curve, rule | {"line": line, "hoverinfo": "skip"}
    return {"data": [{"type": "scatter", **each} for each in traces], "layout": layout}


def enlarged(figure: Figure, size: int = 16) -> Figure:
    """The same figure, with letters for the back of a room."""
    layout = figure["layout"]
    for part in (layout, layout["legend"], layout["xaxis"]["title"], layout["yaxis"]["title"]):
        part["font"] = part["font"] | {"size": size}
    layout["yaxis"]["tickfont"] = {"size": size}
    for trace in figure["data"]:
        if "textfont" in trace:
            trace["textfont"] = trace["textfont"] | {"size": size - 1}
    return figure
