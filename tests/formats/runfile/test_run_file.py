"""A run file gives back the run exactly, and nothing that the checker has not confirmed."""

import gzip
import json
import re
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import pytest

from moql_core import Front, InputError, read, solve
from moql_core.formats.reading import read_bytes
from moql_core.formats.runfile import run_file
from moql_core.formats.runfile.run_file import dump_run, load_run
from moql_core.formats.runfile.run_json import FORMAT
from moql_core.model.plan.objectives import objective_pair
from moql_core.model.plan.run import Proof, Settings
from tests.support.shops import held_shop, mixed_shop

FROZEN = Path(__file__).parents[2] / "data" / "frozen" / "run-format-1.moql"


@pytest.fixture(scope="module")
def run():
    return solve(read("ft06"), "pasa", cycles=5000)


def edited(run, change):
    content = json.loads(gzip.decompress(dump_run(run)))
    change(content)
    return gzip.compress(json.dumps(content).encode())


@pytest.mark.parametrize("seed", range(12))
def test_round_trip_with_every_feature(seed):
    shop = mixed_shop(seed) if seed < 6 else held_shop(seed)
    first = shop.jobs[0]
    steps = tuple(replace(step, label="10 Tornear ñ") for step in first.operations)
    first = replace(first, name='=1+1 "[x]"', operations=steps, due=-5, due_date=datetime(2027, 3, 1, 23, 59, 59))
    run = solve(replace(shop, jobs=(first, *shop.jobs[1:])), "random", cycles=20)
    run = replace(run, notices=("a notice",), proof=Proof(frozenset(run.front.points[:1]), complete=bool(seed % 2)))
    saved = load_run(dump_run(run, "Monday", run.front.points[-1]))
    assert (saved.name, saved.chosen) == ("Monday", run.front.points[-1])
    assert replace(saved.run, front=run.front) == run
    assert [s.placements() for s in saved.run.front] == [s.placements() for s in run.front]


def test_the_frozen_sample_opens():
    run, name, chosen = load_run(FROZEN.read_bytes())
    assert (name, chosen, run.front.points) == ("Monday", (176400, 349200), ((176400, 349200),))
    assert run.instance == mixed_shop(5)
    assert (run.settings.method, run.settings.parameters["alpha"], run.cycles) == ("moql", 0.1, 50)


def is_written_as(saved, data):
    """But for the number of the format."""
    return gzip.decompress(dump_run(*saved)) == re.sub(rb'"format":\d', b'"format":%d' % FORMAT, gzip.decompress(data))


def test_the_first_format_keeps_its_fingerprint_and_is_written_as_it_was():
    saved = load_run(FROZEN.read_bytes())
    assert saved.run.instance.fingerprint == "8997cfd945b09e7c67e13704"
    assert is_written_as(saved, FROZEN.read_bytes())


def test_the_frozen_sample_of_format_2_opens():
    """Saw works 20:00 to 04:00 over the spring change, which is 7 h. Mill is held until 9 h, and takes 2 h."""
    run = load_run(FROZEN.with_name("run-format-2.moql").read_bytes()).run
    calendar = run.instance.calendar
    assert (calendar.zone, [step.release for step in run.instance.operations]) == ("Europe/Madrid", [0, 9 * 3600])
    assert run.front.points == ((11 * 3600, 11 * 3600),)
    assert calendar.end_date(7 * 3600) == datetime(2027, 3, 28, 4)


def test_objectives_and_choices_come_back(run):
    pair = objective_pair("flow-time,makespan")
    turned = replace(run, front=Front(each.judged_by(pair) for each in run.front), history=())
    turned = replace(turned, settings=replace(run.settings, objectives=pair))
    choosing = replace(run, settings=Settings("other", {"rule": "Least work", "size": 12, "on": True}))
    for each in (turned, choosing):
        again = load_run(dump_run(each)).run
        assert (repr(again.settings), again.front.points) == (repr(each.settings), each.front.points)


def test_a_run_file_reads_as_its_shop_also_when_unpacked(run):
    data = dump_run(run)
    assert read_bytes(data, "x").instance == read_bytes(gzip.decompress(data), "x").instance == run.instance


def shift_to_zero(content):
    content["front"][1]["starts"][7] = 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda c: c.update(format=6), "a newer version of MOQL"),
        (shift_to_zero, "schedule 2, job J1, step 2: it starts before its job is ready"),
        (lambda c: c["front"][0].update(point=[54, 301]), r"schedule 1: it gives .* not \(54, 301\) as stated"),
        (lambda c: c["front"][0]["starts"].pop(), r"front\[0\].starts should be 36 values, not 35"),
        (lambda c: c["front"][0]["starts"].__setitem__(0, 0.5), r"expected int, got float, at front\[0\].starts\[0\]"),
        (lambda c: c["front"].append(c["front"][0]), "another beats or equals"),
        (lambda c: c.update(chosen=[1, 2]), "chosen should be a point of the front"),
        (lambda c: c.update(proof={"proven": [1, 2]}), "proven should be points of the front"),
        (lambda c: c.update(seconds=-1), "expected float >= 0.0, at seconds"),
        (lambda c: c.update(name="\ud800"), "not valid JSON"),
        (lambda c: c["settings"].update(method="[a](b)"), "at settings.method"),
        (lambda c: c["instance"].pop("jobs"), "missing required field jobs, at instance"),
        (lambda c: c["instance"].update(option_counts=[10**9] * 36), "past the limit"),
    ],
)
def test_a_changed_file_is_refused_with_its_cause(run, change, message):
    with pytest.raises(InputError, match=message):
        load_run(edited(run, change))


def test_damaged_bytes(run):
    data = dump_run(run)
    for damaged, message in (
        (b"", "empty"),
        (b"job,machine\n", "not a MOQL run file"),
        (gzip.compress(b"[1, 2]"), "not a MOQL run file"),
        (data[:-20], "cut short"),
        (data[:-6] + bytes([data[-6] ^ 1]) + data[-5:], "fail their check"),
        (b'{"kind":"moql run","x":' + b"[" * 100_000, "not valid JSON"),
    ):
        with pytest.raises(InputError, match=message):
            load_run(damaged)


def test_bombs_are_refused_before_they_are_parsed(monkeypatch):
    head = b'{"kind":"moql run","x":['
    with pytest.raises(InputError, match="more values than the largest run"):
        load_run(gzip.compress(head + b"[]," * 1_000_001, 1))
    monkeypatch.setattr(run_file, "MAX_UNPACKED_BYTES", 2**20)
    with pytest.raises(InputError, match="unpacks past the limit of 1 MB"):
        load_run(gzip.compress(head + b" " * 2**21, 1))


def test_a_front_past_the_limit_is_thinned_and_keeps_its_ends_and_the_choice(run, monkeypatch):
    points, whole = run.front.points, dump_run(run)
    assert len(points) > 3
    monkeypatch.setattr(run_file, "MAX_PLACEMENTS", 3 * 36)
    saved = load_run(dump_run(run, chosen=points[1]))
    assert saved.run.front.points == (points[0], points[1], points[-1])
    assert f"holds 3 of the front's {len(points)}" in saved.run.notices[-1]
    with pytest.raises(InputError, match="the front is past the limit"):
        load_run(whole)


def test_the_file_stays_under_the_upload_limit(monkeypatch):
    run = solve(read("la03"), "pasa", cycles=2000)
    limit = len(dump_run(run)) - 1
    monkeypatch.setattr(run_file, "MAX_FILE_BYTES", limit)
    data = dump_run(run)
    assert len(data) <= limit
    assert load_run(data).run.front.points[0] == run.front.points[0]
