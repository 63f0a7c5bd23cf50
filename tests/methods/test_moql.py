from dataclasses import replace

import pytest

from moql_core import read, solve
from moql_core.methods.catalogue import checked_settings
from moql_core.methods.kernels.chance import new_stream
from moql_core.methods.moql import method
from moql_core.methods.moql.method import Moql
from moql_core.methods.moql.plain import PlainMoql
from moql_core.model.plan.front import non_dominated
from moql_core.model.plan.run import Settings
from moql_core.model.shop.instance import Machine, Operation
from tests.support.shops import mixed_shop, plain_shop, square_shop, uneven_shop


def new_moql(shop, seed=1, **parameters):
    return Moql(shop, checked_settings(Settings("moql", parameters, seed)))


def q_values(moql):
    agents = [(objective, machine) for objective in (0, 1) for machine in range(len(moql.instance.machines))]
    return {agent: {frozenset(row): row for row in rows} for agent in agents if (rows := moql.q_table(*agent))}


def flexible_shop(seed):
    """Alternatives, releases and a scale, without what the plain reference leaves out."""
    shop = mixed_shop(2 * seed, jobs=5)
    jobs = tuple(replace(job, operations=tuple(Operation(op.modes) for op in job.operations)) for job in shop.jobs)
    return replace(shop, jobs=jobs, machines=tuple(Machine(machine.name) for machine in shop.machines), scale=4)


SHOPS = [read("ft06"), read("la01"), *(uneven_shop(seed, 6, 4) for seed in range(3)), *map(flexible_shop, range(3))]


@pytest.mark.parametrize("shop", SHOPS, ids=lambda shop: shop.name)
@pytest.mark.parametrize("parameters", [{}, {"alpha": 0.7, "gamma": 0.3, "epsilon": 0.5, "delta": 1.0}])
def test_the_kernel_equals_plain_python_on_the_same_random_numbers(shop, parameters):
    kernel, plain = new_moql(shop, 7, **parameters), PlainMoql(shop, new_stream(7)[0], **parameters)
    points = []
    for _ in range(40):
        for episode, (starts, point) in zip(kernel.traced_cycle(), plain.cycle(), strict=True):
            assert (episode.schedule.starts.tolist(), episode.schedule.point) == (starts, point)
            points.append(point)
    assert q_values(kernel) == plain.tables
    assert list(kernel.front().points) == non_dominated(points)


def test_one_cycle_worked_by_hand():
    """Two jobs of 2 and 4 on one machine, α = 0.5 and γ = 0.8. The seed breaks both first ties towards job 0."""
    moql = new_moql(plain_shop([[(0, 2)], [(0, 4)]]), seed=10, alpha=0.5, epsilon=0.0)
    for_makespan, for_flow = moql.traced_cycle()
    assert [d.job for d in for_makespan.decisions] == [d.job for d in for_flow.decisions] == [0, 1]
    # Queue {0, 1}: r = 1/2 gives 1/4; r = 6 - 2 gives 17/8; the makespan is 6, so r = 1/6 gives 55/48.
    # Queue {1}: r = 1/4 gives 1/8; r = 0 gives 1/16; r = 1/6 gives 11/96.
    assert moql.q_table(0, 0) == [{0: pytest.approx(55 / 48), 1: 0}, {1: pytest.approx(11 / 96)}]
    # The flow time is 2 + 6. Queue {0, 1}: 1/4, then r = 1/8 gives 3/16. Queue {1}: 1/8, and it stays there.
    assert moql.q_table(1, 0) == [{0: 3 / 16, 1: 0}, {1: 1 / 8}]
    # Next time s' = {1} is known: 3/16 + (1/2 + 0.8/8 - 3/16)/2.
    assert moql.traced_cycle()[1].decisions[0].local_updates[0].after == pytest.approx(0.39375)


def test_a_traced_run_equals_an_untraced_one():
    traced, untraced = new_moql(read("ft06")), new_moql(read("ft06"))
    for _ in range(60):
        traced.traced_cycle()
        traced.greedy()
    untraced.advance(60)
    assert q_values(traced) == q_values(untraced)
    assert [s.operations for s in traced.front()] == [s.operations for s in untraced.front()]


def test_the_trace_tells_what_the_agents_saw_and_did():
    moql = new_moql(read("ft06"))
    moql.advance(30)
    decisions = [d for _ in range(10) for episode in moql.traced_cycle() for d in episode.decisions]
    assert 0.1 < sum(d.explored for d in decisions) / sum(len(d.values) > 1 for d in decisions) < 0.3
    for decision in decisions:
        assert decision.explored or decision.values[decision.job] == max(decision.values.values())
        assert decision.local_updates[0].before == decision.values[decision.job]
        for u in (*decision.local_updates, decision.final_update):
            assert u.after == pytest.approx(u.before + 0.1 * (u.reward + 0.8 * u.next_best - u.before))


def test_at_the_memory_cap_the_run_goes_on_and_says_so(monkeypatch):
    shop = square_shop(1, 20, 5)
    assert solve(shop, "moql", cycles=100).notices == ()
    monkeypatch.setattr(method, "MEMORY_CAP", 2**17)
    moql = new_moql(shop)
    moql.advance(100)
    assert sum(map(sum, moql.states_met())) <= 1024
    assert "reached their cap" in moql.notices[0]
    assert moql.evaluations == 200
    assert all(schedule.operations for schedule in moql.front())
