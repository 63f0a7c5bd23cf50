"""First schedules, so that there is a usable front at once."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...model.shop.instance import Instance
from ..decoding import Solution
from ..kernels.dispatching.dispatcher import new_dispatch_state
from ..kernels.dispatching.rules import by_priority, dispatching_rules, follow_rule
from ..kernels.links import respect_links
from ..kernels.shop import Shop, ordered_by, shortest_times

LIGHT_FIRST = "Light jobs first"
BOTTLENECK_POWERS = (2, 8)
SPREADS = (1.0, 0.6, 0.3, 0.1)


def by_rules(instance: Instance, shop: Shop) -> Iterator[tuple[str, Solution]]:
    """The dispatching rules, then jobs in the order of the work that they bring to the busiest machines.

    Those for due dates and families come first, since a large shop has time for only a few in a round.
    """
    rules = list(dispatching_rules(instance, shop).items())[::-1]
    rules += [(LIGHT_FIRST, by_priority(_ranks(_burden(shop, power))[shop.job])) for power in BOTTLENECK_POWERS]
    state = new_dispatch_state(shop)
    for name, rule in rules:
        follow_rule(shop, state, rule)
        yield name, Solution(state.order, state.option)


def by_sorting(shop: Shop, spread: float = 1.0) -> Solution:
    """Light jobs first, let in over that share of the busiest machine's load.

    Unlike a rule, it is quick with any queue, and needs no dispatcher to be compiled.
    """
    option = shop.first_option[:-1] + shop.job % np.diff(shop.first_option)
    time = shop.option_time[option]
    work = np.add.reduceat(time, shop.first[:-1])
    by_burden = np.argsort(_burden(shop, BOTTLENECK_POWERS[0]), kind="stable")
    pace = np.bincount(shop.option_machine[option], time).max() / max(1, time.sum())
    let_in = np.zeros(len(work), np.int64)
    let_in[by_burden] = (np.cumsum(work[by_burden]) - work[by_burden]) * pace * spread
    before = np.cumsum(time + shop.wait) - time - shop.wait
    turn = np.maximum(let_in, shop.release)[shop.job] + before - before[shop.first[shop.job]]
    order = ordered_by(shop, turn)
    if shop.rules:
        respect_links(shop.rules, shop, order, np.zeros((2, len(order)), np.int32))
    return Solution(order, option.astype(np.int32))


def _burden(shop: Shop, power: int) -> np.ndarray:
    """By job: its work, with each machine's part weighted by a power of that machine's load."""
    options = np.diff(shop.first_option)
    load = np.bincount(shop.option_machine, shop.option_time / np.repeat(options, options))
    weight = np.minimum.reduceat((load / max(1, load.max()))[shop.option_machine] ** power, shop.first_option[:-1])
    return np.add.reduceat(shortest_times(shop) * weight, shop.first[:-1])


def _ranks(values: np.ndarray) -> np.ndarray:
    return np.argsort(np.argsort(values, kind="stable")).astype(np.int64)
