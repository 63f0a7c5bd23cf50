"""The Compare page's fronts, the schedule picked on them, and their scores."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import streamlit as st

from ...analysis.fronts.comparison import Comparison, budget_text, compare, impossible_text
from ...charts import theme
from ...charts.front import Series, front_figure, point_id
from ...model.errors import InputError
from ...model.plan.run import Settings
from ...model.plan.schedule import Point
from ..controls.objective_controls import show_shortfall
from ..session import state
from ..session.references import References
from ..session.state import Selection
from ..views import point_facts as facts
from ..views.browser_parts import pick_table
from ..views.frame import link_to
from ..views.front_chart import by_point, front_chart
from ..views.gantt_view import gantt_view
from ..views.polling import polled
from ..views.text import literal, show_error
from .judging import Judged, judged_run, judged_upload
from .score_table import score_table
from .sources import Contender

HEIGHT = "max(265px, 100vh - 455px)"
SYMBOLS = ("circle", "diamond", "square", "triangle-up", "cross", "x", "triangle-down", "pentagon", "hexagon")
SPARE_COLOURS = (theme.PINK, theme.SKY, theme.VERMILION, theme.GREEN, *theme.JOB_COLOURS[7:])


Fronts = list[tuple[Contender, Judged]]


def compare_view(known: References, contenders: list[Contender], as_table: bool) -> None:
    moving = _moving(contenders)
    polled(_draw, moving)(known, contenders, moving, as_table)


def _moving(contenders: list[Contender]) -> bool:
    return any(each.live and each.live.active for each in contenders)


def _draw(known: References, contenders: list[Contender], was_moving: bool, as_table: bool) -> None:
    now, shop = state.now(), known.instance
    wanted = now.controls.settings
    # Another tab may have changed the instance or the objectives since the page was drawn.
    strayed = not now.is_current(shop) or wanted.objectives != known.objectives
    if strayed or _moving(contenders) != was_moving:
        st.rerun()
    # Each live run is read once, so that the chart and the scores show the same moment.
    latest = [(each, _judged(each, known, wanted)) for each in contenders]
    fronts = [(each, judged) for each, judged in latest if judged.run or judged.pairs]
    _hints(contenders, len(fronts))
    current = state.current_run()
    if current and not current.active and current.run.settings.limits == wanted.limits:
        show_shortfall(current.run)
    if remarks := [f"**{literal(each.label)}** {judged.remark}." for each, judged in latest if judged.remark]:
        st.info(" ".join(remarks), icon=":material/info:")
    shown = _shown(known, fronts)
    if not fronts:
        return
    members = [judged.run or judged.pairs for _, judged in fronts]
    names = [objective.name for objective in known.objectives]
    try:
        result = compare(*members, labels=[each.label for each, _ in fronts], instance=shop, objectives=names)
    except InputError as error:
        show_error(error)
        return
    for score in result.scores:
        if score.impossible:
            text = f"**{literal(score.label)}:** {literal(impossible_text(shop, score.impossible, known.objectives))}."
            st.warning(text, icon=":material/warning:")
    series = _series(fronts, result)
    left, right = st.columns(2)
    with left:
        if as_table:
            _table(known, fronts, shown)
        else:
            picked = shown.schedule.point if shown else None
            figure = front_figure(shop, series, known.objectives, selected=picked, marks=known.marks)
            front_chart(figure, "front", partial(_pick, fronts), height=HEIGHT, view=f"{shop.fingerprint}{names}")
    with right, st.container(key="compared-schedule"):
        if shown:
            source = f":gray-badge[{literal(shown.source)}]"
            st.markdown(facts.description(shown.schedule, source))
            gantt_view(shown.schedule, height=f"{HEIGHT} - 65px")
        else:
            st.caption("An uploaded front holds figures only, so there is no schedule to show.")
    budgets = [
        budget_text(judged.run) if judged.run and judged.run.evaluations else "not known" for _, judged in fronts
    ]
    st.html(score_table(result, [one.colour for one in series], budgets))


def _judged(each: Contender, known: References, wanted: Settings) -> Judged:
    if run := each.run:
        return judged_run(run, known, wanted)
    return judged_upload(each.upload, known, wanted) if each.upload else Judged()


def _table(known: References, fronts: Fronts, shown: Selection | None) -> None:
    """Of the points that have a schedule."""
    rows = [row for each, (run, _, _) in fronts if run for row in facts.front_rows(run, each.key, f"{each.label}:")]
    key = next((each.key for each, _ in fronts if shown and each.label == shown.source), "")
    pick_table(
        facts.table_headings(known.instance, known.objectives),
        rows,
        "points",
        selected=point_id(key, shown.schedule.point) if shown else "",
        on_pick=by_point(partial(_pick, fronts)),
        height=f"calc({HEIGHT})",
        label="The fronts as a table. The arrow keys select a schedule.",
    )


def _hints(contenders: list[Contender], count: int) -> None:
    for each in contenders:
        if each.live and each.live.error:
            st.error(f"{literal(each.label)} failed: {literal(each.live.error)}", icon=":material/error:")
        elif each.live and (waiting := each.live.waiting_for):
            st.caption(literal(f"{each.label}: {waiting}"))
    if not any(each.live for each in contenders):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown("No run of this instance is open. Make one, or choose a saved one.", width="content")
            link_to("Solve", "Go to Solve")
    elif count == 1 and not _moving(contenders):
        st.markdown("There is only one front so far. Add another in the sidebar.")


def _series(fronts: Fronts, result: Comparison) -> list[Series]:
    series: list[Series] = []
    for place, (each, (run, _, _)) in enumerate(fronts):
        own = [theme.method_colour(run.settings.method)] if run else []
        colour = next(colour for colour in (*own, *SPARE_COLOURS) if all(colour != one.colour for one in series))
        symbol = "diamond" if each.key == facts.STORED else "square" if each.stored else SYMBOLS[place % len(SYMBOLS)]
        if run:
            series.append(facts.run_series(run, each.key, each.label, colour, symbol))
        else:
            points = [(round(across), round(up)) for across, up in result.scores[place].ticks]
            notes = dict.fromkeys(points, ("Uploaded, without a schedule",))
            series.append(Series(each.label, points, colour, symbol=symbol, notes=notes))
    return series


def _shown(known: References, fronts: Fronts) -> Selection | None:
    """With the label of its front. A selection whose front has been taken off the page ends."""
    if picked := state.selection():
        schedule = picked.schedule.judged_by(known.objectives)
        if holder := _holder(fronts, picked.source, schedule.point):
            return Selection(schedule, holder.label)
        if picked.source:
            state.select(None)
    return next((Selection(run.front.balanced(), each.label) for each, (run, _, _) in fronts if run), None)


def _holder(fronts: Fronts, source: str, point: Point) -> Contender | None:
    """A label changes when a like run joins, and a live front may just have left the point behind."""
    current, holders = state.current_run(), []
    for each, (run, _, _) in fronts:
        if run and (run.front.find(point) or (each.live and each.live.schedule_at(point))):
            holders.append(each)
    named = (each for each in holders if (each.label == source if source else each.live is current))
    return next(named, holders[0] if holders else None)


def _pick(fronts: Fronts, key: str, point: Point) -> None:
    for each, (run, _, _) in fronts:
        if each.key != key or run is None:
            continue
        found, live = run.front.find(point), each.live
        # The point may have left a live front since it was clicked.
        if not found and live and live.run.settings.objectives == run.settings.objectives:
            left = live.schedule_at(point)
            found = left and replace(left, instance=run.instance)
        if found:
            state.select(found, "" if live and live is state.current_run() else each.label)
