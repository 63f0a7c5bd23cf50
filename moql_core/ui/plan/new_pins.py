"""The last run, as it stands once pins set on the chart have made its shop another one."""

from __future__ import annotations

from dataclasses import replace

from ...analysis.pinning import unpinned
from ...model.front import Front
from ...model.instance import Instance
from ...model.objectives import objectives_of, problem_key
from ...model.run import Run
from ...model.schedule import Schedule
from ..shared import state
from ..shared.widgets import tab_state

EDITOR_KEY = "plan_editor"


class _Kept:
    """A run as it was found, and as it stands under the pins of `instance`."""

    found: Run | None = None
    instance: Instance | None = None
    run: Run | None = None


def with_new_pins(run: Run) -> Run | None:
    """A run of the current shop, if that has only been pinned or unpinned on the chart since.

    Its front holds the schedules that keep the pins, or else the edited plan.
    """
    edits, kept = state.now().edits.get(EDITOR_KEY), tab_state(_Kept)
    if not (edits and edits.plan and state.now().is_current(instance := edits.plan.instance)):
        return None
    if kept.found is not run or kept.instance is not instance:
        kept.found, kept.instance, kept.run = run, instance, _under_pins(run, edits.plan)
    return kept.run


def is_under_new_pins(run: Run) -> bool:
    return run is tab_state(_Kept).run


def _under_pins(run: Run, plan: Schedule) -> Run | None:
    instance, objectives = plan.instance, run.settings.objectives
    if len({problem_key(unpinned(shop), objectives_of(shop)) for shop in (run.instance, instance)}) > 1:
        return None
    pins = [(index, operation.pin) for index, operation in enumerate(instance.operations) if operation.pin]
    keeping = [
        replace(schedule, instance=instance)
        for schedule in run.front
        if all(schedule.machines[k] == pin.machine and pin.start in (None, schedule.starts[k]) for k, pin in pins)
    ]
    return replace(run, instance=instance, front=Front(keeping or [plan.judged_by(objectives)]), proof=None)
