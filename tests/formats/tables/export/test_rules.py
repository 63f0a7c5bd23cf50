"""A shop with any mix of rules reads back from its download with the same meaning."""

from itertools import product

import pytest

from moql_core.formats.benchmark import bundled
from moql_core.formats.tables.export.writer import fits_in_csv, shop_csv, shop_grids, shop_workbook
from tests.support.rule_shops import MIXES, RULES, rule_shop
from tests.support.tables import shop


def meaning(instance):
    """Without what changes no schedule: the form of a link, and changeovers that cannot occur."""
    jobs = [(j.name, j.release, j.due_date or j.due, j.weight / instance.weight_scale) for j in instance.jobs]
    steps = [
        (
            list(op.durations.items()),
            op.wait,
            op.in_progress,
            max(op.release, instance.jobs[job].release),
            op.family,
            set(op.needs),
        )
        for op, (job, _) in zip(instance.operations, instance.steps, strict=True)
    ]
    families = sorted({operation.family for operation in instance.operations})
    changeovers = [
        instance.changeover_times.between(k, source, target)
        for k, machine in enumerate(instance.machines)
        for source, target in product([machine.set_up_for or None, *families], families)
    ]
    links = list(map(set, instance.predecessors))
    return jobs, steps, links, changeovers, instance.machines, instance.resources, instance.timelines


@pytest.mark.parametrize("mix", MIXES, ids=" ".join)
def test_any_mix_of_rules_reads_back(mix):
    for seed in range(8):
        original = rule_shop(seed, mix, operations=9)
        assert meaning(shop(shop_grids(original))) == meaning(original), seed


def test_the_files_themselves_read_back():
    original = rule_shop(1, RULES, operations=12)
    assert meaning(shop(shop_workbook(original))) == meaning(original)
    shops = [rule_shop(seed, ("due dates", "assemblies"), operations=12) for seed in range(30)]
    assert sum(map(fits_in_csv, shops)) > 1
    for original in filter(fits_in_csv, shops):
        assert meaning(shop(shop_csv(original))) == meaning(original)
    assert not fits_in_csv(bundled.load(bundled.FABRICATION_SHOP))


def test_a_machine_that_is_needed_too_reads_back():
    original = shop("job;machine;time\nA;Press+Crane;4\nB;Press;5\nC;Crane;6\n")
    assert shop(shop_grids(original)) == original
