"""An instance as flat arrays."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ...model.plan.objectives import DEFAULT_OBJECTIVES, Form, Objective, ObjectivePair
from ...model.shop.instance import Instance
from ...model.shop.settled import settled
from ...model.time.timeline import Timeline
from .criteria import criteria_of, kernel_order
from .phases.tables import PhaseTables, closed_time_deadlines, flat_phases
from .references import by_reference
from .shop_rules import ShopRules, chain_starts, shop_rules

NEVER = 2**62
CLOCK = np.dtype([(name, "i8") for name in ("first_span", "end_span", "repeat_from", "period", "per_period", "total")])
SPAN = np.dtype([(name, "i8") for name in ("begin", "end", "open_before")])
DEADLINE = np.dtype([(name, "i8") for name in ("operation", "job", "end")])


@by_reference
class Shop(NamedTuple):
    """Operations are numbered job by job. Those of job j are first[j] up to first[j + 1], and likewise for options.

    To the kernels a job is a chain of steps. One that branches is cut into several, which only scoring joins again.
    A shop without `rules` gets kernels that are compiled without them, and so pays nothing for them. The same
    goes for `phases`, with which the needs in `rules` only guide a method: those that count go by option.
    """

    job: np.ndarray
    first: np.ndarray
    release: np.ndarray
    wait: np.ndarray
    first_option: np.ndarray
    option_machine: np.ndarray
    option_time: np.ndarray
    clocks: np.ndarray  # One per machine, then any joint ones, and last the shop's. One without spans is always open.
    spans: np.ndarray
    criteria: np.ndarray  # The two objectives in the order of `kernel_order`, then those that have a limit.
    origins: np.ndarray  # By criterion and job of the instance.
    weights: np.ndarray
    deadlines: np.ndarray  # Operations whose wait makes their job late if they end any later.
    machines: int
    timed: bool  # Whether there is any wait or downtime.
    flexible: bool
    rules: ShopRules | None
    phases: PhaseTables | None


def flattened(
    instance: Instance, objectives: ObjectivePair = DEFAULT_OBJECTIVES, limits: Mapping[Objective, int] | None = None
) -> Shop:
    shop = settled(instance)
    options = [operation.modes for operation in shop.operations]
    phases = flat_phases(instance, shop) if instance.has_phases else None
    timelines = phases.timelines if phases else shop.timelines
    clocks, spans = _clock_tables([*timelines, instance.calendar.timeline if instance.calendar else None])
    first = chain_starts(instance)
    mean_time = max(1.0, float(np.mean([min(mode.duration for mode in own) for own in options])))
    criteria, origins, weights = criteria_of(instance, kernel_order(objectives), limits or {}, mean_time)
    changeovers_count = bool((criteria["form"] == Form.CHANGEOVER).any())
    needed = phases.usual_needs if phases else [operation.needs for operation in shop.operations]
    deadlines = closed_time_deadlines(instance) if phases else shop.on_time_ends
    flat = Shop(
        job=np.repeat(np.arange(len(first) - 1, dtype=np.int32), np.diff(first)),
        first=first,
        release=np.array(shop.releases, np.int64)[first[:-1]],
        wait=np.array([operation.wait for operation in shop.operations], np.int64),
        first_option=np.array(list(accumulate(map(len, options), initial=0)), np.int32),
        option_machine=np.array([option.machine for own in options for option in own], np.int32),
        option_time=np.array([option.duration for own in options for option in own], np.int64),
        clocks=clocks,
        spans=spans,
        criteria=criteria,
        origins=origins,
        weights=weights,
        deadlines=np.array([(k, instance.steps[k].job, end) for k, end in deadlines.items()], DEADLINE),
        machines=len(instance.machines),
        timed=any(shop.timelines) or any(operation.wait for operation in shop.operations),
        flexible=any(len(own) > 1 for own in options),
        rules=shop_rules(instance, shop, first, needed, changeovers_count) if instance.has_special_rules else None,
        phases=None,
    )
    return _with_phases(flat, phases.tables, phases.first_option) if phases else flat


def _with_phases(shop: Shop, phases: PhaseTables, first_option: np.ndarray) -> Shop:
    """Each mode becomes an option for each of its crews. Deadlines go by the second half of a schedule's ends."""
    rules, mode, deadlines = shop.rules, phases.options["mode"], shop.deadlines.copy()
    assert rules
    deadlines["operation"] += len(shop.job)
    return shop._replace(
        first_option=first_option,
        option_machine=shop.option_machine[mode],
        option_time=shop.option_time[mode],
        deadlines=deadlines,
        timed=True,
        flexible=len(mode) > len(shop.job),
        rules=rules._replace(
            option_set_up=rules.option_set_up[mode],
            option_family=rules.option_family[mode],
            option_clock=rules.option_clock[mode],
        ),
        phases=phases,
    )


def machine_slots(shop: Shop) -> np.ndarray:
    """Where each machine's part begins in an array with room for every operation that it could get."""
    counts = np.bincount(shop.option_machine, minlength=shop.machines)
    return np.concatenate(([0], np.cumsum(counts))).astype(np.int32)


def shortest_times(shop: Shop) -> np.ndarray:
    return np.minimum.reduceat(shop.option_time, shop.first_option[:-1])


def mean_time(shop: Shop) -> float:
    return max(1.0, float(shortest_times(shop).mean()))


def by_chain(shop: Shop, by_job: np.ndarray) -> np.ndarray:
    """Figures of the instance's jobs, repeated for each chain that a job is cut into."""
    return np.repeat(by_job, np.diff(shop.rules.first_chain)) if shop.rules else by_job


def ordered_by(shop: Shop, keys: np.ndarray) -> np.ndarray:
    """The operations by rising key, with ties broken so that none comes before its predecessors."""
    order = shop.rules.precedence_order if shop.rules else np.arange(len(keys), dtype=np.int32)
    return order[np.argsort(keys[order], kind="stable")]


def _clock_tables(timelines: list[Timeline | None]) -> tuple[np.ndarray, np.ndarray]:
    clocks = np.zeros(len(timelines), CLOCK)
    spans: list[tuple[int, int, int]] = []
    for index, line in enumerate(timelines):
        if line:
            first_span = len(spans)
            spans += [(*span, total) for span, total in zip(line.spans, line.totals, strict=False)]
            clocks[index] = first_span, len(spans), line.repeat_from, line.period, line.open_per_period, line.totals[-1]
    return clocks, np.array(spans, SPAN)
