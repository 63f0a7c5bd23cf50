"""The plan of record: which plans are of a shop as it stands, and each against the plan that the floor has."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

from ..model.errors import InputError
from ..model.plan.front import Front
from ..model.plan.objectives import DEFAULT_OBJECTIVES, MOVED, ObjectivePair
from ..model.plan.placements import Placement, Staffing, phases_of
from ..model.plan.run import Run
from ..model.plan.schedule import Schedule
from ..model.shop.crews import crews_of
from ..model.shop.digests import content_of
from ..model.shop.editing import without_baseline
from ..model.shop.instance import Instance
from .editing.pinning import fixed_because, operation_name
from .history.progress import present
from .history.shop import SavedShop
from .replan.matching import Matching, match
from .replan.people import CrewNames, crew_named, names_of
from .replan.replanning import Freeze, Replanning, freeze_ticks, replanning
from .replan.shop_changes import Change, shop_changes
from .spreads import UnderSpreads, with_usual_spread

FAULTY = "The shop now has a fault or an open question."
CHANGED = "The shop has changed since this plan was made."


class PlanEntry(NamedTuple):
    """`number` counts a shop's plans from 1, and `published` is a timestamp. `summary` has its figures, in words.

    `follows` is the id of the plan that the floor had until it was given this one.
    """

    id: str
    number: int
    published: float
    summary: str
    follows: str = ""

    @property
    def name(self) -> str:
        return f"published plan {self.number}"


class PublishedPlan(NamedTuple):
    """`schedule.instance` is the shop as it was when the plan was published."""

    entry: PlanEntry
    schedule: Schedule


@dataclass(frozen=True, eq=False)
class Record:
    """One revision of a shop with its published plan. It keeps all that has been worked out about the two.

    The pages' records have `usual_spread`, and the command's do not.
    """

    saved: SavedShop
    published: PublishedPlan | None = None
    usual_spread: bool = False
    _today: WeakKeyDictionary[Schedule, Schedule | str] = field(default_factory=WeakKeyDictionary)
    _replannings: dict[float, Replanning] = field(default_factory=dict)

    @cached_property
    def shop(self) -> Instance | None:
        """None while it has a fault or an open question."""
        shop = self.saved.instance
        return with_usual_spread(shop) if shop and self.usual_spread else shop

    @cached_property
    def spreads(self) -> UnderSpreads:
        """A spread outdates no plan, so an older plan or run is shown under the one that the shop has now."""
        return UnderSpreads(self.shop)

    def has_content_of(self, instance: Instance) -> bool:
        """No name, revision number or undo stack decides this."""

        return bool(self.shop and has_same_content(self.shop, instance))

    def current(self, plan: Schedule) -> Schedule | None:
        """The same starts and machines as a plan of the shop as it stands. None if it is outdated."""
        found = self._judged(plan)
        return None if isinstance(found, str) else found

    def why_outdated(self, plan: Schedule) -> str:
        """Empty if it is not."""
        found = self._judged(plan)
        return found if isinstance(found, str) else ""

    def is_published(self, plan: Schedule) -> bool:
        """Whether the floor has this very plan."""
        if not self.published:
            return False
        floor = self.published.schedule
        is_alike = floor.decisions == plan.decisions
        return is_alike and has_same_content(floor.instance, plan.instance)

    def name_of(self, plan: Schedule) -> str:
        """For a sentence."""
        return self.published.entry.name if self.published and self.is_published(plan) else "the working plan"

    def working(self, chosen: Schedule | None) -> Schedule | None:
        """The plan last chosen, or else the published one. One of the shop as it stands goes before an outdated one."""
        plans = [plan for plan in (chosen, self.published and self.published.schedule) if plan]
        fitting = (self.current(plan) or plan for plan in plans if self.has_content_of(plan.instance))
        return self.spreads.plan(next(fitting, plans[0])) if plans else None

    def starting_plan(self, chosen: Schedule | None) -> Schedule | None:
        """What a scenario or a promise starts from. Of two outdated plans, it is the one that the floor has."""
        plan = self.working(chosen)
        if plan and self.published and self.why_outdated(plan):
            return self.spreads.plan(self.published.schedule)
        return plan

    def until(self, freeze: float) -> Freeze:
        """From working time since the shop's present. It becomes a date, which extra hours do not shift."""
        if not (self.shop and freeze):
            return None
        if self.shop.calendar:
            return self.shop.calendar.end_date(min(freeze_ticks(self.shop, freeze), self.shop.horizon))
        now = present(self.shop)
        assert isinstance(now, int)
        return self.shop.in_units(now) + freeze

    def replanning(self, freeze: float = 0) -> Replanning:
        """From the published plan. Raises InputError if nothing matches."""
        assert self.shop and self.published
        if freeze not in self._replannings:
            for other in [other for other in self._replannings if other][:-1]:
                del self._replannings[other]
            self._replannings[freeze] = replanning(self.published.schedule, self.shop, self.until(freeze))
        return self._replannings[freeze]

    @cached_property
    def matching(self) -> Matching:
        """A replan knows more than the bare matching: which machine of a pool has the work in progress."""
        assert self.shop and self.published
        with suppress(InputError):
            return self.replanning().matching
        return match(self.published.schedule, self.shop)

    @cached_property
    def changes(self) -> list[Change]:
        """To the shop, since the published plan."""
        with suppress(InputError):
            return self.replanning().changes
        return shop_changes(self.matching)

    def against_published(self, plan: Schedule, freeze: float, objectives: ObjectivePair) -> Schedule:
        """In a shop that counts its moves from the plan that the floor has now, and shows what is frozen."""
        assert self.published
        with suppress(InputError):
            return _on(self.replanning(freeze).instance, plan, objectives)
        plain = self.current(plan) or plan
        shop = match(self.published.schedule, without_baseline(plain.instance)).shop_with_baseline
        return _on(shop, plain, objectives if shop.has_baseline else DEFAULT_OBJECTIVES)

    def recounted(self, run: Run, freeze: float) -> Run:
        """A replan whose moves count from the plan that the floor has now, whichever it was searched from."""
        objectives, shop = run.settings.objectives, self.replanning(freeze).instance
        if [each.planned for each in run.instance.operations] == [each.planned for each in shop.operations]:
            return self.spreads.run(run)
        plans = [*run.front, *filter(None, [self.published and self.current(self.published.schedule)])]
        assert MOVED in objectives
        return replace(run, instance=shop, front=Front(self.against_published(p, freeze, objectives) for p in plans))

    def _judged(self, plan: Schedule) -> Schedule | str:
        if plan.instance is self.shop:
            return plan
        if plan not in self._today:
            self._today[plan] = self._verdict(plan)
        return self._today[plan]

    def _verdict(self, plan: Schedule) -> Schedule | str:
        if (shop := self.shop) is None:
            return FAULTY
        if not self.has_content_of(plan.instance):
            return CHANGED
        with suppress(InputError):
            return _on(shop, plan)
        # A replan frees the pins that cannot hold, and knows which machine of a pool has the work in progress.
        shop = without_baseline(replanning(plan, shop).instance)
        with suppress(InputError):
            return _on(shop, plan)
        for index, pin in enumerate(operation.pin for operation in shop.operations):
            if pin and (pin.machine != plan.machines[index] or pin.start not in (None, plan.starts[index])):
                return f"{operation_name(shop, index)} {fixed_because(shop, index)}, and this plan has it elsewhere."
        return CHANGED


def as_plan_of(shop: Instance, plan: Schedule) -> Schedule | None:
    """The same starts in a shop that may list its jobs and machines in another order. None if that is no plan of it."""
    old = plan.instance
    with suppress(InputError, KeyError):
        placed = {(old.jobs[each.job].name, each.step): each for each in plan.placements()}
        own = [placed[shop.jobs[job].name, step] for job, step in shop.steps]
        machines = {machine.name: index for index, machine in enumerate(shop.machines)}
        starts = [each.start if shop.unit else each.start * shop.scale // old.scale for each in own]
        found = [machines[old.machines[each.machine].name] for each in own]

        def checked(shop: Instance) -> Schedule:
            return _with_its_people(
                Schedule.checked(shop, starts, found, staffing=_staffing(shop, old, own, found)), plan
            )

        with suppress(InputError):
            return checked(shop)
        return checked(without_baseline(replanning(plan, shop).instance))
    return None


def _staffing(
    shop: Instance, old: Instance, placements: Sequence[Placement], machines: Sequence[int]
) -> Staffing | None:
    """The people of another shop's placements, by name."""
    if not shop.has_phases:
        return None
    crews, run_starts = [], []
    for operation, placed, machine in zip(shop.operations, placements, machines, strict=True):
        phases, mode = phases_of(old, placed), operation.mode_on(machine)
        crew = mode and crew_named(shop, mode, names_of(old, phases.work.crew))
        crews.append(crews_of(mode).index(crew) if mode and crew else 0 if operation.in_progress else -1)
        run_starts.append(phases.run_starts_at if shop.unit else phases.run_starts_at * shop.scale // old.scale)
    return Staffing(tuple(crews), tuple(run_starts))


def _with_its_people(plan: Schedule, original: Schedule) -> Schedule:
    """Work in progress has the people that its shop gives it, whatever a plan says."""

    def at_work(shop: Instance) -> dict[str, CrewNames]:
        return {shop.machines[each.work.machine].name: names_of(shop, each.work.crew) for each in shop.begun.values()}

    if plan.instance.has_phases and at_work(plan.instance) != at_work(original.instance):
        raise InputError("other people are on the work in progress")
    return plan


def has_same_content(one: Instance, other: Instance) -> bool:
    first, second = (each.origin.content if each.origin else content_of(each) for each in (one, other))
    return first == second


def _on(shop: Instance, plan: Schedule, objectives: ObjectivePair = DEFAULT_OBJECTIVES) -> Schedule:
    """Raises InputError if it is no plan of that shop."""
    if plan.instance is shop:
        return plan.judged_by(objectives)
    if shop.scale != plan.instance.scale:
        raise InputError("the plan counts in other ticks")
    return _with_its_people(plan.on(shop, objectives), plan)
