"""The planner's pages without a browser: what each says after an undo, a rename and a restart."""

import re
from datetime import datetime

import pytest
from click.testing import CliRunner

import moql_core as moql
from moql_core.analysis.explain.lateness import lateness
from moql_core.cli import main
from moql_core.formats.benchmark import bundled
from moql_core.model.plan.front import Front
from moql_core.model.plan.objectives import DEFAULT_OBJECTIVES, EXPECTED_LATE_ORDERS, MOVED, TARDINESS
from moql_core.model.plan.run import Run, Settings
from moql_core.model.plan.schedule import Schedule
from moql_core.model.shop.editing import with_pins, with_spread
from moql_core.model.shop.instance import Pin
from moql_core.planning.history import edits
from moql_core.planning.history.changes import Report
from moql_core.planning.history.shop import EditedShop
from moql_core.planning.whatif import promise
from moql_core.runs.storage.records import Records
from moql_core.runs.storage.store import LOCAL_OWNER, Store
from moql_core.ui.planning import workplace
from moql_core.ui.replan.ticking import DONE, GOOD, LEFT, MACHINE, SCRAPPED, ticked
from moql_core.ui.session import open_shop, state
from moql_core.ui.session.hosting import service, start_service
from tests.planning.shops import CALENDAR, HOUR, moved_on, work, workbook
from tests.support.welding import RUN, SCHEDULE
from tests.ui.pages import again, button, open_page, opened, page_text, part, session_fixture  # noqa: F401

# On one saw, in this order, C is a day late. With C first, nothing is.
OPERATIONS = "job;step;machine;hours;due\nA;10;Saw;4;2027-03-08\nB;10;Saw;4;2027-03-08\nC;10;Saw;2;2027-03-05"
IN_ORDER, C_FIRST = (0, 4, 8), (2, 6, 0)


@pytest.fixture(autouse=True)
def owner(session):
    yield
    service().close()


def now():
    return service().session(LOCAL_OWNER)


def restart():
    service().close()
    start_service(shared=False)


def week(name="week.xlsx"):
    open_shop.open_file(workbook(Operations=OPERATIONS, **CALENDAR), name)
    return open_shop.current_shop()


def plan_of(shop, starts, objectives=DEFAULT_OBJECTIVES):
    return Schedule.checked(shop, [HOUR * start for start in starts], None, objectives)


def planned(saved, starts=C_FIRST):
    live = now().keep(Run(saved.instance, Settings("random"), Front([plan_of(saved.instance, starts)]), cycles=1))
    workplace.set_desk(saved, plan_run=live.id)
    now().records.choose(saved.id, live.run.front[0])
    return live


def replanned(saved):
    """From the plan in order, which is published."""
    workplace.publish(saved.id, plan_of(saved.instance, IN_ORDER))
    shop, objectives = now().records.of(saved).replanning().instance, (MOVED, TARDINESS)
    front = Front(plan_of(shop, starts, objectives) for starts in (IN_ORDER, C_FIRST))
    live = now().keep(Run(shop, Settings("random", objectives=objectives), front, cycles=1))
    workplace.set_desk(saved, replan_run=live.id, following=live.id)


def on_tab(script, name, page=None):
    page = page or open_page(f"pages/{script}.py")
    page.session_state[f"{script.lower()}_tab"] = name
    return again(page)


def typed(saved, row, text):
    cells = edits.Edits("Operations", "Operations", (edits.CellEdit(row, 3, text),))
    open_shop.change(saved.id, lambda shop: edits.with_edits(shop, cells))
    return open_shop.current_shop()


def warnings(page):
    return " ".join(each.value for each in page.warning).replace("\\", "")


def test_publishing_a_run_from_elsewhere_saves_its_shop(session):
    opened(session, RUN)
    page = open_page("pages/Plan.py")
    again(button(page, "Publish").click())
    (shop,) = session.shops.entries()
    (entry,) = session.records.plans.entries(shop.id)
    assert (shop.name, session.records.published(entry).schedule.operations) == ("welding", SCHEDULE.operations)
    assert "Published as plan 1" in page_text(page)
    assert len(page.tabs) == 5


def test_a_benchmark_has_nothing_to_publish(session):
    opened(session, moql.solve(bundled.load("la01"), "random", cycles=1))
    assert "Publish" not in [each.label for each in open_page("pages/Plan.py").button]


def test_a_run_of_an_edit_that_was_undone_is_outdated_under_any_name():
    saved = week()
    live = planned(typed(saved, 1, "1"))
    open_shop.change(saved.id, EditedShop.undone)
    open_shop.rename(saved.id, "March")
    restart()
    state.open_run(now().open(live.id))
    page = open_page("pages/Plan.py")
    assert "This plan is outdated.** The shop has changed" in warnings(page)
    assert button(page, "Publish").disabled
    open_shop.change(saved.id, EditedShop.redone)
    again(button(again(page), "Publish").click())
    assert [(shop.name, len(now().records.plans.entries(shop.id))) for shop in now().shops.entries()] == [("March", 1)]


def test_each_shop_keeps_its_working_plan_goal_and_freeze():
    saved = week()
    planned(saved, IN_ORDER)
    workplace.set_desk(saved, freeze=4.0)
    open_page("pages/Plan.py").toggle(f"plan_on_time-{saved.id}").set_value(False).run()
    other = week("other.xlsx")
    page = open_page("pages/Plan.py")
    assert "There is no schedule yet for **other**" in page_text(page)
    assert (page.toggle[0].value, workplace.desk_of(other).freeze) == (True, 0)
    again(button(page, "Go on with week").click())
    open_shop.rename(saved.id, "March")
    restart()
    page = open_page("pages/Plan.py")
    assert ([each.value for each in page.metric][2], page.toggle(f"plan_on_time-{saved.id}").value) == ("1 of 3", False)
    assert open_page("pages/What_if.py") and workplace.desk_of(open_shop.current_shop()).freeze == 4


def test_changes_are_against_the_plan_that_the_floor_has():
    saved = week()
    replanned(saved)
    page = on_tab("Replan", "Replan")
    assert "Best found.** Against published plan 1: 1 operation moved" in page_text(page)
    button(page, "Publish").click()
    assert "Against published plan 1.** 1 operation moved" in page_text(on_tab("Replan", "Replan", page))
    page = on_tab("Replan", "Replan", page)
    assert [row[1][:2] for row in part(page, "replan_choices")["rows"]] == [["Nothing moves, Best found", "0"]]
    now().records.choose(saved.id, plan_of(saved.instance, IN_ORDER))
    assert "Against published plan 2: 1 operation moved" in page_text(on_tab("Replan", "Replan", page))
    now().records.restore(saved.id, now().records.plans.entries(saved.id)[1].id)
    assert "Against published plan 2.** 1 operation moved" in page_text(on_tab("Replan", "Hand over", page))


def test_a_pin_keeps_the_front_and_says_which_plans_break_it():
    saved = week()
    replanned(saved)
    shop = saved.instance
    open_shop.change(saved.id, lambda edited: edits.with_changed_pins(edited, shop, with_pins(shop, {2: Pin(0, 0)})))
    page = on_tab("Replan", "Replan")
    assert (len(part(page, "replan_choices")["rows"]), button(page, "Publish").disabled) == (2, False)
    now().records.choose(saved.id, now().open(workplace.desk_of(saved).replan_run).run.front[0])
    page = on_tab("Replan", "Replan", page)
    assert "C step 10 is pinned to Saw at Fri 5 Mar 08:00, and this plan has it elsewhere" in page_text(page)
    assert len(part(page, "replan_choices")["rows"]) == 2


def test_a_promise_first_says_what_a_delay_has_done():
    saved = week()
    plan = plan_of(saved.instance, C_FIRST)
    workplace.publish(saved.id, plan)
    open_shop.change(saved.id, lambda edited: moved_on(edited, plan, datetime(2027, 3, 5, 10), C10=9.0))
    page = on_tab("What_if", "Promise a date")
    button(page, "Find a date").click()
    on_tab("What_if", "Promise a date", page)
    state.now().what_if.enquiry.work.future.result(300)
    assert warnings(on_tab("What_if", "Promise a date", page)) == (
        "The shop has changed since published plan 1 was made. Carried over with nothing moved, it has 3 orders done "
        "later, and 2 late orders where it had none."
    )


def test_two_promises_and_their_terms_hold(monkeypatch):
    monkeypatch.setattr(promise, "EFFORT", promise.Effort(2, 2, 2, 2, 2, fewest=2))
    open_shop.open_example("example-shop")
    saved = open_shop.current_shop()
    first = min(moql.solve(saved.instance, "rules", objectives=("tardiness", "makespan")).front, key=lateness)
    workplace.publish(saved.id, first)
    workplace.set_desk(saved, freeze=16.0)
    page = open_page("pages/What_if.py")
    for like in ("00416", "00429"):
        on_tab("What_if", "Promise a date", page).selectbox(f"promise-{saved.id}-like").select(like)
        button(page, "Find a date").click()
        on_tab("What_if", "Promise a date", page)
        state.now().what_if.enquiry.work.future.result(300)
        on_tab("What_if", "Promise a date", page).button("take-NONE_IS_MADE_LATE").click()
    button(on_tab("What_if", "Promise a date", page), "Publish the plan that keeps it").click().run()
    entry, plan = now().records.of(open_shop.current_shop()).published
    assert (entry.number, len(plan.instance.jobs), lateness(first).late_orders, lateness(plan).late_orders) == (
        2,
        62,
        0,
        0,
    )
    assert all(new == old for old, new in zip(first.operations, plan.operations, strict=False) if old.start < 16)


def test_the_morning_page_shows_what_the_night_job_published(tmp_path):
    saved = week()
    replanned(saved)
    page = open_page("pages/Replan.py")
    (tmp_path / "monday.csv").write_text("job;step;machine;hours\nB;10;Saw;2")
    for words in (f"update week {tmp_path}/monday.csv --now 2027-03-08", "plan week --cycles 1 --publish"):
        assert CliRunner().invoke(main, ["shops", *words.split()]).exit_code == 0
    assert "The floor has plan 2. From Mon 8 Mar 00:00, 1 order" in str(
        [each.proto.body for each in again(page).get("html")]
    )
    assert work(open_shop.current_shop().instance) == {"B": "Saw 2"}


def test_of_a_tick_and_a_time_left_the_one_that_was_edited_last_counts():
    row = week().shop.standing.steps.ref(0), "Saw"

    def left(shown, edits):
        return ticked(Report(*row, shown), edits).left

    assert [left(0, {LEFT: 1.5}), left(1, {DONE: True}), left(None, {LEFT: 0})] == [1.5, 0, 0]
    assert [left(0, {DONE: False}), left(1, {LEFT: None}), left(0, {LEFT: None}), left(2, {DONE: False})] == [
        None,
        None,
        0,
        2,
    ]
    assert ticked(Report(*row, 1), {MACHINE: "Mill"}) == Report(row[0], "Mill", 1)
    counted = ticked(ticked(Report(*row, 0), {GOOD: 21}), {SCRAPPED: 2})
    assert counted == Report(*row, None, good=21, scrapped=2)
    assert ticked(counted, {DONE: True}) == Report(*row, 0, scrapped=2)
    assert not ticked(ticked(counted, {SCRAPPED: None}), {GOOD: None}).has_begun


def test_the_spread_is_the_usual_one_until_it_is_set_and_the_figures_follow_it():
    def shown(page):
        (expected,) = (each.value for each in page.metric if each.label == "Expected late")
        return re.search(r"a spread of (\S+),", page_text(page))[1], float(expected)

    def expected(spread):
        return plan_of(with_spread(saved.instance, spread), C_FIRST).value(EXPECTED_LATE_ORDERS)

    saved = week()
    planned(saved)
    page = on_tab("Plan", "Orders")
    assert shown(page) == ("25%", expected(0.25))
    button(page, "Publish").click().run()
    assert open_shop.current_shop().shop.draft.grids == saved.shop.draft.grids
    assert Records(Store(), LOCAL_OWNER).of(saved).shop.spread is None
    page.number_input(f"plan_spread-{saved.id}").set_value(90.0)
    assert shown(on_tab("Plan", "Orders", page)) == ("90%", expected(0.9)) != ("90%", expected(0.25))
    assert "Outdated" not in page_text(page)
    assert Records(Store(), LOCAL_OWNER).of(open_shop.current_shop()).shop.spread == 0.9
    typed(saved, 2, "3")
    assert shown(on_tab("Plan", "Orders", page)) == ("90%", expected(0.9))
    assert "Outdated" in page_text(page)
    open_shop.change(saved.id, lambda shop: shop.undone().undone())
    assert shown(on_tab("Plan", "Orders", page)) == ("25%", expected(0.25))
