"""An order of operations, timed with many sets of times at once: a lane for each, so that loops become vector code.

It only steers the search. Absences are left out, and work in progress takes its planned time.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.plan.objectives import Form
from ..kernels.clocks import after_wait, finish
from ..kernels.compiling import at, inlined
from ..kernels.references import by_reference
from ..kernels.shop import Shop
from ..kernels.shop_rules import ShopRules
from ..replan.queues import Queues, count_moves
from .tuning import ANNEALING

LANES = ANNEALING.lanes
LARGEST, TOTAL, COUNT, CHANGEOVER = map(int, Form)
MOVES = len(Form)
AIM = np.dtype([("form", "i8"), ("is_expected", "i8"), ("weight", "f8"), ("limit", "f8"), ("penalty", "f8")])


@by_reference
class Lanes(NamedTuple):
    """`ends` and `ready` have a row for each operation, and a last one of zeros that stands for none."""

    order: np.ndarray
    option: np.ndarray
    factors: np.ndarray  # A long run of them for each spread.
    first_factor: np.ndarray  # By option: where its spread's begin.
    draw: np.ndarray  # By operation: where its lanes begin in those.
    ends: np.ndarray
    ready: np.ndarray
    starts: np.ndarray  # By operation, in the planned lane.
    last_on: np.ndarray  # By machine.
    set_up: np.ndarray
    holder: np.ndarray  # By unit of a resource.
    sums: np.ndarray  # Three rows of working space.
    aims: np.ndarray
    origins: np.ndarray  # By aim and job.
    weights: np.ndarray
    mean_time: float
    option_rank: np.ndarray  # As in a replan's Commitments.
    queues: Queues


@inlined
def _raise_to(row: np.ndarray, other: np.ndarray, more: np.float32) -> None:
    for lane in range(LANES):
        value = other[at(lane)] + more
        row[at(lane)] = value if value > row[at(lane)] else row[at(lane)]


@inlined
def retime(shop: Shop, rules: ShopRules, lanes: Lanes, first: int) -> int:
    """All from that position on. Returns the total changeover."""
    none, changeovers = len(lanes.order), 0
    lanes.last_on[:], lanes.holder[:] = none, none
    for machine in range(shop.machines):
        lanes.set_up[machine] = rules.first_set_up[machine]
    for position in range(none):
        operation = lanes.order[at(position)]
        option = at(lanes.option[at(operation)])
        machine, before, changeover = at(shop.option_machine[option]), none, 0
        if shop.option_time[option]:
            before, lanes.last_on[machine] = lanes.last_on[machine], operation
            if rules.has_changeovers:
                changeover = rules.changeovers[at(lanes.set_up[machine] + rules.option_family[option])]
                lanes.set_up[machine], changeovers = rules.option_set_up[option], changeovers + changeover
        is_new = position >= first
        if is_new:
            _find_starts(shop, rules, lanes, operation, before, changeover)
        if rules.has_needs:
            _take_units(rules, lanes, operation, is_new)
        if is_new:
            _find_ends(shop, rules, lanes, operation, option)
    return changeovers


@inlined
def _find_starts(shop: Shop, rules: ShopRules, lanes: Lanes, operation: int, before: int, changeover: int) -> None:
    """They are left in the first row of `sums`."""
    start, none = lanes.sums[0], len(lanes.order)
    previous = operation - 1 if operation > shop.first[at(shop.job[at(operation)])] else none
    ready, free = lanes.ready[at(previous)], lanes.ends[at(before)]
    release, more = np.float32(rules.release[at(operation)]), np.float32(changeover)
    for lane in range(LANES):
        one, other = ready[at(lane)], free[at(lane)] + more
        one = one if one > other else other
        start[at(lane)] = one if one > release else release
    for link in range(rules.first_leader[at(operation)], rules.first_leader[at(operation + 1)]):
        _raise_to(start, lanes.ready[at(rules.leaders[at(link)])], np.float32(0))
    lanes.starts[at(operation)] = start[0]


@inlined
def _take_units(rules: ShopRules, lanes: Lanes, operation: int, is_new: bool) -> None:
    """Those that come free first in the planned lane. The other lanes keep that order, as a replay does."""
    for index in range(rules.first_need[at(operation)], rules.first_need[at(operation + 1)]):
        need = rules.needs[at(index)]
        for _ in range(need.units):
            best, soonest = 0, np.float32(np.inf)
            for unit in range(need.first_unit, need.end_unit):
                holder = lanes.holder[at(unit)]
                if holder != operation and lanes.ends[at(holder), 0] < soonest:
                    best, soonest = unit, lanes.ends[at(holder), 0]
            if is_new:
                _raise_to(lanes.sums[0], lanes.ends[at(lanes.holder[at(best)])], np.float32(0))
                lanes.starts[at(operation)] = lanes.sums[0, 0]
            lanes.holder[at(best)] = operation


@inlined
def _find_ends(shop: Shop, rules: ShopRules, lanes: Lanes, operation: int, option: int) -> None:
    start, end, time = lanes.sums[0], lanes.ends[at(operation)], np.float32(shop.option_time[option])
    factors = lanes.factors[at(lanes.first_factor[option] + lanes.draw[at(operation)]) :]
    for lane in range(LANES):
        end[at(lane)] = start[at(lane)] + time * factors[at(lane)]
    end[0] = start[0] + time
    if not shop.timed:
        return
    clock, ready = rules.option_clock[option], lanes.ready[at(operation)]
    if time and shop.clocks[clock].total:
        first, last = start[0], end[0]
        for lane in range(LANES):
            first, last = min(first, start[at(lane)]), max(last, end[at(lane)])
        # Most work lies within one open stretch in all lanes.
        if finish(shop, clock, int(first), int(last - first) + 1) != int(first) + int(last - first) + 1:
            for lane in range(LANES):
                end[lane] = finish(shop, clock, int(start[lane]), int(end[lane] - start[lane] + 0.5))
    for lane in range(LANES):
        ready[at(lane)] = end[at(lane)]
    for lane in range(LANES if shop.wait[at(operation)] else 0):
        ready[lane] = after_wait(shop, operation, int(start[lane]), int(end[lane]))


@inlined
def cost_of(shop: Shop, rules: ShopRules, lanes: Lanes, changeover: int) -> float:
    cost = 0.0
    for index in range(len(lanes.aims)):
        aim = lanes.aims[index]
        if aim.is_expected:
            value = _expected(shop, rules, lanes, index)
        elif aim.form == MOVES:
            value = _moves(shop, lanes)
        else:
            value = changeover if aim.form == CHANGEOVER else _planned(shop, rules, lanes, index)
        cost += aim.weight * value + aim.penalty * max(0.0, value - aim.limit)
    return cost


@inlined
def _moves(shop: Shop, lanes: Lanes) -> int:
    for position in range(len(lanes.order)):
        lanes.queues.turns[position] = lanes.order[position]
    return count_moves(shop, lanes, lanes.option, lanes.queues, len(lanes.order))  # type: ignore[arg-type]


@inlined
def _planned(shop: Shop, rules: ShopRules, lanes: Lanes, aim: int) -> float:
    form, value = lanes.aims[aim].form, 0.0
    for job in range(lanes.origins.shape[1]):
        done = np.float32(0)
        for chain in range(rules.first_chain[at(job)], rules.first_chain[at(job + 1)]):
            done = max(done, lanes.ready[at(shop.first[at(chain + 1)] - 1), 0])
        past = max(0.0, done - lanes.origins[aim, job])
        if form == LARGEST:
            value = max(value, past)
        else:
            value += lanes.weights[aim, job] * (past if form == TOTAL else past > 0)
    return value


@inlined
def _expected(shop: Shop, rules: ShopRules, lanes: Lanes, aim: int) -> float:
    """A count is blurred, so that a move which only brings a late order nearer is rewarded too."""
    total, spare, zero = lanes.sums[1], lanes.sums[2], np.float32(0)
    is_count, blur = lanes.aims[aim].form == COUNT, np.float32(ANNEALING.blur * lanes.mean_time)
    haste = np.float32(ANNEALING.haste / (ANNEALING.late_order * lanes.mean_time if is_count else 1.0))
    haste = haste if lanes.aims[aim].weight else zero
    total[:] = 0
    for job in range(lanes.origins.shape[1]):
        chains = rules.first_chain[at(job)], rules.first_chain[at(job + 1)]
        done = lanes.ready[at(shop.first[at(chains[1])] - 1)]
        if chains[1] - chains[0] > 1:
            spare[:] = 0
            for chain in range(chains[0], chains[1]):
                _raise_to(spare, lanes.ready[at(shop.first[at(chain + 1)] - 1)], zero)
            done = spare
        due, weight = lanes.origins[aim, job], lanes.weights[aim, job]
        if is_count:
            due -= blur / np.float32(2)
            for lane in range(LANES):
                past = done[at(lane)] - due if done[at(lane)] > due else zero
                total[at(lane)] += past / (past + blur) + haste * done[at(lane)]
        else:
            for lane in range(LANES):
                past = done[at(lane)] - due if done[at(lane)] > due else zero
                total[at(lane)] += weight * past + haste * done[at(lane)]
    value = 0.0
    for lane in range(LANES):
        value += total[at(lane)]
    return value / LANES
