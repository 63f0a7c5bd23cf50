"""The one exception for everything that a user can get wrong."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    """One thing wrong with an input, and where.

    A fault that an answer can settle names the `option` of `read` that takes the answer, and the `choices`.
    """

    cause: str
    place: str = ""
    option: str = ""
    choices: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}" if self.place else self.cause


class CommandAdvice(Fault):
    """What to do about the other faults at the command line. Pages leave it out."""


class InputError(ValueError):
    """An input was refused. `faults` lists each place and cause."""

    def __init__(self, cause: str | Iterable[Fault], place: str = "") -> None:
        self.faults = (Fault(cause, place),) if isinstance(cause, str) else tuple(cause)
        super().__init__("\n".join(map(str, self.faults)))

    def __reduce__(self) -> tuple[type[InputError], tuple[tuple[Fault, ...]]]:
        return InputError, (self.faults,)
