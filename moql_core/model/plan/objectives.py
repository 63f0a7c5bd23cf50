"""What a schedule can be judged by. Methods, metrics, charts and files all work from these descriptions."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

from ..errors import InputError
from ..shop.digests import digest, spelled_place
from ..shop.instance import MAX_TOTAL_TICKS, Instance, Job


class Form(IntEnum):
    """How a schedule comes to one figure. Kernels get this code."""

    LARGEST = 0
    """The most by which a job is completed after its origin."""
    TOTAL = 1
    """The sum of those times, where they are positive. Against due dates, each late job adds a tick at least."""
    COUNT = 2
    """How many jobs are complete only after their due date."""
    CHANGEOVER = 3


class Outcome(NamedTuple):
    """All that objectives look at. Work outside can pass a due date in closed time, which completions do not show."""

    completions: Sequence[int]
    back_too_late: Collection[int] = ()
    changeover: int = 0
    moved: int = 0


@dataclass(frozen=True, eq=False, repr=False)
class Objective:
    """A figure to minimise. A job whose `origin` is None does not count. `needs` is what a shop must have for it."""

    name: str
    label: str
    short_label: str
    definition: str
    form: Form | None
    """None for the operations moved, which compare a schedule with a baseline and have kernels of their own."""
    origin: Callable[[Job], int | None] = lambda job: None
    needs: str = ""
    mean_label: str = ""
    """Set if the mean per job is worth showing too."""
    weighted: bool = False
    on_paper: Objective | None = None
    """Set for one that is the mean of that other over a plan's replays. No kernel or bound knows such a one."""
    parts: int = 1
    """Such a mean is counted in so many parts of the other's tick."""

    def __repr__(self) -> str:
        return f"<Objective {self.name}>"

    def __reduce__(self) -> tuple[Callable[[str], Objective], tuple[str]]:
        return objective_named, (self.name,)

    @property
    def key(self) -> str:
        """Its name in JSON and CSV."""
        return self.name.replace("-", "_")

    @property
    def is_time(self) -> bool:
        """Otherwise it is a count, and has no unit."""
        return self.form not in (Form.COUNT, None)

    @property
    def is_whole(self) -> bool:
        return not (self.is_time or self.on_paper)

    @property
    def is_about_due_dates(self) -> bool:
        return self in (TARDINESS, LATE_ORDERS)

    def applies_to(self, instance: Instance) -> bool:
        if self.on_paper:
            return instance.has_spread and self.on_paper.applies_to(instance)
        if self is MOVED:
            return instance.has_baseline
        if self.form is Form.CHANGEOVER:
            return bool(instance.changeovers)
        return any(self.origin(job) is not None for job in instance.jobs)

    def weight(self, job: Job) -> int:
        return job.weight if self.weighted else 1

    def scale(self, instance: Instance) -> int:
        """Ticks per unit of its value."""
        return self.parts * (instance.scale if self.is_time else 1) * (instance.weight_scale if self.weighted else 1)

    def in_units(self, instance: Instance, ticks: int) -> int | float:
        return int(ticks) if self.scale(instance) == 1 else int(ticks) / self.scale(instance)

    def measure(self, instance: Instance, outcome: Outcome) -> int:
        if self.on_paper:
            return 0  # Nothing follows from one outcome. `Schedule.risk` has the value.
        if self is MOVED:
            return outcome.moved
        if self.form is Form.CHANGEOVER:
            return outcome.changeover
        if self.form is Form.COUNT:
            return len(late_jobs(instance, outcome))
        past = [self.weight(instance.jobs[job]) * time for job, time in self.past_origin(instance, outcome).items()]
        return max(past) if self.form is Form.LARGEST else sum(max(0, time) for time in past)

    def past_origin(self, instance: Instance, outcome: Outcome) -> dict[int, int]:
        """By job that counts. One that passes its due date in closed time gets a tick, or no search would mind it."""
        jobs = enumerate(zip(outcome.completions, map(self.origin, instance.jobs), strict=True))
        past = {job: done - origin for job, (done, origin) in jobs if origin is not None}
        for job in outcome.back_too_late if self.is_about_due_dates else ():
            past[job] = max(1, past[job])
        return past


def late_jobs(instance: Instance, outcome: Outcome) -> list[int]:
    """The one definition of a late order."""
    return [
        index
        for index, (job, done) in enumerate(zip(instance.jobs, outcome.completions, strict=True))
        if job.due is not None and (done > job.due or index in outcome.back_too_late)
    ]


MAKESPAN = Objective(
    "makespan",
    "Makespan",
    "Makespan",
    "The time until the last job is complete.",
    Form.LARGEST,
    origin=lambda job: 0,
)
FLOW_TIME = Objective(
    "flow-time",
    "Total flow time",
    "Flow time",
    "The sum, over all jobs, of the time from release to completion.",
    Form.TOTAL,
    origin=lambda job: job.release,
    mean_label="Mean flow time",
)
TARDINESS = Objective(
    "tardiness",
    "Weighted tardiness",
    "Tardiness",
    "The sum, over all jobs, of the working time past the due date, times the job's weight.",
    Form.TOTAL,
    origin=lambda job: job.due,
    needs="due dates",
    weighted=True,
)
LATE_ORDERS = Objective(
    "late-orders",
    "Late orders",
    "Late orders",
    "How many jobs are complete only after their due date.",
    Form.COUNT,
    origin=lambda job: job.due,
    needs="due dates",
)
CHANGEOVER = Objective(
    "changeover",
    "Changeover time",
    "Changeover",
    "The time that all machines spend changing from one product family to another.",
    Form.CHANGEOVER,
    needs="changeover times",
)
MOVED = Objective(
    "moved",
    "Operations moved",
    "Moved",
    "The fewest operations of the old plan to take out, so that the rest keep their machine and their order on it.",
    None,
    needs="an old plan to replan from",
)
EXPECTED_LATE_ORDERS = replace(
    LATE_ORDERS,
    name="expected-late-orders",
    label="Expected late orders",
    short_label="Expected late",
    definition="How many orders are late on average, when times vary and every machine and person keeps its order.",
    needs="due dates and a spread",
    on_paper=LATE_ORDERS,
    parts=100,
)
EXPECTED_TARDINESS = replace(
    TARDINESS,
    name="expected-tardiness",
    label="Expected tardiness",
    short_label="Expected tardiness",
    definition="The weighted tardiness on average, when times vary and every machine and person keeps its order.",
    needs="due dates and a spread",
    on_paper=TARDINESS,
    parts=100,
)

OBJECTIVES = {
    each.name: each
    for each in (
        MAKESPAN,
        FLOW_TIME,
        TARDINESS,
        LATE_ORDERS,
        CHANGEOVER,
        MOVED,
        EXPECTED_LATE_ORDERS,
        EXPECTED_TARDINESS,
    )
}
ObjectivePair = tuple[Objective, Objective]
DEFAULT_OBJECTIVES: ObjectivePair = (MAKESPAN, FLOW_TIME)


def objective_named(name: str, place: str = "objectives") -> Objective:
    """By its name or its JSON key."""
    if objective := OBJECTIVES.get(str(name).strip().lower().replace("_", "-")):
        return objective
    raise InputError(f"there is no objective {str(name)[:40]!r}; choose from {', '.join(OBJECTIVES)}", place)


def objective_pair(names: str | Sequence[str]) -> ObjectivePair:
    """From two names, also in one text with a comma between."""
    listed = names.split(",") if isinstance(names, str) else names if isinstance(names, Sequence) else [names]
    chosen = [objective_named(name) for name in listed]
    if len(chosen) != 2 or chosen[0] is chosen[1]:
        raise InputError("name two different objectives, as in makespan,flow-time", "objectives")
    return chosen[0], chosen[1]


def objectives_of(instance: Instance) -> list[Objective]:
    """Those that mean something for this shop."""
    return [objective for objective in OBJECTIVES.values() if objective.applies_to(instance)]


def problem_key(instance: Instance, objectives: Iterable[Objective]) -> str:
    """Equal for two shops whose fronts in these objectives can be compared: due dates and weights count if used."""
    used = sorted((each for each in set(objectives) if each not in DEFAULT_OBJECTIVES), key=lambda each: each.name)
    terms = [(each.scale(instance), [(each.origin(job), each.weight(job)) for job in instance.jobs]) for each in used]
    dates: list[object] = [instance.elapsed_due(job) for job in instance.jobs] if LATE_ORDERS in used else []
    baseline = [[spelled_place(operation.planned) for operation in instance.operations]] if MOVED in used else []
    if any(each.on_paper for each in used):
        spreads = [
            [float(instance.spread_of(k, m)) for m in each.durations] for k, each in enumerate(instance.operations)
        ]
        dates = [*map(instance.elapsed_due, instance.jobs), spreads]
    return digest((instance.fingerprint, terms, dates, *baseline)) if used else instance.fingerprint


def lack_text(objective: Objective, instance: Instance) -> str:
    """For one that does not apply. It names only something that the shop really lacks."""
    lacks = "a spread" if objective.on_paper and objective.on_paper.applies_to(instance) else None
    return f"{objective.name} needs {lacks or (objective.on_paper or objective).needs}, and {instance.name} has none"


def check_applies(objective: Objective, instance: Instance, place: str = "objectives") -> None:
    if not objective.applies_to(instance):
        raise InputError(lack_text(objective, instance), place)
    if objective.weighted and instance.weights_in_doubt:
        raise InputError([instance.weights_in_doubt])
    if objective.form is Form.TOTAL:
        worst = (objective.on_paper or objective).measure(instance, Outcome([instance.horizon] * len(instance.jobs)))
        if worst * objective.parts > MAX_TOTAL_TICKS:
            raise InputError(f"the times and weights are past the limit: {objective.name} could overflow", place)
