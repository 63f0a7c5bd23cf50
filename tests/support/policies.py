"""Policies for tests, which never depend on the shipped weights, and the network in plain NumPy."""

from functools import cache

import numpy as np

from moql_core.methods.kernels.dispatching.features import JOB_FEATURES
from moql_core.methods.policy.training import Trainer
from moql_core.methods.policy.weighting import LAYERS
from moql_core.methods.policy.weights import Course, Policy
from tests.support.shops import square_shop

SHOP = square_shop(3, 8, 5)


def policy_with(layers, name="test.policy"):
    return Policy(layers.astype(np.float32), Course(1, 1), ((0, 9.0), (1, 5.0)), 1, name=name)


def random_policy(seed):
    return policy_with(np.random.default_rng(seed).normal(0, 0.3, LAYERS))


def linear_policy(weights):
    """A job's score is the sum of these features times their weights, whatever the aim."""
    layers = np.zeros(LAYERS)
    layers[0, -1, 0] = 1
    for feature, weight in weights.items():
        layers[0, JOB_FEATURES.index(feature), 0] = weight
    return policy_with(layers)


def plain_scores(network, situation, jobs):
    inputs = np.hstack([jobs, np.tile([*situation, 1.0], (len(jobs), 1))])
    hidden = inputs @ network[:-1].astype(float)
    hidden[:, 1:] = np.maximum(hidden[:, 1:], 0)
    return hidden @ network[-1]


@cache
def trained(steps, stop_after=None, seed=1):
    """From nothing, on variations of SHOP."""
    trainer = Trainer(seed, steps, SHOP)
    for _ in range(stop_after or steps):
        trainer.step()
    return trainer.policy
