import io
from dataclasses import replace
from datetime import datetime

import pandas as pd
import pytest

import moql_core as moql
from moql_core.api.frames import schedule_frame
from moql_core.formats.csv_files import schedule_csv
from moql_core.model.plan.schedule import Schedule
from moql_core.model.shop.instance import Machine, Mode, Operation
from moql_core.model.time.calendar import Calendar
from moql_core.reports.handout import Handout, dispatch_csv
from moql_core.reports.workbook import workbook
from tests.support.brute_force import solved
from tests.support.plans import at_hours, dated_shop, handout_of, order, step, week
from tests.support.rule_shops import MIXES
from tests.support.seeded_faults import RULES, cases, misjudged

# J1 takes M1 for 3 and M2 for 2; J2 takes M2 for 4 and M1 for 1. This is done at 6 and 5.
SHOP = moql.read(([[1, 2], [2, 1]], [[3, 2], [4, 1]]))
CLEAN = "job,step,machine,start\nJ1,1,M1,0\nJ1,2,M2,4\nJ2,1,M2,0\nJ2,2,M1,4\n"
# On Friday 5 March 2027 from 08:00 to 14:00, and then on to Tuesday 10:00.
DATED = dated_shop(order("A", step(0, 6), step(1, 4)), order("B", step(0, 2), step(1, 1)))


def checked(text, shop=SHOP, **options):
    return moql.check(shop, io.StringIO(text), **options)


def dated(*starts, heading="start", **options):
    rows = zip(("A;1;Saw", "A;2;Lathe", "B;1;Saw", "B;2;Lathe"), starts, strict=True)
    return checked(f"job;step;machine;{heading}\n" + "".join(f"{a};{b}\n" for a, b in rows), DATED, **options)


def test_every_kind_of_seeded_fault_is_found_and_no_valid_schedule_is_refused():
    alone, valid = set(), 0
    for case in cases(seeds=1, shifts_each=16):
        assert not misjudged(case, moql.check(case.shop, case.table)), case.shop.name
        alone |= case.faults if len(case.faults) == 1 else set()
        valid += not case.faults
    assert alone == set(RULES)
    assert valid > 100


def test_all_violations_are_listed_with_their_rows():
    verdict = checked("job,step,machine,start\nJ1,1,M1,0\nJ1,2,M2,2\nJ2,1,M2,0\nJ1,1,M1,9\nJ7,1,M1,9\n")
    assert (bool(verdict), verdict.schedule) == (False, None)
    assert [(each.rule, each.rows) for each in verdict.violations] == [
        *[("precedence", (3, 2)), ("overlap", (3, 4)), ("duplicate", (5, 2)), ("unknown", (6,)), ("missing", ())]
    ]
    assert (
        str(verdict.violations[1]) == "row 3, job J1, step 2: it overlaps job J2 on M2 (starts at 2; row 4 ends at 4)"
    )
    assert "job J2, step 2: it is missing" in repr(verdict)


def test_an_overlap_is_found_behind_a_shorter_operation():
    shop = moql.read(([[0], [0], [0]], [[10], [1], [1]]))
    verdict = moql.check(shop, [("J0", 1, "M0", 0), ("J1", 1, "M0", 2), ("J2", 1, "M0", 6)])
    assert [each.rows for each in verdict.violations] == [(3, 2), (4, 2)]


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace(",2,", ",2E+00,") + "Total,6,,8\n",
        "Ana's plan\n\nTrabajo;Operación;Máquina;Inicio\nj 2;2;m1;4,0\nJ1;1;M1;0\nJ1;2;M2;4\nJ2;1;M2;0\n\nTotal;;;6\n",
        "job_id,op_index,machine_id,start_time,end_time\n0,0,0,0,3\n0,1,1,4,6\n1,0,1,0,4\n1,1,0,4,5\n",
        "Job\tTask\tResource\tStartTime\nJob 1\tOp 1\t1\t0\nJob 1\tOp 2\t2\t4\nJob 2\tOp 1\t2\t0\nJob 2\tOp 2\t1\t4\n",
        "job,step,machine,start\nJ0,1,M0,0\nJ0,2,M1,3.9999999\nJ1,1,M1,0\nJ1,2,M0,4.0000001\n",
        "job,step,machine,start\nJ1,1,M1,0\n,2,M2,4\nJ2,1,M2,0\n,2,M1,4\n",
        pd.read_csv(io.StringIO(CLEAN)).to_json(orient="records"),
    ],
)
def test_a_table_as_people_write_it_is_the_same_schedule(text):
    assert checked(text).schedule.starts.tolist() == [0, 4, 0, 4]


def test_names_that_only_look_like_positions_are_not_taken_for_them():
    shop = replace(SHOP, jobs=(SHOP.jobs[0], replace(SHOP.jobs[1], name="J5")))
    assert {each.rule for each in checked(CLEAN, shop).violations} == {"unknown", "missing"}
    swapped = replace(SHOP, jobs=(replace(SHOP.jobs[0], name="2"), replace(SHOP.jobs[1], name="1")))
    assert moql.check(swapped, [(2, 1, 1, 0), (2, 2, 2, 4), (1, 1, 2, 0), (1, 2, 1, 4)]).notices == ()


def test_starts_between_whole_times_are_judged_as_written():
    assert checked(CLEAN.replace("M2,4", "M2,4.25")).schedule.values == {"makespan": 6.25, "flow-time": 11.25}
    late = checked(CLEAN.replace("M2,0", "M2,0.25"))
    assert [(each.rule, each.rows) for each in late.violations] == [("overlap", (3, 4)), ("precedence", (5, 4))]


def test_a_negative_start_and_an_end_that_does_not_fit():
    (early,) = checked(CLEAN.replace("M1,0", "M1,-1")).violations
    assert (early.rule, early.cause) == ("release", "it starts before the plan does")
    verdict = moql.check(SHOP, pd.read_csv(io.StringIO(CLEAN)).assign(end=[3, 5, 4, 5]))
    assert verdict.schedule.makespan == 6
    assert verdict.notices == ('"end" disagrees with the starts and the shop\'s durations in row 3, and was not used.',)


def test_dates_and_working_times_in_any_unit():
    verdicts = [
        dated("2027-03-05 08:00", "2027-03-05 14:00", "2027-03-05 14:00", "2027-03-09 10:00"),
        dated("05/03/2027 8:00", "05/03/2027 14:00", "05/03/2027 14:00", "09/03/2027 10:00"),
        dated("3/5/27 8:00 AM", "3/5/27 2:00 PM", "3/5/27 2:00 PM", "3/9/27 10:00 AM"),
        dated("46451,33333333", "46451,58333333", "46451,58333333", "46455,41666667"),
        dated(
            "2027-03-05;8:00",
            "2027-03-05;14:00",
            "2027-03-05;14:00",
            "2027-03-09;10:00",
            heading="start date;start time",
        ),
        dated(0, 6, "6 h", "600 min"),
        dated(0, 360, 360, 600, heading="Start (min)"),
    ]
    assert [each.schedule.starts.tolist() for each in verdicts] == [[0, 21_600, 21_600, 36_000]] * len(verdicts)
    (closed,) = dated("2027-03-05 08:00", "2027-03-05 14:00", "2027-03-08 09:00", "2027-03-09 10:00").violations
    assert (closed.rows, closed.cause) == ((4,), "it starts on Mon 8 Mar 09:00, while the shop is closed")


@pytest.mark.parametrize("export", [dispatch_csv, workbook])
@pytest.mark.parametrize(
    "minutes",
    [
        (0, 270, 280, 0),  # The second step follows the first at the second 02:30, on another machine.
        (0, 270, 330, 225),  # B runs from the first 02:45 to the second 02:35.
        (0, 275, 290, 280),  # Only its end says that B starts at the second 02:40.
    ],
)
def test_our_exports_are_read_back_exactly_on_the_night_that_the_clock_goes_back(export, minutes):
    def on(machine, length):
        return Operation((Mode(machine, 60 * length),))

    jobs = order("A", on(0, 270), on(1, 10), on(1, 10)), order("B", on(2, 50))
    shop = dated_shop(*jobs, machines=map(Machine, ("Saw", "Mill", "Drill")))
    shop = replace(shop, calendar=Calendar(datetime(2027, 10, 30, 23), zone="Europe/Madrid"))
    schedule = moql.Schedule.checked(shop, [60 * each for each in minutes])
    verdict = moql.check(shop, io.BytesIO(export(handout_of(schedule))))
    assert verdict.schedule.starts.tolist() == schedule.starts.tolist()
    assert not any("disagrees" in notice for notice in verdict.notices)


def test_in_the_hour_that_the_clock_shows_twice_a_dispatch_list_is_still_valid():
    calendar = Calendar(datetime(2027, 10, 31), zone="Europe/Madrid")
    shop = replace(dated_shop(order("A", *[step(0, 1)] * 5)), calendar=calendar)
    schedule = at_hours(shop, 0, 1, 2, 3, 4)
    for table in (io.BytesIO(dispatch_csv(Handout(None, schedule, {}))), schedule):
        assert moql.check(shop, table).schedule.starts.tolist() == schedule.starts.tolist()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ("Dear lecturer, it is late.", "no headings were found"),
        ("job,step,machine,duration\nJ1,1,M1,3\n", "row 1: there is no column start among"),
        ("job,step,machine,start\n", "no operation under the headings"),
        (CLEAN.replace("M2,4", "M2,soon"), 'row 3, "start": "soon" is not a number'),
        (CLEAN.replace("M2,4", "M2,1e300"), "past the limit on times"),
        (CLEAN.replace("M2,4", "M2,2027-03-05"), "the shop has no calendar"),
        (CLEAN.replace(",", ";").replace("M2;4", "M2;4.000"), "could be 4 or 4000"),
    ],
)
def test_what_cannot_be_read_is_an_error_with_place_and_cause(text, message):
    with pytest.raises(moql.InputError, match=message):
        checked(text)


def test_a_date_in_doubt_is_asked_about():
    starts = "01/06/2027 8:00", "01/06/2027 14:00", "01/06/2027 14:00", "02/06/2027 10:00"
    with pytest.raises(moql.InputError, match="could be 1 June or 6 January"):
        dated(*starts)
    assert dated(*starts, dates="day-first")


def test_our_own_exports_give_the_schedule_back():
    truths = [solved(0, mix) for mix in MIXES]
    plans = [(truth.shop, truth.plans[len(truth.plans) // 2]) for truth in truths]
    schedules = [Schedule.checked(shop, [r.start for r in plan], [r.machine for r in plan]) for shop, plan in plans]
    for schedule in [*schedules, week()]:
        files = schedule_csv(schedule), dispatch_csv(Handout(None, schedule, {}))
        for table in (*map(io.BytesIO, files), schedule, schedule_frame(schedule), schedule.operations):
            verdict = moql.check(schedule.instance, table)
            assert verdict.schedule.starts.tolist() == schedule.starts.tolist(), verdict
            assert not any("disagrees" in notice for notice in verdict.notices)


@pytest.mark.parametrize("name", ["example-shop", "fabrication-shop"])
def test_a_plans_workbook_with_named_steps(name):
    run = moql.solve(moql.read(name), "rules")
    verdict = moql.check(run.instance, io.BytesIO(workbook(Handout(run, run.front[0], {}))))
    assert verdict.schedule.starts.tolist() == run.front[0].starts.tolist()
    assert (verdict.schedule.values, verdict.gaps) == (run.front[0].values, {})


def test_steps_that_share_a_label_are_told_apart_by_their_order():
    shop = dated_shop(order("A", step(0, 1, label="Cut"), step(1, 1, label="Turn"), step(0, 2, label="Cut")))
    verdict = moql.check(shop, [("A", "cut", "Saw", 5), ("A", "Turn", "Lathe", 1), ("A", "Cut", "Saw", 0)])
    assert [each.start for each in verdict.schedule.operations] == [0, 1, 5]


def test_the_gap_to_the_best_known_with_idle_time():
    best = moql.stored_front("ft06")[0]
    table = best.to_frame()
    verdict = moql.check(best.instance, table.assign(start=table.start + 11).sample(frac=1, random_state=1))
    assert (verdict.schedule.makespan, verdict.gaps["makespan"]) == (66, pytest.approx(20))


def test_another_shops_schedule_is_suspected_as_such_and_its_names_are_not_read_as_positions():
    run = moql.solve(moql.read("la01"), "rules")
    verdict = moql.check(moql.read("ft06"), run.front[0].to_frame().drop(columns="end"))
    assert verdict.notices == ("Most rows do not fit the routes of this shop. Is it the schedule of another?",)
    assert {each.job for each in verdict.violations if each.rule == "unknown"} == {"J6", "J7", "J8", "J9"}
    assert "there is no machine" not in str(verdict.violations)
    with pytest.raises(moql.InputError, match="one schedule"):
        moql.check(run.instance, run)
