"""Finds the job or step that a predecessor such as "J3/2", "J3" or "20" names."""

from __future__ import annotations

import re
from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from ...files.grid import name_key, text_of
from ...layout.table import Column
from ...report import listed, quoted
from ...values.dates import date_readings
from ...values.machine_names import NameFinder
from ...values.step_numbers import StepKey, code_key
from .orders import RouteIndex
from .routes import Route

_BETWEEN = re.compile(r" ?[/:#.\\_-] ?|,? (?:step|op|operation|paso|operacion|fase)\.? ?| ", re.IGNORECASE)
_JOB_WORD = re.compile(r"(?:job|order|trabajo|orden|pedido) (.+)", re.IGNORECASE)
_LONGEST = 300


class Reference(NamedTuple):
    """A route and one of its steps, both by position. Without a step, it is the whole job."""

    route: int
    step: int | None = None


class StepNames:
    def __init__(self, routes: list[Route]) -> None:
        self._routes, self._index = routes, RouteIndex(routes)
        self._positions = {route.name: position for position, route in enumerate(routes)}
        self._steps: dict[int, dict[str | StepKey, list[int]]] = {}

    def jobs(self, name: str) -> list[Reference]:
        """An order that is several jobs, one for each part, means them all."""
        bare = _JOB_WORD.fullmatch(name)
        route = self._index.find(name) or (bare and self._index.find(bare[1]))
        return [Reference(self._positions[route.name])] if route else self._orders.get(name_key(name), [])

    def steps(self, route: int, name: str) -> list[Reference]:
        """By the file's own numbers and names. Where a job's steps have no numbers, they count from 1."""
        if route not in self._steps:
            self._steps[route] = _steps_by_name(self._routes[route])
        known, key = self._steps[route], code_key(name)
        found = known.get(name_key(name)) or (known.get(key._replace(prefix="")) if key and _is_plain(key) else None)
        return [Reference(route, step) for step in found] if found and len(found) == 1 else []

    def steps_of_jobs(self, name: str) -> list[Reference]:
        for job, step in self._splits(name):
            if found := self.steps(job, step):
                return found
        return []

    def by_column(self, column: Column) -> dict[str, list[Reference]]:
        """Every step by its cell in a column, if that tells all of them apart."""
        found = {}
        for position, route in enumerate(self._routes):
            for step, rows in enumerate(route.steps):
                for key in {id_key(text_of(row.at(column.index))) for row in rows}:
                    if not key or key in found:
                        return {}
                    found[key] = [Reference(position, step)]
        return found

    def looks_like_one(self, name: str) -> bool:
        """Whether a name that is not found is written like those that are, and so is a slip rather than a remark."""
        if date_readings(name):
            return False
        job, slash, step = name.rpartition("/")
        if slash and step.strip().isdecimal() and not job.strip().isdecimal():
            return True
        is_telling = not name.isdecimal() or len(name) > 2
        return bool(self._splits(name)) or (is_telling and (_shape(name) in self._shapes or bool(self._likely(name))))

    def is_slip(self, name: str) -> bool:
        return bool(self._splits(name) or self._likely(name))

    def why_unknown(self, name: str, own: int) -> str:
        for job, step in self._splits(name):
            return self.why_no_step(job, step)
        wanted = name.rpartition("/")[0].strip() or name
        nor = "" if wanted != name else f", nor has {self._routes[own].name} a single step of that name"
        return self.why_no_job(wanted, nor)

    def why_no_step(self, job: int, step: str) -> str:
        route = self._routes[job]
        steps = (rows[0].text("step") or str(position + 1) for position, rows in enumerate(route.steps))
        return f"job {route.name} has no single step {quoted(step)}; its steps are {listed(steps)}"

    def why_no_job(self, name: str, nor: str = "") -> str:
        likely = self._likely(name)
        hint = f"; is it {quoted(likely[0])}?" if likely else "; correct it, or remove it if that work is done"
        return f"there is no job {quoted(name)}{nor}{hint}"

    def _splits(self, name: str) -> list[tuple[int, str]]:
        """Each way to take the name as a known job and a step, the longest job first."""
        marks = reversed(list(_BETWEEN.finditer(name[:_LONGEST])))
        jobs = ((self.jobs(name[: mark.start()]), name[mark.end() :]) for mark in marks if mark.start())
        return [(found[0].route, step) for found, step in jobs if len(found) == 1 and step]

    def _likely(self, name: str) -> list[str]:
        return self._finder.mistyped(name)

    @cached_property
    def _finder(self) -> NameFinder:
        return NameFinder(self._positions)

    @cached_property
    def _shapes(self) -> set[str]:
        return {_shape(name) for name in self._positions}

    @cached_property
    def _orders(self) -> dict[str, list[Reference]]:
        orders = defaultdict(list)
        for name, position in self._positions.items():
            if " / " in name:
                orders[name_key(name.partition(" / ")[0])].append(Reference(position))
        return orders


def id_key(name: str) -> str:
    """A column with gaps is often saved with 2 as 2.0."""
    return re.sub(r"^(\d+)[.,]0$", r"\1", name_key(name))


def _is_plain(key: StepKey) -> bool:
    return key.prefix in ("", "op", "step", "paso", "fase", "seq")


def _shape(name: str) -> str:
    return "0" * len(name) if name.isdecimal() else re.sub(r"\d+", "0", name_key(name))


def _steps_by_name(route: Route) -> dict[str | StepKey, list[int]]:
    found: dict[str | StepKey, list[int]] = defaultdict(list)
    is_numbered = any(rows[0].step_key for rows in route.steps)
    for position, (row, *_) in enumerate(route.steps):
        step, description = row.text("step"), row.text("description")
        key = row.step_key if is_numbered else StepKey("", (position + 1,))
        # A description that is a number would hide the step that has it.
        names = {name_key(text) for text in (step, f"{step} {description}", description) if text.strip()}
        names = {name for name in names if name == name_key(step) or not name.isdecimal()}
        for name in names:
            found[name].append(position)
        if key:
            found[key._replace(prefix="")].append(position)
    return found
