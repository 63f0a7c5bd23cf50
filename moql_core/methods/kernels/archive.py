"""The non-dominated solutions met so far."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .compiling import inlined, kernel, part
from .decoders import copy
from .shop import Shop

MAX_POINTS = 200
MIN_POINTS = 20
MAX_STORED_OPERATIONS = 2_000_000
TRIED_KEPT = 128


class Archive(NamedTuple):
    """The first size[0] points, by rising makespan. Point k's solution is in row[k] of `orders` and `options`."""

    size: np.ndarray
    makespan: np.ndarray
    flow: np.ndarray
    row: np.ndarray
    orders: np.ndarray
    options: np.ndarray
    tried: np.ndarray


def new_archive(shop: Shop) -> Archive:
    operations = len(shop.job)
    rows = 1 + min(MAX_POINTS, max(MIN_POINTS, MAX_STORED_OPERATIONS // operations))
    return Archive(
        size=np.zeros(1, np.int64),
        makespan=np.zeros(rows, np.int64),
        flow=np.zeros(rows, np.int64),
        row=np.arange(rows),
        orders=np.zeros((rows, operations), np.int32),
        options=np.zeros((rows, operations), np.int32),
        tried=np.full((TRIED_KEPT, 2), -1, np.int64),
    )


@inlined
def points_up_to(archive: Archive, makespan: int) -> int:
    """How many points have this makespan or less."""
    low, high = 0, archive.size[0]
    while low < high:
        middle = (low + high) >> 1
        if archive.makespan[middle] <= makespan:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def covers(archive: Archive, makespan: int, flow: int) -> bool:
    count = points_up_to(archive, makespan)
    return count > 0 and archive.flow[count - 1] <= flow


@inlined
def note_tried(archive: Archive, serial: int, makespan: int, flow: int) -> None:
    archive.tried[serial % TRIED_KEPT, 0], archive.tried[serial % TRIED_KEPT, 1] = makespan, flow


@kernel
def offer(archive: Archive, makespan: int, flow: int, order: np.ndarray, option: np.ndarray) -> bool:
    """Keep a solution unless a point is as good in both objectives. Returns whether it entered."""
    if covers(archive, makespan, flow):
        return False
    place = points_up_to(archive, makespan - 1)
    while place < archive.size[0] and archive.flow[place] >= flow:
        _remove(archive, place)
    row = archive.row[archive.size[0]]
    for k in range(archive.size[0], place, -1):
        _move(archive, k - 1, k)
    archive.makespan[place], archive.flow[place], archive.row[place] = makespan, flow, row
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
        offer(target, source.makespan[k], source.flow[k], source.orders[source.row[k]], source.options[source.row[k]])
    source.size[0] = 0
    for serial in range(share, TRIED_KEPT, shares):
        note_tried(target, serial, source.tried[serial, 0], source.tried[serial, 1])


@inlined
def _move(archive: Archive, source: int, target: int) -> None:
    archive.makespan[target], archive.flow[target] = archive.makespan[source], archive.flow[source]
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
        area = float(archive.makespan[k + 1] - archive.makespan[k]) * float(archive.flow[k - 1] - archive.flow[k])
        if area < least:
            chosen, least = k, area
    return chosen
