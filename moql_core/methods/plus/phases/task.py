"""A search task of a round, in a shop with phases."""

from __future__ import annotations

import numpy as np

from ...decoding import Solution
from ...kernels.archive import Archive, new_archive
from ...kernels.chance import new_stream
from ...kernels.shop import Shop
from ...kernels.start_rule import new_partial_schedule
from ..search.target import TARGET, Target
from .annealing import anneal_phases
from .lineup import new_lineup
from .moves import Moves

WITH_LOADS = Moves(jobs=0.05, shifts=0.1)


class PhaseTask:
    """Runs one annealing after another, as the coordinator sets them up."""

    is_tabu = False

    def __init__(self, shop: Shop, seed: int, number: int) -> None:
        assert shop.phases
        self.shop, self._phases, self.found, self.is_idle = shop, shop.phases, new_archive(shop), True
        self._line, self._new = new_lineup(shop), new_partial_schedule(shop)
        self._stream, self._targets = new_stream(seed, number), np.zeros(1, TARGET)
        options = shop.phases.options[shop.first_option[:-1]]
        self._moves = WITH_LOADS if options["kind"].clip(-1, 0).mean() > -0.5 else Moves()
        timed = 1 - shop.phases.works["is_simple"][options["work"]].mean()
        self._effort = int(4 + 20 * timed), int(20 + 100 * timed)

    def begin_annealing(self, start: Solution, target: Target) -> None:
        self._line.order[:], self._line.option[:] = start
        self._targets[0], self.is_idle = target, False

    def result(self) -> Solution:
        return Solution(self._line.order, self._line.option)

    def work(self, known: Archive, work: int) -> int:
        """Returns the number of schedules evaluated. Those that `known` does not cover are left in `found`."""
        state = self._phases, self.shop, self._line, self._new, self._moves, self._targets
        evaluations = anneal_phases(*state, known, self.found, self._stream, work, self._effort)
        self.is_idle = self._targets[0]["left"] <= 0
        return evaluations
