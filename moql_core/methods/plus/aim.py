"""What an annealing minimises: total flow time, plus a fine for each tick of makespan past a cap."""

from __future__ import annotations

import math

import numpy as np

from ..kernels.chance import uniform
from ..kernels.compiling import Record, inlined

AIM = np.dtype(
    [("cap", "i8"), ("least_flow", "i8")]  # The least flow time that this annealing has met under its cap.
    + [(name, "f8") for name in ("fine", "temperature", "hot", "cool", "cold", "length", "left", "job_share")]
)


@inlined
def cost_of(aim: Record, makespan: int, flow: int) -> float:
    if makespan > aim.cap:
        return flow + aim.fine * (makespan - aim.cap)
    aim.least_flow = min(aim.least_flow, flow)
    return float(flow)


@inlined
def allowance(aim: Record, stream: np.ndarray) -> float:
    """How much worse the next move may be. Drawn beforehand, it lets a hopeless move be dropped unfinished."""
    return -aim.temperature * math.log(1 - uniform(stream))
