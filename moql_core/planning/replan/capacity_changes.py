"""How a shop's machines, resources and hours differ from those that a plan was made for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

from ...model.plan.placements import phases_of, setups
from ...model.shop.instance import Instance
from ...model.time.occupancy import levels
from ...model.time.timeline import Span, Timeline, gaps, merged
from ...text.phrases import counted, end_text, figure, listed, moment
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
    for now, was in matching.machines.items():
        if (room := shop.machines[now].load_capacity) != (before_room := old.machines[was].load_capacity):
            yield shop.machines[now].name, f"a load capacity of {figure(room or 1)}, not {figure(before_room or 1)}"
    yield from ((each.name, "new") for k, each in enumerate(shop.resources) if each.is_person and k not in resources)
    gone = (each for k, each in enumerate(old.resources) if k not in resources.values())
    yield from ((each.name, "gone") for each in gone if each.is_person)
    # A changeover that is under way is brought in as a stop until its end, and as an absence of its setter.
    clock, changing, setting = matching.clock, defaultdict[int, list[Span]](list), defaultdict(list)
    for setup in setups(old, matching.placements):
        if setup.start < clock.now:
            work = phases_of(old, matching.placements[setup.operation]).work
            changing[work.machine].append((clock.elapsed(setup.start), clock.elapsed(setup.end, is_end=True)))
            for setter, units in work.crew.setup if work.crew.apart else ():
                setting[setter].append((clock.now, max(clock.now, setup.end), units))
    for now, was in resources.items():
        resource, before = shop.resources[now], old.resources[was]
        if resource.count != before.count and not (resource.is_person and before.is_person):
            yield resource.name, f"{resource.count}, not {before.count}"
        if set(resource.skills) != set(before.skills):
            yield resource.name, f"skilled as {listed(resource.skills)}" if resource.skills else "no skills"
        away = (_on_new_clock(matching, [*before.absences, *more]) for more in ((), setting[was]))
        if levels(resource.absences) not in away:
            yield resource.name, "other absences"
    stations = matching.machines | {len(shop.machines) + k: len(old.machines) + was for k, was in resources.items()}
    unattended = {mode.machine for operation in shop.operations for mode in operation.modes if mode.unattended}
    for now, was in stations.items():
        hours = list(_of_hours(matching, now, was, changing[was]))
        yield from hours or (_of_stops(matching, now, was) if now in unattended else ())
    # A reader leaves out the rows of families that have no work.
    families = _families(shop) & _families(old)
    if _changeovers(shop, families) != _changeovers(old, families):
        yield "Changeovers", "other times"


def _on_new_clock(matching: Matching, absences: Iterable[tuple[int, int, int]]) -> list[tuple[int, int, int]]:
    return levels((matching.clock.working(a), matching.clock.working(b, True), units) for a, b, units in absences)


def _of_stops(matching: Matching, now: int, was: int) -> Iterator[tuple[str, str]]:
    """Downtime while the shop is closed, which only an unattended run notices."""
    shop, old = matching.shop, matching.plan.instance
    if not (calendar := shop.calendar):
        return
    end = matching.clock.on_new_clock(old.clocks.opening(max(placed.end for placed in matching.placements)))
    before, after = (
        [(calendar.elapsed(a), calendar.elapsed(b)) for a, b in each.stops]
        for each in (old.machines[was], shop.machines[now])
    )
    for word, one, other in (("stopped", after, before), ("also runs", before, after)):
        if spans := gaps([*gaps(one, 0, end), *other, *calendar.timeline.open_spans(end)], 0, end):
            yield shop.machines[now].name, f"{word} from {' to '.join(_moment_text(shop, k, True) for k in spans[0])}"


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
    less, more_hours = (
        ("away", "also works") if getattr(shop.stations[now], "is_person", False) else ("stopped", "also runs")
    )
    for word, one, other in ((less, before, [*after, *excused]), (more_hours, after, before)):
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
