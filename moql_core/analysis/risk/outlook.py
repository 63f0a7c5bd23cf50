"""A plan's orders when times vary: which are at risk, and what each owes that to."""

from __future__ import annotations

from functools import cached_property

from ...model.plan.objectives import EXPECTED_LATE_ORDERS
from ...model.risk.chances import SAFE_TENTHS
from ...text.phrases import chance_text, counted, elapsed_amount, moment, number, spread_name, when
from ..explain.explanation import Explanation
from ..explain.lateness import has_due_dates
from .causes import Cause, Causes, causes_of


class Outlook:
    """For a shop with a spread. An order is at risk if it is late on paper, or in over a tenth of the replays."""

    def __init__(self, plan: Explanation) -> None:
        self.plan, self.instance, self.risk = plan, plan.instance, plan.schedule.risk

    @cached_property
    def ranked(self) -> list[int]:
        """Those at risk first, then by chance, then by how near the safe date comes to the due date."""

        def rank(job: int) -> tuple[bool, float, int]:
            order, due = self.risk.orders[job], self.plan.orders[job].due
            chance = 2 if order.on_time_chance is None else order.on_time_chance
            return not self.is_at_risk(job), chance, (due or 0) - order.safe_at

        return sorted(range(len(self.risk.orders)), key=rank)

    @cached_property
    def at_risk(self) -> list[int]:
        return [job for job in self.ranked if self.is_at_risk(job)]

    def is_at_risk(self, job: int) -> bool:
        chance = self.risk.orders[job].on_time_chance
        return chance is not None and (round(chance, 9) < SAFE_TENTHS / 10 or self.plan.orders[job].late_by > 0)

    def summary(self) -> str:
        instance = self.instance
        replays = f"{counted(self.risk.replays, 'replay')} with a spread of {spread_name(instance)}"
        if not has_due_dates(instance):
            return f"From {replays}."
        late = number(instance, self.risk.expected_late_orders, objective=EXPECTED_LATE_ORDERS)
        if not (count := len(self.at_risk)):
            verdict = "Every order is on time at least nine times in ten"
        else:
            verdict = f"{counted(count, 'order')} {'is' if count == 1 else 'are'} at risk"
        return f"{verdict}. In {replays}, the number of late orders is {late} on average."

    def cause(self, job: int) -> str:
        """Empty for an order that is not at risk."""
        if not self.is_at_risk(job):
            return ""
        plan, (machine, step) = self.plan, self._causes[job]
        if late_by := plan.orders[job].late_by:
            longest = plan.longest_wait(job, follow_part=False)
            return f"late even on paper, by {elapsed_amount(self.instance, late_by)}" + (
                f"; waits longest for {longest}" if longest else ""
            )
        parts = []
        if machine and not (step and self._is_most_of(step, machine)):
            parts.append(f"times on {self.instance.machines[machine.number].name} ({machine.share:.0%})")
        if step:
            name = f"step {plan.step_name(step.number)}"
            name = f"its {name}" if step.number in plan.steps(job) else f"{name} of {plan.order_name(step.number)}"
            parts.append(f"{name}, on {plan.machine_name(step.number)} ({step.share:.0%})")
        return "; ".join(parts) or "many steps, of which none stands out"

    def story(self, job: int) -> str:
        """To follow the order's story on paper."""
        instance, order = self.instance, self.risk.orders[job]
        story = f"With a spread of {spread_name(instance)}, it is done by "
        story += f"{moment(instance, when(instance, order.safe_at))} nine times in ten"
        if order.on_time_chance is not None:
            story += f", and its chance of being on time is {chance_text(order.on_time_chance)}"
        if self.is_at_risk(job) and not self.plan.orders[job].late_by:
            story += f". Its end varies with {self.cause(job)}"
        return story + "."

    @cached_property
    def _causes(self) -> dict[int, Causes]:
        on_time = [job for job in self.at_risk if not self.plan.orders[job].late_by]
        return dict.fromkeys(self.at_risk, Causes()) | causes_of(self.instance, self.plan.placements, on_time)

    def _is_most_of(self, step: Cause, machine: Cause) -> bool:
        return self.plan.placements[step.number].machine == machine.number and step.share > 0.8 * machine.share
