"""The answers that a table may need, and the flag that gives each."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from ...model.errors import Fault, InputError
from ...model.shop.instance import SECONDS_PER_UNIT
from .assumptions import ASSUMPTIONS
from .values.spreads import spread_in, spread_text

CHOICES = {
    "unit": tuple(SECONDS_PER_UNIT),
    "dates": ("day-first", "month-first"),
    "decimal": ("point", "comma"),
    "clock": ("h:mm", "m:ss"),
    "numbers": ("dates", "times"),
    "setup": ("added", "included"),
    "route": ("as-listed",),
}
MAPPINGS = ("columns", "statuses", "machines", "sheets", "assume")
_FLAGS = {
    "columns": "--column",
    "statuses": "--status",
    "machines": "--machine",
    "sheets": "--sheet-kind",
    "shifts": "--shift",
    "holidays": "--holiday",
}


def flag(option: str) -> str:
    return _FLAGS.get(option, "--" + option.replace("_", "-"))


def _is_text_encoding(name: str) -> bool:
    """Python also has codecs such as base64 and rot13, which do not turn bytes into text."""
    try:
        b"text".decode(name, "replace")
    except (LookupError, TypeError, ValueError):
        return False
    return True


@dataclass(frozen=True)
class TableOptions:
    """Each is needed only where the file leaves it open. docs/spreadsheets.md explains them."""

    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    statuses: Mapping[str, str] = field(default_factory=dict)
    unit: str | None = None
    dates: str | None = None
    decimal: str | None = None
    clock: str | None = None
    numbers: str | None = None
    setup: str | None = None
    route: str | None = None
    day_hours: float | None = None
    start: str | date | None = None
    shifts: Sequence[str] = ()
    holidays: Sequence[str | date] = ()
    encoding: str | None = None
    machines: Mapping[str, str] = field(default_factory=dict)
    time_zone: str | None = None
    local_zone: str | None = None
    """The zone of the computer or browser that first read the shop, for where no answer or cell names one."""
    sheets: Mapping[str, str] = field(default_factory=dict)
    assume: Mapping[str, str] = field(default_factory=dict)
    spread: str | float | None = None
    """It takes the place of the Plan sheet's, and holds for a shop in any format."""

    def __post_init__(self) -> None:
        faults = [
            Fault(f"it must be one of {', '.join(choices)}, not {getattr(self, option)!r}", flag(option))
            for option, choices in CHOICES.items()
            if getattr(self, option) not in (None, *choices)
        ]
        hours = self.day_hours
        if hours is not None and not (isinstance(hours, int | float) and 0 < hours <= 24):
            faults.append(Fault(f"it must be a number above 0 and at most 24, not {hours!r}", flag("day_hours")))
        if self.encoding is not None and not _is_text_encoding(self.encoding):
            cause = f"it must name a text encoding, such as utf-8, cp1250 or gbk, not {self.encoding!r}"
            faults.append(Fault(cause, flag("encoding")))
        faults += [
            Fault("it must map each word in the file to its meaning", flag(option))
            for option in MAPPINGS
            if not isinstance(getattr(self, option), Mapping)
        ]
        for topic, answer in self.assume.items() if isinstance(self.assume, Mapping) else ():
            if topic not in ASSUMPTIONS:
                faults.append(Fault(f"there is no topic {topic!r}; there are {', '.join(ASSUMPTIONS)}", flag("assume")))
            elif answer not in (answers := tuple(ASSUMPTIONS[topic])):
                faults.append(Fault(f"{topic} must be one of {', '.join(answers)}, not {answer!r}", flag("assume")))
        if faults:
            raise InputError(faults)
        for option in ("shifts", "holidays"):
            if isinstance(getattr(self, option), str | date):
                object.__setattr__(self, option, (getattr(self, option),))
        object.__setattr__(self, "spread", spread_text(self.shop_spread) or None)

    @property
    def shop_spread(self) -> float | None:
        return None if self.spread is None else spread_in(self.spread, flag("spread"))

    def answered(self, option: str, choice: str) -> TableOptions:
        """These options with one more answer, written as its flag takes it."""
        value: Any = choice
        if option in MAPPINGS:
            word, equals, meaning = choice.rpartition("=")
            if not equals:
                raise InputError(f"write it as NAME=MEANING, not {choice!r}", flag(option))
            value = {**getattr(self, option), word.strip(): meaning.strip()}
        elif option == "day_hours":
            value = float(choice)
        return replace(self, **{option: value})
