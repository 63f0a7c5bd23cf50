"""The dashboard's studies in the data folder: a few for each owner, and bounded in all.

Each is a journal. A study of an uploaded shop has that shop beside it, as a run file without schedules.
"""

from __future__ import annotations

import hashlib
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..formats.decoding import file_bytes
from ..formats.runfile.run_file import dump_run, load_run
from ..formats.saving import save
from ..model.errors import InputError
from ..model.plan.run import Run, Settings
from ..model.shop.instance import Instance
from ..runs.storage.database import data_folder
from ..runs.storage.store import LOCAL_OWNER
from .journal import Journal
from .study import Study

STUDIES_AN_OWNER = 10
MAX_BYTES_A_BROWSER = 20 * 2**20
MAX_BYTES = 200 * 2**20


class SavedStudy(NamedTuple):
    """`key` is that of its Study, and `changed` the time of its last result, in seconds since 1970."""

    key: str
    path: Path
    changed: float
    size: int

    def shop(self) -> Instance | None:
        path = _shop_path(self.path)
        return load_run(file_bytes(path)).run.instance if path.exists() else None

    def delete(self) -> None:
        """Raises OSError."""
        self.path.unlink(missing_ok=True)
        _shop_path(self.path).unlink(missing_ok=True)


def journal_for(owner: str, study: Study, afresh: bool = False, shop: Instance | None = None) -> Journal:
    """The same study, by the same owner, gets the same journal. Past its number of studies, an owner loses its oldest.

    Raises InputError if a shared server has no room for it.
    """
    path = _folder() / f"{_digest(owner)}-{study.key}.jsonl"
    with suppress(OSError):
        if afresh:
            path.unlink(missing_ok=True)
        _make_room(owner, path)
        path.parent.mkdir(parents=True, exist_ok=True)
    if shop:
        save(_shop_path(path), dump_run(Run(shop, Settings(study.against.method))))
    return Journal(path)


def saved_studies(owner: str) -> list[SavedStudy]:
    """The newest first."""
    return _newest_first(_digest(owner))


def delete_shared() -> int:
    """Delete the studies that browsers saved on a shared server, with their shops, and say how many they were."""
    count = len(_of_browsers())
    try:
        for path in _folder().glob("*-*.*"):
            if path.suffix in (".jsonl", ".moql") and not path.name.startswith(_digest(LOCAL_OWNER)):
                path.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"it cannot be deleted ({error.strerror})", str(error.filename)) from None
    return count


def _make_room(owner: str, kept: Path) -> None:
    """Only ever at the owner's own cost."""
    own = [other for other in saved_studies(owner) if other.path != kept]
    staying, surplus = own[: STUDIES_AN_OWNER - 1], own[STUDIES_AN_OWNER - 1 :]
    if owner != LOCAL_OWNER and not kept.exists():
        if sum(other.size for other in staying) > MAX_BYTES_A_BROWSER:
            raise InputError(f"your saved studies take more than {MAX_BYTES_A_BROWSER // 2**20} MB; delete one")
        if sum(other.size for other in _of_browsers() if other not in surplus) > MAX_BYTES:
            raise InputError("this server's room for studies is full")
    for other in surplus:
        other.delete()


def _of_browsers() -> list[SavedStudy]:
    return [saved for saved in _newest_first("*") if not saved.path.name.startswith(_digest(LOCAL_OWNER))]


def _newest_first(owners: str) -> list[SavedStudy]:
    found = []
    for path in _folder().glob(f"{owners}-*.jsonl"):
        # Its owner may just have deleted it.
        with suppress(OSError):
            status, shop = path.stat(), _shop_path(path)
            size = status.st_size + (shop.stat().st_size if shop.exists() else 0)
            found.append(SavedStudy(path.stem.partition("-")[2], path, status.st_mtime, size))
    return sorted(found, key=lambda saved: -saved.changed)


def _shop_path(journal: Path) -> Path:
    return journal.with_suffix(".moql")


def _folder() -> Path:
    return data_folder() / "studies"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:24]
