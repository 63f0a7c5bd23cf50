"""The Gymnasium environments `moql/JobShop-v0` and `moql/RandomJobShop-v0`; see docs/programmer/gymnasium.md."""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence
from typing import Any

import gymnasium
import numpy as np
from gymnasium.spaces import Box, Discrete

from ..analysis.fronts.known import known_bounds
from ..methods.base import DELTA
from ..methods.episodes import FEATURES, Episodes
from ..methods.kernels.dispatching.stepping import BEGIN, FEATURE_LIMIT
from ..model.errors import InputError
from ..model.numbers import plain_number
from ..model.plan.objectives import FLOW_TIME, MAKESPAN, check_applies, objective_pair
from ..model.shop.instance import Instance
from .reading import generate, read
from .results import Schedule, offered

Info = dict[str, Any]
EQUAL_WEIGHTS = (0.5, 0.5)
SEEDS = (1, 2**31 - 1)
"""The range of Taillard's generator."""


class JobShopEnv(gymnasium.Env):
    """At each step one machine picks a job from its queue. An episode's rewards add up to minus its two objectives.

    With `weights=None` the reward is that vector, as in MO-Gymnasium, and otherwise its weighted sum.
    """

    metadata = {"render_modes": ["rgb_array"], "render_fps": 4}  # noqa: RUF012

    def __init__(
        self,
        instance: Any = "ft06",
        objectives: str | Sequence[str] = ("makespan", "flow-time"),
        weights: Sequence[float] | None = EQUAL_WEIGHTS,
        delta: float = DELTA.default,
        render_mode: str | None = None,
    ) -> None:
        if render_mode not in (None, *self.metadata["render_modes"]):
            raise InputError(f'it must be "rgb_array" or None, not {render_mode!r}', "render_mode")
        self.render_mode = render_mode
        self._pair, self._delta = objective_pair(objectives), DELTA.checked(plain_number(delta))
        self._weights = None if weights is None else _checked_weights(weights)
        self._use(instance if isinstance(instance, Instance) else read(instance))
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
        self._choose_shop()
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
            self._paid, info["schedule"] = None, self._kept(offered(Schedule, schedule))
        reward = vector if self._weights is None else self._weights[0] * first + self._weights[1] * second
        return observation, reward, schedule is not None, False, info

    def action_masks(self) -> np.ndarray:
        """As booleans, under the name that Stable-Baselines3's MaskablePPO asks for."""
        return self._mask.astype(bool)

    def render(self) -> Any:
        """The Gantt chart of the operations placed so far, or None without a `render_mode`."""
        if self.render_mode is None:
            return None
        from ..charts.gantt_pixels import Bar, gantt_pixels

        if self._paid is not None:
            bars = [Bar(*each) for each in self._episodes.placed()]
        else:
            bars = [
                Bar(p.machine, p.job, p.start, p.end) for p in (self.schedule.placements() if self.schedule else ())
            ]
        # An axis that seldom has to grow keeps a video still.
        return gantt_pixels(self.instance, bars, known_bounds(self.instance, (MAKESPAN, FLOW_TIME))[0] * 3 // 2)

    def _choose_shop(self) -> None:
        """Before each episode. This environment keeps the one that it has."""

    def _use(self, instance: Instance) -> None:
        for objective in self._pair:
            if objective.on_paper:
                raise InputError(
                    f"an episode has planned times only, so it cannot reward {objective.name}", "objectives"
                )
            check_applies(objective, instance)
        self.instance, self._episodes = instance, Episodes(instance, self._pair, self._delta)
        self._scales = [objective.scale(instance) for objective in self._pair]

    def _kept(self, schedule: Schedule) -> Schedule:
        """The same schedule is the same object, since Gymnasium tests that two equal episodes give equal infos."""
        last = self.schedule
        is_same = last and last.decisions == schedule.decisions
        if last and is_same and (last.instance is schedule.instance or last.instance == schedule.instance):
            return last
        self.schedule = schedule
        return schedule


class RandomJobShopEnv(JobShopEnv):
    """Each reset draws a new shop by Taillard's generator, so that an agent cannot learn one shop by heart."""

    def __init__(self, jobs: int = 6, machines: int = 6, **options: Any) -> None:
        if "instance" in options:
            raise InputError(
                "this environment draws its shops; give jobs and machines, or use moql/JobShop-v0", "instance"
            )
        self._size = jobs, machines
        super().__init__(generate(jobs, machines), **options)

    def _choose_shop(self) -> None:
        time_seed, machine_seed = self.np_random.integers(*SEEDS, size=2).tolist()
        self._use(generate(*self._size, time_seed=time_seed, machine_seed=machine_seed))


def _checked_weights(weights: Any) -> tuple[float, float]:
    try:
        first, second = (math.fsum([weight]) for weight in weights)
    except (TypeError, ValueError):
        first = second = math.nan
    if not math.isfinite(first + second):
        raise InputError(f"it must be two numbers, or None for a vector reward, not {weights!r}", "weights")
    return first, second
