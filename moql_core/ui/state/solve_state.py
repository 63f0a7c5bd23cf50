"""What Solve's controls hold, and each change to them. A control names the method that it was drawn for."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ...methods.catalogue import BENCHMARK_METHOD, DEFAULT_METHOD, MAX_SEED, METHODS, variant_of
from ...methods.formulas.language import one_line
from ...methods.pasa import Pasa
from ...model.plan.objectives import DEFAULT_OBJECTIVES, Objective, ObjectivePair, objectives_of
from ...model.plan.run import Settings
from ...model.shop.instance import Instance
from ..session.address import DEFAULT_PACE, MAX_SECONDS, MIN_SECONDS, QueryReader, as_on_page

FALLBACK_SECONDS = 10.0
METHODS_IN_VIEW = (BENCHMARK_METHOD, DEFAULT_METHOD, Pasa.name)


class Mistyped(NamedTuple):
    """What a box holds in place of a value, and why it is none."""

    text: str
    fault: str


@dataclass(frozen=True)
class Controls:
    settings: Settings = field(default_factory=METHODS[BENCHMARK_METHOD].default_settings)
    other_method: str = DEFAULT_METHOD
    """Benchmarks have one method, and all other shops another. This is the one of the kind that is not open."""
    left_settings: Mapping[str, Settings] = field(default_factory=dict)
    """Of the methods that were left, for coming back to them."""
    pace: float = DEFAULT_PACE
    """The seconds that a quick run is spread over; 0 is full speed."""
    from_front: bool | None = None
    """None leaves it to the method."""
    mistyped: Mapping[str, Mistyped] = field(default_factory=dict)
    """By setting. No run starts while there is any."""
    shows_earlier_runs: bool = True

    def offered_methods(self, more: bool) -> list[str]:
        """A variant is offered only once it has been used, so that the first screen stays simple."""
        others = [name for name, kind in METHODS.items() if not kind.variant_of or name in self.left_settings]
        return list(dict.fromkeys([*METHODS_IN_VIEW, *others * more, self.settings.method]))

    @property
    def starts_from_front(self) -> bool:
        """On by default where going on costs nothing, because no seed would repeat the run anyway."""
        kind = METHODS[self.settings.method]
        return kind.takes_start and (not kind.is_repeatable if self.from_front is None else self.from_front)


def with_settings(controls: Controls, settings: Settings) -> Controls:
    """All at once, from a link or a run. Those of a method that this version lacks are dropped."""
    if settings.method not in METHODS:
        return controls
    return replace(with_method(controls, settings.method), settings=as_on_page(settings), mistyped={})


def with_link(controls: Controls, settings: Settings) -> Controls:
    """A link says all that there is to say of a run, so an earlier wish to go on from a front ends."""
    return replace(with_settings(controls, settings), from_front=None)


def with_method(controls: Controls, method: str) -> Controls:
    """Each method keeps its own parameters and cycles, which mean different things. All else carries over."""
    old = controls.settings
    if method == old.method or method not in METHODS:
        return controls
    new = controls.left_settings.get(method) or METHODS[method].default_settings()
    own_limit = old.seconds and old.seconds != METHODS[old.method].default_seconds
    new = replace(new, objectives=old.objectives, limits=old.limits)
    new = replace(new, seed=old.seed, seconds=old.seconds if own_limit else new.seconds)
    if METHODS[method].uses_policy and METHODS[old.method].uses_policy:
        new = replace(new, policy=old.policy)
    return replace(controls, settings=new, left_settings={**controls.left_settings, old.method: old}, from_front=None)


def with_other_kind_of_shop(controls: Controls) -> Controls:
    """From a benchmark to any other shop, or back."""
    return replace(with_method(controls, controls.other_method), other_method=controls.settings.method)


def with_variant(controls: Controls, method: str) -> Controls:
    """The method's variant takes over its settings, so that only the formulas differ."""
    old, variant = controls.settings, variant_of(method)
    if method != old.method or variant is None:
        return controls
    controls = with_method(controls, variant.name)
    parameters = {**controls.settings.parameters, **old.parameters}
    return replace(controls, settings=replace(old, method=variant.name, parameters=parameters))


def with_parameter(controls: Controls, method: str, name: str, value: object) -> Controls:
    settings = controls.settings
    if method != settings.method or name not in settings.parameters:
        return controls
    value = one_line(value) if isinstance(value, str) else value
    return replace(controls, settings=replace(settings, parameters={**settings.parameters, name: value}))


def with_cycles(controls: Controls, method: str, cycles: int | None) -> Controls:
    """A run needs one limit: lifting the last one brings in the other."""
    if method != controls.settings.method:
        return controls
    settings = replace(controls.settings, cycles=cycles or None)
    if not (settings.cycles or settings.seconds):
        settings = replace(settings, seconds=METHODS[method].default_seconds or FALLBACK_SECONDS)
    return replace(controls, settings=settings)


def with_seconds(controls: Controls, seconds: float | None) -> Controls:
    settings = replace(controls.settings, seconds=seconds)
    controls = replace(controls, settings=settings)
    if settings.cycles or settings.seconds:
        return controls
    return with_cycles(controls, settings.method, METHODS[settings.method].default_cycles)


def with_seed(controls: Controls, seed: int) -> Controls:
    return replace(controls, settings=replace(controls.settings, seed=seed))


def with_typed_seed(controls: Controls, text: str) -> Controls:
    reader = QueryReader({"seed": text})
    seed = reader.whole("seed", 0, MAX_SEED)
    return _with_typed(controls if seed is None else with_seed(controls, seed), "seed", reader)


def with_typed_seconds(controls: Controls, text: str) -> Controls:
    """An empty box is no limit."""
    reader = QueryReader({"time limit": text} if text.strip() else {})
    seconds = reader.number("time limit", MIN_SECONDS, MAX_SECONDS)
    return _with_typed(controls if reader.notices else with_seconds(controls, seconds), "seconds", reader)


def _with_typed(controls: Controls, name: str, reader: QueryReader) -> Controls:
    mistyped = {other: each for other, each in controls.mistyped.items() if other != name}
    if reader.notices:
        mistyped[name] = Mistyped("".join(reader.query.values()), reader.notices[0])
    return replace(controls, mistyped=mistyped)


def with_policy(controls: Controls, fingerprint: str) -> Controls:
    """Empty for the shipped one."""
    if not METHODS[controls.settings.method].uses_policy:
        return controls
    return replace(controls, settings=replace(controls.settings, policy=fingerprint))


def with_earlier_runs(controls: Controls, shown: bool) -> Controls:
    return replace(controls, shows_earlier_runs=shown)


def with_objectives(controls: Controls, objectives: ObjectivePair, limits: Mapping[Objective, float]) -> Controls:
    return replace(controls, settings=replace(controls.settings, objectives=objectives, limits=limits))


def fitted(controls: Controls, instance: Instance) -> Controls:
    """Without the objectives and limits that the shop has no data for. A default objective takes each free place."""
    settings, offered = controls.settings, objectives_of(instance)
    spare = (each for each in DEFAULT_OBJECTIVES if each not in settings.objectives)
    first, second = (each if each in offered else next(spare) for each in settings.objectives)
    limits = {objective: most for objective, most in settings.limits.items() if objective in offered}
    return with_objectives(controls, (first, second), limits)


def with_pace(controls: Controls, seconds: float) -> Controls:
    return replace(controls, pace=seconds)


def with_from_front(controls: Controls, method: str, on: bool) -> Controls:
    return replace(controls, from_front=on) if method == controls.settings.method else controls


def with_longer_run(controls: Controls, before: Settings, after: Settings) -> Controls:
    """The controls, and so the address, go on describing a run that got more budget, unless they have been moved."""
    if has_moved(controls, before):
        return controls
    return with_settings(controls, _rounded(after))


def has_moved(controls: Controls, settings: Settings) -> bool:
    """Whether the controls no longer describe the run with these settings."""
    return settings.method not in METHODS or _rounded(controls.settings) != _rounded(as_on_page(settings))


def _rounded(settings: Settings) -> Settings:
    return replace(settings, seconds=settings.seconds and round(settings.seconds, 2))
