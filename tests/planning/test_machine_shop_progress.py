"""A machine shop through its day: pieces, setups under way, nights, loads, boxes and people. No kernel is needed."""

from datetime import datetime

import pytest

from moql_core.formats.benchmark import bundled
from moql_core.model.errors import InputError
from moql_core.model.plan.baseline import baseline_schedule
from moql_core.model.plan.people import people_of
from moql_core.model.plan.schedule import Schedule
from moql_core.model.timing.first_fit import first_fit_plan
from moql_core.planning.history.changes import Breakdown, OneMoreMachine, OneMoreUnit, Report, RushOrder, description
from moql_core.planning.history.edits import CellEdit, Edits, with_edits
from moql_core.planning.history.exports import with_shop_of
from moql_core.planning.history.orders import NewOrder, NewStep
from moql_core.planning.history.ticking import with_progress
from moql_core.planning.record import as_plan_of
from moql_core.planning.replan.replanning import replanning
from moql_core.planning.whatif.scenarios import applied, versions_of
from moql_core.reports.changes import changes_between
from tests.support.phase_plans import phase_plans

from .shops import CALENDAR, HOUR, downloaded, moved_on, opened, record_of, sample, shop_of, work

OPERATIONS = """job;step;part;machine;quantity;setup (h);run time (min);cycle (h);setup needs;needs;transfer quantity
A;10;Shaft;CNC;36;4;15;;Setter;;
A;20;Shaft;Furnace;36;;;10;;;
B;10;Pin;Grinder;12;;20;;;Finisher;3
B;20;Pin;Check;12;;20;;;Finisher;
C;10;Ring;Furnace;5;;;10;;;
D;10;Ring;Furnace;8;;;10;;;"""
SHEETS = {
    "Machines": "machine;unattended;load capacity\nCNC;yes;\nFurnace;yes;3\nGrinder;;\nCheck;;",
    "Resources": "resource;skills\nAnna;Setter\nBob;Finisher\nCy;Finisher",
    **CALENDAR,
}


def friday(hour, minute=0):
    return datetime(2027, 3, 5, hour, minute)


@pytest.fixture(scope="module")
def day():
    """A is set up until 12:00 and runs until 21:00. C and D share the furnace until 18:00. Cy checks from 9:00."""
    edited = opened(Operations=OPERATIONS, **SHEETS)
    plan = Schedule.of(shop := shop_of(edited), first_fit_plan(shop))
    assert (plan.starts / HOUR).tolist() == [0, 8, 0, 1, 0, 0]
    return edited, plan


def counted(edited, plan, now, **pieces):
    """As A10=(good, scrapped)."""
    steps = {str(ref).replace(", step ", ""): ref for ref in map(edited.standing.steps.ref, range(6))}
    ticks = [Report(steps[name], "", None, good=good, scrapped=scrap) for name, (good, scrap) in pieces.items()]
    return with_progress(edited, record_of(edited, plan).matching, now, ticks)[0]


def people(plan):
    return [" ".join(sum(people_of(plan.instance, each)[:2], ())) for each in plan.placements()]


def test_21_of_36_leaves_the_run_of_15_and_no_setup(day):
    after = counted(*day, friday(9), A10=(21, 0))
    for shop in (shop_of(after), shop_of(downloaded(after)[0])):
        step = shop.operations[0]
        assert (step.quantity, step.done, step.modes[0].setup, work(shop)["A"]) == (15, 21, 0, "CNC 3.75*, Furnace 10")
    assert downloaded(after)[1]
    an_hour_on = shop_of(moved_on(after, day[1], friday(10), A10=12.0)).operations[0]
    assert an_hour_on.modes[0][1:4:2] == (12 * HOUR, 0)


def test_scrap_is_missing_from_the_steps_that_follow(day):
    after = counted(*day, friday(8), B10=(4, 2))
    workbook, has_own_layout = downloaded(after)
    assert work(shop_of(after))["B"] == work(shop_of(workbook))["B"] == "Grinder 2*, Check 3.33333"
    assert has_own_layout
    assert "B" not in work(shop_of(counted(*day, friday(8), B10=(0, 12))))
    with pytest.raises(InputError, match="B, step 10: 13 pieces are scrapped, of 12"):
        counted(*day, friday(8), B10=(0, 13))


def test_a_setup_a_load_and_overlapping_boxes_are_under_way(day):
    after = moved_on(*day, friday(10))
    shop = shop_of(after)
    assert work(shop) == {
        "A": "CNC 11*, Furnace 10",
        "B": "Grinder 2*, Check 3*",
        "C": "Furnace 8*",
        "D": "Furnace 8*",
    }
    assert shop.operations[0].modes[0].setup == 2 * HOUR
    workbook, has_own_layout = downloaded(after)
    for each in (shop, shop_of(workbook)):
        assert people(Schedule.of(each, first_fit_plan(each))) == people(day[1])
    assert has_own_layout


def test_unattended_runs_go_on_after_closing(day):
    assert work(shop_of(moved_on(*day, friday(17)))) == {
        "A": "CNC 4*, Furnace 10",
        "C": "Furnace 1*",
        "D": "Furnace 1*",
    }
    assert work(shop_of(moved_on(*day, friday(22)))) == {"A": "Furnace 10"}


def test_a_shop_moved_on_as_planned_has_the_rest_of_its_plan():
    edited = sample(bundled.MACHINE_SHOP)
    plan = Schedule.of(shop := shop_of(edited), first_fit_plan(shop))
    for hours in (0.7, 3.1, 12, 26.3, 31):
        edited = moved_on(edited, plan, shop.calendar.moment(round(hours * HOUR)))
        today = record_of(edited, plan).replanning()
        assert today.instance.as_planned, (hours, today.changes)
        assert not changes_between(plan, baseline_schedule(today.instance)).lines


def test_an_unchanged_shop_gives_its_plan_back_whatever_is_frozen():
    for plan in phase_plans(20):
        today = replanning(plan, plan.instance, plan.makespan // 2)
        assert (today.changes, today.conflicts, today.instance.as_planned) == ([], [], True), plan.instance.name
        assert (
            baseline_schedule(today.instance).decisions == as_plan_of(plan.instance, plan).decisions == plan.decisions
        )


@pytest.mark.parametrize(
    ("sheet", "cell", "change"),
    [
        ("Machines", (1, 1, "no"), ("A, step 10", "it no longer runs unattended")),
        ("Machines", (2, 2, "2"), ("Furnace", "a load capacity of 2, not 3")),
        ("Operations", (3, 10, "6"), ("B, step 10", "it passes on boxes of 6")),
        ("Operations", (1, 8, "Finisher"), ("A, step 10", "it needs Finisher for the setup")),
        ("Resources", (3, 1, "Setter"), ("Cy", "skilled as Setter")),
    ],
)
def test_a_changed_rule_is_a_change_of_the_shop(day, sheet, cell, change):
    record = record_of(with_edits(day[0], Edits(sheet, sheet, (CellEdit(*cell),))), day[1])
    assert [each[1:3] for each in record.changes] == [change]
    assert not record.replanning().instance.as_planned


def test_a_frozen_step_whose_person_is_away_is_named_and_the_list_says_who_does_it(day):
    edited, plan = day
    grinder = people(plan)[2]
    other = ({"Bob", "Cy"} - {grinder}).pop()
    today = replanning(plan, shop_of(applied([Breakdown(grinder, friday(8), friday(16))], edited)), 0.5)
    assert [each.detail for each in today.changes] == ["away from Fri 5 Mar 08:00 to Fri 5 Mar 16:00"]
    assert [f"{grinder} is away" in each.cause for each in today.conflicts] == [True]
    changes = changes_between(plan, Schedule.of(today.instance, first_fit_plan(today.instance)))
    assert f"At the same time; run by {other}, not {grinder}" in [line.cells[2] for line in changes.lines]
    assert "done by other people" in changes.summary


def test_an_export_of_steps_alone_keeps_the_machines_rules_of_a_run_files_shop(day):
    draft, _ = with_shop_of(day[1].instance, opened(Operations=OPERATIONS).draft)
    assert replanning(day[1], draft.outcome.instance).instance.as_planned


def test_a_rush_order_for_a_part_has_all_its_rules_though_its_only_order_has_begun(day):
    edited = moved_on(*day, friday(13))
    order = RushOrder(NewOrder("R", part="shaft", quantity=8))
    with pytest.raises(InputError, match='every order of "shaft" has begun'):
        applied([order], edited)
    after = applied([order], edited, list(versions_of(edited)))
    workbook, has_own_layout = downloaded(after)
    for shop in (shop_of(after), shop_of(workbook)):
        turn, harden = shop.jobs[-1].operations
        assert (work(shop)["R"], turn.quantity, turn.part) == ("CNC 6, Furnace 10", 8, "Shaft")
        assert turn.modes[0][2:] == shop_of(day[0]).operations[0].modes[0][2:]
        assert harden.modes[0].unattended
    assert has_own_layout
    assert description(order, shop) == "New order R for 8 of shaft"


def test_a_part_that_is_only_in_the_routings_can_be_ordered():
    routings = "part;step;machine;setup (h);run time (min)\nPin;1;Saw;1;6\nCap;1;Saw;2;30"
    edited = opened(Orders="job;part;quantity\nA;Pin;10", Routings=routings)
    after = applied([RushOrder(NewOrder("R", part="Cap", quantity=4))], edited)
    workbook, has_own_layout = downloaded(after)
    assert work(shop_of(after)) == work(shop_of(workbook)) == {"A": "Saw 2", "R": "Saw 4"}
    assert has_own_layout


def test_a_step_of_its_own_has_its_machines_rules(day):
    order = NewOrder("R", steps=(NewStep(("Furnace",), 2), NewStep(("Check",), 1)))
    shop = shop_of(applied([RushOrder(order)], day[0]))
    heat, check = (each.modes[0] for each in shop.jobs[-1].operations)
    assert (heat.unattended, check.roles) == (True, shop.operations[3].modes[0].roles)


def test_a_breakdown_at_night_holds_up_an_unattended_run(day):
    after = applied([Breakdown("CNC", friday(18), friday(20))], day[0])
    workbook, has_own_layout = downloaded(after)
    for shop in (shop_of(after), shop_of(workbook)):
        assert shop.calendar.moment(first_fit_plan(shop)[0].phases.ends_at) == friday(23)
    assert has_own_layout
    assert [each.detail for each in record_of(after, day[1]).changes] == [
        "stopped from Fri 5 Mar 18:00 to Fri 5 Mar 20:00"
    ]


def test_one_more_furnace_takes_loads_and_one_more_person_has_the_skills(day):
    after = applied([OneMoreMachine("Furnace"), OneMoreUnit("Anna")], day[0])
    workbook, has_own_layout = downloaded(after)
    for shop in (shop_of(after), shop_of(workbook)):
        new = [machine.name for machine in shop.machines].index("Furnace 2")
        assert (shop.machines[new].load_capacity, shop.operations[1].mode_on(new).unattended) == (3, True)
        setters = [shop.resources[need.resource].name for need in shop.operations[0].modes[0].roles[0].among]
        assert setters == ["Anna", "Anna 2"]
    assert has_own_layout
