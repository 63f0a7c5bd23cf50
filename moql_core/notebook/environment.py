"""The Gymnasium environment `moql/JobShop-v0`. docs/gymnasium.md describes it."""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence
from typing import Any

import gymnasium
import numpy as np
from gymnasium.spaces import Box, Discrete

from ..formats.reading import read
from ..methods.base import DELTA
from ..methods.episodes import FEATURES, Episodes
from ..methods.kernels.stepping import BEGIN, FEATURE_LIMIT
from ..model.errors import InputError
from ..model.instance import Instance
from ..model.numbers import plain_number
from ..model.objectives import check_applies, objective_pair
from ..model.schedule import Schedule

Info = dict[str, Any]


class JobShopEnv(gymnasium.Env):
    """At each step one machine picks a job from its queue. An episode's rewards add up to minus its two objectives.

    With `weights=None` the reward is that vector, as in MO-Gymnasium, and otherwise its weighted sum.
    """

    def __init__(
        self,
        instance: Any = "ft06",
        objectives: str | Sequence[str] = ("makespan", "flow-time"),
        weights: Sequence[float] | None = (0.5, 0.5),
        delta: float = DELTA.default,
        render_mode: None = None,
    ) -> None:
        if render_mode is not None:
            raise InputError('there is none; draw a finished episode with info["schedule"].plot()', "render_mode")
        self.instance = instance if isinstance(instance, Instance) else read(instance)
        pair = objective_pair(objectives)
        for objective in pair:
            check_applies(objective, self.instance)
        self._weights = None if weights is None else _checked_weights(weights)
        self._scales = [objective.scale(self.instance) for objective in pair]
        self._episodes = Episodes(self.instance, pair, DELTA.checked(plain_number(delta)))
        self.action_names = [self.instance.jobs[job].name for job in self._episodes.jobs]
        self.feature_names = list(FEATURES)
        self.action_space = Discrete(len(self.action_names))
        self.observation_space = Box(-FEATURE_LIMIT, FEATURE_LIMIT, (len(self.action_names), len(FEATURES)), np.float32)
        self.reward_dim, self.reward_space = 2, Box(-np.inf, np.inf, (2,), np.float64)
        self.schedule: Schedule | None = None
        """That of the last episode to end."""
        self._mask = np.zeros(len(self.action_names), np.int8)
        self._paid: tuple[int, int] | None = None
        """The objectives that this episode's rewards have covered; None between episodes."""

    def reset(self, *, seed: int | None = None, options: Info | None = None) -> tuple[np.ndarray, Info]:
        super().reset(seed=plain_number(seed))
        observation, self._mask, _, _, nothing_to_decide = self._episodes.advance(BEGIN)
        if nothing_to_decide:  # An episode has a step all the same.
            self._mask[:] = 1
        self._paid = 0, 0
        return observation, {"action_mask": self._mask}

    def step(self, action: Any) -> tuple[np.ndarray, Any, bool, bool, Info]:
        if self._paid is None:
            raise gymnasium.error.ResetNeeded("No episode is under way; call reset().")
        try:
            job = operator.index(action)
        except TypeError:
            job = BEGIN
        if not 0 <= job < len(self.action_names):
            raise InputError(
                f"it must be a whole number from 0 to {len(self.action_names) - 1}, not {action!r}", "action"
            )
        observation, self._mask, taken, point, schedule = self._episodes.advance(job)
        first, second = (self._paid[0] - point[0]) / self._scales[0], (self._paid[1] - point[1]) / self._scales[1]
        vector = np.array((first, second))
        info = {"action_mask": self._mask, "action": taken, "vector_reward": vector}
        self._paid = point
        if schedule:
            self._paid, info["schedule"] = None, self._kept(schedule)
        reward = vector if self._weights is None else self._weights[0] * first + self._weights[1] * second
        return observation, reward, schedule is not None, False, info

    def action_masks(self) -> np.ndarray:
        """As booleans, under the name that Stable-Baselines3's MaskablePPO asks for."""
        return self._mask.astype(bool)

    def _kept(self, schedule: Schedule) -> Schedule:
        """The same schedule is the same object, since Gymnasium tests that two equal episodes give equal infos."""
        last = self.schedule
        if not (
            last and np.array_equal(last.starts, schedule.starts) and np.array_equal(last.machines, schedule.machines)
        ):
            self.schedule = last = schedule
        return last


def _checked_weights(weights: Any) -> tuple[float, float]:
    try:
        first, second = (math.fsum([weight]) for weight in weights)
    except (TypeError, ValueError):
        first = second = math.nan
    if not math.isfinite(first + second):
        raise InputError(f"it must be two numbers, or None for a vector reward, not {weights!r}", "weights")
    return first, second
