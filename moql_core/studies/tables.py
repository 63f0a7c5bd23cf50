"""A study's findings as tables, the same for the terminal, the page and CSV."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from statistics import fmean
from typing import NamedTuple

from ..formats.csv_files import table_csv
from .findings import MEASURES, Findings, Verdict
from .presets import PAPER_INSTANCES, PAPER_P_VALUES
from .statistics import LEAST_USEFUL_PAIRS
from .study import Study, Variant

Cell = str | int | float | None
SIGNIFICANT = 0.05
_P_HEADINGS = ("p", "p (normal)", "Paper's p")
# Programs read these. People get another name, since they take this one for the exploration rate.
_CSV_HEADINGS = {f"{MEASURES['epsilon']} %": "Epsilon %"}


class StudyTable(NamedTuple):
    headings: Sequence[str]
    rows: list[list[Cell]]

    def csv(self) -> bytes:
        return table_csv(
            [_CSV_HEADINGS.get(heading, heading) for heading in self.headings],
            ([round(c, 8) if isinstance(c, float) else c for c in row] for row in self.rows),
        )

    def texts(self) -> list[list[str]]:
        return [
            [cell_text(cell, heading) for cell, heading in zip(row, self.headings, strict=True)] for row in self.rows
        ]


def cell_text(cell: Cell, heading: str = "") -> str:
    if isinstance(cell, float):
        return f"{cell:,.2f}" if heading not in _P_HEADINGS else f"{cell:.3f}" if cell >= 0.0005 else f"{cell:.1g}"
    return "-" if cell is None else f"{cell:,}" if isinstance(cell, int) else cell


def _means_headings(study: Study) -> list[str]:
    measures = [f"{title} %" for title in MEASURES.values()]
    opponent = "opponent" if study.against.varied else study.against.label
    return ["Method", "Runs", *measures, "NFCR", f"NFCR of {opponent}", "Shared", "Schedules", "Seconds"]


def _means(findings: Findings, instances: list[str], variant: Variant) -> list[Cell]:
    results = [run.result for name in instances for run in findings.runs(name, variant)]
    spent = (
        (round(fmean(r.evaluations for r in results)), fmean(r.seconds for r in results)) if results else (None,) * 2
    )
    measures = [findings.mean(instances, variant, measure) for measure in MEASURES]
    return [variant.label, len(results), *measures, *(findings.duel(instances, variant) or (None,) * 3), *spent]


def by_instance(findings: Findings) -> StudyTable:
    rows: list[list[Cell]] = [
        [name, findings.size(name), *_means(findings, [name], variant)]
        for name in findings.comparisons
        for variant in findings.study.variants
    ]
    return StudyTable(["Instance", "Size", *_means_headings(findings.study)], rows)


def by_size(findings: Findings) -> StudyTable:
    rows: list[list[Cell]] = [
        [size, len(names), *_means(findings, names, variant)]
        for size, names in findings.groups.items()
        for variant in findings.study.variants
    ]
    return StudyTable(["Size", "Instances", *_means_headings(findings.study)], rows)


def is_the_papers(study: Study) -> bool:
    """Whether it tests against PASA on the paper's instances."""
    return sorted(study.instances) == PAPER_INSTANCES and study.against.method == "pasa"


def paper_p(study: Study, verdict: Verdict) -> float | None:
    return PAPER_P_VALUES[verdict.metric] if is_the_papers(study) and verdict.variant.label == "moql" else None


def conclusion(verdict: Verdict) -> str:
    """Of the variant, against the opponent."""
    test = verdict.test
    if test.p is None:
        return "all tied"
    if test.p < SIGNIFICANT:
        return "better" if (test.leans_higher == (verdict.metric == "NFCR")) else "worse"
    return "too few untied pairs" if test.untied < LEAST_USEFUL_PAIRS else "no difference shown"


def why_no_tests(study: Study) -> str:
    """Empty for a study that has Wilcoxon tests."""
    if len(study.variants) < 2:
        return "a test needs two methods or settings"
    return "a test needs two instances or more" if len(study.instances) < 2 else ""


def wilcoxon_tests(findings: Findings) -> StudyTable:
    """Where there is no test, its one row says why."""
    study, papers = findings.study, is_the_papers(findings.study)
    rows: list[list[Cell]] = [
        [
            *(each.variant.label, study.against.label, each.metric, each.test.pairs, each.test.untied),
            *(each.better, each.test.untied - each.better, each.test.p, each.test.normal_p),
            *[paper_p(study, each)] * papers,
            conclusion(each),
        ]
        for each in findings.verdicts
    ]
    headings = ["Method", "Against", "Metric", "Pairs", "Untied", "Better", "Worse", *_P_HEADINGS[: 2 + papers]]
    if not rows:
        cause = why_no_tests(study) or "no pair of runs has finished yet"
        rows.append([*[None] * len(headings), f"no test: {cause}"])
    return StudyTable([*headings, "At 5%"], rows)


def references(findings: Findings) -> StudyTable:
    rows: list[list[Cell]] = [
        [name, *each.makespan_reference, *each.flow_time_reference] for name, each in findings.comparisons.items()
    ]
    return StudyTable(["Instance", "Makespan", "Which is", "Flow time", "Which is"], rows)


def every_run(findings: Findings) -> StudyTable:
    study = findings.study
    names = list(dict.fromkeys(name for variant in study.variants for name in variant.parameters))
    rows: list[list[Cell]] = [
        [
            *(instance, variant.method, *map(variant.parameters.get, names), trial.settings.seed),
            *(result.cycles, result.evaluations, result.seconds, score.points, score.makespan, score.flow_time),
            *(getattr(score, measure) for measure in MEASURES),
            score.hypervolume_share,
        ]
        for instance in findings.comparisons
        for variant in study.variants
        for trial, result, score in findings.runs(instance, variant)
    ]
    headings = [
        "Instance",
        "Method",
        *names,
        "Seed",
        "Cycles",
        "Schedules",
        "Seconds",
        "Points",
        "Makespan",
        "Flow time",
    ]
    return StudyTable([*headings, *(f"{title} %" for title in MEASURES.values()), "Hypervolume share"], rows)


def every_front(findings: Findings) -> StudyTable:
    rows: list[list[Cell]] = [
        [name, variant.label, run.trial.settings.seed, *map(findings.study.instances[name].in_units, point)]
        for name in findings.comparisons
        for variant in findings.study.variants
        for run in findings.runs(name, variant)
        for point in run.result.points
    ]
    return StudyTable(["Instance", "Method", "Seed", "Makespan", "Total flow time"], rows)


def attainment_surfaces(findings: Findings) -> StudyTable:
    rows: list[list[Cell]] = [
        [name, variant.label, *map(findings.study.instances[name].in_units, point)]
        for name in findings.comparisons
        for variant in findings.study.variants
        for point in findings.attainment(name, variant)
    ]
    return StudyTable(["Instance", "Method", "Makespan", "Total flow time"], rows)


TABLES: dict[str, tuple[str, Callable[[Findings], StudyTable]]] = {
    "instances": ("By instance", by_instance),
    "sizes": ("By size", by_size),
    "wilcoxon": ("Wilcoxon tests", wilcoxon_tests),
    "references": ("MRPI's references", references),
    "runs": ("Every run", every_run),
    "fronts": ("Every front", every_front),
    "attainment": ("Median attainment surfaces", attainment_surfaces),
}
"""By the name of their CSV file."""
