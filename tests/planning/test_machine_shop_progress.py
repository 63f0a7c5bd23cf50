"""A machine shop that is moved on as planned has its plan left, with the same people, run starts and loads."""

from moql_core.model.plan.baseline import baseline_schedule
from moql_core.planning.replan.replanning import replanning
from moql_core.reports.changes import changes_between
from tests.support.phase_plans import phase_plans


def test_an_unchanged_shop_gives_its_plan_back_whatever_is_frozen():
    for plan in phase_plans():
        today = replanning(plan, plan.instance, plan.makespan // 2)
        assert (today.changes, today.conflicts, today.instance.as_planned) == ([], [], True), plan.instance.name
        again = baseline_schedule(today.instance)
        assert again.decisions == plan.decisions
        assert not changes_between(plan, again).lines
