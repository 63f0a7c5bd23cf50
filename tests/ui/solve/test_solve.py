"""States of Solve and Compare that need no browser, or that a browser test cannot set up."""

import tomllib
from dataclasses import replace

import pytest
from streamlit import config
from streamlit.testing.v1 import AppTest

import moql_core as moql
from moql_core.formats.runfile.run_file import load_run
from moql_core.methods.base import Parameter
from moql_core.methods.catalogue import METHODS
from moql_core.model.plan.objectives import DEFAULT_OBJECTIVES
from moql_core.model.plan.run import Proof, Settings
from moql_core.ui.state.compare_state import CompareState, Upload
from moql_core.ui.state.owner_state import OwnerState, with_instance
from tests.browser.driving.harness import ROOT
from tests.runs.support import ended
from tests.ui.pages import again, button, front_figure, opened, page_text, session_fixture, solve_page  # noqa: F401


def test_the_checkout_serves_this_computer_only_and_reports_nothing():
    settings = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text())
    assert (settings["server"]["address"], settings["browser"]["gatherUsageStats"]) == ("127.0.0.1", False)
    for section in ("server", "browser", "client", "runner", "global"):
        for name in settings[section]:
            config.get_option(f"{section}.{name}")  # Streamlit only warns of a name that it no longer knows.


def test_a_benchmark_opens_on_the_papers_method_and_any_other_shop_on_moql_plus(session):
    page = solve_page()
    assert page.pills[0].value == "moql"
    assert [(each.label[-1], each.value) for each in page.slider[:3]] == [("α", 0.1), ("γ", 0.8), ("ε", 0.2)]
    page.slider(key="setting-moql-epsilon").set_value(0.5)
    again(page).selectbox(key="instance-name").set_value("example-shop")
    assert again(page).pills[0].value == "moql-plus"
    named = [each.label for each in page.sidebar.expander[-1].slider]
    assert named == ["Trust in a better outcome", "Memory of old outcomes", "Share of new tries"]
    page.selectbox(key="instance-name").set_value("la01")
    assert again(page).slider(key="setting-moql-epsilon").value == 0.5


def test_three_methods_are_in_view_and_one_from_the_rest_joins_them(session):
    page, in_view = solve_page(), ["MOQL as published", "MOQL+", "PASA (our reconstruction)"]
    assert page.pills[0].options == [*in_view, "More"]
    page.pills[0].set_value("More")
    assert (again(page).pills[0].value, len(page.pills[0].options)) == ("moql", 7)
    page.pills[0].set_value("random")
    assert again(page).pills[0].options == [*in_view, "Random choice", "More"]


@pytest.mark.parametrize(
    ("box", "text"),
    [("seed", "-3"), ("seed", "1.5"), ("seed", ""), ("seed", "9" * 30), ("seconds", "0"), ("seconds", "1,5")],
)
def test_no_run_starts_while_a_box_holds_a_bad_value(session, box, text):
    page = solve_page(method="moql", cycles="2", pace="0")
    page.text_input(key=f"setting-{box}").set_value(text)
    button(again(page), "Run").click()
    assert "Nothing was started" in again(page).main.error[0].value
    assert (page.text_input(key=f"setting-{box}").value, len(page.sidebar.error), session.runs()) == (text, 1, [])
    page.text_input(key=f"setting-{box}").set_value("120")
    button(again(page), "Run").click()
    assert not again(page).error
    assert getattr(session.runs()[0].run.settings, box) == 120


@pytest.mark.parametrize("go_on", [False, True])
def test_a_run_can_go_on_from_the_front_on_screen(session, monkeypatch, go_on):
    run = moql.solve(moql.read("ft06"), "moql", cycles=20)
    opened(session, run)
    starts = []
    monkeypatch.setattr(session, "start", lambda shop, settings, pace, start: starts.append(start) or session.keep(run))
    page = solve_page(method="moql-plus")
    page.toggle(key="setting-moql-plus-from-front").set_value(go_on)
    button(again(page), "Run").click()
    again(page)
    assert starts == [run.front if go_on else None]


def test_lifting_the_last_limit_brings_in_the_other(session):
    page = solve_page(method="moql", seconds="2")
    page.text_input(key="setting-seconds").set_value("")
    again(page)
    settings = session.page_state.value.controls.settings
    assert (settings.cycles, settings.seconds) == (5_000, None)


def test_a_method_that_is_not_installed_says_how_to_get_it(session, monkeypatch):
    monkeypatch.setattr(METHODS["pasa"], "unavailable", lambda: "install the extra first")
    page = solve_page(method="pasa")
    assert [warning.value for warning in page.sidebar.warning] == ["install the extra first"]
    assert button(page, "Run").disabled


@pytest.mark.parametrize("complete", [False, True])
def test_proven_points_and_a_complete_front_are_marked(session, complete):
    run = moql.solve(moql.read("ft06"), "moql", cycles=500)
    proven = run.front.points if complete else run.front.points[:1]
    opened(session, replace(run, proof=Proof(frozenset(proven), complete)))
    page = solve_page()
    words = f"{len(proven)} proven: front {'complete' if complete else 'not proven complete'}"
    assert any(words in text.value for text in page.markdown)
    (ours,) = (trace for trace in front_figure(page)["data"] if trace["meta"] == "run")
    assert len(run.front) > 1
    assert ours["marker"]["symbol"] == ["star"] * len(proven) + ["circle"] * (len(run.front) - len(proven))
    assert button(page, "More cycles").disabled == complete


def test_the_link_to_a_timed_run_holds_the_cycle_that_it_reached(session):
    run = moql.solve(moql.read("ft06"), "moql", seconds=0.01, seed=7)
    opened(session, run)
    link = solve_page().code[0].value
    assert f"cycles={run.cycles}&seed=7&run=1" in link
    assert "seconds" not in link


def test_compare_takes_the_runs_sent_to_it_and_names_what_differs(session):
    shop = moql.read("ft06")
    earlier = session.keep(moql.solve(shop, "moql", cycles=20, alpha=0.5))
    opened(session, moql.solve(shop, "moql", cycles=20))
    session.page_state.change(lambda state: replace(state, compared={shop.fingerprint: CompareState((earlier.id,))}))
    page = AppTest.from_file(ROOT / "pages" / "Compare.py", default_timeout=60)
    drawn = {trace["name"]: trace for trace in front_figure(again(page))["data"] if "ids" in trace}
    assert set(drawn) == {f"MOQL as published, alpha {a}" for a in (0.1, 0.5)} | {"Stored PASA (our reconstruction)"}
    assert drawn["MOQL as published, alpha 0.5"]["x"] == [each.makespan for each in earlier.run.front]


def test_a_control_of_the_method_that_was_left_does_not_spoil_the_next_run(session):
    page = solve_page(instance="ft06", method="moql-plus")
    page.pills(key="setting-method").set_value("moql")
    page.toggle(key="setting-moql-plus-learning").set_value(False)
    button(again(page), "Run").click()
    assert not again(page).error
    (job,) = session.runs()
    assert (job.run.settings.method, job.run.settings.parameters["alpha"]) == ("moql", 0.1)


def test_a_front_keeps_its_own_settings_when_the_controls_move(session):
    opened(session, moql.solve(moql.read("ft06"), "moql", cycles=20, alpha=0.3, seed=7))
    page = solve_page(method="moql", alpha="0.3", cycles="20", seed="7")
    line = "MOQL as published · α 0.3 · γ 0.8 · ε 0.2 · seed 7 · up to 20 cycles"
    assert f"{line}]" in page_text(page)
    page.slider(key="setting-moql-alpha").set_value(0.9)
    assert f"{line} :orange[· the controls differ]" in page_text(again(page))


@pytest.mark.parametrize("script", ["dashboard.py", *(f"pages/{name}.py" for name in ("Compare", "Plan", "Learn"))])
def test_a_run_of_another_instance_shows_on_every_page_and_can_be_stopped(session, script):
    job = session.start(moql.read("ft06"), Settings("random", cycles=5_000_000), pace_seconds=86_400)
    page = again(AppTest.from_file(ROOT / script, default_timeout=60))
    assert f"Running 0%] {METHODS['random'].label} on ft06" in page_text(page)
    button(page, "Stop it").click()
    assert "on ft06" not in page_text(again(page))
    assert job.status == "stopped"


def test_a_link_runs_afresh_whatever_was_left_switched_on(session):
    afresh = moql.solve(moql.read("ft06"), cycles=2)
    opened(session, moql.solve(moql.read("ft06"), "moql", cycles=20))
    again(solve_page(method="moql-plus").toggle(key="setting-moql-plus-from-front").set_value(True))
    page = solve_page(instance="ft06", method="moql-plus", cycles="2", pace="0", run="1")
    job = ended(session.runs()[0])
    assert job.run.evaluations == afresh.evaluations
    assert "cycles=2&seed=1&run=1" in again(page).code[0].value


@pytest.mark.parametrize("how", ["warm start", "continued from its file"])
def test_no_link_is_offered_for_a_run_that_it_would_not_repeat(session, how):
    first = moql.solve(moql.read("ft06"), cycles=2)
    if how == "warm start":
        job = session.start(first.instance, first.settings, start=first.front)
    else:
        job = session.keep(first)
        job.more(2)
    opened(session, load_run(session.run_file(ended(job).id)).run)
    page = solve_page()
    assert not page.code
    assert "from an earlier front" in page_text(page)


def test_the_link_repeats_a_run_that_got_more_cycles_at_once(session):
    shop = moql.read("la01")
    job = ended(session.start(shop, Settings("moql-plus", cycles=2)))
    job.more(2)
    session.page_state.change(lambda _: OwnerState(shop, run_id=ended(job).id))
    assert "cycles=4&" in solve_page().code[0].value
    assert job.run.front.points == moql.solve(shop, cycles=4).front.points


@pytest.mark.parametrize(("method", "promised"), [("moql-plus", False), ("moql", True)])
def test_a_stored_run_that_may_have_gone_on_from_a_front_is_not_promised_to_repeat(session, method, promised):
    """The first release kept no trace of that."""
    opened(session, moql.solve(moql.read("ft06"), method, cycles=2))
    page = solve_page()
    assert "cycles=2&" in page.code[0].value
    assert ("This link repeats the run." in [each.value for each in page.caption]) == promised


def test_whole_numbers_and_choices_get_their_own_controls(session, monkeypatch):
    beams, order = Parameter("beams", "B", 3, "", 1, 9), Parameter("order", "O", "first", "", choices=("first", "last"))
    monkeypatch.setattr(METHODS["pasa"], "parameters", (beams, order))
    page = solve_page(method="pasa")
    page.slider(key="setting-pasa-beams").set_value(5)
    page.selectbox(key="setting-pasa-order").set_value("last")
    again(page)
    assert repr(session.page_state.value.controls.settings.parameters) == "{'beams': 5, 'order': 'last'}"


@pytest.mark.parametrize(("encoding", "name"), [(None, "Inspección"), ("cp1251", "Inspecciуn")])
def test_the_upload_reads_a_file_in_the_encoding_that_was_chosen(session, encoding, name):
    page = solve_page()
    button(page, "Upload").click()
    next(box for box in again(page).selectbox if box.label == "Encoding").set_value(encoding)
    data = "job,machine,duration\nA,Inspección,3\n".encode("cp1252")
    (uploader,) = (each for each in again(page).file_uploader if "policy" not in each.label)
    uploader.set_value(("shop.csv", data, "text/csv"))
    again(page)
    assert [machine.name for machine in session.page_state.value.instance.machines] == [name]


def test_an_uploaded_run_that_left_budget_reads_stopped(session):
    run = moql.solve(moql.read("ft06"), "moql", cycles=20)
    assert session.keep(run).status == "finished"
    assert session.keep(replace(run, settings=replace(run.settings, cycles=50))).status == "stopped"
    assert session.keep(moql.solve(run.instance, "rules", seconds=100)).status == "finished"


def test_compare_flags_an_impossible_point_and_does_not_draw_it(session):
    shop = moql.read("abz7")
    uploads = CompareState(
        uploads={"paper.csv": Upload(((597, 9000), (700, 12500)), DEFAULT_OBJECTIVES, shop.fingerprint)}
    )
    session.page_state.change(lambda _: OwnerState(shop, compared={shop.fingerprint: uploads}))
    page = again(AppTest.from_file(ROOT / "pages" / "Compare.py", default_timeout=60))
    assert "makespan below 656" in page.warning[0].value
    assert [trace["x"] for trace in front_figure(page)["data"] if trace.get("name") == "paper.csv"] == [[700]]


def test_a_readers_warning_is_in_plain_sight_and_comes_back_with_its_shop(session):
    own = replace(moql.read("ft06"), name="mine")
    session.page_state.change(lambda _: with_instance(OwnerState(), own, ["A note"], ["It may be cut off"]))
    page = solve_page()
    assert [each.value for each in page.main.warning] == ["It may be cut off"]
    page.selectbox(key="instance-name").set_value("la01")
    assert not again(page).warning
    page.selectbox(key="instance-name").set_value("own")
    assert [each.value for each in again(page).main.warning] == ["It may be cut off"]


def test_the_address_of_a_page_that_was_left_is_not_taken_for_a_link(session):
    page = solve_page(instance="ft06", seed="7")
    again(page.switch_page("pages/Runs.py")).switch_page("dashboard.py")
    page.query_params = {"view": "steps", "instance": "la01", "seed": "2"}
    again(page)
    state = session.page_state.value
    assert (state.instance.name, state.controls.settings.seed) == ("ft06", 7)
    assert not page.warning
