"""When an operation really runs: it pauses while the shop is closed and while its machine or a resource is."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import islice

from ...model.shop.instance import Instance
from ...model.time.timeline import Span, Timeline, merged


def running_spans(
    instance: Instance, held: Iterable[tuple[Timeline | None, Span]], most_pauses: int, dates: bool = True
) -> list[list[Span]] | None:
    """The stretches of each span in which its timeline runs, in working time; None past `most_pauses` in all.

    A night takes no working time, so the stretches on either side of it touch. Without `dates` they are one.
    """
    shop = instance.calendar.timeline if instance.calendar and dates else None
    result, pauses_left = [], most_pauses
    for timeline, span in held:
        spans = [span]
        if span[0] < span[1]:
            # One more than is allowed tells that there are too many, however long the span is.
            found = list(islice(_running(timeline, shop, span), pauses_left + 2))
            pauses_left -= max(0, len(found) - 1)
            if pauses_left < 0:
                return None
            spans = _in_working_time(shop, merged(found)) if shop else merged(found)
        result.append(spans)
    return result


def _running(machine: Timeline | None, shop: Timeline | None, held: Span) -> Iterator[Span]:
    """In elapsed time if there is a `shop`."""
    for begin, end in open_within(machine, *held) if machine else [held]:
        yield from open_within(shop, shop.resumed(begin), shop.reached(end)) if shop else [(begin, end)]


def _in_working_time(shop: Timeline, elapsed: list[Span]) -> list[Span]:
    return [(shop.open_before(begin), shop.open_before(end)) for begin, end in elapsed]


def open_within(timeline: Timeline, begin: int, end: int) -> Iterator[Span]:
    """Unlike `Timeline.open_spans`, it costs nothing for the time before `begin`."""
    while (begin := timeline.resumed(timeline.open_before(begin))) < end:
        shift = max(0, (begin - timeline.repeat_from) // timeline.period) * timeline.period
        index = bisect_right(timeline.spans, begin - shift, key=lambda span: span[0]) - 1
        close = min(timeline.spans[index][1] + shift, end)
        yield begin, close
        begin = close
