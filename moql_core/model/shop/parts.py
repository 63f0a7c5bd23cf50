"""What a shop is made of. All times are whole ticks, and `fields.py` explains the annotations."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Annotated, NamedTuple

from ..time.timeline import Span
from .fields import Digests, Field, Holds, aside


class Need(NamedTuple):
    """So many of a resource."""

    resource: Annotated[int, Field("resource", Holds.RESOURCE, Digests.SPELLED_RULE | Digests.WITH_PHASES)]
    units: Annotated[int, Field("units", Holds.PLAIN, Digests.SPELLED_RULE | Digests.WITH_PHASES)] = 1


class Role(NamedTuple):
    """Any one of `among` is needed. `name` is the skill, if they were found by one."""

    among: Annotated[tuple[Need, ...], Field("among", Holds.PARTS, Digests.RULE)]
    for_setup: Annotated[bool, Field("for_setup", Holds.PLAIN, Digests.RULE)] = False
    name: Annotated[str, aside("name")] = ""


class Crew(NamedTuple):
    """All that an operation holds beside its machine, once everyone is chosen.

    If the two are `apart`, `setup` is held for the changeover and the setup, and `run` for the run alone. Otherwise
    they are equal, and held from the start to the end.
    """

    setup: Annotated[tuple[Need, ...], Field("setup", Holds.PARTS, Digests.NONE)] = ()
    run: Annotated[tuple[Need, ...], Field("run", Holds.PARTS, Digests.NONE)] = ()
    apart: Annotated[bool, aside("apart")] = False


class Mode(NamedTuple):
    """One way to do an operation: on which machine, for how long, and with what.

    Its `duration` is the `setup` and then the run. Of the run, `cycle` is the part that any quantity takes.
    Once a role is for the setup, all else is held for the run only.
    """

    machine: Annotated[int, Field("machine", Holds.MACHINE, Digests.SPELLED_RULE)]
    duration: Annotated[int, Field("duration", Holds.LENGTH, Digests.SPELLED_RULE)]
    needs: Annotated[tuple[Need, ...], Field("needs", Holds.PARTS, Digests.SPELLED_RULE | Digests.WITH_PHASES)] = ()
    setup: Annotated[int, Field("setups", Holds.LENGTH, Digests.WITH_PHASES)] = 0
    cycle: Annotated[int, Field("cycles", Holds.LENGTH, Digests.WITH_PHASES)] = 0
    roles: Annotated[tuple[Role, ...], Field("roles", Holds.PARTS, Digests.RULE)] = ()
    unattended: Annotated[bool, Field("unattended", Holds.PLAIN, Digests.RULE)] = False
    no_pause: Annotated[bool, Field("no_pause", Holds.PLAIN, Digests.RULE)] = False

    @property
    def run(self) -> int:
        return self.duration - self.setup


class Step(NamedTuple):
    """An operation, by its job and its position in that job."""

    job: Annotated[int, Field("job", Holds.JOB, Digests.SPELLED_RULE)]
    step: Annotated[int, Field("step", Holds.PLAIN, Digests.SPELLED_RULE)]


class Link(NamedTuple):
    """The operation that has it starts only once `before` has ended and waited. That may be of any job.

    None stands for the step listed before it, if there is one.
    """

    before: Annotated[Step | None, Field("before", Holds.PART, Digests.SPELLED_RULE)] = None


PREVIOUS = Link()
_AMOUNTS = "quantity", "done", "transfer", "load_size"


def links_from(steps: Iterable[Step], previous: bool = True) -> tuple[Link, ...]:
    return (PREVIOUS,) * previous + tuple(map(Link, steps))


class Pin(NamedTuple):
    """An operation must run on this machine and, if there is a `start`, then. `frozen` ones come from a freeze."""

    machine: Annotated[int, Field("machine", Holds.MACHINE, Digests.SPELLED)]
    start: Annotated[int | None, Field("start", Holds.APPOINTMENT, Digests.SPELLED)] = None
    frozen: Annotated[bool, aside("frozen")] = False


class Planned(NamedTuple):
    """An operation's place in the baseline, in this shop's terms. Times before the shop's start are 0.

    `machine` is None if the shop no longer has it. `rank` rises with the baseline's starts, and never ties.
    With phases it has its `crew`, unless one of them has left, and the elapsed time from its start to its run's.
    """

    machine: Annotated[int | None, Field("machine", Holds.MACHINE, Digests.NONE)]
    start: Annotated[int, Field("start", Holds.MOMENT, Digests.NONE)]
    end: Annotated[int, Field("end", Holds.MOMENT, Digests.NONE)]
    rank: Annotated[int, aside("rank")]
    crew: Annotated[Crew | None, Field("crew", Holds.PART, Digests.NONE)] = None
    run_after: Annotated[int, Field("run_after", Holds.LENGTH, Digests.NONE)] = 0


@dataclass(frozen=True, slots=True)
class Operation:
    """One step of a job. `wait` is elapsed time after it, on no machine. `label` is the planner's name for the step.

    The wait is no part of a link: it holds back all that follows, and also the end of the job.
    A `release` holds back this step alone. An operation `in_progress` follows nothing, has one mode with the
    remaining time, and goes first there. One that takes no time has no changeover, and holds no resource.

    `quantity` is the pieces still to make, or 0 if that is not known, and `done` the good ones made so far. With a
    `transfer`, its job's next steps may start once so many are made. `details` are headings and texts for the floor.
    The run of one in progress waits until the elapsed time `run_from`.
    """

    modes: Annotated[tuple[Mode, ...], Field("options", Holds.PARTS, Digests.SPELLED_RULE)]
    wait: Annotated[int, Field("waits", Holds.LENGTH, Digests.SPELLED_RULE)] = 0
    label: Annotated[str, Field("labels", Holds.PLAIN, Digests.CONTENT)] = ""
    in_progress: Annotated[bool, Field("in_progress", Holds.PLAIN, Digests.SPELLED_RULE)] = False
    release: Annotated[int, Field("releases", Holds.HOLD, Digests.SPELLED_RULE)] = 0
    family: Annotated[str, Field("families", Holds.PLAIN, Digests.SPELLED_RULE)] = ""
    links: Annotated[tuple[Link, ...], Field("links", Holds.PARTS, Digests.SPELLED_RULE)] = (PREVIOUS,)
    pin: Annotated[Pin | None, Field("pins", Holds.PART, Digests.SPELLED)] = None
    planned: Annotated[Planned | None, Field("baseline", Holds.PART, Digests.NONE)] = None
    quantity: Annotated[float, Field("quantities", Holds.PLAIN, Digests.WITH_PHASES)] = 0.0
    done: Annotated[float, Field("pieces_done", Holds.PLAIN, Digests.WITH_PHASES)] = 0.0
    transfer: Annotated[float, Field("transfers", Holds.PLAIN, Digests.RULE)] = 0.0
    load_size: Annotated[float, Field("load_sizes", Holds.PLAIN, Digests.RULE)] = 1.0
    part: Annotated[str, aside("parts")] = ""
    details: Annotated[tuple[tuple[str, str], ...], aside("details")] = ()
    spread: Annotated[float | None, aside("spreads")] = None
    run_from: Annotated[int, Field("runs_from", Holds.LENGTH, Digests.RULE)] = 0

    def __post_init__(self) -> None:
        for name in _AMOUNTS:  # 3 and 3.0 would give different digests.
            if type(amount := getattr(self, name)) is not float:
                object.__setattr__(self, name, float(amount))

    def mode_on(self, machine: int) -> Mode | None:
        for mode in self.modes:
            if mode.machine == machine:
                return mode
        return None

    @property
    def durations(self) -> dict[int, int]:
        """By machine."""
        return {mode.machine: mode.duration for mode in self.modes}

    @property
    def needs(self) -> tuple[Need, ...]:
        """Of its first mode. That is all that it needs only in a shop without phases; a placement has the crew."""
        return self.modes[0].needs if self.modes else ()

    @property
    def after(self) -> list[Step]:
        """The steps that its links name."""
        return [link.before for link in self.links if link.before]

    def needing(self, needs: tuple[Need, ...]) -> Operation:
        return replace(self, modes=tuple(mode._replace(needs=needs) for mode in self.modes))


@dataclass(frozen=True, slots=True)
class Job:
    """`release` and `due` are working time. `due_date` keeps the date as given, which may fall in closed time.

    `weight` multiplies its tardiness, and is in parts of the shop's `weight_scale`.
    """

    name: Annotated[str, Field("name", Holds.PLAIN, Digests.CONTENT)]
    operations: Annotated[tuple[Operation, ...], Field("steps", Holds.PARTS, Digests.SPELLED_RULE)]
    release: Annotated[int, Field("release", Holds.MOMENT, Digests.SPELLED_RULE)] = 0
    due: Annotated[int | None, Field("due", Holds.DUE, Digests.CONTENT)] = None
    due_date: Annotated[datetime | None, Field("due_date", Holds.PLAIN, Digests.CONTENT)] = None
    weight: Annotated[int, Field("weight", Holds.PLAIN, Digests.CONTENT)] = 1


@dataclass(frozen=True, slots=True)
class Machine:
    """`downtime` is in working time. `set_up_for` is the family that it holds at the start, if that is known.

    `stops` is the downtime as dates, closed time included, which an unattended run must know.
    With a `load_capacity`, steps share a load up to that sum of their load sizes.
    """

    name: Annotated[str, Field("name", Holds.PLAIN, Digests.CONTENT)]
    downtime: Annotated[tuple[Span, ...], Field("downtime", Holds.SPANS, Digests.SPELLED_RULE)] = ()
    set_up_for: Annotated[str, Field("set_up_for", Holds.PLAIN, Digests.SPELLED_RULE)] = ""
    stops: Annotated[tuple[tuple[datetime, datetime], ...], Field("stops", Holds.PLAIN, Digests.WITH_PHASES)] = ()
    load_capacity: Annotated[float, Field("load_capacity", Holds.PLAIN, Digests.RULE)] = 0.0
    spread: Annotated[float | None, aside("spread")] = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "load_capacity", float(self.load_capacity))


class Absence(NamedTuple):
    """Some of a resource's units are away, in working time. Work does not pause for it: there is less to share."""

    begin: Annotated[int, Field("begin", Holds.MOMENT, Digests.SPELLED_RULE)]
    end: Annotated[int, Field("end", Holds.MOMENT, Digests.SPELLED_RULE)]
    units: Annotated[int, Field("units", Holds.PLAIN, Digests.SPELLED_RULE)] = 1


@dataclass(frozen=True, slots=True)
class Resource:
    """Operators, tools or fixtures of one kind. Work that needs them pauses over their `downtime` and off-shift.

    One that `is_person` is a single person, whose `count` is the parts into which shares divide their attention.
    """

    name: Annotated[str, Field("name", Holds.PLAIN, Digests.CONTENT)]
    count: Annotated[int, Field("count", Holds.PLAIN, Digests.SPELLED_RULE)] = 1
    downtime: Annotated[tuple[Span, ...], Field("downtime", Holds.SPANS, Digests.SPELLED_RULE)] = ()
    absences: Annotated[tuple[Absence, ...], Field("absences", Holds.PARTS, Digests.SPELLED_RULE)] = ()
    is_person: Annotated[bool, aside("is_person")] = False
    skills: Annotated[tuple[str, ...], aside("skills")] = ()


class Changeover(NamedTuple):
    """The time to set a machine up from one family to another. None or an empty name means any."""

    machine: Annotated[int | None, Field("machine", Holds.MACHINE, Digests.SPELLED_RULE)]
    source: Annotated[str, Field("source", Holds.PLAIN, Digests.SPELLED_RULE)]
    target: Annotated[str, Field("target", Holds.PLAIN, Digests.SPELLED_RULE)]
    time: Annotated[int, Field("time", Holds.LENGTH, Digests.SPELLED_RULE)]
