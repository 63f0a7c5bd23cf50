"""A shop's pins in time and its baseline as flat arrays."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model.plan.objectives import MAKESPAN, MOVED, Objective, ObjectivePair
from ...model.plan.placements import Placement
from ...model.shop.editing import with_operations
from ...model.shop.instance import Absence, Instance, Resource
from ...model.timing.rules import placed_at
from ..kernels.criteria import LATE_ORDER_WORTH
from ..kernels.shop import NEVER, Shop, flattened, mean_time

NONE = -1
NEW = -2
COMMITMENT = np.dtype([(name, "i8") for name in ("start", "end", "ready", "machine", "rank", "planned_start")])


class Commitments(NamedTuple):
    """By operation: the `start`, `end` and `ready` of its pin, and its `machine`, `rank` and start in the baseline.

    A start is NONE if there is none to keep. A machine is NONE if it is gone, and NEW for work that is new.
    """

    of: np.ndarray
    first_pin: np.ndarray  # By machine: where its pinned operations begin in `pins`, which has them by start.
    pins: np.ndarray
    running: np.ndarray  # The work in progress.
    option_rank: np.ndarray  # Its operation's rank if it is on the baseline's machine, and otherwise NONE or NEW.
    moved_is_first: bool  # Whether `moved` takes the place of the shop's first criterion.
    most_moved: int
    move_worth: int  # What a move past that limit adds to the excess.
    least_moved: int  # Plans that move fewer are not wanted.


def is_replan(instance: Instance | None) -> bool:
    return instance is not None and (instance.has_baseline or bool(instance.pinned_starts))


def pinned_places(instance: Instance) -> dict[int, Placement]:
    """By rising start, and without work in progress, which needs no pin to stay where it is."""
    places = {}
    for index, start in sorted(instance.pinned_starts.items(), key=lambda pin: pin[1]):
        if (pin := instance.operations[index].pin) and index not in instance.work_in_progress:
            places[index] = placed_at(instance, index, pin.machine, start)
    return places


def resources_held_by(instance: Instance, places: Iterable[Placement]) -> tuple[Resource, ...]:
    """To all other work, the units that these operations hold are absent."""
    absences = [list(resource.absences) for resource in instance.resources]
    for job, step, _, start, end, *_ in places:
        for resource, units in instance.jobs[job].operations[step].needs if end > start else ():
            absences[resource].append(Absence(start, end, units))
    return tuple(replace(each, absences=tuple(own)) for each, own in zip(instance.resources, absences, strict=True))


def flattened_with_commitments(
    instance: Instance, objectives: ObjectivePair, limits: Mapping[Objective, int]
) -> tuple[Shop, Commitments]:
    places, rest = pinned_places(instance), instance
    if instance.resources and places:
        operations = (each.needing(()) if k in places else each for k, each in enumerate(instance.operations))
        rest = with_operations(instance, operations, resources=resources_held_by(instance, places.values()))
    others = [each for each in objectives if each is not MOVED]
    pair = (MAKESPAN, others[0]) if MOVED in objectives else objectives
    shop = flattened(rest, pair, {each: most for each, most in limits.items() if each is not MOVED})
    of = np.array([_commitment(instance, k, places.get(k)) for k in range(len(instance.operations))], COMMITMENT)
    pins = sorted((k for k, place in places.items() if place.end > place.start), key=lambda k: places[k].machine)
    running = [index for index, (start, end) in instance.work_in_progress.items() if end > start]
    was = of[np.repeat(np.arange(len(of)), np.diff(shop.first_option))]
    elsewhere = np.where(was["machine"] == NEW, NEW, NONE)
    return shop, Commitments(
        of=of,
        first_pin=np.searchsorted([places[k].machine for k in pins], np.arange(shop.machines + 1)).astype(np.int32),
        pins=np.array(pins, np.int32),
        running=np.array(running, np.int32),
        option_rank=np.where(was["machine"] == shop.option_machine, was["rank"], elsewhere).astype(np.int32),
        moved_is_first=MOVED in objectives,
        most_moved=limits.get(MOVED, NEVER),
        move_worth=move_worth(shop),
        least_moved=0,
    )


def move_worth(shop: Shop) -> int:
    """Past its limit, a move weighs as much as a late order."""
    return int(LATE_ORDER_WORTH * mean_time(shop))


def _commitment(instance: Instance, index: int, place: Placement | None) -> tuple[int, ...]:
    operation = instance.operations[index]
    pin = (place.start, place.end, place.ready) if place else (NONE, NONE, NONE)
    if not (was := operation.planned):
        return *pin, NEW, 0, NONE
    return *pin, NONE if was.machine is None else was.machine, was.rank, NONE if operation.in_progress else was.start
