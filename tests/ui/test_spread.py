"""The pages with a shop that is not saved: the expected objectives on Solve, and the usual spread on Plan."""

from moql_core.formats.reading import read_source
from moql_core.methods.solver import solve
from moql_core.model.plan.objectives import EXPECTED_LATE_ORDERS
from moql_core.model.shop.editing import with_spread
from moql_core.ui.session import open_shop, state
from tests.ui.pages import again, button, front_figure, open_page, opened, page_text, session_fixture  # noqa: F401

ROWS = "A,Saw,10,30\nA,Mill,10,30\nB,Mill,12,24\nB,Saw,7,24\nC,Saw,5,40\nC,Mill,9,40\nD,Saw,20,45"


def shop_in(folder):
    (folder / "s.csv").write_text(f"job,machine,duration,due\n{ROWS}")
    return read_source(str(folder / "s.csv")).instance


def test_a_run_with_an_expected_objective_and_a_fractional_limit_opens_on_solve_and_plan(session, tmp_path):
    shop, goal = with_spread(shop_in(tmp_path), 0.3), {"objectives": "expected-late-orders,flow-time"}
    opened(session, solve(shop, "moql", cycles=20, **goal))
    page = open_page("dashboard.py")
    across = front_figure(page)["layout"]["xaxis"]
    assert ("Expected late orders (spread 30%)" in str(across["title"]), "dtick" in across) == (True, False)
    page.number_input("limit-expected-late-orders").set_value(1.25)
    again(page)
    assert state.now().controls.settings.limits == {EXPECTED_LATE_ORDERS: 1.25}
    assert "1.25" in str(page.query_params["limit-expected-late-orders"])
    assert "Against “safest”" in page_text(open_page("pages/Plan.py"))


def test_a_run_from_solve_gets_the_usual_spread_on_plan_and_its_tables_do_not(session, tmp_path):
    opened(session, run := solve(shop_in(tmp_path), "rules"))
    page = open_page("pages/Plan.py")
    button(page, "Shortest average lead time").click()
    (shown,) = (float(each.value) for each in again(page).metric if each.label == "Expected late")
    assert state.selection().schedule.decisions == run.front[-1].decisions
    assert shown == run.front[-1].on(with_spread(run.instance, 0.25)).value(EXPECTED_LATE_ORDERS)
    button(page, "Publish").click()
    again(page)
    assert open_shop.current_shop().instance.spread is None


def test_setting_the_spread_saves_the_shop_and_keeps_the_plan(session, tmp_path):
    opened(session, solve(shop_in(tmp_path), "rules"))
    page = open_page("pages/Plan.py")
    page.number_input("plan_spread-plan").set_value(50.0)
    page.session_state["plan_tab"] = "Orders"
    assert "with a spread of 50%" in page_text(again(page))
    assert open_shop.current_shop().instance.spread == 0.5
