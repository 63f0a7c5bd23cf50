"""moql solve, compare and instances, as a script sees them."""

import json
import os
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner

import moql_core as moql
from moql_core.cli import SUBCOMMANDS, main
from moql_core.cli.output import run_output
from moql_core.formats.runfile.run_file import load_run
from moql_core.methods.catalogue import METHODS
from moql_core.methods.solver import Solver
from moql_core.model.plan.run import Proof
from tests.cli.running import (
    command,
    in_a_scratch_folder,  # noqa: F401
)

ROOT = Path(__file__).parents[2]


def points(result):
    return [(each["makespan"], each["flow_time"]) for each in json.loads(result.stdout)["front"]]


def test_json_holds_the_same_run_as_the_library_and_the_run_file():
    result = command("solve ft06 --method moql --cycles 40 --seed 3 --alpha 0.5 --json --out a.moql")
    printed, run = json.loads(result.stdout), moql.solve(moql.read("ft06"), "moql", cycles=40, seed=3, alpha=0.5)
    assert (printed["format"], printed["evaluations"], printed["stopped"]) == (1, 80, False)
    assert printed["lower_bounds"]["makespan"] == 55
    assert tuple(points(result)) == run.front.points == load_run(Path("a.moql").read_bytes()).run.front.points
    first = run.front[0].operations[0]
    assert printed["front"][0]["operations"][0] == {
        "job": 0,
        "step": 0,
        "machine": 2,
        "start": first.start,
        "end": first.start + 1,
    }
    assert "Saved as run" in result.stderr


def test_times_are_in_the_inputs_own_unit():
    Path("shop").write_text("2 1\n0 1.5\n0 0.25\n")
    result = command("solve shop --method rules --json --no-save")
    assert (points(result), result.stderr) == ([(1.75, 2.0)], "")


def test_table_with_references_and_a_budget_in_schedules():
    lines = command("solve teach4x3 --method pasa --schedules 20000").stdout.splitlines()
    assert "20,000 schedules" in lines[1]
    assert [line.split() for line in lines[4:7]] == [
        ["1", "22", "78", "19.50"],
        ["2", "24", "71", "17.75", "balanced,", "offered"],
        ["3", "27", "67", "16.75"],
    ]
    assert lines[8] == "Makespan 22; best known 22 (+0.00%); lower bound 22, so none is better."


def test_proof_marks(capsys):
    run = moql.solve(moql.read("teach4x3"), "pasa", cycles=1000)
    run = replace(run, proof=Proof(frozenset({(22, 78)})))
    run_output.show_run(run, run.front[0])
    shown = capsys.readouterr().out
    assert [line.split()[4] for line in shown.splitlines()[4:7]] == ["yes", "no", "no"]
    assert "not proven complete; 1 of its 3 points proven" in shown
    run_output.show_json(run, stopped=False, in_use=run.front[0])
    assert [each["proven"] for each in json.loads(capsys.readouterr().out)["front"]] == [True, False, False]


def test_the_run_file_keeps_the_choice_and_outlives_one_that_cannot_be_met():
    command("solve teach4x3 --method pasa --cycles 1000 --choose lead-time --out a.moql")
    assert load_run(Path("a.moql").read_bytes()).chosen == (27, 67)
    command("solve teach4x3 --method pasa --cycles 1000 --choose 9 --out b.moql", 2)
    assert len(load_run(Path("b.moql").read_bytes()).run.front) == 3


def test_every_declared_parameter_has_a_flag():
    shown = command("solve --help").stdout
    assert all(f"--{p.name.replace('_', '-')}" in shown for kind in METHODS.values() for p in kind.parameters)
    assert all("".join(p.help.split()) in "".join(shown.split()) for kind in METHODS.values() for p in kind.parameters)


def test_from_goes_on_from_a_front_of_the_same_shop_only():
    earlier = points(command("solve la03 --method pasa --cycles 3000 --json --out a.moql"))
    later = points(command("solve --from a.moql --method moql-plus --no-search --cycles 1 --json"))
    assert all(any(c <= makespan and f <= flow for c, f in later) for makespan, flow in earlier)
    assert "not the same shop as la02" in command("solve la02 --from a.moql", 2).stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve", "name a bundled instance or a file"),
        ("solve la1", "did you mean"),
        ("solve ft06 --method tabu", "there is no method 'tabu'"),
        ("solve ft06 --alpha 3", "alpha: it must be a number from 0 to 1"),
        ("solve ft06 --method pasa --alpha 0.3", "pasa has no such parameter"),
        ("solve ft06 --seconds nan", "seconds: it must be a number above 0"),
        ("solve ft06 --workers 0", "workers"),
        ("solve ft06 --out nowhere/a.moql", "its folder does not exist"),
        ("solve both", "(for example, --format or-library)"),
        ("solve both --format flexible --out both", "would be overwritten"),
        ("compare both", "name that with --shop"),
        ("compare ft06 both", "both, line"),
        ("compare ft06 la01", "not the same shop"),
        ("compare ta71", "no PASA front is stored"),
        ("instances zz", "no bundled instance"),
    ],
)
def test_bad_input_exits_2_with_its_cause_and_no_output(line, message):
    Path("both").write_text("1 3\n1 2 1 3 2 4\n")
    result = command(line, 2)
    assert message in result.stderr
    assert not result.stdout


def test_ctrl_c_keeps_the_front(monkeypatch):
    step = Solver.step

    def step_and_press(solver, workers):
        step(solver, workers)
        if solver.run.cycles >= 50:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Solver, "step", step_and_press)
    result = command("solve la01 --method moql --seconds 600 --json --out a.moql", 130)
    printed = json.loads(result.stdout)
    monkeypatch.setattr(Solver, "step", step)
    again = moql.solve(moql.read("la01"), "moql", cycles=printed["cycles"])
    assert printed["stopped"]
    assert tuple(points(result)) == again.front.points == load_run(Path("a.moql").read_bytes()).run.front.points


def test_a_name_cannot_steer_the_terminal():
    Path("a\x1b[2Jb.txt").write_text("1 1\n0 5\n")
    result = CliRunner().invoke(main, ["solve", "a\x1b[2Jb.txt", "--method", "rules"], color=True)
    assert result.stdout.startswith("a\ufffd[2Jb: 1 job")


def test_compare_adds_the_stored_front_and_states_budgets():
    command("solve ft06 --method rules --out rules.moql")
    Path("paper.csv").write_text("makespan,mean flow time\n55,50.17\n64,44.17\n")
    scores = json.loads(command("compare rules.moql paper.csv --json").stdout)["scores"]
    assert [score["label"] for score in scores] == ["rules.moql", "paper.csv", "stored PASA"]
    assert (scores[1]["mrpi_makespan"], scores[1]["mrpi_flow_time"], scores[1]["evaluations"]) == (0, 0, None)
    shown = command("compare paper.csv --shop ft06").stdout
    assert "Reference makespan: 55 (best known, published)" in shown
    assert "stored PASA: our reconstruction of PASA" in shown
    assert "stored PASA" not in command("compare rules.moql --no-stored").stdout


def test_instances():
    assert len(json.loads(command("instances --json").stdout)["instances"]) == 167
    rows = [line.split()[:4] for line in command("instances ft").stdout.splitlines()[1:4]]
    assert rows == [["ft06", "6×6", "55", "55"], ["ft10", "10×10", "930", "930"], ["ft20", "20×5", "1165", "1165"]]
    command("instances la01 --out mine.txt")
    assert moql.read("mine.txt") == moql.read("la01")


def test_help_and_the_list_load_no_heavy_library():
    script = (
        "import sys; from moql_core.cli import main\n"
        "for line in (['--help'], ['instances']): main(line, standalone_mode=False)\n"
        "print({'numba', 'pandas', 'scipy', 'streamlit'} & set(sys.modules))"
    )
    shown = subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"PYTHONPATH": str(ROOT)}).decode()
    assert shown.splitlines()[-1] == "set()"
    assert all(f"  {name}  " in shown for name in SUBCOMMANDS)
