"""A run's Q-tables as a DataFrame. A Run does not hold them, so they are learnt again from its seed."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from ..methods.catalogue import METHODS
from ..methods.kernels.criteria import kernel_order
from ..methods.moql.method import Moql
from ..methods.moql.variant import PAPER_STATE, MoqlVariant
from ..methods.risk.method import minds_spread
from ..methods.solver import Solver
from ..model.errors import InputError
from ..model.plan.run import Run

COLUMNS = ["objective", "machine", "state", "job", "q"]


def q_table_frame(run: Run) -> pd.DataFrame:
    able = [name for name, kind in METHODS.items() if issubclass(kind, Moql)]
    if run.settings.method not in able:
        raise InputError(f"{run.settings.method} has no Q-table of queues; {' and '.join(able)} have", "method")
    if minds_spread(run.settings):
        raise InputError("its agents learnt on the planned times; solve for those objectives to see their Q-tables")
    solver = Solver(run.instance, replace(run.settings, cycles=run.cycles, seconds=None, schedules=None))
    if solver.finish().front.points != run.front.points:
        raise InputError("its seed and cycles do not give this run's front again, so its Q-tables cannot be had")
    method, shop = solver.method, run.instance
    assert isinstance(method, Moql)
    rows = [
        (objective.name, machine.name, state, shop.jobs[job].name, value)
        for side, objective in enumerate(kernel_order(run.settings.objectives))
        for place, machine in enumerate(shop.machines)
        for state, values in _states(method, run, side, place)
        for job, value in values.items()
    ]
    return pd.DataFrame(rows, columns=COLUMNS)


def _states(method: Moql, run: Run, side: int, machine: int) -> Iterator[tuple[object, dict[int, float]]]:
    """The paper's state is told by the names of the jobs in the queue, and any other by its number."""
    if isinstance(method, MoqlVariant) and run.settings.parameters["state"] != PAPER_STATE:
        yield from method.coarse_table(side, machine).items()
    else:
        for values in method.q_table(side, machine):
            yield tuple(run.instance.jobs[job].name for job in values), values
