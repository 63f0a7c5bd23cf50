"""A finished study, as DataFrames, a LaTeX table and a figure."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence
from functools import partial

import pandas as pd
from plotly.graph_objects import Figure

from ..charts.study import spread_figure
from ..model.errors import InputError
from ..studies import tables
from ..studies.figures import budget_chart, ranked_seeds
from ..studies.findings import Findings
from ..studies.latex import latex_table
from ..studies.significance import usual_over, why_no_tests
from ..studies.study import NFCR
from .figures import standing_alone

FRONT_GAP = "front_gap"


class StudyResult:
    """Means are over seeds first, then over instances. A `measure` is a column's name, such as "front_gap"."""

    def __init__(self, findings: Findings) -> None:
        self._findings, self._study = findings, findings.study
        self.notices = tuple(findings.notes)
        self._measures = {FRONT_GAP if key == "epsilon" else key: key for key in self._study.measures_with_nfcr}
        self._names = {
            text: name
            for name, key in self._measures.items()
            for text in (self._study.heading(key), self._study.measures_with_nfcr[key])
        }
        self._names |= {each.short_label: each.key for each in self._study.objectives}
        self._names |= {"Metric": "measure", "At 5%": "conclusion", "Paper's p": "paper_p"}

    def __repr__(self) -> str:
        ranking = (f"{variant.label}: {mean:.2f}" for variant, mean in self._findings.ranking("epsilon")[:20])
        gaps = f"Mean front gap in % at {self._study.budget_text(self._findings.budget)}: {', '.join(ranking)}"
        return "\n  ".join([f"<Study of {self._study.outline}", gaps, *self.notices]) + ">"

    def to_frame(self) -> pd.DataFrame:
        """A row for each run."""
        return self._frame(tables.every_run)

    def summary(self) -> pd.DataFrame:
        """A row for each instance, method and measure: the mean over seeds, the spread, and a 95% interval."""
        return self._frame(tables.spreads)

    def tests(self, over: str | None = None) -> pd.DataFrame:
        """Each method against the opponent, over "instances", "sizes" or "seeds". One instance is tested over seeds."""
        kinds = {each: each for each in tables.TESTS.values()}
        kind = kinds[_one_of(over or usual_over(self._study), kinds, "over")]  # type: ignore[index]
        if cause := why_no_tests(self._study, kind):
            raise InputError(cause, "over")
        return self._frame(partial(tables.rank_tests, kind))

    def to_latex(self, measure: str = FRONT_GAP, *, caption: str = "", label: str = "") -> str:
        """A table of means and standard deviations, with the significant differences marked. It needs booktabs."""
        return latex_table(self._findings, self._key(measure), caption, label)

    def plot(self, measure: str = FRONT_GAP) -> Figure:
        """Each method's seeds or, in a study of several budgets, its mean against the budget."""
        key, study = self._key(measure), self._study
        if len(study.budgets) > 1:
            return standing_alone(budget_chart(self._findings, key), study.outline)
        figure = spread_figure(ranked_seeds(self._findings, key), study.heading(key), "", most_named=12)
        return standing_alone(figure, study.outline)

    def _key(self, measure: str) -> str:
        key = self._measures[_one_of(measure, self._measures, "measure")]
        if key == NFCR and len(self._study.variants) < 2:
            raise InputError("NFCR needs two methods or settings", "measure")
        return key

    def _frame(self, build: Callable[[Findings], tables.StudyTable]) -> pd.DataFrame:
        headings, rows = tables.at_each_budget(build, self._findings)
        frame = pd.DataFrame(rows, columns=self._columns(headings))
        if "measure" in frame:
            frame["measure"] = frame["measure"].map(self._names)
        return frame.astype({name: float for name in frame if frame[name].isna().all()})

    def _columns(self, headings: Sequence[str]) -> list[str]:
        return [self._names.get(each) or "_".join(re.findall(r"\w+", each.lower())) for each in headings]


def _one_of(value: str, known: Collection[str], place: str) -> str:
    if not isinstance(value, str) or value not in known:
        raise InputError(f"it must be one of {', '.join(known)}, not {value!r}", place)
    return value
