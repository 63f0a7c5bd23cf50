"""Between solutions and schedules, in a shop with a baseline or with pins in time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from ...model.memo import remembered
from ...model.plan.objectives import DEFAULT_OBJECTIVES, MOVED, Objective, ObjectivePair
from ...model.plan.placements import Staffing, staffing_of
from ...model.plan.schedule import Point, Schedule
from ...model.shop.instance import Instance
from ...model.shop.precedence import step_name
from ...model.timing.first_fit import first_fit_plan
from ...model.timing.pins import Conflict, PinError, check_pins
from ..decoding import Decoder, Solution, in_loads
from ..kernels.scoring import Score
from ..kernels.shop import ordered_by
from .commitments import NONE, flattened_with_commitments
from .holding import hold_to_baseline, hold_with_phases
from .openings import Windows, baseline_orders
from .pinned import pinned_work
from .tasks import AnnealingTask, solution_at
from .timed_solution import MISSED, new_timing
from .timing import timed
from .tuning import ROUNDS

RESCUES = 8
_windows_of = remembered(Windows)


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
        self.timing, self._windows = new_timing(self.shop), _windows_of(instance)
        self._partial = self.timing.partial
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
        if self.shop.phases:
            option = hold_with_phases(self.shop, self.fixed, order, option, self.timing, self.planned_run_starts)
        else:
            hold_to_baseline(self.shop, self.fixed, order, option, self.timing, self.instance.horizon)
        return self.schedule_of(self.timing.partial, option, score)

    def compacted(self, starts: np.ndarray, machines: np.ndarray, staffing: Staffing | None = None) -> Schedule:
        return self.held(*self.fitted(starts, machines, staffing))

    def solution(self, starts: np.ndarray, machines: np.ndarray, staffing: Staffing | None = None) -> Solution:
        return self._by(starts, self.options(machines, staffing))

    def fitted(self, starts: np.ndarray, machines: np.ndarray, staffing: Staffing | None = None) -> Solution:
        """A solution that keeps the pins, as near as may be to a plan that was made without regard to them."""
        windows, option = self._windows, self.options(machines, staffing)
        if self.keeps_pins(solution := self._by(windows.clipped(starts), option)):
            return solution
        if len(pins := self.fixed.open_pins):
            option[pins] = self.first_plan.option[pins]
            if self.keeps_pins(solution := self._by(windows.clipped(starts), option)):
                return solution
        # What the pins wait for gets ahead of other work: first in good time, and then at any price.
        (order, own), first = self.first_plan, windows.leads_to_pin
        known, option = self.starts(order, own)[0], np.where(first, own, option)
        for lead in (0, self.instance.horizon):
            solution = self._by(self._rising(np.where(first, known - lead, starts)), option)
            if self.keeps_pins(solution):
                return solution
        return Solution(order, own)

    @cached_property
    def planned_run_starts(self) -> np.ndarray:
        """In elapsed time, and 0 for new work."""
        places = (operation.planned for operation in self.instance.operations)
        return np.array([self.instance.clocks.opening(was.start) + was.run_after if was else 0 for was in places])

    @cached_property
    def openings(self) -> list[Solution]:
        """The baseline's order with new work in several places. They may miss pins."""
        of, shop = self.fixed.of, self.shop
        spread = shop.first_option[:-1] + shop.job % np.diff(shop.first_option)
        option = np.where(of["option"] == NONE, spread, of["option"]).astype(np.int32)
        return [self._in_planned_loads(order, option) for order in baseline_orders(self.instance, self._windows)]

    @cached_property
    def first_plan(self) -> Solution:
        """One that keeps the pins, or a PinError that names those for which none was found."""
        windows, option = self._windows, self.openings[0][1]
        pins_first = ordered_by(
            self.shop, np.where(windows.leads_to_pin, windows.latest, windows.latest + windows.soonest)
        )
        if solution := next(filter(self.keeps_pins, [*self.openings, Solution(pins_first, option)]), None):
            return solution
        if (plan := pinned_work(self.instance).plan) and plan[2]:
            for keys in (plan[0], np.array(plan[2].run_starts)):
                if self.keeps_pins(solution := self._by(self._rising(keys), self.options(*plan[1:]))):
                    return solution
        for detours_first in (False, True):
            placements = first_fit_plan(self.instance, detours_first)
            machines, starts = np.array([(p.machine, p.start) for p in placements]).T
            solution = self.solution(self._rising(starts), machines, staffing_of(self.instance, placements))
            if self.keeps_pins(solution):
                return solution
        task, steps = (
            AnnealingTask(self.shop, self.fixed, 0, 0),
            min(4_000, ROUNDS.rescue_work // RESCUES // len(option)),
        )
        for _ in range(RESCUES):
            task.rescue(Solution(pins_first, option), max(1, steps))
            if task.found.archive.size[0]:
                return solution_at(task.found, 0)
        self.starts(task.standing.order, task.standing.option)
        raise PinError(self.instance, self._missed())

    def _by(self, keys: np.ndarray, option: np.ndarray) -> Solution:
        """By rising key. Steps with one key share a load, and pinned ones have people who can keep their pins."""
        is_pinned, own = self.fixed.of["start"] != NONE, self.fixed.of["option"].astype(np.int32)
        if is_pinned.any() and self.shop.phases:
            option = np.where(is_pinned & (self.fixed.slots["start"][option] == NONE), own, option)
        order, joining = in_loads(self.shop, ordered_by(self.shop, keys), option, keys)
        return Solution(order, np.where(is_pinned, option, joining))

    def _in_planned_loads(self, order: np.ndarray, option: np.ndarray) -> Solution:
        """Each load of the baseline comes where the last of its steps does."""
        if not (self.shop.phases and self.shop.phases.has_loads):
            return Solution(order, option)
        keys, of, loads = np.argsort(order), self.fixed.of, defaultdict(list)
        for index in np.flatnonzero(self.shop.phases.options["kind"][option] != NONE).tolist():
            if of["planned_start"][index] != NONE and (was := self.instance.operations[index].planned):
                loads[was[:3]].append(index)
        for load in loads.values():
            keys[load] = keys[load].max()
        return self._by(keys, option)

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
        lacking = "changeovers and last boxes" if instance.feeders else "changeovers"
        cause = f"the pins cannot hold: no plan was found with time for all their {lacking}"
        return conflicts or [Conflict(min(instance.pinned_starts), cause)]
