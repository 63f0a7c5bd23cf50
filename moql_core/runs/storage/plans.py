"""The plans published for one owner's shops. They are kept apart from runs, so deleting a run never takes one."""

from __future__ import annotations

import secrets
import time
from functools import lru_cache
from typing import NamedTuple

from ...formats.runfile.run_file import dump_run, load_run
from ...model.errors import InputError
from ...model.run import Run
from .database import DAMAGED, StoreError
from .store import Store

PLANS_IN_MEMORY = 3
GONE = "that plan has been deleted"


class PlanEntry(NamedTuple):
    """`number` counts a shop's plans from 1, and `published` is a timestamp. `summary` has its figures, in words."""

    id: str
    number: int
    published: float
    summary: str


class Plans:
    """Each is a run file with a single schedule. A shop's baseline is the plan whose `turn` is the highest."""

    def __init__(self, store: Store, owner: str) -> None:
        self._store, self._owner = store, owner
        self.run = lru_cache(PLANS_IN_MEMORY)(self._run)
        """A plan by its id. It never changes, so it is verified once."""

    def entries(self, shop_id: str) -> list[PlanEntry]:
        """The baseline first, and then those that were the baseline before it."""
        query = """SELECT id, CAST(number AS INTEGER), CAST(published AS REAL), CAST(summary AS TEXT)
            FROM plans WHERE owner = ? AND shop = ? ORDER BY turn DESC"""
        return [PlanEntry(*row) for row in self._store.database.rows(query, self._owner, shop_id)]

    def shop_ids(self) -> set[str]:
        """The shops that have a baseline."""
        return {shop for (shop,) in self._store.database.rows("SELECT shop FROM plans WHERE owner = ?", self._owner)}

    def publish(self, shop_id: str, run: Run, summary: str) -> PlanEntry:
        data, key = dump_run(run), (self._owner, shop_id)
        with self._store.database.writing() as connection:
            self._store.check_shop(connection, *key)
            self._store.check_room(connection, self._owner, len(data))
            query = "SELECT max(number), max(turn) FROM plans WHERE owner = ? AND shop = ?"
            number, turn = (1 + (last or 0) for last in connection.execute(query, key).fetchone())
            entry = PlanEntry(secrets.token_hex(8), number, time.time(), summary)
            connection.execute(
                "INSERT INTO plans VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", (*key, *entry, turn, len(data), data)
            )
        return entry

    def restore(self, plan_id: str) -> None:
        """Make it its shop's baseline again."""
        query = """UPDATE plans SET turn = 1 + (SELECT max(turn) FROM plans WHERE owner = ?1)
            WHERE owner = ?1 AND id = ?2"""
        with self._store.database.writing() as connection:
            if not connection.execute(query, (self._owner, plan_id)).rowcount:
                raise InputError(GONE)

    def delete(self, plan_id: str) -> None:
        with self._store.database.writing() as connection:
            connection.execute("DELETE FROM plans WHERE owner = ? AND id = ?", (self._owner, plan_id))

    def _run(self, plan_id: str) -> Run:
        rows = self._store.database.rows("SELECT data FROM plans WHERE owner = ? AND id = ?", self._owner, plan_id)
        if not rows:
            raise InputError(GONE)
        if not isinstance(rows[0]["data"], bytes):
            raise StoreError(DAMAGED)
        return load_run(rows[0]["data"]).run
