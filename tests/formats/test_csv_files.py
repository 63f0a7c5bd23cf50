from dataclasses import replace
from datetime import date, datetime
from itertools import permutations

import pytest

from moql_core import Front, InputError, Schedule, read, solve
from moql_core.formats.csv_files import front_csv, safe_cell, schedule_csv
from moql_core.formats.front_csv import front_objectives, read_front_csv
from moql_core.model.plan.objectives import DEFAULT_OBJECTIVES, OBJECTIVES, objective_pair
from moql_core.model.plan.run import Proof
from moql_core.model.shop.instance import Instance, Job, Machine, Mode, Operation
from moql_core.model.time.calendar import Calendar, Shift
from tests.support.shops import HOUR, mixed_shop, plain_shop
from tests.support.welding import SCHEDULE, VALUES, WELDING

FT06 = [(55, 301), (57, 297), (64, 265)]


def lines(data):
    return data.decode("utf-8-sig").splitlines()


def test_schedule_with_dates_and_names_that_stay_text():
    shifts = tuple(Shift(day, 8 * HOUR, 16 * HOUR) for day in range(5))
    calendar = Calendar(datetime(2027, 3, 5, 14), shifts, (date(2027, 3, 8),))
    job = Job("=1+1", (Operation((Mode(0, 12 * HOUR),), label="10 Turn"),))
    shop = Instance("s", (job,), (Machine("Lathe, big"),), HOUR, "h", calendar)
    assert lines(schedule_csv(Schedule.checked(shop, [0]))) == [
        "job,step,operation,machine,start (h),end (h),duration (h),start date,end date",
        '\'=1+1,1,10 Turn,"Lathe, big",0.0,12.0,12.0,2027-03-05 14:00:00,2027-03-10 10:00:00',
    ]


def test_front_with_its_proof():
    shop = plain_shop([[(0, 3)], [(0, 2)]])
    front = Front([Schedule.checked(shop, [2, 0])])
    assert lines(front_csv(front, Proof(frozenset({(5, 7)})))) == [
        "makespan,total flow time,mean flow time,proven",
        "5,7,3.5,yes",
    ]


def test_safe_cell():
    assert [safe_cell(v) for v in ("@a", " -2+3", "\tx", "0071", -2)] == ["'@a", "' -2+3", "'\tx", "0071", -2]


@pytest.mark.parametrize("seed", range(8))
def test_our_own_front_file_reads_back_exactly(seed):
    shop = mixed_shop(seed)
    jobs = tuple(replace(job, release=job.release and job.release + 1) for job in shop.jobs)
    front = solve(replace(shop, jobs=jobs), "random", cycles=20).front
    assert read_front_csv(front_csv(front), front[0].instance) == [(s.makespan, s.flow_time) for s in front]


@pytest.mark.parametrize(
    "text",
    [
        "makespan,total flow time\n55,301\n57,297\n64,265\n57,297\n",
        "55,301\n57,297\n64,265",
        "55 301\n57 297\n64 265",
        "55\t50.17\n57\t49.5\n64\t44.17",
        "55 50,17\n57 49,5\n64 44,17",
        "Table 3: ft06\n\nN;Tiempo de flujo medio;Cmax\n1;50,2;55\n2;49,5;57\n3;44,2;64\n;;\n",
        'Makespan,Flow time\n55,"50,17"\n57,"49,50"\n64,"44,17"\n',
        "sep=;\nmakespan;MFT\n55;50.167\n57;49.500\n64;44.167\n",
    ],
)
def test_ways_of_writing_a_published_front(text):
    assert read_front_csv(text.encode(), read("ft06")) == FT06


@pytest.mark.parametrize("flow", ["5.614,0", "5,614.0", "5.614", "5,614", "5 614", "561,400", "561.400"])
def test_a_mark_is_settled_by_its_cell_or_by_what_the_instance_allows(flow):
    assert read_front_csv(f"makespan;flow time\n666;{flow}".encode(), read("la01")) == [(666, 5614)]


def test_a_comma_that_nothing_settles_is_refused():
    with pytest.raises(InputError, match="line 2: the comma in 55,000 could mark decimals or thousands"):
        read_front_csv(b"makespan;total flow time\n55,000;301,000", read("ft06"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("a,b\n55,301", "line 1: expected the headings"),
        ("makespan,flow time\n", "no figures"),
        ("makespan,flow time\n55,301\n57,n/a", "line 3: the flow time 'n/a' is not a number"),
        ("makespan,flow time\n55,50,17\n64,44,17", "line 2: it has more cells"),
        ("makespan,flow time\n#DIV/0!,301\n57,297", "line 2: the makespan '#DIV/0!' is not a number"),
        ("makespan,flow time\n55,-3", "line 2"),
        ("makespan,flow time,makespan,flow time\n55,301,56,300", "keep one front a file"),
        ("makespan,total flow time\n55,50.17", "line 2: no schedule of ft06 has a total flow time of 50"),
        ("makespan,mean flow time\n55,301", "line 2: no schedule of ft06 has a total flow time of 1806"),
        ("24,73", "line 1: no schedule of ft06 has a makespan of 24"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        read_front_csv(text.encode(), read("ft06"))


def test_total_or_mean_is_asked_when_both_are_possible():
    with pytest.raises(InputError) as caught:
        read_front_csv(b"300,250", read("ft06"))
    assert (caught.value.faults[0].option, caught.value.faults[0].choices) == ("flow", ("total", "mean"))
    assert read_front_csv(b"300,250", read("ft06"), "mean") == [(300, 1500)]


def test_a_front_has_its_pair_first_and_then_every_other_objective():
    assert lines(front_csv(Front([SCHEDULE]), Proof())) == [
        "weighted tardiness (h),changeover time (h),proven,"
        "makespan (h),total flow time (h),mean flow time (h),late orders",
        "2.5,3.0,no,7.0,11.0,5.5,1",
    ]


def test_a_schedule_shows_its_rules_and_every_objective():
    heading, part, prime, join = (line.split(",")[8:] for line in lines(schedule_csv(SCHEDULE)))
    assert heading[:3] == ["family", "changeover before (h)", "needs"]
    assert [part[:3], prime[:3], join[:3]] == [["blue", "1.0", "2 Welder"], ["", "0.0", ""], ["red", "2.0", ""]]
    assert dict(zip(heading[3:], map(float, join[3:]), strict=True)) == {
        "makespan (h)": 7,
        "total flow time (h)": 11,
        "mean flow time (h)": 5.5,
        "weighted tardiness (h)": 2.5,
        "late orders": 1,
        "changeover time (h)": 3,
    }


def test_a_front_file_names_any_pair_and_gives_any_pair():
    ours = front_csv(Front([SCHEDULE]))
    for pair in permutations((OBJECTIVES[name] for name in VALUES), 2):
        assert front_objectives(front_csv(Front([SCHEDULE.judged_by(pair)]))) == pair
        assert read_front_csv(ours, WELDING, objectives=pair) == [tuple(VALUES[each.name] for each in pair)]
    assert front_objectives(b"55,301") == front_objectives(b"flow time,Cmax\n301,55") == DEFAULT_OBJECTIVES


@pytest.mark.parametrize(
    "text",
    ["Tardiness (min);late_orders\n150;1", "TWT,Tardy jobs\n2.5,1", "2.5,1", "late-orders,total tardiness\n1,2.5"],
)
def test_ways_of_naming_other_objectives(text):
    assert read_front_csv(text.encode(), WELDING, objectives=objective_pair("tardiness,late-orders")) == [(2.5, 1)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("max tardiness,late orders\n1,1", "line 1: expected the headings weighted tardiness and late orders"),
        ("makespan,flow time\n7,11", "line 1: expected the headings weighted tardiness and late orders"),
        ("tardiness,late orders\n1,1.5", "line 2: the late orders '1.5' is not a number that it can be"),
        ("tardiness,late orders\n1,3", "line 2: no schedule of welding has 3 late orders among its 2 jobs"),
        ("tardiness,late orders\n-1,1", "line 2: no schedule of welding has a weighted tardiness of -1"),
    ],
)
def test_refusals_of_other_objectives(text, message):
    with pytest.raises(InputError, match=message):
        read_front_csv(text.encode(), WELDING, objectives=objective_pair("tardiness,late-orders"))


def test_branches_side_by_side_allow_a_makespan_below_a_jobs_work():
    shop = plain_shop([[(0, 3), (1, 4)]])
    first, second = shop.operations
    shop = replace(shop, jobs=(Job("J", (first, replace(second, links=()))),))
    assert read_front_csv(b"4,4", shop) == [(4, 4)]
