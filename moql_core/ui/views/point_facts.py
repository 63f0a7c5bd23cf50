"""What is said of a front's points: in hover text, in the table, and above the Gantt chart."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from ...analysis.explain.lateness import all_done, lateness
from ...charts import theme
from ...charts.front import Series, point_id
from ...methods.baselines import Rules
from ...methods.catalogue import METHODS
from ...methods.pasa import Pasa
from ...model.plan.objectives import EXPECTED_LATE_ORDERS, Objective, ObjectivePair, objectives_of
from ...model.plan.run import Run
from ...model.plan.schedule import BY_AGENTS, BY_SEARCH, Point, Schedule
from ...model.shop.instance import Instance
from ...text.phrases import elapsed_amount, figure, moment, number, shortened, spread_name, unit_of, value_text
from ..session.references import References

RUN, STORED, RULE = "run", "stored", "rule"
STORED_LABEL = f"Stored {Pasa.label}"
RULE_COLOUR = theme.method_colour(Rules.name)
RULE_SHORT_NAMES = {
    "Most work remaining": "MWR",
    "Least work remaining": "LWR",
    "Earliest due date": "EDD",
    "Families together": "Families",
}
Row = tuple[str, list[str]]


def method_label(method: str) -> str:
    """An uploaded run may be of a method that this version lacks."""
    return METHODS[method].label if method in METHODS else method


def run_series(run: Run, key: str, label: str = "", colour: str = "", symbol: str = "circle") -> Series:
    notes = _notes(run.instance, run.front)
    for schedule in run.front:
        if schedule.found_by:
            notes[schedule.point] = [*notes.get(schedule.point, ()), found_by(schedule)]
    symbols = {}
    if run.proof:
        symbols = dict.fromkeys(run.proof.proven, "star")
        for point in run.front.points:
            notes[point] = [*notes.get(point, ()), "Proven optimal" if point in symbols else "Not proven"]
    method = run.settings.method
    label, colour = label or method_label(method), colour or theme.method_colour(method)
    return Series(label, run.front.points, colour, key, symbol, notes=notes, symbols=symbols)


def found_by(schedule: Schedule) -> str:
    finder = shortened(schedule.found_by, 40)
    return f"Found by {finder}" if finder in (BY_AGENTS, BY_SEARCH) else f"Found by the rule {finder}"


def stored_series(run: Run, beside: Iterable[str] = ()) -> Series:
    """Grey when a live run of PASA already has its colour."""
    return run_series(run, STORED, STORED_LABEL, theme.MUTED if run.settings.method in beside else "", "diamond")


def rule_series(known: References) -> Series:
    rules = known.rules
    notes = _notes(known.instance, (schedule for _, schedule in rules.values()))
    return Series(
        "Rules",
        list(rules),
        RULE_COLOUR,
        RULE,
        "square",
        front=False,
        notes={point: [name, *notes.get(point, ())] for point, (name, _) in rules.items()},
        labels={point: short_names(name) for point, (name, _) in rules.items()},
    )


def table_headings(instance: Instance, objectives: ObjectivePair) -> list[str]:
    headings, columns = ["Schedule"], [*objectives, *_others(instance, objectives)]
    for objective in columns:
        label, unit = objective.short_label if len(columns) > 2 else objective.label, unit_of(instance, objective)
        headings.append(f"{label} ({unit})" if unit else label)
    return headings


def limits_text(unit: str, limits: Mapping[Objective, float]) -> str:
    """Short, for a line of settings: "late orders ≤ 0, makespan ≤ 40 h"."""
    parts = (f"{each.short_label.lower()} ≤ {figure(most, 6)} {unit * each.is_time}" for each, most in limits.items())
    return ", ".join(map(str.rstrip, parts))


def front_rows(run: Run, key: str, name: str = "Point") -> list[Row]:
    proven = run.proof.proven if run.proof else ()
    marks = {True: " ★ proven", False: " not proven" if run.proof else ""}
    named = []
    for place, each in enumerate(run.front, 1):
        finder = shortened(short_names(each.found_by.removeprefix("the ")), 20)
        named.append((f"{name} {place}{marks[each.point in proven]}{f' · {finder}' * bool(finder)}", each))
    return _rows(run.instance, key, named)


def rule_rows(known: References) -> list[Row]:
    return _rows(known.instance, RULE, ((short_names(name), schedule) for name, schedule in known.rules.values()))


def description(schedule: Schedule, badges: str) -> str:
    """In Markdown: the objectives with the badges, and under them the other values and the date."""
    shop = schedule.instance
    figures = (f"{each.label} **{value_text(shop, schedule.ticks(each), each)}**" for each in schedule.objectives)
    others = [each for each in objectives_of(shop) if each not in schedule.objectives]
    spread = [f"Spread {spread_name(shop)}"] if EXPECTED_LATE_ORDERS.applies_to(shop) else []
    facts = " · ".join([*_facts(schedule, others), *spread])
    return f"{' · '.join(figures)} &nbsp;{badges}" + (f"  \n:small[{facts}]" if facts else "")


def short_names(names: str) -> str:
    return ", ".join(RULE_SHORT_NAMES.get(name, name) for name in names.split(", "))


def _others(instance: Instance, objectives: ObjectivePair) -> list[Objective]:
    """A live front changes twice a second, so its plans are not replayed just to fill a column."""
    is_replayed = any(each.on_paper for each in objectives)
    return [each for each in objectives_of(instance) if each not in objectives and (is_replayed or not each.on_paper)]


def _rows(instance: Instance, key: str, named: Iterable[tuple[str, Schedule]]) -> list[Row]:
    rows = []
    for name, schedule in named:
        columns = [*schedule.objectives, *_others(instance, schedule.objectives)]
        cells = [number(instance, schedule.ticks(each), True, each) for each in columns]
        rows.append((point_id(key, schedule.point), [name, *cells]))
    return rows


def _notes(instance: Instance, schedules: Iterable[Schedule]) -> dict[Point, list[str]]:
    notes = {}
    for schedule in schedules:
        late = lateness(schedule).total if instance.calendar else 0
        facts = _facts(schedule, _others(instance, schedule.objectives))
        if facts := facts + [f"{elapsed_amount(instance, late)} late in all"] * bool(late):
            notes[schedule.point] = facts
    return notes


def _facts(schedule: Schedule, others: list[Objective]) -> list[str]:
    shop = schedule.instance
    facts = [f"{each.short_label} {value_text(shop, schedule.ticks(each), each)}" for each in others]
    return [*facts, f"All done {moment(shop, all_done(schedule))}"] if shop.calendar else facts
