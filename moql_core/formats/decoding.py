"""From a file's bytes to text, and the limit on a file's size."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from ..model.errors import InputError

MAX_FILE_BYTES = 20 * 2**20

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN_CODE_PAGES = ("cp1252", "mac_roman", "cp850")
_WESTERN_WORD = re.compile(r"[A-Za-z][áéíóúñüàèìòùâêîôûäöçãõßåøæºª°]|[A-Z][ÁÉÍÓÚÑÜÄÖÇ]|\b[ÁÉÍÓÚÑÜÄÖ][A-Za-z]")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_SAMPLE_BYTES = 65_536


def check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"the file is past the limit of {MAX_FILE_BYTES // 2**20} MB")


def file_bytes(path: str | Path) -> bytes:
    """A file's content, never reading further than the limit on size."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"it cannot be read ({getattr(error, 'strerror', None) or error})", str(path)) from None
    check_size(len(data))
    return data


def decode_text(data: bytes) -> str:
    """The text, whatever its encoding, with every line end as a line feed."""
    text = _decoded(data).replace("\ufeff", "").rstrip("\x1a\x00").replace("\r\r\n", "\n")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(
            "this is not plain text: the file is damaged, or of a kind that MOQL does not read", f"line {line}"
        )
    return text


def _decoded(data: bytes) -> str:
    if wide := next((name for mark, name in _MARKS if data.startswith(mark)), "") or _unmarked_utf16(data):
        try:
            return data.decode(wide)
        except UnicodeDecodeError:
            raise InputError(f"the file begins as {wide.upper()} text, but is cut short or damaged") from None
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        data = data.removeprefix(codecs.BOM_UTF8)
        return data.decode(_code_page(data[:_SAMPLE_BYTES]), errors="replace")


def _unmarked_utf16(data: bytes) -> str:
    sample = data[:_SAMPLE_BYTES]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) < len(sample) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return ""


def _code_page(sample: bytes) -> str:
    """Statistical detection errs on short Western files, so it only decides when whole words are outside ASCII."""
    if re.search(rb"[\x80-\xff]{4}", sample):
        from charset_normalizer import from_bytes

        if guess := from_bytes(sample).best():
            return guess.encoding
    return max(_WESTERN_CODE_PAGES, key=lambda page: len(_WESTERN_WORD.findall(sample.decode(page, "replace"))))
