"""Which fronts the Compare page shows: runs, the stored PASA front, a new PASA run and uploaded fronts."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import Any, Literal, NamedTuple

import streamlit as st

from ...formats.front_csv import TypedFront, read_front_csv
from ...methods.pasa import Pasa
from ...model.errors import InputError
from ...model.plan.objectives import Objective, ObjectivePair, problem_key
from ...model.plan.run import Run, Settings
from ...model.shop.instance import Instance
from ...runs.session.live import LiveRun
from ...runs.status import Summary
from ...text.phrases import counted, shortened
from ..controls.widgets import Uploader, kept_widget, tab_state
from ..session import state
from ..session.address import to_query
from ..session.owner import session
from ..session.references import References
from ..state import compare_state
from ..state.compare_state import MAX_RUNS, MAX_UPLOADS, CompareState, Upload
from ..views import point_facts as facts
from ..views.text import attempt, literal, show_error, show_outcomes
from . import hand_ins

MAX_PASA_SECONDS = 60


class Contender(NamedTuple):
    """A run, live or stored, or else an uploaded front."""

    key: str
    label: str
    live: LiveRun | None = None
    stored: Run | None = None
    upload: Upload | None = None

    @property
    def run(self) -> Run | None:
        return self.live.run if self.live else self.stored


def compare_sources(known: References) -> list[Contender]:
    """Draw the sidebar's controls, and return what they ask for."""
    current = state.current_run()
    fingerprint = known.instance.fingerprint
    choice = state.now().compared.get(fingerprint, CompareState())
    if known.stored:
        change = _sending(fingerprint, compare_state.with_stored)
        kept = kept_widget(f"compare-stored-{fingerprint}", choice.stored, change)
        st.toggle(facts.STORED_LABEL, help="Our own runs of our reading of PASA, not the authors' figures.", **kept)
    earlier = _earlier_runs(known.instance, choice, current)
    runs = [*filter(None, [current]), *earlier]
    _pasa_button(current, earlier, primary=not known.stored)
    hand_ins.hand_in_controls(known.instance)
    _uploads(known.instance, known.objectives, choice)
    _files_of_other_shops(known.instance)
    found = [Contender(live.id, label, live) for live, label in zip(runs, _labels(runs), strict=True)]
    if known.stored and choice.stored:
        found.insert(bool(current), Contender(facts.STORED, facts.STORED_LABEL, stored=known.stored))
    if handed_in := hand_ins.hand_in_run(known):
        found.append(Contender(hand_ins.LABEL, hand_ins.LABEL, stored=handed_in))
    return found + [Contender("", name, upload=upload) for name, upload in choice.uploads.items()]


def _sending(fingerprint: str, step: Callable[[CompareState, Any], CompareState]) -> Callable[[Any], None]:
    return lambda value: state.change_compared(fingerprint, step, value)


def _earlier_runs(shop: Instance, choice: CompareState, current: LiveRun | None) -> list[LiveRun]:
    names = _listed(session().listing(shop))
    names.pop(current.id if current else "", None)
    chosen = [run_id for run_id in choice.runs if run_id in names]
    change = _sending(shop.fingerprint, compare_state.with_runs)
    st.multiselect(
        "Other runs of this instance",
        list(names),
        format_func=lambda run_id: names.get(run_id, run_id),
        max_selections=MAX_RUNS,
        placeholder="Choose runs" if names else "None yet",
        help="Every run is saved. The one on the Solve page is always compared.",
        **kept_widget(f"compare-runs-{shop.fingerprint}", chosen, change),
    )
    runs = []
    for run_id in chosen:
        try:
            runs.append(session().open(run_id))
        except InputError as error:
            show_error(error)
    return runs


def _listed(rows: list[Summary]) -> dict[str, str]:
    """The sidebar is narrow, so what the fewest other runs share comes first."""
    parts = {}
    for row in rows:
        settings = row.name.removeprefix(f"{row.instance}, {row.method}, ")
        own = [row.name] if settings == row.name else re.split(r", (?![^(]*\))", settings)
        parts[row.id] = (*own, facts.method_label(row.method), counted(row.cycles, "cycle"))
    uses, twins = Counter(chain(*parts.values())), Counter(parts.values())
    return {
        run_id: " · ".join([*[run_id[:4]] * (twins[own] > 1), *sorted(own, key=uses.__getitem__)])
        for run_id, own in parts.items()
    }


def _labels(runs: list[LiveRun]) -> list[str]:
    """A run's method, after its name if it was given one; then the settings that tell equal ones apart."""
    plain = []
    for live in runs:
        named = live.name != Summary.new(live.run, live.status).name
        plain.append(f"{shortened(live.name, 30)}: " * named + facts.method_label(live.run.settings.method))
    settings = [to_query(None, live.run.settings) for live in runs]
    told = []
    for label, own in zip(plain, settings, strict=True):
        alike = [other for name, other in zip(plain, settings, strict=True) if name == label]
        differing = [f"{key} {value}" for key, value in own.items() if any(each.get(key) != value for each in alike)]
        told.append(", ".join([label, *differing[:2]]))
    return [
        f"{label} · {live.id[:4]}" if told.count(label) > 1 else label for live, label in zip(runs, told, strict=True)
    ]


def _pasa_button(current: LiveRun | None, earlier: list[LiveRun], primary: bool) -> None:
    seconds = min(MAX_PASA_SECONDS, max(1, math.ceil(current.run.seconds))) if current else 5
    is_full = len(earlier) >= MAX_RUNS
    no_room = f"{MAX_RUNS} other runs are chosen, which is the most. Take one out first."
    help_text = no_room if is_full else "For as long as your run took." if current else None
    label = f"Run {Pasa.label}, {seconds} s"
    seed = current.run.settings.seed if current else 1

    def start() -> None:
        now = state.now()
        shop, wanted = now.instance, now.controls.settings
        settings = Settings(Pasa.name, seed=seed, seconds=seconds, objectives=wanted.objectives, limits=wanted.limits)
        chosen = [*earlier, session().start(shop, settings)]
        state.change_compared(shop.fingerprint, compare_state.with_runs, [live.id for live in chosen])

    kind: Literal["primary", "secondary"] = "primary" if primary else "secondary"
    waits = is_full or state.now().weights_question is not None
    st.button(label, "run-pasa", help_text, on_click=attempt, args=(start,), type=kind, width="stretch", disabled=waits)
    show_outcomes()


def _uploads(shop: Instance, objectives: ObjectivePair, choice: CompareState) -> None:
    uploader = tab_state(Uploader, "front")
    file = st.file_uploader(
        "A front as CSV",
        key=f"front-upload-{uploader.emptied}",
        disabled=len(choice.uploads) >= MAX_UPLOADS,
        help=f"One row a point, with the columns {' and '.join(map(_column, objectives))}.",
    )
    if file and (pairs := _read_front(file.getvalue(), objectives)):
        upload = Upload(tuple(pairs), objectives, problem_key(shop, objectives), pairs.steps)
        state.change_compared(shop.fingerprint, compare_state.with_upload, shop.name, shortened(file.name, 40), upload)
        uploader.emptied += 1
        st.rerun()
    for name in choice.uploads:
        remove = partial(state.change_compared, shop.fingerprint, compare_state.without_upload, name)
        st.button(f"Remove {literal(name)}", type="tertiary", icon=":material/close:", on_click=remove)


def _files_of_other_shops(shop: Instance) -> None:
    """They can be removed from here, since their shop may have been edited or deleted."""
    for fingerprint, other in state.now().compared.items():
        if (other.uploads or other.hand_ins) and fingerprint != shop.fingerprint:
            files = [*other.uploads, *[counted(len(other.hand_ins), "hand-in")] * bool(other.hand_ins)]
            remove = partial(state.change_compared, fingerprint, compare_state.without_files)
            with st.container(horizontal=True, wrap=False, vertical_alignment="center", gap="xsmall"):
                st.caption(f"Kept with {literal(other.instance_name)}: {literal(', '.join(files))}.")
                st.button("Remove", f"remove-files-{fingerprint}", on_click=remove, type="tertiary")


def _column(objective: Objective) -> str:
    return (f"either {objective.label} or {objective.mean_label}" if objective.mean_label else objective.label).lower()


def _read_front(data: bytes, objectives: ObjectivePair, flow: str | None = None) -> TypedFront | None:
    try:
        return read_front_csv(data, state.current_instance(), flow, objectives)
    except InputError as error:
        question = error.faults[0]
        if flow or question.option != "flow":
            show_error(error)
            return None
        st.info(literal(question.cause), icon=":material/help:")
        answer = st.radio("The flow time in the file is the", question.choices, index=None, horizontal=True)
        return _read_front(data, objectives, answer) if answer else None
