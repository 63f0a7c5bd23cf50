"""`check`, from Python."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ..analysis.checking import verdict
from ..formats.decoding import source_bytes
from ..formats.schedules.reader import read_schedule, schedule_grids
from ..formats.tables.files.frames import frame_grids
from ..formats.tables.options import TableOptions
from ..model.errors import InputError
from ..model.plan.front import Front
from ..model.plan.run import Run
from ..model.plan.schedule import Schedule
from ..model.shop.instance import Instance
from . import results
from .frames import schedule_frame

OPTIONS = ("dates", "decimal", "clock", "encoding")


class Verdict(verdict.Verdict):
    """There is a `schedule` exactly if there are no `violations`."""

    schedule: results.Schedule | None


def check(instance: Instance, table: Any, **options: Any) -> Verdict:
    """Hold a schedule against every rule of a shop.

    `table` has the columns job, step, machine and start. It is a DataFrame, a list of rows, a path, an open file or
    a Schedule. `options` answer questions about it, as those of `read` do. If it cannot be read: an InputError.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"it must be a shop, as `read` gives, not {type(instance).__name__}", "instance")
    if unknown := [name for name in options if name not in OPTIONS]:
        raise InputError(f"there is no such option; there are {', '.join(OPTIONS)}", unknown[0])
    if isinstance(table, Run | Front):
        raise InputError("it must be one schedule, such as run.front[0]", "table")
    answers = TableOptions(**options)
    grids = frame_grids(table) or frame_grids(_as_frame(table))
    if not grids:
        content = source_bytes(table)
        grids = schedule_grids(content.data, content.encoding or answers.encoding)
    return results.offered(Verdict, verdict.verdict_on(instance, read_schedule(instance, grids, answers)))


def _as_frame(table: Any) -> pd.DataFrame | None:
    if isinstance(table, Schedule):
        return schedule_frame(table)
    if not (isinstance(table, list | tuple | Mapping) or hasattr(table, "__array__")):
        return None
    try:
        frame = pd.DataFrame(table)
    except (TypeError, ValueError) as error:
        raise InputError(f"it is not a table ({error})", "table") from None
    return frame.set_axis(["job", "step", "machine", "start"], axis=1) if list(frame.columns) == [0, 1, 2, 3] else frame
