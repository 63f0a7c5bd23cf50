"""Which change to try next: out of the baseline's order where a job is held up, or back into it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..kernels.arrays import copy, sort_by_start
from ..kernels.chance import below, uniform
from ..kernels.compiling import inlined, part
from ..kernels.links import links_into, respect_links
from ..kernels.phases.tables import PhaseTables
from ..kernels.shop import Shop
from ..kernels.shop_rules import ShopRules
from ..kernels.start_rule import set_up_after
from .commitments import NEW, NONE, Commitments
from .reordering import LOOSE_COUNT, MOVED_COUNT, Standing, is_movable, position_of, shift


class Shares(NamedTuple):
    """How often each kind of move is tried. Those on a job's critical path get what the first four leave."""

    put_back: float = 0.12
    loose: float = 0.25  # Of an operation that is new, or moved already.
    whole_job: float = 0.08
    anywhere: float = 0.05
    other_machine: float = 0.25  # Of the moves of an operation that has a choice.
    to_family: float = 0.3  # Of the moves along a machine, where there are changeovers.
    keeping_queues: float = 0.75
    second_move: float = 0.15  # Of those on a critical path: an operation is put back as well.
    other_people: float = 0.15  # In a shop with phases, before any other is drawn.
    farthest: float = 24.0  # Places along a machine. Near ones are the likeliest.


SHARES = Shares()


@part
def propose(shop: Shop, fixed: Commitments, standing: Standing, stream: np.ndarray) -> None:
    copy(standing.order, standing.trial)
    copy(standing.option, standing.trial_option)
    if _gives_other_people(shop.phases, shop, fixed, standing, stream):
        return
    draw, moved, loose = uniform(stream), standing.counts[MOVED_COUNT], standing.counts[LOOSE_COUNT]
    direction = 2 * below(stream, 2) - 1
    if draw < SHARES.put_back and moved:
        _put_back_some(shop, fixed, standing, stream)
        return
    draw -= SHARES.put_back
    operation, other = below(stream, len(standing.order)), NONE
    if 0 <= draw < SHARES.loose and loose:
        operation = standing.loose[below(stream, loose)]
    elif not 0 <= draw - SHARES.loose - SHARES.whole_job < SHARES.anywhere:
        waiting, ahead = _critical_pair(shop, fixed, standing, stream)
        if waiting != NONE:
            operation, other = (waiting, ahead) if direction < 0 else (ahead, waiting)
    if 0 <= draw - SHARES.loose < SHARES.whole_job:
        _shift_job(shop, standing, stream, operation, direction)
        return
    if other != NONE and not is_movable(shop, fixed, standing, operation):
        operation, other, direction = other, operation, -direction
    if is_movable(shop, fixed, standing, operation):
        _move_one(shop, standing, stream, operation, other, direction)
    if other != NONE and moved and uniform(stream) < SHARES.second_move:
        _put_back(shop, fixed, standing, standing.loose[below(stream, moved)], True)


@inlined
def _gives_other_people(
    phases: PhaseTables | None, shop: Shop, fixed: Commitments, standing: Standing, stream: np.ndarray
) -> bool:
    """Another option on the same machine, which is no move: another crew, or a place in the load before it."""
    if phases is None:
        return False
    if uniform(stream) >= SHARES.other_people:
        return False
    operation = below(stream, len(standing.order))
    own, seen = standing.option[operation], 0
    for chosen in range(shop.first_option[operation], shop.first_option[operation + 1]):
        is_other = chosen != own and shop.option_machine[chosen] == shop.option_machine[own]
        if is_other and (fixed.of[operation].start == NONE or fixed.slots[chosen].start != NONE):
            seen += 1
            if below(stream, seen) == 0:
                standing.trial_option[operation] = chosen
    return seen > 0


@part
def _critical_pair(shop: Shop, fixed: Commitments, standing: Standing, stream: np.ndarray) -> tuple[int, int]:
    """On the critical path of a job that matters: an operation, and the one whose machine or resource it waits for."""
    job, wanted = 0, uniform(stream) * standing.slopes[-1]
    while job < len(standing.slopes) - 1 and standing.slopes[job] <= wanted:
        job += 1
    job = job if standing.slopes[-1] else below(stream, len(standing.slopes))
    operation, waiting, ahead, seen = shop.first[job + 1] - 1, NONE, NONE, 0.0
    while operation != NONE:
        leader = _last_leader(
            shop.rules, standing, operation, operation - 1 if _has_previous(shop, operation) else NONE
        )
        ready = standing.ready[leader] if leader != NONE else shop.release[shop.job[operation]]
        holder = _holder(shop.rules, standing, operation, ready)
        if fixed.of[operation].start != NONE:
            operation = leader if ready > fixed.of[operation].start else NONE
        elif holder == NONE or standing.end[holder] <= ready:
            operation = leader
        else:
            weight = 3.0 if shop.job[operation] == job else 1.0
            seen += weight
            if uniform(stream) * seen < weight:
                waiting, ahead = operation, holder
            operation = holder if fixed.of[holder].start == NONE else leader
    return waiting, ahead


@inlined
def _has_previous(shop: Shop, operation: int) -> bool:
    return operation > shop.first[shop.job[operation]]


@inlined
def _last_leader(rules: ShopRules | None, standing: Standing, operation: int, leader: int) -> int:
    if rules is not None:
        for link in links_into(rules, operation):
            if leader == NONE or standing.ready[rules.leaders[link]] > standing.ready[leader]:
                leader = rules.leaders[link]
    return leader


@inlined
def _holder(rules: ShopRules | None, standing: Standing, operation: int, ready: int) -> int:
    """The operation before it on its machine or, if it waits for a resource after that, the one that gives it up."""
    holder, start = int(standing.before[operation]), standing.start[operation]
    if rules is None:
        return holder
    if _has_needs(rules, operation) and start > max(ready, standing.end[holder] if holder != NONE else 0):
        for position in range(position_of(standing.order, operation) - 1, -1, -1):
            other = standing.order[position]
            if standing.end[other] == start > standing.start[other] and _has_needs(rules, other):
                return other
    return holder


@inlined
def _has_needs(rules: ShopRules, operation: int) -> bool:
    return rules.first_need[operation + 1] > rules.first_need[operation]


@part
def _move_one(shop: Shop, standing: Standing, stream: np.ndarray, operation: int, other: int, direction: int) -> None:
    """To another machine, or past `other`, or some places along its own machine."""
    first, choices = shop.first_option[operation], shop.first_option[operation + 1] - shop.first_option[operation]
    places = int(SHARES.farthest ** (uniform(stream) ** 1.5))
    if choices > 1 and uniform(stream) < SHARES.other_machine:
        step = 1 + below(stream, choices - 1)
        standing.trial_option[operation] = first + (standing.option[operation] - first + step) % choices
        places, other = places - 1, NONE
    chosen = standing.trial_option[operation]
    machine, set_up = shop.option_machine[chosen], set_up_after(shop.rules, chosen)
    to_family = set_up != 0 and uniform(stream) < SHARES.to_family
    target, position = operation, position_of(standing.order, operation) + direction
    if other != NONE and shop.option_machine[standing.option[other]] != machine:
        target, places = other, 0
    while places and 0 <= position < len(standing.order):
        passed = standing.option[standing.order[position]]
        if shop.option_machine[passed] == machine and shop.option_time[passed]:
            if to_family and target != operation and set_up_after(shop.rules, passed) == set_up:
                break
            target, places = standing.order[position], places - (not to_family)
        position += direction
    shift(shop, standing, operation, target, uniform(stream) < SHARES.keeping_queues)


@part
def _shift_job(shop: Shop, standing: Standing, stream: np.ndarray, operation: int, direction: int) -> None:
    """Let an operation's job go through the shop at a new pace: sooner from some step on, or later."""
    job, keys = shop.job[operation], standing.keys
    first, end = shop.first[job], shop.first[job + 1]
    begin = first + below(stream, operation - first + 1)
    pace, reach = 1 + uniform(stream) ** 2, uniform(stream) ** 2
    if direction < 0:
        soonest = standing.ready[begin - 1] if begin > first else shop.release[job]
        time = soonest + int(max(0, standing.start[begin] - soonest) * (1 - reach if uniform(stream) < 0.5 else reach))
    else:
        time = standing.start[begin] + int((standing.start[standing.order[-1]] + 1 - standing.start[begin]) * reach)
    copy(standing.start, keys)
    for step in range(begin, end):
        keys[step] = min(keys[step], time) if direction < 0 else max(keys[step], time)
        time += int(pace * (standing.ready[step] - standing.start[step]))
    sort_by_start(standing.trial, keys, standing.spare[0])
    respect_links(shop.rules, shop, standing.trial, standing.spare)


@part
def _put_back_some(shop: Shop, fixed: Commitments, standing: Standing, stream: np.ndarray) -> None:
    """One moved operation, or all those of its job."""
    operation = standing.loose[below(stream, standing.counts[MOVED_COUNT])]
    keeps_queues, job = uniform(stream) < SHARES.keeping_queues, shop.job[operation]
    if uniform(stream) < 0.7:
        _put_back(shop, fixed, standing, operation, keeps_queues)
        return
    for step in range(shop.first[job], shop.first[job + 1]):
        if not standing.is_kept[step] and fixed.of[step].machine != NEW and is_movable(shop, fixed, standing, step):
            _put_back(shop, fixed, standing, step, False)


@part
def _put_back(shop: Shop, fixed: Commitments, standing: Standing, operation: int, keeps_queues: bool) -> None:
    """On its machine in the baseline, between the operations that have kept their order there."""
    was, target, is_passed = fixed.of[operation], NONE, False
    if was.option == NONE:
        return
    standing.trial_option[operation] = was.option
    for other in standing.trial:
        is_passed |= other == operation
        is_in_queue = standing.is_kept[other] and fixed.of[other].machine == was.machine
        if is_in_queue and (fixed.of[other].rank < was.rank) == is_passed:
            target = other
            if not is_passed:
                break
    if target != NONE:
        shift(shop, standing, operation, target, keeps_queues)
