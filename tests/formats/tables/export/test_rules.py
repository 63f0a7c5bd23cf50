"""A shop with any mix of rules reads back from its download with the same meaning."""

from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest

from moql_core.formats.benchmark import bundled
from moql_core.formats.tables.export.template import template_grids
from moql_core.formats.tables.export.writer import fits_in_csv, shop_csv, shop_grids, shop_workbook
from moql_core.model.shop.crews import crews_of
from tests.support.phase_shops import PHASE_MIXES, phase_shop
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
    machines = [replace(machine, stops=()) for machine in instance.machines]
    return jobs, steps, links, changeovers, machines, instance.resources, instance.timelines


@pytest.mark.parametrize("mix", MIXES, ids=" ".join)
def test_any_mix_of_rules_reads_back(mix):
    for seed in range(8):
        original = rule_shop(seed, mix, operations=9)
        assert meaning(shop(shop_grids(original))) == meaning(original), seed


def work_of(instance):
    """Each person's attention as a share, however many parts it has."""

    def shares(needs):
        own = ((instance.resources[k], units) for k, units in needs)
        return frozenset((each.name, Fraction(units, each.count if each.is_person else 1)) for each, units in own)

    def way(operation, mode):
        crews = {(shares(crew.setup), shares(crew.run), crew.apart) for crew in crews_of(mode)}
        parts = () if operation.done else (mode.setup, mode.cycle)  # No file has pieces made before their setup.
        return mode.machine, mode.duration, parts, crews, mode.unattended, mode.no_pause

    def size(operation):
        return any(instance.machines[machine].load_capacity for machine in operation.durations) and operation.load_size

    steps = [
        ([way(op, m) for m in op.modes], op.quantity, op.done, op.transfer, size(op)) for op in instance.operations
    ]
    clocks = instance.timelines, instance.clocks.unattended_at
    return steps, instance.feeders, [machine.load_capacity for machine in instance.machines], clocks


@pytest.mark.parametrize("mix", PHASE_MIXES, ids=" ".join)
def test_a_machine_shop_reads_back(mix):
    for seed in range(4):
        original = phase_shop(seed, mix, operations=7)
        assert work_of(shop(shop_grids(original))) == work_of(original), seed


def test_the_examples_read_back_with_all_that_is_shown():
    for original in (shop(template_grids()), *map(bundled.load, bundled.SHOPS)):
        assert replace(shop(shop_grids(original)), name=original.name) == original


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
