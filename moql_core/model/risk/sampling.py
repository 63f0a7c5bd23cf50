"""Factors on planned times: lognormal, with a mean of 1. Stored figures rest on them, so they must never change."""

from __future__ import annotations

from functools import cache, lru_cache
from math import exp, log1p, sqrt
from statistics import NormalDist

import numpy as np

DRAWS = 2**18 - 5  # A prime, so that no two operations begin at the same draw.
REPORTED, SEARCHED = 0, 1
"""The two series of draws. No search sees those from which figures are reported."""
MAX_REPLAYS = 2_000
_QUANTILES, _PARTS, _STRIDE = 4_096, 2**20, 104_729


def factors_of(operation: int, spread: float, replays: int) -> np.ndarray:
    """By replay. An operation has the same luck in every plan, so that plans are compared fairly."""
    first = operation * _STRIDE % DRAWS
    return quantiles(spread).take(draws(REPORTED)[first : first + replays])


@lru_cache(maxsize=256)
def quantiles(spread: float) -> np.ndarray:
    """Equally likely factors. They are rounded, so that every computer has the same."""
    sigma = sqrt(log1p(spread**2))
    parts = [round(_PARTS * exp(sigma * deviate)) for deviate in _deviates()]
    return np.array(parts) * _QUANTILES / sum(parts)


@cache
def draws(series: int) -> np.ndarray:
    """Positions among the quantiles, by SplitMix64: NumPy's own generators may change between its versions."""
    bits = (np.arange(DRAWS + MAX_REPLAYS, dtype=np.uint64) + np.uint64(series << 32 | 1)) * np.uint64(
        0x9E3779B97F4A7C15
    )
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor)
    return (bits // np.uint64(2**64 // _QUANTILES)).astype(np.intp)


@cache
def _deviates() -> list[float]:
    return [NormalDist().inv_cdf((rank + 0.5) / _QUANTILES) for rank in range(_QUANTILES)]
