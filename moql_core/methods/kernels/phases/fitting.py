"""The first time at which a setup and a run fit the hours of their machine, and the people who are left."""

from __future__ import annotations

import numpy as np

from ..clocks import SHOP_CLOCK, open_before, reached
from ..compiling import Record, inlined, part
from .people import free_from
from .tables import NONE


@part
def fit(
    clocks: np.ndarray,
    spans: np.ndarray,
    needs: np.ndarray,
    levels: np.ndarray,
    bounds: np.ndarray,
    work: Record,
    slot: Record,
    machine_free: int,
) -> None:
    """Fill in the slot's times. A setter sets up as soon as possible. A single crew starts later rather than wait."""
    setters, runners = needs[work.setters : work.runners], needs[work.runners : work.end]
    setup, run, changeover, run_from = slot.setup, slot.run, slot.changeover, slot.run_from
    runs_on = work.unattended and setup > 0 and not (work.apart and len(runners) > 0)
    first_clock = work.setup_clock if setup else work.run_clock
    least_held = max(1, (0 if work.apart else setup) + (0 if work.unattended else run))
    start = max(slot.earliest, done(clocks, spans, work.changeover_clock, machine_free, changeover))
    fallback = NONE
    later = _start_for_closing(clocks, spans, work, slot) if work.apart and runs_on and run_from > 0 else NONE
    if later > start:
        fallback, start = start, later
    while True:
        if work.no_pause:
            start = _unbroken_start(clocks, spans, work, slot, runs_on, start, run_from)
        else:
            begun = passed(clocks, spans, first_clock, start)
            if run_from and not (work.apart and setup):
                begun = max(begun, passed(clocks, spans, first_clock, working(clocks, spans, run_from)) - setup)
            start = resumed(clocks, spans, first_clock, begun)
        setup_end = done(clocks, spans, work.setup_clock, start, setup)
        slot.held_from, slot.held_until = start, setup_end if work.apart else start
        if work.apart:
            if changeover:
                before = passed(clocks, spans, work.setup_clock, start) - changeover
                slot.held_from = resumed(clocks, spans, work.setup_clock, before)
                slot.held_until = done(clocks, spans, work.setup_clock, slot.held_from, changeover + setup)
            later = free_from(setters, levels, bounds, slot.held_from, slot.held_until, changeover + setup)
            if later > slot.held_from:
                start = done(clocks, spans, work.setup_clock, later, changeover) if fallback == NONE else fallback
                fallback = NONE
                continue
        run_start, run_starts_at = setup_end, resumed(clocks, spans, SHOP_CLOCK, setup_end - (setup > 0)) + (setup > 0)
        if setup and run and not (runs_on and run_from <= run_starts_at):
            begun = passed(clocks, spans, work.run_clock, max(setup_end, working(clocks, spans, run_from)))
            run_start = resumed(clocks, spans, work.run_clock, begun)
            run_starts_at = resumed(clocks, spans, SHOP_CLOCK, run_start)
        ends_at = done(clocks, spans, work.run_clock_at, run_starts_at, run)
        end, held_from = working(clocks, spans, ends_at), run_start if work.apart else start
        later = free_from(runners, levels, bounds, held_from, end, least_held)
        if later == held_from:
            slot.start, slot.run_start, slot.end = start, run_start, end
            slot.run_starts_at, slot.ends_at = run_starts_at, ends_at
            return
        if work.apart:
            run_from = resumed(clocks, spans, SHOP_CLOCK, later)
        else:
            start = later


@part
def _start_for_closing(clocks: np.ndarray, spans: np.ndarray, work: Record, slot: Record) -> int:
    """A run that its last box holds back until closing time can begin then only if its setup ends then. Or NONE."""
    closing = working(clocks, spans, slot.run_from)
    opening = resumed(clocks, spans, work.run_clock, passed(clocks, spans, work.run_clock, closing))
    begun = passed(clocks, spans, work.setup_clock, closing) - slot.setup
    if begun < 0 or resumed(clocks, spans, SHOP_CLOCK, opening) == slot.run_from:
        return NONE
    last_tick = resumed(clocks, spans, work.setup_clock, begun + slot.setup - 1)
    ends_then = resumed(clocks, spans, SHOP_CLOCK, last_tick) + 1 == slot.run_from
    return resumed(clocks, spans, work.setup_clock, begun) if ends_then else NONE


@part
def _unbroken_start(
    clocks: np.ndarray, spans: np.ndarray, work: Record, slot: Record, runs_on: bool, start: int, run_from: int
) -> int:
    """Work that would pause cannot end any sooner without the pause. That tells the next start worth trying."""
    setup, run = slot.setup, slot.run
    tried, starts_at = -1, max(resumed(clocks, spans, SHOP_CLOCK, start), run_from - setup)
    while tried != starts_at:
        tried, starts_at = starts_at, done(clocks, spans, work.setup_clock_at, starts_at, setup) - setup
        if run and not runs_on:
            starts_at = done(clocks, spans, work.attended_at, starts_at + setup, 1) - 1 - setup
        starts_at = done(clocks, spans, work.run_clock_at, starts_at + setup, run) - run - setup
    return working(clocks, spans, starts_at)


@inlined
def passed(clocks: np.ndarray, spans: np.ndarray, clock: int, tick: int) -> int:
    """How long a clock has run by then."""
    return open_before(clocks, spans, clock, tick) if clocks[clock].total else tick


@inlined
def resumed(clocks: np.ndarray, spans: np.ndarray, clock: int, amount: int) -> int:
    """When a clock goes on after it has run so long."""
    return reached(clocks, spans, clock, amount + 1) - 1 if clocks[clock].total else amount


@inlined
def done(clocks: np.ndarray, spans: np.ndarray, clock: int, start: int, time: int) -> int:
    if time and clocks[clock].total:
        return reached(clocks, spans, clock, open_before(clocks, spans, clock, start) + time)
    return start + time


@inlined
def working(clocks: np.ndarray, spans: np.ndarray, elapsed: int) -> int:
    return passed(clocks, spans, SHOP_CLOCK, elapsed) if elapsed else 0
