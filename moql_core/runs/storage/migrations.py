"""The store's layout, as the numbered steps that build it. A new store takes the same steps as an old one.

To change the layout, append a step and add a frozen sample of the new version to the tests. Never alter a step.
"""

from __future__ import annotations

import sqlite3
from collections.abc import Callable
from contextlib import closing
from functools import cache

APPLICATION_ID = int.from_bytes(b"MOQL")

Migration = tuple[str | Callable[[sqlite3.Connection], object], ...]
"""SQL statements, or functions for what SQL cannot say. They run in the caller's transaction and must not end it."""

MIGRATIONS: dict[int, Migration] = {
    # The run files have a table to themselves, so that listing and renaming never touch them.
    1: (
        """CREATE TABLE runs (
        id TEXT PRIMARY KEY, owner TEXT NOT NULL, name TEXT NOT NULL, status TEXT NOT NULL, created REAL NOT NULL,
        chosen_makespan INTEGER, chosen_flow_time INTEGER,
        instance TEXT NOT NULL, fingerprint TEXT NOT NULL, unit TEXT NOT NULL, method TEXT NOT NULL,
        seed INTEGER NOT NULL, cycles INTEGER NOT NULL, seconds REAL NOT NULL, points INTEGER NOT NULL,
        makespan NUMERIC, flow_time NUMERIC, size INTEGER NOT NULL
    )""",
        "CREATE INDEX runs_by_owner ON runs (owner, size)",
        "CREATE TABLE run_files (id TEXT PRIMARY KEY, data BLOB NOT NULL)",
        "CREATE TABLE notes (owner TEXT NOT NULL, key TEXT NOT NULL, text TEXT NOT NULL, PRIMARY KEY (owner, key))",
        f"PRAGMA application_id = {APPLICATION_ID}",
    ),
    2: (
        """CREATE TABLE shops (
            owner TEXT NOT NULL, id TEXT NOT NULL, name TEXT NOT NULL, revision TEXT NOT NULL, source TEXT NOT NULL,
            changed REAL NOT NULL, size INTEGER NOT NULL, data BLOB NOT NULL, PRIMARY KEY (owner, id)
        )""",
    ),
    3: (
        "ALTER TABLE runs ADD COLUMN objectives TEXT NOT NULL DEFAULT 'makespan,flow-time'",
        "ALTER TABLE runs RENAME COLUMN makespan TO best_first",
        "ALTER TABLE runs RENAME COLUMN flow_time TO best_second",
        "ALTER TABLE runs RENAME COLUMN chosen_makespan TO chosen_first",
        "ALTER TABLE runs RENAME COLUMN chosen_flow_time TO chosen_second",
    ),
    4: (
        "ALTER TABLE runs ADD COLUMN limits TEXT NOT NULL DEFAULT '{}'",
        "ALTER TABLE runs ADD COLUMN keeps_limits INTEGER NOT NULL DEFAULT 1",
        "ALTER TABLE runs ADD COLUMN problem TEXT NOT NULL DEFAULT ''",
        "UPDATE runs SET problem = fingerprint",
    ),
    5: (
        """CREATE TABLE plans (
            owner TEXT NOT NULL, shop TEXT NOT NULL, id TEXT NOT NULL, number INTEGER NOT NULL, published REAL NOT NULL,
            summary TEXT NOT NULL, turn INTEGER NOT NULL, size INTEGER NOT NULL, data BLOB NOT NULL,
            PRIMARY KEY (owner, id)
        )""",
        """CREATE TABLE scenarios (
            owner TEXT NOT NULL, shop TEXT NOT NULL, size INTEGER NOT NULL, data BLOB NOT NULL,
            PRIMARY KEY (owner, shop)
        )""",
    ),
    6: (
        """CREATE TABLE files (
            owner TEXT NOT NULL, kind TEXT NOT NULL, shop TEXT NOT NULL, name TEXT NOT NULL, data BLOB NOT NULL,
            shop_name TEXT NOT NULL, size INTEGER NOT NULL, PRIMARY KEY (owner, kind, shop, name)
        )""",
        "CREATE INDEX files_by_owner ON files (owner, size)",
    ),
    7: (
        "ALTER TABLE plans ADD COLUMN follows TEXT NOT NULL DEFAULT ''",
        """UPDATE plans SET follows = coalesce((
            SELECT id FROM plans earlier WHERE (owner, shop) = (plans.owner, plans.shop) AND turn < plans.turn
            ORDER BY turn DESC LIMIT 1
        ), '')""",
        """CREATE TABLE desks (
            owner TEXT NOT NULL, shop TEXT NOT NULL, size INTEGER NOT NULL, data BLOB NOT NULL, stamp TEXT NOT NULL,
            plan BLOB NOT NULL, PRIMARY KEY (owner, shop)
        )""",
    ),
}


def latest_version() -> int:
    return max(MIGRATIONS)


def migrate(connection: sqlite3.Connection, version: int, target: int | None = None) -> None:
    """Take the steps after `version`, up to `target` or the latest."""
    for number in range(version + 1, (target or latest_version()) + 1):
        for action in MIGRATIONS[number]:
            if isinstance(action, str):
                connection.execute(action)
            else:
                action(connection)
        connection.execute(f"PRAGMA user_version = {number}")


def has_layout(connection: sqlite3.Connection, version: int) -> bool:
    """Whether every column of that version is there, however its table's SQL was worded."""
    return _columns(connection) >= _columns_of(version)


@cache
def _columns_of(version: int) -> frozenset[tuple[str, str]]:
    with closing(sqlite3.connect(":memory:")) as connection:
        migrate(connection, 0, version)
        return _columns(connection)


def _columns(connection: sqlite3.Connection) -> frozenset[tuple[str, str]]:
    query = "SELECT t.name, c.name FROM sqlite_master t, pragma_table_info(t.name) c WHERE t.type = 'table'"
    return frozenset(map(tuple, connection.execute(query)))
