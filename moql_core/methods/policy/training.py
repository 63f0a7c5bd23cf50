"""Training by evolution strategies: try pairs of opposite changes to the weights, and move towards the better ones."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Iterable
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from ...model.errors import InputError
from ...model.plan.objectives import objectives_of, problem_key
from ...model.shop.instance import Instance
from ..decoding import Decoder
from ..kernels.chance import new_stream
from ..kernels.dispatching.dispatcher import new_dispatch_state
from ..kernels.dispatching.features import JOB_FEATURES, PER_JOB, PLAIN
from ..kernels.dispatching.network import BIASES, OUTPUTS, SHAPE
from ..kernels.dispatching.policy import NOTHING_KEPT, follow_policy, new_workspace
from ..kernels.dispatching.rules import dispatching_rules, follow_rule
from ..kernels.shop import Shop, flattened
from .practice import Exercise, generated, variation_of
from .weighting import LAYERS, Weightings
from .weights import Course, Policy

SHIPPED_STEPS, LIKE_STEPS = 10_000, 600
MAX_LIKE_OPERATIONS = 5_000


class Tuning(NamedTuple):
    shops: int = 12  # In each step.
    pairs: int = 10  # Of opposite changes, on each shop.
    change: float = 0.12  # Their standard deviation at first,
    last_change: float = 0.4  # and the share of it that is left at the end.
    rate: float = 0.015  # Adam's first step size. It falls evenly to almost nothing.
    decay: float = 0.05  # Shrinks the weights, so that the changes stay large enough to matter.
    aims_rate: float = 0.6  # A factor on it, for the tables of single aims.
    gentleness: float = 0.4  # A factor on `change` and `rate`, for a policy that is trained already.
    first_weights: tuple[float, ...] = (0, 0, 0, 0.15, 0.3, 0.5, 0.75, 1, 1, 1)
    first_shops: int = 48  # Shops are drawn from so many at first,
    steps_per_shop: int = 3  # with a new one this often,
    shops_kept: int = 900  # and from no more than the latest so many.
    exam_shops: int = 32
    exams: int = 60  # About so many points are on the learning curve.


TUNING = Tuning()
_START, _STEP, _TRIAL, _PRACTICE, _EXAM = range(5)  # Each purpose has random numbers of its own.

Spread = Callable[[Callable[[int], np.ndarray], list[int]], Iterable[np.ndarray]]
"""Like `map`, on any number of cores or machines."""


class Trainer:
    """Its course decides the result. The workers, and any stop on the way, decide only the time that it takes."""

    def __init__(self, seed: int, steps: int, like: Instance | None = None, start: Policy | None = None) -> None:
        if like and len(like.operations) > MAX_LIKE_OPERATIONS:
            raise InputError(f"training takes a shop of {MAX_LIKE_OPERATIONS:,} operations at most", like.name)
        self._like = _Model(like)
        course = Course(seed, steps, self._like.key, start.fingerprint if start else "")
        layers = start.layers if start else _first_layers(seed)
        self.policy = Policy(layers, course, moments=np.zeros((2, *LAYERS), np.float32))
        self._exam: list[tuple[Shop, np.ndarray]] = []

    @classmethod
    def resuming(cls, policy: Policy, shops: Iterable[Instance]) -> Trainer:
        """If it practised on variations of a shop, that must be among `shops`."""
        like = next((shop for shop in shops if _Model(shop).key == policy.course.like), None)
        if policy.course.like and like is None:
            raise InputError("it practised on another shop; load that one to go on", policy.name)
        trainer = cls(policy.course.seed, policy.course.steps, like)
        trainer.policy = policy
        return trainer

    @property
    def like(self) -> Instance | None:
        return self._like.instance

    def step(self, spread: Spread = map) -> None:
        deque(self.step_in_slices(spread), maxlen=0)

    def step_in_slices(self, spread: Spread = map) -> Generator[None, None, None]:
        """It yields after each shop. At its end `policy` is a new object, so another thread may read it at any time."""
        policy, course = self.policy, self.policy.course
        curve, done = policy.curve or ((0, (yield from self._examine(policy.layers))),), policy.steps_done + 1
        share, care = policy.steps_done / course.steps, TUNING.gentleness if course.start else 1.0
        end = TUNING.first_shops + done // TUNING.steps_per_shop
        drawn = np.random.default_rng([course.seed, _STEP, done]).choice(min(end, TUNING.shops_kept), TUNING.shops)
        change = care * TUNING.change * (1 - (1 - TUNING.last_change) * share)
        trial = partial(_slope, course.seed, self._like, done, policy.layers, change)
        slope = np.zeros(LAYERS, np.float32)
        for own in spread(trial, sorted({end - 1 - back for back in drawn.tolist()})):
            slope += own
            yield

        assert policy.moments is not None
        mean, square = 0.9 * policy.moments[0] + 0.1 * slope, 0.99 * policy.moments[1] + 0.01 * slope**2
        direction = mean / (1 - 0.9**done) / np.sqrt(square / (1 - 0.99**done) + 1e-12)
        direction[1:] *= TUNING.aims_rate
        layers = policy.layers + care * TUNING.rate * (1.02 - share) * (direction - TUNING.decay * policy.layers)
        # Exams come more often at first, when the curve is steep.
        every = max(4, min(course.steps // TUNING.exams, 2 ** done.bit_length() // 4))
        if done == course.steps or done % every == 0:
            curve = (*curve, (done, (yield from self._examine(layers))))
        self.policy = replace(policy, layers=layers, curve=curve, steps_done=done, moments=np.array([mean, square]))

    def _examine(self, layers: np.ndarray) -> Generator[None, None, float]:
        """The mean % by which one schedule for each objective costs more than the best rule's, on unseen shops."""
        gaps = []
        for number in range(TUNING.exam_shops):
            if number == len(self._exam):
                self._exam.append(_exam_shop(self.like, number))
            shop, by_rules = self._exam[number]
            weightings = Weightings(shop)
            scores, _ = _play(shop, np.array([weightings.network(layers, weight) for weight in (0, 1)]))
            gaps += [weightings.costs(w, scores)[w] - weightings.costs(w, by_rules).min() for w in (0, 1)]
            yield
        return round(100 * float(np.expm1(np.mean(gaps))), 2)


def standing(gap: float) -> str:
    """A point of the learning curve in words."""
    return f"{abs(gap):.1f}% {'better' if gap < 0 else 'worse'} than the best rule's"


class _Model:
    """The shop that practice shops are like, if any, as a key that is cheap to compare."""

    def __init__(self, instance: Instance | None) -> None:
        self.instance = instance
        self.key = problem_key(instance, objectives_of(instance)) if instance else ""

    def __hash__(self) -> int:
        return hash(self.key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Model) and self.key == other.key


def _first_layers(seed: int) -> np.ndarray:
    """Small random weights, and a dislike of idling."""
    layers = np.zeros(LAYERS, np.float32)
    common = layers[0]
    common[:, 1:] = np.random.default_rng([seed, _START]).normal(0, 0.05, SHAPE)[:, 1:]
    common[BIASES], common[JOB_FEATURES.index("Idle time before it"), 0], common[OUTPUTS, 0] = 0, -0.7, 1
    return layers


def _slope(seed: int, model: _Model, step: int, layers: np.ndarray, change: float, number: int) -> np.ndarray:
    """Which way one practice shop says that the weights should go. Each shop has about the same say."""
    random, shop = np.random.default_rng([seed, _TRIAL, step, number]), _practice_shop(seed, model, number)
    weight, weightings = float(random.choice(TUNING.first_weights)), Weightings(shop)
    network, changes = weightings.network(layers, weight), (random.random((TUNING.pairs, *SHAPE), "f4") - 0.5) * 12**0.5
    scores, features = _play(shop, np.concatenate([network + change * changes, network - change * changes]))
    plus, minus = weightings.costs(weight, scores).reshape(2, -1)
    gains = (minus - plus) / (np.sqrt(np.mean((minus - plus) ** 2)) + 0.003)
    slope = (gains.astype(np.float32)[:, None, None] * changes).sum(axis=0)
    # A feature that the shop lacks would get nothing but noise from it.
    slope[PLAIN:PER_JOB] *= features[:, PLAIN:, None].any(axis=0)
    return weightings.shares(weight) * slope


def _play(shop: Shop, networks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each network's score, and a sample of the features that were met."""
    space, scores = new_workspace(shop), np.zeros((len(networks), 3), np.int64)
    follow_policy(shop, space, networks.reshape(len(networks), -1), NOTHING_KEPT, 0.0, new_stream(0), scores)
    return scores, space.features


@lru_cache(TUNING.shops_kept + TUNING.first_shops)
def _practice_shop(seed: int, model: _Model, number: int) -> Shop:
    return flattened(*_exercise(model.instance, seed, _PRACTICE, number))


def _exam_shop(like: Instance | None, number: int) -> tuple[Shop, np.ndarray]:
    """With each dispatching rule's score."""
    instance, objectives = _exercise(like, 0, _EXAM, number)
    decoder = Decoder(instance, objectives)
    state, scores = new_dispatch_state(decoder.shop), []
    for rule in dispatching_rules(instance, decoder.shop).values():
        follow_rule(decoder.shop, state, rule)
        scores.append(decoder.starts(state.order, state.option)[1])
    return decoder.shop, np.array(scores)


def _exercise(like: Instance | None, *seed: int) -> Exercise:
    random = np.random.default_rng(seed)
    return variation_of(like, random) if like else generated(random)
