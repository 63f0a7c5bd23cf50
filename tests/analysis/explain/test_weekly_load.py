from dataclasses import replace
from datetime import date, datetime

import pytest

from moql_core.analysis.explain.explanation import Explanation
from moql_core.analysis.explain.weekly_load import MAX_WEEKS, weekly_load
from moql_core.charts.plan import weekly_load_figure
from moql_core.methods.baselines import rule_schedules
from moql_core.reports.tables import orders_table, weekly_load_table
from tests.support.plans import at_hours, dated_shop, fabrication, order, shop_with_all_rules, step, week
from tests.support.shops import HOUR


def test_work_and_changeovers_are_shared_out_between_the_weeks():
    """The first week is Friday alone, with the booth down for an hour. The second has four days."""
    weeks = weekly_load(Explanation(fabrication()))
    assert weeks.mondays == [date(2027, 3, 1), date(2027, 3, 8)]
    assert [[ticks / HOUR for ticks in load] for load in weeks.loads[2]] == [[4, 1, 7], [1, 1, 32]]


def test_the_table_and_the_chart_give_percentages():
    plan = Explanation(week())
    table = weekly_load_table(plan)
    assert (table.columns, table.rows) == (("Machine", "1 Mar", "8 Mar"), [("Saw", 62, 0), ("Lathe", 67, 9)])
    assert weekly_load_figure(plan)["data"][0]["text"] == [["67%", "9%"], ["62%", "0%"]]


@pytest.mark.parametrize("seed", [1, 3, 5])
def test_the_weeks_add_up_to_the_whole_plan(seed):
    plan = Explanation(rule_schedules(shop_with_all_rules(seed))["SPT"])
    for whole, weeks in zip(plan.loads, weekly_load(plan).loads, strict=True):
        assert (sum(each.work for each in weeks), sum(each.changeover for each in weeks)) == (
            whole.work,
            whole.changeover,
        )
        assert all(each.work + each.changeover <= each.available for each in weeks)


def test_a_very_long_plan_is_cut_and_says_so():
    weeks = weekly_load(Explanation(at_hours(dated_shop(order("A", step(0, 2_000))), 0)))
    assert (len(weeks.mondays), weeks.is_cut) == (MAX_WEEKS, True)


@pytest.mark.parametrize(("unit", "scale"), [("h", HOUR), ("d", 24 * HOUR)])
@pytest.mark.parametrize(("due", "text"), [((5, 11, 55), "5 min"), ((5, 9, 0), "3 h"), ((3, 0, 0), "2.5 days")])
def test_lateness_is_told_in_a_unit_that_suits_it(unit, scale, due, text):
    shop = replace(dated_shop(order("A", step(0, 4), due=datetime(2027, 3, *due))), unit=unit, scale=scale)
    table = orders_table(Explanation(at_hours(shop, 0)))
    assert table.texts(shop)[0][table.columns.index("Late by")] == text
