"""What is written reads back the same, and no name runs as a formula."""

import io
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

from moql_core.formats.benchmark import bundled
from moql_core.formats.tables.export.template import template_grids
from moql_core.formats.tables.export.writer import fits_in_csv, shop_csv, shop_grids, shop_workbook
from moql_core.formats.tables.files.workbook import workbook_grids
from moql_core.model.errors import InputError
from moql_core.model.shop.instance import Machine
from tests.samples.fabrication import fabrication_grids
from tests.samples.machining import machining_grids
from tests.samples.workbooks import example_grids
from tests.support.shops import held_shop, mixed_shop, plain_shop, uneven_shop
from tests.support.tables import grids, shop

SHOPS = Path(__file__).parents[4] / "sample_instances" / "shops"
NAMES = ["=1+1", "<b>x</b>", "[a](b)", "0071", "+34", "@home", "a|b", 'say "hi", twice', "Total", "all", "1/2"]


def essentials(instance):
    calendar = instance.calendar and (
        instance.calendar.start,
        set(instance.calendar.shifts),
        instance.calendar.holidays,
    )
    machines = [replace(machine, stops=()) for machine in instance.machines]  # The same downtime, by its dates.
    return instance.jobs, machines, instance.scale, instance.unit, calendar


@pytest.mark.parametrize("seed", range(40))
def test_any_shop_reads_back_the_same(seed):
    original = mixed_shop(seed) if seed % 5 else uneven_shop(seed)
    assert essentials(shop(shop_workbook(original) if seed < 4 else shop_grids(original))) == essentials(original)


@pytest.mark.parametrize("seed", range(30))
def test_releases_of_steps_read_back(seed):
    def telling(job):
        """A step's release says nothing unless it is later than its job's."""
        steps = (replace(step, release=0) if step.release <= job.release else step for step in job.operations)
        return replace(job, operations=tuple(steps))

    held = held_shop(seed)
    expected = essentials(replace(held, jobs=tuple(map(telling, held.jobs))))
    assert essentials(shop(shop_workbook(held) if seed < 4 else shop_grids(held))) == expected


def test_a_csv_holds_the_release_of_a_later_step_but_not_that_of_a_first():
    def held(*releases):
        plain = plain_shop([[(0, 1), (1, 2)]])
        steps = (replace(step, release=at) for step, at in zip(plain.operations, releases, strict=True))
        return replace(plain, jobs=(replace(plain.jobs[0], operations=tuple(steps)),))

    assert shop(shop_csv(held(0, 7))).jobs == held(0, 7).jobs
    assert [fits_in_csv(held(0, 7)), fits_in_csv(held(7, 0))] == [True, False]


def test_names_stay_text():
    original = plain_shop([[(k, 1)] for k in range(len(NAMES))])
    jobs = tuple(replace(job, name=name) for job, name in zip(original.jobs, NAMES, strict=True))
    original = replace(original, jobs=jobs, machines=tuple(map(Machine, reversed(NAMES))))
    data = shop_workbook(original)
    assert [(c.value, c.data_type) for c in openpyxl.load_workbook(io.BytesIO(data))["Operations"]["A"][1:]] == [
        (name, "s") for name in NAMES
    ]
    assert b"\n'=1+1," in shop_csv(original)
    assert shop(data) == shop(shop_csv(original)) == original


def test_names_that_a_table_would_merge_are_refused():
    with pytest.raises(InputError, match="cannot tell these machines apart"):
        shop_workbook(replace(plain_shop([[(0, 1), (1, 1)]]), machines=(Machine("Saw"), Machine("SAW"))))


@pytest.mark.parametrize(
    ("sheets", "options"),
    [
        ({"Ops": "job;machine;days;due\nA;Saw;1.5;2027-03-09 12:00"}, {"start": "2027-03-01"}),
        ({"Ops": "job;machine;time;due\nA;Saw;1;-4"}, {}),
        ({"Ops": "job;machine;hours;due\nA;Saw;1;-4"}, {"start": "2027-03-01"}),
        ({"Ops": "job;machine;time;due\nA;Saw|Mill;1.125|2.5;46461"}, {"numbers": "times"}),
        ({"Ops": "job;step;machine;hours;due\nA;0010;Saw;0:07;2026-12-01"}, {"start": datetime(2027, 3, 1, 8)}),
        (
            {"Ops": "job;op;machine;hours\nA;Cut;Saw;1", "Downtime": "machine;from;to\nSaw;2027-03-02;2027-03-02"},
            {"start": "2027-03-01"},
        ),
    ],
)
def test_awkward_values_read_back_without_a_question(sheets, options):
    original = shop(grids(**sheets), **options)
    assert shop(shop_workbook(original)) == original


def test_a_benchmark_goes_through_csv_but_a_calendar_does_not():
    benchmark = bundled.load("ft06")
    assert shop(shop_csv(benchmark)).fingerprint == benchmark.fingerprint
    assert [fits_in_csv(benchmark), fits_in_csv(mixed_shop(1))] == [True, False]


@pytest.mark.parametrize(
    ("name", "make"),
    [
        ("example-shop", example_grids),
        ("fabrication-shop", fabrication_grids),
        ("machine-shop", machining_grids),
        ("template", template_grids),
    ],
)
def test_the_shipped_workbooks_are_what_the_command_makes_and_read_back_the_same(name, make):
    shipped = shop((SHOPS / f"{name}.xlsx").read_bytes())
    assert shipped == shop(make()) == shop(shop_workbook(shipped))


def test_the_example_names_the_command_that_makes_it():
    about = workbook_grids((SHOPS / "example-shop.xlsx").read_bytes())[-1].rows[-1][0]
    assert about.endswith(f"python -m {example_grids.__module__} FOLDER --seed 1")


def test_the_example_shop_has_every_feature():
    example = shop(example_grids())
    operations = example.operations
    assert (len(example.jobs), len(example.machines), len(operations)) == (60, 13, 343)
    assert all(job.due_date for job in example.jobs) and any(job.release for job in example.jobs)
    assert any(op.wait for op in operations) and any(op.in_progress for op in operations)
    assert any(len({mode.duration for mode in op.modes}) > 1 for op in operations)
    assert example.calendar.holidays and any(shift.machine is not None for shift in example.calendar.shifts)
    assert "invented" in example_grids()[-1].rows[0][0]
