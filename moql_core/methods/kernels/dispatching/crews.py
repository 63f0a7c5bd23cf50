"""The dispatcher's calls of the start rule in a shop with phases."""

from __future__ import annotations

from ..compiling import part
from ..phases.tables import PhaseTables
from ..shop import NEVER, Shop
from ..shop_rules import NOT_SET_UP
from ..start_rule import PartialSchedule, append, changeover_time, least_end, next_span, span_from


@part
def choose_option(
    phases: PhaseTables, shop: Shop, partial: PartialSchedule, operation: int, first: int, end: int
) -> tuple[int, int, int]:
    """The machine and crew that end first, when it could start there but for any changeover, and that end.

    A step only ever slips into a load here, so it never gets the twin with which `decode` would join one.
    """
    best, could_start, soonest = 0, 0, NEVER
    for option in range(first - phases.options[first].joins, end):
        if not phases.options[option].joins and least_end(phases, shop, partial, option) < soonest:
            start, finish = next_span(shop, partial, operation, option)
            if finish < soonest:
                best, could_start, soonest = option, start, finish
    machine, partial.end[operation] = shop.option_machine[best], soonest
    if changeover_time(shop.rules, partial.set_up[machine], best):
        could_start, _ = span_from(phases, shop, partial, operation, best, partial.machine_free[machine], NOT_SET_UP)
    return best, could_start, soonest


@part
def append_step(phases: PhaseTables, shop: Shop, partial: PartialSchedule, operation: int, option: int) -> None:
    append(phases, shop, partial, operation, option)
