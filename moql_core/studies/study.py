"""Instances × variants × seeds × budgets."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from ..analysis.fronts.comparison import pair_text
from ..methods.catalogue import METHODS, own_parameters
from ..model.plan.objectives import DEFAULT_OBJECTIVES, Objective, ObjectivePair, problem_key
from ..model.plan.run import Run, Settings
from ..model.plan.schedule import Point
from ..model.shop.instance import Instance
from ..text.phrases import counted, figure, listed
from .presets import PAPER_INSTANCES, PAPER_METHOD, PAPER_OPPONENT

NFCR = "nfcr"


@dataclass(frozen=True, eq=False)
class Variant:
    """A method with a value for each of its parameters. `varied` names those that differ within the study.

    `name` is one that a program has given it. A program's own function has that name, and no `method`.
    """

    method: str
    parameters: Mapping[str, Any]
    varied: tuple[str, ...] = ()
    name: str = ""

    @cached_property
    def label(self) -> str:
        values = (f"{name}={value_text(self.parameters[name])}" for name in self.varied)
        return " ".join([self.name or self.method, *values])

    @cached_property
    def setting(self) -> str:
        """The varied values for people, by their symbols where they have one: "α 0.1, γ 0.8".

        A variant's formulas and state stand by themselves, since they are long enough.
        """
        symbols = {p.name: p.label[-1] for p in METHODS[self.method].parameters if not p.label[-1].isascii()}
        symbols |= {each.name: "" for each in own_parameters(self.method)}
        parts = (f"{symbols.get(name, name)} {value_text(self.parameters[name])}" for name in self.varied)
        return ("; " if own_parameters(self.method) else ", ").join(map(str.strip, parts))

    @cached_property
    def title(self) -> str:
        return (self.name or METHODS[self.method].label) + (f" ({self.setting})" if self.varied else "")


def value_text(value: float | str) -> str:
    """Of a parameter of any kind."""
    if isinstance(value, bool):
        return "on" if value else "off"
    return value if isinstance(value, str) else f"{value:.12g}"


class Trial(NamedTuple):
    """One run. Its `key` depends on nothing but what decides the result, so a study can grow without repeating work."""

    key: str
    instance: str
    variant: Variant
    settings: Settings
    budget: float
    budget_text: str = ""
    """Only in a study of several budgets."""

    def __str__(self) -> str:
        parts = self.instance, self.variant.label, self.budget_text, f"seed {self.settings.seed}"
        return ", ".join(filter(None, parts))


class Result(NamedTuple):
    """What is kept of a run. Its seed and cycles give the schedules again. It has no points if none kept the limits."""

    points: tuple[Point, ...]
    cycles: int
    evaluations: int
    seconds: float

    @classmethod
    def of(cls, run: Run) -> Result:
        kept = run.keeps_limits
        points = tuple((int(first), int(second)) for first, second in run.front.points if kept)
        return cls(points, int(run.cycles), int(run.evaluations), round(run.seconds, 4))


@dataclass(frozen=True, eq=False)
class Study:
    """`against` is the variant that the others are tested against. `text` is the study's file.

    `budgets` rise, and their `unit` is "seconds" or "schedules".
    """

    name: str
    instances: Mapping[str, Instance]
    variants: tuple[Variant, ...]
    against: Variant
    seeds: tuple[int, ...]
    unit: str
    budgets: tuple[float, ...]
    text: str
    objectives: ObjectivePair = DEFAULT_OBJECTIVES
    limits: Mapping[Objective, float] = field(default_factory=dict)

    @cached_property
    def trials(self) -> tuple[Trial, ...]:
        """Seed by seed, so that every table has figures early."""
        return tuple(
            self._trial(name, variant, seed, budget)
            for seed in self.seeds
            for budget in self.budgets
            for name in self.instances
            for variant in self.variants
        )

    @cached_property
    def key(self) -> str:
        """The same for studies of the same runs, whatever their names."""
        return hashlib.sha256("".join(trial.key for trial in self.trials).encode()).hexdigest()[:24]

    @property
    def measures(self) -> dict[str, str]:
        """Titles by the attribute of a Score. Each is in percent, and lower is better."""
        mrpi = {f"mrpi_{each.key}": f"MRPI {each.short_label.lower()}" for each in self.objectives}
        return {"epsilon": "Front gap", **mrpi}

    @property
    def measures_with_nfcr(self) -> dict[str, str]:
        return {**self.measures, NFCR: "NFCR"}

    def heading(self, measure: str) -> str:
        return "NFCR" if measure == NFCR else f"{self.measures[measure]} %"

    def size(self, instance: str) -> str:
        shop = self.instances[instance]
        return f"{len(shop.jobs)}×{len(shop.machines)}"

    def is_the_papers(self, variant: Variant | None = None) -> bool:
        """Whether it tests against PASA on the paper's instances and objectives, and `variant` is the paper's."""
        ours = sorted(self.instances), self.against.method, set(self.objectives)
        if variant and (variant.method, variant.parameters) != (PAPER_METHOD, _defaults(PAPER_METHOD)):
            return False
        return not self.limits and ours == (PAPER_INSTANCES, PAPER_OPPONENT, set(DEFAULT_OBJECTIVES))

    @property
    def is_timed(self) -> bool:
        return self.unit == "seconds"

    @property
    def outline(self) -> str:
        kinds = "setting" if any(variant.varied for variant in self.variants) else "method"
        sizes = (len(self.instances), "instance"), (len(self.variants), kinds), (len(self.seeds), "seed")
        return f"{' × '.join(counted(*size) for size in sizes)}, {self.budget} a run"

    @property
    def methods_text(self) -> str:
        """Each method with its varied values, and the others that are not its defaults."""
        parts = []
        for method in dict.fromkeys(variant.method for variant in self.variants):
            own, usual = [each.parameters for each in self.variants if each.method == method], _defaults(method)
            values = {name: list(dict.fromkeys(each[name] for each in own)) for name in own[0]}
            changed = {name: each for name, each in values.items() if each != [usual.get(name)]}
            told = "; ".join(f"{name} {', '.join(map(value_text, each))}" for name, each in changed.items())
            parts.append(METHODS[method].label + f" ({told})" * bool(told))
        return listed(parts)

    @property
    def goal(self) -> str:
        """Its objectives and limits in words, or nothing if they are the usual ones."""
        if self.objectives == DEFAULT_OBJECTIVES and not self.limits:
            return ""
        limits = listed([f"{each.label.lower()} at most {figure(most)}" for each, most in self.limits.items()])
        return pair_text(self.objectives).capitalize() + f", with {limits}" * bool(limits)

    @property
    def budget(self) -> str:
        least, most = self.budgets[0], self.budgets[-1]
        return f"{amount_text(least)} to " * (least < most) + self.budget_text(most)

    def budget_text(self, budget: float) -> str:
        return f"{amount_text(budget)} {'s' if self.is_timed else 'schedules'}"

    @cached_property
    def _problems(self) -> dict[str, object]:
        """What each instance is asked. For the usual goal that is the shop alone, as in the first journals."""
        if not self.goal:
            return {name: shop.fingerprint for name, shop in self.instances.items()}
        names = [objective.name for objective in self.objectives]
        limits = sorted((objective.name, float(most)) for objective, most in self.limits.items())
        used = [*self.objectives, *self.limits]
        return {name: (problem_key(shop, used), names, limits) for name, shop in self.instances.items()}

    def _trial(self, name: str, variant: Variant, seed: int, budget: float) -> Trial:
        ends: tuple[float | None, int | None] = (budget, None) if self.is_timed else (None, int(budget))
        settings = Settings(variant.method, variant.parameters, seed, None, *ends, self.objectives, self.limits)
        deciding = variant.method or [variant.name], sorted(variant.parameters.items()), seed, *ends
        key = hashlib.sha256(repr((self._problems[name], deciding)).encode()).hexdigest()[:20]
        return Trial(key, name, variant, settings, budget, self.budget_text(budget) * (len(self.budgets) > 1))


def amount_text(budget: float) -> str:
    return f"{budget:,.12g}"


def _defaults(method: str) -> Mapping[str, Any]:
    return METHODS[method].default_settings().parameters
