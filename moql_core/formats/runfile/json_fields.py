"""Typed access to JSON from outside: whatever is missing or of the wrong kind is an InputError that names it."""

from __future__ import annotations

import json
import math
from datetime import datetime
from typing import Any

from ...model.errors import InputError

LARGEST = 2**62
# Parsed JSON takes up to thirty times its text, so its parts are counted first.
MAX_CONTAINERS = 1_000_000
MAX_VALUES = 8_000_000


def damaged(cause: str) -> InputError:
    return InputError(f"the file is damaged: {cause}")


class Fields:
    """A JSON object, and its path for messages."""

    def __init__(self, value: object, path: str = "") -> None:
        if not isinstance(value, dict):
            raise damaged(f"{path or 'its content'} should be an object")
        self.values: dict[str, Any] = value
        self.path = path

    @classmethod
    def parse(cls, data: bytes) -> Fields:
        if data.count(b"[") + data.count(b"{") + data.count(b":") > MAX_CONTAINERS or data.count(b",") > MAX_VALUES:
            raise InputError("the file is past the limit: it holds more values than the largest run")
        try:
            return cls(json.loads(data))
        except InputError:
            raise
        except (ValueError, RecursionError):
            raise damaged("it is not valid JSON") from None

    def check_version(self, newest: int) -> None:
        version = self.whole("format", low=1)
        if version > newest:
            raise InputError(f"a newer version of MOQL wrote this file (format {version}, not {newest}); upgrade MOQL")

    def has(self, key: str) -> bool:
        return self.values.get(key) is not None

    def wrong(self, key: str, expected: str) -> InputError:
        return damaged(f"{self._at(key)} should be {expected}")

    def whole(self, key: str, default: int | None = None, low: int = 0) -> int:
        value = self.values.get(key, default)
        if type(value) is not int or not low <= value <= LARGEST:
            raise self.wrong(key, "a whole number within range")
        return value

    def optional_whole(self, key: str, low: int = 0) -> int | None:
        return self.whole(key, low=low) if self.has(key) else None

    def number(self, key: str) -> float:
        value = self.values.get(key)
        if not isinstance(value, int | float) or not 0 <= value <= LARGEST or math.isnan(value):
            raise self.wrong(key, "a number of 0 or more")
        return value

    def switch(self, key: str) -> bool:
        value = self.values.get(key, False)
        if not isinstance(value, bool):
            raise self.wrong(key, "true or false")
        return value

    def text(self, key: str, default: str | None = None) -> str:
        value = self.values.get(key, default)
        if not _is_text(value):
            raise self.wrong(key, "text")
        return str(value)

    def moment(self, key: str) -> datetime:
        try:
            value = datetime.fromisoformat(self.values.get(key, ""))
        except (TypeError, ValueError):
            raise self.wrong(key, "a date") from None
        if value.tzinfo:
            raise self.wrong(key, "a local date")
        return value

    def wholes(self, key: str, group: int = 1, length: int | None = None) -> list[int]:
        """A flat list, whose length is a multiple of `group`. An absent one is empty."""
        value = self.values.get(key, [])
        if not isinstance(value, list) or set(map(type, value)) - {int} or len(value) % group:
            raise self.wrong(key, "a list of whole numbers")
        if value and not (min(value) >= 0 and max(value) <= LARGEST):
            raise self.wrong(key, "a list of whole numbers within range")
        if length is not None and len(value) != length:
            raise self.wrong(key, f"{length:,} numbers, not {len(value):,}")
        return value

    def pairs(self, key: str) -> tuple[tuple[int, int], ...]:
        flat = self.wholes(key, group=2)
        return tuple(zip(flat[::2], flat[1::2], strict=True))

    def texts(self, key: str) -> list[str]:
        value = self.values.get(key, [])
        if not isinstance(value, list) or not all(map(_is_text, value)):
            raise self.wrong(key, "a list of texts")
        return value

    def child(self, key: str) -> Fields:
        return Fields(self.values.get(key), self._at(key))

    def children(self, key: str) -> list[Fields]:
        value = self.values.get(key)
        if not isinstance(value, list):
            raise self.wrong(key, "a list")
        return [Fields(item, f"{self._at(key)}[{index}]") for index, item in enumerate(value)]

    def _at(self, key: str) -> str:
        return f"{self.path}.{key[:40]}" if self.path else key[:40]


def _is_text(value: object) -> bool:
    """JSON can hold half of a surrogate pair, which no page or terminal can show."""
    return isinstance(value, str) and (value.isascii() or not any("\ud800" <= letter <= "\udfff" for letter in value))
