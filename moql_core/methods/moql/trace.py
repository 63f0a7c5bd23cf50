"""An episode as the kernel logged it, in a form that a page can step through."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ...model.plan.schedule import Schedule
from .episodes import FINAL, Log


@dataclass(frozen=True)
class Update:
    """after = before + α (reward + γ next_best − before)"""

    reward: float
    next_best: float
    before: float
    after: float


@dataclass(frozen=True)
class Decision:
    """`values` has the Q-value of each job in the queue, as the agent saw them. A queue of one never explores."""

    machine: int
    job: int
    operation: int
    values: dict[int, float]
    explored: bool
    local_updates: tuple[Update, ...]
    final_update: Update
    quantities: dict[str, float] = field(default_factory=dict)
    """What a variant's local rewards saw."""


@dataclass(frozen=True)
class Episode:
    """`objective` is 0 for makespan, 1 for flow time. Empty operations and work in progress need no decision."""

    objective: int
    decisions: tuple[Decision, ...]
    schedule: Schedule
    quantities: dict[str, float] = field(default_factory=dict)
    """What a variant's final reward saw."""


def read_episode(log: Log, objective: int, local: list[int], schedule: Schedule, job_of_chain: np.ndarray) -> Episode:
    """`local` lists the kinds of local update that were made."""
    decisions = []
    for step in range(log.progress[0]["decisions"]):
        operation, _, next_best, explored = log.decisions[step].tolist()
        updates = [Update(reward, next_best, before, after) for reward, before, after in log.updates[step].tolist()]
        queue = np.flatnonzero(~np.isnan(log.seen[step]))
        decisions.append(
            Decision(
                machine=int(schedule.machines[operation]),
                job=schedule.instance.steps[operation].job,
                operation=operation,
                values={int(job_of_chain[chain]): float(log.seen[step, chain]) for chain in queue},
                explored=explored,
                local_updates=tuple(updates[kind] for kind in local),
                final_update=updates[FINAL],
            )
        )
    return Episode(objective, tuple(decisions), schedule)
