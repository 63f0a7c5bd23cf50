from statistics import fmean

import pytest

from moql_core.formats.benchmark import bundled
from moql_core.methods.catalogue import checked_settings
from moql_core.methods.moql.method import Moql
from moql_core.methods.solver import solve
from moql_core.model.errors import InputError
from moql_core.model.plan.run import Settings
from moql_core.teaching import learning
from tests.support.machine_shop import machine_shop_plan
from tests.support.shops import plain_shop, square_shop

TEACHING = bundled.load("teach4x3")


def test_a_lesson_shows_the_tables_of_an_untraced_run_of_as_many_cycles():
    untraced = Moql(TEACHING, checked_settings(Settings("moql", {"alpha": 0.5}, seed=3)))
    untraced.advance(40)
    lesson = learning.lesson(TEACHING, {"alpha": 0.5}, 3, 40)
    assert lesson.tables == [[untraced.q_table(aim, machine) for machine in range(3)] for aim in (0, 1)]
    assert lesson.states_met == [[len(table) for table in tables] for tables in lesson.tables]


def test_best_so_far_is_the_mean_of_what_solve_finds_with_each_seed():
    shop = square_shop(1, 6, 4)
    checkpoint = learning.learning_curve(shop, "moql", {}, 7)[8]
    fronts = [solve(shop, "moql", cycles=checkpoint.cycle, seed=seed).front for seed in range(7, 12)]
    assert checkpoint.best == (fmean(f[0].makespan for f in fronts), fmean(f[-1].flow_time for f in fronts))


def test_the_policy_is_shown_apart_from_luck():
    """Two jobs on one machine: the short one first gives flow time 12, the other order 21."""
    shop = plain_shop([[(0, 1)], [(0, 10)]])
    learner, chance = (learning.learning_curve(shop, method, {}, 1)[-1] for method in ("moql", "random"))
    assert learner.best == chance.best == (11, 12)
    assert learner.policy == (11, 12)
    assert chance.policy[1] == pytest.approx(16.5, abs=1)


@pytest.mark.parametrize(("method", "parameters"), [("moql", {}), ("moql-plus", learning.AGENTS_ALONE), ("random", {})])
def test_every_method_gets_the_same_bounded_number_of_schedules(method, parameters):
    shop = square_shop(1, 10, 10)
    curve = learning.learning_curve(shop, method, parameters, 1)
    assert 0.9 * 2_000 <= curve[-1].schedules <= learning.curve_schedules(shop) == 2_000
    assert len(curve) > 8


def test_large_shops_and_long_training_are_refused():
    with pytest.raises(InputError, match="16 jobs"):
        learning.lesson(square_shop(1, 16, 2), {}, 1, 1)
    with pytest.raises(InputError, match="from 1 to 4,000"):
        learning.lesson(square_shop(1, 10, 10), {}, 1, 4_001)


def test_a_machine_shop_is_told_which_of_its_rules_a_lesson_lacks():
    with pytest.raises(InputError, match="without setters, skills, boxes, loads"):
        learning.check_small(machine_shop_plan().instance)
