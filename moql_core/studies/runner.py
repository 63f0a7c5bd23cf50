"""Carries out a study in the background, on whatever takes runs: local cores, a cluster or the dashboard's pool."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from math import ceil
from queue import SimpleQueue
from time import monotonic, sleep

from ..model.errors import InputError
from ..model.plan.run import Run, Settings
from ..model.shop.instance import Instance
from .findings import Findings
from .journal import Journal
from .study import Result, Study, Trial

Pending = Future[Run] | Future[Result]
Submit = Callable[[Instance, Settings], Pending]


class StudyRun:
    """Any thread may read it. Runs that the journal holds are not repeated; failed ones are tried again on `start`."""

    def __init__(self, study: Study, journal: Journal | None = None) -> None:
        self.study, self._journal = study, journal
        saved = journal.results if journal else {}
        self._results = {trial.key: saved[trial.key] for trial in study.trials if trial.key in saved}
        self.name = (journal and journal.name) or study.name
        self.failures: list[tuple[Trial, str]] = []
        self.message = ""
        """Why it stopped early, unless it was asked to."""
        self.not_saving = ""
        self._ended: SimpleQueue[Pending | None] = SimpleQueue()
        self._thread: threading.Thread | None = None
        self._first_end: tuple[float, int] | None = None
        self._findings: Findings | None = None

    def start(self, submit: Submit, at_once: int, ready: Callable[[], bool] = lambda: True) -> None:
        """Once `ready`, keep `at_once` runs submitted: enough for every worker, however large the study."""
        if not self.active:
            self.failures, self.message, self._first_end, self._ended = [], "", None, SimpleQueue()
            self._thread = threading.Thread(
                target=self._drive, args=(submit, at_once, ready), name="study", daemon=True
            )
            self._thread.start()

    def rename(self, name: str) -> None:
        """Raises OSError."""
        if self._journal:
            self._journal.rename(name, self.study.text)
        self.name = name

    def stop(self) -> None:
        self._ended.put(None)
        self.wait()

    def wait(self, seconds: float | None = None) -> None:
        if self._thread:
            self._thread.join(seconds)

    @property
    def active(self) -> bool:
        return self._thread is not None and self._thread.is_alive()

    @property
    def results(self) -> dict[str, Result]:
        """By the key of their trial."""
        return self._results.copy()

    @property
    def findings(self) -> Findings:
        """Worked out once for each number of finished runs."""
        if not self._findings or len(self._findings.results) != self.finished:
            self._findings = Findings(self.study, self.results)
        return self._findings

    @property
    def finished(self) -> int:
        return len(self._results)

    @property
    def remaining(self) -> int:
        return len(self.study.trials) - self.finished - len(self.failures)

    @property
    def progress(self) -> float:
        return 1 - self.remaining / len(self.study.trials)

    @property
    def status(self) -> str:
        """The runs done and the time left, in words."""
        parts = [f"{self.finished:,} of {len(self.study.trials):,} runs"]
        if self.failures:
            parts.append(f"{len(self.failures):,} failed")
        # The rate counts from the end of the first run, which leaves out start-up and compiling.
        if self.active and (first := self._first_end) and (ended := first[1] - self.remaining) > 1:
            parts.append(f"about {rough_time((monotonic() - first[0]) / ended * self.remaining)} left")
        return ", ".join(parts)

    def _drive(self, submit: Submit, at_once: int, ready: Callable[[], bool]) -> None:
        waiting = deque(trial for trial in self.study.trials if trial.key not in self._results)
        pending: dict[Pending, Trial] = {}
        ended = self._ended
        self._save(lambda journal: journal.begin(self.study.text))
        try:
            while not ready() and ended.empty():
                sleep(0.05)
            while waiting or pending:
                while waiting and len(pending) < at_once:
                    trial = waiting.popleft()
                    submitted = submit(self.study.instances[trial.instance], trial.settings)
                    pending[submitted] = trial
                    submitted.add_done_callback(ended.put)
                if (future := ended.get()) is None:
                    return
                if future.cancelled():
                    self.message = "It was stopped because its runs were called off, or the workers went away."
                    return
                self._note(pending.pop(future), future)
        except Exception as error:
            self.message = f"It could not go on: {failure_text(error)}."
        finally:
            for unwanted in pending:
                unwanted.cancel()

    def _note(self, trial: Trial, future: Pending) -> None:
        if error := future.exception():
            self.failures.append((trial, failure_text(error)))
        else:
            outcome = future.result()
            result = Result.of(outcome) if isinstance(outcome, Run) else outcome
            self._save(lambda journal: journal.add(trial, result))
            self._results[trial.key] = result
        self._first_end = self._first_end or (monotonic(), self.remaining)

    def _save(self, write: Callable[[Journal], None]) -> None:
        try:
            if self._journal:
                write(self._journal)
        except OSError as error:
            self.not_saving = f"Results are not being saved ({error.strerror}), so the study could not be resumed."


def rough_time(seconds: float) -> str:
    return f"{round(seconds / 60)} min" if seconds > 100 else f"{max(1, ceil(seconds))} s"


def failure_text(error: BaseException) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
