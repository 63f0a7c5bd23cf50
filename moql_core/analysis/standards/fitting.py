"""A setup and a time for each piece from some lots, and a spread from the errors of such standards."""

from __future__ import annotations

from collections.abc import Sequence
from math import expm1, inf, sqrt
from statistics import NormalDist, fmean
from typing import NamedTuple

import numpy as np

from ...formats.bookings.reader import Lot

RANGE = 0.8
"""The share of lots that a spread is made to hold for."""
_Z = NormalDist().inv_cdf((1 + RANGE) / 2)
_FEWEST_TO_SPLIT = 6
"""With fewer lots, their sizes say too little of which share of the time is fixed."""


class Times(NamedTuple):
    """In seconds. Without pieces, `run` is for the whole lot."""

    setup: float
    run: float

    def of(self, pieces: float | None) -> float:
        return self.setup + self.run * (pieces or 1)


def has_booked_setups(lots: Sequence[Lot]) -> bool:
    return 2 * sum(lot.setup > 0 for lot in lots) >= len(lots)


def fitted(lots: Sequence[Lot], fixed: float | None) -> Times:
    """Means, since a real time is its standard times a factor with mean 1.

    `fixed` is None where setups are booked. Otherwise it is the usual setup, as the pieces that would take as long.
    """
    if fixed is None:
        pieces = sum(lot.pieces or 1 for lot in lots)
        return Times(fmean(lot.setup for lot in lots), sum(lot.run for lot in lots) / pieces)
    fixed = own if (own := fixed_pieces([lots])) is not None else fixed
    each = fmean(lot.time / (fixed + (lot.pieces or 1)) for lot in lots)
    return Times(each * fixed, each)


def fixed_pieces(groups: Sequence[Sequence[Lot]]) -> float | None:
    """The setup, in pieces, that best explains how time grows with size within each group. None if none can tell."""
    groups = [group for group in groups if len({lot.pieces for lot in group}) > 1]
    if sum(len(group) - 1 for group in groups) < _FEWEST_TO_SPLIT - 1:
        return None
    sizes = np.array([len(group) for group in groups])
    pieces, times = np.array([(lot.pieces, lot.time) for group in groups for lot in group], float).T

    def best_of(candidates: np.ndarray) -> float:
        errors = np.log(times / (candidates[:, None] + pieces))
        sums = np.add.reduceat(errors, np.cumsum(sizes) - sizes, axis=1)
        return float(candidates[np.argmin((errors**2).sum(axis=1) - (sums**2 / sizes).sum(axis=1))])

    rough = best_of(np.append(0, np.median(pieces) * 2.0 ** np.arange(-7, 11)))
    return best_of(rough * 2 ** np.linspace(-1, 1, 41))


def spread_for(ratios: Sequence[float]) -> float:
    """The least spread whose 80% range holds for 80% of lots, from each one's real time over its standard.

    Unlike a standard deviation, it is not carried off by a booking that someone forgot to close. It may be infinite.
    """
    # A lognormal factor with mean 1 has its range at exp(-σ²/2 ± zσ). This is the least σ that takes each ratio in.
    room = _Z**2 - 2 * np.log(ratios)
    sigmas = np.sort(np.where(room >= 0, np.abs(_Z - np.sqrt(np.abs(room))), inf))
    sigma = float(sigmas[min(len(sigmas), round(RANGE * (len(sigmas) + 1))) - 1])
    return sqrt(expm1(sigma**2))
