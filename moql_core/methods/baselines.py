"""What a method has to beat: dispatching rules, and choosing at random."""

from __future__ import annotations

import numpy as np

from ..model.plan.front import Front
from ..model.plan.objectives import DEFAULT_OBJECTIVES, ObjectivePair
from ..model.plan.run import Settings
from ..model.plan.schedule import Schedule
from ..model.shop.instance import Instance
from .base import DELTA
from .decoding import ArchiveMethod, Decoder
from .kernels.archive import Archive, note_tried, offer
from .kernels.chance import below, new_stream
from .kernels.compiling import kernel
from .kernels.dispatching.dispatcher import (
    DispatchState,
    begin_episode,
    dispatch,
    episode_score,
    is_complete,
    new_dispatch_state,
    next_decision,
)
from .kernels.dispatching.rules import dispatching_rules, follow_rule
from .kernels.shop import Shop
from .replan.commitments import is_replan
from .replan.decoder import ReplanDecoder
from .replan.open_work import open_work_of


def rule_schedules(instance: Instance, objectives: ObjectivePair = DEFAULT_OBJECTIVES) -> dict[str, Schedule]:
    """The schedule of each rule that suits the shop, by its name."""
    if any(each.on_paper for each in objectives):
        return {name: plan.judged_by(objectives) for name, plan in rule_schedules(instance).items()}
    if is_replan(instance):
        fitter, open_work = ReplanDecoder(instance, objectives), open_work_of(instance)
        plans = rule_schedules(open_work.instance).items()
        solutions = {
            name: fitter.fitted(open_work.starts_of(plan), plan.machines, plan.staffing) for name, plan in plans
        }
        return {name: fitter.schedule(*solution) for name, solution in solutions.items()}
    decoder = Decoder(instance, objectives)
    state, schedules = new_dispatch_state(decoder.shop), {}
    for name, rule in dispatching_rules(instance, decoder.shop).items():
        follow_rule(decoder.shop, state, rule)
        schedules[name] = decoder.schedule(state.order, state.option, name)
    return schedules


class Rules(ArchiveMethod):
    name = "rules"
    label = "Dispatching rules"
    summary = "SPT, FIFO, most and least work remaining, the file's order, and rules for due dates and families."
    cycle_meaning = "There is one cycle: a schedule per rule."
    default_cycles = 1

    def advance(self, cycles: int, workers: int = 1) -> None:
        state, rules = new_dispatch_state(self.shop), dispatching_rules(self.instance, self.shop)
        for serial, (name, rule) in enumerate(rules.items()):
            follow_rule(self.shop, state, rule)
            _, score = self.decoder.starts(state.order, state.option)
            offer(self.archive, score, state.order, state.option)
            self.credit(name)
            self.archive.tried[serial] = score[:2]
        self.cycle, self.evaluations, self.finished = 1, len(rules), True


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
