"""The shop's machines, from the Machines sheet and the names that operations use."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from ....model.shop.instance import MAX_MACHINES
from ..files.grid import name_key, natural_order, text_of
from ..layout.machine_sheet import check_number_column
from ..layout.rows import Row
from ..layout.table import IGNORE, SheetTable
from ..report import MAX_FAULTS, listed, quoted
from ..values.machine_names import (
    CHOICE_SEPARATOR,
    LIST_SEPARATOR,
    MAX_COMPARED,
    NameFinder,
    escaped,
    listed_names,
    names_in,
    spelling_key,
)
from .cells import CellReader

SEPARATE = "separate"
_EVERY_MACHINE = ("all", "allmachines", "todas", "todos", "todaslasmaquinas", "*")
_ALL_BUT = re.compile(r"(?:all(?: machines)?|tod[ao]s),? (?:but|except|excepto|menos|salvo) (.{1,500})", re.IGNORECASE)
_MAX_SUGGESTED = 3
_SHORTEST_SURE_SLIP = 5


def means_every_machine(text: str) -> bool:
    return name_key(text) in _EVERY_MACHINE


def written_in(row: Row) -> Sequence[str]:
    if "alternative" not in row.columns:
        return names_in(row.text("machine"))
    texts = [row.text("machine")]
    if len(row.table.all("machine")) > 1:
        texts.append(row.text("alternative"))
    else:
        texts += [text_of(row.at(column.index)).strip("-–") for column in row.table.all("alternative")]
    return [name for text in texts for name in names_in(text)]


class Fleet:
    """A name stands for one machine, or for all the machines that a count makes of it.

    `listing` are the rows that list machines, and `joint` has the machine of each name such as "Press+Crane".
    `asked` are the names that have a question already.
    """

    def __init__(
        self,
        sheet: SheetTable | None,
        listing: Iterable[Row],
        steps: Iterable[Row],
        joint: Mapping[str, str],
        asked: Iterable[str],
        cells: CellReader,
    ) -> None:
        self.names: list[str] = []
        self.rows: list[tuple[Row, list[int]]] = []
        """The Machines sheet's rows, each with its machines."""
        self._findings, self._joint = cells.findings, joint
        self._answers = {name_key(str(name)): str(meant) for name, meant in cells.options.machines.items()}
        self._asked = set(map(name_key, asked))
        self._machines: dict[str, list[int]] = {}
        self._spelling: dict[str, str] = {}
        self._meaning: dict[str, list[str]] = {}
        if sheet:
            check_number_column(sheet, cells.findings)
        for row in listing:
            self._add_listed(row, cells)
        self._add_used(steps, sheet)

    def row_of(self, machine: int) -> Row | None:
        return self._rows_by_machine.get(machine)

    @cached_property
    def _rows_by_machine(self) -> dict[int, Row]:
        return {machine: row for row, machines in self.rows for machine in machines}

    def named_in(self, row: Row) -> list[str]:
        return [meant for name in self._written_in(row) for meant in self._meaning.get(name, [name])]

    def machines(self, name: str) -> list[int]:
        return self._machines.get(name_key(name), [])

    def affected(self, text: str, place: str) -> list[int]:
        """The machines that downtime or a shift is for: all that the text lists."""
        if not self._is_known(text) and (spared := _ALL_BUT.fullmatch(text)):
            return sorted(set(range(len(self.names))) - set(self.affected(spared[1], place)))
        found: list[int] = []
        for part in names_in(text) or filter(None, [text]):
            whole = part if self._is_known(part) else part.strip("[]{} ")
            for name in listed_names(whole, LIST_SEPARATOR, self.is_settled) or [part]:
                found += self._affected_by(name, place)
        return list(dict.fromkeys(found))

    def _affected_by(self, name: str, place: str) -> Iterable[int]:
        if self._is_known(name):
            return self.machines(name)
        if means_every_machine(name):
            return range(len(self.names))
        if meant := self._answer(name, self._spelling):
            return [machine for other in meant for machine in self.machines(other)]
        if self._is_no_other_machine(name):
            self._findings.notice("Downtime or shifts were left out for machines that have no work", quoted(name))
        elif self._may_ask(name):
            self._ask_about_unknown(name, place)
        return []

    def _ask_about_unknown(self, name: str, place: str) -> None:
        words = name.split()
        if len(words) > 1 and all(map(self._is_known, words)):
            self._ask(f"The shop has no machine {quoted(name)}. Does it list several?", name, place, [words], IGNORE)
        elif likely := self.finder.suggested(name):
            self._ask_if_meant(f"The shop has no machine {quoted(name)}.", name, place, likely, IGNORE)
        else:
            known = [other for key, other in self._spelling.items() if key not in self._asked]
            cause = f"The shop has no machine {quoted(name)}; it has {listed(map(quoted, known))}."
            choices = [f"{name}={meant}" for meant in (IGNORE, *map(escaped, known[:MAX_COMPARED]))]
            self._findings.ask(cause, place, "machines", choices, example=choices[0])

    def _ask_if_meant(self, cause: str, name: str, place: str, likely: list[str], otherwise: str) -> None:
        shown = likely[:_MAX_SUGGESTED]
        meanings = [[other] for other in shown]
        if len(likely) > 1 and all(name_key(other).startswith(name_key(name)) for other in likely):
            meanings.insert(0, likely)  # "Lathe", beside Lathe 1 and Lathe 2.
        self._ask(f"{cause} Is it {' or '.join(map(quoted, shown))}?", name, place, meanings, otherwise)

    def _ask(self, cause: str, name: str, place: str, meanings: list[list[str]], otherwise: str) -> None:
        answers = [*("|".join(map(escaped, names)) for names in meanings), otherwise]
        self._findings.ask(cause, place, "machines", [f"{name}={answer}" for answer in answers])

    def _may_ask(self, name: str) -> bool:
        """Once for each name, and no more often than can be shown."""
        is_new = name_key(name) not in self._asked
        self._asked.add(name_key(name))
        return is_new and len(self._asked) <= MAX_FAULTS

    @cached_property
    def finder(self) -> NameFinder:
        return NameFinder(self._spelling.values())

    def _is_known(self, name: str) -> bool:
        return name_key(name) in self._machines

    def is_settled(self, name: str) -> bool:
        return self._is_known(name) or name_key(name) in self._answers

    def _is_no_other_machine(self, name: str) -> bool:
        return name_key(self._answers.get(name_key(name), "")) in (SEPARATE, IGNORE, name_key(name))

    def _answer(self, name: str, known: dict[str, str]) -> list[str]:
        """What the user said that a name means. Empty if that is no machine here: it may be another file's answer."""
        answered = names_in(self._answers.get(name_key(name), ""))
        keys = [name_key(meant) for meant in answered]
        if len(keys) > 1:  # Of "Saw & Mill", one may have no other work.
            known = {name_key(part): part for part in answered if name_key(part) in name_key(name)} | known
        if not keys or keys == [name_key(name)] or not all(key in known for key in keys):
            return []
        meant = [known[key] for key in keys]
        self._findings.notice("Machine names read as answered", f"{quoted(name)} as {listed(map(quoted, meant))}")
        return meant

    def _written_in(self, row: Row) -> Sequence[str]:
        return [self._joint.get(name, name) for name in written_in(row)] if self._joint else written_in(row)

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

    def _add_used(self, steps: Iterable[Row], sheet: SheetTable | None) -> None:
        written: Counter[str] = Counter()
        first_rows: dict[str, Row] = {}
        for row in steps:
            for name in self._written_in(row):
                written[name] += 1
                first_rows.setdefault(name, row)
        known = {name_key(name): name for name in reversed(written)} | self._spelling
        on_sheet = NameFinder(self._spelling.values())
        uses: Counter[str] = Counter()
        for name, row in first_rows.items():
            place = row.place("machine" if name in names_in(row.text("machine")) else "alternative")
            parts = self._choices_in(name, known, on_sheet)
            self._meaning[name] = [meant for part in parts for meant in self._meant_by(part, known, on_sheet, place)]
            uses.update(dict.fromkeys(self._meaning[name], written[name]))
        unlisted = [name for name in uses if not self._is_known(name)]
        places = {
            meant: row.place("machine" if name in names_in(row.text("machine")) else "alternative")
            for name, row in reversed(first_rows.items())
            for meant in self._meaning[name]
        }
        doubtful = {name: places[name] for name in unlisted if not self._is_no_other_machine(name)}
        if sheet and len(set(map(name_key, uses))) > 2 * len(set(map(name_key, unlisted))):
            self._ask_about_unlisted(doubtful, sheet.grid.name, on_sheet)
        self._add_unlisted(list(uses), sheet.grid.name if sheet and self._machines else "")
        self._ask_about_alike(doubtful, uses)

    def _ask_about_unlisted(self, places: dict[str, str], sheet_name: str, on_sheet: NameFinder) -> None:
        for name, place in places.items():
            if self._may_ask(name):
                others = dict.fromkeys([*on_sheet.suggested(name), *(row.text("machine") for row, _ in self.rows)])
                cause = f"{quoted(name)} is not on sheet {quoted(sheet_name)}, which lists most of the other machines."
                self._ask(cause, name, place, [[other] for other in others][:MAX_COMPARED], SEPARATE)

    def _choices_in(self, name: str, known: dict[str, str], on_sheet: NameFinder) -> list[str]:
        """A name such as "Saw/Mill" is a choice if each part is a machine by itself."""
        if self.is_settled(name):
            return [name]

        def is_machine(part: str) -> bool:
            return part != name and (name_key(part) in known or name_key(part) in self._answers)

        parts = listed_names(name, CHOICE_SEPARATOR, self._is_known)
        if len(parts) < 2 or not all(is_machine(part) or on_sheet.mistyped(part) for part in parts):
            return [name]
        self._findings.notice("Read as a choice between machines", quoted(name))
        return parts

    def _meant_by(self, name: str, known: dict[str, str], on_sheet: NameFinder, place: str) -> list[str]:
        if self._is_known(name) or self._is_no_other_machine(name):
            return [name]
        if meant := self._answer(name, known):
            return meant
        if self._machines and (likely := on_sheet.mistyped(name)) and self._may_ask(name):
            self._ask_if_meant(f"{quoted(name)} is not among the listed machines.", name, place, likely, SEPARATE)
        return [name]

    def _add_unlisted(self, names: list[str], sheet_name: str) -> None:
        if len({re.sub(r"\d", "", name_key(name)) for name in names}) == 1:
            names.sort(key=natural_order)
        for name in names:
            spelling = self._spelling.get(name_key(name))
            if spelling is None:
                self._add(name)
                if sheet_name:
                    text = f"Not on sheet {quoted(sheet_name)}, so taken as single machines"
                    self._findings.notice(text, quoted(name))
            elif spelling != name:
                pair = f"{quoted(spelling)} and {quoted(name)}"
                self._findings.notice("Read as one, though spelled differently", pair)

    def _ask_about_alike(self, places: dict[str, str], uses: Counter[str]) -> None:
        """Without a list to go by, a name is in doubt if it spells another, or is rare and nearly a more common one."""
        first = {spelling_key(name): name for name in reversed(uses)}
        for name, place in places.items():
            like, is_sure = first[spelling_key(name)], True
            if name_key(like) == name_key(name) and uses[name] <= 2 and len(uses) <= MAX_COMPARED:
                like = next((other for other in self.finder.mistyped(name) if uses[other] > uses[name]), name)
                is_sure = min(sum(map(str.isalpha, each)) for each in (name, like)) >= _SHORTEST_SURE_SLIP
            if self.machines(like) == self.machines(name):
                continue
            if not is_sure:
                self._findings.notice("Read as two machines, though alike", f"{quoted(like)} and {quoted(name)}")
            elif self._may_ask(name):
                self._ask(f"{quoted(name)} and {quoted(like)} could be one machine.", name, place, [[like]], SEPARATE)
