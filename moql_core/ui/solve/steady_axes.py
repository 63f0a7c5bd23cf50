"""Keeps the front's axes where they were from one run to the next, so that the eye can compare the two."""

from __future__ import annotations

from dataclasses import dataclass, field

from ...charts.theme import Figure
from ..controls.widgets import tab_state

AXES = ("x", "y")
LEAST_FILLED = 0.5
"""An axis closes in again once what it has to show would fit in this share of it."""
Range = list[float]


@dataclass
class _Held:
    view: str = ""
    ranges: list[Range] = field(default_factory=list)


def hold_axes(figure: Figure, view: str, needed: list[tuple[float, float]], *, holds: bool, fixed: bool) -> None:
    """Give the figure this tab's last ranges, widened for `needed` points unless they are `fixed`.

    It keeps its own ranges in another `view`, and unless `holds`.
    """
    held, axes = tab_state(_Held), [figure["layout"][f"{name}axis"] for name in AXES]
    wanted = [axis["range"] for axis in axes]
    if held.view != view or not holds:
        held.view, held.ranges = view, wanted
    elif not fixed:
        held.ranges = list(map(steady_range, held.ranges, wanted, zip(*needed, strict=True)))
    for axis, ends in zip(axes, held.ranges, strict=True):
        axis["range"] = ends


def is_in_view(points: list[tuple[float, float]]) -> bool:
    """Whether any lies within this tab's last ranges."""
    ranges = tab_state(_Held).ranges
    return any(all(low < at < high for at, (low, high) in zip(point, ranges, strict=False)) for point in points)


def steady_range(held: Range, wanted: Range, needed: tuple[float, ...]) -> Range:
    low = held[0] if held[0] < min(needed) else wanted[0]
    high = held[1] if held[1] > max(needed) else wanted[1]
    return [low, high] if wanted[1] - wanted[0] >= LEAST_FILLED * (high - low) else wanted
