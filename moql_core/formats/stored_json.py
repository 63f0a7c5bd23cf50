"""What MOQL's own JSON formats share. Each is declared as msgspec structs, which check whatever is read."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from typing import Annotated, TypeVar

import msgspec
from msgspec import Meta, Struct

from ..model.errors import InputError

LARGEST = 2**62
# Parsed JSON takes up to thirty times its text, so its parts are counted first.
MAX_CONTAINERS = 1_000_000
MAX_VALUES = 8_000_000

Whole = Annotated[int, Meta(ge=0, le=LARGEST)]
Signed = Annotated[int, Meta(ge=-LARGEST, le=LARGEST)]
Amount = Annotated[float, Meta(ge=0, le=LARGEST)]
Record = TypeVar("Record")


class _Versioned(Struct):
    format: Annotated[int, Meta(ge=1, le=LARGEST)]


def encode(record: Struct) -> bytes:
    """In ASCII, and with floats as Python writes them, which msgspec's own encoder does not offer."""
    plain = msgspec.to_builtins(record, enc_hook=lambda numpy_number: numpy_number.item())
    return json.dumps(plain, separators=(",", ":")).encode()


def decode(data: bytes, kind: type[Record], newest: int | None = None) -> Record:
    """With `newest`, the `format` is looked at first, since a later one may be laid out in any way."""
    if share_of_limit(data) > 1:
        raise InputError("the file is past the limit: it holds more values than the largest run")
    if newest and (version := decode(data, _Versioned).format) > newest:
        raise InputError(f"a newer version of MOQL wrote this file (format {version}, not {newest}); upgrade MOQL")
    try:
        return msgspec.json.decode(data, type=kind)
    except msgspec.ValidationError as error:
        cause = str(error).replace("`", "").replace("$.", "").replace(" - at ", ", at ")
        raise damaged(cause[:1].lower() + cause[1:300]) from None
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        raise damaged("it is not valid JSON") from None


def share_of_limit(data: bytes) -> float:
    containers = data.count(b"[") + data.count(b"{") + data.count(b":")
    return max(containers / MAX_CONTAINERS, data.count(b",") / MAX_VALUES)


def damaged(cause: str) -> InputError:
    return InputError(f"the file is damaged: {cause}")


def flat(rows: Iterable[Iterable[int]]) -> list[int]:
    """Pairs are stored in one list, which is shorter and quicker to read than many."""
    return [int(value) for row in rows for value in row]


def pairs(numbers: Sequence[int], place: str) -> tuple[tuple[int, int], ...]:
    if len(numbers) % 2:
        raise damaged(f"{place} should be pairs of numbers")
    return tuple(zip(numbers[::2], numbers[1::2], strict=True))


def check_length(values: Sequence[object], length: int, place: str) -> None:
    if len(values) != length:
        raise damaged(f"{place} should be {length:,} values, not {len(values):,}")
