"""The fronts of the paper's two methods, which Solve draws beside that of a user's own formulas."""

from __future__ import annotations

from dataclasses import replace

from ...methods.catalogue import METHODS
from ...methods.moql.method import Moql
from ...methods.pasa import Pasa
from ...model.plan.run import Run, Settings
from ...runs.session.live import LiveRun
from ..session import state
from ..session.references import references
from .background import background_runs, result_of

SHORT_LABELS = {Moql.name: "Paper's MOQL", Pasa.name: "PASA (reconstr.)"}
SYMBOLS = {Moql.name: "triangle-up", Pasa.name: "diamond"}
MAX_WORK = 20_000_000
"""Cycles times operations: about ten seconds of one core."""


def paper_runs(live: LiveRun | None) -> tuple[dict[str, Run], bool]:
    """Those that are ready, by method, and whether more are to come. They are made once the user's run stands still."""
    wanted = _settings_beside(live.run) if live and not live.active else []
    futures = background_runs("papers", state.current_instance(), wanted)
    is_awaited = not all(future.done() for future in futures)
    return {run.settings.method: run for run in map(result_of, futures) if run}, is_awaited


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
