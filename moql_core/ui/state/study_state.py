"""What the Study page keeps for an owner, and the changes that its controls send. None of it imports Streamlit."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ...formats.benchmark import bundled
from ...methods.base import Parameter
from ...methods.catalogue import METHODS, own_parameters
from ...methods.formulas.language import one_line
from ...model.plan.objectives import DEFAULT_OBJECTIVES, OBJECTIVES, Objective
from ...model.plan.run import Settings
from ...model.shop.instance import Instance
from ...studies.presets import PAPER_METHOD, PAPER_OPPONENT, PRESETS
from ...studies.runner import StudyRun
from ...studies.study_file import FORMAT, study_text

KINDS = {"paper": "Paper", "budget": "Budget", "sweep": "Sweep", "own": "Own", "file": "File"}
OWN_SHOP = "your-shop"
SWEPT = ("alpha", "gamma", "epsilon")
SWEEP_VALUES = (0.0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 1.0)
OFFERED_BUDGETS = (100, 300, 1_000, 3_000, 10_000, 30_000, 60_000, 100_000, 300_000, 1_000_000)
USUAL_OBJECTIVES = tuple(objective.name for objective in DEFAULT_OBJECTIVES)
LEAST_SECONDS, MAX_SECONDS, MAX_SCHEDULES, MAX_SEEDS = 0.01, 3_600.0, 10**9, 1_000


@dataclass(frozen=True)
class Form:
    """One kind of study's controls. `unit` says which of the two budgets counts."""

    instances: Sequence[str] = ("ft06", "la01", "la06")
    methods: Sequence[str] = ("moql", "pasa", "random")
    unit: str = "seconds"
    seconds: float = 0.5
    schedules: int = 20_000
    budgets: Sequence[int] = ()
    """In schedules, for the kind that has several."""
    seeds: int = 5
    values: Mapping[tuple[str, str], Sequence[Any]] = field(default_factory=dict)
    """A sweep's values by method and parameter, where they are not the usual ones."""
    objectives: Sequence[str] = USUAL_OBJECTIVES
    limits: Mapping[str, float] = field(default_factory=dict)

    def swept_values(self, method: str, name: str) -> Sequence[Any]:
        """A variant's sweep is about its formulas, so it begins with one value of everything."""
        default = _parameter(method, name).default
        if METHODS[method].variant_of:
            return self.values.get((method, name), [default])
        offered = offered_values(method, name)
        usual = [value for value in PRESETS["sweep"]["parameters"]["moql"][name] if value in offered]
        return self.values.get((method, name), usual if default in usual else [*usual[:-1], default])


class Request(NamedTuple):
    """To open the saved study with this key, or else to run the one that the controls describe."""

    saved: str = ""
    deletes: str = ""
    """The saved study's name, if it is to be deleted instead."""


class Question(NamedTuple):
    """A request that would drop results, and waits for a yes."""

    request: Request
    text: str


def _first_forms() -> dict[str, Form]:
    # With four seeds it is within a shared server's limit on runs.
    budgets = PRESETS["paper-budgets"] | {"seeds": 4}
    presets = {"paper": PRESETS["paper-quick"], "budget": budgets, "sweep": PRESETS["sweep"], "own": {}}
    return {kind: _filled(Form(), content) for kind, content in presets.items()}


@dataclass(frozen=True)
class StudyState:
    kind: str = "paper"
    forms: Mapping[str, Form] = field(default_factory=_first_forms)
    file_text: str | None = None
    """None until File is first shown."""
    shown: StudyRun | None = None
    """The study last started or opened."""
    shop: Instance | None = None
    """The uploaded shop in it, if it has one."""
    restored: bool = False
    """Whether the latest saved study was looked for, as it is once after a restart."""
    question: Question | None = None
    refusal: str = ""
    """Why the last request came to nothing."""
    picked: str = ""
    """The label of the setting selected among the results."""
    budget: float | None = None
    """The one whose results are shown, of a study that has several."""

    @property
    def text(self) -> str:
        """The study file that the controls describe."""
        return self.file_text or "" if self.kind == "file" else _text(self.kind, self.forms[self.kind])


def sweepable_methods() -> list[str]:
    return [name for name, kind in METHODS.items() if kind.variant_of or len(swept_parameters(name)) == len(SWEPT)]


def swept_parameters(method: str) -> list[Parameter]:
    return [*own_parameters(method), *(each for each in METHODS[method].parameters if each.name in SWEPT)]


def offered_methods() -> list[str]:
    return [name for name, kind in METHODS.items() if not kind.unavailable()]


def offered_values(method: str, name: str) -> list[Any]:
    return _offered(_parameter(method, name))


def _offered(parameter: Parameter) -> list[Any]:
    if parameter.choices:
        return list(parameter.choices)
    values = (parameter.kind(value) for value in SWEEP_VALUES if parameter.low <= value <= parameter.high)
    return sorted({parameter.default, *values})


def offered_objectives(form: Form, upload: Instance | None) -> list[Objective]:
    """Those for which all the form's shops have the data, and those in use, so that they can be taken back."""

    def applies(objective: Objective) -> bool:
        shops = (upload if name == OWN_SHOP else bundled.load(name) for name in form.instances)
        return not objective.needs or (bool(form.instances) and all(s and objective.applies_to(s) for s in shops))

    return [each for each in OBJECTIVES.values() if each.name in (*form.objectives, *form.limits) or applies(each)]


def with_objective(state: StudyState, kind: str, side: int, name: str) -> StudyState:
    """Choosing the one that the other side has swaps them."""
    pair = list(state.forms[kind].objectives)
    if pair[1 - side] == name:
        pair.reverse()
    pair[side] = name
    return with_field(state, kind, "objectives", tuple(pair))


def with_limit(state: StudyState, kind: str, name: str, most: float | None) -> StudyState:
    limits = {**state.forms[kind].limits, name: most}
    return with_field(state, kind, "limits", {name: most for name, most in limits.items() if most is not None})


def with_kind(state: StudyState, kind: str) -> StudyState:
    """File begins as the study that was in the controls."""
    first_text = state.text if kind == "file" and state.file_text is None else state.file_text
    return _edited(state, kind=kind, file_text=first_text)


def with_field(state: StudyState, kind: str, name: str, value: Any) -> StudyState:
    return _edited(state, forms={**state.forms, kind: replace(state.forms[kind], **{name: value})})


def with_swept_method(state: StudyState, method: str) -> StudyState:
    return with_field(state, "sweep", "methods", (method,))


def with_swept_values(state: StudyState, method: str, name: str, values: Sequence[Any]) -> StudyState:
    return with_field(state, "sweep", "values", {**state.forms["sweep"].values, (method, name): tuple(values)})


def with_swept_formulas(state: StudyState, method: str, name: str, lines: str) -> StudyState:
    formulas = dict.fromkeys(filter(None, map(one_line, lines.splitlines())))
    return with_swept_values(state, method, name, list(formulas))


def with_sweep_of(state: StudyState, settings: Settings, instance: str) -> StudyState:
    """The sweep's controls, filled from Solve's. A number that they do not offer gives way to the nearest."""
    state = with_field(with_swept_method(with_kind(state, "sweep"), settings.method), "sweep", "instances", (instance,))
    for parameter in swept_parameters(settings.method):
        value = settings.parameters[parameter.name]
        if parameter.kind is float:
            value = min((abs(each - value), each) for each in _offered(parameter))[1]
        state = with_swept_values(state, settings.method, parameter.name, [value] * _is_on_offer(parameter, [value]))
    state = with_field(state, "sweep", "objectives", tuple(each.name for each in settings.objectives))
    return with_field(state, "sweep", "limits", {each.name: most for each, most in settings.limits.items()})


def with_file_text(state: StudyState, text: str) -> StudyState:
    return _edited(state, file_text=text)


def with_controls_of(state: StudyState, text: str) -> StudyState:
    """Show a valid study file in the form that writes it, or else under File."""
    content = tomllib.loads(text)
    for kind, form in state.forms.items():
        if _writes(kind, form, text):
            return _edited(state, kind=kind)
        filled = _filled(form, content)
        filled = replace(filled, methods=filled.methods[:1]) if kind == "sweep" else filled
        if _is_offered(kind, filled) and _writes(kind, filled, text):
            return _edited(state, kind=kind, forms={**state.forms, kind: filled})
    return _edited(state, kind="file", file_text=text)


def with_pick(state: StudyState, study_key: str, label: str) -> StudyState:
    """A click on the results of a study that was left is dropped."""
    return replace(state, picked=label) if state.shown and state.shown.study.key == study_key else state


def with_budget(state: StudyState, budget: float) -> StudyState:
    return replace(state, budget=budget)


def without_question(state: StudyState) -> StudyState:
    return replace(state, question=None, refusal="")


def _edited(state: StudyState, **changes: Any) -> StudyState:
    """A question was about the controls as they were."""
    return replace(without_question(state), **changes)


def _parameter(method: str, name: str) -> Parameter:
    return next(each for each in METHODS[method].parameters if each.name == name)


def _text(kind: str, form: Form) -> str:
    content: dict[str, Any] = {"name": "Your own study", "instances": form.instances, "methods": form.methods}
    if kind == "paper":
        content = {key: PRESETS["paper"][key] for key in ("name", "instances", "methods", "against")}
    if kind == "sweep":
        method = form.methods[0]
        grid = {p.name: sorted(form.swept_values(method, p.name)) or [p.default] for p in swept_parameters(method)}
        content |= {"name": PRESETS["sweep"]["name"], "parameters": {method: grid}}
        if METHODS[method].variant_of:
            beside = dict.fromkeys([method, METHODS[method].variant_of, PAPER_METHOD, PAPER_OPPONENT])
            content |= {"name": "A sweep over your own formulas", "methods": list(beside), "against": PAPER_METHOD}
    budget = round(form.seconds, 2) if form.unit == "seconds" else form.schedules
    content |= {"seeds": form.seeds, form.unit: budget}
    if kind == "budget":
        content |= {"name": PRESETS["paper-budgets"]["name"], "schedules": sorted(form.budgets)}
    if kind != "paper":
        content |= {"objectives": form.objectives} if tuple(form.objectives) != USUAL_OBJECTIVES else {}
        content |= {"limits": form.limits} if form.limits else {}
    return study_text(content)


def _writes(kind: str, form: Form, text: str) -> bool:
    """A saved study may state an older format."""
    return _text(kind, form) == re.sub(r"^format = \d+", f"format = {FORMAT}", text)


def _filled(form: Form, content: Mapping[str, Any]) -> Form:
    given = {key: content[key] for key in ("instances", "methods", "seconds", "schedules", "seeds") if key in content}
    if isinstance(given.get("schedules"), list):
        given["budgets"] = given.pop("schedules")
    tables = content.get("parameters", {})
    values = {(method, name): listed for method, table in tables.items() for name, listed in table.items()}
    unit = "schedules" if "schedules" in content else "seconds"
    given |= {"objectives": content.get("objectives", USUAL_OBJECTIVES), "limits": content.get("limits", {})}
    return replace(form, **given, unit=unit, values={**form.values, **values})


def _is_offered(kind: str, form: Form) -> bool:
    """Whether its controls can hold these values. A file may say more than they can."""
    names = [OWN_SHOP, *(entry.name for entry in bundled.entries())]
    return (
        _among(form.instances, names)
        and _among(form.methods, sweepable_methods() if kind == "sweep" else offered_methods())
        and all(_is_swept(method, name, values) for (method, name), values in form.values.items())
        and _among(form.objectives, list(OBJECTIVES))
        and _among(list(form.limits), list(OBJECTIVES))
        and (kind != "budget" or (form.unit == "schedules" and _among(form.budgets, OFFERED_BUDGETS)))
        and isinstance(form.seeds, int)
        and form.seeds <= MAX_SEEDS
        and isinstance(form.seconds, float)
        and LEAST_SECONDS <= form.seconds <= MAX_SECONDS
        and form.schedules <= MAX_SCHEDULES
    )


def _is_swept(method: str, name: str, values: object) -> bool:
    return any(each.name == name and _is_on_offer(each, values) for each in swept_parameters(method))


def _is_on_offer(parameter: Parameter, values: object) -> bool:
    if parameter.is_formula:
        return isinstance(values, list | tuple) and all(isinstance(each, str) and "\n" not in each for each in values)
    return _among(values, _offered(parameter))


def _among(values: object, offered: Sequence[object]) -> bool:
    return isinstance(values, list | tuple) and all(value in offered for value in values)
