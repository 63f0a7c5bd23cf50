import json

import pytest
from click.testing import CliRunner

from moql_core import solve
from moql_core.cli import main
from moql_core.formats.runfile.run_file import dump_run
from moql_core.model.plan.front import Front
from moql_core.model.plan.run import Run, Settings
from tests.planning.shops import opened, shop_of
from tests.planning.test_promise import saw_queue


@pytest.fixture
def promise(tmp_path):
    plan, path = saw_queue(), tmp_path / "friday.moql"
    path.write_bytes(dump_run(Run(plan.instance, Settings("rules"), Front([plan])), chosen=plan.point))
    return lambda *flags: CliRunner().invoke(main, ["promise", str(path), *flags])


def test_three_dates(promise):
    result = promise("--step", "saw=2", "--freeze", "1", "--release", "2027-03-05")
    assert result.exit_code == 0
    assert [" ".join(line.split()) for line in result.stdout.splitlines()[3:]] == [
        "No other order finishes later Mon 8 Mar 14:00 Nobody pays. Nothing moves.",
        "No other order is made late Mon 8 Mar 10:00 1 order uses its spare time. Nothing moves.",
        "The earliest at all Fri 5 Mar 14:00 B pays. 1 order uses its spare time. Nothing moves.",
    ]


def test_seconds_and_workers_give_the_same_dates_in_a_tiny_shop(promise):
    flags = "--step", "saw=2", "--freeze", "1"
    assert (
        promise(*flags, "--seconds", "0.3", "--workers", "2").stdout == promise(*flags, "--workers", "1").stdout != ""
    )


def test_a_part_and_a_quantity(tmp_path):
    shop = shop_of(opened(Operations="job;part;machine;quantity;setup (h);run time (min)\nA;Pin;Saw;10;1;6"))
    (path := tmp_path / "pins.moql").write_bytes(dump_run(solve(shop, "rules")))
    result = CliRunner().invoke(main, ["promise", str(path), "--part", "pin", "--quantity", "40"])
    assert result.stdout.startswith("The new order: Saw 5 h\n")


def test_with_a_spread_the_date_to_promise_is_later_and_a_wanted_one_has_its_chance(promise):
    flags = "--step", "saw=2", "--spread", "25%", "--due", "2027-03-05"
    *_, at_all = answers = json.loads(promise(*flags, "--json").stdout)["answers"]
    # Two hours, of which a factor of 1.33 is passed one time in ten.
    assert (at_all["planned"], at_all["promised"][:15]) == ("2027-03-05T10:00:00", "2027-03-05T10:3")
    assert [round(each["on_time_chance"], 1) for each in answers] == [0, 0.1, 1]
    assert {each["job"] for each in at_all["chances_fallen"]} == {"A", "B"}
    assert at_all["others_expected_late"]["after"] > at_all["others_expected_late"]["before"] + 0.5
    text = promise(*flags).stdout
    assert all(part in text for part in ("9 in 10 by", "By Fri 5 Mar", "a spread of 25%", "Chances fall: A from 5"))


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ([], "--like, or with --step"),
        (["--part", "Pin"], "give the number of pieces"),
        (["--part", "Pin", "--quantity", "3"], 'no order with a quantity of the part "Pin"'),
        (["--like", "A", "--quantity", "3"], "no time for each piece"),
        (["--like", "A", "--quantity", "inf"], "a quantity above 0"),
        (["--like", "A", "--seconds", "0"], "a number above 0"),
        (["--like", "A", "--workers", "0"], "1 or more"),
        (["--like", "Z"], 'no order "Z"'),
        (["--step", "Saw"], "not a machine and a time"),
        (["--step", "3"], "step 1: it needs a machine"),
        (["--step", "Saw=inf"], "within the limit on times"),
        (["--like", "A", "--release", "soon"], "neither a date"),
        (["--like", "A", "--due", "2027-03-09"], "needs a spread"),
        (["--like", "A", "--due", "soon", "--spread", "25%"], "neither a date"),
        (["--like", "A", "--base", "2"], "from 1 to 1"),
    ],
)
def test_bad_input(promise, flags, cause):
    result = promise(*flags)
    assert result.exit_code == 2
    assert cause in result.stderr
