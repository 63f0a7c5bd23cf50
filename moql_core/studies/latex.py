"""A study's means as a LaTeX table."""

from __future__ import annotations

from .findings import Findings
from .significance import verdicts
from .statistics import Spread, spread
from .study import NFCR, amount_text

_SPECIAL = str.maketrans(
    {
        **{sign: f"\\{sign}" for sign in "&%$#_{}"},
        **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "\n": " "},
        **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}", "*": "{*}"},
    }
)
_MARKS = {"better": r"\textsuperscript{$+$}", "worse": r"\textsuperscript{$-$}"}


def latex_table(findings: Findings, measure: str, caption: str = "", label: str = "") -> str:
    """A row for each instance and a column for each method. It needs the package booktabs."""
    study, names = findings.study, findings.instances
    variants = [each for each in study.variants if measure != NFCR or each is not study.against]
    several = len(study.budgets) > 1
    groups = [(name, [name]) for name in names] + [("All", names)] * (len(names) > 1)
    head = [*["Budget"] * several, "Instance", *(_escaped(variant.label) for variant in variants)]
    lines = [rf"\begin{{tabular}}{{{'r' * several}l{'r' * len(variants)}}}", r"\toprule", _row(head)]
    for budget in study.budgets:
        found = findings.at(budget)
        tests = [*verdicts(found, "seeds"), *verdicts(found, "instances")]
        marks = {(t.instance, t.variant): _MARKS.get(t.conclusion(), "") for t in tests if t.measure == measure}
        lines.append(r"\midrule")
        for title, group in groups:
            values = [list(found.by_seed(variant, measure, group).values()) for variant in variants]
            cells = _cells([spread(each) if each else None for each in values], measure)
            tested = title if len(group) == 1 else ""
            cells = [cell + marks.get((tested, variant), "") for cell, variant in zip(cells, variants, strict=True)]
            lines.append(_row([*[amount_text(budget)] * several, _escaped(title), *cells]))
    heading = [rf"\caption{{{caption or _caption(findings, measure)}}}", *[rf"\label{{{label}}}"] * bool(label)]
    return "\n".join(
        [r"\begin{table}", r"\centering", *heading, *lines, r"\bottomrule", r"\end{tabular}", r"\end{table}", ""]
    )


def _cells(spreads: list[Spread | None], measure: str) -> list[str]:
    """The best is bold, unless all are equal as shown. Shares of NFCR are from different duels, so none is best."""
    shown = {round(each.mean, 2) for each in spreads if each}
    best = min(shown) if len(shown) > 1 and measure != NFCR else None

    def cell(one: Spread) -> str:
        mean = rf"\mathbf{{{one.mean:.2f}}}" if round(one.mean, 2) == best else f"{one.mean:.2f}"
        return f"${mean}$" if one.deviation is None else rf"${mean} \pm {one.deviation:.2f}$"

    return [cell(each) if each else "--" for each in spreads]


def _caption(findings: Findings, measure: str) -> str:
    study, seeds = findings.study, len(findings.study.seeds)
    against = _escaped(study.against.label)
    what = f"NFCR against {against}" if measure == NFCR else rf"{study.measures[measure]} in \%"
    runs = rf"mean $\pm$ standard deviation over {seeds} seeds" if seeds > 1 else "one seed"
    marks = rf"$+$ and $-$ mark better and worse than {against} at 5\%, by rank tests with Holm's correction."
    sentences = [f"{what}: {runs}, {study.budget} a run.", *[marks] * (len(study.variants) > 1)]
    return " ".join([*sentences, *map(_escaped, findings.notes)])


def _row(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _escaped(text: str) -> str:
    return text.translate(_SPECIAL)
