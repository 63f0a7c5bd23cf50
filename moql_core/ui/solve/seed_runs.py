"""Ten seeds of the current run's settings, and of the settings before, for a run of the paper's learner."""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from ...model.plan.objectives import problem_key
from ...model.plan.schedule import Point
from ...runs.execution.resumable_solver import is_repeatable
from ...runs.session.live import LiveRun
from ...studies.luck import SEEDS, Change, change_between, seeds_around
from ..session import state
from .background import background_runs, result_of
from .differences import Setup, is_papers_learner

MAX_WORK = 5_000_000
"""Of one seed: cycles times operations. Ten such take about a minute of one core."""
SETTINGS_KEPT = 256
Points = tuple[Point, ...]


@dataclass(frozen=True)
class Seeds:
    """`fronts` are those found so far, by seed."""

    setup: Setup
    numbers: range
    fronts: dict[int, Points]

    @property
    def missing(self) -> list[int]:
        return [seed for seed in self.numbers if seed not in self.fronts]

    @property
    def label(self) -> str:
        return f"{self.numbers[0]}–{self.numbers[-1]}"


@dataclass(frozen=True)
class Luck:
    """`before` is None if no earlier run can be tested against. `failure` is why a seed's run failed."""

    now: Seeds
    before: Seeds | None
    is_awaited: bool
    failure: str

    @property
    def change(self) -> Change | None:
        if self.before is None or self.before.missing or self.now.missing:
            return None
        return _change_between(*(tuple(each.fronts.values()) for each in (self.before, self.now)))


_change_between = lru_cache(maxsize=SETTINGS_KEPT)(change_between)


def why_no_seeds(live: LiveRun) -> str:
    """For a run of the paper's learner; empty if it gets them."""
    run = live.run
    if run.settings.limits:
        return "A run with limits is not repeated with other seeds"
    if not is_repeatable(run):
        return "This run cannot be repeated with other seeds"
    if _cycles(live) * len(run.instance.operations) > MAX_WORK:
        return "This run is too long to repeat with ten seeds here; Study can do that"
    return ""


def luck_of(live: LiveRun | None, earlier: Sequence[LiveRun]) -> Luck | None:
    """The seeds run once the current run has ended, and are dropped if it goes on or another starts."""
    shop = state.current_instance()
    if live is None or live.status.under_way or not _gets_seeds(live):
        background_runs("seeds", shop, [])
        return None
    now, before = _seeds_of(live), next(map(_seeds_of, filter(_gets_seeds, earlier)), None)
    both = [now, before] if before and now.setup.changes_from(before.setup) else [now]
    # In an order of this run's own, so that a class on one link shares the work out.
    order = random.Random(live.id).sample(range(SEEDS), SEEDS)
    wanted = [(each, each.numbers[k]) for each in both for k in order if each.numbers[k] not in each.fronts]
    futures = background_runs("seeds", shop, [replace(each.setup.settings, seed=seed) for each, seed in wanted])
    is_awaited, failure = False, ""
    for (each, seed), future in zip(wanted, futures, strict=True):
        if not future.done() or future.cancelled():
            is_awaited = True
        elif run := result_of(future):
            each.fronts[seed] = run.front.points
        else:
            failure = str(future.exception())
    return Luck(now, before, is_awaited, failure)


def _gets_seeds(live: LiveRun) -> bool:
    return is_papers_learner(live.run.settings.method) and _cycles(live) > 0 and not why_no_seeds(live)


def _cycles(live: LiveRun) -> int:
    """Those that it reached, also under a time limit: each seed gets as many."""
    return (live.status.under_way and live.run.settings.cycles) or live.run.cycles


def _seeds_of(live: LiveRun) -> Seeds:
    run, numbers = live.run, seeds_around(live.run.settings.seed)
    settings = replace(run.settings, cycles=_cycles(live), seconds=None, schedules=None)
    problem = problem_key(run.instance, settings.objectives)
    return Seeds(
        Setup(run.instance, settings), numbers, _fronts_found(problem, repr(replace(settings, seed=numbers[0])))
    )


@lru_cache(maxsize=SETTINGS_KEPT)
def _fronts_found(problem: str, settings: str) -> dict[int, Points]:
    """Filled in by whoever finds one. Seed and cycles decide a front, so all browsers can share them."""
    return {}
