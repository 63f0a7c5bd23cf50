"""Between the kernels' solutions and the model's schedules."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from ..model.errors import InputError
from ..model.plan.front import Front
from ..model.plan.objectives import DEFAULT_OBJECTIVES, Objective, ObjectivePair
from ..model.plan.run import Settings
from ..model.plan.schedule import Point, Schedule
from ..model.shop.instance import Instance
from .base import Method
from .kernels.archive import Archive, new_archive, scores
from .kernels.criteria import kernel_order
from .kernels.decoders import decode
from .kernels.scoring import Score
from .kernels.shop import NEVER, flattened, ordered_by
from .kernels.start_rule import new_partial_schedule


class Solution(NamedTuple):
    order: np.ndarray
    option: np.ndarray


def archived(archive: Archive, point: int) -> Solution:
    return Solution(archive.orders[archive.row[point]], archive.options[archive.row[point]])


class Decoder:
    def __init__(
        self,
        instance: Instance,
        objectives: ObjectivePair = DEFAULT_OBJECTIVES,
        limits: Mapping[Objective, int] | None = None,
    ) -> None:
        self.instance, self.objectives = instance, objectives
        self.shop = flattened(instance, objectives, limits)
        self._partial = new_partial_schedule(self.shop)
        self._in_progress = {index: start for index, (start, _) in instance.work_in_progress.items()}

    @classmethod
    def for_run(cls, instance: Instance, settings: Settings) -> Decoder:
        return cls(instance, settings.objectives, settings.limit_ticks(instance))

    def starts(self, order: np.ndarray, option: np.ndarray) -> tuple[np.ndarray, Score]:
        """As the kernels see them, with work in progress settled."""
        score = decode(self.shop, order, option, self._partial)
        return self._partial.start.copy(), score

    def point(self, score: Sequence[int]) -> Point:
        """In the order in which the objectives were asked for."""
        return (score[0], score[1]) if kernel_order(self.objectives) == self.objectives else (score[1], score[0])

    def schedule(self, order: np.ndarray, option: np.ndarray, found_by: str = "") -> Schedule:
        starts, score = self.starts(order, option)
        starts[list(self._in_progress)] = list(self._in_progress.values())
        machines = self.shop.option_machine[option]
        return Schedule(self.instance, starts, machines, self.point(score), self.objectives, found_by)

    def solution(self, starts: np.ndarray, machines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The order and options that give these starts, or earlier ones."""
        return ordered_by(self.shop, starts), self.options(machines)

    def compacted(self, starts: np.ndarray, machines: np.ndarray) -> Schedule:
        """The same sequences on the machines, with no needless idling."""
        return self.schedule(*self.solution(starts, machines))

    def options(self, machines: np.ndarray) -> np.ndarray:
        shop = self.shop
        owner = np.repeat(np.arange(len(shop.job)), np.diff(shop.first_option))
        chosen = np.flatnonzero(shop.option_machine == machines[owner])
        option = shop.first_option[:-1].copy()
        option[owner[chosen]] = chosen
        return option


def schedule_in_order(instance: Instance, jobs: Sequence[int], machines: Sequence[int] | None = None) -> Schedule:
    """Place operations one by one, each as early as those before it allow. A job's k-th mention is its k-th step.

    `machines` goes with `jobs`, entry by entry. Without it, each operation takes its first machine.
    """
    decoder = Decoder(instance)
    if sorted(jobs) != decoder.shop.job.tolist():
        raise InputError("the order must name each job once for each of its operations")
    positions = np.argsort(jobs, kind="stable")
    option = decoder.shop.first_option[:-1] if machines is None else decoder.options(np.array(machines)[positions])
    return decoder.schedule(np.argsort(positions).astype(np.int32), option)


class ArchiveMethod(Method):
    """A method whose kernels keep their front in an archive."""

    finder: ClassVar[str] = ""
    """What found the points that were not credited otherwise."""

    def __init__(self, instance: Instance, settings: Settings, start: Front | None = None) -> None:
        super().__init__(instance, settings, start)
        self.decoder = Decoder.for_run(instance, settings)
        self.shop = self.decoder.shop
        self.archive = new_archive(self.shop)
        self._front = Front()
        self._known: dict[Score, Schedule] = {}
        self._finders: dict[Score, str] = {}

    def credit(self, finder: str) -> None:
        """Note what found the points that came since the last call."""
        self._finders = {score: self._finders.get(score, finder) for score in scores(self.archive)}

    def front(self) -> Front:
        self.credit(self.finder)
        if list(self._finders) != list(self._known):
            self._known = {
                score: self._known.get(score) or self.decoder.schedule(*archived(self.archive, point), finder)
                for point, (score, finder) in enumerate(self._finders.items())
            }
            self._front = Front(self._known.values())
        return self._front

    def tried(self) -> list[Point]:
        return [self.decoder.point(score) for score in self.archive.tried.tolist() if score[0] != NEVER]
