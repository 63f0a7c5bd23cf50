"""How a run's front improved, cycle by cycle."""

from __future__ import annotations

from ..analysis.fronts.metrics import hypervolume, reference_point
from ..model.plan.run import Run
from ..text.phrases import value_text
from . import theme
from .theme import Figure

MAX_STEPS = 60


def progress_figure(run: Run, at_cycle: int | None = None) -> Figure:
    """Each objective's best value and the hypervolume, one above the other. `at_cycle` is marked, and quoted.

    Hypervolume is in percent of the latest front's, with one reference point beyond every front in the history.
    """
    shop, history = run.instance, run.history
    moments = [*history[:-1][:: 1 + len(history) // MAX_STEPS], *history[-1:]]
    quoted = next((m for m in reversed(history) if at_cycle is None or m.cycle <= at_cycle), history[0])
    reference = reference_point(*((moment.points[0], moment.points[-1]) for moment in history))
    latest = hypervolume(history[-1].points, reference)
    shares = [round(100 * hypervolume(moment.points, reference) / latest, 1) for moment in (*moments, quoted)]
    panels: dict[str, list[float]] = {}
    for side, objective in enumerate(run.settings.objectives):
        *best, shown = (min(point[side] for point in moment.points) for moment in (*moments, quoted))
        title = f"Best {objective.label.lower()} <b>{value_text(shop, shown, objective)}</b>"
        panels[title] = [objective.in_units(shop, ticks) for ticks in best]
    panels[f"Hypervolume, % of the latest{'' if at_cycle is None else f' <b>{shares[-1]:g}</b>'}"] = shares[:-1]
    cycles = [max(1, moment.cycle) for moment in moments] + [max(1, run.cycles)]
    logarithmic = cycles[-1] >= 30 * cycles[0]
    scale = {"type": "log", "dtick": 1} if logarithmic else {"nticks": 6, "tickformat": ",d"}
    if cycles[-1] < 6:
        scale["dtick"] = 1
    layout = theme.layout(
        xaxis=theme.axis("Cycle", anchor="y3", **scale),
        showlegend=False,
        annotations=[],
        margin={"l": 46, "r": 22, "t": 2, "b": 40},
    )
    line = {"shape": "hv", "color": theme.method_colour(run.settings.method), "width": 2}
    traces: list[theme.Trace] = []
    for row, (title, values) in enumerate(panels.items()):
        name, top = f"y{row + 1 if row else ''}", 1 - row / 3 - 0.11
        layout[name.replace("y", "yaxis")] = theme.axis(
            domain=[max(0, top - 0.215), top], nticks=3, tickfont={"size": 11}, fixedrange=True
        )
        place = {"xref": "paper", "yref": "paper", "x": 0, "y": top, "xanchor": "left", "yanchor": "bottom"}
        layout["annotations"].append({"text": title, "showarrow": False, "borderpad": 0, **place})
        traces.append(
            {
                "type": "scatter",
                "mode": "lines" if cycles[0] < cycles[-1] else "markers",
                "x": cycles,
                "y": [*values, values[-1]],
                "yaxis": name,
                "line": line,
                "hovertemplate": "%{y:,} at cycle %{x:,}<extra></extra>",
            }
        )
    for name, objective, trace in zip(("yaxis", "yaxis2"), run.settings.objectives, traces, strict=False):
        if objective.is_whole:
            layout[name] |= theme.whole_ticks(trace["y"], 3) | {"rangemode": "nonnegative"}
    if at_cycle is not None:
        layout["shapes"] = [theme.upright_line(max(1, at_cycle), {"color": theme.INK, "width": 1, "dash": "dot"})]
    return {"data": traces, "layout": layout}
