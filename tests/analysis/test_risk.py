"""Each order's chance, safe date and cause, against figures worked by hand, wherever they are shown."""

import io
import json
from dataclasses import replace
from math import exp, log1p, sqrt
from statistics import NormalDist

import openpyxl
import pytest
from click.testing import CliRunner

import moql_core as moql
from moql_core.analysis.explain.limits import shortfall_of
from moql_core.analysis.fronts.first_plan import offered_first, on_time_settings
from moql_core.analysis.risk.causes import Causes, causes_of
from moql_core.charts.plan import range_figure
from moql_core.cli import main
from moql_core.formats.csv_files import front_csv
from moql_core.formats.front_csv import front_objectives, read_front_csv
from moql_core.methods.solver import Solver
from moql_core.model.plan import schedule as schedules
from moql_core.model.plan.front import Front
from moql_core.model.plan.objectives import EXPECTED_LATE_ORDERS, LATE_ORDERS, MAKESPAN, TARDINESS
from moql_core.model.plan.run import Run, Settings
from moql_core.model.plan.schedule import Schedule
from moql_core.model.shop.instance import Instance, Job, Machine, Mode, Operation
from moql_core.reports.handout import Handout
from moql_core.reports.printable import printable_report
from moql_core.reports.risk import risk_table
from moql_core.reports.workbook import workbook
from moql_core.ui.views.point_facts import front_rows, run_series
from tests.support.plans import handout_of

SIGMA = sqrt(log1p(0.4**2))
NINE_IN_TEN = exp(NormalDist().inv_cdf(0.9) * SIGMA - SIGMA**2 / 2)
APART = "job,machine,duration,due\nroomy,Saw,100,900\ntight,Mill,100,100\nfree,Lathe,100,\n"
SAFETY = EXPECTED_LATE_ORDERS, MAKESPAN


def shop_of(*jobs, machines=("Saw", "Mill", "Lathe"), spread=0.4):
    """A job is its name, its due date, and each step's machine and time."""
    own = (Job(name, tuple(Operation((Mode(*each),)) for each in steps), due=due) for name, due, *steps in jobs)
    return Instance("shop", tuple(own), tuple(map(Machine, machines)), spread=spread)


def causes(shop, starts, job=0):
    return causes_of(shop, Schedule.checked(shop, starts).placements(), [job])[job]


def test_shares_of_the_variance_go_by_the_squares_of_the_times():
    machine, step = causes(shop_of(("A", 900, (0, 200), (1, 300), (0, 300), (2, 100))), [0, 200, 500, 800])
    assert (machine.number, machine.share) == (0, pytest.approx(13 / 23, abs=0.05))
    assert step.number in (1, 2)
    assert step.share == pytest.approx(9 / 23, abs=0.05)


def test_neither_many_equal_steps_nor_a_busy_machine_elsewhere_stand_out():
    shop = shop_of(
        ("A", 1, *((k, 100) for k in range(1, 31))), ("B", 1, *[(0, 100)] * 400), machines=map(str, range(31))
    )
    assert causes(shop, [*range(0, 3_000, 100), *range(0, 40_000, 100)]) == Causes()


def test_the_orders_at_risk_come_first_with_their_causes_in_every_file():
    shop = shop_of(
        ("roomy", 9_000, (0, 1_000)), ("<b>", 1_100, (0, 10)), ("=late", 90, (1, 100)), ("free", None, (2, 5))
    )
    handout = handout_of(Schedule.checked(shop, [0, 1_000, 0, 0]))
    table = risk_table(handout.outlook)
    assert ([row[0] for row in table.rows], table.flagged) == (["=late", "<b>", "roomy", "free"], {0, 1})
    late, behind, roomy, free = table.rows
    assert late[-1] == "late even on paper, by 10"
    assert behind[-1] == "step 1 of roomy, on Saw (100%)"
    assert (roomy[1:4], roomy[4], roomy[5]) == ((100, 9_000, 1_000), pytest.approx(1_000 * NINE_IN_TEN, rel=0.04), "")
    assert free[1:3] == (None, None)
    sheet = openpyxl.load_workbook(io.BytesIO(workbook(handout)))["Dates that hold"]
    assert "40%" in sheet["A1"].value
    assert [row[:5] for row in sheet.iter_rows(min_row=4, values_only=True)] == [row[:5] for row in table.rows]
    report = printable_report(handout).decode()
    # The roomy order is due so far ahead that its range is left out.
    assert (report.count('class="range at-risk"'), report.count('class="range"'), "<b><" in report) == (2, 0, False)
    drawn = {trace["name"]: trace for trace in range_figure(handout.outlook)["data"]}
    assert drawn["Nine in ten by: at risk"]["x"] == [late[4], behind[4]]
    assert drawn["Due"]["x"] == [90, 1_100, 9_000]


def test_the_safest_of_the_plans_with_the_fewest_late_on_paper_is_offered_first():
    shop = shop_of(("A", 200, (0, 100)), ("B", 5_000, (0, 100), (1, 100)))
    b_first, a_first, a_late = (
        Schedule.checked(shop, starts) for starts in ([100, 0, 100], [0, 100, 200], [101, 201, 301])
    )
    assert a_late.risk.expected_late_orders == a_first.risk.expected_late_orders < b_first.risk.expected_late_orders
    run = Run(shop, Settings("moql"), Front([b_first]))
    assert offered_first(run, [a_late, a_first]) is a_first
    assert offered_first(run, [a_late]) is b_first


def test_an_order_that_cannot_be_on_time_breaks_no_limit_that_the_planner_set():
    shop = shop_of(("A", 90, (0, 100)))
    settings = on_time_settings(shop, Settings("moql"), list)
    plan = Schedule.checked(shop, [0], None, settings.objectives)
    handout = Handout(Run(shop, settings, Front([plan])), plan, {})
    assert handout.limits_broken + handout.orders_in_the_way == [
        "No plan was found with every order on time. This plan has 1 late order even on paper.",
        "Order A is 10 late; it would be late even with the shop to itself.",
    ]
    assert "limit" not in str(handout.details()).lower()
    assert EXPECTED_LATE_ORDERS not in on_time_settings(replace(shop, spread=0), Settings("moql"), list).objectives


def test_the_search_for_safety_has_no_more_late_on_paper_than_a_search_for_that_alone():
    shop = moql.read("machine-shop", spread="25%")
    settings = on_time_settings(shop, Settings("moql-plus", cycles=26, seed=4), list)
    on_paper = replace(settings, objectives=(TARDINESS, MAKESPAN))
    safe, plain = (Solver(shop, each).finish().front[0].ticks(LATE_ORDERS) for each in (settings, on_paper))
    assert safe <= plain


def test_a_fractional_limit_is_explained_and_a_front_reads_back():
    shop = shop_of(("A", 100, (0, 100)), ("B", 100, (1, 100)), ("C", 900, (2, 100)))
    plan = Schedule.checked(shop, [0, 0, 0], None, SAFETY)
    missed = shortfall_of(handout_of(plan).plan, Settings("moql", limits={EXPECTED_LATE_ORDERS: 0.5}))
    assert (sorted(missed.orders), "at most 0.5 is" in missed.sentences[0]) == ([0, 1], True)
    data = front_csv(Front([plan]))
    assert (front_objectives(data), b"40%" in data) == (SAFETY, True)
    assert read_front_csv(data, shop, objectives=SAFETY) == [(plan.value(EXPECTED_LATE_ORDERS), 100)]


def test_a_plan_is_replayed_once_and_not_at_all_for_a_live_table(monkeypatch):
    replayed, risk_of = [], schedules.risk_of
    monkeypatch.setattr(schedules, "risk_of", lambda *plan: replayed.append(plan) or risk_of(*plan))
    shop = shop_of(("A", 100, (0, 100)))
    run = Run(shop, Settings("moql"), Front([Schedule.checked(shop, [0])]))
    assert (len(front_rows(run, "run")), len(run_series(run, "run").points), replayed) == (1, 1, [])
    assert run.front[0].judged_by(SAFETY).risk == Schedule.checked(shop, [0], None, SAFETY).risk
    assert len(replayed) == 1


def test_the_command_and_the_api_give_each_chance_only_with_a_spread(tmp_path):
    def printed(words):
        done = CliRunner().invoke(main, [*words.split(), "--json"])
        assert done.exit_code == 0, done.output
        return json.loads(done.stdout)["front"][0]

    source, out = tmp_path / "shop.csv", tmp_path / "old.moql"
    source.write_text(APART)
    plain = printed(f"solve {source} --method rules --out {out}")
    assert not {"orders", "expected_late_orders", "expected_tardiness"} & {*plain, *printed(f"plan {out}")}
    found = printed(f"solve {source} --method rules --spread 40%")
    roomy, tight, free = found["orders"]
    chance = NormalDist().cdf(SIGMA / 2)
    assert (roomy["on_time_chance"], free["on_time_chance"]) == (1, None)
    assert [tight["on_time_chance"], found["expected_late_orders"]] == pytest.approx([chance, 1 - chance], abs=0.04)
    assert found["expected_tardiness"] == pytest.approx(100 * (2 * chance - 1), rel=0.12)
    assert [each["safe_end"] for each in found["orders"]] == pytest.approx([100 * NINE_IN_TEN] * 3, rel=0.04)
    assert printed(f"plan {out} --spread 40% --choose safest")["orders"] == found["orders"]
    frame = moql.solve(moql.read(source, spread="40%"), "rules").front[0].chances()
    assert frame.safe_end.tolist() == [each["safe_end"] for each in found["orders"]]
    assert frame.at_risk.tolist() == [False, True, False]
    with pytest.raises(moql.InputError, match="has no spread"):
        moql.load(out).front[0].chances()
