"""How a run stands, and the line that describes it in a list."""

from __future__ import annotations

import secrets
import time
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Annotated

from msgspec import Meta

from ..methods.catalogue import METHODS
from ..model.errors import InputError
from ..model.plan.objectives import DEFAULT_OBJECTIVES, Objective, ObjectivePair, problem_key
from ..model.plan.run import Run
from ..model.plan.schedule import Point

MAX_NAME_LENGTH = 120
_YEAR_2200 = 7_258_118_400


class Status(StrEnum):
    RUNNING = "running"
    PAUSED = "paused"
    STOPPED = "stopped"
    FINISHED = "finished"
    FAILED = "failed"
    INTERRUPTED = "interrupted"
    """The process that ran it ended first. It holds the front of its last checkpoint."""

    @property
    def under_way(self) -> bool:
        return self in (Status.RUNNING, Status.PAUSED)


@dataclass(frozen=True)
class Summary:
    """A run without its schedules. The best values are in the input's own unit, and `created` is Unix time.

    Two runs' fronts can be compared if their objectives and their `problem` are the same.
    """

    name: str
    status: Status
    id: str = field(default_factory=lambda: secrets.token_hex(6))
    created: Annotated[float, Meta(ge=0, lt=_YEAR_2200)] = field(default_factory=time.time)
    chosen: Point | None = None
    instance: str = ""
    fingerprint: str = ""
    unit: str = ""
    method: str = ""
    seed: int = 0
    cycles: int = 0
    seconds: float = 0.0
    points: int = 0
    objectives: ObjectivePair = DEFAULT_OBJECTIVES
    best: tuple[int | float, int | float] | None = None
    problem: str = ""
    limits: tuple[tuple[Objective, int | float], ...] = ()
    keeps_limits: bool = True

    def best_of(self, objective: Objective) -> float | None:
        """None unless it is one of the run's two objectives, and the run has a front."""
        return self.best[self.objectives.index(objective)] if self.best and objective in self.objectives else None

    @classmethod
    def new(cls, run: Run, status: Status, name: str = "", chosen: Point | None = None) -> Summary:
        name = _one_line(name) or _one_line(_default_name(run))
        return cls(name[:MAX_NAME_LENGTH], status, chosen=chosen).describing(run)

    def describing(self, run: Run) -> Summary:
        front, instance, (first, second) = run.front, run.instance, run.settings.objectives
        return replace(
            self,
            chosen=self.chosen if self.chosen in front.points else None,
            instance=_one_line(instance.name)[:MAX_NAME_LENGTH],
            fingerprint=instance.fingerprint,
            unit=instance.unit,
            method=run.settings.method,
            seed=run.settings.seed,
            cycles=run.cycles,
            seconds=run.seconds,
            points=len(front),
            objectives=(first, second),
            best=(front[0].value(first), front[-1].value(second)) if front else None,
            problem=problem_key(instance, (first, second)),
            limits=tuple(run.settings.limits.items()),
            keeps_limits=run.keeps_limits,
        )


def checked_name(name: str) -> str:
    name = _one_line(name)
    if not 0 < len(name) <= MAX_NAME_LENGTH:
        raise InputError(f"it must have 1 to {MAX_NAME_LENGTH} characters", "name")
    return name


def _default_name(run: Run) -> str:
    """With whatever was changed, so that the runs of an experiment can be told apart."""
    settings, kind = run.settings, METHODS.get(run.settings.method)
    changed = [
        f"{p.name} {_value_text(value)}"
        for p in (kind.parameters if kind else ())
        if (value := settings.parameters.get(p.name, p.default)) != p.default
    ]
    if settings.objectives != DEFAULT_OBJECTIVES:
        changed.append(" and ".join(objective.name for objective in settings.objectives))
    changed += [f"{objective.name} at most {_value_text(most)}" for objective, most in settings.limits.items()]
    return ", ".join([run.instance.name[:50], settings.method, *changed, f"seed {settings.seed}"])


def _value_text(value: object) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return f"{value:g}" if isinstance(value, float) else str(value)


def _one_line(text: str) -> str:
    """Without control characters, which a terminal would obey, or half surrogates, which SQLite refuses."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())
