"""Operators, tools and fixtures in the kernels.

A resource is known by when each of its units is free, in rising order. That is exact for operations placed by rising
start, and on the safe side in any other order.
"""

from __future__ import annotations

import numpy as np

from .compiling import at, inlined
from .shop_rules import ShopRules


@inlined
def units_free_for(rules: ShopRules | None, unit_free: np.ndarray, operation: int) -> int:
    if rules is None:
        return 0
    free = 0
    if rules.has_needs:
        for index in range(rules.first_need[at(operation)], rules.first_need[at(operation + 1)]):
            need = rules.needs[at(index)]
            free = max(free, unit_free[at(need.first_unit + need.units - 1)])
    return free


@inlined
def past_absence(rules: ShopRules, unit_free: np.ndarray, operation: int, start: int, end: int) -> int:
    """`start`, if enough units are left during every absence up to `end`. Otherwise the next start worth trying."""
    for index in range(rules.first_need[operation], rules.first_need[operation + 1]):
        need = rules.needs[index]
        for place in range(_next_absence(rules, need.first_absence, need.end_absence, start), need.end_absence):
            absence = rules.absences[at(place)]
            if absence.begin >= end:
                break
            unit = need.first_unit + need.units + absence.units - 1
            enough_from = min(absence.end, unit_free[unit]) if unit < need.end_unit else absence.end
            if enough_from > max(start, absence.begin):
                return enough_from
    return start


@inlined
def _next_absence(rules: ShopRules, low: int, high: int, moment: int) -> int:
    """The first of a resource's that is not over by then. A freeze makes hundreds, which most work comes after."""
    if low == high or rules.absences[at(high - 1)].end <= moment:
        return high
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if rules.absences[at(middle)].end <= moment else (low, middle)
    return low


@inlined
def take_units(rules: ShopRules, unit_free: np.ndarray, operation: int, start: int, end: int) -> None:
    """Those that came free last are taken, which leaves the others for operations that could start sooner."""
    for index in range(rules.first_need[at(operation)], rules.first_need[at(operation + 1)]):
        need = rules.needs[at(index)]
        for _ in range(need.units if end > unit_free[at(need.first_unit)] else 0):
            unit = int(need.first_unit)
            for other in range(unit + 1, need.end_unit):
                unit += unit_free[at(other)] <= start
            while unit + 1 < need.end_unit and unit_free[at(unit + 1)] < end:
                unit_free[at(unit)] = unit_free[at(unit + 1)]
                unit += 1
            unit_free[at(unit)] = end
