"""Each saved shop's working plan, and what the planner has set up for it."""

from __future__ import annotations

import secrets
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from ...formats.runfile.run_file import load_run
from ...formats.stored_json import decode, encode
from ...model.errors import InputError
from ...model.plan.schedule import Schedule
from ...planning.desk import FORMAT, Desk
from .database import StoreError
from .plans import plan_bytes
from .store import Store

PLANS_IN_MEMORY = 3


class _Chosen(NamedTuple):
    stamp: str
    plan: Schedule | None


class Desks:
    """The store has the last word. What it cannot take lasts as long as the session."""

    def __init__(self, store: Store, owner: str) -> None:
        self._store, self._owner = store, owner
        self._unsaved: dict[str, tuple[Desk, Schedule | None]] = {}
        self._chosen: dict[str, _Chosen] = {}
        self._lock = threading.RLock()

    def get(self, shop_id: str) -> Desk:
        if unsaved := self._unsaved.get(shop_id):
            return unsaved[0]
        with suppress(StoreError):
            return _desk(self._column("data", shop_id))
        return Desk()

    def chosen(self, shop_id: str) -> Schedule | None:
        """The plan that was last chosen. It is verified once, and one that no longer opens counts as none."""
        with self._lock, suppress(InputError):
            if unsaved := self._unsaved.get(shop_id):
                return unsaved[1]
            stamp, known = self._column("stamp", shop_id).decode(), self._chosen.get(shop_id)
            if not (known and known.stamp == stamp):
                data = self._column("plan", shop_id)
                self._keep(shop_id, _Chosen(stamp, None))
                self._keep(shop_id, _Chosen(stamp, load_run(data).run.front[0] if data else None))
            return self._chosen[shop_id].plan
        return None

    def change(self, shop_id: str, step: Callable[[Desk], Desk]) -> None:
        """`step` gets the desk as it is then, within the transaction, so it must not use the store."""
        self._write(shop_id, step, None)

    def choose(self, shop_id: str, plan: Schedule | None, step: Callable[[Desk], Desk]) -> None:
        """None leaves the shop with its published plan."""
        self._write(shop_id, step, _Chosen(secrets.token_hex(8), plan))

    def _write(self, shop_id: str, step: Callable[[Desk], Desk], chosen: _Chosen | None) -> None:
        key = self._owner, shop_id
        with self._lock:
            waiting = self._unsaved.get(shop_id)
            chosen = chosen or (waiting and _Chosen(secrets.token_hex(8), waiting[1]))
            plan = plan_bytes(chosen.plan) if chosen and chosen.plan else b""
            try:
                with self._store.database.writing() as connection:
                    self._store.check_shop(connection, *key)
                    connection.execute("INSERT OR IGNORE INTO desks VALUES (?, ?, 0, x'', '', x'')", key)
                    query = "SELECT CAST(data AS BLOB), length(plan), size FROM desks WHERE owner = ? AND shop = ?"
                    before, plan_size, size = connection.execute(query, key).fetchone()
                    data = encode(step(waiting[0] if waiting else _desk(before)))
                    new_size = len(data) + (len(plan) if chosen else plan_size)
                    self._store.check_room(connection, self._owner, new_size - size)
                    where = "WHERE owner = ? AND shop = ?"
                    connection.execute(f"UPDATE desks SET data = ?, size = ? {where}", (data, new_size, *key))
                    if chosen:
                        connection.execute(f"UPDATE desks SET stamp = ?, plan = ? {where}", (chosen.stamp, plan, *key))
            except StoreError:
                self._unsaved[shop_id] = step(self.get(shop_id)), chosen.plan if chosen else self.chosen(shop_id)
                return
            self._unsaved.pop(shop_id, None)
            if chosen:
                self._keep(shop_id, chosen)

    def _keep(self, shop_id: str, chosen: _Chosen) -> None:
        others = [entry for entry in self._chosen.items() if entry[0] != shop_id]
        self._chosen = dict([*others, (shop_id, chosen)][-PLANS_IN_MEMORY:])

    def _column(self, name: str, shop_id: str) -> bytes:
        query = f"SELECT CAST({name} AS BLOB) FROM desks WHERE owner = ? AND shop = ?"
        return next((value for (value,) in self._store.database.rows(query, self._owner, shop_id)), b"")


def _desk(data: bytes) -> Desk:
    with suppress(InputError):
        return decode(data, Desk, FORMAT)
    return Desk()
