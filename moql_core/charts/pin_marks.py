"""The marks on a Gantt chart's pinned bars: a ring for the machine, and a full dot for the time too."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from ..model.plan.placements import Placement
from ..model.shop.instance import Instance
from ..planning.editing.pinning import PinKind, fixed_because, operation_name, pin_kind
from . import theme
from .text import plain

_FILL_AND_EDGE = {PinKind.MACHINE: (theme.PAPER, theme.INK), PinKind.TIME: (theme.INK, theme.PAPER)}
_ABOVE_MIDDLE = 0.3


def pin_marks(instance: Instance, rows: Mapping[Placement, int], at: Callable[[Placement], Any]) -> list[theme.Trace]:
    """`rows` has the row of each operation shown, and `at` gives its start's place on the time axis."""
    shown = {instance.first_operations[placed.job] + placed.step: placed for placed in rows}
    traces = []
    for kind, (fill, edge) in _FILL_AND_EDGE.items():
        if own := {index: placed for index, placed in shown.items() if pin_kind(instance.operations[index]) is kind}:
            marks = {
                "x": [at(placed) for placed in own.values()],
                "y": [rows[placed] - _ABOVE_MIDDLE for placed in own.values()],
                "hovertext": [plain(f"{operation_name(instance, k)} {fixed_because(instance, k)}") for k in own],
                "marker": {"size": 8, "color": fill, "line": {"color": edge, "width": 1.5}},
            }
            style = {"type": "scatter", "mode": "markers", "meta": "pins", "hoverinfo": "text", "cliponaxis": False}
            traces.append(style | marks)
    return traces
