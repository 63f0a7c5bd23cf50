"""Instances × variants × seeds, at one budget."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from ..analysis.comparison import pair_text
from ..methods.catalogue import METHODS, own_parameters
from ..model.instance import Instance
from ..model.objectives import DEFAULT_OBJECTIVES, Objective, ObjectivePair, problem_key
from ..model.run import Run, Settings
from ..model.schedule import Point
from ..text.phrases import counted, figure, listed


@dataclass(frozen=True, eq=False)
class Variant:
    """A method with a value for each of its parameters. `varied` names those that differ within the study."""

    method: str
    parameters: Mapping[str, Any]
    varied: tuple[str, ...] = ()

    @cached_property
    def label(self) -> str:
        return " ".join([self.method, *(f"{name}={value_text(self.parameters[name])}" for name in self.varied)])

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
        return METHODS[self.method].label + (f" ({self.setting})" if self.varied else "")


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

    def __str__(self) -> str:
        return f"{self.instance}, {self.variant.label}, seed {self.settings.seed}"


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
    """`against` is the variant that the others are tested against. `text` is the study's file."""

    name: str
    instances: Mapping[str, Instance]
    variants: tuple[Variant, ...]
    against: Variant
    seeds: tuple[int, ...]
    seconds: float | None
    schedules: int | None
    text: str
    objectives: ObjectivePair = DEFAULT_OBJECTIVES
    limits: Mapping[Objective, float] = field(default_factory=dict)

    @cached_property
    def trials(self) -> tuple[Trial, ...]:
        """Seed by seed, so that every table has figures early."""
        return tuple(
            self._trial(name, variant, seed)
            for seed in self.seeds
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
    def outline(self) -> str:
        kinds = "setting" if any(variant.varied for variant in self.variants) else "method"
        sizes = (len(self.instances), "instance"), (len(self.variants), kinds), (len(self.seeds), "seed")
        return f"{' × '.join(counted(*size) for size in sizes)}, {self.budget} a run"

    @property
    def goal(self) -> str:
        """Its objectives and limits in words, or nothing if they are the usual ones."""
        if self.objectives == DEFAULT_OBJECTIVES and not self.limits:
            return ""
        limits = listed([f"{each.label.lower()} at most {figure(most)}" for each, most in self.limits.items()])
        return pair_text(self.objectives).capitalize() + f", with {limits}" * bool(limits)

    @property
    def budget(self) -> str:
        return f"{self.seconds:g} s" if self.seconds else f"{self.schedules:,} schedules"

    @cached_property
    def _problems(self) -> dict[str, object]:
        """What each instance is asked. For the usual goal that is the shop alone, as in the first journals."""
        if not self.goal:
            return {name: shop.fingerprint for name, shop in self.instances.items()}
        names = [objective.name for objective in self.objectives]
        limits = sorted((objective.name, float(most)) for objective, most in self.limits.items())
        used = [*self.objectives, *self.limits]
        return {name: (problem_key(shop, used), names, limits) for name, shop in self.instances.items()}

    def _trial(self, name: str, variant: Variant, seed: int) -> Trial:
        budget = self.seconds, self.schedules
        settings = Settings(variant.method, variant.parameters, seed, None, *budget, self.objectives, self.limits)
        deciding = variant.method, sorted(variant.parameters.items()), seed, *budget
        key = hashlib.sha256(repr((self._problems[name], deciding)).encode()).hexdigest()[:20]
        return Trial(key, name, variant, settings)
