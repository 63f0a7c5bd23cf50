"""Turns the links between steps into predecessors of the operations that remain."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

from .....model.errors import InputError
from .....model.shop.instance import Job, Step
from .....model.shop.precedence import MAX_NAMED_STEPS, CircleError
from .....model.shop.validation import MAX_LINKS
from ....precedence import following, listed_order
from ...report import quoted
from ..cells import CellReader
from ..jobs import AWAY, BuiltJob
from .predecessor_columns import Link
from .routes import Route
from .step_names import Reference


class Links:
    """Made before the jobs are built, since predecessors may put a job's steps in another order."""

    def __init__(self, links: list[Link], routes: list[Route], cells: CellReader) -> None:
        self._links, self._routes, self._cells, self._findings = links, routes, cells, cells.findings
        for link in links:
            routes[link.waiting.route].has_own_order |= link.sets_order
        self._sort_named_steps()
        self._own = self._own_predecessors()
        for position, own in self._own.items():
            routes[position].predecessors = own
        self._free = {link.waiting for link in self._links if link.sets_order and not link.before}
        self._built: list[BuiltJob] = []
        self._jobs: dict[int, int] = {}
        self._places: dict[tuple[Step, Step], str] = {}

    def applied_to(self, built: list[BuiltJob], jobs: list[Job]) -> list[Job]:
        """`built` has an entry for each route, and `jobs` one for each of those with work left."""
        if not self._links:
            return jobs
        self._built = built
        self._jobs = {route: job for job, route in enumerate(k for k, each in enumerate(built) if each.job)}
        before = {step: own for route in self._jobs for step, own in self._in_job(route)}
        last_steps, first_steps = _ends(before)
        releases: dict[Step, int] = defaultdict(int)
        for link in self._links:
            waiting = self._waiting(link, first_steps)
            if link.fault and waiting:
                self._findings.fault(link.fault, link.place)
            for reference in link.before:
                if not (link.sets_order and reference.route == link.waiting.route):
                    steps, back = self._awaited(reference, last_steps)
                    for step in waiting:
                        before[step].update(steps)
                        releases[step] = max(releases[step], back)
                        self._places |= {(step, other): link.place for other in steps}
            if len(self._places) > MAX_LINKS:
                raise InputError(f"the predecessors are past the limit of {MAX_LINKS:,}", link.place)
        linked = {self._jobs.get(link.waiting.route) for link in self._links}
        jobs = [self._linked(k, job, before, releases) if k in linked else job for k, job in enumerate(jobs)]
        for (job, k), lag in self._lags(before, first_steps, last_steps).items():
            operations = list(jobs[job].operations)
            operations[k] = replace(operations[k], wait=operations[k].wait + lag)
            jobs[job] = replace(jobs[job], operations=tuple(operations))
        return jobs

    def _lags(
        self, before: dict[Step, set[Step]], first_steps: dict[int, list[Step]], last_steps: dict[int, list[Step]]
    ) -> dict[Step, int]:
        """By the earlier step, since a lag becomes a wait after it. That is asked if the wait would do more."""
        lags, places = defaultdict[Step, dict[Step, int]](dict), {}
        for link in self._links:
            if link.lag and (waiting := self._waiting(link, first_steps)):
                ticks = self._cells.ticks(self._cells.span(link.lag.row, "lag", link.lag.cell), link.lag.row, "lag")
                earlier = [step for reference in link.before for step in self._awaited(reference, last_steps)[0]]
                if ticks and not earlier:
                    self._findings.notice("The lag after a finished step is taken as over, in", link.place)
                for step in earlier if ticks else ():
                    lags[step] |= dict.fromkeys(waiting, ticks)
                    places[step] = link.place
        for later, own in before.items() if lags else ():
            for step in own & lags.keys():
                lags[step].setdefault(later, 0)
        for step, own_lags in lags.items():
            is_last = step in last_steps[step.job]
            if is_last or len(set(own_lags.values())) > 1:
                more = "makes its job end later" if is_last else "holds back every step that follows it"
                cause = f"This lag can be planned only as a wait after {self._name(step)}, which also {more}."
                self._findings.assumed("lags", cause, places[step])
        return {step: max(own_lags.values()) for step, own_lags in lags.items()}

    def explained(self, circle: CircleError) -> InputError:
        """The circle by the file's own names, with the cell that ties each step to the next."""
        steps = circle.steps
        places = [self._places.get(pair, "") for pair in zip(steps, (*steps[1:], steps[0]), strict=True)]
        ties = [
            f"{self._name(step)} waits for {self._name(other)} ({place or 'the step before it'})"
            for step, other, place in zip(steps[:MAX_NAMED_STEPS], (*steps[1:], steps[0]), places, strict=False)
        ]
        more = f"; and {len(steps) - len(ties):,} more" if len(steps) > len(ties) else ""
        cause = f"steps wait for each other in a circle: {'; '.join(ties)}{more}"
        if not all(places) and len({step.job for step in steps}) == 1:
            cause += ". To replace the order of a job's steps, head the column predecessors"
        return InputError(cause, next(filter(None, places), ""))

    def _name(self, step: Step) -> str:
        route = list(self._jobs)[step.job]
        position = next(k for k, operation in self._built[route].operations.items() if operation == step.step)
        return f"{self._routes[route].name} step {self._routes[route].steps[position][0].text('step') or position + 1}"

    def _own_predecessors(self) -> dict[int, list[dict[int, str]]]:
        """For each route with an order of its own, and each of its steps: the steps before it, with their cells."""
        own = {k: [dict[int, str]() for _ in r.steps] for k, r in enumerate(self._routes) if r.has_own_order}
        for link in self._links:
            route, step = link.waiting
            if link.sets_order and step is not None:
                steps = [each.step for each in link.before if each.route == route and each.step is not None]
                own[route][step] |= dict.fromkeys(steps, link.place)
        return own

    def _sort_named_steps(self) -> None:
        """Steps with names and no numbers are listed as they are done."""
        moved: dict[Reference, Reference] = {}
        for position, predecessors in self._own_predecessors().items():
            route = self._routes[position]
            if all(rows[0].has("step") and not rows[0].step_key for rows in route.steps):
                order = listed_order(predecessors)
                route.steps = [route.steps[step] for step in order]
                moved |= {Reference(position, old): Reference(position, new) for new, old in enumerate(order)}
        self._links = [
            link._replace(waiting=moved.get(link.waiting, link.waiting), before=[moved.get(b, b) for b in link.before])
            for link in self._links
        ]

    def _in_job(self, route: int) -> Iterator[tuple[Step, set[Step]]]:
        """Each operation, with those of its own job that it follows."""
        built, job = self._built[route], self._jobs[route]
        if route not in self._own:
            yield from ((Step(job, k), {Step(job, k - 1)} if k else set()) for k in built.operations.values())
            return
        self._check_own_order(route)
        for step, operation in built.operations.items():
            found, waiting, seen = set(), list(self._own[route][step].items()), set()
            while waiting:
                other, place = waiting.pop()
                if built.ends.get(other, AWAY) != AWAY:
                    found.add(Step(job, built.ends[other]))
                    self._places[Step(job, operation), Step(job, built.ends[other])] = place
                elif other not in seen:  # As in a plain route, work around a finished step keeps its order.
                    seen.add(other)
                    waiting += self._own[route][other].items()
            yield Step(job, operation), found

    def _check_own_order(self, position: int) -> None:
        route, built, own = self._routes[position], self._built[position], self._own[position]
        self._findings.notice("The predecessors give the order of the steps in", quoted(route.name))
        successors = Counter(step for steps in own for step in steps)
        loose = [k for k in built.operations if not (own[k] or successors[k] or (position, k) in self._free)]
        for step in loose:
            cause = f"Other steps of {route.name} are linked, and this one follows none, and none follows it."
            if self._findings.assumed("loose-steps", cause, route.steps[step][0].place("step")) == "in-order":
                for later in {step, step + 1} & set(range(1, len(own))):
                    own[later].setdefault(later - 1, "")
        successors = Counter(step for steps in own for step in steps)
        for step in built.ends.keys() - built.operations.keys():
            is_in_line = own[step].keys() == {step - 1} and successors[step - 1] == 1 and step - 1 in built.ends
            if built.ends[step] != AWAY and not is_in_line:
                cause = "where steps branch, put a wait in the row of the step that it follows"
                self._findings.fault(cause, route.steps[step][0].place("wait"))

    def _waiting(self, link: Link, first_steps: dict[int, list[Step]]) -> list[Step]:
        route, step = link.waiting
        if route not in self._jobs:
            return []
        job, built = self._jobs[route], self._built[route]
        if step is None:
            return first_steps[job]
        if step in built.operations:
            return [Step(job, built.operations[step])]
        if step not in built.ends or link.sets_order:
            return []
        self._findings.assumed("held-wait", "This row is only a wait, which no other step can hold back.", link.place)
        return [Step(job, operation) for later, operation in built.operations.items() if later > step][:1]

    def _awaited(self, reference: Reference, last_steps: dict[int, list[Step]]) -> tuple[list[Step], int]:
        """The operations to wait for; or, if only a wait remains of them, when that is over."""
        built, job = self._built[reference.route], self._jobs.get(reference.route)
        if reference.step is None:
            return ([], built.back) if job is None else (last_steps[job], 0)
        end = built.ends.get(reference.step)
        if job is None or end in (None, AWAY):
            return [], built.back if end == AWAY else 0
        return [Step(job, built.ends[reference.step])], 0

    def _linked(self, index: int, job: Job, before: dict[Step, set[Step]], releases: dict[Step, int]) -> Job:
        operations = []
        for position, operation in enumerate(job.operations):
            step = Step(index, position)
            if operation.in_progress:
                for other in before[step]:
                    earlier = job.operations[position - 1]
                    if other == (index, position - 1) and earlier.in_progress and earlier.transfer:
                        continue
                    text = "Work in progress has started already, so it does not wait as told in"
                    self._findings.notice(text, self._places.get((step, other), quoted(job.name)))
                operations.append(following(operation, step, ()))
            else:
                held = replace(operation, release=max(operation.release, releases.get(step, 0)))
                operations.append(following(held, step, before[step]))
        return replace(job, operations=tuple(operations))


def _ends(before: dict[Step, set[Step]]) -> tuple[dict[int, list[Step]], dict[int, list[Step]]]:
    """By job: the steps that none of its own follows, and those that follow none."""
    followed = {step for own in before.values() for step in own}
    last, first = defaultdict[int, list[Step]](list), defaultdict[int, list[Step]](list)
    for step, own in before.items():
        last[step.job] += [] if step in followed else [step]
        first[step.job] += [] if own else [step]
    return last, first
