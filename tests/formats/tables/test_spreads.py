"""A spread on the Plan sheet, on Machines, on a step, or given as an option."""

import io

import pytest
import xlsxwriter
from click.testing import CliRunner

import moql_core as moql
from moql_core.cli import main
from moql_core.formats.reading import read_bytes
from moql_core.formats.runfile.run_file import load_run
from moql_core.formats.tables import TableOptions
from moql_core.formats.tables.editing.draft import Draft
from moql_core.formats.tables.export.writer import fits_in_csv, shop_grids, workbook_bytes
from moql_core.formats.tables.files.grid import Grid
from moql_core.planning.history.exports import with_export
from moql_core.planning.history.shop import EditedShop
from moql_core.studies.study_file import parse_study

STEPS = [["job", "step", "machine", "duration (h)", "due"], ["A", 1, "Saw", 2, 6], ["A", 2, "Mill", 3, 6]]
STEPS += [["B", 1, "Mill", 1, 4]]


def grids(step="", machine="", plan="", heading="spread"):
    steps = [[*STEPS[0], heading], [*STEPS[1], step], *STEPS[2:]]
    machines = [["machine", heading], ["Saw", machine], ["Mill"]]
    return [Grid("Operations", steps), Grid("Machines", machines), Grid("Plan", [[heading], [plan]])]


def spreads(shop):
    return [each.spread for each in shop.operations], {each.name: each.spread for each in shop.machines}, shop.spread


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("spread", "40%"), ("Dispersión", "40 %"), ("Variability", 0.4), ("Variabilidad", "0,4"), ("Spread (%)", 40)],
)
def test_each_level_reads_and_is_written_back(heading, cell):
    shop = Draft("shop", grids(cell, cell, cell, heading)).outcome.instance
    assert spreads(shop) == ([0.4, None, None], {"Saw": 0.4, "Mill": None}, 0.4)
    assert spreads(Draft("shop", shop_grids(shop)).outcome.instance) == spreads(shop)
    assert not fits_in_csv(shop)


def test_empty_columns_give_none_and_zero_is_one():
    assert not Draft("shop", grids()).outcome.instance.has_spread
    assert Draft("shop", grids(plan=0.0)).outcome.instance.spread == 0


@pytest.mark.parametrize("cell", [40, 1, "1.5", "-5%", "300%", "much"])
@pytest.mark.parametrize(("level", "sheet"), [("step", "Operations"), ("machine", "Machines"), ("plan", "Plan")])
def test_a_doubtful_value_names_its_cell(cell, level, sheet):
    (fault,) = Draft("shop", grids(**{level: cell})).outcome.faults
    assert fault.place.startswith(f'sheet "{sheet}", row 2, column')
    with pytest.raises(moql.InputError, match="--spread"):
        moql.read("ft06", spread=cell)


def test_a_cell_shown_as_a_percentage_is_one():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet, percent = book.add_worksheet(), book.add_format({"num_format": 9})
        for index, row in enumerate([[*STEPS[0], "Spread %"], *STEPS[1:]]):
            sheet.write_row(index, 0, row)
        sheet.write_column(1, 5, [1, 0.4, 1.2], percent)
    assert spreads(read_bytes(file.getvalue(), "shop.xlsx").instance)[0] == [1, 0.4, 1.2]


def test_the_option_holds_for_any_shop():
    assert Draft("shop", grids(plan="10%"), TableOptions(spread="120%")).outcome.instance.spread == 1.2
    assert moql.read("ft06", spread="40%").spread == moql.read(([[0, 1]], [[2, 3]]), spread=0.4).spread == 0.4
    assert not moql.read("ft06").has_spread
    study = parse_study('instances = ["ft06"]\nmethods = ["pasa"]\nschedules = 100\nspread = "30%"')
    assert study.instances["ft06"].spread == 0.3


@pytest.mark.parametrize(
    ("sheets", "machine", "plan"),
    [
        ([], 0.2, 0.3),
        ([Grid("Machines", [["machine"], ["Mill"], ["Saw"]]), Grid("Plan", [["unit"], ["h"]])], 0.2, 0.3),
        (grids(machine="50%", plan="60%")[1:], 0.5, 0.6),
    ],
)
def test_an_export_without_spreads_keeps_the_old_ones(sheets, machine, plan):
    old, new = grids(machine="20%", plan="30%"), [Grid("Operations", STEPS), *sheets]
    shop = with_export(EditedShop(old, Draft("shop", old)), EditedShop(new, Draft("new", new))).shop.standing.checked()
    assert spreads(shop)[1:] == ({"Saw": machine, "Mill": None}, plan)


def test_the_commands_take_and_keep_it(tmp_path, monkeypatch):
    def run(*words):
        result = CliRunner().invoke(main, words, catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return result.stdout

    def shop_in(name):
        return load_run((tmp_path / name).read_bytes()).run.instance

    monkeypatch.chdir(tmp_path)
    (tmp_path / "old.xlsx").write_bytes(workbook_bytes(grids("10%", "20%", "30%")))
    (tmp_path / "new.csv").write_text("\n".join(",".join(map(str, row)) for row in STEPS))
    quick = "--cycles", "1", "--no-save"
    run("solve", "old.xlsx", "--spread", "40%", "--out", "a.moql", *quick)
    run("plan", "a.moql", "--spread", "5%", "--choose", "1")
    run("replan", "a.moql", "new.csv", "--out", "b.moql", *quick)
    assert (
        spreads(shop_in("a.moql")) == spreads(shop_in("b.moql")) == ([0.1, None, None], {"Saw": 0.2, "Mill": None}, 0.4)
    )
    run("solve", "--from", "a.moql", "--spread", "0", "--out", "c.moql", *quick)
    assert shop_in("c.moql").spread == 0
    run("shops", "add", "new.csv", "--name", "Spread", "--spread", "15%")
    run("shops", "update", "Spread", "new.csv")
    run("shops", "export", "Spread", "kept.xlsx")
    assert read_bytes((tmp_path / "kept.xlsx").read_bytes(), "kept.xlsx").instance.spread == 0.15
    run("shops", "plan", "Spread", "--spread", "35%", "--out", "d.moql", *quick)
    assert shop_in("d.moql").spread == 0.35
