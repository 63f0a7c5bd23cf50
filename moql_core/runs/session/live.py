"""A run in the dashboard. Pages read it and give it orders; only a worker of the pool touches its solver."""

from __future__ import annotations

import logging
import math
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace

from ...formats.benchmark import bundled
from ...methods.catalogue import FIRST_CYCLE, METHODS, checked_settings
from ...methods.moql import opening
from ...methods.replan.commitments import is_replan
from ...model.errors import InputError
from ...model.plan.front import Front
from ...model.plan.run import Run
from ...model.plan.schedule import Point, Schedule
from ..execution.executor import Executor
from ..execution.limits import MEGABYTE
from ..execution.memory import array_bytes, instance_bytes, schedule_bytes
from ..execution.pace import Pace
from ..execution.resumable_solver import ResumableSolver
from ..status import Status, Summary
from ..storage.saver import Saver
from .policies import Policies

DISPLACED_BYTES = 8 * MEGABYTE
MEASURE_AGAIN = 1.1
"""A method's memory is measured once its cycles have grown by this factor, since that holds up every page."""
Admission = Callable[["LiveRun", float | None], AbstractContextManager[None]]
"""Refuses a run, with that many seconds to go, that would pass its owner's limits."""

log = logging.getLogger(__name__)


class LiveRun:
    """Orders answer at once: a slice that is under way when the run is paused or stopped is not shown."""

    def __init__(
        self,
        executor: Executor,
        saver: Saver,
        admitting: Admission,
        policies: Policies,
        run: Run,
        summary: Summary,
        start: Front | None = None,
    ) -> None:
        self.owner, self.id, self.created = saver.owner, summary.id, summary.created
        self.name, self.status, self.chosen = summary.name, summary.status, summary.chosen
        self.run = run
        self.first_budget = run.settings
        self.tried: list[Point] = []
        self.error = ""
        self.message = ""
        """Why the server, and not the owner, stopped it."""
        self.saver = saver
        self._executor, self._admitting, self._policies, self._start = executor, admitting, policies, start
        self._resumable: ResumableSolver | None = None
        self._needs_tidying = self._has_waited = self._opens_plainly = False
        self._pace_seconds: float | None = None
        self._pace: Pace | None = None
        self._reached_cycle = self._first_cycle = run.cycles
        self._seconds_used = 0.0
        self._displaced: dict[Point, Schedule] = {}
        self._displaced_bytes = self._solver_bytes = self._measured_at = 0
        self._instance_bytes = instance_bytes(run.instance)
        self._lock = threading.RLock()

    @property
    def active(self) -> bool:
        return self.status is Status.RUNNING

    @property
    def progress(self) -> float:
        return 1.0 if self.status is Status.FINISHED else self.run.progress

    @property
    def waiting_for(self) -> str:
        """Why a running run does not move yet; empty if it does."""
        if not self.active:
            return ""
        if not self._is_compiled:
            rules = " for this shop's rules" * self.run.instance.has_special_rules
            return f"Preparing this method{rules}. The run {'goes on' if self.run.front else 'starts'} by itself."
        if self.exclusive and self._executor.pool.turn not in (None, self):
            return f"Waiting for its turn: one {self.run.settings.method} run works at a time."
        if self._reached_cycle < self.run.cycles:
            return f"Repeating the first {self.run.cycles:,} cycles from the seed, to go on from there."
        return ""

    @property
    def has_solver(self) -> bool:
        return self._resumable is not None

    @property
    def is_tidying(self) -> bool:
        """It has halted, and a worker has yet to end its subprocess and save it."""
        return self._needs_tidying and not self.active

    @property
    def memory(self) -> int:
        schedules = sum(map(schedule_bytes, self.run.front))
        return self._instance_bytes + schedules + self._displaced_bytes + self._solver_bytes

    def summary(self) -> Summary:
        return self._described()[0]

    def save(self, status: Status | None = None) -> None:
        self.saver.save(lambda: self._described(status))

    def schedule_at(self, point: Point) -> Schedule | None:
        """The schedule of a point on the front, or of one that left it lately."""
        with self._lock:
            return self.run.front.find(point) or self._displaced.get(point)

    def choose(self, point: Point | None) -> None:
        """The choice is saved with the run, for as long as the point is on its front."""
        if point != self.chosen:
            self.chosen = point
            self.saver.mark(soon=not self.active)

    def set_pace(self, seconds: float | None) -> None:
        """Spread the cycles over this long; None is full speed."""
        with self._lock:
            if seconds != self._pace_seconds:
                self._pace_seconds = seconds
                self._join_pace()
        self._executor.pool.wake()

    def pause(self) -> None:
        self._halt(Status.PAUSED)

    def stop(self, message: str = "") -> None:
        self._halt(Status.STOPPED, message)

    def resume(self) -> None:
        """Spend the rest of the budget, after a pause, a stop or an interruption."""
        if self.status not in (Status.RUNNING, Status.FINISHED):
            self._go(self.run)

    def more(self, cycles: int | None = None, seconds: float | None = None) -> None:
        """Go on for that much more: after its budget if the run is under way, or else from where it ended."""
        run = self.run
        extra = checked_settings(replace(run.settings, cycles=cycles, seconds=seconds, schedules=None))
        planned = self.status.under_way
        budget = replace(
            extra,
            cycles=extra.cycles and extra.cycles + ((planned and run.settings.cycles) or run.cycles),
            seconds=extra.seconds and extra.seconds + ((planned and run.settings.seconds) or run.seconds),
        )
        self._go(replace(run, settings=budget))

    def release(self) -> None:
        """Give up what only going on needs, such as Q-tables. Going on stays possible, but takes longer to begin."""
        with self._lock:
            if not (self.status.under_way or self._needs_tidying):
                self._resumable, self._displaced = None, {}
                self._solver_bytes = self._displaced_bytes = 0

    @property
    def _is_compiled(self) -> bool:
        return self._executor.compiler.is_ready(self.run.settings.method, self.run.instance)

    @property
    def _can_open(self) -> bool:
        """Whether a new run's first cycle can be shown while the rest of its kernels compile."""
        settings, instance = self.run.settings, self.run.instance
        if self._reached_cycle or self._start or is_replan(instance):
            return False
        is_early = METHODS[settings.method].opens_early(settings.parameters)
        return is_early and self._executor.compiler.is_ready(FIRST_CYCLE, instance)

    def _described(self, status: Status | None = None) -> tuple[Summary, Run]:
        run = self.run
        return Summary(self.name, status or self.status, self.id, self.created, self.chosen).describing(run), run

    def _go(self, wanted: Run) -> None:
        settings = self._policies.with_weights(checked_settings(wanted.settings))
        with self._admitting(self, settings.seconds and settings.seconds - wanted.seconds), self._lock:
            if not self.status.under_way:
                self._first_cycle, self._seconds_used = self.run.cycles, 0.0
            self.run = replace(self.run, settings=settings)
            self.status, self.error, self.message, self._needs_tidying = Status.RUNNING, "", "", True
            self._join_pace()
            waits = not (self.run.cycles or self._is_compiled or is_replan(wanted.instance))
            self._opens_plainly = bool(
                waits and opening.opening_cycles(self.run) and bundled.recognise(wanted.instance)
            )
        self._executor.compiler.request(settings.method, wanted.instance)
        self._executor.pool.add(self)

    def _halt(self, status: Status, message: str = "") -> None:
        with self._lock:
            if not self.status.under_way:
                return
            self.status, self.message, self._needs_tidying = status, message, True
        self._executor.pool.add(self)

    def _join_pace(self) -> None:
        seconds, last = self._pace_seconds, self.run.settings.cycles
        self._pace = Pace.joining(seconds, self._first_cycle, last, self.run.cycles) if seconds and last else None

    # The rest is the pool's Task.

    @property
    def due(self) -> float | None:
        if not self.active:
            return 0.0 if self._needs_tidying else None
        if not self._is_compiled:
            return 0.0 if self._opens_plainly or self._can_open else math.inf
        pace = self._pace
        return pace.due(self._reached_cycle) if pace else 0.0

    @property
    def exclusive(self) -> bool:
        holds_turn = self._executor.pool.turn is self and self._needs_tidying
        return (self.active or holds_turn) and METHODS[self.run.settings.method].has_own_process

    def give_way(self) -> None:
        if resumable := self._resumable:
            resumable.solver.close()

    def work(self, workers: int) -> None:
        try:
            if not self.active:
                self._tidy()
            elif self._opens_plainly:
                self._open_plainly()
            elif self._executor.pool.turn is self or not self.exclusive:
                self._advance(workers)
        except Exception as error:
            if not isinstance(error, InputError):
                log.exception("A run of %s failed", self.run.settings.method)
            with self._lock:
                resumable, self._resumable, self._solver_bytes = self._resumable, None, 0
                self.status, self.error = Status.FAILED, str(error) or type(error).__name__
                self._needs_tidying = self._needs_tidying and resumable is not None
            if resumable:
                resumable.solver.close()

    def _open_plainly(self) -> None:
        """The compiled method later repeats these cycles from the seed, as it does for a run that was reopened."""
        run = opening.opened(self.run)
        with self._lock:
            self._opens_plainly = False
            if self.active and self.run.settings == run.settings:
                self._show(run, [])

    def _advance(self, workers: int) -> None:
        if self._resumable is None:
            self._resumable, self._has_waited = ResumableSolver(self.run, self._start), True
        if self._has_waited:
            with self._lock:
                self._join_pace()
        resumable, settings, pace = self._resumable, self.run.settings, self._pace
        seconds_before, self._has_waited = resumable.solver.run.seconds, not self._is_compiled
        resumable.step(settings, workers, 1 if self._has_waited else pace.allowed() if pace else None)
        self._seconds_used += resumable.solver.run.seconds - seconds_before
        if resumable.solver.run.cycles > MEASURE_AGAIN * self._measured_at or not self._solver_bytes:
            self._solver_bytes, self._measured_at = array_bytes(resumable.solver.method), resumable.solver.run.cycles
        run, done, limit = resumable.run, resumable.solver.done, self._executor.limits.run_seconds
        with self._lock:
            self._reached_cycle = run.cycles
            if not self.active or self.run.settings != settings:
                return
            if run.cycles >= self.run.cycles:
                self._show(run, resumable.solver.tried)
        if done:
            self._finish(resumable, run)
        elif limit and self._seconds_used >= limit:
            self.stop(f"Stopped at this server's limit of {limit:g} s of solving at a time. The front is kept.")
        else:
            self.saver.mark()

    def _show(self, run: Run, tried: list[Point]) -> None:
        if run.front is not self.run.front:
            staying = set(run.front.points)
            for schedule in self.run.front:
                if schedule.point not in staying and schedule.point not in self._displaced:
                    self._displaced[schedule.point] = schedule
                    self._displaced_bytes += schedule_bytes(schedule)
            while self._displaced_bytes > DISPLACED_BYTES and len(self._displaced) > 1:
                oldest = next(point for point in self._displaced if point != self.chosen)
                self._displaced_bytes -= schedule_bytes(self._displaced.pop(oldest))
        self.run, self.tried = run, tried

    def _finish(self, resumable: ResumableSolver, run: Run) -> None:
        resumable.solver.close()
        # Saved before anyone sees it finished, so that no crash can lose a run that was.
        with self.saver.lock:
            self.save(Status.FINISHED)
            with self._lock:
                if self.active and self.run.settings == run.settings:
                    self.status, self._needs_tidying = Status.FINISHED, False

    def _tidy(self) -> None:
        status = self.status
        self.give_way()
        self.save()
        with self._lock:
            self._needs_tidying = self.status is not status
