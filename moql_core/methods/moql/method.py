"""MOQL behind the common interface, with a window on its agents."""

from __future__ import annotations

from typing import ClassVar

import numpy as np

from ...model.plan.front import Front
from ...model.plan.objectives import FLOW_TIME, MAKESPAN
from ...model.plan.run import Settings
from ...model.plan.schedule import Point
from ...model.shop.instance import Instance
from ..base import DELTA, Parameter
from ..decoding import ArchiveMethod
from ..kernels.chance import new_stream
from ..kernels.criteria import kernel_order
from ..kernels.dispatching.dispatcher import new_dispatch_state
from ..kernels.shop import by_chain
from ..precompile import compile_apart
from .episodes import DECISION, FIRST_LOCAL, PROGRESS, SECOND_LOCAL, UPDATE, Learning, Log, act_greedily, train
from .q_table import can_grow, doubled, new_table, rebuild_index
from .trace import Episode, read_episode

MEMORY_CAP = 256 * 2**20


class Moql(ArchiveMethod):
    name = "moql"
    label = "MOQL as published"
    summary = "One Q-learning agent per machine, as in the 2017 paper."
    cycle_meaning = "A cycle is one episode for each objective."
    parameters: ClassVar[tuple[Parameter, ...]] = (
        Parameter("alpha", "Learning rate α", 0.1, "How far each update moves a Q-value. At 0 nothing is learned."),
        Parameter("gamma", "Discount γ", 0.8, "How much the value of the remaining queue counts beside the reward."),
        Parameter("epsilon", "Exploration ε", 0.2, "The chance of a random job instead of the best-valued one."),
        DELTA,
    )
    default_cycles = 5_000
    max_cycles = 100_000
    schedules_per_cycle = 2
    last_kernel: ClassVar[object] = act_greedily
    """Once it is in the cache, all that the method needs is."""

    def __init__(self, instance: Instance, settings: Settings, start: Front | None = None) -> None:
        super().__init__(instance, settings, start)
        self._learning = _learning(instance, settings)
        self._state = new_dispatch_state(self.shop)
        self._table = new_table()
        self._job_of_chain = by_chain(self.shop, np.arange(len(instance.jobs)))
        self._stream = new_stream(settings.seed)
        decisions = np.zeros(len(instance.operations), DECISION)
        self._log = Log(np.zeros(1, PROGRESS), decisions, np.zeros((0, 0)), np.zeros((0, 0), UPDATE))

    @classmethod
    def warm_up(cls, toy: Instance) -> None:
        compile_apart(toy, {cls._call_kernels: cls.last_kernel})

    @classmethod
    def _call_kernels(cls, toy: Instance) -> None:
        super().warm_up(toy)
        rebuild_index(new_table())
        cls(toy, cls.default_settings()).greedy()

    def advance(self, cycles: int, workers: int = 1) -> None:
        self._train(2 * cycles, self._log)

    def traced_cycle(self) -> tuple[Episode, Episode]:
        """Advance by one cycle, and tell every decision. The trace takes operations × jobs numbers."""
        return self._traced_episode(0), self._traced_episode(1)

    def greedy(self) -> list[Point]:
        """What the two objectives' policies build without exploring. The run is not affected."""
        stream, delta = new_stream(self.settings.seed, self.cycle, 1), self._learning.delta
        found = [act_greedily(self.shop, self._state, self._table, delta, index, stream) for index in (0, 1)]
        return list(map(self.decoder.point, found))

    def q_table(self, objective: int, machine: int) -> list[dict[int, float]]:
        """One agent's states in the order met, each as the Q-value of every job in that queue."""
        table = self._table
        states = table.states[: table.used[0]]
        own = states[states["agent"] == objective * self.shop.machines + machine]
        rows = [slice(first, first + size) for first, size in own[["first", "size"]].tolist()]
        return [
            dict(zip(self._job_of_chain[table.jobs[row]].tolist(), table.values[row].tolist(), strict=True))
            for row in rows
        ]

    def states_met(self) -> list[list[int]]:
        """The number of states stored, by objective and then by machine."""
        agents = self._table.states["agent"][: self._table.used[0]]
        return np.bincount(agents, minlength=2 * self.shop.machines).reshape(2, -1).tolist()

    def _traced_episode(self, objective: int) -> Episode:
        operations, jobs = len(self.shop.job), len(self.shop.release)
        log = self._log._replace(seen=np.full((operations, jobs), np.nan), updates=np.zeros((operations, 3), UPDATE))
        self._train(1, log)
        schedule = self.decoder.schedule(self._state.order, self._state.option)
        return read_episode(log, objective, self._local_updates(objective), schedule, self._job_of_chain)

    def _local_updates(self, objective: int) -> list[int]:
        return [FIRST_LOCAL, SECOND_LOCAL] if self._learning.rewards_queue[objective] else [FIRST_LOCAL]

    def _train(self, episodes: int, log: Log) -> None:
        until = self.evaluations + episodes
        was_full = log.progress[0]["table_full"]
        while not self._run_episodes(log, until, can_grow(self._table, MEMORY_CAP)):
            self._table = doubled(self._table)
        self.evaluations, self.cycle = until, until // 2
        if log.progress[0]["table_full"] and not was_full:
            self.notices.append(
                f"The Q-tables reached their cap of {MEMORY_CAP / 2**20:g} MB. The run goes on: "
                "known states keep learning, and in new ones the agents choose at random."
            )

    def _run_episodes(self, log: Log, until: int, may_grow: bool) -> bool:
        table, learning = self._table, self._learning
        return train(self.shop, self._state, table, learning, log, self.archive, self._stream, until, may_grow)


def _learning(instance: Instance, settings: Settings) -> Learning:
    """The paper rewards 1 / value. An objective that it lacks may be 0, so that gets 1 / (1 + value), which is ours."""
    first, second = pair = kernel_order(settings.objectives)
    units = float(first.scale(instance)), float(second.scale(instance))
    offsets = [0.0 if each in (MAKESPAN, FLOW_TIME) else unit for each, unit in zip(pair, units, strict=True)]
    return Learning(
        **{parameter.name: settings.parameters[parameter.name] for parameter in Moql.parameters},
        ticks_per_unit=float(instance.scale),
        rewards_queue=(first is MAKESPAN, second is MAKESPAN),
        final_units=units,
        final_offsets=(offsets[0], offsets[1]),
    )
