"""Annealing on sampled times: an operation passes others of its machine, or goes to another machine."""

from __future__ import annotations

import math

import numpy as np

from ...model.risk.sampling import DRAWS
from ..kernels.arrays import sort_by_start
from ..kernels.chance import below, uniform
from ..kernels.compiling import at, inlined, kernel
from ..kernels.shop import Shop
from ..kernels.shop_rules import ShopRules
from .lanes import Lanes, cost_of, retime
from .phased_lanes import PhasedLanes, retime_phased, share_a_person
from .tuning import ANNEALING


@kernel
def anneal_on_samples(
    shop: Shop,
    rules: ShopRules,
    phased: PhasedLanes | None,
    lanes: Lanes,
    spare: np.ndarray,
    stream: np.ndarray,
    heat: float,
    work: int,
) -> int:
    """At one temperature, until the work is spent. Returns the number of plans tried.

    Unless it is `phased`, the `shop` is without its rules, so that one compiled form serves all others.
    """
    order, count = lanes.order, len(lanes.order)
    tried, moves, stale, cost, position = 0, 0, 0, 0.0, below(stream, count)
    while work > 0:
        # After a redraw and its retiming, the order is sorted by the starts and retimed again.
        phase = moves % ANNEALING.redraw_every
        is_fresh = phase < 2
        moves, work = moves + 1, work - 4
        # A sweep, so that what a refused move has spoiled is mostly what the next must retime anyway.
        position = (position + 1 + below(stream, 4)) % count
        place, operation = position, order[at(position)]
        option = lanes.option[at(operation)]
        if is_fresh:
            if phase:
                sort_by_start(order, lanes.starts, spare)
            for each in range(0 if phase else count):
                lanes.draw[each] = below(stream, DRAWS)
            stale = 0
        else:
            place, matters = _propose(shop, rules, phased, lanes, position, stream)
            _move(order, position, place)
            stale = min(stale, position, place)
            if not matters:
                continue
        changeover, effort = _retime(shop, rules, phased, lanes, stale)
        new_cost, work, tried = cost_of(shop, rules, lanes, changeover), work - effort, tried + 1
        if is_fresh or new_cost - cost <= -heat * math.log(1 - uniform(stream)):
            cost, stale = new_cost, count
        else:
            _move(order, place, position)
            lanes.option[at(operation)], stale = option, min(position, place)
    if phased is not None:
        retime_phased(shop, phased, lanes)  # Leaves the plan that it stands on.
    return tried


@inlined
def _retime(shop: Shop, rules: ShopRules, phased: PhasedLanes | None, lanes: Lanes, stale: int) -> tuple[int, int]:
    """The total changeover, and the work done."""
    count = len(lanes.order)
    if phased is None:
        return retime(shop, rules, lanes, stale), count - stale + count // 4
    return retime_phased(shop, phased, lanes), count * ANNEALING.phased_effort


@inlined
def _propose(
    shop: Shop, rules: ShopRules, phased: PhasedLanes | None, lanes: Lanes, position: int, stream: np.ndarray
) -> tuple[int, bool]:
    """Where the operation at a position is to go, and whether that changes the plan. It may set its option."""
    order, operation = lanes.order, lanes.order[at(position)]
    first, options = shop.first_option[operation], shop.first_option[operation + 1] - shop.first_option[operation]
    passes = 1 + (below(stream, ANNEALING.farthest) if uniform(stream) < ANNEALING.far_moves else 0)
    matters = options > 1 and uniform(stream) < ANNEALING.other_machine
    if matters:
        option = first + below(stream, options - 1)
        lanes.option[operation], passes = option + (option >= lanes.option[operation]), below(stream, 2)
    machine, way, place = shop.option_machine[lanes.option[operation]], 2 * below(stream, 2) - 1, position
    while passes and 0 <= place + way < len(order):
        other = order[at(place + way)]
        if _follows(shop, rules, other if way > 0 else operation, operation if way > 0 else other):
            break
        place += way
        if shop.option_machine[at(lanes.option[at(other)])] == machine or _compete(
            rules, phased, lanes, operation, other
        ):
            passes, matters = passes - 1, True
    if phased is not None:  # Any move may part or join a load.
        matters |= place != position and phased.phases.has_loads
    return place, matters


@inlined
def _compete(rules: ShopRules, phased: PhasedLanes | None, lanes: Lanes, one: int, other: int) -> bool:
    if phased is None:
        return _share_a_need(rules, one, other)
    return share_a_person(phased.phases, lanes.option[at(one)], lanes.option[at(other)])


@inlined
def _follows(shop: Shop, rules: ShopRules, later: int, earlier: int) -> bool:
    found = later == earlier + 1 and shop.job[at(later)] == shop.job[at(earlier)]
    for link in range(rules.first_leader[at(later)], rules.first_leader[at(later + 1)]):
        found |= rules.leaders[at(link)] == earlier
    return found


@inlined
def _share_a_need(rules: ShopRules, one: int, other: int) -> bool:
    found = False
    for own in range(rules.first_need[at(one)], rules.first_need[at(one + 1)]):
        for theirs in range(rules.first_need[at(other)], rules.first_need[at(other + 1)]):
            found |= rules.needs[at(own)].first_unit == rules.needs[at(theirs)].first_unit
    return found


@inlined
def _move(order: np.ndarray, source: int, target: int) -> None:
    operation, way = order[at(source)], 1 if target > source else -1
    for position in range(source, target, way):
        order[at(position)] = order[at(position + way)]
    order[at(target)] = operation
