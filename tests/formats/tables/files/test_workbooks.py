"""What only workbooks have: typed cells, formats, formulas, and packing."""

import io
import zipfile
from datetime import date, datetime, time, timedelta
from pathlib import Path

import pytest

from moql_core.formats.tables.export.template import template_workbook
from moql_core.formats.tables.files import workbook as opening
from moql_core.formats.tables.files.recognition import open_grids
from tests.support.shops import brute_force
from tests.support.tables import faults, notices, routes, shop, workbook

DATA = Path(__file__).parents[3] / "data"
HEAD = ["job", "machine", "hours"]


@pytest.mark.parametrize("name", ["template.xls", "template.ods"])
def test_xls_and_ods_read_as_xlsx_does(name):
    assert shop((DATA / "tables" / name).read_bytes()) == shop((DATA / "tables/template.xlsx").read_bytes())


def test_the_dated_sample():
    read = shop((DATA / "inputs/shop/dated.xlsx").read_bytes())
    assert [(job.release / 3600, job.due / 3600) for job in read.jobs] == [(0, 18), (0, 18), (2, 18), (0, 18)]
    assert {m.name: m.downtime for m in read.machines if m.downtime} == {"Lathe": ((6 * 3600, 8 * 3600),)}


def test_excel_2003_xml():
    rows = [["job", "machine", "hours"], ["0071", "Saw", "1.5"]]
    xml = "".join("<Row>" + "".join(f"<Cell><Data>{cell}</Data></Cell>" for cell in row) + "</Row>" for row in rows)
    xml += '<Row><Cell ss:Index="2"><Data>Mill</Data></Cell><Cell><Data>2</Data></Cell></Row>'
    text = f'<?xml version="1.0"?><Workbook><Worksheet ss:Name="Ops"><Table>{xml}</Table></Worksheet></Workbook>'
    assert routes(text) == {"0071": "Saw 1.5, Mill 2"}


def test_cells_mean_what_the_spreadsheet_shows():
    def adjust(sheet):
        sheet["A2"].number_format = "0000"
        sheet.merge_cells("B2:B3")
        sheet.row_dimensions[4].hidden = True

    rows = [HEAD, [71, "Saw", time(1, 30)], [72, None, timedelta(hours=26, minutes=15)], [72, 5, 2]]
    data = workbook(adjust, Sheet=rows)
    assert routes(data) == {"0071": "Saw 1.5", "72": "Saw 26.25, 5 2"}
    assert "Hidden or filtered rows" in notices(data)


def test_errors_and_uncalculated_formulas_are_not_taken_for_empty_cells():
    found = faults(workbook(Sheet=[[*HEAD, "wait"], ["A", "Saw", 1, "#N/A"], ["A", "Saw", 1, "=1+1"]]))
    assert ["#N/A" in found[0].cause, "no saved result" in found[1].cause] == [True, True]


def test_downtime_until_midnight_is_not_the_whole_next_day():
    begin = datetime(2027, 3, 1, 20)
    downtime = [["machine", "from", "to"], ["Saw", begin, datetime(2027, 3, 2)], ["Mill", begin, date(2027, 3, 2)]]
    data = workbook(Ops=[HEAD, ["A", "Saw", 1], ["A", "Mill", 1]], Downtime=downtime)
    assert [machine.downtime[0][1] / 3600 for machine in shop(data, start="2027-03-01").machines] == [24, 48]


def test_a_workbook_that_unpacks_past_the_limit_is_refused_unopened(monkeypatch):
    monkeypatch.setattr(opening, "MAX_UNPACKED_BYTES", 10**6)
    monkeypatch.delattr(opening, "subprocess")
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * 3_000_000)
    assert faults(file.getvalue())[0].cause == "the workbook unpacks to 3 MB, past the limit of 1 MB"


def test_cells_in_the_far_corner_cannot_exhaust_memory():
    def adjust(sheet):
        for column in (1, 2, 16_384):
            sheet.cell(1_048_576, column, "x")

    data = workbook(adjust, Sheet=[HEAD, ["A", "Saw", 1]])
    assert "past the limit" in faults(data)[0].cause


def test_a_file_cut_short_is_refused():
    for data in (template_workbook(), (DATA / "tables/template.xls").read_bytes()):
        assert "damaged" in faults(data[: len(data) // 3])[0].cause


def rewritten(data, old, new, part="xl/worksheets/sheet1.xml"):
    source = zipfile.ZipFile(io.BytesIO(data))
    assert old in source.read(part)
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name in source.namelist():
            archive.writestr(name, source.read(name).replace(old, new) if name == part else source.read(name))
    return file.getvalue()


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_every_format_keeps_zeros_merges_long_times_hidden_rows_and_errors(kind):
    """One workbook with dates from 1904 and times as h:mm. LibreOffice saved it as xls and ods."""
    data = (DATA / f"tables/details.{kind}").read_bytes()
    assert routes(data, sheet="Good") == {"0071": "Saw 30", "72": "Saw 1.5, Mill 24"}
    assert [grid.hidden_rows for grid in open_grids(data)] == [1, 0]
    (fault,) = faults(data, sheet="Error")
    assert "row 2, column D" in fault.place and ("no saved result" if kind == "xlsx" else "#DIV/0!") in fault.cause


@pytest.mark.parametrize("row", ['<Row ss:Hidden="1">', '<tr style="display: none">', "<tr hidden>"])
def test_hidden_rows_in_xml_and_html(row):
    (grid,) = open_grids(f"<html><table><tr><td>job</td></tr>{row}<td>A</td></tr></table></html>".encode())
    assert grid.hidden_rows == 1


def test_a_merged_release_in_ods_holds_for_its_job():
    assert brute_force(shop((DATA / "reported/merged-release.ods").read_bytes())) == ((29, 73), (30, 60), (34, 58))


@pytest.mark.parametrize("cell", [b'<c t="e" r="D2">', b"<c  t='e' s='0' r='D2' >", b'<c t="e">'])
def test_an_error_cell_in_any_spelling(cell):
    data = workbook(Sheet=[[*HEAD, "wait"], ["A", "Saw", 1, "#N/A"]])
    assert "#N/A" in faults(rewritten(data, b'<c r="D2" t="e">', cell))[0].cause


def test_a_formula_that_was_never_calculated_is_no_zero():
    data = (DATA / "reported/uncalculated-formulas.xlsx").read_bytes()
    settings = b'<calcPr calcId="124519" fullCalcOnLoad="1"/>'
    for each in (data, rewritten(data, settings, b"", "xl/workbook.xml")):
        assert ["no saved result" in fault.cause for fault in faults(each)] == [True, True]
    calculated = rewritten(data, b' fullCalcOnLoad="1"', b"", "xl/workbook.xml")
    assert [operation.modes[0].duration for operation in shop(calculated).jobs[0].operations] == [9, 0, 7]


def test_a_last_row_of_formulas_without_results_is_not_lost():
    (grid,) = open_grids(workbook(Sheet=[HEAD, ["A", "Saw", 1], ["=A2", "=B2", "=C2"]]))
    assert grid.rows[2] == ["#UNCALCULATED!"] * 3


@pytest.mark.parametrize("control", [b"\x01", b"&#1;", b"&#x1B;"])
def test_a_control_character_does_not_hide_the_errors_beside_it(control):
    data = workbook(Sheet=[[*HEAD, "wait", "note"], ["A", "Saw", 1, "#N/A", "rush"]])
    part = "xl/sharedStrings.xml" if b"sharedStrings" in data else "xl/worksheets/sheet1.xml"
    (fault,) = faults(rewritten(data, b"rush", b"ru" + control + b"sh", part))
    assert "#N/A" in fault.cause


@pytest.mark.parametrize(("column", "letters"), [(1, "A"), (26, "Z"), (16_384, "XFD")])
def test_a_stray_cell_in_the_last_row_is_named_and_left_out(column, letters):
    """A parser that filled the rows between would run out of memory for XFD."""
    (grid,) = open_grids(workbook(lambda sheet: sheet.cell(1_048_576, column, "x"), Sheet=[HEAD, ["A", "Saw", 1]]))
    assert grid.rows == [HEAD, ["A", "Saw", 1]]
    assert f"in {letters}1048576 of" in grid.warnings[0]


def test_stray_cells_of_an_ods_file_are_named_and_left_out():
    data = (DATA / "tables/details.ods").read_bytes()
    strays = """<table:table-row><table:table-cell table:number-columns-repeated="701"/>
      <table:table-cell table:number-columns-repeated="2" office:value-type="string"><text:p>x</text:p>
      </table:table-cell></table:table-row></table:table>"""
    last_row = (
        b'<table:table-row table:style-name="ro1"><table:table-cell table:number-columns-repeated="16384"/>'
        b"</table:table-row></table:table>"
    )
    grid = open_grids(rewritten(data, last_row, strays.encode(), "content.xml"))[0]
    assert grid.rows == open_grids(data)[0].rows
    assert "in ZZ1048576 and AAA1048576 of" in grid.warnings[0]


def test_a_stray_cell_without_an_address_is_found_too():
    data = workbook(lambda sheet: sheet.cell(20_000, 1, 7), Sheet=[HEAD, ["A", "Saw", 1]])
    (grid,) = open_grids(rewritten(data, b' r="A20000"', b""))
    assert grid.rows == [HEAD, ["A", "Saw", 1]]
    assert "in A20000 of" in grid.warnings[0]


def test_a_whole_row_far_below_is_read():
    def adjust(sheet):
        for column, value in enumerate(["B", "Saw", 2], 1):
            sheet.cell(12_000, column, value)

    assert routes(workbook(adjust, Sheet=[HEAD, ["A", "Saw", 1]])) == {"A": "Saw 1", "B": "Saw 2"}
