"""What is handed over: the chosen schedule, the run it came from, and its summary."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from ..analysis.choice import labels_of, same, trade_off_story
from ..analysis.explanation import Explanation
from ..analysis.lateness import all_done, has_due_dates, lateness
from ..formats.csv_files import table_csv
from ..methods.catalogue import METHODS
from ..model.objectives import FLOW_TIME, objectives_of
from ..model.run import Run
from ..model.schedule import Schedule
from ..text.phrases import amount, counted, elapsed_amount
from .tables import Cell, ReportTable, choices_table, dispatch_lists, joined


@dataclass(frozen=True, eq=False)
class Handout:
    """`baselines` are by label, as `analysis.choice.baselines` gives them."""

    run: Run
    schedule: Schedule
    baselines: dict[str, Schedule]

    @cached_property
    def plan(self) -> Explanation:
        return Explanation(self.schedule)

    @cached_property
    def dispatch(self) -> list[ReportTable]:
        return dispatch_lists(self.plan)

    @cached_property
    def choices(self) -> ReportTable:
        """With the chosen schedule's row flagged."""
        table = choices_table(self.run.front, self.baselines)
        listed = [*self.run.front, *self.baselines.values()]
        return ReportTable(
            table.columns, table.rows, frozenset(k for k, s in enumerate(listed) if same(s, self.schedule))
        )

    @cached_property
    def name(self) -> str:
        front = self.run.front
        if labels := labels_of(self.schedule, front, self.baselines):
            return ", ".join(labels)
        if self._on_front:
            return f"No. {front.points.index(self.schedule.point) + 1} of {len(front)}"
        return "Not on this run's front"

    def headline(self) -> list[tuple[str, Cell]]:
        instance, late = self.schedule.instance, lateness(self.schedule)
        figures: list[tuple[str, Cell]] = [
            ("All done", all_done(self.schedule) if instance.calendar else amount(instance, late.all_done)),
            ("Average lead time", amount(instance, self.schedule.ticks(FLOW_TIME) / len(instance.jobs))),
        ]
        if has_due_dates(instance):
            figures.append(("Late orders", f"{late.late_orders:,} of {len(instance.jobs):,}"))
            figures.append(("Total lateness", elapsed_amount(instance, late.total)))
        return figures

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
            ("Trade-off", trade_off_story(self.schedule, run.front)),
            ("Load", self.plan.bottleneck_story()),
            *((each.label, amount(instance, self.schedule.ticks(each), each)) for each in objectives_of(instance)),
        ]
        if self._on_front:
            method = METHODS[run.settings.method].label if run.settings.method in METHODS else run.settings.method
            rows.append(("Found by", f"{method}, seed {run.settings.seed}, {counted(run.cycles, 'cycle')}"))
        if instance.calendar:
            rows.append(("Times", "Durations and lead times are working time. Waits and lateness are calendar time."))
        return rows

    @property
    def _on_front(self) -> bool:
        found = self.run.front.find(self.schedule.point)
        return found is not None and same(found, self.schedule)


def dispatch_csv(handout: Handout) -> bytes:
    """Every machine's dispatch list in one file."""
    table = joined(handout.dispatch)
    rows = ([round(cell, 6) if isinstance(cell, float) else cell for cell in row] for row in table.rows)
    return table_csv(table.columns, rows)
