"""The spread on the planner's pages: the usual one, and older plans under the one that the shop has now."""

from __future__ import annotations

from dataclasses import replace
from weakref import WeakKeyDictionary

from ..analysis.explain.lateness import has_due_dates
from ..formats.runfile.run_file import under_names_of
from ..model.plan.objectives import DEFAULT_OBJECTIVES
from ..model.plan.run import Run
from ..model.plan.schedule import Schedule
from ..model.shop.editing import with_operations, with_spread
from ..model.shop.instance import Instance

USUAL_SPREAD = 0.25
KEPT = 4


def with_usual_spread(shop: Instance) -> Instance:
    """A shop with due dates has it until the planner sets one. It is never written into the shop's tables."""
    return with_spread(shop, USUAL_SPREAD if shop.spread is None and has_due_dates(shop) else None)


def without_usual_spread(shop: Instance) -> Instance:
    """For a shop that is about to be written as tables."""
    return replace(shop, spread=None) if shop.spread == USUAL_SPREAD and has_due_dates(shop) else shop


class UnderSpreads:
    """Plans and runs of any version of a shop, under the spreads of this version. Asked again, it gives the same."""

    def __init__(self, shop: Instance | None) -> None:
        self.shop = shop
        self._instances: list[tuple[Instance, Instance]] = []
        self._runs: list[tuple[Run, Run]] = []
        self._plans: WeakKeyDictionary[Schedule, Schedule] = WeakKeyDictionary()

    def plan(self, plan: Schedule) -> Schedule:
        if (instance := self._instance(plan.instance)) is plan.instance:
            return plan
        if plan not in self._plans:
            applies = all(each.applies_to(instance) for each in plan.objectives)
            found = plan.on(instance, plan.objectives if applies else DEFAULT_OBJECTIVES)
            self._plans[plan] = replace(found, found_by=plan.found_by)
        return self._plans[plan]

    def run(self, run: Run) -> Run:
        """Its plans are judged anew, so some may leave the front."""
        if (instance := self._instance(run.instance)) is run.instance:
            return run
        if not (found := next((new for old, new in self._runs if old is run), None)):
            self._runs = [(run, found := under_names_of(instance, run)), *self._runs][:KEPT]
        return found

    def _instance(self, instance: Instance) -> Instance:
        if not self.shop or instance is self.shop:
            return instance
        if not (found := next((new for old, new in self._instances if old is instance), None)):
            self._instances = [(instance, found := _with_spreads(instance, self.shop)), *self._instances][:KEPT]
        return found


def _with_spreads(instance: Instance, shop: Instance) -> Instance:
    """A machine or step that the shop no longer has keeps its own. Steps count from the end, as done ones go."""
    by_machine = {each.name: each.spread for each in shop.machines}
    by_step = {(job.name, k): each.spread for job in shop.jobs for k, each in enumerate(job.operations[::-1])}
    machines = [by_machine.get(each.name, each.spread) for each in instance.machines]
    steps = [
        by_step.get((job.name, len(job.operations) - k), each.spread)
        for job in instance.jobs
        for k, each in enumerate(job.operations, 1)
    ]
    if steps != [each.spread for each in instance.operations]:
        own = zip(instance.operations, steps, strict=True)
        instance = with_operations(instance, (replace(each, spread=spread) for each, spread in own))
    if (shop.spread, machines) == (instance.spread, [each.spread for each in instance.machines]):
        return instance
    restated = (replace(each, spread=spread) for each, spread in zip(instance.machines, machines, strict=True))
    return replace(instance, spread=shop.spread, machines=tuple(restated))
