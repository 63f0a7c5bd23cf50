"""Building a schedule by hand, one operation at a time, through the same decoder that the methods use."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..methods.decoding import schedule_in_order
from ..model.errors import InputError
from ..model.plan.placements import Placement
from ..model.plan.schedule import Point, Schedule
from ..model.shop.instance import Instance, Mode, Operation


class Pick(NamedTuple):
    """A job's next operation, on one of its machines."""

    job: int
    machine: int


class HandSchedule:
    """Work in progress is placed from the start, and needs no pick."""

    def __init__(self, instance: Instance, picks: Sequence[Pick] = ()) -> None:
        self.instance = instance
        self.picks: list[Pick] = []
        firsts = [job.operations[0] for job in instance.jobs]
        self._begun = [Pick(job, first.modes[0].machine) for job, first in enumerate(firsts) if first.in_progress]
        self._steps = [int(first.in_progress) for first in firsts]
        for pick in picks:
            self._add(pick)

    @classmethod
    def from_text(cls, instance: Instance, text: str) -> HandSchedule:
        """Jobs from 1, as in "2-1-3". Where an operation has a choice, "3m2" puts job 3 on machine 2."""
        built = cls(instance)
        for word in text.split("-") if text else ():
            match = re.fullmatch(r"([0-9]{1,6})(?:m([0-9]{1,6}))?", word)
            if not match:
                raise InputError("they must be job numbers joined by dashes, as in 2-1-3", "picks")
            job = int(match[1]) - 1
            first = next((pick.machine for pick in built.choices() if pick.job == job), -1)
            built._add(Pick(job, int(match[2]) - 1 if match[2] else first))
        return built

    def text(self) -> str:
        flexible = [any(len(step.modes) > 1 for step in job.operations) for job in self.instance.jobs]
        return "-".join(f"{job + 1}m{machine + 1}" if flexible[job] else str(job + 1) for job, machine in self.picks)

    def choices(self) -> list[Pick]:
        """What can be placed next; nothing, once the schedule is complete."""
        return [
            Pick(index, option.machine)
            for index, job in enumerate(self.instance.jobs)
            if self._steps[index] < len(job.operations)
            for option in _worth_picking(job.operations[self._steps[index]])
        ]

    def next_step(self, job: int) -> int:
        return self._steps[job]

    def schedule(self) -> Schedule:
        """What is not yet placed goes behind all that is, where it moves nothing."""
        rest = [
            Pick(index, operation.modes[0].machine)
            for index, job in enumerate(self.instance.jobs)
            for operation in job.operations[self._steps[index] :]
        ]
        order = [*self._begun, *self.picks, *rest]
        return schedule_in_order(self.instance, [pick.job for pick in order], [pick.machine for pick in order])

    def placements(self) -> list[Placement]:
        return [placed for placed in self.schedule().placements() if placed.step < self._steps[placed.job]]

    def _add(self, pick: Pick) -> None:
        if pick not in self.choices():
            raise InputError(f"pick {len(self.picks) + 1} is not an operation that can come next", "picks")
        self.picks.append(pick)
        self._steps[pick.job] += 1


def _worth_picking(operation: Operation) -> Sequence[Mode]:
    """Where a machine needs no time at all, the decoder always takes it."""
    return [mode for mode in operation.modes if not mode.duration][:1] or operation.modes


def beats(one: Point, other: Point) -> bool:
    return one != other and one[0] <= other[0] and one[1] <= other[1]
