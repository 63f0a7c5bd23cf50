"""Policies, and what found each point, on Solve and Learn."""

import html
import re
from dataclasses import replace

import pytest

from moql_core import read, solve
from moql_core.methods.policy.trace import policy_trace
from moql_core.model.plan.front import Front
from moql_core.model.plan.objectives import DEFAULT_OBJECTIVES
from moql_core.ui.learn import cards
from moql_core.ui.state import solve_state
from moql_core.ui.views import point_facts
from tests.runs.support import content, ended
from tests.support.policies import SHOP, plain_scores, random_policy
from tests.support.shops import plain_shop
from tests.ui.pages import (
    again,
    front_figure,
    open_page,
    opened,
    page_text,
    session_fixture,  # noqa: F401
    solve_page,
)


def test_a_link_names_its_policy_and_never_runs_with_another(session):
    policy = random_policy(1)
    link = {"instance": "ft06", "method": "policy", "policy": policy.fingerprint, "cycles": "3", "pace": "0"}
    page = solve_page(**link, run="1")
    assert "does not have that policy" in page.sidebar.warning[0].value
    assert "not at hand" in page.error[0].value and not session.runs()

    session.policies.keep(policy)
    page = solve_page(**link, run="1")
    assert content(ended(session.runs()[0]).run) == content(solve(read("ft06"), "policy", cycles=3, policy=policy))
    assert f"policy {policy.label}" in page_text(again(page))
    assert "the controls differ" not in page_text(page)
    assert "With the same policy file loaded, this link sets up the run." in [each.value for each in page.caption]
    assert f"policy={policy.fingerprint}" in page.code[0].value and "run=1" not in page.code[0].value


def test_the_policy_stays_with_the_methods_that_use_one():
    controls = solve_state.with_policy(solve_state.with_method(solve_state.Controls(), "policy"), "abc")
    elsewhere = solve_state.with_policy(solve_state.with_method(controls, "pasa"), "late click")
    assert elsewhere.settings.policy == ""
    assert solve_state.with_method(elsewhere, "policy").settings.policy == "abc"
    assert solve_state.with_method(controls, "moql-plus").settings.policy == "abc"


def test_the_first_screen_has_no_choice_of_policy(session):
    assert "Policy" not in [each.label for each in solve_page(instance="la01").selectbox]


def test_each_point_says_what_found_it(session):
    run = solve(read("la21"), cycles=6, workers=1)
    finders = ["SPT", "the agents", "the search"]
    front = Front(replace(each, found_by=finder) for each, finder in zip(run.front, finders, strict=False))
    opened(session, replace(run, front=front))
    page = solve_page()
    traces = {trace["name"]: trace for trace in front_figure(page)["data"] if "name" in trace}
    said = ["Found by the rule SPT", "Found by the agents", "Found by the search"]
    assert traces["MOQL+"]["hovertext"] == [f"<br>{each}" for each in said]
    assert said[front.points.index(front.balanced().point)] in page_text(page)
    names = [cells[0] for _, cells in point_facts.front_rows(replace(run, front=front), "run")]
    assert names == ["Point 1 · SPT", "Point 2 · agents", "Point 3 · search"]


def test_the_columns_on_every_choices_card_add_up_to_the_networks_scores():
    shop = replace(SHOP, jobs=tuple(replace(job, name=f"<i>{job.name}") for job in SHOP.jobs))
    trace = policy_trace(shop, random_policy(2), DEFAULT_OBJECTIVES)
    for step, choice in enumerate(trace.choices):
        card = str(cards.choice_card(shop, trace, step))
        rows = re.findall("<tr.*?</tr>", card, re.DOTALL)
        head, *parts, total = ([re.sub("<.*?>|[▲▼ ]", "", c) for c in re.split("</t[dh]>", row)[1:-1]] for row in rows)
        scores = plain_scores(trace.network, choice.situation, [*choice.features, choice.features.mean(axis=0)])
        names = [shop.jobs[shop.steps[each].job].name for each in choice.queue]
        assert "<i>" not in card and html.unescape(head[0]) == f"{names[choice.taken]}✓"
        for name, *column in zip(head, *parts, total, strict=True):
            *shown, score = (float(cell.replace("−", "-")) for cell in column)
            assert score == pytest.approx(scores[names.index(html.unescape(name).strip("✓"))] - scores[-1], abs=0.006)
            assert sum(shown) == pytest.approx(score, abs=0.04)


def test_a_tie_and_a_shop_without_choices_are_told_as_such():
    for routes, words in (([[(0, 2)], [(0, 2)]], "tied"), ([[(0, 2)], [(1, 2)]], "more than one job")):
        shop = plain_shop(routes)
        assert words in cards.choice_card(shop, policy_trace(shop, random_policy(1), DEFAULT_OBJECTIVES), 0)


def test_learn_does_not_show_another_policy_in_place_of_a_missing_one(session):
    page = open_page("pages/Learn.py", view="policy", policy="0123456789ab")
    assert "does not have that policy" in page.warning[0].value
    assert not page.get("bidi_component")
