"""Whether each method or setting differs from the study's opponent by more than chance."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import inf
from typing import Literal, NamedTuple

from .findings import Findings
from .presets import PAPER_P_VALUES
from .statistics import SIGNIFICANT, RankTest, holm, mann_whitney, wilcoxon
from .study import NFCR, Study, Variant

Over = Literal["instances", "sizes", "seeds"]


class Verdict(NamedTuple):
    """One measure of one variant against the opponent. In its test, lower stands for better, also for NFCR.

    Only a test over seeds has an `instance`.
    """

    variant: Variant
    measure: str
    test: RankTest
    instance: str = ""
    holm_p: float | None = None

    def conclusion(self, corrected: bool = True) -> str:
        test = self.test
        if test.p is None or self.holm_p is None:
            return "all tied"
        if test.is_too_small:
            return "too few seeds" if self.instance and self.measure != NFCR else "too few untied pairs"
        if test.p >= SIGNIFICANT:
            return "no difference shown"
        side = "better" if test.effect > 0 else "worse"
        return f"{side}, but not after Holm" if corrected and self.holm_p >= SIGNIFICANT else side


def why_no_tests(study: Study, over: Over) -> str:
    """Empty for a study that has such tests."""
    if len(study.variants) < 2:
        return "a test needs two methods or settings"
    units = {"instances": study.instances, "sizes": set(map(study.size, study.instances)), "seeds": study.seeds}
    return f"a test needs two {over} or more" if len(units[over]) < 2 else ""


def usual_over(study: Study) -> Over:
    return "instances" if len(study.instances) > 1 else "seeds"


def verdicts(findings: Findings, over: Over) -> list[Verdict]:
    """Holm's correction is for all of them together or, over seeds, for all of one instance."""
    study = findings.study
    if why_no_tests(study, over):
        return []
    others = [variant for variant in study.variants if variant is not study.against]
    if over == "seeds":
        by_instance = ([each for one in others for each in _over_seeds(findings, one, n)] for n in findings.instances)
        return [each for family in by_instance for each in _corrected(family)]
    groups = list(findings.sizes.values()) if over == "sizes" else [[name] for name in findings.instances]
    return _corrected([each for variant in others for each in _over_groups(findings, variant, groups)])


def _corrected(family: list[Verdict]) -> list[Verdict]:
    return [each._replace(holm_p=p) for each, p in zip(family, holm([each.test.p for each in family]), strict=True)]


def paper_p(study: Study, verdict: Verdict, over: Over) -> float | None:
    """Its NFCR cannot have been tested over sizes: no three pairs give that p."""
    fits = over == "instances" or (over == "sizes" and verdict.measure != NFCR)
    return PAPER_P_VALUES.get(verdict.measure) if fits and study.is_the_papers(verdict.variant) else None


def _tested_measures(study: Study) -> list[str]:
    gap, *mrpi = study.measures
    return [*mrpi, NFCR, gap]


def _over_groups(findings: Findings, variant: Variant, groups: Sequence[Sequence[str]]) -> Iterator[Verdict]:
    """Each group of instances gives one pair of means."""
    duels = {tuple(names): duel for names in groups if (duel := findings.duel(names, variant))}
    for measure in _tested_measures(findings.study) if duels else ():
        if measure == NFCR:
            test = wilcoxon([each.against_nfcr for each in duels.values()], [each.nfcr for each in duels.values()])
        else:
            sides = variant, findings.study.against
            means = ([findings.mean(names, side, measure) for names in duels] for side in sides)
            # Never keeping the limits on an instance is worse than any figure.
            test = wilcoxon(*([inf if mean is None else mean for mean in side] for side in means))
        yield Verdict(variant, measure, test)


def _over_seeds(findings: Findings, variant: Variant, instance: str) -> Iterator[Verdict]:
    """Two methods' runs of one seed have nothing in common, so they are no pair, but for the NFCR that they share."""
    duels = findings.duels(instance, variant).values()
    for measure in _tested_measures(findings.study) if duels else ():
        if measure == NFCR:
            test = wilcoxon([each.against_nfcr for each in duels], [each.nfcr for each in duels])
        else:
            runs = (findings.runs(instance, side) for side in (variant, findings.study.against))
            test = mann_whitney(*([getattr(run.score, measure) for run in side] for side in runs))
        yield Verdict(variant, measure, test, instance)
