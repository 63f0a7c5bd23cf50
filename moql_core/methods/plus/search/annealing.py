"""One annealing: job moves and arc moves in turn, while the temperature falls."""

from __future__ import annotations

import numpy as np

from ...kernels.archive import Archive
from ...kernels.compiling import Record, inlined, kernel
from ...kernels.shop import Shop
from ..tuning import ANNEALING
from .arc_moves import ArcMover, move_arcs
from .graph import Graph, hand_on_units, has_needs, rebuild, sort_by_times
from .job_moves import JobMover, move_jobs


@kernel
def anneal(
    shop: Shop,
    graph: Graph,
    arcs: ArcMover,
    jobs: JobMover,
    targets: np.ndarray,
    known: Archive,
    found: Archive,
    stream: np.ndarray,
    work: int,
) -> int:
    """Go on until the work or the annealing is spent. Returns the number of schedules evaluated."""
    target, evaluations = targets[0], 0
    turn = min(work, ANNEALING.turn_work * len(graph.order))
    while work > 0 and target.left > 0:
        work -= turn
        target.left -= turn
        target.temperature = temperature_of(target)
        job_work = int(turn * target.job_share)
        evaluations += move_jobs(shop, graph, jobs, target, known, found, stream, job_work)
        if job_work < turn:
            hand_on_units(shop.rules, graph, jobs.move.start, jobs.move.end)
            rebuild(shop, graph)
            evaluations += move_arcs(shop, graph, arcs, target, known, found, stream, turn - job_work)
            if has_needs(shop.rules):
                sort_by_times(graph, jobs.move.key)
    return evaluations


@inlined
def temperature_of(target: Record) -> float:
    """Jobs find their places between hot and cool. Below that only details change, and that is soon done."""
    left = max(0.0, target.left / target.length)
    if left < ANNEALING.quench:
        return target.cold * (target.cool / target.cold) ** (left / ANNEALING.quench)
    return target.cool * (target.hot / target.cool) ** ((left - ANNEALING.quench) / (1 - ANNEALING.quench))
