"""All that the pages keep for one owner, and the changes to it that concern every page.

A change is a function from a state, and what the user did, to the next state. None of them imports Streamlit.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ...formats.benchmark import bundled
from ...model.errors import Fault
from ...model.plan.objectives import DEFAULT_OBJECTIVES, Objective, objectives_of
from ...model.plan.run import Run
from ...model.plan.schedule import Schedule
from ...model.shop.instance import Instance
from .compare_state import CompareState
from .learn_state import LearnState
from .plan_edits import PlanEdits
from .shop_library import ShopState
from .solve_state import Controls, fitted, with_objectives, with_other_kind_of_shop, with_settings
from .study_state import StudyState
from .what_if_state import WhatIfState

FIRST_INSTANCE = "la03"


class Selection(NamedTuple):
    """`source` names where the schedule came from, if not from the current run."""

    schedule: Schedule
    source: str = ""


class Remarks(NamedTuple):
    """What the reader said of a file. `warnings` say what may have made it another shop than was meant."""

    notices: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class OwnerState:
    instance: Instance = field(default_factory=lambda: bundled.load(FIRST_INSTANCE))
    remarks: Remarks = field(default_factory=Remarks)
    own_instance: Instance | None = None
    """The latest instance that is not a bundled one, kept so that trying a sample does not lose it."""
    own_remarks: Remarks = field(default_factory=Remarks)
    run_id: str | None = None
    """The run last started or opened, whatever its instance."""
    previous_run_id: str | None = None
    run_is_new: bool = False
    """Whether it was started here, and not opened from the store."""
    selection: Selection | None = None
    show_rules: bool | None = None
    """None leaves it to the instance."""
    has_address: bool = False
    """Whether Solve has written an address from this state, which a restart of the server ends."""
    controls: Controls = field(default_factory=Controls)
    shop: ShopState = field(default_factory=ShopState)
    compared: Mapping[str, CompareState] = field(default_factory=dict)
    """By the instance's fingerprint."""
    study: StudyState = field(default_factory=StudyState)
    learn: LearnState = field(default_factory=LearnState)
    edits: PlanEdits = field(default_factory=PlanEdits)
    what_if: WhatIfState = field(default_factory=WhatIfState)

    def is_current(self, instance: Instance) -> bool:
        return _same(self.instance, instance)

    @property
    def has_choice_of_objectives(self) -> bool:
        """Also on a plain shop, if a link or a run has brought a choice that must be seen to be undone."""
        settings = self.controls.settings
        return not _is_plain(self.instance) or settings.objectives != DEFAULT_OBJECTIVES or bool(settings.limits)

    @property
    def weights_question(self) -> Fault | None:
        """It is asked only when an objective or a limit would use the weights."""
        settings = self.controls.settings
        weighted = any(objective.weighted for objective in (*settings.objectives, *settings.limits))
        return self.instance.weights_in_doubt if weighted else None


def bundled_name(instance: Instance) -> str | None:
    """The name that loads this very instance, so that an address can carry it."""
    entry = bundled.find(instance.name)
    return entry.name if entry and _same(bundled.load(entry.name), instance) else None


def is_benchmark(instance: Instance) -> bool:
    return bundled_name(instance) not in (None, *bundled.SHOPS)


def with_instance(
    state: OwnerState, instance: Instance, notices: Sequence[str] | None = None, warnings: Sequence[str] = ()
) -> OwnerState:
    """`notices` and `warnings` come with an instance that has just been read."""
    if not state.is_current(instance):
        remarks = state.own_remarks if _same(state.own_instance, instance) else Remarks()
        controls = _carried_over(state.controls, state.instance, instance)
        state = replace(state, instance=instance, remarks=remarks, controls=controls, selection=None, show_rules=None)
    elif instance.weights_in_doubt != state.instance.weights_in_doubt:
        state = replace(state, instance=instance)
    if notices is not None:
        state = replace(state, remarks=Remarks(tuple(notices), tuple(warnings)))
    if bundled_name(instance) is None:
        state = replace(state, own_instance=instance, own_remarks=state.remarks)
    return state


def with_own_instance(state: OwnerState) -> OwnerState:
    return with_instance(state, state.own_instance) if state.own_instance else state


def with_controls(state: OwnerState, step: Callable[[Controls], Controls]) -> OwnerState:
    return replace(state, controls=fitted(step(state.controls), state.instance))


def with_objective(state: OwnerState, side: int, objective: Objective) -> OwnerState:
    """Picking the one on the other side swaps the two. One from the control of a shop that was left is dropped."""
    if not (state.has_choice_of_objectives and objective.applies_to(state.instance)):
        return state
    settings = state.controls.settings
    other = settings.objectives[1 - side]
    other = settings.objectives[side] if other is objective else other
    pair = (other, objective) if side else (objective, other)
    return replace(state, controls=with_objectives(state.controls, pair, settings.limits))


def with_limit(state: OwnerState, objective: Objective, most: float | None) -> OwnerState:
    """None lifts it."""
    if not (state.has_choice_of_objectives and objective.applies_to(state.instance)):
        return state
    settings = state.controls.settings
    limits = {each: value for each, value in {**settings.limits, objective: most}.items() if value is not None}
    return replace(state, controls=with_objectives(state.controls, settings.objectives, limits))


def with_started_run(state: OwnerState, run_id: str) -> OwnerState:
    """The controls stay, since the user may have moved them while it was being started."""
    previous = state.previous_run_id if run_id == state.run_id else state.run_id
    return replace(state, run_id=run_id, previous_run_id=previous, run_is_new=True, selection=None)


def with_opened_run(state: OwnerState, run_id: str, run: Run) -> OwnerState:
    """It brings its instance and its settings."""
    is_new = state.run_is_new and run_id == state.run_id
    state = with_started_run(with_instance(state, run.instance), run_id)
    controls = fitted(with_settings(state.controls, run.settings), run.instance)
    return replace(state, instance=run.instance, run_is_new=is_new, controls=controls)


def without_run(state: OwnerState, run_id: str) -> OwnerState:
    return replace(state, run_id=None) if state.run_id == run_id else state


def with_selection(state: OwnerState, selection: Selection | None) -> OwnerState:
    """A click on the chart of an instance that was left is dropped."""
    if selection and not state.is_current(selection.schedule.instance):
        return state
    return replace(state, selection=selection)


def with_rules_shown(state: OwnerState, shown: bool) -> OwnerState:
    return replace(state, show_rules=shown)


def with_address(state: OwnerState) -> OwnerState:
    return replace(state, has_address=True)


def _is_plain(instance: Instance) -> bool:
    return set(objectives_of(instance)) == set(DEFAULT_OBJECTIVES)


def _carried_over(controls: Controls, old: Instance, new: Instance) -> Controls:
    """A plain shop starts from the defaults. A limit on a time would mean something else in another unit."""
    if is_benchmark(old) != is_benchmark(new):
        controls = with_other_kind_of_shop(controls)
    if _is_plain(new):
        return with_objectives(controls, DEFAULT_OBJECTIVES, {})
    settings = controls.settings
    limits = {each: most for each, most in settings.limits.items() if old.unit == new.unit or not each.is_time}
    return fitted(with_objectives(controls, settings.objectives, limits), new)


def _same(one: Instance | None, other: Instance) -> bool:
    return one is other or one == other
