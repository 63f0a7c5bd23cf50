"""How a shop's machines, resources and hours differ from those that a plan was made for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from ...model.plan.placements import setups
from ...model.shop.instance import Instance
from ...model.time.occupancy import levels
from ...model.time.timeline import Span, Timeline, gaps, merged
from ...text.phrases import counted, end_text, moment
from .matching import Matching, matched_names


def capacity_changes(matching: Matching) -> Iterator[tuple[str, str]]:
    """Each with what it concerns, and what is different."""
    shop, old = matching.shop, matching.plan.instance
    resources = matched_names([each.name for each in old.resources], [each.name for each in shop.resources])
    for now, machine in enumerate(shop.machines):
        if now not in matching.machines:
            yield machine.name, "new"
    in_use = {matching.placements[was].machine for was in matching.operations.values()}
    for was in sorted(in_use - set(matching.machines.values())):
        yield old.machines[was].name, "gone"
    for now, was in resources.items():
        resource, before = shop.resources[now], old.resources[was]
        if resource.count != before.count:
            yield resource.name, f"{resource.count}, not {before.count}"
        away = ((matching.clock.working(a), matching.clock.working(b, True), units) for a, b, units in before.absences)
        if levels(away) != levels(resource.absences):
            yield resource.name, "other absences"
    stations = matching.machines | {len(shop.machines) + k: len(old.machines) + was for k, was in resources.items()}
    # A changeover that is under way is brought in as a stop until its end.
    changing: defaultdict[int, list[Span]] = defaultdict(list)
    for setup in setups(old, matching.placements):
        span = matching.clock.elapsed(setup.start), matching.clock.elapsed(setup.end, is_end=True)
        changing[matching.placements[setup.operation].machine] += [span] * (setup.start < matching.clock.now)
    for now, was in stations.items():
        yield from _of_hours(matching, now, was, changing[was])
    # A reader leaves out the rows of families that have no work.
    families = _families(shop) & _families(old)
    if _changeovers(shop, families) != _changeovers(old, families):
        yield "Changeovers", "other times"


def _families(instance: Instance) -> set[tuple[str, str]]:
    """With each machine that can get them."""
    machines = instance.machines
    return {
        (machines[k].name, each.family) for each in instance.operations for k in each.durations if not each.in_progress
    }


def _changeovers(instance: Instance, families: set[tuple[str, str]]) -> set[tuple[str, str, str, float]]:
    known = (
        families | {("", family) for _, family in families} | {(machine, "") for machine, _ in families} | {("", "")}
    )
    rows = (
        ("" if machine is None else instance.machines[machine].name, source, target, time)
        for machine, source, target, time in instance.changeovers
    )
    scale = 1 if instance.unit else instance.scale
    return {
        (name, one, other, time / scale) for name, one, other, time in rows if {(name, one), (name, other)} <= known
    }


def _of_hours(matching: Matching, now: int, was: int, excused: list[Span]) -> Iterator[tuple[str, str]]:
    """Up to the old plan's end."""
    shop, old, clock = matching.shop, matching.plan.instance, matching.clock
    last = max(placed.end for placed in matching.placements)
    begin, end = clock.elapsed(matching.clock.now), clock.elapsed(last, is_end=True)
    shift = shop.calendar.elapsed(old.calendar.start) if shop.calendar and old.calendar else 0
    before = [(clock.length(a) + shift, clock.length(b) + shift) for a, b in _hours(old, was, last, clock.has_dates)]
    after = _hours(shop, now, clock.working(last, is_end=True), clock.has_dates)
    begin = 0 if clock.has_dates else begin
    for word, one, other in (("stopped", before, [*after, *excused]), ("also runs", after, before)):
        if spans := gaps([*gaps(one, begin, end), *other], begin, end):
            first = " to ".join(_moment_text(shop, edge, clock.has_dates) for edge in spans[0])
            more = f", and {counted(len(spans) - 1, 'more time')}" if len(spans) > 1 else ""
            yield shop.stations[now].name, f"{word} from {first}{more}"


def _hours(instance: Instance, station: int, until: int, elapsed: bool) -> list[Span]:
    """When a station runs before the working time `until`: in working time, or with the closed time put back in."""
    own = list((instance.timelines[station] or Timeline.closed_during([])).open_spans(until))
    if not (elapsed and instance.calendar):
        return own
    line = instance.calendar.timeline
    end = line.reached(until)
    stretched = merged((line.resumed(begin), line.reached(stop)) for begin, stop in own)
    return gaps([*gaps(stretched, 0, end), *line.closed_spans(end)], 0, end)


def _moment_text(instance: Instance, tick: int, is_elapsed: bool) -> str:
    return (
        moment(instance, instance.calendar.moment(tick))
        if is_elapsed and instance.calendar
        else end_text(instance, tick)
    )
