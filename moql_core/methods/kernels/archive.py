"""The non-dominated solutions met so far."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import copy
from .compiling import inlined, kernel, part
from .references import by_reference
from .scoring import Score
from .shop import NEVER, Shop

MAX_POINTS = 200
MIN_POINTS = 20
MAX_STORED_OPERATIONS = 2_000_000
TRIED_KEPT = 128


@by_reference
class Archive(NamedTuple):
    """The first size[0] points, sorted by `first`. Point k's solution is in row[k] of `orders` and `options`.

    All have the same excess over the limits: the least that was met.
    """

    size: np.ndarray
    excess: np.ndarray
    first: np.ndarray
    second: np.ndarray
    row: np.ndarray
    orders: np.ndarray
    options: np.ndarray
    tried: np.ndarray  # A sample of the points evaluated lately. NEVER marks an empty place.


def new_archive(shop: Shop) -> Archive:
    operations = len(shop.job)
    rows = 1 + min(MAX_POINTS, max(MIN_POINTS, MAX_STORED_OPERATIONS // operations))
    return Archive(
        size=np.zeros(1, np.int64),
        excess=np.full(1, NEVER, np.int64),
        first=np.zeros(rows, np.int64),
        second=np.zeros(rows, np.int64),
        row=np.arange(rows),
        orders=np.zeros((rows, operations), np.int32),
        options=np.zeros((rows, operations), np.int32),
        tried=np.full((TRIED_KEPT, 2), NEVER, np.int64),
    )


def scores(archive: Archive) -> list[Score]:
    size = archive.size[0]
    points = zip(archive.first[:size].tolist(), archive.second[:size].tolist(), strict=True)
    return [(first, second, int(archive.excess[0])) for first, second in points]


@inlined
def score_at(archive: Archive, point: int) -> Score:
    return archive.first[point], archive.second[point], archive.excess[0]


@inlined
def covers(archive: Archive, score: Score) -> bool:
    if score[2] != archive.excess[0]:
        return score[2] > archive.excess[0]
    count = _points_up_to(archive, score[0])
    return count > 0 and archive.second[count - 1] <= score[1]


@inlined
def note_tried(archive: Archive, serial: int, score: Score) -> None:
    archive.tried[serial % TRIED_KEPT, 0], archive.tried[serial % TRIED_KEPT, 1] = score[0], score[1]


@kernel
def offer(archive: Archive, score: Score, order: np.ndarray, option: np.ndarray) -> bool:
    """Keep a solution unless a point is as good in both objectives. Returns whether it entered."""
    if covers(archive, score):
        return False
    if score[2] < archive.excess[0]:
        archive.size[0], archive.excess[0] = 0, score[2]
    place = _points_up_to(archive, score[0] - 1)
    while place < archive.size[0] and archive.second[place] >= score[1]:
        _remove(archive, place)
    row = archive.row[archive.size[0]]
    for k in range(archive.size[0], place, -1):
        _move(archive, k - 1, k)
    archive.first[place], archive.second[place], archive.row[place] = score[0], score[1], row
    copy(order, archive.orders[row])
    copy(option, archive.options[row])
    archive.size[0] += 1
    if archive.size[0] == len(archive.row):
        _remove(archive, _most_crowded(archive))
    return True


@kernel
def merge(source: Archive, target: Archive, share: int, shares: int) -> None:
    """Empty one archive into another, and let it renew its share of the other's sample of schedules tried."""
    for k in range(source.size[0]):
        offer(target, score_at(source, k), source.orders[source.row[k]], source.options[source.row[k]])
    source.size[0], source.excess[0] = 0, NEVER
    for serial in range(share, TRIED_KEPT, shares):
        copy(source.tried[serial], target.tried[serial])


@inlined
def _points_up_to(archive: Archive, value: int) -> int:
    """How many points have this first value or less."""
    low, high = 0, archive.size[0]
    while low < high:
        middle = (low + high) >> 1
        if archive.first[middle] <= value:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def _move(archive: Archive, source: int, target: int) -> None:
    archive.first[target], archive.second[target] = archive.first[source], archive.second[source]
    archive.row[target] = archive.row[source]


@part
def _remove(archive: Archive, place: int) -> None:
    freed = archive.row[place]
    archive.size[0] -= 1
    for k in range(place, archive.size[0]):
        _move(archive, k + 1, k)
    archive.row[archive.size[0]] = freed


@inlined
def _most_crowded(archive: Archive) -> int:
    """The inner point that alone dominates the least area."""
    chosen, least = 1, np.inf
    for k in range(1, archive.size[0] - 1):
        area = float(archive.first[k + 1] - archive.first[k]) * float(archive.second[k - 1] - archive.second[k])
        if area < least:
            chosen, least = k, area
    return chosen
