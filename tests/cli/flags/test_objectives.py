"""Any two objectives, and limits, from the command and from Python."""

import csv
import json
import threading
from itertools import permutations
from pathlib import Path

import pytest

import moql_core as moql
from moql_core.cli import solving
from moql_core.formats.runfile.run_file import load_run
from moql_core.model.plan.front import non_dominated
from moql_core.model.plan.run import Settings
from tests.cli.running import command

ORDERS = {"A": (6, 6), "B": (1, 9), "C": (3, 8), "D": (2, 12)}
"""Duration and due date, on one machine."""
SOLVE = "solve shop.csv --method random --cycles 500"


def write_shop(name, orders):
    rows = [f"{job},Saw,{duration},{due}" for job, (duration, due) in orders.items()]
    Path(name).write_text("\n".join(["job,machine,duration,due", *rows]))


@pytest.fixture(autouse=True)
def shop(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_shop("shop.csv", ORDERS)


def values_of(sequence):
    now, values = 0, dict.fromkeys(("makespan", "flow_time", "tardiness", "late_orders"), 0)
    for duration, due in map(ORDERS.get, sequence):
        values["makespan"] = now = now + duration
        values["flow_time"] += now
        values["tardiness"] += max(0, now - due)
        values["late_orders"] += now > due
    return values


def true_front(first, second, **limits):
    kept = (v for v in map(values_of, permutations(ORDERS)) if all(v[key] <= most for key, most in limits.items()))
    return non_dominated((values[first], values[second]) for values in kept)


def printed_front(result, first, second):
    return [(each[first], each[second]) for each in json.loads(result.stdout)["front"]]


@pytest.mark.parametrize("pair", [("tardiness", "flow_time"), ("flow_time", "tardiness")])
def test_the_front_is_sorted_by_the_first_objective_and_every_schedule_has_every_value(pair):
    result = command(f"{SOLVE} --objectives {','.join(pair)} --json")
    printed = json.loads(result.stdout)
    assert printed_front(result, *pair) == true_front(*pair)
    assert printed["objectives"] == [key.replace("_", "-") for key in pair]
    assert (printed["limits"], printed["keeps_limits"]) == ({}, True)
    for schedule in printed["front"]:
        steps = sorted(schedule["operations"], key=lambda step: step["start"])
        assert values_of(printed["jobs"][step["job"]] for step in steps).items() <= schedule.items()
        assert "changeover" not in schedule
    headings = command("runs show last").stdout.splitlines()[4]
    assert all(label in headings for label in ("Makespan", "Total flow time", "Weighted tardiness", "Late orders"))


def test_a_run_goes_on_with_its_objectives_and_limits_unless_others_are_given():
    pair = "flow_time", "tardiness"
    assert true_front(*pair, tardiness=4) != true_front(*pair)
    command(f"{SOLVE} --objectives flow-time,tardiness --limit tardiness=4 --out a.moql")
    go_on = "solve --from a.moql --cycles 8 --workers 1 --json"
    assert printed_front(command(go_on), *pair) == true_front(*pair, tardiness=4)
    assert printed_front(command(f"{go_on} --limit none"), *pair) == true_front(*pair)
    other = command(f"{go_on} --objectives late-orders,flow-time")
    assert printed_front(other, "late_orders", "flow_time") == true_front("late_orders", "flow_time", tardiness=4)
    newest = json.loads(command("runs list --json").stdout)["runs"][0]
    assert (newest["objectives"], newest["limits"]) == (["late-orders", "flow-time"], {"tardiness": 4})
    assert (newest["late_orders"], newest["makespan"]) == (1, None)
    assert "tardiness=4" in command("runs").stdout


def test_when_no_schedule_keeps_the_limits_the_nearest_is_shown_and_written_and_the_exit_code_is_1():
    """A, B and C need 10 together, and all are due by 9."""
    result = command(f"{SOLVE} --limit late-orders=0 --json --out a.moql", code=1)
    printed = json.loads(result.stdout)
    assert (printed["keeps_limits"], {each["late_orders"] for each in printed["front"]}) == (False, {1})
    assert "No plan was found that keeps the limits" in result.stderr
    assert "Order A is 6 late" in result.stderr
    assert not load_run(Path("a.moql").read_bytes()).run.keeps_limits
    assert "these come nearest" in command("runs show last").stdout
    assert "late-orders=0 (not kept)" in command("runs").stdout


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--objectives tardiness", "two different objectives"),
        ("--objectives ''", "no objective ''"),
        ("--objectives makespan,lateness", "no objective 'lateness'"),
        ("--objectives makespan,changeover", "changeover needs changeover times"),
        ("--limit late-orders", "as in late-orders=0"),
        ("--limit makespan=1,500", "a plain number"),
        ("--limit makespan=nan", "a plain number"),
        ("--limit late=0", "--limit: there is no objective"),
        ("--limit flow-time=5 --limit flow_time=6", "limited twice"),
        ("--limit changeover=0", "changeover needs changeover times"),
    ],
)
def test_refusals(flags, message):
    assert message in command(f"{SOLVE} {flags}", code=2).stderr


def test_a_doubtful_weight_is_asked_about_only_when_it_counts_and_the_question_names_its_flag():
    """Only one of the two can be on time, and the other is then 2 late."""
    Path("shop.csv").write_text("job,machine,duration,due,Priority\nA,Saw,2,2,5\nB,Saw,2,2,3")
    command(f"{SOLVE} --objectives late-orders,makespan --out a.moql")
    for flags in ("--objectives tardiness,makespan", "--limit tardiness=9"):
        assert "--column Priority=weight" in command(f"{SOLVE} {flags}", code=2).stderr
    go_on = "solve --from a.moql --cycles 2 --objectives tardiness,makespan --column Priority=weight --json"
    assert "name the shop's own file" in command(go_on, code=2).stderr
    assert printed_front(command(f"{go_on} shop.csv"), "tardiness", "makespan") == [(2 * 3, 4)]


@pytest.mark.parametrize("is_compiled", [False, True])
def test_a_long_wait_is_called_compiling_only_while_the_kernels_of_special_rules_compile(monkeypatch, is_compiled):
    shop = type("Shop", (), {"has_special_rules": True, "has_phases": False})
    said = []

    def wait_for_the_notice(*_):
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer) and thread.interval == 0:
                thread.join()

    monkeypatch.setattr(solving, "NOTICE_SECONDS", 0)
    monkeypatch.setattr(solving, "notify", said.append)
    monkeypatch.setattr(solving, "is_compiled", lambda *_: is_compiled)
    monkeypatch.setattr(solving, "Solver", wait_for_the_notice)
    solving._prepared(shop, Settings("moql-plus"), None)
    assert said == [solving.COMPILING.format("shops with changeovers, resources or assemblies")] * (not is_compiled)


def test_runs_compare_only_in_the_same_objectives_and_with_the_same_due_dates_where_those_count():
    write_shop("later.csv", ORDERS | {"A": (6, 7)})
    for source in ("shop", "later"):
        for name, pair in (("usual", "makespan,flow-time"), ("due", "tardiness,flow-time")):
            command(f"solve {source}.csv --method random --cycles 500 --objectives {pair} --out {source}-{name}.moql")
    command("compare shop-usual.moql later-usual.moql")
    assert "other due dates or weights" in command("compare shop-due.moql later-due.moql", code=2).stderr
    assert "not of makespan and total flow time" in command("compare shop-usual.moql shop-due.moql", code=2).stderr

    least = true_front("tardiness", "flow_time")[0][0]
    Path("theirs.csv").write_text(f"flow time,tardiness\n40,{2 * least}\n")
    printed = json.loads(command("compare theirs.csv shop-due.moql --flow total --json").stdout)
    assert (printed["objectives"], printed["tardiness_reference"]["value"]) == (["tardiness", "flow-time"], least)
    assert [score["mrpi_tardiness"] for score in printed["scores"]] == [100, 0]


def test_from_python():
    shop, options = moql.read("shop.csv"), {"cycles": 8, "workers": 1}
    usual = moql.solve(shop, **options)
    run = moql.solve(
        shop, objectives=("tardiness", "flow-time"), limits={"late-orders": 1}, start=usual.front, **options
    )
    found = [(each.values["tardiness"], each.flow_time) for each in run.front]
    assert (run.keeps_limits, found) == (True, true_front("tardiness", "flow_time", late_orders=1))
    assert list(run.front[0].values) == ["makespan", "flow-time", "tardiness", "late-orders"]
    result = moql.compare(run, found)
    assert (result.shared, result.scores[1].best) == (len(found), (found[0][0], found[-1][1]))
    assert not moql.solve(shop, limits={"late-orders": 0}, **options).keeps_limits


def test_a_study_of_other_objectives_with_a_limit():
    text = 'instances = ["shop.csv"]\nmethods = ["random"]\nschedules = 2000\nobjectives = ["flow-time", "tardiness"]\n'
    Path("s.toml").write_text(text + "limits = {late-orders = 1}")
    assert "MRPI tardiness %" in command("study s.toml --workers 1").stdout
    with Path("s-results/fronts.csv").open(encoding="utf-8-sig") as file:
        found = [(int(row["Total flow time"]), int(row["Weighted tardiness"])) for row in csv.DictReader(file)]
    assert found == true_front("flow_time", "tardiness", late_orders=1)

    Path("s.toml").write_text(text + "limits = {late-orders = 0}")
    assert "1 run found no schedule that keeps the limits" in command("study s.toml --workers 1").stdout
    assert "1 of 1 runs are saved already" in command("study s.toml").stderr
