from dataclasses import replace

import pytest

from moql_core import solve
from moql_core.formats.runfile.run_file import dump_run, load_run
from moql_core.methods.policy.training import Trainer
from moql_core.methods.policy.weights import dump_policy, load_policy
from moql_core.model.errors import InputError
from moql_core.model.plan.run import Settings
from moql_core.runs.execution.resumable_solver import is_repeatable
from moql_core.runs.status import Status
from tests.runs import support
from tests.runs.support import content, ended, until
from tests.support.policies import SHOP, random_policy, trained

ENDLESS = 10**9


def to_its_end(training):
    until(lambda: not training.active)
    return training


def test_a_training_that_the_limit_keeps_stopping_still_reaches_the_same_weights(serve):
    """The shop on Solve has changed meanwhile."""
    policies = serve(run_seconds=0.3).session("ann").policies
    training = to_its_end(policies.train(Trainer(1, 60, SHOP)))
    assert "limit of 0.3 s of training" in training.message
    until(lambda: to_its_end(policies.go_on(support.SHOP)).policy.is_finished)
    assert dump_policy(policies.latest) == dump_policy(trained(60))
    with pytest.raises(InputError, match="no unfinished training"):
        policies.go_on(SHOP)


def test_an_uploaded_training_goes_on_only_with_its_shop(session):
    session.policies.keep(load_policy(dump_policy(trained(8, stop_after=3)), "half.policy"))
    with pytest.raises(InputError, match="practised on another shop"):
        session.policies.go_on(support.SHOP)
    assert to_its_end(session.policies.go_on(SHOP)).policy.fingerprint == trained(8).fingerprint


def test_a_training_leaves_the_only_worker_to_others_and_a_new_one_keeps_its_policy(serve):
    service = serve(workers=1, runs_at_once=3)
    ann, bob = service.session("ann"), service.session("bob")
    first = ann.policies.train(Trainer(1, ENDLESS, SHOP))
    until(lambda: first.policy.steps_done)
    assert ended(bob.start(support.SHOP, Settings("random", cycles=2000))).status is Status.FINISHED
    assert first.active
    second = ann.policies.train(Trainer(2, ENDLESS, SHOP))
    assert (first.active, ann.policies.kept) == (False, (first.policy,))
    assert bob.policies.find(first.policy.fingerprint) is None
    ann.stop_all()
    assert not second.active


def test_a_saved_run_goes_on_once_its_policy_is_uploaded_again_under_any_name(session):
    policy = random_policy(1)
    live = session.keep(load_run(dump_run(solve(SHOP, "policy", cycles=4, policy=policy))).run)
    with pytest.raises(InputError, match=r"test\.policy .* not at hand"):
        live.more(cycles=4)
    assert live.status is Status.FINISHED
    session.policies.keep(replace(policy, name="renamed"))
    live.more(cycles=4)
    assert content(ended(live).run) == content(solve(SHOP, "policy", cycles=8, policy=policy))


def test_a_run_with_the_weights_of_another_release_cannot_be_repeated():
    run = solve(SHOP, "policy", cycles=1)
    assert is_repeatable(run)
    assert not is_repeatable(replace(run, policy="shipped (0123456789ab)"))


def test_the_latest_policies_outlast_a_restart_with_their_names_and_an_unfinished_one_goes_on(serve, monkeypatch):
    monkeypatch.setattr("moql_core.runs.session.policies.MAX_POLICIES", 2)
    half, renamed = trained(8, stop_after=3), replace(random_policy(2), name="mine (best)")
    before = serve().session("ann").policies
    for policy in (random_policy(1), random_policy(2), renamed, half):
        before.keep(policy)
    service = serve()
    after = service.session("ann").policies
    assert [each.label for each in after.kept] == [half.label, renamed.label]
    assert service.session("bob").policies.kept == ()
    assert to_its_end(after.go_on(SHOP)).policy.fingerprint == trained(8).fingerprint


def test_a_training_that_fails_says_why_and_keeps_its_last_whole_step(session):
    trainer = Trainer(1, ENDLESS, SHOP)
    trainer.step()
    trainer.step_in_slices = lambda: iter([1 / 0])
    training = to_its_end(session.policies.train(trainer))
    assert (training.message, session.policies.kept) == ("The training failed: division by zero", (trainer.policy,))
