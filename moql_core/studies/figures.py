"""A study's findings as the charts that the page, the command and the Python API share."""

from __future__ import annotations

from ..charts.study import BudgetCurve, Estimate, Seeds, budget_figure
from ..charts.theme import JOB_COLOURS, Figure, method_colour
from .findings import Findings
from .statistics import spread
from .study import Variant

MAX_CURVES = 6


def colours(variants: list[Variant]) -> dict[Variant, str]:
    """Each method's usual one, if that tells them apart."""
    usual = [method_colour(variant.method) for variant in variants]
    by_place = [JOB_COLOURS[place % len(JOB_COLOURS)] for place in range(len(variants))]
    return dict(zip(variants, usual if len(set(usual)) == len(usual) else by_place, strict=True))


def ranked_seeds(findings: Findings, measure: str) -> list[Seeds]:
    """The best first."""
    return [
        Seeds(variant.label, variant.title, method_colour(variant.method), by_seed)
        for variant, _ in findings.ranking(measure)
        if (by_seed := findings.by_seed(variant, measure))
    ]


def budget_chart(findings: Findings, measure: str) -> Figure:
    """Of many settings, it has the opponent and those that are best at the largest budget."""
    study = findings.study
    ranked = [variant for variant, _ in findings.at(study.budgets[-1]).ranking("epsilon")]
    best = list(dict.fromkeys([study.against, *ranked, *study.variants]))[:MAX_CURVES]
    curves = []
    for variant, colour in colours([variant for variant in study.variants if variant in best]).items():
        by_budget = {budget: findings.at(budget).by_seed(variant, measure) for budget in study.budgets}
        spreads = {budget: spread(list(by_seed.values())) for budget, by_seed in by_budget.items() if by_seed}
        if spreads:
            estimates = [Estimate(budget, each.mean, each.low, each.high) for budget, each in spreads.items()]
            curves.append(BudgetCurve(variant.title, colour, estimates))
    return budget_figure(curves, study.budgets, study.unit, study.heading(measure))
