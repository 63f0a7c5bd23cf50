"""What a method has to beat: dispatching rules, and choosing at random."""

from __future__ import annotations

import numpy as np

from ..model.front import Front
from ..model.instance import MAX_TOTAL_TICKS, Instance
from ..model.objectives import DEFAULT_OBJECTIVES, ObjectivePair
from ..model.run import Settings
from ..model.schedule import Point, Schedule
from .base import DELTA, Method
from .decoding import ArchiveMethod, Decoder
from .kernels.archive import Archive, note_tried, offer
from .kernels.chance import below, new_stream
from .kernels.compiling import kernel
from .kernels.dispatcher import (
    DispatchState,
    begin_episode,
    dispatch,
    episode_score,
    is_complete,
    new_dispatch_state,
    next_decision,
)
from .kernels.rules import BY_PRIORITY, classic_rules, follow_rule
from .kernels.shop import Shop


def rule_schedules(instance: Instance, objectives: ObjectivePair = DEFAULT_OBJECTIVES) -> dict[str, Schedule]:
    """The schedule of each rule, by its name. Earliest due date is left out if no job has one."""
    decoder = Decoder(instance, objectives)
    shop, state = decoder.shop, new_dispatch_state(decoder.shop)
    rules = classic_rules(shop) | {"File order": (BY_PRIORITY, shop.job.astype(np.int64))}
    if any(job.due is not None for job in instance.jobs):
        due = np.array([MAX_TOTAL_TICKS if job.due is None else job.due for job in instance.jobs], np.int64)
        rules["Earliest due date"] = BY_PRIORITY, due[shop.job]
    schedules = {}
    for name, (rule, priority) in rules.items():
        follow_rule(shop, state, rule, priority)
        schedules[name] = decoder.schedule(state.order, state.option)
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
        self._schedules = list(rule_schedules(self.instance, self.settings.objectives).values())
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
        self._state = new_dispatch_state(self.shop)
        self._stream = new_stream(settings.seed)

    def advance(self, cycles: int, workers: int = 1) -> None:
        delta, until = self.settings.parameters["delta"], 2 * (self.cycle + cycles)
        _choose_at_random(self.shop, self._state, self.archive, self._stream, delta, self.evaluations, until)
        self.cycle, self.evaluations = self.cycle + cycles, until


@kernel
def _choose_at_random(
    shop: Shop, state: DispatchState, archive: Archive, stream: np.ndarray, delta: float, done: int, until: int
) -> None:
    for episode in range(done, until):
        begin_episode(shop, state)
        while not is_complete(state):
            machine, size = next_decision(state, delta)
            dispatch(shop, state, machine, state.queue[below(stream, size)])
        score = episode_score(shop, state)
        note_tried(archive, episode, score)
        offer(archive, score, state.order, state.option)
