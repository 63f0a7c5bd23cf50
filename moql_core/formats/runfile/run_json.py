"""A Run as JSON. Every schedule that is read passes the checker, and must give the figures stated."""

from __future__ import annotations

from dataclasses import replace
from typing import Annotated, NamedTuple
from zoneinfo import ZoneInfo, available_timezones

from msgspec import Meta, Struct

from ...model.errors import Fault, InputError
from ...model.plan.front import Front, non_dominated
from ...model.plan.objectives import DEFAULT_OBJECTIVES, ObjectivePair, check_applies, objective_named, objective_pair
from ...model.plan.placements import Staffing
from ...model.plan.run import Moment, Proof, Run, Settings
from ...model.plan.schedule import Point, Schedule
from ...model.shop.editing import without_baseline
from ...model.shop.instance import Instance
from ...model.time.wall_clock import followed_settings
from ..stored_json import Amount, Signed, Whole, check_length, damaged, flat, pairs
from .instance_json import StoredInstance, restored_instance, stored_instance
from .restating import earlier_point, may_be_late_in_closed_time, restated

KIND = "moql run"
FORMAT = 5
"""docs/run-file.md says what each format added."""
MAX_HISTORY_POINTS = 200_000

Name = Annotated[str, Meta(pattern=r"^[a-z][a-z0-9_-]{0,39}\Z")]
Text = Annotated[str, Meta(pattern=r"^[^\x00-\x1f\x7f-\x9f]{0,1000}\Z")]
Limit = Annotated[int, Meta(ge=0)] | Annotated[float, Meta(ge=0)]


class SavedRun(NamedTuple):
    """`chosen` is the point of `run.chosen`, if that is on the front."""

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


class StoredSchedule(Struct, omit_defaults=True):
    """`machines` is left out where no operation has a choice, and the last two in a shop without phases."""

    point: tuple[Signed, Signed]
    starts: list[Whole]
    machines: list[Whole] | None = None
    found_by: Text = ""
    crews: tuple[Whole, ...] = ()
    run_starts: tuple[Whole, ...] = ()


class StoredBaseline(Struct):
    instance: StoredInstance
    plan: StoredSchedule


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
    chosen_plan: StoredSchedule | None = None
    baseline: StoredBaseline | None = None


def stored_run(run: Run, name: str, chosen: Point | None) -> StoredRun:
    """A `chosen` point of the front takes the place of the run's own choice."""
    instance, settings, history = stored_instance(run.instance), _stored_settings(run.settings), run.history
    while len(history) > 1 and sum(len(moment.points) for moment in history) > MAX_HISTORY_POINTS:
        history = history[::-2][::-1]
    flexible, points = max(instance.option_counts) > 1, run.front.points
    plan = (run.front.find(chosen) if chosen else None) or run.chosen
    is_on_front = plan is not None and run.front.position(plan) is not None
    apart = _stored_schedule(plan, flexible) if plan and not is_on_front else None
    return StoredRun(
        KIND,
        FORMAT,
        name,
        plan.point if plan and is_on_front else None,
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
        apart,
        _stored_baseline(run.baseline) if run.baseline else None,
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
    is_earlier = stored.format < 5 and may_be_late_in_closed_time(instance, settings)
    plans = _front(stored.front, instance, settings.objectives, is_earlier)
    if stored.chosen and stored.chosen not in plans:
        raise damaged("chosen should be a point of the front")
    proof = Proof(frozenset(pairs(stored.proof.proven, "proof")), stored.proof.complete) if stored.proof else None
    if proof and not proof.proven.issubset(plans):
        raise damaged("proof.proven should be points of the front")
    front, chosen = Front(plans.values()), plans[stored.chosen] if stored.chosen else None
    if stored.chosen_plan:
        chosen = _schedule(stored.chosen_plan, instance, settings.objectives, "the chosen schedule", "chosen_plan")
    history = tuple(Moment(m.cycles, m.evaluations, m.seconds, pairs(m.points, "history")) for m in stored.history)
    spent = stored.cycles, stored.evaluations, stored.seconds
    run = Run(instance, settings, front, *spent, history, stored.notices, proof, stored.policy)
    run = replace(run, chosen=chosen, baseline=_restored_baseline(stored.baseline) if stored.baseline else None)
    if is_earlier:
        run = restated(run, list(plans.values()))
    if run.keeps_limits and any(map(run.settings.broken_limits, front)):
        raise damaged("its front holds a schedule that breaks the run's limits")
    return SavedRun(run, stored.name, chosen.point if chosen and front.position(chosen) is not None else None)


def _stored_schedule(schedule: Schedule, flexible: bool) -> StoredSchedule:
    machines = schedule.machines.tolist() if flexible else None
    crews, run_starts = schedule.staffing or ((), ())
    return StoredSchedule(
        schedule.point, schedule.starts.tolist(), machines, schedule.found_by[:1000], crews, run_starts
    )


def _stored_baseline(plan: Schedule) -> StoredBaseline:
    plain = plan.judged_by(DEFAULT_OBJECTIVES)
    return StoredBaseline(stored_instance(without_baseline(plan.instance)), _stored_schedule(plain, flexible=True))


def _restored_baseline(stored: StoredBaseline) -> Schedule:
    return _schedule(
        stored.plan, restored_instance(stored.instance), DEFAULT_OBJECTIVES, "the baseline", "baseline.plan"
    )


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


def _front(
    listed: list[StoredSchedule], instance: Instance, objectives: ObjectivePair, is_earlier: bool
) -> dict[Point, Schedule]:
    """By the points as stated."""
    plans = {
        each.point: _schedule(each, instance, objectives, f"schedule {index + 1}", f"front[{index}]", is_earlier)
        for index, each in enumerate(listed)
    }
    if len(non_dominated(plans)) < len(listed):
        raise damaged("its front holds a schedule that another beats or equals")
    return plans


def _schedule(
    stored: StoredSchedule,
    instance: Instance,
    objectives: ObjectivePair,
    place: str,
    key: str,
    is_earlier: bool = False,
) -> Schedule:
    for name in ("starts", *("crews", "run_starts") * instance.has_phases):
        check_length(getattr(stored, name), len(instance.operations), f"{key}.{name}")
    try:
        staffing = Staffing(stored.crews, stored.run_starts) if instance.has_phases else None
        schedule = Schedule.checked(instance, stored.starts, stored.machines, objectives, staffing)
    except InputError as error:
        raise InputError(Fault(f.cause, f"{place}, {f.place}".rstrip(", ")) for f in error.faults) from None
    if (point := earlier_point(schedule) if is_earlier else schedule.point) != stored.point:
        names = " and ".join(objective.short_label.lower() for objective in objectives)
        raise InputError(f"it gives {names} {point}, not {stored.point} as stated", place)
    return replace(schedule, found_by=stored.found_by)
