"""Whether pins in time can hold, and if not, why."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from ..errors import Fault, InputError
from ..memo import remembered
from ..plan.placements import Placement
from ..shop.instance import Instance
from ..shop.precedence import step_name
from . import rules
from .alone import alone_with_handovers
from .bookings import Load
from .layout import Attempt, Fit, Gap, Layout
from .rules import Handover, Hold

MAX_ROUNDS, MAX_REBOOKED, MAX_TRIES = 4, 30, 600
"""How far pins that are booked are given other people for the sake of one more."""


class Conflict(NamedTuple):
    """A pin that cannot hold. `other` is the operation in its way, if there is one."""

    operation: int
    cause: str
    other: int | None = None

    def fault(self, instance: Instance) -> Fault:
        return Fault(self.cause, step_name(instance.jobs, instance.steps[self.operation]))


class PinError(InputError):
    def __init__(self, instance: Instance, conflicts: Iterable[Conflict]) -> None:
        self.conflicts = tuple(conflicts)
        super().__init__(conflict.fault(instance) for conflict in self.conflicts)


def booked_pins(instance: Instance) -> tuple[Layout, list[Conflict]]:
    """The pins in time that can hold together, and those that cannot. Of two that clash, the earlier one holds.

    Work without a pin is taken to have the shop to itself, so a pin may still prove too early for what it follows.
    """
    layout, conflicts, pinned = Layout(instance), [], instance.pinned_starts
    if not pinned:
        return layout, []
    soonest, handovers = alone_with_handovers(instance, keep_pinned_starts=True)
    turn = {index: position for position, index in enumerate(instance.precedence_order)}
    for index in sorted(pinned, key=lambda k: (pinned[k], turn_in_load(instance, k, soonest[k].machine), turn[k])):
        operation, start = instance.operations[index], pinned[index]
        if operation.in_progress:
            hold = None if start == layout.placed[index].start else Hold(0, "it is in progress, so it goes first")
        else:
            hold = _Booker(layout, handovers).book(Attempt((index,), soonest[index].machine, start, Gap.OPEN))
        if hold:
            kind = "freeze" if operation.pin and operation.pin.frozen else "pin"
            conflicts.append(Conflict(index, f"its {kind} cannot hold, because {hold.cause(instance)}", hold.other))
    for index, placed in layout.placed.items():
        layout.ready[index] = rules.handover(instance, index, placed)
    if instance.has_phases and instance.changeovers:
        _presume_changeovers(layout)
    return layout, conflicts


def turn_in_load(instance: Instance, index: int, machine: int | None) -> int:
    """Of steps with one start, the lower goes first. The longest setup decides who has to be there to begin a load."""
    mode = None if machine is None else instance.operations[index].mode_on(machine)
    return -mode.setup if mode and instance.machines[mode.machine].load_capacity else 0


class _Booker:
    """A pin names no people. So those that are booked may get others, or let their runs wait, to make room."""

    def __init__(self, layout: Layout, handovers: list[Handover]) -> None:
        self._layout, self._handovers, self._tries_left = layout, handovers, MAX_TRIES

    def book(self, attempt: Attempt) -> Hold | None:
        layout = self._layout
        if isinstance(found := self._fit(attempt), Fit):
            self._put(found)
            return None
        if (
            not layout.instance.has_phases
            or rules.job_ready(layout.instance, attempt.load[0], self._handovers).until > attempt.start
        ):
            return found
        removed: list[tuple[Load, Placement]] = []
        since = attempt.start
        for _ in range(MAX_ROUNDS):
            in_the_way = [k for k in layout.held if layout.placed[k].end > since and k not in layout.instance.begun]
            if not removed and (ahead := layout.around(attempt.machine, since)[0]):  # It may be able to end sooner.
                in_the_way = list({*in_the_way, ahead.operation} - layout.instance.begun.keys())
            removed += map(layout.remove, in_the_way)
            if not in_the_way or len(removed) > MAX_REBOOKED:
                break
            others = [Attempt(load, placed.machine, placed.start, Gap.OPEN) for load, placed in removed]
            if self._all_fit(sorted([*others, attempt], key=lambda each: each.start)):
                return None
            since = min(other.start for other in others)
        for load, placed in removed:
            self._put(Fit(load, placed))
        if self._tries_left < 0 or len(removed) > MAX_REBOOKED:
            return self._benefit_of_the_doubt(attempt)
        return found

    def _all_fit(self, attempts: list[Attempt]) -> bool:
        """With any crews, and in any order that keeps each machine's. It books them if so."""
        layout, choices = self._layout, []
        for attempt in {each.machine: each for each in reversed(attempts)}.values():
            self._tries_left -= 1
            crews = layout.crews(attempt.load, attempt.machine)
            fits = [fit for crew in crews if isinstance(fit := self._fit(attempt._replace(crew=crew)), Fit)]
            if not fits or self._tries_left < 0:
                return False
            choices.append((attempt, fits))
        choices.sort(key=lambda choice: (_can_wait(choice[1][0]), len(choice[1])))
        # The order matters only among runs that can wait for each other.
        for attempt, fits in choices if choices and _can_wait(choices[0][1][0]) else choices[:1]:
            for fit in fits:
                joined = (
                    Fit(layout.loads[fit.load[0]], layout.placed[fit.load[0]]) if fit.load != attempt.load else None
                )
                self._put(fit)
                if self._all_fit([other for other in attempts if other is not attempt]):
                    return True
                layout.remove(fit.load[0])
                if joined:
                    self._put(joined)
        return not attempts

    def _benefit_of_the_doubt(self, attempt: Attempt) -> Hold | None:
        """There are too many ways to try. Unless its own machine rules it out, it is neither booked nor refused."""
        layout, (index,), machine, start = self._layout, *attempt[:3]
        bare, (ahead, _) = Layout(layout.instance), layout.around(machine, start)
        bare.ready = self._handovers.copy()
        if ahead and ahead.operation not in bare.placed:
            for other in layout.loads[ahead.operation]:
                bare.book(other, machine, ahead.start)
        return bare.hold(index, machine, start, before=Gap.SETTLED)

    def _fit(self, attempt: Attempt) -> Fit | Hold:
        for index in attempt.load:
            for before in self._layout.instance.predecessors[index]:
                self._layout.ready[before] = self._handovers[before]
        return self._layout.fit(attempt)

    def _put(self, fit: Fit) -> None:
        """Work without a pin may yet spare it the changeover, so no setter is held for that."""
        self._layout.presumed[fit.load[0]] = 0
        self._layout.put(*fit)


def _can_wait(fit: Fit) -> bool:
    work = fit.placed.phases and fit.placed.phases.work
    return bool(work and work.crew.apart and work.crew.run and rules.run_can_wait(work))


def _presume_changeovers(layout: Layout) -> None:
    """A pin at its place in the baseline is taken to follow what it follows there."""
    instance, last = layout.instance, dict[int | None, int]()
    presumed: dict[tuple[int, int], int] = {}
    for _, index, was in sorted((was.rank, index, was) for index, was in enumerate(layout.wanted) if was):
        if was.machine is None or was.end == was.start:
            continue
        if index in layout.placed and (layout.placed[index].machine, layout.placed[index].start) == was[:2]:
            time = rules.changeover(instance, was.machine, last.get(was.machine), index).time
            presumed[was.machine, was.start] = max(time, presumed.get((was.machine, was.start), 0))
        last[was.machine] = index
    for index in layout.held.keys() - instance.begun.keys():
        layout.presume(index, presumed.get((layout.placed[index].machine, layout.placed[index].start)))


@remembered
def pin_conflicts(instance: Instance) -> list[Conflict]:
    return booked_pins(instance)[1]


def check_pins(instance: Instance) -> None:
    if conflicts := pin_conflicts(instance):
        raise PinError(instance, conflicts)
