import json
from pathlib import Path

import numpy as np
import pytest

import moql_core as moql
from moql_core.formats.runfile.run_file import dump_run, load_run
from moql_core.methods.policy.weights import MAX_BYTES, Course, dump_policy, load_policy, read_policy
from moql_core.methods.solver import Solver
from moql_core.model.errors import InputError
from tests.support.policies import SHOP, linear_policy, random_policy, trained

FROZEN = Path(__file__).parents[2] / "data" / "frozen" / "format-1.policy"


def test_the_frozen_file_opens_and_its_weights_mean_what_they_meant():
    """A change to the features, or to their order, needs a new format."""
    policy = read_policy(FROZEN)
    assert (policy.label, policy.course, policy.steps_done) == ("format-1.policy (86258179c72f)", Course(1, 60), 40)
    assert dump_policy(policy) == FROZEN.read_bytes()
    run = moql.solve(moql.read("la21"), "policy", cycles=2, policy=FROZEN)
    assert run.front.points == ((1147, 14792), (1515, 13538))


def test_a_file_gives_back_every_bit_and_only_an_unfinished_one_keeps_the_moments():
    halfway = trained(8, stop_after=4)
    again = load_policy(dump_policy(halfway), "a")
    assert (again.course, again.curve, again.steps_done) == (halfway.course, halfway.curve, 4)
    assert (again.layers.tobytes(), again.moments.tobytes()) == (halfway.layers.tobytes(), halfway.moments.tobytes())
    assert load_policy(dump_policy(trained(8)), "a").moments is None


def changed(**fields):
    stored = json.loads(FROZEN.read_bytes())
    return json.dumps(stored | {name: change(stored[name]) for name, change in fields.items()}).encode()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"", "not a policy file"),
        (lambda: b"2 2\n0 1 1 2\n1 3 0 1\n", "not a policy file"),
        (lambda: FROZEN.read_bytes()[:5000], "damaged: Input data was truncated"),
        (lambda: FROZEN.read_bytes() + b" " * MAX_BYTES, "1 MB at most"),
        (lambda: changed(format=lambda _: 2, weights=lambda _: {}), r"newer version of MOQL wrote it \(format 2"),
        (lambda: changed(weights=lambda old: [old[0] + 0.5, *old[1:]]), "do not match their fingerprint"),
        (lambda: changed(weights=lambda old: old[1:]), "damaged: .*weights"),
        (lambda: changed(weights=lambda old: [float("nan"), *old[1:]]), "damaged"),
        (lambda: changed(weights=lambda old: [1e300, *old[1:]]), "damaged: .*weights"),
        (lambda: changed(moments=lambda _: None), "record is missing"),
        (lambda: changed(curve=lambda _: []), "record is missing"),
        (lambda: changed(moments=lambda old: [old[0], [-1, *old[1][1:]]]), "record is impossible"),
        (lambda: changed(course=lambda old: old | {"steps": 0}), "record is impossible"),
    ],
)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(make, cause):
    with pytest.raises(InputError, match=f"^mine.policy: .*{cause}"):
        load_policy(make(), "mine.policy")


def test_a_run_follows_the_file_and_records_it(tmp_path):
    """These weights take the shortest job first, and the opposite ones the longest."""
    (path := tmp_path / "short.policy").write_bytes(dump_policy(policy := linear_policy({"Duration": -1})))
    shop = moql.read(([[0], [0], [0]], [[5], [2], [3]]))
    run = moql.solve(shop, "policy", cycles=1, policy=str(path))
    assert run.front[0].starts.tolist() == [5, 0, 2]
    assert (run.policy, run.front[0].found_by) == (f"short.policy ({policy.fingerprint})", "the agents")
    path.write_bytes(dump_policy(linear_policy({"Duration": 1})))
    assert moql.solve(shop, "policy", cycles=1, policy=path).front[0].starts.tolist() == [0, 8, 5]
    with pytest.raises(InputError, match="pasa follows no trained policy"):
        moql.solve(shop, "pasa", cycles=1, policy=path)


def test_a_saved_run_names_its_policy_but_never_opens_a_file_of_that_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = moql.solve(SHOP, "policy", cycles=2, policy=random_policy(1))
    saved = load_run(dump_run(run)).run
    assert saved.policy == saved.settings.policy == run.policy
    Path(saved.policy).write_bytes(dump_policy(random_policy(1)))
    with pytest.raises(InputError, match="are not at hand"):
        Solver(SHOP, saved.settings)


def test_the_fingerprint_is_of_the_weights_alone():
    one, other = random_policy(1), random_policy(1)
    assert one.fingerprint == load_policy(dump_policy(one), "renamed").fingerprint
    other.layers[-1, -1, -1] = np.nextafter(other.layers[-1, -1, -1], np.float32(9))
    assert one.fingerprint != other.fingerprint
