"""An instance as flat arrays, and the one place where kernels learn when work ends."""

from __future__ import annotations

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ...model.instance import Instance
from ...model.settled import settled
from ...model.timeline import Timeline
from .compiling import inlined, part

NEVER = 2**62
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
    machines: int
    total_release: int
    timed: bool  # Whether there is any wait, downtime or release of a later step.
    flexible: bool


def flattened(instance: Instance) -> Shop:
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
        machines=len(instance.machines),
        total_release=sum(job.release for job in instance.jobs),
        timed=any(timelines) or any(operation.wait for operation in operations) or bool(next_release.any()),
        flexible=any(len(own) > 1 for own in options),
    )


def machine_slots(shop: Shop) -> np.ndarray:
    """Where each machine's part begins in an array with room for every operation that it could get."""
    counts = np.bincount(shop.option_machine, minlength=shop.machines)
    return np.concatenate(([0], np.cumsum(counts))).astype(np.int32)


def shortest_times(shop: Shop) -> np.ndarray:
    return np.minimum.reduceat(shop.option_time, shop.first_option[:-1])


def _clock_tables(timelines: list[Timeline | None]) -> tuple[np.ndarray, np.ndarray]:
    clocks = np.zeros(len(timelines), CLOCK)
    spans: list[tuple[int, int, int]] = []
    for index, line in enumerate(timelines):
        if line:
            first_span = len(spans)
            spans += [(*span, total) for span, total in zip(line.spans, line.totals, strict=False)]
            clocks[index] = first_span, len(spans), line.repeat_from, line.period, line.open_per_period, line.totals[-1]
    return clocks, np.array(spans, SPAN)


@part
def _open_before(clocks: np.ndarray, spans: np.ndarray, index: int, tick: int) -> int:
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


@part
def _reached(clocks: np.ndarray, spans: np.ndarray, index: int, amount: int) -> int:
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
def finish(shop: Shop, machine: int, start: int, duration: int) -> int:
    """When work begun on a machine ends."""
    if shop.timed and duration and shop.clocks[machine].total:
        done_by_then = _open_before(shop.clocks, shop.spans, machine, start)
        return _reached(shop.clocks, shop.spans, machine, done_by_then + duration)
    return start + duration


@inlined
def first_running(shop: Shop, machine: int, start: int) -> int:
    """Kernels let an operation claim a machine that is down. This is when its work really starts."""
    return finish(shop, machine, start, 1) - 1


@inlined
def after_wait(shop: Shop, operation: int, start: int, end: int) -> int:
    """When an operation's job can go on."""
    if not shop.timed:
        return end
    if shop.wait[operation] == 0 or shop.clocks[shop.machines].total == 0:
        return max(end + shop.wait[operation], shop.next_release[operation])
    empty = int(start == end)  # An empty operation happens at the next opening, not at the last close.
    left = _reached(shop.clocks, shop.spans, shop.machines, end + empty) - empty
    over = _open_before(shop.clocks, shop.spans, shop.machines, left + shop.wait[operation])
    return max(over, shop.next_release[operation])


@inlined
def latest_start(shop: Shop, machine: int, deadline: int, duration: int) -> int:
    """The inverse of `finish`. It is negative, by the time that is lacking, if even a start at 0 is too late."""
    if deadline < 0 or duration == 0 or shop.clocks[machine].total == 0:
        return deadline - duration
    spare = _open_before(shop.clocks, shop.spans, machine, deadline) - duration
    return spare if spare < 0 else _reached(shop.clocks, shop.spans, machine, spare + 1) - 1


@inlined
def latest_end(shop: Shop, operation: int, deadline: int) -> int:
    """The inverse of `after_wait`, for an operation that takes time. It can be negative too."""
    wait = shop.wait[operation]
    if deadline < 0 or wait == 0 or shop.clocks[shop.machines].total == 0:
        return deadline - wait
    leaves = _reached(shop.clocks, shop.spans, shop.machines, deadline + 1) - 1 - wait
    return leaves if leaves < 0 else _open_before(shop.clocks, shop.spans, shop.machines, leaves)
