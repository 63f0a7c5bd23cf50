"""What is said of a front's points: in hover text, in the table, and above the Gantt chart."""

from __future__ import annotations

from collections.abc import Iterable

from ...analysis.lateness import all_done, has_due_dates, lateness
from ...charts import theme
from ...charts.front import Series, point_id
from ...methods.baselines import Rules
from ...methods.catalogue import METHODS
from ...methods.pasa import Pasa
from ...model.instance import Instance
from ...model.objectives import ObjectivePair
from ...model.run import Run
from ...model.schedule import Point, Schedule
from ...text.phrases import counted, elapsed_amount, moment, number, value_text
from .references import References

RUN, STORED, RULE = "run", "stored", "rule"
STORED_LABEL = f"Stored {Pasa.label}"
RULE_COLOUR = theme.method_colour(Rules.name)
RULE_SHORT_NAMES = {"Most work remaining": "MWR", "Least work remaining": "LWR", "Earliest due date": "EDD"}
Row = tuple[str, list[str]]


def method_label(method: str) -> str:
    """An uploaded run may be of a method that this version lacks."""
    return METHODS[method].label if method in METHODS else method


def run_series(run: Run, key: str, label: str = "", colour: str = "", symbol: str = "circle") -> Series:
    notes = _notes(run.instance, run.front)
    symbols = {}
    if run.proof:
        symbols = dict.fromkeys(run.proof.proven, "star")
        for point in run.front.points:
            notes[point] = [*notes.get(point, ()), "Proven optimal" if point in symbols else "Not proven"]
    method = run.settings.method
    label, colour = label or method_label(method), colour or theme.method_colour(method)
    return Series(label, run.front.points, colour, key, symbol, notes=notes, symbols=symbols)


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
    unit = f" ({instance.unit})" if instance.unit else ""
    due = ["Late orders", "Total lateness"] if has_due_dates(instance) else []
    return ["Schedule", *(each.label + unit for each in objectives), *due]


def front_rows(run: Run, key: str, name: str = "Point") -> list[Row]:
    proven = run.proof.proven if run.proof else ()
    marks = {True: " ★ proven", False: " not proven" if run.proof else ""}
    named = ((f"{name} {place}{marks[each.point in proven]}", each) for place, each in enumerate(run.front, 1))
    return _rows(run.instance, key, named)


def rule_rows(known: References) -> list[Row]:
    return _rows(known.instance, RULE, ((short_names(name), schedule) for name, schedule in known.rules.values()))


def description(schedule: Schedule, badges: str) -> str:
    """In Markdown: the objectives with the badges, and under them the date and the late orders."""
    shop = schedule.instance
    figures = (f"{each.label} **{value_text(shop, schedule.ticks(each), each)}**" for each in schedule.objectives)
    return f"{' · '.join(figures)} &nbsp;{badges}  \n{' · '.join(_planning_facts(schedule, has_due_dates(shop)))}"


def short_names(names: str) -> str:
    return ", ".join(RULE_SHORT_NAMES.get(name, name) for name in names.split(", "))


def _rows(instance: Instance, key: str, named: Iterable[tuple[str, Schedule]]) -> list[Row]:
    rows, due = [], has_due_dates(instance)
    for name, schedule in named:
        cells = [name, *(number(instance, schedule.ticks(each), True, each) for each in schedule.objectives)]
        if due:
            late = lateness(schedule)
            cells += [f"{late.late_orders:,}", elapsed_amount(instance, late.total)]
        rows.append((point_id(key, schedule.point), cells))
    return rows


def _notes(instance: Instance, schedules: Iterable[Schedule]) -> dict[Point, list[str]]:
    due = has_due_dates(instance)
    return {each.point: _planning_facts(each, due) for each in schedules} if due or instance.calendar else {}


def _planning_facts(schedule: Schedule, due: bool) -> list[str]:
    shop, facts = schedule.instance, []
    if shop.calendar:
        facts.append(f"All done {moment(shop, all_done(schedule))}")
    if due:
        late = lateness(schedule)
        total = f"{counted(late.late_orders, 'late order')}, {elapsed_amount(shop, late.total)} in all"
        facts.append(total if late.late_orders else "No late orders")
    return facts
