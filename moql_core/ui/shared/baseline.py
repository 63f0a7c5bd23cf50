"""The open shop's published plans, for every page that starts from its baseline."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...formats.benchmark import bundled
from ...model.editing import with_pins, without_baseline
from ...model.errors import InputError
from ...model.front import Front
from ...model.instance import Instance
from ...model.objectives import DEFAULT_OBJECTIVES
from ...model.run import Run, Settings
from ...model.schedule import Schedule
from ...reports.handout import headline_text
from ...runs.storage.database import StoreError
from ...runs.storage.plans import PlanEntry
from ...runs.storage.shops import SavedShop
from . import open_shop, state
from .owner import session


class PublishedPlan(NamedTuple):
    """`schedule.instance` is the shop as it was when the plan was published."""

    entry: PlanEntry
    schedule: Schedule


def published_plans(saved: SavedShop) -> list[PlanEntry]:
    """The baseline first."""
    with suppress(StoreError):
        return session().plans.entries(saved.id)
    return []


def published_plan(entry: PlanEntry) -> PublishedPlan:
    """Raises InputError if it cannot be read."""
    return PublishedPlan(entry, session().plans.run(entry.id).front[0])


def open_baseline() -> PublishedPlan | None:
    """None if no shop is open, or none of its plans is published. Raises InputError if the plan cannot be read."""
    saved = open_shop.current_shop()
    entries = published_plans(saved) if saved else []
    return published_plan(entries[0]) if entries else None


def published_as(schedule: Schedule) -> PlanEntry | None:
    """The open shop's baseline, if that is this very schedule."""
    with suppress(InputError):
        plan = open_baseline()
        if plan and np.array_equal(plan.schedule.starts, schedule.starts):
            is_same = np.array_equal(plan.schedule.machines, schedule.machines)
            return plan.entry if is_same and is_alike(plan.schedule.instance, schedule.instance) else None
    return None


def publish(schedule: Schedule, settings: Settings, saved: SavedShop | None = None) -> PlanEntry:
    """Make it the baseline of `saved`, or else of its own shop, which is saved and opened if need be.

    `settings` are those that found it. The baseline and the freeze that it was made under are left behind.
    """
    if entry := published_as(schedule):
        return entry
    plain = Schedule.checked(without_baseline(schedule.instance), schedule.starts.tolist(), schedule.machines.tolist())
    saved = saved or _saved_shop(plain.instance)
    run = Run(plain.instance, replace(settings, objectives=DEFAULT_OBJECTIVES, limits={}), Front([plain]))
    return session().plans.publish(saved.id, run, headline_text(plain))


def resume_planned_shop() -> None:
    """After a restart no shop is open. This opens the one last changed of those that have a baseline."""
    with suppress(InputError):
        if not open_shop.current_shop() and (planned := session().plans.shop_ids()):
            for entry in [entry for entry in open_shop.saved_shops() if entry.id in planned][:1]:
                open_shop.reopen(entry.id)


def _saved_shop(instance: Instance) -> SavedShop:
    """An instance bears its shop's name."""
    saved = open_shop.current_shop()
    if not (saved and saved.name == instance.name):
        if entry := next((entry for entry in open_shop.saved_shops() if entry.name == instance.name), None):
            open_shop.reopen(entry.id)
        elif (name := state.bundled_name(instance) or "") in bundled.SHOPS:
            open_shop.open_example(name)
        else:
            open_shop.open_instance(instance)
    shops = state.now().shop
    assert shops.open
    if shops.open.id in shops.unsaved:
        raise InputError(f"its shop is not saved, as {shops.not_saving}")
    if shops.open.shop.undo and not is_alike(shops.open.shop.draft.outcome.instance, instance):
        raise InputError(f"the saved shop {shops.open.name} has changed since; plan it again")
    return shops.open


def is_alike(one: Instance | None, other: Instance) -> bool:
    """Whether they differ only in what a planner may change without outdating a plan: name, baseline and pins."""
    return one is other or one == other or (one is not None and _bare(one) == _bare(other))


def _bare(instance: Instance) -> Instance:
    unpinned = with_pins(without_baseline(instance), dict.fromkeys(range(len(instance.operations))))
    return replace(unpinned, name="")
