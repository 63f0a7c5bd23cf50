"""Writes files so that a kill, a power cut or a full disk never leaves half of one."""

from __future__ import annotations

import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from ..model.errors import InputError


def check_writable(path: Path) -> None:
    """Refuse before the work is done, not after."""
    try:
        if path.is_dir():
            raise InputError("this is a folder; name a file", str(path))
        if not path.parent.is_dir():
            raise InputError("its folder does not exist", str(path))
        needed = [path] if path.exists() else []
        if not _is_device(path):
            needed.append(path.resolve().parent)
    except OSError as error:
        raise _unwritable(path, error) from None
    if not all(os.access(each, os.W_OK) for each in needed):
        raise InputError("it cannot be written: permission denied", str(path))


def save(path: Path, data: bytes) -> None:
    try:
        if _is_device(path):
            path.write_bytes(data)
        else:
            _replace(path.resolve(), data)
    except OSError as error:
        raise _unwritable(path, error) from None


def _is_device(path: Path) -> bool:
    """Such as a pipe, which is written to and cannot be replaced."""
    return path.exists() and not path.is_file()


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"it cannot be written ({error.strerror or error})", str(path))


def _replace(path: Path, data: bytes) -> None:
    draft = path.with_name(f".moql-{secrets.token_hex(8)}.part")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            # Or the new name could reach the disk before the content does.
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
