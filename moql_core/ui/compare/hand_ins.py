"""Schedules that were handed in: the upload, and one table and one chart of their verdicts."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial

import streamlit as st

from ...charts.hand_ins import HandInChart
from ...model.errors import InputError
from ...model.plan.front import Front
from ...model.plan.run import Run, Settings
from ...model.plan.schedule import Point
from ...model.shop.instance import Instance
from ...reports.hand_ins import hand_in_csv, hand_in_table, problems
from ...teaching.hand_ins import HandIn, checked_hand_in, each_file, tally
from ...text.phrases import counted, shortened
from ..controls.widgets import Uploader, kept_widget, tab_state
from ..session import state
from ..session.references import References
from ..state import compare_state
from ..state.compare_state import CompareState
from ..views import point_facts as facts
from ..views.browser_parts import pick_table
from ..views.front_chart import front_chart
from ..views.gantt_view import gantt_view
from ..views.text import literal, show_error

HEIGHT = "max(265px, 100vh - 455px)"
LABEL = "Hand-ins"
VIEWS = ("Fronts", LABEL)
MAX_PROBLEMS_SHOWN = 500


@dataclass
class _Checked:
    """A file is checked once for each shop, and not at every click."""

    shop: Instance | None = None
    by_file: dict[tuple[str, bytes], HandIn] = field(default_factory=dict)


def _choice(shop: Instance) -> CompareState:
    return state.now().compared.get(shop.fingerprint, CompareState())


def hand_ins_of(shop: Instance) -> list[HandIn]:
    checked = tab_state(_Checked)
    known = checked.by_file if checked.shop is shop else {}
    files = _choice(shop).hand_ins.items()
    checked.shop, checked.by_file = shop, {file: known.get(file) or checked_hand_in(shop, *file) for file in files}
    return list(checked.by_file.values())


def hand_in_run(known: References) -> Run | None:
    """The valid ones as one front. Those with starts between the shop's ticks cannot stand beside its runs."""
    schedules = [each.schedule for each in hand_ins_of(known.instance) if each.schedule]
    judged = [known.judged(schedule) for schedule in schedules if schedule.instance is known.instance]
    return Run(known.instance, Settings(LABEL, objectives=known.objectives), Front(judged)) if judged else None


class _Dialog:
    """It hangs on the state, not on its button, so that a run that ends behind it does not close it."""

    is_open = False


def _set_open(is_open: bool = False) -> None:
    tab_state(_Dialog).is_open = is_open


@st.dialog("Check schedules", width="medium", on_dismiss=_set_open)
def _upload_dialog() -> None:
    shop, uploader = state.current_instance(), tab_state(Uploader, "hand-ins")
    st.markdown(
        f"Each schedule is held against every rule of **{literal(shop.name)}**. It is a table with a row for each "
        "operation, and the columns **job**, **step**, **machine** and **start**."
    )
    label = "CSV files or workbooks, or a zip of them"
    if files := st.file_uploader(label, key=f"hand-in-upload-{uploader.emptied}", accept_multiple_files=True):
        added = [each for file in files for each in each_file(file.name, file.getvalue())]
        try:
            state.change_compared(shop.fingerprint, compare_state.with_hand_ins, shop.name, added)
        except InputError as error:
            show_error(error)
        else:
            uploader.emptied += 1
            _set_open(False)
            st.rerun()


def hand_in_controls(shop: Instance) -> None:
    st.button("Check schedules", icon=":material/fact_check:", on_click=_set_open, args=(True,), width="stretch")
    if tab_state(_Dialog).is_open:
        _upload_dialog()
    if count := len(_choice(shop).hand_ins):
        remove = partial(state.change_compared, shop.fingerprint, compare_state.without_hand_ins)
        st.button(f"Remove {counted(count, 'hand-in')}", type="tertiary", icon=":material/close:", on_click=remove)


def shows_hand_ins(shop: Instance) -> bool:
    """Draws the switch between the two views, once there are hand-ins."""
    choice = _choice(shop)
    if choice.hand_ins:

        def change(view: str) -> None:
            state.change_compared(shop.fingerprint, compare_state.with_view, view == LABEL)

        kept = kept_widget(f"compare-view-{shop.fingerprint}", VIEWS[choice.shows_hand_ins], change)
        st.segmented_control("View", VIEWS, required=True, label_visibility="collapsed", **kept)
    return bool(choice.hand_ins) and choice.shows_hand_ins


def hand_in_view(known: References) -> None:
    shop, hand_ins = known.instance, hand_ins_of(known.instance)
    if not hand_ins:
        return
    shown = next((each for each in hand_ins if each.name == _choice(shop).hand_in), hand_ins[0])
    chart, table = HandInChart(shop, hand_ins, known.objectives), hand_in_table(shop, hand_ins)

    def select(name: str) -> None:
        state.change_compared(shop.fingerprint, compare_state.with_hand_in, name)

    def pick(_: str, point: Point) -> None:
        select(next((name for name, own in chart.points.items() if own == point), ""))

    left, right = st.columns([4, 5])
    with left:
        if chart.points:
            view = f"{shop.fingerprint}{known.objectives}{len(hand_ins)}"
            front_chart(chart.figure(shown.name), "hand-in-chart", pick, height=HEIGHT, view=view)
        else:
            advice = "If they are for another shop, choose it and check them again."
            st.info(f"No schedule is valid for **{literal(shop.name)}**. {advice}", icon=":material/info:")
    with right:
        texts = zip(hand_ins, table.texts(shop), strict=True)
        pick_table(
            [heading if "gap" not in heading else "Gap (%)" for heading in table.columns],
            [(each.name, [_short(each.name), *row[1:]]) for each, row in texts],
            "hand-ins",
            selected=shown.name,
            on_pick=select,
            height=f"calc({HEIGHT} - 30px)",
            label="The hand-ins. The arrow keys select one.",
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            gaps = "A gap is the distance to the best known value." if known.entry else None
            st.caption(f"{tally(hand_ins)}.", help=gaps)
            download = "CSV", partial(hand_in_csv, shop, hand_ins), "hand-ins.csv", "text/csv"
            st.download_button(*download, icon=":material/download:", on_click="ignore", type="tertiary")
            remove = partial(state.change_compared, shop.fingerprint, compare_state.without_hand_in, shown.name)
            why = f"Remove {literal(shown.name)}, the selected hand-in."
            st.button("Remove", help=why, on_click=remove, icon=":material/close:", type="tertiary")
    _details(known, shown)


def _short(name: str) -> str:
    """Its end tells a file from the others of its zip."""
    return shortened(name[::-1], 28)[::-1]


def _details(known: References, shown: HandIn) -> None:
    if shown.schedule:
        badges = f":green-badge[valid] :gray-badge[{literal(shown.name)}]"
        st.markdown(facts.description(shown.schedule.judged_by(known.objectives), badges))
    elif shown.error:
        show_error(shown.error, f"**{literal(shown.name)}** cannot be read.")
    else:
        found = problems(shown)
        st.markdown(f":red-badge[{shown.status_text}] :gray-badge[{literal(shown.name)}]")
        more = [f"The first {MAX_PROBLEMS_SHOWN} are shown."] * (len(found) > MAX_PROBLEMS_SHOWN)
        with st.container(height=220 if len(found) > 7 else "content", border=True):
            st.text("\n".join([*found[:MAX_PROBLEMS_SHOWN], *more]))
    for notice in () if shown.verdict is None else shown.verdict.notices:
        st.caption(literal(notice))
    if shown.schedule:
        gantt_view(shown.schedule, "hand-in-gantt", height=220)
