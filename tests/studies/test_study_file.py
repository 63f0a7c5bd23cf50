import click
import pytest
from click.testing import CliRunner

from moql_core import InputError
from moql_core.cli.flags.method_flags import parameter_flags
from moql_core.methods.base import Parameter
from moql_core.methods.catalogue import METHODS
from moql_core.model.plan.objectives import FLOW_TIME, MAKESPAN
from moql_core.studies.presets import PRESETS
from moql_core.studies.study_file import parse_study, study_text

GOOD = 'instances = ["ft06"]\nmethods = ["moql", "pasa"]\nseeds = 2\nschedules = 100\n'
FROZEN = """
format = 1
name = "Two rates"
instances = ["ft06", "la0[12]"]
methods = ["moql", "pasa"]
against = "moql alpha=0.1"
seeds = [7, 3]
seconds = 2

[parameters.moql]
alpha = [0.1, 1]
gamma = 0.5
"""
FROZEN_2 = """
format = 2
instances = ["ft06"]
methods = ["moql"]
schedules = 100
objectives = ["flow-time", "makespan"]

[limits]
makespan = 60
"""
FROZEN_3 = """
format = 3
instances = ["ft06"]
methods = ["moql", "pasa"]
seeds = 2
schedules = [1000, 100]
"""


def test_the_frozen_sample_with_several_budgets_shares_its_runs_with_a_study_of_one():
    study = parse_study(FROZEN_3)
    assert (study.budget, len(study.trials)) == ("100 to 1,000 schedules", 8)
    assert [trial.key for trial in study.trials if trial.budget == 100] == [
        each.key for each in parse_study(GOOD).trials
    ]


def test_the_frozen_sample_with_objectives_and_limits():
    study = parse_study(FROZEN_2)
    settings = study.trials[0].settings
    assert (settings.objectives, settings.limits) == ((FLOW_TIME, MAKESPAN), {MAKESPAN: 60})
    assert study.goal == "Total flow time and makespan, with makespan at most 60"
    others = FROZEN_2.replace("60", "61"), FROZEN_2.replace('"flow-time", "makespan"', '"makespan", "flow-time"')
    assert len({study.key, *(parse_study(text).key for text in others)}) == 3


def test_a_file_is_written_in_the_newest_format_and_is_the_same_study_as_in_the_first():
    text = study_text({"instances": ["ft06"], "methods": ["moql", "pasa"], "seeds": 2, "schedules": 100})
    assert text.startswith("format = 3\n")
    assert parse_study(text).key == parse_study("format = 1\n" + GOOD).key


def test_the_frozen_sample():
    study = parse_study(FROZEN)
    assert (study.name, list(study.instances), study.budget) == ("Two rates", ["ft06", "la01", "la02"], "2 s")
    assert [variant.label for variant in study.variants] == ["moql alpha=0.1", "moql alpha=1", "pasa"]
    assert study.against is study.variants[0]
    assert len({trial.key for trial in study.trials}) == 18
    settings = study.trials[1].settings
    assert (settings.seed, settings.seconds, settings.cycles) == (7, 2, None)
    assert [settings.parameters[name] for name in ("alpha", "gamma", "epsilon")] == [1, 0.5, 0.2]


@pytest.mark.parametrize(
    ("name", "runs"),
    [("paper-quick", 165), ("paper", 330), ("paper-budgets", 1_100), ("better-reward", 440), ("sweep", 135)],
)
def test_presets(name, runs):
    assert len(parse_study(study_text(PRESETS[name])).trials) == runs


@pytest.mark.parametrize(
    ("text", "key", "cause"),
    [
        (GOOD + "sedes = 3", "sedes", "did you mean seeds"),
        (GOOD + "format = 4", "format", "reads formats 1 to 3"),
        (GOOD.replace("100", "[100, 0]"), "schedules", "whole number"),
        (GOOD.replace("100", "[]"), "schedules", "one or more"),
        (GOOD.replace("schedules = 100", "seconds = [1, 1.0]"), "seconds", "twice"),
        (GOOD + 'objectives = ["makespan"]', "objectives", "two different"),
        (GOOD + 'objectives = ["tardiness", "makespan"]', "instances", "tardiness needs due dates, and ft06 has none"),
        (GOOD + "limits = 3", "limits", "a table"),
        (GOOD + "limits = {makespan = -1}", "limits", "0 or more"),
        (GOOD + "limits = {makespn = 1}", "limits", "no objective 'makespn'"),
        (GOOD + "[limits]\nname = 'x'", "limits", "top of the file"),
        (GOOD + "seconds = 1", "seconds, schedules", "exactly one"),
        (GOOD + "name = 3", "name", "a text"),
        (GOOD + 'against = "random"', "against", "no such method"),
        (GOOD.replace("100", "0.5"), "schedules", "whole number"),
        (GOOD.replace("schedules = 100", "seconds = true"), "seconds", "a number"),
        (GOOD.replace("seeds = 2", "seeds = [1, -1]"), "seeds", "whole number"),
        (GOOD.replace("seeds = 2", "seeds = [1, 1]"), "seeds", "twice"),
        (GOOD.replace("seeds = 2", "seeds = 60000"), "seeds", "120,000 runs, past the limit"),
        (GOOD.replace('"pasa"', '"tabu"'), "methods", "no method 'tabu'"),
        (GOOD.replace('["ft06"]', "[]"), "instances", "one or more"),
        (GOOD.replace('"ft06"', '"ft6"'), "instances", "did you mean ft06"),
        (GOOD.replace('"ft06"', '"ft06", "FT06"'), "instances", "count twice"),
        (GOOD.replace('"ft06"', "6"), "instances", "each must be a name"),
        (GOOD + "[parameters.moql]\nalpha = [0.1, 7]", "parameters.moql.alpha", "from 0 to 1, not 7"),
        (GOOD + "[parameters.moql]\nalfa = 0.1", "parameters.moql.alfa", "did you mean alpha"),
        (GOOD + "[parameters.moql]\nname = 'x'", "parameters.moql.name", "top of the file"),
        (GOOD + "[parameters]\nalpha = 0.1", "parameters.alpha", "[parameters.moql]"),
        (GOOD + "x = [", "", "not valid TOML"),
    ],
)
def test_a_fault_names_its_key(text, key, cause):
    with pytest.raises(InputError) as caught:
        parse_study(text)
    (fault,) = caught.value.faults
    assert fault.place == key
    assert cause in fault.cause


def test_a_written_file_has_a_line_for_each_key_and_keeps_any_name():
    name = 'a [\n"b",\n]\x7f'
    text = study_text({"name": name, "instances": ("ft06", "la01"), "methods": ["moql"], "seconds": 0.5})
    assert text.splitlines()[2:] == ['instances = ["ft06", "la01"]', 'methods = ["moql"]', "seconds = 0.5"]
    assert parse_study(text).name == name


def test_a_whole_number_and_a_choice_work_in_a_study_file_and_as_flags(monkeypatch):
    added = Parameter("depth", "Depth", 2, "", 1, 9), Parameter("order", "Order", "old", "", choices=("old", "new"))
    monkeypatch.setattr(METHODS["pasa"], "parameters", added)
    study = parse_study(GOOD + '[parameters.pasa]\ndepth = 3\norder = ["old", "new"]')
    assert [variant.label for variant in study.variants[1:]] == ["pasa order=old", "pasa order=new"]
    with pytest.raises(InputError, match=r"parameters\.pasa\.depth: it must be a whole number"):
        parse_study(GOOD + "[parameters.pasa]\ndepth = 2.5")
    command = click.command()(parameter_flags(lambda parameters: click.echo(parameters)))
    assert CliRunner().invoke(command, "--depth 3 --order new").stdout == "{'depth': 3, 'order': 'new'}\n"


def test_all_faults_come_together():
    with pytest.raises(InputError) as caught:
        parse_study("colour = 1")
    assert [fault.place for fault in caught.value.faults] == ["colour", "seconds, schedules", "methods", "instances"]


def test_no_path_is_read_unless_the_caller_opens_it(tmp_path):
    (path := tmp_path / "shop.txt").write_text("1 1\n0 5\n")
    for source in (f"'{path}'", f"{{file = '{path}'}}", f"{{file = '{path}', format = 'or-library'}}"):
        with pytest.raises(InputError, match="bundled instance"):
            parse_study(GOOD.replace('"ft06"', source))
