"""The dispatcher, on which rules and agents all build their schedules, a decision at a time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import copy
from ..compiling import inlined, part
from ..links import links_from, links_into
from ..phases.tables import PhaseTables
from ..references import by_reference
from ..scoring import Score, score_of
from ..shop import NEVER, Shop, machine_slots
from ..shop_rules import NOT_SET_UP, ShopRules
from ..start_rule import (
    PartialSchedule,
    append,
    changeover_time,
    clear,
    new_partial_schedule,
    next_span,
    result_of,
    span_from,
)
from .crews import append_step, choose_option


@by_reference
class DispatchState(NamedTuple):
    """Each job waits at the machine where its next operation would finish first.

    Machine m's jobs are waiting[slots[m]:filled[m]], by rising number. `order` and `option` are the solution so far.
    An operation may take its options from `first_choice` up to `end_choice`: all of them, unless an agent narrows that.
    """

    partial: PartialSchedule
    placed: np.ndarray
    order: np.ndarray
    option: np.ndarray
    first_choice: np.ndarray
    end_choice: np.ndarray
    next_operation: np.ndarray
    unmet: np.ndarray  # By operation: how many of those that it is linked behind are not placed yet.
    could_start: np.ndarray  # By job, on the machine where it waits, but for any changeover.
    soonest_finish: np.ndarray  # By machine.
    queued: np.ndarray  # By machine: the time that the jobs which wait there will take.
    is_stale: np.ndarray  # By machine: whether resources were taken since its queue was last timed.
    slots: np.ndarray
    filled: np.ndarray
    waiting: np.ndarray
    queue: np.ndarray


def new_dispatch_state(shop: Shop) -> DispatchState:
    operations, jobs, slots = len(shop.job), len(shop.release), machine_slots(shop)
    return DispatchState(
        partial=new_partial_schedule(shop),
        placed=np.full(1, operations, np.int64),
        order=np.zeros(operations, np.int32),
        option=np.zeros(operations, np.int32),
        first_choice=shop.first_option[:-1].copy(),
        end_choice=shop.first_option[1:].copy(),
        next_operation=np.zeros(jobs, np.int32),
        unmet=np.zeros(operations, np.int32),
        could_start=np.zeros(jobs, np.int64),
        soonest_finish=np.zeros(shop.machines, np.int64),
        queued=np.zeros(shop.machines, np.int64),
        is_stale=np.zeros(shop.machines, np.bool_),
        slots=slots,
        filled=slots[:-1].copy(),
        waiting=np.zeros(slots[-1], np.int32),
        queue=np.zeros(jobs, np.int32),
    )


@inlined
def is_complete(state: DispatchState) -> bool:
    return state.placed[0] == len(state.order)


@inlined
def episode_score(shop: Shop, state: DispatchState) -> Score:
    return score_of(shop, result_of(state.partial))


@inlined
def duration_of(shop: Shop, state: DispatchState, job: int) -> int:
    """How long a job's next operation takes on the machine where it waits."""
    return shop.option_time[state.option[state.next_operation[job]]]


@part
def begin_episode(shop: Shop, state: DispatchState) -> None:
    _empty(shop, state)
    for job in range(len(shop.release)):
        _send_on(shop, state, job)
    _follow_up(shop.rules, shop, state, 0)


@inlined
def begin_with_jobs_held(shop: Shop, state: DispatchState) -> None:
    """No job joins a queue until it is let in. All must be, before the state is used for another episode."""
    _empty(shop, state)
    for job in range(len(shop.release)):
        state.unmet[shop.first[job]] += 1


@inlined
def let_in(shop: Shop, state: DispatchState, job: int) -> None:
    placed = state.placed[0]
    state.unmet[shop.first[job]] -= 1
    _send_on(shop, state, job)
    _follow_up(shop.rules, shop, state, placed)


@inlined
def _empty(shop: Shop, state: DispatchState) -> None:
    clear(shop, state.partial)
    state.placed[0] = 0
    for machine in range(shop.machines):
        state.soonest_finish[machine], state.queued[machine] = NEVER, 0
        state.filled[machine] = state.slots[machine]
    copy(shop.first, state.next_operation)
    _begin_rules(shop.rules, state)


@inlined
def next_decision(state: DispatchState, delta: float) -> tuple[int, int]:
    """The machine that could finish an operation first, and how many jobs of `state.queue` it may choose from.

    With t0 the earliest start there and t1 that finish, they are the jobs that can start at t0 or before
    t0 + δ (t1 - t0).
    """
    machine, t1 = _soonest_machine(state)
    waiting = state.waiting[state.slots[machine] : state.filled[machine]]
    t0 = NEVER
    for job in waiting:
        t0 = min(t0, state.could_start[job])
    size, window = 0, delta * (t1 - t0)
    for job in waiting:
        delay = state.could_start[job] - t0
        state.queue[size] = job
        size += (delay == 0) | (delay < window)
    return machine, size


@inlined
def _soonest_machine(state: DispatchState) -> tuple[int, int]:
    machine, soonest = 0, NEVER
    for other in range(len(state.soonest_finish)):
        if state.soonest_finish[other] < soonest:
            machine, soonest = other, state.soonest_finish[other]
    return machine, soonest


@inlined
def dispatch(shop: Shop, state: DispatchState, machine: int, job: int) -> None:
    """Put a job's next operation on the machine where it waits."""
    placed = state.placed[0]
    _place_next(shop.phases, shop, state, job)
    _requeue(shop, state, machine, job)
    _send_on(shop, state, job)
    _follow_up(shop.rules, shop, state, placed)


@inlined
def _begin_rules(rules: ShopRules | None, state: DispatchState) -> None:
    if rules is not None:
        state.is_stale[:] = False
        for operation in range(len(state.unmet)):
            state.unmet[operation] = len(links_into(rules, operation))


@part
def _follow_up(rules: ShopRules | None, shop: Shop, state: DispatchState, position: int) -> None:
    """Operations placed from that position on may let others go, and keep resources from those at other machines."""
    if rules is None:
        return
    took_units = False
    while position < state.placed[0]:
        operation, position = state.order[position], position + 1
        took_units |= rules.first_need[operation + 1] > rules.first_need[operation]
        for link in links_from(rules, operation):
            follower = rules.followers[link]
            state.unmet[follower] -= 1
            if state.unmet[follower] == 0 and state.next_operation[shop.job[follower]] == follower:
                _send_on(shop, state, shop.job[follower])
    if took_units:
        copy(rules.uses_resources, state.is_stale)
    # Taking resources only delays others. So a machine need not be looked at again until it seems to be the next.
    while rules.has_needs:
        machine, _ = _soonest_machine(state)
        if not state.is_stale[machine]:
            break
        _requeue(shop, state, machine, -1)
        state.is_stale[machine] = False


@inlined
def _requeue(shop: Shop, state: DispatchState, machine: int, job: int) -> None:
    """Let all that wait at a machine choose again, except a job that has just left."""
    kept, soonest, queued = state.slots[machine], NEVER, 0
    for other in state.waiting[state.slots[machine] : state.filled[machine]]:
        if other != job:
            best_machine, time, end = _choose_machine(shop.phases, shop, state, other)
            if best_machine == machine:
                state.waiting[kept], soonest = other, min(soonest, end)
                kept, queued = kept + 1, queued + time
            else:
                _join(state, best_machine, other, time, end)
    state.filled[machine], state.soonest_finish[machine], state.queued[machine] = kept, soonest, queued


@inlined
def _place_next(phases: PhaseTables | None, shop: Shop, state: DispatchState, job: int) -> None:
    operation = state.next_operation[job]
    if phases is None:
        append(phases, shop, state.partial, operation, state.option[operation])
    else:
        append_step(phases, shop, state.partial, operation, state.option[operation])
    state.order[state.placed[0]] = operation
    state.placed[0] += 1
    state.next_operation[job] += 1


@inlined
def _send_on(shop: Shop, state: DispatchState, job: int) -> None:
    """Take a job to its next machine. Empty operations on the way happen at once."""
    while state.next_operation[job] < shop.first[job + 1] and not state.unmet[state.next_operation[job]]:
        machine, time, end = _choose_machine(shop.phases, shop, state, job)
        if time:
            _join(state, machine, job, time, end)
            return
        _place_next(shop.phases, shop, state, job)


@inlined
def _choose_machine(phases: PhaseTables | None, shop: Shop, state: DispatchState, job: int) -> tuple[int, int, int]:
    """The machine, the time that the job's next operation takes there, and when it would end."""
    operation = state.next_operation[job]
    if phases is not None:
        first, end = state.first_choice[operation], state.end_choice[operation]
        best, state.could_start[job], soonest = choose_option(phases, shop, state.partial, operation, first, end)
        state.option[operation] = best
        return shop.option_machine[best], shop.option_time[best], soonest
    best, best_start, soonest = 0, 0, NEVER
    for option in range(state.first_choice[operation], state.end_choice[operation]):
        start, end = next_span(shop, state.partial, operation, option)
        if end < soonest:
            best, best_start, soonest = option, start, end
    state.option[operation] = best
    state.could_start[job] = _without_changeover(shop.rules, shop, state, operation, best, best_start)
    return shop.option_machine[best], shop.option_time[best], soonest


@inlined
def _without_changeover(
    rules: ShopRules | None, shop: Shop, state: DispatchState, operation: int, option: int, start: int
) -> int:
    """A job is in the queue whether or not the machine is set up for it."""
    if rules is None:
        return start
    machine = shop.option_machine[option]
    if changeover_time(rules, state.partial.set_up[machine], option) == 0:
        return start
    free = state.partial.machine_free[machine]
    return span_from(shop.phases, shop, state.partial, operation, option, free, NOT_SET_UP)[0]


@inlined
def _join(state: DispatchState, machine: int, job: int, time: int, end: int) -> None:
    slot = state.filled[machine]
    while slot > state.slots[machine] and state.waiting[slot - 1] > job:
        state.waiting[slot] = state.waiting[slot - 1]
        slot -= 1
    state.waiting[slot] = job
    state.filled[machine] += 1
    state.queued[machine] += time
    state.soonest_finish[machine] = min(state.soonest_finish[machine], end)
