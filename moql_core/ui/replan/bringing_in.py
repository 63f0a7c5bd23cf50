"""The three ways to bring a saved shop up to date, each as one step to undo. No Streamlit here."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from math import ceil, isfinite
from typing import Any

from ...analysis.matching import matched_names
from ...analysis.progress import Expected, Now, Progress, advanced, on_baseline_clock, present
from ...analysis.shop_changes import operation_name
from ...formats.tables.editing.draft import Draft
from ...formats.tables.editing.history import EditedShop
from ...formats.tables.editing.pin_rows import with_pins_of
from ...formats.tables.editing.rewriting import STANDING, rewritten, with_standing_tables
from ...formats.tables.vocabulary import DOWNTIME, PLAN
from ...model.editing import with_finer_ticks
from ...model.errors import Fault, InputError
from ...model.instance import Instance
from ...model.objectives import MAKESPAN
from ...model.schedule import Schedule
from ...model.timeline import merged
from ..shared.page_state.shop_changes import with_export

DONE, LEFT, MACHINE = "done", "left", "machine"
"""The columns that can be edited where work is ticked off."""
WORKING_DAY = 8 * 3_600
DAYS_IN_A_PLAN = 10
"""Where times have no unit, a day is taken as this share of the plan."""


def likely_now(shop: Instance, baseline: Schedule) -> Now:
    """The next working day; or the shop's present, once that has been moved on from the baseline's."""
    now, old = present(shop), baseline.instance
    if isinstance(now, datetime) and shop.calendar:
        if old.calendar and now > old.calendar.start:
            return now
        return shop.calendar.start_date(shop.calendar.working_time(now + timedelta(days=1)))
    assert isinstance(now, int)
    then = present(old)
    if isinstance(then, int) and shop.in_units(now) > old.in_units(then):
        return now
    left = max(0, baseline.ticks(MAKESPAN) * shop.scale // old.scale - now)
    if shop.unit and left > WORKING_DAY:
        return now + (shop.scale if shop.unit == "d" else WORKING_DAY)
    return now + shop.scale * max(1, left // DAYS_IN_A_PLAN // shop.scale)


def with_progress(
    edited: EditedShop, seen: Instance, now: Now, progress: Mapping[int, Progress], planned: Mapping[int, Expected]
) -> EditedShop:
    """`seen` is the shop whose operations `progress` counts."""
    if edited.draft.outcome.instance != seen:
        raise InputError("the shop has changed meanwhile; look at it again")
    return edited.changed_to(rewritten(edited.draft, advanced(seen, now, progress, planned)))


def reported_progress(
    shop: Instance, shown: Mapping[int, Progress], machines: Mapping[int, int], edits: Mapping[int, Mapping[str, Any]]
) -> dict[int, Progress | None]:
    """What the edited rows say, by operation. They began as `shown`, on `machines`. Of Done and a time left, the one
    that was edited counts."""
    reported: dict[int, Progress | None] = {}
    faults, by_name = [], {machine.name: index for index, machine in enumerate(shop.machines)}
    for index, cells in edits.items():
        before, machine = shown.get(index), by_name.get(cells.get(MACHINE) or "", machines[index])
        left, is_done = (before.left, not before.left) if before else (0, False)
        if LEFT in cells and cells[LEFT] is not None:
            if not (isfinite(cells[LEFT]) and cells[LEFT] >= 0):
                faults.append(Fault("the time left must be 0 or more", operation_name(shop, index)))
                continue
            left = ceil(round(cells[LEFT] * shop.scale, 6))
            if left and cells.get(DONE):
                faults.append(Fault("it is ticked as done, but has time left", operation_name(shop, index)))
            reported[index] = Progress(machine, left)
        elif cells.get(DONE, is_done):
            reported[index] = Progress(machine, 0)
        else:
            reported[index] = Progress(machine, left) if left and LEFT not in cells else None
    if faults:
        raise InputError(faults)
    return reported


def with_dated_export(edited: EditedShop, export: EditedShop, now: datetime) -> tuple[EditedShop, list[str]]:
    """Also the kinds of table that were kept. The plan starts `now`, unless the file says when."""
    draft, kept = with_standing_tables(export.draft, edited.draft)
    if PLAN in kept or not _has_start(draft):
        draft = draft.with_row(PLAN, {"start": now})
    return with_export(edited, export, with_pins_of(draft, edited.draft)), [kind for kind in kept if kind != PLAN]


def with_undated_export(
    edited: EditedShop, export: EditedShop, now: float, counts_from_now: bool
) -> tuple[EditedShop, list[str]]:
    """For a shop without a calendar. `now` is on the baseline's clock, in the shop's unit."""
    earlier = edited.draft.outcome.instance
    kinds = tuple(kind for kind in STANDING if not (now and kind == DOWNTIME))
    draft, kept = with_standing_tables(export.draft, edited.draft, kinds)
    shop = draft.outcome.instance
    if not now or (shop and shop.calendar):
        return with_export(edited, export, with_pins_of(draft, edited.draft)), kept
    if shop is None:
        advice = Fault("open the file on Shop to settle this, and then upload it here again; answers are remembered")
        raise InputError([*draft.outcome.faults, advice])
    if earlier and not (shop.unit or earlier.unit) and earlier.scale > shop.scale:
        shop = with_finer_ticks(shop, earlier.scale // shop.scale)
    tick = ceil(round(now * (earlier.scale if earlier and earlier.unit and shop.unit else shop.scale), 6))
    later = on_baseline_clock(shop, tick, tick * counts_from_now)
    if earlier and not any(machine.downtime for machine in shop.machines):
        later = _with_downtime_of(earlier, later)
    return with_export(edited, export, with_pins_of(rewritten(draft, later), edited.draft)), kept


def _has_start(draft: Draft) -> bool:
    table = draft.table(PLAN)
    return bool((column := table.column("start")) and any(table.cells(column.index)))


def _with_downtime_of(earlier: Instance, shop: Instance) -> Instance:
    """It is on the baseline's clock already."""
    same = matched_names([each.name for each in earlier.machines], [each.name for each in shop.machines])
    factor, machines = (1 if earlier.unit and shop.unit else shop.scale // earlier.scale), list(shop.machines)
    for now, was in same.items():
        stops = [(begin * factor, end * factor) for begin, end in earlier.machines[was].downtime]
        machines[now] = replace(machines[now], downtime=tuple(merged([*machines[now].downtime, *stops])))
    return replace(shop, machines=tuple(machines))
