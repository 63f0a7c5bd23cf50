"""When a plan breaks a limit: by how much, and which orders stand in the way."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from ...model.bounds.lower_bounds import late_even_alone
from ...model.plan.front import Front
from ...model.plan.objectives import MOVED, Form, Objective
from ...model.plan.placements import moved_operations, outcome_of
from ...model.plan.run import Run, Settings
from ...model.plan.schedule import Schedule
from ...model.risk.chances import SAFE_TENTHS
from ...model.shop.instance import Instance
from ...text.phrases import amount, chance_text, counted, elapsed_amount, listed
from .explanation import Explanation

ORDERS_NAMED = 8


class Shortfall(NamedTuple):
    """The nearest plan, the limits that it breaks, the orders in the way, the worst first, and all that in words."""

    schedule: Schedule
    broken: list[Objective]
    orders: list[int]
    sentences: list[str]


def shortfall(run: Run) -> Shortfall | None:
    """None if the run keeps its limits."""
    if run.keeps_limits:
        return None
    fewest = min(len(run.settings.broken_limits(schedule)) for schedule in run.front)
    nearest = Front(each for each in run.front if len(run.settings.broken_limits(each)) == fewest).balanced()
    found = shortfall_of(Explanation(nearest), run.settings, "The nearest plan")
    return found._replace(sentences=["No plan was found that keeps the limits.", *found.sentences])


def shortfall_of(plan: Explanation, settings: Settings, name: str = "This plan") -> Shortfall:
    """Empty for a plan that keeps the limits."""
    instance, limits = plan.instance, settings.limit_ticks(plan.instance)
    broken, sentences = settings.broken_limits(plan.schedule), breaches_text(plan.schedule, settings, name)
    orders: dict[int, str] = {}
    for objective in broken:
        for job, reason in _in_the_way(plan, objective, limits[objective]).items():
            orders.setdefault(job, reason)
    hopeless = late_even_alone(instance) if orders else set()
    for job, reason in list(orders.items())[:ORDERS_NAMED]:
        longest = plan.longest_wait(job)
        cause = f"; it waits longest for {longest}" if longest else ""
        cause = "; it would be late even with the shop to itself" if job in hopeless else cause
        sentences.append(f"Order {instance.jobs[job].name} {reason}{cause}.")
    if more := list(orders)[ORDERS_NAMED:]:
        names = listed([instance.jobs[job].name for job in more[:ORDERS_NAMED]], max(0, len(more) - ORDERS_NAMED))
        sentences.append(f"Also in the way, {counted(len(more), 'order')}: {names}.")
    return Shortfall(plan.schedule, broken, list(orders), sentences)


def breaches_text(plan: Schedule, settings: Settings, name: str = "This plan") -> list[str]:
    """A sentence for each limit that it breaks."""
    limits, sentences = settings.limit_ticks(plan.instance), []
    for objective in settings.broken_limits(plan):
        value, most = (amount(plan.instance, ticks, objective) for ticks in (plan.ticks(objective), limits[objective]))
        sentences.append(
            f"{name} breaks the limit on {objective.label.lower()}: {value}, where at most {most} is allowed."
        )
    return sentences


def limits_text(instance: Instance, settings: Settings) -> str:
    """For a sentence: "late orders at most 0 and makespan at most 40 h"."""
    limits = settings.limit_ticks(instance).items()
    return listed([f"{each.label.lower()} at most {amount(instance, most, each)}" for each, most in limits])


def _in_the_way(plan: Explanation, objective: Objective, limit: int) -> dict[int, str]:
    """The orders that make up an objective's value, the largest part first, each with what it does."""
    instance = plan.instance
    if objective.on_paper:
        chances = {job: own.on_time_chance for job, own in enumerate(plan.schedule.risk.orders)}
        unsure = sorted((chance, job) for job, chance in chances.items() if chance is not None and chance < 1)
        risky = [(chance, job) for chance, job in unsure if chance < SAFE_TENTHS / 10] or unsure
        return {job: f"is on time in {chance_text(chance)} of the replays" for chance, job in risky}
    if objective.form is Form.COUNT:
        late = sorted((order for order in plan.orders if order.late_by), key=lambda order: -order.late_by)
        return {order.job: f"is {elapsed_amount(instance, order.late_by)} late" for order in late}
    parts: Counter[int] = Counter()
    if objective is MOVED:
        parts.update(instance.steps[index].job for index in moved_operations(instance, plan.schedule.placements()))
        return {job: f"has {counted(count, 'operation')} moved" for job, count in parts.most_common()}
    if objective.form is Form.CHANGEOVER:
        for index, setup in plan.queues.setups.items():
            parts[instance.steps[index].job] += setup.time
    for job, past in objective.past_origin(instance, outcome_of(instance, plan.schedule.placements())).items():
        parts[job] = objective.weight(instance.jobs[job]) * past
    if objective.form is Form.LARGEST:
        over = [(job, part - limit) for job, part in parts.most_common() if part > limit]
        return {job: f"is done {amount(instance, part, objective)} past the limit" for job, part in over}
    # The largest parts, until the rest would keep the limit.
    reasons, left = {}, plan.schedule.ticks(objective)
    for job, part in parts.most_common():
        if left > limit:
            reasons[job] = f"adds {amount(instance, part, objective)} of {objective.short_label.lower()}"
        left -= part
    return reasons
