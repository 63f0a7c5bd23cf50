"""What tells one run's settings from another's, in a few words."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from ...methods.base import Method, Parameter
from ...methods.catalogue import METHODS
from ...methods.moql.method import Moql
from ...model.plan.run import WENT_ON, Settings
from ...model.shop.instance import Instance
from ...runs.session.live import LiveRun
from ...runs.status import Status
from ..views.point_facts import limits_text, method_label

SYMBOLS = {"alpha": "α", "gamma": "γ", "epsilon": "ε"}


class Setup(NamedTuple):
    """All that a front comes from."""

    instance: Instance
    settings: Settings
    went_on: bool = False

    @classmethod
    def of(cls, live: LiveRun) -> Setup:
        """A run that ended early counts with the cycles that it reached."""
        run, settings = live.run, live.run.settings
        if not (live.status is Status.FINISHED or live.status.under_way):
            settings = replace(settings, cycles=run.cycles, seconds=None, schedules=None)
        return cls(run.instance, settings, WENT_ON in run.notices)

    def values(self) -> dict[str, str]:
        """By label."""
        settings, symbols = self.settings, symbols_of(self.settings.method)
        parameters = {
            symbols.get(each.name, each.label[0].lower() + each.label[1:]): value_text(
                each, settings.parameters.get(each.name, each.default)
            )
            for each in METHODS.get(settings.method, Method).parameters
        }
        budget = {"cycles": settings.cycles, "seconds": settings.seconds, "schedules": settings.schedules}
        return parameters | {
            "seed": str(settings.seed),
            **{name: f"{most:,.10g}" if most else "unlimited" for name, most in budget.items()},
            "limits": limits_text(self.instance.unit, settings.limits) or "none",
            "policy": settings.policy[-12:] or "as shipped",
            "started": "from a front" if self.went_on else "afresh",
        }

    def against(self, other: Setup) -> str:
        """Its own values where the two differ, such as "ε 0, seed 2". Another method is held against its defaults."""
        if self.settings.method != other.settings.method:
            return self.name(other.settings.seed)
        theirs = other.values()
        return ", ".join(f"{label} {value}" for label, value in self.values().items() if value != theirs[label])

    def name(self, usual_seed: int = 1) -> str:
        """Its method, and whatever is not that method's default."""
        method = self.settings.method
        usual = METHODS[method].default_settings(usual_seed) if method in METHODS else self.settings
        return ", ".join(filter(None, [method_label(method), self.against(Setup(self.instance, usual))]))

    def changes_from(self, before: Setup) -> str:
        """Such as "ε 0.2 → 0". The seed is left out."""
        old, new = before.values(), self.values()
        changes = [
            f"{label} {old[label]} → {value}"
            for label, value in new.items()
            if label != "seed" and old.get(label, value) != value
        ]
        methods = before.settings.method, self.settings.method
        return ", ".join([" → ".join(map(method_label, methods))] * (methods[0] != methods[1]) + changes)


def is_papers_learner(method: str) -> bool:
    """MOQL as published, or a variant of it."""
    return issubclass(METHODS.get(method, Method), Moql)


def symbols_of(method: str) -> dict[str, str]:
    """MOQL+ has parameters of the same names, but they are not the textbook's."""
    return SYMBOLS if is_papers_learner(method) else {}


def value_text(parameter: Parameter, value: object) -> str:
    if parameter.is_switch:
        return "on" if value else "off"
    return f"{value:g}" if isinstance(value, float) else str(value)
