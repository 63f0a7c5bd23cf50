"""`study`, from Python."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..methods.formulas.parameters import uses_functions
from ..methods.solver import Solver, checked_workers
from ..model.errors import Fault, InputError
from ..model.numbers import plain_number
from ..model.shop.instance import Instance
from ..studies.backends import local_cores
from ..studies.findings import Findings
from ..studies.runner import StudyRun
from ..studies.study import Result, Study, Variant
from ..studies.study_file import opponent, study_of
from ..text.phrases import listed
from .own_methods import OwnMethod, own_result, takes_budget
from .reading import read
from .study_result import StudyResult

DEFAULT_SCHEDULES = 10_000
MAX_FAILURES_TOLD = 10
Source = Instance | str | os.PathLike[str]
Method = str | OwnMethod


def study(
    instances: Source | Iterable[Source],
    methods: Method | Iterable[Method] | Mapping[str, Method],
    seeds: int | Iterable[int] = 10,
    *,
    schedules: int | Iterable[int] | None = None,
    seconds: float | Iterable[float] | None = None,
    workers: int | None = None,
    parameters: Mapping[str, Mapping[str, Any]] | None = None,
    against: Method | None = None,
    objectives: str | Sequence[str] = ("makespan", "flow-time"),
    limits: Mapping[str, float] | None = None,
    spread: str | float | None = None,
) -> StudyResult:
    """Run every method on every instance with every seed, for 10,000 schedules unless another budget is given.

    A method is a name, or a function from an instance and a seed to schedules, each of which is checked. A dict
    gives the methods labels. The other arguments are the keys of a study file; see docs/lecturer/studies.md.
    """
    labelled = _labelled(methods)
    own = {label: method for label, method in labelled if not isinstance(method, str)}
    if schedules is None and seconds is None:
        schedules = DEFAULT_SCHEDULES
    given = {"instances": instances, "seeds": seeds, "schedules": schedules, "seconds": seconds, "limits": limits}
    content = _plain({**given, "parameters": parameters, "objectives": objectives, "spread": spread})
    content["methods"] = [Variant("", {}, name=label) if label in own else method for label, method in labelled]
    planned = study_of(content, lambda name, options: read(name, **options))
    labels = {method: label for label, method in labelled if isinstance(method, str) and label != method}
    variants = tuple(replace(each, name=labels.get(each.method, each.name)) for each in planned.variants)
    against = next((label for label, method in labelled if method == against), against)
    planned = replace(planned, variants=variants, against=opponent(against, variants))
    cores = checked_workers(plain_number(workers))
    # These go first, so that a fault in one costs no other work.
    trials = [trial for trial in planned.trials if not trial.variant.method]
    results = {trial.key: own_result(own[trial.variant.name], planned, trial) for trial in trials}
    # A function that is the value of a parameter cannot go to another process either.
    for trial in (trial for trial in planned.trials if uses_functions(trial.variant.parameters)):
        results[trial.key] = Result.of(Solver(planned.instances[trial.instance], trial.settings).finish())
    results |= _results_of_workers(planned, cores)
    unbound = [label for label, function in own.items() if not takes_budget(function, planned.unit)]
    notes = [f"The budget was not passed to {listed(unbound)}."] if unbound else []
    return StudyResult(Findings(planned, results, notes))


def _labelled(methods: Any) -> list[tuple[str, Method]]:
    if isinstance(methods, Mapping):
        pairs = list(methods.items())
    else:
        each = methods if isinstance(methods, Iterable) and not isinstance(methods, str) else [methods]
        pairs = [(_name_of(method), method) for method in each]
    labels = [label for label, _ in pairs]
    for label, method in pairs:
        if not (isinstance(method, str) or callable(method)):
            raise InputError(f"each must be a method's name or a function, not {repr(method)[:60]}", "methods")
        if not (isinstance(label, str) and label) or labels.count(label) > 1:
            cause = f'each needs a label of its own, which {label!r} is not; give a dict, as in {{"mine": function}}'
            raise InputError(cause, "methods")
    return pairs


def _name_of(method: Any) -> str:
    function = getattr(method, "func", method)
    return method if isinstance(method, str) else getattr(function, "__name__", type(function).__name__)


def _plain(value: Any) -> Any:
    """With the lists, texts and numbers that a study file would have."""
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items() if each is not None}
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return [_plain(each) for each in value]
    return plain_number(value)


def _results_of_workers(planned: Study, cores: int) -> dict[str, Result]:
    """Of the methods that come with MOQL. Each run has a core of a worker process, as with the command."""
    variants = tuple(each for each in planned.variants if each.method and not uses_functions(each.parameters))
    progress = StudyRun(replace(planned, variants=variants))
    if progress.remaining:
        with local_cores(min(cores, progress.remaining)) as backend:
            try:
                progress.start(backend.submit, backend.at_once)
                while progress.active and not progress.failures:
                    progress.wait(0.2)
            finally:
                progress.stop()
    if faults := [Fault(cause, str(trial)) for trial, cause in progress.failures[:MAX_FAILURES_TOLD]]:
        raise InputError(faults)
    if progress.remaining:
        raise InputError(progress.message)
    return progress.results
