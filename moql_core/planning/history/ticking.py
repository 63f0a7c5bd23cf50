"""Bringing in progress: what the published plan expects by now, corrected by the planner's ticks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime, timedelta
from math import ceil
from typing import NamedTuple

from msgspec import structs

from ...model.plan.objectives import MAKESPAN
from ...model.plan.placements import phases_of, setups
from ...model.plan.schedule import Schedule
from ...model.shop.crews import Crew
from ...model.shop.instance import Instance
from ...model.shop.phases import Work
from ...model.time.timeline import Span
from ..replan.matching import Matching
from ..replan.people import names_of
from .additions import Moment
from .changes import Progress, Report, SetUp, as_moment, moment_at
from .progress import elapsed_of, present, tick_of
from .shop import EditedShop
from .standing import Standing, begun_as, ticks_in, typed_left
from .under_way import AtWork, Begun, Now, awaited, mode_for, under_way, with_pieces_counted

WORKING_DAY = 8 * 3_600
DAYS_IN_A_PLAN = 10
"""Where times have no unit, a day is taken as this share of the plan."""


class Expected(NamedTuple):
    """Where the plan has an operation, in the shop's working time. `left` is by now, and None if it has not begun.

    The steps of a `load` have the same one. `nights` is the closed time that it has run since the shop's present.
    `ended` is there once it has, and `runs_from` while its run waits.
    """

    machine: int
    start: int
    end: int
    changeover: Span | None
    left: int | None
    load: int
    crew: Crew | None
    nights: int
    ended: Now | None
    runs_from: Now | None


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
    changeovers = {matching.placements[each.operation][2:4]: each for each in setups(old, matching.placements)}
    since, until = (clock.on_old_clock(elapsed_of(shop, each)) for each in (present(shop), now))
    passed, found = old.clocks.working(until), {}

    def on_new_clock(elapsed: int) -> Now:
        return (
            old.calendar.moment(elapsed)
            if old.calendar and shop.calendar
            else clock.working(old.clocks.working(elapsed))
        )

    for index, was in matching.baseline.items():
        if was.machine is None or was.machine not in shop.operations[index].durations:
            continue
        earlier = matching.operations[index]
        phases = phases_of(old, matching.placements[earlier])
        takes_time = phases.ends_at > phases.starts_at
        setup = changeovers.get((phases.work.machine, phases.start)) if takes_time else None
        left = ceil(matching.time_left(earlier, until) * clock.ratio) if phases.starts_at < until else None
        changeover = (clock.working(setup.start), clock.working(setup.end, is_end=True)) if setup else None
        begin, end = (min(max(phases.run_starts_at, edge), phases.ends_at) for edge in (since, until))
        closed = end - begin - (old.clocks.working(end) - old.clocks.working(begin))
        is_over = phases.end < passed or (phases.work.unattended and phases.ends_at <= until)
        waits = phases.run_starts_at >= until and phases.run_starts_at > old.clocks.closing(phases.setup_end)
        found[index] = Expected(
            *(was.machine, was.start, was.end, changeover, left),
            load=phases.starts_at if takes_time and shop.machines[was.machine].load_capacity else -1 - index,
            crew=was.crew,
            nights=closed * phases.work.unattended,
            ended=on_new_clock(max(since, phases.ends_at)) if is_over else None,
            runs_from=on_new_clock(phases.run_starts_at) if waits and old.has_phases else None,
        )
    return found


def expected_progress(shop: Instance, planned: Mapping[int, Expected], now: Now) -> dict[int, Begun]:
    """As the plan says. But a machine that is behind does no more work than the time since the shop's present holds."""
    known = under_way(shop)
    if now == present(shop):
        return known
    spare = [tick_of(shop, now) - tick_of(shop, present(shop))] * len(shop.machines)
    busy = {each.machine for index, each in known.items() if index not in planned or planned[index].left is None}
    progress, loads = dict(known), defaultdict(list)
    for index in sorted(planned, key=lambda index: (index not in known, planned[index].start, planned[index].end)):
        loads[planned[index].machine, planned[index].load].append(index)
    for (machine, _), load in loads.items():
        first, work = planned[load[0]], Work.of(Crew(), *(mode_for(shop.operations[k], machine) for k in load))
        whole = work.setup + work.run
        if first.left is not None and not (whole and (machine in busy or not (spare[machine] or load[0] in known))):
            worked = min(max(0, whole - first.left), spare[machine] + first.nights)
            spare[machine] -= max(0, worked - first.nights)
            begun = Begun(machine, whole - worked)
            if begun.left and shop.has_phases:
                begun = begun._replace(setup=max(0, work.setup - worked), crew=first.crew, runs_from=first.runs_from)
            progress |= dict.fromkeys(load, begun)
            busy |= {machine} if begun.left else set()
    return corrected_progress(shop, progress, {})


def corrected_progress(
    instance: Instance, expected: Mapping[int, Begun], reported: Mapping[int, Begun | None]
) -> dict[int, Begun]:
    """What was reported takes the place of what was expected, and None is work that has not begun.

    Expected work that the reports rule out has not begun either: it follows an unfinished step, or its machine or its
    people are busy. Of two reports that have the same person, the later is left to whoever is free.
    """
    progress, at_work = {}, AtWork(instance)
    for index, each in reported.items():
        if each:
            progress[index] = each if at_work.has_people(index, each) else each._replace(crew=None)
            at_work.add(index, progress[index])
    for index in instance.precedence_order:
        if (each := expected.get(index)) and index not in reported:
            is_free = at_work.rival(index, each) is None and at_work.has_people(index, each)
            if is_free and next(awaited(instance, index, progress, each), None) is None:
                progress[index] = each
                at_work.add(index, each)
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
    expected, as_it_was = dict(known), under_way(shop)
    for index, each in expected_progress(shop, planned, moved_to if as_planned else present(shop)).items():
        if each != as_it_was.get(index) or each.machine != known[left[index]].machine:
            scrapped = known[left[index]].scrapped if left[index] in known else 0
            report = _report(standing, left[index], each._replace(scrapped=scrapped), shop)
            expected[left[index]] = begun_as(report, whole, left[index], each.machine) or each
    # An earlier tick gives way only to another tick of its step. Work that had not begun may have begun since.
    reported = {k: expected.get(k) for k in standing.ticked if k in known or moved_to == present(shop)}
    machines, ticked = {machine.name: index for index, machine in enumerate(whole.machines)}, set()
    # Whoever the plan has had on a step by now is still on it.
    crews = {(left[k], each.machine): each.crew for k, each in planned.items() if each.left is not None}
    crews |= {(index, each.machine): each.crew for index, each in known.items() if each.crew}
    for tick in ticks:
        if (found := standing.steps.find(tick.step)) is not None:
            machine = machines.get(tick.machine, whole.operations[found].modes[0].machine)
            begun = begun_as(tick, whole, found, machine)
            if begun and (was := expected.get(found)) and was.machine == machine and _is_set_up(was):
                begun = begun._replace(setup=0)
            reported[found] = begun and begun._replace(crew=crews.get((found, machine)))
            ticked.add(found)
    counted = with_pieces_counted(whole, expected | {index: each for index, each in reported.items() if each})
    reported = {index: each and counted[index] for index, each in reported.items()}
    progress = corrected_progress(whole, {index: counted[index] for index in expected}, reported)
    # Nobody says when a finished step ended. It is taken to be as planned, and by now at the latest.
    ends = {left[k]: as_moment(shop, each.ended) for k, each in planned.items() if each.ended is not None}
    news = {k for k in {*known, *progress} if known.get(k) != progress.get(k)} | (ends.keys() & progress.keys())
    reports = [
        structs.replace(report, ticked=index in ticked, ended=ends.get(index) if report.left == 0 else None)
        for index in sorted(ticked | news)
        for report in [_report(standing, index, progress.get(index), whole)]
    ]
    if not reports and moved_to == present(shop):
        return edited, 0
    begun_now = {index: progress[origin] for index, origin in enumerate(left) if origin in progress}
    set_ups = tuple(_set_ups(shop, planned, begun_now, tick_of(shop, moved_to)))
    change = Progress(as_moment(shop, moved_to), tuple(reports), set_ups)
    after = edited.changed_to(entries=(*edited.entries, *edited.entered([change], shop)))
    after.standing.checked()
    return after, len(expected.keys() - progress.keys() - reported.keys())


def _is_set_up(begun: Begun) -> bool:
    """Then a longer time left is a slower run, and no second setup."""
    return 0 in (begun.left, begun.setup) or begun.good is not None


def _report(standing: Standing, index: int, begun: Begun | None, shop: Instance) -> Report:
    """Of an operation of the whole shop. `begun` counts in the ticks of `shop`."""
    assert standing.whole
    step, typed = standing.steps.ref(index), typed_left(standing.whole, index)
    if not begun:
        return Report(step, "", None, typed=typed)
    machine = shop.machines[begun.machine].name
    if not begun.left:
        return Report(step, machine, 0.0, typed=typed, good=begun.good, scrapped=begun.scrapped)
    return Report(
        *(step, machine, float(shop.in_units(begun.left)) if begun.good is None else None),
        typed=typed,
        good=begun.good,
        scrapped=begun.scrapped,
        setup=None if begun.setup is None else float(shop.in_units(begun.setup)),
        people=begun.crew and names_of(shop, begun.crew),
        runs_from=None if begun.runs_from is None else as_moment(shop, begun.runs_from),
    )


def _set_ups(shop: Instance, planned: Mapping[int, Expected], begun: Mapping[int, Begun], now: int) -> Iterator[SetUp]:
    """The changeovers that the plan has begun on idle machines, for a next step that is not overdue."""
    taken = {each.machine for each in begun.values() if each.left}
    for index, (machine, start, _, changeover, *_) in sorted(planned.items(), key=lambda item: item[1].start):
        operation = shop.operations[index]
        if index in begun or machine in taken or not operation.durations[machine]:
            continue
        taken.add(machine)
        if changeover and changeover[0] < now <= start:
            # A family that needs a changeover even after itself would be charged it twice.
            family = "" if shop.changeover_times.between(machine, *[operation.family] * 2) else operation.family
            needs = crew.setup if (crew := planned[index].crew) and crew.apart else ()
            setters = tuple((shop.resources[resource].name, units) for resource, units in needs)
            span = moment_at(shop, now), moment_at(shop, changeover[1], True)
            yield SetUp(shop.machines[machine].name, family, *span, setters)
