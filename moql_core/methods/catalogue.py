"""The methods by name, and the checks on what is asked of them."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial

from ..model.errors import InputError
from ..model.plan.front import Front
from ..model.plan.run import Settings
from ..model.shop.instance import Instance
from .base import TOYS, Method, Parameter, kind_of
from .baselines import RandomChoice, Rules
from .exact.method import Exact
from .formulas.own_rule import OwnRule
from .kernels.cache import ShopKind
from .moql.method import Moql
from .moql.variant import MoqlVariant
from .pasa import Pasa
from .plus.method import MoqlPlus
from .plus.precompile import compile_first_cycle
from .policy.method import TrainedPolicy
from .replan.commitments import is_replan
from .replan.method import Replanner
from .risk.method import UnderSpread, is_sampled, minds_spread

METHODS: dict[str, type[Method]] = {
    kind.name: kind for kind in (MoqlPlus, Moql, TrainedPolicy, Pasa, Rules, RandomChoice, Exact, MoqlVariant, OwnRule)
}
DEFAULT_METHOD = "moql-plus"
BENCHMARK_METHOD = Moql.name
"""Solve opens a benchmark on this one, whose α, γ and ε are the textbook's."""
FIRST_CYCLE = "first cycle"
"""In place of a method's name, it stands for the few kernels that one which opens early begins with."""
MAX_SEED = 2**32 - 1

_compiled: set[tuple[str, ShopKind]] = set()
_compiling = threading.RLock()


def checked_settings(settings: Settings) -> Settings:
    """The settings with every default filled in, or an InputError that names the one at fault."""
    kind = METHODS.get(settings.method)
    if kind is None:
        raise InputError(f"there is no method {settings.method!r}; choose from {', '.join(METHODS)}", "method")
    kind = method_for(kind, settings.parameters)
    if reason := kind.unavailable():
        raise InputError(reason, "method")
    declared = {parameter.name: parameter for parameter in kind.parameters}
    for name in settings.parameters:
        if name not in declared:
            owners = (each for each in METHODS.values() if name in (own.name for own in own_parameters(each.name)))
            advice = "".join(f". It goes with the method {each.variant_of}" for each in owners)
            raise InputError(f"{kind.name} has no such parameter; it has {', '.join(declared) or 'none'}{advice}", name)
    if settings.policy and not kind.uses_policy:
        able = " and ".join(name for name, other in METHODS.items() if other.uses_policy)
        raise InputError(f"{kind.name} follows no trained policy; {able} do", "policy")
    _check_whole("seed", settings.seed, 0, MAX_SEED)
    for name, limit in (("cycles", settings.cycles), ("schedules", settings.schedules)):
        if limit is not None:
            _check_whole(name, limit, 1, 10**15)
    seconds = settings.seconds
    if seconds is not None and not (isinstance(seconds, int | float) and 0 < seconds < math.inf):
        raise InputError(f"it must be a number above 0, not {seconds!r}", "seconds")
    for objective, most in settings.limits.items():
        if isinstance(most, bool) or not (isinstance(most, int | float) and 0 <= most < math.inf):
            raise InputError(f"that of {objective.name} must be a number of 0 or more, not {most!r}", "limits")
    if not (settings.cycles or seconds or settings.schedules):
        settings = replace(settings, cycles=kind.default_cycles, seconds=kind.default_seconds)
    values = {name: p.checked(settings.parameters.get(name, p.default)) for name, p in declared.items()}
    kind.check_together(values)
    return replace(settings, method=kind.name, parameters=values)


def variant_of(method: str) -> type[Method] | None:
    return next((kind for kind in METHODS.values() if kind.variant_of == method), None)


def method_for(kind: type[Method], parameters: Collection[str]) -> type[Method]:
    """The method's variant if a parameter asks for it, so that a changed method never runs under the usual name."""
    variant = variant_of(kind.name)
    return variant if variant and any(each.name in parameters for each in own_parameters(variant.name)) else kind


def own_parameters(method: str) -> list[Parameter]:
    """Those that a variant has beyond the method that it varies. Any other method has none."""
    kind = METHODS.get(method)
    usual = kind and METHODS.get(kind.variant_of)
    return [each for each in kind.parameters if each not in usual.parameters] if kind and usual else []


def _check_whole(name: str, value: object, low: int, high: int) -> None:
    if isinstance(value, bool) or not isinstance(value, int) or not low <= value <= high:
        raise InputError(f"it must be a whole number from {low} to {high:,}, not {value!r}", name)


def is_compiled(method: str, instance: Instance | None = None) -> bool:
    return all((name, kind_of(instance)) in _compiled for name in _needed(method, instance))


def _needed(method: str, instance: Instance | None) -> dict[str, Callable[[Instance], None]]:
    if method == FIRST_CYCLE:
        return {method: compile_first_cycle}
    needed = {method: METHODS[method].warm_up, **({"replanner": Replanner.warm_up} if is_replan(instance) else {})}
    return needed | ({"sampled": UnderSpread.warm_up} if method == MoqlPlus.name and is_sampled(instance) else {})


def compile_kernels(method: str, instance: Instance | None = None) -> None:
    """Compile a method's kernels for shops like this one, or load them from the cache."""
    if is_compiled(method, instance):
        return
    with _compiling:
        for name, warm_up in _needed(method, instance).items():
            if (name, kind_of(instance)) not in _compiled:
                warm_up(TOYS[kind_of(instance)])
                _compiled.add((name, kind_of(instance)))


def method_on(kind: type[Method], instance: Instance, settings: Settings, start: Front | None = None) -> Method:
    """Only the exact method knows pins in time and baselines by itself. None knows a spread."""
    if minds_spread(settings):
        if kind is Exact:
            raise InputError("it cannot prove anything about times that vary; use moql-plus", "method exact")
        return UnderSpread(partial(method_on, kind), instance, settings, start)
    if is_replan(instance) and kind is not Exact:
        return Replanner(kind, instance, settings, start)
    return kind(instance, settings, start)
