"""Works out the named quantities while the dispatcher builds a schedule."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.shop.instance import Instance
from ..kernels.compiling import inlined
from ..kernels.dispatching.dispatcher import DispatchState, duration_of
from ..kernels.references import by_reference
from ..kernels.scoring import last_chain
from ..kernels.shop import Shop, by_chain, shortest_times
from ..kernels.start_rule import changeover_time, ready_after_links, result_of
from .interpreter import LARGEST
from .quantities import MEASURED

NO_JOB = -1
JOB = np.dtype([(name, "f8") for name in ("release", "due", "weight", "work", "steps", "work_left", "steps_left")])
MACHINE = np.dtype([("work", "f8"), ("work_left", "f8")])
OPERATION = np.dtype([(name, "i8") for name in ("job", "time", "machine")])


@by_reference
class Measures(NamedTuple):
    """Until an operation is placed, it counts with its shortest time, on the machine that has that time."""

    named: np.ndarray  # One record, with a field for each quantity.
    values: np.ndarray  # The same memory, by slot.
    stack: np.ndarray
    jobs: np.ndarray  # Of the instance, whatever chains they are cut into.
    machines: np.ndarray
    operations: np.ndarray
    looks_ahead: bool  # Whether next_queue_work is wanted, which costs more than all the rest.


def new_measures(instance: Instance, shop: Shop, stack_size: int, looks_ahead: bool) -> Measures:
    times, operations = shortest_times(shop), np.zeros(len(shop.job), OPERATION)
    operation_of_option = np.repeat(np.arange(len(times)), np.diff(shop.first_option))
    fastest = np.lexsort((shop.option_time, operation_of_option))[shop.first_option[:-1]]
    operations["job"] = by_chain(shop, np.arange(len(instance.jobs)))[shop.job]
    operations["time"], operations["machine"] = times, shop.option_machine[fastest]

    jobs, machines = np.zeros(len(instance.jobs), JOB), np.zeros(shop.machines, MACHINE)
    jobs["release"] = [job.release for job in instance.jobs]
    jobs["due"] = [LARGEST * instance.scale if job.due is None else job.due for job in instance.jobs]
    jobs["weight"] = [job.weight for job in instance.jobs]
    jobs["work"] = np.bincount(operations["job"], times, len(jobs))
    jobs["steps"] = np.bincount(operations["job"], times > 0, len(jobs))
    machines["work"] = np.bincount(operations["machine"], times, len(machines))

    named = np.zeros(1, MEASURED)
    named["jobs"], named["machines"], named["mean_duration"] = len(jobs), len(machines), times.mean()
    return Measures(named, named.view(np.float64), np.zeros(stack_size), jobs, machines, operations, looks_ahead)


@inlined
def begin_measuring(measures: Measures) -> None:
    for job in measures.jobs:
        job.work_left, job.steps_left = job.work, job.steps
    for machine in measures.machines:
        machine.work_left = machine.work


@inlined
def count_as_done(measures: Measures, operation: int) -> None:
    done = measures.operations[operation]
    measures.jobs[done.job].work_left -= done.time
    measures.jobs[done.job].steps_left -= 1
    measures.machines[done.machine].work_left -= done.time


@inlined
def measure_queue(shop: Shop, state: DispatchState, measures: Measures, machine: int, size: int, without: int) -> None:
    """`without` is a job to leave out of the queue, or NO_JOB."""
    length = work = 0
    for job in state.queue[:size]:
        if job != without:
            length += 1
            work += duration_of(shop, state, job)
    named = measures.named[0]
    named.queue_length, named.queue_work = length, work
    named.machine, named.machine_work_left = machine + 1, measures.machines[machine].work_left
    named.progress = state.placed[0] / len(state.order)


@inlined
def measure_job(shop: Shop, state: DispatchState, measures: Measures, machine: int, chain: int) -> None:
    named, partial, operation = measures.named[0], state.partial, state.next_operation[chain]
    number, now = measures.operations[operation].job, state.could_start[chain]
    job = measures.jobs[number]
    named.duration = duration_of(shop, state, chain)
    named.changeover = changeover_time(shop.rules, partial.set_up[machine], state.option[operation])
    named.now, named.idle = now, now - partial.machine_free[machine]
    named.waited = now - ready_after_links(shop.rules, partial.ready, operation, partial.job_ready[chain])
    named.work_left, named.steps_left, named.total_work = job.work_left, job.steps_left, job.work
    named.release, named.due, named.slack = job.release, job.due, job.due - now - job.work_left
    named.weight, named.job = job.weight, number + 1
    named.next_duration = named.next_queue_work = 0
    if operation + 1 < shop.first[chain + 1]:
        following = measures.operations[operation + 1]
        named.next_duration = following.time
        if measures.looks_ahead and following.time:
            for other in state.waiting[state.slots[following.machine] : state.filled[following.machine]]:
                named.next_queue_work += duration_of(shop, state, other)


@inlined
def measure_schedule(shop: Shop, state: DispatchState, measures: Measures) -> None:
    named, result = measures.named[0], result_of(state.partial)
    named.makespan = named.flow_time = 0
    for job in range(len(measures.jobs)):
        completion = result.completions[last_chain(shop.rules, result, job)]
        named.makespan = max(named.makespan, completion)
        named.flow_time += max(0, completion - measures.jobs[job].release)
