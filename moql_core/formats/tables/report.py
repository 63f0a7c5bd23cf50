"""What was understood of a file, and what was not."""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ...model.errors import Fault
from ...model.shop.parts import Step
from .assumptions import ASSUMPTIONS
from .options import CHOICES, flag

MAX_FAULTS = 200
_MAX_ADVISED = 6
_CURE = " Settle it with "


class ColumnReport(NamedTuple):
    """`role` is empty for an ignored column."""

    index: int  # type: ignore[assignment]
    heading: str
    role: str
    unit: str
    example: str


class SheetReport(NamedTuple):
    """`kind` is what the sheet was read as. `first_row` counts from 0, and is the first below the headings."""

    name: str
    kind: str
    first_row: int
    columns: tuple[ColumnReport, ...]


class SkippedRow(NamedTuple):
    """`row` counts from 1, as a spreadsheet does."""

    sheet: str
    row: int
    reason: str


@dataclass(frozen=True)
class TableReport:
    """`warnings` say what may have made it another shop than was meant. They are to be shown in plain sight."""

    sheets: tuple[SheetReport, ...] = ()
    shape: str = ""
    skipped: tuple[SkippedRow, ...] = ()
    notices: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def listed(items: Iterable[object], limit: int = 8) -> str:
    words = [str(item) for item in items]
    return ", ".join(words[:limit]) + (f" and {len(words) - limit:,} more" if len(words) > limit else "")


def quoted(value: object) -> str:
    text = str(value)
    return f'"{text[:57]}..."' if len(text) > 60 else f'"{text}"'


def _as_typed(answer: str) -> str:
    """Quoted for a shell: in double quotes, which Windows knows too, unless a shell would look inside them."""
    if re.fullmatch(r"[\w=.:/-]+", answer):
        return answer
    return shlex.quote(answer) if re.search(r'[!$`"\\]', answer) else f'"{answer}"'


def without_flag(question: Fault) -> str:
    """A question's cause, for where a control takes the place of the flag."""
    return question.cause.rpartition(_CURE)[0]


@dataclass
class Findings:
    """Gathers faults, questions and notices, so that one reading reports them all."""

    answers: Mapping[str, str] = field(default_factory=dict)
    """What the user has said to assume, by topic."""
    unused_sheets: list[str] = field(default_factory=list)
    skipped: list[SkippedRow] = field(default_factory=list)
    claims: dict[tuple[str, int], str] = field(default_factory=dict)
    """The role of each column that turned out to hold a rule, by the sheet's name and the column's position."""
    asked_columns: set[tuple[str, int]] = field(default_factory=set)
    """Those that have a question of their own already."""
    pin_rows: dict[int, tuple[Step, ...]] = field(default_factory=dict)
    """The steps that each row of the Pins sheet pins."""
    fixed_cells: dict[Step, tuple[int, int]] = field(default_factory=dict)
    """The row and column of the main table that give a step its fixed start."""
    step_names: list[list[str]] = field(default_factory=list)
    """By job and step: what a row of the Pins sheet would call it."""
    _faults: dict[Fault, None] = field(default_factory=dict)
    _places: set[str] = field(default_factory=set)
    _questions: dict[tuple[str, tuple[str, ...]], Fault] = field(default_factory=dict)
    _notices: dict[str, dict[str, None]] = field(default_factory=dict)
    _warnings: dict[str, dict[str, None]] = field(default_factory=dict)

    def fault(self, cause: str, place: str = "") -> None:
        self._faults[Fault(cause, place)] = None
        self._places.add(place)

    @property
    def fault_count(self) -> int:
        return len(self._faults)

    def has_fault_at(self, place: str) -> bool:
        return place in self._places

    def ask(self, cause: str, place: str, option: str, choices: Iterable[str] = (), example: str = "") -> None:
        """A fault that an option settles. It is asked once, at the first place that needs it.

        The message advises the `example` if there is one, and otherwise the first choices and the last.
        """
        choices = tuple(choices) or CHOICES.get(option, ())
        key = option, (*choices, example)
        if key not in self._questions:
            advised = (*choices[:-1][: _MAX_ADVISED - 1], *choices[-1:])
            answers = map(_as_typed, (example,) if example else advised)
            cure = " or ".join(f"{flag(option)} {answer}" for answer in answers)
            self._questions[key] = Fault(cause + _CURE + cure, place, option, choices)

    def assumed(self, topic: str, cause: str, place: str, answers: Iterable[str] = ()) -> str:
        """The user's answer on a topic of ASSUMPTIONS. Without one it is empty, and the question is asked."""
        if answer := self.answers.get(topic, ""):
            self.notice(f"{ASSUMPTIONS[topic][answer]} (--assume)")
        else:
            self.ask(cause, place, "assume", [f"{topic}={each}" for each in answers or ASSUMPTIONS[topic]])
        return answer

    def notice(self, text: str, item: str = "") -> None:
        """Notices with the same text become one, which lists their items."""
        self._notices.setdefault(text, {})[item] = None

    def warn(self, text: str, item: str = "") -> None:
        """A notice of something that may have changed the shop."""
        self._warnings.setdefault(text, {})[item] = None

    @property
    def faults(self) -> tuple[Fault, ...]:
        faults = [*self._questions.values(), *self._faults]
        more = len(faults) - MAX_FAULTS
        return (*faults[:MAX_FAULTS], Fault(f"and {more:,} more faults")) if more > 0 else tuple(faults)

    @property
    def notices(self) -> tuple[str, ...]:
        return _sentences(self._notices)

    @property
    def warnings(self) -> tuple[str, ...]:
        return _sentences(self._warnings)


def _sentences(items_by_text: dict[str, dict[str, None]]) -> tuple[str, ...]:
    lists = {text: listed(filter(None, items), 30) for text, items in items_by_text.items()}
    return tuple(f"{text}: {items}." if items else f"{text}." for text, items in lists.items())
