"""The Study page's charts: the sweep with its spread over seeds, and the attainment surfaces."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import streamlit as st

from ...charts.study import Spread, Surface, attainment_figure, heat_figure, spread_figure
from ...charts.theme import JOB_COLOURS, Figure, method_colour
from ...methods.catalogue import METHODS
from ...studies.findings import Findings
from ...studies.study import Variant
from ...studies.sweep import heat_maps
from ...text.phrases import shortened
from ..shared import state
from ..shared.browser_parts import pick_table, plot
from ..shared.page_state.study_state import with_pick
from ..shared.text import literal
from .owner import edit, study_state

MAX_SETTINGS_SHOWN = 150
MAX_SURFACES = 4
MAX_NAME_LENGTH = 36


def settings_view(findings: Findings) -> None:
    study = findings.study
    swept = list(dict.fromkeys(variant.method for variant in study.variants if variant.varied))
    with st.container(horizontal=True, vertical_alignment="center"):
        measure = st.segmented_control(
            "Measure",
            list(study.measures),
            default="epsilon",
            format_func=study.measures.__getitem__,
            required=True,
            label_visibility="collapsed",
            key=f"study-measure-{'-'.join(each.key for each in study.objectives)}",
        )
        st.caption("In percent; lower is better." + " A cell is the mean over the other values." * bool(swept))
    title, ranking = f"{study.measures[measure]} %", findings.ranking(measure)[:MAX_SETTINGS_SHOWN]
    spreads = [
        Spread(variant.label, variant.title, method_colour(variant.method), by_seed)
        for variant, _ in ranking
        if (by_seed := findings.by_seed(variant, measure))
    ]
    for method in swept:
        if len(swept) > 1:
            st.caption(method)
        figure = heat_figure(heat_maps(findings, method, measure), title)
        _plot(figure, f"study-heat-{method}", height=185, label=f"Heat maps of {title}")
    if not spreads:
        st.caption("The spread appears once a seed has a front on every instance.")
        return
    selected = next((one.key for one in spreads if one.key == study_state().picked), spreads[0].key)

    def pick(clicked: str) -> None:
        edit(with_pick, study.key, clicked.partition(":")[0])

    height = 262 if swept else 440
    chart, side = st.columns([3, 2])
    with chart:
        figure = spread_figure(spreads, title, selected)
        _plot(figure, "study-spread", height=height, on_pick=pick, view=measure, label="Seeds")
    with side:
        rows, room = [_ranking_row(findings, one) for one in spreads], f"{height - 54}px"
        headings = ["Setting, best first", "Mean", "Range over seeds"]
        pick_table(headings, rows, "study-ranking", selected=selected, on_pick=pick, height=room, label="Settings")
        variant = _variant(findings, selected)
        name = literal(shortened(variant.setting or variant.title, MAX_NAME_LENGTH))
        if st.button(f"Open {name} in Solve", icon=":material/play_circle:", width="stretch"):
            _open_in_solve(findings, variant)


def _variant(findings: Findings, label: str) -> Variant:
    return next(variant for variant in findings.study.variants if variant.label == label)


def _ranking_row(findings: Findings, spread: Spread) -> tuple[str, list[str]]:
    variants, values = findings.study.variants, list(spread.by_seed.values())
    variant = _variant(findings, spread.key)
    name = variant.setting if variant.varied and variants[0].method == variants[-1].method else variant.title
    name = shortened(name, MAX_NAME_LENGTH) if METHODS[variant.method].variant_of else name
    return spread.key, [name, f"{sum(values) / len(values):.2f}", f"{min(values):.2f} – {max(values):.2f}"]


def _open_in_solve(findings: Findings, variant: Variant) -> None:
    """With the seed and cycles of its first run, so that Solve repeats that very run."""
    instance = findings.instances[0]
    trial, result, _ = findings.runs(instance, variant)[0]
    settings = trial.settings
    if METHODS[variant.method].is_repeatable:
        settings = replace(settings, cycles=result.cycles, seconds=None, schedules=None)
    state.open_in_solve(settings, findings.study.instances[instance])


def attainment_view(findings: Findings) -> None:
    study, ranked = findings.study, [variant for variant, _ in findings.ranking("epsilon")]
    with st.container(horizontal=True, vertical_alignment="center"):
        name = st.selectbox("Instance", list(study.instances), label_visibility="collapsed", width=170)
        best = f" These are the {MAX_SURFACES} best settings by front gap." * (len(study.variants) > MAX_SURFACES)
        missed = " A method that misses the limits in most runs is left out." * bool(study.limits)
        about = "Half of a method's runs, or more, reach every point on its line. Dots are the single runs."
        st.caption(about + best + missed, width="stretch")
    shown = [v for v in study.variants if (v in ranked[:MAX_SURFACES] or not best) and findings.attainment(name, v)]
    if not shown:
        st.caption(
            "No method has kept the limits here in half of its runs."
            if name in findings.instances
            else "No run of this instance has finished yet."
        )
        return
    by_method = len({variant.method for variant in shown}) == len(shown)
    surfaces = [
        Surface(
            variant.title,
            method_colour(variant.method) if by_method else JOB_COLOURS[index],
            findings.attainment(name, variant),
            [run.result.points for run in findings.runs(name, variant)],
        )
        for index, variant in enumerate(shown)
    ]
    figure = attainment_figure(study.instances[name], study.objectives, surfaces)
    _plot(figure, "study-attainment", height=405, view=name, label="Median attainment surfaces")


def _plot(figure: Figure, key: str, **options: Any) -> None:
    plot(figure, key, image_format=study_state().image_format, **options)
