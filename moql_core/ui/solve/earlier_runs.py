"""The runs of this instance before the current one. They come from the store, so they outlast a restart."""

from __future__ import annotations

from contextlib import suppress

from ...model.errors import InputError
from ...model.plan.objectives import problem_key
from ...runs.execution.resumable_solver import is_repeatable
from ...runs.session.live import LiveRun
from ..session import state
from ..session.owner import session
from .differences import Setup

RUNS_SHOWN = 3
RUNS_LOOKED_AT = 6
MAX_PLACEMENTS = 200_000
"""A run's points times its operations. Opening it verifies every one, and the page would wait for that."""


def earlier_runs(current: LiveRun | None) -> list[LiveRun]:
    """The one that was on screen last comes first, and then the newest. A mere repeat of another is left out."""
    now, objectives = state.now(), state.shown_objectives()
    problem, operations = problem_key(now.instance, objectives), len(now.instance.operations)
    rows = [
        row
        for row in session().listing(now.instance)
        if (row.objectives, row.problem) == (objectives, problem)
        and row.points * operations <= MAX_PLACEMENTS
        and not (current and row.id == current.id)
    ]
    rows.sort(key=lambda row: row.id != now.previous_run_id)
    # Opening a run that is in memory would put it ahead of the current one, which could then lose its solver.
    in_memory = {live.id: live for live in session().runs()}
    found: list[LiveRun] = []
    for row in rows[:RUNS_LOOKED_AT]:
        with suppress(InputError):
            live = in_memory.get(row.id) or session().open(row.id)
            if not any(_repeats(live, other) for other in (current, *found) if other):
                found.append(live)
        if len(found) == RUNS_SHOWN:
            break
    return found


def _repeats(live: LiveRun, other: LiveRun) -> bool:
    """The other may still be on its way to the same front."""
    run = live.run
    will_repeat = other.status.under_way and is_repeatable(run) and not run.settings.seconds
    return not Setup.of(live).against(Setup.of(other)) and (will_repeat or run.front.points == other.run.front.points)
