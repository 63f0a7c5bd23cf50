"""Solve beside its earlier runs, its band of seeds and its lessons."""

import json
from dataclasses import replace

import pytest

import moql_core as moql
from moql_core.formats.benchmark import bundled
from moql_core.methods.plus.method import MoqlPlus
from moql_core.model.plan.front import non_dominated
from moql_core.model.plan.run import Settings
from moql_core.runs.status import Status, Summary
from moql_core.runs.storage.store import Store
from moql_core.ui.solve import seed_runs
from moql_core.ui.solve.differences import Setup
from moql_core.ui.solve.findings import scores_line
from moql_core.ui.solve.steady_axes import steady_range
from tests.runs.support import ended, until
from tests.ui.pages import (
    again,
    button,
    front_figure,
    opened,
    page_text,
    part,
    session_fixture,  # noqa: F401
    solve_page,
)

SHOP = moql.read("la03")


def short_run(**changes):
    return moql.solve(SHOP, "moql", **{"cycles": 200, **changes})


def points_of(trace):
    return tuple(zip(trace["x"], trace["y"], strict=True))


def faint_fronts(page):
    return {each["name"]: points_of(each) for each in front_figure(page)["data"] if each.get("legend") == "legend2"}


def with_seeds_done(page):
    until(lambda: "unning seeds" not in page_text(again(page)))
    return page


def test_the_last_three_runs_stay_under_what_differs_and_a_repeat_takes_no_place(session):
    session.keep(short_run(gamma=0.0))
    runs = {"ε 0": short_run(epsilon=0.0), "α 0.5, seed 2": short_run(alpha=0.5, seed=2)}
    runs["Dispatching rules"] = moql.solve(SHOP, "rules")
    for run in (*runs.values(), runs["ε 0"], short_run(), moql.solve(moql.read("ft06"), "rules")):
        session.keep(run)
    opened(session, short_run())
    page = solve_page()
    assert faint_fronts(page) == {label: run.front.points for label, run in runs.items()}
    assert not faint_fronts(again(page.toggle(key="setting-earlier-runs").set_value(False).run()))


def test_without_a_current_run_they_come_from_the_store_and_are_held_against_the_controls(session):
    run = short_run(epsilon=0.0)
    Store().put(session.owner, Summary.new(run, Status.FINISHED), run)
    assert faint_fronts(solve_page(method="moql", cycles="200")) == {"ε 0": run.front.points}


def test_a_run_that_was_stopped_is_labelled_with_the_cycles_that_it_reached(session):
    run = short_run(cycles=50)
    session.keep(replace(run, settings=replace(run.settings, cycles=200)))
    opened(session, short_run())
    assert list(faint_fronts(solve_page())) == ["cycles 50"]


def test_the_band_holds_the_fronts_of_ten_seeds_and_none_of_them_is_saved(session):
    opened(session, short_run(seed=13))
    page = with_seeds_done(solve_page())
    (band,) = (each for each in front_figure(page)["data"] if each["meta"] == "band")
    reached = [point for seed in range(11, 21) for point in short_run(seed=seed).front.points]
    assert non_dominated(points_of(band)) == non_dominated(reached)
    assert "seeds 11–20" in page_text(page)
    assert len(session.listing()) == 1


@pytest.mark.parametrize(
    ("before", "now", "line"),
    [
        ({}, {"epsilon": 0.0}, "ε 0.2 → 0: :red[**worse, beyond chance**]"),
        ({"cycles": 5}, {}, "cycles 5 → 200: :green[**better, beyond chance**]"),
        ({}, {"gamma": 0.79, "seed": 2}, "γ 0.8 → 0.79: **could be luck**"),
        ({"alpha": 0.0}, {"alpha": 0.0, "gamma": 0.0}, "γ 0.8 → 0: **no difference**"),
        ({}, {"seed": 25}, "Only the seed changed, so **the difference is luck**"),
    ],
)
def test_a_line_says_whether_the_change_is_beyond_chance(session, before, now, line):
    session.keep(short_run(**before))
    opened(session, short_run(**now))
    assert line in page_text(with_seeds_done(solve_page()))


def test_a_long_run_says_why_it_gets_no_band(session, monkeypatch):
    monkeypatch.setattr(seed_runs, "MAX_WORK", 100)
    opened(session, short_run())
    assert "too long to repeat" in page_text(solve_page())


def test_the_scores_on_solve_are_those_of_compare():
    run, stored = short_run(cycles=2000), bundled.stored_run(SHOP)
    ours, theirs = moql.compare(run, stored).scores
    assert scores_line(stored, run.front.points).endswith(
        f"MRPI in makespan **{run.front[0].makespan / 597 - 1:.1%}** ({theirs.mrpi[0]:.1f}%), "
        f"in flow time **{ours.mrpi[1]:.1f}%** ({theirs.mrpi[1]:.1f}%) · NFCR **{ours.nfcr:.2f}** ({theirs.nfcr:.2f})"
    )


def test_improving_goes_on_from_the_front_shows_both_and_leaves_the_sliders(session, monkeypatch):
    monkeypatch.setattr(MoqlPlus, "default_cycles", 3)
    opened(session, run := short_run())
    page = solve_page(pace="0")
    button(page, "Improve with MOQL+").click().run()
    better = ended(session.runs()[0]).run.front.points
    assert list(better) == non_dominated(better + run.front.points) != list(run.front.points)
    drawn = {each.get("name"): points_of(each) for each in front_figure(again(page))["data"]}
    assert (drawn["MOQL+"], drawn["MOQL as published, cycles 200"]) == (better, run.front.points)
    assert page.pills[0].value == "moql"


def test_the_table_follows_the_replay(session):
    with_due_dates = replace(SHOP, jobs=tuple(replace(job, due=500) for job in SHOP.jobs))
    opened(session, run := moql.solve(with_due_dates, "moql", cycles=200))
    page = solve_page()
    page.main.select_slider[0].set_value(run.history[0].cycle)
    rows = [cells[1:] for key, cells in part(again(page), "points")["rows"] if key.startswith("run:")]
    assert rows == [[f"{across:,}", f"{up:,}", "", ""] for across, up in run.history[0].points]


def test_the_lesson_on_the_discount_leads_to_both_tables(session):
    page = solve_page(lesson="gamma", pace="0")
    assert [ended(live).run.settings.parameters["gamma"] for live in session.runs()] == [0, 1]
    assert "γ: without looking ahead" in page_text(again(page))
    assert faint_fronts(page) == {"γ 1": ((39, 105),)}
    page.switch_page("pages/Learn.py").query_params = {"view": "discount"}
    learn = again(page)
    shown = " ".join(each.proto.body for each in learn.get("html"))
    assert "γ = 0: total flow time 207" in shown and "γ = 1: total flow time 105" in shown
    assert json.loads(part(learn, "learn_discount_1")["figure"])["data"]


def test_another_method_is_named_with_what_is_not_its_default():
    plus = Setup(SHOP, Settings("moql-plus", {"search": False}, seed=4, cycles=200), went_on=True)
    assert plus.against(Setup(SHOP, Settings("moql", seed=4))) == "MOQL+, local search off, started from a front"


@pytest.mark.parametrize(
    ("wanted", "needed", "ends"),
    [([20, 90], (25, 85), [0, 100]), ([20, 130], (25, 120), [0, 130]), ([20, 50], (25, 45), [20, 50])],
)
def test_an_axis_stays_until_it_must_grow_or_is_mostly_empty(wanted, needed, ends):
    assert steady_range([0, 100], wanted, needed) == ends
