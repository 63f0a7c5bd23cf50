"""An instance as flat arrays."""

from __future__ import annotations

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ...model.instance import Instance, Job
from ...model.objectives import DEFAULT_OBJECTIVES, Form, Objective, ObjectivePair
from ...model.settled import settled
from ...model.timeline import Timeline

NEVER = 2**62
NO_ORIGIN = 2**60
CRITERION = np.dtype([("form", "i8"), ("worth", "f8")])
CLOCK = np.dtype([(name, "i8") for name in ("first_span", "end_span", "repeat_from", "period", "per_period", "total")])
SPAN = np.dtype([(name, "i8") for name in ("begin", "end", "open_before")])


class Shop(NamedTuple):
    """Operations are numbered job by job. Those of job j are first[j] up to first[j + 1], and likewise for options."""

    job: np.ndarray
    first: np.ndarray
    release: np.ndarray
    wait: np.ndarray
    next_release: np.ndarray  # By operation: the release of its job's next step.
    first_option: np.ndarray
    option_machine: np.ndarray
    option_time: np.ndarray
    clocks: np.ndarray  # One per machine, then the shop's own. A clock without spans is always open.
    spans: np.ndarray
    criteria: np.ndarray  # The objectives, in the order of `kernel_order`.
    origins: np.ndarray  # By criterion and job. NO_ORIGIN for a job that does not count.
    machines: int
    timed: bool  # Whether there is any wait, downtime or release of a later step.
    flexible: bool


def flattened(instance: Instance, objectives: ObjectivePair = DEFAULT_OBJECTIVES) -> Shop:
    criteria = kernel_order(objectives)
    operations, releases, timelines = settled(instance)
    options = [operation.options for operation in operations]
    clocks, spans = _clock_tables([*timelines, instance.calendar.timeline if instance.calendar else None])
    first_operations = np.array(instance.first_operations, np.int32)
    next_release = np.roll(np.array([operation.release for operation in operations], np.int64), -1)
    next_release[first_operations[1:] - 1] = 0
    return Shop(
        job=np.repeat(np.arange(len(instance.jobs), dtype=np.int32), np.diff(first_operations)),
        first=first_operations,
        release=np.array(releases, np.int64),
        wait=np.array([operation.wait for operation in operations], np.int64),
        next_release=next_release,
        first_option=np.array(list(accumulate(map(len, options), initial=0)), np.int32),
        option_machine=np.array([option.machine for own in options for option in own], np.int32),
        option_time=np.array([option.duration for own in options for option in own], np.int64),
        clocks=clocks,
        spans=spans,
        criteria=np.array([(each.form, _worth(instance, each)) for each in criteria], CRITERION),
        origins=np.array([[_origin(each, job) for job in instance.jobs] for each in criteria], np.int64),
        machines=len(instance.machines),
        timed=any(timelines) or any(operation.wait for operation in operations) or bool(next_release.any()),
        flexible=any(len(own) > 1 for own in options),
    )


def kernel_order(objectives: ObjectivePair) -> ObjectivePair:
    """Searches put a cap on the first, and minimise the second. A largest value is the better one to cap."""
    first, second = objectives
    return objectives if first.form is Form.LARGEST else (second, first)


def machine_slots(shop: Shop) -> np.ndarray:
    """Where each machine's part begins in an array with room for every operation that it could get."""
    counts = np.bincount(shop.option_machine, minlength=shop.machines)
    return np.concatenate(([0], np.cumsum(counts))).astype(np.int32)


def shortest_times(shop: Shop) -> np.ndarray:
    return np.minimum.reduceat(shop.option_time, shop.first_option[:-1])


def mean_time(shop: Shop) -> float:
    return max(1.0, float(shortest_times(shop).mean()))


def _worth(instance: Instance, objective: Objective) -> float:
    """What one unit weighs in a search, where 1 is a tick of one job. The largest value moves with all jobs."""
    return len(instance.jobs) if objective.form is Form.LARGEST else 1


def _origin(objective: Objective, job: Job) -> int:
    origin = objective.origin(job)
    return NO_ORIGIN if origin is None else origin


def _clock_tables(timelines: list[Timeline | None]) -> tuple[np.ndarray, np.ndarray]:
    clocks = np.zeros(len(timelines), CLOCK)
    spans: list[tuple[int, int, int]] = []
    for index, line in enumerate(timelines):
        if line:
            first_span = len(spans)
            spans += [(*span, total) for span, total in zip(line.spans, line.totals, strict=False)]
            clocks[index] = first_span, len(spans), line.repeat_from, line.period, line.open_per_period, line.totals[-1]
    return clocks, np.array(spans, SPAN)
