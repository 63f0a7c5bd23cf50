"""What the agents see and how they score it, against plain versions and values worked by hand."""

from dataclasses import replace

import numpy as np
import pytest

from moql_core import solve
from moql_core.methods.kernels.dispatching.features import JOB_FEATURES, PLAIN, SITUATION_FEATURES
from moql_core.methods.policy.trace import policy_trace
from moql_core.model.plan.objectives import DEFAULT_OBJECTIVES, MAKESPAN, TARDINESS
from moql_core.model.shop.instance import Instance, Job, Machine, Mode, Operation
from moql_core.model.shop.parts import Changeover, Need, Resource, Step, links_from
from tests.support.policies import linear_policy, plain_scores, random_policy
from tests.support.rule_shops import rule_shop
from tests.support.shops import plain_shop, square_shop


def eased(value, half):
    return value / (abs(value) + half)


def plain_features(shop, placed, machine, bounds):
    """From scratch, in mean operation times. `bounds` gathers the jobs' earliest ends, as they were seen."""
    mean = np.mean([step.modes[0].duration for step in shop.operations])
    routes = [[(step.modes[0].machine, step.modes[0].duration / mean) for step in j.operations] for j in shop.jobs]
    jobs, machines, usual_route = range(len(routes)), range(len(shop.machines)), len(shop.operations) / len(routes)
    left = [routes[job][sum(each.job == job for each in placed) :] for job in jobs]
    ready = [max((each.end for each in placed if each.job == job), default=0) / mean for job in jobs]
    free = [max((each.end for each in placed if each.machine == m), default=0) / mean for m in machines]
    work = lambda steps: sum(time for _, time in steps)  # noqa: E731

    start = {job: max(ready[job], free[machine]) for job in jobs if left[job] and left[job][0][0] == machine}
    now, finish = min(start.values()), min(start[job] + left[job][0][1] for job in start)
    queue = [job for job in start if start[job] < finish - 1e-9]
    busy = [max(0, free[m] - now) for m in machines]
    load = [sum(time for steps in left for on, time in steps if on == m) for m in machines]
    backlog = [busy[m] + sum(steps[0][1] for steps in left if steps and steps[0][0] == m) for m in machines]
    heaviest = max(np.add(load, busy))
    share = np.add(load, busy) / heaviest
    bounds += [each.start / mean + work(routes[each.job][each.step :]) for each in placed]
    bounds += [start[job] + work(left[job]) for job in queue]
    longest = max(bounds) - now
    here = [(time, work(steps[k + 1 :])) for steps in left for k, (on, time) in enumerate(steps) if on == machine]
    span, usual_tail = max(heaviest, longest), sum(time * tail for time, tail in here) / load[machine]
    situation = [
        2 * len(placed) / len(shop.operations) - 1,
        4 * eased(sum(map(bool, left)) / len(machines), 2) - 2,
        4 * eased(len(queue) - 1, 3) - 2,
        4 * share[machine] - 3,
        3 * eased(span - load[machine] - usual_tail / 4, 4) - 1.5,
        1.5 * eased(longest - heaviest, 4),
        0,
    ]
    rows = []
    for job in queue:
        (_, time), *later = left[job]
        idle, tail = start[job] - now, work(later)
        end = idle + time
        ahead = [(on, own, 2 / (2 + end + work(later[:k]))) for k, (on, own) in enumerate(later)]
        first, second = [*(on for on, _ in later), None, None][:2]
        hunger = share**4 / (1 + np.square(backlog) / 4)
        rows.append(
            [
                min(time, 4) * 1.5 - 1.5,
                min(idle, 2) * 3,
                min(tail / usual_route, 2) * 3 - 1.5,
                3 / (1 + len(later)) - 0.75,
                min(work(later[:1]), 4) * 1.5 - 1.5,
                2 * eased(free[first] - now - end, 1) + 0.5 if later else 0,
                2 * eased(backlog[first] - end, 2) if later else 0,
                4 * share[first] - 3 if later else 0,
                2 * eased(backlog[second] - end - later[0][1], 2) if later[1:] else 0,
                4 * share[second] - 3 if later[1:] else 0,
                4 * eased(span - end - tail, 5) - 2,
                min(sum(own * share[on] for on, own in later) / usual_route, 2) * 3 - 1.2,
                4 * eased(sum(own * share[on] ** 8 for on, own in later), 2) - 1.5,
                5 * eased(sum(own * hunger[on] * near**2 for on, own, near in ahead), 0.4) - 1.5,
                5 * eased(sum(own * share[on] ** 8 * near for on, own, near in ahead), 0.7) - 1.5,
                5 * eased(sum(backlog[on] for on, _ in later), 2 * usual_route) - 1.5,
                2 * eased(tail - max(work(left[rival][1:]) for rival in queue if rival != job), 3) + 0.5,
                3 * eased(time + tail - min(work(left[each]) for each in queue), 3) - 1,
                1.5 * (left[job] == routes[job]),
                2 * eased(start[job] - ready[job], 3) - 0.5,
                2 * eased(tail - usual_tail, usual_route / 2),
                3 * eased(now + end - finish, 1) - 1,
            ]
        )
    return queue, situation, np.array(rows)


@pytest.mark.parametrize("seed", range(4))
def test_the_features_of_every_choice_equal_a_plain_version(seed):
    shop = square_shop(seed, 7, 4)
    trace = policy_trace(shop, random_policy(seed), DEFAULT_OBJECTIVES)
    placements, bounds = trace.schedule.placements(), []
    assert len(trace.choices) > 8
    for choice in trace.choices:
        before = trace.order[: trace.order.index(choice.queue[choice.taken])]
        queue, situation, rows = plain_features(shop, [placements[each] for each in before], choice.machine, bounds)
        assert [placements[each].job for each in choice.queue] == queue
        assert choice.situation == pytest.approx(situation, abs=1e-5)
        assert choice.features[:, :PLAIN] == pytest.approx(rows, abs=1e-5)
        assert not choice.features[:, PLAIN:].any()


def first_choice(shop, objectives=DEFAULT_OBJECTIVES):
    choice = policy_trace(shop, linear_policy({}), objectives).choices[0]
    values = [*choice.features.T.tolist(), *choice.situation.tolist()]
    return dict(
        zip((*JOB_FEATURES, *SITUATION_FEATURES), (pytest.approx(each, abs=1e-5) for each in values), strict=True)
    )


def test_a_first_choice_by_hand():
    """The mean time is 4, so the jobs take 0.5 then 1.5, and 1 then 1. The machines' loads are 1.5 and 2.5."""
    seen = first_choice(plain_shop([[(0, 2), (1, 6)], [(0, 4), (1, 4)]]))
    assert seen["Duration"] == [-0.75, 0]
    assert seen["Work left in the job"] == [0.75, 0]
    assert seen["Duration of the next step"] == [0.75, 0]
    assert seen["Load of the next machine"] == [1, 1]
    assert seen["End against the soonest rival's"] == [-1, 0]
    assert seen["Load of this machine"] == 4 * 1.5 / 2.5 - 3
    assert seen["Length of the queue"] == -1


def test_the_features_of_due_dates_and_shop_rules_by_hand():
    """In mean times of 4: A has 1.5 to spare after its changeover of 0.5, and B is 1 late. They weigh 1.5 and 0.75.

    C waits for A, which so has 2 of work ahead. Y's half of B is the heaviest load, 5.
    """
    step = Operation((Mode(0, 4),))
    jobs = (
        Job("A", (replace(step.needing((Need(0),)), family="red"),), due=12, weight=2),
        Job("B", (Operation((Mode(0, 4), Mode(1, 40)), family="blue"),), due=0, weight=1),
        Job("C", (Operation((Mode(2, 4),), links=links_from((Step(0, 0),))),), due=400, weight=1),
    )
    machines = Machine("X", set_up_for="blue"), Machine("Y"), Machine("Z")
    shop = Instance("s", jobs, machines, resources=(Resource("R"),), changeovers=(Changeover(0, "blue", "red", 2),))
    seen = first_choice(shop, (TARDINESS, MAKESPAN))
    assert seen["Idle time before it"] == [1.5, 0]
    assert seen["Slack to the due date"] == [2 * 1.5 / 5.5 - 0.5, -2 * 1 / 5 - 0.5]
    assert seen["Slack for the work left"] == [2 * 1.5 / 5.5 - 0.5, -2 * 1 / 3 - 0.5]
    assert seen["Weight of the order"] == [5 * 1.5 / 2.5 - 2.5, 5 * 0.75 / 1.75 - 2.5]
    assert seen["Urgency"] == [4 * eased(1.5 / 3.5, 2) - 1, 4 * eased(0.75, 2) - 1]
    assert seen["Changeover time"] == [4 * 0.5 / 1.2, 0]
    assert seen["Its family's share of the queue"] == [1, 1]
    assert seen["Slower here than elsewhere"] == [0, 0]
    assert seen["Has other machines"] == [0, 1]
    assert seen["Needs a scarce resource"] == [1 / 5, 0]
    assert seen["An assembly waits for it"] == [1, 0]
    assert seen["Slack for the shop's load"] == [2 * eased(1.5, 5 / 3), 2 * eased(-1, 5 / 3)]
    assert seen["Due against the most urgent rival"] == [3 * 3 / 4 - 1, -1]
    assert seen["Weight for its duration"] == [0, 4 * 0.75 / 1.75 - 2]
    assert seen["Scarcity of resources"] == 1 / 5


@pytest.mark.parametrize("seed", range(6))
def test_the_method_takes_the_job_that_a_plain_network_scores_highest(seed):
    is_plain = seed < 2
    shop = square_shop(seed, 9, 5) if is_plain else rule_shop(seed, operations=40)
    objectives = (DEFAULT_OBJECTIVES if is_plain else (TARDINESS, MAKESPAN))[:: 1 if seed % 2 else -1]
    policy, aim = random_policy(seed), ["makespan", "flow-time", "tardiness"].index(objectives[0].name)
    trace = policy_trace(shop, policy, objectives)
    assert trace.choices
    for choice in trace.choices:
        scores = plain_scores(policy.layers[0] + policy.layers[1 + aim], choice.situation, choice.features)
        assert scores[choice.taken] == pytest.approx(scores.max(), abs=1e-4)
    run = solve(shop, "policy", cycles=1, policy=policy, objectives=[each.name for each in objectives])
    assert run.front[0].starts.tolist() == trace.schedule.starts.tolist()
