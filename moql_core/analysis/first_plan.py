"""What to search for when nobody has said, and which plan to offer first. Both put being on time first."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import replace

from ..methods.baselines import rule_schedules
from ..model.errors import InputError
from ..model.front import Front
from ..model.instance import Instance
from ..model.objectives import DEFAULT_OBJECTIVES, LATE_ORDERS, MAKESPAN, MOVED, TARDINESS
from ..model.run import Run, Settings
from ..model.schedule import Point, Schedule
from .choice import BALANCED, Shortcut, least, meets
from .lateness import has_due_dates


def baselines(run: Run) -> dict[str, Schedule]:
    """What a planner would get without optimising: each dispatching rule's plan, by its name."""
    return rule_schedules(run.instance, run.settings.objectives)


def on_time_settings(instance: Instance, settings: Settings, rules: Iterable[Schedule]) -> Settings:
    """The usual front among plans with no late order if a rule shows that there is one; otherwise lateness first."""
    if not has_due_dates(instance):
        return replace(settings, objectives=DEFAULT_OBJECTIVES, limits={})
    if any(not rule.ticks(LATE_ORDERS) for rule in rules):
        return replace(settings, objectives=DEFAULT_OBJECTIVES, limits={LATE_ORDERS: 0})
    return replace(settings, objectives=(LATE_ORDERS if instance.weights_in_doubt else TARDINESS, MAKESPAN), limits={})


def offered_first(
    run: Run, rules: Collection[Schedule], among_equals: Shortcut = BALANCED, cap: int | None = None
) -> Schedule:
    """With due dates, the plan most on time among the run's and the rules' that no rule beats.

    Plans that break the run's limits count only if all do. `cap` is an elapsed tick by which all must be done; the
    front must have a plan that meets it. In a replan it is the balanced one or, if nothing has changed, the baseline.
    """
    found, rules = ([each for each in plans if cap is None or meets(each, cap)] for plans in (run.front, rules))
    usual = among_equals.pick(Front(found))
    if MOVED in run.settings.objectives:
        return least(MOVED).pick(Front(found)) if run.instance.as_planned else BALANCED.pick(Front(found))
    if not has_due_dates(run.instance):
        return usual
    if run.keeps_limits or any(not run.settings.broken_limits(rule) for rule in rules):
        found, rules = ([each for each in plans if not run.settings.broken_limits(each)] for plans in (found, rules))
    else:
        rules = [rule for rule in rules if _is_as_near(run.settings, rule, usual)]
    # Whoever named objectives wants a plan on their front. Those who did not would rather be on time.
    rivals = rules if run.settings.objectives == DEFAULT_OBJECTIVES else [*found, *rules]
    plans = [plan for plan in (*found, *rules) if not any(_beats(rival, plan) for rival in rivals)]
    fewest = min(map(_how_late, plans))
    plans = [plan for plan in plans if _how_late(plan) == fewest]
    return usual if usual in plans else among_equals.pick(Front(plans))


def base_plan(run: Run, number: int | None, chosen: Point | None = None, place: str = "base") -> Schedule:
    """By its number on the front, from 1. Without one, the plan that was chosen, or else the one offered first."""
    if not run.front:
        raise InputError("the old run has no schedule yet, so there is no plan to start from")
    if number is None:
        return (run.front.find(chosen) if chosen else None) or offered_first(run, baselines(run).values())
    if isinstance(number, bool) or not isinstance(number, int) or not 1 <= number <= len(run.front):
        raise InputError(f"it must be a number on the old front, from 1 to {len(run.front)}, not {number!r}", place)
    return run.front[number - 1]


def _how_late(plan: Schedule) -> tuple[int, ...]:
    """By the run's own measure of lateness first, if it has one."""
    own = [plan.ticks(objective) for objective in plan.objectives if objective in (TARDINESS, LATE_ORDERS)]
    return *own, plan.ticks(LATE_ORDERS), plan.ticks(TARDINESS)


def _beats(one: Schedule, other: Schedule) -> bool:
    return one.point != other.point and one.point[0] <= other.point[0] and one.point[1] <= other.point[1]


def _is_as_near(settings: Settings, one: Schedule, other: Schedule) -> bool:
    limits = settings.limit_ticks(one.instance).items()
    return all(one.ticks(objective) <= max(most, other.ticks(objective)) for objective, most in limits)
