"""The journals of the dashboard's studies, in the data folder: a few for each owner, and bounded in all."""

from __future__ import annotations

import hashlib
from contextlib import suppress
from pathlib import Path

from ..model.errors import InputError
from ..runs.database import data_folder
from .journal import Journal
from .study import Study

STUDIES_AN_OWNER = 10
MAX_BYTES = 200 * 2**20


def journal_for(owner: str, study: Study, afresh: bool = False) -> Journal:
    """The same study, by the same owner, gets the same journal. Making room drops the least lately used."""
    path = _folder() / f"{_digest(owner)}-{_digest(''.join(trial.key for trial in study.trials))}.jsonl"
    with suppress(OSError):
        if afresh:
            path.unlink(missing_ok=True)
        surplus, size = [other for other in _newest_first(owner) if other != path][STUDIES_AN_OWNER - 1 :], 0
        for other in _newest_first():
            size += other.stat().st_size
            if other in surplus or (size > MAX_BYTES and other != path):
                other.unlink()
    return Journal(path)


def latest_journal(owner: str) -> Journal | None:
    with suppress(OSError, InputError):
        return next(map(Journal, _newest_first(owner)), None)
    return None


def _newest_first(owner: str | None = None) -> list[Path]:
    pattern = f"{'*' if owner is None else _digest(owner)}-*.jsonl"
    return sorted(_folder().glob(pattern), key=lambda path: -path.stat().st_mtime_ns)


def _folder() -> Path:
    return data_folder() / "studies"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:24]
