"""The files that an owner has trained or uploaded, such as policies and hand-ins, kept over a restart."""

from __future__ import annotations

import threading
from collections.abc import Iterable
from time import monotonic
from typing import NamedTuple

from .database import StoreError
from .saver import CHECKPOINT_SECONDS
from .store import Store

_THIS_FILE = "owner = ? AND kind = ? AND shop = ? AND name = ?"


class KeptFile(NamedTuple):
    """It is known by its kind, shop and name. `shop` is the fingerprint of the instance that it is for, if any."""

    kind: str
    shop: str
    name: str
    data: bytes
    shop_name: str = ""


class KeptFiles:
    """Nothing here raises for the store's sake: the page goes on with the file, and saving is tried again."""

    def __init__(self, store: Store, owner: str) -> None:
        self.failure = ""
        """Why the last save failed; empty if it did not."""
        self._store, self._owner = store, owner
        self._to_add: dict[tuple[str, ...], KeptFile] = {}
        self._to_remove: set[tuple[str, ...]] = set()
        self._next_time = 0.0
        self._lock = threading.RLock()

    def stored(self, kind: str) -> list[KeptFile]:
        """The oldest first."""
        query = """SELECT kind, CAST(shop AS TEXT), CAST(name AS TEXT), CAST(data AS BLOB), CAST(shop_name AS TEXT)
            FROM files WHERE owner = ? AND kind = ? ORDER BY rowid"""
        try:
            return [KeptFile(*row) for row in self._store.database.rows(query, self._owner, kind)]
        except StoreError:
            return []

    def change(self, added: Iterable[KeptFile], removed: Iterable[KeptFile] = ()) -> None:
        """No other file is touched, so two dashboards can share a store."""
        with self._lock:
            for file in removed:
                self._to_add.pop(file[:3], None)
                self._to_remove.add(file[:3])
            self._to_add |= {file[:3]: file for file in added}
            self.save()

    @property
    def is_due(self) -> bool:
        return bool(self.failure) and monotonic() >= self._next_time

    def save(self) -> None:
        with self._lock:
            try:
                # Each by itself, so that a full allowance cannot hold up the removal that would make room.
                self._remove()
                self._add()
                self.failure = ""
            except StoreError as error:
                self.failure, self._next_time = str(error), monotonic() + CHECKPOINT_SECONDS

    def _remove(self) -> None:
        if self._to_remove:
            with self._store.database.writing() as connection:
                keys = [(self._owner, *key) for key in self._to_remove]
                connection.executemany(f"DELETE FROM files WHERE {_THIS_FILE}", keys)
            self._to_remove.clear()

    def _add(self) -> None:
        if self._to_add:
            with self._store.database.writing() as connection:
                keys = [(self._owner, *key) for key in self._to_add]
                connection.executemany(f"DELETE FROM files WHERE {_THIS_FILE}", keys)
                rows = [(self._owner, *file, len(file.name) + len(file.data)) for file in self._to_add.values()]
                self._store.check_room(connection, self._owner, sum(row[-1] for row in rows))
                connection.executemany("INSERT INTO files VALUES (?, ?, ?, ?, ?, ?, ?)", rows)
            self._to_add.clear()
