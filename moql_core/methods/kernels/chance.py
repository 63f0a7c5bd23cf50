"""Random numbers (SplitMix64). The state is an array, so that each run and each task owns its stream."""

from __future__ import annotations

import numpy as np

from .compiling import inlined


def new_stream(*seed: int) -> np.ndarray:
    return np.random.SeedSequence(seed).generate_state(1, np.uint64)


@inlined
def scrambled(value: int | np.uint64) -> np.uint64:
    bits = np.uint64(value)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def uniform(stream: np.ndarray) -> float:
    """From 0 up to, but never, 1."""
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    return float(np.int64(scrambled(stream[0]) >> np.uint64(11))) * 2.0**-53


@inlined
def below(stream: np.ndarray, count: int) -> int:
    return int(uniform(stream) * count)
