"""Calls each of MOQL+'s kernels once, in two halves that two processes can compile side by side."""

from __future__ import annotations

import pickle
from contextlib import ExitStack, suppress
from subprocess import DEVNULL
from typing import IO, cast

from ...model.instance import Instance
from ..decoding import Decoder
from ..kernels.archive import merge, new_archive, offer
from ..kernels.compiling import is_cached
from ..kernels.shop import flattened
from ..policy.weights import shipped_policy
from ..processes import all_cores, connect_to_parent, start_module
from .agent_tasks import LearningTask
from .agents import Rates
from .annealing import anneal
from .openings import by_rules, by_sorting
from .search_tasks import SearchTask
from .strategy import Strategy
from .target import Target


def compile_all(toy: Instance) -> None:
    """The other process leaves its half in the cache. If it fails, that half is simply compiled here."""
    with ExitStack() as stack:
        other = None
        if all_cores() > 1 and not is_cached(anneal, toy.has_special_rules):
            with suppress(OSError):
                other = stack.enter_context(start_module(__name__, stderr=DEVNULL))
                pipe = cast(IO[bytes], other.stdin)
                pickle.dump(toy, pipe)
                pipe.flush()
        _run_annealing(toy)
        if other:
            other.wait()
    _run_agents_and_tabu(toy)


def _run_annealing(toy: Instance) -> None:
    decoder = Decoder(toy)
    shop, archive, start = decoder.shop, new_archive(decoder.shop), by_sorting(decoder.shop)
    offer(archive, decoder.starts(*start)[1], *start)
    task = SearchTask(shop, 0, 0, Strategy())
    task.begin_annealing(start, Target())
    task.work(archive, 1)
    merge(task.found, archive, 0, 1)


def _run_agents_and_tabu(toy: Instance) -> None:
    shop = flattened(toy)
    agents, (_, start) = LearningTask(shop, 0, Rates(1.0, 1.0, 1.0), shipped_policy().layers), next(by_rules(toy, shop))
    agents.greedy()
    agents.train(1)
    agents.learn_from(agents.found)
    task = SearchTask(shop, 0, 0, Strategy())
    task.begin_tabu(start, 0)
    task.work(agents.found, 1)


if __name__ == "__main__":
    _run_agents_and_tabu(connect_to_parent().receive())
