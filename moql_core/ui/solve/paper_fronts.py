"""The fronts of the paper's two methods, which Solve draws beside that of a user's own formulas."""

from __future__ import annotations

from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field, replace

from ...methods.catalogue import METHODS
from ...methods.moql.method import Moql
from ...methods.pasa import Pasa
from ...model.errors import InputError
from ...model.run import Run, Settings
from ...runs.session.live import LiveRun
from ..shared.owner import session
from ..shared.references import references
from ..shared.widgets import tab_state

SHORT_LABELS = {Moql.name: "Paper's MOQL", Pasa.name: "PASA (reconstr.)"}
SYMBOLS = {Moql.name: "triangle-up", Pasa.name: "diamond"}
MAX_WORK = 20_000_000
"""Cycles times operations: about ten seconds of one core."""


@dataclass
class _Asked:
    of: tuple = ()
    futures: dict[str, Future[Run]] = field(default_factory=dict)


def is_awaited(live: LiveRun | None) -> bool:
    return not all(future.done() for future in _futures(live).values())


def paper_runs(live: LiveRun | None) -> dict[str, Run]:
    """Those that are ready, by method."""
    done = {method: future for method, future in _futures(live).items() if future.done()}
    return {
        method: future.result() for method, future in done.items() if not (future.cancelled() or future.exception())
    }


def _settings_beside(run: Run) -> list[Settings]:
    """MOQL gets the same settings and the cycles that were reached; a rule has neither, and meets the defaults.

    PASA gets as many schedules, unless the shop has a stored front of it.
    """
    kind, own = METHODS.get(run.settings.method), run.settings
    if not (kind and kind.variant_of and run.cycles):
        return []
    parameters = {each.name: own.parameters.get(each.name, each.default) for each in Moql.parameters}
    cycles = run.cycles if kind.variant_of == Moql.name else Moql.default_cycles
    if not cycles or cycles * len(run.instance.operations) > MAX_WORK:
        return []
    moql = replace(own, method=Moql.name, parameters=parameters, cycles=cycles, seconds=None, schedules=None)
    pasa = replace(moql, method=Pasa.name, parameters={}, cycles=None, schedules=2 * cycles)
    return [moql] if references().stored else [moql, pasa]


def _futures(live: LiveRun | None) -> dict[str, Future[Run]]:
    """They are worked out in the pool once the user's run stands still, and are not saved."""
    asked = tab_state(_Asked)
    if live is None or live.active or not (wanted := _settings_beside(live.run)):
        return {}
    if asked.of != (live.run.instance, wanted):
        for future in asked.futures.values():
            future.cancel()
        asked.of, asked.futures = (live.run.instance, wanted), {}
        with suppress(InputError):  # The owner's queue is full of a study's runs.
            for settings in wanted:
                asked.futures[settings.method] = session().submit(live.run.instance, settings)
    return asked.futures
