"""Solve's front, progress and Gantt chart: the one fragment that is polled while a run is under way."""

from __future__ import annotations

import math
from dataclasses import replace
from time import monotonic
from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ...analysis.lateness import has_due_dates
from ...charts.front import displaced_points, front_figure, point_id
from ...charts.gantt import least_height
from ...charts.progress import progress_figure
from ...model.instance import Instance
from ...model.run import Run
from ...model.schedule import Point
from ...runs.session.live import LiveRun
from ...runs.status import Status
from ..shared import point_facts as facts
from ..shared import state
from ..shared.browser_parts import packed, pick_table, plot
from ..shared.frame import link_to
from ..shared.front_chart import by_point, front_chart
from ..shared.gantt_view import Look, gantt_controls, gantt_view
from ..shared.polling import polled
from ..shared.references import References, references
from ..shared.state import Selection
from ..shared.text import literal
from .exports import on_screen
from .run_controls import settings_line, status_line

OPERATIONS_REDRAWN_PER_SECOND = 300
# The two charts share what the window has left under the bars above them.
CHARTS_HEIGHT = "100vh - 214px"
GANTT_HEIGHT = "44vh - 98px"


class _Places(NamedTuple):
    """Laid out once, outside the polled fragment, so that a poll sends only what can have changed."""

    status: DeltaGenerator
    front: DeltaGenerator
    panel: DeltaGenerator
    description: DeltaGenerator
    gantt: DeltaGenerator
    table_is_open: bool
    look: Look


def live_view(job: LiveRun | None, drawn_for: tuple) -> None:
    """`drawn_for` is the `outline` from before the rest of the page was drawn."""
    shop = state.current_instance()
    status = st.container(key="status")
    front, panel = st.columns([11, 8] if shop.unit else [3, 2])
    first = "Table" if has_due_dates(shop) or not job else "Progress"
    progress, table = panel.tabs(["Progress", "Table"], default=first, key=f"panel-{first}", on_change="rerun")
    with st.container(key="schedule-bar", horizontal=True, vertical_alignment="center"):
        description = st.container()
        with st.container(horizontal=True, vertical_alignment="center", width="content"):
            look = gantt_controls(shop)
            if job or state.selection():
                link_to("Plan", "Open in Plan")
    places = _Places(
        status, front, table if table.open else progress, description, st.container(), bool(table.open), look
    )
    polled(_draw, moving=bool(job and job.active))(job, shop, drawn_for, places)


def outline(job: LiveRun | None) -> tuple:
    """What the page around the fragment depends on. When it changes, the whole page is drawn again."""
    return (job.status, job.run.notices, job.message, bool(job.run.front)) if job else (bool(state.selection()),)


def _draw(job: LiveRun | None, shop: Instance, drawn_for: tuple, places: _Places) -> None:
    # The status is read first, so that "Finished" never stands beside the front of a slice earlier.
    known, status, run = references(), job.status if job else None, job.run if job else None
    # Another tab may have changed the run or the instance.
    if state.current_run() is not job or known.instance is not shop or outline(job) != drawn_for:
        st.rerun()
    shown = _shown(known, job, run)
    on_screen().update(run=run or known.stored, schedule=shown and shown.schedule)
    with places.status:
        replayed = _status_bar(job, status, run)
    with places.front:
        _front(known, job, run, replayed, shown)
    with places.panel:
        if places.table_is_open:
            _table(known, run, shown)
        else:
            _progress(job, run, replayed)
    places.description.markdown(_description(shown, run) if shown else "No schedule is selected yet.")
    with places.gantt:
        if shown:
            gantt_view(shown.schedule, height=GANTT_HEIGHT, look=places.look)
        else:
            _placeholder("The Gantt chart of the point that you pick appears here.", 190)
    if st.session_state.pop("not-kept", False):
        st.toast("Only this point's figures were kept, not its schedule.", icon=":material/history:")


def _placeholder(text: str, height: int) -> None:
    with st.container(border=True, height=height, vertical_alignment="center"):
        st.caption(text, text_alignment="center")


def _front_height(shop: Instance, less: int = 0) -> str:
    gantt = f"max({GANTT_HEIGHT}, {least_height(shop, len(shop.machines))}px)"
    return f"calc(clamp(max(230px, 30vh), {CHARTS_HEIGHT} - {gantt}, 42vw) - {less}px)"


def _status_bar(job: LiveRun | None, status: Status | None, run: Run | None) -> int | None:
    """Returns the cycle being replayed, if any."""
    with st.container(key="status-row", horizontal=True, vertical_alignment="center", gap="medium"):
        if not (job and status and run):
            st.markdown("Press **Run** to watch the front grow. Then click any point to see its schedule.")
            return None
        st.markdown(f"{status_line(job, status, run)}  \n{settings_line(run)}", width="content")
        cycles = sorted({moment.cycle for moment in run.history} | {run.cycles})
        if status.under_way or len(cycles) < 2:
            st.progress(job.progress)
            return None
        cycle = st.select_slider(
            "Replay", cycles, run.cycles, format_func="Cycle {:,}".format, key=f"replay-{job.id}-{run.cycles}"
        )
        return cycle if cycle != run.cycles else None


def _shown(known: References, job: LiveRun | None, run: Run | None) -> Selection | None:
    if picked := state.selection():
        return picked
    if not (job and run and run.front):
        return Selection(known.stored.front.balanced(), facts.STORED_LABEL) if known.stored and not run else None
    # Until a point is picked, the chart follows the balanced one: a large one no more often than it can be drawn.
    schedule, since, job_id = st.session_state.get("followed", (None, 0.0, None))
    wait = len(run.instance.operations) / OPERATIONS_REDRAWN_PER_SECOND
    due = not job.active or job_id != job.id or monotonic() - since > wait
    if due and (balanced := run.front.balanced()) is not schedule:
        schedule = balanced
        st.session_state["followed"] = schedule, monotonic(), job.id
    return Selection(schedule)


def _front(
    known: References, job: LiveRun | None, run: Run | None, replayed: int | None, shown: Selection | None
) -> None:
    series, history = [], run.history if run else ()
    if run:
        series.append(facts.run_series(run, facts.RUN))
        if replayed is not None:
            history = tuple(moment for moment in history if moment.cycle <= replayed)
            series[0] = replace(series[0], points=history[-1].points)
    if known.stored:
        series.append(facts.stored_series(known.stored, [run.settings.method] if run else []))
    series.append(facts.rule_series(known))
    if not any(one.points for one in series):
        _placeholder("The front appears here: makespan across, total flow time up.", 250)
        return
    figure = front_figure(
        known.instance,
        series,
        selected=shown.schedule.point if shown else None,
        displaced=displaced_points(history),
        tried=job.tried if job and replayed is None else (),
        limit=known.limit,
        also_in_view=run.front.points if run else (),
    )
    front_chart(
        figure, "front", _pick, height=_front_height(known.instance), view=job.id if job else known.instance.fingerprint
    )


def _table(known: References, run: Run | None, shown: Selection | None) -> None:
    rows = facts.front_rows(run, facts.RUN) if run else []
    rows += facts.front_rows(known.stored, facts.STORED, "PASA (reconstr.)") if known.stored else []
    rows += facts.rule_rows(known)
    source = shown and {"": facts.RUN, facts.STORED_LABEL: facts.STORED}.get(shown.source, facts.RULE)
    pick_table(
        facts.table_headings(known.instance),
        rows,
        "points",
        selected=point_id(source, shown.schedule.point) if shown and source else "",
        on_pick=by_point(_pick),
        height=_front_height(known.instance, less=40),
        label="The front as a table. The arrow keys select a schedule.",
    )


def _progress(job: LiveRun | None, run: Run | None, replayed: int | None) -> None:
    if not (job and run and run.history):
        st.caption("The best values and the hypervolume appear here, cycle by cycle.")
        return
    # While the front stands still, the lines only grow longer: that is worth a redraw every few percent.
    reach = int(math.log(1 + run.cycles, 1.05)) if job.active else -run.cycles
    wanted = job.id, run.history[-1], reach, replayed
    drawn, figure = st.session_state.get("progress-figure", (None, ""))
    if drawn != wanted:
        figure = packed(progress_figure(run, replayed))
        st.session_state["progress-figure"] = wanted, figure
    height = _front_height(run.instance, less=40)
    plot(figure, "progress", height=height, view=job.id, label="Best values and hypervolume by cycle")


def _description(shown: Selection, run: Run | None) -> str:
    point, picked = shown.schedule.point, state.selection() is not None
    source = shown.source or (facts.method_label(run) if run else "")
    badges = [f":gray-badge[{literal(source)}{'' if picked else ', balanced'}]"]
    if run and any(other != point and other[0] <= point[0] and other[1] <= point[1] for other in run.front.points):
        badges.append(f":orange-badge[{'Dominated by this run' if shown.source else 'Now dominated'}]")
    elif run and run.proof:
        badges.append(":green-badge[Proven optimal]" if point in run.proof.proven else ":gray-badge[Not proven]")
    return facts.description(shown.schedule, " ".join(badges))


def _pick(source: str, point: Point) -> None:
    known, job = references(), state.current_run()
    if source == facts.STORED and known.stored and (schedule := known.stored.front.find(point)):
        state.select(schedule, facts.STORED_LABEL)
    elif source == facts.RULE and point in known.rules:
        name, schedule = known.rules[point]
        state.select(schedule, name)
    elif source == facts.RUN and job and (schedule := job.schedule_at(point)):
        state.select(schedule)
    else:
        st.session_state["not-kept"] = True
