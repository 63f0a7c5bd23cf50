"""A solver that takes a run further, also one whose own solver is gone: reopened, or released to save memory."""

from __future__ import annotations

from dataclasses import replace

from ...methods.catalogue import METHODS
from ...methods.formulas.parameters import uses_functions
from ...methods.policy.weights import shipped_policy
from ...methods.solver import MAX_MOMENTS, Solver
from ...model.plan.front import Front
from ...model.plan.run import WENT_ON, Moment, Run, Settings
from ..status import Status


class ResumableSolver:
    """A method that takes a start goes on from the run's front. The others repeat the run from its seed.

    Seed and cycles decide their course, so they arrive at the same front, with their Q-tables as they were. The
    kernels that a step needs must have been compiled.
    """

    def __init__(self, run: Run, start: Front | None = None) -> None:
        goes_on = bool(run.front) and METHODS[run.settings.method].takes_start
        self._earlier = run if goes_on else None
        self._settings = run.settings
        self.solver = Solver(run.instance, self._rest_of(run.settings), run.front if goes_on else start, compiles=False)

    @property
    def run(self) -> Run:
        run, earlier = self.solver.run, self._earlier
        if earlier is None:
            return replace(run, settings=self._settings)
        if not run.front:
            return replace(earlier, settings=self._settings)
        later = [
            Moment(earlier.cycles + m.cycle, earlier.evaluations + m.evaluations, earlier.seconds + m.seconds, m.points)
            for m in run.history
        ]
        history = (*earlier.history, *later)
        return replace(
            run,
            settings=self._settings,
            cycles=earlier.cycles + run.cycles,
            evaluations=earlier.evaluations + run.evaluations,
            seconds=earlier.seconds + run.seconds,
            history=history if len(history) <= MAX_MOMENTS else (history[0], *history[:0:-2][::-1]),
            notices=tuple(dict.fromkeys((*earlier.notices, *run.notices))),
        )

    def step(self, settings: Settings, workers: int, until_cycle: int | None) -> None:
        """One slice toward the budget in `settings`, which counts from the run's very beginning."""
        solver = self.solver
        if settings != self._settings:
            self._settings = settings
            solver.method.settings = self._rest_of(settings)
            solver.run = replace(solver.run, settings=solver.method.settings)
        if not solver.done:
            solver.step(workers, until_cycle and until_cycle - (self._earlier.cycles if self._earlier else 0))

    def _rest_of(self, settings: Settings) -> Settings:
        if (earlier := self._earlier) is None:
            return settings
        return replace(
            settings,
            cycles=settings.cycles and max(1, settings.cycles - earlier.cycles),
            seconds=settings.seconds and max(1e-3, settings.seconds - earlier.seconds),
            schedules=settings.schedules and max(1, settings.schedules - earlier.evaluations),
        )


def is_repeatable(run: Run) -> bool:
    """Whether its settings and the cycle that it reached give its front again."""
    if run.policy and not run.settings.policy and run.policy != shipped_policy().label:
        return False  # It followed the weights that another release shipped.
    kind = METHODS.get(run.settings.method)
    has_all_it_needs = WENT_ON not in run.notices and not uses_functions(run.settings.parameters)
    return kind is not None and kind.is_repeatable and has_all_it_needs


def ended_as(run: Run) -> Status:
    """For a run from a file, which holds no status: it was stopped if it left budget that its method could use."""
    kind = METHODS.get(run.settings.method)
    exhausted = (kind and kind.default_cycles == 1) or (run.proof and run.proof.complete)
    return Status.FINISHED if exhausted or run.progress >= 1 else Status.STOPPED
