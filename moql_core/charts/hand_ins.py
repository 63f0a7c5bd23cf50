"""The valid hand-ins in the plane of two objectives, beside what is known of the shop."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from pathlib import PurePosixPath

from ..analysis.fronts.known import best_values
from ..formats.benchmark import bundled
from ..methods.pasa import Pasa
from ..model.plan.front import non_dominated
from ..model.plan.objectives import MAKESPAN, Objective, ObjectivePair
from ..model.plan.schedule import Point, Schedule
from ..model.shop.editing import with_finer_ticks
from ..model.shop.instance import Instance
from ..teaching.hand_ins import HandIn
from ..text.phrases import shortened
from . import theme
from .front import Mark, Series, front_figure

KEY = "hand-in"
MAX_NAMES_IN_NOTE = 10
BESIDE = "middle right", "middle left"


class HandInChart:
    """Drawn in the finest ticks that any hand-in needs."""

    def __init__(self, shop: Instance, hand_ins: Sequence[HandIn], objectives: ObjectivePair) -> None:
        self.shop, self.objectives = shop, objectives
        schedules = {each.name: each.schedule for each in hand_ins if each.schedule}
        factor = max((schedule.instance.scale // shop.scale for schedule in schedules.values()), default=1)
        self._fine = with_finer_ticks(shop, factor) if factor > 1 else shop
        self.points = {name: self._point(schedule) for name, schedule in schedules.items()}

    def figure(self, selected: str = "", room_for_names: int = 12) -> theme.Figure:
        """Without room for all, only those that no other beats carry their names."""
        names = defaultdict(list)
        for name, point in self.points.items():
            names[point].append(name)
        best = non_dominated(names)
        notes = {point: own[:MAX_NAMES_IN_NOTE] for point, own in names.items()}
        labels = {point: _label(names[point]) for point in (names if len(names) <= room_for_names else best)}
        beaten = sorted(names.keys() - set(best))
        named = partial(Series, key=KEY, notes=notes, labels=labels)
        # A class's makespans are few, so its points stand in columns. Below and left of the unbeaten lies no other.
        series = [
            named("Unbeaten", best, theme.BLUE, label_sides=("bottom left", "bottom left")),
            named("Beaten", beaten, theme.SKY, symbol="square", front=False, label_sides=BESIDE),
        ]
        if stored := bundled.stored_run(self.shop, self.objectives):
            points = [self._point(schedule) for schedule in stored.front]
            series.append(Series(f"Stored {Pasa.label}", points, theme.method_colour(Pasa.name), symbol="diamond"))
        known = best_values(self.shop).get(MAKESPAN)
        marks = [Mark(MAKESPAN, "Best known makespan", self._ticks(MAKESPAN, self.shop, known.value))] if known else []
        return front_figure(self._fine, series, self.objectives, selected=self.points.get(selected), marks=marks)

    def _point(self, schedule: Schedule) -> Point:
        across, up = (self._ticks(each, schedule.instance, schedule.ticks(each)) for each in self.objectives)
        return across, up

    def _ticks(self, objective: Objective, own: Instance, ticks: float) -> int:
        return int(ticks) * (objective.scale(self._fine) // objective.scale(own))


def _label(names: list[str]) -> str:
    return shortened(PurePosixPath(names[0]).stem, 18) + f" +{len(names) - 1}" * (len(names) > 1)
