"""What a schedule's jobs, steps and machines mean in the shop: their names, or positions from 0 or from 1."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cache
from itertools import product
from typing import NamedTuple

from ...model.shop.instance import Instance
from ..tables.files.grid import name_key
from .columns import ScheduleTable

_NUMBER = re.compile(
    r"(?:j|job|trabajo|m|machine|maquina|o|op|operation|operacion|step|paso)?[#_-]?([0-9]{1,18}(?:[.,][0-9]{1,18})?(?:e\+?0?[0-9])?)"
)
_BASES: tuple[int | None, ...] = (None, 1, 0)
"""How a column may be meant: as names, or as positions from 1 or from 0."""
OF_ANOTHER_SHOP = "Most rows do not fit the routes of this shop. Is it the schedule of another?"


class Named(NamedTuple):
    """A row in the shop's terms; None is unknown. It may be any of `operations`, since steps can share a label."""

    job: int | None
    operations: tuple[int, ...]
    machine: int | None


def named_rows(shop: Instance, table: ScheduleTable) -> tuple[list[Named], list[str]]:
    """Read in the way under which the most rows name an operation and a machine that can do it; with notices."""
    texts = list(zip(table.jobs, table.steps, table.machines, strict=True))
    jobs = {base: _finder([job.name for job in shop.jobs], base) for base in _BASES}
    machines = {base: _finder([machine.name for machine in shop.machines], base) for base in _BASES}
    steps = {base: _step_finder(shop, base) for base in _BASES}
    able = [operation.durations for operation in shop.operations]

    def read(bases: tuple[int | None, ...], job: str, step: str, machine: str) -> Named:
        found = jobs[bases[0]](job)
        return Named(found, () if found is None else steps[bases[1]](found, step), machines[bases[2]](machine))

    def merit(bases: tuple[int | None, ...]) -> tuple[int, int]:
        """The rows that fit, and the names that are known. That less than half of the rows fit is only chance."""
        fitting = known = 0
        for text, count in counts.items():
            row = read(bases, *text)
            fitting += count * any(row.machine in able[k] for k in row.operations)
            known += count * ((row.job is not None) + bool(row.operations) + (row.machine is not None))
        return fitting if 2 * fitting >= len(texts) else 0, known

    counts, best, most = Counter(texts), _BASES[:1] * 3, (-1, -1)
    for bases in product(_BASES, repeat=3):
        if most[0] < len(texts) and (found := merit(bases)) > most:
            best, most = bases, found
    notices = [
        f"The {what} were read as positions, counted from {base}."
        for what, base in zip(("jobs", "steps", "machines"), best, strict=True)
        if base is not None
    ]
    return [read(best, *text) for text in texts], [OF_ANOTHER_SHOP] * (not most[0]) + notices


def _number(text: str) -> int | None:
    found = _NUMBER.fullmatch(name_key(text))
    value = Decimal(found[1].replace(",", ".")) if found else None
    return int(value) if value is not None and value == int(value) else None


def _finder(names: Sequence[str], base: int | None) -> Callable[[str], int | None]:
    """By name, "4" and "Job 4" are J4 too. By position, "J4" counts only if the shop's names just number it too."""
    numbers = [_number(name) for name in names]
    exact, by_key, by_number = _unique(names), _unique([name_key(name) for name in names]), _unique(numbers)
    is_numbered = any(numbers == list(range(first, first + len(names))) for first in (0, 1))

    @cache
    def find(text: str) -> int | None:
        number = _number(text)
        if base is None:
            return exact.get(text, by_key.get(name_key(text), by_number.get(number)))
        if number is None or not (is_numbered or text[0].isdigit()):
            return None
        return number - base if 0 <= number - base < len(names) else None

    return find


def _unique(keys: Sequence[object]) -> dict[object, int]:
    counts = Counter(keys)
    return {key: index for index, key in enumerate(keys) if counts[key] == 1 and key is not None}


def _step_finder(shop: Instance, base: int | None) -> Callable[[int, str], tuple[int, ...]]:
    """A step's name is its label or, if it has none, its position from 1."""
    by_name: dict[tuple[int, object], tuple[int, ...]] = defaultdict(tuple)
    for index in shop.precedence_order:
        (job, step), label = shop.steps[index], shop.operations[index].label
        by_name[job, step + base if base is not None else _step_key(label) if label else step + 1] += (index,)
    key = cache(_step_key)
    return lambda job, text: by_name.get((job, key(text)), ())


def _step_key(text: str) -> object:
    return name_key(text) if (number := _number(text)) is None else number
