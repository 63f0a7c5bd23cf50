"""Decides whether a schedule is feasible. Plain Python, and no code in common with the kernels."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from .errors import InputError
from .instance import MAX_TOTAL_TICKS, Instance


class Placement(NamedTuple):
    """An operation in ticks. `ready` is when its job can go on: the end, plus any wait."""

    job: int
    step: int
    machine: int
    start: int
    end: int
    ready: int


def check(instance: Instance, starts: Sequence[int], machines: Sequence[int]) -> list[Placement]:
    """Every operation's placement, or an InputError that names the first rule broken."""
    if not len(starts) == len(machines) == len(instance.operations):
        raise InputError(f"the schedule does not place exactly the shop's {len(instance.operations)} operations")
    placements: list[Placement] = []
    for index, job in enumerate(instance.jobs):
        ready = job.release
        for step, operation in enumerate(job.operations):
            start, machine = starts[len(placements)], machines[len(placements)]
            duration = dict(operation.options).get(machine)
            if duration is None:
                raise _broken(instance, index, step, "it is on a machine that cannot do it")
            if start < ready:
                raise _broken(instance, index, step, "it starts before its job is ready")
            if start < operation.release:
                raise _broken(instance, index, step, "it starts before its own release")
            if start > MAX_TOTAL_TICKS:
                raise _broken(instance, index, step, "it starts past the limit on times")
            if duration and instance.earliest_start(machine, start) != start:
                raise _broken(instance, index, step, "it starts while its machine is down")
            if operation.in_progress and start != (instance.earliest_start(machine, 0) if duration else 0):
                raise _broken(instance, index, step, "it is in progress, but does not go first")
            end = instance.finish(machine, start, duration)
            ready = instance.after_wait(start, end, operation.wait)
            placements.append(Placement(index, step, machine, start, end, ready))
    _check_machines(instance, placements)
    return placements


def objectives(instance: Instance, placements: Sequence[Placement]) -> tuple[int, int]:
    """Makespan and total flow time, in ticks."""
    completions = [placements[first - 1].ready for first in instance.first_operations[1:]]
    return max(completions), sum(completions) - sum(job.release for job in instance.jobs)


def _check_machines(instance: Instance, placements: list[Placement]) -> None:
    queues = defaultdict(list)
    for placement in placements:
        if placement.end > placement.start:
            queues[placement.machine].append(placement)
    for machine, queue in queues.items():
        for earlier, later in pairwise(sorted(queue, key=lambda placement: placement.start)):
            if later.start < earlier.end:
                cause = f"it overlaps job {instance.jobs[earlier.job].name} on {instance.machines[machine].name}"
                raise _broken(instance, later.job, later.step, cause)


def _broken(instance: Instance, job: int, step: int, cause: str) -> InputError:
    return InputError(cause, f"job {instance.jobs[job].name}, step {step + 1}")
