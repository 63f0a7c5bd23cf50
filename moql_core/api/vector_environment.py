"""What `gymnasium.make_vec` makes of MOQL's environments. Gymnasium's own has no room for a vector reward."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from gymnasium.vector import SyncVectorEnv, VectorEnv, VectorWrapper

from .environment import EQUAL_WEIGHTS, JobShopEnv, RandomJobShopEnv


class VectorRewards(VectorWrapper):
    """The rewards have a row for each environment. That of one which is being reset is 0."""

    def __init__(self, env: SyncVectorEnv) -> None:
        super().__init__(env)
        self.envs = env.envs
        self.reward_dim, self.reward_space = (env.get_attr(name)[0] for name in ("reward_dim", "reward_space"))

    def step(self, actions: Any) -> tuple[Any, Any, Any, Any, dict[str, Any]]:
        observations, _, terminated, truncated, infos = self.env.step(actions)
        rewards = infos.get("vector_reward", np.zeros((self.num_envs, self.reward_dim))).copy()
        return observations, rewards, terminated, truncated, infos


def _side_by_side(kind: type[JobShopEnv], num_envs: int, weights: Any = EQUAL_WEIGHTS, **options: Any) -> VectorEnv:
    env = SyncVectorEnv([partial(kind, weights=EQUAL_WEIGHTS if weights is None else weights, **options)] * num_envs)
    return VectorRewards(env) if weights is None else env


JobShopEnvs, RandomJobShopEnvs = partial(_side_by_side, JobShopEnv), partial(_side_by_side, RandomJobShopEnv)
