"""MOQL with the user's own rewards or state. It is a method of its own, so that it never passes for the paper's."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...model.plan.front import Front
from ...model.plan.run import Settings
from ...model.plan.schedule import Point
from ...model.shop.instance import Instance
from ..formulas.parameters import NO_UPDATE, PythonFunction, choice_or_function, formula_parameter
from ..formulas.programs import Programs
from ..formulas.quantities import FINAL, LOCAL
from ..kernels.archive import TRIED_KEPT, Archive, new_archive
from ..kernels.chance import new_stream
from .episodes import FIRST_LOCAL, SECOND_LOCAL, Log
from .method import Moql
from .trace import Episode
from .variant_episodes import OUTCOMES, Design, train_variant

PAPER_STATE = "queue"
STATES = {
    PAPER_STATE: "Jobs in the queue (the paper's)",
    "length": "Length of the queue",
    "progress": "Quarter of the schedule",
    "machine": "One state for each machine",
}
_STATE_FORMULAS = {
    PAPER_STATE: NO_UPDATE,
    "length": "queue_length",
    "progress": "floor(4 * progress) + 1",
    "machine": "0",
}
OWN_PARAMETERS = (
    formula_parameter(
        "reward",
        "Local reward",
        "1 / duration",
        "The reward of each decision, as a formula, or none.",
        LOCAL,
        may_be_none=True,
    ),
    formula_parameter(
        "second_reward",
        "Second local reward",
        "queue_work - duration",
        "The reward of the second update that each decision gets in an episode for the makespan, or none.",
        LOCAL,
        may_be_none=True,
    ),
    formula_parameter(
        "final_reward",
        "Final reward",
        "1 / objective",
        "The reward of every decision once the schedule is finished, or none.",
        FINAL,
        may_be_none=True,
    ),
    choice_or_function(
        "state",
        "State",
        "What an agent tells apart: the set of jobs in its queue, as in the paper, or only the queue's length, "
        "the quarter of the schedule, or nothing.",
        tuple(STATES),
    ),
)


class MoqlVariant(Moql):
    name = "moql-variant"
    label = "MOQL variant"
    summary = "MOQL with rewards that you write as formulas, or with a coarser state. It is not the paper's method."
    parameters = (*Moql.parameters, *OWN_PARAMETERS)
    variant_of = Moql.name
    last_kernel = train_variant

    def __init__(self, instance: Instance, settings: Settings, start: Front | None = None) -> None:
        super().__init__(instance, settings, start)
        programs = self._programs = Programs(instance, self.shop, settings.parameters)
        state = settings.parameters["state"]
        self._design = Design(
            reward=programs.of_number("reward", LOCAL),
            second_reward=programs.of_number("second_reward", LOCAL),
            final_reward=programs.of_number("final_reward", FINAL),
            state=programs.of_state("state", LOCAL)
            if isinstance(state, PythonFunction)
            else programs.of_formula(_STATE_FORMULAS[state], LOCAL),
            outcomes=np.zeros(2, OUTCOMES),
            entries=np.zeros(len(self.shop.release), np.int64),
            traced=np.zeros((0, 0)),
            learns=True,
        )
        self.notices += programs.notices

    def greedy(self) -> list[Point]:
        log, archive = self._log._replace(progress=self._log.progress.copy()), new_archive(self.shop)
        design, stream = self._design._replace(learns=False), new_stream(self.settings.seed, self.cycle, 1)
        self._follow(design, log, archive, stream, self.evaluations + 2, False)
        scores = (archive.tried[(self.evaluations + objective) % TRIED_KEPT].tolist() for objective in (0, 1))
        return list(map(self.decoder.point, scores))

    def q_table(self, objective: int, machine: int) -> list[dict[int, float]]:
        if not len(self._design.state):
            return super().q_table(objective, machine)
        return list(self.coarse_table(objective, machine).values())

    def coarse_table(self, objective: int, machine: int) -> dict[int, dict[int, float]]:
        """Under a state other than the paper's: one agent's Q-values, by state and then by job."""
        table, found = self._table, dict[int, dict[int, float]]()
        rows = table.states[: table.used[0]]
        states, agents = np.divmod(rows["agent"], 2 * self.shop.machines)
        own = agents == objective * self.shop.machines + machine
        for state, entry in sorted(zip(states[own].tolist(), rows["first"][own].tolist(), strict=True)):
            found.setdefault(state, {})[int(self._job_of_chain[table.jobs[entry]])] = float(table.values[entry])
        return found

    def states_met(self) -> list[list[int]]:
        if not len(self._design.state):
            return super().states_met()
        return [[len(self.coarse_table(index, machine)) for machine in range(self.shop.machines)] for index in (0, 1)]

    def _traced_episode(self, objective: int) -> Episode:
        untraced = self._design
        self._design = untraced._replace(traced=np.zeros((len(self.shop.job) + 1, len(self._programs.measures.values))))
        episode, traced = super()._traced_episode(objective), self._design.traced
        self._design, read = untraced, self._programs.reader(LOCAL)
        decisions = (
            replace(decision, quantities=read(row)) for decision, row in zip(episode.decisions, traced, strict=False)
        )
        return replace(episode, decisions=tuple(decisions), quantities=self._programs.reader(FINAL)(traced[-1]))

    def _local_updates(self, objective: int) -> list[int]:
        programs = {FIRST_LOCAL: self._design.reward, SECOND_LOCAL: self._design.second_reward}
        return [kind for kind in super()._local_updates(objective) if len(programs[kind])]

    def _run_episodes(self, log: Log, until: int, may_grow: bool) -> bool:
        return self._follow(self._design, log, self.archive, self._stream, until, may_grow)

    def _follow(
        self, design: Design, log: Log, archive: Archive, stream: np.ndarray, until: int, may_grow: bool
    ) -> bool:
        agents = self._table, self._learning, design, self._programs.measures
        done = train_variant(self.shop, self._state, *agents, log, archive, stream, until, may_grow)
        self._programs.raise_any_error()
        return done
