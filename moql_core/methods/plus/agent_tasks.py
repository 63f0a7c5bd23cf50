"""The agents' tasks: schedules from the trained policy, and Q-learning that adapts it to the shop at hand."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.plan.run import Settings
from ..decoding import Solution, archived
from ..kernels.archive import TRIED_KEPT, Archive, new_archive, offer, scores
from ..kernels.chance import new_stream
from ..kernels.scoring import Score
from ..kernels.shop import Shop
from ..policy.rollouts import Rollouts
from ..policy.sampling import Draft, Sampler
from .agents import Rates, learn, new_agents, play, train
from .search_tasks import dispatch_work, timing_effort
from .tuning import LEARNING, ROUNDS


class PolicyShares(NamedTuple):
    """How much the trained policy builds. Work is counted as in `tuning`."""

    opening_schedules: int = 100  # Before the search begins,
    opening_work: float = 300e6  # unless they would take more than this,
    opening_round: float = 12e6  # in rounds of this much.
    beside_search: float = 0.8  # Then it gets this share of one search task's work.
    without_search: float = 0.25  # Its share of the episodes, once the opening is over.
    tasks: int = 2


POLICY = PolicyShares()


class PolicyTask:
    """Builds the schedules that were drafted for it: whole ones, or the rest of one from the front."""

    def __init__(self, shop: Shop, layers: np.ndarray) -> None:
        self.rollouts, self.found = Rollouts(shop, layers), new_archive(shop)
        self.drafts: list[Draft] = []
        self.latest: Solution | None = None
        self._built = 0

    def work(self, known: Archive, work: int) -> int:
        drafts, self.drafts = self.drafts, []
        for draft in drafts:
            score, self.latest = self.rollouts.build(draft)
            offer(self.found, score, *self.latest)
            self.found.tried[self._built % TRIED_KEPT] = score[:2]
            self._built += 1
        return len(drafts)


class LearningTask:
    """Q-learning. Where a table has learned nothing, it does as the policy does for the table's weighting."""

    def __init__(self, shop: Shop, seed: int, rates: Rates, layers: np.ndarray) -> None:
        self.shop, self.found, self.agents = shop, new_archive(shop), new_agents(shop)
        self._rates, self._stream, self._layers = rates, new_stream(seed), layers
        self._episodes = self._lessons = 0
        self._has_prior = False
        self.latest: Solution | None = None
        self.due = 0
        """The episodes of its next turn."""

    def train(self, episodes: int) -> int:
        self._take_prior()
        done, self._episodes = self._episodes, self._episodes + episodes
        train(self.shop, self.agents, self._rates, self.found, self._stream, done, self._episodes)
        self.latest = Solution(self.agents.state.order.copy(), self.agents.state.option.copy())
        return episodes

    def learn_from(self, front: Archive) -> None:
        """One point after another, whoever found it."""
        self._take_prior()
        point, self._lessons = self._lessons % front.size[0], self._lessons + 1
        learn(self.shop, self.agents, self._rates.alpha, *archived(front, point), scores(front)[point])

    def greedy(self) -> list[Score]:
        self._take_prior()
        return [play(self.shop, self.agents, table, False, new_stream(0)) for table in range(len(LEARNING.weights))]

    def work(self, known: Archive, work: int) -> int:
        if known.size[0]:
            self.learn_from(known)
        return self.train(self.due)

    def _take_prior(self) -> None:
        """The tables learn their own first schedules at once, or any explored one would displace those."""
        if self._has_prior:
            return
        shop, agents, rollouts, firsts = self.shop, self.agents, Rollouts(self.shop, self._layers), []
        for table, weight in enumerate(LEARNING.weights):
            _, (order, option) = rollouts.build(Draft(weight, self._stream))
            agents.prior_turn[table, order], agents.prior_option[table] = np.arange(len(order)), option
            score = play(shop, agents, table, False, new_stream(0))
            firsts.append((agents.state.order.copy(), agents.state.option.copy(), score))
        for first in firsts:
            learn(shop, agents, self._rates.alpha, *first)
        self._has_prior = True


AgentTask = PolicyTask | LearningTask


class AgentTeam:
    """Gives the agents' tasks their episodes, round by round. Where queues are very long, only the policy works."""

    def __init__(self, shop: Shop, settings: Settings, layers: np.ndarray, opens: bool) -> None:
        rates = Rates(*(settings.parameters[name] for name in Rates._fields))
        self._builders = [PolicyTask(shop, layers) for _ in range(POLICY.tasks)]
        self._learning_work, rollouts = dispatch_work(shop), self._builders[0].rollouts
        self.can_learn = self._learning_work <= ROUNDS.max_dispatch_work
        self._learner = LearningTask(shop, settings.seed, rates, layers) if self.can_learn else None
        self._sampler = Sampler(rollouts.weightings, settings.objectives, settings.seed, rates.epsilon)
        waiting = min(len(shop.release), rollouts.space.most_waiting)
        effort = (2 if shop.rules else 1) * timing_effort(shop)
        # The first term is Python's part in a schedule.
        self._policy_work = 150_000 + len(shop.job) * (200 + 5 * shop.machines + 8 * waiting) * effort
        self._opening = min(POLICY.opening_schedules, max(3, POLICY.opening_work / self._policy_work)) if opens else 0
        self._saved_for_policy = self._saved_for_learning = 0.0
        affordable = ROUNDS.max_dispatch_work // 4 // self._learning_work
        self.episodes_alone = max(1, min(ROUNDS.episodes_without_search, affordable))

    @property
    def is_opening(self) -> bool:
        return self._sampler.drafted < self._opening

    @property
    def latest(self) -> list[Solution]:
        return [task.latest for task in (*self._builders, self._learner) if task and task.latest]

    def greedy(self) -> list[Score]:
        return self._learner.greedy() if self._learner else []

    def opening(self, front: Archive) -> list[AgentTask]:
        return self._tasks(
            front, POLICY.tasks * max(1, int(POLICY.opening_round / self._policy_work / POLICY.tasks)), 0
        )

    def beside_search(self, front: Archive, work: int) -> list[AgentTask]:
        built, self._saved_for_policy = divmod(self._saved_for_policy + POLICY.beside_search * work, self._policy_work)
        learning = self._saved_for_learning + ROUNDS.agents_share * work
        learned, self._saved_for_learning = divmod(learning, self._learning_work)
        return self._tasks(front, int(built), int(learned))

    def alone(self, front: Archive) -> list[AgentTask]:
        share = 1.0 if self.is_opening or not self._learner else POLICY.without_search
        built, self._saved_for_policy = divmod(self._saved_for_policy + share * self.episodes_alone, 1)
        return self._tasks(front, int(built), self.episodes_alone - int(built))

    def _tasks(self, front: Archive, built: int, learned: int) -> list[AgentTask]:
        for number in range(built):
            self._builders[number % POLICY.tasks].drafts.append(self._sampler.draft(front))
        tasks: list[AgentTask] = [task for task in self._builders if task.drafts]
        if learned and self._learner:
            self._learner.due = learned
            tasks.append(self._learner)
        return tasks
