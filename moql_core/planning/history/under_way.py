"""How far a step has come, and which work can be under way at once."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import NamedTuple

from ...model.errors import Fault
from ...model.shop.crews import Crew, crews_of, load_kind, load_parts
from ...model.shop.instance import Instance, Mode, Need, Operation
from ...model.shop.pieces import after_pieces, pieces_left, with_quantity, with_time_left
from ...text.phrases import figure
from ..replan.people import staffed_by
from ..replan.shop_changes import operation_name

Now = datetime | int
"""A date if the shop has a calendar, and otherwise a tick."""


class Begun(NamedTuple):
    """An operation that has begun, with the ticks of work that it has left. At 0 it is done.

    Where the `good` pieces were counted, they decide what is left. Where the plan tells, `setup` is the part of that
    which is setup, `crew` is at work on it, and its run waits until `runs_from`.
    """

    machine: int
    left: int
    good: float | None = None
    scrapped: float = 0
    setup: int | None = None
    crew: Crew | None = None
    runs_from: Now | None = None


def under_way(shop: Instance) -> dict[int, Begun]:
    return {index: Begun(*each) for index in shop.work_in_progress for each in shop.operations[index].durations.items()}


def mode_for(operation: Operation, machine: int) -> Mode:
    """The tables name only the pool on which work is in progress."""
    return operation.mode_on(machine) or operation.modes[0]._replace(machine=machine)


def less_scrap(shop: Instance, progress: Mapping[int, Begun]) -> dict[int, Operation]:
    """The steps that get fewer pieces: those of the same lot that come after one which has scrapped some."""
    lost: defaultdict[int, float] = defaultdict(float)
    for index, begun in sorted(progress.items()):
        own = shop.operations[index]
        lot, last = pieces_left(own, 0), shop.first_operations[shop.steps[index].job + 1]
        scrapped = min(begun.scrapped, pieces_left(own, begun.good or 0, lost[index]))
        for later in range(index + 1, last) if scrapped else ():
            lost[later] += scrapped * (pieces_left(shop.operations[later], 0) == lot)
    fewer = {index: shop.operations[index] for index, pieces in lost.items() if pieces}
    return {k: with_quantity(each, pieces_left(each, each.done, lost[k])) for k, each in fewer.items()}


def with_pieces_counted(shop: Instance, progress: Mapping[int, Begun]) -> dict[int, Begun]:
    """With the time left that follows from the pieces. A step that scrap has left no pieces is done."""
    fewer, found = less_scrap(shop, progress), dict(progress)
    for index, begun in progress.items():
        if begun.good is not None:
            left = after_pieces(fewer.get(index, shop.operations[index]), begun.good, begun.scrapped)
            found[index] = begun._replace(left=mode_for(left, begun.machine).duration)
    for index, operation in fewer.items():
        if not operation.quantity and index not in found:
            found[index] = Begun(operation.modes[0].machine, 0)
    return found


def rest_of(operation: Operation, begun: Begun) -> Operation:
    if begun.good is not None:
        operation = after_pieces(operation, begun.good, begun.scrapped)
    elif begun.scrapped:
        operation = after_pieces(operation, operation.done, begun.scrapped)
    mode = mode_for(operation, begun.machine)
    mode = staffed_by(mode, begun.crew) if begun.crew else mode
    return replace(with_time_left(operation, mode, begun.left, begun.setup), in_progress=True)


def awaited(shop: Instance, index: int, progress: Mapping[int, Begun], begun: Begun) -> Iterator[int]:
    """The predecessors that keep it from being as far as `begun`. The step before may be passing it boxes."""
    for before in shop.predecessors[index]:
        overlaps = begun.left and before == index - 1 and before in shop.feeders.get(index, ())
        if before not in progress or (progress[before].left and not overlaps):
            yield before


class AtWork:
    """The machines and the people that work in progress holds."""

    def __init__(self, shop: Instance) -> None:
        self._shop = shop
        self._loads: defaultdict[int, list[int]] = defaultdict(list)
        self._taken = Counter[int]()

    def add(self, index: int, begun: Begun) -> None:
        if begun.left:
            self._taken.update(dict(self._needs(index, begun)))
            self._loads[begun.machine].append(index)

    def rival(self, index: int, begun: Begun) -> int | None:
        """The operation on its machine with which it cannot share a load."""
        shop, load = self._shop, self._loads[begun.machine]
        if not (begun.left and load):
            return None
        steps = [shop.operations[each] for each in (*load, index)]
        modes = [mode_for(each, begun.machine)._replace(setup=0) for each in steps]
        fits = sum(load_parts(each.load_size) for each in steps) <= load_parts(
            shop.machines[begun.machine].load_capacity
        )
        has_one_crew = set.intersection(*(set(crews_of(mode)) for mode in modes))
        return None if fits and has_one_crew and len(set(map(load_kind, steps, modes))) == 1 else load[0]

    def has_people(self, index: int, begun: Begun) -> bool:
        resources = self._shop.resources
        return all(self._taken[k] + units <= resources[k].count for k, units in self._needs(index, begun))

    def _needs(self, index: int, begun: Begun) -> tuple[Need, ...]:
        """Those that it holds at present. A load holds them once."""
        if not (begun.left and (crew := begun.crew)) or self._loads[begun.machine]:
            return ()
        if not crew.apart or rest_of(self._shop.operations[index], begun).modes[0].setup:
            return crew.setup
        return crew.run if begun.runs_from is None else ()


def progress_faults(shop: Instance, progress: Mapping[int, Begun]) -> Iterator[Fault]:
    name, at_work = partial(operation_name, shop), AtWork(shop)
    for index, begun in sorted(progress.items()):
        operation, machine = shop.operations[index], shop.machines[begun.machine]
        state = "in progress" if begun.left else "done"
        if begun.machine not in operation.durations and not operation.in_progress:
            yield Fault(f"{machine.name} cannot do it", name(index))
        if (begun.good is not None or begun.scrapped) and not operation.quantity:
            yield Fault("it has no quantity, so give its time left and not its pieces", name(index))
        elif begun.scrapped > operation.quantity:
            yield Fault(f"{figure(begun.scrapped)} pieces are scrapped, of {figure(operation.quantity)}", name(index))
        for before in awaited(shop, index, progress, begun):
            yield Fault(f"it is {state}, but it follows {name(before)}, which is not done", name(index))
        if (other := at_work.rival(index, begun)) is not None:
            cause = f"it is in progress on {machine.name}, and so is {name(other)}"
            yield Fault(cause + ", but they cannot be one load" * bool(machine.load_capacity), name(index))
        else:
            at_work.add(index, begun)
