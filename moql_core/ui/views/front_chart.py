"""The front chart that can be clicked."""

from __future__ import annotations

from collections.abc import Callable

from ...charts.front import parse_point_id
from ...charts.theme import Figure
from ...model.plan.schedule import Point
from .browser_parts import Pick, plot

PointPick = Callable[[str, Point], None]


def front_chart(
    figure: Figure, key: str, on_pick: PointPick | None = None, *, height: int | str = 320, view: str = ""
) -> None:
    """Draw a `front_figure`. `on_pick` gets a clicked point and the key of its series, before the rerun.

    The zoom lasts until `view` changes: pass something that names the instance or the run.
    """
    across, up = (figure["layout"][axis]["title"]["text"].lower().replace("<br>", " ") for axis in ("xaxis", "yaxis"))
    label = f"Pareto front: {across} against {up}"
    plot(figure, key, height=height, on_pick=on_pick and by_point(on_pick), view=view, label=label)


def by_point(on_pick: PointPick) -> Pick:
    def picked(text: str) -> None:
        if parsed := parse_point_id(text):
            on_pick(*parsed)

    return picked
