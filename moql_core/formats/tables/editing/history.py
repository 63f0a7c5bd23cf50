"""A shop that is being edited: the file as it was opened, the draft as it is now, and the steps to undo and redo."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import zip_longest

from ..files.grid import Cell, Grid
from ..files.recognition import open_grids
from ..options import TableOptions
from .draft import Draft

MAX_UNDO = 50


@dataclass(frozen=True)
class SheetPatch:
    """`blank` is the sheet without its rows. `rows` are those to replace, by their index."""

    blank: Grid
    length: int
    rows: Mapping[int, list[Cell]]


@dataclass(frozen=True)
class Patch:
    """What turns one draft into another. It shares no rows that are alike, so a long history stays small."""

    sheets: tuple[SheetPatch, ...]
    options: TableOptions

    @staticmethod
    def between(before: list[Grid], after: Draft) -> Patch:
        old = {grid.name: grid.rows for grid in before}
        sheets = []
        for grid in after.grids:
            pairs = enumerate(zip_longest(old.get(grid.name, ()), grid.rows))
            rows = {index: row for index, (was, row) in pairs if row is not None and row != (was or [])}
            sheets.append(SheetPatch(replace(grid, rows=[]), len(grid.rows), rows))
        return Patch(tuple(sheets), after.options)

    def applied_to(self, draft: Draft) -> Draft:
        old = {grid.name: dict(enumerate(grid.rows)) for grid in draft.grids}
        grids = []
        for sheet in self.sheets:
            rows = {**old.get(sheet.blank.name, {}), **sheet.rows}
            grids.append(replace(sheet.blank, rows=[rows.get(index, []) for index in range(sheet.length)]))
        return Draft(draft.name, grids, self.options)


@dataclass(frozen=True, eq=False)
class EditedShop:
    """`text` is a text file's bytes, kept to read them in another encoding. The latest step to undo comes last.

    `added` has the sheet and index of each row that an editor has added, by the editor's name for it. It is not saved.
    """

    original: list[Grid]
    draft: Draft
    text: bytes = b""
    undo: tuple[Patch, ...] = ()
    redo: tuple[Patch, ...] = ()
    added: Mapping[str, tuple[str, int]] = field(default_factory=dict)

    @cached_property
    def unedited(self) -> list[Grid]:
        """The file in the encoding that is now chosen."""
        encoding = self.draft.options.encoding
        return open_grids(self.text, encoding) if self.text and encoding else self.original

    @cached_property
    def is_edited(self) -> bool:
        return self.draft.grids != self.unedited

    def changed_to(self, draft: Draft) -> EditedShop:
        if draft.options == self.draft.options and draft.grids == self.draft.grids:
            return self
        back = Patch.between(draft.grids, self.draft)
        return replace(self._with(draft), undo=(*self.undo, back)[-MAX_UNDO:], redo=())

    def undone(self) -> EditedShop:
        if not self.undo:
            return self
        draft = self.undo[-1].applied_to(self.draft)
        return replace(
            self._with(draft), undo=self.undo[:-1], redo=(*self.redo, Patch.between(draft.grids, self.draft))
        )

    def redone(self) -> EditedShop:
        if not self.redo:
            return self
        draft = self.redo[-1].applied_to(self.draft)
        return replace(
            self._with(draft), redo=self.redo[:-1], undo=(*self.undo, Patch.between(draft.grids, self.draft))
        )

    def _with(self, draft: Draft) -> EditedShop:
        """An added row that has gone again must not be taken for the next row in its place."""
        lengths = {grid.name: len(grid.rows) for grid in draft.grids}
        added = {key: (sheet, row) for key, (sheet, row) in self.added.items() if row < lengths.get(sheet, 0)}
        return replace(self, draft=draft, added=added)
