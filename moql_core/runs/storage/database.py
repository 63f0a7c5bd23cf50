"""The store's SQLite file: where it is, its version, and the care taken never to write to a damaged one."""

from __future__ import annotations

import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from platformdirs import user_data_path

from ...model.errors import InputError
from .migrations import APPLICATION_ID, has_layout, latest_version, migrate

FILE_NAME = "runs.sqlite3"
LOCK_WAIT_SECONDS = 3.0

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
        self._copy: sqlite3.Connection | None = None
        self._copied_state: tuple[int, int, int] | None = None
        # Threads queue here, rather than in SQLite's sleep-and-retry loop.
        self._lock = threading.Lock()

    def rows(self, query: str, *values: object) -> list[sqlite3.Row]:
        """It never writes, and what a damaged store still holds can be read."""
        with self._lock, self._plain_errors():
            if not self.path.is_file():
                return []
            with closing(self._connect()) as connection:
                version = _version(connection)
                copy = self._migrated_copy(connection) if 0 < version < latest_version() else None
                return (copy or connection).execute(query, values).fetchall() if version else []

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """One transaction: after a crash or an error, either all of it is there or none, migrations included."""
        with self._lock, self._plain_errors():
            self.path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
            with closing(self._connect()) as connection:
                if _version(connection):
                    self._check_sound(connection)
                else:
                    connection.execute("PRAGMA auto_vacuum = FULL")
                connection.execute("BEGIN IMMEDIATE")
                # Asked again under the lock, since another program may have migrated it meanwhile.
                migrate(connection, _version(connection))
                yield connection
                connection.execute("COMMIT")
            self._drop_copy()

    def _connect(self) -> sqlite3.Connection:
        connection = sqlite3.connect(self.path, timeout=LOCK_WAIT_SECONDS, isolation_level=None)
        connection.row_factory = sqlite3.Row
        return connection

    def _migrated_copy(self, connection: sqlite3.Connection) -> sqlite3.Connection | None:
        """An older store is read through a temporary copy, as it may be read-only. None if it is too damaged."""
        if (state := self._file_state()) != self._copied_state:
            self._drop_copy()
            copy = sqlite3.connect("", isolation_level=None, check_same_thread=False)
            copy.row_factory = sqlite3.Row
            try:
                # A backup would wait for ever on a locked file, so the lock is taken first.
                connection.execute("BEGIN")
                version = _version(connection)
                connection.backup(copy)
                migrate(copy, version)
            except sqlite3.DatabaseError:
                copy.close()
                return None
            self._copy, self._copied_state = copy, state
        return self._copy

    def _drop_copy(self) -> None:
        if self._copy:
            self._copy.close()
        self._copy = self._copied_state = None

    def _file_state(self) -> tuple[int, int, int]:
        file = self.path.stat()
        return file.st_ino, file.st_size, file.st_mtime_ns

    def _check_sound(self, connection: sqlite3.Connection) -> None:
        """The check reads the whole file, so its verdict is kept until the file is replaced or an error says more."""
        state = self._file_state()
        if state == self._damaged_state:
            raise StoreError(DAMAGED)
        if state[0] != self._sound_file:
            if connection.execute("PRAGMA integrity_check(1)").fetchone()[0] != "ok":
                self._damaged_state = state
                raise StoreError(DAMAGED)
            self._sound_file = state[0]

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


def _version(connection: sqlite3.Connection) -> int:
    """0 for an empty file."""
    application, version, tables = connection.execute(
        "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master)"
        " FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    if not (application or version or tables):
        return 0
    if application != APPLICATION_ID or version < 1:
        raise StoreError(f"{FILE_NAME} in the data folder is not a store of MOQL's, and is left as it is")
    if version > latest_version():
        raise StoreError(f"the store was written by a newer MOQL (store version {version}); update MOQL to use it")
    if not has_layout(connection, version):
        raise StoreError(DAMAGED)
    return int(version)
