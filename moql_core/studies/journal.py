"""A study's finished runs on disk: a line of JSON each, appended as it finishes, so that a kill loses none."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from msgspec import Struct

from ..formats.stored_json import Amount, Signed, Whole, decode, encode, flat, pairs
from ..model.errors import InputError
from ..model.plan.front import non_dominated
from .study import Result, Trial

FORMAT = 1
KIND = "moql study"


class _Line(Struct, omit_defaults=True):
    """The beginning of a study, which has a `kind`, a new `name` for it, or a run, whose `points` are in a row."""

    kind: str = ""
    format: int = 0
    study: str = ""
    name: str = ""
    key: str = ""
    run: str = ""
    points: tuple[Signed, ...] = ()
    cycles: Whole = 0
    evaluations: Whole = 0
    seconds: Amount = 0.0
    missed_limits: bool = False


class Journal:
    """`study_text` is the file of the study last begun here, and `name` one given later. Lines are only ever added."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.results: dict[str, Result] = {}
        self.study_text = self.name = ""
        try:
            with path.open("rb") as file:
                self._read(file)
        except (FileNotFoundError, NotADirectoryError):
            pass
        except OSError as error:
            raise InputError(f"the saved results cannot be read ({error.strerror})") from None

    def begin(self, study_text: str) -> None:
        """Raises OSError, as does `add`."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self._append(_Line(KIND, FORMAT, study_text))

    def add(self, trial: Trial, result: Result) -> None:
        fields: dict[str, Any] = result._asdict() | {"points": flat(result.points), "missed_limits": not result.points}
        self._append(_Line(key=trial.key, run=str(trial), **fields))

    def rename(self, name: str, study_text: str) -> None:
        """The file keeps its date, which is that of its last result."""
        if not self.path.exists():
            self.begin(study_text)
        before = self.path.stat()
        self._append(_Line(name=name))
        os.utime(self.path, ns=(before.st_atime_ns, before.st_mtime_ns))
        self.name = name

    def _append(self, line: _Line) -> None:
        # The line feed comes first, so that whatever a kill left of the line before stays a line of its own.
        with self.path.open("ab") as file:
            file.write(b"\n" + encode(line))

    def _read(self, lines: Iterator[bytes]) -> None:
        opening = f'{{"kind":"{KIND}"'.encode()
        for index, text in enumerate(filter(None, map(bytes.strip, lines))):
            if index == 0 and not opening.startswith(text[: len(opening)]):
                raise InputError("this file does not hold a study's results, and is left as it is", self.path.name)
            try:
                line = decode(text, _Line)
                points = pairs(line.points, "points")
            except InputError:
                continue  # A run whose line is damaged is simply run again.
            if line.kind:
                self.study_text = decode(text, _Line, newest=FORMAT).study
            elif line.name:
                self.name = line.name
            elif (points or line.missed_limits) and list(points) == non_dominated(points):
                self.results[line.key] = Result(points, line.cycles, line.evaluations, line.seconds)
