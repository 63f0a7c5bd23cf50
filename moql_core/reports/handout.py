"""What is handed over: the chosen schedule, the run it came from, and its summary."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from ..analysis.explain.explanation import Explanation
from ..analysis.explain.lateness import all_done, has_due_dates, lateness
from ..analysis.explain.limits import breaches_text, limits_text, shortfall_of
from ..analysis.fronts.choice import RULE_NAMES, Shortcut, same, shortcuts, trade_off_story
from ..analysis.fronts.first_plan import competing_rules, is_for_safety, offered_first
from ..analysis.risk.outlook import Outlook
from ..formats.csv_files import table_csv
from ..methods.catalogue import METHODS
from ..model.plan.objectives import (
    CHANGEOVER,
    DEFAULT_OBJECTIVES,
    EXPECTED_LATE_ORDERS,
    FLOW_TIME,
    LATE_ORDERS,
    objectives_of,
)
from ..model.plan.run import Run
from ..model.plan.schedule import Schedule
from ..text.phrases import amount, counted, date_text, elapsed_amount, moment, qualified
from .dispatch import all_operations, machine_lists, resource_lists
from .load_sheets import LoadSheet, load_sheets
from .tables import Cell, ReportTable, choices_table

EDITED = "Edited by hand"
NONE_ON_TIME = "No plan was found with every order on time."


@dataclass(frozen=True, eq=False)
class Handout:
    """`rules` holds the dispatching rules' plans by name, as `first_plan.rule_plans` gives them.

    A `title` names a plan that was chosen elsewhere, such as a published one.
    """

    run: Run
    schedule: Schedule
    rules: dict[str, Schedule]
    title: str = ""

    @cached_property
    def plan(self) -> Explanation:
        return Explanation(self.schedule)

    @cached_property
    def outlook(self) -> Outlook | None:
        """None for a shop without a spread."""
        return Outlook(self.plan) if self.schedule.instance.has_spread else None

    @cached_property
    def dispatch(self) -> list[ReportTable]:
        """The list of each of `Instance.stations`."""
        return [*machine_lists(self.plan), *resource_lists(self.plan)]

    @cached_property
    def load_sheets(self) -> dict[int, list[LoadSheet]]:
        return load_sheets(self.plan)

    def shortcuts(self, cap: int | None = None) -> list[Shortcut]:
        """To be applied to the front, or to the part of it that is done by the elapsed tick `cap`."""
        return shortcuts(self.run.front, competing_rules(self.run, self.rules.values(), cap))

    @cached_property
    def named(self) -> dict[str, Schedule]:
        return {shortcut.label: shortcut.pick(self.run.front) for shortcut in self.shortcuts()}

    @cached_property
    def listed_rules(self) -> dict[str, Schedule]:
        """The rules worth listing: the two that planners know, the one offered first, and the most on time."""
        listed = {name: rule for name, rule in self.rules.items() if name in RULE_NAMES.values()}
        first = offered_first(self.run, self.rules.values())
        for name, rule in self.rules.items():
            if (rule in (first, *self.named.values()) or name == self._rule_more_on_time(first)) and not any(
                same(rule, each) for each in listed.values()
            ):
                listed[name] = rule
        return listed

    @cached_property
    def choices(self) -> ReportTable:
        """With the chosen schedule's row flagged."""
        table = choices_table(self.run.front, self.listed_rules, self.named)
        listed = [*self.run.front, *self.listed_rules.values()]
        return ReportTable(
            table.columns, table.rows, frozenset(k for k, s in enumerate(listed) if same(s, self.schedule))
        )

    @cached_property
    def name(self) -> str:
        if self.title:
            return self.title
        front = self.run.front
        if labels := [label for label, other in (self.named | self.listed_rules).items() if same(self.schedule, other)]:
            return ", ".join(labels)
        if self._on_front:
            return f"No. {front.points.index(self.schedule.point) + 1} of {len(front)}"
        return next((name for name, rule in self.rules.items() if same(rule, self.schedule)), "Not on this run's front")

    @cached_property
    def limits_broken(self) -> list[str]:
        """A sentence on each limit that the plan breaks."""
        settings = self.run.settings
        found = breaches_text(self.schedule, settings)
        if not (found and is_for_safety(settings)):
            return found
        late = f"This plan has {counted(self.schedule.ticks(LATE_ORDERS), 'late order')} even on paper."
        plans = *self.run.front, *self.rules.values()
        none_found = "" if any(not plan.ticks(LATE_ORDERS) for plan in plans) else f"{NONE_ON_TIME} "
        return [none_found + late]

    @cached_property
    def orders_in_the_way(self) -> list[str]:
        """Sentences on those that make it break them."""
        return shortfall_of(self.plan, self.run.settings).sentences[len(self.limits_broken) :]

    @cached_property
    def due_date_warning(self) -> str:
        """Empty unless a plain rule has fewer late orders than this plan."""
        if not (name := self._rule_more_on_time(self.schedule)):
            return ""
        mine, theirs = (plan.ticks(LATE_ORDERS) for plan in (self.schedule, self.rules[name]))
        return f"This plan has {counted(mine, 'late order')}, where the rule “{name}” has {theirs or 'none'}."

    def order_story(self, job: int) -> str:
        return self.plan.order_story(job) + (f" {self.outlook.story(job)}" if self.outlook else "")

    def headline(self) -> list[tuple[str, Cell]]:
        return headline(self.schedule)

    def details(self) -> list[tuple[str, Cell]]:
        instance, run = self.schedule.instance, self.run
        sizes = (
            (len(instance.jobs), "order"),
            (len(instance.operations), "operation"),
            (len(instance.machines), "machine"),
        )
        rows: list[tuple[str, Cell]] = [("Shop", f"{instance.name}: {', '.join(counted(*size) for size in sizes)}")]
        if instance.calendar:
            rows.append(("Plan starts", instance.calendar.start))
            rows.append(("Time zone", instance.calendar.zone or "None, so every day has 24 hours"))
        rows += [
            ("Schedule", self.name),
            *([] if self.title else [("Trade-off", trade_off_story(self.schedule, run.front))]),
            ("Load", self.plan.bottleneck_story()),
            *self.cautions(),
        ]
        if self.outlook:
            rows.append(("When times vary", self.outlook.summary()))
        shown = dict(self.headline())
        for objective in objectives_of(instance):
            if objective.label not in shown and objective is not EXPECTED_LATE_ORDERS:
                rows.append((objective.label, amount(instance, self.schedule.ticks(objective), objective)))
        if run.settings.objectives != DEFAULT_OBJECTIVES or run.settings.limits:
            rows.append(("Searched for", self.aim()))
        if self._on_front and (run.cycles or not self.title):
            method = METHODS[run.settings.method].label if run.settings.method in METHODS else run.settings.method
            rows.append(("Found by", f"{method}, seed {run.settings.seed}, {counted(run.cycles, 'cycle')}"))
        if instance.calendar:
            times = "Durations and lead times are working time. Waits and lateness are calendar time."
            if any(mode.unattended for operation in instance.operations for mode in operation.modes):
                times += " An unattended run's duration includes its hours in closed time."
            rows.append(("Times", times))
        return rows

    def cautions(self) -> list[tuple[str, Cell]]:
        """What nobody should hand this plan out without knowing."""
        missed = "Late on paper" if is_for_safety(self.run.settings) else "Limits"
        rows = (missed, " ".join([*self.limits_broken, *self.orders_in_the_way])), ("Due dates", self.due_date_warning)
        return [(label, text) for label, text in rows if text]

    def aim(self) -> str:
        settings = self.run.settings
        if is_for_safety(settings):
            return "The fewest late orders on paper, and then the least expected late orders and makespan."
        limits = f", with {limits_text(self.run.instance, settings)}" if settings.limits else ""
        return f"The least {' and '.join(objective.label.lower() for objective in settings.objectives)}{limits}."

    def _rule_more_on_time(self, schedule: Schedule) -> str:
        """The rule with the fewest late orders, if it has fewer than the schedule; of equals, the best known."""
        if not lateness(schedule).late_orders:
            return ""
        late = {name: rule.ticks(LATE_ORDERS) for name, rule in self.rules.items()}
        fewer = [name for name in late if late[name] < schedule.ticks(LATE_ORDERS)]
        return min(fewer, key=lambda name: (late[name], name != RULE_NAMES["due-date"]), default="")

    @property
    def _on_front(self) -> bool:
        return self.title != EDITED and self.run.front.position(self.schedule) is not None


def headline(schedule: Schedule) -> list[tuple[str, Cell]]:
    instance, late = schedule.instance, lateness(schedule)
    figures: list[tuple[str, Cell]] = [
        ("All done", all_done(schedule) if instance.calendar else amount(instance, late.all_done)),
        ("Average lead time", amount(instance, schedule.ticks(FLOW_TIME) / len(instance.jobs))),
    ]
    if has_due_dates(instance):
        figures.append(("Late orders", f"{late.late_orders:,} of {len(instance.jobs):,}"))
        figures.append(("Total lateness", elapsed_amount(instance, late.total)))
    if CHANGEOVER.applies_to(instance):
        figures.append((CHANGEOVER.label, amount(instance, schedule.ticks(CHANGEOVER), CHANGEOVER)))
    if EXPECTED_LATE_ORDERS.applies_to(instance):
        expected = amount(instance, schedule.ticks(EXPECTED_LATE_ORDERS), EXPECTED_LATE_ORDERS)
        figures.append((qualified(instance, EXPECTED_LATE_ORDERS.short_label, EXPECTED_LATE_ORDERS), expected))
    return figures


def headline_text(schedule: Schedule) -> str:
    """One line that tells a plan from the shop's others."""
    instance, late = schedule.instance, lateness(schedule)
    start = f"From {date_text(instance.calendar.start)}, " if instance.calendar else ""
    overdue = f", {late.late_orders or 'none'} late" if has_due_dates(instance) else ""
    done = moment(instance, all_done(schedule))
    return f"{start}{counted(len(instance.jobs), 'order')}{overdue}, all done {done}"


def dispatch_csv(handout: Handout) -> bytes:
    """Every machine's dispatch list in one file."""
    table = all_operations(handout.plan)
    rows = ([round(cell, 6) if isinstance(cell, float) else cell for cell in row] for row in table.rows)
    return table_csv(table.columns, rows)
