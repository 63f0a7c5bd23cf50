"""Objectives and limits on Solve, Compare and Runs, on a shop small enough to work out by hand.

One saw. A takes 4 and is due at 4, B takes 1 and is due at 4, C takes 2 and is due at 7. A or B must be late.
B C A has flow time 11 and tardiness 3. B A C has 13 and 1. A B C has 16 and 1.
"""

from dataclasses import replace

import pytest

import moql_core as moql
from moql_core.methods.catalogue import compile_kernels
from moql_core.model.errors import Fault
from moql_core.model.plan.front import Front
from moql_core.model.plan.objectives import DEFAULT_OBJECTIVES, FLOW_TIME, LATE_ORDERS, TARDINESS, problem_key
from moql_core.model.plan.run import Run, Settings
from moql_core.model.plan.schedule import Schedule
from moql_core.model.shop.instance import Instance
from moql_core.model.shop.parts import Changeover, Job, Machine, Mode, Operation
from moql_core.runs.execution.compiler import Compiler
from moql_core.ui.session import references
from moql_core.ui.state.compare_state import CompareState, Upload
from moql_core.ui.state.owner_state import OwnerState, with_instance, with_opened_run
from tests.runs.support import ended
from tests.ui.pages import again, button, front_figure, open_page, page_text, part, session_fixture, solve_page  # noqa: F401


def saw(due_a=4):
    orders = ("A", 4, due_a), ("B", 1, 4), ("C", 2, 7)
    jobs = tuple(Job(name, (Operation((Mode(0, time),)),), due=due) for name, time, due in orders)
    return Instance("saw", jobs, (Machine("Saw"),))


SHOP, PAIR = saw(), (TARDINESS, FLOW_TIME)
B_C_A, B_A_C = [3, 0, 1], [1, 0, 5]


def run_of(*starts, shop=SHOP, objectives=PAIR, limits=None):
    front = Front(Schedule.checked(shop, each, objectives=objectives) for each in starts)
    return Run(shop, Settings("random", cycles=1, objectives=objectives, limits=limits or {}), front, cycles=1)


def show(session, run, beside=(), uploads=None):
    compared = {SHOP.fingerprint: CompareState(tuple(session.keep(each).id for each in beside), uploads or {})}
    session.page_state.change(lambda _: with_opened_run(OwnerState(compared=compared), session.keep(run).id, run))


def drawn(page):
    traces = (trace for trace in front_figure(page)["data"] if "name" in trace and trace["meta"] != "rule")
    return sorted(list(zip(trace["x"], trace["y"], strict=True)) for trace in traces)


def text_of(alerts):
    return " ".join(each.value for each in alerts).replace("\\", "")


def test_a_plain_shop_has_no_new_controls_and_the_address_of_old(session):
    session.page_state.change(lambda _: OwnerState(SHOP))
    page = solve_page(objectives="tardiness,flow-time", **{"limit-makespan": "7"})
    assert page.selectbox(key="objective-0").value == "tardiness"
    page.selectbox(key="instance-name").set_value("la01")
    assert [box.label for box in again(page).selectbox] == ["Instance", "Family"]
    assert not [name for name in page.query_params if name.startswith(("objectives", "limit"))]


def test_a_link_that_asks_for_what_the_shop_lacks_says_so(session):
    page = solve_page(instance="la01", objectives="tardiness,makespan")
    assert "tardiness needs due dates, and la01 has none" in text_of(page.warning)
    assert set(session.page_state.value.controls.settings.objectives) == set(DEFAULT_OBJECTIVES)


def test_stored_fronts_and_best_values_follow_their_objectives(session):
    figure = front_figure(solve_page(instance="ft06", objectives="flow-time,makespan"))
    (stored,) = (trace for trace in figure["data"] if trace["meta"] == "stored")
    assert (min(stored["x"]), min(stored["y"]), figure["layout"]["shapes"][0]["y0"]) == (265, 55, 55)
    ft06 = moql.read("ft06")
    dated = replace(ft06, name="dated", jobs=tuple(replace(job, due=40) for job in ft06.jobs))
    known = references.References(dated, PAIR)
    assert known.stored is None


def test_a_run_has_the_chosen_objectives_and_limits_and_shows_every_value(session):
    compile_kernels("random")
    session.page_state.change(lambda _: OwnerState(SHOP))
    page = solve_page(method="random", cycles="50", pace="0")
    page.selectbox(key="objective-0").set_value("late-orders")
    page.number_input(key="limit-tardiness").set_value(1)
    button(again(page), "Run").click()
    again(page)
    ended(session.runs()[0])
    assert drawn(again(page)) == [[(1, 13)]]
    assert front_figure(page)["layout"]["xaxis"]["dtick"] == 1
    table = part(page, "points")
    assert table["headings"] == ["Schedule", "Late orders", "Flow time", "Makespan", "Tardiness"]
    assert table["rows"][0][1] == ["Point 1", "1", "13", "7", "1"]
    assert "Makespan 7 · Tardiness 1" in page_text(page)
    assert "objectives=late-orders%2Cflow-time&limit-tardiness=1&" in page.code[0].value


def test_a_run_outside_its_limits_names_the_orders_in_the_way(session):
    show(session, run_of(B_A_C, limits={LATE_ORDERS: 0}))
    page = solve_page()
    assert "No plan was found that keeps the limits" in text_of(page.warning)
    assert "In the way: A." in text_of(page.warning)
    assert "nearest] :orange-badge[Breaks a limit]" in page_text(page)
    assert "In the way: A." in text_of(open_page("pages/Compare.py").warning)
    listed = " ".join(each.proto.body for each in open_page("pages/Runs.py").get("html"))
    assert "late orders ≤ 0" in listed
    assert "No schedule keeps its limits" in listed


@pytest.mark.parametrize("cure", ["", " Settle it with --column Weight=ignore"])
def test_the_weights_are_asked_about_only_when_they_would_be_used(session, cure):
    doubt = Fault(f"Is Weight in kilograms?{cure}")
    session.page_state.change(lambda _: OwnerState(replace(SHOP, weights_in_doubt=doubt)))
    page = solve_page(objectives="late-orders,makespan")
    assert not page.warning
    page.selectbox(key="objective-0").set_value("tardiness")
    assert text_of(again(page).warning).endswith("Is Weight in kilograms?")
    assert button(page, "Run").disabled
    session.page_state.change(lambda state: with_instance(state, SHOP))
    assert not again(page).warning


def test_the_rules_of_a_special_shop_are_compiled_in_the_background(session, monkeypatch):
    asked = []
    monkeypatch.setattr(references, "is_compiled", lambda method, shop: not shop.has_special_rules)
    monkeypatch.setattr(references, "rule_schedules", lambda *_: pytest.fail("compiled in the page's thread"))
    monkeypatch.setattr(Compiler, "is_ready", lambda *_: False)
    monkeypatch.setattr(Compiler, "prepare_for", lambda _, shop: asked.append(("the usual method", shop)))
    monkeypatch.setattr(Compiler, "request", lambda _, *methods, instance: asked.append((methods, instance)))
    shop = replace(SHOP, changeovers=(Changeover(None, "", "", 1),))
    session.page_state.change(lambda _: OwnerState(shop))
    solve_page()
    assert asked == [("the usual method", shop), (("rules",), shop)]


def test_compare_judges_other_runs_by_its_own_objectives_and_limits(session):
    show(session, run_of(B_C_A, B_A_C), [run_of(B_C_A, objectives=DEFAULT_OBJECTIVES)])
    page = open_page("pages/Compare.py")
    assert drawn(page) == [[(1, 13), (3, 11)], [(3, 11)]]
    assert "searched for makespan and total flow time, and is judged here by weighted tardiness" in text_of(page.info)
    page.number_input(key="limit-tardiness").set_value(2)
    assert drawn(again(page)) == [[(1, 13)]]
    assert "none of its schedules keeps the limits" in text_of(page.info)


def test_compare_leaves_out_a_run_for_other_due_dates_only_where_they_count(session):
    show(session, run_of(B_A_C), [run_of(B_C_A, shop=saw(due_a=9))])
    page = open_page("pages/Compare.py")
    assert drawn(page) == [[(1, 13)]]
    assert "other due dates" in text_of(page.info)
    page.selectbox(key="objective-0").set_value("makespan")
    assert drawn(again(page)) == [[(7, 11)], [(7, 13)]]


def test_an_uploaded_front_is_turned_round_but_never_read_as_other_objectives(session):
    show(session, run_of(B_A_C), uploads={"a.csv": Upload(((3, 12),), PAIR, problem_key(SHOP, PAIR))})
    page = open_page("pages/Compare.py")
    page.selectbox(key="objective-0").set_value("flow-time")
    assert drawn(again(page)) == [[(12, 3)], [(13, 1)]]
    page.selectbox(key="objective-0").set_value("makespan")
    assert drawn(again(page)) == [[(7, 1)]]
    assert "gives only weighted tardiness and total flow time" in text_of(page.info)


def test_pasa_is_run_with_the_pages_objectives_and_limits(session, monkeypatch):
    run, asked = run_of(B_A_C, limits={LATE_ORDERS: 1}), []
    show(session, run)
    monkeypatch.setattr(session, "start", lambda shop, settings: asked.append(settings) or session.keep(run))
    again(open_page("pages/Compare.py").button(key="run-pasa").click())
    assert [(each.method, each.objectives, each.limits) for each in asked] == [("pasa", PAIR, {LATE_ORDERS: 1})]


@pytest.mark.parametrize("view", ["steps", "by-hand"])
def test_learn_keeps_to_its_own_shop_beside_one_with_special_rules(session, view):
    shop = replace(SHOP, changeovers=(Changeover(None, "", "", 1),))
    session.page_state.change(lambda _: with_instance(OwnerState(), shop))
    page = open_page("pages/Learn.py", instance="own", view=view)
    assert "a lesson needs a plain shop" in text_of(page.warning)
    assert page.selectbox[0].value == "teach4x3"


def test_a_link_to_an_expected_objective_says_only_what_the_shop_lacks(session):
    page = solve_page(instance="example-shop", objectives="makespan,expected-tardiness")
    assert "expected-tardiness needs a spread, and example-shop has none" in text_of(page.warning)
