"""The methods by name, and the checks on what is asked of them."""

from __future__ import annotations

import math
import threading
from dataclasses import replace

from ..model.errors import InputError
from ..model.run import Settings
from .base import Method
from .baselines import RandomChoice, Rules
from .exact.method import Exact
from .moql.method import Moql
from .pasa import Pasa
from .plus.method import MoqlPlus

METHODS: dict[str, type[Method]] = {kind.name: kind for kind in (MoqlPlus, Moql, Pasa, Rules, RandomChoice, Exact)}
DEFAULT_METHOD = "moql-plus"
MAX_SEED = 2**32 - 1

_compiled: set[str] = set()
_compiling = threading.RLock()


def checked_settings(settings: Settings) -> Settings:
    """The settings with every default filled in, or an InputError that names the one at fault."""
    kind = METHODS.get(settings.method)
    if kind is None:
        raise InputError(f"there is no method {settings.method!r}; choose from {', '.join(METHODS)}", "method")
    if reason := kind.unavailable():
        raise InputError(reason, "method")
    declared = {parameter.name: parameter for parameter in kind.parameters}
    for name in settings.parameters:
        if name not in declared:
            raise InputError(f"{kind.name} has no such parameter; it has {', '.join(declared) or 'none'}", name)
    _check_whole("seed", settings.seed, 0, MAX_SEED)
    for name, limit in (("cycles", settings.cycles), ("schedules", settings.schedules)):
        if limit is not None:
            _check_whole(name, limit, 1, 10**15)
    seconds = settings.seconds
    if seconds is not None and not (isinstance(seconds, int | float) and 0 < seconds < math.inf):
        raise InputError(f"it must be a number above 0, not {seconds!r}", "seconds")
    if not (settings.cycles or seconds or settings.schedules):
        settings = replace(settings, cycles=kind.default_cycles, seconds=kind.default_seconds)
    values = {name: p.checked(settings.parameters.get(name, p.default)) for name, p in declared.items()}
    kind.check_together(values)
    return replace(settings, parameters=values)


def _check_whole(name: str, value: object, low: int, high: int) -> None:
    if isinstance(value, bool) or not isinstance(value, int) or not low <= value <= high:
        raise InputError(f"it must be a whole number from {low} to {high:,}, not {value!r}", name)


def is_compiled(method: str) -> bool:
    return method in _compiled


def compile_kernels(method: str) -> None:
    """Compile a method's kernels, or load them from the cache."""
    if method in _compiled:
        return
    with _compiling:
        if method not in _compiled:
            METHODS[method].warm_up()
            _compiled.add(method)
