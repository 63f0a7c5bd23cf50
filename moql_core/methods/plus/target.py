"""What an annealing minimises: the second criterion, plus a penalty for each tick of the first past a cap."""

from __future__ import annotations

import math

import numpy as np

from ..kernels.chance import uniform
from ..kernels.compiling import Record, inlined
from ..kernels.scoring import Score
from ..kernels.shop import Shop

TARGET = np.dtype(
    [("cap", "i8")] + [(name, "f8") for name in ("penalty", "temperature", "hot", "cool", "cold", "length", "left")]
)


@inlined
def cost_of(shop: Shop, target: Record, score: Score) -> float:
    return shop.criteria[1].worth * score[1] + target.penalty * max(0, score[0] - target.cap)


@inlined
def allowance(target: Record, stream: np.ndarray) -> float:
    """How much worse the next move may be. Drawn beforehand, it lets a hopeless move be dropped unfinished."""
    return -target.temperature * math.log(1 - uniform(stream))
