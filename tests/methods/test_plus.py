import random
from dataclasses import replace
from statistics import mean, median

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numba import njit

from moql_core import read, solve
from moql_core.analysis.fronts.metrics import epsilon
from moql_core.methods.base import TOY, TOY_WITH_RULES
from moql_core.methods.catalogue import compile_kernels
from moql_core.methods.decoding import Decoder
from moql_core.methods.kernels.archive import merge, offer, scores
from moql_core.methods.kernels.decoders import decode
from moql_core.methods.kernels.dispatching.policy import follow_policy
from moql_core.methods.kernels.dispatching.rules import follow_rule
from moql_core.methods.kernels.scoring import score_of
from moql_core.methods.plus import agent_tasks, method
from moql_core.methods.plus.agent_tasks import LearningTask
from moql_core.methods.plus.agents import Rates, learn, play, train
from moql_core.methods.plus.method import MoqlPlus
from moql_core.methods.plus.openings import by_sorting
from moql_core.methods.plus.search.annealing import anneal
from moql_core.methods.plus.search.graph import (
    CYCLE,
    graph_result,
    hand_on_units,
    keep_order,
    new_graph,
    rebuild,
    relink,
    reorder,
    retime,
)
from moql_core.methods.plus.search.tabu import tabu_search
from moql_core.methods.policy.weights import shipped_policy
from moql_core.methods.solver import Solver
from moql_core.model.plan.front import non_dominated
from moql_core.model.plan.run import Settings
from moql_core.model.plan.schedule import Schedule
from moql_core.model.shop.editing import with_operations
from moql_core.model.shop.instance import Instance, Job, Machine, Mode, Need, Operation, Resource
from tests.support.rule_shops import rule_shop
from tests.support.shops import brute_force, held_shop, mixed_shop, plain_shop, square_shop, uneven_shop

ALONE = {"search": False}


@pytest.mark.parametrize("make", [mixed_shop, uneven_shop])
@settings(max_examples=80)
@given(seed=st.integers(0, 10**6))
def test_fronts_equal_brute_force_on_tiny_shops(make, seed):
    shop = make(seed, jobs=4)
    assert solve(shop, cycles=12, workers=1).front.points == brute_force(shop)


def test_it_finds_the_proven_front_of_ft06():
    assert solve(read("ft06"), cycles=25).front.points == ((55, 301), (57, 297), (58, 280), (60, 270), (64, 265))


@pytest.fixture(scope="module")
def example_fronts():
    return [solve(read("example-shop"), cycles=34, seed=seed).front for seed in range(1, 6)]


def test_a_wait_over_a_weekend_does_not_hide_shorter_plans(example_fronts):
    """CP-SAT reaches 123.5 h. A search that follows only the longest path stalls at 135.8 h."""
    assert max(front[0].makespan for front in example_fronts) < 126


def test_plans_that_end_before_a_weekend_get_short_flow_times_too(example_fronts):
    """Annealings that slide past the cap leave about 5,000 h there; CP-SAT reaches about 4,000 h.

    About one seed in eight misses it in so short a run, so no single seed can stand for the search.
    """
    best = [min(schedule.flow_time for schedule in front if schedule.makespan < 126) for front in example_fronts]
    assert median(best) < 3_300


def test_a_shop_whose_paths_are_traced_only_now_and_then_gets_valid_and_better_schedules():
    solver = Solver(square_shop(1, 80, 60), Settings("moql-plus", cycles=3))
    early = solver.finish().front
    solver.extend(25)
    late = solver.finish().front
    assert late[-1].flow_time < early[-1].flow_time
    assert all(schedule.placements() for schedule in (late[0], late[-1]))


@njit(_nrt=False)
def try_move(shop, graph, operation, option, behind):
    old = graph.option[operation], graph.machine_before[operation]
    relink(shop, graph, operation, option, behind)
    first, last = reorder(shop, graph, operation)
    if first == CYCLE:
        relink(shop, graph, operation, old[0], old[1])
    else:
        keep_order(graph, first, last)
        retime(shop, graph, first)
    return first != CYCLE, score_of(shop, graph_result(graph))[:2]


@pytest.mark.parametrize("make", [mixed_shop, uneven_shop])
@settings(max_examples=20)
@given(seed=st.integers(0, 10**6))
def test_incremental_evaluation_equals_a_full_one(make, seed):
    decoder, rng = Decoder(make(seed, jobs=8, steps=5)), np.random.default_rng(seed)
    shop, graph = decoder.shop, new_graph(decoder.shop)
    graph.order[:], graph.option[:] = by_sorting(shop)
    rebuild(shop, graph)
    for operation in rng.choice(np.flatnonzero(graph.duration), 60):
        option = rng.integers(shop.first_option[operation], shop.first_option[operation + 1])
        machine = shop.option_machine[option]
        queue = [op for op in graph.order if op != operation and graph.machine[op] == machine and graph.duration[op]]
        behind = rng.choice([len(shop.job) + machine, *queue])
        made, point = try_move(shop, graph, operation, option, behind)
        schedule = decoder.schedule(graph.order, graph.option)
        assert point == schedule.point
        assert schedule.placements()
        assert not made or graph.machine_before[operation] == behind


@njit(_nrt=False)
def hand_on(shop, graph, starts, ends):
    hand_on_units(shop.rules, graph, starts, ends)


@pytest.mark.parametrize("seed", range(6))
def test_with_units_handed_on_moves_in_the_graph_never_use_more_than_the_shop_has(seed):
    plain, rng = square_shop(seed, 8, 6), np.random.default_rng(seed)
    needing = (each.needing((Need(0),) * (each.modes[0].machine < 4)) for each in plain.operations)
    decoder = Decoder(with_operations(plain, needing, resources=(Resource("Welder", 2),)))
    shop, graph, (order, option) = decoder.shop, new_graph(decoder.shop), by_sorting(decoder.shop)
    starts, score = decoder.starts(order, option)
    graph.order[:], graph.option[:] = np.argsort(starts, kind="stable"), option
    hand_on(shop, graph, starts, starts + shop.option_time)
    assert rebuild(shop, graph) <= score
    made = 0
    for operation in rng.choice(len(starts), 200):
        if (behind := graph.machine_after[operation]) < len(starts):
            is_made, point = try_move(shop, graph, operation, option[operation], behind)
            made += is_made
            assert Schedule.checked(decoder.instance, (graph.ready - graph.duration).tolist()).point == point
    assert made > 10


def test_where_every_machine_is_busy_it_keeps_work_off_those_that_are_a_little_slower():
    """Without a price on work, the makespan stays over 2% above the machines' least load."""
    rng, machines = random.Random(1), tuple(Machine(f"M{k}") for k in range(6))

    def step():
        time = rng.randint(10, 100)
        return Operation(tuple(Mode(machine, time + rng.randint(0, 6)) for machine in rng.sample(range(6), 4)))

    shop = Instance("busy", tuple(Job(f"J{k}", tuple(step() for _ in range(12))) for k in range(14)), machines)
    least_load = sum(min(each.durations.values()) for each in shop.operations) / len(machines)
    assert solve(shop, cycles=50).front[0].makespan < 1.015 * least_load


def test_it_goes_on_from_a_front_and_loses_none_of_it():
    shop = mixed_shop(1, jobs=25, steps=6, machines=5)
    earlier = solve(shop, cycles=18).front
    later = solve(shop, cycles=1, seed=2, start=earlier).front
    assert tuple(non_dominated(earlier.points + later.points)) == later.points
    assert solve(shop, cycles=1, seed=2).front.points != later.points


def mean_gap(method_name, **options):
    gaps = []
    for name in ("la02", "la04", "la07"):
        best = solve(read(name), cycles=20).front.points
        gaps += [
            epsilon(solve(read(name), method_name, schedules=4000, seed=s, **options).front.points, best)
            for s in (1, 2)
        ]
    return mean(gaps)


def test_the_agents_alone_beat_published_moql_chance_and_themselves_without_learning():
    alone = mean_gap("moql-plus", **ALONE)
    assert alone < 0.8 * min(mean_gap("moql"), mean_gap("random"), mean_gap("moql-plus", alpha=0.0, **ALONE))


def test_the_greedy_policy_improves_and_looking_at_it_changes_nothing():
    agents = Solver(read("la03"), Settings("moql-plus", ALONE)).method
    before = agents.greedy()
    agents.advance(100)
    after = agents.greedy()
    assert after[0][0] < min(before[0][0], 1.1 * 597)
    assert after[-1][1] < 1.04 * 4151
    assert agents.front().points == solve(read("la03"), cycles=100, **ALONE).front.points


def test_the_greedy_policy_for_flow_time_improves_on_average():
    """On one shop, the trained policy may leave nothing to gain."""
    ratios = []
    for name in ("la01", "la02", "la03", "la04", "la05"):
        agents = Solver(read(name), Settings("moql-plus", ALONE)).method
        before = agents.greedy()[-1][1]
        agents.advance(100)
        ratios.append(agents.greedy()[-1][1] / before)
    assert mean(ratios) < 0.995


def test_without_a_learning_rate_the_policy_stays_and_without_exploration_nothing_new_is_tried():
    agents = Solver(read("la03"), Settings("moql-plus", ALONE | {"alpha": 0.0})).method
    before = agents.greedy()
    agents.advance(20)
    assert agents.greedy() == before
    unexplored = LearningTask(Decoder(read("la03")).shop, 1, Rates(0.0, 0.9, 0.0), shipped_policy().layers)
    unexplored.train(200)
    assert [score[:2] for score in scores(unexplored.found)] == non_dominated(before)


def test_before_it_has_learned_each_table_does_about_as_the_trained_policy():
    shop = square_shop(3, 20, 10)
    prior = Solver(shop, Settings("moql-plus", ALONE)).method.greedy()
    by_rules = solve(shop, "rules").front.points
    assert prior[0][0] < by_rules[0][0]
    assert prior[-1][1] < by_rules[-1][1]


def test_the_policy_opens_and_each_point_says_what_found_it():
    shop = square_shop(1, 30, 10)
    solver = Solver(shop, Settings("moql-plus", cycles=2))
    assert {schedule.found_by for schedule in solver.finish().front} == {"the agents"}
    assert epsilon(solver.run.front.points, solve(shop, "policy", schedules=12).front.points) <= 0
    solver.extend(25)
    assert "the search" in {schedule.found_by for schedule in solver.finish().front}
    without = solve(shop, cycles=1, learning=False)
    assert "the agents" not in {schedule.found_by for schedule in without.front}


def test_on_a_large_shop_learning_halves_the_gap_at_equal_cycles():
    shop = square_shop(2, 60, 15)
    joined, searched = (solve(shop, cycles=24, learning=learning).front.points for learning in (True, False))
    best = non_dominated(joined + searched)
    assert epsilon(joined, best) < epsilon(searched, best) / 2


def test_without_a_discount_the_policy_never_gets_worse():
    def flow_times(gamma):
        agents = LearningTask(Decoder(read("la03")).shop, 1, Rates(1.0, gamma, 0.95), shipped_policy().layers)
        return [agents.greedy()[-1][1]] + [agents.train(40) and agents.greedy()[-1][1] for _ in range(100)]

    remembering, forgetful = flow_times(1.0), flow_times(0.3)
    assert remembering == sorted(remembering, reverse=True)
    assert forgetful != sorted(forgetful, reverse=True)


@pytest.mark.parametrize("change", [{"alpha": 0.3}, {"gamma": 0.1}, {"epsilon": 0.3}, {"learning": False}])
def test_each_parameter_changes_the_joined_method_too(change):
    changed, usual = (Solver(read("la21"), Settings("moql-plus", each, cycles=30)) for each in (change, {}))
    fronts = [each.finish(workers=2).front.points for each in (changed, usual)]
    assert changed.method.greedy() != usual.method.greedy()
    assert fronts[0] != fronts[1] or "gamma" in change, "γ needs a long run to reach the search"


def test_the_agents_learn_to_leave_the_quickest_machine_to_another_job():
    shop = plain_shop([[(2, 2), (0, 9)], [(1, 1)]])
    shop = replace(shop, jobs=(shop.jobs[0], Job("either", (Operation((Mode(0, 3), Mode(1, 4))),))))
    agents = Solver(shop, Settings("moql-plus", ALONE)).method
    assert agents.greedy()[0] == (12, 15)
    agents.advance(8)
    assert agents.greedy()[0] == (11, 15)


def test_a_shop_too_crowded_for_dispatching_still_gets_a_front(monkeypatch):
    for module in (method, agent_tasks):
        monkeypatch.setattr(module, "ROUNDS", method.ROUNDS._replace(max_dispatch_work=100))
    run = solve(square_shop(1, 30, 4), cycles=6)
    assert "too long for Q-learning" in run.notices[0]
    assert "the agents" in {schedule.found_by for schedule in solve(square_shop(1, 30, 4), cycles=2).front}
    assert len(solve(square_shop(1, 30, 4), cycles=3, **ALONE).front) > 0


def test_no_shop_makes_a_kernel_compile_again_on_a_runs_clock():
    kernels = (anneal, tabu_search, train, play, learn, rebuild, decode, offer, merge, follow_rule, follow_policy)
    for toy in (TOY, TOY_WITH_RULES):
        compile_kernels("moql-plus", toy)
    compiled = [len(kernel.signatures) for kernel in kernels]
    for shop in (read("ft06"), mixed_shop(1, jobs=9), mixed_shop(2, jobs=9), uneven_shop(1, jobs=9), held_shop(1, 9)):
        solve(shop, cycles=2, start=solve(shop, cycles=15).front)
        solve(shop, cycles=2, **ALONE)
    solve(mixed_shop(1, jobs=9), cycles=15, objectives="tardiness,flow-time", limits={"late-orders": 3})
    assert [len(kernel.signatures) for kernel in kernels] == compiled


def test_on_a_small_shop_the_greedy_policy_stays_good_late_in_training():
    agents = Solver(read("teach4x3"), Settings("moql-plus", ALONE)).method
    agents.advance(250)
    assert (agents.greedy()[0][0], agents.greedy()[-1][1]) == (22, 67)


def test_it_is_the_default():
    assert solve(read("teach4x3"), cycles=1).settings.method == MoqlPlus.name


def test_a_step_can_be_kept_back_to_bridge_two_families():
    """Blue to blue takes 8, but through white nothing. The white step would fit an idle gap ahead of both."""
    shop = rule_shop(266, ("due dates", "changeovers", "resources"))
    assert solve(shop, objectives="makespan,tardiness", cycles=40).front.points == ((24, 41),)
