"""A study's figures, against examples worked by hand and plain references."""

import random
from itertools import combinations, product

import pytest
from pytest import approx

from moql_core.model.plan.front import non_dominated
from moql_core.studies import tables
from moql_core.studies.figures import budget_chart
from moql_core.studies.findings import Findings
from moql_core.studies.presets import PAPER_INSTANCES
from moql_core.studies.significance import verdicts
from moql_core.studies.statistics import holm, mann_whitney, median_attainment, spread, wilcoxon
from moql_core.studies.study import Result
from moql_core.studies.study_file import parse_study, study_text
from moql_core.studies.sweep import heat_maps


def findings(front_of, **content):
    study = parse_study(study_text({"schedules": 1, **content}))
    fronts = ((trial.key, front_of(trial)) for trial in study.trials)
    return Findings(study, {key: Result(tuple(front), 1, 10, 0.5) for key, front in fronts if front is not None})


def test_the_papers_p_values_are_the_normal_approximation_on_two_and_three_pairs():
    two, three = wilcoxon([1, 2] + [0] * 9, [0] * 11), wilcoxon([-1, 2, 3] + [0] * 8, [0] * 11)
    assert (two.pairs, two.untied, two.p, round(two.normal_p, 3)) == (11, 2, 0.5, 0.180)
    assert (three.untied, three.higher, three.p, round(three.normal_p, 3)) == (3, 2, 0.5, 0.285)
    assert wilcoxon([0.1 + 0.2], [0.3]).p is None


def test_no_three_pairs_give_the_papers_p_for_nfcr():
    """So that test cannot have been over its three sizes."""
    outcomes = {tuple(sorted(each)) for each in product(range(-3, 4), repeat=3) if any(each)}
    assert not any(0.8 < wilcoxon(each, [0] * 3).normal_p < 1 for each in outcomes)


@pytest.mark.parametrize("seed", range(6))
def test_exact_p_against_every_assignment_of_signs(seed):
    rng = random.Random(seed)
    differences = [rng.choice([-3, -1, 1, 2, 3, 4, 5, 6]) for _ in range(8)]
    sizes = [abs(d) for d in differences]
    ranks = [sum(other < size for other in sizes) + (sizes.count(size) + 1) / 2 for size in sizes]
    seen = abs(sum(rank if d > 0 else -rank for rank, d in zip(ranks, differences, strict=True)))
    sums = [abs(sum(map(lambda r, s: r * s, ranks, signs))) for signs in product((1, -1), repeat=8)]
    assert wilcoxon([*differences, 0], [0] * 9).p == approx(sum(total >= seen for total in sums) / 256)


def test_the_effect_is_that_of_the_ranks_not_of_the_count():
    test = wilcoxon([-1, -2, -3, 4, 5], [0] * 5)
    assert (test.lower, test.higher, test.effect) == (3, 2, (6 - 9) / 15)
    assert wilcoxon(range(1, 21), [0] * 20).p == approx(2 / 2**20)


def test_the_u_test_against_every_split_of_the_values():
    ours, theirs = [1, 2, 4, 7], [3, 5, 6, 8, 9]
    wins = [sum(a < b for a in some for b in set(range(9)) - set(some)) for some in combinations(range(9), 4)]
    test = mann_whitney(ours, theirs)
    assert (test.pairs, test.lower, test.effect, test.is_too_small) == (20, 16, 0.6, False)
    assert test.p == approx(sum(abs(each - 10) >= 6 for each in wins) / len(wins))
    assert mann_whitney([1, 1, 1], [2, 2, 2]).is_too_small
    assert mann_whitney([0.1 + 0.2] * 5, [0.3] * 5).p is None


def test_holms_correction_and_an_interval_by_hand():
    assert holm([0.04, None, 0.01, 0.03, 0.6]) == [approx(0.09), None, 0.04, approx(0.09), 0.6]
    margin = 4.303 * 2 / 3**0.5  # Student's t for two degrees of freedom, from a printed table.
    assert spread([3, 1, 5]) == approx((3, 3, 2, 3 - margin, 3 + margin, 3, 1, 5), abs=1e-3)
    assert spread([2]) == (1, 2, None, None, None, 2, 2, 2)


@pytest.mark.parametrize("runs", range(1, 8))
def test_median_attainment_against_counting(runs):
    rng = random.Random(runs)
    fronts = [non_dominated((rng.randrange(12), rng.randrange(12)) for _ in range(5)) for _ in range(runs)]
    reached = [
        (x, y)
        for x, y in product(range(12), repeat=2)
        if 2 * sum(any(a <= x and b <= y for a, b in front) for front in fronts) >= runs
    ]
    assert median_attainment(fronts) == non_dominated(reached)


def test_means_and_duels_by_hand():
    """ft06's references are 55 and 265. A third method must not change the NFCR of the other two."""
    fronts = {
        ("moql", 1): [(55, 318)],
        ("moql", 2): [(66, 265)],
        ("pasa", 1): [(55, 318), (66, 265)],
        ("pasa", 2): [(77, 318)],
        ("random", 1): [(55, 265)],
    }
    found = findings(
        lambda trial: fronts.get((trial.variant.method, trial.settings.seed)),
        instances=["ft06"],
        methods=["moql", "pasa", "random"],
        seeds=2,
    )
    moql, pasa, other = tables.by_instance(found).rows
    assert moql == ["ft06", "6×6", "moql", 2, approx(20), 10, 10, (1 / 2 + 1) / 2, (1 + 0) / 2, 0.5, 10, 0.5]
    assert pasa[2:10] == ["pasa", 2, approx(30), 20, 10, None, None, None]
    assert other[3:9] == [1, 0, 0, 0, 1, 0]
    assert tables.rank_tests("instances", found).csv().splitlines()[1:] == [
        b",,,,,,,,,,,no test: a test needs two instances or more"
    ]


def test_a_run_that_missed_the_limits_never_looks_good():
    """On ft06, MOQL misses with two seeds of three. On la01 it always does, and on la02 both methods do."""

    def front_of(trial):
        ours, name = trial.variant.method == "moql", trial.instance
        if name == "la02" or (ours and (name == "la01" or trial.settings.seed > 1)):
            return []
        return [(55 if ours else 66, 265)] if name == "ft06" else [(700, 5_000)]

    content = {"methods": ["moql", "pasa"], "seeds": 3, "limits": {"makespan": 700}}
    found = findings(front_of, instances=["ft06", "la01", "la02"], **content)
    table = tables.by_instance(found)
    columns = [table.headings.index(name) for name in ("Runs", "Missed limits", "MRPI makespan %", "NFCR")]
    assert [[row[k] for k in columns] for row in table.rows[::2]] == [
        [3, 2, 0, 1 / 3],
        [3, 3, None, 0],
        [3, 3, None, 0],
    ]
    makespan = verdicts(found, "instances")[0]
    assert (makespan.test.pairs, makespan.test.untied, makespan.test.lower) == (3, 2, 1)
    assert [found.attainment("ft06", variant) for variant in found.study.variants] == [[], [(66, 265)]]
    assert found.notes[0].startswith("11 runs found no schedule")
    assert not any(b"inf" in build(found).csv() for _, build in tables.TABLES.values())


@pytest.mark.parametrize(
    ("methods", "cause"),
    [(["moql"], "a test needs two methods or settings"), (["moql", "pasa"], "no pair of runs has finished yet")],
)
def test_a_table_without_wilcoxon_tests_says_why(methods, cause):
    points = {"moql": [(700, 5_000)]}
    found = findings(lambda trial: points.get(trial.variant.method), instances=["ft06", "la01"], methods=methods)
    assert [row[-1] for row in tables.rank_tests("instances", found).rows] == [f"no test: {cause}"]


def test_the_front_gap_is_never_headed_like_the_parameter_epsilon():
    found = findings(lambda trial: [(55, 301)], instances=["ft06"], methods=["moql"])
    headings = tables.every_run(found).csv().decode("utf-8-sig").splitlines()[0].split(",")
    assert "Front gap %" in headings
    assert [each for each in headings if "epsilon" in each.lower()] == ["epsilon"]


def test_tests_over_the_seeds_of_one_instance():
    """MOQL has the better makespan with each of five seeds, and the same flow time."""

    def front_of(trial):
        return [(55 + trial.settings.seed + 10 * (trial.variant.method == "pasa"), 300)]

    found = findings(front_of, instances=["ft06"], methods=["moql", "pasa"], seeds=5)
    makespan, flow, nfcr, _ = (row[3:] for row in tables.rank_tests("seeds", found).rows)
    assert makespan == ["MRPI makespan", 25, 25, 25, 0, approx(2 / 252), approx(3 * 2 / 252), 1, "better"]
    assert flow == ["MRPI flow time", 25, 0, 0, 0, None, None, 0, "all tied"]
    assert nfcr == ["NFCR", 5, 5, 5, 0, 2 / 32, 2 / 32, 1, "too few untied pairs"]
    (row,) = (row for row in tables.spreads(found).rows if row[1:3] == ["moql", "MRPI makespan %"])
    assert row[3:6] == approx([5, 300 / 55, 100 / 55 * 2.5**0.5])


def test_each_budget_has_its_own_figures_against_one_reference():
    makespans = {("moql", 10): 66, ("pasa", 10): 77, ("moql", 100): 66, ("pasa", 100): 55}

    def front_of(trial):
        return [(makespans[trial.variant.method, trial.settings.schedules], 300)]

    found = findings(front_of, instances=["ft06"], methods=["moql", "pasa"], seeds=4, schedules=[100, 10])
    curves = [(each["x"], each["y"]) for each in budget_chart(found, "epsilon")["data"]]
    assert curves == [([10, 100], approx([20, 20])), ([10, 100], approx([40, 0]))]
    table = tables.TABLES["seed-tests"][1](found)
    assert [(row[0], row[-1]) for row in table.rows if row[4] == "Front gap"] == [(10, "better"), (100, "worse")]
    assert str(found.study.trials[0]) == "ft06, moql, 10 schedules, seed 1"


def test_size_groups_and_verdicts_beside_the_papers():
    def front_of(trial):
        ours = trial.variant.method == "moql"
        return [(2000 + 5 * (ours and trial.instance in ("la01", "la02")), 20_000 - ours)]

    found = findings(front_of, instances=PAPER_INSTANCES, methods=["moql", "pasa"])
    assert [row[:2] for row in tables.by_size(found).rows[::2]] == [["6×6", 1], ["10×5", 5], ["15×5", 5], ["all", 11]]
    makespan, flow, nfcr, _ = (row[3:8] + row[9:] for row in tables.rank_tests("instances", found).rows)
    assert makespan[:6] + makespan[7:] == [11, 2, 0, 2, 0.5, 0.180, -1, "too few untied pairs"]
    assert flow == [11, 11, 11, 0, approx(2 / 2**11), 0.285, approx(4 * 2 / 2**11), 1, "better"]
    assert nfcr == [11, 9, 9, 0, approx(2 / 2**9), 0.905, approx(3 * 2 / 2**9), 1, "better"]
    makespan, flow, nfcr, _ = (row[3:8] + row[9:10] + row[-1:] for row in tables.rank_tests("sizes", found).rows)
    assert makespan == [3, 1, 0, 1, 1, 0.180, "too few untied pairs"]
    assert (flow, nfcr[-2]) == ([3, 3, 3, 0, 0.25, 0.285, "too few untied pairs"], None)


def test_heat_maps_average_over_the_third_parameter():
    def front_of(trial):
        alpha, gamma, epsilon = (trial.settings.parameters[name] for name in ("alpha", "gamma", "epsilon"))
        return [(55 + round(55 * (alpha + 2 * gamma + 4 * epsilon)), 300)]

    grid = {"alpha": [1, 0], "gamma": [0, 1], "epsilon": [0, 1]}
    found = findings(front_of, instances=["ft06"], methods=["moql"], parameters={"moql": grid})
    first, _, last = heat_maps(found, "moql", "mrpi_makespan")
    assert (first.x_title, first.x, first.y_title) == ("Learning rate α", ["0", "1"], "Discount γ")
    assert (first.values, last.values) == ([[200, 300], [400, 500]], [[50, 250], [450, 650]])
    assert found.ranking("mrpi_makespan")[0][0].setting == "α 0, γ 0, ε 0"
