import random
from dataclasses import replace
from itertools import combinations

import pytest

from moql_core import InputError, Schedule, read, solve
from moql_core.methods.exact import constraints, method
from moql_core.methods.exact.questions import Box, Decisions, Question, proof
from moql_core.methods.exact.worker import answer
from moql_core.methods.solver import Solver
from moql_core.model.plan.objectives import objective_named
from moql_core.model.plan.run import Settings
from moql_core.model.time.timeline import FOREVER
from tests.support.brute_force import BruteForce, solved
from tests.support.rule_shops import MIXES, odd_shops
from tests.support.shops import brute_force, mixed_shop, square_shop, uneven_shop


def test_it_proves_ft06_from_a_poor_start():
    shop = read("ft06")
    run = solve(shop, "exact", start=solve(shop, "rules").front, seconds=300)
    assert run.front.points == ((55, 301), (57, 297), (58, 280), (60, 270), (64, 265))
    assert run.proof.complete
    assert run.proof.proven == set(run.front.points)


@pytest.mark.parametrize("seed", [3, 4])
def test_it_proves_a_shop_with_every_feature(seed):
    shop = mixed_shop(seed, jobs=4)
    run = solve(shop, "exact", start=solve(shop, "random", cycles=1).front, seconds=300)
    assert (run.front.points, run.proof.complete) == (brute_force(shop), True)


@pytest.mark.parametrize("make", [mixed_shop, uneven_shop])
def test_the_model_has_the_optima_that_brute_force_finds(make):
    for shop in map(make, range(40)):
        front, poor = brute_force(shop), solve(shop, "rules").front[0]
        hint = Decisions(poor.starts.tolist(), poor.machines.tolist())
        ask = Question(Box(poor.point[0], FOREVER), poor.objectives, 60, 1, 1, hint)
        assert answer(shop, ask, lambda _: None).empty == Box(front[0][0] - 1, FOREVER)
        for makespan, flow in front:
            capped = replace(ask, box=Box(makespan, 2 * flow))
            assert answer(shop, capped, lambda _: None).empty == Box(makespan, flow - 1)


class InProcess:
    """Stands in for the CP-SAT process, which takes a second to start."""

    def __init__(self, module):
        self.instance, self.messages = None, ["ready"]

    def send(self, message):
        if self.instance is None:
            self.instance = message
        else:
            self.messages.append(answer(self.instance, message, self.messages.append))

    def receive(self, seconds):
        return self.messages.pop(0)

    def stop(self):
        pass


@pytest.fixture
def in_process(monkeypatch):
    monkeypatch.setattr(method, "Child", InProcess)


def from_a_poor_start(truth, pair, limits=None):
    """The start is judged by the default objectives, whatever the pair."""
    plan = truth.plans[-1]
    start = Schedule.checked(truth.shop, [run.start for run in plan], [run.machine for run in plan])
    limits = {name: objective_named(name).in_units(truth.shop, ticks) for name, ticks in (limits or {}).items()}
    return solve(truth.shop, "exact", objectives=pair, limits=limits, start=[start], seconds=300, workers=1)


@pytest.mark.parametrize("mix", MIXES, ids=lambda mix: "+".join(mix) or "none")
def test_it_proves_the_fronts_that_brute_force_finds(mix, in_process):
    truth, rng = solved(0, mix), random.Random(str(mix))
    pairs = list(combinations(truth.all_values[0], 2))
    for pair in (rng.sample(pair, 2) for pair in rng.sample(pairs, min(2, len(pairs)))):
        run = from_a_poor_start(truth, pair)
        assert (run.front.points, run.proof.complete) == (truth.front(pair), True), pair


@pytest.mark.parametrize("mix", MIXES[1::3], ids=lambda mix: "+".join(mix) or "none")
def test_it_proves_fronts_within_limits_and_the_nearest_when_they_cannot_be_kept(mix, in_process):
    truth, rng = solved(1, mix), random.Random(str(mix))
    pair, name = rng.sample(list(truth.all_values[0]), 2), rng.choice(list(truth.all_values[0]))
    least = truth.least(name)
    for most in {least // 2, rng.choice(truth.all_values)[name]}:
        run = from_a_poor_start(truth, pair, {name: most})
        assert run.front.points == truth.front(pair, {name: max(most, least)}), (pair, name, most)
        assert (run.keeps_limits, run.proof.complete) == (most >= least, True)


def test_limits_that_exclude_each_other_give_the_same_nearest_plans_as_moql_plus():
    shop, limits = read("ft06"), {"makespan": 55, "flow-time": 265}
    run = solve(shop, "exact", limits=limits, start=solve(shop, "rules").front, seconds=300)
    # Of ft06's five points, (64, 265) misses by 9 and (60, 270) by 10.
    assert (run.front.points, run.keeps_limits, run.proof.complete) == (((64, 265),), False, True)
    assert solve(shop, limits=limits, cycles=30).front.points == run.front.points


def test_it_proves_shops_with_nothing_to_decide(in_process):
    for truth in map(BruteForce, odd_shops()):
        for pair in (("tardiness", "changeover"), ("late-orders", "makespan")):
            run = from_a_poor_start(truth, pair, {"flow-time": 0})
            assert (run.front.points, run.proof.complete) == (truth.front(pair), True), truth.shop.name


def test_a_shop_that_or_tools_symmetry_search_fails_on(in_process):
    truth, pair, limits = solved(101, ("changeovers", "resources"), 4), ("changeover", "flow-time"), {"changeover": 2}
    run = from_a_poor_start(truth, pair, limits)
    assert (run.front.points, run.proof.complete) == (truth.front(pair, limits), True)


def test_too_many_changeovers_leave_the_front_unproven_and_say_so(in_process, monkeypatch):
    monkeypatch.setattr(constraints, "MAX_SUCCESSIONS", 1)
    run = from_a_poor_start(solved(0), ("makespan", "flow-time"))
    assert run.front and not run.proof.complete
    assert "too large a model" in run.notices[-1]


def test_a_point_is_proven_only_when_both_its_sides_are_ruled_out():
    points = ((10, 50), (14, 40))
    assert proof(points, [Box(9, FOREVER)]).proven == set()
    partly = proof(points, [Box(9, FOREVER), Box(13, 49)])
    assert (partly.proven, partly.complete) == ({(10, 50)}, False)
    assert proof(points, [Box(9, FOREVER), Box(13, 49), Box(FOREVER, 39)]).complete


def test_no_point_past_the_limits_is_proven_while_a_nearer_one_may_exist():
    sides = [Box(9, FOREVER, 3), Box(FOREVER, 49, 3)]
    assert proof(((10, 50),), sides, excess=3).proven == set()
    assert proof(((10, 50),), [*sides, Box(FOREVER, FOREVER, 2)], excess=3).complete


def test_out_of_time_it_keeps_its_front_and_claims_no_completeness():
    shop = square_shop(1, 20, 15)
    run = solve(shop, "exact", seconds=0.3, start=solve(shop, "rules").front)
    assert len(run.front) > 0
    assert (run.proof.proven, run.proof.complete) == (set(), False)


def test_closing_ends_the_process_and_stepping_starts_another():
    shop = read("teach4x3")
    solver = Solver(shop, Settings("exact"), solve(shop, "rules").front)
    solver.step()
    child = solver.method._process._process
    solver.close()
    assert child.poll() is not None
    assert solver.finish().front.points == brute_force(shop)


def test_without_the_extra_it_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr(method, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r'pip install ".\[exact\]"'):
        solve(read("ft06"), "exact")
