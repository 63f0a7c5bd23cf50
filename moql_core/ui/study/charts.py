"""The Study page's charts: the sweep with its spread over seeds, the budgets, and the attainment surfaces."""

from __future__ import annotations

from dataclasses import replace

import streamlit as st

from ...charts.study import Seeds, Surface, attainment_figure, heat_figure, spread_figure
from ...methods.catalogue import METHODS
from ...studies.figures import MAX_CURVES, budget_chart, colours, ranked_seeds
from ...studies.findings import Findings
from ...studies.study import NFCR, Variant
from ...studies.sweep import heat_maps
from ...text.phrases import shortened
from ..session import state
from ..state.study_state import with_pick
from ..views.browser_parts import pick_table, plot
from ..views.text import literal
from .owner import edit, study_state
from .significance import tests_by_budget
from .tables import measure_control

MAX_SETTINGS_SHOWN = 150
MAX_SURFACES = 4
MAX_NAME_LENGTH = 36


def settings_view(findings: Findings) -> None:
    study = findings.study
    swept = list(dict.fromkeys(variant.method for variant in study.variants if variant.varied))
    with st.container(horizontal=True, vertical_alignment="center"):
        measure = measure_control(study.measures)
        st.caption("In percent; lower is better." + " A cell is the mean over the other values." * bool(swept))
    title, spreads = study.heading(measure), ranked_seeds(findings, measure)[:MAX_SETTINGS_SHOWN]
    for method in swept:
        if len(swept) > 1:
            st.caption(method)
        figure = heat_figure(heat_maps(findings, method, measure), title)
        plot(figure, f"study-heat-{method}", height=185, label=f"Heat maps of {title}")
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
        plot(figure, "study-spread", height=height, on_pick=pick, view=measure, label="Seeds")
    with side:
        rows, room = [_ranking_row(findings, one) for one in spreads], f"{height - 54}px"
        headings = ["Setting, best first", "Mean", "Range over seeds"]
        pick_table(headings, rows, "study-ranking", selected=selected, on_pick=pick, height=room, label="Settings")
        variant = _variant(findings, selected)
        name = literal(shortened(variant.setting or variant.title, MAX_NAME_LENGTH))
        if st.button(f"Open {name} in Solve", icon=":material/play_circle:", width="stretch"):
            _open_in_solve(findings, variant)


def budget_view(findings: Findings) -> None:
    study = findings.study
    measure = measure_control(study.measures_with_nfcr if len(study.variants) > 1 else study.measures)
    chart, side = st.columns([5, 4])
    with chart:
        title = study.heading(measure)
        plot(budget_chart(findings, measure), "study-budgets", height=340, view=measure, label=f"{title} by budget")
        better = (
            f"Each front's share beside that of {literal(study.against.title)}; higher" if measure == NFCR else "Lower"
        )
        best = f" These are {MAX_CURVES} settings: the opponent and the best." * (len(study.variants) > MAX_CURVES)
        st.caption(f"{better} is better. A bar is the 95% interval of the mean over seeds.{best}")
    with side:
        tests_by_budget(findings, measure)


def _variant(findings: Findings, label: str) -> Variant:
    return next(variant for variant in findings.study.variants if variant.label == label)


def _ranking_row(findings: Findings, spread: Seeds) -> tuple[str, list[str]]:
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
    surfaces = [
        Surface(
            variant.title,
            colour,
            findings.attainment(name, variant),
            [run.result.points for run in findings.runs(name, variant)],
        )
        for variant, colour in colours(shown).items()
    ]
    figure = attainment_figure(study.instances[name], study.objectives, surfaces)
    plot(figure, "study-attainment", height=405, view=name, label="Median attainment surfaces")
