"""One owner's saved shops."""

from __future__ import annotations

import secrets
from collections.abc import Callable
from dataclasses import replace
from itertools import count

from ...planning.history.shop import SavedShop, ShopEntry
from ...planning.history.stored import dump_shop, load_shop
from .database import DAMAGED, StoreError
from .store import OF_A_SHOP, Store, StoreFull

MAX_NAME_LENGTH = 100


class ChangedMeanwhile(StoreError):
    """Another dashboard or command on the same store has saved this shop since it was read."""


def free_name(name: str, known: list[ShopEntry]) -> str:
    """Where the name is taken, it is numbered."""
    name = name.encode(errors="replace").decode()[:MAX_NAME_LENGTH]
    taken = {entry.name for entry in known}
    names = (name if number == 1 else f"{name} ({number})" for number in count(1))
    return next(each for each in names if each not in taken)


class Shops:
    def __init__(self, store: Store, owner: str) -> None:
        self._store, self._owner = store, owner

    def entries(self) -> list[ShopEntry]:
        """The latest change first."""
        query = """SELECT id, CAST(name AS TEXT), revision, source, CAST(changed AS REAL)
            FROM shops WHERE owner = ? ORDER BY changed DESC"""
        return [ShopEntry(*row) for row in self._store.database.rows(query, self._owner)]

    def get(self, shop_id: str) -> SavedShop | None:
        rows = self._store.database.rows("SELECT * FROM shops WHERE owner = ? AND id = ?", self._owner, shop_id)
        if not rows:
            return None
        row = rows[0]
        if not isinstance(row["data"], bytes):
            raise StoreError(DAMAGED)
        return SavedShop(shop_id, load_shop(row["data"], row["name"]), row["source"], row["changed"], row["revision"])

    def put(self, saved: SavedShop) -> SavedShop:
        """It never overwrites a state that the caller has not seen."""
        data, key = dump_shop(saved.shop), (self._owner, saved.id)
        stored = replace(saved, stamp=secrets.token_hex(8))
        with self._store.database.writing() as connection:
            earlier = connection.execute("SELECT revision, size FROM shops WHERE owner = ? AND id = ?", key).fetchone()
            if earlier and earlier["revision"] != saved.stamp:
                raise ChangedMeanwhile("another dashboard or command has changed this shop meanwhile")
            held = connection.execute("SELECT count(*) FROM shops WHERE owner = ?", (self._owner,)).fetchone()[0]
            if not earlier and (limit := self._store.limits.shops) and held >= limit:
                raise StoreFull(f"a browser may save {limit} shops on this server; delete one under Open")
            self._store.check_room(connection, self._owner, len(data) - (earlier["size"] if earlier else 0))
            row = (self._owner, *stored.entry, len(data), data)
            connection.execute("REPLACE INTO shops VALUES (?, ?, ?, ?, ?, ?, ?, ?)", row)
        return stored

    def delete(self, shop_id: str) -> None:
        with self._store.database.writing() as connection:
            connection.execute("DELETE FROM shops WHERE owner = ? AND id = ?", (self._owner, shop_id))
            for table in OF_A_SHOP:
                connection.execute(f"DELETE FROM {table} WHERE owner = ? AND shop = ?", (self._owner, shop_id))

    def scenarios(self, shop_id: str) -> bytes:
        """A shop's scenarios, as one document. It is empty if there are none."""
        query = "SELECT CAST(data AS BLOB) FROM scenarios WHERE owner = ? AND shop = ?"
        return next((data for (data,) in self._store.database.rows(query, self._owner, shop_id)), b"")

    def change_scenarios(self, shop_id: str, change: Callable[[bytes], bytes]) -> None:
        """`change` gets the document as it is then, within the transaction, so it must not use the store."""
        key = self._owner, shop_id
        with self._store.database.writing() as connection:
            self._store.check_shop(connection, *key)
            query = "SELECT CAST(data AS BLOB) FROM scenarios WHERE owner = ? AND shop = ?"
            (before,) = connection.execute(query, key).fetchone() or (b"",)
            data = change(before)
            self._store.check_room(connection, self._owner, len(data) - len(before))
            connection.execute("REPLACE INTO scenarios VALUES (?, ?, ?, ?)", (*key, len(data), data))
