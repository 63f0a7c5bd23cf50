"""Writes files so that a kill or a full disk never leaves half of one."""

from __future__ import annotations

import os
from pathlib import Path

from ..model.errors import InputError


def check_writable(path: Path) -> None:
    """Refuse before the work is done, not after."""
    if path.is_dir():
        raise InputError("this is a folder; name a file", str(path))
    if not path.parent.is_dir():
        raise InputError("its folder does not exist", str(path))
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError("it cannot be written: permission denied", str(path))


def save(path: Path, data: bytes) -> None:
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)
        else:
            _replace(path.resolve(), data)
    except OSError as error:
        raise InputError(f"it cannot be written ({error.strerror or error})", str(path)) from None


def _replace(path: Path, data: bytes) -> None:
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        draft.write_bytes(data)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
