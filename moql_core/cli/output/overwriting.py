"""Which files a command may replace: without --force, only its own unedited output of the same kind.

A CSV file has no room for a mark, so the digest of each output is noted in the data folder.
"""

from __future__ import annotations

import hashlib
from contextlib import suppress
from pathlib import Path

import click

from ...formats.runfile.run_file import looks_like_run_file
from ...formats.saving import check_writable, save
from ...model.errors import InputError
from ...runs.storage.database import data_folder

RUN_FILE = "run file"
"""The one kind that bears its own mark, and so is known wherever it was written."""
DIGESTS = "outputs-1.txt"
"""A line for each output: the SHA-256 of its content, and its kind. The number is the version of that format."""

force_flag = click.option("--force", is_flag=True, help="Write over a file even if it is not MOQL's unedited output.")


def check_output(path: Path, kind: str, force: bool) -> None:
    """Call it before the work, with the `kind` that `save_output` will get."""
    check_writable(path)
    if not path.is_file():
        return
    if _is_store(path):
        raise InputError("this is the store itself, and would be overwritten", str(path))
    if not force and (reason := _reason_to_keep(path, kind)):
        raise InputError(f"{reason}, and would be overwritten; choose another name, or add --force", str(path))


def save_output(path: Path, kind: str, data: bytes) -> None:
    digest = hashlib.sha256(data).hexdigest()
    # Noted first, so that a kill leaves no unknown output. Without the note, the next command only asks for --force.
    with suppress(OSError):
        if kind not in _kinds_of(digest):
            data_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
            with (data_folder() / DIGESTS).open("a", encoding="utf-8") as digests:
                digests.write(f"\n{digest} {kind}")
    save(path, data)


def _is_store(path: Path) -> bool:
    from ...runs.storage.store import Store

    store = Store().database.path
    try:
        return path.samefile(store)
    except OSError:
        return False


def _reason_to_keep(path: Path, kind: str) -> str:
    try:
        with path.open("rb") as file:
            head = file.read(4096)
            file.seek(0)
            kinds = _kinds_of(hashlib.file_digest(file, "sha256").hexdigest())
    except OSError as error:
        return f"this file cannot be read ({error.strerror})"
    if not head or kind in kinds or (kind == RUN_FILE and looks_like_run_file(head)):
        return ""
    if kinds or looks_like_run_file(head):
        return f"this is a {kinds[0] if kinds else RUN_FILE}, not a {kind}"
    return f"this file is not an unedited {kind} that MOQL wrote on this computer"


def _kinds_of(digest: str) -> list[str]:
    try:
        lines = (data_folder() / DIGESTS).read_text(encoding="utf-8", errors="replace").split("\n")
    except OSError:
        return []
    return [line.partition(" ")[2] for line in lines if line.startswith(digest)]
