"""Benchmark files with labels, sections and closing lines, and files that hold no job shop."""

import random
from pathlib import Path

import pytest

from moql_core.formats.reading import read
from moql_core.model.errors import InputError
from tests.support.shops import brute_force

from .test_text_layouts import JOBS, MACHINES, PLAIN, ROUTES, TIMES, reading, refusal, routes

REPORTED = Path(__file__).parents[2] / "data" / "reported"
FRONT = [(26, 86), (27, 77), (30, 70), (32, 66), (33, 64)]
BY_MACHINE = "9 2 3 5\n8 1 2 2\n7 3 4 3\n"
FLOW_ROUTES = [list(enumerate(times)) for times in ([9, 8, 7], [2, 1, 3], [3, 2, 4], [5, 2, 3])]
FLOW_HEAD = "number of jobs, number of machines, initial seed, upper bound and lower bound :\n4 3 873654221 40 30\n"
OPEN_HEAD = "number of jobs, number of machines, time seed, machine seed, upper bound, lower bound :\n"


def numbered(lines, form):
    return "".join(f"{form.format(number)} {line}\n" for number, line in enumerate(lines.splitlines(), 1))


@pytest.mark.parametrize(
    ("name", "front"),
    [
        ("machines-before-times.txt", FRONT),
        ("bound-and-solution-after.txt", FRONT),
        ("counts-in-comments.txt", FRONT),
        ("operations.json", FRONT),
        ("zipped.zip", FRONT),
        ("flexible-or-pairs.fjs", [(9, 15)]),
        ("flow-shop-by-machine.txt", [(31, 92), (32, 80), (33, 67)]),
        ("sections-after-routes.txt", [(26, 78), (27, 75), (32, 70), (35, 64)]),
    ],
)
def test_sample_gives_its_exact_front(name, front):
    assert list(brute_force(read(REPORTED / name))) == front


@pytest.mark.parametrize(
    "text",
    [
        f"4 3\n{MACHINES}{TIMES}",
        f"4 3\n// Machine sequence of each job\n{MACHINES}\n// Processing times (min)\n{TIMES}",
        f"4 3\n[ROUTING]\n{MACHINES}[DURATIONS]\n{TIMES}",
        f"4 3\n{TIMES}Machines\n{MACHINES}",
        f"4 3\nMáquinas:\n{MACHINES}Tiempos de proceso:\n{TIMES}",
        f"# jobs\n4\n# machines\n3\n{TIMES}{MACHINES}",
        f"# jobs machines\n4 3\n{TIMES}{MACHINES}",
        f"jobs: 4\nmachines: 3\ntimes\n{TIMES}machines\n{MACHINES}",
        f"# 4 jobs, 3 machines\n{JOBS}",
        f"4 jobs 3 machines\n{JOBS}",
        f"jobs 4 machines 3\n{JOBS}",
        f"Number of jobs = 4\nNumber of machines = 3\n{JOBS}",
        f"% n_jobs: 4\n% n_machines: 3\n{JOBS}",
        f"n=4, m=3\n{numbered(JOBS, 'Job {}:')}",
        f"#machines 3\n#jobs 4\njob\tmachine\ttime\tmachine\ttime\tmachine\ttime\n{numbered(JOBS, '{}')}",
        PLAIN.replace("1 3 0 2", "# due\n1 3 0 2"),
        f"4 3\nDue: 3 March 2027\n# times\n{JOBS}",
        f"# cut down from 10 jobs and 5 machines\n{PLAIN}",
        f"4 3\n{numbered(JOBS, '{}:')}",
        f"4 3\n{numbered(JOBS, 'J{}')}",
        f"4 3\n{numbered(TIMES, '{}')}{numbered(MACHINES, '{}')}",
        PLAIN.replace("1 8", "1\x01 8"),
    ],
)
def test_ways_of_labelling_one_shop(text):
    found = reading(text)
    assert (routes(found.instance), found.warnings) == (ROUTES, ())


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        (PLAIN + "24\n", "line 6"),
        (PLAIN + "22 24\n", "line 6"),
        (PLAIN + "\n24\n0 9 17\n9 11 17\n0 11 13\n0 5 14\n", "lines 7 to 11"),
        (PLAIN + "Optimal solution:\n0 9 17\n9 11 17\n0 11 13\n0 5 14\n", "lines 7 to 10"),
        (PLAIN + "# best schedule\n1 2 3 4\n4 3 2 1\n2 1 4 3\n", "lines 7 to 9"),
        (PLAIN + "Weights\n1 2 1 4\n", "line 7"),
        (f"4 3\n{TIMES}{MACHINES}24\n", "line 10"),
    ],
)
def test_numbers_after_the_jobs_are_named_in_a_warning(text, lines):
    found = reading(text)
    assert routes(found.instance) == ROUTES
    assert found.warnings == (f"The numbers on {lines} are not among the jobs, and were not read.",)


@pytest.mark.parametrize(
    "text",
    [
        PLAIN + "Release dates:\n0 5 0 2.5\nDue dates:\n20 30 15 25\n",
        PLAIN + "# deadlines\n20\n30\n15\n25\n# ready times\n0\n5\n0\n2.5\n",
        PLAIN + "release: 0 5 0 2,5\ndue = [20, 30, 15, 25]\n",
        PLAIN + "RELEASE_TIMES\n1 0\n2 5\n3 0\n4 2.5\nDUE_DATES\n20 30\n15 25\nThe end.\n",
        PLAIN + "Weights\n1 2 1 4\nRelease\n0 5 0 2.5\nDue\n20 30 15 25\n",
        PLAIN + "----------\nRelease\n----------\n0 5 0 2.5\n----------\nDue\n20 30 15 25\n",
        f"4 3\nRelease times\n0 5 0 2.5\nTimes\n{TIMES}Machines\n{MACHINES}Due dates\n20 30 15 25\n",
    ],
)
def test_sections_give_release_and_due_times(text):
    shop = reading(text).instance
    assert [(job.release, job.due) for job in shop.jobs] == [(0, 200), (50, 300), (0, 150), (25, 250)]
    assert routes(shop) == [[(machine, 10 * time) for machine, time in route] for route in ROUTES]


@pytest.mark.parametrize(
    "text", [f"{FLOW_HEAD}processing times :\n{BY_MACHINE}", f"4 3\n{BY_MACHINE}", f"4 3 1 40 30\n{BY_MACHINE}"]
)
def test_a_flow_shop_with_a_line_for_each_machine(text):
    assert routes(reading(text).instance) == FLOW_ROUTES


def test_taillards_collection_of_flow_shops():
    one = f"{FLOW_HEAD}processing times :\n{BY_MACHINE}"
    assert routes(reading(one.replace("9 2", "6 6") + one, instance="2").instance) == FLOW_ROUTES


def test_following_the_advice_gives_the_right_shop():
    for text, expected in ((f"4 3\n{TIMES}", FLOW_ROUTES), (f"Times\n4 3\n{TIMES}", FLOW_ROUTES)):
        (question,) = refusal(text).faults
        assert [routes(reading(text, format=choice).instance) for choice in question.choices] == [expected]
    open_shop = f"Open shop\n4 3\n{TIMES}{MACHINES}"
    assert "--format taillard" in str(refusal(open_shop))
    assert routes(reading(open_shop, format="taillard").instance) == ROUTES
    assert routes(reading(f"# A job shop\n{open_shop}").instance) == ROUTES
    two = f"{PLAIN}Solution\n0 9 17\n9 11 17\n0 11 13\n0 5 14\nAnother\n1 1\n0 7\n"
    assert [routes(reading(two, instance=choice).instance) for choice in refusal(two).faults[0].choices] == [
        ROUTES,
        [[(0, 7)]],
    ]


@pytest.mark.parametrize("head", ["10 15", "10 15 3"])
def test_flexible_lines_that_also_pass_as_pairs_are_read_as_flexible(head):
    """As in Brandimarte's mk06: every line has an even length, and every number could be a machine."""
    rng = random.Random(6)
    steps = [
        [(machine, rng.randint(1, 9)) for machine in rng.sample(range(1, 11), rng.randint(2, 5))] for _ in range(150)
    ]
    words = [f"{len(step)} " + " ".join(f"{machine} {time}" for machine, time in step) for step in steps]
    text = head + "".join(f"\n15 {' '.join(words[at : at + 15])}" for at in range(0, 150, 15))
    assert len(reading(text, format="or-library").instance.operations) > 500
    assert [[(m + 1, time) for m, time in op.durations.items()] for op in reading(text).instance.operations] == steps


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{OPEN_HEAD}4 3 11665 1640 30 24\nprocessing times :\n{TIMES}machines :\n{MACHINES}", "this is an open shop"),
        (f"# An open shop\n4 3\n{TIMES}", "this is an open shop"),
        (f"# An open shop\n4 3\n{BY_MACHINE}", "this is an open shop"),
        (f"# An open shop\n{PLAIN}", "this is an open shop"),
        # In any order both jobs end by 10; both routes begin on machine 1, which takes 15.
        ("2 2 11665 1640 10 10\n5 5\n5 5\n1 2\n1 2\n", "this is an open shop"),
        ("A generator.\n#include <stdio.h>\nint sizes[] = {\n{ 840612802, 15, 15},\n};\n", "a program that generates"),
        ("15 15 840612802 398197754\n15 15 1314640371 386720536\n", "a list of seeds"),
        ("name,jobs,machines,time seed\nta01,15,15,840612802\nta02,15,15,1314640371\n", "a list of seeds"),
        (PLAIN + "Release\n0 5 0\n", "line 7: there are 3 release times, for 4 jobs"),
        (PLAIN + "Due\n20 3O 15 25\n", "line 7: due time '3O' is not a number"),
        ("9091 1\n" + ("11" + " 1 1 7" * 11 + "\n") * 9091, "line 1: 100,001 operations are past the limit"),
        ("job,machine,hours\n20270001 Seed drill,Saw,x\n20270002 Generator,Saw,1\n", '"x" is not a time'),
        (PLAIN + "0 1\n", "4 jobs are announced, but 5 found"),
        (PLAIN.replace("1 8", "1 8\x019"), "line 2: duration '8\ufffd9' is not a number"),
        (PLAIN.replace("1 8", "1 1:30"), "line 2: duration '1:30' is not a number"),
        (f"4 3 840612802 398197754 30 24\nTimes\n{TIMES}", "the file may be cut off"),
        # Half of a job shop has the shape of a flow shop.
        ("4 2\n0 9 1 8\n1 2 0 3\n", "4 jobs are announced, but 2 found"),
    ],
    ids=lambda value: value[:30],
)
def test_refusal_names_the_cause(text, message):
    assert message in str(refusal(text))


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN.replace("\n", " -1 -1\n").replace("4 3 -1 -1", "4 3"),
        f"4 3\nTimes\n{TIMES}Machines\n{MACHINES}",
        f"4 3\n{MACHINES}{TIMES}",
        f"{FLOW_HEAD}processing times :\n{BY_MACHINE}",
        f"# jobs: 4\n# machines: 3\n{numbered(JOBS, '{}')}",
    ],
)
def test_a_file_cut_off_anywhere_is_refused_or_warned_of_or_whole(text):
    whole = routes(reading(text).instance)
    for end in range(len(text)):
        try:
            found = reading(text[:end])
        except InputError:
            continue
        assert routes(found.instance) == whole or "cut off" in " ".join(found.warnings), text[:end]
