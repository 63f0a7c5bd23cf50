"""Calls each of MOQL+'s kernels once, in two halves that two processes can compile side by side."""

from __future__ import annotations

import os
import pickle
import sys
from contextlib import ExitStack, suppress
from subprocess import DEVNULL
from typing import IO, cast

from numba.core import event

from ...model.instance import Instance
from ..decoding import Decoder
from ..kernels.archive import merge, new_archive, offer
from ..kernels.compiling import is_cached
from ..kernels.shop import flattened
from ..policy.weights import shipped_policy
from ..processes import all_cores, connect_to_parent, start_module
from .agent_tasks import LearningTask
from .agents import Rates, train
from .openings import by_rules, by_sorting
from .search_tasks import SearchTask
from .strategy import Strategy
from .tabu import tabu_search
from .target import Target

NICENESS = 10  # A page that is opening meanwhile goes first.


def compile_all(toy: Instance) -> None:
    """Two processes fill the cache, so that a server stays free to answer. What they fail at is compiled here."""
    with ExitStack() as stack:
        missing = [half for half, last in HALVES.items() if not is_cached(last, toy.has_special_rules)]
        for half in missing if all_cores() > 1 else ():
            stack.enter_context(event.trigger_event("numba:compile"))  # For whoever tells the user.
            with suppress(OSError):
                child = stack.enter_context(start_module(__name__, stderr=DEVNULL))
                stack.callback(child.wait)
                pipe = cast(IO[bytes], child.stdin)
                pickle.dump((half, toy), pipe)
                pipe.flush()
    for half in HALVES:
        half(toy)


def compile_first_cycle(toy: Instance) -> None:
    decoder = Decoder(toy)
    start = by_sorting(decoder.shop)
    offer(new_archive(decoder.shop), decoder.starts(*start)[1], *start)


def _run_searches(toy: Instance) -> None:
    shop = flattened(toy)
    archive, start, task = new_archive(shop), by_sorting(shop), SearchTask(shop, 0, 0, Strategy())
    task.begin_annealing(start, Target())
    task.work(archive, 1)
    task.begin_tabu(start, 0)
    task.work(archive, 1)


def _run_agents(toy: Instance) -> None:
    compile_first_cycle(toy)
    shop = flattened(toy)
    next(by_rules(toy, shop))
    merge(new_archive(shop), new_archive(shop), 0, 1)
    agents = LearningTask(shop, 0, Rates(1.0, 1.0, 1.0), shipped_policy().layers)
    agents.greedy()
    agents.train(1)


HALVES = {_run_searches: tabu_search, _run_agents: train}
"""With the kernel that each compiles last."""

if __name__ == "__main__":
    if sys.platform != "win32":
        os.nice(NICENESS)
    half, toy = connect_to_parent().receive()
    half(toy)
