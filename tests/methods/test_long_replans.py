"""Past its first cycles, a replan gives MOQL+ a round only now and then."""

import moql_core as moql
from moql_core.methods.replan.tuning import ROUNDS
from tests.benchmarks.planning.replanning import with_rush_order
from tests.benchmarks.planning.workshops import workshop


def test_it_runs_the_cycles_asked_for_and_the_workers_do_not_change_its_front():
    shop, cycles = workshop(["due-dates"], 8, 5, 5), ROUNDS.long_run + 8
    plan = moql.solve(shop, cycles=10, objectives=("tardiness", "makespan")).front[0]
    alone, shared = (moql.replan(plan, with_rush_order(shop, 50), cycles=cycles, workers=k) for k in (1, 2))
    assert alone.cycles == shared.cycles == cycles
    assert [each.decisions for each in alone.front] == [each.decisions for each in shared.front]
