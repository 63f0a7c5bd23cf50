"""The figures of a study, from the runs finished so far."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from math import inf
from statistics import fmean
from typing import NamedTuple

from ..analysis import metrics
from ..analysis.comparison import Comparison, Score, compare
from ..model.schedule import Point
from ..text.phrases import counted
from .statistics import Wilcoxon, median_attainment, wilcoxon
from .study import Result, Study, Trial, Variant

MISSED = "{} found no schedule that keeps the limits. Such a run has an NFCR of 0, and counts in no other mean."


class Scored(NamedTuple):
    """A run, scored among all the study's runs on its instance."""

    trial: Trial
    result: Result
    score: Score


class Duel(NamedTuple):
    """A front merged with that of the opponent's run of the same seed: both NFCRs, and the points shared."""

    nfcr: float
    against_nfcr: float
    shared: float


class Verdict(NamedTuple):
    """One metric of one variant against the opponent. `better` counts the instances on which it wins."""

    variant: Variant
    metric: str
    test: Wilcoxon
    better: int


class Findings:
    """Means are taken over seeds first, then over instances.

    `instances` are those with a finished run. A run that missed the limits has a Score without points: it counts
    in no mean of MRPI or front gap, and has an NFCR of 0. `comparisons` lacks an instance on which all missed them.
    """

    def __init__(self, study: Study, results: Mapping[str, Result]) -> None:
        self.study, self.results = study, results
        self.comparisons: dict[str, Comparison] = {}
        self._runs: dict[tuple[str, Variant], dict[int, Scored]] = defaultdict(dict)
        finished: dict[str, list[Trial]] = defaultdict(list)
        for trial in study.trials:
            if trial.key in results:
                finished[trial.instance].append(trial)
        self.instances = [name for name in study.instances if name in finished]
        for name in self.instances:
            scores = self._scores(name, [trial for trial in finished[name] if results[trial.key].points])
            for trial in finished[name]:
                score = scores.get(trial.key) or Score("", study.objectives)
                self._runs[name, trial.variant][trial.settings.seed] = Scored(trial, results[trial.key], score)

    def _scores(self, name: str, trials: list[Trial]) -> dict[str, Score]:
        if not trials:
            return {}
        fronts = ([self.in_units(name, point) for point in self.results[trial.key].points] for trial in trials)
        names = [objective.name for objective in self.study.objectives]
        self.comparisons[name] = compare(*fronts, instance=self.study.instances[name], objectives=names)
        return {trial.key: score for trial, score in zip(trials, self.comparisons[name].scores, strict=True)}

    @property
    def notes(self) -> list[str]:
        """What a reader must know about these figures in particular."""
        notes = {comparison.note for comparison in self.comparisons.values()} - {""}
        missed = sum(not result.points for result in self.results.values())
        return [*notes, *[MISSED.format(counted(missed, "run"))] * bool(missed)]

    def in_units(self, instance: str, point: Point) -> list[float]:
        shop = self.study.instances[instance]
        return [objective.in_units(shop, ticks) for objective, ticks in zip(self.study.objectives, point, strict=True)]

    def runs(self, instance: str, variant: Variant) -> list[Scored]:
        return list(self._runs.get((instance, variant), {}).values())

    def all_runs(self) -> list[Scored]:
        return [run for name in self.instances for each in self.study.variants for run in self.runs(name, each)]

    def missed(self, instances: Sequence[str], variant: Variant) -> int:
        """How many of its runs found no schedule that keeps the limits."""
        return sum(not run.result.points for instance in instances for run in self.runs(instance, variant))

    def mean(self, instances: Sequence[str], variant: Variant, measure: str) -> float | None:
        """None until every one of the instances has a front, since a mean over fewer would not be comparable."""
        runs = [[run for run in self.runs(instance, variant) if run.score.points] for instance in instances]
        return fmean(fmean(getattr(r.score, measure) for r in each) for each in runs) if runs and all(runs) else None

    def duel(self, instances: Sequence[str], variant: Variant) -> Duel | None:
        duels = [self._duels(instance, variant) for instance in instances]
        if variant is self.study.against or not (duels and all(duels)):
            return None
        return _mean_duel([_mean_duel(each) for each in duels])

    def by_seed(self, variant: Variant, measure: str) -> dict[int, float]:
        """The mean over the instances, for each seed that has run on all that have results."""
        runs = [self._runs.get((instance, variant), {}) for instance in self.instances]
        seeds = [
            seed for seed in self.study.seeds if runs and all(seed in each and each[seed].score.points for each in runs)
        ]
        return {seed: fmean(getattr(each[seed].score, measure) for each in runs) for seed in seeds}

    def ranking(self, measure: str) -> list[tuple[Variant, float]]:
        """The variants with their means, best first."""
        means = ((variant, self.mean(list(self.instances), variant, measure)) for variant in self.study.variants)
        return sorted(((variant, mean) for variant, mean in means if mean is not None), key=lambda each: each[1])

    def attainment(self, instance: str, variant: Variant) -> list[Point]:
        runs = self.runs(instance, variant)
        return median_attainment([run.result.points for run in runs]) if runs else []

    @cached_property
    def groups(self) -> dict[str, list[str]]:
        """The instances that have results, by size, and lastly all together."""
        groups: dict[str, list[str]] = defaultdict(list)
        for name in self.instances:
            groups[self.size(name)].append(name)
        return dict(groups) | ({"all": list(self.instances)} if len(groups) > 1 else {})

    def size(self, instance: str) -> str:
        shop = self.study.instances[instance]
        return f"{len(shop.jobs)}×{len(shop.machines)}"

    @cached_property
    def verdicts(self) -> list[Verdict]:
        """Wilcoxon's test over the instances. There is none in a study of one instance."""
        against = self.study.against
        others = [variant for variant in self.study.variants if variant is not against]
        return [each for variant in others for each in self._verdicts(variant)] if len(self.study.instances) > 1 else []

    def _verdicts(self, variant: Variant) -> list[Verdict]:
        duels = {name: duel for name in self.instances if (duel := self.duel([name], variant))}
        if not duels:
            return []
        verdicts = []
        for measure, title in list(self.study.measures.items())[1:]:
            means = ([self.mean([name], side, measure) for name in duels] for side in (variant, self.study.against))
            # Never keeping the limits on an instance is worse than any figure.
            ours, theirs = ([inf if mean is None else mean for mean in side] for side in means)
            test = wilcoxon(ours, theirs)
            verdicts.append(Verdict(variant, title, test, test.untied - test.higher))
        test = wilcoxon([duel.nfcr for duel in duels.values()], [duel.against_nfcr for duel in duels.values()])
        return [*verdicts, Verdict(variant, "NFCR", test, test.higher)]

    def _duels(self, instance: str, variant: Variant) -> list[Duel]:
        ours, theirs = (self._runs.get((instance, side), {}) for side in (variant, self.study.against))
        shares = (metrics.nfcr(run.result.points, theirs[s].result.points) for s, run in ours.items() if s in theirs)
        return [Duel(share.ratios[0], share.ratios[1], share.shared) for share in shares]


def _mean_duel(duels: Sequence[Duel]) -> Duel:
    return Duel(*(fmean(column) for column in zip(*duels, strict=True)))
