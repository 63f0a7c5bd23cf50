"""A fixed number of threads that advance all runs in slices, fairly between owners."""

from __future__ import annotations

import logging
import math
import os
import sys
import threading
from contextlib import suppress
from time import monotonic, thread_time
from typing import Protocol

from ...methods.solver import SLICE_SECONDS

TURN_SECONDS = 20.0
POLITE_NICENESS = 5
LOW_PRIORITY = "low priority"
"""The owner of all tasks that nobody asked for, whoever they are shown to."""
LOW_PRIORITY_COST = 8
"""Their time counts this many times, so together they get that much less of a busy pool than any one owner."""

log = logging.getLogger(__name__)


class Task(Protocol):
    """The pool reads the properties under its lock, so they take none. One worker at a time calls the methods."""

    owner: str

    @property
    def due(self) -> float | None:
        """When it next wants a slice, by `monotonic`; infinity until the pool is woken; None to leave the pool."""

    @property
    def exclusive(self) -> bool:
        """Whether it needs the one subprocess that may exist at a time."""

    def work(self, workers: int) -> None:
        """Do one short slice, on that many cores at most."""

    def give_way(self) -> None:
        """End the subprocess, for another task's turn."""


class Pool:
    """The owner who has used least time goes next, and each owner's tasks go round in turn.

    So an owner with a hundred runs gets no more time than an owner with one. Kernels release the GIL.
    """

    def __init__(self, size: int, polite: bool = False) -> None:
        """`polite` workers leave the cores to the pages whenever those want them."""
        self.size, self._polite = size, polite
        self.turn: Task | None = None
        self._turn_began = 0.0
        self._tasks: dict[Task, float] = {}
        """In order of service, each with the seconds of its last slice."""
        self._working: set[Task] = set()
        self._used: dict[str, float] = {}
        # An owner who was idle comes back level with the others, not with a credit that would starve them.
        self._level = 0.0
        self._closed = False
        self._changed = threading.Condition()
        self._threads = [threading.Thread(target=self._serve, name="moql-worker", daemon=True) for _ in range(size)]
        for thread in self._threads:
            thread.start()

    def add(self, task: Task) -> None:
        """Call it after any change that brings the task's `due` forward. Adding twice is harmless."""
        with self._changed:
            self._tasks.setdefault(task, math.inf)
            self._changed.notify_all()

    def wake(self) -> None:
        with self._changed:
            self._changed.notify_all()

    def close(self, patience: float = 5.0) -> None:
        """Wait for the tasks, which the caller has stopped, to tidy up and leave; then end the threads."""
        with self._changed:
            self._closed = True
            self._changed.notify_all()
        deadline = monotonic() + patience
        for thread in self._threads:
            thread.join(max(0.0, deadline - monotonic()))

    def _serve(self) -> None:
        if self._polite and sys.platform == "linux":  # Elsewhere, this would slow the whole process.
            with suppress(OSError):
                os.nice(POLITE_NICENESS)
        while self._serve_one():
            pass

    def _serve_one(self) -> bool:
        with self._changed:
            while not (ready := self._ready()):
                if self._closed:
                    return False
                self._changed.wait(self._until_next())
            task = self._claim(ready)
            workers = max(1, self.size // (len(self._working) + len(ready) - 1))
        # By the wall clock, a slice that waited for a busy core would cost its owner many turns. A subprocess's
        # work shows on no other clock.
        clock = monotonic if task is self.turn else thread_time
        began, turn_over = clock(), False
        try:
            task.work(workers)
            if turn_over := self._turn_is_over(task):
                task.give_way()
        except Exception:
            log.exception("A run broke off")
        with self._changed:
            self._settle(task, (clock() - began) * workers, turn_over)
        return True

    def _waiting(self) -> dict[Task, float]:
        """The tasks that only the clock holds back, and their times."""
        waiting = {}
        for task in [task for task in self._tasks if task not in self._working]:
            if (due := task.due) is None:
                del self._tasks[task]
                if self.turn is task:
                    self.turn = None
            elif not task.exclusive or self.turn in (None, task):
                waiting[task] = due
        return waiting

    def _ready(self) -> list[Task]:
        now = monotonic()
        return [task for task, due in self._waiting().items() if due <= now]

    def _until_next(self) -> float | None:
        soonest = min(self._waiting().values(), default=math.inf)
        return None if soonest == math.inf else max(0.0, soonest - monotonic())

    def _claim(self, ready: list[Task]) -> Task:
        task = min(ready, key=self._standing)
        self._level = self._standing(task)
        self._used = {owner: used for owner, used in self._used.items() if used > self._level}
        self._working.add(task)
        if task.exclusive and self.turn is None:
            self.turn, self._turn_began = task, monotonic()
        return task

    def _standing(self, task: Task) -> float:
        return self._used.get(task.owner, self._level)

    def _turn_is_over(self, task: Task) -> bool:
        with self._changed:
            if self.turn is not task or monotonic() - self._turn_began < TURN_SECONDS:
                return False
            return any(other.exclusive and other is not task for other in self._tasks)

    def _settle(self, task: Task, seconds: float, turn_over: bool) -> None:
        # One freak slice, as when a garbage collection falls into it, must not leave a front standing for many rounds.
        usual = max(SLICE_SECONDS, 2 * self._tasks.pop(task))
        cost = LOW_PRIORITY_COST if task.owner == LOW_PRIORITY else 1
        self._used[task.owner] = self._standing(task) + cost * min(seconds, usual)
        self._working.remove(task)
        self._tasks[task] = seconds
        if self.turn is task and (turn_over or not task.exclusive):
            self.turn = None
        self._changed.notify_all()
