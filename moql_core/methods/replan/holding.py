"""Of the schedules with the same sequences and the same score, the one that keeps nearest to the baseline's starts."""

from __future__ import annotations

from collections import deque

import numpy as np

from ..kernels.clocks import finish, latest_end, latest_start
from ..kernels.compiling import inlined, kernel
from ..kernels.links import links_into
from ..kernels.resources import take_units, units_free_for
from ..kernels.scoring import CHANGEOVER, COUNT, LARGEST
from ..kernels.shop import Shop, by_chain, ordered_by
from ..kernels.shop_rules import ShopRules
from ..kernels.start_rule import changeover_time, clock_of, set_up_after
from .commitments import NONE, Commitments
from .queues import trace
from .timed_solution import MISSED, MOVES, TURNS, Timing
from .timing import slide_of, timed

ATTEMPTS = 5
FEWEST_TRIALS, TRIAL_WORK = 12, 50_000
"""How often a plan with phases is timed: at least, and as timings of one operation at most."""


def hold_to_baseline(
    shop: Shop, fixed: Commitments, order: np.ndarray, option: np.ndarray, timing: Timing, horizon: int
) -> None:
    """Leaves the schedule in `timing`. Work waits for its start in the baseline wherever that costs nothing."""
    score, moves = timed(shop, fixed, order, option, timing), timing.totals[MOVES]
    soonest, planned = timing.partial.start.copy(), fixed.of["planned_start"]
    if not (soonest < planned).any():
        return
    trace(shop, option, timing.queues, int(timing.totals[TURNS]))
    ready_by, end_by = _deadlines(shop, fixed, timing, horizon)
    starts, units = soonest.copy(), np.zeros_like(timing.partial.unit_free)
    _shift_right(
        shop, fixed, ordered_by(shop, soonest), option, timing.queues.before, ready_by, end_by, units, starts, horizon
    )
    # That pass knows nothing of absent resources. So its result is checked, and if need be used only in part.
    for attempt in range(ATTEMPTS):
        held = np.minimum(starts, np.maximum(soonest, int(planned.max()) >> attempt))
        timing.floor[:] = np.where(planned == NONE, 0, held)
        is_same = timed(shop, fixed, ordered_by(shop, held), option, timing) == score
        timing.floor[:] = 0
        if is_same and timing.totals[MOVES] == moves and not timing.totals[MISSED]:
            return
    timed(shop, fixed, order, option, timing)


def hold_with_phases(
    shop: Shop, fixed: Commitments, order: np.ndarray, option: np.ndarray, timing: Timing, run_starts: np.ndarray
) -> np.ndarray:
    """The same by trial, since no pass from the back knows who is free. Returns the options that go with `timing`.

    Steps get the baseline's people, start and `run_starts` in groups, and a group that costs anything is halved.
    """
    assert shop.phases

    def outcome(trial: np.ndarray) -> tuple[object, int]:
        score = timed(shop, fixed, order, trial, timing)
        return (score, timing.totals[MOVES], timing.totals[MISSED]), slide_of(fixed, timing.partial.start, trial)

    (wanted, slid), planned = outcome(option), fixed.of["planned_start"]
    has_others = fixed.option_slide[option] > 0
    own = np.where(has_others, fixed.of["option"] + shop.phases.options["joins"][option], option)
    run_starts = np.where(shop.option_machine[option] == fixed.of["machine"], run_starts, 0)
    is_early = (timing.partial.start < planned) | (timing.partial.phased.slots["run_starts_at"] < run_starts)
    steps = np.flatnonzero((has_others | is_early) & (fixed.of["start"] == NONE) & (planned != NONE))
    groups = deque([(steps[np.argsort(planned[steps], kind="stable")], True)] if len(steps) else [])
    for _ in range(max(FEWEST_TRIALS, TRIAL_WORK // len(order))):
        if not groups:
            break
        (group, waits), trial = groups.popleft(), option.copy()
        trial[group] = own[group]
        timing.floor[group], timing.run_floor[group] = planned[group] * waits, run_starts[group] * waits
        found, slides = outcome(trial)
        if found == wanted and slides <= slid:
            option, slid = trial, slides
            continue
        timing.floor[group] = timing.run_floor[group] = 0
        if len(group) > 1:
            groups += [(half, True) for half in np.array_split(group, 2)]
        elif waits and has_others[group[0]]:
            groups.append((group, False))
    outcome(option)
    timing.floor[:] = timing.run_floor[:] = 0
    return option


def _deadlines(shop: Shop, fixed: Commitments, timing: Timing, horizon: int) -> tuple[np.ndarray, np.ndarray]:
    """By operation: when its wait must be over, and when it must end, for no criterion to rise."""
    done = timing.partial.job_ready
    done = np.maximum.reduceat(done, shop.rules.first_chain[:-1]) if shop.rules else done
    latest, end_by = np.full(len(done), horizon), np.full(len(shop.job), horizon)
    for index in range(fixed.moved_is_first, len(shop.criteria)):
        (form, _, limit, is_about_due_dates), origins = shop.criteria[index], shop.origins[index]
        if form == LARGEST:
            latest = np.minimum(latest, origins + max((done - origins).max(), limit if index > 1 else 0))
        elif form == COUNT:
            latest = np.minimum(latest, np.where(done > origins, horizon, origins))
        elif form != CHANGEOVER:
            latest = np.minimum(latest, np.where(shop.weights[index], np.maximum(done, origins), horizon))
        if is_about_due_dates:
            met = shop.deadlines[timing.partial.end[shop.deadlines["operation"]] <= shop.deadlines["end"]]
            end_by[met["operation"]] = np.minimum(horizon, met["end"])
    return by_chain(shop, latest)[shop.job], end_by


@kernel
def _shift_right(
    shop: Shop,
    fixed: Commitments,
    order: np.ndarray,
    option: np.ndarray,
    before: np.ndarray,
    ready_by: np.ndarray,
    end_by: np.ndarray,
    units: np.ndarray,
    starts: np.ndarray,
    horizon: int,
) -> None:
    """From the last operation back. New work goes as late as it may, to leave room. `units` counts from the horizon."""
    for operation in order[::-1]:
        own, chosen = fixed.of[operation], option[operation]
        machine, duration = shop.option_machine[chosen], shop.option_time[chosen]
        if own.start == NONE:
            end = min(end_by[operation], latest_end(shop, operation, ready_by[operation]))
            end = min(end, horizon - units_free_for(shop.rules, units, operation))
            clock = clock_of(shop.rules, chosen, machine)
            latest = latest_start(shop, clock, end, duration)
            start = max(starts[operation], latest if own.planned_start == NONE else min(latest, own.planned_start))
            starts[operation] = start
            _take_units(shop.rules, units, operation, horizon - finish(shop, clock, start, duration), horizon - start)
        if before[operation] != NONE:
            changeover = changeover_time(shop.rules, set_up_after(shop.rules, option[before[operation]]), chosen)
            free_by = latest_start(shop, machine, starts[operation], changeover)
            end_by[before[operation]] = min(end_by[before[operation]], free_by)
        if operation > shop.first[shop.job[operation]]:
            ready_by[operation - 1] = min(ready_by[operation - 1], starts[operation])
        _bind_leaders(shop.rules, ready_by, operation, starts[operation])


@inlined
def _take_units(rules: ShopRules | None, units: np.ndarray, operation: int, begin: int, end: int) -> None:
    if rules is not None:
        take_units(rules, units, operation, begin, end)


@inlined
def _bind_leaders(rules: ShopRules | None, ready_by: np.ndarray, operation: int, start: int) -> None:
    if rules is not None:
        for link in links_into(rules, operation):
            ready_by[rules.leaders[link]] = min(ready_by[rules.leaders[link]], start)
