"""Others' schedules of a machine shop. It opens 8:00 to 16:00 from Monday to Friday, and starts on Friday 5 March."""

import io
import random
from dataclasses import replace

import pandas as pd
import pytest

import moql_core as moql
from moql_core.analysis.checking import staffing
from moql_core.formats.csv_files import schedule_csv
from moql_core.model.plan.run import Settings
from moql_core.model.shop.editing import with_pins
from moql_core.model.shop.instance import Changeover, Machine, Need, Pin, Resource, Role
from moql_core.reports.handout import Handout, dispatch_csv
from moql_core.reports.workbook import workbook
from tests.model.plan.test_phases import SETTER, shop_of, step
from tests.support.phase_brute_force import PhaseBruteForce, every_mix
from tests.support.shops import HOUR

ANNA, BOB, EITHER = Role((Need(0),)), Role((Need(1),)), Role((Need(0), Need(1)), name="Grinder")


def checked(shop, headings, *rows):
    return moql.check(shop, io.StringIO("\n".join([f"job,step,machine,{headings}", *rows])))


def said(verdict):
    return [(each.rule, each.rows, each.cause) for each in verdict.violations]


def bare_table(shop, starts, machines):
    rows = zip(shop.steps, starts, machines, strict=True)
    return [(f"J{job}", position + 1, f"M{machine}", start / shop.scale) for (job, position), start, machine in rows]


def test_our_own_exports_are_valid_and_give_the_same_plan():
    rng = random.Random(1)
    for number, truth in enumerate(every_mix()):
        schedule = truth.schedule(*truth.some_plans(rng, 1))
        handout = Handout(None, schedule, {})
        tables = schedule, io.BytesIO(schedule_csv(schedule)), io.BytesIO(dispatch_csv(handout))
        verdict = moql.check(truth.shop, tables[number % 3])
        assert verdict.schedule and not verdict.notices, (truth.shop.name, verdict)
        assert verdict.schedule.values == schedule.values, truth.shop.name
        assert verdict.schedule.staffing.run_starts == schedule.staffing.run_starts, truth.shop.name


def test_a_workbook_is_read_from_all_operations_although_a_person_has_more_rows():
    anna = ANNA._replace(for_setup=True), ANNA
    details = (("Work order", "W-7"), ("Operator", "night crew"))
    shop = shop_of([step(0, 1, 1, anna, details=details), step(1, 1, 1, anna)], [step(2, 0, 2, details=details)])
    schedule = moql.Schedule.checked(shop, [0, 2 * HOUR, 0])
    run = moql.Run(shop, Settings("rules"), moql.Front([schedule]), cycles=1)
    assert moql.check(shop, io.BytesIO(workbook(Handout(run, schedule, {})))).schedule.decisions == schedule.decisions


def test_starts_alone_are_valid_exactly_if_brute_force_can_staff_them():
    rng, outcomes = random.Random(2), []
    for truth in every_mix():
        for moves, plan in enumerate(truth.some_plans(rng, 2)):
            starts, machines, _ = truth.decisions(plan)
            free = [index for index in range(len(plan)) if index not in truth.begun]
            for index in rng.sample(free, moves):
                starts[index] = max(0, starts[index] + truth.tick * rng.choice([-2, -1, 1, 2]))
            pins = {index: Pin(machines[index], starts[index]) for index in free}
            outcomes.append(not moves or bool(PhaseBruteForce(with_pins(truth.shop, pins)).some_plans(rng, 1)))
            verdict = moql.check(truth.shop, bare_table(truth.shop, starts, machines))
            assert bool(verdict) == outcomes[-1], (truth.shop.name, starts, machines, verdict)
    assert 5 < outcomes.count(False) < len(outcomes) / 2


def test_people_are_chosen_with_later_steps_in_mind():
    shop = shop_of([step(0, 0, 4, (EITHER,))], [step(1, 0, 1, (ANNA,))], [step(1, 0, 1, (ANNA,))])
    shop = replace(shop, jobs=(*shop.jobs, *shop_of(*[[step(2, 0, 1, (BOB,))]] * 6).jobs[3:]))
    rows = "J0,1,A,0", "J1,1,B,3", "J2,1,B,4", "J3,1,Furnace,4", "J4,1,Furnace,5", "J5,1,Furnace,6"
    verdict = checked(shop, "start", *rows)
    assert verdict.schedule.placements()[0].phases.work.crew.run == (Need(1),)
    assert verdict.notices == ("People were chosen for 1 step for which the table leaves that open.",)
    assert said(checked(shop, "start,operator", f"{rows[0]},anna", *rows[1:])) == [
        (
            "resource",
            (3, 2),
            "it needs Anna at Fri 5 Mar 11:00, but Anna is not free (row 2 has Anna until Fri 5 Mar 12:00)",
        )
    ]


def test_runs_wait_for_their_people_and_a_written_end_says_which():
    shop = shop_of(*([step(machine, 1, 2, (SETTER, ANNA))] for machine in (0, 1)))
    for ends, run_starts in (((3, 5), (1, 3)), ((5, 3), (3, 1)), ((7, 4), (5, 2))):
        verdict = checked(shop, "start,end", f"J0,1,A,0,{ends[0]}", f"J1,1,B,0,{ends[1]}")
        assert verdict.schedule.staffing.run_starts == tuple(hour * HOUR for hour in run_starts)
    assert checked(shop, "start", "J0,1,A,0", "J1,1,B,0").schedule.makespan == 5


def test_where_no_choice_of_people_works_it_says_so(monkeypatch):
    shop = shop_of(*([step(machine, 2, 1, (SETTER,))] for machine in range(3)))
    rows = "J0,1,A,0", "J1,1,B,0", "J2,1,Furnace,1"
    [(rule, involved, cause)] = said(checked(shop, "start", *rows))
    assert (rule, involved) == ("resource", (4, 2))
    assert cause.startswith("its setup needs Anna at Fri 5 Mar 09:00") and cause.endswith("was found that works")
    monkeypatch.setattr(staffing, "MAX_TRIES", -9)
    assert "too many choices of people" in checked(shop, "start", *rows).notices[0]


@pytest.mark.parametrize(
    ("cells", "rule", "cause"),
    [
        ("Cy,Anna,", "crew", "it cannot be set up by Cy; it needs Setter (Anna or Bob)"),
        ("Bob,Bob,", "crew", "it cannot be run by Bob; it needs Anna"),
        ("Zoe,,", "crew", 'the shop has nobody called "Zoe"; it needs Setter (Anna or Bob)'),
        (
            ",,2027-03-05 09:00",
            "run start",
            "its run starts at Fri 5 Mar 09:00, before its setup ends at Fri 5 Mar 10:00",
        ),
        (",,2027-03-06 09:00", "run start", "its run starts at Sat 6 Mar 09:00, while the shop is closed"),
        ("Setter,,2027-03-05 14:00", "run start", "its run starts at Fri 5 Mar 14:00, while Anna is away"),
    ],
)
def test_people_and_run_starts_that_cannot_be(cells, rule, cause):
    people = Resource("Anna", downtime=((6 * HOUR, 7 * HOUR),), is_person=True), Resource("Bob"), Resource("Cy")
    shop = replace(shop_of([step(0, 2, 1, (SETTER, ANNA))]), resources=people)
    assert said(checked(shop, "start,setup by,run by,run start", f"J0,1,A,0,{cells}")) == [(rule, (2,), cause)]


def test_an_unattended_run_may_end_at_the_weekend_and_the_date_tells_when_it_began():
    shop = shop_of([step(0, 2, 30, unattended=True)])
    assert not checked(shop, "start,end", "J0,1,A,2027-03-05 14:00,2027-03-06 22:00").notices
    assert "disagrees" in checked(shop, "start,end", "J0,1,A,2027-03-05 14:00,2027-03-07 22:00").notices[0]
    for date, makespan in (("2027-03-05 16:00", 8), ("2027-03-08 08:00", 22)):
        assert checked(shop, "start,run start,run start date", f"J0,1,A,6,8,{date}").schedule.makespan == makespan


def test_a_schedule_may_say_who_has_the_work_in_progress():
    shop = shop_of([step(0, 0, 4, (EITHER,), in_progress=True)], [step(1, 0, 1, (EITHER,))])
    for first, second in (("Anna", "Bob"), ("Bob", "Anna")):
        assert checked(shop, "start,run by", f"J0,1,A,0,{first}", f"J1,1,B,0,{second}")
    assert not checked(shop, "start,run by", "J0,1,A,0,Bob", "J1,1,B,0,Bob")


def test_pauses_boxes_loads_and_changeovers_are_told_with_their_rows():
    def cause(shop, *rows):
        [(_, involved, text)] = said(checked(shop, "start", *rows))
        return involved, text.replace("Fri 5 Mar ", "")

    assert cause(shop_of([step(0, 1, 4, no_pause=True)]), "J0,1,A,4") == (
        (2,),
        "it must not pause, but would have to (starts at 12:00; takes 5 h; would end at Mon 8 Mar 09:00)",
    )
    slow = step(0, 1, 4, quantity=4, transfer=1)
    assert cause(shop_of([slow, step(1, 0, 8, quantity=4)]), "J0,1,A,0", "J0,2,B,1") == (
        (3, 2),
        "it starts before its job is ready (starts at 09:00; the first box of row 2 is there at 10:00)",
    )
    assert cause(shop_of([slow, step(1, 0, 2, quantity=2)]), "J0,1,A,0", "J0,2,B,3")[1] == (
        "it ends before it can have made its last pieces "
        "(ends at 13:00; the last box of row 2 is there at 13:00, so it cannot end before 14:00)"
    )
    loads = shop_of(*[[step(2, 0, 2)]] * 3, [step(2, 0, 2, family="other")])
    for starts, rows, why in (
        ((0, 0, 0, 2), (4, 2), "row 2 on Furnace: the load's size is 3, and the capacity is 2"),
        ((0, 0, 2, 2), (5, 4), "row 4 on Furnace: they are of different families"),
    ):
        table = (f"J{job},1,Furnace,{start}" for job, start in enumerate(starts))
        assert cause(loads, *table) == (rows, f"it cannot share the load of {why}")
    setter = (ANNA._replace(for_setup=True),)
    routes = [step(0, 1, 1, setter, family="blue")], [step(1, 1, 1, setter)]
    machines = Machine("A", set_up_for="red"), Machine("B")
    shop = shop_of(*routes, machines=machines, changeovers=(Changeover(0, "", "", 2 * HOUR),))
    assert cause(shop, "J0,1,A,3", "J1,1,B,0.5") == (
        (2, 3),
        "its changeover needs Anna at 09:00, but Anna is not free (row 3 has Anna until 09:30)",
    )


def test_a_study_judges_the_table_of_an_own_method_alike():
    shop = shop_of(*([step(machine, 2, 1, (SETTER,))] for machine in range(3)))

    def study(last_start):
        table = pd.DataFrame({"job": ["J0", "J1", "J2"], "step": 1, "machine": ["A", "B", "Furnace"]})
        return moql.study([shop], {"mine": lambda shop, seed: table.assign(start=[0, 0, last_start])}, seeds=1)

    study(2)
    with pytest.raises(moql.InputError, match="row 4, job J2, step 1: its setup needs Anna"):
        study(1)
