"""All agents' Q-tables in one store. A state is a set of jobs, and takes room only once it is met."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..kernels.chance import scrambled
from ..kernels.compiling import inlined, kernel
from ..kernels.references import by_reference

STATE = np.dtype([("key", "u8"), ("agent", "i4"), ("first", "i4"), ("size", "i4")], align=True)
UNMET = -1
FIRST_STATES = 256
# With the index, a state takes 32 bytes, and each job in it 12. Eight jobs a state make 128.
JOBS_PER_STATE, BYTES_PER_STATE = 8, 128


@by_reference
class QTable(NamedTuple):
    """State s holds jobs[first:first + size], with their Q-values beside them. `lookup` finds it by its key."""

    used: np.ndarray  # States, and jobs in them.
    lookup: np.ndarray
    states: np.ndarray
    jobs: np.ndarray
    values: np.ndarray


def new_table(states: int = FIRST_STATES) -> QTable:
    entries = states * JOBS_PER_STATE
    index = np.full(2 * states, UNMET, np.int32)
    return QTable(np.zeros(2, np.int64), index, np.zeros(states, STATE), np.zeros(entries, np.int32), np.zeros(entries))


def can_grow(table: QTable, memory_cap: int) -> bool:
    return 2 * len(table.states) * BYTES_PER_STATE <= memory_cap


def doubled(table: QTable) -> QTable:
    larger = new_table(2 * len(table.states))
    states, entries = larger.used[:] = table.used
    larger.states[:states] = table.states[:states]
    larger.jobs[:entries], larger.values[:entries] = table.jobs[:entries], table.values[:entries]
    rebuild_index(larger)
    return larger


@inlined
def job_key(job: int) -> np.uint64:
    return scrambled(2 * job + 1)


@inlined
def state_key(agent: int, queue: np.ndarray) -> np.uint64:
    """64 bits stand for the set, so a job is taken out with one exclusive or."""
    key = scrambled(2 * agent + 2)
    for job in queue:
        key ^= job_key(job)
    return key


@inlined
def _slot(table: QTable, key: np.uint64) -> int:
    """Where the index has this key, or would put it."""
    mask = len(table.lookup) - 1
    slot = int(np.int64(key) & mask)
    while table.lookup[slot] != UNMET and table.states[table.lookup[slot]].key != key:
        slot = (slot + 1) & mask
    return slot


@kernel
def rebuild_index(table: QTable) -> None:
    for state in range(table.used[0]):
        table.lookup[_slot(table, table.states[state].key)] = state


@inlined
def find(table: QTable, key: np.uint64) -> int:
    return table.lookup[_slot(table, key)]


@inlined
def has_room(table: QTable, jobs: int) -> bool:
    return table.used[0] < len(table.states) and table.used[1] + jobs <= len(table.jobs)


@inlined
def add(table: QTable, key: np.uint64, agent: int, queue: np.ndarray) -> int:
    number, first = table.used[0], table.used[1]
    table.lookup[_slot(table, key)] = number
    state = table.states[number]
    state.key, state.agent, state.first, state.size = key, agent, first, len(queue)
    for k in range(len(queue)):
        table.jobs[first + k] = queue[k]
    table.used[0], table.used[1] = number + 1, first + len(queue)
    return number


@inlined
def best_value(table: QTable, state: int) -> float:
    """max Q(s, ·), which is 0 in a state never met."""
    best = 0.0
    if state != UNMET:
        first = table.states[state].first
        for entry in range(first, first + table.states[state].size):
            best = max(best, table.values[entry])  # No reward is negative, so no value is.
    return best
