"""One schedule, explained: the facts that the Plan page, the command and the reports all draw on."""

from __future__ import annotations

import difflib
from collections import Counter
from functools import cached_property
from itertools import pairwise

from ...model.errors import InputError
from ...model.plan.placements import passed_on
from ...model.plan.schedule import Schedule
from ...model.shop.instance import Instance, Resource
from ...model.time.timeline import FOREVER
from ...model.timing.delays import Waiting, open_between
from ...model.timing.rules import first_box_at, setters_of
from ...text.phrases import amount, deadline, elapsed_amount, listed, moment, when
from .elapsed import Elapsed, elapsed_start, elapsed_times
from .lateness import Outcome, outcomes
from .waits import Load, Queues, Stint, bottleneck

NAMES_SHOWN = 3
SETTER, STRETCH = "a setter", "a stretch long enough not to pause"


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
        return self.queues.machine_loads()

    @cached_property
    def resource_loads(self) -> list[Load]:
        return self.queues.resource_loads()

    @cached_property
    def successors(self) -> list[list[int]]:
        found: list[list[int]] = [[] for _ in self.placements]
        for index, predecessors in enumerate(self.instance.predecessors):
            for before in predecessors:
                found[before].append(index)
        return found

    def steps(self, job: int) -> range:
        return range(*self.instance.first_operations[job : job + 2])

    def order_name(self, index: int) -> str:
        return self.instance.jobs[self.placements[index].job].name

    def step_name(self, index: int) -> str:
        return self.instance.step_name(index)

    def machine_name(self, index: int) -> str:
        return self.instance.machines[self.placements[index].machine].name

    def waited_for(self, index: int) -> str:
        """Everything between the end of its order's work before it, or the plan's start, and this operation's run."""
        instance, waiting = self.instance, self.queues.waiting(index)
        reasons = self._until_ready(index) + self._waits(index, False)
        ready = [self.times[before].ready for before in instance.predecessors[index]]
        if not waiting.total and not self._held_back(index) and ready and self.times[index].start > max(ready):
            reasons.append("the shop to open")
        if of_run := self._waits(index, True):
            reasons.append(f"after its setup, {listed(of_run)}")
        return "; ".join(reasons) or "nothing"

    def changeover_text(self, index: int) -> str:
        """The changeover ahead of an operation: "Red to Blue"."""
        families = self.queues.setups[index].source, self.instance.operations[index].family
        return " to ".join(family or "no family" for family in families)

    def note(self, index: int) -> str:
        """What someone at the machine should know about an operation."""
        instance, operation = self.instance, self.instance.operations[index]
        notes = ["in progress"] if operation.in_progress else []
        _, stopped, away = self._pauses(index)
        if (phases := self.placements[index].phases) and phases.work.unattended:  # Also for a stop in closed time.
            run = self.queues.stints(index)[-1]
            stopped += phases.ends_at - phases.run_starts_at - phases.work.run - self._pauses_of(index, run)[1]
        if waited := self.queues.waiting(index, True).total:
            notes.append(f"the run waits {amount(instance, waited)} after the setup")
        if stopped:
            notes.append(f"pauses {amount(instance, stopped)} while the machine is stopped")
        notes += [f"pauses {amount(instance, ticks)} while {name} is away" for name, ticks in away.items() if ticks]
        if operation.wait:
            notes.append(f"then waits {elapsed_amount(instance, operation.wait)}")
        return "; ".join(notes)

    def order_story(self, job: int) -> str:
        """When an order is done, whether that is late, and where its lead time goes."""
        instance, order = self.instance, self.orders[job]
        story = f"Order {instance.jobs[job].name} is done at {moment(instance, when(instance, order.done))}"
        if order.due is not None:
            margin = elapsed_amount(instance, abs(order.done - order.due))
            verdict = (
                f"{margin} late" if order.late_by else f"{margin} early" if order.done < order.due else "just in time"
            )
            story += f", {verdict} (due {moment(instance, deadline(instance, order.due))})"
        parts = [f"{amount(instance, ticks)} {what}" for what, ticks in self.lead_time_parts(job).items() if ticks]
        story += f". Its lead time is {amount(instance, order.lead_time)}{': ' if parts else ''}{listed(parts)}."
        if longest := self.longest_wait(job):
            story += f" It waits longest for {longest}."
        return story

    def deciding_steps(self, job: int) -> list[int]:
        """The steps that decide when an order is done: where its route branches, those of the branch that ends last."""
        steps = [max(reversed(self.steps(job)), key=lambda index: self.placements[index].ready)]
        while (before := self._last_before(steps[-1], own=True)) is not None:
            steps.append(before)
        return steps[::-1]

    def longest_wait(self, job: int, follow_part: bool = True) -> str:
        """The machine, part, resource or changeover that an order waits longest for, and where; empty for none."""
        waits = []
        for index in self.deciding_steps(job):
            waiting, named = self.queues.waiting(index), self._named_waits(index)
            own = waiting.total + self.queues.waiting(index, True).total - waiting.changeover
            own -= sum(ticks for name, ticks in named.items() if name != self._part_name(index))
            causes = [(own, self.machine_name(index)), *((ticks, name) for name, ticks in named.items())]
            if waiting.changeover:
                causes.append((waiting.changeover, self._changeovers_waited_for(index)))
            waits += [(ticks, cause, index) for ticks, cause in causes if ticks]
        if not waits:
            return ""
        _, cause, index = max(waits, key=lambda wait: wait[0])
        text, part = f"{cause}, at step {self.step_name(index)}", self._last_before(index, own=False)
        if follow_part and part is not None and cause == self._part_name(index):
            behind = self.longest_wait(self.placements[part].job, follow_part=False)
            text += f"; that part waits longest for {behind}" if behind else ""
        return text

    def lead_time_parts(self, job: int) -> dict[str, int]:
        """Working ticks that add up to the order's lead time. A step that passes on boxes counts until its first."""
        parts: Counter[str] = Counter()
        for index, later in pairwise([*self.deciding_steps(job), -1]):
            placed, waits = self.placements[index], (self.queues.waiting(index), self.queues.waiting(index, True))
            waiting, end, ready = Waiting(*map(sum, zip(*waits, strict=True))), placed.end, placed.ready
            if placed.phases and index in self.instance.feeders.get(later, ()):
                end = self.instance.clocks.working(first_box_at(self.instance, index, placed.phases))
                ready = self._passed_on(index, later)
            work, stopped, away = self._pauses(index, end)
            parts["of work"] += work
            parts["behind other orders"] += waiting.queue + waiting.kept_free
            parts["behind changeovers"] += waiting.changeover
            parts["at stopped machines"] += waiting.downtime + waiting.off_shift + stopped
            parts["in waits"] += ready - end
            parts["until a step's release"] += self._held_back(index)
            parts["of slack"] += waiting.slack
            for name, ticks in (*self._named_waits(index).items(), *away.items()):
                parts[f"waiting for {name}"] += ticks
        return parts

    def bottleneck_story(self) -> str:
        instance, busiest = self.instance, bottleneck(self.loads)
        if not busiest.work:
            return "No machine has any work."
        story = f"The bottleneck is {instance.stations[busiest.station].name}: it {self._load_text(busiest)}."
        queued = max(self.loads, key=lambda load: (load.waiting, load is busiest))
        if queued.waiting:
            where = "there too" if queued is busiest else f"at {instance.stations[queued.station].name}"
            story += f" Orders wait longest {where}: {amount(instance, queued.waiting)} in all."
        if instance.resources and (resource := self.queues.busiest_resource()).work:
            story += f" The busiest resource, {instance.stations[resource.station].name}, {self._load_text(resource)}."
        return story

    def _load_text(self, load: Load) -> str:
        work, changeover, available = (amount(self.instance, t) for t in (load.work, load.changeover, load.available))
        changing = f" and changes over for {changeover}" if load.changeover else ""
        beyond = f", and runs {amount(self.instance, load.unattended)} unattended beyond them" * bool(load.unattended)
        station = self.instance.stations[load.station]
        has = "they have" if isinstance(station, Resource) and station.is_person else "it has"
        return f"works {work}{changing} of the {available} {has} ({load.share:.0%}){beyond}"

    def _last_before(self, index: int, own: bool) -> int | None:
        """The predecessor that is ready last, among those of its own order or those of other orders."""
        steps = self.steps(self.placements[index].job)
        found = (before for before in self.instance.predecessors[index] if (before in steps) == own)
        return max(found, key=lambda before: (self._passed_on(before, index), self.times[before].ready), default=None)

    def _passed_on(self, before: int, index: int) -> int:
        return passed_on(self.instance, self.placements, before, index)

    def _ready_after(self, index: int) -> tuple[int, int]:
        """When an operation is ready as far as its own order goes, and when the parts of other orders are there too."""
        own, part = self._last_before(index, own=True), self._last_before(index, own=False)
        ready = self.instance.jobs[self.placements[index].job].release if own is None else self._passed_on(own, index)
        return ready, ready if part is None else max(ready, self.placements[part].ready)

    def _held_back(self, index: int) -> int:
        """How long a step's own release keeps it after all that it follows is done."""
        return self.queues.ready(index) - self._ready_after(index)[1]

    def _waits(self, index: int, of_run: bool) -> list[str]:
        """Before its start, or between its setup and its run."""
        instance, waiting, machine = self.instance, self.queues.waiting(index, of_run), self.machine_name(index)
        if not waiting.total:
            return []
        parts = [
            (waiting.queue, f"{machine} busy with {self._order_names(self.queues.ahead(index))}"),
            (waiting.changeover, self._changeovers_waited_for(index)),
            (waiting.filling, f"the load of {machine} to fill, with {self._last_of_load(index)}"),
        ]
        for resource, away, busy in self.queues.shortages(index, of_run):
            name, holders = instance.resources[resource].name, self.queues.holders(index, resource, of_run)
            name = f"{SETTER}: {name}" if self._is_setter(index, resource, of_run) else name
            parts += [(busy, f"{name} busy with {self._order_names(holders)}"), (away, f"{name} away")]
        needed = [instance.resources[resource].name for resource, _ in self.queues.needs(index, of_run)]
        parts += [
            (waiting.stretch, STRETCH),
            (waiting.boxes, self._boxes_text(index)),
            (waiting.run_people, f"{self._runners(index)}, for the run"),
            (
                waiting.kept_free,
                f"{' or '.join([machine] * (not of_run or not needed) + needed)} kept free for work that goes first",
            ),
            (waiting.downtime, f"{machine} down"),
            (waiting.off_shift, f"{machine} off shift"),
            (waiting.slack, f"a later {'run' if of_run else 'start'} than it needs"),
        ]
        return [f"{what} ({amount(instance, ticks)})" for ticks, what in parts if ticks]

    def _named_waits(self, index: int) -> Counter[str]:
        """How long an operation or its run waits for each resource, for pieces, and for time without a break."""
        waits: Counter[str] = Counter()
        for of_run in (False, True):
            for resource, away, busy in self.queues.shortages(index, of_run):
                is_setter = self._is_setter(index, resource, of_run)
                waits[SETTER if is_setter else self.instance.resources[resource].name] += away + busy
            if self.instance.has_phases:
                waiting = self.queues.waiting(index, of_run)
                waits[f"the load of {self.machine_name(index)} to fill"] += waiting.filling
                waits[STRETCH] += waiting.stretch
                waits[self._boxes_text(index)] += waiting.boxes
                waits[self._runners(index)] += waiting.run_people
        if part := self._part_name(index):
            ready, with_parts = self._ready_after(index)
            waits[part] = with_parts - ready
        return waits

    def _part_name(self, index: int) -> str:
        part = self._last_before(index, own=False)
        return "" if part is None else f"part {self.order_name(part)}"

    def _is_setter(self, index: int, resource: int, of_run: bool) -> bool:
        """A pool's name says what it is for, but a person's does not."""
        setters = dict(setters_of(self.placements[index].phases))
        return not of_run and resource in setters and self.instance.resources[resource].is_person

    def _runners(self, index: int) -> str:
        return listed([self.instance.resources[resource].name for resource, _ in self.queues.needs(index, True)])

    def _boxes_text(self, index: int) -> str:
        feeders = self.instance.feeders.get(index, ())
        last = max(feeders, key=lambda before: self.times[before].ready, default=None)
        return "" if last is None else f"enough boxes from step {self.step_name(last)}"

    def _last_of_load(self, index: int) -> str:
        return self.order_name(max(self.queues.layout.loads[index], key=self.queues.ready))

    def _until_ready(self, index: int) -> list[str]:
        instance, job = self.instance, self.instance.jobs[self.placements[index].job]
        own, part = self._last_before(index, own=True), self._last_before(index, own=False)
        (ready, with_parts), reasons = self._ready_after(index), []

        def at(tick: int) -> str:
            return moment(instance, when(instance, elapsed_start(instance, tick)))

        if own is None and job.release and not self._held_back(index):
            reasons.append(f"its release, at {at(job.release)}")
        if own is not None and own in instance.feeders.get(index, ()) and ready < self.placements[own].ready:
            reasons.append(f"the first box from step {self.step_name(own)}")
        if own is not None and (wait := instance.operations[own].wait):
            reasons.append(f"the wait after step {self.step_name(own)} ({elapsed_amount(instance, wait)})")
        if (
            own is not None
            and sum(k in self.steps(self.placements[index].job) for k in instance.predecessors[index]) > 1
        ):
            reasons.append(f"step {self.step_name(own)}, the last of its branches")
        if part is not None and with_parts > ready:
            length = amount(instance, with_parts - ready)
            reasons.append(f"part {self.order_name(part)}, step {self.step_name(part)} ({length})")
        if self._held_back(index):
            reasons.append(f"this step's release, at {at(self.queues.ready(index))}")
        return reasons

    def _changeovers_waited_for(self, index: int) -> str:
        loads = dict.fromkeys(self.queues.layout.loads[other][0] for other in (*self.queues.ahead(index), index))
        intervals, ready = map(self.queues.interval, loads), self.queues.ready(index)
        if not (waited := [needed for needed, (_, end) in intervals if needed.time and end > ready]):
            return ""
        machine, (_, name, detail) = self.machine_name(index), waited[-1]
        if len(waited) == 1:
            return f"the {name} of {machine}{detail}"
        return f"{len(waited):,} {name}s of {machine}{', the last' * bool(detail)}{detail}"

    def _pauses(self, index: int, until: int = FOREVER) -> tuple[int, int, Counter[str]]:
        """How long an operation works, and pauses for its machine, and beyond that for each resource."""
        work, stopped, away = 0, 0, Counter[str]()
        for stint in self.queues.stints(index):
            own = self._pauses_of(index, stint._replace(end=min(stint.end, until)))
            work, stopped = work + own[0], stopped + own[1]
            away.update(own[2])
        return work, stopped, away

    def _pauses_of(self, index: int, stint: Stint) -> tuple[int, int, dict[str, int]]:
        instance, machine, (begin, end, needs, is_unattended) = self.instance, self.placements[index].machine, stint
        lines = [instance.timeline_for(machine, needs[:count]) for count in range(len(needs) + 1)]
        running = [
            open_between(line, begin, end) for line in ([self.queues.in_order[machine]] if is_unattended else lines)
        ]
        away = {instance.resources[each].name: running[k] - running[k + 1] for k, (each, _) in enumerate(needs)}
        return running[-1], end - begin - running[0], away

    def _order_names(self, operations: list[int]) -> str:
        """Of the last few."""
        shown = sorted(operations, key=lambda index: self.placements[index].end)[-NAMES_SHOWN:]
        names = [self.order_name(k) + " (in progress)" * self.instance.operations[k].in_progress for k in shown]
        return listed(list(dict.fromkeys(names)), len(operations) - len(shown))
