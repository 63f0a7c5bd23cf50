"""Two browsers drive the planner's pages in any order, against a plain model. Each acts on what it last drew.

For a long run: PLANNER_STEPS=20000 PLANNER_SEED=1 pytest tests/ui/planning/test_two_browsers.py -s
"""

import logging
import os
import tempfile
from collections import Counter
from copy import deepcopy
from datetime import date, datetime, timedelta
from types import SimpleNamespace

import pytest
import streamlit as st
from hypothesis import Phase, seed, settings
from hypothesis import strategies as some
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test
from msgspec import structs

import moql_core as moql
from moql_core.methods.solver import Solver
from moql_core.model.errors import InputError
from moql_core.model.plan.objectives import MOVED, TARDINESS
from moql_core.model.plan.run import Settings
from moql_core.planning.history import edits
from moql_core.planning.history.changes import Breakdown, ExtraHours, Report, RushOrder
from moql_core.planning.history.orders import END_OF_DAY, NewOrder, NewStep
from moql_core.planning.history.shop import MAX_UNDO, EditedShop
from moql_core.planning.whatif import promise as promises
from moql_core.planning.whatif.scenarios import Scenario
from moql_core.reports.changes import Sort
from moql_core.runs.execution.compiler import Compiler
from moql_core.ui.plan.run import plan_in_hand
from moql_core.ui.planning import workplace
from moql_core.ui.planning.in_hand import changes_of, story
from moql_core.ui.replan.day import open_day, replan_in_hand
from moql_core.ui.replan.ticking import save_progress
from moql_core.ui.session import open_shop, state
from moql_core.ui.session.hosting import start_service
from moql_core.ui.session.owner import session
from moql_core.ui.whatif.context import adopt, open_context
from tests.planning.shops import workbook

from . import plain_planner as plain
from .plain_planner import HOUR, dated

STEPS, EACH = int(os.environ.get("PLANNER_STEPS", "120")), 50
BROWSER, PICK, HOURS = some.integers(0, 1), some.integers(0, 11), some.integers(1, 7)
ROUTES = {
    "A": ("Saw", 5, "Mill", 3),
    "B": ("Saw", 4, "Mill", 6),
    "C": ("Mill", 4, "Saw", 3),
    "D": ("Saw", 6, "Mill", 2),
}
DUES = {"A": date(2027, 3, 8), "B": date(2027, 3, 5), "C": date(2027, 3, 4), "D": date(2027, 3, 9)}
ROWS = {(job, step): list(route[k : k + 2]) for job, route in ROUTES.items() for step, k in (("10", 0), ("20", 2))}
DONE = Counter()


def table(shop):
    rows = [
        [job, step, machine, str(hours), str(DUES[job]), "North"] for (job, step), (machine, hours) in shop.rows.items()
    ]
    return [["job", "step", "machine", "hours", "due", "customer"], *rows]


def picked(things, pick):
    things = list(things)
    return things[pick % len(things)] if things else None


class Planner(RuleBasedStateMachine):
    """A plan of the model has its `steps` in dates, and the `shop` that it was made for."""

    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        os.environ["MOQL_DATA_DIR"] = self.folder.name
        self.versions, self.place = [plain.Shop(deepcopy(ROWS), dict(DUES))], 0
        self.name, self.revision, self.orders = "week", 0, 0
        self.published, self.floor, self.chosen, self.freeze, self.ticks = {}, None, None, 0, {}
        self.start()
        sheets = {
            "Operations": table(self.shop),
            "Plan": [["start", "time zone"], [str(plain.START), "UTC"]],
            "Shifts": [["days", "from", "to"], ["Mon-Fri", "08:00", "16:00"]],
        }
        open_shop.open_file(
            workbook(**{name: "\n".join(map(";".join, rows)) for name, rows in sheets.items()}), "week.xlsx"
        )
        self.id = state.now().shop.open.id
        self.plan(0, 0)
        self.look(0), self.look(1)

    @initialize(is_published=some.sampled_from([True, True, True, False]))
    def first_day(self, is_published):
        if is_published:
            self.publish(0, "plan", looks=True)
            self.look(0), self.look(1)

    def start(self):
        self.service, self.tabs, self.views = start_service(shared=False), [{}, {}], [None, None]

    def teardown(self):
        self.service.close()
        self.folder.cleanup()

    @property
    def shop(self):
        return self.versions[self.place]

    def expect(self, shop):
        if shop != self.shop:
            self.versions[self.place + 1 :] = [shop]
            self.versions = self.versions[-MAX_UNDO - 1 :]
            self.place, self.revision = len(self.versions) - 1, self.revision + 1

    def known(self, schedule, shop):
        return SimpleNamespace(steps=dated(schedule), shop=shop)

    def is_current(self, plan):
        return plan.shop.content == self.shop.content

    @property
    def working(self):
        plans = [plan for plan in (self.chosen, self.published.get(self.floor)) if plan]
        return next(filter(self.is_current, plans), plans[0] if plans else None)

    def view(self, browser):
        st.session_state = self.tabs[browser]
        return self.views[browser]

    @rule(browser=BROWSER)
    def look(self, browser):
        self.view(browser)
        day = open_day()
        seen = {"plan": plan_in_hand(), "day": day, "replan": day and replan_in_hand(day), "what_if": open_context()}
        seen |= {"shop": self.shop, "revision": self.revision, "working": self.working, "floor": self.floor}
        self.views[browser] = SimpleNamespace(**seen)

    @rule(browser=BROWSER, pick=PICK, hours=HOURS)
    def edit(self, browser, pick, hours):
        self.view(browser)
        shop, row = deepcopy(self.shop), pick % len(ROWS)
        shop.rows[list(ROWS)[row]][1] = hours
        typed = edits.Edits("Operations", "Operations", (edits.CellEdit(row + 1, 3, str(hours)),))
        open_shop.change(self.id, lambda edited: edits.with_edits(edited, typed))
        self.expect(shop)

    @rule(browser=BROWSER, step=some.sampled_from([-1, -1, 1]))
    def undo_or_redo(self, browser, step):
        self.view(browser)
        open_shop.change(self.id, EditedShop.undone if step < 0 else EditedShop.redone)
        if 0 <= self.place + step < len(self.versions):
            self.place, self.revision = self.place + step, self.revision + 1

    @rule(browser=BROWSER, name=some.sampled_from(["week", "March", "B"]))
    def rename(self, browser, name):
        self.view(browser)
        open_shop.rename(self.id, name)
        self.name = name

    @rule()
    def restart(self):
        self.service.close()
        self.start()
        self.look(0), self.look(1)

    @rule(browser=BROWSER, pick=PICK)
    def plan(self, browser, pick):
        self.view(browser)
        saved = open_shop.current_shop()
        live = session().keep(moql.solve(saved.instance, "random", cycles=1, seed=pick))
        workplace.set_desk(saved, plan_run=live.id, following=live.id)
        self.chosen = self.known(plan_in_hand().plan, self.shop)

    @rule(browser=BROWSER, freeze=some.sampled_from([0, 0, 4]))
    def replan(self, browser, freeze):
        self.view(browser)
        if not (day := open_day()) or not self.published[self.floor].steps.keys() & self.shop.work.keys():
            return
        solver = Solver(
            day.record.replanning(freeze).instance, Settings("moql-plus", cycles=2, objectives=(MOVED, TARDINESS))
        )
        live = session().keep(solver.finish())
        workplace.set_desk(day.saved, freeze=freeze, replan_freeze=freeze, replan_run=live.id, following=live.id)
        self.freeze, self.chosen = freeze, self.known(replan_in_hand(day).plan, self.shop)
        DONE["replans"] += 1

    @rule(browser=BROWSER, page=some.sampled_from(["plan", "replan"]), pick=PICK)
    def choose(self, browser, page, pick):
        view = self.view(browser)
        if hand := getattr(view, page):
            plan = picked([*hand.handout.run.front, *hand.handout.rules.values()], pick)
            hand.choose(plan)
            self.chosen = self.known(plan, view.working.shop if page == "plan" else view.shop)

    @rule(browser=BROWSER, page=some.sampled_from(["plan", "replan"]), looks=some.booleans())
    def publish(self, browser, page, looks):
        if looks:
            self.look(browser)
        view = self.view(browser)
        if not (hand := getattr(view, page)):
            return
        plan = self.known(hand.plan, view.working.shop if page == "plan" else view.shop)
        if not self.is_current(plan):
            with pytest.raises(InputError, match="outdated"):
                hand.publish()
            DONE["refused as outdated"] += 1
            return
        hand.publish()
        floor = self.published.get(self.floor)
        if not (floor and floor.steps == plan.steps and self.is_current(floor)):
            self.chosen, plan.follows, self.floor = plan, self.floor, len(self.published) + 1
            self.published[self.floor] = plan
            DONE["published"] += 1

    @rule(browser=BROWSER, pick=PICK, freeze=some.sampled_from([0, 4]))
    def morning(self, browser, pick, freeze):
        """The usual way from one plan to the next, which chance alone seldom takes."""
        self.look(browser)
        self.tick(browser, pick, 2)
        self.save_the_ticks(browser, 3)
        self.replan(browser, freeze)
        self.look(browser)
        self.choose(browser, "replan", pick)
        self.publish(browser, "replan", looks=True)

    @rule(browser=BROWSER, pick=PICK)
    def restore(self, browser, pick):
        self.view(browser)
        records = session().records
        if (entry := picked(records.plans.entries(self.id), pick)) and entry.number != self.floor:
            records.restore(self.id, entry.id)
            self.published[entry.number].follows, self.floor, self.chosen = self.floor, entry.number, None
            DONE["restored"] += 1

    @rule(browser=BROWSER, pick=PICK, left=some.sampled_from([0, 0, 2, 9]))
    def tick(self, browser, pick, left):
        """A step that could have begun, in the table that this browser drew."""
        view = self.view(browser)
        work = view.shop.work
        step = picked((step for step in work if step[1] == "10" or (step[0], "10") not in work), pick)
        if view.day:
            standing = view.day.saved.shop.standing
            index = next(k for k in standing.left if str(standing.steps.ref(k)) == f"{step[0]}, step {step[1]}")
            tick = Report(standing.steps.ref(index), work[step][0], left)
            workplace.change_desk(view.day.saved, lambda desk: desk.with_ticks([tick]))
            self.ticks[step] = left

    @rule(browser=BROWSER, hours=some.sampled_from([0, 3, 24]))
    def save_the_ticks(self, browser, hours):
        view, shop = self.view(browser), deepcopy(self.shop)
        if not (view.day and self.ticks):
            return
        ticks = {step: left for step, left in self.ticks.items() if step in shop.rows | shop.added}
        now = view.shop.now + hours * HOUR
        shop.tick(max(shop.now, now), ticks)
        if shop.can_be:
            save_progress(view.day, now, as_planned=False)
            self.expect(shop)
            DONE["ticks saved"] += len(ticks)
        else:
            with pytest.raises(InputError):
                save_progress(view.day, now, as_planned=False)
            workplace.change_desk(view.day.saved, lambda desk: structs.replace(desk, ticks=()))
        self.ticks = {}

    @rule(browser=BROWSER, hours=some.sampled_from([2, 5, 24]))
    def all_went_to_plan(self, browser, hours):
        self.look(browser)
        shop, floor = deepcopy(self.shop), self.published.get(self.floor)
        if not (floor and self.is_current(floor)) or self.ticks:
            return
        shop.now += hours * HOUR
        for step, (machine, start, end) in floor.steps.items():
            if start < shop.now and (left := shop.hours_run(machine, shop.now, end)) != shop.left.get(step):
                shop.left[step], shop.ticked = left, shop.ticked - {step}
        if shop.work:
            save_progress(self.views[browser].day, shop.now)
            self.expect(shop)
            DONE["went to plan"] += 1

    @rule(browser=BROWSER, machine=some.sampled_from([None, *plain.MACHINES]), hours=HOURS)
    def adopt_a_scenario(self, browser, machine, hours):
        view = self.view(browser)
        shop, now = deepcopy(view.shop), view.shop.now
        if machine:
            begin = datetime.combine(now.date() + timedelta(days=1), plain.START.time())
            change, stops = (
                Breakdown(machine, begin, begin + hours * HOUR),
                {(machine, begin + k * HOUR) for k in range(hours)},
            )
            shop.stops |= stops
            if not shop.is_open(begin):
                return
        else:
            saturday = now.date() + timedelta(days=(4 - now.weekday()) % 7 + 1)
            change, shop.saturdays = ExtraHours((saturday,), 8 * 3600, 16 * 3600), shop.saturdays | {saturday}
        if shop != view.shop and self.adopted(view, change, None, Scenario("Try", (change,))):
            self.expect(shop)

    @rule(browser=BROWSER, machine=some.sampled_from(plain.MACHINES), hours=HOURS)
    def promise(self, browser, machine, hours):
        self.look(browser)
        view, self.orders = self.view(browser), self.orders + 1
        context, order = view.what_if, NewOrder(f"N{self.orders}", steps=(NewStep((machine,), hours),))
        start = self.working if self.is_current(self.working) else self.published.get(self.floor, self.working)
        if len(self.shop.added) > 2 or not start.steps.keys() & self.shop.work.keys():
            return
        assert (dated(context.plan), context.is_carried_over) == (start.steps, not self.is_current(start))
        found = promises.promise(context.shop, order, context.plan, context.freeze)
        before, answer, shop = dated(found.plan), found.answers[1], deepcopy(self.shop)
        if context.is_carried_over:
            late = len(plain.late(before, shop.dues)), len(plain.late(start.steps, start.shop.dues))
            told = promises.drift_text("it", context.plan, found.plan)
            assert (
                not any(late) or f"{late[0]} late order{'s' * (late[0] != 1)} where it had {late[1] or 'none'}" in told
            )
        else:
            assert before == start.steps
        after, step = dated(answer.schedule), (order.name, "1")
        shop.added[step], shop.dues[order.name] = [machine, hours], after[step][2].date()
        assert answer.moved == plain.moved(before, after)
        assert plain.late(after, shop.dues) <= plain.late(before, shop.dues)
        order = structs.replace(order, due=datetime.combine(shop.dues[order.name], END_OF_DAY))
        assert self.adopted(view, RushOrder(order), answer.schedule, None)
        self.expect(shop)
        self.chosen = self.known(answer.schedule, shop)
        DONE["promised"] += 1

    def adopted(self, view, change, plan, scenario):
        if view.revision != self.revision:
            with pytest.raises(InputError, match="changed since"):
                adopt(view.what_if, (change,), "", scenario, plan)
            return False
        adopt(view.what_if, (change,), "", scenario, plan)
        return True

    @invariant()
    def every_figure_is_true_of_the_plans_that_it_names(self):
        DONE["steps"] += 1
        self.view(DONE["steps"] % 2)
        hand, saved = plan_in_hand(), state.now().shop.open
        self.check_shop(saved)
        assert (dated(hand.plan), bool(hand.outdated)) == (self.working.steps, not self.is_current(self.working))
        assert plain.can_run(self.working.shop, dated(hand.plan))
        late, orders = plain.late(self.working.steps, self.working.shop.dues), plain.done(self.working.steps)
        figures = dict(hand.handout.headline())
        assert (figures["All done"], figures["Late orders"]) == (max(orders.values()), f"{len(late)} of {len(orders)}")
        floor, against = self.published.get(self.floor), session().records.floor_for(hand.record, hand.plan)
        is_published = floor and (floor.steps, floor.shop.content) == (self.working.steps, self.working.shop.content)
        assert (against and against.entry.number) == (floor.follows if is_published else self.floor)
        if against:
            self.check_changes(self.published[against.entry.number].steps, changes_of(against.schedule, hand.plan))
        if (day := open_day()) and (hand := replan_in_hand(day)):
            assert (day.published.entry.number, dated(day.published.schedule)) == (self.floor, floor.steps)
            assert plain.can_run(self.shop, dated(hand.plan))
            self.check_changes(floor.steps, changes_of(day.published.schedule, hand.plan))
            for plan in hand.handout.run.front if hand.live else ():
                assert plan.point[0] == plain.moved(floor.steps, dated(plan))

    def check_shop(self, saved):
        shop, desk = saved.instance, workplace.desk_of(saved)
        assert [(entry.id, entry.name) for entry in open_shop.saved_shops()] == [(self.id, self.name)]
        assert (saved.shop.draft.grids[0].rows, shop.calendar.start) == (table(self.shop), self.shop.now)
        work = {
            (shop.jobs[job].name, op.label): (shop.machines[machine].name, ticks / 3600, op.in_progress)
            for (job, _), op in zip(shop.steps, shop.operations, strict=True)
            for machine, ticks in op.durations.items()
        }
        assert (work, desk.freeze, len(desk.ticks)) == (self.shop.work, self.freeze, len(self.ticks))

    def check_changes(self, old, changes):
        new, told = dated(changes.schedule), story(changes)
        moved, lines = (
            plain.moved(old, new),
            {line.cells[:2]: line for line in changes.lines if line.sort is not Sort.GONE},
        )
        assert (f"{moved} operation{'s' * (moved != 1)} moved" in told) == bool(moved)
        assert sum(line.sort is Sort.MOVED for line in changes.lines) == moved
        shop = changes.instance
        begun = {(shop.jobs[shop.steps[k].job].name, shop.operations[k].label) for k in shop.work_in_progress}
        for step, (_, start, end) in new.items():
            was = old.get(step)
            is_changed = not was or end > was[2] or start < was[1] or (start > was[1] and step not in begun)
            assert is_changed == (step in lines) or lines[step].sort is Sort.MOVED
            assert step not in lines or lines[step].cells[4:6] == (start, end)
            assert step not in lines or (lines[step].sort is Sort.NEW) == (step not in old)
        was, now = plain.done(old), plain.done(new)
        for word, count in (
            ("later", sum(now[job] > was[job] for job in now.keys() & was.keys())),
            ("sooner", sum(now[job] < was[job] for job in now.keys() & was.keys())),
        ):
            assert (f"{count} order{'s' * (count != 1)} done {word}" in told) == bool(count)
            assert count or f"done {word}" not in told


def test_every_figure_is_true_of_the_plans_that_it_names(monkeypatch):
    monkeypatch.setattr(Compiler, "compile_all", lambda self: None)
    monkeypatch.setattr(st, "session_state", {})
    monkeypatch.setattr(
        logging.root.manager, "disable", logging.WARNING
    )  # Streamlit warns of each call without a page.
    monkeypatch.setattr(promises, "EFFORT", promises.Effort(1, 1, 1, 1, 1, fewest=1))
    limits = settings(
        max_examples=max(3, STEPS // 10 // EACH), stateful_step_count=EACH, phases=[Phase.generate], derandomize=False
    )
    DONE.clear()
    number = 1000 * int(os.environ.get("PLANNER_SEED", "0"))
    while DONE["steps"] < STEPS:
        run_state_machine_as_test(seed(number := number + 1)(Planner), settings=limits)
        print(dict(DONE))
    assert DONE["published"]
