"""Reads what each step waits for. `after` adds to a job's order; `predecessors` that name its own steps replace it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ..files.grid import name_key
from ..layout.rows import Row
from ..layout.rule_columns import Candidate, candidates
from ..layout.table import SheetTable
from ..report import Findings, quoted
from ..values.lists import unbracketed
from ..values.machine_names import AND_SEPARATOR, listed_names
from ..vocabulary import ORDERS, heading_core
from .routes import Route
from .step_names import Reference, StepNames

START = "start"
"""As a predecessor, it says that the step follows no other step of its job."""
_STARTS = (START, "inicio")
_NOTHING = ("0", "-1", "no", "ninguno", "ninguna", "nada", "[]", "()", "{}")
_ID_HEADINGS = ("", "row", "line", "uid", "index", "fila", "linea", "task", "op", "operation", "activity", "tarea")


class Link(NamedTuple):
    """A step, or a whole job, waits for `before`, as `name` says at `place`. `fault` says why nothing was found."""

    waiting: Reference
    before: list[Reference]
    name: str
    place: str
    sets_order: bool = False
    fault: str = ""


def read_links(tables: Iterable[SheetTable], routes: list[Route], findings: Findings) -> list[Link]:
    names, links = StepNames(routes), []
    for candidate in (each for t in tables for role in ("predecessors", "after") for each in candidates(t, role)):
        if not candidate.is_claimed(findings):
            links += _Column(candidate, routes, names).links(findings)
    return links


class _Column:
    def __init__(self, candidate: Candidate, routes: list[Route], names: StepNames) -> None:
        self._candidate, self._routes, self._names = candidate, routes, names
        table = candidate.table
        self._is_about_jobs = table.kind == ORDERS or (len(table.all("machine")) > 1 and not table.has("step"))
        self._cells = [(waiting, row, text) for waiting, row in self._rows() if (text := candidate.text(row))]
        self._jobs_first = candidate.column.role == "after" or self._is_about_jobs or self._names_itself()
        step = None if self._is_about_jobs or not self._cells else table.column("step")
        self._unique_steps = names.by_column(step) if step else {}
        self._ids: dict[str, list[Reference]] = {}

    def links(self, findings: Findings) -> list[Link]:
        """None, unless most cells name jobs or steps, or the user has given the role."""
        candidate = self._candidate
        links = self._with_ids(self._read(), findings)
        unknown = [link for link in links if link.fault]
        remarks = [link for link in unknown[:1000] if not self._names.looks_like_one(link.name)]
        if remarks and candidate.column.role == "after":  # Under "After", 2 may be hours, though there is a step 2.
            remarks += [
                link
                for link in links[:1000]
                if link.name.isdecimal() and link.before and link.before[0].step is not None
            ]
        is_understood = 2 * len(remarks) <= len(links[:1000]) if candidate.is_sure else links and not unknown
        if not (is_understood or candidate.column.chosen):
            if candidate.is_sure:
                findings.warn("This names no job or step, so its column is not read", remarks[0].place)
            return []
        candidate.claim(findings)
        is_counted = any(link.sets_order and link.name.isdecimal() for link in links)
        if is_counted and not self._ids and not candidate.table.step_keys:
            text = "The steps have no numbers, so each job's are counted from 1, for"
            findings.warn(text, quoted(candidate.column.heading))
        return links

    def _rows(self) -> Iterator[tuple[Reference, Row]]:
        for position, route in enumerate(self._routes):
            yield from ((Reference(position), row) for row in (route.facts if self._is_about_jobs else route.job_rows))
            for step, rows in enumerate(() if self._is_about_jobs else route.steps):
                yield from ((Reference(position, step), row) for row in rows)

    def _names_itself(self) -> bool:
        """Where jobs and steps are both numbered, a step that seems to follow itself follows the job of that number."""
        return any(
            self._names.steps(waiting.route, text) == [waiting]
            and self._names.jobs(text) not in ([], [Reference(waiting.route)])
            for waiting, _, text in self._cells
        )

    def _with_ids(self, links: list[Link], findings: Findings) -> list[Link]:
        """Predecessors may go by a column such as ID, if step numbers are missing or do not explain them."""
        table = self._candidate.table
        if self._is_about_jobs or not links or (table.step_keys and not any(link.fault for link in links)):
            return links
        if self._jobs_first and not any(link.fault for link in links):
            return links
        for column in table.all(""):
            if not column.chosen and heading_core(column.heading) in _ID_HEADINGS:
                self._ids = self._names.by_column(column)
                by_id = self._read() if self._ids else []
                if 2 * sum(name_key(link.name) in self._ids for link in by_id) > len(by_id):
                    findings.notice(f"{quoted(self._candidate.column.heading)} goes by", quoted(column.heading))
                    Candidate(table, replace(column, role="step name"), True).claim(findings)
                    return by_id
        self._ids = {}
        return links

    def _read(self) -> list[Link]:
        links = []
        for waiting, row, text in self._cells:
            find, place = partial(self._find, waiting), self._candidate.place(row)
            may_set_order = self._candidate.column.role == "predecessors" and waiting.step is not None
            inside = text if find(text) else unbracketed(text) or text
            for name in listed_names(inside, AND_SEPARATOR, lambda name: bool(find(name))):  # noqa: B023
                name = name if find(name) else name.strip("'\"")
                if before := find(name) or self._find_each(waiting, name.split()):
                    is_own = any(each.route == waiting.route and each.step is not None for each in before)
                    links.append(Link(waiting, before, name, place, may_set_order and is_own))
                elif name_key(name) in _STARTS:
                    links.append(Link(waiting, [], name, place, may_set_order))
                elif name_key(name) not in _NOTHING:
                    links.append(Link(waiting, [], name, place, fault=self._names.why_unknown(name, waiting.route)))
        return links

    def _find(self, waiting: Reference, name: str) -> list[Reference]:
        names, key = self._names, name_key(name)
        if self._ids:
            return self._ids.get(key) or names.steps_of_jobs(name) or ([] if key.isdecimal() else names.jobs(name))
        steps = [] if self._is_about_jobs else names.steps(waiting.route, name) or self._unique_steps.get(key, [])
        if self._jobs_first:
            return names.jobs(name) or names.steps_of_jobs(name) or steps
        return steps or ([] if key in _NOTHING else names.jobs(name)) or names.steps_of_jobs(name)

    def _find_each(self, waiting: Reference, names: list[str]) -> list[Reference]:
        """Spaces part a list only if every word in it is found."""
        found = [self._find(waiting, name) for name in names]
        return [each for own in found for each in own] if all(found) else []
