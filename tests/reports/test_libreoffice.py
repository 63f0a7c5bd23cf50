"""Every kind of workbook that MOQL writes, opened and saved again by LibreOffice."""

import subprocess
from dataclasses import replace
from datetime import datetime

import openpyxl
import pytest

from moql_core import read
from moql_core.formats.benchmark import bundled
from moql_core.formats.tables.export.template import template_workbook
from moql_core.formats.tables.export.writer import shop_workbook
from moql_core.reports.workbook import workbook
from tests.support.plans import AWKWARD_ORDERS, handout_of, week
from tests.support.programs import program

FORMATS = ("xlsx", "ods", "xls")
SHOPS = ("template", "example", "awkward")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Holds our workbooks, and in a folder for each format what LibreOffice made of them."""
    office, folder = program("soffice", "libreoffice-calc"), tmp_path_factory.mktemp("office")
    schedule = week(AWKWARD_ORDERS, machines=("0071", "Säge/1"))
    written = {
        "template.xlsx": template_workbook(),
        "example.xlsx": shop_workbook(bundled.load(bundled.EXAMPLE_SHOP)),
        "awkward.xlsx": shop_workbook(schedule.instance),
        "plan.xlsx": workbook(handout_of(schedule)),
    }
    for name, data in written.items():
        (folder / name).write_bytes(data)
    own_profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    for kind in FORMATS:
        command = [office, own_profile, "--headless", "--convert-to", kind, "--outdir", kind, *written]
        subprocess.run(command, cwd=folder, check=True, timeout=300)
    return folder


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize("name", SHOPS)
def test_a_shop_saved_by_libreoffice_is_the_same_shop(folder, name, kind):
    assert read(folder / kind / f"{name}.{kind}") == read(folder / f"{name}.xlsx")


def test_that_is_the_shop_that_was_downloaded(folder):
    original = week(AWKWARD_ORDERS, machines=("0071", "Säge/1")).instance
    as_dates = ((datetime(2027, 3, 5, 11), datetime(2027, 3, 5, 13)),)
    original = replace(original, machines=(original.machines[0], replace(original.machines[1], stops=as_dates)))
    assert replace(read(folder / "ods" / "awkward.ods"), name=original.name) == original


def cells(path):
    return {
        (sheet.title, cell.coordinate): (round(cell.value, 9) if isinstance(cell.value, float) else cell.value)
        for sheet in openpyxl.load_workbook(path, data_only=True)
        for row in sheet.iter_rows()
        for cell in row
        if cell.value is not None
    }


def test_the_plan_keeps_every_cell_and_no_name_is_calculated(folder):
    saved = cells(folder / "xlsx" / "plan.xlsx")
    assert saved == cells(folder / "plan.xlsx")
    assert (saved["Säge_1", "B4"], saved["Säge_1", "D5"]) == ("=1+1", datetime(2027, 3, 5, 15))
