"""Working time in the kernels: when work and waits end, given shifts and downtime."""

from __future__ import annotations

import numpy as np

from .compiling import inlined, part
from .shop import Shop

SHOP_CLOCK = -1


@inlined
def open_before(clocks: np.ndarray, spans: np.ndarray, index: int, tick: int) -> int:
    clock, earlier = clocks[index], 0
    if tick >= clock.repeat_from + clock.period:
        laps = (tick - clock.repeat_from) // clock.period
        tick, earlier = tick - laps * clock.period, laps * clock.per_period
    low, size = clock.first_span, clock.end_span - clock.first_span
    while size > 1:
        half = size >> 1
        low += half * (spans[low + half].begin <= tick)
        size -= half
    span = spans[low]
    return earlier + span.open_before + max(0, min(tick, span.end) - span.begin)


@inlined
def reached(clocks: np.ndarray, spans: np.ndarray, index: int, amount: int) -> int:
    clock, earlier = clocks[index], 0
    if amount > clock.total:
        laps = (amount - clock.total + clock.per_period - 1) // clock.per_period
        amount, earlier = amount - laps * clock.per_period, laps * clock.period
    low, size = clock.first_span, clock.end_span - clock.first_span
    while size > 1:
        half = size >> 1
        low += half * (spans[low + half].open_before < amount)
        size -= half
    return earlier + spans[low].begin + amount - spans[low].open_before


@inlined
def finish(shop: Shop, clock: int, start: int, duration: int) -> int:
    """When work begun at `start` ends."""
    if shop.timed and duration and shop.clocks[clock].total:
        return _finish_with_pauses(shop, clock, start, duration)
    return start + duration


@part
def _finish_with_pauses(shop: Shop, clock: int, start: int, duration: int) -> int:
    return reached(shop.clocks, shop.spans, clock, open_before(shop.clocks, shop.spans, clock, start) + duration)


@inlined
def first_running(shop: Shop, clock: int, start: int) -> int:
    """Kernels let an operation claim a machine that is down. This is when its work really starts."""
    return finish(shop, clock, start, 1) - 1


@inlined
def after_wait(shop: Shop, operation: int, start: int, end: int) -> int:
    """When an operation's job can go on."""
    if not shop.timed or shop.wait[operation] == 0:
        return end
    return _after_own_wait(shop, operation, start, end)


@part
def _after_own_wait(shop: Shop, operation: int, start: int, end: int) -> int:
    if shop.clocks[SHOP_CLOCK].total == 0:
        return end + shop.wait[operation]
    empty = int(start == end)  # An empty operation happens at the next opening, not at the last close.
    left = reached(shop.clocks, shop.spans, SHOP_CLOCK, end + empty) - empty
    return open_before(shop.clocks, shop.spans, SHOP_CLOCK, left + shop.wait[operation])


@part
def latest_start(shop: Shop, clock: int, deadline: int, duration: int) -> int:
    """The inverse of `finish`. It is negative, by the time that is lacking, if even a start at 0 is too late."""
    if deadline < 0 or duration == 0 or shop.clocks[clock].total == 0:
        return deadline - duration
    spare = open_before(shop.clocks, shop.spans, clock, deadline) - duration
    return spare if spare < 0 else reached(shop.clocks, shop.spans, clock, spare + 1) - 1


@part
def latest_end(shop: Shop, operation: int, deadline: int) -> int:
    """The inverse of `after_wait`, for an operation that takes time. It can be negative too."""
    wait = shop.wait[operation]
    if deadline < 0 or wait == 0 or shop.clocks[SHOP_CLOCK].total == 0:
        return deadline - wait
    leaves = reached(shop.clocks, shop.spans, SHOP_CLOCK, deadline + 1) - 1 - wait
    return leaves if leaves < 0 else open_before(shop.clocks, shop.spans, SHOP_CLOCK, leaves)
