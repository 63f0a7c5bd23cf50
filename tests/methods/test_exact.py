from dataclasses import replace

import pytest

from moql_core import InputError, read, solve
from moql_core.methods.exact import method
from moql_core.methods.exact.questions import Box, Question, proof
from moql_core.methods.exact.worker import answer
from moql_core.methods.solver import Solver
from moql_core.model.bounds import soonest_completions
from moql_core.model.run import Settings
from moql_core.model.timeline import FOREVER
from tests.shops import brute_force, mixed_shop, square_shop, uneven_shop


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
        hint = poor.starts.tolist(), poor.machines.tolist()
        ask = Question(Box(FOREVER, FOREVER), max(soonest_completions(shop)) + poor.point[1], 60, 1, 1, hint)
        assert answer(shop, ask, lambda _: None).empty == Box(front[0][0] - 1, FOREVER)
        for makespan, flow in front:
            capped = replace(ask, box=Box(makespan, 2 * flow))
            assert answer(shop, capped, lambda _: None).empty == Box(makespan, flow - 1)


def test_a_point_is_proven_only_when_both_its_sides_are_ruled_out():
    points = ((10, 50), (14, 40))
    assert proof(points, [Box(9, FOREVER)]).proven == set()
    partly = proof(points, [Box(9, FOREVER), Box(13, 49)])
    assert (partly.proven, partly.complete) == ({(10, 50)}, False)
    assert proof(points, [Box(9, FOREVER), Box(13, 49), Box(FOREVER, 39)]).complete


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
