"""The Shop page: from a planner's file, through its questions and faults, to Solve and to a download."""

import io
import zipfile
from datetime import datetime
from pathlib import Path

import openpyxl
from playwright.sync_api import expect

from tests.support.tables import routes, shop, workbook

from ..driving import harness
from ..driving.actions import choose, go_to, new_key, press, settle, visit
from ..driving.shop_actions import edit_cell, type_in_cell, upload

SPANISH = "Plan semanal;;;;\nOF;Fase;Sitio;Tiempo;Entrega\n0071;10;Sierra;4,5;09/03/2027\n;20;=1+1;2;\n"


def answer(page, label):
    press(page, label)
    expect(page.get_by_role("button", name=label, exact=True)).to_have_count(0)
    settle(page)


def download(page, label):
    press(page, "Download")
    with page.expect_download() as started:
        press(page, label)
    page.keyboard.press("Escape")
    return Path(started.value.path()).read_bytes()


def test_questions_are_answered_once_and_the_download_reads_back(page):
    visit(page, "/Shop")
    upload(page, "semana10.csv", SPANISH)
    expect(page.get_by_role("button", name="Solve this shop").first).to_be_disabled()
    for label in ("Sitio → machine", "Hours", "Day first", "Use these dates"):
        answer(page, label)
    expect(page.get_by_text("1 job · 2 operations · 2 machines")).to_be_visible()

    data = download(page, "Shop as a workbook")
    assert routes(data) == {"0071": "Sierra 4.5, =1+1 2"}
    assert shop(data).jobs[0].due_date == datetime(2027, 3, 9, 23, 59, 59)

    press(page, "Open")
    upload(page, "semana11.csv", "OF;Fase;Sitio;Tiempo;Entrega\n0090;10;Torno;3;\n")
    expect(page.get_by_text("Reused from the last file")).to_be_visible()
    expect(page.get_by_text("in hours; 3 h of work")).to_be_visible()
    press(page, "Solve this shop")
    expect(page.locator(".st-key-this-page")).to_contain_text("Solve")
    expect(page.get_by_role("heading", name="semana11")).to_be_visible()


def test_cells_are_corrected_and_rows_deleted_and_added(page):
    visit(page, "/Shop")
    upload(page, "faulty.csv", "job,machine,hours,Note\nA,Saw,ask,x\nB,Saw,2,\nC,Saw,9,\n")
    expect(page.get_by_role("alert").filter(has_text='row 2, column C "hours"')).to_be_visible()

    grid = page.locator(".dvn-scroller").first
    grid.click(position={"x": 150, "y": 48}, delay=50)
    for key in ("Control+Home", "End", "ArrowLeft", "Enter"):
        page.keyboard.press(key, delay=60)
    type_in_cell(page, "1:30")
    expect(page.get_by_text("12.5 h of work")).to_be_visible()
    grid.click(position={"x": 16, "y": 104}, delay=50)
    page.get_by_role("button", name="Delete row(s)").click()
    expect(page.get_by_text("3.5 h of work")).to_be_visible()

    page.get_by_role("radio", name="Machines").click()
    expect(page.get_by_text("A count of 2 makes")).to_be_visible()
    settle(page)
    grid.click(position={"x": 150, "y": 48}, delay=50)
    type_in_cell(page, "Oven")
    expect(page.get_by_text("Oven, Saw")).to_be_visible()
    press(page, "Undo all edits")
    expect(page.get_by_role("alert").filter(has_text='row 2, column C "hours"')).to_be_visible()


def test_a_table_uploaded_on_solve_comes_here_and_can_be_remapped(page):
    visit(page, "/")
    press(page, "Upload")
    upload(page, "week.csv", "job,machine,hours,Reserve\nA,Saw,1.5,Mill\nB,Saw,2,Drill\n")
    expect(page.get_by_text('Columns ignored: "Reserve"').first).to_be_visible()
    page.get_by_role("tab", name="Columns").click()
    choose(page, "Reserve", "alternative")
    expect(page.get_by_text("2 machine choices")).to_be_visible()
    go_to(page, "Runs")
    go_to(page, "Shop")
    assert routes(download(page, "Shop as CSV")) == {"A": "Saw 1.5|Mill 1.5", "B": "Saw 2|Drill 2"}


WEEK = "job,machine,hours\nA,Saw,1\nB,Saw,2\nC,Mill,4\n"


def expect_work(page, hours):
    expect(page.get_by_text(f"; {hours} h of work")).to_be_visible()
    settle(page)


def click_at_once(page, control):
    """Without the checks by which Playwright would give an edit time to arrive."""
    box = control.bounding_box()
    return lambda: page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def test_an_edit_arrives_whatever_is_clicked_next_and_answers_no_question(page):
    visit(page, "/Shop")
    upload(page, "week.csv", WEEK)
    leave = click_at_once(page, page.locator(".st-key-navigation").get_by_role("link", name="Runs"))
    for hours, key in ((10, "Enter"), (20, None)):
        edit_cell(page, 0, 2, str(hours), key)
        leave()
        expect(page.locator(".st-key-this-page")).to_contain_text("Runs")
        go_to(page, "Shop")
        expect_work(page, hours + 6)

    other_table = click_at_once(page, page.get_by_role("radio", name="Machines"))
    edit_cell(page, 0, 2, "30")
    other_table()
    expect(page.get_by_text("A count of 2 makes")).to_be_visible()
    expect_work(page, 36)
    expect(page.get_by_role("button", name="Forget")).to_have_count(0)
    press(page, "Undo")
    expect_work(page, 26)


def test_two_tabs_that_edit_lose_nothing(page):
    visit(page, "/Shop")
    upload(page, "week.csv", WEEK)
    new_key(page)
    other = page.context.new_page()
    visit(other, "/Shop")
    edit_cell(other, 0, 2, "10")
    expect_work(other, 16)
    edit_cell(page, 1, 2, "20")
    expect_work(page, 34)
    edit_cell(other, 1, 2, "50")
    expect(other.get_by_text('another tab had typed: "20" in C3')).to_be_visible()
    press(other, "Undo")
    expect_work(other, 34)


def test_shops_and_a_tab_left_open_outlast_a_restart_and_a_file_of_the_same_name(browser, tmp_path):
    page = harness.new_page(browser)
    with harness.dashboard(tmp_path, shared=False) as address:
        visit(page, f"{address}/Shop")
        upload(page, "week.csv", WEEK)
        edit_cell(page, 0, 2, "10")
        expect_work(page, 16)
        press(page, "Open")
        upload(page, "week.csv", WEEK, heading="week (2)")
        expect_work(page, 7)
    expect(page.locator(".st-key-shop-editor[inert]")).to_have_count(1)
    with harness.dashboard(tmp_path, shared=False, port=address.rpartition(":")[2]):
        expect(page.locator(".st-key-shop-editor[inert]")).to_have_count(0)
        settle(page)
        edit_cell(page, 0, 2, "20")
        expect_work(page, 26)
        press(page, "Open")
        press(page, "week")
        expect_work(page, 16)
        press(page, "Undo")
        expect_work(page, 7)
    page.context.close()


def test_zipped_json_opens_and_a_mistyped_machine_is_asked_about(page):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as zipped:
        zipped.writestr("orders.json", '[{"job": "A", "machine": "Drill", "hours": 2}]')
    visit(page, "/Shop")
    upload(page, "export.zip", archive.getvalue(), heading="orders")
    expect_work(page, 2)
    workbook = openpyxl.Workbook()
    for name, rows in (("Operations", "job,machine,hours A,Drill,3"), ("Downtime", "machine,from,to Dirll,0,2")):
        sheet = workbook.create_sheet(name)
        for row in rows.split():
            sheet.append(row.split(","))
    workbook.save(file := io.BytesIO())
    press(page, "Open")
    upload(page, "week.xlsx", file.getvalue())
    answer(page, "Dirll → Drill")
    expect(page.get_by_text("1 downtime")).to_be_visible()


def test_a_plan_is_outdated_once_its_shop_has_a_fault_or_has_changed(page):
    visit(page, "/Shop")
    steps = [["job", "machine", "hours"], ["A", "Saw", 1], ["B", "Saw", 2]]
    upload(page, "week.xlsx", workbook(Operations=steps, Plan=[["start", "time zone"], ["2027-03-01 08:00", "EST"]]))
    warning = page.get_by_role("alert").filter(has_text="The clocks of EST never change")
    expect(warning).to_be_visible()
    go_to(page, "Plan")
    press(page, "Plan this shop")
    expect(page.get_by_role("tab", name="Hand over")).to_be_visible()
    expect(page.get_by_text("The clocks of EST never change").first).to_be_visible()
    expect(page.get_by_text("outdated")).to_have_count(0)
    for hours, why in (("ask", "The shop now has a fault"), ("3", "The shop has changed")):
        go_to(page, "Shop")
        edit_cell(page, 0, 2, hours)
        go_to(page, "Plan")
        expect(page.get_by_role("alert").filter(has_text=f"This plan is outdated. {why}")).to_be_visible()
    expect(page.get_by_role("button", name="Publish").first).to_be_disabled()
    press(page, "Plan this shop again")
    expect(page.get_by_role("tab", name="Hand over")).to_be_visible()
    expect(page.get_by_text("outdated")).to_have_count(0)


def test_the_weights_question_waits_on_the_page_and_a_needs_column_brings_its_sheet(page):
    visit(page, "/Shop")
    upload(page, "week.csv", "job,machine,time,due,Priority\nA,Saw,1,4,1\nB,Saw,2,3,3\n")
    expect(page.get_by_role("button", name="Solve this shop").first).to_be_enabled()
    answer(page, "Priority → rank: 1 counts most")
    expect(page.get_by_text("from 1 to 3")).to_be_visible()
    expect(page.get_by_role("radio", name="Resources")).to_have_count(0)
    choose(page, "Add a column", "needs")
    expect(page.get_by_role("radio", name="Resources")).to_be_visible()


def test_a_saved_shop_gets_a_time_zone_and_a_name_and_is_deleted(page):
    visit(page, "/Shop")
    upload(page, "week.csv", "job,machine,hours,due\nA,Saw,1,2027-03-29\n")
    choose(page, "Time zone", "Madrid")
    answer(page, "Use these dates")
    expect(page.get_by_text("Europe/Madrid").first).to_be_visible()
    assert shop(download(page, "Shop as a workbook")).calendar.zone == "Europe/Madrid"

    press(page, "Open")
    upload(page, "other.csv", WEEK)
    press(page, "Open")
    for typed, name in (("week", "week (2)"), ("*March* <b>", "*March* <b>")):
        page.get_by_label("Name of this shop").fill(typed)
        page.keyboard.press("Enter")
        expect(page.get_by_role("heading", name=name, exact=True)).to_be_visible()
        settle(page)
    saved = page.locator(".st-key-saved-shops")
    press(page, "Delete")
    expect(saved).to_contain_text("Delete *March* <b>, its edits")
    answer(page, "Keep")
    press(page, "Delete")
    answer(page, "Delete for good")
    visit(page, "/Shop")
    expect(saved.get_by_role("button", name="Delete")).to_have_count(1)
    press(page, "week")
    expect(page.get_by_text("Europe/Madrid").first).to_be_visible()
