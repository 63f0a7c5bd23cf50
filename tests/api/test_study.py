"""`moql.study`, against runs made one by one."""

import re
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import moql_core as moql

TINY = moql.read(([[0, 1], [0, 1]], [[3, 2], [1, 4]]))


def one_job_at_a_time(shop, seed, delay=0):
    steps = shop.to_frame()
    return steps.assign(start=delay + steps.duration.cumsum() - steps.duration).drop(columns="duration")


def at_random(shop, seed, schedules):
    return moql.solve(shop, "random", schedules=schedules, seed=seed)


@pytest.fixture(scope="module")
def result():
    methods = {"50% a_b": at_random, "annealing": "pasa", "serial": one_job_at_a_time}
    return moql.study(["ft06", moql.read("la01")], methods, np.arange(1, 6), schedules=200, workers=1)


def test_each_row_is_the_run_that_solve_gives(result):
    runs = result.to_frame().set_index(["instance", "method", "seed"])
    assert len(runs) == 30
    for label, method in (("50% a_b", "random"), ("annealing", "pasa")):
        front = moql.solve(moql.read("la01"), method, schedules=200, seed=4).front
        row = runs.loc["la01", label, 4]
        assert (row.makespan, row.flow_time, row.points) == (front[0].makespan, front[-1].flow_time, len(front))
        assert (row.mrpi_makespan, row.schedules) == (pytest.approx(100 * (row.makespan / 666 - 1)), 200)
    assert runs.loc["ft06", "serial", 1].makespan == 197
    assert result.notices == ("The budget was not passed to serial.",)


def test_the_summary_and_the_tests_are_those_of_the_rows(result):
    gaps = result.to_frame().query("instance == 'la01'").groupby("method").front_gap.apply(list)
    row = result.summary().set_index(["instance", "method", "measure"]).loc["la01", "annealing", "front_gap"]
    interval = stats.ttest_1samp(gaps["annealing"], 0).confidence_interval()
    assert [row.sd, row.ci_low, row.ci_high] == pytest.approx([np.std(gaps["annealing"], ddof=1), *interval])
    test = result.tests("seeds").set_index(["instance", "method", "measure"]).loc["la01", "serial", "front_gap"]
    assert (test.against, test.effect) == ("annealing", -1)
    assert test.p == pytest.approx(stats.mannwhitneyu(gaps["serial"], gaps["annealing"]).pvalue)
    assert set(result.tests().conclusion) <= {"too few untied pairs", "all tied"}


def test_the_table_and_the_figure(result):
    lines = result.to_latex("mrpi_makespan", label="tab:gaps").splitlines()
    assert r"Instance & 50\% a\_b & annealing & serial \\" in lines
    (ft06,) = (line for line in lines if line.startswith("ft06"))
    assert (ft06.count("mathbf"), ft06.split(" & ")[-1][:17]) == (1, r"$258.18 \pm 0.00$")
    assert not any(re.search(r"(?<!\\)%", line) for line in lines)
    assert result.plot().layout.xaxis.ticktext[-1] == "serial"
    assert len(result.plot("nfcr").data[0].y) == 10


def test_a_significant_difference_is_marked_in_the_table():
    methods = {"late": partial(one_job_at_a_time, delay=1), "early": one_job_at_a_time}
    found = moql.study(TINY, methods, seeds=6, against=one_job_at_a_time)
    assert r"& $10.00 \pm 0.00$\textsuperscript{$-$} & $\mathbf{0.00} \pm 0.00$ \\" in found.to_latex("mrpi_makespan")


def test_budgets_reach_an_own_function_and_the_figure():
    found = moql.study("ft06", at_random, seeds=2, schedules=(30, 4))
    assert found.to_frame()[["budget", "schedules"]].to_numpy().tolist() == [[4, 4], [4, 4], [30, 30], [30, 30]]
    assert found.plot().data[0].x == (4, 30)


def test_a_function_may_be_the_value_of_a_parameter():
    runs = moql.study("ft06", "moql", seeds=1, schedules=20, parameters={"moql": {"reward": lambda _: 2}}).to_frame()
    assert runs.flow_time[0] == moql.solve(moql.read("ft06"), "moql", schedules=20, reward="2").front[-1].flow_time


def test_starts_between_the_ticks_count_as_they_are_and_limits_hold():
    """One after the other, the two jobs end at 5 and 10."""

    def both(shop, seed):
        yield from (one_job_at_a_time(shop, seed, delay) for delay in (seed / 2, 9))

    runs = moql.study(TINY, both, seeds=[1, 4], limits={"makespan": 11}).to_frame()
    assert runs[["makespan", "flow_time", "points"]].fillna(-1).to_numpy().tolist() == [[10.5, 16, 1], [-1, -1, 0]]


@pytest.mark.parametrize(
    ("returned", "cause"),
    [
        (
            pd.DataFrame({"job": "J0", "step": [1, 2], "machine": ["M0", "M1"], "start": [0, 3]}),
            "J1, step 1: it is miss",
        ),
        (one_job_at_a_time(TINY, 1).assign(start=[0, 3, 2, 5]), "schedule 1: row .*M0"),
        (moql.stored_front("ft06"), "schedule 1: "),
        ([(10, 15)], "must return a Schedule"),
        (None, "not None"),
    ],
)
def test_what_an_own_function_returns_is_checked(returned, cause):
    with pytest.raises(moql.InputError, match=f"(?s)mine, seed 1.*{cause}"):
        moql.study(TINY, {"mine": lambda shop, seed: returned})


def test_an_own_functions_error_names_its_run():
    with pytest.raises(ZeroDivisionError, match="ft06, <lambda>, seed 1"):
        moql.study("ft06", lambda shop, seed: 1 / 0)


@pytest.mark.parametrize(
    ("options", "place"),
    [
        ({"methods": [lambda: 1, lambda: 2]}, "methods"),
        ({"methods": [3]}, "methods"),
        ({"methods": []}, "methods"),
        ({"instances": [TINY, TINY]}, "instances"),
        ({"instances": "no such shop"}, "instances"),
        ({"seeds": 0}, "seeds"),
        ({"seconds": 1, "schedules": 1}, "seconds, schedules"),
        ({"against": "tabu"}, "against"),
        ({"workers": 0}, "workers"),
        ({"parameters": {"moql": {"alpha": np.array([0.5, 2])}}}, "parameters.moql.alpha"),
    ],
)
def test_a_fault_names_its_argument(options, place):
    with pytest.raises(moql.InputError) as caught:
        moql.study(**{"instances": "ft06", "methods": "moql", **options})
    assert [fault.place for fault in caught.value.faults] == [place]
