"""Precedence between chains."""

from __future__ import annotations

import numpy as np

from .arrays import copy
from .compiling import at, inlined, kernel
from .shop import Shop
from .shop_rules import ShopRules


@inlined
def links_into(rules: ShopRules, operation: int) -> range:
    """Places in `rules.leaders`."""
    return range(rules.first_leader[at(operation)], rules.first_leader[at(operation + 1)])


@inlined
def links_from(rules: ShopRules, operation: int) -> range:
    """Places in `rules.followers`."""
    return range(rules.first_follower[at(operation)], rules.first_follower[at(operation + 1)])


@kernel
def respect_links(rules: ShopRules | None, shop: Shop, order: np.ndarray, spare: np.ndarray) -> None:
    """Hold each operation back in the order until its predecessors have come. `spare` has two rows as long."""
    if rules is None:
        return
    result, unmet, placed, done = spare[0], spare[1], 0, 0
    for operation in range(len(order)):
        unmet[operation] = 1 + (operation > shop.first[shop.job[operation]]) + len(links_into(rules, operation))
    for turn in order:
        placed = _meet(unmet, result, placed, turn)
        while done < placed:
            operation, done = result[done], done + 1
            if operation + 1 < shop.first[shop.job[operation] + 1]:
                placed = _meet(unmet, result, placed, operation + 1)
            for link in links_from(rules, operation):
                placed = _meet(unmet, result, placed, rules.followers[link])
    copy(result, order)


@inlined
def _meet(unmet: np.ndarray, result: np.ndarray, placed: int, operation: int) -> int:
    unmet[operation] -= 1
    if unmet[operation]:
        return placed
    result[placed] = operation
    return placed + 1
