"""The files within a zip or gzip archive, within the limit on a file's size."""

from __future__ import annotations

import gzip
import io
import re
import zipfile
import zlib
from typing import IO

from ..model.errors import InputError
from .decoding import MAX_FILE_BYTES, check_size
from .runfile.run_file import looks_like_run_file

MAX_FILES = 2_000
ZIP, _GZIP = b"PK\x03\x04", b"\x1f\x8b"
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, OSError, EOFError, ValueError, RuntimeError, OverflowError)
_UNPACKS = "the archive unpacks"
_OFFICE_PARTS = {"[Content_Types].xml", "mimetype", "content.xml"}
_NO_SHOP = re.compile(r"(?:^|/)(?:__MACOSX/|\.[^./]|~\$|read_?me|licen[cs]e|thumbs\.db|desktop\.ini)", re.IGNORECASE)


def is_clutter(path: str) -> bool:
    """A read-me file, or what the system adds to a folder."""
    return bool(_NO_SHOP.search(path))


def is_archive(data: bytes) -> bool:
    """Workbooks and run files are packed too, but are none. A zip that cannot be listed counts as a workbook."""
    if not data.startswith(ZIP):
        return data.startswith(_GZIP) and not looks_like_run_file(data)
    try:
        names = zipfile.ZipFile(io.BytesIO(data)).namelist()
    except ZIP_ERRORS:
        return False
    return not any(name in _OFFICE_PARTS or name.startswith("xl/") for name in names)


def unpacked(data: bytes, name: str = "") -> tuple[bytes, str]:
    """The content and name of the file in an archive that holds just one. Anything else is returned as it is."""
    if not is_archive(data) or len(files := files_in(data)) > 1:
        return data, name
    ((path, content),) = files.items()
    return (data, name) if is_archive(content) else (content, path or name.removesuffix(".gz"))


def files_in(data: bytes) -> dict[str, bytes]:
    """By name, without folders, read-me files and what the system adds. The one file of a gzip has no name."""
    try:
        files = (
            _unzipped(data) if data.startswith(ZIP) else {"": _within_limit(gzip.GzipFile(fileobj=io.BytesIO(data)))}
        )
    except InputError:
        raise
    except ZIP_ERRORS:
        raise InputError("the archive is damaged or incomplete; copy it again") from None
    if not files:
        raise InputError("the archive holds no file that could be a shop")
    return files


def _unzipped(data: bytes) -> dict[str, bytes]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    entries = [entry for entry in archive.infolist() if not entry.is_dir() and not is_clutter(entry.filename)]
    if len(entries) > MAX_FILES:
        raise InputError(f"the archive is past the limit of {MAX_FILES:,} files")
    check_size(sum(entry.file_size for entry in entries), _UNPACKS)
    if any(entry.flag_bits & 1 for entry in entries):
        raise InputError("the archive is protected by a password; unpack it first")
    # The other methods unpack without bound before the size is checked.
    if any(entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in entries):
        raise InputError("the archive is packed by a method that MOQL does not read; unpack it first")
    return {entry.filename: _within_limit(archive.open(entry)) for entry in entries}


def _within_limit(file: IO[bytes] | gzip.GzipFile) -> bytes:
    with file:
        content = file.read(MAX_FILE_BYTES + 1)
    check_size(len(content), _UNPACKS)
    return content
