import plotly.graph_objects as go

from moql_core.charts.front import Mark, Series, displaced_points, front_figure, parse_point_id
from moql_core.charts.progress import progress_figure
from moql_core.charts.text import plain
from moql_core.model.plan.objectives import FLOW_TIME, MAKESPAN
from moql_core.model.plan.run import Moment, Run, Settings
from moql_core.model.shop.instance import Instance
from moql_core.text.phrases import number
from tests.support.shops import plain_shop

SHOP = plain_shop([[(0, 3)]])
HISTORY = (
    Moment(1, 2, 0.1, ((20, 60),)),
    Moment(5, 10, 0.2, ((18, 58), (19, 55))),
    Moment(9, 18, 0.3, ((10, 50), (19, 40))),
)


def test_points_are_drawn_in_units_and_identified_in_ticks():
    shop = Instance("minutes", SHOP.jobs, SHOP.machines, 60, "min")
    figure = front_figure(
        shop, [Series("ours", [(90, 600), (120, 300)], "red", "run")], marks=[Mark(MAKESPAN, "Best", 60)]
    )
    (trace,) = go.Figure(figure).data
    assert (trace.x, trace.y, trace.line.shape) == ((1.5, 2), (10, 5), "hv")
    assert [parse_point_id(text) for text in trace.ids] == [("run", (90, 600)), ("run", (120, 300))]
    assert figure["layout"]["xaxis"]["range"][0] < figure["layout"]["shapes"][0]["x0"] == 1


def test_a_mark_follows_its_objective_to_the_other_axis():
    series, marks = [Series("ours", [(600, 90)], "red")], [Mark(MAKESPAN, "Best", 60)]
    layout = front_figure(SHOP, series, (FLOW_TIME, MAKESPAN), marks=marks)["layout"]
    assert [layout[axis]["title"]["text"] for axis in ("xaxis", "yaxis")] == ["Total flow time", "Makespan"]
    assert layout["yaxis"]["range"][0] < layout["shapes"][0]["y0"] == layout["shapes"][0]["y1"] == 60


def test_values_of_zero_and_below_are_in_view():
    layout = front_figure(SHOP, [Series("ours", [(-900, 0)], "red")])["layout"]
    assert layout["xaxis"]["range"][0] < -900 < layout["xaxis"]["range"][1] < 0
    assert layout["yaxis"]["range"][0] < 0 < layout["yaxis"]["range"][1]


def test_a_malformed_id_is_no_point():
    assert [parse_point_id(text) for text in ("None", "run:1", "run:1:x")] == [None] * 3


def test_far_off_schedules_tried_do_not_squeeze_the_front():
    figure = front_figure(SHOP, [Series("ours", [(100, 900), (120, 800)], "red")], tried=[(5_000, 50_000)] * 500)
    low, high = figure["layout"]["xaxis"]["range"]
    assert 90 < low < 100 < 120 < high < 150
    assert len(figure["data"][0]["x"]) <= 120


def test_displaced_points_come_latest_first():
    assert displaced_points(HISTORY) == [(18, 58), (19, 55), (20, 60)]
    assert displaced_points(HISTORY[:1]) == displaced_points(()) == []


def test_progress_follows_the_history_to_the_last_cycle():
    makespan, flow, volume = go.Figure(progress_figure(Run(SHOP, Settings("moql"), cycles=12, history=HISTORY))).data
    assert makespan.x == (1, 5, 9, 12)
    assert (makespan.y, flow.y) == ((20, 18, 10, 10), (60, 55, 40, 40))
    # Under the corner (21, 62) the three fronts cover 2, 18 and 152.
    assert volume.y == (1.3, 11.8, 100, 100)


def test_a_replay_quotes_the_values_of_its_cycle():
    figure = progress_figure(Run(SHOP, Settings("moql"), cycles=12, history=HISTORY), at_cycle=6)
    assert figure["layout"]["annotations"][0]["text"] == "Best makespan <b>18</b>"


def test_text_and_numbers_for_charts():
    assert plain("<b>5% & #1 $") == "&lt;b&gt;5&#37; &amp; &#35;1 &#36;"
    assert [number(SHOP, ticks) for ticks in (0, 100, 12_000)] == ["0", "100", "12,000"]
