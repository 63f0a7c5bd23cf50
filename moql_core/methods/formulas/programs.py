"""Turns one run's formulas and Python functions into programs for the interpreter."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Hashable, Iterator, Mapping
from numbers import Real
from types import SimpleNamespace
from typing import Any

import numpy as np

from ...model.errors import InputError
from ...model.shop.instance import Instance
from ..kernels.shop import Shop
from .interpreter import CALL, INSTRUCTION
from .language import MAX_LENGTH, read_formula
from .measuring import new_measures
from .parameters import NO_UPDATE, PythonFunction, uses_functions
from .quantities import COUNT, QUANTITIES, SLOTS, TIME, Scope

FROM_FUNCTION = "This run used a Python function. A saved run keeps only its name, and so cannot be repeated."
_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_double)


class Programs:
    """Keep it for as long as its programs are run, and call `raise_any_error` after each kernel that ran them."""

    def __init__(self, instance: Instance, shop: Shop, parameters: Mapping[str, Any]) -> None:
        self._instance, self._parameters = instance, parameters
        looks_ahead = uses_functions(parameters) or "next_queue_work" in str(list(parameters.values()))
        self.measures = new_measures(instance, shop, MAX_LENGTH, looks_ahead)
        self._divisors = {name: instance.scale if each.kind == TIME else 1 for name, each in QUANTITIES.items()}
        self._used: set[str] = set()
        self._callbacks: list[Any] = []
        self._errors: list[BaseException] = []

    @property
    def notices(self) -> list[str]:
        shop, notices = self._instance, [FROM_FUNCTION] * bool(self._callbacks)
        if self._used & {"due", "slack"} and all(job.due is None for job in shop.jobs):
            notices.append("This shop has no due dates, so due and slack are 1e100 for every job.")
        if "changeover" in self._used and not shop.changeovers:
            notices.append("This shop has no changeovers, so changeover is always 0.")
        return notices

    def of_number(self, name: str, scope: Scope) -> np.ndarray:
        """The program of a parameter. That of an update which is left out is empty."""

        def as_number(result: object) -> float:
            if not isinstance(result, Real | np.bool_):
                raise InputError(f"the function must return a number, not a {type(result).__name__}", name)
            return float(result)

        given = self._parameters[name]
        if isinstance(given, PythonFunction):
            return self._of_function(given.function, scope, as_number)
        return self.of_formula(given, scope)

    def of_state(self, name: str, scope: Scope) -> np.ndarray:
        """For a function, which may return anything hashable. Its results are numbered as they are met."""
        numbers: dict[Hashable, int] = {}

        def as_number(result: object) -> float:
            if not isinstance(result, Hashable):
                raise InputError(f"the function must return something hashable, not a {type(result).__name__}", name)
            return numbers.setdefault(result, len(numbers))

        return self._of_function(self._parameters[name].function, scope, as_number)

    def of_formula(self, text: str, scope: Scope) -> np.ndarray:
        steps = () if text == NO_UPDATE else read_formula(text, scope)
        self._used.update(step.name for step in steps)
        instructions = [
            (operation, SLOTS[name], self._divisors[name]) if name else (operation, 0, number)
            for operation, name, number in steps
        ]
        return np.array(instructions, INSTRUCTION)

    def reader(self, scope: Scope) -> Callable[[np.ndarray], dict[str, float]]:
        """From values by slot to quantities by name, as formulas see them."""
        wanted = [(name, SLOTS[name], self._divisors[name], kind == COUNT) for name, kind, _ in scope.quantities]

        def read(values: np.ndarray) -> dict[str, float]:
            plain = values.tolist()
            return {name: int(plain[slot]) if whole else plain[slot] / divisor for name, slot, divisor, whole in wanted}

        return read

    def raise_any_error(self) -> None:
        if self._errors:
            raise self._errors[0]

    def _of_function(self, function: Callable[[Any], Any], scope: Scope, as_number: Callable[..., float]) -> np.ndarray:
        read, values = self.reader(scope), self.measures.values
        answers = _answers(lambda: as_number(function(SimpleNamespace(**read(values)))), self._errors)
        next(answers)
        self._callbacks.append(callback := _CALLBACK(answers.__next__))
        return np.array([(CALL, ctypes.cast(callback, ctypes.c_void_p).value, 0.0)], INSTRUCTION)


def _answers(answer: Callable[[], float], errors: list[BaseException]) -> Iterator[float]:
    """No exception can pass through a kernel, so the first is kept, and the kernel gets zeros until it returns.

    A generator resumes inside its `try`. A function would lose a Ctrl-C that came just before it was entered.
    """
    try:
        yield 0.0
        while not errors:
            yield answer()
    except GeneratorExit:
        raise
    except BaseException as error:
        errors.append(error)
    while True:
        yield 0.0
