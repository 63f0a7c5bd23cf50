"""What an agent sees at a decision: a row of figures for the situation, and one for each job in its queue.

Nearly all lie between -2 and 2. Their order and scales are part of the format of a policy file.
"""

from __future__ import annotations

import math

import numpy as np

from ..compiling import at, inlined, part
from ..phases.tables import PhaseTables
from ..shop import NEVER, Shop
from ..shop_rules import ShopRules
from ..start_rule import changeover_time
from .dispatcher import DispatchState
from .outlook import Outlook, catch_up

SITUATION_FEATURES = (
    "Share of all operations placed",
    "Open jobs per machine",
    "Length of the queue",
    "Load of this machine",
    "Slack of this machine",
    "Long jobs against loaded machines",
    "Scarcity of resources",
)
PLAIN_FEATURES = (
    "Duration",
    "Idle time before it",
    "Work left in the job",
    "Nearness to the last step",
    "Duration of the next step",
    "Wait for the next machine",
    "Backlog at the next machine",
    "Load of the next machine",
    "Backlog two machines on",
    "Load two machines on",
    "Slack before the makespan grows",
    "Work left on loaded machines",
    "Work left on bottlenecks",
    "Feeds a starving machine",
    "Brings work to a bottleneck soon",
    "Backlog along its route",
    "Tail against the longest rival's",
    "Work against the lightest rival's",
    "Job not yet begun",
    "Time waited",
    "Tail against the machine's usual",
    "End against the soonest rival's",
)
SPECIAL_FEATURES = (
    "Slack to the due date",
    "Slack for the work left",
    "Weight of the order",
    "Urgency",
    "Changeover time",
    "Its family's share of the queue",
    "Slower here than elsewhere",
    "Has other machines",
    "Needs a scarce resource",
    "An assembly waits for it",
    "Slack for the shop's load",
    "Due against the most urgent rival",
    "Weight for its duration",
)
"""They are 0 in a shop without due dates, changeovers, alternatives, resources or assemblies."""
JOB_FEATURES = PLAIN_FEATURES + SPECIAL_FEATURES
SITUATION, PLAIN, PER_JOB = len(SITUATION_FEATURES), len(PLAIN_FEATURES), len(JOB_FEATURES)
STEPS_AHEAD = 24  # How far along its route a job is followed.


def new_features(shop: Shop) -> tuple[np.ndarray, np.ndarray]:
    """Room for the situation, and for the longest queue."""
    return np.zeros(SITUATION, np.float32), np.zeros((len(shop.release), PER_JOB), np.float32)


@part
def describe(
    phases: PhaseTables | None,
    shop: Shop,
    state: DispatchState,
    outlook: Outlook,
    machine: int,
    size: int,
    situation: np.ndarray,
    jobs: np.ndarray,
) -> None:
    """Fill in the features of a decision. Row k of `jobs` is for `state.queue[k]`."""
    catch_up(shop, state, outlook)
    totals, own, per_tick = outlook.totals[0], outlook.machines[at(machine)], outlook.per_tick
    first_start, longest, second_longest, lightest, most_urgent = NEVER, 0.0, 0.0, math.inf, math.inf
    for place in range(size):
        job = at(state.queue[place])
        step = outlook.steps[at(state.next_operation[job])]
        first_start, lightest = min(first_start, state.could_start[job]), min(lightest, step.time + step.tail)
        longest, second_longest = max(longest, step.tail), max(second_longest, min(longest, step.tail))
        most_urgent = min(most_urgent, step.latest_start)
        totals.job_bound = max(totals.job_bound, state.could_start[job] * per_tick + step.time + step.tail)
    now, soonest = first_start * per_tick, (state.soonest_finish[at(machine)] - first_start) * per_tick
    heaviest = _price_machines(state, outlook, first_start)
    span, usual_tail = max(heaviest, totals.job_bound - now), own.tails / max(own.load, 1e-6)

    situation[0] = 2 * state.placed[0] / len(state.order) - 1
    situation[1] = 4 * _eased(totals.open_jobs / shop.machines, 2) - 2
    situation[2] = 4 * _eased(size - 1, 3) - 2
    situation[3] = 4 * own.share - 3
    situation[4] = 3 * _eased(span - own.load - usual_tail / 4, 4) - 1.5
    situation[5] = 1.5 * _eased(totals.job_bound - now - heaviest, 4)
    situation[6] = outlook.scarcity

    _count_families(shop.rules, state, outlook, size)
    for place in range(size):
        job, row = at(state.queue[place]), jobs[place]
        operation = state.next_operation[job]
        step, option = outlook.steps[at(operation)], state.option[at(operation)]
        changeover = changeover_time(shop.rules, state.partial.set_up[at(machine)], option)
        start = max(state.could_start[job], state.partial.machine_free[at(machine)] + changeover)
        ticks = shop.option_time[at(option)]
        if phases is not None:  # A night, or a load that it slips into, makes a step short.
            ticks = max(1, state.partial.end[at(operation)] - start)
        idle, time = (start - first_start) * per_tick, ticks * per_tick
        row[0] = min(time, 4) * 1.5 - 1.5
        row[1] = min(idle, 2) * 3
        row[2] = min(step.tail / outlook.route, 2) * 3 - 1.5
        _look_ahead(shop, state, outlook, operation, first_start, idle + time, row)
        row[10] = 4 * _eased(span - idle - time - step.tail, 5) - 2
        row[16] = 2 * _eased(step.tail - (second_longest if step.tail == longest else longest), 3) + 0.5
        row[17] = 3 * _eased(step.time + step.tail - lightest, 3) - 1
        row[18] = 1.5 * (operation == shop.first[job])
        row[19] = 2 * _eased((start - state.partial.job_ready[job]) * per_tick, 3) - 0.5
        row[20] = 2 * _eased(step.tail - usual_tail, outlook.route / 2)
        row[21] = 3 * _eased(idle + time - soonest, 1) - 1
        if not outlook.is_plain:
            slack, work = step.latest_start - now - idle, step.time + step.tail
            dated = 1.0 if step.importance > 0 or slack < 1e6 else 0.0
            row[22] = dated * (2 * _eased(slack, 4) - 0.5)
            row[23] = dated * (2 * _eased(slack, 2 * work + 1e-6) - 0.5)
            row[24] = dated * (5 * _eased(step.importance, 1) - 2.5)
            row[25] = 4 * _eased(step.importance * outlook.route / (work + max(0.0, slack) + 1e-6), 2) - dated
            row[26] = 4 * _eased(changeover * per_tick, 0.7)
            row[27] = 2 * _family_share(shop.rules, outlook, option, size)
            row[28] = 3 * _eased(time - step.time, 0.5)
            row[29] = shop.first_option[at(operation + 1)] - shop.first_option[at(operation)] > 1
            row[30] = min(step.scarcity, 2)
            row[31] = step.feeds
            row[32] = dated * 2 * _eased(slack, span / 3)
            row[33] = dated * (3 * _eased(step.latest_start - most_urgent, outlook.route) - 1)
            row[34] = dated * (4 * _eased(step.importance, time + changeover * per_tick) - 2)


@inlined
def _eased(value: float, half: float) -> float:
    """Between -1 and 1, and 1/2 at `half`. Unlike a logarithm, it comes out the same on every processor."""
    return value / (abs(value) + half)


@inlined
def _price_machines(state: DispatchState, outlook: Outlook, now: int) -> float:
    """Returns the heaviest load that is left."""
    heaviest = 1e-6
    for index in range(len(outlook.machines)):
        machine = outlook.machines[index]
        busy = max(0, state.partial.machine_free[index] - now) * outlook.per_tick
        machine.share, machine.backlog = machine.load + busy, state.queued[index] * outlook.per_tick + busy
        heaviest = max(heaviest, machine.share)
    per_load = 1 / heaviest
    for machine in outlook.machines:
        machine.share *= per_load
        fourth_power = (machine.share * machine.share) ** 2
        machine.price, machine.hunger = fourth_power**2, fourth_power / (1 + machine.backlog * machine.backlog / 4)
    return heaviest


@inlined
def _look_ahead(
    shop: Shop, state: DispatchState, outlook: Outlook, operation: int, now: int, end: float, row: np.ndarray
) -> None:
    """The features that come from the job's later steps. `end` counts from now."""
    later = shop.first[at(shop.job[at(operation)] + 1)] - operation - 1
    loaded = priced = feeds = soon = backlog = 0.0
    arrival = end
    for index in range(operation + 1, operation + 1 + min(later, STEPS_AHEAD)):
        step = outlook.steps[at(index)]
        machine, nearness = outlook.machines[at(step.machine)], 2 / (2 + arrival)
        loaded += step.time * machine.share
        priced += step.time * machine.price
        feeds += machine.hunger * nearness * nearness * step.time
        soon += machine.price * nearness * step.time
        backlog += machine.backlog
        arrival += step.time
    row[3] = 3 / (1 + later) - 0.75
    row[4], row[5], row[6], row[7], row[8], row[9] = -1.5, 0, 0, 0, 0, 0
    if later > 0:
        step = outlook.steps[at(operation + 1)]
        machine = outlook.machines[at(step.machine)]
        row[4] = min(step.time, 4) * 1.5 - 1.5
        row[5] = 2 * _eased((state.partial.machine_free[at(step.machine)] - now) * outlook.per_tick - end, 1) + 0.5
        row[6] = 2 * _eased(machine.backlog - end, 2)
        row[7] = 4 * machine.share - 3
        if later > 1:
            second = outlook.machines[at(outlook.steps[at(operation + 2)].machine)]
            row[8] = 2 * _eased(second.backlog - end - step.time, 2)
            row[9] = 4 * second.share - 3
    route = min(outlook.route, STEPS_AHEAD)
    row[11] = min(loaded / route, 2) * 3 - 1.2
    row[12] = 4 * _eased(priced, 2) - 1.5
    row[13] = 5 * _eased(feeds, 0.4) - 1.5
    row[14] = 5 * _eased(soon, 0.7) - 1.5
    row[15] = 5 * _eased(backlog, 2 * route) - 1.5


@inlined
def _count_families(rules: ShopRules | None, state: DispatchState, outlook: Outlook, size: int) -> None:
    if rules is not None:
        for job in state.queue[:size]:
            outlook.family_counts[rules.option_family[state.option[state.next_operation[job]]]] = 0
        for job in state.queue[:size]:
            outlook.family_counts[rules.option_family[state.option[state.next_operation[job]]]] += 1


@inlined
def _family_share(rules: ShopRules | None, outlook: Outlook, option: int, size: int) -> float:
    if rules is None:
        return 0.0
    return outlook.family_counts[rules.option_family[option]] / size if rules.option_set_up[option] else 0.0
