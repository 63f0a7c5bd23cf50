"""The store's SQLite file: where it is, its version, and the care taken never to write to a damaged one."""

from __future__ import annotations

import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from platformdirs import user_data_path

from ..model.errors import InputError

FILE_NAME = "runs.sqlite3"
VERSION = 1
APPLICATION_ID = int.from_bytes(b"MOQL")
LOCK_WAIT_SECONDS = 3.0

# The run files have a table to themselves, so that listing and renaming never touch them.
SCHEMA = (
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
    f"PRAGMA user_version = {VERSION}",
)

DAMAGED = f"the store is damaged, and is left as it is; move {FILE_NAME} out of the data folder to begin a new one"
NOT_WRITABLE = "the data folder or the store cannot be written to"
CAUSES = {
    sqlite3.SQLITE_FULL: "the disk is full",
    sqlite3.SQLITE_IOERR: "the disk refused a read or a write, and may be full",
    sqlite3.SQLITE_READONLY: NOT_WRITABLE,
    sqlite3.SQLITE_CANTOPEN: NOT_WRITABLE,
    sqlite3.SQLITE_PERM: NOT_WRITABLE,
    sqlite3.SQLITE_BUSY: "another program has locked the store",
}


class StoreError(InputError):
    """The store cannot do what was asked. The cause names no path, since a shared server shows it to anyone."""


def data_folder() -> Path:
    chosen = os.environ.get("MOQL_DATA_DIR")
    return Path(chosen).expanduser().absolute() if chosen else user_data_path("moql", appauthor=False)


class Database:
    """Each use opens the file anew, so saving picks up by itself once the disk or the folder is mended.

    It keeps SQLite's rollback journal: the store stays one file, and can be read in a read-only folder.
    """

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME
        self._sound_file: int | None = None
        self._damaged_state: tuple[int, int, int] | None = None
        # Threads queue here, rather than in SQLite's sleep-and-retry loop.
        self._lock = threading.Lock()

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection | None]:
        """None if nothing has been stored yet. What a damaged store still holds can be read."""
        with self._lock, self._plain_errors():
            if not self.path.is_file():
                yield None
                return
            with closing(self._connect()) as connection:
                yield connection if _has_schema(connection) else None

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """One transaction: after a crash or an error, either all of it is there or none."""
        with self._lock, self._plain_errors():
            self.path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
            with closing(self._connect()) as connection:
                if _has_schema(connection):
                    self._check_sound(connection)
                else:
                    connection.execute("PRAGMA auto_vacuum = FULL")
                connection.execute("BEGIN IMMEDIATE")
                if not _has_schema(connection):
                    for statement in SCHEMA:
                        connection.execute(statement)
                yield connection
                connection.execute("COMMIT")

    def _connect(self) -> sqlite3.Connection:
        connection = sqlite3.connect(self.path, timeout=LOCK_WAIT_SECONDS, isolation_level=None)
        connection.row_factory = sqlite3.Row
        return connection

    def _check_sound(self, connection: sqlite3.Connection) -> None:
        """The check reads the whole file, so its verdict is kept until the file is replaced or an error says more."""
        file = self.path.stat()
        state = file.st_ino, file.st_size, file.st_mtime_ns
        if state == self._damaged_state:
            raise StoreError(DAMAGED)
        if file.st_ino != self._sound_file:
            if connection.execute("PRAGMA integrity_check(1)").fetchone()[0] != "ok":
                self._damaged_state = state
                raise StoreError(DAMAGED)
            self._sound_file = file.st_ino

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, UnicodeDecodeError) as error:
            cause = CAUSES.get((getattr(error, "sqlite_errorcode", None) or 0) & 0xFF, DAMAGED)
            if cause == DAMAGED:
                self._sound_file = None
            raise StoreError(cause) from error
        except OSError as error:
            raise StoreError(f"the data folder cannot be used ({(error.strerror or 'no access').lower()})") from error


def _has_schema(connection: sqlite3.Connection) -> bool:
    application, version, tables = connection.execute(
        "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master)"
        " FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    if not (application or version or tables):
        return False
    if application != APPLICATION_ID or version < 1:
        raise StoreError(f"{FILE_NAME} in the data folder is not a store of MOQL's, and is left as it is")
    if version > VERSION:
        raise StoreError(f"the store was written by a newer MOQL (store version {version}); update MOQL to use it")
    layout = {row[0] for row in connection.execute("SELECT sql FROM sqlite_master")}
    if not layout.issuperset(statement for statement in SCHEMA if statement.startswith("CREATE")):
        raise StoreError(DAMAGED)
    return True
