"""Reads what each step waits for. `after` adds to a job's order; `predecessors` that name its own steps replace it.

`successors` and `parent` say the same from the other end.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import NamedTuple

from ...files.grid import Cell, name_key
from ...layout.rows import Row
from ...layout.rule_columns import LINK_ROLES, Candidate, candidates
from ...layout.table import SheetTable
from ...report import Findings, quoted
from ...values.links import Linked, linked_in
from ...values.lists import unbracketed
from ...values.machine_names import AND_SEPARATOR, listed_names
from ...vocabulary import ORDERS, heading_core
from .routes import Route
from .step_names import Reference, StepNames, id_key

START = "start"
"""As a predecessor, it says that the step follows no other step of its job."""
_STARTS = (START, "inicio")
_ENDS = ("end", "finish", "fin")
_NOTHING = ("0", "-1", "no", "ninguno", "ninguna", "nada", "[]", "()", "{}")
ID_HEADINGS = ("", "row", "line", "uid", "index", "fila", "linea", "task", "op", "operation", "activity", "tarea")


class Lag(NamedTuple):
    """The least time from one step's end to the other's start: a `cell`, or a part of one, in the row's lag."""

    row: Row
    cell: Cell


class Link(NamedTuple):
    """A step, or a whole job, waits for `before`, as `name` says at `place`. `fault` says why nothing was found."""

    waiting: Reference
    before: list[Reference]
    name: str
    place: str
    sets_order: bool = False
    fault: str = ""
    lag: Lag | None = None
    is_plain: bool = True


def read_links(tables: Iterable[SheetTable], routes: list[Route], findings: Findings) -> list[Link]:
    names, links = StepNames(routes), []
    for candidate in (each for t in tables for role in LINK_ROLES for each in candidates(t, role)):
        if not candidate.is_claimed(findings):
            links += _Column(candidate, routes, names).links(findings)
    if findings.answers.get("same-step") == "side-by-side":
        ordered = {link.waiting.route for link in links if link.sets_order}
        links += [link for k, route in enumerate(routes) if k not in ordered for link in _side_by_side(k, route)]
    return [*links, *_lags_in_line(routes, links, findings)]


def _side_by_side(position: int, route: Route) -> Iterator[Link]:
    """Steps with one number all follow those with the number before."""
    steps = range(len(route.steps))
    stages = [list(own) for _, own in groupby(steps, lambda step: route.steps[step][0].step_key or step)]
    for before, stage in zip([[], *stages], stages, strict=False) if len(stages) < len(steps) else ():
        for step in stage:
            earlier = [Reference(position, other) for other in before]
            yield Link(Reference(position, step), earlier, "", route.steps[step][0].place("step"), sets_order=True)


def _lags_in_line(routes: list[Route], links: list[Link], findings: Findings) -> Iterator[Link]:
    """A lag in a row that names no link lies between its step and the one before."""
    linked = {(link.lag.row.table.kind, link.lag.row.index) for link in links if link.lag}
    for position, route in enumerate(routes):
        for step, (row, *_) in enumerate(route.steps if "lag" in route.rows[0].columns else ()):
            if (lag := _lag_in(row)) and (row.table.kind, row.index) not in linked:
                if step:
                    yield Link(
                        Reference(position, step), [Reference(position, step - 1)], "", row.place("lag"), lag=lag
                    )
                else:
                    findings.fault("no step comes before this lag; give the job a release instead", row.place("lag"))


def _lag_in(row: Row) -> Lag | None:
    return Lag(row, row.cell("lag")) if row.text("lag").strip("0.,:") else None


def _reversed(links: Iterable[Link]) -> Iterator[Link]:
    for link in links:
        if not link.before:
            yield link
        for later in link.before:
            sets_order = link.sets_order and later.route == link.waiting.route
            yield link._replace(waiting=later, before=[link.waiting], sets_order=sets_order)


class _Column:
    def __init__(self, candidate: Candidate, routes: list[Route], names: StepNames) -> None:
        self._candidate, self._routes, self._names = candidate, routes, names
        table = candidate.table
        self._is_about_jobs = table.kind == ORDERS or (len(table.all("machine")) > 1 and not table.has("step"))
        self._is_about_jobs |= candidate.column.role == "parent"
        self._cells = [(waiting, row, text) for waiting, row in self._rows() if (text := candidate.text(row))]
        self._jobs_first = candidate.column.role == "after" or self._is_about_jobs or self._names_itself()
        step = None if self._is_about_jobs or not self._cells else table.column("step")
        self._unique_steps = names.by_column(step) if step else {}
        self._ids: dict[str, list[Reference]] = {}

    def links(self, findings: Findings) -> list[Link]:
        """None, unless most cells name jobs or steps, or the user has given the role."""
        candidate = self._candidate
        links = self._with_ids(self._read(), findings)
        if candidate.column.role == "parent":
            return self._to_parents(links, findings)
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
            return []
        candidate.claim(findings)
        if candidate.column.role == "after" and not candidate.has_template_heading:
            self._ask_if_branches(links, findings)
        is_counted = any(link.sets_order and link.name.isdecimal() for link in links)
        if is_counted and not self._ids and not candidate.table.step_keys:
            text = "The steps have no numbers, so each job's are counted from 1, for"
            findings.notice(text, quoted(candidate.column.heading))
        for link in (link for link in links if not link.is_plain):
            cause = "A step can wait only for the end of another. This link has another kind, or a lead."
            findings.assumed("link-types", cause, link.place)
        return [*_reversed(links)] if candidate.column.role == "successors" else links

    def _ask_if_branches(self, links: list[Link], findings: Findings) -> None:
        """To wait for a step far up the same job adds nothing, unless it is in place of the step above."""
        named = defaultdict[tuple[Reference, str], set[int | None]](set)
        for link in links:
            named[link.waiting, link.place] |= {each.step for each in link.before if each.route == link.waiting.route}
        for ((_, step), place), own in named.items():
            if step and own - {None} and step - 1 not in own and all(other is None or other < step for other in own):
                cause = "This could replace the order of the job's steps (predecessors), or add to it (after)."
                key = self._candidate.table.key(self._candidate.column)
                findings.ask(cause, place, "columns", [f"{key}={role}" for role in ("predecessors", "after")])

    def _to_parents(self, links: list[Link], findings: Findings) -> list[Link]:
        """A parent that is not in the file waits for nothing here."""
        found = [link for link in links if link.before]
        if not (self._candidate.column.chosen or (found and (self._candidate.is_sure or 2 * len(found) >= len(links)))):
            return []
        self._candidate.claim(findings)
        for link in (link for link in links if link.fault):
            if self._names.is_slip(link.name):
                findings.fault(link.fault, link.place)
            else:
                findings.notice("Parent orders that are not in the file", quoted(link.name))
        return [link for link in _reversed(found) if link.waiting.route != link.before[0].route]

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
            if not column.chosen and heading_core(column.heading) in ID_HEADINGS:
                self._ids = self._names.by_column(column)
                by_id = self._read() if self._ids else []
                if 2 * sum(id_key(link.name) in self._ids for link in by_id) > len(by_id):
                    findings.notice(f"{quoted(self._candidate.column.heading)} goes by", quoted(column.heading))
                    Candidate(table, replace(column, role="step name"), True).claim(findings)
                    return by_id
        self._ids = {}
        return links

    def _read(self) -> list[Link]:
        links = []
        for waiting, row, text in self._cells:
            is_whole = bool(self._find(waiting, text))
            for linked in [Linked(text)] if is_whole else linked_in(unbracketed(text) or text):
                view = replace(row, columns={"lag": self._candidate.column})
                lag = (Lag(view, linked.lag) if linked.lag else _lag_in(row)) if linked.is_plain else None
                found = self._named(waiting, linked.names, self._candidate.place(row))
                links += [link._replace(lag=lag, is_plain=linked.is_plain) for link in found]
        return links

    def _named(self, waiting: Reference, text: str, place: str) -> Iterator[Link]:
        find, role = partial(self._find, waiting), self._candidate.column.role
        may_set_order = role in ("predecessors", "successors") and waiting.step is not None
        for name in listed_names(
            text if find(text) else text.replace("|", ";"), AND_SEPARATOR, lambda n: bool(find(n))
        ):
            name = name if find(name) else name.strip("'\"")
            if before := find(name) or self._find_each(waiting, name.split()):
                is_own = any(each.route == waiting.route and each.step is not None for each in before)
                yield Link(waiting, before, name, place, may_set_order and is_own)
            elif name_key(name) in _STARTS:
                yield Link(waiting, [], name, place, may_set_order)
            elif name_key(name) not in (*_NOTHING, *(_ENDS if role == "successors" else ())):
                yield Link(waiting, [], name, place, fault=self._names.why_unknown(name, waiting.route))

    def _find(self, waiting: Reference, name: str) -> list[Reference]:
        names, key = self._names, id_key(name)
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
