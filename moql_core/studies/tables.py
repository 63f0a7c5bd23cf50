"""A study's findings as tables, the same for the terminal, the page and CSV."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from statistics import fmean
from typing import NamedTuple

from ..formats.csv_files import table_csv
from .findings import Findings
from .significance import Over, paper_p, verdicts, why_no_tests
from .statistics import spread
from .study import NFCR, Study, Variant, amount_text

Cell = str | int | float | None
BUDGET = "Budget"
_P_HEADINGS = ("p", "p (normal)", "p (Holm)", "Paper's p")


class StudyTable(NamedTuple):
    headings: Sequence[str]
    rows: list[list[Cell]]

    def csv(self) -> bytes:
        return table_csv(self.headings, ([round(c, 8) if isinstance(c, float) else c for c in r] for r in self.rows))

    def texts(self) -> list[list[str]]:
        return [
            [cell_text(cell, heading) for cell, heading in zip(row, self.headings, strict=True)] for row in self.rows
        ]


def cell_text(cell: Cell, heading: str = "") -> str:
    if isinstance(cell, float) and heading == BUDGET:
        return amount_text(cell)
    if isinstance(cell, float):
        return f"{cell:,.2f}" if heading not in _P_HEADINGS else f"{cell:.3f}" if cell >= 0.0005 else f"{cell:.1g}"
    return "-" if cell is None else f"{cell:,}" if isinstance(cell, int) else cell


def _percent_headings(study: Study) -> list[str]:
    return [study.heading(measure) for measure in study.measures]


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
    groups: list[tuple[list[Cell], list[str]]] = [([n, findings.study.size(n)], [n]) for n in findings.instances]
    return _means_table(findings, ["Instance", "Size"], groups)


def by_size(findings: Findings) -> StudyTable:
    groups = findings.groups.items()
    return _means_table(findings, ["Size", "Instances"], [([size, len(names)], names) for size, names in groups])


def by_method(findings: Findings) -> StudyTable:
    return _means_table(findings, [], [([], findings.instances)])


def spreads(findings: Findings) -> StudyTable:
    """Over seeds. For all instances together, a seed's value is its mean over them."""
    study, names = findings.study, findings.instances
    groups = [(name, [name]) for name in names] + [("all", names)] * (len(names) > 1)
    rows: list[list[Cell]] = [
        [label, variant.label, study.heading(measure), *spread(list(by_seed.values()))]
        for (label, group), variant, measure in product(groups, study.variants, study.measures_with_nfcr)
        if (by_seed := findings.by_seed(variant, measure, group))
    ]
    figures = ["Seeds", "Mean", "SD", "CI low", "CI high", "Median", "Min", "Max"]
    return StudyTable(["Instance", "Method", "Metric", *figures], rows)


def rank_tests(over: Over, findings: Findings) -> StudyTable:
    """Where there is no test, its one row says why."""
    study, of_seeds = findings.study, over == "seeds"
    papers = study.is_the_papers() and not of_seeds
    rows: list[list[Cell]] = [
        [
            *[each.instance] * of_seeds,
            *(each.variant.label, study.against.label, study.measures_with_nfcr[each.measure]),
            *(each.test.pairs, each.test.untied, each.test.lower, each.test.higher, each.test.p),
            *[each.test.normal_p] * (not of_seeds),
            *[paper_p(study, each, over)] * papers,
            *(each.holm_p, each.test.effect, each.conclusion()),
        ]
        for each in verdicts(findings, over)
    ]
    headings = [*["Instance"] * of_seeds, "Method", "Against", "Metric", "Pairs", "Untied", "Better", "Worse", "p"]
    headings += [*["p (normal)"] * (not of_seeds), *["Paper's p"] * papers, "p (Holm)", "Effect"]
    if not rows:
        cause = why_no_tests(study, over) or "no pair of runs has finished yet"
        rows.append([*[None] * len(headings), f"no test: {cause}"])
    return StudyTable([*headings, "At 5%"], rows)


def references(findings: Findings) -> StudyTable:
    first, second = (objective.short_label for objective in findings.study.objectives)
    rows: list[list[Cell]] = [[name, *c.references[0], *c.references[1]] for name, c in findings.comparisons.items()]
    return StudyTable(["Instance", first, "Which is", second, "Which is"], rows)


def every_run(findings: Findings) -> StudyTable:
    study = findings.study
    names = list(dict.fromkeys(name for variant in study.variants for name in variant.parameters))
    nfcr = {(n, v): findings.by_seed(v, NFCR, [n]) for n, v in product(findings.instances, study.variants)}
    rows: list[list[Cell]] = [
        [
            *(trial.instance, trial.variant.name or trial.variant.method, *map(trial.variant.parameters.get, names)),
            *(trial.settings.seed, result.cycles or None, result.evaluations or None, result.seconds, score.points),
            *(value if score.points else None for value in (*score.best, *(getattr(score, m) for m in study.measures))),
            score.hypervolume_share,
            nfcr[trial.instance, trial.variant].get(trial.settings.seed),
        ]
        for trial, result, score in findings.all_runs()
    ]
    spent, best = ["Cycles", "Schedules", "Seconds"], [objective.short_label for objective in study.objectives]
    scores = ["Points", *best, *_percent_headings(study), "Hypervolume share", "NFCR"]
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


def at_each_budget(build: Callable[[Findings], StudyTable], findings: Findings) -> StudyTable:
    """A study of several budgets gets a first column for them."""
    tables = {budget: build(findings.at(budget)) for budget in findings.study.budgets}
    if len(tables) == 1:
        return tables[findings.budget]
    rows: list[list[Cell]] = [[budget, *row] for budget, table in tables.items() for row in table.rows]
    return StudyTable([BUDGET, *tables[findings.budget].headings], rows)


TESTS: dict[str, Over] = {"wilcoxon": "instances", "wilcoxon-sizes": "sizes", "seed-tests": "seeds"}
_OF_ONE_BUDGET: dict[str, tuple[str, Callable[[Findings], StudyTable]]] = {
    "instances": ("By instance", by_instance),
    "sizes": ("By size", by_size),
    "methods": ("By method", by_method),
    "spread": ("Spread over seeds", spreads),
    **{name: (f"Tests over {over}", partial(rank_tests, over)) for name, over in TESTS.items()},
    "runs": ("Every run", every_run),
    "fronts": ("Every front", every_front),
    "attainment": ("Attainment surfaces", attainment_surfaces),
}
TABLES: dict[str, tuple[str, Callable[[Findings], StudyTable]]] = {
    **{name: (title, partial(at_each_budget, build)) for name, (title, build) in _OF_ONE_BUDGET.items()},
    "references": ("MRPI's references", references),
}
"""By the name of their CSV file."""
