"""A study's finished runs on disk: a line of JSON each, appended as it finishes, so that a kill loses none."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ..formats.runfile.instance_json import flat
from ..formats.runfile.json_fields import Fields
from ..model.errors import InputError
from ..model.front import non_dominated
from .study import Result, Trial

FORMAT = 1
KIND = "moql study"


class Journal:
    """`study_text` is the file of the study last begun here. Lines are only ever added."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.results: dict[str, Result] = {}
        self.study_text = ""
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
        self._append({"kind": KIND, "format": FORMAT, "study": study_text})

    def add(self, trial: Trial, result: Result) -> None:
        self._append({"key": trial.key, "run": str(trial), **result._asdict(), "points": flat(result.points)})

    def _append(self, content: dict[str, object]) -> None:
        # The line feed comes first, so that whatever a kill left of the line before stays a line of its own.
        with self.path.open("ab") as file:
            file.write(b"\n" + json.dumps(content, separators=(",", ":")).encode())

    def _read(self, lines: Iterator[bytes]) -> None:
        opening = f'{{"kind":"{KIND}"'.encode()
        for index, line in enumerate(filter(None, map(bytes.strip, lines))):
            if index == 0 and not opening.startswith(line[: len(opening)]):
                raise InputError("this file does not hold a study's results, and is left as it is", self.path.name)
            try:
                fields = Fields.parse(line)
            except InputError:
                continue
            if fields.has("kind"):
                fields.check_version(FORMAT)
                self.study_text = fields.text("study")
                continue
            # A run whose line is damaged is simply run again.
            with suppress(InputError):
                points = fields.pairs("points")
                spent = fields.whole("cycles"), fields.whole("evaluations"), fields.number("seconds")
                if points and list(points) == non_dominated(points):
                    self.results[fields.text("key")] = Result(points, *spent)
