"""The plans published for one owner's shops. They are kept apart from runs, so deleting a run never takes one."""

from __future__ import annotations

import secrets
import sqlite3
import time
from functools import lru_cache

from ...formats.runfile.run_file import dump_run, load_run
from ...methods.catalogue import DEFAULT_METHOD
from ...model.errors import InputError
from ...model.plan.front import Front
from ...model.plan.objectives import DEFAULT_OBJECTIVES
from ...model.plan.run import Run, Settings
from ...model.plan.schedule import Schedule
from ...planning.history.shop import SavedShop
from ...planning.record import PlanEntry
from .database import DAMAGED, StoreError
from .store import Store

PLANS_IN_MEMORY = 4
GONE = "that plan has been deleted"


def plan_bytes(plan: Schedule) -> bytes:
    """As a run file with that one schedule."""
    return dump_run(Run(plan.instance, Settings(DEFAULT_METHOD), Front([plan.judged_by(DEFAULT_OBJECTIVES)])))


class Plans:
    """Each is a run file with a single schedule. The floor has the plan whose `turn` is the highest."""

    def __init__(self, store: Store, owner: str) -> None:
        self._store, self._owner = store, owner
        self.run = lru_cache(PLANS_IN_MEMORY)(self._run)
        """A plan by its id. It never changes, so it is verified once."""

    def entries(self, shop_id: str) -> list[PlanEntry]:
        """The plan that the floor has, and then those that it had before."""
        query = """SELECT id, CAST(number AS INTEGER), CAST(published AS REAL), CAST(summary AS TEXT), follows
            FROM plans WHERE owner = ? AND shop = ? ORDER BY turn DESC"""
        return [PlanEntry(*row) for row in self._store.database.rows(query, self._owner, shop_id)]

    def publish(self, saved: SavedShop, plan: Schedule, summary: str) -> PlanEntry:
        """It is refused if the store no longer holds the shop as `saved` has it."""
        data, key = plan_bytes(plan), (self._owner, saved.id)
        with self._store.database.writing() as connection:
            self._store.check_shop(connection, *key)
            if (
                connection.execute("SELECT revision FROM shops WHERE owner = ? AND id = ?", key).fetchone()[0]
                != saved.stamp
            ):
                raise InputError("the shop has changed meanwhile; look at it again")
            self._store.check_room(connection, self._owner, len(data))
            query = "SELECT max(number), max(turn) FROM plans WHERE owner = ? AND shop = ?"
            number, turn = (1 + (last or 0) for last in connection.execute(query, key).fetchone())
            entry = PlanEntry(secrets.token_hex(8), number, time.time(), summary, _on_the_floor(connection, *key))
            row = *key, *entry[:-1], turn, len(data), data, entry.follows
            connection.execute("INSERT INTO plans VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", row)
        return entry

    def restore(self, plan_id: str) -> None:
        """Make it the plan that the floor has again."""
        query = """UPDATE plans SET follows = ?3, turn = 1 + (SELECT max(turn) FROM plans WHERE owner = ?1)
            WHERE owner = ?1 AND id = ?2 AND id != ?3"""
        key = self._owner, plan_id
        with self._store.database.writing() as connection:
            if not (row := connection.execute("SELECT shop FROM plans WHERE owner = ? AND id = ?", key).fetchone()):
                raise InputError(GONE)
            connection.execute(query, (*key, _on_the_floor(connection, self._owner, row["shop"])))

    def delete(self, plan_id: str) -> None:
        """It refuses the plan that the floor has, which another browser may have restored meanwhile."""
        key = self._owner, plan_id
        with self._store.database.writing() as connection:
            row = connection.execute("SELECT shop FROM plans WHERE owner = ? AND id = ?", key).fetchone()
            if row and _on_the_floor(connection, self._owner, row["shop"]) == plan_id:
                raise InputError("it is the plan that the floor has")
            connection.execute("DELETE FROM plans WHERE owner = ? AND id = ?", key)

    def _run(self, plan_id: str) -> Run:
        rows = self._store.database.rows("SELECT data FROM plans WHERE owner = ? AND id = ?", self._owner, plan_id)
        if not rows:
            raise InputError(GONE)
        if not isinstance(rows[0]["data"], bytes):
            raise StoreError(DAMAGED)
        return load_run(rows[0]["data"]).run


def _on_the_floor(connection: sqlite3.Connection, owner: str, shop_id: str) -> str:
    query = "SELECT id FROM plans WHERE owner = ? AND shop = ? ORDER BY turn DESC LIMIT 1"
    return next((plan_id for (plan_id,) in connection.execute(query, (owner, shop_id))), "")
