"""The Study page's tables: a row for each instance or size, with the methods side by side."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from html import escape

import streamlit as st

from ...analysis.fronts.comparison import MEANINGS
from ...charts.theme import method_colour
from ...methods.catalogue import METHODS
from ...studies import tables
from ...studies.findings import Findings
from ...studies.significance import paper_p, verdicts
from ...studies.study import Variant
from ...studies.tables import cell_text
from ...text.phrases import counted
from ..views.text import literal

MAX_SIDE_BY_SIDE = 4
MAX_ROWS = 300
_STYLE = """
.moql-scores.moql-study thead th { min-width: 0; }
.moql-scores.moql-study :is(th, td) { padding-inline: 0.4rem; }
.moql-study :is(.first, th[colspan]) { border-left: 1px solid rgba(133, 146, 160, 0.35); }
"""
_MEANINGS = {name: MEANINGS[name] for name in ("MRPI", "NFCR", "Front gap")}
READINGS = "MOQL and PASA are our readings of the published methods, not the authors' programs."


def summary_view(findings: Findings) -> None:
    groups = {f"{size} ({counted(len(names), 'instance')})": names for size, names in findings.groups.items()}
    _means(findings, "Size", groups, tables.by_size)
    if findings.study.is_the_papers():
        _papers_tests(findings)
    st.caption(f"{_legend(findings)} {READINGS}")


def instances_view(findings: Findings) -> None:
    groups = {name: [name] for name in findings.instances}
    _means(findings, "Instance", groups, tables.by_instance)
    with st.expander("What the figures mean, and what each run spent"):
        st.markdown("\n".join(f"- **{name}.** {text}" for name, text in _MEANINGS.items()))
        st.caption(_legend(findings))
        plain_table(tables.references(findings))
        spent = tables.by_size(findings)
        plain_table(
            tables.StudyTable([*spent.headings[:4], *spent.headings[-2:]], [[*r[:4], *r[-2:]] for r in spent.rows])
        )


def spread_view(findings: Findings) -> None:
    study, table = findings.study, tables.spreads(findings)
    heading = study.heading(measure_control(study.measures_with_nfcr if len(study.variants) > 1 else study.measures))
    rows = sorted(([*row[:2], *row[3:]] for row in table.rows if row[2] == heading), key=lambda row: row[0] != "all")
    st.caption(
        "Over seeds. SD is the standard deviation, and CI the 95% confidence interval of the mean, by Student's t."
        + " Under “all”, a seed's value is its mean over the instances." * (len(findings.instances) > 1)
    )
    plain_table(tables.StudyTable([*table.headings[:2], *table.headings[3:]], rows))


def measure_control(measures: Mapping[str, str]) -> str:
    return st.segmented_control(
        "Measure",
        list(measures),
        default="epsilon",
        format_func=measures.__getitem__,
        required=True,
        label_visibility="collapsed",
        key=f"study-measure-{'-'.join(measures)}",
    )


def _legend(findings: Findings) -> str:
    return (
        "Means over seeds. MRPI is the distance from the best known value, and the front gap from all the study's "
        f"fronts merged; lower is better. NFCR merges a front with that of {literal(findings.study.against.title)} "
        f"for the same seed, and gives both shares, then the points shared. {' '.join(findings.notes)}"
    ).strip()


def _papers_tests(findings: Findings) -> None:
    """Uncorrected, as the paper's are."""
    study = findings.study
    by_size = {(each.variant, each.measure): each.test for each in verdicts(findings, "sizes")}
    rows: list[list[tables.Cell]] = []
    for each in verdicts(findings, "instances"):
        if (theirs := paper_p(study, each, "instances")) and (grouped := by_size.get((each.variant, each.measure))):
            sides = ((grouped.normal_p, grouped), (each.test.p, each.test))
            tests = [f"{cell_text(p, 'p')} ({test.untied} untied of {test.pairs})" for p, test in sides]
            rows.append([study.measures_with_nfcr[each.measure], theirs, *tests, each.conclusion(corrected=False)])
    if rows:
        ours = ["p (normal) over sizes", "p over instances", "MOQL over instances, at 5%"]
        plain_table(tables.StudyTable(["Wilcoxon: MOQL against PASA", "Paper's p", *ours], rows))


def _means(
    findings: Findings, title: str, groups: Mapping[str, list[str]], long_form: Callable[[Findings], tables.StudyTable]
) -> None:
    study = findings.study
    if len(study.variants) > MAX_SIDE_BY_SIDE:
        plain_table(long_form(findings))
        return
    variants, duellists = study.variants, [each for each in study.variants if each is not study.against]
    measures = sorted(study.measures, key=lambda measure: measure == "epsilon")
    top = "".join(f'<th colspan="{len(variants)}">{study.measures[measure]} %</th>' for measure in measures)
    top += f'<th colspan="{len(duellists)}">NFCR : that of {escape(short_name(study.against))}</th>' * bool(duellists)
    names = "".join(map(_name_cell, [*variants * len(measures), *duellists]))
    rows = []
    for label, instances in groups.items():
        cells = [_marked([findings.mean(instances, each, measure) for each in variants]) for measure in measures]
        for duel in (findings.duel(instances, each) for each in duellists):
            text = f"{duel.nfcr:.2f} : {duel.against_nfcr:.2f} <small>{duel.shared:.1f}</small>" if duel else "-"
            cells.append(f'<td class="first" style="white-space:nowrap">{text}</td>')
        rows.append(f'<tr><th scope="row">{escape(label)}</th>{"".join(cells)}</tr>')
    _show(f'<tr><th rowspan="2">{title}</th>{top}</tr><tr>{names}</tr>', rows)
    if any(findings.missed(findings.instances, each) for each in variants):
        _misses(findings, groups)


def _misses(findings: Findings, groups: Mapping[str, list[str]]) -> None:
    def share(instances: list[str], variant: Variant) -> str:
        runs = sum(len(findings.runs(instance, variant)) for instance in instances)
        return f"{findings.missed(instances, variant)} of {runs}"

    variants = findings.study.variants
    rows: list[list[tables.Cell]] = [[label, *(share(names, v) for v in variants)] for label, names in groups.items()]
    plain_table(tables.StudyTable(["Runs that missed the limits", *map(short_name, variants)], rows))


def short_name(variant: Variant) -> str:
    kind = METHODS[variant.method]
    return f"{kind.label if kind.variant_of else kind.label.split()[0]} {variant.setting}".strip()


def _name_cell(variant: Variant) -> str:
    underline = f"border-bottom:3px solid {method_colour(variant.method)}"
    return f'<th scope="col" style="{underline}" title="{escape(variant.title)}">{escape(short_name(variant))}</th>'


def _marked(values: Sequence[float | None]) -> str:
    """The least is bold, unless all are equal as shown."""
    shown = [round(value, 2) for value in values if value is not None]
    best = min(shown) if len(set(shown)) > 1 else None
    marks = ["best" * (value is not None and round(value, 2) == best) for value in values]
    marks[0] += " first"
    return "".join(f'<td class="{mark}">{cell_text(value)}</td>' for mark, value in zip(marks, values, strict=True))


def plain_table(table: tables.StudyTable) -> None:
    head = "".join(f'<th scope="col">{escape(heading)}</th>' for heading in table.headings)
    texts = table._replace(rows=table.rows[:MAX_ROWS]).texts()
    _show(f"<tr>{head}</tr>", [f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in row)}</tr>" for row in texts])
    if len(table.rows) > MAX_ROWS:
        st.caption(f"These are the first {MAX_ROWS} of {len(table.rows):,} rows; Export has them all.")


def _show(head: str, rows: list[str]) -> None:
    table = f"<table><thead>{head}</thead><tbody>{''.join(rows)}</tbody></table>"
    st.html(f'<style>{_STYLE}</style><div class="moql-scores moql-study">{table}</div>')
