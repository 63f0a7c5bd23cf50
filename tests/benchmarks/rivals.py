"""CP-SAT and NSGA-II, set up as someone who knows them would for two objectives."""

from time import perf_counter

import numpy as np
from numba import njit
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem

from moql_core.methods.baselines import rule_schedules
from moql_core.methods.decoding import Decoder
from moql_core.methods.exact.questions import Box, Decisions, Question
from moql_core.methods.exact.worker import answer
from moql_core.methods.kernels.decoders import decode_into_gaps, new_buffers
from moql_core.methods.solver import all_cores
from moql_core.model.plan.front import Front, non_dominated
from moql_core.model.plan.objectives import DEFAULT_OBJECTIVES, MAKESPAN
from moql_core.model.time.timeline import FOREVER

CAPS = (0.1, 0.3, 0.6)
WEIGHTS = (3, 3, *[1] * len(CAPS))
POPULATION = 100


def cp_sat(shop, seconds, seed, objectives=DEFAULT_OBJECTIVES):
    """On all cores: the first objective, the second, then the second under caps between them.

    It starts from the dispatching rules' front, each search is hinted with the best schedule so far, every solution
    on the way counts, and time that one search leaves over goes to the next.
    """
    decoder, schedules = Decoder(shop, objectives), list(rule_schedules(shop, objectives).values())
    deadline = perf_counter() + seconds

    def keep(found):
        schedules.append(decoder.compacted(np.array(found.starts), np.array(found.machines)))

    for stage, weight in enumerate(WEIGHTS):
        front = Front(schedules)
        soonest, latest = front.points[0][0], front.points[-1][0]
        # A generous cap on the makespan keeps the variables' ranges small.
        loose = latest * 5 // 4 if objectives[0] is MAKESPAN else FOREVER
        cap = (soonest, loose, *(soonest + int(share * (latest - soonest)) for share in CAPS))[stage]
        hint = [schedule for schedule in front if schedule.point[0] <= cap][-1]
        box = Box(cap, hint.point[1] if stage else FOREVER)
        limit = max(0.01, (deadline - perf_counter()) * weight / sum(WEIGHTS[stage:]))
        start = Decisions(hint.starts.tolist(), hint.machines.tolist())
        answer(shop, Question(box, front.objectives, limit, all_cores(), seed, start), keep)
    return Front(schedules)


@njit
def _decode_all(shop, buffers, slots, option):
    """A row of slots, sorted by their random keys, is a list of job repetitions."""
    points, starts = np.empty((len(slots), 2), np.int64), np.empty(slots.shape, np.int64)
    order = np.empty(len(option), np.int32)
    for row in range(len(slots)):
        following = shop.first.copy()
        for position, slot in enumerate(slots[row]):
            order[position] = following[shop.job[slot]]
            following[shop.job[slot]] += 1
        points[row, 0], points[row, 1], _ = decode_into_gaps(shop, order, option, buffers)
        starts[row] = buffers.partial.start
    return points, starts


class _RandomKeys(Problem):
    """Decodes a whole population in one compiled call, into idle gaps, and keeps the best of all generations."""

    def __init__(self, shop):
        super().__init__(n_var=len(shop.operations), n_obj=2, xl=0.0, xu=1.0)
        self.decoder = Decoder(shop)
        self.buffers, self.option = new_buffers(self.decoder.shop), self.decoder.shop.first_option[:-1]
        self.best = {}

    def _evaluate(self, keys, out, *args, **kwargs):
        points, starts = _decode_all(self.decoder.shop, self.buffers, np.argsort(keys, axis=1), self.option)
        met = dict(zip(map(tuple, points.tolist()), starts, strict=True)) | self.best
        self.best = {point: met[point] for point in non_dominated(met)}
        out["F"] = points.astype(float)

    def front(self):
        machines = self.decoder.shop.option_machine[self.option]
        return Front(self.decoder.compacted(starts, machines) for starts in self.best.values())


def nsga2(shop, moments, seed):
    """The front at each of some rising times. Compiling is not counted."""
    _RandomKeys(shop).evaluate(np.zeros((2, len(shop.operations))))
    problem, algorithm = _RandomKeys(shop), NSGA2(pop_size=POPULATION, eliminate_duplicates=False)
    algorithm.setup(problem, seed=seed, termination=("n_gen", 10**9))
    began, fronts = perf_counter(), []
    for moment in moments:
        while perf_counter() - began < moment:
            algorithm.next()
        fronts.append(problem.front())
    return fronts
