from datetime import datetime

import pytest

from moql_core.analysis.explain.explanation import Explanation
from moql_core.charts.plan import due_figure, load_figure, resource_figure
from moql_core.model.plan.schedule import Schedule
from moql_core.model.shop.instance import Absence, Instance, Job, Machine, Mode, Need, Operation, Resource
from tests.support.plans import AWKWARD_ORDERS, at_hours, dated_shop, order, step, week


def marks(figure, name):
    (trace,) = (trace for trace in figure["data"] if trace.get("name") == name)
    return dict(zip(trace["y"], trace["x"], strict=True))


def test_the_late_order_comes_first_at_its_real_date():
    figure = due_figure(Explanation(week(AWKWARD_ORDERS)))
    assert figure["layout"]["yaxis"]["ticktext"] == ["=1+1", "&lt;b&gt;x&lt;/b&gt;", "[a](b)"]
    assert marks(figure, "Done late") == {0: "2027-03-07 15:00:00"}
    assert marks(figure, "Due") == {0: "2027-03-06 23:59:59", 1: "2027-03-10 12:00:00"}


def test_a_due_date_in_the_year_9999_neither_overflows_nor_stretches_the_axis():
    shop = dated_shop(order("a", step(0, 1), due=datetime(9999, 12, 31, 23, 59, 59)))
    figure = due_figure(Explanation(at_hours(shop, 0)))
    assert marks(figure, "Due") == {0: "9999-12-31 23:59:59"}
    assert [edge[:10] for edge in figure["layout"]["xaxis"]["range"]] == ["2027-03-05"] * 2


def test_load_is_work_over_available_time_with_the_bottleneck_first():
    figure = load_figure(Explanation(week()))
    assert figure["layout"]["yaxis"]["ticktext"] == ["Lathe", "Saw"]
    assert figure["data"][0]["x"] == pytest.approx([100 * 7 / 9, 100 * 5 / 11])


def test_a_resources_use_is_drawn_against_its_count_less_absences():
    jobs = (Job("a", (Operation((Mode(0, 3, (Need(0),)),)),)),)
    fitters = Resource("Fitter", 2, downtime=((1, 2),), absences=(Absence(3, 9),))
    schedule = Schedule.checked(Instance("shop", jobs, (Machine("M"),), resources=(fitters,)), [0])
    available, in_use = (
        dict(zip(t["x"], t["y"], strict=True)) for t in resource_figure(Explanation(schedule), 0)["data"]
    )
    assert available == {0: 2, 1: 0, 2: 2, 3: 1, 4: 0}
    assert in_use == {0: 1, 1: 0, 2: 1, 4: 0}
