"""What each lesson says must be what happens."""

from dataclasses import replace
from itertools import accumulate, permutations

import pytest

from moql_core import read
from moql_core.methods.solver import Solver
from moql_core.studies.luck import band_edges, change_between
from moql_core.teaching import learning
from moql_core.teaching.slider_lessons import DISCOUNT, LESSONS, greedy_path

TIMES = [5, 2, 9, 1, 7, 3, 12]


@pytest.mark.parametrize("lesson", LESSONS.values(), ids=LESSONS)
def test_the_earlier_front_reaches_beyond_the_band_and_the_change_is_beyond_chance(lesson):
    before, after = (
        [Solver(read(lesson.instance), replace(settings, seed=seed)).finish().front.points for seed in range(1, 11)]
        for settings in (lesson.before, lesson.after)
    )
    best, _ = band_edges(after)
    beyond = [point for point in before[0] if not any(x <= point[0] and y <= point[1] for x, y in best)]
    assert len(beyond) > len(before[0]) / 2
    change = change_between(before, after)
    assert change.is_beyond_chance and not change.is_gain


def path_under(settings):
    lesson = learning.lesson(read(DISCOUNT.instance), settings.parameters, settings.seed, settings.cycles)
    return greedy_path(lesson.tables[1][0])


def test_without_a_look_ahead_the_values_are_the_next_rewards_and_the_longest_job_goes_first():
    path = path_under(DISCOUNT.after)
    assert [TIMES[job] for _, job in path] == sorted(TIMES, reverse=True)
    assert all(row == {job: place * TIMES[job] for job in row} for place, (row, _) in enumerate(path, 1))


def test_with_a_look_ahead_the_values_are_those_of_the_best_order_that_is_left():
    path = path_under(DISCOUNT.before)
    assert [TIMES[job] for _, job in path] == sorted(TIMES)
    least_flow = [min(sum(accumulate(order)) for order in permutations(TIMES) if order[0] == time) for time in TIMES]
    assert path[0][0] == {job: 312 - flow for job, flow in enumerate(least_flow)}
