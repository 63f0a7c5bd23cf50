"""All the fronts that Solve shows, as a chart and as a table, and what a click on one of their points selects."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ...charts import theme
from ...charts.front import Band, Series, displaced_points, front_figure, point_id
from ...methods.moql.method import Moql
from ...model.plan.front import Front
from ...model.plan.run import WENT_ON, Moment, Run
from ...model.plan.schedule import Point
from ...runs.session.live import LiveRun
from ...studies.luck import band_edges
from ...text.phrases import number, shortened
from ..controls.widgets import tab_state
from ..session import state
from ..session.references import References
from ..session.state import Selection
from ..views import point_facts as facts
from ..views.browser_parts import pick_table
from ..views.front_chart import by_point, front_chart
from .differences import Setup
from .paper_fronts import SHORT_LABELS, SYMBOLS
from .seed_runs import Luck
from .steady_axes import hold_axes, is_in_view

EARLIER_LOOKS = (("#B85CAD", "triangle-down"), (theme.MUTED, "hexagon"), ("#999933", "pentagon"))
SECONDS_OUT_OF_VIEW = 3
"""A new front has this long to reach the axes of the earlier ones. Then they go to meet it."""


class Beside(NamedTuple):
    """A front beside the current run's. `source` describes a schedule of it, and `row_name` heads its rows."""

    run: Run
    series: Series
    source: str
    row_name: str


@dataclass
class Picks:
    in_vain: bool = False


def fronts_beside(
    known: References, live: LiveRun | None, earlier: Sequence[LiveRun], papers: dict[str, Run]
) -> list[Beside]:
    """Earlier runs are labelled by what differs from the current run or, without one, from the controls."""
    current = Setup.of(live) if live else Setup(known.instance, state.now().controls.settings)
    found = []
    for age, each in enumerate(earlier if state.now().controls.shows_earlier_runs else ()):
        run, setup = each.run, Setup.of(each)
        # Its shop may have had other names or due dates.
        run = replace(run, instance=known.instance, front=Front(map(known.judged, run.front)))
        label, key = setup.against(current) or "same settings", f"earlier{each.id}"
        if age == 0 and live and WENT_ON in live.run.notices and run.settings.method != current.settings.method:
            series = facts.run_series(run, key, label, symbol="triangle-up")
        else:
            label = label.replace(Moql.label, "MOQL")  # Three must fit in one row.
            series = replace(facts.run_series(run, key, label, *EARLIER_LOOKS[age]), faint=True)
        found.append(Beside(run, series, f"Earlier: {shortened(setup.name(), 60)}", f"{shortened(label, 16)}, point"))
    for method, run in papers.items():
        series = facts.run_series(run, method, symbol=SYMBOLS[method])
        found.append(Beside(run, series, facts.method_label(method), SHORT_LABELS[method]))
    if known.stored:
        series = facts.stored_series(
            known.stored,
            [one.run.settings.method for one in found if not one.series.faint] + [current.settings.method] * bool(live),
        )
        found.append(Beside(known.stored, series, facts.STORED_LABEL, "PASA (reconstr.)"))
    return found


@dataclass(frozen=True)
class Fronts:
    """One drawing's worth. `replayed` is the earlier cycle that Replay shows, if any."""

    known: References
    live: LiveRun | None
    run: Run | None
    replayed: int | None
    beside: list[Beside]
    luck: Luck | None

    @property
    def history(self) -> Sequence[Moment]:
        history = self.run.history if self.run else ()
        return history if self.replayed is None else [each for each in history if each.cycle <= self.replayed]

    @property
    def points(self) -> Sequence[Point]:
        """The current run's."""
        return () if not self.run else self.run.front.points if self.replayed is None else self.history[-1].points

    @property
    def is_empty(self) -> bool:
        return not (self.points or self.known.rules or any(one.series.points for one in self.beside))

    def chart(self, shown: Selection | None, height: str) -> None:
        known, live, run, band = self.known, self.live, self.run, self._band()
        series = [replace(facts.run_series(run, facts.RUN), points=self.points)] if run else []
        series += [*(one.series for one in self.beside), facts.rule_series(known)]
        figure = front_figure(
            known.instance,
            series,
            known.objectives,
            selected=shown.schedule.point if shown else None,
            displaced=() if band else displaced_points(self.history),
            tried=live.tried if live and self.replayed is None and not band else (),
            marks=known.marks,
            also_in_view=run.front.points if run else (),
            band=band,
        )
        view = f"{known.instance.fingerprint}{known.objectives}"
        has_earlier = any(one.series.key.startswith("earlier") and one.series.points for one in self.beside)
        needed = [point for one in series for point in one.points] + [*(band.best + band.worst if band else ())]
        is_young = bool(live and time.time() < live.created + SECONDS_OUT_OF_VIEW)
        fixed = bool(live and live.active and (is_young or is_in_view(self._in_units(self.points))))
        hold_axes(figure, view, self._in_units(needed), holds=has_earlier, fixed=fixed)
        front_chart(figure, "front", self._pick, height=height, view=view)

    def table(self, shown: Selection | None, height: str) -> None:
        known, rows = self.known, self._own_rows()
        for one in self.beside:
            rows += facts.front_rows(one.run, one.series.key, one.row_name)
        selected = ""
        if shown:
            point = shown.schedule.point
            holders = (
                one.series.key for one in self.beside if one.source == shown.source and point in one.series.points
            )
            selected = point_id(next(holders, facts.RULE) if shown.source else facts.RUN, point)
        pick_table(
            facts.table_headings(known.instance, known.objectives),
            rows + facts.rule_rows(known),
            "points",
            selected=selected,
            on_pick=by_point(self._pick),
            height=height,
            label="The front as a table. The arrow keys select a schedule.",
        )

    def _own_rows(self) -> list[facts.Row]:
        """Of a replayed front, only the two objectives are known."""
        known = self.known
        if self.run is None or self.replayed is None:
            return facts.front_rows(self.run, facts.RUN) if self.run else []
        unknown = [""] * (len(facts.table_headings(known.instance, known.objectives)) - 3)
        rows = []
        for place, point in enumerate(self.points, 1):
            cells = [number(known.instance, at, True, each) for at, each in zip(point, known.objectives, strict=True)]
            rows.append((point_id(facts.RUN, point), [f"Cycle {self.replayed:,}, point {place}", *cells, *unknown]))
        return rows

    def _band(self) -> Band | None:
        """It is of the run's end, so a replay has none."""
        if not (self.luck and self.run) or self.luck.now.missing or self.replayed is not None:
            return None
        seeds, colour = self.luck.now, theme.method_colour(self.run.settings.method)
        return Band(f"Seeds {seeds.label}", colour, *band_edges(list(seeds.fronts.values())))

    def _in_units(self, points: Sequence[Point]) -> list[tuple[float, float]]:
        shop, (across, up) = self.known.instance, self.known.objectives
        return [(across.in_units(shop, first), up.in_units(shop, second)) for first, second in points]

    def _pick(self, key: str, point: Point) -> None:
        live, rules = state.current_run(), self.known.rules
        other = next((one for one in self.beside if one.series.key == key), None)
        if other and (schedule := other.run.front.find(point)):
            state.select(schedule, other.source)
        elif key == facts.RULE and point in rules:
            name, schedule = rules[point]
            state.select(schedule, name)
        elif key == facts.RUN and live and (schedule := live.schedule_at(point)):
            state.select(schedule)
        else:
            tab_state(Picks).in_vain = True
