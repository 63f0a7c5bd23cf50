"""Where the class is in the lesson. The page address holds all of it, so that every step has a link."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import streamlit as st

from ...formats.benchmark import bundled
from ...methods.catalogue import MAX_SEED
from ...methods.formulas.own_rule import OwnRule
from ...methods.moql.method import Moql
from ...methods.moql.variant import OWN_PARAMETERS, MoqlVariant
from ...model.plan.objectives import DEFAULT_OBJECTIVES
from ...teaching.learning import MAX_CYCLES, MAX_MACHINES, MAX_OPERATIONS
from ..controls.widgets import kept_widget, tab_state
from ..session.address import QueryReader

VIEWS = {
    "steps": "Step through",
    "q-table": "Q-table",
    "curves": "Learning curves",
    "policy": "Trained agents",
    "train": "Training",
    "rule": "Own rule",
    "by-hand": "By hand",
    "code": "The code",
    "discount": "Discount γ",
}
OBJECTIVES = {each.name: each.short_label for each in DEFAULT_OBJECTIVES}
OWN = "own"
(RULE,) = OwnRule.parameters
FINAL_STEP = MAX_OPERATIONS + 1


@dataclass(frozen=True)
class Place:
    """Counts are from 1, as on the page. Any `step` past the last decision is the final reward."""

    view: str = "steps"
    instance: str = bundled.TEACHING
    objective: str = DEFAULT_OBJECTIVES[0].name
    cycle: int = 1
    step: int = 1
    machine: int = 1
    seed: int = 1
    picks: str = ""
    rule: str = RULE.default
    policy: str = ""
    parameters: Mapping[str, Any] = field(default_factory=lambda: MoqlVariant.default_settings().parameters)

    @property
    def is_variant(self) -> bool:
        return any(self.parameters[each.name] != each.default for each in OWN_PARAMETERS)

    @property
    def learner(self) -> dict[str, Any]:
        """The parameters to train with: those of MOQL as published, unless a reward or the state has been changed."""
        kind = MoqlVariant if self.is_variant else Moql
        return {each.name: self.parameters[each.name] for each in kind.parameters}

    @property
    def views(self) -> list[str]:
        """The rule's view is offered once there is a rule to look at. Links lead to training and the discount."""
        hidden = {"train", "discount", *["rule"] * (self.rule == RULE.default)}
        return [view for view in VIEWS if view == self.view or view not in hidden]

    @property
    def objective_index(self) -> int:
        return list(OBJECTIVES).index(self.objective)

    def query(self) -> dict[str, str]:
        """The view and the instance, and whatever else differs from the start of the lesson."""
        values, defaults = _flat(self), _flat(Place())
        query = {name: str(v) for name, v in values.items() if v != defaults[name] or name in ("view", "instance")}
        return query | ({"step": "final"} if self.step == FINAL_STEP else {})

    def changed(self, **changes: Any) -> Place:
        parameters = {name: changes.pop(name, value) for name, value in self.parameters.items()}
        return replace(self, parameters=parameters, **changes)


@dataclass
class _Latest:
    query: dict[str, str] = field(default_factory=dict)


def read_place(query: Mapping[str, str]) -> tuple[Place, list[str]]:
    """A bad value falls back to its default, with a notice."""
    reader = QueryReader(query)
    given: dict[str, Any] = {p.name: reader.parameter(p) for p in (*MoqlVariant.parameters, RULE)}
    given["step"] = FINAL_STEP if query.get("step") == "final" else reader.whole("step", 1, FINAL_STEP)
    given["cycle"], given["machine"] = reader.whole("cycle", 1, MAX_CYCLES), reader.whole("machine", 1, MAX_MACHINES)
    given["seed"], given["picks"] = reader.whole("seed", 0, MAX_SEED), query.get("picks")
    given["view"], given["objective"] = reader.choice("view", VIEWS), reader.choice("objective", OBJECTIVES)
    given["policy"] = reader.policy()
    given["instance"] = OWN if query.get("instance") == OWN else reader.instance()
    return Place().changed(**{name: value for name, value in given.items() if value is not None}), reader.notices


def current_place() -> tuple[Place, list[str]]:
    """A page switch empties the address, and the lesson then goes on where it was."""
    return read_place(st.query_params.to_dict() or tab_state(_Latest).query)


def keep(place: Place) -> None:
    query = tab_state(_Latest).query = place.query()
    if query != st.query_params.to_dict():
        st.query_params.from_dict(query)


def move(step: Callable[..., Place], *details: object) -> None:
    """For callbacks: take a step from where the class is now. The browser's address may lag behind a quick click."""
    keep(step(read_place(tab_state(_Latest).query)[0], *details))


def go(**changes: Any) -> None:
    move(lambda place: place.changed(**changes))


def bound(name: str, value: object, **also: object) -> dict[str, Any]:
    """The arguments that make a widget show `value`, and write its changes to the address under `name`, with `also`."""
    return kept_widget(f"learn_{name}", value, lambda new: go(**{name: new}, **also))


def _flat(place: Place) -> dict[str, object]:
    values = asdict(place)
    parameters = values.pop("parameters")
    return values | parameters
