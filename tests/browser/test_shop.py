"""The Shop page: from a planner's file, through its questions and faults, to Solve and to a download."""

from datetime import datetime
from pathlib import Path

from playwright.sync_api import expect

from tests.tables import routes, shop

from .actions import choose, go_to, press, settle, visit

SPANISH = "Plan semanal;;;;\nOF;Fase;Sitio;Tiempo;Entrega\n0071;10;Sierra;4,5;09/03/2027\n;20;=1+1;2;\n"


def upload(page, name, text):
    file = {"name": name, "mimeType": "text/csv", "buffer": text.encode("cp1252")}
    page.locator("input[type=file]").set_input_files(file)
    expect(page.get_by_role("heading", name=Path(name).stem)).to_be_visible()
    settle(page)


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


def test_a_fault_is_corrected_in_the_table_and_a_column_remapped(page):
    visit(page, "/Shop")
    upload(page, "faulty.csv", "job,machine,hours,Reserve\nA,Saw,ask,Mill\nB,Saw,2,Drill\n")
    expect(page.get_by_role("alert").filter(has_text='row 2, column C "hours"')).to_be_visible()

    page.locator(".dvn-scroller").first.click(position={"x": 150, "y": 48})
    for key in ("Control+Home", "End", "ArrowLeft", "Enter"):
        page.keyboard.press(key, delay=60)
    page.locator("#portal textarea").fill("1:30")
    page.keyboard.press("Enter")
    expect(page.get_by_text("3.5 h of work")).to_be_visible()

    page.get_by_role("tab", name="Columns").click()
    choose(page, "Reserve", "alternative")
    expect(page.get_by_text("2 machine choices")).to_be_visible()
    go_to(page, "Runs")
    go_to(page, "Shop")
    assert routes(download(page, "Shop as CSV")) == {"A": "Saw 1.5|Mill 1.5", "B": "Saw 2|Drill 2"}
