"""The Study page's tests of significance."""

from __future__ import annotations

import streamlit as st

from ...studies import tables
from ...studies.findings import Findings
from ...studies.significance import Over, usual_over, verdicts, why_no_tests
from ...studies.statistics import LEAST_USEFUL_PAIRS
from ...studies.study import Study
from ..views.text import literal
from .tables import plain_table, short_name

_TIES = f"Tied pairs are dropped, and with fewer than {LEAST_USEFUL_PAIRS} untied ones no result can be significant."
_NORMAL = "“p (normal)” is the normal approximation, which overstates significance on few pairs."
_ABOUT: dict[Over, str] = {
    "instances": f"Wilcoxon's signed-rank test, with one pair of means for each instance. {_TIES} {_NORMAL}",
    "sizes": f"Wilcoxon's signed-rank test, with one pair of means for each size of instance. {_TIES} {_NORMAL}",
    "seeds": "Mann and Whitney's U test on each instance, which pairs every run with every run of the opponent. "
    "NFCR has one pair for each seed, and Wilcoxon's signed-rank test.",
}


def offered_tests(study: Study) -> list[Over]:
    return [over for over in _ABOUT if not why_no_tests(study, over)]


def tests_view(findings: Findings) -> None:
    offered = offered_tests(findings.study)
    over = st.segmented_control(
        "Tests",
        offered,
        default=offered[0],
        format_func="Over {}".format,
        required=True,
        label_visibility="collapsed",
        key=f"study-tests-{'-'.join(offered)}",
    )
    plain_table(tables.rank_tests(over, findings))
    st.caption(
        f"{_ABOUT[over]} Tests are two-sided. “p (Holm)” is corrected for all the methods and metrics. The effect runs "
        "from −1, always worse, to 1, always better. A large p does not show that two methods are alike."
    )


def tests_by_budget(findings: Findings, measure: str) -> None:
    study, over = findings.study, usual_over(findings.study)
    if lack := why_no_tests(study, over):
        st.caption(f"There are no tests: {lack}.")
        return
    rows: list[list[tables.Cell]] = [
        [budget, short_name(each.variant), each.test.p, each.test.effect, each.conclusion()]
        for budget in study.budgets
        for each in verdicts(findings.at(budget), over)
        if each.measure == measure
    ]
    plain_table(tables.StudyTable([tables.BUDGET, "Method", "p", "Effect", "At 5%"], rows))
    st.caption(f"Against {literal(study.against.title)}, tested over {over}. The Tests tab has the details.")
