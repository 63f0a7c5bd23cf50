"""The Study page's way to its part of the owner's state."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from ..session import state
from ..session.owner import session
from ..state.study_state import StudyState
from .requests import Studies


def study_state() -> StudyState:
    if not state.now().study.restored:
        act(Studies.restore)
    return state.now().study


def studies() -> Studies:
    return Studies(session(), state.own_instance())


def edit(step: Callable[..., StudyState], *details: object) -> None:
    """For callbacks: apply one of the changes in `study_state`."""
    state.change(lambda now: replace(now, study=step(now.study, *details)))


def act(step: Callable[..., StudyState], *details: object) -> None:
    """For callbacks: apply a method of `Studies`."""
    owners = session()
    state.change(lambda now: replace(now, study=step(Studies(owners, now.own_instance), now.study, *details)))
