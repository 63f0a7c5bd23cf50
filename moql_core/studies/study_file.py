"""A study as TOML. Every fault is found before anything runs, and names its key."""

from __future__ import annotations

import difflib
import fnmatch
import math
import tomllib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import product
from typing import Any

import tomli_w

from ..formats.benchmark import bundled
from ..formats.tables.values.spreads import spread_in
from ..methods.base import Parameter
from ..methods.catalogue import DEFAULT_METHOD, METHODS, checked_settings, method_for
from ..model.errors import Fault, InputError
from ..model.plan.objectives import (
    DEFAULT_OBJECTIVES,
    Objective,
    check_applies,
    objective_named,
    objective_pair,
    problem_key,
)
from ..model.plan.run import Settings
from ..model.shop.editing import with_spread
from ..model.shop.instance import Instance
from .presets import PAPER_OPPONENT
from .study import Study, Variant

FORMAT = 3
UNITS = ("seconds", "schedules")
KEYS = (
    "format",
    "name",
    "instances",
    "methods",
    "against",
    "seeds",
    "seconds",
    "schedules",
    "parameters",
    "objectives",
    "limits",
    "spread",
)
MAX_RUNS = 100_000
MAX_TEXT = 100_000

Opener = Callable[[str, dict[str, Any]], Instance]
"""Gives the instance for a name in the file and the options beside it. It alone decides whether paths are read."""


def bundled_only(name: str, options: dict[str, Any]) -> Instance:
    if options:
        raise InputError("only bundled instances can be named here")
    return bundled.load(bundled.entry(name).name)


def study_text(content: Mapping[str, Any]) -> str:
    """The file for a mapping of KEYS, with each list on one line."""
    text = tomli_w.dumps({"format": FORMAT, **content}, indent=0)
    return text.replace("[\n", "[").replace(",\n]", "]").replace(",\n", ", ")


def parse_study(text: str, opener: Opener = bundled_only, max_runs: int = MAX_RUNS) -> Study:
    return study_of(_content(text), opener, max_runs, text)


def study_of(content: Mapping[str, Any], opener: Opener, max_runs: int = MAX_RUNS, text: str = "") -> Study:
    """Of a mapping of KEYS. Unlike a file, a program may list a ready Instance or Variant."""
    faults = [Fault(f"there is no such key{_hint(key, KEYS)}", key[:60]) for key in content if key not in KEYS]
    name = content.get("name", "Study")
    if not isinstance(name, str) or not 0 < len(name) <= 100:
        faults.append(Fault("it must be a text of 1 to 100 characters", "name"))
    seeds, variants, instances = list[int](), list[Variant](), dict[str, Instance]()
    with _noting(faults, "seeds"):
        seeds = _seeds(content.get("seeds", 1), max_runs)
    unit, budgets = _budgets(content, faults)
    with _noting(faults, "methods"):
        variants = _variants(content, faults, max_runs)
    objectives, limits = DEFAULT_OBJECTIVES, dict[Objective, float]()
    with _noting(faults, "objectives"):
        objectives = objective_pair(content["objectives"]) if "objectives" in content else objectives
    with _noting(faults, "limits"):
        limits = _limits(content.get("limits", {}))
    spread = None
    with _noting(faults, "spread"):
        spread = spread_in(content["spread"], "") if "spread" in content else None
    with _noting(faults, "instances"):
        instances = _instances(_listed(content.get("instances")), opener, spread, [*objectives, *limits], faults)
    if not faults:
        with _noting(faults, "against"):
            against = opponent(content.get("against"), variants)
    if (runs := len(instances) * len(variants) * len(seeds) * len(budgets)) > max_runs:
        sizes = f"{len(instances):,} instances × {len(variants):,} settings × {len(seeds):,} seeds"
        sizes += f" × {len(budgets):,} budgets" * (len(budgets) > 1)
        faults.append(Fault(f"{sizes} make {runs:,} runs, past the limit of {max_runs:,}", "seeds"))
    if faults:
        raise InputError(faults)
    return Study(name, instances, tuple(variants), against, tuple(seeds), unit, budgets, text, objectives, limits)


def _content(text: str) -> dict[str, Any]:
    if len(text) > MAX_TEXT:
        raise InputError(f"a study file is limited to {MAX_TEXT:,} characters")
    try:
        content = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not valid TOML: {error}") from None
    version = content.get("format", FORMAT)
    if type(version) is not int or not 1 <= version <= FORMAT:
        raise InputError(f"this version of MOQL reads formats 1 to {FORMAT}, not {version!r}", "format")
    return content


@contextmanager
def _noting(faults: list[Fault], key: str) -> Iterator[None]:
    """Turn a refusal into faults of that key, so that all are reported together."""
    try:
        yield
    except InputError as error:
        own = ("", "seed", "method", key.rpartition(".")[2])
        faults += [Fault(fault.cause if fault.place in own else str(fault), key) for fault in error.faults]


def _hint(word: str, known: Sequence[str]) -> str:
    close = difflib.get_close_matches(word[:60], known, 1)
    return f"; did you mean {close[0]}?" if close else f"; there are {', '.join(known) or 'none'}"


def _listed(value: object) -> list[Any]:
    if value is None or value == []:
        raise InputError("it must list one or more")
    values = value if isinstance(value, list) else [value]
    if len({id(each) if isinstance(each, Instance) else repr(each) for each in values}) < len(values):
        raise InputError("it lists the same value twice")
    return values


def _seeds(value: object, max_runs: int) -> list[int]:
    if type(value) is int and 1 <= value <= max_runs:
        return list(range(1, value + 1))
    if not isinstance(value, list):
        raise InputError(f"it must be a number of seeds from 1 to {max_runs:,}, or a list of seeds, not {value!r}")
    return [checked_settings(Settings(DEFAULT_METHOD, seed=seed)).seed for seed in _listed(value)]


def _budgets(content: Mapping[str, Any], faults: list[Fault]) -> tuple[str, tuple[float, ...]]:
    given, budgets = [unit for unit in UNITS if unit in content], list[float]()
    if len(given) != 1:
        faults.append(Fault("give exactly one of them, as the budget of each run", "seconds, schedules"))
    for unit in given:
        with _noting(faults, unit):
            budgets = _listed([_budget(unit, each) for each in _listed(content[unit])])
    return next(iter(given), ""), tuple(sorted(budgets))


def _budget(unit: str, value: Any) -> float:
    if isinstance(value, bool) or value is None:
        raise InputError("it must be a number")
    checked_settings(Settings(DEFAULT_METHOD, **{unit: value}))
    return float(value) if unit == "seconds" else value


def _limits(table: object) -> dict[Objective, float]:
    if not isinstance(table, dict):
        raise InputError("it must be a table, such as limits = {late-orders = 0}")
    if misplaced := next((key for key in table if key in KEYS), None):
        raise InputError(f"{misplaced} belongs at the top of the file, before any [table]")
    limits = {objective_named(name, "limits"): most for name, most in table.items()}
    if len(limits) < len(table):
        raise InputError("it names the same objective twice")
    return dict(checked_settings(Settings(DEFAULT_METHOD, limits=limits)).limits)


def _variants(content: Mapping[str, Any], faults: list[Fault], max_runs: int) -> list[Variant]:
    listed, tables = _listed(content.get("methods")), content.get("parameters", {})
    methods = [each for each in listed if not isinstance(each, Variant)]
    for method in methods:
        checked_settings(Settings(str(method)))
        if "schedules" in content and not METHODS[method].is_repeatable:
            raise InputError(f"{method} does not count schedules; give the budget in seconds")
    if not isinstance(tables, dict):
        faults.append(Fault("it must hold a table for each method, such as [parameters.moql]", "parameters"))
        return []
    for method, table in tables.items():
        if method not in methods or not isinstance(table, dict):
            example = f", such as [parameters.{methods[0]}]" if methods else " that come with MOQL"
            cause = f"expected a table for one of the study's methods{example}"
            faults.append(Fault(cause, f"parameters.{method[:60]}"))
            return []
    kinds = [method_for(METHODS[method], tables.get(method, {})).name for method in methods]
    if twice := next((kind for kind in kinds if kinds.count(kind) > 1), None):
        raise InputError(f"formulas turn {METHODS[twice].variant_of} into {twice}; put them under [parameters.{twice}]")
    grids = {method: _grid(method, tables.get(method, {}), faults, max_runs) for method in methods}
    return [variant for each in listed for variant in grids.get(each, [each])]


def _grid(method: str, table: dict[str, Any], faults: list[Fault], max_runs: int) -> list[Variant]:
    kind = method_for(METHODS[method], table)
    declared, values = {parameter.name: parameter for parameter in kind.parameters}, {}
    for name, listed in table.items():
        with _noting(faults, f"parameters.{method}.{name[:60]}"):
            if name in KEYS:
                raise InputError("this key belongs at the top of the file, before any [table]")
            if name not in declared:
                raise InputError(f"{method} has no such parameter{_hint(name, list(declared))}")
            values[name] = _listed([_checked(declared[name], value) for value in _listed(listed)])
    varied = tuple(name for name in values if len(values[name]) > 1)
    with _noting(faults, f"parameters.{method}"):
        if (count := math.prod(map(len, values.values()))) > max_runs:
            raise InputError(f"{count:,} settings are past the limit of {max_runs:,} runs")
        settings = (Settings(method, dict(zip(values, each, strict=True))) for each in product(*values.values()))
        return [Variant(kind.name, checked_settings(each).parameters, varied) for each in settings]
    return []


def _checked(parameter: Parameter, value: object) -> Any:
    """A fault in a formula quotes it, since a key may list several."""
    try:
        return parameter.checked(value)
    except InputError as error:
        if not parameter.is_formula:
            raise
        place = error.faults[0].place.replace(parameter.name, repr(str(value)[:60]), 1)
        raise InputError(error.faults[0].cause, place) from None


def _instances(
    listed: list[Any], opener: Opener, spread: float | None, used: list[Objective], faults: list[Fault]
) -> dict[str, Instance]:
    instances: dict[str, Instance] = {}
    names_by_problem: dict[str, str] = {}
    for source, options in _sources(listed):
        name = source if isinstance(source, str) else source.name
        try:
            instance = opener(source, options) if isinstance(source, str) else source
            instance = with_spread(instance, None if "spread" in options else spread)
            for objective in used:
                check_applies(objective, instance, "")
        except InputError as error:
            named = (str(fault) if name[:80] in fault.place else f"{name[:200]}: {fault}" for fault in error.faults[:5])
            faults += [Fault(text, "instances") for text in named]
            continue
        if twin := names_by_problem.get(problem := problem_key(instance, used)):
            raise InputError(f"{name} is the same shop as {twin}, and would count twice in the tests")
        label = instance.name if instance.name not in instances else f"{instance.name} ({len(instances) + 1})"
        instances[label], names_by_problem[problem] = instance, label
    return instances


def _sources(listed: list[Any]) -> Iterator[tuple[str | Instance, dict[str, Any]]]:
    names = [entry.name for entry in bundled.entries()]
    for item in listed:
        if isinstance(item, str):
            yield from ((name, {}) for name in (len(item) < 40 and fnmatch.filter(names, item)) or [item])
        elif isinstance(item, Instance):
            yield item, {}
        elif isinstance(item, dict) and isinstance(item.get("file"), str):
            yield item["file"], {key: value for key, value in item.items() if key != "file"}
        else:
            raise InputError('each must be a name, a path, or a table such as {file = "set.txt", instance = "la01"}')


def opponent(wanted: object, variants: Sequence[Variant]) -> Variant:
    if wanted is None:
        return next((variant for variant in variants if variant.method == PAPER_OPPONENT), variants[0])
    for variant in variants:
        if variant.label == wanted:
            return variant
    hint = _hint(str(wanted), [variant.label for variant in variants[:50]])
    raise InputError(f"the study has no such method or setting{hint}", "against")
