"""Shops, schedules, fronts and runs as a program gets them: the model's own, with their tables, figures and files.

pandas, Plotly and the compiler are loaded by the first call that needs them.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

from ..formats.runfile.run_file import dump_run
from ..formats.saving import check_writable, save
from ..model.errors import InputError
from ..model.plan.front import Front as PlainFront
from ..model.plan.run import Run as PlainRun
from ..model.plan.schedule import Schedule as PlainSchedule
from ..model.shop.instance import Instance as PlainInstance

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def _equals(result: object, other: object) -> bool:
    """Also the model's own. A dataclass would equal only those of its very class."""
    plain = type(result).__bases__[0]
    if not isinstance(other, plain):
        return NotImplemented
    return _copy(plain, vars(result)) == _copy(plain, vars(other))


class Instance(PlainInstance):
    """An immutable shop."""

    __eq__, __hash__ = _equals, PlainInstance.__hash__

    def to_frame(self) -> pd.DataFrame:
        """A row for each operation and each machine that can do it, with its duration in the input's own unit."""
        from .frames import instance_frame

        return instance_frame(self)


class Schedule(PlainSchedule):
    """A start and a machine for every operation."""

    instance: Instance

    def to_frame(self) -> pd.DataFrame:
        """A row for each operation, with names, steps from 1, and times in the input's own unit."""
        from .frames import schedule_frame

        return schedule_frame(self)

    def chances(self) -> pd.DataFrame:
        """A row for each job, with its chance of being on time and the end that holds nine times in ten."""
        from .frames import chances_frame

        return chances_frame(self)

    def plot_chances(self) -> Figure:
        """The range of each job's end when times vary, against its due date."""
        from .figures import chances_plot

        return chances_plot(self)

    def plot(self, by: str = "machine") -> Figure:
        """The Gantt chart, with a row for each "machine" or each "job"."""
        from .figures import schedule_plot

        return schedule_plot(self, by)


class Front(PlainFront[Schedule]):
    """Schedules of which none beats another, sorted by the first objective."""

    def to_frame(self) -> pd.DataFrame:
        """A row for each schedule, with every objective that applies to the shop, and what found it."""
        from .frames import front_frame

        return front_frame(self)

    def plot(self) -> Figure:
        """The front in the plane of its two objectives."""
        from .figures import front_plot

        return front_plot(self)


class Run(PlainRun):
    """What a method found, and what it spent."""

    instance: Instance
    front: Front
    chosen: Schedule | None
    baseline: Schedule | None

    __eq__, __hash__ = _equals, PlainRun.__hash__

    def q_tables(self) -> pd.DataFrame:
        """A row for each Q-value of MOQL's agents. They are learnt again from the seed, which takes as long again."""
        from .q_tables import q_table_frame

        return q_table_frame(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the run file, which `load`, the command and the dashboard all open."""
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"it must be a file's path, not {type(path).__name__}", "path")
        check_writable(Path(path))
        save(Path(path), dump_run(self))


_KINDS: dict[type, type] = {PlainInstance: Instance, PlainSchedule: Schedule, PlainFront: Front, PlainRun: Run}


def offered(kind: type[Result], plain: object) -> Result:
    """As `kind`, a subclass of its own, and likewise all that it holds. What was one object stays one."""
    copies: dict[int, object] = {}

    def part(value: Any) -> Any:
        if type(value) is tuple and value and isinstance(value[0], PlainSchedule):
            return tuple(map(part, value))
        if type(value) in _KINDS and id(value) not in copies:
            whole(_KINDS[type(value)], value)
        return copies.get(id(value), value)

    def whole(kind: type, value: object) -> Any:
        copy: object = _copy(kind, vars(value))
        copies[id(value)] = copy
        vars(copy).update({name: part(each) for name, each in vars(copy).items()})
        return copy

    return whole(kind, plain)


def offering(kind: type[Result], function: Callable[Arguments, object]) -> Callable[Arguments, Result]:
    """A lower layer's function as the package's own, of the same name, which gives `kind`."""

    @wraps(function)
    def public(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        return offered(kind, function(*arguments, **options))

    public.__module__ = __name__.partition(".")[0]  # Where pickle looks for it.
    return public


def _copy(kind: type[Result], attributes: dict[str, Any]) -> Result:
    """Past the constructor, whose checks they have passed already."""
    copy = object.__new__(kind)
    vars(copy).update(attributes)
    return copy
