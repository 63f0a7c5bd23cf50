"""The command, the pages and the reports give one date for when all is done."""

from datetime import datetime

import pytest

from moql_core.cli.output.run_output import show_run
from moql_core.model.plan.front import Front
from moql_core.model.plan.run import Run, Settings
from moql_core.model.plan.schedule import Schedule
from moql_core.reports.handout import Handout
from moql_core.ui.views.point_facts import description
from tests.support.tables import shop


@pytest.mark.parametrize(
    ("wait", "zone", "done"),
    [
        (0, None, datetime(2027, 3, 26, 15)),
        (48, None, datetime(2027, 3, 28, 15)),
        (48, "Europe/Madrid", datetime(2027, 3, 28, 16)),
        (9, None, datetime(2027, 3, 27)),
    ],
)
def test_a_last_wait_that_ends_in_closed_time(wait, zone, done, capsys):
    week = {"start": "2027-03-26 14:00", "shifts": "Mon-Fri 8-16", "time_zone": zone}
    schedule = Schedule.checked(shop(f"job;machine;hours;wait\nA;Saw;1;{wait}", **week), [0])
    run, text = Run(schedule.instance, Settings("rules"), Front([schedule])), f"{done:%a %d %b %H:%M}"
    show_run(run, run.front[0])
    assert text in capsys.readouterr().out
    assert description(schedule, "").endswith(f"All done {text}]")
    handout = Handout(run, schedule, {})
    assert dict(handout.headline())["All done"] == done
    assert done in handout.choices.rows[0]
