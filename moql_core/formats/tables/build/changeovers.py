"""The Changeovers sheet, as a list or as matrices, and what each machine is set up for."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import cached_property
from typing import NamedTuple

from ....model.errors import InputError
from ....model.shop.instance import SECONDS_PER_UNIT, Changeover, Operation
from ....model.shop.validation import MAX_CHANGEOVERS
from ..files.grid import name_key, text_of
from ..layout.rows import NO_TIME, Row, data_rows
from ..layout.rule_columns import candidates
from ..layout.rule_sheets import is_corner, is_matrix
from ..layout.table import SheetTable
from ..report import MAX_FAULTS, quoted
from ..values.machine_names import NameFinder
from ..values.numbers import amount_in, rough_size
from ..vocabulary import words_of
from .cells import CellReader
from .families import Families
from .machines import Fleet, means_every_machine

_ANY = ("*", "any", "all", "other", "others", "cualquiera", "cualquier", "todos", "todas", "otros", "otras")


class _Named(NamedTuple):
    text: str
    place: str


class _Entry(NamedTuple):
    """`row` has the time. `patterns` counts the sides that were written as a pattern or a list."""

    machine: _Named
    source: _Named
    target: _Named
    row: Row
    patterns: int = 0


def possible_changeovers(
    rows: Iterable[Changeover], operations: Iterable[Operation], set_up_for: Iterable[str]
) -> list[Changeover]:
    """Without those for families that nothing has: a shop's table outlasts this week's orders."""
    families = {"", *(operation.family for operation in operations), *set_up_for}
    return [row for row in rows if row.source in families and row.target in families]


def families_left_out(
    rows: Sequence[Changeover], operations: Iterable[Operation], set_up_for: Iterable[str]
) -> list[str]:
    """Those that meet a machine with changeovers, and that no row names."""
    machines, named = {row.machine for row in rows}, {name for row in rows for name in (row.source, row.target)}
    met = [op.family for op in operations if None in machines or any(o.machine in machines for o in op.modes)]
    return [name for name in dict.fromkeys([*met, *set_up_for]) if name and name not in named]


class ChangeoverReader:
    """Made once the families of all steps are known."""

    def __init__(self, tables: list[SheetTable], fleet: Fleet, families: Families, cells: CellReader) -> None:
        self._fleet, self._families, self._cells, self._findings = fleet, families, cells, cells.findings
        self._tables = tables
        self._entries = [entry for t in tables for entry in (self._matrices(t) if is_matrix(t) else self._list(t))]
        self._set_up_places: dict[str, str] = {}
        self.set_up_for = self._set_up_for()
        self._entries = [each for entry in self._entries for each in self._spelled_out(entry)]

    def changeovers(self, operations: list[Operation]) -> list[Changeover]:
        """A row for one machine wins over one for its pool, and then a family's name over a pattern."""
        found: dict[tuple[int | None, str, str], tuple[tuple[int, int], int, Row]] = {}
        unit = self._unit_of_bare_times(operations)
        for entry in self._entries:
            row = (
                replace(entry.row, columns={"time": replace(entry.row.columns["time"], unit=unit)})
                if unit and _is_bare(entry)
                else entry.row
            )
            machines, time = self._machines(entry.machine), self._cells.length(row, "time")
            own = len(machines), entry.patterns
            for machine in machines:
                key = machine, self._family(entry.source.text), self._family(entry.target.text)
                breadth, other_time, other = found.setdefault(key, (own, time, entry.row))
                if own < breadth:
                    found[key] = own, time, entry.row
                elif own == breadth and time != other_time:
                    cause = f"row {other.index + 1} gives this changeover another time"
                    self._findings.fault(cause, entry.row.place("time"))
            if len(found) > MAX_CHANGEOVERS:
                raise InputError(f"the changeovers are past the limit of {MAX_CHANGEOVERS:,}", entry.row.place())
        rows = [Changeover(*key, time) for key, (_, time, _) in found.items()]
        if rows:
            self._check_families(rows, operations)
        # Such a row only says that its family needs no changeover.
        rows = [row for row in rows if not row.source or row != Changeover(None, row.source, row.source, 0)]
        return possible_changeovers(rows, operations, self.set_up_for)

    def _spelled_out(self, entry: _Entry) -> Iterator[_Entry]:
        sources, targets = self._matching(entry.source.text), self._matching(entry.target.text)
        if not (sources or targets):
            yield entry
            return
        if len(sources) * len(targets) > MAX_CHANGEOVERS:
            raise InputError(f"the changeovers are past the limit of {MAX_CHANGEOVERS:,}", entry.row.place())
        for source in sources or [entry.source.text]:
            for target in targets or [entry.target.text]:
                if name_key(source) != name_key(target):
                    sides = entry.source._replace(text=source), entry.target._replace(text=target)
                    yield _Entry(entry.machine, *sides, entry.row, bool(sources) + bool(targets))

    def _matching(self, text: str) -> list[str]:
        """The families of a pattern such as *red, or of a list. Empty for anything else."""
        if not re.search("[*?,;|]", text) or name_key(text) in _ANY or self._families.spelled(text) in self._in_use:
            return []
        parts = [
            name_key(part).replace(".*", "*").replace("[", "[[]") for part in re.split("[,;|]", text) if part.strip()
        ]
        found = [[name for name in self._in_use if fnmatchcase(name_key(name), part)] for part in parts]
        return list(dict.fromkeys(name for own in found for name in own)) if all(found) else []

    @cached_property
    def _in_use(self) -> dict[str, None]:
        return dict.fromkeys(filter(None, (*self._families.first_places, *self.set_up_for)))

    def _family(self, text: str) -> str:
        family = self._families.spelled(text)
        return "" if name_key(text) in _ANY and family not in self._families.first_places else family

    def _machines(self, named: _Named) -> list[int | None]:
        is_any = not named.text or name_key(named.text) in _ANY or means_every_machine(named.text)
        return [None] if is_any and not self._fleet.machines(named.text) else [*self._fleet.affected(*named)]

    def _machine_in(self, text: str, place: str) -> _Named | None:
        """The machine that a title such as "Changeovers on Paint (min)" names."""
        words = text[:200].replace(":", " ").split()
        spans = sorted(((a, b) for b in range(len(words) + 1) for a in range(b)), key=lambda span: span[0] - span[1])
        names = (" ".join(words[first:end]) for first, end in spans)
        return next((_Named(name, place) for name in names if self._fleet.machines(name)), None)

    def _titled(self, text: str, place: str) -> _Named | None:
        """A misspelt machine is kept, to be asked about: without it, the matrix would hold for all."""
        name = text.partition("(")[0].strip()
        is_slip = not is_corner(name) and self._fleet.finder.mistyped(name)
        return self._machine_in(text, place) or (_Named(name, place) if is_slip else None)

    def _list(self, table: SheetTable) -> Iterator[_Entry]:
        of_sheet = self._machine_in(table.grid.name, table.place())
        for row in data_rows(table, self._findings):
            machine, source, target = (
                _Named(row.text(r), row.place(r)) for r in ("machine", "from family", "to family")
            )
            if not row.has("time") and row.has("from family", "to family"):
                self._findings.fault("the time is missing", row.place("time"))
            elif not row.has("time"):
                row.skip("no changeover in it", self._findings)
            else:
                yield _Entry(machine if machine.text else of_sheet or machine, source, target, row)

    def _matrices(self, table: SheetTable) -> Iterator[_Entry]:
        """Each may have its machine in a title, in its corner or in a column. Rows are the families that go."""
        label, own = table.all("from family")[0], table.column("machine")
        anywhere = self._machine_in(table.grid.name, table.place()) or _Named("", "")
        title, machine, seen = None, anywhere, set[str]()
        targets: dict[int, _Named] = {}
        is_turned = words_of(label.heading)[:1] in (["to"], ["hasta"])
        for index, cells in enumerate(table.grid.rows):
            row, texts = Row(table, index, {}), [text_of(cell) for cell in cells]
            name, filled = text_of(row.at(label.index)), [text for text in texts if text]
            right = {k: text for k, text in enumerate(texts) if k > label.index and text}
            if index < table.heading_row or (len(filled) == 1 and not right):
                title = self._titled(" ".join(filled), row.place()) or title
            elif index == table.heading_row or (right and self._heads_a_matrix(name, right, targets)):
                targets = {
                    k: _Named(text, table.place(index, replace(label, index=k, heading=text)))
                    for k, text in right.items()
                }
                machine, title, seen = self._titled(name, table.place(index, label)) or title or anywhere, None, set()
            elif right:
                if own and (text := text_of(row.at(own.index))) and text != machine.text:
                    machine, seen = _Named(text, table.place(index, own)), set()
                elif own and name in seen and not text_of(row.at(own.index)):
                    machine, seen = anywhere, set()
                seen.add(name)
                source = _Named(name, table.place(index, label))
                for k in (k for k, text in right.items() if text.lower() not in NO_TIME):
                    column = replace(table.all("time")[0], index=k, heading=targets[k].text if k in targets else "")
                    if k not in targets:
                        self._findings.fault("no family stands above this time", table.place(index, column))
                        continue
                    pair = (targets[k], source) if is_turned else (source, targets[k])
                    yield _Entry(machine, *pair, Row(table, index, {"time": column}))
                if not machine.text:
                    self._findings.notice(f"On {table.place()}, a matrix names no machine, so it holds for all of them")
        rows, columns = ("to", "from") if is_turned else ("from", "to")
        self._findings.notice(f"On {table.place()}, a changeover goes {rows} a row's family {columns} a column's")

    def _heads_a_matrix(self, corner: str, right: dict[int, str], targets: dict[int, _Named]) -> bool:
        families = {name_key(target.text) for target in targets.values()}
        if name_key(corner) in families or self._families.spelled(corner) in self._families.first_places:
            return False
        return all(
            name_key(text) in families or not (amount_in(text) or text.lower() in NO_TIME) for text in right.values()
        )

    def _set_up_for(self) -> list[str]:
        found = [""] * len(self._fleet.names)
        for row, machines in self._fleet.rows:
            for column in candidates(row.table, "set up for")[:1]:
                if column.is_sure or column.name_keys() & self._named_keys:
                    column.claim(self._findings)
                    family = self._families.spelled(column.text(row))
                    self._set_up_places.setdefault(family, column.place(row))
                    for machine in machines:
                        found[machine] = family
        return found

    @cached_property
    def _named_keys(self) -> set[str]:
        return {name_key(entry.source.text) for entry in self._entries} - {""}

    def _check_families(self, rows: list[Changeover], operations: list[Operation]) -> None:
        """A name that looks like a slip is refused. One that may just be out of use is pointed out."""
        of_steps, named = self._families.first_places, {name for row in rows for name in (row.source, row.target)}
        places: dict[str, str] = {}
        pairs = Counter[str]()
        for entry in self._entries:
            for side in (entry.source, entry.target):
                places.setdefault(self._family(side.text), side.place)
                is_pair = self._family(entry.source.text) and self._family(entry.target.text)
                pairs[self._family(side.text)] += 1 if is_pair and not is_matrix(entry.row.table) else 2
        on_both_sides = {row.source for row in rows} & {row.target for row in rows}
        steps_finder, named_finder = NameFinder(of_steps), NameFinder(sorted(named - {""}))
        for name in [name for name in places if name and name not in of_steps and name not in self.set_up_for][
            :MAX_FAULTS
        ]:
            likely = steps_finder.mistyped(name)
            if pairs[name] == 1 or any(other not in named or name not in on_both_sides for other in likely):
                cure = f"is it {quoted(likely[0])}?" if likely else "correct it, or delete the row"
                self._findings.fault(f"no step has the family {quoted(name)}; {cure}", places[name])
            else:
                self._findings.notice("No step has these families", f"{quoted(name)} ({places[name]})")
        has_any = any(not row.source or not row.target for row in rows)
        unnamed = of_steps | self._set_up_places
        for name in families_left_out(rows, operations, self.set_up_for)[:MAX_FAULTS]:
            if likely := named_finder.mistyped(name):
                cause = (
                    f"no changeover names the family {quoted(name)}; if it is not {quoted(likely[0])}, give it a row"
                )
                self._findings.fault(cause, unnamed[name])
            elif not has_any:
                cause = f"No changeover names the family {quoted(name)}. Give it rows, unless it needs none."
                self._findings.assumed("other-families", cause, unnamed[name])

    def _unit_of_bare_times(self, operations: list[Operation]) -> str:
        """Empty for that of the durations. It is asked if a changeover would then outlast every step."""
        bare = [entry for entry in self._entries if _is_bare(entry)]
        if not (self._cells.unit and bare and operations):
            return ""
        unit = self._cells.options.unit or self._cells.unit
        row = max((entry.row for entry in bare), key=lambda row: rough_size(row.cell("time")))
        longest = max((mode.duration for operation in operations for mode in operation.modes), default=0)
        if (
            rough_size(row.cell("time")) * SECONDS_PER_UNIT[unit] > longest
            or "changeover-unit" in self._findings.answers
        ):
            cause = f"{quoted(row.text('time'))} has no unit. In {unit}, this changeover would be longer than any step."
            return self._findings.assumed("changeover-unit", cause, row.place("time"))
        self._findings.notice(f"The changeover times state no unit, and were read in {unit}")
        return ""


def _is_bare(entry: _Entry) -> bool:
    amount = amount_in(entry.row.text("time"))
    return not entry.row.columns["time"].unit and amount is not None and not any(unit for _, unit in amount)
