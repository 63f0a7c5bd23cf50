"""Edits of a plan by hand, each as a function from the history as it is then to the next. No Streamlit here."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, TypeVar

from msgspec import Struct

from ...charts.editable_gantt import tick_at
from ...model.errors import InputError
from ...model.plan.schedule import Schedule
from ...model.shop.instance import Instance
from ...planning.editing.pinning import PinKind, load_fellows, operation_name, pinned
from ...planning.editing.retiming import EditablePlan, Move, Retimed
from ...text.phrases import counted

Value = TypeVar("Value")
MAX_UNDO = 50
MAX_SENDERS = 50
_PINS = {"none": PinKind.FREE, "machine": PinKind.MACHINE, "time": PinKind.TIME}


class Edit(Struct, frozen=True):
    """What the user did, to the plan with that `token`, as drawn at that `revision`. Each chart numbers its edits.

    `at` is a place on the time axis, which is `dated` or not. A drop may be `into` another operation's load.
    """

    number: int
    revision: int
    token: str
    kind: Literal[
        "drop",
        "start",
        "transfer",
        "earlier",
        "later",
        "up",
        "down",
        "pin",
        "pin order",
        "compact",
        "undo",
        "redo",
        "resume",
    ]
    operation: int = 0
    machine: int = 0
    at: float = 0.0
    dated: bool = False
    pin: Literal["none", "machine", "time"] = "none"
    into: int | None = None


@dataclass(frozen=True)
class PlanEdits:
    """`plan` is the latest, and `origin` the one that the edits began with. The latest step to undo comes last."""

    plan: Schedule | None = None
    origin: Schedule | None = None
    undo: tuple[Schedule, ...] = ()
    redo: tuple[Schedule, ...] = ()
    revision: int = 0
    seen: Mapping[str, Schedule] = field(default_factory=dict)
    """The plans since the origin, by token. A quick edit is made on a chart that does not show the one before yet."""
    received: Mapping[str, int] = field(default_factory=dict)
    """The number of each chart's latest edit."""
    note: str = ""
    is_refusal: bool = False

    def shows(self, schedule: Schedule) -> bool:
        """Whether that is the latest plan. A token leaves out names, due dates and the baseline."""
        if self.plan is None or token_of(self.plan) != token_of(schedule):
            return False
        return _is_same_shop(self.plan.instance, schedule.instance)

    def can_resume(self, schedule: Schedule) -> bool:
        """Whether there is an edited plan of the same shop to go back to."""
        return self.plan is not None and bool(self.undo) and _is_same_shop(self.plan.instance, schedule.instance)


def _is_same_shop(one: Instance, other: Instance) -> bool:
    """A saved shop stays the same under another name, other pins or another published plan."""
    if one.origin and other.origin:
        return (one.origin.shop, one.origin.content) == (other.origin.shop, other.origin.content)
    return one is other or one == other


def token_of(schedule: Schedule) -> str:
    """Equal for the same times and machines in a shop with the same rules."""
    parts = schedule.instance.fingerprint.encode(), schedule.decisions
    return hashlib.sha256(b"".join(parts)).hexdigest()[:16]


def with_edit(edits: PlanEdits, drawn: Schedule, sender: str, edit: Edit) -> PlanEdits:
    """`drawn` is the plan that the sender was last given. An edit that arrives again changes nothing."""
    if edit.number <= edits.received.get(sender, 0):
        return edits
    edits = replace(edits, received=_latest(edits.received, sender, edit.number, MAX_SENDERS))
    try:
        return _applied(edits, drawn, edit)
    except InputError as error:
        return refused(edits, error)


def refused(edits: PlanEdits, error: InputError) -> PlanEdits:
    return replace(edits, note=f"Nothing changed: {error}.", is_refusal=True)


def with_plan(edits: PlanEdits, plan: Schedule) -> PlanEdits:
    return replace(edits, plan=plan, seen=_latest(edits.seen, token_of(plan), plan, MAX_UNDO))


def _applied(edits: PlanEdits, drawn: Schedule, edit: Edit) -> PlanEdits:
    if edit.kind == "resume":
        if not edits.can_resume(drawn):
            raise InputError("the shop has changed since that plan was edited")
        return _told(edits, "This is the plan that you last edited.")
    is_behind = edit.revision < edits.revision and edit.token in edits.seen
    if not (is_behind or (edits.shows(drawn) and edit.token == token_of(drawn))):
        if edit.token != token_of(drawn):
            raise InputError("another plan has been chosen meanwhile")
        edits = with_plan(PlanEdits(origin=drawn, revision=edits.revision, received=edits.received), drawn)
    latest = edits.plan or drawn
    if edit.kind == "undo":
        if not edits.undo:
            raise InputError("there is nothing to undo")
        edits = replace(with_plan(edits, edits.undo[-1]), undo=edits.undo[:-1], redo=(*edits.redo, latest))
        return _told(edits, "The last edit is undone.")
    if edit.kind == "redo":
        if not edits.redo:
            raise InputError("there is nothing to redo")
        edits = replace(with_plan(edits, edits.redo[-1]), redo=edits.redo[:-1], undo=(*edits.undo, latest))
        return _told(edits, "The edit is made again.")
    plan, note = _changed(latest, edits.seen[edit.token], edit)
    if not edits.shows(plan):
        edits = replace(with_plan(edits, plan), undo=(*edits.undo, latest)[-MAX_UNDO:], redo=())
    return _told(edits, note)


def _changed(latest: Schedule, seen: Schedule, edit: Edit) -> Retimed:
    instance = latest.instance
    named = edit.operation, edit.into or 0
    if not (
        all(0 <= index < len(instance.operations) for index in named) and 0 <= edit.machine < len(instance.machines)
    ):
        raise InputError("the shop has no such operation or machine")
    if edit.kind in ("pin", "pin order"):
        return _pinned(latest, edit)
    plan = EditablePlan(latest)
    if edit.kind == "compact":
        return Retimed(plan.without_gaps(), "Every operation that is free to move starts as early as it can.")
    if edit.kind == "drop":
        tick = tick_at(seen, edit.dated, edit.at)
        return plan.moved(
            (plan if seen is latest else EditablePlan(seen)).drop(edit.operation, edit.machine, tick, edit.into)
        )
    return plan.moved(_move(plan, seen, edit))


def _move(plan: EditablePlan, seen: Schedule, edit: Edit) -> Move:
    operation, machine = edit.operation, plan.placements[edit.operation].machine
    if edit.kind == "start":
        return plan.start_at(operation, tick_at(seen, edit.dated, edit.at))
    if edit.kind == "transfer":
        return plan.transfer(operation, edit.machine)
    if edit.kind in ("earlier", "later"):
        return plan.shift(operation, later=edit.kind == "later")
    able = [mode.machine for mode in plan.instance.operations[operation].modes]
    beyond = [other for other in able if (other > machine if edit.kind == "down" else other < machine)]
    if not beyond:
        side = "below" if edit.kind == "down" else "above"
        raise InputError(f"no machine {side} can do {operation_name(plan.instance, operation)}")
    return plan.transfer(operation, min(beyond, key=lambda other: abs(other - machine)))


def _pinned(plan: Schedule, edit: Edit) -> Retimed:
    instance, kind = plan.instance, _PINS[edit.pin]
    job = instance.steps[edit.operation].job
    if edit.kind == "pin order":
        chosen, name = range(*instance.first_operations[job : job + 2]), f"Every step of {instance.jobs[job].name}"
    else:
        chosen, name = range(edit.operation, edit.operation + 1), operation_name(instance, edit.operation)
    what = {"none": "free to move", "machine": "pinned to its machine", "time": "pinned to its machine and time"}
    others = len(load_fellows(plan, chosen, kind))
    also = f" So {'is' if others == 1 else 'are'} {counted(others, 'other step')} in the same load." if others else ""
    return Retimed(pinned(plan, chosen, kind), f"{name} is {what[edit.pin]}.{also}")


def _told(edits: PlanEdits, note: str) -> PlanEdits:
    return replace(edits, revision=edits.revision + 1, note=note, is_refusal=False)


def _latest(entries: Mapping[str, Value], key: str, value: Value, most: int) -> dict[str, Value]:
    others = [entry for entry in entries.items() if entry[0] != key]
    return dict([*others, (key, value)][-most:])
