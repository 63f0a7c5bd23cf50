"""A study's findings as tables, the same for the terminal, the page and CSV."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import product
from statistics import fmean
from typing import NamedTuple

from ..formats.csv_files import table_csv
from ..model.objectives import DEFAULT_OBJECTIVES
from .findings import Findings, Verdict
from .presets import PAPER_INSTANCES, PAPER_METHOD, PAPER_OPPONENT, PAPER_P_VALUES
from .statistics import LEAST_USEFUL_PAIRS
from .study import Study, Variant

Cell = str | int | float | None
SIGNIFICANT = 0.05
_P_HEADINGS = ("p", "p (normal)", "Paper's p")
# Programs read these. People get another name, since they take this one for the exploration rate.
_CSV_HEADINGS = {"Front gap %": "Epsilon %"}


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


def _percent_headings(study: Study) -> list[str]:
    return [f"{title} %" for title in study.measures.values()]


def _means_table(findings: Findings, headings: list[str], groups: list[tuple[list[Cell], list[str]]]) -> StudyTable:
    """A row for each variant on each group of instances, after the group's own cells."""
    study = findings.study
    rows = [[*cells, *_means(findings, names, variant)] for cells, names in groups for variant in study.variants]
    missed = ["Missed limits"] * bool(study.limits)
    duel = ["NFCR", f"NFCR of {'opponent' if study.against.varied else study.against.label}", "Shared"]
    return StudyTable(
        [*headings, "Method", "Runs", *missed, *_percent_headings(study), *duel, "Schedules", "Seconds"], rows
    )


def _means(findings: Findings, instances: list[str], variant: Variant) -> list[Cell]:
    results = [run.result for name in instances for run in findings.runs(name, variant)]
    spent = (
        (round(fmean(r.evaluations for r in results)), fmean(r.seconds for r in results)) if results else (None,) * 2
    )
    missed = [findings.missed(instances, variant)] * bool(findings.study.limits)
    measures = [findings.mean(instances, variant, measure) for measure in findings.study.measures]
    return [
        variant.label,
        len(results),
        *missed,
        *measures,
        *(findings.duel(instances, variant) or (None,) * 3),
        *spent,
    ]


def by_instance(findings: Findings) -> StudyTable:
    return _means_table(findings, ["Instance", "Size"], [([n, findings.size(n)], [n]) for n in findings.instances])


def by_size(findings: Findings) -> StudyTable:
    groups = findings.groups.items()
    return _means_table(findings, ["Size", "Instances"], [([size, len(names)], names) for size, names in groups])


def is_the_papers(study: Study) -> bool:
    """Whether it tests against PASA on the paper's instances and objectives."""
    ours = sorted(study.instances), study.against.method, set(study.objectives)
    return not study.limits and ours == (PAPER_INSTANCES, PAPER_OPPONENT, set(DEFAULT_OBJECTIVES))


def paper_p(study: Study, verdict: Verdict) -> float | None:
    return PAPER_P_VALUES[verdict.metric] if is_the_papers(study) and verdict.variant.label == PAPER_METHOD else None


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
    first, second = (objective.short_label for objective in findings.study.objectives)
    rows: list[list[Cell]] = [[name, *c.references[0], *c.references[1]] for name, c in findings.comparisons.items()]
    return StudyTable(["Instance", first, "Which is", second, "Which is"], rows)


def every_run(findings: Findings) -> StudyTable:
    study = findings.study
    names = list(dict.fromkeys(name for variant in study.variants for name in variant.parameters))
    rows: list[list[Cell]] = [
        [
            *(trial.instance, trial.variant.method, *map(trial.variant.parameters.get, names), trial.settings.seed),
            *(result.cycles, result.evaluations, result.seconds, score.points),
            *(value if score.points else None for value in (*score.best, *(getattr(score, m) for m in study.measures))),
            score.hypervolume_share,
        ]
        for trial, result, score in findings.all_runs()
    ]
    spent, best = ["Cycles", "Schedules", "Seconds"], [objective.short_label for objective in study.objectives]
    scores = ["Points", *best, *_percent_headings(study), "Hypervolume share"]
    return StudyTable(["Instance", "Method", *names, "Seed", *spent, *scores], rows)


def every_front(findings: Findings) -> StudyTable:
    rows: list[list[Cell]] = [
        [trial.instance, trial.variant.label, trial.settings.seed, *findings.in_units(trial.instance, point)]
        for trial, result, _ in findings.all_runs()
        for point in result.points
    ]
    return StudyTable(["Instance", "Method", "Seed", *(each.label for each in findings.study.objectives)], rows)


def attainment_surfaces(findings: Findings) -> StudyTable:
    rows: list[list[Cell]] = [
        [name, variant.label, *findings.in_units(name, point)]
        for name, variant in product(findings.instances, findings.study.variants)
        for point in findings.attainment(name, variant)
    ]
    return StudyTable(["Instance", "Method", *(each.label for each in findings.study.objectives)], rows)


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
