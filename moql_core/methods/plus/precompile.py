"""Calls each of MOQL+'s kernels once, in two halves that two processes can compile side by side."""

from __future__ import annotations

from ...model.shop.instance import Instance
from ..base import kind_of
from ..decoding import Decoder
from ..kernels.archive import merge, new_archive, offer
from ..kernels.compiling import is_cached
from ..kernels.decoders import decode
from ..kernels.dispatching.policy import follow_policy
from ..kernels.dispatching.rules import follow_rule
from ..kernels.shop import flattened
from ..policy.weights import shipped_policy
from ..precompile import compile_apart
from .agent_tasks import LearningTask
from .agents import Rates, play, train
from .openings import by_rules, by_sorting
from .phases.annealing import anneal_phases
from .phases.task import PhaseTask
from .search.annealing import anneal
from .search.tabu import tabu_search
from .search.target import Target
from .search_tasks import SearchTask
from .strategy import Strategy


def compile_all(toy: Instance) -> None:
    searches = {_run_phase_search: anneal_phases} if toy.has_phases else {_run_searches: tabu_search}
    compile_apart(toy, {**searches, _run_agents: train})


def compiled_kernels(toy: Instance) -> tuple[int, int]:
    """How many of the large ones are in the cache, and how many there are."""
    searches = (anneal_phases,) if toy.has_phases else (anneal, tabu_search)
    kernels = decode, follow_rule, follow_policy, play, train, *searches
    return sum(is_cached(each, kind_of(toy)) for each in kernels), len(kernels)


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


def _run_phase_search(toy: Instance) -> None:
    shop = flattened(toy)
    task = PhaseTask(shop, 0, 0)
    task.begin_annealing(by_sorting(shop), Target())
    task.work(new_archive(shop), 1)


def _run_agents(toy: Instance) -> None:
    compile_first_cycle(toy)
    shop = flattened(toy)
    next(by_rules(toy, shop))
    merge(new_archive(shop), new_archive(shop), 0, 1)
    agents = LearningTask(shop, 0, Rates(1.0, 1.0, 1.0), shipped_policy().layers)
    agents.greedy()
    agents.train(1)
