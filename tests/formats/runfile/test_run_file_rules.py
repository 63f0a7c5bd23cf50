"""A run file holds every rule of a shop, and the objectives and limits that its front answers."""

import gzip
from dataclasses import replace

import numpy as np
import pytest

from moql_core import Front, InputError, Schedule
from moql_core.formats import stored_json
from moql_core.formats.benchmark import bundled
from moql_core.formats.runfile.run_file import dump_run, load_run, under_names_of
from moql_core.model.errors import Fault
from moql_core.model.plan.objectives import DEFAULT_OBJECTIVES, FLOW_TIME, LATE_ORDERS, MAKESPAN, TARDINESS
from moql_core.model.plan.run import Moment, Proof, Run, Settings
from moql_core.model.shop.instance import Changeover, Resource, Step
from moql_core.model.shop.parts import links_from
from tests.formats.runfile.test_run_file import FROZEN, edited, is_written_as
from tests.support.shops import HOUR, plain_shop
from tests.support.welding import RUN, SCHEDULE, VALUES, WELDING

PLAIN = plain_shop([[(0, 3), (1, 1)], [(0, 2)]])


def with_first_job(shop, **changes):
    return replace(shop, jobs=(replace(shop.jobs[0], **changes), *shop.jobs[1:]))


def with_second_step(**changes):
    first, second = PLAIN.jobs[0].operations
    return with_first_job(PLAIN, operations=(first, replace(second, **changes)))


def test_the_frozen_sample_of_format_3_opens_and_is_written_as_it_was():
    data = FROZEN.with_name("run-format-3.moql").read_bytes()
    saved = load_run(data)
    assert (saved.run.instance, saved.run.settings) == (WELDING, RUN.settings)
    assert (saved.run.front[0].values, saved.chosen) == (VALUES, (5 * HOUR, 3 * HOUR))
    assert not saved.run.keeps_limits
    assert is_written_as(saved, data)


@pytest.mark.parametrize(
    "shop",
    [
        with_second_step(family="red"),
        with_second_step(links=links_from((Step(1, 0),))),
        with_second_step(links=()),
        with_first_job(PLAIN, weight=0),
        replace(PLAIN, weight_scale=10),
        replace(PLAIN, resources=(Resource("Crane"),)),
        replace(PLAIN, changeovers=(Changeover(None, "", "", 1),)),
        replace(PLAIN, machines=(replace(PLAIN.machines[0], set_up_for="red"), PLAIN.machines[1])),
    ],
)
def test_each_new_rule_alone_comes_back(shop):
    run = Run(shop, Settings("rules"))
    assert load_run(dump_run(run)).run.instance == shop


@pytest.mark.parametrize("most", [0, 7.25, np.float64(0.1), 1e300, 10**30])
def test_a_limit_comes_back_as_it_was_given(most):
    run = Run(PLAIN, Settings("rules", limits={MAKESPAN: most}))
    assert load_run(dump_run(run)).run.settings.limits == {MAKESPAN: most}


def test_a_doubt_about_weights_is_kept_in_a_file_that_earlier_versions_open():
    doubt = Fault("are these weights?", "column Weight", "columns", ("Weight=weight", "Weight=ignore"))
    run = Run(replace(PLAIN, weights_in_doubt=doubt), Settings("rules"))
    assert load_run(dump_run(run)).run.instance.weights_in_doubt == doubt


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda c: c["instance"]["jobs"][0].update(weight=1), "schedule 1: it gives tardiness and changeover"),
        (lambda c: c["instance"].update(changeovers=[]), "changeover needs changeover times"),
        (lambda c: c["instance"].update(needs=[0, 3]), "needs 3 of Welder, and the shop has 2"),
        (lambda c: c["instance"].update(needs=[0]), "instance.needs should be 2 values, not 1"),
        (lambda c: c["instance"].update(after=[1, 1]), "in a circle"),
        (lambda c: c["instance"].update(after=[9, 0]), "a step that the shop does not have"),
        (lambda c: c["instance"].update(after_counts=[0, 0, 10**9]), "past the limit of 1,000,000 predecessors"),
        (lambda c: c["instance"]["changeovers"][0].pop(), r"at instance.changeovers\[0\]"),
        (lambda c: c["instance"]["resources"][0].update(absences=[[0, 9000, 1]]), "schedule 1.*Welder"),
        (lambda c: c["settings"].update(objectives=["tardiness", "cost"]), "there is no objective 'cost'"),
        (lambda c: c["settings"].update(limits={"cost": 1}), "limits: there is no objective 'cost'"),
        (lambda c: c["settings"].update(limits={"makespan": -1}), "at settings.limits"),
    ],
)
def test_a_changed_rule_is_refused_with_its_cause(change, message):
    with pytest.raises(InputError, match=message):
        load_run(edited(RUN, change))


def test_a_front_cannot_claim_limits_that_only_its_first_schedule_keeps():
    run = bundled.stored_run("ft06")
    with pytest.raises(InputError, match="breaks the run's limits"):
        load_run(edited(run, lambda c: c["settings"].update(limits={"makespan": 55})))


def test_what_is_written_stays_within_the_count_of_values_that_is_read(monkeypatch):
    run = bundled.stored_run("ft06")
    monkeypatch.setattr(stored_json, "MAX_VALUES", gzip.decompress(dump_run(run)).count(b",") - 1)
    assert 3 <= len(load_run(dump_run(run)).run.front) < len(run.front)


def test_under_other_names_a_run_keeps_its_history_and_proof():
    run = replace(RUN, history=(Moment(1, 1, 0.1, RUN.front.points),), proof=Proof(frozenset(RUN.front.points), True))
    renamed = under_names_of(with_first_job(WELDING, name="Bracket"), run)
    assert (renamed.history, renamed.proof, renamed.front.points) == (run.history, run.proof, run.front.points)
    assert renamed.front[0].instance.jobs[0].name == "Bracket"


@pytest.mark.parametrize(
    ("change", "tardiness", "kept"),
    [({"weight": 2}, 1, False), ({"due": HOUR}, 7.5, False), ({"due": 4 * HOUR}, 0, True)],
)
def test_under_other_due_dates_or_weights_a_run_is_judged_anew(change, tardiness, kept):
    run = replace(RUN, history=(Moment(1, 1, 0.1, RUN.front.points),), proof=Proof(frozenset(RUN.front.points), True))
    other = under_names_of(with_first_job(WELDING, **change), run)
    assert (other.front[0].value(TARDINESS), other.keeps_limits) == (tardiness, kept)
    assert (other.history, other.proof) == ((), None)


def test_other_due_dates_matter_to_a_limit_as_much_as_to_an_objective():
    """With the long job first it ends at 4, and the other at 5; otherwise they end at 6 and 2."""
    shop = with_first_job(PLAIN, due=6)
    front = Front(Schedule.checked(shop, starts) for starts in ([0, 3, 3], [2, 5, 0]))
    run = Run(shop, Settings("random", limits={LATE_ORDERS: 0}), front)
    assert (front.points, under_names_of(with_first_job(PLAIN, due=4), run).front.points) == (
        ((5, 9), (6, 8)),
        ((5, 9),),
    )


def test_without_due_dates_a_tardiness_run_is_judged_by_the_default_objectives():
    undated = replace(WELDING, jobs=tuple(replace(job, due=None) for job in WELDING.jobs))
    run = under_names_of(undated, RUN)
    assert (run.settings.objectives, run.settings.limits) == (DEFAULT_OBJECTIVES, {})
    assert run.front.points == ((SCHEDULE.ticks(MAKESPAN), SCHEDULE.ticks(FLOW_TIME)),)
