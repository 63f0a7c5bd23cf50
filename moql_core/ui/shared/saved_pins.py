"""Pins that are set on a chart go into the shop's Pins sheet, and so are saved with the shop."""

from __future__ import annotations

from ...formats.benchmark import bundled
from ...formats.tables.editing.history import EditedShop
from ...formats.tables.editing.pin_rows import with_changed_pins
from ...model.errors import InputError
from ...model.instance import Instance
from ...model.schedule import Schedule
from ...runs.storage.shops import SavedShop
from . import open_shop, state
from .owner import session
from .page_state import shop_library


def save_pins(before: Instance, plan: Schedule) -> Schedule:
    """Write how the plan's pins differ from those of `before`. Raises InputError, and saves nothing, if it cannot.

    A plan of the current shop comes back as one of that shop as it is read now.
    """
    is_of_current_shop, saved_plan = state.now().is_current(before), plan
    if all(old.pin == new.pin for old, new in zip(before.operations, plan.instance.operations, strict=True)):
        return _of(before, plan)

    def pin(shop: EditedShop) -> EditedShop:
        nonlocal saved_plan
        draft = with_changed_pins(shop.draft, before, plan.instance)
        if draft.outcome.instance is None:
            raise InputError(draft.outcome.faults[:1])
        if is_of_current_shop:
            saved_plan = _of(draft.outcome.instance, plan)
        return shop.changed_to(draft)

    open_shop.change(_shop_of(state.current_instance()).id, pin)
    return saved_plan


def _of(instance: Instance, plan: Schedule) -> Schedule:
    return Schedule.checked(instance, plan.starts.tolist(), plan.machines.tolist(), plan.objectives)


def _shop_of(instance: Instance) -> SavedShop:
    """A sample, or the shop of a run file, becomes a saved shop with its first pin."""
    saved, sample = open_shop.current_shop(), state.bundled_name(instance)
    if saved and saved.shop.draft.outcome.instance == instance:
        return saved
    entry = next((entry for entry in open_shop.saved_shops() if entry.name == instance.name), None)
    if entry and not sample:
        saved = shop_library.find(state.now().shop, session().shops, entry.id)
        if saved.shop.undo and saved.shop.draft.outcome.instance != instance:
            raise InputError(
                f"the shop {saved.name} has changed since this plan was made; plan it again before pinning"
            )
        return saved
    if sample in bundled.SHOPS:
        open_shop.open_example(sample)
    else:
        open_shop.open_instance(instance)
    opened = state.now().shop.open
    assert opened
    return opened
