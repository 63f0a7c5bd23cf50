"""One schedule, explained: the facts that the Plan page, the command and the reports all draw on."""

from __future__ import annotations

import difflib
from functools import cached_property

from ..model.errors import InputError
from ..model.instance import Instance
from ..model.objectives import MAKESPAN
from ..model.schedule import Schedule
from ..text.phrases import amount, deadline, elapsed_amount, listed, moment, when
from .elapsed import Elapsed, elapsed_release, elapsed_times
from .lateness import Outcome, outcomes
from .waits import Load, Queues, bottleneck

NAMES_SHOWN = 3


def find_order(instance: Instance, name: str) -> int:
    """The order with that name; case and outer spaces count only where they tell two orders apart."""
    names = [job.name for job in instance.jobs]
    if name in names:
        return names.index(name)
    alike = [index for index, other in enumerate(names) if other.strip().casefold() == name.strip().casefold()]
    if len(alike) == 1:
        return alike[0]
    near = difflib.get_close_matches(name, names[:5_000], NAMES_SHOWN, 0.5)
    hint = f"the nearest are {listed(near)}" if near else f"the first are {listed(names[:NAMES_SHOWN])}"
    raise InputError(f"there is no order {name!r}; {hint}", "--explain")


class Explanation:
    """Operations are indices into `instance.operations`, and orders into `instance.jobs`."""

    def __init__(self, schedule: Schedule) -> None:
        self.schedule, self.instance = schedule, schedule.instance
        self.placements = schedule.placements()

    @cached_property
    def times(self) -> list[Elapsed]:
        return elapsed_times(self.instance, self.placements)

    @cached_property
    def orders(self) -> list[Outcome]:
        return outcomes(self.schedule)

    @cached_property
    def queues(self) -> Queues:
        return Queues(self.instance, self.placements)

    @cached_property
    def loads(self) -> list[Load]:
        return self.queues.loads(self.schedule.ticks(MAKESPAN))

    def steps(self, job: int) -> range:
        return range(*self.instance.first_operations[job : job + 2])

    def order_name(self, index: int) -> str:
        return self.instance.jobs[self.placements[index].job].name

    def step_name(self, index: int) -> str:
        return self.instance.operations[index].label or str(self.placements[index].step + 1)

    def machine_name(self, index: int) -> str:
        return self.instance.machines[self.placements[index].machine].name

    def waited_for(self, index: int) -> str:
        """Everything between the end of the step before, or the plan's start, and this operation's start."""
        instance, placed, waiting = self.instance, self.placements[index], self.queues.waiting(index)
        job, machine = instance.jobs[placed.job], self.machine_name(index)
        before = max(instance.predecessors[index], key=lambda other: self.times[other].ready, default=None)
        ready = elapsed_release(instance, job) if before is None else self.times[before].ready
        reasons, held_back = [], self.queues.held_back(index)
        if before is None and job.release and not held_back:
            reasons.append(f"its release, at {moment(instance, when(instance, ready))}")
        if before is not None and (wait := instance.operations[before].wait):
            reasons.append(f"the wait after step {self.step_name(before)} ({elapsed_amount(instance, wait)})")
        if held_back:
            release, calendar = self.queues.ready(index), instance.calendar
            ready = calendar.timeline.resumed(release) if calendar else release
            reasons.append(f"this step's release, at {moment(instance, when(instance, ready))}")
        ahead = self._orders_ahead(index) if waiting.queue or waiting.kept_free else ""
        for ticks, reason in (
            (waiting.queue, f"{machine} busy with {ahead}"),
            (waiting.kept_free, f"{machine} kept free for work that goes first"),
            (waiting.downtime, f"{machine} down"),
            (waiting.off_shift, f"{machine} off shift"),
            (waiting.slack, "a later start than it needs"),
        ):
            if ticks:
                reasons.append(f"{reason} ({amount(instance, ticks)})")
        if not waiting.total and self.times[index].start > ready:
            reasons.append("the shop to open")
        return "; ".join(reasons) or "nothing"

    def note(self, index: int) -> str:
        """What someone at the machine should know about an operation."""
        instance, placed, operation = self.instance, self.placements[index], self.instance.operations[index]
        notes = ["in progress"] if operation.in_progress else []
        if paused := placed.end - placed.start - self.queues.duration(index):
            notes.append(f"pauses {amount(instance, paused)} while the machine is stopped")
        if operation.wait:
            notes.append(f"then waits {elapsed_amount(instance, operation.wait)}")
        return "; ".join(notes)

    def order_story(self, job: int) -> str:
        """When an order is done, whether that is late, and where its lead time goes."""
        instance, order, steps = self.instance, self.orders[job], self.steps(job)
        story = f"Order {instance.jobs[job].name} is done at {moment(instance, when(instance, order.done))}"
        if order.due is not None:
            margin = elapsed_amount(instance, abs(order.done - order.due))
            verdict = (
                f"{margin} late" if order.late_by else f"{margin} early" if order.done < order.due else "just in time"
            )
            story += f", {verdict} (due {moment(instance, deadline(instance, order.due))})"
        parts = [f"{amount(instance, ticks)} {what}" for what, ticks in self.lead_time_parts(job).items() if ticks]
        story += f". Its lead time is {amount(instance, order.lead_time)}{': ' if parts else ''}{listed(parts)}."
        worst = max(steps, key=lambda index: self.queues.waiting(index).total)
        if self.queues.waiting(worst).total:
            story += f" It waits longest for {self.machine_name(worst)}, at step {self.step_name(worst)}."
        return story

    def lead_time_parts(self, job: int) -> dict[str, int]:
        """Working ticks that add up to the order's lead time."""
        kinds = (
            "of work",
            "behind other orders",
            "at stopped machines",
            "in waits",
            "until a step's release",
            "of slack",
        )
        parts = dict.fromkeys(kinds, 0)
        for index in self.steps(job):
            placed, waiting, work = self.placements[index], self.queues.waiting(index), self.queues.duration(index)
            parts["of work"] += work
            parts["behind other orders"] += waiting.queue + waiting.kept_free
            parts["at stopped machines"] += waiting.downtime + waiting.off_shift + placed.end - placed.start - work
            parts["in waits"] += placed.ready - placed.end
            parts["until a step's release"] += self.queues.held_back(index)
            parts["of slack"] += waiting.slack
        return parts

    def bottleneck_story(self) -> str:
        instance, busiest = self.instance, bottleneck(self.loads)
        if not busiest.work:
            return "No machine has any work."
        story = (
            f"The bottleneck is {instance.machines[busiest.machine].name}: it works {amount(instance, busiest.work)} "
            f"of the {amount(instance, busiest.available)} it has ({busiest.share:.0%})."
        )
        queued = max(self.loads, key=lambda load: (load.waiting, load is busiest))
        if queued.waiting:
            where = "there too" if queued is busiest else f"at {instance.machines[queued.machine].name}"
            story += f" Orders wait longest {where}: {amount(instance, queued.waiting)} in all."
        return story

    def _orders_ahead(self, index: int) -> str:
        shown, number = self.queues.ahead(index, NAMES_SHOWN)
        names = [
            self.order_name(other) + (" (in progress)" if self.instance.operations[other].in_progress else "")
            for other in shown
        ]
        return listed(list(dict.fromkeys(names)), number - len(shown))
