"""The flag that a refusal names settles it."""

import json
import shlex

import pytest
from click.testing import CliRunner

from moql_core.cli.solve import command
from moql_core.model.errors import InputError


def solve(path, flags):
    arguments = [str(path), "--method", "rules", "--json", "--no-save", *shlex.split(flags)]
    return CliRunner().invoke(command, arguments, catch_exceptions=False)


def test_the_flags_named_in_a_refusal_settle_it(tmp_path):
    path = tmp_path / "week.csv"
    path.write_text("job;Anlage;duration;release;status\nA;Saw;1,250;09/03/2027;Held\n")
    flags = ""
    for cure in (
        "--column Anlage=machine",
        '--status "Held=to do"',
        "--unit h",
        "--decimal comma",
        "--dates day-first",
    ):
        with pytest.raises(InputError, match=cure):
            solve(path, flags)
        flags += f" {cure}"
    week = '--start "2027-03-05 14:00" --shift "Mon-Fri 08:00-16:00" --holiday 2027-03-08'
    (point,) = json.loads(solve(path, f"{flags} {week}").stdout)["front"]
    assert (point["makespan"], point["flow_time"]) == (3.25, 1.25)
