"""Job shop scheduling for two objectives at once, such as makespan and total flow time.

    import moql_core as moql

    run = moql.solve(moql.read("la01"), "moql", cycles=5000, seed=1)
    moql.compare(run.front, moql.stored_front("la01"))

The names here are the whole public API; docs/python-api.md lists the attributes that each promises.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from ._gymnasium import register_environment as _register_environment

if _TYPE_CHECKING:
    from .analysis.comparison import Comparison, Score, compare
    from .analysis.verdict import Verdict
    from .formats.arrays import generate
    from .formats.benchmark.bundled import stored_front
    from .formats.reading import read
    from .methods.solver import solve
    from .model.errors import InputError
    from .model.front import Front
    from .model.instance import Instance
    from .model.run import Run
    from .model.schedule import Schedule
    from .notebook.checking import check
    from .notebook.files import load
    from .notebook.replanning import replan
    from .notebook.study_result import StudyResult
    from .notebook.studying import study

__version__ = "1.1.0"

__all__ = ["Comparison", "Front", "InputError", "Instance", "Run", "Schedule", "Score", "StudyResult", "Verdict"]
__all__ += ["check", "compare", "generate", "load", "read", "replan", "solve", "stored_front", "study"]

# Each is imported on first use, so that `moql instances` does not wait for the compiler to load.
_NAMES_BY_MODULE = {
    "analysis.comparison": ("Comparison", "Score", "compare"),
    "analysis.verdict": ("Verdict",),
    "formats.arrays": ("generate",),
    "formats.benchmark.bundled": ("stored_front",),
    "formats.reading": ("read",),
    "methods.solver": ("solve",),
    "model.errors": ("InputError",),
    "model.front": ("Front",),
    "model.instance": ("Instance",),
    "model.run": ("Run",),
    "model.schedule": ("Schedule",),
    "notebook.checking": ("check",),
    "notebook.files": ("load",),
    "notebook.replanning": ("replan",),
    "notebook.study_result": ("StudyResult",),
    "notebook.studying": ("study",),
}


def __getattr__(name: str) -> object:
    for module, names in _NAMES_BY_MODULE.items():
        if name in names:
            return getattr(_import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__


_register_environment()
