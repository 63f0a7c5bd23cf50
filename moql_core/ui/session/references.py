"""What is known of the current instance before any run. Worked out once, since every poll needs it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from weakref import WeakKeyDictionary

from ...analysis.fronts.known import known_bounds
from ...charts.front import Mark
from ...formats.benchmark import bundled
from ...methods.baselines import Rules, rule_schedules
from ...methods.catalogue import is_compiled
from ...methods.formulas.own_rule import OwnRule
from ...model.plan.objectives import MAKESPAN, ObjectivePair
from ...model.plan.schedule import Point, Schedule
from ...model.shop.instance import Instance
from ...model.timing.pins import PinError
from ...text.phrases import counted, value_text
from ..controls.widgets import tab_state
from . import state

MAX_OPERATIONS_FOR_RULES = 20_000


class References:
    def __init__(self, instance: Instance, objectives: ObjectivePair) -> None:
        self.instance, self.objectives = instance, objectives
        self.entry = bundled.recognise(instance)
        self.stored = bundled.stored_run(instance, objectives)
        self.best = bundled.best_known(instance)
        self.bounds = known_bounds(instance, objectives)
        self._judged: WeakKeyDictionary[Schedule, Schedule] = WeakKeyDictionary()

    def judged(self, schedule: Schedule) -> Schedule:
        """As one of this instance, in these objectives. Its own shop must be the same problem in them."""
        if schedule.instance is self.instance and schedule.objectives == self.objectives:
            return schedule
        if schedule not in self._judged:
            if set(schedule.objectives) == set(self.objectives):
                found = replace(schedule, instance=self.instance).judged_by(self.objectives)
            else:
                found = schedule.on(self.instance, self.objectives)
            self._judged[schedule] = found
        return self._judged[schedule]

    @property
    def show_rules(self) -> bool:
        asked = state.now().show_rules
        by_default = self.entry is None and len(self.instance.operations) <= MAX_OPERATIONS_FOR_RULES
        by_default |= state.now().controls.settings.method == OwnRule.name
        return by_default if asked is None else asked

    @property
    def rules(self) -> dict[Point, tuple[str, Schedule]]:
        """The baselines to show. There are none until their kernel is ready: a page must not wait for it."""
        return self._rules if self.show_rules and is_compiled(Rules.name, self.instance) else {}

    @cached_property
    def _rules(self) -> dict[Point, tuple[str, Schedule]]:
        found: dict[Point, tuple[str, Schedule]] = {}
        try:
            plans = rule_schedules(self.instance, self.objectives)
        except PinError:  # A run says which pin cannot hold.
            return {}
        for name, schedule in plans.items():
            same = found.get(schedule.point)
            found[schedule.point] = (f"{same[0]}, {name}", same[1]) if same else (name, schedule)
        return found

    @property
    def marks(self) -> list[Mark]:
        if self.entry and self.best.makespan is not None:
            return [Mark(MAKESPAN, f"{'Optimal' if self.entry.optimal else 'Best known'} makespan", self.best.makespan)]
        return []

    def size(self) -> str:
        shop = self.instance
        parts = counted(len(shop.jobs), "job"), counted(len(shop.machines), "machine")
        return ", ".join([*parts, counted(len(shop.operations), "operation")])

    def origin(self) -> str:
        if self.entry:
            return (
                f"{'' if self.entry.name == self.instance.name else f'Same as {self.entry.name}. '}{self.entry.source}"
            )
        return bundled.SOURCES[bundled.EXAMPLES] if state.bundled_name(self.instance) else ""

    def bounds_text(self) -> str:
        bounds = [(each, bound) for each, bound in zip(self.objectives, self.bounds, strict=True) if not each.on_paper]
        texts = (f"{each.short_label.lower()} {value_text(self.instance, bound, each)}" for each, bound in bounds)
        return f"Lower bounds: {', '.join(texts) or 'none known'}"


@dataclass
class _Latest:
    known: References | None = None


def references(objectives: ObjectivePair | None = None) -> References:
    """By default in the objectives that Solve shows."""
    instance, objectives, latest = state.current_instance(), objectives or state.shown_objectives(), tab_state(_Latest)
    if latest.known is None or latest.known.instance is not instance or latest.known.objectives != objectives:
        latest.known = References(instance, objectives)
    return latest.known
