"""One annealing. After each move, all from the first change on is placed again."""

from __future__ import annotations

import numpy as np

from ...kernels.archive import Archive, covers, note_tried, offer
from ...kernels.arrays import copy
from ...kernels.chance import below
from ...kernels.compiling import at, inlined, kernel
from ...kernels.phases.tables import PhaseTables
from ...kernels.scoring import score_of
from ...kernels.shop import NEVER, Shop
from ...kernels.start_rule import (
    PartialSchedule,
    append_load,
    clear,
    least_end,
    next_span,
    occupy_slot,
    record_step,
    result_of,
)
from ..search.annealing import temperature_of
from ..search.target import allowance, cost_of
from .lineup import CHOOSES_CREW, MOVED, STALE_FROM, Lineup, adopt, spell_out, take_back, tidy
from .moves import Moves, propose


@kernel
def anneal_phases(
    phases: PhaseTables,
    shop: Shop,
    line: Lineup,
    new: PartialSchedule,
    moves: Moves,
    targets: np.ndarray,
    known: Archive,
    found: Archive,
    stream: np.ndarray,
    work: int,
    effort: tuple[int, int],
) -> int:
    """Go on until the work or the annealing is spent. Returns the number of schedules evaluated.

    A move that is taken is followed by one that tidies the order, unless that costs more. `effort` is the work of
    keeping an operation, and of placing it.
    """
    target, move, count, evaluations = targets[0], line.move, len(line.order), 0
    copy(line.order, line.trial)
    copy(line.option, move.option)
    until, cost, is_tidy = max(0, target.left - work), np.inf, False
    while target.left > until:
        bearable, is_move = cost, is_tidy
        if evaluations == 0:
            first, end = 0, count
        elif is_tidy:
            propose(phases, shop.rules, shop, line, moves, stream)  # type: ignore[arg-type]
            first, end = spell_out(line)
            target.temperature = temperature_of(target)
            bearable += allowance(target, stream)
        else:
            (first, end), is_tidy = tidy(phases, line), True
        target.left -= 300
        if first < end:
            kept = line.head[first - 1] if first else 0
            _place_from(phases, shop, line, new, kept, stream)
            target.left -= effort[0] * kept + effort[1] * (count - kept)
            evaluations += 1
            score = score_of(shop, result_of(new))
            note_tried(found, score[1], score)
            if not (covers(known, score) or covers(found, score)):
                offer(found, score, line.trial, move.option)
            new_cost = cost_of(shop, target, score, result_of(new))
            if new_cost <= bearable and (new_cost != cost or not is_move or _differs(line, new)):
                adopt(phases, line, new, kept)
                cost, is_tidy = new_cost, is_tidy and not is_move
                target.left -= 10 * count
        take_back(line, first, end)
    return evaluations


@inlined
def _differs(line: Lineup, new: PartialSchedule) -> bool:
    """A move of equal cost is taken if it changes anything, so as to cross a plateau."""
    differs = False
    for operation in line.move.moved[: line.counts[MOVED]]:
        differs |= new.start[operation] != line.move.start[operation]
        differs |= line.move.option[operation] != line.option[operation]
    return differs


@inlined
def _place_from(
    phases: PhaseTables, shop: Shop, line: Lineup, new: PartialSchedule, kept: int, stream: np.ndarray
) -> None:
    """What comes before keeps its slots, so only its machines and people are taken again."""
    for operation in line.order[line.counts[STALE_FROM] : kept]:
        new.phased.slots[at(operation)] = line.slots[at(operation)]
        record_step(phases, shop, new, operation, line.option[at(operation)])
    copy(new.job_ready, line.rank[: len(new.job_ready)])
    clear(shop, new)
    copy(line.rank, new.job_ready)
    for operation in line.order[:kept]:
        occupy_slot(phases, shop, new, operation, line.option[at(operation)])
    line.counts[STALE_FROM] = position = kept
    while position < len(line.order):
        operation = line.trial[at(position)]
        if line.chooses[at(operation)]:
            line.move.option[at(operation)] = _quickest_option(phases, shop, line, new, operation, stream)
        position = append_load(phases, shop, new, line.trial, line.move.option, position)


@inlined
def _quickest_option(
    phases: PhaseTables, shop: Shop, line: Lineup, new: PartialSchedule, operation: int, stream: np.ndarray
) -> int:
    """Of equals it takes any."""
    best, soonest, first = line.move.option[operation], NEVER, shop.first_option[operation]
    count, machine = shop.first_option[operation + 1] - first, shop.option_machine[best]
    offset = below(stream, count)
    for number in range(count):
        option = first + (number + offset) % count
        is_open = line.chooses[operation] != CHOOSES_CREW or shop.option_machine[option] == machine
        if is_open and not phases.options[option].joins and least_end(phases, shop, new, option) < soonest:
            end = next_span(shop, new, operation, option)[1]
            best, soonest = (option, end) if end < soonest else (best, soonest)
    return best
