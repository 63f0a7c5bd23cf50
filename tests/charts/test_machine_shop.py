"""The Gantt charts of a machine shop. tests/support/machine_shop.py tells the plan."""

import json
from dataclasses import replace
from datetime import datetime
from itertools import pairwise

import plotly.graph_objects as go
import pytest

from moql_core.charts.editable_gantt import editor_axis, frame_figure, plan_arrays, shop_arrays, tick_at
from moql_core.charts.folded_axis import date_of
from moql_core.charts.gantt import gantt_figure
from moql_core.model.plan.schedule import Schedule
from tests.support.machine_shop import BENCH, CNC, FURNACE, GRINDER, machine_shop_plan
from tests.support.phase_plans import phase_plans
from tests.support.plans import week
from tests.support.shops import HOUR

PLAN = machine_shop_plan()
SHOP, PLACED = PLAN.instance, PLAN.placements()


def traces(figure, role):
    return [trace for trace in figure["data"] if trace["meta"] == role]


def drawn(figure, role="operations"):
    return sorted(bar for t in traces(figure, role) for bar in zip(t["y"], t["base"], t["x"], strict=True))


def paths(figure, name):
    return [shape["path"] for shape in figure["layout"]["shapes"] if shape["name"] == name]


def hovers(figure):
    return {
        text: hover for t in traces(figure, "operations") for text, hover in zip(t["text"], t["hovertext"], strict=True)
    }


def test_worked_nights_keep_their_length_and_the_rest_is_folded_away():
    figure = gantt_figure(SHOP, PLACED)
    assert drawn(figure) == [(CNC, 7, 6), (GRINDER, 3, 2), (BENCH, 0, 3), (FURNACE, 20, 10), (FURNACE, 30, 2)]
    assert paths(figure, "closed") == ["M8.0,0H13.0V1H8.0ZM21.0,0H30.0V1H21.0Z"]
    days = [(at, f"{date_of(date):%a %H}") for at, date in figure["layout"]["meta"]["folds"]["openings"]]
    assert days == [(0, "Thu 08"), (13, "Fri 08"), (29, "Sat 00"), (30, "Mon 08")]
    assert figure["layout"]["xaxis"]["tickvals"] == [0, 13, 30]


def test_a_setup_is_lower_than_its_run_and_a_run_that_waits_is_dotted():
    figure = gantt_figure(SHOP, PLACED)
    assert drawn(figure, "setups") == [(CNC, 5, 2), (GRINDER, 0, 1)]
    assert traces(figure, "setups")[0]["width"] < traces(figure, "operations")[0]["width"]
    assert (paths(figure, "run waits"), paths(figure, "pauses")) == (["M1.0,1H3.0"], [])


def test_by_dates_a_run_goes_on_in_closed_time_but_not_in_downtime():
    assert (CNC, "2027-03-04 15:00:00", 6000 * HOUR) in drawn(gantt_figure(SHOP, PLACED, folded=False))
    stopped = replace(SHOP.machines[CNC], stops=((datetime(2027, 3, 4, 18), datetime(2027, 3, 4, 20)),))
    plan = PLAN.on(replace(SHOP, machines=(stopped, *SHOP.machines[1:])))
    figure = gantt_figure(plan.instance, plan.placements(), folded=False)
    assert drawn(figure)[:2] == [(CNC, f"2027-03-04 {hour}:00:00", 3000 * HOUR) for hour in (15, 20)]
    assert drawn(figure, "downtime") == [(CNC, "2027-03-04 18:00:00", 2000 * HOUR)]


def test_a_plan_that_ends_at_night_is_shown_to_its_end():
    plan = Schedule.checked(replace(SHOP, jobs=SHOP.jobs[:1]), [5 * HOUR, 15 * HOUR])
    assert gantt_figure(plan.instance, plan.placements(), folded=False)["layout"]["xaxis"]["range"][1].endswith(
        "06 01:00:00"
    )
    assert 30 <= gantt_figure(plan.instance, plan.placements())["layout"]["xaxis"]["range"][1] < 31


def test_the_hover_has_the_part_the_people_and_a_loads_orders():
    found = hovers(gantt_figure(SHOP, PLACED))
    assert "Part: Shaft<br>Quantity: 40<br>Customer: Acme" in found["A"]
    assert (
        "Setup Thu 4 Mar 13:00 to Thu 4 Mar 15:00, by Anna<br>Unattended run Thu 4 Mar 15:00 to Thu 4 Mar 21"
        in found["A"]
    )
    assert "The run waits 2 h<br>Run Thu 4 Mar 11:00 to Thu 4 Mar 13:00, by Bob" in found["B"]
    assert all(text in found["A, B"] for text in ("filled to 3 of 4", "<b>B</b>, step 2, Part: Gear"))
    marked = machine_shop_plan(("<a>", "<b>x"))
    assert "&lt;a&gt;: &lt;b&gt;x" in hovers(gantt_figure(marked.instance, marked.placements()))["A"]


def test_a_load_stands_out_with_any_of_its_orders():
    figure = gantt_figure(SHOP, PLACED, highlight=1)
    assert [t["marker"]["opacity"] for t in traces(figure, "operations") if t["text"] == ["A, B"]] == [1]
    assert drawn(figure, "route") == [(GRINDER, 0, 1), (GRINDER, 3, 2), (FURNACE, 20, 10)]


@pytest.mark.parametrize("look", [{}, {"by": "job"}, {"folded": False}, {"dates": False}])
def test_plotly_accepts_the_figure(look):
    assert go.Figure(json.loads(json.dumps(gantt_figure(SHOP, PLACED, critical=[0, 1], **look)))).data


def test_a_shop_without_these_rules_gets_no_key_and_no_setups():
    plain = week()
    figure = gantt_figure(plain.instance, plain.placements())
    assert not traces(figure, "setups")
    assert figure["layout"]["annotations"][0]["text"].endswith("1 late order</b></span>")


def test_with_any_mix_of_rules_the_bars_are_as_long_as_the_work_and_keep_apart():
    for plan in phase_plans(20):
        shop, placed = plan.instance, plan.placements()
        loads = {
            (p.machine, p.phases.starts_at): p.phases.work for p in placed if p.phases.ends_at > p.phases.starts_at
        }
        figure = gantt_figure(shop, placed)
        setups, runs = drawn(figure, "setups"), [bar for bar in drawn(figure) if bar[2]]
        for bars, phase in ((setups, "setup"), (runs, "run")):
            wanted = sum(getattr(work, phase) for work in loads.values()) / shop.scale
            assert sum(length for *_, length in bars) == pytest.approx(wanted), shop.name
        ordered = pairwise(sorted([*setups, *runs, *drawn(figure, "changeovers")]))
        assert all(one[0] < other[0] or one[1] + one[2] <= other[1] + 1e-9 for one, other in ordered), shop.name


def test_the_editor_gets_the_same_and_reads_a_drop_by_the_nights_it_showed():
    axis = editor_axis(PLAN, False, 18 * HOUR)
    arrays = shop_arrays(SHOP) | plan_arrays(axis, PLACED, 18 * HOUR)
    assert (arrays["start"], arrays["end"]) == ([5, 20, 0, 20, 0, 30], [13, 30, 5, 30, 3, 32])
    assert (arrays["setups"], arrays["waits"], arrays["loads"][3]["steps"]) == ({0: 1, 2: 1}, {2: [1, 3]}, [1, 3])
    assert paths(frame_figure(axis, 18 * HOUR), "closed") == paths(gantt_figure(SHOP, PLACED), "closed")
    assert [tick_at(PLAN, False, at) / HOUR for at in (7, 10, 14, 25, 31)] == [7, 8, 9, 16, 17]
