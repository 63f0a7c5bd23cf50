"""Benchmark text files: each way of writing one shop gives that shop, and each fault gives its line and cause."""

import json
import random
from pathlib import Path

import pytest

from moql_core.formats.benchmark import bundled
from moql_core.formats.decoding import MAX_FILE_BYTES, decode_text
from moql_core.formats.reading import ReadOptions, read, read_bytes
from moql_core.model.errors import InputError
from tests.support.shops import brute_force, plain_shop, square_shop, uneven_shop

INPUTS = Path(__file__).parents[2] / "data" / "inputs"
EXPECTED = {
    name: case
    for name, case in json.loads((INPUTS / "expected.json").read_text()).items()
    if name.startswith("text/") or name.endswith(".fjs")
}
ROUTES = [[(0, 9), (1, 8), (2, 7)], [(0, 2), (2, 1), (1, 3)], [(1, 3), (0, 2), (2, 4)], [(2, 5), (1, 2), (0, 3)]]
JOBS = "0 9 1 8 2 7\n0 2 2 1 1 3\n1 3 0 2 2 4\n2 5 1 2 0 3\n"
PLAIN = "4 3\n" + JOBS
TIMES, MACHINES = "9 8 7\n2 1 3\n3 2 4\n5 2 3\n", "1 2 3\n1 3 2\n2 1 3\n3 2 1\n"


def reading(text, **options):
    return read_bytes(text.encode(), "upload.csv", ReadOptions(**options))


def routes(instance):
    return [[mode[:2] for op in job.operations for mode in op.modes] for job in instance.jobs]


def refusal(text, **options):
    with pytest.raises(InputError) as caught:
        reading(text, **options)
    return caught.value


def or_library(shop, base=0):
    lines = (" ".join(f"{machine + base} {time}" for machine, time in route) for route in routes(shop))
    return f"{len(shop.jobs)} {len(shop.machines)}\n" + "\n".join(lines) + "\n"


def taillard(shop, headings):
    times = "".join(" ".join(str(time) for _, time in route) + "\n" for route in routes(shop))
    machines = "".join(" ".join(str(machine + 1) for machine, _ in route) + "\n" for route in routes(shop))
    size = f"{len(shop.jobs)} {len(shop.machines)} 840612802 398197754 1231 1005\n"
    if not headings:
        return size + times + machines
    return f"Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound\n{size}Times\n{times}Machines\n{machines}"  # noqa: E501


@pytest.mark.parametrize("name", EXPECTED)
def test_sample_file_gives_its_exact_front_or_its_refusal(name):
    case = EXPECTED[name]
    if "front" in case:
        assert [list(point) for point in brute_force(read(INPUTS / name))] == case["front"]
        return
    with pytest.raises(InputError) as caught:
        read(INPUTS / name)
    assert all(word in str(caught.value) for word in case["names"])


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.replace(" ", ","),
        PLAIN.replace(" ", ", "),
        PLAIN.replace(" ", ";").replace("4;3", "4;3;;;;"),
        PLAIN.replace(" ", "\t"),
        PLAIN.replace(" ", "\xa0"),
        PLAIN.replace(" ", " | "),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace("\n", "\r\r\n"),
        PLAIN.replace("\n", "\n\n"),
        PLAIN.replace("\n", "  # step 1 of 3\n"),
        PLAIN.replace("\n", "\n,,,,,\n").replace(" ", ","),
        PLAIN.replace("9", "9.0"),
        PLAIN.replace("9", "9,0"),
        PLAIN.strip() + "\x1a",
        PLAIN.replace("\n", " "),
        "4\n3\n" + JOBS,
        "4 3 24\n" + JOBS,
        "4 3\n" + JOBS.replace("\n", " -1\n"),
        "4 3\n" + JOBS.replace("\n", " -1 -1 -1 -1\n"),
        "4 3\nmachine time machine time machine time\n" + JOBS,
        "4 3\n0,9 1,8 2,7\n0,2 2,1 1,3\n1,3 0,2 2,4\n2,5 1,2 0,3\n",
        "4 3\n(0, 9) (1, 8) (2, 7)\n(0, 2) (2, 1) (1, 3)\n(1, 3) (0, 2) (2, 4)\n(2, 5) (1, 2) (0, 3)\n",
        "4 3\n0 9 1 8\n2 7\n0 2 2 1\n1 3\n1 3 0 2\n2 4\n2 5 1 2\n0 3\n",
        "Week 12, 4 jobs on 3 machines\n" + PLAIN + "The optimum is 24.\n",
        "4 3\n" + TIMES + MACHINES,
        "4 3\nMachines\n" + MACHINES + "Times\n" + TIMES,
        "4 3\n3 1 1 9 1 2 8 1 3 7\n3 1 1 2 1 3 1 1 2 3\n3 1 2 3 1 1 2 1 3 4\n3 1 3 5 1 2 2 1 1 3\n",
    ],
)
def test_ways_of_writing_one_shop(text):
    found = reading(text).instance
    assert (routes(found), found.scale) == (ROUTES, 1)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(encoding):
    assert routes(read_bytes(f"# Taller de año\n{PLAIN}".encode(encoding), "x").instance) == ROUTES


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *(("Pedido;Máquina;Duración\nPiñón;Fresadora Nº 2;3\n", page) for page in ("cp1252", "mac_roman", "cp850")),
        ("Заказ;Станок;Длительность\nКорпус редуктора;Токарный станок;3\nВал привода;Фрезерный станок;4\n", "cp1251"),
    ],
)
def test_names_survive_a_code_page(text, encoding):
    assert decode_text(text.encode(encoding)) == text


@pytest.mark.parametrize("seed", range(40))
def test_random_shops_read_back_or_the_layout_is_asked(seed):
    """Tiny shops are where layouts collide, so a wrong guess would show here."""
    rng = random.Random(seed)
    full, uneven = square_shop(seed, rng.randint(1, 6), rng.randint(2, 6)), uneven_shop(seed)
    for shop, text, layout in (
        (full, or_library(full, base=seed % 2), "or-library"),
        (uneven, or_library(uneven, base=seed % 2), "or-library"),
        (full, taillard(full, headings=seed % 2), "taillard"),
    ):
        try:
            found = reading(text)
        except InputError as question:
            assert layout in question.faults[0].choices
            found = reading(text, format=layout)
        assert found.instance.fingerprint == shop.fingerprint


def test_two_layouts_that_fit_and_differ_are_asked_about():
    text = "1 3\n1 2 1 3 2 4\n"
    (fault,) = refusal(text).faults
    assert (fault.option, fault.choices) == ("format", ("or-library", "flexible"))
    assert [len(op.modes) for op in reading(text, format="or-library").instance.operations] == [1, 1, 1]
    assert reading(text, format="flexible").instance.operations[0].durations == {0: 3, 1: 4}


def test_machines_keep_the_numbers_of_the_file():
    assert [m.name for m in reading(PLAIN).instance.machines] == ["M0", "M1", "M2"]
    assert [m.name for m in reading("4 3\n" + TIMES + MACHINES).instance.machines] == ["M1", "M2", "M3"]


@pytest.mark.parametrize("mark", ".,")
def test_decimals_become_whole_ticks(mark):
    shop = reading(f"2 2\n0 2{mark}5 1 3\n1 0{mark}25 0 1\n").instance
    assert (shop.scale, routes(shop)) == (100, [[(0, 250), (1, 300)], [(1, 25), (0, 100)]])


def test_rounding_and_skipping_are_never_silent():
    assert "rounded to 6 decimals" in reading("1 1\n0 0.12345678\n").notices[0]
    assert "line 7" in reading(PLAIN + "Optimum:\n24\n").notices[0]
    assert "line 3 has 2 steps" in reading(PLAIN.replace("0 2 2 1 1 3", "0 2 2 1")).warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN.replace("1 8", "1 B"), "line 2: duration 'B' is not a number"),
        (PLAIN.replace("2 5 1 2 0 3", "2 five 1 two 0 three"), "line 5: duration 'five' is not a number"),
        (PLAIN.replace("1 8", "1 -8"), "line 2: duration -8 is negative"),
        (PLAIN.replace("1 8", "1.5 8"), "line 2: machine 1.5 is not a whole number"),
        (PLAIN.replace("1 8", "3 8"), "line 2: there is no machine 3: the 3 machines are numbered 0 to 2"),
        (PLAIN.replace("1 8", "1 1,250"), "line 2: 1,250 could be 1250 or 1.250"),
        (PLAIN.replace("1 8", "-1 -1"), "line 2: machine -1 is negative"),
        (PLAIN + "0 1 1 1 2 1\n", "line 1: 4 jobs are announced, but 5 found"),
        (JOBS, "line 1: the number of jobs and of machines should come first"),
        ("4 3\n" + TIMES + MACHINES[:-6], "line 1: 4 jobs need 4 lines of times and as many of machines, but 7"),
        ("4 3\n" + TIMES.replace("2 1 3", "2 1") + MACHINES, "line 3: there are 2 numbers, for 3 machines"),
        (
            "2 3 1.5\n2 2 1 6 2 8 1 3\n2 1 3 20 1 2 20\n",
            "line 2: 2 steps are announced, but the line ends within step 2",
        ),
        ("3 3 1.5\n2 2 1 6 1 8 1 3 7\n2 1 3 20 1 2 20\n2 1 3 20 1 2 20\n", "line 2: step 1 needs one or more"),
        ("2 1\n0 9000000000000000\n0 1\n", "could overflow"),
        ("1 1\n0 1e99\n", "line 2: duration 1e99 is past the limit"),
        ("1 1\n" + "0 1 " * 100_001, "100,001 operations are past the limit of 100,000"),
        ("Dear colleague,\nplease find the file attached.\n", "no shop was found"),
        ("%PDF-1.7\n\x00\x01\x02", "not read (application/pdf)"),
    ],
    ids=lambda value: value[:30],
)
def test_fault_has_line_and_cause(text, message):
    assert message in str(refusal(text))


def test_all_faulty_lines_come_together():
    error = refusal(PLAIN.replace("1 8", "1 x").replace("0 3\n", "0\n"))
    assert [fault.place for fault in error.faults] == ["line 2", "line 5"]


def test_size_limit():
    with pytest.raises(InputError, match="20 MB"):
        read_bytes(b" " * (MAX_FILE_BYTES + 1), "big")


def test_collection_in_the_or_librarys_form():
    rule = " +++++++++++\n"
    text = "A set of 2 test instances.\n  Management Science 34, 391-401.\n   225-251.\n\n" + "".join(
        f"{rule}\n instance {name}\n\n{rule} A 4x3 instance (Table 1, instance 5)\n{or_library(shop)}"
        for name, shop in (("first", plain_shop(ROUTES)), ("mt06", bundled.load("ft06")))
    )
    (fault,) = refusal(text + "+++++ EOF +++++").faults
    assert (fault.option, fault.choices) == ("instance", ("first", "mt06"))
    assert routes(reading(text, instance="FIRST").instance) == ROUTES
    assert reading(text, instance="mt06").instance == reading(text, instance="2").instance == bundled.load("ft06")
    assert "no instance 'third'" in str(refusal(text, instance="third"))
    assert refusal(text.replace("0 2 2 1 1 3", "0 2 2 1 1"), instance="first").faults[0].place == "line 13"


@pytest.mark.parametrize("headings", [True, False])
def test_taillards_collection_names_the_instances_that_it_recognises(headings):
    shops = bundled.load("ta01"), square_shop(1, 15, 15), bundled.load("ta02")
    text = "".join(taillard(shop, headings) for shop in shops)
    assert refusal(text).faults[0].choices == ("ta01", "2", "ta02")
    for choice, shop in zip(("ta01", "2", "3"), shops, strict=True):
        assert reading(text, instance=choice).instance.fingerprint == shop.fingerprint


def test_a_file_comes_before_the_bundled_instance_of_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert read("LA01") == bundled.load("la01")
    Path("la01").write_text(PLAIN)
    assert routes(read("la01")) == ROUTES
    with pytest.raises(InputError, match="did you mean ft06"):
        read("ft6")
    with pytest.raises(InputError, match="cannot be read"):
        read(tmp_path)
