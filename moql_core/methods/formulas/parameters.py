"""Formulas and Python functions as the values of a method's parameters."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

from ...model.errors import InputError
from ..base import FORMULA, Parameter
from .language import hint, one_line, read_formula
from .quantities import Scope

NO_UPDATE = "none"
_FUNCTION = "<Python function"


class PythonFunction(str):
    """To all that shows or stores settings, this is a text that names the function. Only the method calls it."""

    function: Callable[[Any], Any]

    @classmethod
    def of(cls, function: Callable[[Any], Any]) -> PythonFunction:
        name = str(getattr(function, "__name__", type(function).__name__))
        text = cls(f"{_FUNCTION} {''.join(letter for letter in name[:60] if letter.isalnum() or letter == '_')}>")
        text.function = function
        return text

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        """A lambda cannot be pickled, and a run should still be able to leave a worker process."""
        return str, (str(self),)


@dataclass(frozen=True)
class FormulaCheck:
    """`may_be_none` lets the word "none" switch an update off."""

    scope: Scope
    may_be_none: bool = False

    def __call__(self, value: Any) -> str:
        if function := _as_function(value):
            return function
        if self.may_be_none and str(value).strip().lower() == NO_UPDATE:
            return NO_UPDATE
        if isinstance(value, bool) or not isinstance(value, str | Real):
            raise InputError(f"it must be a formula or a function, not a {type(value).__name__}")
        if self.may_be_none and not str(value).strip():
            raise InputError(f"the formula is empty; write {NO_UPDATE} to leave this update out")
        read_formula(str(value), self.scope)
        return one_line(str(value))


def formula_parameter(
    name: str, label: str, default: str, help: str, scope: Scope, may_be_none: bool = False
) -> Parameter:
    return Parameter(name, label, default, help, check=FormulaCheck(scope, may_be_none), placeholder=FORMULA)


def choice_or_function(name: str, label: str, help: str, choices: tuple[str, ...]) -> Parameter:
    def check(value: Any) -> str:
        if function := _as_function(value):
            return function
        if not (isinstance(value, str) and value in choices):
            text = str(value)[:40]
            raise InputError(f"there is no {name} {text!r}{hint(text, choices)}")
        return value

    return Parameter(name, label, choices[0], help, choices=choices, check=check)


def scope_of(parameter: Parameter) -> Scope | None:
    """None unless it is a formula."""
    return parameter.check.scope if isinstance(parameter.check, FormulaCheck) else None


def uses_functions(parameters: Mapping[str, Any]) -> bool:
    """Also in the settings of a stored run, where only their names are left."""
    return any(isinstance(value, str) and value.startswith(_FUNCTION) for value in parameters.values())


def _as_function(value: Any) -> PythonFunction | None:
    if isinstance(value, PythonFunction):
        return value
    if isinstance(value, str) and value.startswith(_FUNCTION):
        raise InputError("it was a Python function, of which a saved run keeps only the name")
    return PythonFunction.of(value) if callable(value) else None
