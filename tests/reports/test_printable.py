import csv
import io
from dataclasses import replace
from datetime import datetime
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

from moql_core.analysis.fronts.choice import read_cap
from moql_core.charts.gantt import gantt_figure
from moql_core.model.plan.schedule import Schedule
from moql_core.model.time.calendar import Calendar, Shift
from moql_core.reports import gantt_svg, printable
from moql_core.reports.gantt_svg import LEFT, WIDTH
from moql_core.reports.handout import dispatch_csv
from moql_core.reports.printable import printable_report
from tests.support.plans import (
    AWKWARD_ORDERS,
    at_hours,
    dated_shop,
    fabrication,
    handout_of,
    order,
    random_schedule,
    step,
    week,
)
from tests.support.shops import HOUR, mixed_shop, plain_shop


class Page(HTMLParser):
    def __init__(self, schedule):
        super().__init__()
        self.tags, self.attributes, self.texts = set(), set(), []
        self.feed(printable_report(handout_of(schedule)).decode())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, text):
        self.texts += [text] * bool(text.strip())


def gantt_strips(plan):
    template = printable.TEMPLATES.get_template("gantt.svg")
    return [(strip.caption, template.render(strip=strip)) for strip in gantt_svg.Gantt(plan).strips()]


def test_the_report_holds_the_dispatch_lists_with_their_dates():
    texts = Page(week()).texts
    lathe = texts[texts.index("Dispatch list: Lathe") :]
    row = lathe.index("0072")
    assert lathe[row : row + 5] == ["0072", "20", "Fri 5 Mar 15:00", "Tue 9 Mar 11:00", "4"]


def test_names_stay_text_and_nothing_is_fetched():
    machines = ("<script>x</script>", '"><img src=x>')
    page = Page(week(AWKWARD_ORDERS, machines, "</title><i>"))
    assert {*AWKWARD_ORDERS, *machines, "Production plan: </title><i>"} <= set(page.texts)
    assert page.tags == Page(week()).tags
    assert not page.tags & {"script", "link", "img", "a"}
    assert not page.attributes & {"src", "href"}


def test_the_gantt_chart_draws_work_only_while_it_runs():
    (friday_caption, friday), (tuesday_caption, _) = gantt_strips(handout_of(week()).plan)
    assert (friday_caption, tuesday_caption) == (
        "Fri 5 Mar 08:00 to Fri 5 Mar 16:00",
        "Tue 9 Mar 08:00 to Tue 9 Mar 11:00",
    )

    def hours(kind):
        boxes = (box for box in ElementTree.fromstring(friday).iter("rect") if box.get("class") == kind)
        edges = ((float(box.get("x")), float(box.get("x")) + float(box.get("width"))) for box in boxes)
        return [tuple(round(8 * (x - LEFT) / (WIDTH - LEFT)) for x in pair) for pair in edges]

    assert hours("bar late") == [(0, 2), (2, 3), (5, 7)]
    assert hours("bar") == [(2, 4), (7, 8), (4, 5)]
    assert hours("down") == hours("pause") == [(3, 5)]


def test_a_changeover_is_drawn_while_it_runs_and_work_pauses_for_its_resource():
    (_, friday), (_, tuesday) = gantt_strips(handout_of(fabrication()).plan)

    def hours(svg, kind, length):
        boxes = (box for box in ElementTree.fromstring(svg).iter("rect") if box.get("class") == kind)
        edges = ((float(box.get("x")), float(box.get("x")) + float(box.get("width"))) for box in boxes)
        return [tuple(round(length * (x - LEFT) / (WIDTH - LEFT)) for x in pair) for pair in edges]

    assert (hours(friday, "changeover", 8), hours(tuesday, "changeover", 3)) == ([(6, 7)], [(0, 1)])
    assert hours(friday, "bar late", 8) == [(2, 3), (4, 5)]


def test_a_night_without_work_is_folded_away():
    ((caption, svg),) = gantt_strips(handout_of(at_hours(dated_shop(order("A", step(0, 4))), 14)).plan)
    image = ElementTree.fromstring(svg)
    assert [(box.get("class"), float(box.get("width"))) for box in image.iter("rect")] == [("bar", WIDTH - LEFT - 1)]
    ticks = [text.text for text in image.iter("text") if text.get("class") == "tick"]
    assert (caption, ticks) == ("Tue 9 Mar 14:00 to Wed 10 Mar 10:00", ["Tue 9 Mar", "15:00", "Wed 10 Mar", "09:00"])


def test_weeks_and_days_begin_at_midnight_after_the_clocks_change():
    calendar = Calendar(datetime(2027, 3, 27), zone="Europe/Madrid")
    shop = replace(dated_shop(order("A", step(0, 47 + 96))), calendar=calendar)
    (weekend, _), (caption, svg) = gantt_strips(handout_of(at_hours(shop, 0)).plan)
    assert (weekend, caption) == ("Sat 27 Mar 00:00 to Mon 29 Mar 00:00", "Mon 29 Mar 00:00 to Fri 2 Apr 00:00")
    ticks = [text for text in ElementTree.fromstring(svg).iter("text") if text.get("class") == "tick"]
    assert [(tick.text, round(96 * (float(tick.get("x")) - 3 - LEFT) / (WIDTH - LEFT))) for tick in ticks] == [
        ("Mon 29 Mar", 0),
        ("Tue 30 Mar", 24),
        ("Wed 31 Mar", 48),
        ("Thu 1 Apr", 72),
    ]
    assert read_cap(shop, "2027-03-28") == 47 * HOUR
    assert "M2027-03-28_16:00:00,0H2027-03-29_08:00:00" in closed_on_the_page(shop)


def closed_on_the_page(shop):
    days = replace(shop, calendar=replace(shop.calendar, shifts=tuple(Shift(d, 8 * HOUR, 16 * HOUR) for d in range(7))))
    return gantt_figure(days, at_hours(days, 0).placements(), folded=False)["layout"]["shapes"][0]["path"]


@pytest.mark.parametrize("seed", range(12))
def test_every_mixed_shop_gets_well_formed_charts(seed):
    strips = gantt_strips(handout_of(random_schedule(mixed_shop(seed, jobs=6), seed)).plan)
    boxes = [box for _, svg in strips for box in ElementTree.fromstring(svg).iter("rect")]
    assert boxes
    assert all(LEFT <= float(box.get("x")) <= WIDTH - float(box.get("width")) for box in boxes)


def test_a_shop_without_work_and_one_too_large_to_draw_still_get_a_report(monkeypatch):
    assert "No machine has any work." in Page(Schedule.checked(plain_shop([[(0, 0)]]), [0])).texts
    monkeypatch.setattr(printable, "MAX_OPERATIONS", 4)
    page = Page(week())
    assert "svg" not in page.tags
    assert "Dispatch list: Saw" in page.texts


def test_csv_lists_every_machine_and_disarms_formulas():
    data = dispatch_csv(handout_of(week(AWKWARD_ORDERS, ("Sierra nº 1", "-Lathe"))))
    rows = list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))
    assert [(row["Machine"], row["Order"]) for row in rows] == [
        ("Sierra nº 1", "'=1+1"),
        ("Sierra nº 1", "<b>x</b>"),
        ("Sierra nº 1", "[a](b)"),
        ("'-Lathe", "'=1+1"),
        ("'-Lathe", "<b>x</b>"),
    ]
    assert (rows[0]["Goes to"], rows[4]["End"]) == ("'-Lathe", "2027-03-09 11:00:00")
