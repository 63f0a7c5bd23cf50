"""What a schedule can be judged by. Methods, metrics, charts and files all work from these descriptions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum

from .errors import InputError
from .instance import Instance, Job


class Form(IntEnum):
    """How the jobs' completions add up to one figure. Kernels get this code."""

    LARGEST = 0
    TOTAL = 1


@dataclass(frozen=True, eq=False, repr=False)
class Objective:
    """A figure to minimise: the largest or the total time by which jobs are completed after their `origin`.

    A job whose origin is None does not count. `needs` says, in words, what gives a job an origin.
    """

    name: str
    label: str
    short_label: str
    definition: str
    form: Form
    origin: Callable[[Job], int | None]
    needs: str = ""
    mean_label: str = ""
    """Set if the mean per job is worth showing too."""

    def __repr__(self) -> str:
        return f"<Objective {self.name}>"

    def __reduce__(self) -> tuple[Callable[[str], Objective], tuple[str]]:
        return objective_named, (self.name,)

    @property
    def key(self) -> str:
        """Its name in JSON and CSV."""
        return self.name.replace("-", "_")

    def applies_to(self, instance: Instance) -> bool:
        return any(self.origin(job) is not None for job in instance.jobs)

    def scale(self, instance: Instance) -> int:
        """Ticks per unit of its value."""
        return instance.scale

    def in_units(self, instance: Instance, ticks: int) -> int | float:
        return int(ticks) if self.scale(instance) == 1 else int(ticks) / self.scale(instance)

    def measure(self, instance: Instance, completions: Sequence[int]) -> int:
        origins = map(self.origin, instance.jobs)
        past = [done - origin for done, origin in zip(completions, origins, strict=True) if origin is not None]
        return max(past) if self.form is Form.LARGEST else sum(max(0, time) for time in past)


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

OBJECTIVES = {objective.name: objective for objective in (MAKESPAN, FLOW_TIME)}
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


def check_applies(objective: Objective, instance: Instance, place: str = "objectives") -> None:
    if not objective.applies_to(instance):
        raise InputError(f"{objective.name} needs {objective.needs}, and {instance.name} has none", place)
