"""What the plan flags ask for, and which schedule that is."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path

from ...analysis.explain.explanation import find_order
from ...analysis.explain.lateness import has_due_dates
from ...analysis.fronts import choice
from ...analysis.fronts.first_plan import competing_rules, offered_first, rule_plans
from ...model.errors import InputError
from ...model.plan.objectives import EXPECTED_LATE_ORDERS, FLOW_TIME, OBJECTIVES, check_applies
from ...model.plan.run import Run
from ...model.plan.schedule import Schedule
from ...model.shop.instance import Instance

OUTPUT_KINDS = {"workbook": "plan workbook", "report": "plan report", "csv": "dispatch list", "changes": "change list"}
"""By the flag that writes each."""


@dataclass(frozen=True)
class PlanRequest:
    choose: str | None = None
    done_by: str | None = None
    against: str | None = None
    explain: tuple[str, ...] = ()
    show: tuple[str, ...] = ()
    workbook: Path | None = None
    report: Path | None = None
    csv: Path | None = None
    changes: Path | None = None
    force: bool = field(default=False, compare=False)

    def __bool__(self) -> bool:
        return self != PlanRequest()

    @property
    def files(self) -> dict[str, Path]:
        asked = {"workbook": self.workbook, "report": self.report, "csv": self.csv, "changes": self.changes}
        return {kind: path for kind, path in asked.items() if path}

    @property
    def decides(self) -> bool:
        """Whether a plan is chosen or handed out, and not just looked at."""
        return self.choose is not None or self.done_by is not None or bool(self.files)

    def check(self, instance: Instance) -> None:
        """Refuse now whatever would otherwise fail only after the solving."""
        words = [*choice.shortcuts_by_word(instance), *choice.RULE_NAMES]
        for flag, word in (("--choose", self.choose), ("--against", self.against)):
            if word in ("fewest-late", "due-date") and not has_due_dates(instance):
                raise InputError(f"{word} needs due dates, and this shop has none", flag)
            if word == "safest":
                check_applies(EXPECTED_LATE_ORDERS, instance, flag)
            elif word in OBJECTIVES:
                check_applies(OBJECTIVES[word], instance, flag)
            elif word is not None and word not in words and not re.fullmatch("[1-9][0-9]{0,8}", word):
                raise InputError(f"give {', '.join(words)} or a number on the front, not {word!r}", flag)
        if (self.changes or "changes" in self.show) and not instance.has_baseline:
            flag = "--changes" if self.changes else "--show"
            raise InputError("only a replan has changes: make the run with `moql replan`", flag)
        if self.done_by is not None:
            choice.read_cap(instance, self.done_by)
        for name in self.explain:
            find_order(instance, name)

    def chosen(self, run: Run) -> Schedule:
        self.check(run.instance)
        if not run.front:
            raise InputError("the run has no schedule yet, so there is nothing to choose from")
        rules, word = rule_plans(run), self.choose
        if self.done_by is None:
            named = named_schedule(word, "--choose", run, rules) if word else None
            return named or run.chosen or offered_first(run, rules.values())
        cap = choice.read_cap(run.instance, self.done_by)
        if word is None:
            choice.within_cap(run.front, cap)
            return offered_first(run, rules.values(), choice.least(FLOW_TIME), cap)
        if shortcut := choice.shortcut_named(run.instance, word, competing_rules(run, rules.values(), cap)):
            return shortcut.pick(choice.within_cap(run.front, cap))
        schedule = named_schedule(word, "--choose", run, rules)
        if not choice.meets(schedule, cap):
            raise InputError(f"schedule {word} is not done by {self.done_by}", "--done-by")
        return schedule


def named_schedule(word: str, flag: str, run: Run, rules: dict[str, Schedule]) -> Schedule:
    if shortcut := choice.shortcut_named(run.instance, word, competing_rules(run, rules.values())):
        return shortcut.pick(run.front)
    if word in choice.RULE_NAMES:
        return rules[choice.RULE_NAMES[word]]
    if int(word) > len(run.front):
        raise InputError(f"there is no schedule {word}: the front has {len(run.front)}", flag)
    return run.front[int(word) - 1]
