"""Pareto archived simulated annealing: our reconstruction of Suresh and Mohanasundaram (2006)."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..model.plan.front import Front
from ..model.plan.run import Settings
from ..model.shop.instance import Instance
from .decoding import ArchiveMethod
from .kernels.archive import Archive, covers, note_tried, offer, score_at
from .kernels.arrays import copy, sort_by_start
from .kernels.chance import below, new_stream, uniform
from .kernels.compiling import Record, at, inlined, kernel, part
from .kernels.decoders import DecodeBuffers, decode, decode_into_gaps, new_buffers
from .kernels.links import respect_links
from .kernels.references import by_reference
from .kernels.scoring import Score
from .kernels.shop import Shop, mean_time
from .kernels.shop_rules import ShopRules

MOVES_PER_CYCLE = 20
LONGEST_SEGMENT = 2
# Temperatures are in mean operation times, against a weighted mean of the objectives, each at its worth.
HOT, COLD = 1.0, 0.3
MOST_EXTRA_HEAT = 6.0
LIMIT_PENALTY = 10
FIRST_LENGTH, GROWTH = 50, 1.05

ANNEAL = np.dtype([(name, "f8") for name in ("weight", "cost", "temperature", "cooling", "length", "moves_left")])


@by_reference
class Walk(NamedTuple):
    """The current solution and its neighbour. An order of operations is a list of job repetitions, spelled out."""

    anneal: np.ndarray
    order: np.ndarray
    option: np.ndarray
    jobs: np.ndarray
    neighbour: np.ndarray
    next_operation: np.ndarray
    spare: np.ndarray
    stream: np.ndarray
    mean_time: float


class Pasa(ArchiveMethod):
    name = "pasa"
    label = "PASA (our reconstruction)"
    summary = "Simulated annealing with a Pareto archive: the paper's opponent, rebuilt from its description there."
    cycle_meaning = f"A cycle is {MOVES_PER_CYCLE} neighbours."
    default_cycles = 50_000
    schedules_per_cycle = MOVES_PER_CYCLE

    def __init__(self, instance: Instance, settings: Settings, start: Front | None = None) -> None:
        super().__init__(instance, settings, start)
        shop = self.shop
        self._buffers = new_buffers(shop)
        self._walk = Walk(
            anneal=np.zeros(1, ANNEAL),
            order=np.zeros_like(shop.job),
            option=shop.first_option[:-1].copy(),
            jobs=shop.job.copy(),
            neighbour=np.zeros_like(shop.job),
            next_operation=np.zeros(len(shop.release), np.int32),
            spare=np.zeros((2, len(shop.job)), np.int32),
            stream=new_stream(settings.seed),
            mean_time=mean_time(shop),
        )

    def advance(self, cycles: int, workers: int = 1) -> None:
        until = (self.cycle + cycles) * MOVES_PER_CYCLE
        _anneal(self.shop, self._walk, self._buffers, self.archive, self.evaluations, until)
        self.cycle, self.evaluations = self.cycle + cycles, until


@kernel
def _anneal(shop: Shop, walk: Walk, buffers: DecodeBuffers, archive: Archive, done: int, until: int) -> None:
    anneal, stream = walk.anneal[0], walk.stream
    for move in range(done, until):
        if move == 0:
            _shuffle(walk.jobs, stream)
        else:
            if anneal.moves_left <= 0:
                _reanneal(shop, walk, archive)
            _segment_random_insertion(shop, walk)
        _spell_out(shop, walk)
        rerouted = below(stream, len(walk.order))
        old_option, options = walk.option[rerouted], shop.first_option[rerouted + 1] - shop.first_option[rerouted]
        walk.option[rerouted] = shop.first_option[rerouted] + below(stream, options)

        score = _evaluate(shop.rules, shop, walk, buffers)
        note_tried(archive, move, score)
        cost = _cost(shop, anneal, score)
        enters = not covers(archive, score)
        if enters or cost <= anneal.cost - anneal.temperature * math.log(1 - uniform(stream)):
            copy(walk.neighbour, walk.order)
            sort_by_start(walk.order, buffers.partial.start, walk.spare[0])
            anneal.cost = cost
            if enters:
                _offer(shop.rules, archive, score, walk)
        else:
            walk.option[rerouted] = old_option
        anneal.temperature *= anneal.cooling
        anneal.moves_left -= 1


@inlined
def _evaluate(rules: ShopRules | None, shop: Shop, walk: Walk, buffers: DecodeBuffers) -> Score:
    """With changeovers or resources, an idle gap is not free to fill."""
    if rules is None:
        return decode_into_gaps(shop, walk.neighbour, walk.option, buffers)
    respect_links(rules, shop, walk.neighbour, walk.spare)
    return decode(shop, walk.neighbour, walk.option, buffers.partial)


@inlined
def _offer(rules: ShopRules | None, archive: Archive, score: Score, walk: Walk) -> None:
    """With the order for which `decode` gives the score that `_evaluate` found."""
    offer(archive, score, walk.order if rules is None else walk.neighbour, walk.option)


@inlined
def _cost(shop: Shop, anneal: Record, score: Score) -> float:
    mean = anneal.weight * score[0] * shop.criteria[0].worth + (1 - anneal.weight) * score[1] * shop.criteria[1].worth
    return mean + LIMIT_PENALTY * score[2]


@part
def _reanneal(shop: Shop, walk: Walk, archive: Archive) -> None:
    """Heat up again from an archived schedule, with new weights. Each annealing is longer than the last."""
    anneal = walk.anneal[0]
    anneal.weight = uniform(walk.stream) ** 2
    point = below(walk.stream, archive.size[0])
    copy(archive.orders[archive.row[point]], walk.order)
    copy(archive.options[archive.row[point]], walk.option)
    anneal.cost = _cost(shop, anneal, score_at(archive, point))
    anneal.moves_left = anneal.length = max(FIRST_LENGTH * len(walk.order), anneal.length * GROWTH)
    hot = HOT * MOST_EXTRA_HEAT ** (uniform(walk.stream) ** 3)
    anneal.temperature = hot * walk.mean_time
    anneal.cooling = (COLD / hot) ** (1 / anneal.length)


@inlined
def _segment_random_insertion(shop: Shop, walk: Walk) -> None:
    """Cut a short segment out of the list of jobs, and put each of its entries back at a random place."""
    jobs, size = walk.jobs, len(walk.jobs)
    for position in range(size):
        jobs[position] = shop.job[at(walk.order[position])]
    length = 1 + below(walk.stream, min(LONGEST_SEGMENT, size))
    begin = below(walk.stream, size - length + 1)
    for source in range(begin, begin + length):
        job, target = jobs[source], below(walk.stream, size)
        for position in range(source, target):
            jobs[position] = jobs[position + 1]
        for position in range(source, target, -1):
            jobs[position] = jobs[position - 1]
        jobs[target] = job


@inlined
def _spell_out(shop: Shop, walk: Walk) -> None:
    """A job's k-th entry in the list is its k-th operation."""
    copy(shop.first, walk.next_operation)
    for position in range(len(walk.jobs)):
        job = at(walk.jobs[position])
        walk.neighbour[position] = walk.next_operation[job]
        walk.next_operation[job] += 1


@inlined
def _shuffle(jobs: np.ndarray, stream: np.ndarray) -> None:
    for position in range(1, len(jobs)):
        other = below(stream, position + 1)
        jobs[position], jobs[other] = jobs[other], jobs[position]
