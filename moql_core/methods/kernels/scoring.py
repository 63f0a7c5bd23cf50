"""The objectives' values, from the jobs' completions."""

from __future__ import annotations

import numpy as np

from ...model.objectives import Form
from .compiling import inlined
from .shop import NEVER, Shop

LARGEST = int(Form.LARGEST)

Score = tuple[int, int]
"""The values of `shop.criteria`."""


@inlined
def score_of(shop: Shop, completions: np.ndarray) -> Score:
    return value_of(shop, 0, completions), value_of(shop, 1, completions)


@inlined
def value_of(shop: Shop, criterion: int, completions: np.ndarray) -> int:
    largest, total = -NEVER, 0
    for job in range(len(completions)):
        past = completions[job] - shop.origins[criterion, job]
        largest, total = max(largest, past), total + max(0, past)
    return largest if shop.criteria[criterion].form == LARGEST else total


@inlined
def add_slopes(
    shop: Shop, criterion: int, value: int, completions: np.ndarray, weight: float, slopes: np.ndarray
) -> None:
    """Add, for each job, what one more tick to its completion would add to a weighted criterion."""
    for job in range(len(completions)):
        past = completions[job] - shop.origins[criterion, job]
        if shop.criteria[criterion].form != LARGEST:
            slopes[job] += weight * (past >= 0)
        elif past == value:
            slopes[job] += weight
            break
