"""A shop's pins in time and its baseline as flat arrays."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...model.memo import remembered
from ...model.plan.objectives import MAKESPAN, MOVED, Objective, ObjectivePair
from ...model.plan.placements import Placement, phases_of
from ...model.shop.crews import Crew, crews_of, load_parts
from ...model.shop.editing import with_operations
from ...model.shop.instance import Instance
from ...model.shop.phases import Phases
from ...model.timing.rules import mode_of
from ..kernels.criteria import LATE_ORDER_WORTH
from ..kernels.phases.tables import SLOT, slot_of
from ..kernels.references import by_reference
from ..kernels.shop import NEVER, Shop, flattened, mean_time
from .pinned import Pinned, pinned_work

NONE = -1
NEW = -2
COMMITMENT = np.dtype(
    [(name, "i8") for name in ("start", "end", "ready", "machine", "rank", "planned_start", "option")]
)


@by_reference
class Commitments(NamedTuple):
    """By operation: the `start`, `end` and `ready` of its pin, and its `machine`, `rank` and start in the baseline.

    A start is NONE if there is none to keep. A machine is NONE if it is gone, and NEW for work that is new.
    Its `option` is that of its pin, or else the one most like the baseline's, or NONE.
    """

    of: np.ndarray
    first_pin: np.ndarray  # By machine: where its pinned operations begin in `pins`, which has them by start.
    pins: np.ndarray
    running: np.ndarray  # The work in progress.
    option_rank: np.ndarray  # Its operation's rank if it is on the baseline's machine, and otherwise NONE or NEW.
    option_slide: np.ndarray  # What it counts as if it has the baseline's machine, but other people.
    slots: np.ndarray  # With phases, by option: that of its pin, or empty. Its `changeover` is the one kept free.
    open_pins: np.ndarray  # Those whose people the search chooses. All others' count as absent.
    moved_is_first: bool  # Whether `moved` takes the place of the shop's first criterion.
    most_moved: int
    move_worth: int  # What a move past that limit adds to the excess.
    least_moved: int  # Plans that move fewer are not wanted.


def is_replan(instance: Instance | None) -> bool:
    return instance is not None and (instance.has_baseline or bool(instance.pinned_starts))


def flattened_with_commitments(
    instance: Instance, objectives: ObjectivePair, limits: Mapping[Objective, int]
) -> tuple[Shop, Commitments]:
    pinned = pinned_work(instance)
    places, choices = pinned.places, pinned.choices(instance)
    rest = _with_holds_as_absences(instance) if places and instance.resources else instance
    others = [each for each in objectives if each is not MOVED]
    pair = (MAKESPAN, others[0]) if MOVED in objectives else objectives
    shop = flattened(rest, pair, {each: most for each, most in limits.items() if each is not MOVED})
    of = np.array([(*_commitment(instance, k, places.get(k)), NONE) for k in range(len(shop.job))], COMMITMENT)
    of["option"] = _options(instance, shop, places)
    pins = [k for k, place in places.items() if place.end > place.start]
    pins.sort(key=lambda k: (*places[k][2:4], of["rank"][k]))
    running = [index for index, phases in instance.begun.items() if phases.work.setup + phases.work.run]
    running.sort(key=lambda k: of["rank"][k] * instance.has_phases)
    was = of[np.repeat(np.arange(len(of)), np.diff(shop.first_option))]
    crews = shop.phases.options["crew"] if shop.phases else np.zeros(len(was))
    has_others = (was["machine"] == shop.option_machine) & (was["option"] != NONE) & (crews != crews[was["option"]])
    elsewhere = np.where(was["machine"] == NEW, NEW, NONE)
    return shop, Commitments(
        of=of,
        first_pin=np.searchsorted([places[k].machine for k in pins], np.arange(shop.machines + 1)).astype(np.int32),
        pins=np.array(pins, np.int32),
        running=np.array(running, np.int32),
        option_rank=np.where(was["machine"] == shop.option_machine, was["rank"], elsewhere).astype(np.int32),
        option_slide=has_others * int(mean_time(shop)),
        slots=_slots(instance, shop, pinned, choices),
        open_pins=np.array(list(choices), np.int32),
        moved_is_first=MOVED in objectives,
        most_moved=limits.get(MOVED, NEVER),
        move_worth=move_worth(shop),
        least_moved=0,
    )


@remembered
def _with_holds_as_absences(instance: Instance) -> Instance:
    """Those of pinned work, unless it leaves a choice of people."""
    pinned = pinned_work(instance)
    places, choices = pinned.places, pinned.choices(instance)
    resources = pinned.resources(instance, (place for index, place in places.items() if index not in choices))
    listed = enumerate(instance.operations)
    operations = (each.needing(()) if k in places and not instance.has_phases else each for k, each in listed)
    return with_operations(instance, operations, resources=resources)


def move_worth(shop: Shop) -> int:
    """Past its limit, a move weighs as much as a late order."""
    return int(LATE_ORDER_WORTH * mean_time(shop))


def _options(instance: Instance, shop: Shop, places: Mapping[int, Placement]) -> np.ndarray:
    machines, crews = np.full((2, len(shop.job)), NONE)
    for index, operation in enumerate(instance.operations):
        place, was = places.get(index), operation.planned
        machine = place.machine if place else was and was.machine
        if machine is not None and (mode := operation.mode_on(machine)):
            crew = (place.phases and place.phases.work.crew) if place else (was and was.crew)
            machines[index], crews[index] = machine, crews_of(mode).index(crew) if crew in crews_of(mode) else NONE
    owner = np.repeat(np.arange(len(shop.job)), np.diff(shop.first_option))
    fits = (shop.option_machine == machines[owner]).astype(int)
    if shop.phases:
        fits *= 1 + (shop.phases.options["crew"] == crews[owner])
    best = np.lexsort((-fits, owner))[shop.first_option[:-1]]
    return np.where(fits[best], best, NONE)


def _slots(instance: Instance, shop: Shop, pinned: Pinned, choices: Mapping[int, Mapping[Crew, Phases]]) -> np.ndarray:
    """An option that cannot keep its pin has no start."""
    if not (tables := shop.phases):
        return np.zeros(0, SLOT)
    slots, filled = np.zeros(len(tables.options) * bool(pinned.places), SLOT), Counter[tuple[int, int]]()
    slots["start"] = NONE
    for index, place in pinned.places.items():
        filled[place[2:4]] += tables.steps["size"][index] * (place.end > place.start)
    for index, place in pinned.places.items():
        own = phases_of(instance, place)
        crews, timed = crews_of(mode_of(instance, index, place.machine)), choices.get(index, {own.work.crew: own})
        room = load_parts(instance.machines[place.machine].load_capacity) - filled[place[2:4]]
        for chosen in range(*shop.first_option[index : index + 2]):
            option = tables.options[chosen]
            if shop.option_machine[chosen] != place.machine or option["joins"]:
                continue
            if phases := timed.get(crews[option["crew"]]) if place.end > place.start else own:
                slots[chosen] = slot_of(phases)
                slot = slots[chosen]
                slot["kind"], slot["room"], slot["changeover"] = option["kind"], room, pinned.changeover_time(phases)
                for held in (each for each in pinned.holds(instance, phases) if each.for_setup):
                    slot["held_from"], slot["held_until"] = held.begin, held.end
    return slots


def _commitment(instance: Instance, index: int, place: Placement | None) -> tuple[int, ...]:
    operation = instance.operations[index]
    pin = (place.start, place.end, place.ready) if place else (NONE, NONE, NONE)
    if not (was := operation.planned):
        return *pin, NEW, 0, NONE
    return *pin, NONE if was.machine is None else was.machine, was.rank, NONE if operation.in_progress else was.start
