"""What a user can do to a shop, each as a function from the shop as it is then to the next.

Rows never move: a deleted one stays, empty, and a new one goes last. So a cell's address holds in every tab.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import NamedTuple

from ...formats.tables import TableOptions
from ...formats.tables.editing.draft import Draft
from ...formats.tables.files.grid import Cell, Grid, column_letter, text_of, tidy
from ...formats.tables.files.recognition import open_grids
from ...formats.tables.vocabulary import PLAN, SHIFTS
from ...model.shop.instance import Instance
from .changes import Entry, Export, Pinned
from .shop import EditedShop
from .standing import typed_pin


class CellEdit(NamedTuple):
    """`row` is its index in the sheet, or the editor's name for a row that it added. `seen` was in the cell."""

    row: int | str
    column: int
    text: str
    seen: str = ""


@dataclass(frozen=True)
class Edits:
    """`sheet` is None for a table that the shop lacked when it was drawn."""

    kind: str
    sheet: str | None
    cells: tuple[CellEdit, ...] = ()
    deleted: tuple[int, ...] = ()


def with_edits(shop: EditedShop, edits: Edits) -> EditedShop:
    table = shop.draft.table(edits.kind, edits.sheet)
    added, length = dict(shop.added), len(table.grid.rows)
    changed: dict[int, dict[int, Cell]] = {}
    for cell in edits.cells:
        if isinstance(cell.row, str) and cell.row not in added:
            added[cell.row] = table.grid.name, length
            length += 1
        row = added[cell.row][1] if isinstance(cell.row, str) else cell.row
        changed.setdefault(row, {})[cell.column] = cell.text
        length = max(length, row + 1)
    draft = shop.draft.edited(edits.kind, changed, deleted=edits.deleted, sheet=edits.sheet)
    return replace(shop, added=added).changed_to(draft)


def overwritten(shop: EditedShop, edits: Edits) -> Iterator[tuple[str, str]]:
    """The address and text of each cell that these edits replace although their author never saw it."""
    rows = shop.draft.table(edits.kind, edits.sheet).grid.rows
    for cell in edits.cells:
        row = shop.added.get(cell.row, ("", len(rows)))[1] if isinstance(cell.row, str) else cell.row
        if row < len(rows) and cell.column < len(rows[row]):
            text = text_of(rows[row][cell.column])
            if tidy(text) not in ("", tidy(cell.seen), tidy(cell.text)):
                yield f"{column_letter(cell.column)}{row + 1}", text


def with_answer(shop: EditedShop, option: str, choice: str) -> EditedShop:
    if option == "encoding":
        return with_encoding(shop, choice)
    return shop.changed_to(shop.draft.answered(option, choice))


def without_answers(shop: EditedShop) -> EditedShop:
    given = shop.draft.options
    kept = {option: getattr(given, option) for option in ("encoding", "local_zone", "start", "shifts", "holidays")}
    return shop.changed_to(replace(shop.draft, options=TableOptions(**kept)))


def with_column(shop: EditedShop, kind: str, sheet: str | None, role: str) -> EditedShop:
    table = shop.draft.table(kind, sheet)
    if table.has(role) or table.heading_row < 0:
        return shop
    return shop.changed_to(shop.draft.with_column(kind, role, sheet))


def with_calendar(shop: EditedShop, plan: Mapping[str, Cell], shift: Mapping[str, Cell]) -> EditedShop:
    """The shift is for a shop that has none yet."""
    draft = shop.draft.with_row(PLAN, plan)
    return shop.changed_to(draft.with_row(SHIFTS, shift) if shift and not draft.has_rows(SHIFTS) else draft)


def with_shop_spread(shop: EditedShop, spread: float | None) -> EditedShop:
    """Typed into the Plan sheet, as one step to undo. None leaves the shop as it is."""
    return shop.changed_to(shop.draft.with_spread(spread))


def without_edits(shop: EditedShop) -> EditedShop:
    exports = (entry for entry in shop.entries if isinstance(entry.change, Export))
    return shop.changed_to(replace(shop.draft, grids=shop.unedited), exports)


def with_encoding(shop: EditedShop, encoding: str | None) -> EditedShop:
    """Read the text file again. Cells that were typed stay. Raises InputError if the bytes are no such text."""
    if not shop.text or encoding == shop.draft.options.encoding:
        return shop
    options = replace(shop.draft.options, encoding=encoding)
    before, after = shop.unedited, open_grids(shop.text, encoding)
    grids = [*map(_reread, shop.draft.grids, before, after), *shop.draft.grids[len(after) :]]
    return shop.changed_to(Draft(shop.draft.name, grids if shop.draft.grids != before else after, options))


def without_entry(shop: EditedShop, entry: Entry) -> EditedShop:
    return shop.changed_to(entries=(each for each in shop.entries if each != entry))


def with_changed_pins(shop: EditedShop, before: Instance, after: Instance) -> EditedShop:
    """Both are the shop as it stands, but for their pins."""
    standing, pairs = shop.standing, enumerate(zip(before.operations, after.operations, strict=True))
    instance, typed = standing.checked(), standing.typed
    assert typed
    wanted = {standing.left[index]: typed_pin(after, index) for index, (old, new) in pairs if old.pin != new.pin}
    kept = [
        entry
        for entry in shop.entries
        if not (isinstance(entry.change, Pinned) and standing.steps.find(entry.change.step) in wanted)
    ]
    pins = [
        Pinned(standing.steps.ref(index), *pin, typed_pin(typed, index))
        for index, pin in wanted.items()
        if pin != typed_pin(typed, index)
    ]
    return shop.changed_to(entries=(*kept, *shop.entered(pins, after if after.scale > instance.scale else instance)))


def renamed(shop: EditedShop, name: str) -> EditedShop:
    return shop if name == shop.draft.name else replace(shop, draft=replace(shop.draft, name=name))


def _reread(edited: Grid, before: Grid, after: Grid) -> Grid:
    rows = []
    for row, old, new in zip_longest(edited.rows, before.rows, after.rows, fillvalue=list[Cell]()):
        cells = zip_longest(row, old, new, fillvalue="")
        rows.append([reread if cell == was else cell for cell, was, reread in cells])
    return replace(after, rows=rows)
