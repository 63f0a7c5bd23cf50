"""Copying and sorting that allocate nothing."""

from __future__ import annotations

from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .compiling import at, inlined, part

SORTED_RUN = 128  # A power of two. Insertion sorts runs of this length; in longer ones its cost would soar.


@intrinsic
def _moved_as_bytes(_: Any, source: Any, target: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if is_alike := source.dtype == target.dtype and source.layout == target.layout == "C":
            given = context.make_array(source)(context, builder, arguments[0])
            filled = context.make_array(target)(context, builder, arguments[1])
            cgutils.raw_memmove(builder, filled.data, given.data, filled.nitems, filled.itemsize)
        return context.get_constant(types.boolean, is_alike)

    return types.boolean(source, target), generate


@inlined
def copy(source: np.ndarray, target: np.ndarray) -> None:
    """As much as `target` holds. The loop is a last resort, since it is vectorised anew wherever it is called."""
    if not _moved_as_bytes(source, target):
        for k in range(len(target)):
            target[k] = source[k]


@part
def sort_by_start(order: np.ndarray, start: np.ndarray, spare: np.ndarray) -> None:
    """Stable, and quick on the nearly sorted orders that it gets. `spare` is working space, as long as `order`."""
    for position in range(1, len(order)):
        operation, slot, first = order[position], position, position & -SORTED_RUN
        while slot > first and start[at(order[at(slot - 1)])] > start[at(operation)]:
            order[at(slot)] = order[at(slot - 1)]
            slot -= 1
        order[at(slot)] = operation
    width = SORTED_RUN
    while width < len(order):
        for middle in range(width, len(order), 2 * width):
            _merge_runs(order, start, spare, middle - width, middle, min(middle + width, len(order)))
        width *= 2


@inlined
def _merge_runs(order: np.ndarray, start: np.ndarray, spare: np.ndarray, first: int, middle: int, end: int) -> None:
    """Only the stretch in which the two runs overlap is touched."""
    slot = right = middle
    while slot > first and start[at(order[at(slot - 1)])] > start[at(order[at(middle)])]:
        slot -= 1
        spare[at(slot)] = order[at(slot)]
    left = slot
    while left < middle:
        if right < end and start[at(order[at(right)])] < start[at(spare[at(left)])]:
            order[at(slot)], right = order[at(right)], right + 1
        else:
            order[at(slot)], left = spare[at(left)], left + 1
        slot += 1
