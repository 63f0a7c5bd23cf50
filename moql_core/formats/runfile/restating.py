"""Before format 5, an order that was late only in closed time had no tardiness. Such a run gets today's figures."""

from __future__ import annotations

from dataclasses import replace

from ...model.plan.front import Front
from ...model.plan.objectives import TARDINESS
from ...model.plan.placements import outcome_of
from ...model.plan.run import Proof, Run, Settings
from ...model.plan.schedule import Point, Schedule
from ...model.shop.instance import Instance

RESTATED = "An order that is late only in closed time now counts as one second late, so this run's tardiness has risen."


def may_be_late_in_closed_time(instance: Instance, settings: Settings) -> bool:
    """Whether that bears on the figures of the run."""
    has_waits = bool(instance.calendar) and any(operation.wait for operation in instance.operations)
    return has_waits and TARDINESS in (*settings.objectives, *settings.limits)


def earlier_tardiness(plan: Schedule) -> int:
    return TARDINESS.measure(plan.instance, outcome_of(plan.instance, plan.placements())._replace(back_too_late=()))


def earlier_point(plan: Schedule) -> Point:
    first, second = (earlier_tardiness(plan) if each is TARDINESS else plan.ticks(each) for each in plan.objectives)
    return first, second


def restated(run: Run, plans: list[Schedule]) -> Run:
    """`plans` are the stored front. A limit that they all kept is raised by those seconds, so that they still do."""
    if all(plan.ticks(TARDINESS) == earlier_tardiness(plan) for plan in plans):
        return run
    settings, notices = run.settings, [RESTATED]
    most, worst = settings.limit_ticks(run.instance).get(TARDINESS), max(plan.ticks(TARDINESS) for plan in plans)
    if most is not None and max(map(earlier_tardiness, plans)) <= most < worst:
        # Half a tick more, since a limit is rounded down to ticks.
        raised = (worst + 0.5) / TARDINESS.scale(run.instance)
        settings = replace(settings, limits={**settings.limits, TARDINESS: raised})
        notices.append("Its limit on tardiness is raised by as much.")
    if len(run.front) < len(plans):
        notices.append(f"Of its {len(plans)} schedules, {len(run.front)} are still on the front.")
    # What was proven of the other points holds, since no schedule has become better.
    unchanged = {plan.point for plan in plans if plan.ticks(TARDINESS) == earlier_tardiness(plan)}
    proof = run.proof and Proof(run.proof.proven & unchanged)
    return replace(run, settings=settings, proof=proof, notices=(*run.notices, " ".join(notices)))


def restated_point(front: Front, point: Point) -> Point:
    """For a choice that is stored apart from its run. On a front, the other objective tells the plans apart."""
    if point in front.points or TARDINESS not in front.objectives:
        return point
    other = int(front.objectives[0] is TARDINESS)
    return next((each for each in front.points if each[other] == point[other]), point)
