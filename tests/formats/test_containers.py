"""What a shop may come in: an encoding, an archive, or JSON."""

import gzip
import io
import json
import zipfile

import pytest

from moql_core.formats.decoding import MAX_FILE_BYTES, decode
from moql_core.formats.reading import ReadOptions, read_bytes
from moql_core.formats.tables import TableOptions, looks_like_table
from moql_core.model.errors import InputError
from tests.support.tables import workbook

CSV = "job,machine,duration\nA,Saw,9\nA,Mill,8\nB,Mill,2\n"
TEXT = "2 2\n0 9 1 8\n1 2\n"
ROUTES = [[(0, 9), (1, 8)], [(1, 2)]]
RECORDS = [{"job": job, "machine": machine, "duration": time} for job in (0, 1) for machine, time in ROUTES[job]]


def reading(data, instance=None, **tables):
    content = data.encode() if isinstance(data, str) else data
    return read_bytes(content, "upload", ReadOptions(instance, tables=TableOptions(**tables)))


def routes(data, **options):
    return [[op.modes[0][:2] for op in job.operations] for job in reading(data, **options).instance.jobs]


def refusal(data):
    with pytest.raises(InputError) as caught:
        reading(data)
    return caught.value


def zipped(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


@pytest.mark.parametrize(
    ("names", "machines", "encoding", "named"),
    [
        (["Gehäuse", "Träger", "Größe"], ["Säge", "Fräse"], "cp1252", "cp1252"),
        (["Wałek", "Koło zębate", "Łożysko"], ["Piła", "Frezarka"], "cp1250", "cp1250"),
        (["Hřídel", "Skříň", "Ložisko"], ["Soustruh", "Vrtačka"], "cp1250", "cp1250"),
        (["軸受", "歯車", "シャフト"], ["旋盤", "フライス盤"], "cp932", "cp932"),
        (["齿轮", "轴承", "外壳"], ["车床", "铣床"], "gbk", "gb18030"),
    ],
)
def test_a_guessed_encoding_keeps_the_names_and_is_named(names, machines, encoding, named):
    rows = "".join(f"{name},{machine},3\n" for name in names for machine in machines)
    found = reading(f"job,machine,duration\n{rows}".encode(encoding))
    assert [job.name for job in found.instance.jobs] == names
    assert any(f"read as {named}" in notice for notice in found.notices)


def test_a_given_encoding_is_obeyed_in_tables_and_benchmark_files():
    assert reading(CSV.replace("A", "Άξονας").encode("cp1253"), encoding="cp1253").instance.jobs[0].name == "Άξονας"
    found = reading(TEXT.encode("cp500"), encoding="cp500")
    assert (len(found.instance.operations), found.notices) == (3, ("The text was read as cp500.",))
    assert "line 2" in decode("job\nPiñón".encode("cp1252"), "utf-8").warnings[0]


@pytest.mark.parametrize("control", ["\x00", "\x01", "\x0b", "\x1a", "\x1b", "\x1c", "\x85"])
def test_a_control_character_spoils_one_cell_at_most(control):
    assert routes(CSV.replace("Saw", f"S{control}aw")) == ROUTES
    assert [fault.place for fault in refusal(CSV.replace("9", f"9{control}1")).faults] == ['row 2, column C "duration"']


def test_a_table_that_is_cut_off():
    assert "cut off" in reading("job,machine,duration,due\nA,Saw,9,30\nB,Saw,1").warnings[0]
    assert reading(CSV.strip()).warnings == ()
    assert "cut off" in str(refusal("<html><table><tr><td>job<td>machine<td>hours<tr><td>A<td>Saw<td>1"))


@pytest.mark.parametrize(
    ("data", "is_table"),
    [
        (zipped({"shops/": "", "shops/a.txt": TEXT, "__MACOSX/shops/._a.txt": "\0", "README.md": "Hello"}), False),
        (zipped({"a.csv": CSV}), True),
        (zipped({"a.xlsx": workbook(Sheet=[line.split(",") for line in CSV.split()])}), True),
        (gzip.compress(TEXT.encode()), False),
    ],
    ids=["text", "csv", "xlsx", "gzip"],
)
def test_an_archive_with_one_shop_is_opened(data, is_table):
    assert (routes(data), looks_like_table(data)) == (ROUTES, is_table)


def test_an_archive_with_several_files():
    assert "notes.txt" in reading(zipped({"notes.txt": "See you on Monday.", "a.csv": CSV})).warnings[0]
    data = zipped({"a.txt": "1 1\n0 7\n", "b.csv": CSV})
    assert [routes(data, instance=choice) for choice in refusal(data).faults[0].choices] == [[[(0, 7)]], ROUTES]


def test_an_archive_is_refused_with_its_cause():
    assert "a.txt, line 2: duration 'x'" in str(refusal(zipped({"a.txt": TEXT.replace("9", "x")})))
    assert "only other archives" in str(refusal(zipped({"a.zip": zipped({"a.txt": TEXT})})))
    assert "damaged" in str(refusal(gzip.compress(TEXT.encode())[:-9]))
    large = b" " * (MAX_FILE_BYTES + 1)
    for data in (zipped({"a.txt": large}), gzip.compress(large, 1)):
        assert "unpacks past the limit of 20 MB" in str(refusal(data))


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(RECORDS),
        "\n".join(map(json.dumps, RECORDS)),
        json.dumps({"name": "tiny", "operations": RECORDS}, indent=1),
        json.dumps([{"jobId": r["job"], "machine_id": r["machine"], "processingTime": r["duration"]} for r in RECORDS]),
        json.dumps(ROUTES),
        f"```json\n// Our shop\n{json.dumps(RECORDS)}\n```\n",
        json.dumps({"jobs": ROUTES}),
        json.dumps({"jobs": [[{"machine": m, "duration": time} for m, time in route] for route in ROUTES]}),
        json.dumps({"jobs": [{"name": "A", "steps": ROUTES[0]}, {"name": "B", "steps": ROUTES[1]}]}),
        json.dumps({"duration_matrix": [[9, 8], [2]], "machines_matrix": [[0, 1], [1]]}),
    ],
)
def test_ways_of_writing_one_shop_in_json(text):
    assert routes(text) == ROUTES


def test_json_that_is_left_unread_is_warned_of():
    assert '"precedences"' in reading(json.dumps({"data": RECORDS, "precedences": [[0, 2]]})).warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"name": "tool", "version": 2}', 'JSON of a kind that MOQL does not read (its keys are "name", "version")'),
        ('[{"name": "ft06", "jobs": 6, "machines": 6, "optimum": 55}]', "JSON of a kind that MOQL does not read"),
        (json.dumps({"front": [{"operations": RECORDS}]}), "the result of a run"),
        (json.dumps(RECORDS, indent=1)[:-20], "damaged or cut off"),
        (json.dumps({"a": RECORDS, "b": RECORDS}), "several lists of operations"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: value[:30],
)
def test_other_json_is_named(text, message):
    assert message in str(refusal(text))
