"""A Run as JSON. Every schedule that is read passes the checker, and must give the figures stated."""

from __future__ import annotations

from dataclasses import replace
from typing import Annotated, NamedTuple
from zoneinfo import ZoneInfo, available_timezones

from msgspec import Meta, Struct

from ...model.errors import Fault, InputError
from ...model.front import Front
from ...model.instance import Instance
from ...model.objectives import DEFAULT_OBJECTIVES, ObjectivePair, check_applies, objective_named, objective_pair
from ...model.run import Moment, Proof, Run, Settings
from ...model.schedule import Point, Schedule
from ...model.wall_clock import followed_settings
from ..stored_json import Amount, Signed, Whole, check_length, damaged, flat, pairs
from .instance_json import StoredInstance, restored_instance, stored_instance

KIND = "moql run"
FORMAT = 5
"""docs/run-file.md says what each format added."""
MAX_HISTORY_POINTS = 200_000

Name = Annotated[str, Meta(pattern=r"^[a-z][a-z0-9_-]{0,39}\Z")]
Text = Annotated[str, Meta(pattern=r"^[^\x00-\x1f\x7f-\x9f]{0,1000}\Z")]
Limit = Annotated[int, Meta(ge=0)] | Annotated[float, Meta(ge=0)]


class SavedRun(NamedTuple):
    run: Run
    name: str
    chosen: Point | None


class StoredSettings(Struct, omit_defaults=True):
    method: Name
    parameters: dict[Name, bool | Whole | Amount | Text]
    seed: Whole
    cycles: Whole | None
    seconds: Whole | Amount | None
    schedules: Whole | None
    objectives: tuple[Name, Name] | None = None
    limits: dict[Name, Limit] = {}
    policy: Text = ""

    @property
    def oldest_format(self) -> int:
        has_text = any(isinstance(value, str) for value in self.parameters.values())
        return 4 if self.policy else 3 if self.objectives or self.limits or has_text else 1


class StoredSchedule(Struct, omit_defaults=True):
    """`machines` is left out where no operation has a choice."""

    point: tuple[Signed, Signed]
    starts: list[Whole]
    machines: list[Whole] | None = None
    found_by: Text = ""


class StoredMoment(Struct):
    cycles: Whole
    evaluations: Whole
    seconds: Amount
    points: list[Signed]


class StoredProof(Struct):
    proven: list[Signed]
    complete: bool = False


class StoredRun(Struct, omit_defaults=True):
    kind: str
    format: int
    name: str
    chosen: tuple[Signed, Signed] | None
    settings: StoredSettings
    cycles: Whole
    evaluations: Whole
    seconds: Amount
    notices: tuple[str, ...]
    proof: StoredProof | None
    instance: StoredInstance
    front: list[StoredSchedule]
    history: list[StoredMoment]
    policy: Text = ""
    agents_front: list[Signed] = []


def stored_run(run: Run, name: str, chosen: Point | None) -> StoredRun:
    """In the oldest format that holds it, so that earlier versions of MOQL open what they can."""
    instance, settings, history = stored_instance(run.instance), _stored_settings(run.settings), run.history
    while len(history) > 1 and sum(len(moment.points) for moment in history) > MAX_HISTORY_POINTS:
        history = history[::-2][::-1]
    flexible, points = max(instance.option_counts) > 1, run.front.points
    return StoredRun(
        KIND,
        max(instance.oldest_format, settings.oldest_format),
        name,
        chosen if chosen in points else None,
        settings,
        int(run.cycles),
        int(run.evaluations),
        float(run.seconds),
        run.notices,
        StoredProof(flat(sorted(run.proof.proven & set(points))), run.proof.complete) if run.proof else None,
        instance,
        [_stored_schedule(schedule, flexible) for schedule in run.front],
        [StoredMoment(int(m.cycle), int(m.evaluations), float(m.seconds), flat(m.points)) for m in history],
        run.policy,
        flat(run.agents_front),
    )


def restored_run(stored: StoredRun) -> SavedRun:
    try:
        return _restored_run(stored)
    except InputError:
        calendar = stored.instance.calendar
        if not calendar or calendar.clock or calendar.zone not in available_timezones():
            raise
    # Before format 5, a file held only the zone's name, and was planned by the computer's own rules for it.
    calendar.clock = followed_settings(ZoneInfo(calendar.zone), calendar.start.date())
    return _restored_run(stored)


def _restored_run(stored: StoredRun) -> SavedRun:
    instance, settings = restored_instance(stored.instance), _restored_settings(stored.settings)
    for objective in (*settings.objectives, *settings.limits):
        check_applies(objective, instance)
    front = _front(stored.front, instance, settings.objectives)
    if stored.chosen and stored.chosen not in front.points:
        raise damaged("chosen should be a point of the front")
    proof = Proof(frozenset(pairs(stored.proof.proven, "proof")), stored.proof.complete) if stored.proof else None
    if proof and not proof.proven.issubset(front.points):
        raise damaged("proof.proven should be points of the front")
    history = tuple(Moment(m.cycles, m.evaluations, m.seconds, pairs(m.points, "history")) for m in stored.history)
    by_agents = pairs(stored.agents_front, "agents_front")
    spent = stored.cycles, stored.evaluations, stored.seconds
    run = Run(instance, settings, front, *spent, history, stored.notices, proof, stored.policy, by_agents)
    if run.keeps_limits and any(map(settings.broken_limits, front)):
        raise damaged("its front holds a schedule that breaks the run's limits")
    return SavedRun(run, stored.name, stored.chosen)


def _stored_schedule(schedule: Schedule, flexible: bool) -> StoredSchedule:
    machines = schedule.machines.tolist() if flexible else None
    return StoredSchedule(schedule.point, schedule.starts.tolist(), machines, schedule.found_by[:1000])


def _stored_settings(settings: Settings) -> StoredSettings:
    first, second = settings.objectives
    names = None if settings.objectives == DEFAULT_OBJECTIVES else (first.name, second.name)
    budget = settings.cycles, settings.seconds, settings.schedules
    limits = {objective.name: most for objective, most in settings.limits.items()}
    parameters = {name: str(value) if isinstance(value, str) else value for name, value in settings.parameters.items()}
    return StoredSettings(settings.method, parameters, settings.seed, *budget, names, limits, str(settings.policy))


def _restored_settings(stored: StoredSettings) -> Settings:
    pair = objective_pair(stored.objectives) if stored.objectives else DEFAULT_OBJECTIVES
    budget = stored.cycles, stored.seconds, stored.schedules
    limits = {objective_named(name, "limits"): most for name, most in stored.limits.items()}
    return Settings(stored.method, stored.parameters, stored.seed, *budget, pair, limits, stored.policy)


def _front(listed: list[StoredSchedule], instance: Instance, objectives: ObjectivePair) -> Front:
    schedules = []
    for index, each in enumerate(listed):
        place = f"schedule {index + 1}"
        check_length(each.starts, len(instance.operations), f"front[{index}].starts")
        try:
            schedule = Schedule.checked(instance, each.starts, each.machines, objectives)
        except InputError as error:
            raise InputError(Fault(f.cause, f"{place}, {f.place}".rstrip(", ")) for f in error.faults) from None
        if schedule.point != each.point:
            names = " and ".join(objective.short_label.lower() for objective in objectives)
            raise InputError(f"it gives {names} {schedule.point}, not {each.point} as stated", place)
        schedules.append(replace(schedule, found_by=each.found_by))
    front = Front(schedules)
    if len(front) < len(schedules):
        raise damaged("its front holds a schedule that another beats or equals")
    return front
