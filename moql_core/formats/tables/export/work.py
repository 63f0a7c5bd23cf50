"""The cells that say what a step takes on each of its machines: times, pieces, people, and how it runs."""

from __future__ import annotations

from collections import Counter, defaultdict
from fractions import Fraction

from ....model.shop.instance import Instance, Mode, Need, Operation, Role
from ..files.grid import Cell, name_key
from ..layout.rule_columns import NEED_ROLES
from ..values.machine_names import escaped
from ..values.numbers import exact_text

TIMES = ("duration", "setup", "run time", "cycle")
Cells = dict[str, Cell]
"""By role."""


class WorkWriter:
    def __init__(self, instance: Instance) -> None:
        self._instance, self._resources = instance, instance.resources
        self._has_parts = any(mode.setup or mode.cycle for op in instance.operations for mode in op.modes)
        self._skilled = defaultdict[str, set[int]](set)
        for position, resource in enumerate(instance.resources):
            for skill in resource.skills:
                self._skilled[name_key(skill)].add(position)

    def rows(self, operation: Operation, has_number: bool) -> list[Cells]:
        """One for all its machines if that can say it. Several need the step's number to hold them together."""
        each = [self._cells(operation, mode) for mode in operation.modes]
        names = [escaped(self._instance.machines[mode.machine].name) for mode in operation.modes]
        differing = {role for cells in each for role in cells if cells[role] != each[0][role]}
        if differing and (has_number or not differing <= set(TIMES)):
            for cells in each:
                cells |= {role: "nobody" for role in differing & set(NEED_ROLES) if not cells[role]}
            return [{"machine": name, **cells} for name, cells in zip(names, each, strict=True)]
        listed = {role: " | ".join(exact_text(cells[role] or 0.0) for cells in each) for role in differing}
        return [{"machine": " | ".join(names), **each[0], **listed}]

    def _cells(self, operation: Operation, mode: Mode) -> Cells:
        def span(ticks: float) -> float:
            return ticks / self._instance.scale

        in_pieces = operation.quantity and (self._has_parts or operation.done or operation.transfer)
        is_all_cycle = mode.cycle and mode.cycle == mode.run
        return {
            "duration": "" if in_pieces else span(mode.duration),
            "setup": span(mode.setup) or "",
            "run time": span((mode.run - mode.cycle) / operation.quantity) if in_pieces and not is_all_cycle else "",
            "cycle": span(mode.cycle) or "",
            "remaining": span(mode.duration) if operation.in_progress or operation.done else "",
            "needs": self._needs(mode.needs, [role for role in mode.roles if not role.for_setup]),
            "setup needs": self._needs((), [role for role in mode.roles if role.for_setup]),
            "unattended": "yes" * mode.unattended,
            "no pause": "yes" * mode.no_pause,
        }

    def _needs(self, needs: tuple[Need, ...], roles: list[Role]) -> str:
        filled = [f"{times} " * (times > 1) + self._role(role) for role, times in Counter(roles).items()]
        return "; ".join([*(self._amount(need) + self._resources[need.resource].name for need in needs), *filled])

    def _role(self, role: Role) -> str:
        amounts = [self._amount(need) for need in role.among]
        if len(set(amounts)) == 1 and {need.resource for need in role.among} == self._skilled.get(name_key(role.name)):
            return amounts[0] + role.name
        whole = "100% " if "%" in amounts[0] or "/" in amounts[0] else ""
        names = (self._resources[need.resource].name for need in role.among)
        return "|".join((amount or whole) + name for amount, name in zip(amounts, names, strict=True))

    def _amount(self, need: Need) -> str:
        resource = self._resources[need.resource]
        share = Fraction(need.units, resource.count if resource.is_person else 1)
        if share.denominator == 1:
            return f"{share} " * (share != 1)
        return f"{share} " if share.denominator in (3, 6, 7, 9) else f"{float(100 * share):.9g}% "
