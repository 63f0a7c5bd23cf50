"""A flag for each parameter that any method declares."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from ...methods.base import Parameter
from ...methods.catalogue import METHODS
from ...studies.study import value_text


def parameter_flags(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the flags to a command, which receives those that were given as one argument, `parameters`."""
    declared: dict[str, dict[str, Parameter]] = defaultdict(dict)
    for method, kind in METHODS.items():
        for parameter in kind.parameters:
            declared[parameter.name][method] = parameter

    @wraps(command)
    def with_parameters(*args: Any, **given: Any) -> Any:
        values = {name: given.pop(f"parameter_{name}") for name in declared}
        return command(*args, parameters={name: value for name, value in values.items() if value is not None}, **given)

    for name, by_method in reversed(declared.items()):
        first, flag = next(iter(by_method.values())), name.replace("_", "-")
        with_parameters = click.option(
            f"--{flag}/--no-{flag}" if first.is_switch else f"--{flag}",
            f"parameter_{name}",
            type=first.kind,
            metavar="|".join(first.choices) or first.placeholder or None,
            default=None,
            help=_help(by_method),
        )(with_parameters)
    return with_parameters


def _help(by_method: dict[str, Parameter]) -> str:
    """One name can mean different things to different methods."""
    defaults: dict[str, list[str]] = defaultdict(list)
    for method, parameter in by_method.items():
        defaults[parameter.help].append(f"{method}: {value_text(parameter.default)}")
    return " ".join(f"[{', '.join(listed)}] {meaning}" for meaning, listed in defaults.items())
