"""MOQL with a user's rewards and state, against the published kernel and against plain Python."""

import json
from collections import defaultdict
from pathlib import Path
from statistics import fmean

import pytest
from click.testing import CliRunner
from numba.core import event

from moql_core import InputError, read, solve
from moql_core.cli import main
from moql_core.formats.runfile.run_file import dump_run, load_run
from moql_core.methods.catalogue import checked_settings
from moql_core.methods.kernels.chance import new_stream
from moql_core.methods.moql import method
from moql_core.methods.moql.plain import PlainMoql
from moql_core.methods.moql.variant import MoqlVariant
from moql_core.model.plan.run import Settings
from moql_core.runs.execution.resumable_solver import is_repeatable
from moql_core.studies.presets import PRESETS
from moql_core.studies.study_file import parse_study, study_text
from moql_core.studies.tables import StudyTable
from tests.methods.test_moql import SHOPS, new_moql, q_values
from tests.support.rule_shops import rule_shop

PAPERS = {"reward": "1 / duration", "second_reward": "queue_work - duration", "final_reward": "1 / objective"}
OWN = {"reward": "-duration", "second_reward": "none", "final_reward": "average + best - 2 * objective"}
FROZEN = Path(__file__).parents[2] / "data" / "frozen" / "run-with-formulas.moql"


def new_variant(shop, seed=1, **parameters):
    return MoqlVariant(shop, checked_settings(Settings("moql", parameters, seed)))


def schedules(run):
    return [each.operations for each in run.front]


@pytest.mark.parametrize("shop", [*SHOPS, read("example-shop"), rule_shop(1, operations=12)], ids=lambda s: s.name)
def test_the_papers_formulas_repeat_the_published_method(shop):
    published, variant = new_moql(shop, 3), new_variant(shop, 3, **PAPERS)
    for agents in (published, variant):
        agents.advance(300)
    assert variant.greedy() == published.greedy()
    assert variant.tried() == published.tried()
    assert [each.operations for each in variant.front()] == [each.operations for each in published.front()]
    assert shop.scale != 1 or q_values(variant) == q_values(published)


def test_they_do_so_with_a_full_table_too(monkeypatch):
    monkeypatch.setattr(method, "MEMORY_CAP", 0)
    published, variant = (solve(read("la06"), "moql", cycles=100, **given) for given in ({}, PAPERS))
    assert (schedules(variant), variant.notices) == (schedules(published), published.notices)
    assert len(variant.notices) == 1


class PlainVariant(PlainMoql):
    """The rewards of OWN, under any state. It builds on the published method's plain Python."""

    def __init__(self, shop, seed, state):
        super().__init__(shop, new_stream(seed)[0])
        self.state, self.rows, self.outcomes = state, defaultdict(lambda: defaultdict(float)), ([], [])

    def episode(self, objective):
        ready, free = [0] * len(self.shop.jobs), [0] * len(self.shop.machines)
        starts, decisions = [[] for _ in ready], []
        while offers := self.offers(ready, free, starts):
            t1, machine = min((start + time, machine) for machine, start, time in offers.values())
            here = {job: (start, time) for job, (other, start, time) in offers.items() if other == machine}
            t0 = min(start for start, _ in here.values())
            queue = [job for job, (start, _) in here.items() if start == t0 or start - t0 < self.delta * (t1 - t0)]
            progress = len(decisions) / len(self.shop.operations)
            row = self.rows[objective, machine, self.state(queue, progress)]
            job = self.choose({each: row[each] for each in queue})
            rest = [each for each in queue if each != job]
            following = self.rows[objective, machine, self.state(rest, progress)]
            next_best = max((following[each] for each in rest), default=0)
            self.update(row, job, -here[job][1], next_best)
            decisions.append((row, job, next_best))
            starts[job].append(here[job][0])
            ready[job] = free[machine] = sum(here[job])
        value, earlier = (max(ready), sum(ready))[objective], self.outcomes[objective]
        reward = fmean(earlier) + min(earlier) - 2 * value if earlier else 0
        earlier.append(value)
        for row, job, next_best in decisions:
            self.update(row, job, reward, next_best)
        return [start for own in starts for start in own], [row[job] for row, job, _ in decisions]


@pytest.mark.parametrize(
    ("state", "plain_state"),
    [
        ("queue", lambda queue, progress: frozenset(queue)),
        ("length", lambda queue, progress: len(queue)),
        ("progress", lambda queue, progress: int(4 * progress)),
        ("machine", lambda queue, progress: None),
        (lambda each: ("busy", each.queue_length > 2), lambda queue, progress: len(queue) > 2),
    ],
    ids=["queue", "length", "progress", "machine", "function"],
)
def test_each_state_with_negative_rewards_equals_plain_python(state, plain_state):
    shop = read("la01")
    kernel, plain = new_variant(shop, 5, state=state, **OWN), PlainVariant(shop, 5, plain_state)
    for _ in range(25):
        kernel.greedy()
        for episode, (starts, values) in zip(kernel.traced_cycle(), plain.cycle(), strict=True):
            assert episode.schedule.starts.tolist() == starts
            assert [decision.final_update.after for decision in episode.decisions] == pytest.approx(values)


def test_the_final_reward_sees_the_finished_schedule_under_any_objectives():
    shop, seen = read("example-shop"), []
    run = solve(shop, "moql", cycles=1, objectives="tardiness,makespan", final_reward=lambda q: seen.append(q) or 0)
    (built,) = (each for each in seen if each.for_makespan)
    assert built.objective == built.makespan
    measured = [(each.makespan, each.flow_time) for each in seen]
    assert all((each.makespan, each.flow_time) in map(pytest.approx, measured) for each in run.front)


def test_a_new_formula_compiles_nothing():
    solve(read("ft06"), "moql", cycles=1, reward="1")
    solve(read("ft06"), "rules", rule="1")
    with event.install_recorder("numba:compile") as compiling:
        solve(read("la01"), "moql", cycles=50, reward="sqrt(next_queue_work)", second_reward="none", state="length")
        solve(read("la01"), "rules", rule=lambda each: each.duration)
    assert not compiling.buffer


def test_the_wildest_rewards_leave_every_q_value_a_number():
    agents = new_variant(read("ft06"), reward="1/0", final_reward="-exp(9e9)", alpha=1.0, gamma=1.0, state="machine")
    agents.advance(200)
    assert all(abs(value) < 1e110 for row in agents.q_table(0, 0) for value in row.values())


def test_functions_repeat_the_formulas_and_a_saved_run_says_that_it_cannot_be_repeated():
    shop = read("ft06")
    run = solve(shop, "moql", cycles=30, reward=lambda q: 1 / q.duration, final_reward=lambda q: 1 / q.objective)
    saved = load_run(dump_run(run)).run
    assert schedules(saved) == schedules(solve(shop, "moql", cycles=30))
    assert "cannot be repeated" in saved.notices[0] and not is_repeatable(saved)
    with pytest.raises(InputError, match="reward: it was a Python function"):
        checked_settings(saved.settings)


def test_a_stored_run_with_formulas_opens_and_repeats():
    run = load_run(FROZEN.read_bytes()).run
    assert run.settings.method == "moql-variant" and run.settings.parameters.items() >= OWN.items()
    assert schedules(solve(run.instance, "moql", cycles=run.cycles, **run.settings.parameters)) == schedules(run)


def test_the_command_labels_a_variant_and_leaves_the_published_settings_alone():
    def output(*more):
        return CliRunner().invoke(main, ["solve", "ft06", "--method", "moql", "--cycles", "5", *more])

    assert list(json.loads(output("--json").stdout)["parameters"]) == ["alpha", "gamma", "epsilon", "delta"]
    assert json.loads(output("--json", "--state", "queue").stdout)["method"] == "moql-variant"
    shown = output("--reward", "-duration").stdout
    assert "MOQL variant" in shown and "Local reward: -duration" in shown and "published" not in shown
    assert "ft06, moql-variant, reward -duration" in CliRunner().invoke(main, ["runs", "list"]).stdout
    refused = output("--state", "queu")
    assert refused.exit_code == 2 and "did you mean queue?" in refused.stderr


def test_a_study_file_sweeps_formulas_and_quotes_the_one_at_fault():
    def study(*rewards):
        content = {"instances": "ft06", "methods": "moql", "schedules": 9, "parameters": {"moql": {"reward": rewards}}}
        return parse_study(study_text(content))

    variants = study("-duration", "min(1, 2)").variants
    assert [each.label for each in variants] == ["moql-variant reward=-duration", "moql-variant reward=min(1, 2)"]
    assert b"'-duration" in StudyTable(["reward"], [[variants[0].parameters["reward"]]]).csv()
    with pytest.raises(InputError, match=r"parameters\.moql\.reward: '1 / x', character 5: there is no quantity"):
        study("1", "1 / x")


def test_the_lessons_reward_beats_the_papers():
    better = PRESETS["better-reward"]["parameters"]["moql-variant"]

    def ends(**given):
        fronts = [solve(read("la03"), "moql", seed=seed, **given).front for seed in (1, 2, 3)]
        return fmean(front[0].makespan for front in fronts), fmean(front[-1].flow_time for front in fronts)

    assert all(ours < papers for ours, papers in zip(ends(**better), ends(), strict=True))
