"""The open shop's published plans, for every page that starts from its baseline."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ...analysis.choice import same
from ...formats.benchmark import bundled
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
        if plan and _is_alike(plan.schedule.instance, schedule.instance):
            return plan.entry if same(plan.schedule, schedule.judged_by(DEFAULT_OBJECTIVES)) else None
    return None


def publish(schedule: Schedule, settings: Settings) -> PlanEntry:
    """Make it the baseline of its shop, which is saved and opened if need be. `settings` are those that found it."""
    if entry := published_as(schedule):
        return entry
    saved, plain = _saved_shop(schedule.instance), schedule.judged_by(DEFAULT_OBJECTIVES)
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
    if shops.open.shop.undo and not _is_alike(shops.open.shop.draft.outcome.instance, instance):
        raise InputError(f"the saved shop {shops.open.name} has changed since; plan it again")
    return shops.open


def _is_alike(one: Instance | None, other: Instance) -> bool:
    """A shop may have been renamed."""
    return one is other or one == other or (one is not None and replace(one, name=other.name) == other)
