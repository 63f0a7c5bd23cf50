"""Schedules as tables, each with at most one thing changed, and what brute force says of them."""

import random
from datetime import timedelta
from typing import NamedTuple

from moql_core.model.plan.objectives import OBJECTIVES
from moql_core.model.shop.editing import with_pins
from moql_core.model.shop.instance import Instance, Pin
from tests.support.brute_force import solved
from tests.support.rule_shops import MIXES
from tests.support.shops import HOUR

RULES = {
    "job release": "release",
    "step release": "release",
    "route": "precedence",
    "assembly": "precedence",
    "in progress": "in progress",
    "machine closed": "downtime",
    "resource closed": "resource",
    "overlap": "overlap",
    "changeover": "changeover",
    "resource count": "resource",
    "missing row": "missing",
    "no start": "missing",
    "doubled row": "duplicate",
    "unknown job": "unknown",
    "unknown step": "unknown",
    "wrong machine": "machine",
    "unknown machine": "machine",
    "pinned start": "pin",
    "pinned machine": "pin",
    "shop closed": "closed",
}
"""By kind of fault: the rule that `check` must name."""
RULES_WITH_PHASES = RULES | {"last box": "precedence", "pause": "pause", "load": "load"}


class Case(NamedTuple):
    """`row` is where the change is, if a violation must name it. `values` are in ticks, for a valid schedule."""

    shop: Instance
    table: list[dict]
    faults: set[str]
    row: int | None = None
    values: dict | None = None


def cases(seeds, shifts_each):
    rng = random.Random(14)
    for truth in (solved(seed, mix) for mix in MIXES for seed in range(seeds)):
        for sound in rng.choices(truth.plans, k=shifts_each):
            yield _shifted(rng, truth, sound)
        yield from _edited(rng, truth, rng.choice(truth.plans))


def _table(truth, plan, dates=False):
    shop = truth.shop

    def start(tick):
        return (
            shop.calendar.start + timedelta(hours=truth.clock.open_hours[tick // HOUR]) if dates else tick / shop.scale
        )

    return [
        {"job": f"J{job}", "step": step + 1, "machine": f"M{run.machine}", "start": start(run.start)}
        for (job, step), run in zip(shop.steps, plan, strict=True)
    ]


def _shifted(rng, truth, sound):
    """One start moves, which may break a rule or only add idle time."""
    starts, moved = [run.start for run in sound], rng.randrange(len(sound))
    starts[moved] = max(0, starts[moved] + truth.tick * rng.choice([-9, -4, -2, -1, -1, 1, 2, 5, 30]))
    plan = truth.plan_of(starts, [run.machine for run in sound])
    faults, dates = truth.faults(plan), truth.shop.calendar and rng.random() < 0.5
    return Case(truth.shop, _table(truth, plan, dates), faults, values=None if faults else truth.values(plan))


def _edited(rng, truth, plan):
    shop, table, k = truth.shop, _table(truth, plan), rng.randrange(len(plan))
    able = list(shop.operations[k].durations)

    def changed(kind, rows=table, **cells):
        return Case(shop, [*rows[:k], rows[k] | cells, *rows[k + 1 :]], {kind}, k + 2)

    yield Case(shop, table[:k] + table[k + 1 :], {"missing row"})
    yield Case(shop, [*table, table[k]], {"doubled row"}, len(table) + 2)
    yield Case(shop, [*table, table[k] | {"job": "Nobody"}], {"unknown job"}, len(table) + 2)
    yield Case(shop, [*table, table[k] | {"step": 9}], {"unknown step"}, len(table) + 2)
    yield changed("no start", start=None)
    yield changed("unknown machine", machine="Oven")
    if unable := [machine for machine in range(len(shop.machines)) if machine not in able]:
        yield changed("wrong machine", machine=f"M{unable[0]}")
    if not shop.operations[k].in_progress:
        for kind, pin in (
            ("", Pin(plan[k].machine, plan[k].start)),
            ("pinned start", Pin(plan[k].machine, plan[k].start + truth.tick)),
            *(("pinned machine", Pin(machine)) for machine in able if machine != plan[k].machine),
        ):
            yield Case(with_pins(shop, {k: pin}), table, {kind} - {""}, k + 2 if kind else None, truth.values(plan))
    if shop.calendar and plan[k].end > plan[k].start:
        dated = _table(truth, plan, dates=True)
        hour = truth.clock.open_hours[plan[k].start // HOUR]
        if hour and hour - 1 not in truth.clock.open_hours:
            yield changed("shop closed", dated, start=dated[k]["start"] - timedelta(minutes=30))


def misjudged(case, verdict):
    """What is wrong with the verdict on a case; empty if nothing is."""
    said, wanted = {violation.rule for violation in verdict.violations}, {RULES[kind] for kind in case.faults}
    if not case.faults:
        values = verdict.schedule and {name: verdict.schedule.ticks(each) for name, each in _objectives(case).items()}
        return "" if values == case.values else f"a valid schedule gave {verdict}"
    # Work in progress that is in its place, but not alone there, is an overlap.
    if verdict.schedule or not wanted - ({"in progress"} if "overlap" in said else set()) <= said:
        return f"{case.faults} gave {verdict}"
    if case.row and not any(case.row in violation.rows for violation in verdict.violations):
        return f"row {case.row} is not named in {verdict}"
    # A step that is taken off its machine can leave its neighbours there with a longer changeover.
    extra = said - wanted - ({"changeover"} if case.values is None and wanted & {"missing", "machine"} else set())
    return f"{case.faults} also gave {verdict}" if extra else ""


def _objectives(case):
    return {name: OBJECTIVES[name] for name in case.values}
