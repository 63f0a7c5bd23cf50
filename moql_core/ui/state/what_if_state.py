"""The What if page's part of the owner's state, and what a user can do to a list of scenarios. No Streamlit here."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from typing import NamedTuple

from ...model.errors import InputError
from ...model.plan.objectives import ObjectivePair
from ...model.plan.schedule import Point, Schedule
from ...model.shop.instance import Instance
from ...planning.history.changes import Addition
from ...planning.history.orders import NewOrder
from ...planning.replan.replanning import Freeze
from ...planning.whatif.common_clock import CommonClock
from ...planning.whatif.promise import Promises
from ...planning.whatif.scenarios import Scenario
from ...runs.execution.sliced_work import SlicedWork
from ...runs.session.live import LiveRun
from ...runs.storage.scenarios import Scenarios

AS_IT_IS = Scenario("As it is", ())
MAX_SCENARIOS = 7
MAX_CHANGES = 12
MAX_NAME_LENGTH = 40
EFFORTS = {"Quick": 25, "Thorough": 125}
"""In cycles, which are the same work however busy the computer is."""


class Ground(NamedTuple):
    """What an answer rests on. `shop` and `plan` are digests of the shop with its pins, and of its plan and spreads."""

    shop: str
    plan: str
    freeze: Freeze


@dataclass(frozen=True)
class Trial:
    """One scenario's run. It has no `instance` if the scenario does not fit the shop, and `remarks` then say why."""

    scenario: Scenario
    instance: Instance | None
    remarks: tuple[str, ...] = ()
    live: LiveRun | None = None


@dataclass(frozen=True)
class Comparison:
    """The first trial is of the shop as it is. `picks` are the points clicked, by the scenario's name."""

    ground: Ground
    objectives: ObjectivePair
    cycles: int
    trials: tuple[Trial, ...]
    clock: CommonClock
    picks: Mapping[str, Point] = field(default_factory=dict)
    is_stopped: bool = False

    @property
    def waiting(self) -> list[Trial]:
        """For room among the owner's runs."""
        return [trial for trial in self.trials if trial.instance and not trial.live and not self.is_stopped]

    @property
    def is_under_way(self) -> bool:
        return bool(self.waiting) or any(trial.live and trial.live.active for trial in self.trials)


class Enquiry(NamedTuple):
    ground: Ground
    order: NewOrder
    work: SlicedWork[Promises]


class Adoption(NamedTuple):
    """`revision` is the shop's just after it. `plan` keeps the dates shown, and `before` was chosen until then."""

    revision: int
    message: str
    scenario: Scenario | None = None
    plan: Schedule | None = None
    before: tuple[Schedule | None, str] = (None, "")


@dataclass(frozen=True)
class WhatIfState:
    """It is about one saved shop, and starts afresh with another. None for the objectives leaves them to the shop."""

    shop_id: str = ""
    objectives: ObjectivePair | None = None
    effort: str = "Quick"
    comparison: Comparison | None = None
    enquiry: Enquiry | None = None
    adoption: Adoption | None = None

    @property
    def runs(self) -> list[LiveRun]:
        return [trial.live for trial in self.comparison.trials if trial.live] if self.comparison else []


def with_pick(state: WhatIfState, name: str, point: Point) -> WhatIfState:
    if not state.comparison:
        return state
    return replace(state, comparison=replace(state.comparison, picks={**state.comparison.picks, name: point}))


def with_scenario(scenarios: Scenarios, scenario: Scenario) -> Scenarios:
    """Where the name is taken, this one is numbered."""
    if len(scenarios) >= MAX_SCENARIOS:
        raise InputError(f"a shop may have {MAX_SCENARIOS} scenarios; delete one first")
    name = " ".join(scenario.name.split()).encode(errors="replace").decode()[:MAX_NAME_LENGTH]
    taken = {each.name for each in (AS_IT_IS, *scenarios)}
    names = (name if number == 1 else f"{name} ({number})" for number in count(1))
    return *scenarios, Scenario(next(each for each in names if each not in taken), scenario.changes)


def with_change(scenarios: Scenarios, name: str, change: Addition) -> Scenarios:
    if not (found := [each for each in scenarios if each.name == name]):
        raise InputError("that scenario has been deleted")
    if len(found[0].changes) >= MAX_CHANGES:
        raise InputError(f"a scenario may have {MAX_CHANGES} changes")
    return tuple(Scenario(name, (*each.changes, change)) if each.name == name else each for each in scenarios)


def without_change(scenarios: Scenarios, name: str, change: Addition) -> Scenarios:
    """A scenario goes with its last change."""

    def rest(changes: tuple[Addition, ...]) -> tuple[Addition, ...]:
        position = changes.index(change) if change in changes else len(changes)
        return changes[:position] + changes[position + 1 :]

    kept = (Scenario(name, rest(each.changes)) if each.name == name else each for each in scenarios)
    return tuple(each for each in kept if each.changes)


def without_scenario(scenarios: Scenarios, name: str) -> Scenarios:
    return tuple(each for each in scenarios if each.name != name)
