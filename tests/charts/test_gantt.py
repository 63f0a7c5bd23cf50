import json
from dataclasses import replace
from datetime import date, datetime, timedelta

import plotly.graph_objects as go
import pytest

from moql_core.charts import gantt_traces, theme
from moql_core.charts.editable_gantt import plan_arrays
from moql_core.charts.folded_axis import openings
from moql_core.charts.gantt import MAX_BARS, gantt_figure, short_names, windows
from moql_core.charts.time_axis import TimeAxis
from moql_core.model.plan.schedule import Schedule
from moql_core.model.shop.instance import Instance, Job, Machine, Mode, Operation
from moql_core.model.time.calendar import Calendar, Shift
from tests.support.plans import branching, fabrication, week
from tests.support.shops import HOUR, mixed_shop, plain_shop

SHOP = plain_shop([[(0, 3), (1, 2)], [(1, 4), (0, 1)]])
PLACED = Schedule.checked(SHOP, [0, 4, 0, 4]).placements()


def drawn(figure, role="operations"):
    traces = [trace for trace in figure["data"] if trace["meta"] == role]
    return sorted(bar for trace in traces for bar in zip(trace["y"], trace["base"], trace["x"], strict=True))


def by_job(figure, read):
    return {job: read(trace) for trace in figure["data"] for job, _ in trace.get("customdata", ())}


def paths(figure, name):
    return [shape["path"] for shape in figure["layout"]["shapes"] if shape["name"] == name]


def one_after_another(shop):
    """Jobs of one unit operation each."""
    return Schedule.checked(shop, list(range(len(shop.jobs)))).placements()


def test_rows_are_machines_or_jobs():
    assert drawn(gantt_figure(SHOP, PLACED)) == [(0, 0, 3), (0, 4, 1), (1, 0, 4), (1, 4, 2)]
    assert drawn(gantt_figure(SHOP, PLACED, by="job")) == [(0, 0, 3), (0, 4, 2), (1, 0, 4), (1, 4, 1)]


def test_a_partial_schedule_keeps_its_rows_and_colours():
    part = gantt_figure(SHOP, PLACED[2:3], critical=[2])
    assert part["layout"]["yaxis"]["ticktext"] == ["M0", "M1"]
    assert by_job(part, lambda trace: trace["marker"]["color"]) == {1: theme.job_colour(1)}
    assert drawn(part, "critical") == [(1, 0, 4)]
    assert drawn(gantt_figure(SHOP, [])) == []


def test_other_jobs_fade_beside_a_highlighted_one():
    assert by_job(gantt_figure(SHOP, PLACED, highlight=0), lambda trace: trace["marker"]["opacity"]) == {0: 1, 1: 0.2}


def test_a_highlighted_job_is_outlined_and_its_steps_are_joined():
    figure = gantt_figure(SHOP, PLACED, highlight=0)
    assert drawn(figure, "route") == [(0, 0, 3), (1, 4, 2)]
    assert (figure["data"][-1]["x"], figure["data"][-1]["y"]) == ([3, 4, None], [0, 1, None])


def test_work_pauses_over_a_weekend_a_holiday_and_a_night_which_are_shaded():
    shifts = tuple(Shift(day, 8 * HOUR, 16 * HOUR) for day in range(5))
    calendar = Calendar(datetime(2027, 3, 5, 14), shifts, (date(2027, 3, 8),))
    job = Job("A", (Operation((Mode(0, 12 * HOUR),)),))
    shop = Instance("dated", (job,), (Machine("Saw"),), HOUR, "h", calendar)
    placed = Schedule.checked(shop, [0]).placements()
    figure = gantt_figure(shop, placed, folded=False)
    hours = {"2027-03-05 14:00:00": 2, "2027-03-09 08:00:00": 8, "2027-03-10 08:00:00": 2}
    assert drawn(figure) == [(0, start, length * HOUR * 1000) for start, length in hours.items()]
    assert drawn(gantt_figure(shop, placed, critical=[0], folded=False), "critical") == drawn(figure)
    assert paths(figure, "pauses") == [
        "M2027-03-05_16:00:00,0H2027-03-09_08:00:00M2027-03-09_16:00:00,0H2027-03-10_08:00:00"
    ]
    assert "Fri 5 Mar 14:00 to Wed 10 Mar 10:00, with 2 pauses" in figure["data"][0]["hovertext"][0]
    assert figure["layout"]["shapes"][0]["path"] == (
        "M2027-03-05_16:00:00,0H2027-03-09_08:00:00V1H2027-03-05_16:00:00Z"
        "M2027-03-09_16:00:00,0H2027-03-10_08:00:00V1H2027-03-09_16:00:00Z"
    )
    assert drawn(gantt_figure(shop, placed, dates=False)) == [(0, 0, 12)]


def test_closed_time_is_folded_away_and_the_axis_keeps_its_dates():
    schedule = week()
    figure = gantt_figure(schedule.instance, schedule.placements())
    axis = figure["layout"]["xaxis"]
    assert (1, 7, 4) in drawn(figure)  # From Friday 15:00 to Tuesday 11:00, in one piece.
    assert (axis["tickvals"], axis["ticktext"]) == ([0, 8], ["Fri<br>5 Mar", "Tue<br>9 Mar"])
    assert (paths(figure, "weeks"), paths(figure, "closed")) == (["M8.0,0V1"], [])


def test_the_folded_axis_follows_midnight_and_a_clock_that_goes_back():
    shop = replace(week().instance, calendar=Calendar(datetime(2027, 10, 30, 22), zone="Europe/Madrid"))
    found = openings(TimeAxis(shop, False), 0, 40 * HOUR)
    for tick in range(0, 40 * HOUR, HOUR // 2):
        at, date = max(each for each in found if each[0] <= tick)
        assert date + timedelta(seconds=tick - at) == shop.calendar.start_date(tick)
    assert gantt_figure(shop, [], window=(0, 40 * HOUR))["layout"]["xaxis"]["tickvals"] == [0, 2, 27]


def test_a_late_order_is_outlined_and_the_others_are_paler():
    schedule = week()
    figure = gantt_figure(schedule.instance, schedule.placements())
    assert drawn(figure, "late") == [(0, 0, 2), (1, 2, 1), (1, 5, 2)]
    assert by_job(figure, lambda trace: trace["marker"]["opacity"]) == {0: 1, 1: 0.5, 2: 0.5}
    assert "The order is 15 h late" in by_job(figure, lambda trace: trace["hovertext"][0])[0]
    assert "1 late order<" in figure["layout"]["annotations"][0]["text"]
    assert plan_arrays(TimeAxis(schedule.instance, False), schedule.placements(), 11 * HOUR)["late"] == {0: "15 h late"}


@pytest.mark.parametrize(
    ("names", "short"),
    [
        (("00416", "00429", "00431"), ["416", "429", "431"]),
        (("WO-27-1001", "WO-27-2001", "WO-27-31"), ["-1001", "-2001", "-31"]),
        (("F101 frame", "F101", "F102 panels"), ["101", "101", "102"]),
        (("A", "B", "AB"), ["A", "B", "AB"]),
    ],
)
def test_a_narrow_bar_gets_the_part_of_its_name_that_tells_it_apart(names, short):
    assert short_names(week(orders=names).instance) == short


def test_downtime_is_drawn_on_its_machine():
    shop = replace(SHOP, machines=(Machine("M0", ((3, 4),)), Machine("M1")))
    assert drawn(gantt_figure(shop, PLACED), "downtime") == [(0, 3, 1)]


@pytest.mark.parametrize(("by", "row"), [("machine", 1), ("job", 0)])
def test_work_pauses_while_its_machine_is_down_also_in_working_time(by, row):
    schedule = week()
    figure = gantt_figure(schedule.instance, schedule.placements()[1:2], by=by, dates=False)
    assert drawn(figure) == [(row, 2, 1), (row, 5, 2)]
    assert paths(figure, "pauses") == [f"M3.0,{row}H5.0"]


def test_past_the_limit_of_pauses_closed_time_covers_whole_bars(monkeypatch):
    monkeypatch.setattr(gantt_traces, "MAX_PAUSES", 1)
    schedule = week()
    figure = gantt_figure(schedule.instance, schedule.placements(), folded=False)
    cover = figure["layout"]["shapes"][0]
    assert len(drawn(figure)) == 5
    assert (cover["fillcolor"], cover["opacity"], cover.get("layer", "above")) == (theme.PAPER, 0.9, "above")
    assert cover["path"].startswith("M2027-03-05_16:00:00,0H2027-03-09_08:00:00")


def test_two_thousand_operations_are_one_chart_and_more_are_windows_that_miss_none():
    assert len(windows(one_after_another(plain_shop([[(0, 1)]] * 2_000)))) == 1
    shop = plain_shop([[(job % 7, 1)] for job in range(6_000)])
    placed = one_after_another(shop)
    parts = [drawn(gantt_figure(shop, placed, window=window)) for window in windows(placed)]
    assert max(map(len, parts)) <= MAX_BARS
    assert {start for part in parts for _, start, _ in part} == set(range(6_000))


@pytest.mark.parametrize("seed", range(4))
def test_plotly_accepts_the_figure_of_any_shop(seed):
    from moql_core.methods.baselines import rule_schedules

    shop = mixed_shop(seed)
    placed = rule_schedules(shop)["SPT"].placements()
    for by in ("machine", "job"):
        figure = json.loads(json.dumps(gantt_figure(shop, placed, by=by, critical=[0])))
        steps = {tuple(s) for trace in go.Figure(figure).data if trace.meta == "operations" for s in trace.customdata}
        assert len(steps) == len(placed)


def spans_of(figure, role):
    found = (trace for trace in figure["data"] if trace.get("meta") == role)
    return sorted((row, base, base + x) for t in found for row, base, x in zip(t["y"], t["base"], t["x"], strict=True))


def test_a_changeover_is_drawn_with_its_pause_and_a_resource_is_no_row():
    schedule = fabrication()
    figure = gantt_figure(schedule.instance, schedule.placements(), dates=False)
    assert spans_of(figure, "changeovers") == [(2, 6, 7), (2, 8, 9)]
    assert spans_of(figure, "downtime") == [(2, 7, 8)]
    assert [span for span in spans_of(figure, "operations") if span[0] == 1] == [(1, 2, 3), (1, 4, 5)]


def test_by_job_branches_that_run_side_by_side_do_not_cover_each_other():
    schedule = branching()
    figure = gantt_figure(schedule.instance, schedule.placements(), by="job", dates=False)
    assert spans_of(figure, "operations") == [(0, 0, 1), (0, 1, 3), (0, 6, 7), (1, 1, 6)]
    assert figure["layout"]["yaxis"]["ticktext"] == ["pump", ""]


def test_a_highlighted_assembly_is_joined_to_its_parts():
    schedule = fabrication()
    figure = gantt_figure(schedule.instance, schedule.placements(), highlight=2, dates=False)
    (links,) = (trace for trace in figure["data"] if trace.get("meta") == "links")
    assert links["x"] == [6, 10, None, 10, 10, None]
