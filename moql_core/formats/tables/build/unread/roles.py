"""The roles that a column could have, by what its cells hold."""

from __future__ import annotations

from collections.abc import Iterable

from ...layout.rule_columns import LINK_ROLES, NEED_ROLES, is_headed
from ...layout.table import Column, SheetTable
from ...vocabulary import (
    AMOUNT_ROLES,
    FLAG_ROLES,
    OPERATIONS,
    ROLES,
    ROUTINGS,
    TIME_ROLES,
    heading_of,
    role_words,
    words_of,
)
from .contents import Content

TIMES = ("wait", "setup", "lag", "remaining", "duration", "run time", "due", "release", "fixed start", "cycle")
HOURS = ("break", "break from", "break to", "from", "to", "start", "available from", "time")
# The likeliest first. A table is offered those that its kind has.
ROLES_BY_CONTENT = {
    Content.DATES: ("due", "release", "fixed start", "to", "from", "date", "last date", "start", "available from"),
    Content.TIMES: (*TIMES, *HOURS),
    Content.LINKS: (*LINK_ROLES, "from family", "to family"),
    Content.MACHINES: ("alternative", "machine", "needs"),
    Content.RESOURCES: ("needs", "setup needs", "skills", "resource"),
    Content.NUMBERS: (
        "quantity",
        *TIMES,
        "weight",
        "rank",
        "step",
        "predecessors",
        "base quantity",
        "count",
        "day hours",
        *AMOUNT_ROLES,
        *HOURS,
        "spread",
    ),
    Content.FAMILIES: ("set up for", "from family", "to family"),
    Content.STATUSES: ("status",),
    Content.TICKS: ("status", *FLAG_ROLES, "break"),
    Content.PRIORITIES: ("weight",),
    Content.UNITS: ("unit",),
    Content.ZONES: ("time zone",),
}
_BESIDE = {"wait": "extra wait", "setup": "extra time"}
_REPEATED = (*LINK_ROLES, "alternative", "needs", "setup needs", "unit", "break", "break from", "break to")


def offered_roles(table: SheetTable, column: Column, roles: Iterable[str]) -> list[str]:
    """A role that shares a word with the heading comes first. One that is taken is offered only if it is named."""
    named, words = heading_of(column.heading, table.kind).role, set(words_of(column.heading)) - {"time", "tiempo"}
    is_wide = len(table.all("machine")) > 1
    offered = []
    for role in (role for role in dict.fromkeys(roles) if role in ROLES[table.kind]):
        if role == "start" and table.kind == OPERATIONS:
            continue
        is_time = role in ("duration", "run time") and table.kind in (OPERATIONS, ROUTINGS)
        is_taken = table.has("duration", "run time", "rate") if is_time else table.has(role)
        if (
            not is_taken
            or role == named
            or role in _REPEATED
            or (is_wide and role in TIME_ROLES)
            or (role == "due" and "release" in roles and "wait" not in roles)
        ):
            offered.append(role)
        if is_taken and role in _BESIDE and not is_wide:
            offered.append(_BESIDE[role])
    is_rule = {role: role in (*LINK_ROLES, *NEED_ROLES) and is_headed(column.heading, role) for role in offered}
    return sorted(offered, key=lambda r: not (is_rule[r] or r == named or words & role_words(r, table.kind)))
