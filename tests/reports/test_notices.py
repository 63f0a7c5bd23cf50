"""What was assumed in reading a shop reaches whoever gets its plan."""

import html
import io

import openpyxl

import moql_core as moql
from moql_core.formats.runfile.run_file import dump_run
from moql_core.reports.printable import printable_report
from moql_core.reports.workbook import workbook
from tests.support.plans import handout_of

ORDERS = "job,step,machine,hours,<b>colour\nA,1,Saw,2,red\nB,1,Saw,1,red\n"


def test_notices_pass_through_a_run_file_and_a_replan_into_the_workbook_and_the_report():
    shop = moql.read(io.StringIO(ORDERS), start="2027-03-01 08:00")
    assert any("round the clock" in notice for notice in shop.notices)
    run = moql.load(io.BytesIO(dump_run(moql.solve(shop, "rules"))))
    assert run.instance.notices == moql.replan(run, shop, method="rules").instance.notices == shop.notices
    handout = handout_of(run.front[0])
    summary = {cell for row in openpyxl.load_workbook(io.BytesIO(workbook(handout)))["Summary"].values for cell in row}
    report = printable_report(handout).decode()
    assert all(notice in summary and notice in html.unescape(report) for notice in shop.notices)
    assert "<b>colour" not in report
