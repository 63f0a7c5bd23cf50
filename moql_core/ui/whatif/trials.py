"""Starting and stopping the runs of a comparison. They are ordinary runs, so every page shows them while they go."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from ...methods.catalogue import DEFAULT_METHOD
from ...model.errors import InputError
from ...model.plan.objectives import FLOW_TIME, MAKESPAN, MOVED, ObjectivePair
from ...model.plan.run import Settings
from ...planning.desk import lateness_goals
from ...planning.replan.replanning import replanning
from ...planning.spreads import with_usual_spread
from ...planning.whatif.common_clock import CommonClock
from ...planning.whatif.scenarios import Scenario, idle_hours
from ...runs.session.live import LiveRun
from ...runs.status import Status
from ...runs.storage.scenarios import saved_scenarios
from ...text.phrases import counted
from ..session import state
from ..session.owner import session
from ..state.what_if_state import AS_IT_IS, EFFORTS, Comparison, Trial, WhatIfState
from ..views.text import page_faults
from .context import Context


def objective_choices(context: Context) -> list[ObjectivePair]:
    """The usual one first."""
    lateness = lateness_goals(context.shop)
    moves = [(MOVED, other) for other in (*lateness, MAKESPAN)] if context.plan else []
    return [*moves, *((late, other) for late in lateness for other in (MAKESPAN, FLOW_TIME)), (MAKESPAN, FLOW_TIME)]


def objectives_of(context: Context) -> ObjectivePair:
    chosen, choices = context.state.objectives, objective_choices(context)
    return chosen if chosen and chosen in choices else choices[0]


def has_same_terms(comparison: Comparison, context: Context) -> bool:
    terms = context.ground, objectives_of(context), EFFORTS[context.state.effort]
    return (comparison.ground, comparison.objectives, comparison.cycles) == terms


def compare(context: Context) -> None:
    """Runs that were made on the same terms are kept, so that one more scenario costs one more run."""
    scenarios, before = saved_scenarios(session().shops, context.saved.id), context.state.comparison
    kept = before.trials if before and has_same_terms(before, context) else ()
    sound = {t.scenario: t for t in kept if t.live and t.live.status in (Status.RUNNING, Status.FINISHED)}
    trials = tuple(sound.get(each) or _trial(context, each) for each in (AS_IT_IS, *scenarios) if scenarios)
    for live in state.now().what_if.runs:
        if all(trial.live is not live for trial in trials):
            _discard(live)
    clock = CommonClock(context.shop, (trial.instance for trial in trials if trial.instance))
    comparison = Comparison(context.ground, objectives_of(context), EFFORTS[context.state.effort], trials, clock)
    context.set(comparison=replace(comparison, picks=before.picks if before and kept else {}) if trials else None)
    start_waiting(context)


def start_waiting(context: Context) -> None:
    """As many as the owner has room for. The page asks again whenever it polls."""
    owner = session()

    def started(trial: Trial, comparison: Comparison) -> Trial:
        has_room = sum(live.status.under_way for live in owner.runs()) < owner.limits.runs_at_once
        if not (trial.instance and has_room and any(trial is each for each in comparison.waiting)):
            return trial
        settings = Settings(DEFAULT_METHOD, cycles=comparison.cycles, objectives=comparison.objectives)
        try:
            return replace(trial, live=owner.start(trial.instance, settings))
        except InputError as error:
            return Trial(trial.scenario, None, (str(error),))

    def step(now: WhatIfState) -> WhatIfState:
        if not (comparison := now.comparison) or not comparison.waiting:
            return now
        trials = tuple(started(trial, comparison) for trial in comparison.trials)
        return replace(now, comparison=replace(comparison, trials=trials))

    context.change(step)


def stop(context: Context) -> None:
    context.change(lambda now: replace(now, comparison=now.comparison and replace(now.comparison, is_stopped=True)))
    for live in context.state.runs:
        live.stop()


def _trial(context: Context, scenario: Scenario) -> Trial:
    try:
        instance = with_usual_spread(context.saved.own(context.changed(scenario.changes).standing.checked()))
        remarks = list(idle_hours(scenario.changes, instance))
        if context.plan:
            today = replanning(context.plan, instance, context.freeze)
            instance = today.instance
            if today.conflicts:
                first, freed = today.conflicts[0].fault(instance), counted(len(today.conflicts), "operation")
                remarks.append(f"{freed} cannot stay pinned or frozen, and may move. The first is {first}.")
    except InputError as error:
        return Trial(scenario, None, tuple(f"It no longer fits the shop: {fault}." for fault in page_faults(error)[:3]))
    return Trial(scenario, replace(instance, name=f"{context.shop.name}: {scenario.name}"), tuple(remarks))


def _discard(live: LiveRun) -> None:
    """Unless the user has named it or is looking at it."""
    live.stop()
    if not live.name and live.id != state.now().run_id:
        with suppress(InputError):
            session().delete(live.id)
