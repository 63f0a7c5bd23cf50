"""An owner's shops with their plans. The pages and the command both choose, publish and restore through this."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from msgspec import structs

from ...model.errors import InputError
from ...model.plan.schedule import Schedule
from ...planning.history.shop import SavedShop
from ...planning.record import PlanEntry, PublishedPlan, Record
from .database import StoreError
from .desks import Desks
from .plans import Plans
from .shops import Shops
from .store import Store

RECORDS_IN_MEMORY = 2


class Records:
    def __init__(self, store: Store, owner: str, usual_spread: bool = False) -> None:
        self._usual_spread = usual_spread
        self.shops, self.plans, self.desks = Shops(store, owner), Plans(store, owner), Desks(store, owner)
        self._recent: list[Record] = []

    def of(self, saved: SavedShop) -> Record:
        """With the plan that the floor has now. Raises InputError if that cannot be read."""
        entry = next(iter(self.entries(saved)), None)
        for record in self._recent:
            if record.saved is saved and (record.published and record.published.entry) == entry:
                return record
        record = Record(saved, entry and self.published(entry), self._usual_spread)
        self._recent = [record, *self._recent][:RECORDS_IN_MEMORY]
        return record

    def entries(self, saved: SavedShop) -> list[PlanEntry]:
        """The plan that the floor has comes first."""
        with suppress(StoreError):
            return self.plans.entries(saved.id)
        return []

    def published(self, entry: PlanEntry) -> PublishedPlan:
        return PublishedPlan(entry, self.plans.run(entry.id).front[0])

    def before(self, saved: SavedShop, entry: PlanEntry) -> PublishedPlan | None:
        """The plan that the floor had until it was given that one, unless it has been deleted."""
        return next((self.published(each) for each in self.entries(saved) if each.id == entry.follows), None)

    def floor_for(self, record: Record, plan: Schedule) -> PublishedPlan | None:
        """What a list of the plan's changes is against: the published plan or, for that itself, the one before."""
        if record.published and record.is_published(plan):
            return self.before(record.saved, record.published.entry)
        return record.published

    def choose(self, shop_id: str, plan: Schedule | None, title: str = "") -> None:
        """Make it the working plan."""
        self.desks.choose(shop_id, plan, lambda desk: structs.replace(desk, following="", title=title))

    def publish(self, saved: SavedShop, plan: Schedule, summary: Callable[[Schedule], str]) -> PlanEntry:
        """`saved` is the shop as it is now. Raises InputError if the plan is outdated."""
        try:
            record = self.of(saved)
        except InputError:  # A plan that cannot be read must not stand in the way of the next.
            record = Record(saved, usual_spread=self._usual_spread)
        if not (current := record.current(plan)):
            raise InputError(f"it is outdated. {record.why_outdated(plan)}".removesuffix("."))
        if record.published and record.is_published(current):
            return record.published.entry
        entry = self.plans.publish(saved, current, summary(current))
        self.choose(saved.id, current, self.desks.get(saved.id).title)
        return entry

    def restore(self, shop_id: str, plan_id: str) -> None:
        """Give the floor an earlier plan again. It becomes the working plan too."""
        self.plans.restore(plan_id)
        self.choose(shop_id, None)
