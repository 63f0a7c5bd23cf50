"""Everything in sample_instances/ is what the catalogue says, and every stored schedule is feasible."""

from collections import Counter
from dataclasses import replace

import pytest

from moql_core.formats.benchmark import bundled
from moql_core.formats.benchmark.flow_record import load_record
from moql_core.formats.reading import read_bytes
from moql_core.model.errors import InputError
from moql_core.model.plan.objectives import FLOW_TIME, LATE_ORDERS, MAKESPAN, TARDINESS
from moql_core.model.shop.instance import Changeover
from tests.support.shops import brute_force

BENCHMARKS = [entry for entry in bundled.entries() if entry.name not in bundled.SHOPS]


def figures(shop, starts):
    """Makespan and total flow time of a feasible schedule, without the project's checker."""
    starts, free, completions, bars = iter(starts.tolist()), Counter(), [], []
    for job in shop.jobs:
        ready = 0
        for operation in job.operations:
            start, (machine, time, *_) = next(starts), operation.modes[0]
            assert start >= ready
            ready = start + time
            bars += [(start, ready, machine)] * bool(time)
        completions.append(ready)
    for start, end, machine in sorted(bars):
        assert start >= free[machine]
        free[machine] = end
    return max(completions), sum(completions)


def test_the_families():
    sizes = Counter(entry.family for entry in bundled.entries())
    assert sizes == {"examples": 5, "ft": 3, "la": 40, "abz": 5, "orb": 10, "swv": 20, "yn": 4, "ta": 80}
    assert sum(entry.in_or_library for entry in bundled.entries()) == 82


def test_each_instance_with_its_stored_schedules():
    for entry in BENCHMARKS:
        shop = bundled.load(entry.name)
        assert bundled.recognise(shop) == entry
        routes = [[op.modes[0][:2] for op in job.operations] for job in shop.jobs]
        assert all(sorted(machine for machine, _ in route) == list(range(entry.machines)) for route in routes)
        assert entry.work / entry.machines <= entry.lower_bound <= entry.best_makespan
        record, run = bundled.flow_record(entry.name), bundled.stored_run(entry.name)
        assert (run is not None) == entry.in_or_library
        for schedule in [record.schedule, *(run.front if run else [])]:
            assert figures(shop, schedule.starts) == schedule.point
            assert schedule.point[0] >= entry.lower_bound
            assert schedule.point[1] >= record.schedule.point[1]
        if run:
            assert run.settings.method == "pasa"
            assert run.cycles == run.settings.cycles
            assert run.evaluations > 0


def test_the_teaching_examples_two_optima_differ():
    shop = bundled.load(bundled.TEACHING)
    assert brute_force(shop) == ((22, 78), (24, 71), (27, 67))
    assert bundled.best_known(shop) == (22, 67, 22)


@pytest.mark.parametrize("name", bundled.SHOPS)
def test_an_example_shop_has_the_size_stated(name):
    shop, entry = bundled.load(name), bundled.entry(name)
    assert (len(shop.jobs), len(shop.machines), shop.name) == (entry.jobs, entry.machines, entry.name)


def test_an_equal_upload_gets_the_bounds_and_the_front_under_its_own_machine_names():
    rows = [
        [f"{op.modes[0].machine + 1} {op.modes[0].duration}" for op in job.operations]
        for job in bundled.load("ft06").jobs
    ]
    text = "6 6\n" + "\n".join(map(" ".join, rows))
    upload = read_bytes(text.encode(), "homework.txt").instance
    assert (upload.name, upload.machines[0].name) == ("ft06", "M1")
    assert bundled.best_known(upload) == (55, 265, 55)
    assert bundled.stored_front(upload).points == bundled.stored_front("ft06").points
    assert bundled.stored_front(upload)[0].instance is upload

    # The same size and the same total work, in another order.
    rows[0].reverse()
    other = read_bytes(("6 6\n" + "\n".join(map(" ".join, rows))).encode(), "ft06.txt").instance
    assert bundled.best_known(other) == (None, None, None)
    with pytest.raises(InputError, match="no PASA front is stored"):
        bundled.stored_front(other)


def test_stored_results_answer_only_the_problem_that_they_are_for():
    ft06 = bundled.load("ft06")
    dated, points = (
        replace(ft06, jobs=tuple(replace(job, due=50) for job in ft06.jobs)),
        bundled.stored_front(ft06).points,
    )
    assert bundled.stored_run(dated).front.points == points
    assert bundled.stored_run(dated, (FLOW_TIME, MAKESPAN)).front.points == tuple(point[::-1] for point in points[::-1])
    assert bundled.stored_run(dated, (TARDINESS, MAKESPAN)) is None
    assert bundled.stored_run(dated, limits={LATE_ORDERS: 0}) is None
    assert bundled.best_known(dated, {LATE_ORDERS: 0}) == (None, None, 55)
    assert bundled.best_known(replace(ft06, changeovers=(Changeover(None, "", "", 1),))) == (None, None, None)


def test_the_frozen_flow_record():
    frozen = b'{"format":1,"flow_time":67,"found_by":"pasa","searches":["a"],"starts":[2,6,10,6,13,20,0,2,6,0,8,13]}'
    shop = bundled.load(bundled.TEACHING)
    record = load_record(frozen, shop)
    assert (record.schedule.point, record.found_by, record.searches) == ((27, 67), "pasa", ("a",))
    with pytest.raises(InputError, match="flow_time should be 67"):
        load_record(frozen.replace(b":67", b":66"), shop)
