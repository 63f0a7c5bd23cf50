"""The scoring network that all machines' agents share: one hidden layer, of which the first unit is linear.

Its weights are one table, with a column for each hidden unit. The rows are those of the job's features, those of the
situation's, the biases, and lastly the units' weights in the score.
"""

from __future__ import annotations

import numpy as np

from ..compiling import inlined, part
from .features import PER_JOB, PLAIN, SITUATION

HIDDEN = 32
BIASES, OUTPUTS = PER_JOB + SITUATION, PER_JOB + SITUATION + 1
SHAPE = (OUTPUTS + 1, HIDDEN)


@part
def score_jobs(
    network: np.ndarray,
    situation: np.ndarray,
    jobs: np.ndarray,
    size: int,
    is_plain: bool,
    sums: np.ndarray,
    scores: np.ndarray,
) -> None:
    """`network` is the table in one row, and `sums` has room for two values of each hidden unit.

    Every sum is taken in a fixed order, so that all processors agree on it.
    """
    for unit in range(HIDDEN):
        total = network[BIASES * HIDDEN + unit]
        for feature in range(SITUATION):
            total += situation[feature] * network[(PER_JOB + feature) * HIDDEN + unit]
        sums[unit] = total
    for place in range(size):
        row = jobs[place]
        for unit in range(HIDDEN):
            total = sums[unit]
            for feature in range(PLAIN):
                total += row[feature] * network[feature * HIDDEN + unit]
            sums[HIDDEN + unit] = total
        if not is_plain:
            for unit in range(HIDDEN):
                total = sums[HIDDEN + unit]
                for feature in range(PLAIN, PER_JOB):
                    total += row[feature] * network[feature * HIDDEN + unit]
                sums[HIDDEN + unit] = total
        scores[place] = _output(network, sums)


@inlined
def _output(network: np.ndarray, sums: np.ndarray) -> float:
    score = sums[HIDDEN] * network[OUTPUTS * HIDDEN]
    for unit in range(1, HIDDEN):
        score += max(sums[HIDDEN + unit], np.float32(0)) * network[OUTPUTS * HIDDEN + unit]
    return score
