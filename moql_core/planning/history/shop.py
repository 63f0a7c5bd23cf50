"""A shop's history: the file as it was opened, its tables as they are now, the changes beside them, and undo."""

from __future__ import annotations

import secrets
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import zip_longest
from pathlib import PureWindowsPath
from typing import NamedTuple

from ...formats.tables.editing.draft import Draft
from ...formats.tables.export.writer import shop_grids
from ...formats.tables.files.grid import Cell, Grid
from ...formats.tables.files.recognition import open_grids
from ...formats.tables.options import TableOptions
from ...model.errors import InputError
from ...model.shop.digests import content_of
from ...model.shop.instance import Instance, Origin
from .changes import Change, Entry, Export
from .standing import Standing, standing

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
        return (
            draft if (grids, self.options) == (draft.grids, draft.options) else Draft(draft.name, grids, self.options)
        )


class Version(NamedTuple):
    """The way to an earlier or a later state. Across an export, `file` leads from its tables to its file."""

    tables: Patch
    entries: tuple[Entry, ...] = ()
    file: Patch | None = None


@dataclass(frozen=True, eq=False)
class EditedShop:
    """`text` is a text file's bytes, kept to read them in another encoding. The latest step to undo comes last.

    `revision` counts every change, an undo too. `added` has the sheet and index of each row that an editor has added,
    by the editor's name for it, and is not saved.
    """

    original: list[Grid]
    draft: Draft
    text: bytes = b""
    entries: tuple[Entry, ...] = ()
    revision: int = 0
    undo: tuple[Version, ...] = ()
    redo: tuple[Version, ...] = ()
    added: Mapping[str, tuple[str, int]] = field(default_factory=dict)

    @staticmethod
    def of_file(data: bytes, file_name: str, options: TableOptions) -> EditedShop:
        """Raises InputError if it holds no table."""
        grids = open_grids(data, options.encoding)
        is_text = bool(grids) and not grids[0].name
        draft = Draft(
            PureWindowsPath(file_name).stem or "shop", grids, options if is_text else replace(options, encoding=None)
        )
        if not draft.outcome.tables:
            raise InputError(draft.outcome.faults)
        return EditedShop(open_grids(data) if is_text and options.encoding else grids, draft, data * is_text)

    @staticmethod
    def of_instance(instance: Instance, notices: tuple[str, ...] = (), warnings: tuple[str, ...] = ()) -> EditedShop:
        """A shop that has no tables of its own starts with the template's."""
        first, *others = shop_grids(instance)
        grids = [replace(first, notices=notices, warnings=warnings), *others]
        return EditedShop(grids, Draft(instance.name, grids))

    @cached_property
    def standing(self) -> Standing:
        return standing(self.draft, self.entries)

    @cached_property
    def unedited(self) -> list[Grid]:
        """The file in the encoding that is now chosen."""
        encoding = self.draft.options.encoding
        return open_grids(self.text, encoding) if self.text and encoding else self.original

    @cached_property
    def is_edited(self) -> bool:
        return self.draft.grids != self.unedited or any(not isinstance(each.change, Export) for each in self.entries)

    def entered(self, changes: Iterable[Change], shop: Instance | None) -> tuple[Entry, ...]:
        """As entries of the next revision. Their times are in the unit of `shop`."""
        unit, scale = (shop.unit, shop.scale) if shop else ("", 1)
        return tuple(Entry(self.revision + 1, change, unit, scale) for change in changes)

    def changed_to(
        self, draft: Draft | None = None, entries: Iterable[Entry] | None = None, file: EditedShop | None = None
    ) -> EditedShop:
        """One step to undo. A `file` takes the place of the one that was opened."""
        draft, entries = draft or self.draft, self.entries if entries is None else tuple(entries)
        if not file and (draft.options, draft.grids, entries) == (self.draft.options, self.draft.grids, self.entries):
            return self
        return self._next(draft, entries, file, undo=(*self.undo, self._back(draft, file))[-MAX_UNDO:], redo=())

    def undone(self) -> EditedShop:
        if not self.undo:
            return self
        draft, entries, file = self._at(self.undo[-1])
        return self._next(draft, entries, file, self.undo[:-1], (*self.redo, self._back(draft, file)))

    def redone(self) -> EditedShop:
        if not self.redo:
            return self
        draft, entries, file = self._at(self.redo[-1])
        return self._next(draft, entries, file, (*self.undo, self._back(draft, file)), self.redo[:-1])

    def _at(self, version: Version) -> tuple[Draft, tuple[Entry, ...], EditedShop | None]:
        draft = version.tables.applied_to(self.draft)
        file = EditedShop(version.file.applied_to(draft).grids, draft) if version.file else None
        return draft, version.entries, file

    def _back(self, draft: Draft, file: EditedShop | None) -> Version:
        to_file = Patch.between(self.draft.grids, replace(self.draft, grids=self.unedited)) if file else None
        return Version(Patch.between(draft.grids, self.draft), self.entries, to_file)

    def _next(
        self,
        draft: Draft,
        entries: tuple[Entry, ...],
        file: EditedShop | None,
        undo: tuple[Version, ...],
        redo: tuple[Version, ...],
    ) -> EditedShop:
        """An added row that has gone again must not be taken for the next row in its place."""
        lengths = {grid.name: len(grid.rows) for grid in draft.grids if not file}
        added = {key: (sheet, row) for key, (sheet, row) in self.added.items() if row < lengths.get(sheet, 0)}
        file = file or self
        return EditedShop(file.original, draft, file.text, entries, self.revision + 1, undo, redo, added)


class ShopEntry(NamedTuple):
    """`source` is a digest of the file that it came from, and is empty once it has been changed."""

    id: str
    name: str
    stamp: str
    source: str
    changed: float


@dataclass(frozen=True, eq=False)
class SavedShop:
    """Its `id` outlasts a rename. `stamp` names what the store held when this was read or written, if anything."""

    id: str
    shop: EditedShop
    source: str
    changed: float
    stamp: str = ""

    @staticmethod
    def new(shop: EditedShop, source: str = "") -> SavedShop:
        return SavedShop(secrets.token_hex(8), shop, source, time.time())

    @property
    def name(self) -> str:
        return self.shop.draft.name

    @property
    def entry(self) -> ShopEntry:
        return ShopEntry(self.id, self.name, self.stamp, self.source, self.changed)

    @cached_property
    def instance(self) -> Instance | None:
        """The shop as it stands, or None while it has a fault or an open question."""
        return self.own(shop) if (shop := self.shop.standing.instance) else None

    def own(self, instance: Instance) -> Instance:
        """Every run and plan of it then names this shop and revision."""
        return replace(instance, origin=Origin(self.id, self.shop.revision, content_of(instance)))
