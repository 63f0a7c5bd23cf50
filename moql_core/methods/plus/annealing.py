"""One annealing: job moves and arc moves in turn, while the temperature falls and the fine finds its level."""

from __future__ import annotations

import math

import numpy as np

from ..kernels.archive import Archive
from ..kernels.compiling import kernel
from ..kernels.shop import Shop
from .arc_moves import ArcMover, move_arcs
from .graph import Graph, figures, rebuild
from .job_moves import JobMover, move_jobs

TURN_WORK = 600  # Per operation.
FINE_PACE = 15.0  # Over a whole annealing, the fine can change by a factor of e to this power.
LEAST_FINE, MOST_FINE = 0.02, 3.0  # Per job.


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
    aim, evaluations, job_count = aims[0], 0, len(shop.release)
    turn = min(work, TURN_WORK * len(graph.order))
    while work > 0 and aim.left > 0:
        aim.temperature = aim.cold * (aim.hot / aim.cold) ** (aim.left / aim.length)
        job_work = int(turn * aim.job_share)
        evaluations += move_jobs(shop, graph, jobs, aim, known, found, stream, job_work)
        rebuild(shop, graph)
        evaluations += move_arcs(shop, graph, arcs, aim, known, found, stream, turn - job_work)
        # The fine rises while the cap is broken and falls while it is kept, so the search runs along the cap.
        step = FINE_PACE * turn / aim.length
        fine = aim.fine * math.exp(step if figures(shop, graph)[0] > aim.cap else -step)
        aim.fine = min(MOST_FINE * job_count, max(LEAST_FINE * job_count, fine))
        work -= turn
        aim.left -= turn
    return evaluations
