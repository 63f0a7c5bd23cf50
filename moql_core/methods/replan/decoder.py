"""Between solutions and schedules, in a shop with a baseline or with pins in time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from ...model.plan.objectives import DEFAULT_OBJECTIVES, MOVED, Objective, ObjectivePair
from ...model.plan.schedule import Point, Schedule
from ...model.shop.instance import Instance
from ...model.shop.precedence import step_name
from ...model.timing.first_fit import first_fit_plan
from ...model.timing.pins import Conflict, PinError, check_pins
from ..decoding import Decoder
from ..kernels.scoring import Score
from ..kernels.shop import ordered_by
from .commitments import NONE, flattened_with_commitments
from .holding import hold_to_baseline
from .openings import Windows, baseline_orders
from .tasks import AnnealingTask, Solution, solution_at
from .timing import MISSED, new_timing, timed
from .tuning import ROUNDS

RESCUES = 8


class ReplanDecoder(Decoder):
    """Its schedules keep the pins, as long as their solutions are ones that `keeps_pins` has passed."""

    def __init__(
        self,
        instance: Instance,
        objectives: ObjectivePair = DEFAULT_OBJECTIVES,
        limits: Mapping[Objective, int] | None = None,
    ) -> None:
        check_pins(instance)
        self.instance, self.objectives = instance, objectives
        self.shop, self.fixed = flattened_with_commitments(instance, objectives, limits or {})
        self.timing, self._windows = new_timing(self.shop), Windows(instance)
        self._in_progress = {index: start for index, (start, _) in instance.work_in_progress.items()}

    def starts(self, order: np.ndarray, option: np.ndarray) -> tuple[np.ndarray, Score]:
        score = timed(self.shop, self.fixed, order, option, self.timing)
        return self.timing.partial.start.copy(), score

    def keeps_pins(self, solution: Solution) -> bool:
        self.starts(*solution)
        return not self.timing.totals[MISSED]

    def point(self, score: Sequence[int]) -> Point:
        if MOVED not in self.objectives:
            return super().point(score)
        return (score[0], score[1]) if self.objectives[0] is MOVED else (score[1], score[0])

    def held(self, order: np.ndarray, option: np.ndarray) -> Schedule:
        """As `schedule`, but nothing starts before its time in the baseline unless the score needs it."""
        _, score = self.starts(order, option)
        hold_to_baseline(self.shop, self.fixed, order, option, self.timing, self.instance.horizon)
        starts = self.timing.partial.start.copy()
        starts[list(self._in_progress)] = list(self._in_progress.values())
        return Schedule(self.instance, starts, self.shop.option_machine[option], self.point(score), self.objectives)

    def compacted(self, starts: np.ndarray, machines: np.ndarray) -> Schedule:
        return self.held(*self.fitted(starts, machines))

    def fitted(self, starts: np.ndarray, machines: np.ndarray) -> Solution:
        """A solution that keeps the pins, as near as may be to a plan that was made without regard to them."""
        windows, option = self._windows, self.options(machines)
        solution = ordered_by(self.shop, windows.clipped(starts)), option
        if self.keeps_pins(solution):
            return solution
        # What the pins wait for gets ahead of other work: first in good time, and then at any price.
        (order, own), first = self.first_plan, windows.leads_to_pin
        known, option = self.starts(order, own)[0], np.where(first, own, option)
        for lead in (0, self.instance.horizon):
            solution = ordered_by(self.shop, self._rising(np.where(first, known - lead, starts))), option
            if self.keeps_pins(solution):
                return solution
        return order, own

    @cached_property
    def openings(self) -> list[Solution]:
        """The baseline's order with new work in several places. They may miss pins."""
        machines = self.fixed.of["machine"]
        option = self.options(machines)
        is_free = self.shop.option_machine[option] != machines
        option[is_free] += (self.shop.job % np.diff(self.shop.first_option))[is_free]
        return [(order, option) for order in baseline_orders(self.instance, self._windows)]

    @cached_property
    def first_plan(self) -> Solution:
        """One that keeps the pins, or a PinError that names those for which none was found."""
        windows, option = self._windows, self.openings[0][1]
        pins_first = ordered_by(
            self.shop, np.where(windows.leads_to_pin, windows.latest, windows.latest + windows.soonest)
        )
        if solution := next(filter(self.keeps_pins, [*self.openings, (pins_first, option)]), None):
            return solution
        for detours_first in (False, True):
            machines, starts = np.array([(p.machine, p.start) for p in first_fit_plan(self.instance, detours_first)]).T
            if self.keeps_pins(solution := (ordered_by(self.shop, self._rising(starts)), self.options(machines))):
                return solution
        task, steps = (
            AnnealingTask(self.shop, self.fixed, 0, 0),
            min(4_000, ROUNDS.rescue_work // RESCUES // len(option)),
        )
        for _ in range(RESCUES):
            task.rescue((pins_first, option), max(1, steps))
            if task.found.archive.size[0]:
                return solution_at(task.found, 0)
        self.starts(task.standing.order, task.standing.option)
        raise PinError(self.instance, self._missed())

    def _rising(self, keys: np.ndarray) -> np.ndarray:
        listed = keys.tolist()
        for index in self.instance.precedence_order:
            listed[index] = max([listed[index], *(listed[before] for before in self.instance.predecessors[index])])
        return np.array(listed)

    def _missed(self) -> list[Conflict]:
        instance, partial, pinned = self.instance, self.timing.partial, self.fixed.of["start"]
        conflicts = []
        for index in np.flatnonzero((pinned != NONE) & (partial.start > pinned)).tolist():
            before = max(instance.predecessors[index], key=lambda each: partial.ready[each])
            name = step_name(instance.jobs, instance.steps[before])
            conflicts.append(
                Conflict(index, f"its pin cannot hold: no plan was found with {name} done by then", before)
            )
        cause = "the pins cannot hold: no plan was found with time for all their changeovers"
        return conflicts or [Conflict(min(instance.pinned_starts), cause)]
