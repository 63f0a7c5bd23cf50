"""One schedule of the trained agents, with what they saw at each choice."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.plan.objectives import ObjectivePair
from ...model.plan.schedule import BY_AGENTS, Schedule
from ...model.shop.instance import Instance
from ..decoding import Decoder
from ..kernels.chance import new_stream
from ..kernels.criteria import kernel_order
from ..kernels.dispatching import stepping
from ..kernels.dispatching.features import PER_JOB, SITUATION
from ..kernels.dispatching.policy import NOTHING_KEPT, PATIENCE, follow_policy, new_workspace
from .weighting import Weightings
from .weights import Policy


class Choice(NamedTuple):
    """A decision between several operations. `features` has a row for each, and `taken` is a place in the queue."""

    machine: int
    queue: list[int]
    taken: int
    situation: np.ndarray
    features: np.ndarray


class PolicyTrace(NamedTuple):
    """`order` holds the operations as they were placed."""

    schedule: Schedule
    order: list[int]
    network: np.ndarray
    choices: list[Choice]


def policy_trace(instance: Instance, policy: Policy, objectives: ObjectivePair) -> PolicyTrace:
    """The agents aim at the first objective alone. For shops small enough that all jobs are let in at once.

    The method's own kernel decides. Its decisions are then made again one by one, to read the features.
    """
    decoder = Decoder(instance, objectives)
    shop, space = decoder.shop, new_workspace(decoder.shop)
    network = Weightings(shop).network(policy.layers, float(kernel_order(objectives) == objectives))
    follow_policy(shop, space, network.reshape(1, -1), NOTHING_KEPT, 0.0, new_stream(0), np.zeros((1, 3), np.int64))
    state = space.state
    order, schedule = state.order.copy(), decoder.schedule(state.order, state.option, BY_AGENTS)

    choices: list[Choice] = []
    turn, job = np.argsort(order), stepping.BEGIN
    seen = shop, state, space.outlook, space.situation, space.features, PATIENCE
    by_job = np.zeros((len(shop.release), PER_JOB + SITUATION), np.float32)
    while True:
        is_queued = np.zeros(len(by_job), np.int8)
        if stepping.step(*seen, job, by_job, is_queued)[1]:
            return PolicyTrace(schedule, order.tolist(), network, choices)
        jobs = state.queue[: is_queued.sum()]
        queue = state.next_operation[jobs]
        taken = int(turn[queue].argmin())
        if len(queue) > 1:
            machine, features = int(shop.option_machine[state.option[queue[0]]]), space.features[: len(queue)].copy()
            choices.append(Choice(machine, queue.tolist(), taken, space.situation.copy(), features))
        job = int(jobs[taken])
