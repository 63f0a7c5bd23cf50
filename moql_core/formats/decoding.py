"""From a file's bytes to text, and the limit on a file's size."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import IO, Any, NamedTuple

import chardet

from ..model.errors import InputError

MAX_FILE_BYTES = 20 * 2**20
# Those that are detected. Each one more would be mistaken for Western text in some short files.
ENCODINGS = {
    "utf-8": "Unicode",
    "utf-16": "Unicode, as Windows saves it",
    "cp1252": "Western European",
    "mac-roman": "Western European, old Mac",
    "cp850": "Western European, DOS",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp932": "Japanese",
    "gb18030": "Chinese, with GBK",
}
_UNICODE_FORMS = ("ascii", "utf-8-sig", "utf-16-le", "utf-16-be", "utf-32")
# A single one of these in a short file would make chardet call it binary.
_CONTROLS_AS_SPACES = bytes.maketrans(bytes([*range(1, 9), *range(14, 32)]), b" " * 26)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_CONTROL_IN_NUMBER = re.compile(rf"(?<=[0-9]){_CONTROL.pattern}+(?=[0-9])")
_BEYOND_ASCII = re.compile(rb"[\x80-\xff]+.?")
_UNREADABLE = "\ufffd"
_SAMPLE_CHARACTERS = 2_000
_MAX_CONTROLS_IN_SAMPLE = 100
# The share of the best candidate's confidence that leaves a doubt. Most files are cp1252, so that is doubted less.
_CLOSE, _CLOSE_TO_WESTERN = 0.6, 0.9

Source = str | os.PathLike[str] | IO[Any]


class Content(NamedTuple):
    """`encoding` is set for a file that was opened as text, and so is decoded already."""

    data: bytes
    name: str
    encoding: str | None = None


class Decoded(NamedTuple):
    """Every line of `text` ends in a line feed alone. `likely_encodings` are for a doubt: first the one used."""

    text: str
    notices: tuple[str, ...]
    warnings: tuple[str, ...]
    likely_encodings: tuple[str, ...]


def check_size(size: int, what: str = "the file is") -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"{what} past the limit of {MAX_FILE_BYTES // 2**20} MB")


def file_bytes(path: str | Path) -> bytes:
    """A file's content, never reading further than the limit on size."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"it cannot be read ({getattr(error, 'strerror', None) or error})", str(path)) from None
    check_size(len(data))
    return data


def source_bytes(source: Source) -> Content:
    """Of a path, or of an open file from where it stands."""
    if isinstance(source, str | os.PathLike):
        return Content(file_bytes(Path(source)), Path(source).name)
    if not hasattr(source, "read"):
        raise InputError(f"a path or an open file is needed, not {type(source).__name__}")
    name = getattr(source, "name", "")
    name = Path(name).name if isinstance(name, str | os.PathLike) else ""
    try:
        content = source.read(MAX_FILE_BYTES + 1)
    except UnicodeError:
        raise InputError('it is not text in the encoding that it was opened with; open it with "rb"', name) from None
    except (OSError, ValueError) as error:
        raise InputError(f"it cannot be read ({error})", name) from None
    check_size(len(content))
    if isinstance(content, str):
        return Content(content.encode(errors="replace"), name, "utf-8")
    return Content(content, name)


def decode_text(data: bytes, encoding: str | None = None) -> str:
    return decode(data, encoding).text


def decode(data: bytes, encoding: str | None = None) -> Decoded:
    """The text in the given encoding, or in the detected one. Any but Unicode is a guess, so a notice names it."""
    name, *others = [encoding] if encoding else _detected(data)
    text = data.decode(name, "replace").replace("\ufeff", "").rstrip("\x1a\x00").replace("\r\r\n", "\n")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if len(_CONTROL.findall(text, 0, _SAMPLE_CHARACTERS)) > _MAX_CONTROLS_IN_SAMPLE:
        raise InputError(f"this is not {name} text: the file is damaged, or of a kind that MOQL does not read")
    if _CONTROL.search(text):
        # Elsewhere it can be dropped, but here that would make one number of what may be two.
        text = _CONTROL_IN_NUMBER.sub(_UNREADABLE, text)
    notices, warnings = [], []
    if not name.startswith(("ascii", "utf")):
        advice = "" if encoding else " If names look wrong, choose another encoding (--encoding)."
        notices.append(f"The text was read as {name}.{advice}")
    if _UNREADABLE in text:
        line = text.count("\n", 0, text.index(_UNREADABLE)) + 1
        warnings.append(f"Some characters could not be read as {name}, the first on line {line}.")
    rivals = _rivals(data, name, others)
    return Decoded(text, tuple(notices), tuple(warnings), (name, *rivals) if rivals else ())


def _detected(data: bytes) -> list[str]:
    """The likeliest encoding, and those nearly as likely."""
    best, *others = chardet.detect_all(
        data.translate(_CONTROLS_AS_SPACES),
        ignore_threshold=True,
        include_encodings=(*ENCODINGS, *_UNICODE_FORMS),
        max_bytes=MAX_FILE_BYTES,
        compat_names=False,
    )
    if not best["encoding"]:
        kind = best["mime_type"]
        raise InputError(f"this is not plain text, but a damaged file or a kind that MOQL does not read ({kind})")
    close = best["confidence"] * (_CLOSE_TO_WESTERN if best["encoding"] == "cp1252" else _CLOSE)
    return [best["encoding"], *(str(each["encoding"]) for each in others if each["confidence"] >= close)]


def _rivals(data: bytes, name: str, others: list[str]) -> tuple[str, ...]:
    """Those that give another text, with a letter wherever they differ: "Cu–a" is no way to spell a name."""
    high = b" ".join(dict.fromkeys(_BEYOND_ASCII.findall(data))) if others and name in ENCODINGS else b""
    own, rivals = high.decode(name, "replace"), dict[str, str]()
    for other in others:
        text = high.decode(other, "replace")
        if other in ENCODINGS and text != own and all(new.isalpha() for new in set(text) - set(own)):
            rivals.setdefault(text, other)
    return tuple(rivals.values())
