"""What to search for when nobody has said, and which plan to offer first. Both put being on time first."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

from ...methods.baselines import rule_schedules
from ...model.errors import InputError
from ...model.memo import remembered
from ...model.plan.front import Front
from ...model.plan.objectives import (
    DEFAULT_OBJECTIVES,
    EXPECTED_LATE_ORDERS,
    LATE_ORDERS,
    MAKESPAN,
    MOVED,
    TARDINESS,
    Objective,
    ObjectivePair,
)
from ...model.plan.run import Run, Settings
from ...model.plan.schedule import BY_AGENTS, BY_SEARCH, Schedule
from ...model.shop.instance import Instance
from ..explain.lateness import has_due_dates
from .choice import BALANCED, Shortcut, least, meets

SAFE_OBJECTIVES, ON_TIME = (EXPECTED_LATE_ORDERS, MAKESPAN), {LATE_ORDERS: 0}


def rule_plans(run: Run) -> dict[str, Schedule]:
    """What a planner would get without optimising: each dispatching rule's plan, by its name."""
    return dict(_rule_plans(run.instance, run.settings.objectives))


@remembered
def _rule_plans(instance: Instance, objectives: ObjectivePair) -> dict[str, Schedule]:
    return {name: replace(plan, found_by=name) for name, plan in rule_schedules(instance, objectives).items()}


def on_time_settings(instance: Instance, settings: Settings, rules: Callable[[], Iterable[Schedule]]) -> Settings:
    """If times vary, safety against makespan, among the plans with the fewest late orders on paper.

    If not, the usual front among plans with no late order if a rule shows that there is one; else lateness first.
    """
    if not has_due_dates(instance):
        return replace(settings, objectives=DEFAULT_OBJECTIVES, limits={})
    if times_vary(instance):
        return replace(settings, objectives=SAFE_OBJECTIVES, limits=dict(ON_TIME))
    if any(not rule.ticks(LATE_ORDERS) for rule in rules()):
        return replace(settings, objectives=DEFAULT_OBJECTIVES, limits=dict(ON_TIME))
    return replace(settings, objectives=(LATE_ORDERS if instance.weights_in_doubt else TARDINESS, MAKESPAN), limits={})


def is_for_safety(settings: Settings) -> bool:
    """Its limit stands for "as few late orders as can be", and so is no demand that a plan could break."""
    return (settings.objectives, settings.limits) == (SAFE_OBJECTIVES, ON_TIME)


def times_vary(instance: Instance) -> bool:
    return instance.has_spread and instance.spread_range[1] > 0


def offered_first(
    run: Run, rules: Collection[Schedule], among_equals: Shortcut = BALANCED, cap: int | None = None
) -> Schedule:
    """The plan most on time among the run's and the rules'. Without due dates, the run's own by `among_equals`.

    If times vary, that is the safest of those with the fewest late orders on paper. Plans that break the run's limits
    count only if all do. `cap` is an elapsed tick by which all must be done; the front must have a plan that meets it.
    In a replan of a shop that has not changed, the fewest moves decide a tie on paper.
    """
    if is_unchanged := run.instance.as_planned and MOVED in run.settings.objectives:
        among_equals = least(MOVED)
    found = [plan for plan in run.front if cap is None or meets(plan, cap)]
    usual = among_equals.pick(Front(found))
    if not has_due_dates(run.instance):
        return usual
    plans = [*found, *competing_rules(run, rules, cap)]
    plans = [plan for plan in plans if not run.settings.broken_limits(plan)] or plans
    # In turns, so that only the plans still in question are checked or replayed.
    for objective in _lateness_measures(run.settings.objectives, times_vary(run.instance) and not is_unchanged):
        if plans[1:]:
            best = min(plan.ticks(objective) for plan in plans)
            plans = [plan for plan in plans if plan.ticks(objective) == best]
    most_on_time = Front(plans)
    return usual if usual in most_on_time else among_equals.pick(most_on_time)


def competing_rules(run: Run, rules: Collection[Schedule], cap: int | None = None) -> list[Schedule]:
    """The rules' plans that keep the cap and the run's limits or, if no plan keeps those, come as near as the run."""
    rules = [rule for rule in rules if cap is None or meets(rule, cap)]
    keeping = [rule for rule in rules if not run.settings.broken_limits(rule)]
    if keeping or run.keeps_limits:
        return keeping
    return [rule for rule in rules if _is_as_near(run.settings, rule, run.front.balanced())]


def plan_in_use(run: Run) -> Schedule:
    """The plan that was chosen, or else the one offered first."""
    return run.chosen or offered_first(run, rule_plans(run).values() if has_due_dates(run.instance) else ())


def base_plan(run: Run, number: int | None, place: str = "base") -> Schedule:
    """By its number on the front, from 1. Without one, the plan in use."""
    if not run.front:
        raise InputError("the old run has no schedule yet, so there is no plan to start from")
    if number is None:
        return plan_in_use(run)
    if isinstance(number, bool) or not isinstance(number, int) or not 1 <= number <= len(run.front):
        raise InputError(f"it must be a number on the old front, from 1 to {len(run.front)}, not {number!r}", place)
    return run.front[number - 1]


def plan_name(run: Run, plan: Schedule) -> str:
    """For a sentence: "plan 3", by its number on the front, or the name of the rule that made it."""
    if (position := run.front.position(plan)) is not None:
        return f"plan {position + 1}"
    is_by_rule = plan.found_by not in ("", BY_AGENTS, BY_SEARCH)
    return f"the plan of the rule “{plan.found_by}”" if is_by_rule else "the chosen plan"


def _lateness_measures(objectives: ObjectivePair, by_risk: bool) -> list[Objective]:
    """Those of the run go ahead of others of their kind."""
    risks = [LATE_ORDERS, *(each for each in objectives if each.on_paper), EXPECTED_LATE_ORDERS] * by_risk
    return [*risks, *(each for each in objectives if each.is_about_due_dates), LATE_ORDERS, TARDINESS]


def _is_as_near(settings: Settings, one: Schedule, other: Schedule) -> bool:
    limits = settings.limit_ticks(one.instance).items()
    return all(one.ticks(objective) <= max(most, other.ticks(objective)) for objective, most in limits)
