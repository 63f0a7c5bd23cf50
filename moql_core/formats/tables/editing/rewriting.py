"""A shop's sheets on a later day: written anew from what is left to do, or taken from a new export."""

from __future__ import annotations

from dataclasses import replace

from ....model.errors import InputError
from ....model.instance import Instance
from ..export.writer import shop_grids
from ..files.grid import Grid
from ..options import TableOptions
from ..vocabulary import CHANGEOVERS, DOWNTIME, HOLIDAYS, MACHINES, PLAN, RESOURCES, SHIFTS
from .draft import Draft

STANDING = (MACHINES, CHANGEOVERS, RESOURCES, DOWNTIME, PLAN, SHIFTS, HOLIDAYS)
"""The tables that describe the shop itself. An export of orders seldom has them."""


def rewritten(draft: Draft, instance: Instance) -> Draft:
    """The template's sheets for `instance`, which takes the draft's place.

    The planner's own Machines and Changeovers sheets stay where they give the same shop. They may say more than it
    needs: a name for two lathes together, or the changeovers of a family that has no order today.
    """
    written = Draft(draft.name, shop_grids(instance))
    if written.outcome.instance is None:
        raise InputError(written.outcome.faults)
    for kind in (CHANGEOVERS, MACHINES):
        if own := _sheets(draft, kind):
            others = [grid for grid in written.grids if grid.name != kind]
            kept = _joined(replace(written, grids=others), draft, kind, own)
            if _is_same_shop(kept.outcome.instance, written.outcome.instance):
                written = kept
    return written


def with_standing_tables(export: Draft, earlier: Draft, kinds: tuple[str, ...] = STANDING) -> tuple[Draft, list[str]]:
    """The export with those of the earlier draft's tables that it lacks, and their kinds."""
    taken = [kind for kind in kinds if _sheets(earlier, kind) and not _sheets(export, kind)]
    for kind in taken:
        own = _sheets(earlier, kind)
        # Downtime that is given as working time would move along with the plan's start.
        if kind == DOWNTIME and (shop := earlier.outcome.instance) and shop.calendar:
            own = [grid for grid in shop_grids(shop) if grid.name == DOWNTIME]
        unused = {table.grid.name for table in export.outcome.tables.values() if table.kind == kind}
        export = _joined(replace(export, grids=[g for g in export.grids if g.name not in unused]), earlier, kind, own)
    return export, taken


def _sheets(draft: Draft, kind: str) -> list[Grid]:
    """Those that hold more than headings."""
    tables = (table for table in draft.outcome.tables.values() if table.kind == kind)
    return [table.grid for table in tables if any(map(any, table.grid.rows[table.first_row :]))]


def _joined(draft: Draft, source: Draft, kind: str, sheets: list[Grid]) -> Draft:
    """With the answers that the source's sheets were read by, where the draft has none of its own."""
    names = {grid.name for grid in draft.grids}
    sheets = [replace(grid, name=f"{kind} {len(names)}") if grid.name in names else grid for grid in sheets]
    mine, theirs = draft.options, source.options
    tables = [table for table in source.outcome.tables.values() if table.kind == kind]
    keys = {table.key(column) for table in tables for column in table.columns}
    options: TableOptions = replace(
        mine,
        columns={**{key: role for key, role in theirs.columns.items() if key in keys}, **mine.columns},
        machines={**theirs.machines, **mine.machines},
    )
    return Draft(draft.name, [*draft.grids, *sheets], options)


def _is_same_shop(one: Instance | None, other: Instance | None) -> bool:
    if one is None or other is None:
        return False
    return one.fingerprint == other.fingerprint and [m.name for m in one.machines] == [m.name for m in other.machines]
