"""The shop's machines, from the Machines sheet and the names that operations use."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from difflib import get_close_matches

from ...model.instance import MAX_MACHINES
from .cells import CellReader
from .grid import name_key, natural_order, text_of
from .report import quoted
from .rows import Row, data_rows
from .table import Table

_BAR = re.compile(r"(?<!\\)\|")
_LOOSE_SEPARATOR = re.compile(r"[,;/]| or | o ", re.IGNORECASE)
_EVERY_MACHINE = ("all", "allmachines", "todas", "todos", "todaslasmaquinas", "*")
_MAX_COMPARED = 200


def names_in(text: str) -> list[str]:
    """The names in a cell such as "Lathe 1|Lathe 2"."""
    return [name for part in _BAR.split(text) if (name := part.strip().replace("\\|", "|"))]


class Fleet:
    """A name stands for one machine, or for all the machines that a count makes of it."""

    def __init__(self, sheet: Table | None, steps: Iterable[Row], cells: CellReader) -> None:
        self.names: list[str] = []
        self.rows: list[tuple[Row, list[int]]] = []
        """The Machines sheet's rows, each with its machines."""
        self._findings = cells.findings
        self._machines: dict[str, list[int]] = {}
        self._spelling: dict[str, str] = {}
        self._split: dict[str, list[str]] = {}
        for row in data_rows(sheet, cells.findings) if sheet else ():
            self._add_listed(row, cells)
        self._add_used(Counter(name for row in steps for name in self.named_in(row)), sheet)

    def named_in(self, row: Row) -> list[str]:
        texts = [row.text("machine")]
        if "alternative" in row.columns and len(row.table.all("machine")) > 1:
            texts.append(row.text("alternative"))
        elif "alternative" in row.columns:
            texts += [text_of(row.at(column.index)).strip("-–") for column in row.table.all("alternative")]
        return [part for text in texts for name in names_in(text) for part in self._split.get(name, [name])]

    def machines(self, name: str) -> list[int]:
        return self._machines.get(name_key(name), [])

    def affected(self, text: str, place: str) -> list[int]:
        """The machines that downtime or a shift is for. One without work is no fault, unless it looks mistyped."""
        found = []
        for name in names_in(text):
            if name_key(name) in self._machines:
                found += self.machines(name)
            elif name_key(name) in _EVERY_MACHINE:
                found += range(len(self.names))
            elif like := self._similar(name, self._spelling):
                self._findings.fault(f"there is no machine {quoted(name)}; is it {quoted(like)}?", place)
            else:
                self._findings.notice("Downtime or shifts were left out for machines that have no work", quoted(name))
        return found

    def _add(self, name: str) -> int:
        self._machines[name_key(name)], self._spelling[name_key(name)] = [len(self.names)], name
        self.names.append(name)
        return len(self.names) - 1

    def _add_listed(self, row: Row, cells: CellReader) -> None:
        name = row.text("machine")
        count = cells.number(row, "count") if row.has("count") else 1
        if not name and not row.has("count", "available from"):
            row.skip("no machine in it", self._findings)
        elif not name:
            self._findings.fault("the machine is missing", row.place("machine"))
        elif count % 1 or len(self.names) + count > MAX_MACHINES:
            cause = f"the count must be a whole number, and the limit is {MAX_MACHINES:,} machines in all"
            self._findings.fault(cause, row.place("count"))
        else:
            names = [name] if count == 1 else [f"{name} {k + 1}" for k in range(int(count))]
            if taken := [other for other in (name, *names) if name_key(other) in self._machines]:
                self._findings.fault(f"machine {quoted(taken[0])} is listed twice", row.place("machine"))
                return
            self._machines[name_key(name)] = [self._add(other) for other in names]
            self._spelling[name_key(name)] = name
            self.rows.append((row, self.machines(name)))

    def _add_used(self, uses: Counter[str], sheet: Table | None) -> None:
        listed, known = set(self._machines), {*self._machines, *map(name_key, uses)}
        for name in uses:
            parts = [part.strip() for part in _LOOSE_SEPARATOR.split(name)]
            if len(parts) > 1 and name_key(name) not in listed and all(name_key(part) in known for part in parts):
                self._split[name] = parts
                self._findings.notice("Read as a choice between machines", quoted(name))
        names = [name for name in uses if name not in self._split]
        if len({re.sub(r"\d", "", name_key(name)) for name in names}) == 1:
            names.sort(key=natural_order)
        for name in names:
            spelling = self._spelling.get(name_key(name))
            if spelling is None:
                self._add(name)
                if sheet and listed:
                    self._findings.notice(
                        f"Not on sheet {quoted(sheet.grid.name)}, so taken as single machines", quoted(name)
                    )
            elif spelling != name:
                self._findings.notice(
                    "Read as one, though spelled differently", f"{quoted(spelling)} and {quoted(name)}"
                )
        for name in names if len(names) <= _MAX_COMPARED else ():
            others = {key: other for key, other in self._spelling.items() if uses[other] > uses[name]}
            if uses[name] <= 2 and name_key(name) not in listed and (like := self._similar(name, others)):
                self._findings.notice("Read as two machines, though alike", f"{quoted(like)} and {quoted(name)}")

    @staticmethod
    def _similar(name: str, others: dict[str, str]) -> str:
        """A name that this one may be a slip for. Lathe 3 is none for Lathe 2, but Lathe is one."""
        key = name_key(name)
        number = re.findall(r"[1-9]\d*", key)
        keys = [
            k
            for k in list(others)[:_MAX_COMPARED]
            if k != key and (not number or re.findall(r"[1-9]\d*", k) in ([], number))
        ]
        return next((others[match] for match in get_close_matches(key[:60], keys, 1, 0.8)), "")
