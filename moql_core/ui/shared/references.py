"""What is known of the current instance before any run. Worked out once, since every poll needs it."""

from __future__ import annotations

from functools import cached_property

import streamlit as st

from ...analysis.comparison import known_bounds
from ...charts.text import amount
from ...formats.benchmark import bundled
from ...methods.baselines import rule_schedules
from ...methods.catalogue import is_compiled
from ...model.instance import Instance
from ...model.schedule import Point, Schedule
from ...text.phrases import counted
from . import state

MAX_OPERATIONS_FOR_RULES = 20_000


class References:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.entry = bundled.recognise(instance)
        self.stored = bundled.stored_run(instance)
        self.best = bundled.best_known(instance)
        self.bounds = known_bounds(instance)

    @property
    def show_rules(self) -> bool:
        asked = state.now().show_rules
        by_default = self.entry is None and len(self.instance.operations) <= MAX_OPERATIONS_FOR_RULES
        return by_default if asked is None else asked

    @property
    def rules(self) -> dict[Point, tuple[str, Schedule]]:
        """The baselines to show. There are none until their kernel is ready: a page must not wait for it."""
        return self._rules if self.show_rules and is_compiled("rules") else {}

    @cached_property
    def _rules(self) -> dict[Point, tuple[str, Schedule]]:
        found: dict[Point, tuple[str, Schedule]] = {}
        for name, schedule in rule_schedules(self.instance).items():
            same = found.get(schedule.point)
            found[schedule.point] = (f"{same[0]}, {name}", same[1]) if same else (name, schedule)
        return found

    @property
    def limit(self) -> tuple[str, int] | None:
        """The makespan to mark on the front chart."""
        if self.entry and self.best.makespan is not None:
            return "Optimal makespan" if self.entry.optimal else "Best known makespan", self.best.makespan
        return None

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
        makespan, flow = (amount(self.instance, bound) for bound in self.bounds)
        return f"Lower bounds: makespan {makespan}, flow time {flow}"


def references() -> References:
    instance, known = state.current_instance(), st.session_state.get("references")
    if known is None or known.instance is not instance:
        known = st.session_state["references"] = References(instance)
    return known
