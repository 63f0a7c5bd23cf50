"""Whether a plan is still one of the shop as the Shop page has it. No Streamlit here."""

from __future__ import annotations

from dataclasses import replace

from ...model.instance import Instance
from ...runs.storage.shops import SavedShop


def why_outdated(planned: Instance, planned_at: float, saved: SavedShop, is_open: bool) -> str:
    """Empty if the plan is current. `saved` is the shop that the planned instance came from."""
    shop, is_newer = saved.shop, saved.changed > planned_at
    if shop.draft.outcome.instance is None:
        return "The shop now has a fault or an open question." if is_open or is_newer else ""
    if is_newer and shop.undo and replace(shop.draft.outcome.instance, name=planned.name) != planned:
        return "The shop has changed since this plan was made."
    return ""
