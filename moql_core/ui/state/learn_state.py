"""What the Learn page keeps for an owner. The place in the lesson is each tab's own, in its address."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from ...model.errors import InputError
from ...model.shop.instance import Instance
from ...teaching import learning


@dataclass(frozen=True)
class TrainingForm:
    """The next training. The one under way, and the policies, are the session's."""

    start: str = "nothing"
    shops: str = "like"
    steps: int = 200
    seed: int = 1


@dataclass(frozen=True)
class LearnState:
    shop: Instance | None = None
    """The latest small upload, whether it came through this page or another."""
    seen: Instance | None = None
    """The latest upload on another page that was considered, so that it does not replace a later one here."""
    training: TrainingForm = TrainingForm()


def with_training(state: LearnState, name: str, value: Any) -> LearnState:
    return replace(state, training=replace(state.training, **{name: value}))


def with_upload(state: LearnState, shop: Instance) -> LearnState:
    learning.check_small(shop)
    return replace(state, shop=shop)


def with_upload_elsewhere(state: LearnState, shop: Instance | None) -> LearnState:
    if shop is None or shop is state.seen or shop == state.seen:
        return state
    try:
        return replace(with_upload(state, shop), seen=shop)
    except InputError:
        return replace(state, seen=shop)
