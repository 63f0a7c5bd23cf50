"""The solution that a replanning annealing stands on, and the ways to change its order without breaking precedence."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..kernels.arrays import copy, sort_by_start
from ..kernels.compiling import at, inlined, part
from ..kernels.links import links_from, links_into
from ..kernels.phases.tables import PhaseTables
from ..kernels.references import by_reference
from ..kernels.shop import Shop
from ..kernels.shop_rules import ShopRules
from .commitments import NEW, NONE, Commitments
from .queues import trace
from .timed_solution import TURNS, Timing

MOVED_COUNT, LOOSE_COUNT, STAMP = range(3)
"""Places in `Standing.counts`."""


@by_reference
class Standing(NamedTuple):
    """`order` is by start. A move is made on `trial` and `trial_option`, which begin as copies."""

    order: np.ndarray
    option: np.ndarray
    trial: np.ndarray
    trial_option: np.ndarray
    start: np.ndarray
    end: np.ndarray
    ready: np.ndarray
    before: np.ndarray
    is_kept: np.ndarray
    loose: np.ndarray  # The operations that are moved, and then those that are new: neither costs anything to move.
    counts: np.ndarray
    slopes: np.ndarray  # By job: what a tick more would cost, added up from the first job on.
    keys: np.ndarray
    marks: np.ndarray  # By operation and by machine: the stamp of the last shift that took it along.
    machine_marks: np.ndarray
    spare: np.ndarray


def new_standing(shop: Shop) -> Standing:
    operations = len(shop.job)
    order, option, trial, trial_option, before, loose = np.zeros((6, operations), np.int32)
    start, end, ready, keys, marks = np.zeros((5, operations), np.int64)
    return Standing(
        *(order, option, trial, trial_option, start, end, ready, before),
        is_kept=np.zeros(operations, np.bool_),
        loose=loose,
        counts=np.zeros(3, np.int64),
        slopes=np.zeros(len(shop.release)),
        keys=keys,
        marks=marks,
        machine_marks=np.zeros(shop.machines, np.int64),
        spare=np.zeros((2, operations), np.int32),
    )


@part
def stand_on_trial(shop: Shop, fixed: Commitments, standing: Standing, timing: Timing) -> None:
    """`timing` must be the trial's."""
    copy(timing.partial.start, standing.start)
    copy(timing.partial.end, standing.end)
    copy(timing.partial.ready, standing.ready)
    copy(standing.trial_option, standing.option)
    copy(standing.trial, standing.order)
    sort_by_start(standing.order, standing.start, standing.spare[0])
    _join_loads(shop.phases, fixed, standing)
    trace(shop, standing.option, timing.queues, timing.totals[TURNS])
    copy(timing.queues.before, standing.before)
    copy(timing.queues.is_kept, standing.is_kept)
    moved = loose = 0
    for operation in range(len(standing.order)):
        if not standing.is_kept[operation] and is_movable(shop, fixed, standing, operation):
            standing.loose[loose], loose = operation, loose + 1
            if fixed.of[operation].machine != NEW:
                standing.loose[loose - 1], standing.loose[moved] = standing.loose[moved], operation
                moved += 1
    standing.counts[MOVED_COUNT], standing.counts[LOOSE_COUNT] = moved, loose


@inlined
def _join_loads(phases: PhaseTables | None, fixed: Commitments, standing: Standing) -> None:
    """The steps have other neighbours now. Each joins the one before it only if it shares that one's load."""
    if phases is not None:
        kind, start = NONE, NONE
        for operation in standing.order:
            own = phases.options[standing.option[operation]]
            joins = own.kind == kind != NONE and standing.start[operation] == start
            standing.option[operation] += (joins and fixed.of[operation].start == NONE) - own.joins
            kind, start = own.kind, standing.start[operation]


@inlined
def is_movable(shop: Shop, fixed: Commitments, standing: Standing, operation: int) -> bool:
    return fixed.of[operation].start == NONE and shop.option_time[standing.option[operation]] > 0


@inlined
def position_of(order: np.ndarray, operation: int) -> int:
    position = 0
    while order[at(position)] != operation:
        position += 1
    return position


@part
def shift(shop: Shop, standing: Standing, operation: int, target: int, keeps_queues: bool) -> None:
    """Take an operation just past another in the trial, and with it those that precedence ties to it.

    With `keeps_queues`, those take their own machines' queues along, so that nothing else changes its turn.
    """
    order, carried = standing.trial, standing.spare[0]
    position, last = position_of(order, operation), position_of(order, target)
    direction = 1 if last > position else -1
    standing.counts[STAMP] += 1
    stamp, count, write = standing.counts[STAMP], 0, position
    standing.marks[operation] = stamp
    for read in range(position, last + direction, direction):
        other = order[at(read)]
        machine = at(shop.option_machine[at(standing.trial_option[at(other)])])
        if standing.marks[at(other)] == stamp or standing.machine_marks[machine] == stamp:
            carried[count], count = other, count + 1
            if 0 <= other + direction < len(order) and shop.job[other + direction] == shop.job[other]:
                standing.marks[other + direction] = stamp
            _mark_linked(shop.rules, standing.marks, other, direction, stamp)
            if keeps_queues and other != operation:
                standing.machine_marks[machine] = stamp
        else:
            order[at(write)], write = other, write + direction
    for index in range(count):
        order[write + index * direction] = carried[index]


@inlined
def _mark_linked(rules: ShopRules | None, marks: np.ndarray, operation: int, direction: int, stamp: int) -> None:
    if rules is None:
        return
    if direction > 0:
        for link in links_from(rules, operation):
            marks[rules.followers[link]] = stamp
    else:
        for link in links_into(rules, operation):
            marks[rules.leaders[link]] = stamp
