"""Schedules that a caller builds decision by decision."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import typeof

from ..model.plan.objectives import ObjectivePair
from ..model.plan.run import Settings
from ..model.plan.schedule import Point, Schedule
from ..model.shop.instance import Instance
from .base import kind_of
from .decoding import Decoder
from .kernels.cache import ShopKind
from .kernels.criteria import kernel_order
from .kernels.dispatching import stepping
from .kernels.dispatching.dispatcher import new_dispatch_state
from .kernels.dispatching.features import JOB_FEATURES, SITUATION_FEATURES, new_features
from .kernels.dispatching.outlook import new_outlook
from .kernels.shop import by_chain
from .replan.commitments import is_replan
from .replan.decoder import ReplanDecoder
from .replan.open_work import open_work_of

FEATURES = (*JOB_FEATURES, *SITUATION_FEATURES)

# Called directly: Numba would work out the types of some seventy arrays at each call, which takes longer than the step.
_COMPILED: dict[ShopKind, Callable[..., Any]] = {}


class Episodes:
    """An action is a chain of steps: a job or, where a job branches, one of its branches.

    With pins in time or a baseline, the dispatcher makes a proposal, which is fitted around the pins when complete.
    """

    def __init__(self, instance: Instance, objectives: ObjectivePair, delta: float) -> None:
        self._replan = (open_work_of(instance), ReplanDecoder(instance, objectives)) if is_replan(instance) else None
        if self._replan:
            open_work = self._replan[0]
            instance, objectives = (
                open_work.instance,
                open_work.settings(Settings("", objectives=objectives)).objectives,
            )
        self._decoder = Decoder(instance, objectives)
        shop = self._decoder.shop
        self.jobs: list[int] = by_chain(shop, np.arange(len(instance.jobs))).tolist()
        """By action."""
        self._state = new_dispatch_state(shop)
        self._fixed = shop, self._state, new_outlook(shop), *new_features(shop), delta
        self._shape, self._kind = (len(self.jobs), len(FEATURES)), kind_of(instance)
        self._is_swapped = kernel_order(objectives) != objectives

    def advance(self, action: int) -> tuple[np.ndarray, np.ndarray, int, Point, Schedule | None]:
        """After an action or BEGIN: the features, the mask, the action taken, the objectives so far, any result."""
        features, mask = np.zeros(self._shape, np.float32), np.zeros(self._shape[0], np.int8)
        arguments = *self._fixed, action, features, mask
        if self._kind not in _COMPILED:
            _COMPILED[self._kind] = stepping.step.compile(tuple(map(typeof, arguments)))  # type: ignore[attr-defined]
        taken, is_complete, first, second = _COMPILED[self._kind](*arguments)
        if is_complete:
            schedule = self._schedule()
            return features, mask, taken, schedule.point, schedule
        point = (0, 0) if self._replan else (second, first) if self._is_swapped else (first, second)
        return features, mask, taken, point, None

    def placed(self) -> list[tuple[int, int, int, int]]:
        """The machine, job, start and end of each operation that has been dispatched."""
        state, shop = self._state, self._decoder.shop
        done = state.order[: state.placed[0]]
        options, starts = state.option[done], state.partial.start[done]
        ends = state.partial.end[done] if shop.timed else starts + shop.option_time[options]
        columns = shop.option_machine[options], np.array(self.jobs)[shop.job[done]], starts, ends
        return list(zip(*(column.tolist() for column in columns), strict=True))

    def _schedule(self) -> Schedule:
        schedule = self._decoder.schedule(self._state.order, self._state.option)
        if not self._replan:
            return schedule
        open_work, fitter = self._replan
        return fitter.schedule(*fitter.fitted(open_work.starts_of(schedule), schedule.machines, schedule.staffing))
