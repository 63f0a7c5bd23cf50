"""Moves of a step, a load or a job to another place in the order, another machine, or other people."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...kernels.chance import below, uniform
from ...kernels.compiling import at, inlined, part
from ...kernels.links import links_from
from ...kernels.phases.tables import NONE, PhaseTables
from ...kernels.shop import Shop
from ...kernels.shop_rules import ShopRules
from ..search.proposals import propose_job_move
from .lineup import CHOOSES_ALL, CHOOSES_CREW, MOVED, Lineup, load_end, place_at, put


class Moves(NamedTuple):
    """How often each move is tried."""

    jobs: float = 0.2  # The share that move a whole job,
    shifts: float = 0.25  # and a step or load a little way off or to another option. The rest meet another step.
    reach: float = 3.0  # How far off, in lengths of the step.
    whole_load: float = 0.5  # The share that take a step's load along.
    alike: float = 0.5  # The share of meetings that are with a step of its own family.
    further: float = 0.7  # The chance that a meeting is with the next such step instead, again and again.
    trades: float = 0.4  # The share of meetings in which the two trade places,
    routes: float = 0.6  # and the chance that their next steps do too, or those before, as far as they are alike.
    choosing: float = 0.5  # The share of moves after which the moved steps choose their people or machines again.
    making_way: float = 0.5  # The share in which a job's other steps keep their distance in time, not just their order.
    look_out: int = 60  # So many places are searched for a load that has room for such a step.


@part
def propose(phases: PhaseTables, rules: ShopRules, shop: Shop, line: Lineup, moves: Moves, stream: np.ndarray) -> None:
    move, draw, choice = line.move, uniform(stream), CHOOSES_ALL
    operation, whole = below(stream, len(line.order)), uniform(stream) < moves.whole_load
    if draw < moves.jobs:
        for moved in move.moved[: propose_job_move(shop, move, line.turn[-1] + 1, stream)]:
            if move.key[moved] != move.start[moved]:
                _send(phases, shop, line, moves, moved, place_at(line, move.key[moved]), move.key[moved], 1)
    elif draw < moves.jobs + moves.shifts:
        _shift(phases, shop, line, moves, operation, whole, stream)
        choice = CHOOSES_ALL if move.option[operation] == line.option[operation] else 0
    else:
        _meet(phases, shop, line, moves, operation, whole, stream)
        choice = CHOOSES_CREW
    _keep_precedence(phases, rules, shop, line, moves, uniform(stream) < moves.making_way)
    for moved in move.moved[: line.counts[MOVED] if uniform(stream) < moves.choosing else 0]:
        if not phases.options[move.option[moved]].joins:
            line.chooses[moved] = choice


@inlined
def _shift(
    phases: PhaseTables, shop: Shop, line: Lineup, moves: Moves, operation: int, whole: bool, stream: np.ndarray
) -> None:
    move, option, first = line.move, line.option[operation], shop.first_option[operation]
    reach = moves.reach * uniform(stream) * (move.end[operation] - move.start[operation] + 1)
    if shop.first_option[operation + 1] > first + 1 and uniform(stream) < 0.6:
        option, reach = first + below(stream, shop.first_option[operation + 1] - first), reach * below(stream, 2)
    time = move.start[operation] + int((2 * uniform(stream) - 1) * reach)
    place = place_at(line, time)
    if uniform(stream) < 0.1:  # Any place at all, also among steps with one start.
        place = line.head[below(stream, len(line.head))]
        time = line.turn[min(place, len(line.turn) - 1)]
    _put_load(phases, shop, line, operation, whole, place, time, option - phases.options[option].joins)


@inlined
def _meet(
    phases: PhaseTables, shop: Shop, line: Lineup, moves: Moves, operation: int, whole: bool, stream: np.ndarray
) -> None:
    """It passes a step on a machine that it can use, joins that step's load, or trades places with it."""
    move, side, alike = line.move, 2 * below(stream, 2) - 1, uniform(stream) < moves.alike
    _note_options(shop, line, operation)
    own, other = line.head[line.position[operation]], NONE
    for position in range(own + side, len(line.order) if side > 0 else -1, side):
        chosen = line.option[at(line.order[at(position)])]
        if line.head[at(position)] == position and (
            line.can_use[at(line.group[at(chosen)] if alike else shop.option_machine[at(chosen)])] == operation
        ):
            other = line.order[position + below(stream, load_end(line, position) - position)]
            if uniform(stream) >= moves.further:
                break
    if other == NONE:
        return
    head, option = line.head[line.position[other]], _option_like(phases, shop, line, operation, line.option[other])
    kind, trades = phases.options[option].kind, uniform(stream) < moves.trades
    shares = kind != NONE and kind == line.slots[other].kind
    if shares and not trades and phases.steps[operation].size <= line.slots[other].room:
        if whole and uniform(stream) < 0.5:  # The other load comes here, as far as there is room.
            operation, other, head = other, operation, own
            option = _option_like(phases, shop, line, operation, line.option[other])
        if option != NONE and phases.options[option].kind != NONE:
            _put_load(phases, shop, line, operation, whole, head + 1, move.start[other], option + 1)
    elif not whole and (shares or (trades and kind == NONE)):
        _trade(phases, shop, line, moves, operation, other, stream)
    else:
        behind = side > 0 or (not trades and uniform(stream) < 0.3)
        place, time = (load_end(line, head), move.end[other]) if behind else (head, move.start[other])
        _put_load(phases, shop, line, operation, whole, place, move.start[other] if trades else time, option)
        option = _option_like(phases, shop, line, other, line.option[operation])
        if trades and option != NONE:
            _put_load(phases, shop, line, other, True, own, move.start[operation], option)


@inlined
def _trade(
    phases: PhaseTables, shop: Shop, line: Lineup, moves: Moves, one: int, other: int, stream: np.ndarray
) -> None:
    along = shop.job[one] != shop.job[other]
    before = along and uniform(stream) < moves.routes
    after = along and uniform(stream) < moves.routes
    own, others = shop.first[shop.job[one] : shop.job[one] + 2], shop.first[shop.job[other] : shop.job[other] + 2]
    back, ahead = min(one - own[0], other - others[0]), min(own[1] - one, others[1] - other)
    for step in range(-back if before else 0, ahead if after else 1):
        mine = _option_like(phases, shop, line, one + step, line.option[other + step])
        theirs = _option_like(phases, shop, line, other + step, line.option[one + step])
        for operation, host, option in ((one + step, other + step, mine), (other + step, one + step, theirs)):
            if option != NONE and (step == 0 or (mine != NONE and theirs != NONE)):
                joins = phases.options[line.option[host]].joins and phases.options[option].kind != NONE
                put(line, operation, line.position[host], line.move.start[host], option + joins)


@inlined
def _note_options(shop: Shop, line: Lineup, operation: int) -> None:
    for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
        line.can_use[at(shop.option_machine[at(option)])] = line.can_use[at(line.group[at(option)])] = operation


@inlined
def _option_like(phases: PhaseTables, shop: Shop, line: Lineup, operation: int, model: int) -> int:
    """Its option on the same machine, or NONE: for the same kind of load if it can be, and else with its own crew."""
    best, most, crew = NONE, 0, phases.options[line.option[operation]].crew
    for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
        if shop.option_machine[at(option)] == shop.option_machine[at(model)]:
            likeness = 1 + 2 * (line.group[at(option)] == line.group[at(model)])
            likeness += phases.options[at(option)].crew == crew
            best, most = (option, likeness) if likeness > most else (best, most)
    return best


@part
def _put_load(
    phases: PhaseTables, shop: Shop, line: Lineup, operation: int, whole: bool, place: int, time: int, option: int
) -> None:
    """With `whole`, the others in its load come along if they can."""
    head, joins = line.head[line.position[operation]], phases.options[option].joins
    if not whole or phases.options[option].kind == NONE:
        put(line, operation, place, time, option)
        return
    for member in line.order[head : load_end(line, head)]:
        own = _option_like(phases, shop, line, member, option)
        if own != NONE and line.group[own] == line.group[option]:
            put(line, member, place, time, own + joins)
            joins = 1


@part
def _send(
    phases: PhaseTables, shop: Shop, line: Lineup, moves: Moves, operation: int, place: int, time: int, side: int
) -> None:
    """To that place, or into the nearest load on that side of it that has room."""
    option = line.move.option[operation] - phases.options[line.move.option[operation]].joins
    if phases.options[option].kind != NONE:
        _note_options(shop, line, operation)
        first = place if side > 0 else place - 1
        for position in range(first, max(-1, min(len(line.order), first + side * moves.look_out)), side):
            host = line.order[at(position)]
            slot = line.slots[at(host)]
            if (
                line.head[at(position)] == position
                and line.can_use[at(line.group[at(line.option[at(host)])])] == operation
                and slot.kind != NONE
                and slot.room >= phases.steps[operation].size
                and not line.move.is_moved[host]
                and host != operation
            ):
                option = _option_like(phases, shop, line, operation, line.option[host]) + 1
                place, time = position + 1, slot.start
                break
    put(line, operation, place, time, option)


@inlined
def _keep_precedence(
    phases: PhaseTables, rules: ShopRules, shop: Shop, line: Lineup, moves: Moves, making_way: bool
) -> None:
    """A moved operation pulls its predecessors ahead of it, and then pushes its successors."""
    move = line.move
    for side in (-1, 1):
        index, changed = 0, False
        while index < line.counts[MOVED]:
            operation, index = move.moved[index], index + 1
            step, links = phases.steps[operation], links_from(rules, operation)
            has_next = operation + 1 < shop.first[shop.job[operation] + 1]
            for number in range(step.end_before - step.first_before if side < 0 else len(links) + has_next):
                if side < 0:
                    other = phases.before[step.first_before + number].operation
                else:
                    other = rules.followers[links.start + number] if number < len(links) else operation + 1
                earlier = other if side < 0 else operation
                time = move.key[operation] + side * (move.ready[earlier] - move.start[earlier])
                is_in_the_way = making_way and not move.is_moved[other] and (time - move.start[other]) * side > 0
                if is_in_the_way or (_rank(line, operation) - _rank(line, other)) * side > 0:
                    changed |= move.is_moved[other]
                    own, place = line.place[operation], place_at(line, time)
                    if side < 0:
                        place = min(place, line.head[max(0, own - phases.options[move.option[operation]].joins)])
                    elif place < own:
                        place = load_end(line, own - 1)
                    _send(phases, shop, line, moves, other, place, time, side)
            if index == line.counts[MOVED] and changed:
                index, changed = 0, False


@inlined
def _rank(line: Lineup, operation: int) -> int:
    """Those that move to one place keep their order."""
    return 2 * line.place[operation] if line.move.is_moved[operation] else 2 * line.position[operation] + 1
