"""The figures of a study, from the runs finished so far."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from copy import copy
from functools import cached_property
from statistics import fmean
from typing import NamedTuple

from ..analysis.fronts import metrics
from ..analysis.fronts.comparison import Comparison, Score, compare
from ..model.plan.schedule import Point
from ..text.phrases import counted
from .statistics import median_attainment
from .study import NFCR, Result, Study, Trial, Variant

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


class Findings:
    """Means are taken over seeds first, then over instances.

    `instances` are those with a finished run. A run that missed the limits has a Score without points: it counts
    in no mean of MRPI or front gap, and has an NFCR of 0. `comparisons` lacks an instance on which all missed them.
    The figures are of one `budget`, at first the largest. Their references are from the runs of all budgets.
    """

    def __init__(self, study: Study, results: Mapping[str, Result], remarks: Sequence[str] = ()) -> None:
        self._remarks = remarks
        self.study, self.results, self.budget = study, results, study.budgets[-1]
        self.comparisons: dict[str, Comparison] = {}
        self._runs: dict[tuple[float, str, Variant], dict[int, Scored]] = defaultdict(dict)
        finished: dict[str, list[Trial]] = defaultdict(list)
        for trial in study.trials:
            if trial.key in results:
                finished[trial.instance].append(trial)
        self.instances = [name for name in study.instances if name in finished]
        for name in self.instances:
            scores = self._scores(name, [trial for trial in finished[name] if results[trial.key].points])
            for trial in finished[name]:
                score = scores.get(trial.key) or Score("", study.objectives)
                self._runs[trial.budget, name, trial.variant][trial.settings.seed] = Scored(
                    trial, results[trial.key], score
                )

    def at(self, budget: float) -> Findings:
        other = copy(self)
        other.budget = budget
        return other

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
        return [*self._remarks, *notes, *[MISSED.format(counted(missed, "run"))] * bool(missed)]

    def in_units(self, instance: str, point: Point) -> list[float]:
        """An own function's schedule may start between two ticks, so its values need not be whole."""
        scales = (objective.scale(self.study.instances[instance]) for objective in self.study.objectives)
        return [ticks if scale == 1 else ticks / scale for ticks, scale in zip(point, scales, strict=True)]

    def runs(self, instance: str, variant: Variant) -> list[Scored]:
        return list(self._by_seed(instance, variant).values())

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
        duels = [list(self.duels(instance, variant).values()) for instance in instances]
        return _mean_duel([_mean_duel(each) for each in duels]) if duels and all(duels) else None

    def duels(self, instance: str, variant: Variant) -> dict[int, Duel]:
        """By seed. The opponent has none with itself."""
        ours, theirs = (self._by_seed(instance, side) for side in (variant, self.study.against))
        seeds = [seed for seed in ours if seed in theirs and variant is not self.study.against]
        shares = {seed: metrics.nfcr(ours[seed].result.points, theirs[seed].result.points) for seed in seeds}
        return {seed: Duel(share.ratios[0], share.ratios[1], share.shared) for seed, share in shares.items()}

    def by_seed(self, variant: Variant, measure: str, instances: Sequence[str] = ()) -> dict[int, float]:
        """The mean over the instances, by default all that have results, for each seed that has a value on each."""
        values = [self._values(instance, variant, measure) for instance in instances or self.instances]
        seeds = [seed for seed in self.study.seeds if values and all(seed in each for each in values)]
        return {seed: fmean(each[seed] for each in values) for seed in seeds}

    def ranking(self, measure: str) -> list[tuple[Variant, float]]:
        """The variants with their means, best first."""
        if measure == NFCR:
            duels = ((variant, self.duel(self.instances, variant)) for variant in self.study.variants)
            return sorted(((variant, duel.nfcr) for variant, duel in duels if duel), key=lambda each: -each[1])
        means = ((variant, self.mean(list(self.instances), variant, measure)) for variant in self.study.variants)
        return sorted(((variant, mean) for variant, mean in means if mean is not None), key=lambda each: each[1])

    def attainment(self, instance: str, variant: Variant) -> list[Point]:
        runs = self.runs(instance, variant)
        return median_attainment([run.result.points for run in runs]) if runs else []

    @cached_property
    def sizes(self) -> dict[str, list[str]]:
        """The instances that have results, by size."""
        groups: dict[str, list[str]] = defaultdict(list)
        for name in self.instances:
            groups[self.study.size(name)].append(name)
        return dict(groups)

    @property
    def groups(self) -> dict[str, list[str]]:
        """By size, and lastly all together."""
        return self.sizes | ({"all": list(self.instances)} if len(self.sizes) > 1 else {})

    def _by_seed(self, instance: str, variant: Variant) -> dict[int, Scored]:
        return self._runs.get((self.budget, instance, variant), {})

    def _values(self, instance: str, variant: Variant, measure: str) -> dict[int, float]:
        if measure == NFCR:
            return {seed: duel.nfcr for seed, duel in self.duels(instance, variant).items()}
        runs = self._by_seed(instance, variant).items()
        return {seed: getattr(run.score, measure) for seed, run in runs if run.score.points}


def _mean_duel(duels: Sequence[Duel]) -> Duel:
    return Duel(*(fmean(column) for column in zip(*duels, strict=True)))
