"""The planner's path, from a spreadsheet to the files for the shop floor."""

import io
import re
from datetime import datetime
from itertools import pairwise
from pathlib import Path

import openpyxl
from playwright.sync_api import expect

from ..driving.actions import choose, click_point, go_to, points, press, settle, traces, visit

SPANISH = """Plan de producción, semana 10;;;;
;;;;
Orden de fabricación;Operación;Máquina;Duración (h);Fecha de entrega
0071;10;Sierra;4;15/03/2027
;20;Fresadora nº 2;4;
=1+1;10;Sierra;0,5;19/03/2027
[a](b) <b>x</b>;10;Sierra;1,5;19/03/2027
;;;;
Total;;;10;
""".encode("cp1252")
PIXELS_CLIPPED = """(box) => Math.max(0, ...[...box.querySelectorAll("*")]
  .filter((part) => part.clientWidth > 9 && getComputedStyle(part).overflowX !== "visible")
  .map((part) => part.scrollWidth - part.clientWidth))"""


def tab(page, name):
    page.get_by_role("tab", name=name).click()
    expect(page.get_by_role("tab", name=name)).to_have_attribute("aria-selected", "true")


def type_date(page, label, digits):
    page.get_by_test_id("stDateInput").filter(has_text=label).get_by_role("spinbutton").first.click()
    page.keyboard.type(digits)
    page.keyboard.press("Escape")
    page.keyboard.press("Tab")


def downloaded(page, label):
    with page.expect_download() as download:
        press(page, label)
    return Path(download.value.path()).read_bytes()


def test_from_a_spanish_excel_csv_to_the_workbook(page):
    """With 0071 first, all is done in the first 8 h shift. With it last, the others wait least, and it is late."""
    main, headline = page.get_by_test_id("stMain"), page.locator(".st-key-plan-headline")
    visit(page, "/Shop")
    page.locator("input[type=file]").set_input_files({"name": "semana.csv", "mimeType": "text/csv", "buffer": SPANISH})
    type_date(page, "The plan starts on", "20270315")
    press(page, "Use these dates")
    press(page, "Go on to Plan")
    page.get_by_text("Put being on time first").click()
    expect(page.get_by_role("button", name="Limits")).to_be_visible()
    press(page, "Plan this shop")
    expect(headline).to_be_visible()
    # The first cycle finds one of the three. On a slow machine the run may have ended already.
    while page.get_by_role("progressbar").count() and page.locator(".st-key-plan_choices tr").count() < 6:
        page.get_by_role("button", name="Show the latest").evaluate_all("(all) => all.forEach((one) => one.click())")
        page.wait_for_timeout(500)
    page.get_by_role("button", name="Stop").evaluate_all("(buttons) => buttons.forEach((button) => button.click())")
    expect(page.get_by_role("progressbar")).to_have_count(0)
    assert points(page, "plan_front") == [(8, 18.5), (8.5, 15), (10, 12.5)]
    expect(headline).to_contain_text("0 of 3")

    click_point(page, (10, 12.5), "plan_front")
    expect(headline).to_contain_text("Tue 16 Mar 10:00")
    expect(main).to_contain_text("2 h later overall, each order 2 h sooner on average, 1 more late order.")
    expect(main).to_contain_text("This plan has 1 late order, where the rule “Earliest due date” has none.")
    page.get_by_text("Side by side").click()
    expect(main).to_contain_text("3 orders moved")

    page.get_by_text("Side by side").click()
    expect(page.locator(".st-key-plan_gantt")).to_be_in_viewport(ratio=0.9)
    type_date(page, "All done by", "20270315")
    expect(headline).to_contain_text("Mon 15 Mar 16:00")
    expect(main).to_contain_text("Done by Mon 15 Mar 23:59: 1 of 3 schedules.")
    assert page.get_by_test_id("stDateInput").evaluate(PIXELS_CLIPPED) == 0

    choose(page, "Find an order", "[a](b)")
    expect(main).to_contain_text("Order [a](b) <b>x</b> is done at Mon 15 Mar 14:00")
    expect(main).to_contain_text("Sierra busy with 0071 and =1+1 (4.5 h)")
    bright = [trace for trace in traces(page, "plan_gantt", "operations") if trace["marker"]["opacity"] == 1]
    assert [step for trace in bright for step in trace["customdata"]] == [[2, 0]]
    tab(page, "Orders")
    expect(page.locator(".st-key-plan_ranges .ytick").first).to_contain_text("0071 · ")
    page.get_by_text("On paper", exact=True).click()
    expect(page.locator(".st-key-plan_due .ytick")).to_have_text(["0071", "[a](b) <b>x</b>", "=1+1"])
    click_point(page, ("2027-03-15 12:30:00", 2), "plan_due")
    expect(main).to_contain_text("Order =1+1 is done at Mon 15 Mar 12:30")
    tab(page, "Choose")
    expect(main).to_contain_text("Sierra busy with 0071 (4 h)")
    tab(page, "Load")
    expect(main).to_contain_text("The bottleneck is Sierra: it works 6 h of the 8 h it has (75%).")

    tab(page, "Hand over")
    book = openpyxl.load_workbook(io.BytesIO(downloaded(page, "Workbook")))
    assert book.sheetnames[-2:] == ["Sierra", "Fresadora nº 2"]
    rows = [row[1:5] for row in book["Sierra"].iter_rows(min_row=4, values_only=True)]
    times = pairwise(datetime(2027, 3, 15, *time) for time in ((8, 0), (12, 0), (12, 30), (14, 0)))
    assert rows == [(name, "10", *span) for name, span in zip(("0071", "=1+1", "[a](b) <b>x</b>"), times, strict=True)]
    assert b"Sierra,2,'=1+1,10,2027-03-15 12:00:00" in downloaded(page, "CSV")

    report = page.context.new_page()
    report.set_content(downloaded(page, "Report").decode())
    expect(report.get_by_role("cell", name="[a](b) <b>x</b>").first).to_be_visible()
    # Summary, orders, their chances, the Gantt chart, two machines, and the schedules found.
    assert len(re.findall(rb"/Type\s*/Page\b", report.pdf(prefer_css_page_size=True))) == 7

    page.bring_to_front()
    press(page, "Plan again")
    page.get_by_text("Put being on time first").click()
    expect(page.get_by_role("button", name="Limits")).to_have_count(0)
    press(page, "Search again")
    # Only one of the three schedules is on time, so it is the whole front.
    expect(headline).to_contain_text("Safest, Balanced, Everything done soonest")


def test_a_benchmark_without_dates_takes_a_number_as_its_cap_and_keeps_the_choice(page):
    headline = page.locator(".st-key-plan-headline")
    visit(page, "/?instance=teach4x3&method=pasa&cycles=300&pace=0&run=1")
    expect(page.locator(".st-key-status")).to_contain_text("Finished")
    go_to(page, "Plan")
    cap = page.get_by_role("spinbutton", name="All done by")
    cap.fill("21")
    cap.press("Enter")
    expect(page.get_by_test_id("stMain")).to_contain_text("the soonest is done at 22, 1 too late")
    settle(page)
    page.locator(".st-key-plan_choices").get_by_role("row").filter(has_text="File order").click()
    expect(headline).to_contain_text("File order")
    page.reload()
    expect(headline).to_contain_text("File order")
    expect(headline).to_contain_text("18.75")
