"""An annealing that keeps pins, and knows what each move away from the baseline costs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..kernels.archive import Archive, covers, new_archive, note_tried, offer
from ..kernels.arrays import copy
from ..kernels.compiling import Record, inlined, kernel, part
from ..kernels.references import by_reference
from ..kernels.scoring import Score
from ..kernels.shop import Shop
from ..kernels.start_rule import result_of
from ..plus.search.target import allowance, cost_of, find_slopes
from .commitments import NONE, Commitments
from .moves import propose
from .reordering import Standing, stand_on_trial
from .timed_solution import MISSED, MOVES, Timing
from .timing import slide_of, timed


class Prices(NamedTuple):
    """What an annealing adds to its Target's cost."""

    move: float = 0.0
    slide: float = 0.0  # Of a tick's delay to the baseline.
    miss: float = 0.0  # Of a tick by which a pin is missed.


@by_reference
class Plans(NamedTuple):
    """An archive in which, of two equal plans, the one that delays the baseline's starts less stays."""

    archive: Archive
    slid: np.ndarray  # By row.


def new_plans(shop: Shop) -> Plans:
    archive = new_archive(shop)
    return Plans(archive, np.zeros(len(archive.row), np.int64))


@part
def _equal_row(archive: Archive, score: Score) -> int:
    for point in range(archive.size[0] if score[2] == archive.excess[0] else 0):
        if archive.first[point] == score[0] and archive.second[point] == score[1]:
            return archive.row[point]
    return NONE


@part
def _is_wanted(plans: Plans, score: Score, slid: int) -> bool:
    if not covers(plans.archive, score):
        return True
    row = _equal_row(plans.archive, score)
    return row != NONE and slid < plans.slid[row]


@kernel
def keep(plans: Plans, score: Score, slid: int, order: np.ndarray, option: np.ndarray) -> None:
    if _is_wanted(plans, score, slid):
        offer(plans.archive, score, order, option)
        row = _equal_row(plans.archive, score)
        if row != NONE:
            copy(order, plans.archive.orders[row])
            copy(option, plans.archive.options[row])
            plans.slid[row] = slid


@kernel
def anneal(
    shop: Shop,
    fixed: Commitments,
    standing: Standing,
    timing: Timing,
    aims: np.ndarray,
    prices: Prices,
    quench: float,
    known: Plans,
    found: Plans,
    stream: np.ndarray,
    steps: int,
) -> None:
    """Go on from `standing.order` for so many steps. Plans that `known` lacks are left in `found`."""
    aim, cost = aims[0], np.inf
    copy(standing.order, standing.trial)
    copy(standing.option, standing.trial_option)
    for step in range(steps + 1):
        if step:
            propose(shop, fixed, standing, stream)
            aim.left -= 1
            if _is_unchanged(standing):
                continue
        score = timed(shop, fixed, standing.trial, standing.trial_option, timing)
        moves, missed = timing.totals[MOVES], timing.totals[MISSED]
        aim.temperature = _temperature(aim, quench)
        new_cost = cost_of(shop, aim, score, result_of(timing.partial)) + prices.move * moves + prices.miss * missed
        most = cost + allowance(aim, stream)
        is_plan = not missed and moves >= fixed.least_moved
        if is_plan:
            note_tried(found.archive, step, score)
        # Most moves end here, before the dearer work of settling ties.
        if new_cost > most and (not is_plan or covers(known.archive, score)):
            continue
        slid = slide_of(fixed, timing.partial.start, standing.trial_option)
        if is_plan and _is_wanted(known, score, slid):
            keep(found, score, slid, standing.trial, standing.trial_option)
        new_cost += prices.slide * slid
        if new_cost <= most:
            cost = new_cost
            stand_on_trial(shop, fixed, standing, timing)
            _weigh_jobs(shop, fixed, standing, timing, aim, score)


@inlined
def _is_unchanged(standing: Standing) -> bool:
    differences = 0
    for k in range(len(standing.order)):
        differences |= (standing.order[k] ^ standing.trial[k]) | (standing.option[k] ^ standing.trial_option[k])
    return differences == 0


@inlined
def _temperature(aim: Record, quench: float) -> float:
    left = aim.left / aim.length
    return 0.0 if left < quench else aim.cold * (aim.hot / aim.cold) ** left


@part
def _weigh_jobs(shop: Shop, fixed: Commitments, standing: Standing, timing: Timing, aim: Record, score: Score) -> None:
    slopes = standing.slopes
    find_slopes(
        shop, aim, (0 if fixed.moved_is_first else score[0], score[1], score[2]), result_of(timing.partial), slopes
    )
    for job in range(1, len(slopes)):
        slopes[job] += slopes[job - 1]
