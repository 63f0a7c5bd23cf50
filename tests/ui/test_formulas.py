"""A student's own formulas on Solve, Learn and Study."""

import html
import re
from concurrent.futures import wait

import pytest

from moql_core import generate, read, solve
from moql_core.ui.state import study_state
from tests.ui.pages import (
    again,
    button,
    front_figure,
    open_page,
    opened,
    page_text,
    session_fixture,  # noqa: F401
    solve_page,
)


def box(page, label):
    return next(each for each in page.text_input if each.label == label)


def cards(page):
    markup = " ".join(each.proto.body for each in page.get("html") if 'class="learn' in each.proto.body)
    return " ".join(html.unescape(re.sub("<[^>]+>", "", markup.replace("</div>", " "))).split())


def test_the_variant_takes_over_the_settings_and_keeps_a_bad_formula_in_its_box(session):
    page = solve_page(method="moql", alpha="0.5", cycles="20")
    assert len(page.text_input) == 2 and "MOQL variant" not in str(page.get("button_group"))
    again(button(page, "Change the rewards or state").click().run())
    again(box(page, "Final reward").set_value("1 /  objectve").run())
    assert "did you mean objective" in page.sidebar.error[0].value
    assert box(page, "Final reward").value == "1 / objectve"
    again(button(page, "Run").click().run())
    assert not session.runs()
    settings = session.page_state.value.controls.settings
    assert (settings.method, settings.parameters["alpha"], settings.cycles) == ("moql-variant", 0.5, 20)


def test_a_link_carries_formulas_and_never_runs_another_in_place_of_a_bad_one(session):
    page = solve_page(method="moql", reward="-duration + 1", state="length")
    assert box(page, "Local reward").value == "-duration + 1"
    assert session.page_state.value.controls.settings.method == "moql-variant"
    page = solve_page(method="rules", rule="exit()", run="1")
    assert "there is no function" in page.sidebar.error[0].value and not session.runs()


def test_the_papers_front_for_the_same_seed_and_cycles_stands_beside_a_variants(session, monkeypatch):
    asked, submit = [], session.batch.submit
    monkeypatch.setattr(session.batch, "submit", lambda *run, **how: asked.append(submit(*run, **how)) or asked[-1])
    opened(session, solve(read("la01"), "moql", cycles=30, seed=4, epsilon=0.5, reward="work_left"))
    page = solve_page()
    wait(asked)
    traces = {trace["name"]: trace for trace in front_figure(again(page))["data"] if "name" in trace}
    paper = traces["MOQL as published"]
    published = solve(read("la01"), "moql", cycles=30, seed=4, epsilon=0.5)
    assert tuple(zip(paper["x"], paper["y"], strict=True)) == published.front.points
    assert "MOQL variant" in traces and any("PASA" in name for name in traces)
    assert "pasa" not in {each.result().settings.method for each in asked}
    assert "MOQL variant · α 0.1 · γ 0.8 · ε 0.5 · work_left; queue_work - duration" in page_text(page)


def test_a_shop_without_a_stored_front_gets_a_run_of_pasa_with_as_many_schedules(session, monkeypatch):
    asked, submit, shop = [], session.batch.submit, generate(6, 4)
    monkeypatch.setattr(session.batch, "submit", lambda *run, **how: asked.append(submit(*run, **how)) or asked[-1])
    opened(session, solve(shop, "moql", cycles=100, seed=4, state="length"))
    page = solve_page()
    wait(asked)
    (pasa,) = (trace for trace in front_figure(again(page))["data"] if trace.get("meta") == "pasa")
    assert tuple(zip(pasa["x"], pasa["y"], strict=True)) == solve(shop, "pasa", schedules=200, seed=4).front.points


@pytest.mark.parametrize(
    ("query", "shown"),
    [
        ({"step": "2", "reward": "-duration"}, "r = -duration = -2 = -2 Q ← 0 + 0.1 × (-2 + 0.8 × 0 − 0) = -0.2"),
        ({"step": "2", "reward": "none"}, "r = queue_work - duration = 13 - 2 = 11"),
        ({"step": "final", "final_reward": "makespan<30"}, "r = makespan<30 = 27<30 = 1"),
        ({"step": "final", "final_reward": "none"}, "There is no final reward"),
        ({"view": "q-table", "state": "length"}, "State: the queue's length"),
    ],
)
def test_learn_works_a_variants_formulas_out(session, query, shown):
    text = cards(open_page("pages/Learn.py", **query))
    assert shown in text and "MOQL variant" in text


def test_learn_steps_through_a_rule(session):
    page = open_page("pages/Learn.py", view="rule", rule="-work_left / 2", step="final")
    (built,) = solve(read("teach4x3"), "rules", rule="-work_left").front
    assert "Decision 12 of 12" in cards(page) and f"makespan {built.makespan} and" in cards(page)
    assert "Decision 11 of 12" in cards(again(button(page, "Back").click().run()))


@pytest.mark.parametrize(("method", "name"), [("moql", "reward"), ("rules", "rule")])
def test_a_sweep_takes_formulas_from_solve_and_comes_back_into_its_controls(method, name):
    settings = solve(read("ft06"), method, cycles=1, **{name: "min(job, 2)"}).settings
    state = study_state.with_sweep_of(study_state.StudyState(), settings, "ft06")
    assert f'{name} = ["min(job, 2)"]' in state.text
    state = study_state.with_swept_formulas(state, settings.method, name, "job\n\n  -job\njob")
    assert f'{name} = ["-job", "job"]' in state.text and '"moql", "pasa"]' in state.text
    reopened = study_state.with_controls_of(study_state.StudyState(), state.text)
    assert (reopened.kind, reopened.text) == ("sweep", state.text)
