"""What the timing of a solution fills in, and how it looks ahead to a machine's next pin."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..kernels.compiling import at, inlined
from ..kernels.references import by_reference
from ..kernels.shop import NEVER, Shop
from ..kernels.start_rule import PartialSchedule, changeover_time, new_partial_schedule, set_up_after
from .commitments import NONE, Commitments
from .queues import Queues, new_queues

MOVES, MISSED, TURNS = range(3)
"""Places in `Timing.totals`: the operations moved, the time by which pins are missed, and the queues' turns."""


@by_reference
class Timing(NamedTuple):
    """A timed solution."""

    partial: PartialSchedule
    queues: Queues
    floor: np.ndarray  # By operation: it starts no sooner.
    run_floor: np.ndarray  # Nor does its run, in elapsed time. Only in a shop with phases.
    next_pin: np.ndarray  # By machine: a place in `Commitments.pins`.
    totals: np.ndarray


def new_timing(shop: Shop) -> Timing:
    (floor, run_floor), next_pin = np.zeros((2, len(shop.job)), np.int64), np.zeros(shop.machines, np.int32)
    return Timing(new_partial_schedule(shop), new_queues(shop), floor, run_floor, next_pin, np.zeros(3, np.int64))


@inlined
def next_pin_start(fixed: Commitments, timing: Timing, machine: int) -> int:
    place = timing.next_pin[at(machine)]
    return fixed.of[at(fixed.pins[at(place)])].start if place < fixed.first_pin[at(machine + 1)] else NEVER


@inlined
def has_detour(shop: Shop, fixed: Commitments, order: np.ndarray, option: np.ndarray, position: int, time: int) -> bool:
    """Whether the machine's next operation fits into the time until a pin, whose changeover may then be shorter."""
    own = option[order[position]]
    for later in order[position + 1 :]:
        chosen = option[later]
        if shop.option_machine[chosen] == shop.option_machine[own] and shop.option_time[chosen]:
            between = changeover_time(shop.rules, set_up_after(shop.rules, own), chosen) + shop.option_time[chosen]
            return fixed.of[later].start == NONE and between <= time
    return False
