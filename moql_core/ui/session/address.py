"""The instance and the settings in Solve's address, so that a link reproduces a run."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from ...formats.benchmark import bundled
from ...methods.base import Parameter
from ...methods.catalogue import BENCHMARK_METHOD, DEFAULT_METHOD, MAX_SEED, METHODS, method_for
from ...methods.formulas.language import one_line
from ...methods.policy.weights import fingerprint_in
from ...model.errors import InputError
from ...model.plan.objectives import DEFAULT_OBJECTIVES, OBJECTIVES, ObjectivePair, objective_pair
from ...model.plan.run import Settings
from ...teaching.slider_lessons import LESSONS
from ...text.phrases import shortened

DEFAULT_PACE = 5.0
MAX_PACE = 86_400.0
MAX_CYCLES = 10**9
MAX_SECONDS = 86_400.0
MIN_SECONDS = 0.01
MAX_LIMIT = 10**15
LIMITS = {f"limit-{name}": objective for name, objective in OBJECTIVES.items()}
NO_LIMIT = "none"
SWITCH_WORDS = {"1": True, "true": True, "on": True, "0": False, "false": False, "off": False}


@dataclass
class Request:
    """What an address asks for; None where it is silent. `notices` name each value that was not taken."""

    instance: str | None = None
    settings: Settings | None = None
    pace: float | None = None
    run: bool = False
    notices: list[str] = field(default_factory=list)
    before: Settings | None = None
    """Of a run to make first, so that the one asked for is shown against it."""


def as_on_page(settings: Settings) -> Settings:
    """With every parameter filled in, and with a budget that the controls can show: cycles or seconds."""
    kind = METHODS[settings.method]
    default, per_cycle = kind.default_settings(), kind.schedules_per_cycle
    cycles, seconds = settings.cycles, settings.seconds
    if settings.schedules and per_cycle:
        cycles = min(cycles or MAX_CYCLES, -(-settings.schedules // per_cycle))
    if not (cycles or seconds):
        cycles, seconds = default.cycles, default.seconds
    parameters = {**default.parameters, **settings.parameters}
    policy = fingerprint_in(settings.policy) if kind.uses_policy else ""
    return replace(settings, parameters=parameters, cycles=cycles, seconds=seconds, schedules=None, policy=policy)


def to_query(instance: str | None, settings: Settings, pace: float | None = None) -> dict[str, str]:
    """Defaults are written too: a link must mean the same if they change. Those of the objectives never will."""
    pair = settings.objectives
    values = {
        "instance": instance,
        "objectives": None if pair == DEFAULT_OBJECTIVES else ",".join(objective.name for objective in pair),
        **{name: settings.limits.get(objective) for name, objective in LIMITS.items()},
        "method": settings.method,
        "policy": fingerprint_in(settings.policy) or None,
        **settings.parameters,
        "cycles": settings.cycles or NO_LIMIT,
        "seconds": settings.seconds,
        "seed": settings.seed,
        "pace": pace,
    }
    return {name: _written(value) for name, value in values.items() if value is not None}


def from_query(query: Mapping[str, str], on_benchmark: bool = False) -> Request:
    """Never raises. An instance is only ever a bundled name, never a path. `on_benchmark` is of the open one."""
    reader = QueryReader(query)
    if name := reader.choice("lesson", LESSONS):
        lesson, pace = LESSONS[name], reader.number("pace", 0, MAX_PACE)
        reader.notices += [
            f"a lesson sets its own {shortened(each, 40)}"
            for each in sorted(query.keys() - {"lesson", "pace", "run"})[:5]
        ]
        return Request(lesson.instance, lesson.after, pace, True, reader.notices, lesson.before)
    request = Request(reader.instance(), notices=reader.notices)
    if request.instance:
        on_benchmark = request.instance not in bundled.SHOPS
    # A setting that only MOQL+ has is as good as its name.
    takes_papers = on_benchmark and not query.keys() & {"learning", "search", "policy"}
    method = reader.choice("method", METHODS) or (BENCHMARK_METHOD if takes_papers else DEFAULT_METHOD)
    method = method_for(METHODS[method], query).name
    own = {"method", "cycles", "seconds", "seed", *(parameter.name for parameter in METHODS[method].parameters)}
    own |= {"objectives", *LIMITS, *["policy"] * METHODS[method].uses_policy}
    if own & query.keys():
        request.settings = _settings(reader, method)
    request.pace = reader.number("pace", 0, MAX_PACE)
    request.run = bool(reader.switch("run"))
    for name in sorted(query.keys() - own - {"instance", "pace", "run", "lesson"})[:5]:
        reader.notices.append(f"{shortened(name, 40)} is not a setting of {method}")
    return request


def _settings(reader: QueryReader, method: str) -> Settings:
    settings = METHODS[method].default_settings()
    values = {parameter.name: reader.parameter(parameter) for parameter in METHODS[method].parameters}
    unlimited = reader.query.get("cycles") == NO_LIMIT
    cycles = None if unlimited else reader.whole("cycles", 1, MAX_CYCLES)
    seconds, seed = reader.number("seconds", MIN_SECONDS, MAX_SECONDS), reader.whole("seed", 0, MAX_SEED)
    # As with the command, a limit that is given replaces the whole default budget.
    if cycles or seconds:
        settings = replace(settings, cycles=cycles, seconds=seconds)
    given = {objective: reader.number(name, 0, MAX_LIMIT) for name, objective in LIMITS.items()}
    limits = {objective: most for objective, most in given.items() if most is not None}
    settings = replace(settings, objectives=reader.objectives(), limits=limits)
    if METHODS[method].uses_policy:
        settings = replace(settings, policy=reader.policy())
    return replace(settings, parameters=values, seed=settings.seed if seed is None else seed)


def _written(value: object) -> str:
    return value if isinstance(value, str) else str(int(value) if isinstance(value, bool) else value).removesuffix(".0")


class QueryReader:
    """Reads values from an address. A bad one counts as missing, and leaves a notice."""

    def __init__(self, query: Mapping[str, str]) -> None:
        self.query = query
        self.notices: list[str] = []

    def refuse(self, name: str, wanted: str) -> None:
        self.notices.append(f"{name} must be {wanted}, not “{shortened(self.query[name], 40)}”")

    def instance(self) -> str | None:
        entry = bundled.find(self.query.get("instance", ""))
        if not entry and "instance" in self.query:
            self.refuse("instance", "the name of a bundled instance")
        return entry.name if entry else None

    def policy(self) -> str:
        """A fingerprint. Whether its weights are at hand shows later, and no run takes others in their place."""
        if re.fullmatch("[0-9a-f]{12}|", fingerprint := self.query.get("policy", "")):
            return fingerprint
        self.refuse("policy", "a policy's fingerprint")
        return ""

    def objectives(self) -> ObjectivePair:
        try:
            return objective_pair(self.query["objectives"]) if "objectives" in self.query else DEFAULT_OBJECTIVES
        except InputError:
            self.refuse("objectives", f"two of {', '.join(OBJECTIVES)}")
            return DEFAULT_OBJECTIVES

    def choice(self, name: str, choices: Collection[str]) -> str | None:
        if name in self.query and self.query[name] not in choices:
            self.refuse(name, f"one of {', '.join(choices)}")
            return None
        return self.query.get(name)

    def parameter(self, parameter: Parameter) -> object:
        """Its default where the address has no good value."""
        name = parameter.name
        if parameter.is_formula:
            # A bad one is kept, and refused under its box: no run may take another formula in its place.
            return one_line(self.query.get(name, parameter.default))
        if parameter.is_free_text:
            return parameter.default
        if parameter.choices:
            return self.choice(name, parameter.choices) or parameter.default
        if parameter.is_switch:
            value = self.switch(name)
        else:
            value = self.number(name, parameter.low, parameter.high, parameter.kind)
        return parameter.default if value is None else value

    def number(self, name: str, low: float, high: float, kind: type = float) -> Any:
        if name not in self.query:
            return None
        with suppress(ValueError):
            if low <= (value := float(self.query[name])) <= high and kind(value) == value:
                return kind(value)
        self.refuse(name, f"a {'whole ' * (kind is int)}number from {low:g} to {high:,.12g}")
        return None

    def whole(self, name: str, low: int, high: int) -> int | None:
        return self.number(name, low, high, int)

    def switch(self, name: str) -> bool | None:
        value = SWITCH_WORDS.get(self.query.get(name, "").lower())
        if value is None and name in self.query:
            self.refuse(name, "1 or 0")
        return value
