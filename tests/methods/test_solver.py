"""What every method promises, whichever it is."""

import pytest

from moql_core import InputError, read, solve
from moql_core.methods import solver as solver_module
from moql_core.methods.solver import Solver
from moql_core.model.plan.front import non_dominated
from moql_core.model.plan.run import Settings
from tests.support.shops import brute_force, mixed_shop, plain_shop, square_shop, uneven_shop

SEEDED = {"moql": 400, "pasa": 400, "random": 400, "moql-plus": 16}


def everything(run):
    return run.cycles, run.evaluations, [schedule.operations for schedule in run.front]


@pytest.mark.parametrize(("method", "cycles"), SEEDED.items())
@pytest.mark.parametrize(
    "shop", [square_shop(3, 12, 8), mixed_shop(3, jobs=14, steps=6, machines=5)], ids=["plain", "mixed"]
)
def test_seed_and_cycles_alone_decide_the_front(shop, method, cycles):
    whole = solve(shop, method, cycles=cycles, seed=5, workers=1)
    solver = Solver(shop, Settings(method, seed=5, cycles=cycles // 2))
    while not solver.done:
        solver.step(workers=1 + solver.run.cycles % 3, until_cycle=solver.run.cycles + 1)
    solver.close()
    solver.extend(cycles // 2)
    assert everything(solver.finish(workers=2)) == everything(whole)
    assert everything(solve(shop, method, cycles=cycles, seed=6)) != everything(whole)


@pytest.mark.parametrize("method", SEEDED)
def test_a_timed_run_can_be_repeated_from_the_cycle_that_it_reached(method):
    timed = solve(read("ft10"), method, seconds=0.05)
    assert timed.settings.cycles is None
    assert everything(solve(read("ft10"), method, cycles=timed.cycles)) == everything(timed)


@pytest.mark.parametrize("method", [*SEEDED, "rules"])
def test_no_method_beats_brute_force_or_fails_the_checker(method):
    for shop in [make(seed) for seed in range(15) for make in (mixed_shop, uneven_shop)]:
        exact = brute_force(shop)
        assert tuple(non_dominated(exact + solve(shop, method, cycles=3).front.points)) == exact


@pytest.mark.parametrize("method", [*SEEDED, "rules"])
@pytest.mark.parametrize(("routes", "point"), [([[(0, 5)]], (5, 5)), ([[(0, 0)], [(0, 0), (1, 0)]], (0, 0))])
def test_the_smallest_shops(method, routes, point):
    assert solve(plain_shop(routes), method, cycles=5).front.points == (point,)


@pytest.mark.parametrize("method", SEEDED)
def test_more_than_64_jobs_with_huge_times(method):
    shop = plain_shop([[(job % 3, 10**11 + job), (3, 1 + job % 7)] for job in range(90)])
    assert solve(shop, method, cycles=3).front[0].makespan >= 30 * 10**11


def test_pasa_finds_the_exact_front_of_tiny_shops():
    for shop in [make(seed) for seed in range(25) for make in (mixed_shop, uneven_shop)]:
        assert solve(shop, "pasa", cycles=500).front.points == brute_force(shop)


@pytest.mark.parametrize("method", ["moql", "pasa", "random"])
def test_a_budget_in_schedules_is_met_exactly(method):
    assert solve(read("la01"), method, schedules=1000).evaluations == 1000


def test_the_history_is_bounded_and_ends_at_the_front(monkeypatch):
    monkeypatch.setattr(solver_module, "MAX_MOMENTS", 6)
    run = solve(read("la21"), "pasa", cycles=500)
    assert len(run.history) == 6
    assert (run.history[0].cycle, run.history[-1].points) == (1, run.front.points)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "tabu"}, "method: there is no method 'tabu'"),
        ({"alpha": 1.5}, "alpha: it must be a number from 0 to 1"),
        ({"epsilon": float("nan")}, "epsilon: "),
        ({"method": "pasa", "alpha": 0.5}, "alpha: pasa has no such parameter"),
        ({"cycles": 0}, "cycles: "),
        ({"seconds": float("inf")}, "seconds: "),
        ({"seed": -1}, "seed: "),
        ({"workers": 0}, "workers: "),
        ({"learning": False, "search": False}, "one of them must be on"),
    ],
)
def test_bad_settings_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        solve(read("ft06"), **arguments)


def test_a_start_must_suit_the_method_and_the_shop():
    front = solve(read("ft06"), "rules").front
    with pytest.raises(InputError, match="moql cannot go on from a front"):
        solve(read("ft06"), "moql", start=front)
    with pytest.raises(InputError, match="another instance"):
        solve(read("la01"), start=front)
