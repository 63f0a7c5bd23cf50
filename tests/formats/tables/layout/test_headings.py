"""Headings with more words than the role needs, releases, and columns that are ignored."""

import pytest

from moql_core.formats.tables.build import jobs
from tests.support.tables import faults, grids, routes, shop


@pytest.mark.parametrize(
    "headings",
    [
        "Order Release Date;Order Due Date",
        "job_release_time;job_due_time",
        "JobReleaseDate;JobDeadline",
        "releasedate;duedate",
        "Release date of job;Due date of the order",
        "WO earliest start;Customer due date",
        "Job arrival time;Requested delivery date",
        "Fecha de liberación del trabajo;Fecha de entrega del pedido",
        "Fecha lanzamiento OF;Fecha límite de entrega",
        "Release date (r_j);Due date (d_j)",
        "Job ready time;Expected delivery",
    ],
)
def test_dates_under_longer_headings(headings):
    (job,) = shop(f"job;machine;time;{headings}\nA;Saw;1;5;30\n").jobs
    assert (job.release, job.due) == (5, 30)


@pytest.mark.parametrize(
    "headings",
    [
        "Setup min per batch;Run min per piece",
        "Setup time (min/lot);Cycle time (min/pc)",
        "Batch setup (min);Minutes each",
        "Changeover per order (min);Machine minutes per unit",
        "Machine setup time (min);Expected run time (min)",
        "Setup minutes per run;Run time per part (min)",
        "Preparación por lote (min);Minutos por pieza",
        "Tiempo de cambio (min/lote);Tiempo de ciclo (min/ud)",
        "Setup duration (min per set-up);Process time per unit (min)",
        "Fixed time (min);Unit time (min)",
    ],
)
def test_a_setup_per_batch_counts_once(headings):
    assert routes(f"job;machine;qty;{headings}\nA;Saw;10;30;6\n") == {"A": "Saw 90"}


def test_a_run_time_per_batch_is_not_multiplied():
    assert routes("job;machine;qty;Setup per batch;Run time per batch\nA;Saw;10;30;6\n") == {"A": "Saw 36"}
    sheets = grids(Orders="Order;Part;Qty\nA;P;10", Routings="Part;Machine;Hours per lot\nP;Saw;2")
    assert routes(sheets) == {"A": "Saw 2"}


@pytest.mark.parametrize("logged", [(0, 0), (12, 0), (12, 9), ("", 3)])
@pytest.mark.parametrize(
    "headings",
    [
        "Expected Time Required (min);Total Time (min)",
        "Planned hours;Duration (h)",
        "Expected duration;Real duration",
        "Estimated time;Time spent",
        "Hours required;Hours logged",
        "Budgeted hours;Hours",
        "Tiempo previsto;Tiempo total",
        "Horas planificadas;Horas imputadas",
        "Duración teórica;Duración",
    ],
)
def test_logged_time_is_not_planned_time(headings, logged):
    assert routes(f"job;machine;{headings}\nA;Saw;9;{logged[0]}\nA;Mill;8;{logged[1]}\n") == {"A": "Saw 9, Mill 8"}


def test_a_total_that_the_quantity_explains_is_still_the_duration():
    assert routes("job,machine,qty,Std hours,Total hours\nA,Saw,10,0.5,5\n") == {"A": "Saw 5"}


def test_times_that_are_all_zero_give_way_to_a_question():
    (fault,) = faults("job,machine,Router hours,Total hours\nA,Saw,9,0\n")
    assert fault.choices == ("Router hours=duration",)


@pytest.mark.parametrize(
    ("cell", "hours"), [("-4", -4), ("−4", -4), ("(4)", -4), ("-1,5", -1.5), ("-90 min", -1.5), ("Vencido", 0)]
)
def test_an_overdue_job_is_read(cell, hours):
    (job,) = shop(f"job;machine;hours;release;due\nA;Saw;1;-8;{cell}\n").jobs
    assert (job.release, job.due) == (0, hours * 3600)


@pytest.mark.parametrize(
    ("heading", "cells", "job", "steps"),
    [
        ("release", ("", 20, ""), 0, [0, 20, 0]),
        ("release", (5, 20.5, 3), 5, [0, 20.5, 0]),
        ("release", (5, 5, 5), 5, [0, 0, 0]),
        ("release", (5, "", ""), 5, [0, 0, 0]),
        ("Job release", ("", 20, ""), 20, [0, 0, 0]),
        ("Job release", (0, 20, 0), 0, [0, 20, 0]),
    ],
)
def test_a_release_on_a_later_step_holds_back_that_step_only(heading, cells, job, steps):
    read = shop(f"job;step;machine;time;{heading}\nA;2;Mill;1;{cells[1]}\nA;1;Saw;1;{cells[0]}\nA;3;Saw;1;{cells[2]}\n")
    assert read.in_units(read.jobs[0].release) == job
    assert [read.in_units(operation.release) for operation in read.operations] == steps


def test_releases_beside_progress_waits_and_orders():
    def releases(source):
        (job,) = shop(source).jobs
        return job.release, [operation.release for operation in job.operations]

    head = "job;step;machine;time;wait;status;release\n"
    assert releases(f"{head}A;1;Saw;1;;done;2\nA;2;Mill;1;;;7\nA;3;Saw;1;;;9\n") == (7, [0, 9])
    assert releases(f"{head}A;1;Saw;1;;running;\nA;2;Mill;1;;;7\n") == (0, [0, 7])
    assert releases(f"{head}A;1;Saw;1;;;\nA;2;;;48;;7\nA;3;Mill;1;;;\n") == (0, [0, 55])
    assert releases(f"{head}A;1;Saw;1;;;3\nA;2;;;48;;3\nA;3;Mill;1;;;3\n") == (3, [0, 0])
    assert releases(grids(Operations=f"{head}A;1;Saw;1;;;4\nA;2;Mill;1;;;2", Orders="job;release\nA;3")) == (3, [4, 0])
    assert "another release in row 3" in faults(f"{head}A;1;Saw;1;;;\nA;2;Saw;1;;;4\nA;2;Mill;1;;;5\n")[0].cause


def test_too_many_operations_are_refused_before_their_times_are_read(monkeypatch):
    monkeypatch.setattr(jobs, "MAX_OPERATIONS", 2)
    text = "job,step,machine,time,status\nA,1,Saw,1,done\nA,2,Saw,1,\nA,2,Mill,1,\nA,3,Saw,1,\n"
    assert routes(text) == {"A": "Saw 1|Mill 1, Saw 1"}
    assert [fault.cause for fault in faults(f"{text}B,1,Saw,x,\n")] == ["3 operations are past the limit of 2"]
