from dataclasses import replace

import pytest

import moql_core as moql

ONE_MACHINE = moql.read(([[0], [0]], [[2], [4]]))


def test_the_tables_of_one_cycle_by_hand():
    """With α = 1 and γ = 0, a value is its last reward: 1 / makespan, or 1 / total flow time."""
    run = moql.solve(ONE_MACHINE, "moql", cycles=1, alpha=1, gamma=0, objectives=("flow-time", "makespan"))
    tables = run.q_tables()
    taken = tables[(tables.state == ("J0", "J1")) & (tables.q > 0)].set_index("objective")
    assert taken.q["makespan"] == pytest.approx(1 / 6)
    assert taken.q["flow-time"] == pytest.approx({"J0": 1 / 8, "J1": 1 / 10}[taken.job["flow-time"]])
    assert (len(tables), set(tables.machine)) == (6, {"M0"})


def test_a_saved_run_has_the_same_tables_and_a_coarse_state_is_a_number(tmp_path):
    run = moql.solve(moql.read("ft06"), "moql", seconds=0.02, state="length")
    run.save(tmp_path / "a.moql")
    tables = moql.load(tmp_path / "a.moql").q_tables()
    assert tables.equals(run.q_tables())
    assert {1, 2} <= set(tables.state) <= set(range(1, 7))


def test_tables_that_are_not_the_runs_are_never_given():
    run = moql.solve(moql.read("la01"), "moql", cycles=20)
    with pytest.raises(moql.InputError, match="do not give this run's front"):
        replace(run, settings=replace(run.settings, seed=2)).q_tables()
    with pytest.raises(moql.InputError, match="pasa has no Q-table"):
        moql.solve(ONE_MACHINE, "pasa", cycles=1).q_tables()
