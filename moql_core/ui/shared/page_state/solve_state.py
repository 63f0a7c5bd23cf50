"""What Solve's controls hold, and each change to them. A control names the method that it was drawn for."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ....methods.catalogue import DEFAULT_METHOD, METHODS, variant_of
from ....methods.formulas.language import one_line
from ....model.instance import Instance
from ....model.objectives import DEFAULT_OBJECTIVES, Objective, ObjectivePair, objectives_of
from ....model.run import Settings
from ..address import DEFAULT_PACE, as_on_page

FALLBACK_SECONDS = 10.0
LEARNING_PARAMETERS = ("alpha", "gamma", "epsilon")


@dataclass(frozen=True)
class Controls:
    settings: Settings = field(default_factory=METHODS[DEFAULT_METHOD].default_settings)
    left_settings: Mapping[str, Settings] = field(default_factory=dict)
    """Of the methods that were left, for coming back to them."""
    pace: float = DEFAULT_PACE
    """The seconds that a quick run is spread over; 0 is full speed."""
    from_front: bool | None = None
    """None leaves it to the method."""
    agents_front: bool | None = None
    """None leaves it to the learning parameters."""

    @property
    def shows_agents_front(self) -> bool:
        """It appears once α, γ or ε is moved, since a search can hide their effect on the joined front."""
        settings = self.settings
        learning = (each for each in METHODS[settings.method].parameters if each.name in LEARNING_PARAMETERS)
        is_moved = any(settings.parameters.get(each.name, each.default) != each.default for each in learning)
        return is_moved if self.agents_front is None else self.agents_front

    @property
    def offered_methods(self) -> list[str]:
        """A variant is offered only once it has been used, so that the first screen stays simple."""
        used = {self.settings.method, *self.left_settings}
        return [name for name, kind in METHODS.items() if not kind.variant_of or name in used]

    @property
    def starts_from_front(self) -> bool:
        """On by default where going on costs nothing, because no seed would repeat the run anyway."""
        kind = METHODS[self.settings.method]
        return kind.takes_start and (not kind.is_repeatable if self.from_front is None else self.from_front)


def with_settings(controls: Controls, settings: Settings) -> Controls:
    """All at once, from a link or a run. Those of a method that this version lacks are dropped."""
    if settings.method not in METHODS:
        return controls
    return replace(with_method(controls, settings.method), settings=as_on_page(settings))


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


def with_policy(controls: Controls, fingerprint: str) -> Controls:
    """Empty for the shipped one."""
    if not METHODS[controls.settings.method].uses_policy:
        return controls
    return replace(controls, settings=replace(controls.settings, policy=fingerprint))


def with_agents_front(controls: Controls, shown: bool) -> Controls:
    return replace(controls, agents_front=shown)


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
