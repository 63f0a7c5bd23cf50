"""Who and what a step needs on each of its machines, for its setup and for its run."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import product

from .....model.shop.crews import MAX_CREWS, crews_of
from .....model.shop.instance import Mode, Need, Role
from ...files.grid import text_of
from ...layout.rows import Row
from ...layout.rule_columns import NEED_ROLES, Candidate
from ...report import Findings
from ...values.needs import Choice
from ...vocabulary import MACHINES, heading_core
from ..machines import written_in
from ..resources import Resources
from .routes import Route

_Wanted = Counter[Role]
"""How many times each role is to be filled."""
_Staffing = tuple[tuple[Need, ...], tuple[Role, ...]]


class NeedReader:
    def __init__(self, resources: Resources, findings: Findings) -> None:
        self._resources, self._fleet, self._findings = resources, resources.fleet, findings
        self._own = [each for each in resources.columns if each.table.kind != MACHINES]
        self._defaults = [each for each in resources.columns if each.table.kind == MACHINES]
        self._staffings: dict[object, list[_Staffing]] = {}

    def staffed(self, route: Route, modes: Iterable[Mode], rows: Mapping[int, Row]) -> tuple[Mode, ...]:
        """`rows` has the row that names each machine."""
        resources, modes = self._resources, tuple(modes)
        if not (resources.columns or resources.twins or resources.joint):
            return modes
        first = next((row.index for row in rows.values()), 0)
        # Most steps repeat another's cells. Those with a fault are read each time, so that every cell is named.
        own = [
            (*written_in(row), *(each.text(row) or _is_given(each, row) for each in self._own))
            for row in (*{row.index: row for row in rows.values()}.values(), *route.job_rows)
        ]
        key, faults = (
            (*((machine, row.index - first) for machine, row in rows.items()), *own),
            self._findings.fault_count,
        )
        staffings = self._staffings.get(key) or self._read(route, modes, rows)
        if self._findings.fault_count == faults:
            self._staffings[key] = staffings
        return tuple(
            mode._replace(needs=needs, roles=roles) if needs or roles else mode
            for mode, (needs, roles) in zip(modes, staffings, strict=True)
        )

    def _read(self, route: Route, modes: tuple[Mode, ...], rows: Mapping[int, Row]) -> list[_Staffing]:
        wanted = [self._wanted(route, rows[mode.machine], mode.machine) for mode in modes]
        if any(own != wanted[0] for own in wanted) and self._holds_all(list(rows.values())):
            wanted = [_united(wanted)] * len(modes)
        staffed = (self._with(mode, own, rows[mode.machine]) for mode, own in zip(modes, wanted, strict=True))
        return [(mode.needs, mode.roles) for mode in staffed]

    def place(self, row: Row, machine: int) -> str:
        """The first cell that says what the row needs on that machine."""
        rows = (row, *filter(None, [self._fleet.row_of(machine)]))
        cells = (each.place(own) for own in rows for each in self._resources.columns if each.text(own))
        return next(cells, row.place("machine"))

    def _holds_all(self, rows: list[Row]) -> bool:
        """An empty cell in the row of an alternative could mean the same as in the others, or nothing."""
        for role in () if "mixed-needs" in self._findings.answers else NEED_ROLES:
            blank = [row for row in rows if not any(_is_given(c, row) for c in self._own if c.column.role == role)]
            if 0 < len(blank) < len(rows) and not any(each.column.role == role for each in self._defaults):
                cause = f"This alternative has no {role}, and another of the same step has."
                return self._findings.assumed("mixed-needs", cause, blank[0].place()) == "all"
        return "mixed-needs" in self._findings.answers and self._findings.assumed("mixed-needs", "", "") == "all"

    def _wanted(self, route: Route, row: Row, machine: int) -> _Wanted:
        cells = [(each, row) for each in self._own if each.text(row)]
        if listed := self._fleet.row_of(machine):
            cells += [(each, listed) for each in self._defaults if not self._is_replaced(each, row)]
        step = _Wanted()
        for column, own in cells:
            step = _filling(step, self._in_cell(column, own))
            self._check(step, column, own)
        held = [name for name in written_in(row) if name in self._resources.joint]
        for name in (name for name in held if machine in self._fleet.machines(self._resources.joint[name][0])):
            step |= sum(
                (self._roles(choice, False, None, row) for choice in self._resources.joined_to(name)), _Wanted()
            )
            self._check(step, None, row)
        if (twin := self._resources.twins.get(machine)) is not None:
            step |= _Wanted([Role((self._part_of(twin, Fraction(1)),))])
        job = _Wanted()
        for own, column in product(route.job_rows, self._own):
            job += self._in_cell(column, own)
            self._check(job, column, own)
        return _filling(step - job, job) if job else step

    def _in_cell(self, column: Candidate, row: Row) -> _Wanted:
        choices = self._resources.choices_in(column, row)
        return sum((self._roles(each, column.column.role == "setup needs", column, row) for each in choices), _Wanted())

    def _is_replaced(self, default: Candidate, row: Row) -> bool:
        """By the step's column of that heading or, without one, by any that means the same. A tool replaces nobody."""
        own = [each for each in self._own if each.column.role == default.column.role]
        alike = [each for each in own if heading_core(each.column.heading) == heading_core(default.column.heading)]
        return any(_is_given(each, row) for each in alike or own if alike or each.is_sure or not _names_things(each))

    def _roles(self, choice: Choice, for_setup: bool, column: Candidate | None, row: Row) -> _Wanted:
        """Among people, a number before a choice holds for all of it: "2 Anna|Bob|Cy"."""
        resources, first = self._resources, choice[0][1]
        members = [(position, amount) for key, amount in choice for position in resources.members(key)]
        name = resources.group_name(choice[0][0]) if len(choice) == 1 else ""
        times = 1
        if len(members) == 1 or all(resources.resources[position].is_person for position, _ in members):
            times = int(first) if first.denominator == 1 else 1
            members = [(position, amount if times == 1 else Fraction(1)) for position, amount in members]
        among = {position: self._part_of(position, amount) for position, amount in members if amount}
        if any(need.units > resources.resources[need.resource].count for need in among.values()):
            cause = "a share of one person is 100% at most, and a choice cannot take more than the shop has"
            self._findings.fault(cause, _place(column, row))
            return _Wanted()
        return _Wanted({Role(tuple(among.values()), for_setup, name): times} if among and times else {})

    def _part_of(self, position: int, amount: Fraction) -> Need:
        resource = self._resources.resources[position]
        return Need(position, max(1, int(amount * resource.count)) if resource.is_person else int(amount))

    def _check(self, wanted: _Wanted, column: Candidate | None, row: Row) -> None:
        for role, times in wanted.items():
            own = [self._resources.resources[resource] for resource, _ in role.among]
            if times > (most := sum(1 if each.is_person else each.count for each in own)):
                name = role.name or " or ".join(each.name for each in own)
                self._findings.fault(f"it needs {times} of {name}, and the shop has {most}", _place(column, row))

    def _with(self, mode: Mode, wanted: _Wanted, row: Row) -> Mode:
        needs, roles = list[Need](), list[Role]()
        for role, times in wanted.items():
            position = role.among[0].resource
            if len(role.among) > 1 or self._resources.resources[position].is_person:
                roles += [role] * min(times, len(role.among))
            elif role.for_setup:
                roles.append(role._replace(among=(Need(position, times),)))
            else:
                needs.append(Need(position, times))
        mode = mode._replace(needs=tuple(sorted(needs)), roles=tuple(sorted(roles, key=_setup_first)))
        if roles and not 0 < len(crews := crews_of(mode)) <= MAX_CREWS:
            cause = f"it can be staffed in more ways than the limit of {MAX_CREWS:,}"
            cause = cause if crews else "it needs more people at once than the shop has with those skills"
            self._findings.fault(cause, self.place(row, mode.machine))
        return mode


def _setup_first(role: Role) -> tuple[bool, tuple[Need, ...]]:
    return not role.for_setup, role.among


def _place(column: Candidate | None, row: Row) -> str:
    return column.place(row) if column else row.place("machine")


def _is_given(column: Candidate, row: Row) -> bool:
    """ "None" is an answer here, though elsewhere it is an empty cell."""
    is_none = row.table is column.table and text_of(row.at(column.column.index)).lower() == "none"
    return is_none or bool(column.text(row))


def _names_things(column: Candidate) -> bool:
    things = ("tool", "fixture", "jig", "mould", "mold", "die", "equip", "herramienta", "util", "molde")
    return heading_core(column.column.heading).startswith(things)


def _united(each: Iterable[_Wanted]) -> _Wanted:
    total = _Wanted()
    for own in each:
        total |= own
    return total


def _filling(wanted: _Wanted, more: _Wanted) -> _Wanted:
    """With what another column adds. Bob under "Operator" is the Grinder that the step needs, and no second person."""
    wanted, more, filled = +wanted, +more, _Wanted()
    for one, other in product(wanted, more):
        named, choice = sorted((one, other), key=lambda role: (len(role.among), role.name))
        fitting = tuple(need for need in choice.among if need.resource == named.among[0].resource)
        is_person = len(named.among) == 1 and not named.name and (choice.name or len(choice.among) > 1)
        if is_person and fitting and one.for_setup == other.for_setup and wanted[one] and more[other]:
            wanted[one] -= 1
            more[other] -= 1
            filled[choice._replace(among=fitting)] += 1
    return wanted + more + filled
