"""The names that a formula can use, and where each is known."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

TIME, COUNT, NUMBER = "time", "count", "number"


class Quantity(NamedTuple):
    """The kernels hold a TIME in ticks, and formulas see it in the input's own unit."""

    name: str
    kind: str
    meaning: str


OF_JOB = (
    Quantity("duration", TIME, "The processing time of the job's next operation, on this machine"),
    Quantity("changeover", TIME, "The time to set this machine up for that operation"),
    Quantity("now", TIME, "When the operation could start, but for any changeover"),
    Quantity("waited", TIME, "How long the job has been ready for it by then"),
    Quantity("idle", TIME, "How long the machine has been free by then"),
    Quantity("work_left", TIME, "The job's processing time that is still to do, with this operation"),
    Quantity("steps_left", COUNT, "The job's operations that are still to do, with this one"),
    Quantity("total_work", TIME, "The job's whole processing time"),
    Quantity("next_duration", TIME, "The processing time of the operation after this one, or 0"),
    Quantity("next_queue_work", TIME, "The work that waits at the machine of that operation, or 0"),
    Quantity("release", TIME, "When the job is released"),
    Quantity("due", TIME, "When the job is due, or 1e100 if it has no due date"),
    Quantity("slack", TIME, "The same as due - now - work_left"),
    Quantity("weight", NUMBER, "The job's weight"),
    Quantity("job", COUNT, "The job's place in the file, from 1"),
)
OF_MACHINE = (
    Quantity("queue_length", COUNT, "The number of jobs in the machine's queue"),
    Quantity("queue_work", TIME, "The sum of their durations"),
    Quantity("machine_work_left", TIME, "The processing time that the machine has still to do"),
    Quantity("machine", COUNT, "The machine's place in the file, from 1"),
    Quantity("progress", NUMBER, "The share of all operations that are placed, from 0 to 1"),
)
OF_SHOP = (
    Quantity("jobs", COUNT, "The number of jobs"),
    Quantity("machines", COUNT, "The number of machines"),
    Quantity("mean_duration", TIME, "The mean processing time of an operation"),
)
OF_EPISODE = (
    Quantity("for_makespan", COUNT, "1 in an episode for the makespan, and 0 in any other"),
    Quantity("cycle", COUNT, "The number of the cycle, from 1"),
)
OF_OUTCOME = (
    Quantity("objective", NUMBER, "The finished schedule's value in this episode's objective"),
    Quantity("best", NUMBER, "The lowest value of the earlier episodes for that objective"),
    Quantity("average", NUMBER, "The mean value of those episodes"),
    Quantity("makespan", TIME, "The finished schedule's makespan"),
    Quantity("flow_time", TIME, "The finished schedule's total flow time"),
)

QUANTITIES = {each.name: each for each in (*OF_JOB, *OF_MACHINE, *OF_SHOP, *OF_EPISODE, *OF_OUTCOME)}
SLOTS = {name: slot for slot, name in enumerate(QUANTITIES)}
MEASURED = np.dtype([(name, "f8") for name in QUANTITIES])


class Scope(NamedTuple):
    """What one kind of formula may use. `label` names that kind in a message."""

    label: str
    quantities: tuple[Quantity, ...]

    @property
    def names(self) -> list[str]:
        return [each.name for each in self.quantities]


RULE = Scope("a rule", (*OF_JOB, *OF_MACHINE, *OF_SHOP))
LOCAL = Scope("a local reward", (*RULE.quantities, *OF_EPISODE))
FINAL = Scope("the final reward", (*OF_OUTCOME, *OF_SHOP, *OF_EPISODE))
