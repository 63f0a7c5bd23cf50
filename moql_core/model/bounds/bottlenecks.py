"""A machine, a pool or a resource as the only scarce thing in the shop, with interruptions allowed."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from heapq import heappop, heappush
from typing import NamedTuple

from ..time.timeline import Timeline


class Visit(NamedTuple):
    """Work that cannot start before `head`, and that at least `tail` must follow."""

    head: int
    work: int
    tail: int
    job: int


@dataclass(frozen=True)
class Bottleneck:
    """Several units are taken as one that is so many times as fast, which can do whatever they can.

    Its clock counts the work that it could have done so far. With the `shop`'s timeline, it works day and night.
    """

    visits: list[Visit]
    units: int = 1
    timeline: Timeline | None = None
    shop: Timeline | None = None

    def clock(self, tick: int) -> int:
        if self.shop and tick >= 0:
            return self.units * self.shop.resumed(tick)
        return self.units * (self.timeline.open_before(tick) if self.timeline and tick > 0 else tick)

    def tick(self, clock: int) -> int:
        time = -(-clock // self.units)
        if self.shop:
            return self.shop.open_before(time)
        return self.timeline.reached(time) if self.timeline else time

    def by_job(self) -> Bottleneck:
        """With each job's visits joined into one, as `least_total_past` and `least_late` need them."""
        joined: dict[int, Visit] = {}
        for head, work, tail, job in self.visits:
            other = joined.get(job) or Visit(head, 0, tail, job)
            joined[job] = Visit(min(head, other.head), work + other.work, min(tail, other.tail), job)
        return replace(self, visits=list(joined.values()))

    def least_makespan(self) -> int:
        """Longest tail first is optimal (Jackson)."""
        return max(end + visit.tail for end, visit in self._ends(self.visits, lambda visit, _: -visit.tail))

    def least_total_past(self, origins: dict[int, int]) -> int:
        """The time by which the jobs in `origins` pass them. No order ends its k-th job sooner than least work left
        first does (Schrage), and those ends do the least harm when paired with the origins in rising order (Chu).
        """
        visits = [visit for visit in self.visits if visit.job in origins]
        ends = [end for end, _ in self._ends(visits, lambda _, left: left)]
        latest = sorted(origins[visit.job] - visit.tail for visit in visits)
        return sum(max(0, end - due) for end, due in zip(ends, latest, strict=True))

    def least_late(self, dues: dict[int, int]) -> int:
        """Among the jobs in `dues`: by due date, giving up the longest so far whenever one is late (Moore)."""
        visits = [visit for visit in self.visits if visit.job in dues]
        now = self.clock(min((visit.head for visit in visits), default=0))
        on_time: list[int] = []
        for due, work in sorted((dues[visit.job] - visit.tail, visit.work) for visit in visits):
            heappush(on_time, -work)
            now += work
            if now > self.clock(due):
                now += heappop(on_time)
        return len(visits) - len(on_time)

    def _ends(self, visits: list[Visit], priority: Callable[[Visit, int], int]) -> list[tuple[int, Visit]]:
        """In rising order, if it always turns to the lowest priority(visit, work left)."""
        coming = sorted(((self.clock(visit.head), visit) for visit in visits), reverse=True)
        waiting: list[tuple[int, int, Visit]] = []
        now, ends = 0, []
        while coming or waiting:
            if not waiting:
                now = max(now, coming[-1][0])
            while coming and coming[-1][0] <= now:
                _, visit = coming.pop()
                heappush(waiting, (priority(visit, visit.work), visit.work, visit))
            _, left, visit = heappop(waiting)
            worked = min(left, coming[-1][0] - now) if coming else left
            now += worked
            if worked < left:
                heappush(waiting, (priority(visit, left - worked), left - worked, visit))
            else:
                ends.append((self.tick(now), visit))
        return ends
