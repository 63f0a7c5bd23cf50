"""Solve's front, progress and Gantt chart: the one fragment that is polled while a run is under way."""

from __future__ import annotations

import math
from dataclasses import dataclass
from time import monotonic
from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ...analysis.explain.lateness import has_due_dates
from ...charts.gantt import least_height
from ...charts.progress import progress_figure
from ...model.plan.objectives import objectives_of
from ...model.plan.run import Run
from ...model.plan.schedule import Schedule
from ...model.shop.instance import Instance
from ...runs.session.live import LiveRun
from ...runs.status import Status
from ...teaching.by_hand import beats
from ..controls.objective_controls import shortfall_now
from ..controls.widgets import tab_state
from ..session import state
from ..session.references import References, references
from ..session.state import Selection
from ..views import point_facts as facts
from ..views.browser_parts import ASSETS, packed, plot
from ..views.frame import link_to
from ..views.gantt_view import Look, gantt_controls, gantt_view
from ..views.polling import polled
from ..views.text import literal
from .earlier_runs import earlier_runs
from .exports import OnScreen
from .findings import has_findings, improve_button, show_findings
from .fronts import Fronts, Picks, fronts_beside
from .lessons import lesson_on_screen, show_lesson
from .paper_fronts import paper_runs
from .run_controls import settings_line, status_line
from .seed_runs import Luck, luck_of

OPERATIONS_REDRAWN_PER_SECOND = 300
# The two charts share what the window has left under the bars above them.
CHARTS_HEIGHT = "100vh - 214px"
GANTT_HEIGHT = "44vh - 98px"
FINDINGS_HEIGHT = 36
# With units and dates, the lines about the schedule take this much more.
DATED_DESCRIPTION_HEIGHT = 38


class _Places(NamedTuple):
    """Laid out once, outside the polled fragment, so that a poll sends only what can have changed."""

    status: DeltaGenerator
    findings: DeltaGenerator | None
    front: DeltaGenerator
    panel: DeltaGenerator
    description: DeltaGenerator
    gantt: DeltaGenerator
    table_is_open: bool
    look: Look


class _Page(NamedTuple):
    """What the page around the fragment was drawn for. A lesson goes without the paper's fronts beside a variant's."""

    live: LiveRun | None
    shop: Instance
    earlier: list[LiveRun]
    with_papers: bool
    is_awaited: bool
    outline: tuple


class _Background(NamedTuple):
    luck: Luck | None
    papers: dict[str, Run]
    is_awaited: bool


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


def live_view(live: LiveRun | None, drawn_for: tuple) -> None:
    """`drawn_for` is the `outline` from before the rest of the page was drawn."""
    shop, earlier = state.current_instance(), earlier_runs(live)
    lesson = lesson_on_screen(live, earlier) if state.now().controls.shows_earlier_runs else None
    st.html(ASSETS / "solve.css")
    status, findings = st.container(key="status"), None
    with st.container(key="findings-place"):
        if live and has_findings(references(), live):
            with st.container(key="findings", horizontal=True, vertical_alignment="center"):
                findings = st.container(gap=None)
                improve_button(live)
    # The table has a column for each objective.
    front, panel = st.columns(2 if len(objectives_of(shop)) > 4 else [11, 8] if shop.unit else [3, 2])
    first = "Table" if has_due_dates(shop) or not live or live.run.settings.cycles == 1 else "Progress"
    first, names = "Lesson" if lesson else first, ["Progress", "Table", *["Lesson"] * bool(lesson)]
    progress, table, *more = panel.tabs(names, default=first, key=f"panel-{first}", on_change="rerun")
    if lesson:
        with more[0]:
            show_lesson(lesson)
    with st.container(key="schedule-bar", horizontal=True, vertical_alignment="center"):
        description = st.container()
        with st.container(horizontal=True, vertical_alignment="center", width="content"):
            look = gantt_controls(shop)
            if live or state.selection():
                link_to("Plan", "Open in Plan")
    open_tab = table if table.open else progress
    places = _Places(status, findings, front, open_tab, description, st.container(), bool(table.open), look)
    is_awaited = _background(live, earlier, lesson is None).is_awaited
    page = _Page(live, shop, earlier[:1] if lesson else earlier, lesson is None, is_awaited, drawn_for)
    polled(_draw, moving=bool(live and live.active) or is_awaited)(page, places)


def outline(live: LiveRun | None) -> tuple:
    """What the page around the fragment depends on. When it changes, the whole page is drawn again."""
    if live is None:
        return (bool(state.selection()),)
    return live.status, live.run.notices, live.message, bool(live.run.front)


def _background(live: LiveRun | None, earlier: list[LiveRun], with_papers: bool) -> _Background:
    papers, awaits_papers = paper_runs(live if with_papers else None)
    luck = luck_of(live, earlier)
    return _Background(luck, papers, awaits_papers or bool(luck and luck.is_awaited))


def _draw(page: _Page, places: _Places) -> None:
    live, shop = page.live, page.shop
    # The status is read first, so that "Finished" never stands beside the front of a slice earlier.
    known, status, run = references(), live.status if live else None, live.run if live else None
    # Another tab may have changed the run or the instance.
    if state.current_run() is not live or known.instance is not shop or outline(live) != page.outline:
        st.rerun()
    luck, papers, is_awaited = _background(live, page.earlier, page.with_papers)
    if is_awaited != page.is_awaited:
        st.rerun()
    shown, on_screen = _shown(known, live, run), tab_state(OnScreen)
    on_screen.run, on_screen.schedule = run or known.stored, shown.schedule if shown else None
    with places.status:
        replayed = _status_bar(live, status, run)
    fronts = Fronts(known, live, run, replayed, fronts_beside(known, live, page.earlier, papers), luck)
    findings_height = 0
    if live and places.findings:
        with places.findings:
            show_findings(known, live, fronts.points, luck)
        findings_height = FINDINGS_HEIGHT
    with places.front:
        if fronts.is_empty:
            across, up = (each.label.lower() for each in known.objectives)
            _placeholder(f"The front appears here: {across} across, {up} up.", 250)
        else:
            fronts.chart(shown, _front_height(shop, findings_height))
    with places.panel:
        height = _front_height(shop, findings_height, less=40)
        if places.table_is_open:
            fronts.table(shown, height)
        else:
            _progress(live, run, replayed, height)
    places.description.markdown(_description(shown, run) if shown else "No schedule is selected yet.")
    with places.gantt:
        if shown:
            gantt_view(shown.schedule, height=f"{GANTT_HEIGHT} - {findings_height}px", look=places.look)
        else:
            _placeholder("The Gantt chart of the point that you pick appears here.", 190)
    if (picks := tab_state(Picks)).in_vain:
        picks.in_vain = False
        st.toast("Only this point's figures were kept, not its schedule.", icon=":material/history:")


def _placeholder(text: str, height: int) -> None:
    with st.container(border=True, height=height, vertical_alignment="center"):
        st.caption(text, text_alignment="center")


def _front_height(shop: Instance, findings: int, less: int = 0) -> str:
    gantt = f"max({GANTT_HEIGHT} - {findings}px, {least_height(shop, len(shop.machines))}px)"
    taken = findings + DATED_DESCRIPTION_HEIGHT * bool(shop.calendar)
    return f"calc(clamp(max(230px, 30vh), {CHARTS_HEIGHT} - {taken}px - {gantt}, 42vw) - {less}px)"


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


def _progress(live: LiveRun | None, run: Run | None, replayed: int | None, height: str) -> None:
    if not (live and run and run.history):
        st.caption("The best values and the hypervolume appear here, cycle by cycle.")
        return
    # While the front stands still, the lines only grow longer: that is worth a redraw every few percent.
    reach = int(math.log(1 + run.cycles, 1.05)) if live.active else -run.cycles
    wanted = live.id, run.history[-1], reach, replayed
    drawn = tab_state(_Drawn)
    if drawn.progress_of != wanted:
        drawn.progress_of, drawn.progress = wanted, packed(progress_figure(run, replayed))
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
