"""When something is open, on an axis of whole ticks that never ends."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, count

Span = tuple[int, int]
FOREVER = 2**60


def merged(spans: Iterable[Span]) -> list[Span]:
    """The same ticks as sorted spans that neither touch nor are empty."""
    result: list[Span] = []
    for begin, end in sorted(span for span in spans if span[0] < span[1]):
        if result and begin <= result[-1][1]:
            result[-1] = (result[-1][0], max(end, result[-1][1]))
        else:
            result.append((begin, end))
    return result


def gaps(spans: Iterable[Span], begin: int, end: int) -> list[Span]:
    """What `spans` leave free between `begin` and `end`."""
    edges = [begin, *(min(max(edge, begin), end) for span in merged(spans) for edge in span), end]
    return merged(zip(edges[::2], edges[1::2], strict=True))


@dataclass(frozen=True)
class Timeline:
    """Open spans. Those from `repeat_from` on come again every `period`, so no horizon is needed."""

    spans: tuple[Span, ...]
    repeat_from: int
    period: int

    @classmethod
    def closed_during(cls, closed: Iterable[Span], repeat_from: int = 0, period: int = FOREVER) -> Timeline:
        closed = list(closed)
        spans = gaps(closed, 0, repeat_from) + gaps(closed, repeat_from, repeat_from + period)
        return cls(tuple(spans), repeat_from, period)

    @classmethod
    def common(cls, timelines: Iterable[Timeline | None]) -> Timeline | None:
        """Open when all are; None is always open. Those that repeat must share their period."""
        lines = list(dict.fromkeys(filter(None, timelines)))
        if len(lines) < 2:
            return lines[0] if lines else None
        period = min(line.period for line in lines)
        regular_from = max(line.regular_from for line in lines)
        repeats = period < FOREVER
        closed = [span for line in lines for span in line.closed_spans(regular_from + repeats * period)]
        return cls.closed_during(closed, repeats * regular_from, period)

    def during(self, inner: Timeline | None) -> Timeline:
        """Open while `inner` is, whose axis is this one's open time."""
        if inner is None:
            return self
        regular_from = max(self.repeat_from, self.reached(inner.regular_from))
        until = regular_from + self.period
        inside = [
            (self.resumed(begin), self.reached(end)) for begin, end in inner.closed_spans(self.open_before(until))
        ]
        return Timeline.closed_during([*self.closed_spans(until), *inside], regular_from, self.period)

    @property
    def regular_from(self) -> int:
        """After this it only repeats itself, or stays open."""
        return self.repeat_from if self.period < FOREVER else self.spans[-1][0]

    @cached_property
    def totals(self) -> list[int]:
        """The open time before each span, and after the last."""
        return list(accumulate((end - begin for begin, end in self.spans), initial=0))

    @cached_property
    def open_per_period(self) -> int:
        return sum(end - begin for begin, end in self.spans if begin >= self.repeat_from)

    @cached_property
    def _begins(self) -> list[int]:
        return [begin for begin, _ in self.spans]

    def open_before(self, tick: int) -> int:
        """How much open time lies between 0 and `tick`."""
        laps = (tick - self.repeat_from) // self.period if tick > self.repeat_from else 0
        tick -= laps * self.period
        index = bisect_right(self._begins, tick) - 1
        if index < 0:
            return laps * self.open_per_period
        begin, end = self.spans[index]
        return laps * self.open_per_period + self.totals[index] + (tick if tick < end else end) - begin

    def reached(self, amount: int) -> int:
        """The first tick with `amount` of open time behind it: work that fills a span ends at its close."""
        if amount <= 0:
            return 0
        totals, laps = self.totals, 0
        if amount > totals[-1]:
            laps = -((totals[-1] - amount) // self.open_per_period)
            amount -= laps * self.open_per_period
        index = bisect_left(totals, amount) - 1
        return laps * self.period + self._begins[index] + amount - totals[index]

    def resumed(self, amount: int) -> int:
        """The last tick with `amount` of open time behind it: work that follows a full span starts with the next."""
        return self.reached(amount + 1) - 1

    def next_stretch(self, tick: int, length: int) -> int:
        """`tick` if it stays open for `length` from then on, or else the next tick that is worth trying."""
        before = self.open_before(tick)
        if self.reached(before + length) == tick + length:
            return tick
        if (opening := self.resumed(before)) > tick:
            return opening
        shift = max(0, (tick - self.repeat_from) // self.period) * self.period
        return shift + self.spans[bisect_right(self._begins, tick - shift) - 1][1]

    def open_spans(self, until: int) -> Iterator[Span]:
        recurring = [span for span in self.spans if span[0] >= self.repeat_from]
        for lap in count():
            shift = lap * self.period
            for begin, end in recurring if lap else self.spans:
                if begin + shift >= until:
                    return
                yield begin + shift, min(end + shift, until)

    def closed_spans(self, until: int) -> list[Span]:
        return gaps(self.open_spans(until), 0, until)
