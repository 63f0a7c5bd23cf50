"""People, tools and fixtures: which listed names are resources, and which of them a cell names."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import lcm

from ....model.shop.instance import Resource
from ....model.shop.validation import MAX_RESOURCES, MAX_UNITS
from ..files.grid import name_key
from ..layout.rows import Row, data_rows
from ..layout.rule_columns import NEED_ROLES, Candidate, candidates
from ..layout.rule_sheets import is_named_resources, skill_ticks
from ..layout.table import IGNORE, SheetTable
from ..report import listed, quoted
from ..values.lists import unbracketed
from ..values.machine_names import AND_SEPARATOR, NameFinder, counted_name, listed_names, pool_key
from ..values.needs import FINEST_SHARE, SHARE, Choice, alternatives_in, bare_name, choice_in
from ..vocabulary import MACHINES, RESOURCES, YES_OR_NO, heading_of
from .cells import CellReader
from .joint_names import JointNames
from .machines import SEPARATE, Fleet, written_in
from .steps.routes import Route

_NOBODY = ("0", "no", "nobody", "noone", "ninguno", "ninguna", "nadie")
_SKILL_SEPARATOR = re.compile(r"[,;|]")


class Resources:
    """A listed name is a machine where a machine column has it, and a resource where a step needs it. It can be both.

    `fleet` has the machines. `rows` are the listed resources, each with its position. `columns` hold needs.
    A skill names a group of people, and so does a row with a count that was split into them.
    """

    def __init__(self, tables: Sequence[SheetTable], routes: list[Route], cells: CellReader) -> None:
        self._cells, self._findings = cells, cells.findings
        self.resources: list[Resource] = []
        self.rows: list[tuple[Row, int]] = []
        self._positions: dict[str, int] = {}
        self._groups: dict[str, list[int]] = {}
        self._invented: dict[str, str] = {}
        self._cells_read: dict[tuple[str, str], list[tuple[str, Choice | None]]] = {}
        sheet = next((table for table in tables if table.kind == MACHINES), None)
        steps = [row for route in routes for row in route.rows]
        written: dict[str, Row] = {}
        for row in steps:
            for name in written_in(row):
                written.setdefault(name, row)
        self._answers = {name_key(str(name)): str(meant) for name, meant in cells.options.machines.items()}
        listing = list(self._listing(tables))
        self._listed = {name_key(row.text("machine")): row.text("machine") for row in listing if row.has("machine")}
        self._used = {name_key(name): name for name in written}
        self._known = self._used | self._listed
        joint = JointNames(written, self._known, self._listed, cells)
        self.joint = joint.parts
        named = (name for _, names in self.joint.values() for name in names)
        self._known |= {name_key(name): name for name in named if not counted_name(name, self._known)}
        self._used |= {name_key(machine): machine for machine, _ in self.joint.values()}
        self._skills = self._skills_in(tables, listing)
        self._skill_names = {name_key(skill): skill for own in reversed(self._skills.values()) for skill in own}
        self._known |= self._skill_names
        self._known |= dict(self._numbered_people(listing))
        self.columns = [
            each
            for table in tables
            for role in NEED_ROLES
            for each in candidates(table, role)
            if self._claims(each, tables)
        ]
        self._cells_read.clear()  # More names are known by now.
        choices = self._choices()
        self._needed = {key: self._known[key] for choice in choices for key, _ in choice}
        self._shared = {key for choice in choices if _has_share(choice) for key, _ in choice}
        machine_rows = self._share_out(listing)
        machines = {name: machine for name, (machine, _) in self.joint.items()}
        self.fleet = Fleet(sheet, machine_rows, steps, machines, joint.asked, cells)
        for key, name in self._needed.items():
            if not self.members(key):
                self._add(name, len(self.fleet.machines(name)) or 1, "")
        self._find_people(choices)
        self.twins = {m: k for k, each in enumerate(self.resources) for m in self.fleet.machines(each.name)}
        """By machine: the resource that it is too."""

    def members(self, key: str) -> list[int]:
        """The resources that a name stands for."""
        return self._groups.get(key) or ([self._positions[key]] if key in self._positions else [])

    def group_name(self, key: str) -> str:
        return self._known[key] if key in self._groups else ""

    def people_named(self, text: str) -> list[int]:
        """A machine called like a skill stays a machine."""
        found = [] if self.fleet.machines(text) else self.members(name_key(text))
        return [position for position in found if self.resources[position].is_person]

    def position(self, name: str) -> int | None:
        return self._positions.get(name_key(name))

    def units_named(self, text: str) -> tuple[int, int | None] | None:
        """The resource of "Welder", with None for all of them; that of "Welder 1" with 1, or of "2 Welder" with 2."""
        if (whole := self.position(text)) is not None:
            return whole, None
        if people := self.people_named(text):
            return people[0], None
        if (pool := self._positions.get(pool_key(text))) is not None:
            is_machine = self.fleet.machines(text)
            if is_machine and self.twins.get(is_machine[0]) != pool:
                return None
            number = int(re.findall(r"\d{1,9}", text)[-1])
            return (pool, 1) if 1 <= number <= self.resources[pool].count else None
        found = None if self.fleet.machines(text) else counted_name(text, self._positions)
        return (self._positions[found[0]], found[1]) if found and found[0] in self._positions else None

    def choices_in(self, candidate: Candidate, row: Row) -> Iterator[Choice]:
        for name, choice in self._items(candidate, text) if (text := candidate.text(row)) else ():
            if choice:
                yield choice
            else:
                self._doubt(name, candidate, candidate.place(row))

    def joined_to(self, name: str) -> list[Choice]:
        """What a machine's name such as "Press+Crane" needs."""
        return [choice for other in self.joint[name][1] if (choice := choice_in(other, self._known))]

    def _listing(self, tables: Sequence[SheetTable]) -> Iterator[Row]:
        for table in tables:
            if table.kind == MACHINES:
                yield from data_rows(table, self._findings)
            elif table.kind == RESOURCES:
                rows = (row for row in data_rows(table, self._findings) if row.has("resource", "count"))
                yield from (replace(row, columns={**row.columns, "machine": row.columns["resource"]}) for row in rows)

    def _skills_in(self, tables: Sequence[SheetTable], listing: list[Row]) -> dict[str, list[str]]:
        """By the key of a person, who may have a row for each. Among machines, a skill is what one needs."""
        sheets = [table for table in tables if table.kind == RESOURCES or is_named_resources(table.grid)]
        needs = [each for table in tables for role in NEED_ROLES for each in candidates(table, role)]
        skills: dict[str, list[str]] = {}
        for column in (each for t in sheets for each in (*candidates(t, "skills"), *skill_ticks(t, needs))):
            column.claim(self._findings)
            for row in listing:
                text = column.text(row)
                if not column.is_sure:
                    text = column.column.heading * YES_OR_NO.get(name_key(text), False)
                for name in filter(None, map(str.strip, _SKILL_SEPARATOR.split(unbracketed(text) or text))):
                    own = skills.setdefault(name_key(row.text("machine")), [])
                    own += [name] * (name_key(name) not in map(name_key, own))
        return skills

    def _numbered_people(self, listing: list[Row]) -> Iterator[tuple[str, str]]:
        for row in listing:
            if name_key(name := row.text("machine")) in self._skills and row.text("count").isdecimal():
                names = (f"{name} {k + 1}" for k in range(min(int(row.text("count")[:9]), MAX_UNITS)))
                yield from ((name_key(each), each) for each in names if row.text("count") != "1")

    def _items(self, candidate: Candidate, text: str) -> list[tuple[str, Choice | None]]:
        """Each thing in a cell, with what it names if that is known. Under "Operators", a number alone will do."""
        known, cell = self._known, (candidate.column.heading, text)
        if cell in self._cells_read:
            return self._cells_read[cell]
        is_amount = text.isdecimal() or SHARE.fullmatch(text)
        if is_amount and name_key(text) not in known and counted_name(candidate.column.heading, known):
            text = f"{text} {candidate.column.heading}" if text.strip("0") else ""
        text = text if name_key(text) in known else unbracketed(text) or text
        names = listed_names(text, AND_SEPARATOR, lambda name: choice_in(name, known) is not None)
        names = [meant for name in names for meant in self._as_answered(name)]
        self._cells_read[cell] = [
            (name, choice_in(name, known)) for name in names if name_key(name) in known or name_key(name) not in _NOBODY
        ]
        return self._cells_read[cell]

    def _as_answered(self, name: str) -> list[str]:
        # An answer may say that "Anna|Bob" is one of them, or both.
        answer = None if counted_name(name, self._known) else self._answers.get(name_key(name))
        if answer and name_key(answer) == SEPARATE:
            self._known[name_key(name)] = name
        elif answer:
            return [] if name_key(answer) == IGNORE else [part.strip() for part in answer.split("+")]
        return [name]

    def _all_items(self, candidate: Candidate) -> list[tuple[str, Choice | None]]:
        return [item for text in candidate.texts() for item in self._items(candidate, text)]

    def _claims(self, candidate: Candidate, tables: Sequence[SheetTable]) -> bool:
        """Only a column that names what the workbook lists is read, since "Operator" may just say who was there."""
        table = candidate.table
        is_listing = table.kind == MACHINES and is_named_resources(table.grid) and not candidate.is_sure
        if is_listing or (candidate.is_claimed(self._findings) and not candidate.column.chosen):
            return False
        items = self._all_items(candidate)
        found = [choice[0][0] for _, choice in items if choice]
        used = self._used.keys() - self._skill_names.keys()
        has_sheet = any(table.kind == RESOURCES and is_named_resources(table.grid) for table in tables)
        if candidate.is_sure:
            is_meant = (has_sheet and candidate.has_template_heading) or bool(self._skills)
            is_read = is_meant or 2 * len(found) >= len(items) or any(key not in used for key in found)
        else:
            used |= {pool_key(name) for name in self._used.values()} - self._skill_names.keys()
            is_read = 2 * sum(key not in used for key in found) >= len(items) > 0
        if candidate.column.chosen and not has_sheet and all(key in self._invented for key in found):
            self._take_as_listed([name for name, choice in items if not choice])
        if is_read or candidate.column.chosen:
            candidate.claim(self._findings)
        return is_read or candidate.column.chosen

    def _take_as_listed(self, texts: list[str]) -> None:
        self._findings.notice("There is no Resources sheet, so the shop has one of each resource that is needed")
        names = [part if "%" not in part else bare_name(part) for text in texts for part in alternatives_in(text)]
        self._invented |= {name_key(name): name for name in names}
        self._known = self._invented | self._known
        self._cells_read.clear()

    def _choices(self) -> list[Choice]:
        choices = [choice for candidate in self.columns for _, choice in self._all_items(candidate) if choice]
        return list(dict.fromkeys([*choices, *(choice for name in self.joint for choice in self.joined_to(name))]))

    def _share_out(self, listing: list[Row]) -> list[Row]:
        """Add the rows that are resources, and return those that are machines."""
        pools = {pool_key(name) for name in self._used.values()}
        on_machines = {name_key(row.text("machine")) for row in listing if row.table.kind == MACHINES}
        on_resources = {name_key(row.text("machine")) for row in listing if row.table.kind == RESOURCES}
        needed = (self._needed.keys() - (self._skill_names.keys() & on_machines)) | self._skills.keys()
        used_sheets = {row.table.grid.name for row in listing if name_key(row.text("machine")) in needed}
        machine_rows = []
        for row in listing:
            key, grid = name_key(row.text("machine")), row.table.grid
            if row.table.kind == MACHINES:
                is_resource = key in needed and key not in on_resources
                is_machine = not is_resource or key in self._used or key in pools
            elif is_named_resources(grid) or grid.name in used_sheets:
                is_machine = key not in on_machines and (key in self._used or (key in pools and key not in needed))
                is_resource = key in needed or not is_machine
            else:
                self._findings.notice("Sheets not used, since no step needs what they list", quoted(grid.name))
                continue
            machine_rows += [row] if is_machine else []
            if is_resource:
                self._add_listed(self._with_count(row))
        return machine_rows

    def _with_count(self, row: Row) -> Row:
        """Among machines, a heading such as Capacity is no count. For a resource it is."""
        for column in () if "count" in row.columns else row.table.all(""):
            if not column.chosen and heading_of(column.heading, RESOURCES).role == "count":
                self._findings.notice("For resources, the count is", quoted(column.heading))
                Candidate(row.table, replace(column, role="count"), True).claim(self._findings)
                return replace(row, columns={**row.columns, "count": column})
        return row

    def _add_listed(self, row: Row) -> None:
        name, count = row.text("machine"), self._cells.number(row, "count") if row.has("count") else 1
        key, place = name_key(name), row.place("machine")
        if key in self._skills and key in self._positions and count == 1:  # A row for each skill.
            self.rows.append((row, self._positions[key]))
            return
        if not name or key in self._positions:
            self._findings.fault(
                f"resource {quoted(name)} is listed twice" if name else "the resource is missing", place
            )
            return
        if (count % 1 or not 1 <= count <= MAX_UNITS) and not self._findings.has_fault_at(row.place("count")):
            if count == 0 and key not in self._needed:
                row.skip("a count of 0", self._findings)
                return
            self._findings.fault(f"the count must be a whole number from 1 to {MAX_UNITS:,}", row.place("count"))
            count = 1 if key in self._skills or key in self._shared else count
        first = len(self.resources)
        self._add(name, int(count) or MAX_UNITS, place)
        self.rows += [(row, position) for position in range(first, len(self.resources))]

    def _add(self, name: str, count: int, place: str) -> None:
        """Several who have skills, or are shared, become people with numbers: one person does a whole phase."""
        key, skills = name_key(name), tuple(self._skills.get(name_key(name), ()))
        if not (skills or key in self._shared or key in self._skill_names):
            added = [Resource(name, count)]
        elif count == 1:
            added = [Resource(name, is_person=True, skills=skills or (name,) * (key in self._skill_names))]
        else:
            skills = (name, *(skill for skill in skills if name_key(skill) != key))
            added = [Resource(f"{name} {k + 1}", is_person=True, skills=skills) for k in range(min(count, MAX_UNITS))]
        for resource in added:
            if len(self.resources) == MAX_RESOURCES:
                self._findings.fault(f"the resources are past the limit of {MAX_RESOURCES:,}", place)
            if name_key(resource.name) in self._positions:
                self._findings.fault(f"resource {quoted(resource.name)} is listed twice", place)
            for skill in resource.skills:
                self._groups.setdefault(name_key(skill), []).append(len(self.resources))
            self._positions[name_key(resource.name)] = len(self.resources)
            self.resources.append(resource)

    def _find_people(self, choices: list[Choice]) -> None:
        """Those in a choice such as "Anna|Bob" are people too. Each has as many parts as their shares need."""
        for choice in (choice for choice in choices if len(choice) > 1 or _has_share(choice)):
            denominator = lcm(*(amount.denominator for _, amount in choice))
            for position in (position for key, _ in choice for position in self.members(key)):
                if (resource := self.resources[position]).is_person or resource.count == 1:
                    parts = min(lcm(resource.count, denominator), FINEST_SHARE)
                    self.resources[position] = replace(resource, count=parts, is_person=True)

    def _doubt(self, name: str, candidate: Candidate, place: str) -> None:
        parts = alternatives_in(name)
        unknown = next((part for part in parts or [name] if not choice_in(part, self._known)), "")
        if not unknown:
            answers = [f"{name}={mark.join(parts)}" for mark in "|+"]
            self._findings.ask(f"{quoted(name)} could mean any one of them, or all.", place, "machines", answers)
            return
        names = list(dict.fromkeys([*self._skill_names.values(), *(each.name for each in self.resources)]))
        likely = NameFinder(names[:200]).suggested(bare_name(unknown))
        if unknown != name or (candidate.is_sure and self.rows and not candidate.column.chosen):
            hint = f"is it {quoted(likely[0])}?" if likely else f"the shop has {listed(map(quoted, names)) or 'none'}"
            missing = "nobody has the skill or the name" if self._skills else "there is no resource"
            self._findings.fault(f"{missing} {quoted(bare_name(unknown))}; {hint}", place)
        else:
            answers = [f"{name}={meaning}" for meaning in (*likely[:3], SEPARATE, IGNORE)]
            self._findings.ask(f"{quoted(name)} is not listed as a resource.", place, "machines", answers)


def _has_share(choice: Choice) -> bool:
    return any(amount.denominator > 1 for _, amount in choice)
