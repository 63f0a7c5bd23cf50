"""What a shop is made of. All times are whole ticks."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from .timeline import Span


class Option(NamedTuple):
    """A machine that can do an operation, and how long it takes there."""

    machine: int
    duration: int


class Need(NamedTuple):
    """So many of a resource, held from an operation's start to its end."""

    resource: int
    units: int = 1


class Step(NamedTuple):
    """An operation, by its job and its position in that job."""

    job: int
    step: int


class Pin(NamedTuple):
    """An operation must run on this machine and, if there is a `start`, then. `frozen` ones come from a freeze."""

    machine: int
    start: int | None = None
    frozen: bool = False


class Planned(NamedTuple):
    """An operation's place in the baseline, in this shop's terms. Times before the shop's start are 0.

    `machine` is None if the shop no longer has it. `rank` rises with the baseline's starts, and never ties.
    """

    machine: int | None
    start: int
    end: int
    rank: int


@dataclass(frozen=True, slots=True)
class Operation:
    """One step of a job. `wait` is elapsed time after it, on no machine. `label` is the planner's name for the step.

    It follows the step listed before it, unless `follows_previous` is off, and also the steps in `after`, of any job.
    A `release` holds back this step alone. An operation `in_progress` follows nothing, has one option with the
    remaining time, and goes first there. One that takes no time has no changeover, and holds no resource.
    """

    options: tuple[Option, ...]
    wait: int = 0
    label: str = ""
    in_progress: bool = False
    release: int = 0
    family: str = ""
    needs: tuple[Need, ...] = ()
    after: tuple[Step, ...] = ()
    follows_previous: bool = True
    pin: Pin | None = None
    planned: Planned | None = None


@dataclass(frozen=True, slots=True)
class Job:
    """`release` and `due` are working time. `due_date` keeps the date as given, which may fall in closed time.

    `weight` multiplies its tardiness, and is in parts of the shop's `weight_scale`.
    """

    name: str
    operations: tuple[Operation, ...]
    release: int = 0
    due: int | None = None
    due_date: datetime | None = None
    weight: int = 1


@dataclass(frozen=True, slots=True)
class Machine:
    """`downtime` is in working time. `set_up_for` is the family that it holds at the start, if that is known."""

    name: str
    downtime: tuple[Span, ...] = ()
    set_up_for: str = ""


class Absence(NamedTuple):
    """Some of a resource's units are away, in working time. Work does not pause for it: there is less to share."""

    begin: int
    end: int
    units: int = 1


@dataclass(frozen=True, slots=True)
class Resource:
    """Operators, tools or fixtures of one kind. Work that needs them pauses over their `downtime` and off-shift."""

    name: str
    count: int = 1
    downtime: tuple[Span, ...] = ()
    absences: tuple[Absence, ...] = ()


class Changeover(NamedTuple):
    """The time to set a machine up from one family to another. None or an empty name means any."""

    machine: int | None
    source: str
    target: str
    time: int
