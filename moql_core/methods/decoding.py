"""Between the kernels' solutions and the model's schedules."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from ..model.errors import InputError
from ..model.plan.front import Front
from ..model.plan.objectives import DEFAULT_OBJECTIVES, Objective, ObjectivePair
from ..model.plan.placements import Staffing
from ..model.plan.run import Settings
from ..model.plan.schedule import Point, Schedule
from ..model.shop.instance import Instance
from .base import Method
from .kernels.archive import Archive, new_archive, scores
from .kernels.criteria import kernel_order
from .kernels.decoders import decode
from .kernels.links import respect_links
from .kernels.phases.tables import NONE
from .kernels.scoring import Score
from .kernels.shop import NEVER, Shop, flattened, ordered_by
from .kernels.start_rule import PartialSchedule, new_partial_schedule


class Solution(NamedTuple):
    order: np.ndarray
    option: np.ndarray


def archived(archive: Archive, point: int) -> Solution:
    return Solution(archive.orders[archive.row[point]], archive.options[archive.row[point]])


def in_loads(shop: Shop, order: np.ndarray, option: np.ndarray, keys: np.ndarray) -> Solution:
    """From an order by rising key, one in which steps with one key on a batch machine join one load."""
    if not (shop.phases and shop.phases.has_loads):
        return Solution(order, option)
    kind, joins = (shop.phases.options[name][option] for name in ("kind", "joins"))
    # A load goes last among equals, since a step that takes no time may lead to one of its steps.
    order = order[np.lexsort((kind[order], keys[order]))]
    respect_links(shop.rules, shop, order, np.zeros((2, len(order)), np.int32))
    later, earlier, option = order[1:], order[:-1], option - joins
    option[later] += (kind[later] != NONE) & (kind[later] == kind[earlier]) & (keys[later] == keys[earlier])
    return Solution(order, option)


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
        _, score = self.starts(order, option)
        return self.schedule_of(self._partial, option, score, found_by)

    def schedule_of(self, partial: PartialSchedule, option: np.ndarray, score: Score, found_by: str = "") -> Schedule:
        """From the times that a kernel has left."""
        starts, staffing = partial.start.copy(), None
        starts[list(self._in_progress)] = list(self._in_progress.values())
        if phases := self.shop.phases:
            crews, run_starts = phases.options["crew"][option], partial.phased.slots["run_starts_at"]
            staffing = Staffing(tuple(crews.tolist()), tuple(run_starts.tolist()))
        machines = self.shop.option_machine[option]
        return Schedule(self.instance, starts, machines, self.point(score), self.objectives, found_by, staffing)

    def solution(self, starts: np.ndarray, machines: np.ndarray, staffing: Staffing | None = None) -> Solution:
        """The order and options that give these starts, or earlier ones.

        That can fail only where a run waited for its people, or for its last box, while others set up.
        """
        return in_loads(self.shop, ordered_by(self.shop, starts), self.options(machines, staffing), starts)

    def compacted(self, starts: np.ndarray, machines: np.ndarray, staffing: Staffing | None = None) -> Schedule:
        """The same sequences on the machines, with no needless idling."""
        return self.schedule(*self.solution(starts, machines, staffing))

    def options(self, machines: np.ndarray, staffing: Staffing | None = None) -> np.ndarray:
        """An operation that cannot have its crew takes the first on its machine, and likewise for the machine."""
        shop = self.shop
        owner = np.repeat(np.arange(len(shop.job)), np.diff(shop.first_option))
        fits = (shop.option_machine == machines[owner]).astype(int)
        if shop.phases and staffing:
            fits *= 1 + (shop.phases.options["crew"] == np.array(staffing.crews)[owner])
        return np.lexsort((-fits, owner))[shop.first_option[:-1]].astype(np.int32)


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
