"""Bringing in progress: what the published plan expects by now, corrected by the planner's ticks."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime, timedelta
from math import ceil
from typing import NamedTuple

from ...model.plan.objectives import MAKESPAN
from ...model.plan.placements import setups
from ...model.plan.schedule import Schedule
from ...model.shop.instance import Instance
from ...model.time.timeline import Span
from ..replan.matching import Matching
from .additions import Moment
from .changes import Progress, Report, SetUp, as_moment, moment_at
from .progress import Begun, Now, present, tick_of
from .shop import EditedShop
from .standing import ticks_in, typed_left, under_way

WORKING_DAY = 8 * 3_600
DAYS_IN_A_PLAN = 10
"""Where times have no unit, a day is taken as this share of the plan."""


class Expected(NamedTuple):
    """Where the plan has an operation, in the shop's working time. `left` is by now, and None if it has not begun."""

    machine: int
    start: int
    end: int
    changeover: Span | None
    left: int | None


def likely_now(shop: Instance, plan: Schedule) -> Moment:
    """The next working day; or the shop's present, once that has been moved on from the plan's."""
    now, old = present(shop), plan.instance
    if isinstance(now, datetime) and shop.calendar:
        if old.calendar and now > old.calendar.start:
            return now
        return shop.calendar.start_date(shop.calendar.working_time(now + timedelta(days=1)))
    assert isinstance(now, int)
    then = present(old)
    if not (isinstance(then, int) and shop.in_units(now) > old.in_units(then)):
        left = max(0, plan.ticks(MAKESPAN) * shop.scale // old.scale - now)
        if shop.unit and left > WORKING_DAY:
            now += shop.scale if shop.unit == "d" else WORKING_DAY
        else:
            now += shop.scale * max(1, left // DAYS_IN_A_PLAN // shop.scale)
    return as_moment(shop, now)


def now_in(shop: Instance, now: Moment) -> Now:
    """It never lies before the shop's present: another browser may have moved that on."""
    since = present(shop)
    if isinstance(since, datetime):
        return max(since, now) if isinstance(now, datetime) else since
    return max(since, ticks_in(shop, now))


def planned_work(matching: Matching, now: Now) -> dict[int, Expected]:
    """By operation of today's shop, for those that the plan has on a machine which can still do them."""
    shop, old, clock = matching.shop, matching.plan.instance, matching.clock
    changeovers = {setup.operation: setup for setup in setups(old, matching.placements)}
    passed = tick_of(old, now) if clock.has_dates else int(tick_of(shop, now) / clock.ratio)
    found = {}
    for index, (machine, start, end, _) in matching.baseline.items():
        if machine is None or machine not in shop.operations[index].durations:
            continue
        earlier = matching.operations[index]
        placed, left, setup = matching.placements[earlier], None, changeovers.get(earlier)
        if placed.start < passed:
            running = old.timeline_for(placed.machine, old.operations[earlier].needs)
            left = running.open_before(placed.end) - running.open_before(passed) if running else placed.end - passed
            left = max(0, ceil(left * clock.ratio))
        changeover = (clock.working(setup.start), clock.working(setup.end, is_end=True)) if setup else None
        found[index] = Expected(machine, start, end, changeover, left)
    return found


def expected_progress(shop: Instance, planned: Mapping[int, Expected], now: Now) -> dict[int, Begun]:
    """As the plan says. But a machine that is behind does no more work than the time since the shop's present holds."""
    known = under_way(shop)
    if now == present(shop):
        return known
    spare = [tick_of(shop, now) - tick_of(shop, present(shop))] * len(shop.machines)
    busy = {each.machine for index, each in known.items() if index not in planned or planned[index].left is None}
    progress = dict(known)
    for index in sorted(planned, key=lambda index: (index not in known, planned[index].start, planned[index].end)):
        machine, *_, left = planned[index]
        whole = shop.operations[index].durations[machine]
        if left is not None and not (whole and (machine in busy or not (spare[machine] or index in known))):
            worked = min(max(0, whole - left), spare[machine])
            progress[index], spare[machine] = Begun(machine, whole - worked), spare[machine] - worked
            busy |= {machine} if worked < whole else set()
    return corrected_progress(shop, progress, {})


def corrected_progress(
    instance: Instance, expected: Mapping[int, Begun], reported: Mapping[int, Begun | None]
) -> dict[int, Begun]:
    """What was reported takes the place of what was expected, and None is work that has not begun.

    Expected work that the reports rule out has not begun either: it follows an unfinished step, or its machine is busy.
    """
    progress = {index: each for index, each in reported.items() if each}
    busy = {each.machine for each in progress.values() if each.left}
    for index in instance.precedence_order:
        if (each := expected.get(index)) and index not in reported and not (each.left and each.machine in busy):
            is_free = all(k in progress and not progress[k].left for k in instance.predecessors[index])
            progress |= {index: each} if is_free else {}
    return progress


def with_progress(
    edited: EditedShop, matching: Matching, now: Moment, ticks: Iterable[Report] = (), as_planned: bool = True
) -> tuple[EditedShop, int]:
    """Also how many operations the ticks leave not begun. Raises InputError if they cannot be true.

    `matching` is of the shop as it stands. The ticks may have been made on an earlier revision.
    """
    standing, shop = edited.standing, matching.shop
    standing.checked()
    whole, left, known = standing.whole, standing.left, standing.begun
    assert whole
    moved_to = now_in(shop, now)
    planned = planned_work(matching, moved_to)
    expected = dict(known)
    for index, each in expected_progress(shop, planned, moved_to if as_planned else present(shop)).items():
        expected[left[index]] = Begun(each.machine, ticks_in(whole, shop.in_units(each.left)))
    # An earlier tick gives way only to another tick of its step. Work that had not begun may have begun since.
    reported = {k: expected.get(k) for k in standing.ticked if k in known or moved_to == present(shop)}
    machines, ticked = {machine.name: index for index, machine in enumerate(whole.machines)}, set()
    for tick in ticks:
        if (found := standing.steps.find(tick.step)) is not None:
            machine = machines.get(tick.machine, whole.operations[found].modes[0].machine)
            reported[found] = None if tick.left is None else Begun(machine, ticks_in(whole, tick.left))
            ticked.add(found)
    progress = corrected_progress(whole, expected, reported)
    # Nobody says when a finished step ended. It is taken to be as planned, and by now at the latest.
    ends = {
        left[k]: moment_at(shop, each.end, True) for k, each in planned.items() if each.end < tick_of(shop, moved_to)
    }
    reports = []
    news = {k for k in {*known, *progress} if known.get(k) != progress.get(k)} | (ends.keys() & progress.keys())
    ticked |= {k for k in news & standing.ticked if known.get(k) == progress.get(k)}
    for index in sorted(ticked | news):
        begun = progress.get(index)
        name, rest = (whole.machines[begun.machine].name, float(whole.in_units(begun.left))) if begun else ("", None)
        ended = ends.get(index) if rest == 0 else None
        reports.append(Report(standing.steps.ref(index), name, rest, index in ticked, ended, typed_left(whole, index)))
    if not reports and moved_to == present(shop):
        return edited, 0
    begun_now = {index: progress[origin] for index, origin in enumerate(left) if origin in progress}
    set_ups = tuple(_set_ups(shop, planned, begun_now, tick_of(shop, moved_to)))
    change = Progress(as_moment(shop, moved_to), tuple(reports), set_ups)
    after = edited.changed_to(entries=(*edited.entries, *edited.entered([change], shop)))
    after.standing.checked()
    return after, len(expected.keys() - progress.keys() - reported.keys())


def _set_ups(shop: Instance, planned: Mapping[int, Expected], begun: Mapping[int, Begun], now: int) -> Iterator[SetUp]:
    """The changeovers that the plan has begun on idle machines, for a next step that is not overdue."""
    taken = {each.machine for each in begun.values() if each.left}
    for index, (machine, start, _, changeover, _) in sorted(planned.items(), key=lambda item: item[1].start):
        operation = shop.operations[index]
        if index in begun or machine in taken or not operation.durations[machine]:
            continue
        taken.add(machine)
        if changeover and changeover[0] < now <= start:
            # A family that needs a changeover even after itself would be charged it twice.
            family = "" if shop.changeover_times.between(machine, *[operation.family] * 2) else operation.family
            yield SetUp(shop.machines[machine].name, family, moment_at(shop, now), moment_at(shop, changeover[1], True))
