"""All that the pages keep for one owner, and the changes to it that concern every page.

A change is a function from a state, and what the user did, to the next state. None of them imports Streamlit.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ....formats.benchmark import bundled
from ....model.instance import Instance
from ....model.run import Run
from ....model.schedule import Schedule
from .compare_state import CompareState
from .learn_state import LearnState
from .shop_library import ShopState
from .solve_state import Controls, with_settings
from .study_state import StudyState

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

    def is_current(self, instance: Instance) -> bool:
        return _same(self.instance, instance)


def bundled_name(instance: Instance) -> str | None:
    """The name that loads this very instance, so that an address can carry it."""
    entry = bundled.find(instance.name)
    return entry.name if entry and _same(bundled.load(entry.name), instance) else None


def with_instance(
    state: OwnerState, instance: Instance, notices: Sequence[str] | None = None, warnings: Sequence[str] = ()
) -> OwnerState:
    """`notices` and `warnings` come with an instance that has just been read."""
    if not state.is_current(instance):
        remarks = state.own_remarks if _same(state.own_instance, instance) else Remarks()
        state = replace(state, instance=instance, remarks=remarks, selection=None, show_rules=None)
    if notices is not None:
        state = replace(state, remarks=Remarks(tuple(notices), tuple(warnings)))
    if bundled_name(instance) is None:
        state = replace(state, own_instance=instance, own_remarks=state.remarks)
    return state


def with_own_instance(state: OwnerState) -> OwnerState:
    return with_instance(state, state.own_instance) if state.own_instance else state


def with_started_run(state: OwnerState, run_id: str) -> OwnerState:
    """The controls stay, since the user may have moved them while it was being started."""
    return replace(state, run_id=run_id, run_is_new=True, selection=None)


def with_opened_run(state: OwnerState, run_id: str, run: Run) -> OwnerState:
    """It brings its instance and its settings."""
    is_new = state.run_is_new and run_id == state.run_id
    state = with_started_run(with_instance(state, run.instance), run_id)
    controls = with_settings(state.controls, run.settings)
    return replace(state, instance=run.instance, run_is_new=is_new, controls=controls)


def without_run(state: OwnerState, run_id: str) -> OwnerState:
    return replace(state, run_id=None) if state.run_id == run_id else state


def with_selection(state: OwnerState, selection: Selection | None) -> OwnerState:
    """A click on the chart of an instance that was left is dropped."""
    if selection and selection.schedule.instance.fingerprint != state.instance.fingerprint:
        return state
    return replace(state, selection=selection)


def with_rules_shown(state: OwnerState, shown: bool) -> OwnerState:
    return replace(state, show_rules=shown)


def with_address(state: OwnerState) -> OwnerState:
    return replace(state, has_address=True)


def _same(one: Instance | None, other: Instance) -> bool:
    return one is other or one == other
