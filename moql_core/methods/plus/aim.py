"""What an annealing minimises: total flow time, plus a fine for each tick of makespan past a cap."""

from __future__ import annotations

import math

import numpy as np

from ..kernels.chance import uniform
from ..kernels.compiling import Record, inlined

AIM = np.dtype(
    [("cap", "i8")]
    + [(name, "f8") for name in ("fine", "temperature", "hot", "cool", "cold", "length", "left", "job_share")]
)


@inlined
def cost_of(aim: Record, makespan: int, flow: int) -> float:
    return flow + aim.fine * max(0, makespan - aim.cap)


@inlined
def allowance(aim: Record, stream: np.ndarray) -> float:
    """How much worse the next move may be. Drawn beforehand, it lets a hopeless move be dropped unfinished."""
    return -aim.temperature * math.log(1 - uniform(stream))
