"""Fits new jobs into a plan, as early as can be, while all other work keeps its machine and its order there."""

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from ..model.memo import remembered
from ..model.plan.objectives import LATE_ORDERS, MAKESPAN
from ..model.plan.placements import Staffing
from ..model.plan.schedule import Schedule
from ..model.shop.instance import Instance
from .replan.decoder import ReplanDecoder
from .replan.timed_solution import MISSED

BEAM_WIDTH, BEAM_OPERATIONS = 6, 12_000
"""The beam holds at most so many plans, and so many operations in all: each try times a whole plan."""
PLACES_PER_MACHINE = 4
"""How many of the earliest places that do no harm are followed up, for each step and machine."""
TRIES_PER_SLICE = 100


class _Partial(NamedTuple):
    """`order` holds the old operations and the new ones placed so far. The other fields rank it.

    Of two that are ready alike, the one placed further ahead leaves more places for the next step.
    """

    all_ready: int
    ready: int
    place: int
    order: np.ndarray
    option: np.ndarray


def inserted(
    instance: Instance, plan: Schedule, is_safe: Callable[[Schedule], bool] | None = None
) -> Generator[None, None, list[Schedule]]:
    """`instance` is the plan's shop with more jobs at its end. No job may pass its due date, and no pin may give way.

    It is a beam search over the places of the new steps, one after another, which yields whenever it could pause and
    returns its last beam. `is_safe` is a further test, and so dear that only one partial plan is followed up.
    """
    decoder = ReplanDecoder(instance, (MAKESPAN, LATE_ORDERS), {LATE_ORDERS: 0})
    known, first_options = len(plan.starts), decoder.shop.first_option
    new = [index for index in instance.precedence_order if index >= known]
    starts = np.concatenate([plan.starts, np.full(len(new), plan.starts.max() + 1)])
    machines = np.concatenate([plan.machines, decoder.shop.option_machine[first_options[known:-1]]])
    staffing = plan.staffing and Staffing(*((*own, *[0] * len(new)) for own in plan.staffing))
    order, option = decoder.solution(starts, machines, staffing)
    if staffing and not _is_harmless(decoder, order, option):
        # A run that begins sooner can take the people of another. Then no old step starts sooner than it did.
        decoder.timing.floor[:known], decoder.timing.run_floor[:] = plan.starts, staffing.run_starts
    beam = [_Partial(0, 0, 0, order[:known], option)]
    width = 1 if is_safe else max(1, min(BEAM_WIDTH, BEAM_OPERATIONS // len(order)))
    for count, index in enumerate(new, 1):
        waiting, found = np.array(new[count:], np.int32), list[_Partial]()
        for partial in beam:
            for choice in range(first_options[index], first_options[index + 1]):
                most = len(order) if is_safe else PLACES_PER_MACHINE
                places = yield from _harmless_places(decoder, partial, index, choice, waiting, most)
                found += (yield from _first_safe(decoder, places, waiting, is_safe)) if is_safe else places
        beam = sorted(found, key=lambda partial: partial[:3])[:width]
    return [decoder.schedule(partial.order, partial.option) for partial in beam]


def _harmless_places(
    decoder: ReplanDecoder, partial: _Partial, index: int, choice: int, waiting: np.ndarray, most: int
) -> Generator[None, None, list[_Partial]]:
    """The steps still `waiting` go last, where they are in nobody's way."""
    option, found = partial.option.copy(), list[_Partial]()
    option[index] = choice
    for tries, place in enumerate(_places(decoder, partial.order, option, index), 1):
        order = np.insert(partial.order, place, index)
        if _is_harmless(decoder, np.concatenate([order, waiting]), option):
            ready = int(decoder.timing.partial.ready[index])
            found.append(_Partial(max(partial.all_ready, ready), ready, place, order, option))
        if len(found) == most:
            break
        if tries % TRIES_PER_SLICE == 0:
            yield
    yield
    return found


def _first_safe(
    decoder: ReplanDecoder, places: list[_Partial], waiting: np.ndarray, is_safe: Callable[[Schedule], bool]
) -> Generator[None, None, list[_Partial]]:
    """The first place, or else by halving, since a later one is safer as a rule. The last is in nobody's way."""
    low, high, tried = 0, len(places) - 1, 0
    while low < high:
        if is_safe(decoder.schedule(np.concatenate([places[tried].order, waiting]), places[tried].option)):
            high = tried
        else:
            low = tried + 1
        tried = (low + high) // 2
        yield
    return places[low : low + 1]


def _is_harmless(decoder: ReplanDecoder, order: np.ndarray, option: np.ndarray) -> bool:
    *_, excess = decoder.starts(order, option)[1]
    return not (excess or decoder.timing.totals[MISSED])


@remembered
def _needing(instance: Instance, resource: int) -> np.ndarray:
    return np.array([resource in dict(operation.needs) for operation in instance.operations])


def _places(decoder: ReplanDecoder, order: np.ndarray, option: np.ndarray, index: int) -> list[int]:
    """Right behind its predecessors, and behind each later operation that shares its machine or a resource."""
    instance, machines = decoder.instance, decoder.shop.option_machine[option]
    first = max((int(np.flatnonzero(order == before)[0]) + 1 for before in instance.predecessors[index]), default=0)
    is_rival = machines[order] == machines[index]
    if phases := decoder.shop.phases:
        works, joins = (phases.options[name][option] for name in ("work", "joins"))
        held = [set(phases.needs["resource"][work["setters"] : work["end"]].tolist()) for work in phases.works]
        is_rival |= np.array([not own.isdisjoint(held[works[index]]) for own in held])[works[order]]
        # It splits no load, and it joins one only from directly behind.
        ends = np.flatnonzero(np.append(joins[order], 0) == 0)
        places = np.flatnonzero(machines[order] == machines[index] if joins[index] else is_rival) + 1
        return np.unique(ends[np.searchsorted(ends, [first, *places[places > first], len(order)])]).tolist()
    for resource, _ in instance.operations[index].needs:
        is_rival |= _needing(instance, resource)[order]
    return [first, *(place + 1 for place in np.flatnonzero(is_rival).tolist() if place >= first)]
