"""The sample files, against exact fronts worked out elsewhere, and the same shop saved in other ways."""

import json
import random
import re
from dataclasses import replace
from pathlib import Path

import pytest

from moql_core.formats.tables import looks_like_table
from moql_core.model.errors import InputError
from moql_core.model.shop.editing import scaling
from moql_core.model.shop.fields import converter
from tests.support.shops import brute_force
from tests.support.tables import faults, notices, reading, routes, shop

INPUTS = Path(__file__).parents[2] / "data" / "inputs"
EXPECTED = json.loads((INPUTS / "expected.json").read_text())
TABLES = [name for name in EXPECTED if not name.startswith("text/") and not name.endswith(".fjs")]
PLAIN = "job,step,machine,duration\n0071,10,Saw,4.5\n0071,20,Lathe,4\n0072,10,Lathe,1\n0072,20,Saw,0.5\n"
ROUTES = {"0071": "Saw 4.5, Lathe 4", "0072": "Lathe 1, Saw 0.5"}


@pytest.mark.parametrize("name", EXPECTED)
def test_tables_are_told_from_benchmark_files(name):
    assert looks_like_table((INPUTS / name).read_bytes()) == (name in TABLES)


@pytest.mark.parametrize(
    ("text", "is_table"),
    [
        ("2,2\n0,5,1,3\n1,2,0,4\n", False),
        ("My shop, week 10;;;\n2;2;;\n0;5;1;3\n1;2;0;4\n", False),
        ("jobs,machines\n2,2\n0,5,1,3\n1,2,0,4\n", False),
        ("# machine, time\n2 2\n0 5 1 3\n1 2 0 4\n", False),
        ("Auftrag;Anlage;Zeit\n1;1;5\n1;2;3\n", True),
        ("A,Saw,5\nA,Mill,3\n", True),
    ],
)
def test_content_decides_what_is_a_table(text, is_table):
    assert looks_like_table(text.encode()) == is_table


def in_quarters(read):
    """The slow solver counts tick by tick, so it gets quarters of an hour."""
    quarter = read.scale // 4
    return replace(converter(scaling(lambda ticks: ticks // quarter))(replace(read, unit="")), scale=1)


@pytest.mark.parametrize("name", [name for name in TABLES if name.startswith("shop/") and "dated" not in name])
def test_a_shop_has_its_exact_front(name):
    front = brute_force(in_quarters(shop((INPUTS / name).read_bytes())))
    assert [[makespan / 4, flow / 4] for makespan, flow in front] == EXPECTED[name]["front"]


@pytest.mark.parametrize("name", [name for name in TABLES if name.startswith("tables/") and "refused" not in name])
def test_every_way_of_saving_gives_the_same_routes(name):
    spanish = {"sierra": "saw", "torno": "lathe", "pintura": "paint", "fresadora nº 2": "mill"}
    found = routes((INPUTS / name).read_bytes())
    assert {job: re.sub("|".join(spanish), lambda m: spanish[m[0]], route.lower()) for job, route in found.items()} == {
        "0071": "saw 4.5, lathe 4, paint 3.5",
        "0072": "saw 1, mill 0.5, lathe 1.5, mill 0.75",
        "0080": "lathe 1.5, saw 1, paint 2",
        "0103": "paint 2.5, lathe 1",
    }


@pytest.mark.parametrize("name", [name for name in TABLES if "refused" in name])
def test_a_refusal_names_its_place_and_cause(name):
    said = "\n".join(map(str, faults((INPUTS / name).read_bytes())))
    assert all(re.search(rf"\b{word}", said) for word in EXPECTED[name]["names"])


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", " , "),
        "sep=;\n" + PLAIN.replace(",", ";"),
        "Open orders, by job\nExported:,2027-03-01\n\n" + PLAIN + "\nTotal,,,10\nPrinted on Monday\n",
        PLAIN + ",,,10\n",
        PLAIN.replace("0072,10", "0071 Total,,,8.5\n0072,10") + "Subtotal,,,1.5\nGrand total,60,,10\n",
        PLAIN.replace("0072,10", "Page 1 of 2\njob,step,machine,duration\n0072,10"),
        PLAIN.replace("\n", ",\n"),
        PLAIN.replace("0071,20", ",20").replace("0072,20", "idem,20"),
        "job,step,machine,duration\n0071\n,10,Saw,4.5\n,20,Lathe,4\n0072\n,10,Lathe,1\n,20,Saw,0.5\n",
        re.sub("(007.)", r'"=""\1"""', PLAIN),
        "| job | step | machine | duration |\n|---|---|---|---|\n"
        + re.sub("(.+)", r"|\1|", PLAIN[26:]).replace(",", "|"),
        PLAIN.replace("duration\n", "duration\n,,,(h)\n"),
        "Work,Op,Work,Total\n" + PLAIN.replace("job,step,machine,duration", "order,no,center,hours"),
        PLAIN.replace("job,step,machine,duration", "JobNum,OprSeq,ResourceID,EstProdHours"),
        PLAIN.replace("job,step,machine,duration", "Nº OF,Fase,Centro de trabajo,Tiempo (horas)"),
        PLAIN.replace("job,step,machine,duration", "Trabajo,Orden,Máquina,Duración"),
        PLAIN.replace(",10,", ",OP9,").replace(",20,", ",OP10,"),
        "<html><table><tr><th>job<th>machine<th>hours<tr><td rowspan=2>0071<td>Saw<td>4.5<tr><td>Lathe<td>4"
        "<tr><td>0072<td>Lathe<td>1<tr><td>0072<td>Saw<td>0.5</table>",
        "Job,Time 2,Machine 2,Time 1,Machine 1\n0071,4,Lathe,4.5,Saw\n0072,0.5,Saw,1,Lathe\n",
        "Job,Machine,Hours,Machine,Hours\n0071,Saw,4.5,Lathe,4\n0072,Lathe,1,Saw,0.5\n",
        "Job,Step 1,Time 1,Step 2,Time 2\n0071,Saw,4.5,Lathe,4\n0072,Lathe,1,Saw,0.5\n",
        "Job,1st machine,1st time,2nd machine,2nd time\n0071,Saw,4.5,Lathe,4\n0072,Lathe,1,Saw,0.5\n",
        "Job,M1,T1,M2,T2,M3,T3\n0071,Saw,4.5,Lathe,4,,0\n0072,Lathe,1,-,-,Saw,0.5\n",
        ",Op 1,,Op 2,\nJob,Machine,Time,Machine,Time\n0071,Saw,4.5,Lathe,4\n0072,Lathe,1,Saw,0.5\n",
        "Order,Operation,Seq,Machine,Hours\n0071,Turn,2,Lathe,4\n0071,Cut,1,Saw,4.5\n0072,Turn,1,Lathe,1\n,Cut,2,Saw,.5",
    ],
)
def test_layout_changes_nothing(text):
    assert looks_like_table(text.encode())
    assert routes(text) == ROUTES


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encoding_changes_nothing(encoding):
    assert routes("Orden;Máquina;Duración\r\nAño;Cizalla nº 2;1,5\r\n".encode(encoding)) == {"Año": "Cizalla nº 2 1.5"}


def test_row_order_changes_nothing():
    headings, *rows = PLAIN.splitlines()
    random.Random(1).shuffle(rows)
    assert routes("\n".join([headings, *rows])) == ROUTES


def test_the_report_names_what_was_skipped_and_ignored():
    text = "Week 10\njob,machine,hours,Supplier\nA,Saw,1,Total Energies\n\nTotal,,1,\n"
    assert [row[1:] for row in reading(text)[1].skipped] == [(1, "above the headings"), (4, "empty"), (5, "a total")]
    assert 'Columns ignored: "Supplier"' in notices(text)


def test_damaged_text_is_read_or_clearly_refused():
    samples = [(INPUTS / name).read_bytes() for name in TABLES if not name.endswith("xlsx")]
    pieces = [
        b",",
        b";",
        b'"',
        b"\n",
        b"|",
        b"-",
        b":",
        b"9" * 30,
        b"1e999",
        b"5/3/2027",
        b" h",
        b"\xff",
        b"Total",
        b"",
    ]
    rng, refused = random.Random(1), 0
    for _ in range(300):
        data = bytearray(rng.choice(samples))
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(data))
            data[at : at + rng.randrange(4)] = rng.choice(pieces)
        try:
            assert shop(bytes(data)).jobs
        except InputError as error:
            refused += all(fault.cause for fault in error.faults)
    assert 100 < refused < 290
