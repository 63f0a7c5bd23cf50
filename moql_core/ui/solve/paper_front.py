"""The front of MOQL as published, which Solve draws beside that of a user's own formulas."""

from __future__ import annotations

from concurrent.futures import Future
from dataclasses import dataclass, replace

from ...methods.catalogue import METHODS
from ...methods.moql.method import Moql
from ...model.errors import InputError
from ...model.run import Run, Settings
from ...runs.session.live import LiveRun
from ..shared.owner import session
from ..shared.widgets import tab_state

PAPER = "paper"
MAX_WORK = 20_000_000
"""Cycles times operations: about ten seconds of one core."""


@dataclass
class _Asked:
    of: tuple = ()
    future: Future[Run] | None = None


def is_awaited(live: LiveRun | None) -> bool:
    future = _future(live)
    return future is not None and not future.done()


def paper_run(live: LiveRun | None) -> Run | None:
    future = _future(live)
    return future.result() if future and future.done() and not (future.cancelled() or future.exception()) else None


def paper_settings(run: Run) -> Settings | None:
    """The same settings and the cycles that were reached. A rule has neither, and meets the defaults."""
    kind, own = METHODS.get(run.settings.method), run.settings
    if not (kind and kind.variant_of and run.cycles):
        return None
    parameters = {each.name: own.parameters.get(each.name, each.default) for each in Moql.parameters}
    cycles = run.cycles if kind.variant_of == Moql.name else Moql.default_cycles
    if not cycles or cycles * len(run.instance.operations) > MAX_WORK:
        return None
    return replace(own, method=Moql.name, parameters=parameters, cycles=cycles, seconds=None, schedules=None)


def _future(live: LiveRun | None) -> Future[Run] | None:
    """It is worked out in the pool once the user's run stands still, and is not saved."""
    asked = tab_state(_Asked)
    if live is None or live.active or (settings := paper_settings(live.run)) is None:
        return None
    if asked.of != (wanted := (live.run.instance, settings)):
        if asked.future:
            asked.future.cancel()
        try:
            asked.of, asked.future = wanted, session().submit(*wanted)
        except InputError:  # The owner's queue is full of a study's runs.
            asked.of, asked.future = wanted, None
    return asked.future
