"""A name for a step that outlasts edits of the shop's tables."""

from __future__ import annotations

from msgspec import Struct

from ...formats.tables.files.grid import name_key
from ...model.shop.instance import Instance
from ..replan.step_matching import StepName, machine_keys, matched_steps, step_names


class StepRef(Struct, frozen=True, array_like=True):
    """It keeps the job's route as it was, so that the step is found again after others were added or deleted."""

    job: str
    route: tuple[StepName, ...]
    position: int

    def __str__(self) -> str:
        return f"{self.job}, step {self.route[self.position].number or self.position + 1}"


class Steps:
    def __init__(self, shop: Instance) -> None:
        self._shop, self._machines = shop, machine_keys(shop)
        self._jobs = {name_key(job.name): index for index, job in enumerate(shop.jobs)}
        self._routes: dict[int, tuple[StepName, ...]] = {}
        self._positions: dict[tuple[int, tuple[StepName, ...]], dict[int, int]] = {}

    def ref(self, operation: int) -> StepRef:
        job, step = self._shop.steps[operation]
        return StepRef(self._shop.jobs[job].name, self._route(job), step)

    def find(self, ref: StepRef) -> int | None:
        """None if the shop no longer has that step."""
        if (job := self._jobs.get(name_key(ref.job))) is None:
            return None
        if (job, ref.route) not in self._positions:
            pairs = matched_steps(ref.route, self._route(job)).old_by_new.items()
            self._positions[job, ref.route] = {was: self._shop.first_operations[job] + now for now, was in pairs}
        return self._positions[job, ref.route].get(ref.position)

    def _route(self, job: int) -> tuple[StepName, ...]:
        if job not in self._routes:
            self._routes[job] = tuple(step_names(self._shop.jobs[job], self._machines))
        return self._routes[job]
