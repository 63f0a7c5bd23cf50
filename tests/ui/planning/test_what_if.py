"""The What if page without a browser."""

import re
import time
from dataclasses import replace
from datetime import date, datetime

import pytest

from moql_core.formats.tables.editing.draft import Draft
from moql_core.model.errors import InputError
from moql_core.model.plan.schedule import Schedule
from moql_core.planning.history.changes import Breakdown, ExtraHours, OneMoreMachine
from moql_core.planning.history.shop import EditedShop, SavedShop
from moql_core.planning.whatif.scenarios import Scenario
from moql_core.runs.storage.scenarios import change_scenarios, saved_scenarios
from moql_core.ui.state import what_if_state as changes
from moql_core.ui.state.owner_state import OwnerState
from moql_core.ui.state.shop_library import ShopState
from tests.support.tables import grids
from tests.ui.pages import again, button, open_page, page_text, session_fixture  # noqa: F401

HOUR = 3600
SATURDAY = ExtraHours((date(2027, 3, 6),), 8 * HOUR, 16 * HOUR)
DATED = {
    "Operations": "job;machine;hours;due\nA;Saw;8;2027-03-05\n<b>B</b>;Saw;4;2027-03-07",
    "Plan": "start\n2027-03-05 08:00",
    "Shifts": "days;from;to\nMon-Fri;08:00;16:00",
}


@pytest.fixture(autouse=True)
def few_cycles(monkeypatch):
    monkeypatch.setitem(changes.EFFORTS, "Quick", 2)


def with_shop(session, sheets=DATED, scenarios=()):
    """A dated shop gets a published plan: A on Friday, and B on Monday morning."""
    draft = Draft("week", grids(**sheets))
    saved, shop = session.shops.put(SavedShop.new(EditedShop(draft.grids, draft))), draft.outcome.instance
    session.page_state.change(lambda _: OwnerState(saved.instance, shop=ShopState(saved)))
    if shop.calendar:
        plan = Schedule.checked(shop, [0, 8 * HOUR])
        session.records.publish(saved, plan, repr)
    change_scenarios(session.shops, saved.id, lambda _: scenarios)
    return saved.id


def press(page, label, tab="Scenarios"):
    button(page, label).click()
    page.session_state["what_if_tab"] = tab
    return again(page)


def compared(page, session):
    deadline = time.monotonic() + 200
    while (comparison := session.page_state.value.what_if.comparison).is_under_way and time.monotonic() < deadline:
        time.sleep(0.05)
        if not any(trial.live and trial.live.active for trial in comparison.trials):
            again(page)
    return tables(again(page))


def tables(page):
    return " ".join(each.proto.body for each in page.get("html") if "<table" in each.proto.body)


def shop_of(session):
    return session.page_state.value.shop.open.instance


def test_a_saturday_is_tried_adopted_and_undone(session):
    shop_id = with_shop(session)
    page = press(press(open_page("pages/What_if.py"), "New scenario"), "Add and compare")
    assert saved_scenarios(session.shops, shop_id) == (Scenario("Saturday 6 Mar", (SATURDAY,)),)
    row = compared(page, session).partition("&lt;b&gt;B&lt;/b&gt;")[2].partition("</tr>")[0]
    assert "Mon 8 Mar 12:00 <small>12 h late" in row
    assert re.search(r"Sat 6 Mar 12:00 <small>· 9\d%</small></td>$", row)
    assert "Expected late orders <small>spread 25%</small>" in tables(page)
    press(page, "Adopt")
    assert (len(shop_of(session).calendar.dated_shifts), saved_scenarios(session.shops, shop_id)) == (1, ())
    press(page, "Undo")
    assert (shop_of(session).calendar.dated_shifts, len(saved_scenarios(session.shops, shop_id))) == ((), 1)


def test_an_adopted_scenario_offers_the_plan_that_the_table_showed(session):
    shop_id = with_shop(session, scenarios=(Scenario("Saturday", (SATURDAY,)),))
    page = press(open_page("pages/What_if.py"), "Compare")
    compared(page, session)
    press(press(page, "Adopt"), "Publish its plan from the table")
    plan = session.records.plans.run(session.records.plans.entries(shop_id)[0].id).front[0]
    assert plan.instance.calendar.start_date(int(plan.starts[1])) == datetime(2027, 3, 6, 8)


def test_an_order_is_copied_whole_after_its_first_hours_have_left_the_shop(session):
    with_shop(session)
    saved = session.page_state.value.shop.open
    later = Draft("week", grids(**DATED | {"Operations": "job;machine;hours;status;remaining\nA;Saw;1;in progress;1"}))
    saved = session.shops.put(replace(saved, shop=EditedShop(later.grids, later)))
    session.page_state.change(lambda now: replace(now, shop=ShopState(saved)))
    page = open_page("pages/What_if.py")
    page.session_state["what_if_tab"] = "Promise a date"
    assert any("8 h of work" in each.value for each in again(page).caption)


def test_scenarios_wait_for_room_and_one_that_no_longer_fits_says_so(session):
    session.limits = replace(session.limits, runs_at_once=1)
    down = Breakdown("Saw", datetime(2027, 3, 5, 8), datetime(2027, 3, 5, 10))
    with_shop(session, scenarios=(Scenario("Gone", (OneMoreMachine("Drill"),)), Scenario("Down", (down,))))
    page = press(open_page("pages/What_if.py"), "Compare")
    assert "Mon 8 Mar 14:00" in compared(page, session)
    assert any("no longer fits" in each.value and "Drill" in each.value for each in page.caption)
    assert [live.run.cycles for live in session.page_state.value.what_if.runs] == [2, 2]
    press(page, "Compare")
    assert len(session.listing()) == 2


def test_only_what_the_shop_has_data_for_is_offered(session):
    with_shop(session, {"Operations": "job;machine;duration\nA;Saw;3"})
    page = press(open_page("pages/What_if.py"), "New scenario")
    assert page.segmented_control("change-kind").options == ["Breakdown", "One more machine", "Rush order"]


def test_a_shop_with_parts_is_asked_for_a_part_and_a_quantity(session):
    with_shop(session, {"Operations": "job;part;machine;quantity;setup (h);run time (min)\nA;Pin;Saw;10;1;6"})
    page = press(open_page("pages/What_if.py"), "New scenario")
    page.segmented_control("change-kind").set_value("Rush order")
    next(each for each in again(page).segmented_control if "A part" in each.options).set_value("A part")
    next(each for each in again(page).number_input if each.label == "Quantity").set_value(40)
    assert "1 step, 5 h of work: Saw" in [each.value.replace("\\", "") for each in again(page).caption]


def test_a_promise_becomes_an_order_and_a_published_plan(session):
    shop_id, tab = with_shop(session), "Promise a date"
    page = open_page("pages/What_if.py")
    page.session_state["what_if_tab"] = tab
    press(again(page), "Find a date", tab)
    session.page_state.value.what_if.enquiry.work.future.result(300)
    page.session_state["what_if_tab"] = tab
    again(page).date_input(f"promise-{shop_id}-wanted-day").set_value(date(2027, 3, 19))
    page.session_state["what_if_tab"] = tab
    assert "**100%** by Fri 19 Mar" in [each.value for each in again(page).markdown]
    assert any("On paper, Tue 9 Mar 12:00" in each.value.replace("\\", "") for each in page.caption)
    press(page, "Promise this", tab)
    assert (shop_of(session).jobs[-1].name, shop_of(session).jobs[-1].due_date.day) == ("New 1", 10)
    press(page, "Publish the plan that keeps it", tab)
    plan = session.records.plans.run(session.records.plans.entries(shop_id)[0].id).front[0]
    assert plan.starts.tolist() == [0, 8 * HOUR, 12 * HOUR]


def test_a_list_of_scenarios():
    saw = OneMoreMachine("Saw")
    listed = changes.with_scenario(changes.with_scenario((), Scenario(" A ", (saw,))), Scenario("A", (SATURDAY,)))
    assert [each.name for each in listed] == ["A", "A (2)"]
    twice = changes.with_change(listed, "A", saw)
    assert twice[0].changes == (saw, saw)
    assert changes.without_change(twice, "A", saw) == listed
    assert changes.without_change(listed, "A", saw) == changes.without_scenario(listed, "A") == listed[1:]
    with pytest.raises(InputError, match="has been deleted"):
        changes.with_change(listed, "B", saw)
    with pytest.raises(InputError, match="may have 7"):
        changes.with_scenario(listed[:1] * 7, listed[1])
