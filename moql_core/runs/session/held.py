"""A frozen value that several threads replace, one at a time."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

Value = TypeVar("Value")


class Held(Generic[Value]):
    def __init__(self, value: Value) -> None:
        self.value = value
        self._lock = threading.RLock()

    def change(self, step: Callable[[Value], Value]) -> Value:
        """Apply `step` to the value as it is now. If it raises, the value stays."""
        with self._lock:
            self.value = step(self.value)
            return self.value
