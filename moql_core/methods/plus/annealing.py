"""One annealing: job moves and arc moves in turn, while the temperature falls."""

from __future__ import annotations

import numpy as np

from ..kernels.archive import Archive
from ..kernels.compiling import Record, inlined, kernel
from ..kernels.shop import Shop
from .arc_moves import ArcMover, move_arcs
from .graph import Graph, rebuild
from .job_moves import JobMover, move_jobs

TURN_WORK = 600  # Per operation.
QUENCH = 0.12  # The last share of an annealing, in which it falls from cool to cold.


@kernel
def anneal(
    shop: Shop,
    graph: Graph,
    arcs: ArcMover,
    jobs: JobMover,
    aims: np.ndarray,
    known: Archive,
    found: Archive,
    stream: np.ndarray,
    work: int,
) -> int:
    """Go on until the work or the annealing is spent. Returns the number of schedules evaluated."""
    aim, evaluations = aims[0], 0
    turn = min(work, TURN_WORK * len(graph.order))
    while work > 0 and aim.left > 0:
        work -= turn
        aim.left -= turn
        aim.temperature = _temperature(aim)
        job_work = int(turn * aim.job_share)
        evaluations += move_jobs(shop, graph, jobs, aim, known, found, stream, job_work)
        rebuild(shop, graph)
        evaluations += move_arcs(shop, graph, arcs, aim, known, found, stream, turn - job_work)
    return evaluations


@inlined
def _temperature(aim: Record) -> float:
    """Jobs find their places between hot and cool. Below that only details change, and that is soon done."""
    left = max(0.0, aim.left / aim.length)
    if left < QUENCH:
        return aim.cold * (aim.cool / aim.cold) ** (left / QUENCH)
    return aim.cool * (aim.hot / aim.cool) ** ((left - QUENCH) / (1 - QUENCH))
