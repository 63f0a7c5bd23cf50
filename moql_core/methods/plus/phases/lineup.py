"""The solution that an annealing stands on, and the order that a move makes of it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...kernels.arrays import copy, sort_by_start
from ...kernels.compiling import at, inlined, part
from ...kernels.phases.tables import NONE, SLOT, PhaseTables
from ...kernels.references import by_reference
from ...kernels.shop import Shop
from ...kernels.start_rule import PartialSchedule
from ..search.proposals import Proposal, new_proposal

KEEPS, CHOOSES_CREW, CHOOSES_ALL = range(3)
MOVED, STALE_FROM = range(2)


@by_reference
class Lineup(NamedTuple):
    """A move gives some operations a `place`: the position before which they go. Their `move.key` is a time to suit.

    `move.ready` is when an operation's first box has come, if it passes on boxes.
    """

    order: np.ndarray
    option: np.ndarray
    slots: np.ndarray
    position: np.ndarray
    head: np.ndarray  # By position: where its load begins.
    turn: np.ndarray  # By position: the latest start so far.
    move: Proposal
    place: np.ndarray
    chooses: np.ndarray  # What an operation leaves open until it is placed.
    trial: np.ndarray  # The order with the move.
    rank: np.ndarray
    group: np.ndarray  # By option: its kind of load, or else its machine and family. The machines have the first.
    can_use: np.ndarray  # By machine and group: an operation that has such an option.
    counts: np.ndarray  # How many are MOVED, and the position from which a trial has left its own times.


def new_lineup(shop: Shop) -> Lineup:
    assert shop.phases and shop.rules
    count, kind = len(shop.job), shop.phases.options["kind"]
    families = shop.rules.option_family.astype(np.int64) * shop.machines + shop.option_machine
    group = shop.machines + np.unique(np.where(kind == NONE, families, -1 - kind), return_inverse=True)[1]
    order, option, position, place, chooses, trial = np.zeros((6, count), np.int32)
    turn, rank = np.zeros((2, count), np.int64)
    return Lineup(
        order,
        option,
        np.zeros(count, SLOT),
        position,
        np.arange(count + 1, dtype=np.int32),
        turn,
        new_proposal(shop),
        place,
        chooses,
        trial,
        rank,
        group.astype(np.int32),
        np.full(group.max() + 1, NONE, np.int32),
        np.zeros(2, np.int64),
    )


@inlined
def put(line: Lineup, operation: int, place: int, time: int, option: int) -> None:
    move = line.move
    if not move.is_moved[operation]:
        move.moved[line.counts[MOVED]], move.is_moved[operation] = operation, True
        line.counts[MOVED] += 1
    line.place[operation], move.key[operation], move.option[operation] = place, time, option


@inlined
def place_at(line: Lineup, time: int) -> int:
    """Ahead of all that starts then or later."""
    low, high = 0, len(line.turn)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if line.turn[at(middle)] < time else (low, middle)
    return int(line.head[low])


@inlined
def load_end(line: Lineup, position: int) -> int:
    end = position + 1
    while line.head[end] != end:
        end += 1
    return end


@inlined
def spell_out(line: Lineup) -> tuple[int, int]:
    """Write the move into `trial`. Returns the stretch of positions that it touches."""
    move, order, first, end = line.move, line.order, len(line.order), 0
    moved = move.moved[: line.counts[MOVED]]
    for operation in moved:
        position, place = line.position[operation], line.place[operation]
        first, end = min(first, position, place), max(end, position + 1, place)
        line.rank[operation] = place * len(order) + position
    sort_by_start(moved, line.rank, move.spare)
    filled, taken = first, 0
    for position in range(first, end + 1):
        while taken < len(moved) and line.place[at(moved[taken])] == position:
            line.trial[at(filled)], filled, taken = moved[taken], filled + 1, taken + 1
        if position < end and not move.is_moved[at(order[at(position)])]:
            line.trial[at(filled)], filled = order[at(position)], filled + 1
    return first, end


@inlined
def tidy(phases: PhaseTables, line: Lineup) -> tuple[int, int]:
    """Write the order of starts into `trial`, with the steps of each load joined. Returns the stretch that differs."""
    trial, option, start = line.trial, line.move.option, line.move.start
    sort_by_start(trial, start, line.move.spare)
    for position in range(1, len(trial) if phases.has_loads else 0):
        operation, place = trial[position], position
        while place and start[at(trial[place - 1])] == start[at(operation)]:
            if phases.options[at(option[at(trial[place - 1])])].kind <= phases.options[at(option[at(operation)])].kind:
                break
            trial[place], place = trial[place - 1], place - 1
        trial[place] = operation
    first, kind, time = len(trial), NONE, 0
    for position in range(len(trial)):
        operation = at(trial[position])
        own = phases.options[at(option[operation])]
        option[operation] += (own.kind == kind != NONE and start[operation] == time) - own.joins
        kind, time = own.kind, start[operation]
        if trial[position] != line.order[position] or option[operation] != line.option[operation]:
            first = min(first, position)
    return first, len(trial)


@part
def adopt(phases: PhaseTables, line: Lineup, new: PartialSchedule, first: int) -> None:
    """Stand on the trial, which differs from that position on."""
    move, latest = line.move, line.turn[first - 1] if first else 0
    for position in range(first, len(line.order)):
        operation = line.trial[at(position)]
        slot, before = new.phased.slots[at(operation)], new.phased.slots[at(line.trial[at(max(0, position - 1))])]
        line.order[at(position)], line.position[at(operation)] = operation, position
        line.option[at(operation)], line.slots[at(operation)] = move.option[at(operation)], slot
        is_behind = slot.has_joined and (slot.kind, slot.start) == (before.kind, before.start)
        line.head[at(position)] = line.head[at(position - 1)] if is_behind else position
        line.turn[at(position)] = latest = max(latest, slot.start)
        move.start[at(operation)], move.end[at(operation)] = slot.start, slot.end
        move.ready[at(operation)] = slot.first_box if phases.steps[at(operation)].feeds else slot.ready
    line.counts[STALE_FROM] = len(line.order)


@inlined
def take_back(line: Lineup, first: int, end: int) -> None:
    """Make the trial the present solution again."""
    copy(line.order[first:end], line.trial[first:end])
    for operation in line.order[first:end]:
        line.move.option[at(operation)] = line.option[at(operation)]
    for operation in line.move.moved[: line.counts[MOVED]]:
        line.move.is_moved[at(operation)], line.chooses[at(operation)] = False, KEEPS
    line.counts[MOVED] = 0
