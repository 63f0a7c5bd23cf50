"""The instance and the settings in Solve's address, so that a link reproduces a run."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ...charts.text import shortened
from ...formats.benchmark import bundled
from ...methods.catalogue import DEFAULT_METHOD, MAX_SEED, METHODS
from ...model.run import Settings

DEFAULT_PACE = 5.0
MAX_PACE = 86_400.0
MAX_CYCLES = 10**9
MAX_SECONDS = 86_400.0
MIN_SECONDS = 0.01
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


def default_settings(method: str) -> Settings:
    """Also for a method that is not installed, so that the page can say how to get it."""
    kind = METHODS[method]
    values = {parameter.name: parameter.default for parameter in kind.parameters}
    return Settings(method, values, cycles=kind.default_cycles, seconds=kind.default_seconds)


def as_on_page(settings: Settings) -> Settings:
    """With every parameter filled in, and with a budget that the controls can show: cycles or seconds."""
    default, per_cycle = default_settings(settings.method), METHODS[settings.method].schedules_per_cycle
    cycles, seconds = settings.cycles, settings.seconds
    if settings.schedules and per_cycle:
        cycles = min(cycles or MAX_CYCLES, -(-settings.schedules // per_cycle))
    if not (cycles or seconds):
        cycles, seconds = default.cycles, default.seconds
    return Settings(settings.method, {**default.parameters, **settings.parameters}, settings.seed, cycles, seconds)


def to_query(instance: str | None, settings: Settings, pace: float | None = None) -> dict[str, str]:
    """Defaults are written too: a link must mean the same if they change."""
    values = {
        "instance": instance,
        "method": settings.method,
        **settings.parameters,
        "cycles": settings.cycles or NO_LIMIT,
        "seconds": settings.seconds,
        "seed": settings.seed,
        "pace": pace,
    }
    return {name: _written(value) for name, value in values.items() if value is not None}


def from_query(query: Mapping[str, str]) -> Request:
    """Never raises. An instance is only ever a bundled name, never a path."""
    reader = QueryReader(query)
    request = Request(notices=reader.notices)
    if "instance" in query:
        if entry := bundled.find(query["instance"]):
            request.instance = entry.name
        else:
            reader.refuse("instance", "the name of a bundled instance")
    method = query.get("method", DEFAULT_METHOD)
    if method not in METHODS:
        reader.refuse("method", f"one of {', '.join(METHODS)}")
        method = DEFAULT_METHOD
    own = {"method", "cycles", "seconds", "seed", *(parameter.name for parameter in METHODS[method].parameters)}
    if own & query.keys():
        request.settings = _settings(reader, method)
    request.pace = reader.number("pace", 0, MAX_PACE)
    request.run = bool(reader.switch("run"))
    for name in sorted(query.keys() - own - {"instance", "pace", "run"})[:5]:
        reader.notices.append(f"{shortened(name, 40)} is not a setting of {method}")
    return request


def _settings(reader: QueryReader, method: str) -> Settings:
    settings = default_settings(method)
    values = dict(settings.parameters)
    for p in METHODS[method].parameters:
        value = reader.switch(p.name) if p.is_switch else reader.number(p.name, p.low, p.high)
        values[p.name] = p.default if value is None else value
    unlimited = reader.query.get("cycles") == NO_LIMIT
    cycles = None if unlimited else reader.whole("cycles", 1, MAX_CYCLES)
    seconds, seed = reader.number("seconds", MIN_SECONDS, MAX_SECONDS), reader.whole("seed", 0, MAX_SEED)
    # As with the command, a limit that is given replaces the whole default budget.
    if cycles or seconds:
        settings = replace(settings, cycles=cycles, seconds=seconds)
    return replace(settings, parameters=values, seed=settings.seed if seed is None else seed)


def _written(value: object) -> str:
    return str(int(value)) if isinstance(value, bool) else str(value).removesuffix(".0")


class QueryReader:
    """Reads values from an address. A bad one counts as missing, and leaves a notice."""

    def __init__(self, query: Mapping[str, str]) -> None:
        self.query = query
        self.notices: list[str] = []

    def refuse(self, name: str, wanted: str) -> None:
        self.notices.append(f"{name} must be {wanted}, not “{shortened(self.query[name], 40)}”")

    def number(self, name: str, low: float, high: float) -> float | None:
        if name not in self.query:
            return None
        if low <= (value := _parsed(self.query[name])) <= high:
            return value
        self.refuse(name, f"a number from {low:g} to {high:,g}")
        return None

    def whole(self, name: str, low: int, high: int) -> int | None:
        if name not in self.query:
            return None
        if low <= (value := _parsed(self.query[name])) <= high and value.is_integer():
            return int(value)
        self.refuse(name, f"a whole number from {low} to {high:,}")
        return None

    def switch(self, name: str) -> bool | None:
        value = SWITCH_WORDS.get(self.query.get(name, "").lower())
        if value is None and name in self.query:
            self.refuse(name, "1 or 0")
        return value


def _parsed(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
