"""The instances that come with MOQL, with their published bounds, stored PASA fronts and best known flow times."""

from __future__ import annotations

import csv
import difflib
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from ...model.errors import InputError
from ...model.plan.front import Front
from ...model.plan.objectives import DEFAULT_OBJECTIVES, Objective, ObjectivePair
from ...model.plan.run import Run
from ...model.shop.instance import Instance
from ..runfile.run_file import SUFFIX, load_run, under_names_of
from .blocks import find_blocks
from .flow_record import FlowRecord, load_record
from .instance import read_block

_PACKAGE = Path(__file__).resolve().parents[2]
# An editable install copies the samples into the package too, so the checkout comes first.
FOLDER = _PACKAGE.parent / "sample_instances"
if not (FOLDER / "catalogue.csv").is_file():
    FOLDER = _PACKAGE / "_app" / "sample_instances"

TEACHING = "teach4x3"
EXAMPLE_SHOP, FABRICATION_SHOP, MACHINE_SHOP = "example-shop", "fabrication-shop", "machine-shop"
SHOPS = (EXAMPLE_SHOP, FABRICATION_SHOP, MACHINE_SHOP)
"""Those that are workbooks, and have no published figures."""
EXAMPLES = "examples"
SOURCES = {
    EXAMPLES: "Invented for MOQL",
    "ft": "Fisher and Thompson (1963)",
    "la": "Lawrence (1984)",
    "abz": "Adams, Balas and Zawack (1988)",
    "orb": "Applegate and Cook (1991)",
    "swv": "Storer, Wu and Vaccari (1992)",
    "yn": "Yamada and Nakano (1992)",
    "ta": "Taillard (1993)",
}


@dataclass(frozen=True)
class Entry:
    """`best_makespan` and `lower_bound` are published figures; `work` is the sum of all durations."""

    name: str
    family: str
    jobs: int
    machines: int
    work: int | None
    lower_bound: int | None
    best_makespan: int | None

    @property
    def source(self) -> str:
        return SOURCES[self.family]

    @property
    def size(self) -> str:
        return f"{self.jobs}×{self.machines}"

    @property
    def optimal(self) -> bool:
        """Whether the best known makespan is proven to be the least."""
        return self.best_makespan is not None and self.best_makespan == self.lower_bound

    @property
    def in_or_library(self) -> bool:
        return self.family not in (EXAMPLES, "ta")


class BestKnown(NamedTuple):
    """In ticks. The makespan is published; the flow time is that of the best schedule that MOQL holds."""

    makespan: int | None = None
    flow_time: int | None = None
    lower_bound: int | None = None


@cache
def entries() -> tuple[Entry, ...]:
    """Family by family, in the order of SOURCES."""
    with (FOLDER / "catalogue.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.reader(file))[1:]
    return tuple(
        Entry(name, family, int(jobs), int(machines), *(int(cell) if cell else None for cell in figures))
        for name, family, jobs, machines, *figures in rows
    )


def find(name: str) -> Entry | None:
    return next((each for each in entries() if each.name == name.strip().lower()), None)


def entry(name: str) -> Entry:
    if found := find(name):
        return found
    raise InputError(f"there is no bundled instance of that name{suggestion(name)}", name[:80])


def suggestion(name: str) -> str:
    close = difflib.get_close_matches(name[:80].lower(), [each.name for each in entries()], 3, 0.7)
    return f"; did you mean {' or '.join(sorted(close))}?" if close else "; `moql instances` lists the names"


def path_of(name: str) -> Path:
    found = entry(name)
    if found.name in SHOPS:
        return FOLDER / "shops" / f"{found.name}.xlsx"
    return FOLDER / ("" if found.family == EXAMPLES else "classic") / f"{found.name}.txt"


@lru_cache(maxsize=32)
def load(name: str) -> Instance:
    name, path = entry(name).name, path_of(name)
    if name in SHOPS:
        from ..tables import TableOptions, read_tables

        return replace(read_tables(path.read_bytes(), name, TableOptions())[0], name=name)
    return read_block(find_blocks(path.read_text("utf-8"))[0][0], name, "or-library").instance


def recognise(instance: Instance) -> Entry | None:
    """The bundled benchmark with the same jobs, in the same order, whatever the names."""
    outline = len(instance.jobs), len(instance.machines), sum(op.modes[0].duration for op in instance.operations)
    alike = (each for each in entries() if (each.jobs, each.machines, each.work) == outline)
    return next((each for each in alike if load(each.name).fingerprint == instance.fingerprint), None)


def front_path(name: str) -> Path:
    return FOLDER / "pasa_fronts" / f"{name}{SUFFIX}"


def record_path(name: str) -> Path:
    return FOLDER / "best_flow_times" / f"{name}.json"


def stored_run(
    source: str | Instance, objectives: ObjectivePair = DEFAULT_OBJECTIVES, limits: Collection[Objective] | None = None
) -> Run | None:
    """The stored PASA run of a bundled name, or of an instance that equals a bundled one; then under its names.

    PASA sought the default objectives, without limits. Its front says nothing about any other problem.
    """
    found = entry(source) if isinstance(source, str) else recognise(source)
    if limits or set(objectives) != set(DEFAULT_OBJECTIVES) or not (found and front_path(found.name).is_file()):
        return None
    run = under_names_of(load(found.name) if isinstance(source, str) else source, _stored_run(found.name))
    if objectives == DEFAULT_OBJECTIVES:
        return run
    front = Front(schedule.judged_by(objectives) for schedule in run.front)
    return replace(run, settings=replace(run.settings, objectives=objectives), front=front, history=())


@lru_cache(maxsize=32)
def _stored_run(name: str) -> Run:
    return load_run(front_path(name).read_bytes()).run


def stored_front(source: str | Instance) -> Front:
    """The front that our reconstruction of PASA found for one of the 82 OR-Library instances, with its schedules."""
    if run := stored_run(source):
        return run.front
    name = source if isinstance(source, str) else source.name
    raise InputError("no PASA front is stored for it; run the method pasa to get one", name)


@lru_cache(maxsize=32)
def flow_record(name: str) -> FlowRecord | None:
    path = record_path(entry(name).name)
    return load_record(path.read_bytes(), load(name)) if path.is_file() else None


def best_known(instance: Instance, limits: Collection[Objective] | None = None) -> BestKnown:
    """All None for an instance that is not a bundled benchmark. Under limits, only the bound still holds."""
    if not (found := recognise(instance)):
        return BestKnown()
    if limits:
        return BestKnown(lower_bound=found.lower_bound)
    record = flow_record(found.name)
    return BestKnown(found.best_makespan, record.schedule.point[1] if record else None, found.lower_bound)
