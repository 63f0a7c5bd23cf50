"""Where a moment lies on a Gantt chart. A place is the ticks since the plan's start, less those folded away."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ..analysis.explain.pauses import open_within, running_spans
from ..model.plan.placements import Placement
from ..model.shop.instance import Instance
from ..model.time.calendar import DAY
from ..model.time.timeline import Span, Timeline, gaps, merged

MAX_NIGHTS_UNTIL = 30 * 365 * DAY


def unattended_spans(instance: Instance, placed: Placement) -> list[Span]:
    """When its run goes on with nobody there, in elapsed ticks."""
    if not ((phases := placed.phases) and phases.work.unattended and phases.work.run):
        return []
    line = instance.clocks.unattended_at[placed.machine]
    span = phases.run_starts_at, phases.ends_at
    return merged(open_within(line, *span)) if line else [span]


def worked_nights(instance: Instance, placements: Iterable[Placement]) -> list[Span]:
    """The closed time in which some machine runs, in elapsed ticks."""
    runs = merged(span for placed in placements for span in unattended_spans(instance, placed))
    if not (runs and instance.calendar):
        return []
    until = min(runs[-1][1], MAX_NIGHTS_UNTIL)
    return gaps([*gaps(runs, 0, until), *instance.calendar.timeline.open_spans(until)], 0, until)


class TimeAxis:
    """A `dated` axis has all of time. Any other has the working time and the `nights`, each at its true length."""

    def __init__(self, instance: Instance, dated: bool, nights: Sequence[Span] = ()) -> None:
        self.instance, self.nights = instance, nights
        self.calendar = instance.calendar if dated else None
        self.kept = shop = instance.calendar.timeline if instance.calendar and not dated else None
        if shop and nights:
            regular_from = max(shop.repeat_from, nights[-1][1])
            until = regular_from + shop.period
            folded = gaps([*shop.open_spans(until), *nights], 0, until)
            self.kept = Timeline.closed_during(folded, regular_from, shop.period)
        self._has_closed_time = bool(self.calendar or nights)

    def place(self, elapsed: int) -> int:
        return self.kept.open_before(elapsed) if self.kept else elapsed

    def elapsed(self, place: int, is_end: bool = False) -> int:
        """At a fold, an end lies before it and a start behind it."""
        return place if not self.kept else self.kept.reached(place) if is_end else self.kept.resumed(place)

    def start(self, tick: int) -> int:
        """Of something that starts at a working time."""
        return self.place(self.instance.clocks.opening(tick)) if self._has_closed_time else tick

    def end(self, tick: int) -> int:
        return self.place(self.instance.clocks.closing(tick)) if self._has_closed_time and tick > 0 else tick

    def working(self, place: int) -> int:
        return self.instance.clocks.working(self.elapsed(place)) if self._has_closed_time else place

    def span(self, begin: int, end: int) -> Span:
        return self.start(begin), self.end(end) if end > begin else self.start(begin)

    def window(self, begin: int, end: int) -> Span:
        """As `span`, but never empty, and with the nights at the plan's two ends."""
        left, right = self.span(begin, end := max(end, begin + 1))
        if self.nights:
            left = left if begin else min(left, self.place(self.nights[0][0]))
            right = max(right, min(self.start(end), self.place(self.nights[-1][1])))
        return left, right

    def stretches(self, held: Sequence[tuple[Timeline | None, Span]], most_pauses: int) -> list[list[Span]] | None:
        """The places at which each span of working time goes on, by its timeline. None past `most_pauses` in all."""
        found = [[self.span(*span)] for _, span in held]
        paused = [
            index
            for index, ((line, (begin, end)), ((left, right),)) in enumerate(zip(held, found, strict=True))
            if right - left != end - begin or (line and line.open_before(end) - line.open_before(begin) < end - begin)
        ]
        running = running_spans(self.instance, (held[index] for index in paused), most_pauses, self._has_closed_time)
        if running is None:
            return None
        for index, spans in zip(paused, running, strict=True):
            found[index] = merged(self.span(*span) for span in spans) or found[index]
        return found

    def closed(self, until: int) -> list[Span]:
        """The places at which the shop is closed, at least up to the place `until`."""
        if self.calendar:
            return self.calendar.timeline.closed_spans(until)
        return [(self.place(begin), self.place(end)) for begin, end in self.nights]

    def stopped(self, machine: int, until: int) -> list[Span]:
        """The places at which a machine is down or off shift, up to the working time `until`."""
        shop, line = self.instance, self.instance.timelines[machine]
        spans = [self.span(*span) for span in line.closed_spans(until)] if line else []
        if shop.has_phases and self._has_closed_time and (by_night := shop.clocks.unattended_at[machine]):
            down = by_night.closed_spans(shop.clocks.opening(until))
            return merged([*spans, *((self.place(begin), self.place(end)) for begin, end in down)])
        return spans
