"""The estimates that limits on memory rest on, against what Python really allocates."""

import tracemalloc
from dataclasses import replace

import pytest

from moql_core.formats.runfile.run_file import dump_run, load_run
from moql_core.methods.solver import Solver
from moql_core.model.plan.run import Run, Settings
from moql_core.model.shop.instance import Changeover, Instance, Job, Machine, Mode, Need, Operation, Resource, Step
from moql_core.model.shop.parts import links_from
from moql_core.runs.execution.memory import array_bytes, instance_bytes

from ...support.shops import square_shop

PLAIN = square_shop(1, 100, 10)


def shop_with_rules(families):
    def step(job):
        after = tuple(Step(other, 0) for other in range(max(0, job - 3), job))
        return Operation((Mode(0, 5, (Need(0),)),), family=f"F{job % families}", links=links_from(after))

    rows = tuple(Changeover(0, f"F{a}", f"F{b}", 300 + a) for a in range(min(families, 40)) for b in range(40))
    jobs = tuple(Job(f"J{k}", (step(k),)) for k in range(400))
    return Instance("rules", jobs, (Machine("M"),), resources=(Resource("R"),), changeovers=rows)


@pytest.mark.parametrize("shop", [PLAIN, shop_with_rules(40)], ids=["plain", "rules"])
def test_an_opened_shop_takes_about_what_is_estimated(shop):
    data = dump_run(Run(shop, Settings("rules")))
    load_run(data)
    tracemalloc.start()
    try:
        opened = load_run(data).run.instance
        assert opened.steps and opened.predecessors and opened.changeover_times
        used, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert 0.6 < instance_bytes(opened) / used < 1.7


def test_a_methods_table_of_changeovers_is_counted():
    def counted(shop):
        return array_bytes(Solver(shop, Settings("random", cycles=1)).method)

    shop = shop_with_rules(400)
    assert counted(shop) - counted(replace(shop, changeovers=())) >= 400 * 400 * 8
