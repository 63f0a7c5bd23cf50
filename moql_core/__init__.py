"""Job shop scheduling for two objectives at once, such as makespan and total flow time.

    import moql_core as moql

    run = moql.solve(moql.read("la01"), "moql", cycles=5000, seed=1)
    moql.compare(run.front, moql.stored_front("la01"))

The names here are the whole public API; docs/programmer/python-api.md lists the attributes that each promises.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from ._gymnasium import register_environment as _register_environment

if _TYPE_CHECKING:
    from .analysis.fronts.comparison import Score
    from .api.checking import Verdict, check
    from .api.comparing import Comparison, compare
    from .api.reading import generate, load, read, stored_front
    from .api.replanning import replan
    from .api.results import Front, Instance, Run, Schedule
    from .api.solving import solve
    from .api.study_result import StudyResult
    from .api.studying import study
    from .model.errors import InputError

__version__ = "1.1.0"

__all__ = ["Comparison", "Front", "InputError", "Instance", "Run", "Schedule", "Score", "StudyResult", "Verdict"]
__all__ += ["check", "compare", "generate", "load", "read", "replan", "solve", "stored_front", "study"]

# Each is imported on first use, so that `moql instances` does not wait for the compiler to load.
_NAMES_BY_MODULE = {
    "analysis.fronts.comparison": ("Score",),
    "api.checking": ("Verdict", "check"),
    "api.comparing": ("Comparison", "compare"),
    "api.reading": ("generate", "load", "read", "stored_front"),
    "api.replanning": ("replan",),
    "api.results": ("Front", "Instance", "Run", "Schedule"),
    "api.solving": ("solve",),
    "api.study_result": ("StudyResult",),
    "api.studying": ("study",),
    "model.errors": ("InputError",),
}


def __getattr__(name: str) -> object:
    for module, names in _NAMES_BY_MODULE.items():
        if name in names:
            return getattr(_import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__


_register_environment()
