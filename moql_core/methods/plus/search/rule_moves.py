"""Further moves for shops with assemblies, changeovers or resources, and the mending of precedence after any move."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...kernels.arrays import sort_by_start
from ...kernels.chance import below, uniform
from ...kernels.compiling import Record, at, inlined, part
from ...kernels.links import links_from, links_into
from ...kernels.references import by_reference
from ...kernels.shop import Shop
from ...kernels.shop_rules import ShopRules
from ...kernels.start_rule import changeover_time
from ..tuning import RULE_MOVES
from .proposals import CHOOSE, Proposal, propose_job_move

NONE = -1


@by_reference
class Causes(NamedTuple):
    """Why the operations of the present schedule start when they do."""

    position: np.ndarray
    machine_before: np.ndarray
    machine_after: np.ndarray
    changeover: np.ndarray  # Ahead of each operation.
    last_on: np.ndarray  # By machine.
    slopes: np.ndarray  # By job.
    is_critical: np.ndarray
    blocker: np.ndarray  # By critical operation: the one that keeps it waiting, or NONE if it is not held up.
    movable: (
        np.ndarray
    )  # The critical operations that are held up, or have another machine. The last entry counts them.


def new_causes(shop: Shop) -> Causes:
    count = len(shop.job) if shop.rules else 0
    position, before, after, blocker = np.zeros((4, count), np.int32)
    changeover, last_on = np.zeros(count, np.int64), np.zeros(shop.machines, np.int32)
    slopes, is_critical, movable = np.zeros(len(shop.release)), np.zeros(count, np.bool_), np.zeros(count + 1, np.int32)
    return Causes(position, before, after, changeover, last_on, slopes, is_critical, blocker, movable)


@part
def trace_causes(rules: ShopRules, shop: Shop, order: np.ndarray, move: Proposal, causes: Causes) -> None:
    """Follow the critical path back from each job that has a slope."""
    _note_neighbours(rules, shop, order, move, causes)
    for job in range(len(shop.release)):
        causes.is_critical[shop.first[job + 1] - 1] = causes.slopes[job] > 0
    movable = 0
    for position in range(len(order) - 1, -1, -1):
        operation = order[at(position)]
        if not causes.is_critical[at(operation)]:
            continue
        cause, until = NONE, rules.release[at(operation)]
        if operation > shop.first[at(shop.job[at(operation)])]:
            cause, until = operation - 1, move.ready[at(operation - 1)]
        for link in links_into(rules, operation):
            leader = rules.leaders[link]
            if move.ready[leader] > until:
                cause, until = leader, move.ready[leader]
        blocker = (
            _blocker(rules, shop, order, move, causes, operation, until) if until < move.start[operation] else NONE
        )
        causes.blocker[at(operation)] = blocker
        if max(cause, blocker) != NONE:
            causes.is_critical[cause if blocker == NONE else blocker] = True
        causes.movable[at(movable)] = operation
        if _has_needs(rules, operation) or not rules.has_needs:  # The graph moves the others more quickly.
            movable += blocker != NONE or _options(shop, operation) > 1
    causes.movable[-1] = movable


@inlined
def _note_neighbours(rules: ShopRules, shop: Shop, order: np.ndarray, move: Proposal, causes: Causes) -> None:
    causes.last_on[:] = NONE
    for position in range(len(order)):
        operation = at(order[position])
        option = move.option[operation]
        machine, before, changeover = at(shop.option_machine[at(option)]), NONE, 0
        if move.end[operation] > move.start[operation]:
            before, causes.last_on[machine] = causes.last_on[machine], operation
            set_up = rules.first_set_up[machine]
            if before != NONE:
                set_up, causes.machine_after[at(before)] = rules.option_set_up[at(move.option[at(before)])], operation
            changeover = changeover_time(rules, set_up, option)
        causes.machine_before[operation], causes.machine_after[operation] = before, NONE
        causes.position[operation], causes.changeover[operation] = position, changeover
        causes.is_critical[operation] = False


@inlined
def _blocker(
    rules: ShopRules, shop: Shop, order: np.ndarray, move: Proposal, causes: Causes, operation: int, until: int
) -> int:
    """The operation ahead on its machine or, if one ends later, a recent one that held some resource."""
    blocker, before, start = NONE, causes.machine_before[operation], move.start[operation]
    if before != NONE and move.end[before] + causes.changeover[operation] > until:
        blocker, until = before, move.end[before] + causes.changeover[operation]
    if _has_needs(rules, operation):
        position = causes.position[operation]
        for earlier in range(position - 1, max(-1, position - 3 * shop.machines), -1):
            if until >= start:
                break
            other = order[at(earlier)]
            if until < move.end[at(other)] <= start and _has_needs(rules, other):
                blocker, until = other, move.end[at(other)]
    return blocker


@inlined
def _has_needs(rules: ShopRules, operation: int) -> bool:
    return rules.first_need[at(operation + 1)] > rules.first_need[at(operation)]


@inlined
def _options(shop: Shop, operation: int) -> int:
    return shop.first_option[at(operation + 1)] - shop.first_option[at(operation)]


@part
def propose_with_rules(
    rules: ShopRules,
    shop: Shop,
    order: np.ndarray,
    move: Proposal,
    causes: Causes,
    target: Record,
    length: int,
    stream: np.ndarray,
) -> int:
    """Fill `moved`, by rising key, and return how many there are."""
    draw, rechoose = uniform(stream), shop.flexible and uniform(stream) < RULE_MOVES.new_machines
    if draw < target.operation_moves:
        count, rechoose = _move_operation(shop, order, move, causes, stream), False
    elif draw < target.operation_moves + target.family_moves:
        count = _join_family(rules, shop, move, causes, stream)
    else:
        count = propose_job_move(shop, move, length, stream)
    count = _keep_precedence(rules, shop, order, move, causes, count)
    sort_by_start(move.moved[:count], move.key, move.spare)
    for operation in move.moved[: count if rechoose else 0]:
        if _options(shop, operation) > 1 and move.key[operation] != move.start[operation]:
            move.option[operation] = CHOOSE
    return count


@inlined
def _move_operation(shop: Shop, order: np.ndarray, move: Proposal, causes: Causes, stream: np.ndarray) -> int:
    """A critical operation and what holds it up trade turns, or one goes to another machine, or a little way off."""
    blind = causes.movable[-1] == 0 or uniform(stream) < RULE_MOVES.blind
    operation = order[below(stream, len(order))] if blind else causes.movable[below(stream, causes.movable[-1])]
    blocker = NONE if blind else causes.blocker[operation]
    if blocker != NONE and uniform(stream) < 0.5:
        operation, key = blocker, move.start[operation] + 1
    else:
        key = move.start[operation if blocker == NONE else blocker]
    reach, direction = move.end[operation] - move.start[operation], 1 if key > move.start[operation] else -1
    if _options(shop, operation) > 1 and (blocker == NONE or uniform(stream) < RULE_MOVES.other_machine):
        option = shop.first_option[operation] + below(stream, _options(shop, operation) - 1)
        move.option[operation] = option + (option >= move.option[operation])
        key = move.start[operation] + int((2 * uniform(stream) - 1.3) * reach)
    elif blocker == NONE:
        key += int((2 * uniform(stream) - 1) * RULE_MOVES.reach * reach)
    elif uniform(stream) < RULE_MOVES.further:
        key += direction * int(uniform(stream) * RULE_MOVES.reach * reach)
    move.moved[0], move.key[operation] = operation, key - (key == move.start[operation])
    return 1


@inlined
def _join_family(rules: ShopRules, shop: Shop, move: Proposal, causes: Causes, stream: np.ndarray) -> int:
    """An operation next to a changeover joins another run of its family: with its job, alone, or with its own run."""
    operation = 0
    for _ in range(RULE_MOVES.family_draws):
        operation = below(stream, len(move.start))
        if causes.changeover[operation]:
            break
    forward, host, left_run = uniform(stream) < 0.5, operation, False
    operation = causes.machine_before[operation] if uniform(stream) < 0.3 else operation
    if operation == NONE:
        return 0
    family, host = rules.option_family[move.option[operation]], operation
    while True:
        host = causes.machine_after[host] if forward else causes.machine_before[host]
        if host == NONE:
            return 0
        same = rules.option_family[move.option[host]] == family
        if same and left_run and uniform(stream) > RULE_MOVES.further:
            break
        left_run |= not same
    key, draw, count = move.start[host] + (not forward), uniform(stream), 0
    if draw < RULE_MOVES.with_job:
        job = shop.job[operation]
        for step in range(shop.first[job], shop.first[job + 1]):
            move.moved[count], move.key[step] = step, move.start[step] + key - move.start[operation]
            count += 1
        return count
    while operation != NONE and operation != host and rules.option_family[move.option[operation]] == family:
        move.moved[count], move.key[operation] = operation, key
        count += 1
        operation = causes.machine_after[operation] if draw > 1 - RULE_MOVES.with_run else NONE
    return count


@inlined
def _keep_precedence(
    rules: ShopRules, shop: Shop, order: np.ndarray, move: Proposal, causes: Causes, count: int
) -> int:
    """A moved operation pulls its predecessors ahead of it, and pushes its successors. Lists all that move."""
    low, high = len(order), -1
    for operation in move.moved[:count]:
        move.is_moved[at(operation)] = True
        low, high = min(low, causes.position[at(operation)]), max(high, causes.position[at(operation)])
    position = high
    while position >= low:
        operation, position = order[at(position)], position - 1
        if move.is_moved[at(operation)]:
            if operation > shop.first[shop.job[operation]]:
                low = min(low, _keep_apart(move, causes, operation, operation - 1, -1))
            for link in links_into(rules, operation):
                low = min(low, _keep_apart(move, causes, operation, rules.leaders[link], -1))
    position, count = low, 0
    while position <= high:
        operation, position = order[at(position)], position + 1
        if move.is_moved[at(operation)]:
            move.moved[count], count = operation, count + 1
            if operation + 1 < shop.first[shop.job[operation] + 1]:
                high = max(high, _keep_apart(move, causes, operation, operation + 1, 1))
            for link in links_from(rules, operation):
                high = max(high, _keep_apart(move, causes, operation, rules.followers[link], 1))
    return count


@inlined
def _keep_apart(move: Proposal, causes: Causes, operation: int, other: int, side: int) -> int:
    """Move the other too if it is not on its side: -1 is before, 1 after. Returns the position to look on from."""
    key = move.key[other] if move.is_moved[other] else move.start[other]
    if (key - move.key[operation]) * side > 0:
        return causes.position[operation]
    earlier = other if side < 0 else operation
    move.key[other] = move.key[operation] + side * max(1, move.ready[earlier] - move.start[earlier])
    move.is_moved[other] = True
    return causes.position[other]
