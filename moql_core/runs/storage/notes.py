"""Short texts that pages keep for an owner between visits, such as how a spreadsheet's columns were mapped."""

from __future__ import annotations

from contextlib import suppress

from .database import Database, StoreError
from .store import LOCAL_OWNER

MAX_NOTES = 50
MAX_SHARED_NOTES = 5_000
MAX_NOTE_BYTES = 20_000

_DROP_OLDEST = (
    "DELETE FROM notes WHERE rowid IN (SELECT rowid FROM notes WHERE owner {} ? ORDER BY rowid DESC LIMIT -1 OFFSET ?)"
)


class Notes:
    """They are a convenience, so nothing here raises: one that cannot be stored lasts as long as the session."""

    def __init__(self, database: Database, owner: str) -> None:
        self._database, self._owner = database, owner
        self._in_memory: dict[str, str] = {}

    def recall(self, key: str) -> str | None:
        if (text := self._in_memory.get(key)) is not None:
            return text
        with suppress(StoreError, UnicodeError):
            rows = self._database.rows("SELECT text FROM notes WHERE owner = ? AND key = ?", self._owner, key)
            return next((text for (text,) in rows if isinstance(text, str)), None)
        return None

    def remember(self, key: str, text: str) -> None:
        earlier = [note for note in self._in_memory.items() if note[0] != key]
        self._in_memory = dict([*earlier, (key, text)][-MAX_NOTES:])
        with suppress(StoreError, UnicodeError), self._database.writing() as connection:
            connection.execute("DELETE FROM notes WHERE owner = ? AND key = ?", (self._owner, key))
            if len((key + text).encode()) <= MAX_NOTE_BYTES:
                connection.execute("INSERT INTO notes VALUES (?, ?, ?)", (self._owner, key, text))
            connection.execute(_DROP_OLDEST.format("="), (self._owner, MAX_NOTES))
            connection.execute(_DROP_OLDEST.format("!="), (LOCAL_OWNER, MAX_SHARED_NOTES))
