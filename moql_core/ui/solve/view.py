"""Solve's front, progress and Gantt chart: the one fragment that is polled while a run is under way."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from time import monotonic
from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ...analysis.by_hand import beats
from ...analysis.lateness import has_due_dates
from ...charts.front import displaced_points, front_figure, point_id
from ...charts.gantt import least_height
from ...charts.progress import progress_figure
from ...model.instance import Instance
from ...model.objectives import objectives_of
from ...model.run import Run
from ...model.schedule import Point, Schedule
from ...runs.session.live import LiveRun
from ...runs.status import Status
from ..shared import point_facts as facts
from ..shared import state
from ..shared.browser_parts import packed, pick_table, plot
from ..shared.frame import link_to
from ..shared.front_chart import by_point, front_chart
from ..shared.gantt_view import Look, gantt_controls, gantt_view
from ..shared.objective_controls import shortfall_now
from ..shared.polling import polled
from ..shared.references import References, references
from ..shared.state import Selection
from ..shared.text import literal
from ..shared.widgets import tab_state
from .exports import OnScreen
from .paper_fronts import SHORT_LABELS, SYMBOLS, is_awaited, paper_runs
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


@dataclass
class _Followed:
    """The balanced schedule that the Gantt chart shows until a point is picked."""

    schedule: Schedule | None = None
    since: float = 0.0
    run_id: str = ""


@dataclass
class _Drawn:
    progress_of: tuple = ()
    progress: str = ""
    picked_in_vain: bool = False


def live_view(live: LiveRun | None, drawn_for: tuple) -> None:
    """`drawn_for` is the `outline` from before the rest of the page was drawn."""
    shop = state.current_instance()
    status = st.container(key="status")
    # The table has a column for each objective.
    front, panel = st.columns(2 if len(objectives_of(shop)) > 4 else [11, 8] if shop.unit else [3, 2])
    first = "Table" if has_due_dates(shop) or not live or live.run.settings.cycles == 1 else "Progress"
    progress, table = panel.tabs(["Progress", "Table"], default=first, key=f"panel-{first}", on_change="rerun")
    with st.container(key="schedule-bar", horizontal=True, vertical_alignment="center"):
        description = st.container()
        with st.container(horizontal=True, vertical_alignment="center", width="content"):
            look = gantt_controls(shop)
            if live or state.selection():
                link_to("Plan", "Open in Plan")
    places = _Places(
        status, front, table if table.open else progress, description, st.container(), bool(table.open), look
    )
    polled(_draw, moving=bool(live and live.active) or is_awaited(live))(live, shop, drawn_for, places)


def outline(live: LiveRun | None) -> tuple:
    """What the page around the fragment depends on. When it changes, the whole page is drawn again."""
    if live is None:
        return (bool(state.selection()),)
    return live.status, live.run.notices, live.message, bool(live.run.front), is_awaited(live)


def _draw(live: LiveRun | None, shop: Instance, drawn_for: tuple, places: _Places) -> None:
    # The status is read first, so that "Finished" never stands beside the front of a slice earlier.
    known, status, run = references(), live.status if live else None, live.run if live else None
    # Another tab may have changed the run or the instance.
    if state.current_run() is not live or known.instance is not shop or outline(live) != drawn_for:
        st.rerun()
    shown = _shown(known, live, run)
    on_screen, drawn = tab_state(OnScreen), tab_state(_Drawn)
    on_screen.run, on_screen.schedule = run or known.stored, shown.schedule if shown else None
    with places.status:
        replayed = _status_bar(live, status, run)
    with places.front:
        _front(known, live, run, replayed, shown)
    with places.panel:
        if places.table_is_open:
            _table(known, run, paper_runs(live), shown)
        else:
            _progress(live, run, replayed)
    places.description.markdown(_description(shown, run) if shown else "No schedule is selected yet.")
    with places.gantt:
        if shown:
            gantt_view(shown.schedule, height=GANTT_HEIGHT, look=places.look)
        else:
            _placeholder("The Gantt chart of the point that you pick appears here.", 190)
    if drawn.picked_in_vain:
        drawn.picked_in_vain = False
        st.toast("Only this point's figures were kept, not its schedule.", icon=":material/history:")


def _placeholder(text: str, height: int) -> None:
    with st.container(border=True, height=height, vertical_alignment="center"):
        st.caption(text, text_alignment="center")


def _front_height(shop: Instance, less: int = 0) -> str:
    gantt = f"max({GANTT_HEIGHT}, {least_height(shop, len(shop.machines))}px)"
    return f"calc(clamp(max(230px, 30vh), {CHARTS_HEIGHT} - {gantt}, 42vw) - {less}px)"


def _status_bar(live: LiveRun | None, status: Status | None, run: Run | None) -> int | None:
    """Returns the cycle being replayed, if any."""
    with st.container(key="status-row", horizontal=True, vertical_alignment="center", gap="medium"):
        if not (live and status and run):
            st.markdown("Press **Run** to watch the front grow. Then click any point to see its schedule.")
            return None
        st.markdown(f"{status_line(live, status, run)}  \n{settings_line(run)}", width="content")
        cycles = sorted({moment.cycle for moment in run.history} | {run.cycles})
        if status.under_way or len(cycles) < 2:
            st.progress(live.progress)
            return None
        cycle = st.select_slider(
            "Replay", cycles, run.cycles, format_func="Cycle {:,}".format, key=f"replay-{live.id}-{run.cycles}"
        )
        return cycle if cycle != run.cycles else None


def _shown(known: References, live: LiveRun | None, run: Run | None) -> Selection | None:
    if picked := state.selection():
        return picked
    if not (live and run and run.front):
        return Selection(known.stored.front.balanced(), facts.STORED_LABEL) if known.stored and not run else None
    if not live.active and (nearest := shortfall_now(run)):
        return Selection(nearest.schedule)
    # Until a point is picked, the chart follows the balanced one: a large one no more often than it can be drawn.
    followed, balanced = tab_state(_Followed), run.front.balanced()
    wait = len(run.instance.operations) / OPERATIONS_REDRAWN_PER_SECOND
    due = not live.active or followed.run_id != live.id or monotonic() - followed.since > wait
    if due and balanced is not followed.schedule:
        followed.schedule, followed.since, followed.run_id = balanced, monotonic(), live.id
    return Selection(followed.schedule or balanced)


def _front(
    known: References, live: LiveRun | None, run: Run | None, replayed: int | None, shown: Selection | None
) -> None:
    series, history = [], run.history if run else ()
    if run:
        series.append(facts.run_series(run, facts.RUN))
        if replayed is not None:
            history = tuple(moment for moment in history if moment.cycle <= replayed)
            series[0] = replace(series[0], points=history[-1].points)
    if known.stored:
        series.append(facts.stored_series(known.stored, [run.settings.method] if run else []))
    series += [facts.run_series(each, method, symbol=SYMBOLS[method]) for method, each in paper_runs(live).items()]
    series.append(facts.rule_series(known))
    if not any(one.points for one in series):
        across, up = (each.label.lower() for each in known.objectives)
        _placeholder(f"The front appears here: {across} across, {up} up.", 250)
        return
    figure = front_figure(
        known.instance,
        series,
        known.objectives,
        selected=shown.schedule.point if shown else None,
        displaced=displaced_points(history),
        tried=live.tried if live and replayed is None else (),
        marks=known.marks,
        also_in_view=run.front.points if run else (),
    )
    front_chart(
        figure,
        "front",
        _pick,
        height=_front_height(known.instance),
        view=live.id if live else f"{known.instance.fingerprint}{known.objectives}",
    )


def _table(known: References, run: Run | None, papers: dict[str, Run], shown: Selection | None) -> None:
    rows = facts.front_rows(run, facts.RUN) if run else []
    rows += [row for method, each in papers.items() for row in facts.front_rows(each, method, SHORT_LABELS[method])]
    rows += facts.front_rows(known.stored, facts.STORED, "PASA (reconstr.)") if known.stored else []
    rows += facts.rule_rows(known)
    sources = {"": facts.RUN, facts.STORED_LABEL: facts.STORED} | {facts.method_label(each): each for each in papers}
    source = shown and sources.get(shown.source, facts.RULE)
    pick_table(
        facts.table_headings(known.instance, known.objectives),
        rows,
        "points",
        selected=point_id(source, shown.schedule.point) if shown and source else "",
        on_pick=by_point(_pick),
        height=_front_height(known.instance, less=40),
        label="The front as a table. The arrow keys select a schedule.",
    )


def _progress(live: LiveRun | None, run: Run | None, replayed: int | None) -> None:
    if not (live and run and run.history):
        st.caption("The best values and the hypervolume appear here, cycle by cycle.")
        return
    # While the front stands still, the lines only grow longer: that is worth a redraw every few percent.
    reach = int(math.log(1 + run.cycles, 1.05)) if live.active else -run.cycles
    wanted = live.id, run.history[-1], reach, replayed
    drawn = tab_state(_Drawn)
    if drawn.progress_of != wanted:
        drawn.progress_of, drawn.progress = wanted, packed(progress_figure(run, replayed))
    height = _front_height(run.instance, less=40)
    plot(drawn.progress, "progress", height=height, view=live.id, label="Best values and hypervolume by cycle")


def _description(shown: Selection, run: Run | None) -> str:
    point, picked = shown.schedule.point, state.selection() is not None
    source = shown.source or (facts.method_label(run.settings.method) if run else "")
    why = "" if picked else ", nearest" if run and not run.keeps_limits else ", balanced"
    badges = [f":gray-badge[{literal(source)}{why}]"]
    if not shown.source and shown.schedule.found_by:
        badges.append(f":gray-badge[{literal(facts.found_by(shown.schedule))}]")
    if run and run.settings.broken_limits(shown.schedule):
        badges.append(":orange-badge[Breaks a limit]")
    elif run and run.keeps_limits and any(beats(other, point) for other in run.front.points):
        badges.append(f":orange-badge[{'Dominated by this run' if shown.source else 'Now dominated'}]")
    elif run and run.proof:
        badges.append(":green-badge[Proven optimal]" if point in run.proof.proven else ":gray-badge[Not proven]")
    return facts.description(shown.schedule, " ".join(badges))


def _pick(source: str, point: Point) -> None:
    known, live = references(), state.current_run()
    if source == facts.STORED and known.stored and (schedule := known.stored.front.find(point)):
        state.select(schedule, facts.STORED_LABEL)
    elif (paper := paper_runs(live).get(source)) and (schedule := paper.front.find(point)):
        state.select(schedule, facts.method_label(source))
    elif source == facts.RULE and point in known.rules:
        name, schedule = known.rules[point]
        state.select(schedule, name)
    elif source == facts.RUN and live and (schedule := live.schedule_at(point)):
        state.select(schedule)
    else:
        tab_state(_Drawn).picked_in_vain = True
