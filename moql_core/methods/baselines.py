"""What a method has to beat: dispatching rules, and choosing at random."""

from __future__ import annotations

import numpy as np

from ..model.front import Front
from ..model.instance import MAX_TOTAL_TICKS, Instance
from ..model.run import Settings
from ..model.schedule import Point, Schedule
from .base import DELTA, Method
from .decoding import ArchiveMethod, Decoder
from .kernels.archive import Archive, note_tried, offer
from .kernels.chance import below, new_stream
from .kernels.compiling import kernel
from .kernels.decoders import objectives
from .kernels.floor import Floor, begin_episode, dispatch, is_complete, new_floor, next_decision
from .kernels.rules import BY_PRIORITY, classic_rules, follow_rule
from .kernels.shop import Shop


def rule_schedules(instance: Instance) -> dict[str, Schedule]:
    """The schedule of each rule, by its name. Earliest due date is left out if no job has one."""
    decoder = Decoder(instance)
    shop, floor = decoder.shop, new_floor(decoder.shop)
    rules = classic_rules(shop) | {"File order": (BY_PRIORITY, shop.job.astype(np.int64))}
    if any(job.due is not None for job in instance.jobs):
        due = np.array([MAX_TOTAL_TICKS if job.due is None else job.due for job in instance.jobs], np.int64)
        rules["Earliest due date"] = BY_PRIORITY, due[shop.job]
    schedules = {}
    for name, (rule, priority) in rules.items():
        follow_rule(shop, floor, rule, priority)
        schedules[name] = decoder.schedule(floor.order, floor.option)
    return schedules


class Rules(Method):
    name = "rules"
    label = "Dispatching rules"
    summary = "SPT, FIFO, most and least work remaining, the file's own order and earliest due date."
    cycle_meaning = "There is one cycle: a schedule per rule."
    default_cycles = 1

    def __init__(self, instance: Instance, settings: Settings, start: Front | None = None) -> None:
        super().__init__(instance, settings, start)
        self._schedules: list[Schedule] = []
        self._front = Front()

    def advance(self, cycles: int, workers: int = 1) -> None:
        self._schedules = list(rule_schedules(self.instance).values())
        self._front = Front(self._schedules)
        self.cycle, self.evaluations, self.finished = 1, len(self._schedules), True

    def front(self) -> Front:
        return self._front

    def tried(self) -> list[Point]:
        return [schedule.point for schedule in self._schedules]


class RandomChoice(ArchiveMethod):
    name = "random"
    label = "Random choice"
    summary = "MOQL's machines and queues, with every choice left to chance."
    cycle_meaning = "A cycle is two schedules, as in MOQL."
    parameters = (DELTA,)
    default_cycles = 5_000
    max_cycles = 100_000
    schedules_per_cycle = 2

    def __init__(self, instance: Instance, settings: Settings, start: Front | None = None) -> None:
        super().__init__(instance, settings, start)
        self._floor = new_floor(self.shop)
        self._stream = new_stream(settings.seed)

    def advance(self, cycles: int, workers: int = 1) -> None:
        delta, until = self.settings.parameters["delta"], 2 * (self.cycle + cycles)
        _choose_at_random(self.shop, self._floor, self.archive, self._stream, delta, self.evaluations, until)
        self.cycle, self.evaluations = self.cycle + cycles, until


@kernel
def _choose_at_random(
    shop: Shop, floor: Floor, archive: Archive, stream: np.ndarray, delta: float, done: int, until: int
) -> None:
    for episode in range(done, until):
        begin_episode(shop, floor)
        while not is_complete(floor):
            machine, size = next_decision(floor, delta)
            dispatch(shop, floor, machine, floor.queue[below(stream, size)])
        makespan, flow = objectives(shop, floor.job_ready)
        note_tried(archive, episode, makespan, flow)
        offer(archive, makespan, flow, floor.order, floor.option)
