"""Fronts in the plane of the two objectives."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

from ..model.plan.objectives import DEFAULT_OBJECTIVES, Objective, ObjectivePair
from ..model.plan.run import Moment
from ..model.plan.schedule import Point
from ..model.shop.instance import Instance
from ..text.phrases import number, shortened, unit_of, with_unit
from . import theme
from .text import plain
from .theme import Figure, Trace

LONGEST_UPRIGHT_TITLE = 36  # In letters. A low chart would cut off more.
MAX_TRIED = 120
MAX_DISPLACED = 40
MAX_LEGEND_LETTERS, MAX_FAINT_LETTERS = 36, 22
MARK_LINE = {"type": "line", "line": {"color": theme.MUTED, "width": 1.5, "dash": "dash"}, "layer": "below"}
MARK_NOTE = {"font": {"size": 12}, "opacity": 0.75, "xanchor": "left", "yanchor": "bottom", "showarrow": False}
FAINT_LEGEND = {"x": 0.95, "xanchor": "right", "yanchor": "top", "bgcolor": theme.GRID, "traceorder": "reversed"}


@dataclass(frozen=True)
class Series:
    """Points in ticks under one name. With a `key`, they can be picked, and have ids made by `point_id`.

    `notes` are further lines of hover text, and `symbols` marks single points out. `labels` are written beside
    their points. A series that is not a `front` gets no stepped line. A `faint` one is of an earlier run.
    """

    label: str
    points: Sequence[Point]
    colour: str
    key: str = ""
    symbol: str = "circle"
    front: bool = True
    notes: Mapping[Point, Sequence[str]] = field(default_factory=dict)
    symbols: Mapping[Point, str] = field(default_factory=dict)
    labels: Mapping[Point, str] = field(default_factory=dict)
    label_sides: tuple[str, str] = ("top center", "bottom center")
    faint: bool = False


class Band(NamedTuple):
    """The area between two fronts."""

    label: str
    colour: str
    best: list[Point]
    worst: list[Point]


class Mark(NamedTuple):
    """A dashed line at one value of an objective. It is left out where that objective has no axis."""

    objective: Objective
    label: str
    ticks: int


def point_id(key: str, point: Point) -> str:
    """Unlike an index, it stays right while the front changes."""
    return f"{key}:{point[0]}:{point[1]}"


def parse_point_id(text: str) -> tuple[str, Point] | None:
    try:
        key, across, up = text.rsplit(":", 2)
        return key, (int(across), int(up))
    except ValueError:
        return None


def displaced_points(history: Sequence[Moment]) -> list[Point]:
    """The points that were once on the front and are not in its last moment, the latest to leave first."""
    seen = set(history[-1].points) if history else set()
    gone: list[Point] = []
    for moment in reversed(history):
        gone += [point for point in moment.points if point not in seen]
        seen.update(moment.points)
        if len(gone) >= MAX_DISPLACED:
            break
    return gone[:MAX_DISPLACED]


def front_figure(
    instance: Instance,
    series: Sequence[Series],
    objectives: ObjectivePair = DEFAULT_OBJECTIVES,
    *,
    selected: Point | None = None,
    displaced: Sequence[Point] = (),
    tried: Sequence[Point] = (),
    marks: Sequence[Mark] = (),
    also_in_view: Sequence[Point] = (),
    ringed: Sequence[Point] = (),
    band: Band | None = None,
) -> Figure:
    """The first series lies on top and lends its colour to the `displaced`. The `ringed` look as if `selected`."""
    drawn = [one for one in series if one.points]
    tried = tried[:: 1 + len(tried) // MAX_TRIED]
    plane = _Plane(instance, objectives)
    traces, key = [], []
    if band:
        traces.append(_band(plane, band))
        key.append(f'<span style="color:{band.colour};opacity:0.35">■</span> {plain(band.label)}')
    if tried:
        traces.append(_dots(plane, tried, "tried", {"color": theme.MUTED, "size": 4, "opacity": 0.5}))
        key.append(f'<span style="color:{theme.MUTED}">•</span> Tried')
    if displaced and series:
        fading = [round(0.42 - 0.34 * age / MAX_DISPLACED, 2) for age in range(len(displaced))]
        marker = {"color": series[0].colour, "size": 7, "opacity": fading, "line": {"width": 0}}
        traces.append(_dots(plane, displaced, "displaced", marker))
        key.append(f'<span style="color:{series[0].colour};opacity:0.4">●</span> Displaced')
    ranks = accumulate((not one.faint for one in drawn), initial=0)
    traces += reversed([_series(plane, one, rank) for one, rank in zip(drawn, ranks, strict=False)])
    if ringed := [*ringed, *([selected] if selected else [])]:
        ring = {"symbol": "circle-open", "size": 20, "color": theme.INK, "line": {"width": 2.5}}
        traces.append(_dots(plane, ringed, "selected", ring))

    points = [point for one in drawn for point in one.points] + [*also_in_view, *ringed]
    points += [*band.best, *band.worst] if band else []
    layout = theme.layout(
        showlegend=True,
        shapes=[],
        annotations=[_key_below(key)] if key else [],
        margin={"l": 62, "r": 8, "t": 26, "b": 40},
    )
    if has_faint := any(one.faint for one in drawn):
        # Inside the plot, which so keeps its size from one run to the next.
        title = {"text": '<span style="baseline-shift:-3px"> Earlier:</span>', "side": "left", "font": {"size": 12}}
        layout["legend2"] = layout["legend"] | FAINT_LEGEND | {"title": title}
    for side, (along, other) in enumerate((("x", "y"), ("y", "x"))):
        objective = objectives[side]
        own = [mark for mark in marks if mark.objective is objective]
        needed = [point[side] for point in points] + [mark.ticks for mark in own]
        if side and has_faint:
            needed.append(max(needed) + (max(needed) - min(needed)) // 12)  # Room for their legend.
        edges = _range(objective.scale(instance), needed, [point[side] for point in tried])
        ticks = theme.whole_ticks(needed, 8) if objective.is_whole else {}
        text = with_unit(instance, objective.label, objective)
        if along == "y" and len(text) > LONGEST_UPRIGHT_TITLE:
            text = text.replace(" (", "<br>(")
        layout[f"{along}axis"] = theme.axis(text, **edges, **ticks)
        for mark in own:
            at, text = objective.in_units(instance, mark.ticks), number(instance, mark.ticks, objective=objective)
            ends = {f"{along}0": at, f"{along}1": at, f"{other}ref": "paper", f"{other}0": 0, f"{other}1": 1}
            layout["shapes"].append(ends | MARK_LINE)
            place = {along: at, f"{other}ref": "paper", other: 0}
            layout["annotations"].append({"text": f"{mark.label} {text}", "xshift": 4} | place | MARK_NOTE)
    return {"data": traces, "layout": layout}


def _key_below(entries: list[str]) -> dict[str, object]:
    """Beside the axis title. In the legend, these would move the plot as they come and go during a run."""
    place = {"xref": "paper", "yref": "paper", "x": 0, "y": 0, "xanchor": "left", "yanchor": "top"}
    return place | {"text": "  ".join(entries), "xshift": -58, "yshift": -21, "showarrow": False, "font": {"size": 11}}


class _Plane(NamedTuple):
    instance: Instance
    objectives: ObjectivePair

    def places(self, points: Sequence[Point]) -> Trace:
        across, up = (
            [objective.in_units(self.instance, point[side]) for point in points]
            for side, objective in enumerate(self.objectives)
        )
        return {"type": "scatter", "x": across, "y": up}

    def hover_lines(self) -> str:
        digits = ",.2~f" if self.instance.unit else ",.6~f"
        return "".join(
            f"<br>{objective.label} %{{{axis}:{digits}}} {unit_of(self.instance, objective)}".rstrip()
            for axis, objective in zip("xy", self.objectives, strict=True)
        )


def _dots(plane: _Plane, points: Sequence[Point], role: str, marker: dict) -> Trace:
    style = {"mode": "markers", "marker": marker, "hoverinfo": "skip", "showlegend": False}
    return plane.places(points) | style | {"meta": role, "uid": role}


def _band(plane: _Plane, band: Band) -> Trace:
    """Its two staircases go on, upwards and to the right, far beyond any axis."""
    far = [10 * max(abs(point[side]) for point in band.worst) + 1000 for side in (0, 1)]

    def stairs(corners: list[Point]) -> list[Point]:
        tops = [far[1], *(up for _, up in corners)]
        steps = [
            step for (across, up), top in zip(corners, tops, strict=False) for step in ((across, top), (across, up))
        ]
        return [*steps, (far[0], tops[-1])]

    style: Trace = {"mode": "lines", "fill": "toself", "fillcolor": band.colour, "opacity": 0.18, "hoverinfo": "skip"}
    style |= {"line": {"color": band.colour, "width": 1}, "showlegend": False, "meta": "band", "uid": "band"}
    return plane.places([*stairs(band.best), *reversed(stairs(band.worst))]) | style


def _series(plane: _Plane, series: Series, rank: int) -> Trace:
    points, name = series.points, plain(series.label)
    # A front that lies under another has larger marks, so that shared points show both.
    size = (10 if len(points) < 40 else 7) + (2.5 * min(rank, 3) if series.front else 0)
    sizes = [size + 6 * (point in series.symbols) for point in points] if series.symbols else size
    symbols = [series.symbols.get(point, series.symbol) for point in points] if series.symbols else series.symbol
    trace: Trace = plane.places(points) | {
        "name": plain(shortened(series.label, MAX_LEGEND_LETTERS)),
        "meta": series.key,
        "uid": f"series{rank}",
        "legendrank": rank,
        "mode": "markers" + "+lines" * series.front + "+text" * bool(series.labels),
        "line": {"shape": "hv", "color": series.colour, "width": 1.3 if rank else 2.2},
        "marker": {
            "color": series.colour,
            "symbol": symbols,
            "size": sizes,
            "line": {"color": theme.PAPER, "width": 1},
        },
        "hovertemplate": f"<b>{name}</b>{plane.hover_lines()}{'%{hovertext}' if series.notes else ''}<extra></extra>",
    }
    if series.faint:
        trace |= {"name": plain(shortened(series.label, MAX_FAINT_LETTERS)), "uid": series.key, "legend": "legend2"}
        trace["opacity"], trace["marker"]["size"], trace["line"]["dash"] = 0.7, 10, "dot"
    if series.key:
        trace["ids"] = [point_id(series.key, point) for point in points]
    if series.notes:
        lines = [series.notes.get(point, ()) for point in points]
        trace["hovertext"] = ["".join(f"<br>{plain(line)}" for line in note) or " " for note in lines]
    if series.labels:
        texts = [plain(series.labels.get(point, "")) for point in points]
        # Neighbours take turns on two sides, so that close points keep their names apart.
        every_other = sorted(points, key=lambda point: -point[1])[::2]
        places = [series.label_sides[point not in every_other] for point in points]
        trace |= {"text": texts, "textposition": places, "cliponaxis": False, "textfont": {"size": 11}}
    return trace


def _range(scale: int, needed: list[int], tried: list[int]) -> dict[str, list[float]]:
    """All that is needed and the near edge of what was tried, out to round numbers so that the axis seldom moves."""
    if not needed:
        return {}
    low, high = min(needed), max(needed)
    span = max(high - low, abs(high) / 50, 2 if high else 2 * scale)
    if high == low > span:
        low, high = low - int(span) // 2, high + int(span) // 2
    if tried:
        high = max(high, int(min(sorted(tried)[len(tried) // 2], high + span)))
        span = max(span, high - low)
    step = 2.0 ** math.floor(math.log2(span / 8))
    edges = math.floor((low - span / 16) / step), math.ceil((high + span / 12) / step)
    return {"range": [edge * step / scale for edge in edges]}
