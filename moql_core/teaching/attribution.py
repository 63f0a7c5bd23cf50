"""Which features spoke for which job, at one choice of the trained agents."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..methods.kernels.dispatching.features import JOB_FEATURES, PER_JOB
from ..methods.kernels.dispatching.network import BIASES, OUTPUTS
from ..methods.policy.trace import Choice


class Reason(NamedTuple):
    """By place in the queue: the feature's part of the score, and its value less the queue's mean."""

    feature: str
    parts: list[float]
    differences: list[float]


def score_parts(network: np.ndarray, situation: np.ndarray, features: np.ndarray) -> np.ndarray:
    """By job and feature. A job's parts add up to its score, less that of a job with the queue's mean features.

    They are integrated gradients on the straight path from that mean job. With one hidden layer the integral is exact:
    each unit passes on its input for the share of the path on which it is active.
    """
    network, features = network.astype(float), features.astype(float)
    weights, mean = network[:PER_JOB], features.mean(axis=0)
    start = mean @ weights + situation @ network[PER_JOB:BIASES] + network[BIASES]
    end = start + (features - mean) @ weights
    high, low = np.maximum(start, end), np.minimum(start, end)
    active = np.divide(high, high - low, out=(high > 0).astype(float), where=(high > 0) & (low < 0))
    active[:, 0] = 1  # The linear unit.
    return (features - mean) * ((active * network[OUTPUTS]) @ weights.T)


def reasons(network: np.ndarray, choice: Choice) -> list[Reason]:
    """The features in which the jobs differ. First come those that did most to part the job taken from any other."""
    parts = score_parts(network, choice.situation, choice.features)
    differences = choice.features - choice.features.mean(axis=0, dtype=float)
    ranked = np.argsort(-np.abs(parts - parts[choice.taken]).max(axis=0), kind="stable")
    differs = np.ptp(choice.features, axis=0) > 0
    return [Reason(JOB_FEATURES[k], parts[:, k].tolist(), differences[:, k].tolist()) for k in ranked if differs[k]]
